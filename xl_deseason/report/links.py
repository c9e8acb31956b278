"""The formulas that read the user's own cells."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from xl_deseason.core.addresses import cell_name, on_sheet
from xl_deseason.reading import Book, parse_number
from xl_deseason.report.named_formulas import Final, quoted

if TYPE_CHECKING:
    from xl_deseason.core.series import Series


class Links:
    def __init__(self, book: Book) -> None:
        self._grids = {grid.name: grid for grid in book.grids}
        self.unlinked = 0  # values that no single cell holds, such as the sum of several rows

    def to(self, series: Series, index: int) -> Final | None:
        """The value's cell, or a blank while that holds no number. None if it has no cell."""
        source = series.source
        if not 0 <= index < len(series.values):
            return None
        if source.rows[index] < 0:
            self.unlinked += not math.isnan(series.values[index])
            return None
        row, column, value = int(source.rows[index]), int(source.columns[index]), float(series.values[index])
        cell = on_sheet(source.sheet_of(index), cell_name(row, column))
        raw = self._grids[source.sheet_of(index)].cell(row, column)
        is_number = isinstance(raw, int | float) and not isinstance(raw, bool)
        if is_number and math.isnan(value):  # a code for "no value", such as -99.99
            return Final(f'IF(ISNUMBER({cell}),IF({cell}={raw!r},"",{cell}),"")')
        if math.isnan(value) or (is_number and raw == value):
            return Final(f'IF(ISNUMBER({cell}),{cell},"")')
        if isinstance(raw, str) and parse_number(raw, source.decimal) == value:
            # What is retyped as text is read too; what cannot be gives an error rather than a wrong number.
            marks = f'"{source.decimal}","{"," if source.decimal == "." else "."}"'
            retyped = "NA()" if "%" in raw or not raw.isprintable() else f"_xlfn.NUMBERVALUE({cell},{marks})"
            unchanged = (
                f"{cell}={quoted(raw)}"
                if min(raw) >= " "
                else f"CLEAN({cell})=" + quoted("".join(c for c in raw if c >= " "))
            )
            return Final(f'IF(ISNUMBER({cell}),{cell},IF({unchanged},{value!r},IF({cell}="","",{retyped})))')
        self.unlinked += 1
        return None
