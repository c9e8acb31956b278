"""A file's cells, whatever its format."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

Cell = Any  # None or "" when blank, else a float, int, str, bool, date or datetime


@dataclass(frozen=True, eq=False)
class Grid:
    """One sheet. `rows` starts at A1, and its rows may differ in length."""

    name: str
    rows: list[list[Cell]]

    def cell(self, row: int, column: int) -> Cell:
        if 0 <= row < len(self.rows) and 0 <= column < len(self.rows[row]):
            return self.rows[row][column]
        return None


@dataclass(frozen=True, eq=False)
class Book:
    path: Path
    is_ooxml: bool  # result sheets can be grafted onto a copy of it
    grids: list[Grid] = field(default_factory=list)
