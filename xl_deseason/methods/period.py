"""Find the seasonal period of values that carry no dates.

Each candidate period gets an F test of its seasonal means, in a regression that also holds a straight line and
the previous value. That last term absorbs random walks and bent trends, which would otherwise pass for seasons.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from xl_deseason.methods.sample import Floats, Integers
from xl_deseason.text import Text, number

LEVEL = 0.02  # the chance of finding a period in a series that has none
_LONGEST = 3000  # values looked at, from the end
# How the level is shared: calendars make some periods far likelier than others.
_SHARES = {
    4: 0.3,
    12: 0.3,
    7: 0.08,
    2: 0.02,
    3: 0.03,
    5: 0.03,
    6: 0.03,
    24: 0.03,
    52: 0.03,
    96: 0.01,
    168: 0.01,
    365: 0.01,
}
_OTHER_SHARE = 0.002
_LONGEST_OTHER = 60
_EXACT = 1e-13  # of the total sum of squares: rounding noise


@dataclass(frozen=True)
class PeriodDetection:
    period: int  # 1 when there is no seasonality
    p_value: float  # of the best candidate, allowing for the number tried
    explanation: Text


class _Fits(NamedTuple):
    """By candidate; the first is period 1."""

    periods: Integers
    seasons: Floats  # how many are observed
    plain: Floats  # the residual sum of squares with a line and seasons
    lagged: Floats  # and with the previous value too
    memory: Floats  # that value's coefficient
    count: int


def detect_period(values: ArrayLike) -> PeriodDetection:
    """The period of `values`, which may hold NaN for gaps."""
    line = np.asarray(values, dtype=float).ravel()[-_LONGEST:]
    times = np.flatnonzero(np.isfinite(line))
    if len(times) < 6:
        return _none(
            1.0,
            Text("There are too few values to show a period.", "Il y a trop peu de valeurs pour dégager une période."),
        )
    fits = _fit(_steadied(line[times]), times - times[0])
    if fits is None:
        return _none(
            1.0,
            Text(
                "The values follow a smooth curve, with no seasonality.",
                "Les valeurs suivent une courbe régulière, sans saisonnalité.",
            ),
        )
    shares = np.array([_SHARES.get(period, _OTHER_SHARE) for period in fits.periods.tolist()])
    p_values = np.minimum(_p_values(fits, 0) / shares, 1.0)
    if p_values.min() > LEVEL:
        p_value, shown = float(p_values.min()), number(float(p_values.min()), ".2g")
        return _none(
            p_value,
            Text(
                f"No period stands out (p = {shown}): no seasonality is found.",
                f"Aucune période ne se dégage (p = {shown.fr}) : pas de saisonnalité décelée.",
            ),
        )
    best = _best(fits, p_values, shares)
    period, p_value = (
        int(fits.periods[best]),
        float(min(p_values[best], p_values.min() if p_values[best] > LEVEL else 1)),
    )
    shown = (
        Text("< 0.0001", "< 0,0001") if p_value < 1e-4 else Text(f"= {p_value:.2g}", f"= {number(p_value, '.2g').fr}")
    )
    explanation = Text(
        f"A pattern repeats every {period} values (p {shown}).",
        f"Un motif se répète toutes les {period} valeurs (p {shown.fr}).",
    )
    return PeriodDetection(period, p_value, explanation)


def _none(p_value: float, explanation: Text) -> PeriodDetection:
    return PeriodDetection(1, p_value, explanation)


def _steadied(values: Floats) -> Floats:
    """Logarithms when the level varies enough for the swings to grow with it; then centred and of size 1."""
    if 0 < 2 * values.min() < values.max():
        values = np.log(values)
    values = values / (abs(values).max() or 1)
    return values - values.mean()


@lru_cache(8)
def _candidates(length: int) -> tuple[Integers, Integers, Integers]:
    """The periods, where each one's seasons start in a list of all seasons, and the place there of each time."""
    others = range(1, min(length // 3, _LONGEST_OTHER) + 1)
    periods = np.array(sorted({1, *others, *(period for period in _SHARES if 2 * period <= length)}))
    starts = periods.cumsum() - periods
    return periods, starts, np.arange(length)[:, None] % periods + starts


def _fit(values: Floats, times: Integers) -> _Fits | None:
    """Least squares for every candidate at once, from the sums of each season. None if nothing is left to explain."""
    periods, starts, places = _candidates(int(times[-1]) + 1)
    places = places[times[1:]].ravel()
    columns = np.array([times[1:] / times[-1] - 0.5, values[:-1], values[1:]])
    size = int(periods.sum())
    counts = np.bincount(places, minlength=size)
    sums = np.array([np.bincount(places, column.repeat(len(periods)), size) for column in columns])
    between = np.add.reduceat(sums[:, None] * (sums / np.maximum(counts, 1)), starts, axis=2)
    (tt, tl, tx), (_, ll, lx), (_, _, xx) = (columns @ columns.T)[:, :, None] - between
    floor = _EXACT * max(float(xx[0]), 1e-12)
    tt = np.maximum(tt, 1e-12)
    ll, lx, plain = ll - tl * tl / tt, lx - tl * tx / tt, np.maximum(xx - tx * tx / tt, floor)
    memory = np.where(ll > floor, lx / np.maximum(ll, floor), 0)
    lagged = np.maximum(plain - memory * lx, floor)
    # An alternation is explained by the previous value too, but is a period of 2.
    if plain[0] <= floor or (lagged[0] <= 100 * floor and memory[0] > 0):
        return None
    return _Fits(periods, np.add.reduceat(np.minimum(counts, 1.0), starts), plain, lagged, memory, len(times) - 1)


def _p_values(fits: _Fits, simpler: int) -> Floats:
    """Each candidate against a simpler one, with and without the previous value."""
    from scipy.special import fdtrc

    added = np.maximum(fits.seasons - fits.seasons[simpler], 1e-9)
    free = fits.count - fits.seasons - 1
    lagged = (fits.lagged[simpler] / fits.lagged - 1) * (free - 1) / added
    # Without it a short series keeps more power, but F must be deflated by what its memory could account for.
    memory = np.clip(fits.memory + 1 / np.maximum(free, 1), 0, 1)
    plain = (fits.plain[simpler] / fits.plain - 1) * free / added * (1 - memory) / (1 + memory)
    p_values = fdtrc(added, np.maximum([free - 1, free], 1), np.maximum([lagged, plain], 0)).min(axis=0)
    return np.where((free >= 2) & (added >= 1), np.minimum(1.5 * p_values, 1.0), 1.0)


def _best(fits: _Fits, p_values: Floats, shares: Floats) -> int:
    """The significant candidate that explains most for its length, or a usual multiple that clearly adds to it."""
    cost = fits.count * np.log(fits.lagged) + fits.seasons * min(np.log(fits.count), 4) - 2 * np.log(shares)
    best = int(np.where(p_values <= LEVEL, cost, np.inf).argmin())
    while True:
        longer = (fits.periods % fits.periods[best] == 0) & (fits.periods > fits.periods[best])
        if not longer.any() or fits.periods[best] == 12:
            return best
        gains = np.where(longer, _p_values(fits, best) / shares, np.inf)
        if gains.min() > (LEVEL if fits.periods[gains.argmin()] in (4, 12) else LEVEL / 100):
            return best
        best = int(gains.argmin())
