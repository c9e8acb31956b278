"""One series of a file, fitted and forecast as the settings ask."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np

from xl_deseason.analysis.settings import Settings
from xl_deseason.analysis.stretches import Companion, between, part
from xl_deseason.core.arrays import Floats
from xl_deseason.core.messages import Text, join, number
from xl_deseason.core.options.fitting import Options
from xl_deseason.core.series import Series
from xl_deseason.methods import Fit, Forecast, Regressor, Sample, fit_sample
from xl_deseason.methods.effects.variables import checked_times, with_companions
from xl_deseason.methods.sample import BadValue
from xl_deseason.methods.solvers import filters
from xl_deseason.methods.solvers.linear_model import known_horizon


@dataclass(frozen=True, eq=False)
class Companions:
    """The series that --on, --weights and --times name."""

    regressors: tuple[Companion, ...] = ()
    weights: Companion | None = None
    times: Companion | None = None


@dataclass(frozen=True, eq=False)
class Derived:
    """An extra column: Σ weights[k]·x(t + first + k) / divisor."""

    name: str
    label: str
    values: Floats
    weights: tuple[float, ...]
    first: int
    divisor: float = 1


@dataclass(frozen=True, eq=False)
class Analysis:
    series: Series  # cut to the values that were fitted
    fit: Fit
    forecast: Forecast | None  # None when the explanatory variables have no future values
    warnings: tuple[str, ...]
    companions: Companions = field(default_factory=Companions)
    derived: tuple[Derived, ...] = ()


def analyse(series: Series, settings: Settings, companions: Companions) -> Analysis:
    series = between(series, settings.start, settings.end)
    options, warnings = _options_for(series, settings), series.warnings
    undated = companions.times or (
        _is_bare(series, settings) and (companions.regressors or options.method == "harmonic")
    )
    if undated and series.source.layout in ("column", "row"):
        # A period guessed from the values would be a whole number, and may be that of an explanatory variable.
        series = replace(series, period=1, start_season=1, opening_season=1, season_labels=(), year_labels=())
        warnings = tuple(warning for warning in warnings if "--period" not in warning)
    sample = Sample(series.values, series.period, series.start_season, series.start_year, series.opening_season)
    if companions.times:
        sample = replace(sample, times=checked_times(companions.times.beside(series)[: len(sample)]))
    if companions.regressors or companions.weights:
        weights = companions.weights.beside(series) if companions.weights else None
        sample, kept, left_out = with_companions(sample, _regressors(series, settings, companions), weights)
        series, warnings = part(series, kept.start, kept.stop), warnings + left_out
    try:
        fit = fit_sample(sample, options)
    except BadValue as error:
        error.where = series.source.where(error.index)
        raise
    horizon = settings.horizon or known_horizon(fit.sample, len(settings.at) or series.period)
    forecast = fit.forecast(horizon, settings.level) if horizon else None
    warnings += fit.warnings + forecast_warnings(series.values, forecast)
    return Analysis(series, fit, forecast, warnings, companions, _derived(series.values, settings))


def _is_bare(series: Series, settings: Settings) -> bool:
    labelled = series.start_year is not None or series.season_labels or settings.reading.period
    return not labelled and all(isinstance(label, str) and label.isdigit() for label in series.time_labels if label)


def _options_for(series: Series, settings: Settings) -> Options:
    """Rows that are not dates, such as pupils, have no trend unless one is asked for."""
    if settings.on and settings.trend_is_default and _is_bare(series, settings) and not series.time_labels:
        return replace(settings.options, trend="none")
    return settings.options


def _regressors(series: Series, settings: Settings, companions: Companions) -> list[Regressor]:
    regressors = []
    for index, companion in enumerate(companions.regressors):
        values = companion.beside(series)
        if settings.at:
            values = np.append(values[: len(series.values)], [row[index] for row in settings.at])
        regressors.append(Regressor(companion.label, companion.label, values))
    return regressors


def forecast_warnings(values: Floats, forecast: Forecast | None) -> tuple[str, ...]:
    if forecast is None:
        return (_NO_FUTURE,)
    if forecast.mean.min() < 0 < np.nanmin(values):
        return (_BELOW_ZERO,)
    return ()


def _derived(values: Floats, settings: Settings) -> tuple[Derived, ...]:
    columns = [
        Derived(f"lag:{lag}", f"x(t{-lag:+d})".replace("-", "−"), filters.lag(values, lag), (1,), -lag)
        for lag in settings.lag
    ]
    for chain in settings.difference:
        differences, weights = values, np.ones(1)
        for lag in chain:
            differences = filters.difference(differences, lag)
            weights = np.convolve(weights, [-1, *[0] * (lag - 1), 1])
        lags = ",".join(map(str, chain))
        label = Text("Difference ({lags})", lags=lags, fr="Différence ({lags})")
        columns.append(Derived(f"difference:{lags}", label, differences, tuple(weights.tolist()), 1 - len(weights)))
    for given in settings.smooth:
        weights = np.array(given) if len(given) > 1 else filters.centered_weights(given[0])
        label = join([Text("Moving average (", fr="Moyenne mobile ("), join(map(number, given), "; "), ")"], "")
        name = "smooth:" + ",".join(f"{weight:g}" for weight in given)
        averages = filters.weighted_moving_average(values, weights)
        columns.append(Derived(name, label, averages, tuple(weights.tolist()), -(len(weights) // 2), weights.sum()))
    return tuple(columns)


_NO_FUTURE = Text(
    "No forecast: the explanatory variables have no values past the series. Extend their columns, or use {@at}.",
    fr="Pas de prévision : les variables explicatives n’ont pas de valeurs au-delà de la série. "
    "Prolongez leurs colonnes, ou utilisez {@at}.",
)
_BELOW_ZERO = Text(
    "Some forecasts are negative although every observation is positive. "
    "The multiplicative model or a shorter horizon may suit better.",
    fr="Certaines prévisions sont négatives alors que toutes les observations sont positives. "
    "Le modèle multiplicatif ou un horizon plus court conviendrait peut-être mieux.",
)
