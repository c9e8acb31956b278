"""What `convert` would read with a warning, a function refuses: a cell has nowhere to show one."""

import numpy as np

from xl_deseason.core.errors import DataError
from xl_deseason.core.messages import Text, number, offering
from xl_deseason.core.notices import has_code
from xl_deseason.core.series import Series
from xl_deseason.functions.cells import Rows, place
from xl_deseason.reading.placeholders import clear_sentinels
from xl_deseason.reading.range_doubts import edge_doubt, total_doubt

# The reader's warnings about what the functions' own rules already promise.
_EXPECTED = (
    "padding-zeros",
    "missing-values",
    "skipped-periods",
    "marked-forecasts",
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
        if not series.time_labels and (total := total_doubt(values)):
            raise _doubt(total, cell_of(series, len(values) - 1))
    elif not (series.season_labels or series.start_year):
        _refuse_doubtful_block(len(rows), len(rows[0]), series, period)


def _doubt(doubt: Text, where: Text | None = None) -> DataError:
    message = Text('{doubt} Correct the range, or add the argument "warnings=ignore".', doubt=doubt)
    return DataError(message, where)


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
    if edge := edge_doubt(grid):
        raise _doubt(edge)


_UNKNOWN_OR_ZERO = Text(
    'this 0 may stand for an unknown value. Clear the cell, or add the argument "zeros=keep" if it is real.'
)
_BLANK_OR_ZERO = Text(
    "this 0 may be a blank cell, which xlwings Lite can send as 0. "
    'Add the argument "zeros=missing" if the zeros are blanks, or "zeros=keep" if they are real.'
)
