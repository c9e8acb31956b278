"""Web pages and XML spreadsheets, which sites often serve under the name .xls."""

from datetime import datetime
from typing import Any

from lxml import etree

from xl_deseason.core.addresses import MAX_COLUMNS, MAX_ROWS
from xl_deseason.reading.book import MAX_CELLS, Cell, Grid, sheet_name, too_many_cells

_SPREADSHEET = "urn:schemas-microsoft-com:office:spreadsheet"
_Cells = dict[tuple[int, int], Cell]


def read_markup(text: str, name: str) -> list[Grid]:
    if _SPREADSHEET in text and "Worksheet" in text:
        parser = etree.XMLParser(encoding="utf-8", resolve_entities=False, recover=True)
        root = etree.fromstring(text.lstrip().encode(), parser)
        sheets = [] if root is None else list(root.iter(f"{{{_SPREADSHEET}}}Worksheet"))
        found = [(_attribute(sheet, "Name") or name, _worksheet(sheet)) for sheet in sheets]
    else:
        root = etree.fromstring(text.encode(), etree.HTMLParser(encoding="utf-8"))
        tables = [] if root is None else [table for table in root.iter("table") if table.find(".//table") is None]
        found = [(name, _web_table(table, name)) for table in tables]
    grids: list[Grid] = []
    for wanted, cells in found:
        grids.append(Grid(sheet_name(wanted, [grid.name for grid in grids]), _rows(cells, wanted)))
    return grids


def _attribute(element: Any, name: str) -> str:
    return element.get(f"{{{_SPREADSHEET}}}{name}") or element.get(name) or ""


def _count(element: Any, name: str, default: int) -> int:
    given = _attribute(element, name).strip()
    return min(int(given[:9]), MAX_ROWS) if given.isdecimal() else default


def _worksheet(sheet: Any) -> _Cells:
    cells: _Cells = {}
    row = 0
    for line in sheet.iter("{*}Row"):
        row, column = _count(line, "Index", row + 1), 0
        for cell in line.iter("{*}Cell"):
            column = _count(cell, "Index", column + 1)
            if (data := cell.find("{*}Data")) is not None:
                cells[max(row - 1, 0), max(column - 1, 0)] = _typed("".join(data.itertext()), _attribute(data, "Type"))
            column += _count(cell, "MergeAcross", 0)
    return cells


def _typed(text: str, kind: str) -> Cell:
    try:
        return float(text) if kind == "Number" else datetime.fromisoformat(text) if kind == "DateTime" else text
    except ValueError:
        return text


def _web_table(table: Any, name: str) -> _Cells:
    for note in table.iter("sup"):
        note.text = ""
    cells: _Cells = {}
    covered_until: dict[int, int] = {}
    for row, line in enumerate(table.iter("caption", "tr")):
        column = 0
        for cell in [line] if line.tag == "caption" else line.iter("td", "th"):
            while covered_until.get(column, 0) > row:
                column += 1
            cells[row, column] = " ".join("".join(cell.itertext()).split())
            end = column + max(_count(cell, "colspan", 1), 1)
            if end > MAX_COLUMNS:
                raise too_many_cells(name)
            covered_until.update(dict.fromkeys(range(column, end), row + _count(cell, "rowspan", 1)))
            column = end
    return cells


def _rows(cells: _Cells, name: str) -> list[list[Cell]]:
    height, width = (max(line) + 1 for line in zip(*cells, (0, 0), strict=True))
    if height * width > MAX_CELLS:
        raise too_many_cells(name)
    rows: list[list[Cell]] = [[""] * width for _ in range(height)]
    for (row, column), cell in cells.items():
        rows[row][column] = cell
    return rows
