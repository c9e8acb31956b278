"""Shocks in a series whose trend and seasons may drift: one-off values, temporary changes and level shifts.

They are found one at a time among the errors of the airline model (Chen and Liu, 1993).
"""

from typing import NamedTuple

import numpy as np

from xl_deseason.core.arrays import Floats
from xl_deseason.methods.effects.airline import robust_deviation, without

ONE_OFF, TEMPORARY, LASTING = range(3)
_FADING = 0.7  # what a temporary change keeps from one month to the next


class Shock(NamedTuple):
    position: int
    kind: int

    def column(self, count: int, period: int) -> Floats:
        since = np.arange(count) - self.position
        return (since >= 0) * kept_share(self.kind, period) ** np.maximum(since, 0)


def kept_share(kind: int, period: int) -> float:
    return (0.0, _FADING ** (12 / period) if 12 % period == 0 else _FADING, 1.0)[kind]


def candidates(whitener: Floats, period: int) -> Floats:
    """Every shock as errors: by kind, then by position."""
    count = whitener.shape[1]
    since = np.arange(count)[:, None] - np.arange(count)
    fading = np.append(kept_share(TEMPORARY, period) ** np.arange(count), np.zeros(count))[since]
    return np.hstack([whitener, whitener @ fading, np.cumsum(whitener[:, ::-1], axis=1)[:, ::-1]])


def find_shocks(
    errors: Floats, columns: Floats, basis: Floats, observed: Floats, critical: float, nearby: float, period: int
) -> list[Shock]:
    """`errors` and the `columns` of the candidates are taken less what `basis` explains.

    Within a year and a half after a large shock, the lower critical value `nearby` holds: a crisis is many shocks.
    """
    count, found = len(observed), list[Shock]()
    errors, bars = without(basis, errors), np.tile(np.where(observed, critical, np.inf), (3, 1))
    bars[1:, [0, -1]] = bars[LASTING, 1] = np.inf  # there they cannot be told from a one-off value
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
            after = bars[:, max(position - 1, 0) : position + 3 * period // 2]
            after[np.isfinite(after)] = nearby
        direction = without(basis, columns[:, best])
        direction /= np.linalg.norm(direction)
        basis, errors = np.column_stack([basis, direction]), errors - direction * (direction @ errors)
        room -= (direction @ columns) ** 2
    return sorted(found)
