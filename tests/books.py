"""Small workbooks and series for tests."""

import re
import zipfile
from datetime import date

import numpy as np
import openpyxl

from tests.tools import rewrite

MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"]
SMALL = [["Year", "Q1", "Q2", "Q3", "Q4"], [2002, 4, 8, 14, 19], [2003, 3, 7, 23, 25], [2004, 11, 13, 22, 24]]
RESULT_SHEETS = ["Summary", "Coefficients", "CVS", "Forecast", "Diagnostics"]


def seasonal_series(seed, count, period, start_season=1, gaps=0):
    """Positive, trending and seasonal, with `gaps` values missing inside."""
    random = np.random.default_rng(seed)
    t, pattern = np.arange(count), random.uniform(0.75, 1.25, period)
    values = (200 + 1.5 * t) * pattern[(t + start_season - 1) % period] * random.lognormal(0, 0.03, count)
    values[random.choice(np.arange(2, count - 2), gaps, replace=False)] = np.nan
    return values.round(2)


def cells(values):
    return [None if np.isnan(value) else float(value) for value in values]


def grid_rows(values, seasons, lead=0, first_year=2010):
    padded = [None] * lead + cells(values)
    rows = [padded[start : start + len(seasons)] for start in range(0, len(padded), len(seasons))]
    return [
        ["Year", *seasons],
        *([first_year + n, *row, *[None] * (len(seasons) - len(row))] for n, row in enumerate(rows)),
    ]


def monthly_rows(columns, first_month=1):
    months = (divmod(first_month - 1 + n, 12) for n in range(len(next(iter(columns.values())))))
    dates = [date(2015 + year, month + 1, 1) for year, month in months]
    return [["Date", *columns], *map(list, zip(dates, *map(cells, columns.values()), strict=True))]


def write_book(path, rows=SMALL, title="Data", **more_sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, content in {title: rows, **more_sheets}.items():
        sheet = book.create_sheet(name)
        for row in content:
            sheet.append(row)
        for row in sheet.iter_rows():
            for cell in row:
                cell.data_type = "s" if cell.data_type == "f" else cell.data_type
    book.save(path)
    return path


def with_first_sheet_of(edited, converted, target):
    """A converted workbook whose user has since retyped its data. Their text must be unchanged."""
    part = "xl/worksheets/sheet1.xml"
    with zipfile.ZipFile(edited) as archive:
        sheet = archive.read(part)
    return rewrite(converted, target, lambda name, content: sheet if name == part else content)


def stored(path):
    """Every sheet's stored values, by address."""
    book = openpyxl.load_workbook(path, data_only=True)
    return {
        sheet.title: {
            cell.coordinate: cell.value for row in sheet.iter_rows() for cell in row if cell.value not in (None, "")
        }
        for sheet in book
    }


def text_of(path, sheet):
    return "\n".join(value for value in stored(path)[sheet].values() if isinstance(value, str))


def formula_count(path):
    with zipfile.ZipFile(path) as archive:
        return sum(len(re.findall(b"<f>", archive.read(name))) for name in archive.namelist() if "worksheets/" in name)


def column_under(path, sheet, header):
    """The values below the first cell that reads `header`, NaN for blanks."""
    rows = list(openpyxl.load_workbook(path, data_only=True)[sheet].iter_rows(values_only=True))
    top, column = next((n, row.index(header)) for n, row in enumerate(rows) if header in row)
    return np.array([row[column] if isinstance(row[column], int | float) else np.nan for row in rows[top + 1 :]])
