"""What runs along an axis: its columns of values and of words, and the rows that its labels missed."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from xl_deseason.reading.area import BLANK, DATE, MISSING, NUMBER, TEXT, UNCALCULATED
from xl_deseason.reading.book import Caution
from xl_deseason.reading.labels import readings
from xl_deseason.reading.names import Locales, resembles_month
from xl_deseason.reading.time.axis import CYCLES, Axis, Role
from xl_deseason.reading.time.seasons import placed_by_position
from xl_deseason.reading.vocabulary import is_forecast, is_margin, tokens

_WIDEST_SPACER = 3


@dataclass
class Frame:
    values: list[int] = field(default_factory=list)
    texts: list[int] = field(default_factory=list)
    empty: list[int] = field(default_factory=list)  # headed, but with no value yet
    labels: set[int] = field(default_factory=set)  # those of `values` that count time


def frame_of(axis: Axis, rival_in: Callable[[int], Axis | None], taken: NDArray[np.bool_]) -> Frame:
    """`rival_in` gives any other axis in a column; `taken` marks the columns that another table holds."""
    kinds = axis.area.kinds[axis.rows]
    walk = _Walk(
        axis,
        numbers=(kinds >= UNCALCULATED).sum(axis=0).tolist(),
        words=((kinds == TEXT) | (kinds == DATE)).sum(axis=0).tolist(),
        marks=(kinds == MISSING).any(axis=0).tolist(),
        headed=list(np.logical_or.reduce(axis.area.kinds[max(axis.top - 3, 0) : axis.top])),
        taken=taken.tolist(),
        rival_in=rival_in,
    )
    frame, _ = walk.along(range(axis.column + 1, axis.area.width))
    left, met_rival = walk.along(range(axis.column - 1, -1, -1), spacers=0)
    frame.texts[:0] = left.texts[::-1]
    if not met_rival and (axis.role != Role.COUNTER or not frame.values):
        frame.values[:0] = left.values[::-1]
        frame.labels |= left.labels
    return frame


@dataclass
class _Walk:
    axis: Axis
    numbers: list[int]
    words: list[int]
    marks: list[bool]
    headed: list[bool]
    taken: list[bool]
    rival_in: Callable[[int], Axis | None]

    def along(self, columns: Iterable[int], spacers: int = _WIDEST_SPACER) -> tuple[Frame, bool]:
        """The table's columns in one direction, and whether another table's axis ended them."""
        frame, blanks, apart = Frame(), 0, False
        for column in columns:
            numbers, words = self.numbers[column], self.words[column]
            if self.taken[column]:
                break
            if column in self.axis.others:
                continue
            if not numbers and not words:
                if self.headed[column] or self.marks[column]:
                    frame.empty.append(column)
                elif (blanks := blanks + 1) > spacers:
                    break
                apart = apart or not self.marks[column]
                continue
            rival = self.rival_in(column)
            if rival and self._starts_table(rival, bool(frame.values), apart):
                return frame, True
            if self._holds_words(column, rival):
                if blanks and frame.values:
                    break
                frame.texts.append(column)
            elif not blanks or self.headed[column] or numbers >= 0.8 * len(self.axis.rows):
                frame.values.append(column)
                if rival:
                    frame.labels.add(column)
            blanks, apart = 0, False
        return frame, False

    def _holds_words(self, column: int, rival: Axis | None) -> bool:
        """False for numbers among many copies of one unknown mark, such as "closed": that is an error to report."""
        numbers, words = self.numbers[column], self.words[column]
        if numbers >= words * (2 if rival else 1):
            return False
        area, rows = self.axis.area, self.axis.rows
        return numbers < 3 or len(set(area.cells[rows[area.kinds[rows, column] < UNCALCULATED], column].tolist())) > 2

    def _starts_table(self, rival: Axis, after_values: bool, apart: bool) -> bool:
        axis = self.axis
        is_cycle = axis.role in CYCLES
        if is_cycle and self.numbers[rival.column] > self.words[rival.column] and rival.family != axis.family:
            return apart and len(rival.rows) != len(axis.rows)
        if apart or not after_values:
            return apart and after_values
        if rival.role != axis.role:
            return rival.role < axis.role or (rival.role == Role.DATES)
        same = len(rival.rows) == len(axis.rows) and (rival.timeline.steps == axis.timeline.steps).all()
        return is_cycle or (rival.timeline.period == axis.timeline.period and not same)


def mended(axis: Axis, frame: Frame, locales: Locales) -> Axis:
    """Date the rows of values whose label is mistyped, merged or left out, and warn of any that cannot be."""
    area, timeline = axis.area, axis.timeline
    columns = [column for column in frame.values if column not in frame.labels] or frame.values
    if not columns or axis.role == Role.UNUSABLE:
        return axis
    valued = np.logical_or.reduce(area.kinds[:, columns[:30]] >= UNCALCULATED, axis=1).tolist()
    rows, steps = axis.rows.tolist(), timeline.steps.tolist()

    def unlabelled(between: Iterable[int]) -> list[int]:
        beside = (axis.column, *axis.others, *frame.texts[:4])
        return [row for row in between if valued[row] and not any(is_margin(area.words(row, at)) for at in beside)]

    holes = {}
    if rows[-1] - rows[0] >= len(rows):
        holes = {at: found for at in range(len(rows) - 1) if (found := unlabelled(range(rows[at] + 1, rows[at + 1])))}
    merged = [found for found in holes.values() if not area.kinds[found, axis.column].any()]
    is_merged = 2 * len(merged) >= len(rows) - 1 > 0
    added: dict[int, int] = {}
    placed, lost = [], []
    for at, found in holes.items():
        leap = steps[at + 1] - steps[at]
        if abs(leap) - 1 == len(found):
            added |= {row: steps[at] + (n + 1) * (1 if leap > 0 else -1) for n, row in enumerate(found)}
            placed += found
        elif is_merged and found in merged:
            added |= dict.fromkeys(found, steps[at])
        elif axis.role in (Role.DATES, Role.YEARS):
            lost += [row for row in found if _is_stray(axis, row, steps[at], locales)]
    if is_merged:
        after = unlabelled(range(rows[-1] + 1, min(rows[-1] + 1 + max(map(len, merged)), area.height)))
        for n, row in enumerate(after):
            if row == rows[-1] + n + 1 and area.kinds[row, axis.column] == BLANK:
                added[row] = steps[-1]
    for row, step in ((rows[0] - 1, steps[0] - 1), (rows[-1] + 1, steps[-1] + 1)):
        if 0 <= row < area.height and row not in added and unlabelled([row]):
            text = area.words(row, axis.column)
            if axis.family == "month" and timeline.period == 12 and _is_typo(text, step, axis, locales):
                added[row] = step
                placed.append(row)
            elif axis.role in (Role.DATES, Role.YEARS) and _is_stray_end(axis, row, columns[0], locales):
                lost.append(row)
    return _with_rows(axis, added, placed, lost) if added or lost else axis


def _is_typo(text: str, step: int, axis: Axis, locales: Locales) -> bool:
    fits = axis.role == Role.DATES or (axis.timeline.distinct < 12 and 0 <= step < 12)
    words = " ".join(word for word in tokens(text) if not word.isdigit())
    return fits and bool(words) and not readings(text, locales) and resembles_month(words, step % 12 + 1, locales)


def _is_stray(axis: Axis, row: int, step_before: int, locales: Locales) -> bool:
    """False for a subtotal: a row labelled with a longer period, or unlabelled at the end of a year."""
    if axis.area.kinds[row, axis.column] == BLANK:
        period = axis.timeline.period
        return period == 1 or step_before % period != period - 1
    families = {label.family for label in readings(axis.area.cells[row, axis.column], locales)}
    return not families - {"date", "rank", "serial"} and "rank" not in {axis.family} & families


def _is_stray_end(axis: Axis, row: int, column: int, locales: Locales) -> bool:
    area = axis.area
    if area.kinds[row, axis.column] != BLANK:
        text = area.text(row, axis.column)
        return sum(map(str.isdigit, text)) > 1 and len(text) < 14 and not readings(text, locales)
    values = area.numbers[axis.rows, column]
    is_margin_value = np.isclose(
        area.numbers[row, column], [total := np.nansum(values), total / len(values)], 1e-2
    ).any()
    return row > axis.top and area.kinds[row, column] >= NUMBER and not is_margin_value


def _with_rows(axis: Axis, added: dict[int, int], placed: list[int], lost: list[int]) -> Axis:
    area, timeline = axis.area, axis.timeline
    notes = [placed_by_position(area.text(row, axis.column), area.address(row, axis.column)) for row in placed[:3]]
    if lost:
        text, where, count = area.text(lost[0], axis.column), area.address(lost[0], axis.column), len(lost)
        notes.append(
            Caution(
                f'Values with no readable date are left out ({count} in all): see "{text}" in {where}.',
                f"Des valeurs sans date lisible sont laissées de côté ({count} en tout) : voyez « {text} » en {where}.",
            )
        )
    rows = np.append(axis.rows, list(added)).astype(np.int64)
    order = rows.argsort()
    labels = timeline.labels and (*timeline.labels, *(area.text(row, axis.column) or None for row in added))
    steps = np.append(timeline.steps, list(added.values())).astype(np.int64)
    return replace(
        axis, rows=rows[order], timeline=replace(timeline, steps=steps, labels=labels).take(order).noting(*notes)
    )


def without_forecasts(axis: Axis, frame: Frame) -> Axis:
    """Leave out the last rows if a word beside them says that they are forecasts."""
    area, steps = axis.area, axis.timeline.steps
    flagged = np.zeros(len(steps), bool)
    for column in (axis.column, *axis.others, *frame.texts[:6], *frame.values[:2]):
        cells = area.cells[axis.rows, column][at := np.flatnonzero(area.kinds[axis.rows, column] == TEXT)].tolist()
        forecasts = {text for text in set(cells) if len(str(text)) < 32 and is_forecast(str(text))}
        if forecasts and not any(map(str.isdigit, "".join(forecasts)) if column in frame.texts else ""):
            flagged[at] |= [text in forecasts for text in cells]
    if not flagged.any() or 2 * np.count_nonzero(steps < steps[flagged].min()) < len(steps):
        return axis
    kept = np.flatnonzero(steps < steps[flagged].min())
    where = area.address(int(axis.rows[flagged][steps[flagged].argmin()]), axis.column)
    note = Caution(
        f"The values from {where} on are marked as forecasts and are left out.",
        f"Les valeurs à partir de {where} sont signalées comme des prévisions et sont laissées de côté.",
    )
    return replace(axis, rows=axis.rows[kept], timeline=axis.timeline.take(kept).noting(note))
