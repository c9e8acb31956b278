"""What `convert` would read with a warning, a function refuses: a cell has nowhere to show one."""

from __future__ import annotations

import numpy as np

from xl_deseason.errors import DataError
from xl_deseason.functions.cells import Rows, place
from xl_deseason.methods.sample import Floats
from xl_deseason.series import Series
from xl_deseason.text import Text

_SUSPECT_ZEROS = "--zeros missing"  # the remedy that the reader's warning offers


def refuse_doubtful_zeros(series: Series, blanks_are_zeros: bool) -> None:
    if not (blanks_are_zeros or any(_SUSPECT_ZEROS in warning for warning in series.warnings)):
        return
    zeros = np.flatnonzero(series.values == 0)
    if len(zeros):
        at = zeros[0] if blanks_are_zeros or zeros[0] == 0 else zeros[-1]
        where = place("data", int(series.source.rows[at]), int(series.source.columns[at]))
        raise DataError(_BLANK_OR_ZERO if blanks_are_zeros else _UNKNOWN_OR_ZERO, where)


def refuse_doubtful_block(rows: Rows, series: Series, period: int | None) -> None:
    """A block read whole, as values, may have been selected with a line of labels or totals."""
    source, height, width = series.source, len(rows), len(rows[0])
    if min(height, width) == 1 or source.layout in ("row", "column") or series.season_labels or series.start_year:
        return
    if period not in (None, height) and width % series.period and series.period % width:
        raise DataError(
            Text(
                f"The period {period} does not fit a block of {height} rows and {width} columns. "
                "Select the values alone, or the table with its headings.",
                f"La période {period} ne convient pas à un bloc de {height} lignes et {width} colonnes. "
                "Sélectionnez les valeurs seules, ou le tableau avec ses en-têtes.",
            )
        )
    grid = np.zeros((height, width))
    grid[source.rows, source.columns] = np.nan_to_num(series.values)
    for block in (grid, grid.T):
        if _starts_with_labels(block) or _ends_with_margin(block) or _ends_with_margin(block[:, :-1]):
            raise DataError(_EDGE)


def _starts_with_labels(block: Floats) -> bool:
    """Whether the first column counts years or ranks, far from the values beside it."""
    marks, beside = block[block[:, 0] != 0, :2].T
    if len(marks) < 3 or not (abs(marks[1:] - marks[:-1]) == 1).all():
        return False
    counts = marks.min() == 1 or (marks.min() >= 1800 and marks.max() <= 2200 and marks[0] % 1 == 0)
    return bool(counts and np.ptp(beside - marks) > 1e-6 and abs(beside - marks).mean() > 0.2 * marks.max())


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


_EDGE = Text(
    "An edge of data looks like years, season numbers, totals or means. Select the values alone, or the table with "
    "all its headings.",
    "Un bord de data ressemble à des années, des numéros de saison, des totaux ou des moyennes. Sélectionnez les "
    "valeurs seules, ou le tableau avec tous ses en-têtes.",
)
_UNKNOWN_OR_ZERO = Text(
    'this 0 may stand for an unknown value. Clear the cell, or add the argument "zeros=keep" if it is real.',
    'ce 0 signifie peut-être « inconnu ». Videz la cellule, ou ajoutez l’argument "zeros=keep" s’il est réel.',
)
_BLANK_OR_ZERO = Text(
    'this 0 may be a blank cell, which xlwings Lite can send as 0. Add the argument "zeros=missing" if the zeros are '
    'blanks, or "zeros=keep" if they are real.',
    "ce 0 est peut-être une cellule vide, que xlwings Lite peut transmettre comme 0. Ajoutez l’argument "
    '"zeros=missing" si les zéros sont des cellules vides, ou "zeros=keep" s’ils sont réels.',
)
