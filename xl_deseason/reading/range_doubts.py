"""Signs that a range without headings holds more than a series: a line of labels, or a total."""

from itertools import pairwise
from math import isclose

import numpy as np

from xl_deseason.core.arrays import Floats
from xl_deseason.core.messages import Text
from xl_deseason.core.notices import Notice, warning


def total_doubt(values: Floats) -> Notice | None:
    """For one row or column."""
    if len(values) < 8 or not values[-1] > 3 * abs(values[-2]):
        return None
    if not (values[-1] > 3 * np.nanmax(values[:-1]) and abs(np.nansum(values[:-1]) / values[-1] - 1) < 1e-6):
        return None
    return warning("doubtful-range", Text("The last value looks like the total of the others."))


def edge_doubt(cells: Floats) -> Notice | None:
    """For a block that is read whole, as values."""
    grid = np.nan_to_num(cells)
    for block in (grid, grid[:, ::-1], grid.T, grid.T[:, ::-1]):
        if _starts_with_labels(block) or _ends_with_margin(block) or _ends_with_margin(block[:, :-1]):
            return warning("doubtful-range", _EDGE)
    return None


def _starts_with_labels(block: Floats) -> bool:
    """Whether the first column counts years, seasons or times, which the values beside it do not follow."""
    head = [mark for mark in block[:6, 0].tolist() if mark]
    if (
        len(head) > 3
        and sum(abs(a - b) > 1 for a, b in pairwise(head)) > 2
        and not isclose(head[0] + head[2], 2 * head[1])
    ):
        return False  # as most blocks do, quickly
    marks, beside = block[block[:, 0] != 0, :2].T
    if len(marks) < 3:
        return False
    steps = marks[1:] - marks[:-1]
    if abs(steps - steps[0]).max() < 1e-6 * abs(steps[0]):
        is_rank = marks.min() == 1 or 1800 <= marks.min() <= 2200
        is_short_year = len(marks) >= 4 and marks[0] % 1 == 0 and 0 < marks.min() < marks.max() < 100
        counts = abs(steps[0]) == 1 and (is_rank or (is_short_year and abs(block[:, 1:]).mean() > 3 * marks.max()))
        counts |= len(marks) >= 12 and block.shape[1] == 2
    else:
        counts = len(marks) >= 8 and (_repeats_years(marks, steps) or _cycles(marks))
    if not counts:
        return False
    far = abs(beside - marks).mean() > 0.2 * abs(marks).max()
    return bool(far and np.ptp(beside[1:] - beside[:-1]) > 1e-6 * abs(beside).max())


def _repeats_years(marks: Floats, steps: Floats) -> bool:
    """2020, 2020, 2020, 2020, 2021…"""
    changes = np.flatnonzero(steps)
    if not len(changes) or marks[0] % 1 or abs(steps[changes].sum()) != len(changes) or abs(steps).max() != 1:
        return False
    return bool(1800 <= marks.min() <= 2200) or (len(changes) > 1 and len(set(np.diff(changes).tolist())) == 1)


def _cycles(marks: Floats) -> bool:
    """1, 2, 3, 4, 1…"""
    period = marks.max()
    return 2 <= period < len(marks) and bool((marks == (marks[0] - 1 + np.arange(len(marks))) % period + 1).all())


def _ends_with_margin(block: Floats) -> bool:
    """Whether the last column is the total or the mean of the others."""
    if block.shape[1] < 3 or not any(map(_may_end_with_margin, block[len(block) // 3 :][:2].tolist())):
        return False
    others, last = block[:, :-1], block[:, -1]
    present = others != 0
    totals, filled = others.sum(axis=1), present.sum(axis=1)
    if np.count_nonzero(filled > 1) < 2:
        return False
    means = totals / np.maximum(filled, 1)
    spread = (present * abs(others - means[:, None])).sum() / others.shape[1]
    return bool(abs(last - totals).sum() < 0.001 * abs(last).sum() or abs(last - means).sum() < 0.01 * spread)


def _may_end_with_margin(row: list[float]) -> bool:
    """A quick look, which spares most blocks the whole test."""
    others = [value for value in row[:-1] if value] or [0]
    total, slack = sum(others), 0.02 * (max(others) - min(others))
    return isclose(row[-1], total, rel_tol=0.02) or abs(row[-1] - total / len(others)) <= slack


_EDGE = Text("An edge of data looks like years, times, season numbers, totals or means, but has no heading to say so.")
