"""How the hours of each day of the week differ from those of the usual day."""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy import special

from xl_deseason.core.arrays import Floats
from xl_deseason.methods.solvers.gaps import fill_gaps, running_level

_WEEKS_TOGETHER, _FEWEST_WEEKS = 9, 2
_LEVEL = 0.001


def weekly_profile(values: Floats, period: int, length: int) -> Callable[[int], Floats] | None:
    """The effect on the first n dates, from the nearest weeks; None if the weeks show none."""
    weeks = len(values) // length
    if weeks < _FEWEST_WEEKS:
        return None
    filled = fill_gaps(values, length)
    table = (filled - running_level(filled, length))[-weeks * length :].reshape(weeks, -1, period)
    table = (table - table.mean(axis=1, keepdims=True)).reshape(weeks, length)
    size = min(weeks, _WEEKS_TOGETHER)
    profiles, chances = zip(
        *(_shrunk(table[first : first + size], period) for first in range(weeks - size + 1)), strict=True
    )
    if np.median(chances) > _LEVEL:
        return None
    return partial(_profile_at, np.array(profiles), len(values) - weeks * length + size // 2 * length)


def _shrunk(table: Floats, period: int) -> tuple[Floats, float]:
    """Each wave of the mean week is kept as far as it stands out from how weeks differ; and the p-value of them all."""
    weeks, length = table.shape
    if weeks > 3:  # a holiday is not a week like the others
        middle = np.median(table, axis=0)
        limit = 2.5 * np.quantile(abs(table - middle), 0.8)
        table = middle + np.clip(table - middle, -limit, limit)
    waves = np.fft.rfft(table)
    mean, own = waves.mean(axis=0), np.arange(waves.shape[1]) % (length // period) > 0
    noise = (abs(waves - mean) ** 2).sum(axis=0)[own] / (weeks - 1) / weeks + 1e-300
    noise = np.convolve(np.pad(noise, 2, "edge"), [0.1, 0.2, 0.4, 0.2, 0.1], "valid")
    ratios = abs(mean[own]) ** 2 / noise
    mean[own] *= np.maximum(1 - 1 / np.maximum(ratios, 1e-9), 0)
    low = min(len(ratios), 3 * length // period)
    chance = min(
        special.fdtrc(2 * count, 2 * count * (weeks - 1), ratios[:count].mean()) for count in (low, len(ratios))
    )
    return np.fft.irfft(mean * own, length), float(chance)


def _profile_at(profiles: Floats, start: int, count: int) -> Floats:
    weeks, places = np.divmod(np.arange(count) - start, profiles.shape[1])
    return np.asarray(profiles[np.clip(weeks, 0, len(profiles) - 1), places])
