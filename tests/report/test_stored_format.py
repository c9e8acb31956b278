"""format-1.xlsx is a result workbook of format version 1. Never write it again: every release must open it."""

import shutil
from pathlib import Path

import openpyxl

import xl_deseason as xd
from tests.books import stored


def test_a_version_1_workbook_is_read_and_its_sheets_replaced(tmp_path):
    book = shutil.copy(Path(__file__).with_name("format-1.xlsx"), tmp_path)
    before = stored(book)
    (series,) = xd.convert(book, in_place=True).series
    assert series.values.tolist() == [24, 25, 29, 24, 24, 27, 30, 26, 27, 29, 32, 29]
    after = stored(book)
    shown = [sheet.title for sheet in openpyxl.load_workbook(book) if sheet.sheet_state == "visible"]
    assert (shown, after["Ventes"]) == (list(before), before["Ventes"])
    assert [cells for title, cells in after.items() if title not in shown] == list(before.values())[1:]
