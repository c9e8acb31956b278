"""Buys-Ballot with a straight line, for every column of a matrix at once."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from xl_deseason.core.arrays import Floats, Integers
from xl_deseason.methods.result import Forecast
from xl_deseason.methods.sample import LARGEST_VALUE

_CHUNK_CELLS = 60_000  # the masked copies of a chunk stay in the processor's cache


@dataclass(frozen=True, eq=False)
class Lines:
    """One column a series. Time counts rows from the matrix's middle; series that cannot be fitted hold NaN."""

    response: Floats  # logs under the multiplicative model
    seasons: Integers
    logged: bool
    slopes: Floats
    levels: Floats  # season × series
    counts: Floats
    mean_times: Floats
    spreads: Floats  # Σ(t − t̄ⱼ)²

    @cached_property
    def _times(self) -> Floats:
        return _centred_times(len(self.response))[:, None]

    @cached_property
    def _area(self) -> Floats:
        """What the trend takes from the seasons' constants."""
        mean = self.levels.mean(axis=0)
        return mean + np.log(np.exp(self.levels - mean).mean(axis=0)) if self.logged else mean

    def _unlog(self, values: Floats) -> Floats:
        return np.exp(values) if self.logged else values

    @cached_property
    def coefficients(self) -> Floats:
        return self._unlog(self.levels - self._area)

    @cached_property
    def ends(self) -> tuple[Integers, Integers]:
        """The row of each series' first and last observation."""
        present = ~np.isnan(self.response)
        return present.argmax(axis=0), len(present) - 1 - present[::-1].argmax(axis=0)

    @property
    def intercepts(self) -> Floats:
        """With t = 1 at each series' own first observation."""
        return self._area + self.slopes * (self._times[self.ends[0], 0] - 1)

    def _within_ends(self, values: Floats) -> Floats:
        rows = np.arange(len(values))[:, None]
        return np.where((rows < self.ends[0]) | (rows > self.ends[1]), np.nan, values)

    @property
    def trend(self) -> Floats:
        return self._within_ends(self._unlog(self._area + self._times * self.slopes))

    @property
    def fitted(self) -> Floats:
        return self._within_ends(self._unlog(self.levels[self.seasons] + self._times * self.slopes))

    @cached_property
    def df(self) -> Floats:
        return self.counts.sum(axis=0) - len(self.levels) - 1

    @cached_property
    def misses(self) -> Floats:
        return self.response - self.levels[self.seasons] - self._times * self.slopes

    @cached_property
    def sums_of_squares(self) -> tuple[Floats, Floats]:
        """Total and residual."""
        mean = np.nansum(self.response, axis=0) / np.maximum(self.counts.sum(axis=0), 1)
        total, left = (np.nansum(part**2, axis=0) for part in (self.response - mean, self.misses))
        return total, np.where(np.isnan(self.slopes), np.nan, left)

    def forecast(self, horizon: int, level: float) -> Forecast:
        """Row h holds each series' forecast h steps after its own last observation."""
        rows = self.ends[1] + np.arange(1, horizon + 1)[:, None]
        times, seasons = rows + self._times[0, 0], (rows + self.seasons[0]) % len(self.levels)
        levels, counts, mean_times = (
            np.take_along_axis(part, seasons, 0) for part in (self.levels, self.counts, self.mean_times)
        )
        mean = levels + times * self.slopes
        with np.errstate(divide="ignore", invalid="ignore"):
            unit = special.stdtrit(self.df, (1 + level) / 2) * np.sqrt(self.sums_of_squares[1] / self.df)
            margin = unit * np.sqrt(1 + 1 / counts + (times - mean_times) ** 2 / self.spreads)
        return Forecast(self._unlog(mean), self._unlog(mean - margin), self._unlog(mean + margin), level)


def _centred_times(count: int) -> Floats:
    return np.arange(count, dtype=float) - (count - 1) / 2


def fit_columns(values: Floats, period: int, start_season: int, logged: bool) -> Lines:
    """Every sum that the closed form needs is one matrix product."""
    count, width = values.shape
    seasons, times = (np.arange(count) + start_season - 1) % period, _centred_times(count)
    indicators = (seasons == np.arange(period)[:, None]).astype(float)
    on_values, on_presence = np.vstack([indicators, times]), np.vstack([indicators, indicators * times, times**2])
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        # Infinity, unlike the NaN of a negative log, is not mistaken for a gap.
        response = np.log(np.maximum(values, 0)) if logged else values
        sums = on_values @ response
        moments = np.repeat(on_presence.sum(axis=1)[:, None], width, axis=1)
        gappy, step = np.isnan(sums[0]), max(_CHUNK_CELLS // count, 1)
        for chunk in (slice(first, first + step) for first in range(0, width, step)):
            if gappy[chunk].any():
                missing = np.isnan(response[:, chunk])
                sums[:, chunk] = on_values @ np.where(missing, 0.0, response[:, chunk])
                moments[:, chunk] = on_presence @ ~missing
        counts, time_sums = moments[:period], moments[period:-1]
        mean_times = time_sums / counts
        spreads = moments[-1] - (time_sums * mean_times).sum(axis=0)
        slopes = (sums[-1] - (sums[:period] * mean_times).sum(axis=0)) / spreads
        usable = (counts.sum(axis=0) >= period + 2) & (np.abs(sums).max(axis=0) <= LARGEST_VALUE)
        slopes[~usable] = np.nan
        levels = sums[:period] / counts - slopes * mean_times
    return Lines(response, seasons, logged, slopes, levels, counts, mean_times, spreads)
