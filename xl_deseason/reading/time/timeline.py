"""When each cell of a table was observed."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from xl_deseason.core.arrays import Integers
from xl_deseason.core.errors import DataError
from xl_deseason.core.notices import Notice
from xl_deseason.reading.book import Cell

LONG_YEAR = 53  # the period of numbered weeks until we know which years have a 53rd


@dataclass(frozen=True, eq=False)
class Timeline:
    """One step a cell, in any order and perhaps repeated: step + origin = year × period + season, from 0."""

    steps: Integers
    period: int  # 0 when the labels do not tell
    years: str = "calendar"  # or "ranked" (1, 2, 3), "relative" (N-1, N), "unknown"
    origin: int = 0
    opening: int = 1  # the season that opens the user's year
    labels: tuple[Cell, ...] = ()  # one a cell, when one line of labels dates them
    season_labels: Mapping[int, str] = field(default_factory=dict)  # by season, from 0
    year_labels: Mapping[int, str | int] = field(default_factory=dict)  # by the year in which each opens
    notes: tuple[Notice, ...] = ()
    doubt: DataError | None = None  # an ambiguity that only a neighbouring table can lift
    slots: tuple[int, ...] = ()  # those of a `Clock` whose ranks are the steps

    def take(self, kept: Integers) -> Timeline:
        labels = tuple(self.labels[at] for at in kept.tolist()) if self.labels else ()
        return replace(self, steps=self.steps[kept], labels=labels)

    def noting(self, *notes: Notice) -> Timeline:
        return replace(self, notes=(*self.notes, *notes))

    @cached_property
    def distinct(self) -> int:
        return len(set(self.steps.tolist()))

    @cached_property
    def is_plain(self) -> bool:
        """Whether the cells are in time order, with none skipped or repeated."""
        return bool((self.steps[1:] - self.steps[:-1] == 1).all())


def evenness(steps: Integers) -> float:
    """The share of distinct steps that follow another."""
    gaps = np.diff(np.unique(steps))
    return float((gaps == 1).mean()) if len(gaps) else 0.0


def orderliness(steps: Integers, period: int = 0) -> float:
    """The share of moves from one cell to the next that go one step, all in the same direction."""
    moves = steps[1:] - steps[:-1]
    moves = moves[moves != 0]
    if not len(moves):
        return 0.0
    if period:
        return max(np.count_nonzero(moves % period == 1), np.count_nonzero(-moves % period == 1)) / len(moves)
    return max(np.count_nonzero(moves == 1), np.count_nonzero(moves == -1)) / len(moves)


def months_apart(months: Integers) -> int:
    """3 if the months are March, June, September…; 1 unless they keep to such a spacing."""
    distinct = np.unique(months)
    gaps = np.diff(distinct)
    if not len(gaps):
        return 1
    for spacing in (12, 6, 4, 3, 2):
        # One stray date must not turn quarters into months with two gaps in three.
        if (gaps % spacing == 0).mean() >= 0.8 and len(set((distinct // spacing).tolist())) == len(distinct):
            return spacing
    return 1
