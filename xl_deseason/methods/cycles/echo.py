"""The same weekdays of earlier years, as a forecast of days. They bring what recurs too loosely to be a season."""

from dataclasses import dataclass

import numpy as np

from xl_deseason.core.arrays import Floats
from xl_deseason.methods.result import Fit, Forecast, Forecaster
from xl_deseason.methods.solvers.gaps import fill_gaps

_WEEKS, _YEARS = 8, 4  # that set the level and are forecast in each trial; that are looked back on
_CAUTION = 0.8  # the share kept of the weight that did best


def _echo(values: Floats, period: int, horizon: int) -> Floats:
    """Their mean, each year being brought to the latest level."""
    count, span, year = len(values), _WEEKS * period, 52 * period
    starts = range(count - year, span - 1, -year)[:_YEARS]
    steps = np.arange(horizon) % year
    return np.mean([values[at + steps] + np.median(values[-span:] - values[at - span : at]) for at in starts], axis=0)


def _usual_week(values: Floats, period: int, horizon: int) -> Floats:
    weeks = values[-26 * period :].reshape(-1, period)
    days = np.median(weeks - weeks.mean(axis=1, keepdims=True), axis=0)
    return np.resize(days + np.median((weeks - days)[-_WEEKS // 2 :]), horizon)


@dataclass(frozen=True, eq=False)
class WithEcho:
    inner: Forecaster
    values: Floats
    period: int
    logged: bool
    weight: float

    def predict(self, horizon: int, level: float) -> Forecast:
        forecast, own = self.inner.predict(horizon, level), _echo(self.values, self.period, horizon)
        # The last few days say more of the next ones than any earlier year does.
        weights = self.weight * (1 - 0.7 ** np.arange(1, horizon + 1))
        lowest = 0 if self.logged or self.values.min() >= 0 else -np.inf
        return forecast.shifted(weights * ((np.exp(own) if self.logged else own) - forecast.mean), lowest)


def with_echo(fit: Fit, inner: Forecaster, logged: bool) -> Forecaster:
    """Weighted by how it fared against the usual week over the last two years."""
    period, span = fit.sample.period, _WEEKS * fit.sample.period
    values = fit.sample.values[-(_YEARS + 3) * 52 * period :]
    origins = range(len(values) - span, 52 * period + span - 1, -2 * period)[:52]
    if len(origins) < 6:
        return inner
    values = fill_gaps(np.log(values) if logged else values, period)
    usual, echoes = (np.ravel([rival(values[:at], period, span) for at in origins]) for rival in (_usual_week, _echo))
    misses = np.ravel([values[at : at + span] for at in origins]) - usual
    best = min(np.linspace(0, 1, 11).tolist(), key=lambda weight: abs(misses - weight * (echoes - usual)).mean())
    return WithEcho(inner, values, period, logged, _CAUTION * best) if best else inner
