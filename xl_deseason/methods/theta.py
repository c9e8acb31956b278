"""The Theta method: simple smoothing of the adjusted series, plus half the slope of its least-squares line."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from xl_deseason.core.arrays import Floats
from xl_deseason.core.messages import Text, number
from xl_deseason.core.notices import Notice, note, warning
from xl_deseason.core.options.fitting import FitOptions
from xl_deseason.methods.automatic.smoothers import smoothing_lag
from xl_deseason.methods.declaration import Method
from xl_deseason.methods.result import Fit, Forecast, combine, is_rounding_noise, normalized, remove
from xl_deseason.methods.sample import Sample
from xl_deseason.methods.solvers.adjustment import error_statistics
from xl_deseason.methods.solvers.filters import centered_moving_average
from xl_deseason.methods.solvers.gaps import fill_gaps
from xl_deseason.methods.solvers.regression import student_quantile
from xl_deseason.methods.solvers.two_step import season_averages

_TEST_LEVEL = 0.90  # the method's usual one
_LOWEST_ALPHA = 0.01


@dataclass(frozen=True, eq=False)
class ThetaModel:
    sample: Sample
    multiplies: bool
    coefficients: Floats
    level: float
    drift: float
    alpha: float
    s: float
    df: int

    def predict(self, horizon: int, level: float) -> Forecast:
        steps, (_, seasons) = np.arange(1, horizon + 1), self.sample.future(horizon)
        centre = self.level + self.drift * steps
        # The half of the slope that the method leaves out is a likely error too.
        variances = self.s**2 * (1 + (steps - 1) * self.alpha**2) + (self.drift * (steps - 1)) ** 2
        margin = student_quantile(level, max(min(self.df, self.sample.count / 3), 1)) * np.sqrt(variances)
        adjusted = centre + np.array([[0], [-1], [1]]) * margin
        mean, lower, upper = combine(adjusted, self.coefficients[seasons], self.multiplies)
        return Forecast(mean, lower, upper, level)


def fit(sample: Sample, options: FitOptions) -> Fit:
    notes: list[Notice] = []
    if options.model == "auto":
        ratios = sample.period > 1 and np.nanmin(sample.values) > 0
        options = replace(options, model="multiplicative" if ratios else "additive")
        notes += [_RATIOS if ratios else _DIFFERENCES] * (sample.period > 1)
    multiplies, short = options.model != "additive", 1 < sample.period > len(sample) / 2
    coefficients, seasonal = np.full(sample.period, float(multiplies)), False
    if sample.period > 1 and not short:
        filled = fill_gaps(sample.values, sample.period)
        if seasonal := _is_seasonal(filled, sample.period):
            coefficients = _classical_coefficients(sample, filled, multiplies)
        notes.append(_SEASONS if seasonal else _NO_SEASONS)
    factors = coefficients[sample.seasons]
    adjusted = remove(sample.values, factors, multiplies)
    alpha, drift, trend = _theta_line(adjusted)
    expected = np.append(np.nan, trend[:-1] + drift)
    df = max(sample.count - 3 - (sample.period - 1) * seasonal, 1)
    s = math.sqrt(np.nansum((adjusted - expected) ** 2) / df)
    if sample.count < 4:  # the parameters leave no error to measure
        s = max(s, float(np.nanstd(adjusted)))
    fitted = combine(expected, factors, multiplies)
    return Fit(
        sample,
        options,
        coefficients=coefficients,
        trend=trend,
        seasonal=factors,
        fitted=fitted,
        forecaster=ThetaModel(sample, multiplies, coefficients, float(trend[-1]), drift, alpha, s, df),
        statistics=error_statistics(sample.values, fitted) | {"s": s},
        parameters={"alpha": alpha, "drift": drift, "level": float(trend[-1])},
        notes=(_combined(alpha, drift), *notes),
        warnings=(_TOO_SHORT,) if short else (),
    )


def _is_seasonal(values: Floats, period: int) -> bool:
    """The method's usual test on the autocorrelation a year apart; else an F test, which it needs on few years."""
    if is_rounding_noise(float(np.ptp(values)), values):
        return False
    centred = (values - values.mean()) / np.ptp(values)
    correlations = np.array([centred[lag:] @ centred[:-lag] for lag in range(1, period + 1)]) / (centred @ centred)
    error = math.sqrt((1 + 2 * (correlations[:-1] ** 2).sum()) / len(values))
    return bool(correlations[-1] > special.ndtri((1 + _TEST_LEVEL) / 2) * error) or _seasons_differ(centred, period)


