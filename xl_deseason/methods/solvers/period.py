"""Find the seasonal period of values that carry no dates.

Each candidate period gets an F test of its seasonal means, in a regression that also holds a straight line and
the previous value. That last term absorbs random walks and bent trends, which would otherwise pass for seasons.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from xl_deseason.core.arrays import Floats, Integers
from xl_deseason.core.messages import Text, number

LEVEL = 0.03  # a bound on the chance of finding a period in a series that has none
# How the level is shared: calendars make some periods far likelier than others.
_SHARES = (
    {4: 0.3, 12: 0.3, 7: 0.08} | dict.fromkeys((2, 3, 5, 6, 24, 52), 0.03) | dict.fromkeys((48, 60, 96, 168, 365), 0.01)
)
_OTHER_SHARE = 0.002
_LONGEST_OTHER = 36
_MOST_VALUES = 3000  # looked at, from the end
_ROUNDING = 1e-13  # of a sum of squares

_TOO_FEW = Text("There are too few values to show a period.")
_SMOOTH = Text("The values follow a smooth curve, with no seasonality.")


@dataclass(frozen=True)
class PeriodDetection:
    period: int  # 1 when there is no seasonality
    p_value: float  # of the best candidate, allowing for the number tried
    explanation: Text


class _Candidates(NamedTuple):
    periods: Integers  # the first is 1
    shares: Floats
    starts: Integers  # of each one's seasons, in a list of the seasons of all
    places: Integers  # by time and candidate, the season's place in that list


class _Fits(NamedTuple):
    """By candidate."""

    columns: Floats  # time, the previous value and the value, for every observation but the first
    places: Integers
    seasons: Floats  # how many are observed
    plain: Floats  # the residual sum of squares with a line and seasons
    lagged: Floats  # and with the previous value too
    memory: Floats  # that value's coefficient
    slope: Floats

    @property
    def size(self) -> int:
        return len(self.places)


def detect_period(values: ArrayLike) -> PeriodDetection:
    """The period of `values`, which may hold NaN for gaps."""
    line = np.asarray(values, dtype=float).ravel()[-_MOST_VALUES:]
    times = np.flatnonzero(np.isfinite(line))
    if len(times) < 6:
        return PeriodDetection(1, 1.0, _TOO_FEW)
    seen = line[times] / (abs(line[times]).max() or 1)
    times = times - times[0]
    candidates = _candidates(int(times[-1]) + 1)
    exact = _exact_period(seen, times, candidates.periods)
    if exact > 1:
        return _verdict(exact, 0.0)
    fits = None if exact else _fit(_steadied(seen), times, candidates)
    if fits is None:
        return PeriodDetection(1, 1.0, _SMOOTH)
    p_values = _p_values(fits, 0) / candidates.shares
    if p_values.min() > LEVEL:
        return _verdict(1, p_values.min())
    best = _best(fits, p_values, candidates)
    p_value = _p_values(fits, 0, _inflation(fits, best), slice(best, best + 1))[0] / candidates.shares[best]
    return _verdict(int(candidates.periods[best]) if p_value <= LEVEL else 1, p_value)


def _verdict(period: int, p_value: float) -> PeriodDetection:
    p_value = min(float(p_value), 1.0)
    sign, shown = ("<", number(1e-4)) if p_value < 1e-4 else ("=", number(p_value, ".2g"))
    if period == 1:
        explanation = Text("No period stands out (p {sign} {shown}): no seasonality is found.", sign=sign, shown=shown)
    else:
        explanation = Text(
            "A pattern repeats every {period} values (p {sign} {shown}).", period=period, sign=sign, shown=shown
        )
    return PeriodDetection(period, p_value, explanation)


@lru_cache(8)
def _candidates(length: int) -> _Candidates:
    others = range(1, min(length // 3, _LONGEST_OTHER) + 1)
    periods = np.array(sorted({1, *others, *(period for period in _SHARES if 2 * period <= length)}))
    shares = np.array([_SHARES.get(period, _OTHER_SHARE) for period in periods.tolist()])
    starts = periods.cumsum() - periods
    return _Candidates(periods, shares, starts, np.arange(length)[:, None] % periods + starts)


def _exact_period(values: Floats, times: Integers, periods: Integers) -> int:
    """The shortest period after which a noise-free series has always risen by the same amount; 0 if none."""
    line = np.full(times[-1] + 2, np.nan)
    line[times] = values
    for period in periods[~(abs(line[periods + 1] - line[periods] - line[1] + line[0]) > 1e-12)].tolist():
        rises = line[period:] - line[:-period]
        rises = rises[rises == rises]
        if len(rises) >= max(3, period / 2) and np.ptp(rises) <= 1e-12:
            return period
    return 0


def _steadied(values: Floats) -> Floats:
    """Centred values, or logarithms if the swings grow with the level."""
    if 0 < 1.5 * values.min() < values.max():
        half = len(values) // 2
        swings = abs(values[1:] - values[:-1])
        levels = np.log(values[half:].mean() / values[:half].mean())
        growth = np.log((swings[half:].mean() + 1e-12) / (swings[: half - 1].mean() + 1e-12))
        if abs(levels) < 0.1 or growth / levels > 0.4:
            values = np.log(values)
    return values - values.mean()


def _fit(values: Floats, times: Integers, candidates: _Candidates) -> _Fits | None:
    """Least squares for every candidate at once, from the sums of each season. None if nothing is left to explain."""
    periods, _, starts, places = candidates
    places = places[times[1:]]
    columns = np.array([times[1:] / times[-1] - 0.5, values[:-1], values[1:]])
    size = int(starts[-1] + periods[-1])
    counts = np.bincount(places.ravel(), minlength=size)
    sums = np.array([np.bincount(places.ravel(), column.repeat(len(periods)), size) for column in columns])
    between = np.add.reduceat(sums[:, None] * (sums / np.maximum(counts, 1)), starts, axis=2)
    (tt, tl, tx), (_, ll, lx), (_, _, xx) = (columns @ columns.T)[:, :, None] - between
    floor = _ROUNDING * max(float(xx[0]), 1e-12)
    tt = np.maximum(tt, 1e-12)
    ll, lx, plain = ll - tl * tl / tt, lx - tl * tx / tt, np.maximum(xx - tx * tx / tt, floor)
    memory = np.where(ll > floor, lx / np.maximum(ll, floor), 0)
    lagged = np.maximum(plain - memory * lx, floor)
    if plain[0] <= floor or (lagged[0] <= 100 * floor and memory[0] > 0):
        return None
    seasons = np.add.reduceat(np.minimum(counts, 1.0), starts)
    return _Fits(columns, places, seasons, plain, lagged, memory, (tx - memory * tl) / tt)


def _p_values(fits: _Fits, simpler: int, inflation: float = 1, among: slice = slice(None)) -> Floats:
    """Candidates against a simpler one, with and without the previous value."""
    from scipy.special import fdtrc

    added = np.maximum(fits.seasons[among] - fits.seasons[simpler], 1e-9)
    free = fits.size - fits.seasons[among] - 1
    lagged = (fits.lagged[simpler] / fits.lagged[among] - 1) * (free - 1) / added / inflation
    # Without it a short series keeps more power, but F must be deflated by what its memory could account for.
    memory = np.minimum(abs(fits.memory[among] + 1 / np.maximum(free, 1)), 1)
    plain = (fits.plain[simpler] / fits.plain[among] - 1) * free / added * (1 - memory) / (1 + memory)
    p_values = fdtrc(added, np.maximum([free - 1, free], 1), np.maximum([lagged, plain], 0)).min(axis=0)
    return np.where((free >= 2) & (added >= 1), np.minimum(1.5 * p_values, 1.0), 1.0)


def _best(fits: _Fits, p_values: Floats, candidates: _Candidates) -> int:
    """The significant candidate that explains most for its length; then its multiple or divisor, if that is truer."""
    periods, significant = candidates.periods, p_values <= LEVEL
    cost = fits.size * np.log(fits.lagged) + fits.seasons * min(np.log(fits.size), 4) - 2 * np.log(candidates.shares)
    best = int(np.where(significant, cost, np.inf).argmin())
    longer = significant & (periods % periods[best] == 0) & (candidates.shares > candidates.shares[best] / 2)
    if np.count_nonzero(longer) > 1:
        gains = np.where(longer, _p_values(fits, best), 1)
        if gains.min() < (0.05 if periods[best] not in (4, 12) and periods[gains.argmin()] in (4, 12) else 1e-3):
            return int(gains.argmin())
    for shorter in np.flatnonzero(significant & (periods[best] % periods == 0))[:-1].tolist():
        if fits.lagged[shorter] < 4 * fits.lagged[best] and _p_values(fits, shorter, 1, slice(best, best + 1))[0] > 0.2:
            return shorter
    return best


def _inflation(fits: _Fits, best: int) -> float:
    """How much the residuals' own correlation swells F, at the frequencies of the seasonal pattern."""
    time, previous, value = fits.columns
    rest = value - fits.memory[best] * previous - fits.slope[best] * time
    seasons = fits.places[:, best] - fits.places[:, best].min()
    pattern = (np.bincount(seasons, rest) / np.maximum(np.bincount(seasons), 1))[seasons]
    noise, rhythm = (part[1:] @ part[:-1] / (part @ part + 1e-300) for part in (rest - pattern, pattern - rest.mean()))
    return max(1.0, float((1 - noise**2) / (1 + noise**2 - 2 * noise * rhythm)))
