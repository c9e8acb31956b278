"""Shocks in a series whose trend and seasons may drift: one-off values, temporary changes, level shifts,
and lasting changes in one season.

They are found one at a time among the errors of the airline model (Chen and Liu, 1993).
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from xl_deseason.core.arrays import Floats
from xl_deseason.methods.effects.airline import robust_deviation, without

ONE_OFF, TEMPORARY, LASTING, SEASONAL = range(4)
_FADING = 0.7  # what a temporary change keeps from one month to the next


class Shock(NamedTuple):
    position: int
    kind: int

    def column(self, count: int, period: int) -> Floats:
        since = np.arange(count) - self.position
        if self.kind == SEASONAL:
            return (since >= 0) * (since % period == 0) * 1.0
        return (since >= 0) * kept_share(self.kind, period) ** np.maximum(since, 0)


def kept_share(kind: int, period: int) -> float:
    return (0.0, _FADING ** (12 / period) if 12 % period == 0 else _FADING, 1.0)[kind]


def candidates(whitener: Floats, period: int) -> Floats:
    """Every shock as errors: by kind, then by position."""
    count = whitener.shape[1]
    since = np.arange(count)[:, None] - np.arange(count)
    fading = np.append(kept_share(TEMPORARY, period) ** np.arange(count), np.zeros(count))[since]
    seasonal = whitener.copy()
    for position in range(count - period - 1, -1, -1):
        seasonal[:, position] += seasonal[:, position + period]
    return np.hstack([whitener, whitener @ fading, np.cumsum(whitener[:, ::-1], axis=1)[:, ::-1], seasonal])


def find_shocks(
    errors: Floats, columns: Floats, basis: Floats, observed: Floats, critical: float, nearby: float, period: int
) -> list[Shock]:
    """`errors` and the `columns` of the candidates are taken less what `basis` explains.

    Within a year and a half after a large shock, the lower critical value `nearby` holds: a crisis is many shocks.
    """
    count, found = len(observed), list[Shock]()
    errors, bars = without(basis, errors), np.tile(np.where(observed, critical, np.inf), (4, 1))
    bars[1:, [0, -1]] = bars[LASTING, 1] = np.inf  # there they cannot be told from a one-off value
    bars[SEASONAL, : 2 * period] = bars[SEASONAL, -period if period > 1 else 0 :] = np.inf
    lengths = np.einsum("ij,ij->j", columns, columns)
    room = lengths - ((basis.T @ columns) ** 2).sum(axis=0)
    while len(found) < count // 7 and len(errors) - basis.shape[1] > 2 * period:
        deviation = robust_deviation(errors) * np.sqrt(len(errors) / (len(errors) - basis.shape[1]))
        scores = np.abs(errors @ columns) / np.sqrt(np.where(room > 1e-6 * lengths, room, np.inf)) / (deviation + 1e-9)
        scores[scores < bars.ravel()] = 0
        if not scores[best := int(scores.argmax())]:
            break
        kind, position = divmod(best, count)
        found.append(Shock(position, kind))
        if scores[best] > 1.5 * critical:
            after = bars[:SEASONAL, max(position - 1, 0) : position + 3 * period // 2]
            after[np.isfinite(after)] = nearby
        direction = without(basis, columns[:, best])
        direction /= np.linalg.norm(direction)
        basis, errors = np.column_stack([basis, direction]), errors - direction * (direction @ errors)
        room -= (direction @ columns) ** 2
    return sorted(found)


def stretches_of(shocks: Sequence[Shock], period: int) -> list[list[Shock]]:
    """Shocks less than a year apart go together."""
    stretches: list[list[Shock]] = []
    for shock in shocks:
        if not stretches or shock.position - stretches[-1][-1].position >= period:
            stretches.append([])
        stretches[-1].append(shock)
    return stretches


class Shocks(NamedTuple):
    """Measured shocks, as effects on the first `count` dates. Lasting ones bring the past into line with today."""

    sizes: Mapping[Shock, float]
    period: int
    length: int  # of the series

    def _sum(self, shocks: Iterable[Shock], count: int) -> Floats:
        return sum((self.sizes[shock] * shock.column(count, self.period) for shock in shocks), np.zeros(count))

    @property
    def _latest(self) -> list[Shock]:
        moves = [shock for shock in self.sizes if shock.kind != SEASONAL]
        return stretches_of(moves, self.period)[-1] if moves else []

    @property
    def _reach(self) -> tuple[float, float]:
        """The latest stretch ends between where it stands now and where it began.

        In the middle of a rebound, a fading fall and a lasting rise would else add up to a boom.
        """
        now = float(self._sum(self._latest, self.length)[-1])
        return min(now, 0), max(now, 0)

    def _lasting(self, count: int) -> Floats:
        shifts = [shock for shock in self.sizes if shock.kind == LASTING]
        latest = [shock for shock in shifts if shock in self._latest]
        whole = sum(self.sizes[shock] for shock in latest)
        share = float(np.clip(whole, *self._reach)) / whole if whole else 1
        return self._sum(shifts, count) - (1 - share) * self._sum(latest, count)

    def levels(self, count: int) -> Floats:
        lasting = self._lasting(max(count, self.length))
        before = (
            size * (np.arange(count) < shock.position) for shock, size in self.sizes.items() if shock.kind == SEASONAL
        )
        return lasting[:count] - lasting[-1] - sum(before) / self.period

    def passing(self, count: int) -> Floats:
        latest = self._sum(self._latest, count)
        latest[self.length :] = np.clip(latest[self.length :], *self._reach)
        earlier = (shock for shock in self.sizes if shock.kind != SEASONAL and shock not in self._latest)
        return self._sum(earlier, count) + latest - self._lasting(count)

    def seasons(self, count: int) -> Floats:
        since = [
            (np.arange(count) - shock.position, size) for shock, size in self.sizes.items() if shock.kind == SEASONAL
        ]
        return sum(
            (size * (lag < 0) * (1 / self.period - (lag % self.period == 0)) for lag, size in since), np.zeros(count)
        )

    def doubt(self, count: int) -> tuple[Floats, Floats] | None:
        """While a shock is recent, how much lower and higher the future is if it stays as it is, or is undone."""
        if not self._latest or self.length - self._latest[-1].position > max(self.period // 2, 1):
            return None
        expected = np.clip(self._sum(self._latest, count)[self.length :], *self._reach)
        return self._reach[0] - expected, self._reach[1] - expected
