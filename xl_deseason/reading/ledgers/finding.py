"""Whether a sheet holds a ledger: a row of headings over rows that share their dates, or are unevenly spaced."""

from __future__ import annotations

from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from itertools import takewhile

import numpy as np
from numpy.typing import NDArray

from xl_deseason.core.addresses import cell_name
from xl_deseason.core.arrays import Integers
from xl_deseason.core.clock import DAY, months_of
from xl_deseason.core.errors import DataError
from xl_deseason.core.messages import Text, counted
from xl_deseason.core.notices import Notice, note, warning
from xl_deseason.core.options.reading import ReadOptions
from xl_deseason.core.words import fold
from xl_deseason.reading.area import written
from xl_deseason.reading.book import Cell, Grid
from xl_deseason.reading.labels import readings
from xl_deseason.reading.layouts.panels import are_dense, split
from xl_deseason.reading.ledgers.measures import KNOWN, Measure, kind_of
from xl_deseason.reading.ledgers.moments import UNDATED, read_moments, seconds_by_order
from xl_deseason.reading.ledgers.steps import step_asked, steps_of
from xl_deseason.reading.names import USUAL
from xl_deseason.reading.numbers import parse_number
from xl_deseason.reading.time.dates import ORDER_NAMES, day_or_month, read_dates, space
from xl_deseason.reading.vocabulary import DATE_WORDS, is_total, time_unit, tokens

_HEADER_WITHIN, _WIDEST, _FEWEST_ROWS, _SAMPLE = 40, 300, 12, 3000
_LATER_DATES = frozenset(
    tokens(
        "ship shipping shipped delivery delivered due end close closed birth updated "
        "livraison expédition échéance fin naissance"
    )
)


