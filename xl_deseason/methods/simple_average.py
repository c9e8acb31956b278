"""Season means against the grand mean. Forecasts extend the yearly level, then split it by season."""

import numpy as np

from xl_deseason.core.arrays import Floats
from xl_deseason.core.errors import DataError
from xl_deseason.core.messages import Text
from xl_deseason.core.options.fitting import FitOptions
from xl_deseason.methods.declaration import Method
from xl_deseason.methods.result import Fit, remove
from xl_deseason.methods.sample import Sample
from xl_deseason.methods.solvers.regression import regress
from xl_deseason.methods.solvers.trend_fit import TrendFit, require_loggable
from xl_deseason.methods.solvers.trends import Basis, BasisCurve
from xl_deseason.methods.solvers.two_step import assemble, final_coefficients, mid_year, season_averages, trend_only


def fit(sample: Sample, options: FitOptions) -> Fit:
    sample.require_every_season()
    multiplies = options.model != "additive"
    means = season_averages(sample, sample.values, options.average)
    raw = remove(means, float(np.nanmean(sample.values)), multiplies)
    coefficients = final_coefficients(raw, options)
    levels = _year_levels(sample, coefficients, multiplies)
    steps = {"means": means, "raw": raw, "year_level": levels}
    if multiplies:
        steps["shares"] = coefficients / coefficients.sum()
    return assemble(sample, options, coefficients, steps, _yearly_trend(sample, levels, options), yearly=True)


def _year_levels(sample: Sample, coefficients: Floats, multiplies: bool) -> Floats:
    """For each value, its year's mean, corrected for the seasons that the year lacks."""
    rows = sample.observed
    years = ((np.arange(len(sample)) + sample.lead) // sample.period)[rows]
    year_mean, season_mean = (
        np.bincount(years, part[rows])[years] / np.bincount(years)[years]
        for part in (sample.values, coefficients[sample.seasons])
    )
    levels = np.full(len(sample), np.nan)
    levels[rows] = remove(year_mean, season_mean, multiplies)
    return levels


def _yearly_trend(sample: Sample, levels: Floats, options: FitOptions) -> TrendFit:
    """Each year weighs as many values as it has. A handful of yearly points gives no useful t table."""
    rows, basis, logged = sample.observed, Basis.of(options), options.trend == "exponential"
    times = mid_year(sample, sample.t)[rows]
    years, needed = len(np.unique(times)), len(basis.terms) + 1
    if years < needed:
        raise DataError(
            Text(
                "This trend of the yearly levels needs {needed} years; found {years}. Add data or use trend none.",
                needed=needed,
                years=years,
            )
        )
    if logged:
        require_loggable(Sample(levels, 1))
    line = regress(np.log(levels[rows]) if logged else levels[rows], basis.columns(times))
    return TrendFit(BasisCurve(basis, np.append(line.levels, line.slopes), logged), line)


METHOD = Method(
    Text("Simple averages"),
    fit,
    aliases=("simple averages", "moyennes simples", "moyenne simple"),
    takes=("average", "normalize"),
    trends=("linear", "none", "quadratic", "poly", "logarithmic", "exponential"),
    auto_model="ratios",
    fit_without_seasons=trend_only,
)
