"""Our result sheets are not data, and neither is whatever is computed from them."""

import html
import re
from collections.abc import Collection
from dataclasses import replace

from xl_deseason.core.addresses import cell_name
from xl_deseason.core.messages import counted
from xl_deseason.core.notices import note
from xl_deseason.reading.book import Grid
from xl_deseason.workbook.dependents import dependents
from xl_deseason.workbook.formula_sites import formula_cells
from xl_deseason.workbook.marker import MARKER
from xl_deseason.workbook.package import Package


def titles_in_ods(xml: bytes) -> set[str]:
    tables = (
        table
        for table in re.split(rb"<table:table\s", xml)[1:]
        if f'table:name="{MARKER}"'.encode() in table.partition(b"</table:table>")[0]
    )
    return {
        html.unescape(named[1].decode()) for table in tables if (named := re.search(rb'table:name="([^"]*)"', table))
    }


def ranks_in_xls(content: bytes) -> set[int]:
    """From the NAME records: a sheet's number from 1, four unused bytes, a flag, then the name."""
    found = re.findall(rb"(..)\0{4}\0" + MARKER.encode(), content, re.DOTALL)
    return {int.from_bytes(number, "little") - 1 for number in found}


def ranks_in_xlsb(workbook: bytes) -> set[int]:
    """From the BrtName records: a sheet's number from 0, then the name's length and letters."""
    name = len(MARKER).to_bytes(4, "little") + MARKER.encode("utf-16-le")
    return {
        int.from_bytes(number, "little") for number in re.findall(rb"(.{4})" + re.escape(name), workbook, re.DOTALL)
    }


def without_what_follows(grids: list[Grid], package: Package, ours: Collection[str]) -> list[Grid]:
    """A forecast copied under the data by a formula would else be fitted, and refer to itself."""
    sheets = {sheet.name: formula_cells(package, sheet) for sheet in package.sheets() if sheet.name not in ours}
    formulas = {
        title: {at: formula.text for at, formula in cells.formulas.items()} for title, cells in sheets.items() if cells
    }
    derived = dependents(formulas, package.defined_names(), ours)
    return [_blanked(grid, derived[grid.name]) if derived.get(grid.name) else grid for grid in grids]


def _blanked(grid: Grid, cells: set[tuple[int, int]]) -> Grid:
    rows = [list(row) for row in grid.rows]
    for row, column in cells:
        if grid.cell(row, column) is not None:
            rows[row][column] = ""
    first = cell_name(*min(cells))
    text = counted(
        "{first} is computed from our result sheets, so it is not read as data.",
        "{count} cells, from {first} on, are computed from our result sheets, so they are not read as data.",
        len(cells),
        first=first,
    )
    notes = (*grid.notes, note("computed-from-results", text, grid.where(first)))
    return replace(grid, rows=rows, uncalculated=set(grid.uncalculated) - cells, derived=cells, notes=notes)
