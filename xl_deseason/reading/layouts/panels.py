"""Tables whose dates repeat once for each region or product."""

from collections.abc import Hashable, Sequence

import numpy as np

from xl_deseason.core.arrays import Integers
from xl_deseason.core.words import fold
from xl_deseason.reading.area import BLANK, Area, written
from xl_deseason.reading.layouts.frames import Frame
from xl_deseason.reading.time.axis import Axis
from xl_deseason.reading.vocabulary import is_flag, is_key

Members = dict[str, Integers]  # the positions of each member's cells


def row_members(axis: Axis, frame: Frame) -> tuple[Members, list[int]]:
    """The members of a panel and the columns that name them; one nameless member if the table is no panel."""
    area, rows = axis.area, axis.rows
    if axis.timeline.distinct == len(rows):
        return {"": np.arange(len(rows))}, []
    coded = [column for column in frame.values[:-1][:6] if _is_code(axis, column)]
    columns = frame.texts[:12] + coded
    keys = [key_texts(area, rows, column) for column in columns]
    for at, column in enumerate(columns):
        if column in coded and (heading := area.heading(axis.top, column)):
            keys[at] = [f"{heading} {key}" for key in keys[at]]
    members, used = split(axis.timeline.steps, keys, smallest=3)
    if used and 4 * axis.timeline.distinct > 3 * len(rows) and not are_dense([*members.values()], axis.timeline.steps):
        return {"": np.arange(len(rows))}, []  # a few dates stand twice, and a remark happens to tell them apart
    return members, [columns[at] for at in used]


def are_dense(members: list[Integers], ranks: Integers) -> bool:
    """Whether most rows belong to members that have a value at most of their dates, and enough of them."""
    enough = min(14, 0.8 * (int(np.ptp(ranks)) + 1))
    full = (rows for rows in members if len(rows) >= max(enough, 0.7 * np.ptp(ranks[rows])))
    return 2 * sum(map(len, full)) > len(ranks)


def _is_code(axis: Axis, column: int) -> bool:
    numbers = axis.area.numbers[axis.rows, column]
    numbers = numbers[~np.isnan(numbers)]
    heading = axis.area.heading(axis.top, column)
    named = is_key(heading) or is_flag(heading) or column < axis.column
    share = len(np.unique(numbers)) * axis.timeline.distinct / len(axis.rows)
    return not (numbers % 1).any() and (
        named or (share <= 1.5 and len(numbers) == len(axis.rows) and not _seasons(axis))
    )


def _seasons(axis: Axis) -> bool:
    return axis.timeline.years == "unknown" and not axis.timeline.labels


def key_texts(area: Area, rows: Integers, column: int) -> list[str]:
    """A column's texts, each repeated down the blanks under it."""
    cells = area.cells[rows, column].tolist()
    spellings: dict[str, str] = {}  # "Nord", "NORD" and "nord " are one member
    texts = {cell: spellings.setdefault(fold(written(cell)), written(cell)) for cell in dict.fromkeys(cells)}
    last = ""
    blank = (area.kinds[rows, column] == BLANK).tolist()
    return [last := last if is_blank else texts[cell] for cell, is_blank in zip(cells, blank, strict=True)]


def split(steps: Integers, keys: Sequence[Sequence[str]], smallest: int) -> tuple[Members, list[int]]:
    """Group by as few of `keys` as leave no step twice in a group, and say which they were."""
    codes = [_codes(key) for key in keys]
    group = np.zeros(len(steps), np.int64)
    at_first = repeats = _repeats(steps, group)
    used: list[int] = []
    while repeats:
        tried = {at: np.unique(group * len(steps) + code, return_inverse=True)[1] for at, code in enumerate(codes)}
        left = {at: _repeats(steps, one) for at, one in tried.items() if (one.max() + 1) * smallest <= len(steps)}
        # Of a code and a name that do equally well, the name reads better.
        best = min(
            left, key=lambda at: (left[at], tried[at].max(), _is_coded(keys[at][-1]), -len(keys[at][-1])), default=None
        )
        if best is None or left[best] > 0.9 * repeats:
            break
        group, repeats = tried[best], left[best]
        used.append(best)
    # A status that tells two or three revised figures from the first ones does not make a panel.
    if not used or 5 * repeats > at_first or 10 * at_first < len(steps) or at_first < smallest:
        return {"": np.arange(len(steps))}, []
    order = group.argsort(kind="stable")
    positions = sorted(np.split(order, np.flatnonzero(np.diff(group[order])) + 1), key=lambda at: at[0])
    named = {" – ".join(filter(None, (keys[key][at[0]] for key in sorted(used)))): at for at in positions}
    return named, used


def _is_coded(text: str) -> bool:
    return any(map(str.isdigit, text))


def _codes(key: Sequence[Hashable]) -> Integers:
    known: dict[Hashable, int] = {}
    return np.array([known.setdefault(text, len(known)) for text in key], dtype=np.int64)


def _repeats(steps: Integers, group: Integers) -> int:
    return len(steps) - len(np.unique((steps - steps.min()) * (group.max() + 1) + group))
