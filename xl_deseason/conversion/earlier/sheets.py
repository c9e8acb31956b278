"""A result sheet as it is found: what its cells meant, which are still ours, and what the user added."""

import re
from collections.abc import Collection, Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from xl_deseason.reading.book import Grid
from xl_deseason.reading.formats.spreadsheets import read_sheets
from xl_deseason.report.build import SUMMARY
from xl_deseason.report.quantities import ALERT
from xl_deseason.report.record import TABLES, Record, Table, extent_of, line_prints, record_of
from xl_deseason.workbook import fingerprints, palette
from xl_deseason.workbook.calculation import calculate
from xl_deseason.workbook.cells import Position, SheetCells
from xl_deseason.workbook.fingerprints import SheetPrints
from xl_deseason.workbook.formula_sites import formula_cells
from xl_deseason.workbook.marker import PREFIX, Marker, marked_sheets
from xl_deseason.workbook.package import Package, SheetEntry
from xl_deseason.workbook.references import sole_reference
from xl_deseason.workbook.sheet import Meaning, Region

_NEVER_OURS = re.compile(
    rb"<(\w+:)?(conditionalFormatting|dataValidation|hyperlink|sparkline|legacyDrawing|tablePart)\b"
)
_UNSTYLED_CONTENT = re.compile(rb'<(\w+:)?c (?![^>]*\bs="[1-9])[^>]*(?<!/)>\s*<(\w+:)?(f|v|is)\b')


class EarlierResults:
    """Every result sheet of a workbook, by title. Their values are read only when they are needed."""

    def __init__(self, path: Path, package: Package) -> None:
        self.path, self.package = path, package
        markers = marked_sheets(package)
        self.sheets = {
            entry.name: EarlierSheet(self, entry, markers[entry.name])
            for entry in package.sheets()
            if entry.name in markers and entry.part in package
        }

    @cached_property
    def grids(self) -> dict[str, Grid]:
        return {grid.name: grid for grid in read_sheets(self.path, self.sheets)}

    @cached_property
    def calculated(self) -> Mapping[tuple[str, Position], Any]:
        """The results of formulas that have none stored, as after a script has saved the workbook."""
        waiting = [(title, position) for title, grid in self.grids.items() for position in grid.uncalculated]
        known = calculate(Package(self.path), waiting) if waiting else {}
        return {cell: value for cell, value in known.items() if not str(value).startswith("#")}


