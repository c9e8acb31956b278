"""The one path from a series and settings to a fit. Python, the command and the worksheet functions all take it."""

from dataclasses import dataclass, replace

import numpy as np

from xl_deseason.analysis.settings import Settings
from xl_deseason.analysis.stretches import part, stretch
from xl_deseason.core.arrays import Floats
from xl_deseason.core.notices import Notice
from xl_deseason.core.series import Series
from xl_deseason.methods.dispatch import fit_sample
from xl_deseason.methods.effects.variables import checked_times, with_variables
from xl_deseason.methods.result import Fit
from xl_deseason.methods.sample import BadValue, Regressor, Sample

# What the reader says of a period that is then not used.
_ABOUT_THE_PERIOD = ("undated-values", "absent-seasons", "annual-series")


@dataclass(frozen=True, eq=False)
class Variables:
    """What goes with a series, value for value from its first. A regressor may run on past it, for forecasts."""

    regressors: tuple[Regressor, ...] = ()
    weights: Floats | None = None
    times: Floats | None = None


@dataclass(frozen=True, eq=False)
class Fitted:
    series: Series  # cut to the values that were fitted
    first: int  # how many values of the given series come before them
    fit: Fit
    warnings: tuple[Notice, ...]  # of the reading and of the fit

    @property
    def notices(self) -> tuple[Notice, ...]:
        return self.warnings + self.series.assumptions + self.fit.notes


_NO_VARIABLES = Variables()


def fit_series(
    series: Series, settings: Settings, variables: Variables = _NO_VARIABLES, seasonal: bool = True
) -> Fitted:
    """Unless `seasonal`, the series' own period is set aside."""
    kept = stretch(series, settings.start, settings.end)
    series, first = part(series, kept), kept.start
    if not seasonal:
        series = _without_seasons(series)
    sample, warnings = Sample.of(series), series.warnings
    if variables.times is not None:
        sample = replace(sample, times=checked_times(variables.times[kept]))
    if variables.regressors or variables.weights is not None:
        weights = None if variables.weights is None else variables.weights[kept]
        sample, matched, left_out = with_variables(sample, _regressors(variables, kept, settings), weights)
        series, first, warnings = part(series, matched), first + matched.start, warnings + left_out
    try:
        fit = fit_sample(sample, settings.options)
    except BadValue as error:
        error.where = series.source.where(error.index) or None
        raise
    return Fitted(series, first, fit, warnings + fit.warnings)


def _without_seasons(series: Series) -> Series:
    warnings = tuple(warning for warning in series.warnings if warning.code not in _ABOUT_THE_PERIOD)
    return replace(
        series, period=1, start_season=1, opening_season=1, season_labels=(), year_labels=(), warnings=warnings
    )


def _regressors(variables: Variables, kept: slice, settings: Settings) -> list[Regressor]:
    """From the first value kept, and continued by the values of the option `at` if it is given."""
    return [
        replace(
            regressor,
            values=np.append(regressor.values[kept], [row[rank] for row in settings.at])
            if settings.at
            else regressor.values[kept.start :],
        )
        for rank, regressor in enumerate(variables.regressors)
    ]
