"""The tests of the compact layout, for every column of a matrix at once. Borderline columns are left undecided."""

import numpy as np
from scipy import special

from xl_deseason.core.arrays import Floats
from xl_deseason.methods.solvers.batched import Lines, fit_columns
from xl_deseason.methods.solvers.model_choice import FEWEST_YEARS, SIGNIFICANCE

_NEARLY_NOTHING = 1e-12  # of a sum of squares, beside the data's own


def choose_models(values: Floats, period: int, lead: int) -> np.ndarray:
    """As `choose_model`; "" where the yearly means or deviations hardly vary."""
    padded = np.pad(values, ((lead, -(lead + len(values)) % period), (0, 0)), constant_values=np.nan)
    table = padded.reshape(-1, period, values.shape[1])
    with np.errstate(all="ignore"):
        means, deviations = table.mean(axis=1), table.std(axis=1)
        years = (~np.isnan(means)).sum(axis=0)
        x, y = (np.nan_to_num(part - np.nansum(part, axis=0) / years) for part in (means, deviations))
        xx, xy, yy = (x * x).sum(axis=0), (x * y).sum(axis=0), (y * y).sum(axis=0)
        t = xy * np.sqrt((years - 2) / np.maximum(xx * yy - xy**2, 0))
        grows = (t > 0) & (2 * special.stdtr(years - 2, -t) < SIGNIFICANCE) & (np.nanmin(values, axis=0) > 0)
        unclear = np.minimum(xx, yy) <= _NEARLY_NOTHING * np.nansum(means**2 + deviations**2, axis=0)
    return np.where(
        years < FEWEST_YEARS, "additive", np.where(unclear, "", np.where(grows, "multiplicative", "additive"))
    )


def figures(lines: Lines) -> Floats:
    """Rows: R², F, the nested F test's p, Durbin-Watson, Ljung-Box's p. NaN where the fit is nearly exact."""
    period, (total, left) = len(lines.levels), lines.sums_of_squares
    left = np.where(left > _NEARLY_NOTHING * np.nansum(lines.response**2, axis=0), left, np.nan)
    variance = left / lines.df
    gain = np.maximum(fit_columns(lines.response, 1, 1, logged=False).sums_of_squares[1] - left, 0)
    nested = special.fdtrc(period - 1, lines.df, gain / (period - 1) / variance)
    present = ~np.isnan(lines.misses)
    # Each gap repeats the residual before it, so that differences run from one observation to the next.
    latest = np.maximum.accumulate(np.where(present, np.arange(len(present))[:, None], 0), axis=0)
    steps = (np.diff(np.take_along_axis(lines.misses, latest, 0), axis=0) ** 2).sum(axis=0)
    ljung_box = _ljung_box(np.nan_to_num(lines.misses), present, period)
    return np.array([1 - left / total, (total - left) / period / variance, nested, steps / left, ljung_box])


def _ljung_box(residuals: Floats, present: np.ndarray, period: int) -> Floats:
    count, weights = present.sum(axis=0), present.astype(float)
    lags = np.minimum(min(2 * period, 120), count // 2)
    variance, total = np.einsum("ij,ij->j", residuals, residuals) / count, np.zeros(len(count))
    for lag in range(1, int(lags.max()) + 1):
        products, pairs = (np.einsum("ij,ij->j", part[lag:], part[:-lag]) for part in (residuals, weights))
        correlation = np.clip(products / (pairs + lag) / variance, -1, 1)
        total += np.where(lag <= lags, correlation**2 / (count - lag), 0)
    return special.chdtrc(lags, count * (count + 2) * total)
