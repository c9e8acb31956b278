"""Small tables and books for the reading tests, and what it means to read one right."""

from datetime import date
from pathlib import Path

import numpy as np
import pytest
from openpyxl import Workbook

from tests.reading.samples import FRENCH, MONTHLY
from xl_deseason.core.messages import say
from xl_deseason.core.options.reading import ReadOptions
from xl_deseason.reading import Book, Grid, find_series, parse_number, read_book


def months(count=36, year=2019, month=1):
    return [date(year + (month - 1 + n) // 12, (month - 1 + n) % 12 + 1, 1) for n in range(count)]


def years_down(values, seasons, years=(2019, 2020, 2021), corner="Année"):
    period = len(seasons)
    return [[corner, *seasons], *([year, *values[n * period : (n + 1) * period]] for n, year in enumerate(years))]


def columns(*lines, header=None):
    return [*([list(header)] if header else []), *map(list, zip(*lines, strict=True))]


def turned(rows):
    width = max(map(len, rows))
    return [[row[at] if at < len(row) else None for row in rows] for at in range(width)]


def dated(labels, values=MONTHLY):
    return columns(labels, values, header=["Période", "Ventes"])


GRID = years_down(MONTHLY, FRENCH)
either_way = pytest.mark.parametrize("turn", [list, turned], ids=["down", "across"])


def shifted(rows, down=0, right=0):
    return [*([] for _ in range(down)), *([*[None] * right, *row] for row in rows)]


def beside(left, right, gap=1):
    width = max(map(len, left)) + gap
    padded = [[*row, *[None] * (width - len(row))] for row in left + [[]] * (len(right) - len(left))]
    return [row + (right[at] if at < len(right) else []) for at, row in enumerate(padded)]


def find(sheets, **options):
    """Search cells held in memory; every series found must point to the cells that hold its values."""
    sheets = sheets if isinstance(sheets, dict) else {"Feuil1": sheets}
    return checked(Book(Path("book.xlsx"), True, [Grid(name, rows) for name, rows in sheets.items()]), options)


def find_in(path, **options):
    return checked(read_book(path, ReadOptions(**options)), options)


def checked(book, options):
    found = find_series(book, ReadOptions(**options))
    grids = {grid.name: grid for grid in book.grids}
    for series in found.series:
        source = series.source
        assert len(source.rows) == len(source.columns) == len(series.values)
        assert len(series.time_labels) in (0, len(series.values))
        assert len(series.season_labels) in (0, series.period)
        for at in np.flatnonzero(~np.isnan(series.values) & ((source.rows >= 0) | (not source.combined))):
            cell = grids[source.sheet_of(at)].cell(source.rows[at], source.columns[at])
            assert parse_number(cell, source.decimal) == series.values[at]
    return found


def only(found):
    assert not found.errors, [str(error) for error in found.errors]
    assert len(found.series) == 1, [(series.name, series.source.range) for series in found.series]
    return found.series[0]


def assert_read(series, values, period, year=2019, season=1):
    assert (series.period, series.start_year, series.start_season) == (period, year, season)
    np.testing.assert_allclose(series.values, np.array(values, dtype=float), rtol=1e-12)


def said(series):
    """The warnings as the command shows them."""
    return " ".join(say(warning, "en") for warning in series.warnings)


def save_xlsx(path, sheets):
    workbook = Workbook()
    workbook.remove(workbook.active)
    for name, rows in (sheets if isinstance(sheets, dict) else {"Feuil1": sheets}).items():
        sheet = workbook.create_sheet(name)
        for row in rows:
            sheet.append(row)
    workbook.save(path)
    return path
