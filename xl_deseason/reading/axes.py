"""Find the time axes that run down an area: the first step in reading any table."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from enum import IntEnum

import numpy as np

from xl_deseason.methods.sample import Integers
from xl_deseason.reading import seasons
from xl_deseason.reading.area import NUMBER, Area, written
from xl_deseason.reading.dates import read_dates, space, uneven_dates
from xl_deseason.reading.names import Locales
from xl_deseason.reading.options import ReadOptions
from xl_deseason.reading.runs import YEAR_FAMILIES, Run, label_columns, runs_in
from xl_deseason.reading.timeline import Timeline, evenness, orderliness
from xl_deseason.reading.vocabulary import DATE_WORDS, is_key, time_unit, tokens
from xl_deseason.reading.years import as_years, heading_of, shown, side_years, year_in


class Role(IntEnum):
    """What an axis gives. Where two axes want the same cells, the lower wins."""

    DATES = 0  # a year and a season for each row
    SEASONS = 1  # named seasons; the years, if any, run the other way
    RANKS = 2  # 1 to p, which are seasons only if years run the other way
    YEARS = 3
    COUNTER = 4
    FRAGMENT = 5  # one or two seasons: the start of a year whose other years are elsewhere
    UNEVEN = 6  # dates that make no series


@dataclass(frozen=True, eq=False)
class Axis:
    area: Area
    column: int
    rows: Integers
    timeline: Timeline
    role: Role
    family: str = ""
    others: tuple[int, ...] = ()  # the columns that hold the rest of each date

    @property
    def top(self) -> int:
        return int(self.rows[0])

    @property
    def bottom(self) -> int:
        return int(self.rows[-1])

    @property
    def heading(self) -> str:
        return heading_of(self.area, self.top, self.column)


def find_axes(area: Area, locales: Locales, options: ReadOptions) -> Iterator[Axis]:
    for column in label_columns(area):
        for run in runs_in(area, column, locales):
            yield from axes_of(area, column, run, options)


def axes_of(area: Area, column: int, run: Run, options: ReadOptions) -> Iterator[Axis]:
    if len(run.rows) < 2 and run.family not in ("month", "quarter"):
        return
    axis = Axis(area, column, np.array(run.rows), Timeline(np.array(()), 0), Role.DATES, run.family)
    if _is_among_values(axis):
        return
    if run.family == "rank":
        yield from _of_ranks(axis, run, options)
        return
    reader = {"date": _of_dates, "serial": _of_dates, "fraction": _of_fractions}.get(run.family, _of_seasons)
    if found := (_of_years if run.family in YEAR_FAMILIES else reader)(axis, run, options):
        yield found


def _is_numeric(axis: Axis) -> bool:
    return bool(axis.area.kinds[axis.rows, axis.column].min() >= NUMBER)


def _is_among_values(axis: Axis) -> bool:
    """Whether these are a few values that happen to look like labels, in a column of numbers."""
    if not _is_numeric(axis):
        return False
    numeric = axis.area.kinds[:, axis.column] >= NUMBER
    before, after = np.append(numeric[: axis.top][::-1], False), np.append(numeric[axis.bottom + 1 :], False)
    stretch = before.argmin() + numeric[axis.top : axis.bottom + 1].sum() + after.argmin()
    labelled_after = axis.family == "year" and len(axis.rows) >= 8  # years, then 202001, 202002…
    return bool(len(axis.rows) < 0.65 * stretch) and not labelled_after


def _cells(axis: Axis) -> tuple[object, ...]:
    return tuple(axis.area.cells[axis.rows, axis.column].tolist())


def _dated(axis: Axis, timeline: Timeline) -> Axis:
    role = Role.YEARS if timeline.period == 1 else Role.DATES
    return replace(axis, timeline=replace(timeline, labels=_cells(axis)), role=role)


def _of_dates(axis: Axis, run: Run, options: ReadOptions) -> Axis | None:
    area, column = axis.area, axis.column
    dating = read_dates(
        run.labels, options, lambda at: (area.text(run.rows[at], column), area.where(run.rows[at], column))
    )
    if dating is None:
        return None
    axis = _dated(replace(axis, rows=axis.rows[dating.kept]), dating.timeline)
    if _is_numeric(axis):
        named = not DATE_WORDS.isdisjoint(tokens(axis.heading))
        by_month = (
            axis.timeline.period in (12, 4) and len({label.dates[0].day for label in run.labels if label.dates[0]}) <= 4
        )
        sure = named or run.family == "date" or (by_month and len(run.rows) >= 6)
        if run.family == "serial":
            axis = replace(
                axis, timeline=replace(axis.timeline, labels=tuple(run.labels[at].dates[0] for at in dating.kept))
            )
        return axis if sure and dating.evenness >= 0.7 else None
    if dating.evenness >= 0.5:
        return axis
    doubt = uneven_dates(area.where(axis.top, column))
    return (
        replace(axis, role=Role.UNEVEN, timeline=replace(axis.timeline, doubt=doubt))
        if dating.evenness or len(run.rows) > 5
        else None
    )


def _of_fractions(axis: Axis, run: Run, _: ReadOptions) -> Axis | None:
    years, parts = np.array([(label.year, label.seasons[0]) for label in run.labels]).T
    timeline = seasons.read_fractions(years, parts)
    return _dated(axis, timeline) if timeline and orderliness(timeline.steps) >= 0.8 else None


def _of_years(axis: Axis, run: Run, _: ReadOptions) -> Axis | None:
    steps = np.array([label.year for label in run.labels])
    moves = np.diff(steps)
    named = time_unit(axis.heading) == "year"
    one_way = (moves >= 0).all() or (moves <= 0).all()
    if not moves.any() or (len(steps) < 3 and not named and abs(moves[0]) != 1):
        return None
    if orderliness(steps) < 0.7 and not (named and (one_way or evenness(steps) >= 0.7)):
        return None
    cells = _cells(axis)
    labels = {year.number: shown(cell, year) for cell in cells if (year := year_in(cell))}
    kind = {"year": "calendar"}.get(run.family, run.family.split()[0])
    return replace(axis, timeline=Timeline(steps, 1, kind, labels=cells, year_labels=labels), role=Role.YEARS)


def _of_seasons(axis: Axis, run: Run, options: ReadOptions, period: int = 0) -> Axis | None:
    lowest = [min(label.seasons) for label in run.labels]
    own_years = [label.year for label in run.labels]
    dated = any(year is not None for year in own_years)
    period = period or seasons.family_period(run.family) or _numbered_period(axis, lowest, dated)
    if max(lowest) > period and not dated and lowest == list(range(lowest[0], lowest[0] + len(lowest))):
        if max(lowest) > period + 1:  # "Month 1" to "Month 36"
            counted = _dated(axis, Timeline(np.array(lowest) - 1 + period, period, "ranked"))
            return replace(counted, role=Role.COUNTER) if run.family == "rank" else counted
    if max(lowest) > period:  # M13, the annual average of some offices
        kept = [at for at, season in enumerate(lowest) if season <= period]
        run = Run(run.family, tuple(run.rows[at] for at in kept), tuple(run.labels[at] for at in kept))
        return (
            _of_seasons(replace(axis, rows=axis.rows[kept]), run, options, period)
            if 2 * len(kept) > len(lowest)
            else None
        )
    if period < 2:
        return None
    numbers = seasons.resolve([tuple(s for s in label.seasons if s <= period) for label in run.labels], period)
    if dated:
        timeline = seasons.with_years(numbers, period, own_years)
        steps = (timeline := seasons.simplified(timeline, run.family)).steps
        even = min(evenness(steps), orderliness(steps)) >= 0.7 if _is_numeric(axis) else evenness(steps) >= 0.5
        plausible = timeline.period > 1 or run.family != "numbered"
        return _dated(axis, timeline) if (even and plausible) or (len(steps) == 1 and steps[0] % period == 0) else None
    return _of_undated_seasons(axis, numbers, period, options)


def _numbered_period(axis: Axis, numbers: list[int], dated: bool) -> int:
    return seasons.family_period(time_unit(axis.heading) or "") or seasons.numbered_period(numbers, dated)


def _of_undated_seasons(axis: Axis, numbers: Integers, period: int, options: ReadOptions) -> Axis | None:
    distinct, family = len(set(numbers.tolist())), axis.family
    order = max(orderliness(numbers, period), orderliness(numbers // 3, 4) if distinct == 4 else 0)
    if "initial" in family and (distinct < 5 or order < 0.9):
        return None
    if order < 0.6 and distinct < 0.9 * period and distinct > 1 and not family.endswith("months"):
        return None
    labels = {number: written(cell) for number, cell in zip(numbers.tolist()[::-1], _cells(axis)[::-1], strict=True)}
    if side := side_years(axis.area, axis.column, axis.rows.tolist(), period, "weekday" in family):
        timeline = seasons.with_years(numbers, period, side.years)
        timeline = replace(timeline, years=side.kind, season_labels=labels, year_labels=side.labels)
        axis = replace(axis, timeline=seasons.simplified(timeline, family), others=(side.column,))
        return _with_days(axis, options) if distinct > 1 or len(numbers) == 1 else None
    timeline = seasons.simplified(replace(seasons.one_cycle(numbers, period), season_labels=labels), family)
    if distinct >= min(3, timeline.period):
        return replace(axis, timeline=timeline, role=Role.SEASONS)
    starts_year = numbers.tolist() == list(range(len(numbers)))
    return replace(axis, timeline=timeline, role=Role.FRAGMENT) if starts_year else None


def _with_days(axis: Axis, options: ReadOptions) -> Axis:
    """Year, month and day in three columns."""
    timeline, area = axis.timeline, axis.area
    if timeline.period != 12 or timeline.years != "calendar" or 4 * timeline.distinct > len(axis.rows):
        return axis
    for column in {axis.column - 1, axis.column + 1} & set(range(area.width)):
        days = area.numbers[axis.rows, column]
        if days.min() == 1 and 28 <= days.max() <= 31 and not (days % 1).any():
            try:
                steps = zip(timeline.steps.tolist(), days.tolist(), strict=True)
                dates = tuple(datetime(step // 12, step % 12 + 1, int(day)) for step, day in steps)
            except ValueError:
                continue
            return replace(
                axis, timeline=replace(space(dates, options)[0], labels=dates), others=(*axis.others, column)
            )
    return axis


def _of_ranks(axis: Axis, run: Run, options: ReadOptions) -> Iterator[Axis]:
    """Small whole numbers may be seasons, years or a plain count."""
    numbers = np.array([label.seasons[0] for label in run.labels])
    if len(numbers) > 3 and numbers[-1] > numbers[:-1].max() + 3 and numbers[-2] != 99:  # the column's total or mean
        run, numbers = Run("rank", run.rows[:-1], run.labels[:-1]), numbers[:-1]
    elif len(numbers) > 3 and orderliness(numbers[:-1]) == 1 and numbers[0] < numbers[-1] < numbers[-2]:
        run, numbers = Run("rank", run.rows[:-1], run.labels[:-1]), numbers[:-1]
    if len(numbers) > 3 and numbers[0] != 0 and numbers[1] == 1 and numbers[0] > numbers[1:].max():
        run, numbers = Run("rank", run.rows[1:], run.labels[1:]), numbers[1:]
    axis = replace(axis, rows=np.array(run.rows))
    heading = axis.heading
    unit, distinct = time_unit(heading), len(set(numbers.tolist()))
    is_season = unit not in (None, "year", "day")
    if distinct < 2 or is_key(heading):
        return
    if numbers.min() >= 1 and numbers.max() <= 366 and (unit != "year" or distinct == len(numbers)):
        period = _numbered_period(axis, numbers.tolist(), False)
        cycles = distinct < len(numbers)
        allowed = is_season or period in seasons.USUAL_PERIODS or period == options.period
        unexplained = cycles and len(heading) > 2 and not unit and period not in (4, 12, options.period)
        counts = orderliness(numbers, min(period, int(numbers.max()))) >= 0.75
        if allowed and not unexplained and (counts or is_season) and (found := _of_seasons(axis, run, options, period)):
            if found.role in (Role.DATES, Role.COUNTER) or (cycles and counts):
                yield found
            elif numbers.min() == 1:
                yield replace(found, role=Role.RANKS if found.role == Role.SEASONS else found.role)
    if unit == "year" and (counted := as_years(numbers.tolist(), True)) and orderliness(np.array(counted[0])) >= 0.7:
        yield replace(
            axis, timeline=Timeline(np.array(counted[0]), 1, counted[1], labels=_cells(axis)), role=Role.YEARS
        )
    elif orderliness(numbers) >= 0.8 and len(numbers) >= 3 and (numbers.min() <= 1 or unit or len(heading) == 1):
        if (np.diff(numbers) > 0).all() or (np.diff(numbers) < 0).all() or unit or heading == "t":
            steps = numbers - min(int(numbers.min()), 1)
            yield replace(axis, timeline=Timeline(steps, 0, "unknown", labels=_cells(axis)), role=Role.COUNTER)
