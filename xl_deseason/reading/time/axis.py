"""A line of time labels, and what it says of each row."""

from __future__ import annotations

from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cached_property

from xl_deseason.core.arrays import Integers
from xl_deseason.reading.area import NUMBER, Area
from xl_deseason.reading.book import Cell
from xl_deseason.reading.time.timeline import Timeline


class Role(IntEnum):
    """What an axis gives. Where two axes want the same cells, the lower wins."""

    DATES = 0  # a year and a season for each row
    SEASONS = 1  # named seasons; the years, if any, run the other way
    RANKS = 2  # 1 to p, which are seasons only if years run the other way
    YEARS = 3
    COUNTER = 4
    FRAGMENT = 5  # one or two seasons: the start of a year whose other years are elsewhere
    UNUSABLE = 6  # dates that make no series; the timeline's doubt says why


CYCLES = (Role.SEASONS, Role.RANKS, Role.FRAGMENT)


@dataclass(frozen=True, eq=False)
class Axis:
    area: Area
    column: int
    rows: Integers
    timeline: Timeline
    role: Role
    family: str = ""  # of its labels; empty when there are none
    others: tuple[int, ...] = ()  # the columns that hold the rest of each date

    @property
    def top(self) -> int:
        return int(self.rows[0])

    @property
    def bottom(self) -> int:
        return int(self.rows[-1])

    @cached_property
    def heading(self) -> str:
        return self.area.heading(self.top, self.column)

    @cached_property
    def cells(self) -> tuple[Cell, ...]:
        return tuple(self.area.cells[self.rows, self.column].tolist())

    @cached_property
    def is_numeric(self) -> bool:
        return bool(self.area.kinds[self.rows, self.column].min() >= NUMBER)

    def labelling(self, timeline: Timeline, role: Role | None = None) -> Axis:
        """This axis, when its own cells give each row's whole date."""
        role = (Role.YEARS if timeline.period == 1 else Role.DATES) if role is None else role
        return replace(self, timeline=replace(timeline, labels=self.cells), role=role)
