"""Running the exercise commands, and building teachers' sheets whose blank cells know their answers."""

import contextlib
import io
import json
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import openpyxl
import pytest

from xl_deseason.cli import main


def run(*words):
    """The exit status and the JSON document of a command."""
    with contextlib.redirect_stdout(io.StringIO()) as out, contextlib.redirect_stderr(io.StringIO()):
        status = main([*map(str, words), "--json"])
    return status, json.loads(out.getvalue())


def stored(path):
    """Every stored value, by sheet and cell."""
    book = openpyxl.load_workbook(path, data_only=True)
    cells = ((sheet.title, cell) for sheet in book for row in sheet.iter_rows() for cell in row)
    return {(title, cell.coordinate): cell.value for title, cell in cells if cell.value is not None}


def assert_same_numbers(path, recalculated):
    ours, theirs = stored(path), stored(recalculated)
    numbers = {cell: value for cell, value in ours.items() if isinstance(value, int | float)}
    assert {cell: theirs.get(cell) for cell in numbers} == pytest.approx(numbers, rel=1e-8, abs=1e-7), path.name


@dataclass
class Blank:
    """A cell left empty, in which `fill` must put `value`."""

    value: object


def blank(values):
    """Cells to be filled, except where the value is NaN."""
    if np.ndim(values):
        return [blank(value) for value in values]
    return None if np.isnan(values) else Blank(float(values))


def down(*columns):
    """Rows, from columns that each start with their heading."""
    return [[column[row] if row < len(column) else None for column in columns] for row in range(max(map(len, columns)))]


def beside(left, right, gap=1):
    width = max(map(len, left)) + gap
    return [[*(one or []), *[None] * (width - len(one or [])), *(other or [])] for one, other in down(left, right)]


def write_sheets(path, sheets, dress=None):
    """Returns what `fill` must write, by sheet and cell."""
    book, expected = openpyxl.Workbook(), {}
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row, values in enumerate(rows, 1):
            for column, value in enumerate(values, 1):
                if isinstance(value, Blank):
                    expected[title, sheet.cell(row, column).coordinate] = value.value
                elif value is not None:
                    sheet.cell(row, column, value)
    if dress:
        dress(book)
    book.save(path)
    return expected


def template(folder, name, *options):
    """A blank copy and its key."""
    status, document = run("template", name, "-o", folder, "--key", *options)
    assert status == 0, document
    return Path(document["written"][0]["file"]), Path(document["written"][0]["key"])


def grade(path, *options):
    return run("grade", path, "--force", *options)[1]["submissions"][0]


def answers(key, quantity):
    """The cells that ask for a quantity, with their exact values."""
    return {cell["cell"]: cell["expected"] for cell in grade(key)["cells"] if cell["quantity"] == quantity}


def edited(source, target, cells=None, change=None, data_only=True):
    """A copy saved by openpyxl: its formulas become their values, or lose them."""
    book = openpyxl.load_workbook(source, data_only=data_only)
    for cell, value in (cells or {}).items():
        book.active[cell] = value
    if change:
        change(book.active)
    book.save(target)
    return target
