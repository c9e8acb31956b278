"""The part of a sheet being searched, as arrays that can be looked at either way round."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from functools import lru_cache
from itertools import chain
from numbers import Real

import numpy as np
from numpy.typing import NDArray

from xl_deseason.core.addresses import cell_name
from xl_deseason.core.arrays import Floats, Integers
from xl_deseason.core.words import fold
from xl_deseason.reading.book import MAX_CELLS, Cell, Grid, too_many_cells
from xl_deseason.reading.numbers import INVISIBLE, both_readings, is_missing_mark

# What a cell holds. From DIGITS on, numbers stored as text: the same under both decimal marks, valid under one
# only, or different under each.
BLANK, MISSING, TEXT, DATE, UNCALCULATED, NUMBER, DIGITS, POINT, COMMA, EITHER = range(10)

_LONGEST_VOID = 400  # more blank rows or columns than this are skipped
_HOST_ERRORS = range(-2146826300, -2146826200)  # how COM sends #SPILL! and its kind
_HOST_NOT_AVAILABLE = -2146826246
_MANY_TEXTS = 2000
_PLAIN_TEXTS = {
    POINT: re.compile(r"-?[0-9]{1,15}\.(?:[0-9]{1,2}|[0-9]{4,20})"),
    COMMA: re.compile(r"-?[0-9]{1,15},(?:[0-9]{1,2}|[0-9]{4,20})"),
    DIGITS: re.compile(r"-?[0-9]{1,15}"),
}


@dataclass(frozen=True, eq=False)
class Area:
    """Code that looks down columns also looks along rows, when given `turned()`."""

    grid: Grid
    cells: NDArray[np.object_]
    kinds: NDArray[np.uint8]
    numbers: Floats  # NaN where there is none; an EITHER cell is read with a decimal point
    row_at: Integers  # each row's place on the sheet
    column_at: Integers
    is_turned: bool = False

    @property
    def height(self) -> int:
        return len(self.row_at)

    @property
    def width(self) -> int:
        return len(self.column_at)

    def turned(self) -> Area:
        arrays = self.cells.T, self.kinds.T, self.numbers.T
        return Area(self.grid, *arrays, self.column_at, self.row_at, not self.is_turned)

    def text(self, row: int, column: int) -> str:
        """A cell as the user would quote it, on one line."""
        if not (0 <= row < self.height and 0 <= column < self.width) or self.kinds[row, column] == BLANK:
            return ""
        return written(self.cells[row, column])

    def words(self, row: int, column: int) -> str:
        """A cell's text if it is no number, date or missing mark; a lone letter such as X counts as a word."""
        text = self.text(row, column)
        return text if text and (self.kinds[row, column] == TEXT or text.isalpha()) else ""

    def heading(self, row: int, column: int) -> str:
        """The nearest words in the three cells above."""
        return next((text for above in range(row - 1, row - 4, -1) if (text := self.words(above, column))), "")

    def place(self, rows: Integers, columns: Integers) -> tuple[Integers, Integers]:
        """The sheet's own rows and columns."""
        down, across = self.row_at[rows], self.column_at[columns]
        return (across, down) if self.is_turned else (down, across)

    def address(self, row: int, column: int) -> str:
        down, across = int(self.row_at[row]), int(self.column_at[column])
        return cell_name(across, down) if self.is_turned else cell_name(down, across)

    def where(self, row: int, column: int) -> str:
        return self.grid.where(self.address(row, column))

    def corners(self, top: int, left: int, bottom: int, right: int) -> tuple[int, int, int, int]:
        rows, columns = self.place(np.array([top, bottom]), np.array([left, right]))
        return int(rows[0]), int(columns[0]), int(rows[1]), int(columns[1])


def written(cell: Cell) -> str:
    if isinstance(cell, float):
        return f"{cell:.15g}"
    return " ".join(str(cell).split()).removesuffix(" 00:00:00")


def area_of(grid: Grid, corners: tuple[int, int, int, int] | None = None, missing: Collection[str] = ()) -> Area:
    """The cells of `grid` between `corners`; `missing` lists the user's own marks for "no value"."""
    top, left, bottom, right = corners or (0, 0, len(grid.rows), 0)
    rows: Sequence[Sequence[Cell]] = grid.rows
    if corners:
        rows = [row[left : right + 1] for row in rows[top : bottom + 1]]
    rows, row_at, column_at = _rectangle(rows, grid.name)
    cells = np.fromiter(chain.from_iterable(rows), object, len(row_at) * len(column_at))
    kinds, numbers = _classify(cells, missing)
    shape = len(row_at), len(column_at)
    area = Area(grid, cells.reshape(shape), kinds.reshape(shape), numbers.reshape(shape), row_at, column_at)
    if corners:
        area = replace(area, row_at=row_at + top, column_at=column_at + left)
    if grid.uncalculated:
        row_of, column_of = ({at: i for i, at in enumerate(line.tolist())} for line in (area.row_at, area.column_at))
        for row, column in grid.uncalculated:
            if row in row_of and column in column_of:
                area.kinds[row_of[row], column_of[column]] = UNCALCULATED
    return area


