"""For the methods that need a first and a last value, when a stretch that is left out reaches either end."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from xl_deseason.core.arrays import Floats
from xl_deseason.methods.result import Fit, Forecast, Forecaster
from xl_deseason.methods.sample import Sample


@dataclass(frozen=True, eq=False)
class Later:
    inner: Forecaster
    skipped: int

    def inner_steps(self, values: Floats) -> Floats:
        return np.pad(values, (self.skipped, 0))

    def predict(self, horizon: int, level: float) -> Forecast:
        forecast = self.inner.predict(self.skipped + horizon, level)
        return replace(
            forecast, **{name: getattr(forecast, name)[self.skipped :] for name in ("mean", "lower", "upper")}
        )


def fit_between_gaps(sample: Sample, fit: Callable[[Sample], Fit]) -> Fit:
    """Beyond the observations, the seasons of the nearest year go on, and there is no trend."""
    if sample.observed[0] and sample.observed[-1]:
        return fit(sample)
    first, last = np.flatnonzero(sample.observed)[[0, -1]].tolist()
    before, after = first, len(sample) - 1 - last
    regressors = tuple(
        replace(item, values=item.first(len(sample) + 240)) if item.extend else item for item in sample.regressors
    )
    inner = fit(replace(sample, regressors=regressors).part(slice(first, last + 1)))

    def padded(values: Floats, blank: float = np.nan) -> Floats:
        return np.pad(values, (before, after), constant_values=blank)

    period = min(sample.period, len(inner.seasonal))
    seasonal = np.concatenate(
        [
            np.resize(inner.seasonal[:period][::-1], before)[::-1],
            inner.seasonal,
            np.resize(inner.seasonal[-period:], after),
        ]
    )
    found = tuple(
        replace(item, values=padded(item.values, 0), extend=None) for item in inner.sample.regressors[len(regressors) :]
    )
    return replace(
        inner,
        sample=replace(sample, regressors=sample.regressors + found),
        trend=padded(inner.trend),
        seasonal=seasonal,
        fitted=padded(inner.fitted),
        forecaster=Later(inner.forecaster, after) if after else inner.forecaster,
        steps={},
        effects={name: padded(effect, float(inner.multiplies)) for name, effect in inner.effects.items()},
    )