class EarlierSheet:
    def __init__(self, results: EarlierResults, entry: SheetEntry, marker: Marker) -> None:
        self._results, self._package = results, results.package
        self.entry, self.title, self.marker = entry, entry.name, marker
        self.is_current = marker.title == entry.name
        self.is_kept = not marker.title  # by an earlier run, under a new title

    @cached_property
    def record(self) -> Record | None:
        return record_of(self.marker)

    @property
    def is_summary(self) -> bool:
        return self.record is not None and self.record.kind == SUMMARY

    @cached_property
    def cells(self) -> SheetCells | None:
        return formula_cells(self._package, self.entry)

    @cached_property
    def formulas(self) -> dict[Position, str]:
        return self.cells.written_formulas() if self.cells else {}

    @property
    def grid(self) -> Grid:
        return self._results.grids.get(self.title) or Grid(self.title, [])

    @cached_property
    def extent(self) -> Position:
        return len(self.grid.rows), max(map(len, self.grid.rows), default=0)

    def value(self, position: Position) -> Any:
        """The value it had: "" for a blank, and None if it cannot be known."""
        if position in self.grid.uncalculated:
            known = self._results.calculated
            return (
                ("" if (value := known[self.title, position]) is None else value)
                if (self.title, position) in known
                else None
            )
        return "" if (value := self.grid.cell(*position)) is None else value

    @cached_property
    def alerts(self) -> list[Position]:
        return [region.area[:2] for region, _ in self.tables if region.meanings[0].quantity == ALERT]

    @cached_property
    def can_be_frozen(self) -> bool:
        """Whether we know which formulas are ours, and what each gives."""
        return self.record is not None and all(
            self.value(at) is not None for at in self.formulas if at not in self.alerts and self.is_our_formula(at)
        )

    @cached_property
    def tables(self) -> list[tuple[Region, Table | None]]:
        """Where each table now stands. One that has lost or gained a row or column no longer has a known meaning."""
        written, found = self.record.tables if self.record else (), self.marker.areas(TABLES)
        tables: list[tuple[Region, Table | None]] = []
        for table, reference in zip(written, found, strict=True) if len(written) == len(found) else ():
            if reference:
                top, left, bottom, right = area = reference.area
                is_whole = (bottom - top + 1, right - left + 1) == (table.height, table.width)
                tables.append((Region(area, table.down, list(table.meanings)), table if is_whole else None))
        return tables

    @cached_property
    def _prints(self) -> SheetPrints:
        return SheetPrints.as_found(
            self.grid.rows, self.formulas, extent_of([region.area for region, _ in self.tables])
        )

    @cached_property
    def _unchanged(self) -> dict[int, Any]:
        """By table and line: whether each cell, or the whole line, is as we wrote it."""
        return {
            rank: np.equal(line_prints(self._prints.within(region.area), region.down), table.prints)
            for rank, (region, table) in enumerate(self.tables)
            if table
        }

    def meaning_at(self, position: Position) -> tuple[Meaning, int] | None:
        """The line of one of our cells and its place along it; None for a cell that the user typed over."""
        for rank, (region, table) in enumerate(self.tables):
            if table and (place := region.place(position)):
                line, index = place
                unchanged = self._unchanged[rank][line]
                is_ours = unchanged[index] if unchanged.ndim else unchanged or self._looks_like_ours(position)
                return (region.meanings[line], index) if is_ours or self.is_our_link(position) else None
        return None

    def _looks_like_ours(self, position: Position) -> bool:
        formula = self.formulas.get(position)
        return bool(self.record and formula and fingerprints.of_formula(formula) in self.record.formulas)

    def is_our_link(self, position: Position) -> bool:
        """On a renamed sheet, an earlier run has replaced formulas with links to the current results."""
        link = None if self.is_current else sole_reference(self.formulas.get(position, ""))
        return bool(link and link.sheets and link.sheets[0] in self._results.sheets)

    def is_our_formula(self, position: Position) -> bool:
        if not self.record:
            return False
        for region, table in self.tables:
            if region.place(position):
                return self.meaning_at(position) is not None if table else self._looks_like_ours(position)
        return fingerprints.of_formula(self.formulas[position]) in self.record.loose_formulas

    @cached_property
    def is_edited(self) -> bool:
        """Whether the user typed or drew on it. Without a record, only what stands outside our cells can be seen."""
        content = self._package.read(self.entry.part)
        if _NEVER_OURS.search(content.rpartition(b"sheetData")[2]) or self._has_names() or self._has_drawings():
            return True
        if not self.record:
            return bool(_UNSTYLED_CONTENT.search(content))
        return self._prints.total != self.record.content or not all(lines.all() for lines in self._unchanged.values())

    def _has_names(self) -> bool:
        local: Collection[str] = [name.name for name in self._package.defined_names() if name.sheet == self.title]
        return any(not name.startswith((PREFIX, "_xlnm.")) for name in local)

    def _has_drawings(self) -> bool:
        """Anything but our charts, which are known by the colour of their gridlines."""
        package = self._package
        for link in package.relationships(self.entry.part):
            if link.kind == "drawing" and link.part in package:
                charts = [other.part for other in package.relationships(link.part) if other.kind == "chart"]
                ours = [
                    part
                    for part in charts
                    if part in package and palette.GRIDLINE.encode() in package.read(part).upper()
                ]
                if len(package.xml(link.part)) > len(ours):
                    return True
            elif link.kind not in ("drawing", "printerSettings"):
                return True
        return False
