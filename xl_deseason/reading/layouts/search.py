"""Find the tables of an area: every possible axis is tried, the surest first, and each claims its cells."""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from xl_deseason.core.errors import DataError
from xl_deseason.core.messages import Text, advised
from xl_deseason.core.notices import warning
from xl_deseason.core.options.reading import ReadOptions
from xl_deseason.reading.area import NUMBER, TEXT, UNCALCULATED, Area
from xl_deseason.reading.drafts import UNCALCULATED_FORMULA, SeriesDraft
from xl_deseason.reading.layouts.bare import grid_layout, read_unlabelled, read_years_beside_block
from xl_deseason.reading.layouts.columns import read_columns
from xl_deseason.reading.layouts.context import Context, Reading
from xl_deseason.reading.layouts.frames import Frame, frame_of, mended
from xl_deseason.reading.layouts.grids import read_grid, read_grid_of_dates
from xl_deseason.reading.names import USUAL, locales_for
from xl_deseason.reading.time.axes import find_axes
from xl_deseason.reading.time.axis import CYCLES, Axis, Role
from xl_deseason.reading.vocabulary import DATE_WORDS, UNITS, YEAR_WORDS, time_unit, tokens


@dataclass
class Tables:
    drafts: list[SeriesDraft] = field(default_factory=list)
    doubts: list[DataError] = field(default_factory=list)  # tables that make no series; errors if nothing else does


def read_tables(area: Area, options: ReadOptions) -> Tables:
    if not (area.kinds >= UNCALCULATED).any():
        return Tables()
    context, axes = _axes(area, options)
    search = _Search(area, context, axes)
    for axis in sorted(axes, key=lambda axis: _precedence(axis, options)):
        if _allowed(axis, options.layout):
            search.attempt(axis)
    if not search.is_labelled:
        search.found.drafts += [draft for reading in read_unlabelled(area, context) for draft in reading.drafts]
    return search.found


