"""An autoregression on the latest values and on the same time of earlier days and weeks."""

from dataclasses import dataclass

import numpy as np

from xl_deseason.core.arrays import Floats, Integers
from xl_deseason.methods.result import Fit, Forecast, Forecaster
from xl_deseason.methods.solvers.gaps import fill_gaps

_LONGEST = 2500  # values
_EVEN = 1.15  # the ratio of their errors at which the two forecasters weigh the same


@dataclass(frozen=True, eq=False)
class Autoregression:
    """Of the changes over one period."""

    values: Floats
    period: int
    lags: Integers
    weights: Floats  # the last is a constant
    misses: Floats  # one step ahead, on the latest values

    @classmethod
    def of(cls, values: Floats, period: int, week: int) -> "Autoregression":
        changes = values[period:] - values[:-period]
        cycles = [period * k for k in range(1, (week // period if week else 3) + 1)] + [2 * week] * (
            len(values) > 5 * week > 0
        )
        lags = np.array(sorted({1, 2, 3, *cycles, *(lag + 1 for lag in cycles)}))
        rows = np.arange(lags[-1], len(changes))
        design = np.column_stack([changes[rows[:, None] - lags], np.full(len(rows), changes.std())])
        weights = np.ones(len(rows))
        for _ in range(3):  # Huber's weights
            gram = design.T @ (design * weights[:, None])
            found = np.linalg.solve(
                gram + 1e-3 * np.diag(gram.diagonal() + 1e-300), design.T @ (weights * changes[rows])
            )
            misses = abs(changes[rows] - design @ found)
            weights = 1 / np.maximum(misses / (2 * misses.mean() + 1e-300), 1)
        return cls(values, period, lags, np.append(found[:-1], found[-1] * changes.std()), misses)

    def ahead(self, horizon: int) -> Floats:
        values, period = np.append(self.values, np.zeros(horizon)), self.period
        for at in range(len(self.values), len(values)):
            changes = values[at - self.lags] - values[at - self.lags - period]
            values[at] = values[at - period] + changes @ self.weights[:-1] + self.weights[-1]
        return values[len(self.values) :]


@dataclass(frozen=True, eq=False)
class WithRecent:
    inner: Forecaster
    recent: Autoregression
    logged: bool
    lowest: float
    weight: float  # which halves in two weeks of hours, or fourteen of days

    def predict(self, horizon: int, level: float) -> Forecast:
        forecast, own = self.inner.predict(horizon, level), self.recent.ahead(horizon)

        own = np.clip(np.exp(np.minimum(own, 700)) if self.logged else own, forecast.lower, forecast.upper)
        shift = self.weight * (own - forecast.mean) * 0.5 ** (np.arange(horizon) / (14 * self.recent.period))
        return forecast.shifted(shift, self.lowest)


def with_recent(fit: Fit, week: int, logged: bool) -> Forecaster:
    """The fit's forecaster and the autoregression, each weighted by how well it foresaw the next value."""
    values, period = fit.sample.values[-max(_LONGEST, 8 * week) :], fit.sample.period
    if len(values) < max(3 * week, 12 * period):
        return fit.forecaster
    scaled, fitted = (np.log(line) if logged else line for line in (values, fit.fitted[-len(values) :]))
    recent = Autoregression.of(fill_gaps(scaled, week or period), period, week)
    count = len(recent.misses)
    ratio = recent.misses.mean() / (np.nanmean(abs(scaled - fitted)[-count:]) + 1e-300) * (1 + len(recent.lags) / count)
    weight = float(1 / (1 + min(ratio / _EVEN, 10) ** 4))
    return WithRecent(fit.forecaster, recent, logged, 0 if np.nanmin(values) >= 0 else -np.inf, weight)
