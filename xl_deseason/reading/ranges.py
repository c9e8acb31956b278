"""The one series in a range that a worksheet function receives."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date

import numpy as np

from xl_deseason.addresses import range_name
from xl_deseason.errors import DataError
from xl_deseason.methods.period import detect_period
from xl_deseason.reading.book import Cell
from xl_deseason.reading.numbers import parse_number
from xl_deseason.series import Layout, Series, Source
from xl_deseason.text import Text, fold


def read_range(rows: Sequence[Sequence[Cell]], period: int | None = None) -> Series:
    """A bare block, one row or column (`period=1` skips detection), or a table with its headers."""
    width = max(map(len, rows), default=0)
    cells = np.full((len(rows), width), np.nan)
    for r, row in enumerate(rows):
        cells[r, : len(row)] = [np.nan if (value := parse_number(raw, ".")) is None else value for raw in row]
    if np.isnan(cells).all():
        raise DataError(Text("The range holds no numbers.", "La plage ne contient aucun nombre."))
    top = int(any(isinstance(raw, str) and raw and np.isnan(cells[0, c]) for c, raw in enumerate(rows[0])))
    left = int(width > 1 and (top or isinstance(rows[0][0], date)))
    margin = ("x", "moy", "tot", "mea")
    down = [r for r in range(top, len(rows)) if rows[r] and not fold(str(rows[r][0])).startswith(margin)]
    across = [c for c in range(left, width) if not fold(str(rows[0][c])).startswith(margin) or width < 3]
    at_rows, at_columns = np.meshgrid(down, across, indexing="ij")
    layout: Layout = "column" if len(across) == 1 else "row" if len(down) == 1 else "years-down"
    if layout == "years-down" and period == len(down) != len(across):
        at_rows, at_columns, layout = at_rows.T, at_columns.T, "years-across"
    values = cells[at_rows, at_columns].ravel()
    first, last = map(int, np.flatnonzero(~np.isnan(values))[[0, -1]])
    kept = slice(first, last + 1)
    period = int(period or (detect_period(values).period if layout in ("column", "row") else at_rows.shape[1]))
    whole = range_name(0, 0, len(rows) - 1, width - 1)
    source = Source("", "", whole, layout, at_rows.ravel()[kept], at_columns.ravel()[kept])
    if not top or layout != "years-down":
        return Series("", values[kept], period, source, start_season=first % period + 1)
    years = tuple(int(np.nan_to_num(cells[r, 0], nan=r)) for r in down[first // period : last // period + 1])
    seasons = tuple(str(rows[0][c]) for c in across)
    return Series("", values[kept], period, source, years[0], first % period + 1, 1, seasons, years)