class _Search:
    def __init__(self, area: Area, context: Context, axes: list[Axis]) -> None:
        self.context, self.found = context, Tables()
        self.is_labelled = False  # once it is, loose numbers on the sheet are not data
        self.claimed = np.zeros(area.kinds.shape, bool)
        self.finest: dict[tuple[bool, int, int], int] = {}  # the period of the first grid on each pair of lines
        self.by_line = defaultdict(list)
        for axis in axes:
            self.by_line[axis.area.is_turned, axis.column].append(axis)

    def attempt(self, axis: Axis) -> None:
        taken = self.claimed.T if axis.area.is_turned else self.claimed
        if 2 * np.count_nonzero(taken[axis.rows, axis.column]) >= len(axis.rows):
            return
        self.is_labelled |= axis.role == Role.YEARS and time_unit(axis.heading) == "year"
        frame = frame_of(axis, partial(self._rival, axis), taken[axis.rows[len(axis.rows) // 2]])
        reading = _read(mended(axis, frame, self.context.locales), frame, self.context) if frame.values else None
        if not reading or not reading.drafts:
            return
        if axis.area.grid.uncalculated:
            _report_uncalculated_labels(axis, frame, reading)
        if axis.role != Role.FRAGMENT:
            top, left, bottom, right = reading.corners
            taken[top : bottom + 1, left : right + 1] = True
            self.is_labelled |= any(not draft.aside for draft in reading.drafts)
        if axis.role == Role.UNUSABLE and axis.timeline.doubt:
            self.found.doubts.append(axis.timeline.doubt)
        elif not self._is_subtotals(axis, reading):
            self.found.drafts += reading.drafts

    def _rival(self, axis: Axis, column: int) -> Axis | None:
        rivals = self.by_line.get((axis.area.is_turned, column), ())
        beside = (rival for rival in rivals if rival.top <= axis.bottom and axis.top <= rival.bottom)
        return min((rival for rival in beside if _is_rival(rival, axis)), key=lambda rival: rival.role, default=None)

    def _is_subtotals(self, axis: Axis, reading: Reading) -> bool:
        """Whether these are quarters beside months, sharing their years."""
        if reading.year_row is None:
            return False
        lines = axis.area.is_turned, axis.column, reading.year_row
        return axis.timeline.period < self.finest.setdefault(lines, axis.timeline.period)


def _axes(area: Area, options: ReadOptions) -> tuple[Context, list[Axis]]:
    """The axes in French and English; then, if those leave doubt, in the language that fits the sheet's words."""

    def search(context: Context) -> tuple[Context, list[Axis]]:
        return context, [axis for side in (area, area.turned()) for axis in find_axes(side, context.locales, options)]

    context, axes = search(Context(options, USUAL))
    named = [axis for axis in axes if axis.role <= Role.SEASONS]
    years_apart = {axis.area.is_turned for axis in axes if axis.role == Role.YEARS and len(axis.rows) < 60} - {
        axis.area.is_turned for axis in named
    }
    if named and all(map(_is_whole, named)) and not (years_apart and all(axis.role == Role.DATES for axis in named)):
        return context, axes
    locales = locales_for(_possible_names(area)) if np.count_nonzero(area.kinds >= NUMBER) >= 8 else USUAL
    return (context, axes) if locales == USUAL else search(Context(options, locales))


def _possible_names(area: Area) -> tuple[frozenset[str], ...]:
    """The short texts of each row or column that has enough of them to be a year's seasons."""
    worded = area.kinds == TEXT
    lines = [area.cells[row][worded[row]] for row in np.flatnonzero(worded.sum(axis=1) >= 4)[:20]]
    lines += [area.cells[:, at][worded[:, at]] for at in np.flatnonzero(worded.sum(axis=0) >= 4)[:20]]
    return tuple(
        frozenset(text for text in line[:60].tolist() if len(str(text)) <= 30 and isinstance(text, str))
        for line in lines
    )


def _is_whole(axis: Axis) -> bool:
    """Whether an axis has no holes that another language might fill: English reads half the Spanish months."""
    timeline = axis.timeline
    numbered = tokens(str(axis.cells[0]))[:1] in (("m",), ("month",), ("mois",))
    if numbered or axis.family not in ("month", "month initial", "weekday", "weekday initial"):
        return numbered or timeline.distinct > 2
    whole_year = timeline.period if "month" in axis.family else 5
    return len(set((timeline.steps % timeline.period).tolist())) >= whole_year


def _is_rival(rival: Axis, axis: Axis) -> bool:
    """A few values that count 1, 2, 3 inside a long column are no axis."""
    return rival.role != Role.FRAGMENT and (len(rival.rows) > 2 or len(axis.rows) <= 3 or rival.role == Role.YEARS)


def _precedence(axis: Axis, options: ReadOptions) -> tuple[int, ...]:
    timeline = axis.timeline
    if axis.role == Role.DATES and axis.is_numeric and not axis.others and len(axis.rows) < 12:
        return Role.RANKS, 2, -timeline.distinct  # a few totals can look like 202001, 202002…
    if axis.role != Role.RANKS:
        named = set(tokens(axis.heading)) <= DATE_WORDS or axis.role != Role.DATES  # rather than a release date
        return axis.role, -timeline.distinct, not named, axis.area.is_turned, axis.column
    # Ranks both ways: the seasons are those that number 4 or 12, or that the corner names, or that run across.
    usual = timeline.distinct == timeline.period and timeline.period in (4, 12)
    return axis.role, timeline.distinct != options.period, not usual, -_corner_vote(axis), not axis.area.is_turned


def _corner_vote(axis: Axis) -> int:
    """1 if the corner says that this axis holds the seasons, -1 if the years. Its first word is for the rows."""
    word = next((word for word in tokens(axis.heading) if len(word) > 1 and (word in UNITS or word in YEAR_WORDS)), "")
    return 0 if not word else 1 if (word in UNITS) != axis.area.is_turned else -1


def _allowed(axis: Axis, layout: str) -> bool:
    if layout in ("auto", "columns", "rows"):
        return layout != ("columns" if axis.area.is_turned else "rows")
    return (layout == grid_layout(axis.area)) != (axis.role in CYCLES) and axis.role != Role.DATES


def _read(axis: Axis, frame: Frame, context: Context) -> Reading | None:
    layout = context.options.layout
    if axis.role in (Role.YEARS, Role.COUNTER):
        return read_years_beside_block(axis, frame, context) or read_columns(axis, frame, context)
    if axis.role == Role.DATES and layout == "auto" and (grid := read_grid_of_dates(axis, frame, context)):
        return grid
    if axis.role in CYCLES and layout not in ("columns", "rows"):
        grid = read_grid(_with_doubt(axis, frame, context.options), frame, context, forced=layout != "auto")
        if grid:
            return grid
    if axis.role == Role.RANKS and time_unit(axis.heading) in (None, "year", "day"):
        return None
    reading = read_columns(axis, frame, context)
    if axis.role in (Role.RANKS, Role.FRAGMENT) and any(draft.timeline.years == "unknown" for draft in reading.drafts):
        return None
    return reading


def _report_uncalculated_labels(axis: Axis, frame: Frame, reading: Reading) -> None:
    """A formula such as =A2+1 in place of a year or a date would otherwise cut the series short."""
    area = axis.area
    lines = (axis.column, *axis.others)
    cells = [(row, at) for row in range(axis.top, min(axis.bottom + 2, area.height)) for at in lines]
    cells = [(row, at) for row, at in cells if area.kinds[row, frame.values[0]] >= NUMBER]
    header = axis.top - 1 if reading.year_row is None and axis.role in CYCLES else reading.year_row
    cells += [(header, at) for at in frame.values if header is not None and header >= 0]
    if cell := next((cell for cell in cells if area.kinds[cell] == UNCALCULATED), None):
        for draft in reading.drafts:
            draft.error = DataError(UNCALCULATED_FORMULA, area.where(*cell))


def _with_doubt(axis: Axis, frame: Frame, options: ReadOptions) -> Axis:
    """Twelve rows by four columns, all numbered, could be either way round."""
    settled = options.period or options.layout != "auto" or _corner_vote(axis)
    first_year = axis.area.numbers[axis.top - 1, frame.values[0]]
    if axis.role != Role.RANKS or settled or (len(axis.rows), len(frame.values), first_year) not in _SQUARES:
        return axis
    text = advised(
        Text("Rows and columns are both numbered; the rows are taken as years."),
        Text("If they are seasons, use {@layout:years-across}."),
    )
    return replace(axis, timeline=axis.timeline.noting(warning("numbered-rows-and-columns", text)))


_SQUARES = ((4, 4, 1), (4, 12, 1), (12, 12, 1))
