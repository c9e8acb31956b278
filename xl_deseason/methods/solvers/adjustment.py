"""What the adaptive methods share: their current coefficients, the measures of a fit, the use of an outside engine."""

import numpy as np

from xl_deseason.core.arrays import Floats
from xl_deseason.core.errors import DataError, OptionError
from xl_deseason.core.messages import Text, counted
from xl_deseason.core.notices import Notice, note
from xl_deseason.core.options.fitting import FitOptions
from xl_deseason.methods.result import Fit, Forecaster, combine, normalized
from xl_deseason.methods.sample import Sample, method_subject
from xl_deseason.methods.solvers.gaps import fill_gaps
from xl_deseason.methods.solvers.regression import goodness_of_fit


def latest_coefficients(sample: Sample, seasonal: Floats, multiplies: bool) -> Floats:
    """The last `period` values of `seasonal`, season 1 first, normalised."""
    coefficients = np.full(sample.period, float(multiplies))
    coefficients[sample.seasons[-sample.period :]] = seasonal[-sample.period :]
    return normalized(coefficients, multiplies)


def error_statistics(values: Floats, fitted: Floats) -> dict[str, float]:
    rows = ~np.isnan(values - fitted)
    misses = (values - fitted)[rows]
    return {
        "n": len(misses),
        "r2": goodness_of_fit(values[rows], fitted[rows], 1)["r2"],
        "mse": float((misses**2).mean()),
        "mae": float(np.abs(misses).mean()),
    }


def missing_engine(method: str, package: str) -> OptionError:
    return OptionError(
        Text(
            "The {method} method needs a package that is not installed. Run: pip install {package}",
            method=method,
            package=package,
        )
    )


def engine_input(sample: Sample, options: FitOptions, years: int) -> Floats:
    """The values for an outside engine, which cannot skip gaps."""
    if sample.period == 1:
        raise DataError(
            Text(
                "{method} needs seasons and this series has none. Use the auto method, or give the period.",
                method=options.method,
            )
        )
    sample.require(years * sample.period, method_subject(options))
    sample.require_every_season()
    return (
        fill_gaps(sample.values, sample.period)
        if options.model == "additive"
        else np.exp(fill_gaps(np.log(sample.values), sample.period))
    )


def evolving_fit(
    sample: Sample, options: FitOptions, trend: Floats, seasonal: Floats, forecaster: Forecaster, account: Notice
) -> Fit:
    multiplies, gaps = options.model != "additive", len(sample) - sample.count
    fitted = combine(trend, seasonal, multiplies)
    interpolated = counted(
        "{count} gap was interpolated for the decomposition; it stays blank in the CVS.",
        "{count} gaps were interpolated for the decomposition; they stay blank in the CVS.",
        gaps,
    )
    return Fit(
        sample,
        options,
        coefficients=latest_coefficients(sample, seasonal, multiplies),
        trend=trend,
        seasonal=seasonal,
        fitted=fitted,
        forecaster=forecaster,
        statistics=error_statistics(sample.values, fitted),
        evolving=True,
        notes=(account, note("interpolated-gaps", interpolated)) if gaps else (account,),
    )
