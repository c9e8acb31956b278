"""The periodogram, for regular or irregular times."""

import numpy as np

from xl_deseason.core.arrays import Floats


def periodogram(t: Floats, values: Floats, highest: float = 0.5, oversampling: int = 1) -> tuple[Floats, Floats]:
    """Frequencies up to `highest` (cycles a unit of t), and |Σ x·exp(−2πift)|² / n at each. No NaN allowed."""
    values, elapsed = values - values.mean(), t - t.min()
    if highest <= 0.5 and (elapsed == np.round(elapsed)).all() and elapsed.max() < 100 * len(t):
        filled = np.bincount(elapsed.astype(np.int64), values)
        size = len(filled) * oversampling
        frequencies, sums = np.fft.rfftfreq(size)[1:], np.fft.rfft(filled, size)[1:]
    else:
        step = 1 / (elapsed.max() * oversampling)
        frequencies = np.arange(step, min(highest, len(t) * 4 * oversampling * step), step)
        chunks = np.array_split(frequencies, len(frequencies) * len(t) // 2_000_000 + 1)
        sums = np.concatenate([np.exp(-2j * np.pi * np.outer(chunk, elapsed)) @ values for chunk in chunks])
    kept = frequencies <= highest
    return frequencies[kept].astype(float), np.abs(sums[kept]) ** 2 / len(t)


def strongest_frequencies(t: Floats, values: Floats, highest: float, count: int) -> list[float]:
    """The frequencies of the `count` highest peaks."""
    frequencies, power = periodogram(t, values, highest, oversampling=8)
    padded = np.pad(power, 1)
    peaks = np.flatnonzero((power >= padded[:-2]) & (power > padded[2:]))
    return frequencies[peaks[np.argsort(-power[peaks])[:count]]].tolist()