@dataclass(frozen=True, eq=False)
class Ledger:
    grid: Grid
    header: int
    headings: dict[int, str]  # by column
    date_columns: tuple[int, ...]  # a date, or a month and a year
    rows: Integers
    seconds: Integers
    notes: tuple[Notice, ...] = ()
    doubt: DataError | None = None  # about day and month

    def cells(self, column: int, most: int | None = None) -> list[Cell]:
        """With `most`, a sample from the whole length."""
        rows = self.rows if most is None else self.rows[:: -(-len(self.rows) // most)]
        lines = map(self.grid.rows.__getitem__, rows.tolist())
        return [line[column] if column < len(line) else None for line in lines]

    def measures(self) -> dict[int, Measure]:
        """What each column of numbers is."""
        others = (column for column in self.headings if column not in self.date_columns)
        return {column: kind for column in others if (kind := kind_of(self.headings[column], self.cells(column, 300)))}


def ledger_in(grid: Grid, options: ReadOptions) -> Ledger | None:
    top, left, bottom, right = options.corners or (0, 0, len(grid.rows), _WIDEST)
    stop = min(bottom + 1, len(grid.rows))
    if options.layout not in ("auto", "columns") or stop - top <= _FEWEST_ROWS // 2:
        return None
    for header in range(top, min(top + _HEADER_WITHIN, stop - 1)):
        texts = {
            column: written(cell)
            for column, cell in enumerate(grid.rows[header][left : right + 1], left)
            if isinstance(cell, str) and cell.strip() and parse_number(cell, ".") is None
        }
        if len(texts) > 1 and (dates := _date_columns(grid, header, texts, stop)):
            headings = {at: texts[at] for way in (-1, 1) for at in _run_of(texts, dates[0], way)}
            ledger = _dated_rows(grid, header, dict(sorted(headings.items())), dates, stop, options)
            return _with_loose_rows(ledger, stop) if len(ledger.rows) > 1 and _is_ledger(ledger, options) else None
    return None


def _run_of(texts: dict[int, str], column: int, way: int) -> list[int]:
    return list(takewhile(texts.__contains__, range(column, column + way * _WIDEST, way)))


def _says_date(heading: str) -> bool:
    return any(word in DATE_WORDS and len(word) > 1 for word in tokens(heading)) or "date" in fold(heading)


def _date_columns(grid: Grid, header: int, texts: dict[int, str], stop: int) -> tuple[int, ...]:
    """The day of the sale rather than of its delivery; failing any date, a month and a year."""
    below = range(header + 1, min(header + 9, stop))

    def holds_dates(column: int, is_headed: bool) -> bool:
        cells = [cell for row in below if (cell := grid.cell(row, column)) not in (None, "")]
        is_heading = max(seconds_by_order(texts[column])) == UNDATED
        return is_heading and 2 * sum(max(seconds_by_order(cell, is_headed)) > 0 for cell in cells) > len(cells) > 0

    def has_times(column: int) -> bool:
        return any(max(*seconds_by_order(grid.cell(row, column)), 0) % DAY for row in below)

    dated = [at for at in texts if holds_dates(at, False)] or [
        at for at in texts if _says_date(texts[at]) and holds_dates(at, True)
    ]
    if dated:
        return (min(dated, key=lambda at: (not _LATER_DATES.isdisjoint(tokens(texts[at])), not has_times(at))),)
    units = {time_unit(text): at for at, text in reversed(texts.items())}
    return (units["month"], units["year"]) if {"month", "year"} <= units.keys() and "day" not in units else ()


def _date_cells(grid: Grid, rows: range, columns: tuple[int, ...]) -> list[Cell]:
    if len(columns) == 1:
        return [grid.cell(row, columns[0]) for row in rows]
    return ["-".join(written(grid.cell(row, column) or "") for column in columns) for row in rows]


def _dated_rows(
    grid: Grid, header: int, headings: dict[int, str], columns: tuple[int, ...], stop: int, options: ReadOptions
) -> Ledger:
    """Down to the headings of another table."""
    cells = _date_cells(grid, range(header + 1, stop), columns)

    def where(at: int) -> str:
        return grid.where(cell_name(header + 1 + at, columns[0]))

    doubts: list[int] = []
    is_headed = len(columns) > 1 or _says_date(headings[columns[0]])
    seconds, order = read_moments(cells, is_headed, options.date_order, doubts.append)
    for at in np.flatnonzero(seconds == UNDATED).tolist():
        row = [grid.cell(header + 1 + at, column) for column in headings]
        is_words = all(isinstance(cell, str) and cell and parse_number(cell, ".") is None for cell in row)
        if is_words and list(map(written, row)) != list(headings.values()):
            seconds = seconds[:at]
            break
    notes: tuple[Notice, ...] = ()
    if order == "swapped":
        notes = (warning("repaired-dates", _SWAPPED),)
    elif order:
        notes = (note("date-order", Text("Dates are read {order}.", order=ORDER_NAMES[order])),)
    kept = np.flatnonzero(seconds > 0)
    doubt = day_or_month(written(cells[doubts[0]]), where(doubts[0])) if doubts else None
    return Ledger(grid, header, headings, columns, header + 1 + kept, seconds[kept], notes, doubt)


def _is_ledger(ledger: Ledger, options: ReadOptions) -> bool:
    seconds, step = ledger.seconds, step_asked(options)
    distinct, ranks = np.unique(seconds, return_inverse=True)
    repeats = len(seconds) - len(distinct)
    if options.group:
        return any(fold(heading) == fold(options.group) for heading in ledger.headings.values())
    if step and not options.by:  # a period with a rule for duplicates
        return len(np.unique(steps_of(distinct, step))) < len(distinct)
    if len(seconds) < _FEWEST_ROWS and not options.by:
        return False
    # Tables one under the other repeat their dates too, but not within the first.
    first_block = seconds[: _FEWEST_ROWS + np.append(np.diff(ledger.rows)[_FEWEST_ROWS - 1 :] > 1, True).argmax()]
    has_repeats = 5 * repeats >= len(seconds) and len(np.unique(first_block)) < len(first_block)
    evenness = _evenness(distinct, options)
    is_even = evenness >= (0.9 if _is_itemised(ledger) else 0.5)
    if is_even and not has_repeats:
        return False
    if options.by:
        return True
    kinds = set(ledger.measures().values())
    if is_even and (options.duplicates != "error" or options.period):
        return False
    if not has_repeats:
        return bool(kinds & KNOWN) and not _is_a_series_with_faults(ledger, options)
    is_monthly = len(np.unique(months_of(distinct))) == len(distinct)
    members = _members(ledger, ranks)
    if len(members) > 1 and evenness >= 0.7 and are_dense(members, ranks):
        return False
    if _are_copies(ledger, ranks):
        return False
    return bool(kinds & KNOWN) or not (is_monthly or (kinds == {Measure.RATE} and is_even))


def _evenness(distinct: Integers, options: ReadOptions) -> float:
    moments = (datetime.min + timedelta(seconds=second - DAY) for second in distinct[:_SAMPLE].tolist())
    return space(list(moments), replace(options, period=None))[1]


def _is_itemised(ledger: Ledger) -> bool:
    """Whether rows name a customer, a product or a document, which one figure a day does not."""
    for column, heading in ledger.headings.items():
        cells = ledger.cells(column, 100) if column not in ledger.date_columns and not _says_date(heading) else []
        words = {cell for cell in cells if isinstance(cell, str) and len(cell) > 2 and parse_number(cell, ".") is None}
        if len(words) > 2 and not any(readings(word, USUAL) for word in words):
            return True
    return False


def _is_a_series_with_faults(ledger: Ledger, options: ReadOptions) -> bool:
    """Dates that a spreadsheet has spoilt look uneven until they are repaired."""
    cells = ledger.cells(ledger.date_columns[0])[:_SAMPLE]
    labels = [label for cell in cells for label in readings(cell, USUAL)[:1] if label.dates]
    dating = read_dates(labels, options, lambda _: ("", "")) if len(labels) == len(cells) else None
    return len(labels) < len(cells) if dating is None else dating.evenness > 0.9


def _members(ledger: Ledger, ranks: Integers) -> list[Integers]:
    """The rows of each region or product, if some columns leave each date once in each."""
    measures, keys = ledger.measures(), list[list[str]]()
    for column in ledger.headings:
        is_key = measures.get(column) in (None, Measure.CODE, Measure.UNKNOWN) and column not in ledger.date_columns
        sample = ledger.cells(column, _SAMPLE) if is_key else []
        if len(keys) < 12 and 1 < len(set(sample)) <= 0.9 * len(sample):
            last = ""
            keys.append([last := str(cell or last) for cell in ledger.cells(column)])
    return list(split(ranks, keys, smallest=3)[0].values())


def _are_copies(ledger: Ledger, ranks: Integers) -> bool:
    rows = (tuple(ledger.grid.rows[row]) for row in ledger.rows[:_SAMPLE].tolist())
    return len(set(rows)) == len(set(ranks[:_SAMPLE].tolist()))


def _with_loose_rows(ledger: Ledger, stop: int) -> Ledger:
    """A date written once for several rows holds for them all. Other rows with no fit date are reported."""
    grid, last = ledger.grid, int(ledger.rows[-1])
    seconds = np.full(min(last + 50, stop), UNDATED)
    seconds[ledger.rows] = np.where(_strays(ledger.seconds), UNDATED, ledger.seconds)
    columns = list(ledger.measures())
    loose = []
    for row in (np.flatnonzero(seconds[ledger.header + 1 :] == UNDATED) + ledger.header + 1).tolist():
        cells = [grid.cell(row, column) for column in ledger.headings]
        has_figure = any(parse_number(grid.cell(row, column), ".") is not None for column in columns)
        if row > last and not has_figure:
            break
        is_bare = row > last and all(cell in (None, "") or parse_number(cell, ".") is not None for cell in cells)
        if has_figure and not is_bare and not any(isinstance(cell, str) and is_total(cell) for cell in cells):
            loose.append(row)
    blank = [row for row in loose if grid.cell(row, ledger.date_columns[0]) in (None, "")]
    if 10 * len(blank) > len(ledger.rows) and len(np.unique(ledger.seconds)) == len(ledger.seconds):
        seconds[blank] = ledger.seconds[np.maximum(np.searchsorted(ledger.rows, blank) - 1, 0)]
        loose = [row for row in loose if seconds[row] == UNDATED]
    notes = ledger.notes
    if loose:
        cell = cell_name(loose[0], ledger.date_columns[0])
        text = counted(
            "{count} row is left out, as its date is missing, unreadable or far from all the others: see {cell}.",
            "{count} rows are left out, as their dates are missing, unreadable or far from all the others: see {cell}.",
            len(loose),
            cell=cell,
        )
        notes += (warning("unreadable-dates", text, grid.where(cell)),)
    rows = np.flatnonzero(seconds > 0)
    return replace(ledger, rows=rows, seconds=seconds[rows], notes=notes)


def _strays(seconds: Integers) -> NDArray[np.bool_]:
    """The few dates that a pause of over a year, and longer than half the rest, cuts off."""
    days, few = np.sort(seconds // DAY), len(seconds) // 100 + 1
    lowest, highest = days[0], days[-1]
    if len(days) > 4 * few:
        pauses = np.flatnonzero(np.diff(days) > max(400, (days[-1 - few] - days[few]) // 2))
        lowest = days[pauses[pauses < few].max(initial=-1) + 1]
        highest = days[pauses[pauses >= len(days) - 1 - few].min(initial=len(days) - 1)]
    return np.asarray((seconds // DAY < lowest) | (seconds // DAY > highest))


_SWAPPED = Text(
    "A spreadsheet seems to have swapped the days and months of the dates that it recognised; they are put back. Use "
    "{@date_order:dmy} or {@date_order:mdy} to take them as they stand."
)