def column_area(grid: Grid, rows: Integers, column: int, held: Iterable[Cell], missing: Collection[str]) -> Area:
    """Some cells of one column, given what they hold."""
    cells = np.fromiter(held, object, len(rows))
    kinds, numbers = _classify(cells, missing)
    if grid.uncalculated:
        kinds[[(row, column) in grid.uncalculated for row in rows.tolist()]] = UNCALCULATED
    return Area(grid, cells[:, None], kinds[:, None], numbers[:, None], rows, np.array([column]))


def _rectangle(rows: Sequence[Sequence[Cell]], sheet: str) -> tuple[Sequence[Sequence[Cell]], Integers, Integers]:
    """Rows of one length, less the void between the table and any stray cell."""
    lengths = set(map(len, rows))
    width = max(lengths, default=0)
    if len(lengths) <= 1:
        return rows, np.arange(len(rows)), np.arange(width)
    row_at = _near([index for index, row in enumerate(rows) if len(row)])
    rows = [rows[index] for index in row_at.tolist()]
    if width <= _LONGEST_VOID:
        column_at = np.arange(width)
    else:
        column_at = _near(sorted({0}.union(*({at for at, cell in enumerate(row) if cell != ""} for row in rows))))
    if len(row_at) * len(column_at) > MAX_CELLS:
        raise too_many_cells(sheet)
    if len(column_at) < width:
        kept = column_at.tolist()
        rows = [[row[at] for at in kept if at < len(row)] for row in rows]
    return [[*row, *[""] * (len(column_at) - len(row))] for row in rows], row_at, column_at


def _near(used: list[int]) -> Integers:
    """The indexes up to the last of `used`, keeping only the start of each long void."""
    kept: list[int] = []
    for before, index in zip([-1, *used], used, strict=False):
        kept += range(before + 1, index if index - before <= _LONGEST_VOID else before + 11)
        kept.append(index)
    return np.array(kept, dtype=np.int64)


def _classify(cells: NDArray[np.object_], missing: Collection[str]) -> tuple[NDArray[np.uint8], Floats]:
    is_float = np.fromiter(map(float.__instancecheck__, cells), bool, len(cells))
    kinds = np.full(len(cells), NUMBER, np.uint8)
    numbers = np.zeros(len(cells))
    numbers[is_float] = cells[is_float]
    others = np.flatnonzero(~(is_float & np.isfinite(numbers)))
    if len(others) > _MANY_TEXTS:
        others = _without_plain_texts(cells, others, kinds, numbers)
    if len(others):
        kinds[others], numbers[others] = zip(*map(_kind, cells[others].tolist()), strict=True)
    if missing:
        marks = {fold(mark) for mark in missing}
        kinds[[at for at in np.flatnonzero(kinds == TEXT) if fold(str(cells[at])) in marks]] = MISSING
    return kinds, numbers


def _without_plain_texts(
    cells: NDArray[np.object_], at: Integers, kinds: NDArray[np.uint8], numbers: Floats
) -> Integers:
    """Read the bulk of a large text file without a Python call for each cell, and return the cells that remain."""
    is_text = np.fromiter(map(str.__instancecheck__, cells[at]), bool, len(at))
    left = at[is_text]
    for kind, pattern in _PLAIN_TEXTS.items():
        matches = np.fromiter(map(bool, map(pattern.fullmatch, cells[left])), bool, len(left))
        plain, left = left[matches], left[~matches]
        kinds[plain], numbers[plain] = kind, " ".join(cells[plain]).replace(",", ".").split()
    return np.append(at[~is_text], left)


def _kind(cell: Cell) -> tuple[int, float]:
    if isinstance(cell, str):
        return _text_kind(cell)
    if cell is None or cell != cell:
        return BLANK, np.nan
    if isinstance(cell, date):
        return DATE, np.nan
    if isinstance(cell, bool) or not isinstance(cell, int | Real | Decimal) or not abs(float(cell)) < np.inf:
        return TEXT, np.nan
    if isinstance(cell, int) and cell in _HOST_ERRORS:
        return MISSING if cell == _HOST_NOT_AVAILABLE else TEXT, np.nan
    return NUMBER, float(cell)


@lru_cache(4096)
def _text_kind(text: str) -> tuple[int, float]:
    if not text.strip().strip(INVISIBLE):
        return BLANK, np.nan
    by_point, by_comma = both_readings(text)
    if by_point is not None:
        return (POINT if by_comma is None else DIGITS if by_comma == by_point else EITHER), by_point
    if by_comma is not None:
        return COMMA, by_comma
    return (MISSING if is_missing_mark(text) else TEXT), np.nan
