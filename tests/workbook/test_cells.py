"""Editing the cells of an existing sheet."""

import re

import openpyxl
import pytest
import xlsxwriter

from tests.tools import audit_findings, rewrite
from xl_deseason.workbook.cells import SheetCells, recalculate_on_opening
from xl_deseason.workbook.package import Package


@pytest.fixture
def path(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "in.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row("A1", [1, "text", 3])
        sheet.write_blank("A2", None, book.add_format({"bold": True, "num_format": "0.0"}))
        sheet.write_blank("B2", None, book.add_format({"num_format": "@"}))
        sheet.write_array_formula("A5:A6", "{=A1:A2}")
        sheet.merge_range("C5:D5", "", book.add_format({"italic": True}))
        sheet.set_column("F:F", 9, book.add_format({"italic": True}))
    return tmp_path / "in.xlsx"


def open_cells(path):
    package = Package(path)
    return package, SheetCells(package, package.sheets()[0].part)


def test_only_empty_visible_cells_are_free(path):
    _, cells = open_cells(path)
    assert [cells.is_free(*at) for at in ((0, 0), (0, 1), (5, 0), (4, 3))] == [False] * 4
    assert [cells.is_free(*at) for at in ((1, 0), (4, 2), (9, 9))] == [True] * 3


def test_written_cells_keep_their_look(path, tmp_path):
    package, cells = open_cells(path)
    for row, column in ((1, 0), (1, 1), (2, 5), (2, 1), (20, 0)):
        cells.write(row, column, 0.5, "A1/2", "0.00")
    cells.paint(1, 0, "C6EFCE")
    recalculate_on_opening(package)
    package.save(output := tmp_path / "out.xlsx")
    sheet = openpyxl.load_workbook(output, data_only=True).active
    assert [sheet[cell].value for cell in ("A2", "B2", "F3", "B3", "A21")] == [0.5] * 5
    assert (sheet["A2"].number_format, sheet["A2"].font.b, sheet["A2"].fill.fgColor.rgb) == ("0.0", True, "FFC6EFCE")
    assert (sheet["B2"].number_format, sheet["F3"].font.i) == ("0.00", True)
    assert openpyxl.load_workbook(output).active["F3"].value == "=A1/2"
    assert audit_findings(output) <= audit_findings(path)


def test_cells_without_addresses_stay_where_they_were(path, tmp_path):
    bare = rewrite(path, tmp_path / "bare.xlsx", lambda _, content: re.sub(rb' r="[ABC]?1"', b"", content))
    package, cells = open_cells(bare)
    cells.write(0, 4, 5, None)
    package.save(bare)
    assert [cell.value for cell in openpyxl.load_workbook(bare).active[1]][:5] == [1, "text", 3, None, 5]
