"""What `convert` would read with a warning, a function refuses: a cell has nowhere to show one."""

import numpy as np

from xl_deseason.core.arrays import Floats
from xl_deseason.core.errors import DataError
from xl_deseason.core.messages import Text, number, offering
from xl_deseason.core.notices import has_code
from xl_deseason.core.series import Series
from xl_deseason.functions.cells import Rows, place
from xl_deseason.reading.placeholders import clear_sentinels

# The reader's warnings about what the functions' own rules already promise.
_EXPECTED = (
    "padding-zeros",
    "missing-values",
    "skipped-periods",
    "marked-forecasts",
    "week-53",
    "numbered-rows-and-columns",
    "unlabelled-block",
    "labels-not-dates",
    "other-period",
    "undated-values",
)


def refuse_doubtful_zeros(series: Series, blanks_are_zeros: bool) -> None:
    if not (blanks_are_zeros or has_code(series.warnings, "suspect-zeros")):
        return
    zeros = np.flatnonzero(series.values == 0)
    if len(zeros):
        at = zeros[0] if blanks_are_zeros or zeros[0] == 0 else zeros[-1]
        raise DataError(_BLANK_OR_ZERO if blanks_are_zeros else _UNKNOWN_OR_ZERO, cell_of(series, int(at)))


def cell_of(series: Series, index: int) -> Text | None:
    row, column = int(series.source.rows[index]), int(series.source.columns[index])
    return place("data", row, column) if row >= 0 else None


def refuse_doubtful_reading(rows: Rows, series: Series, period: int | None) -> None:
    if warning := next((warning for warning in series.warnings if warning.code not in _EXPECTED), None):
        raise _doubt(Text("With the corner of data as A1: {warning}", warning=offering(warning, ())))
    values = series.values.copy()
    if clear_sentinels(values, str) and len(found := np.flatnonzero(np.isnan(values) & ~np.isnan(series.values))):
        mark = number(series.values[found[0]], ".10g")
        doubt = Text("{mark} may stand for an unknown value.", mark=mark)
        raise _doubt(doubt, cell_of(series, int(found[0])))
    if series.source.layout in ("row", "column"):
        if not series.time_labels and _ends_with_total(values):
            raise _doubt(_TOTAL, cell_of(series, len(values) - 1))
    elif not (series.season_labels or series.start_year):
        _refuse_doubtful_block(len(rows), len(rows[0]), series, period)


def _doubt(doubt: Text, where: Text | None = None) -> DataError:
    message = Text('{doubt} Correct the range, or add the argument "warnings=ignore".', doubt=doubt)
    return DataError(message, where)


def _ends_with_total(values: Floats) -> bool:
    if len(values) < 8 or not values[-1] > 3 * abs(values[-2]):
        return False
    return bool(values[-1] > 3 * np.nanmax(values[:-1]) and abs(np.nansum(values[:-1]) / values[-1] - 1) < 1e-6)


def _refuse_doubtful_block(height: int, width: int, series: Series, period: int | None) -> None:
    """A block read whole, as values, may have been selected with a line of labels or totals."""
    if period not in (None, height) and width % series.period and series.period % width:
        raise _doubt(
            Text(
                "The period {period} does not fit a block of {height} rows and {width} columns.",
                period=period,
                height=height,
                width=width,
            )
        )
    grid = np.zeros((height, width))
    grid[series.source.rows, series.source.columns] = np.where(np.isnan(series.values), 0, series.values)
    for block in (grid, grid.T):
        if _starts_with_labels(block) or _ends_with_margin(block) or _ends_with_margin(block[:, :-1]):
            raise _doubt(_EDGE)


def _starts_with_labels(block: Floats) -> bool:
    """Whether the first column counts years, ranks or times, which the values beside it do not follow."""
    marks, beside = block[block[:, 0] != 0, :2].T
    steps = marks[1:] - marks[:-1]
    if len(marks) < 3 or not abs(steps - steps[0]).max() < 1e-6 * abs(steps[0]):
        return False
    counts = abs(steps[0]) == 1 and (marks.min() == 1 or 1800 <= marks.min() <= 2200)
    far = abs(beside - marks).mean() > 0.2 * abs(marks).max()
    uneven = np.ptp(beside[1:] - beside[:-1]) > 1e-6 * abs(beside).max()
    return bool(far and uneven and (counts or (len(marks) >= 12 and block.shape[1] == 2)))


def _ends_with_margin(block: Floats) -> bool:
    """Whether the last column is the total or the mean of the others."""
    others, last = block[:, :-1], block[:, -1]
    present = others != 0
    totals, filled = others.sum(axis=1), present.sum(axis=1)
    if np.count_nonzero(filled > 1) < 2:
        return False
    means = totals / np.maximum(filled, 1)
    spread = (present * abs(others - means[:, None])).sum() / others.shape[1]
    return bool(abs(last - totals).sum() < 0.001 * abs(last).sum() or abs(last - means).sum() < 0.01 * spread)


_TOTAL = Text("this looks like the total of the other values.")
_EDGE = Text("An edge of data looks like years, times, season numbers, totals or means, but has no heading to say so.")
_UNKNOWN_OR_ZERO = Text(
    'this 0 may stand for an unknown value. Clear the cell, or add the argument "zeros=keep" if it is real.'
)
_BLANK_OR_ZERO = Text(
    "this 0 may be a blank cell, which xlwings Lite can send as 0. "
    'Add the argument "zeros=missing" if the zeros are blanks, or "zeros=keep" if they are real.'
)
