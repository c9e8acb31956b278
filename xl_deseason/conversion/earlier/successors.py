"""Where the quantity in an earlier cell stands on the new sheets, if it still exists."""

import itertools
import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

from xl_deseason.conversion.earlier.sheets import EarlierSheet
from xl_deseason.core.addresses import MAX_COLUMNS, MAX_ROWS
from xl_deseason.core.series import Series
from xl_deseason.report.build import SUMMARY, ResultSheet
from xl_deseason.report.quantities import ALERT
from xl_deseason.workbook.cells import Position, positions
from xl_deseason.workbook.fingerprints import as_text
from xl_deseason.workbook.sheet import Area, Region, Sheet

_NEIGHBOURS = 30  # how far a label may stand from a value that it heads


class Key(NamedTuple):
    series: Series
    quantity: str
    position: int  # among the dates of today's series, its seasons, or the cells of the line


class Place(NamedTuple):
    sheet: Sheet
    position: Position
    region: Region


class Move(NamedTuple):
    sheet: Sheet
    down: int
    right: int


class Successors:
    def __init__(
        self,
        results: Sequence[ResultSheet],
        key_at: Callable[[EarlierSheet, Position], Key | None],
        heir: Callable[[EarlierSheet], Sheet | None],
    ) -> None:
        """`heir` gives the new sheet of the same kind and series."""
        self._key_at, self.heir = key_at, heir
        self._summaries = [result.sheet for result in results if result.kind == SUMMARY]  # whose cells are not live
        self._lines: defaultdict[tuple[Series, str], list[tuple[Sheet, Region, int]]] = defaultdict(list)
        for result in results:
            for region in result.sheet.regions:
                for line, meaning in enumerate(region.meanings):
                    self._lines[result.series[meaning.series], meaning.quantity].append((result.sheet, region, line))

    def of_cell(self, old: EarlierSheet, position: Position) -> Place | None:
        """Of the cells that hold its quantity, the one whose place is most like its own."""
        places = self._places(old, position)
        return min(places, key=lambda place: self._distance(old, position, place), default=None)

    def is_result(self, old: EarlierSheet, position: Position) -> bool:
        """Labels and blanks are not: they mean the same wherever they stand."""
        value = old.value(position)
        return value != "" and (
            position in old.formulas
            or (isinstance(value, float) and any(region.place(position) for region, _ in old.tables))
        )

    def can_keep_value(self, old: EarlierSheet, position: Position) -> bool:
        """Not a formula that may be the user's own, nor one whose result is unknown."""
        is_known = old.value(position) is not None and self._key_at(old, position) is not None
        return position not in old.formulas or old.can_be_frozen or is_known

    def of_area(self, old: EarlierSheet, area: Area) -> Move | None:
        """One move that takes every cell of the area to its successor, if there is one."""
        return next((move for move in self._moves(old, area) if self._holds(old, area, move)), None)

    def _places(self, old: EarlierSheet, position: Position) -> list[Place]:
        key = self._key_at(old, position)
        places = []
        for sheet, region, line in self._lines.get((key.series, key.quantity), ()) if key else ():
            cell = region.cell(line, key.position - region.meanings[line].first) if key else None
            if cell and (old.value(position) == "" or key.quantity == ALERT or not _is_blank(sheet.value(*cell))):  # type: ignore[union-attr]
                places.append(Place(sheet, cell, region))
        return places

    def _distance(self, old: EarlierSheet, position: Position, place: Place) -> tuple[bool, bool, int]:
        return place.sheet is not self.heir(old), place.sheet in self._summaries, abs(place.position[1] - position[1])

    def _moves(self, old: EarlierSheet, area: Area) -> Iterator[Move]:
        """Those of its first result; for labels alone, those of the nearest result that they head."""
        top, left, _, _ = area
        beside = (cell for step in range(1, _NEIGHBOURS) for cell in ((top, left + step), (top + step, left)))
        for cells, most in ((positions(within(area, old.extent)), 1), (beside, 4)):
            found = ((cell, places) for cell in cells if (places := self._places(old, cell)))
            for cell, places in itertools.islice(found, most):
                for sheet, (row, column), _ in sorted(places, key=lambda place: self._distance(old, cell, place)):
                    yield Move(sheet, row - cell[0], column - cell[1])
        if heir := self.heir(old):
            yield Move(heir, 0, 0)

    def _holds(self, old: EarlierSheet, area: Area, move: Move) -> bool:
        sheet, down, right = move
        if min(area[0] + down, area[1] + right) < 0 or area[2] + down >= MAX_ROWS or area[3] + right >= MAX_COLUMNS:
            return False
        height, width = sheet.extent
        reach = max(old.extent[0], height - down), max(old.extent[1], width - right)
        tables: dict[int, Region] = {}
        others = []
        for row, column in positions(within(area, reach)):
            target = row + down, column + right
            place = next((place for place in self._places(old, (row, column)) if place[:2] == (sheet, target)), None)
            if place:
                tables |= {id(place.region): place.region} if _is_table(place.region) else {}
            elif self.is_result(old, (row, column)):
                return False
            else:
                others.append(((row, column), target))
        if not tables:  # labels alone go with the table that they head
            tables = {
                id(table): table
                for table in filter(_is_table, sheet.regions)
                if any(table.reaches(at) for _, at in others[:200])
            }
        return all(
            self._is_harmless(old, position, sheet, target, list(tables.values())) for position, target in others
        )

    def _is_harmless(
        self, old: EarlierSheet, position: Position, sheet: Sheet, target: Position, tables: Sequence[Region]
    ) -> bool:
        """Whether a label or a blank may give way to the cell `target`, in a range that covers `tables`."""
        before, after = old.value(position), sheet.value(*target)
        if before == "":  # a range drawn longer than its table takes in the table's new dates
            is_new_date = any(table.reaches(target) for table in tables) and self._key_at(old, position) is None
            return _is_blank(after) or is_new_date
        is_prose = (
            isinstance(before, str)
            and not isinstance(after, int | float)
            and all(target[0] < table.area[0] - 1 for table in tables)
        )
        return is_same(before, after) or (bool(tables) and is_prose)


def _is_table(region: Region) -> bool:
    return region.meanings[0].quantity != ALERT


def within(area: Area, extent: Position) -> Area:
    return area[0], area[1], min(area[2], extent[0] - 1), min(area[3], extent[1] - 1)


def is_same(before: Any, after: Any) -> bool:
    if isinstance(before, int | float) and isinstance(after, int | float):
        return math.isclose(before, after, rel_tol=1e-12, abs_tol=1e-300)
    return as_text(before) == ("" if _is_blank(after) else as_text(after))


def _is_blank(value: Any) -> bool:
    return value is None or value == "" or value != value