def _seasons_differ(values: Floats, period: int) -> bool:
    """Whether the changes from one value to the next depend on the season, at the 0.1% level."""
    changes = np.diff(values)
    seasons, df = np.arange(len(changes)) % period, len(changes) - period
    means = (np.bincount(seasons, changes) / np.bincount(seasons))[seasons]
    between, within = ((means - changes.mean()) ** 2).sum(), ((changes - means) ** 2).sum()
    return df > 0 and between / (period - 1) > special.fdtri(period - 1, df, 0.999) * within / df + 1e-20


def _classical_coefficients(sample: Sample, filled: Floats, multiplies: bool) -> Floats:
    """Differences or ratios to the moving average. Stand-ins for gaps keep the average defined."""
    sample.require_every_season()
    filled = np.maximum(filled, np.nanmin(sample.values) / 2) if multiplies else filled
    deviations = remove(filled, centered_moving_average(filled, sample.period), multiplies)
    return normalized(season_averages(sample, deviations, "mean"), multiplies)


def _theta_line(adjusted: Floats) -> tuple[float, float, Floats]:
    """Alpha, the drift, and after each value the level from which the forecast would start."""
    times = np.flatnonzero(~np.isnan(adjusted))
    centre, t = adjusted[times].mean(), times - times.mean()
    drift = float(t @ (adjusted[times] - centre) / (t @ t) / 2)
    # Across a gap the series is taken to move by the drift.
    skipped = drift * (times - np.arange(len(times)))
    values = adjusted[times] - centre - skipped
    alpha, reach = 0.5, 0.5
    for _ in range(3):
        alphas = np.clip(alpha + reach * np.linspace(-1, 1, 21), _LOWEST_ALPHA, 1)
        levels, squares = _smooth(values, alphas)
        best = int(squares.argmin())
        alpha, reach = float(alphas[best]), reach / 10
    line = levels[:, best] + drift * smoothing_lag(alphas[best], np.arange(1.0, len(times) + 1)) + centre + skipped
    positions = np.arange(len(adjusted))
    latest = np.searchsorted(times, positions, "right") - 1
    return alpha, drift, line[latest] + drift * (positions - times[latest])


def _smooth(values: Floats, alphas: Floats) -> tuple[Floats, Floats]:
    """For each alpha, from its best starting level: the level after each value, and the sum of squared errors."""
    levels = np.zeros((len(values) + 1, len(alphas)))
    for index, value in enumerate(values):
        levels[index + 1] = levels[index] + alphas * (value - levels[index])
    fading = (1 - alphas) ** np.arange(len(values) + 1)[:, None]
    start = ((values[:, None] - levels[:-1]) * fading[:-1]).sum(axis=0) / (fading[:-1] ** 2).sum(axis=0)
    levels += start * fading
    return levels[1:], ((values[:, None] - levels[:-1]) ** 2).sum(axis=0)


def _combined(alpha: float, drift: float) -> Notice:
    constant, slope = number(alpha, ".3g"), number(drift, ".4g")
    return note(
        "method-used",
        Text(
            "The forecast combines simple smoothing (alpha {constant}) with half the trend's slope ({slope} a step).",
            constant=constant,
            slope=slope,
        ),
    )


_RATIOS = note("model-chosen", Text("All values are positive, so Theta uses the multiplicative model, as is usual."))
_DIFFERENCES = note("model-chosen", Text("Some values are zero or negative, so Theta uses the additive model."))
_SEASONS = note(
    "seasons-found", Text("The seasonality test finds seasons; the coefficients come from the centred moving average.")
)
_NO_SEASONS = note("no-seasons", Text("The seasonality test is not significant, so the coefficients are neutral."))
_TOO_SHORT = warning(
    "too-short-for-seasons",
    Text("Theta needs two full years to measure seasons, so the forecast ignores them. The auto method needs less."),
)


METHOD = Method(Text("Theta method"), fit, auto_model="own", is_adaptive=True)
