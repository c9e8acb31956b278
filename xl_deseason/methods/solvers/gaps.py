"""Stand-ins for missing values, for the computations that cannot skip them."""

import numpy as np

from xl_deseason.core.arrays import Floats

_ROUNDS = 20


def fill_gaps(values: Floats, period: int) -> Floats:
    """Interpolate the seasonally adjusted series in a straight line, and put the season back."""
    missing = np.isnan(values)
    if not missing.any():
        return values
    positions = np.arange(len(values))
    known, seasons = positions[~missing], positions % period
    filled, pattern = np.interp(positions, known, values[known]), np.zeros(len(values))
    if period == 1 or len(values) < 2 * period:
        return filled
    counts = np.maximum(np.bincount(seasons[known], minlength=period), 1)
    for _ in range(_ROUNDS):
        trend = running_level(filled, period)
        pattern = (np.bincount(seasons[known], (values - trend)[known], period) / counts)[seasons]
        filled = np.interp(positions, known, (values - pattern)[known]) + pattern
    return np.where(missing, filled, values)


def running_level(values: Floats, period: int) -> Floats:
    """The mean over a year around each value, continued in a straight line at both ends."""
    sums = np.append(0, np.cumsum(values))
    means = np.pad((sums[period:] - sums[:-period]) / period, period, "reflect", reflect_type="odd")
    return np.interp(np.arange(len(values)), np.arange(len(means)) - period + (period - 1) / 2, means)
