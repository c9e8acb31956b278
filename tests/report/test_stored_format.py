"""format-N.xlsx is a result workbook of format version N. Never write one again: every release must open it."""

import shutil
from pathlib import Path

import openpyxl
import pytest

import xl_deseason as xd
from tests.books import stored
from xl_deseason.workbook.calculation import calculate
from xl_deseason.workbook.package import Package


def test_a_version_1_workbook_is_read_and_its_sheets_replaced(tmp_path):
    book = shutil.copy(Path(__file__).with_name("format-1.xlsx"), tmp_path)
    before = stored(book)
    (series,) = xd.convert(book, in_place=True).series
    assert series.values.tolist() == [24, 25, 29, 24, 24, 27, 30, 26, 27, 29, 32, 29]
    after = stored(book)
    shown = [sheet.title for sheet in openpyxl.load_workbook(book) if sheet.sheet_state == "visible"]
    assert (shown, after["Ventes"]) == (["Ventes", "Synthèse", *list(before)[1:]], before["Ventes"])
    assert [cells for title, cells in after.items() if title not in shown] == list(before.values())[1:]


def test_a_version_2_workbook_is_updated_with_its_settings_and_references(tmp_path):
    path = shutil.copy(Path(__file__).with_name("format-2.xlsx"), tmp_path / "a.xlsx")
    values = [24, 25, 29, 24, 24, 27, 30, 26, 27, 29, 32, 29]
    old, new = (xd.fit(series, 4, "moving-average").forecast().mean for series in (values, [*values, 30]))
    book = openpyxl.load_workbook(path)
    book.create_sheet("Budget").append(["=Prévisions!B5", "=Prévisions!C5"])
    book["Ventes"].append([4, 30])
    book.save(path)
    assert xd.update(path).results[0].method == "moving-average"
    found = calculate(Package(path), [("Budget", (0, 0)), ("Budget", (0, 1))])
    assert list(found.values()) == pytest.approx([old[0], new[0]])
