"""Axes whose labels name or number the seasons, with or without their years."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime

import numpy as np

from xl_deseason.core.arrays import Integers
from xl_deseason.core.options.reading import ReadOptions
from xl_deseason.reading.area import NUMBER, written
from xl_deseason.reading.time import seasons
from xl_deseason.reading.time.axis import Axis, Role
from xl_deseason.reading.time.dates import space
from xl_deseason.reading.time.hours import hours_beside
from xl_deseason.reading.time.runs import Run
from xl_deseason.reading.time.timeline import Timeline, evenness, orderliness
from xl_deseason.reading.time.years import as_years, side_years
from xl_deseason.reading.vocabulary import is_day_or_hour, is_key, time_unit


def season_axis(axis: Axis, run: Run, options: ReadOptions, period: int = 0) -> Axis | None:
    numbers = [label.seasons[0] for label in run.labels]
    years = [label.year for label in run.labels]
    dated = years.count(None) < len(years)
    period = period or seasons.family_period(run.family) or _numbered_period(axis, numbers, dated)
    if max(numbers) > period + 1 and not dated and numbers == list(range(numbers[0], numbers[0] + len(numbers))):
        timeline = Timeline(np.array(numbers) - 1 + period, period, "ranked")  # "Month 1" to "Month 36"
        return axis.labelling(timeline, Role.COUNTER if run.family == "rank" else Role.DATES)
    if max(numbers) > period:  # a typo, or M13, the annual average of some offices
        kept = [at for at, season in enumerate(numbers) if season <= period]
        if 2 * len(kept) <= len(numbers):
            return None
        return season_axis(replace(axis, rows=axis.rows[kept]), run.take(kept), options, period)
    if period < 2:
        return None
    resolved = seasons.resolve([label.seasons for label in run.labels], period)
    if not dated:
        return _undated(axis, resolved, period, options)
    timeline = seasons.simplified(seasons.with_years(resolved, period, years), run.family)
    if timeline.steps.max() < 100 * timeline.period:  # "Year 2 Q1", "T1 N-1"
        timeline = replace(timeline, years="relative")
    return axis.labelling(timeline) if _is_plausible(axis, timeline) else None


def _is_plausible(axis: Axis, timeline: Timeline) -> bool:
    steps = timeline.steps
    if len(steps) == 1:
        return bool(steps[0] % timeline.period == 0)
    if axis.family.startswith("numbered") and len(steps) < 8 and timeline.period > 12:
        return False
    if timeline.is_plain and timeline.period > 1:
        return True
    if axis.is_numeric:
        return min(evenness(steps), orderliness(steps)) >= 0.7 and timeline.period > 1
    if axis.family.startswith("numbered"):  # 03/19 is not week 19 of 2003
        filled = timeline.distinct / (int(np.ptp(steps)) + 1)
        return evenness(steps) >= 0.5 and timeline.period > 1 and (orderliness(steps) >= 0.5 or filled >= 0.7)
    return evenness(steps) >= 0.5


def _numbered_period(axis: Axis, numbers: list[int], dated: bool) -> int:
    return seasons.family_period(time_unit(axis.heading) or "") or seasons.numbered_period(numbers, dated)


def _undated(axis: Axis, numbers: Integers, period: int, options: ReadOptions) -> Axis | None:
    listed, family = numbers.tolist(), axis.family
    distinct = len(set(listed))
    order = 1.0 if listed == list(range(len(listed))) else orderliness(numbers, period)
    if family in ("numbered", "week", "day") and is_day_or_hour(axis.heading) and time_unit(axis.heading) != family:
        return None  # Week 1, Week 2… are the cycles of those days
    if "initial" in family and (distinct < 5 or order < 0.9):
        return None
    spaced = family.endswith("months") or (distinct == 4 and orderliness(numbers // 3, 4) >= 0.6)
    if order < 0.6 and 1 < distinct < 0.9 * period and not spaced:
        return None
    labels = {number: written(cell) for number, cell in dict(zip(listed[::-1], axis.cells[::-1], strict=True)).items()}
    side = side_years(axis.area, axis.column, axis.rows.tolist(), period, "weekday" in family)
    if side and (distinct > 1 or len(numbers) == 1):
        timeline = seasons.with_years(numbers, period, side.years)
        timeline = replace(timeline, years=side.kind, season_labels=labels, year_labels=side.labels)
        timeline = seasons.simplified(timeline, family)
        # Numbers that never start again while the years change count the rows, not the seasons.
        counts_rows = distinct == len(listed) and len(set(side.years) - {None}) > 2 and len(side.years) > 3
        if family != "rank" or (evenness(timeline.steps) >= 0.6 and not counts_rows):
            return _with_days(replace(axis, timeline=timeline, others=(side.column,)), options)
    timeline = seasons.simplified(replace(seasons.one_cycle(numbers, period), season_labels=labels), family)
    if distinct >= min(3, timeline.period):
        return replace(axis, timeline=timeline, role=Role.SEASONS)
    return replace(axis, timeline=timeline, role=Role.FRAGMENT) if listed == list(range(len(listed))) else None


def _with_days(axis: Axis, options: ReadOptions) -> Axis:
    """Year, month and day in three columns."""
    timeline, area = axis.timeline, axis.area
    if timeline.period != 12 or timeline.years != "calendar" or 4 * timeline.distinct > len(axis.rows):
        return axis
    for column in {axis.column - 1, axis.column + 1} & set(range(area.width)):
        days = area.numbers[axis.rows, column]
        if days.min() == 1 and 28 <= days.max() <= 31 and not (days % 1).any():
            steps = zip(timeline.steps.tolist(), days.tolist(), strict=True)
            try:
                dates = tuple(datetime(step // 12, step % 12 + 1, int(day)) for step, day in steps)
            except ValueError:
                continue
            others = (*axis.others, column)
            if 2 * len(set(dates)) <= len(dates) and (hours := hours_beside(axis, max(axis.column, *others))):
                dates, others = (
                    tuple(day + hour for day, hour in zip(dates, hours[1], strict=True)),
                    (*others, hours[0]),
                )
            return replace(axis, timeline=replace(space(dates, options)[0], labels=dates), others=others)
    return axis


def rank_axes(axis: Axis, run: Run, options: ReadOptions) -> Iterator[Axis]:
    """Small whole numbers may be seasons, years or a plain count."""
    numbers = np.array([label.seasons[0] for label in run.labels])
    first, second = axis.area.kinds[axis.rows[:2], axis.column].tolist()
    headed = first < NUMBER <= second  # "i" and "X" are Roman numerals too
    if (kept := _without_margins(numbers, headed)) != range(len(numbers)):
        axis, run, numbers = replace(axis, rows=axis.rows[kept]), run.take(kept), numbers[kept]
    if numbers.min() == numbers.max() or is_key(axis.heading):
        return
    if found := _as_seasons(axis, run, numbers, options):
        yield found
    unit = time_unit(axis.heading)
    if unit == "year" and (years := as_years(numbers.tolist(), True)) and orderliness(np.array(years[0])) >= 0.7:
        yield axis.labelling(Timeline(np.array(years[0]), 1, years[1]))
    elif len(numbers) >= 3 and (numbers.min() <= 1 or unit or axis.heading == "t") and orderliness(numbers) >= 0.8:
        moves = numbers[1:] - numbers[:-1]
        if moves.min() * moves.max() > 0 or (axis.heading == "t" and len(set(numbers.tolist())) > 0.9 * len(numbers)):
            yield axis.labelling(Timeline(numbers - min(int(numbers.min()), 1), 0, "unknown"), Role.COUNTER)


def _without_margins(numbers: Integers, headed: bool) -> range:
    """Leave out a last number that is the column's total or mean, and a first that is its heading."""
    start, stop = int(headed), len(numbers)
    if stop > 3:
        is_total = numbers[-1] > numbers[:-1].max() + 3 and numbers[-2] != 99
        stop -= bool(is_total or (numbers[0] < numbers[-1] < numbers[-2] and orderliness(numbers[:-1]) == 1))
        start = int(headed or (numbers[1] == 1 and numbers[0] > numbers[1:].max()))
    return range(start, stop)


def _as_seasons(axis: Axis, run: Run, numbers: Integers, options: ReadOptions) -> Axis | None:
    unit, listed = time_unit(axis.heading), numbers.tolist()
    named, cycles = unit not in (None, "year", "day"), len(set(listed)) < len(listed) - 1
    if min(listed) < 1 or (max(listed) > 366 and not named) or (unit == "year" and cycles):
        return None
    period = _numbered_period(axis, listed, False)
    if not named and period != options.period:
        few_seasons = len(set(listed)) < 0.75 * period and len(listed) < 4 * period
        otherwise_named = cycles and len(axis.heading) > 2 and not unit and period not in (4, 12)
        if period not in seasons.USUAL_PERIODS or otherwise_named or few_seasons:
            return None
    counts = orderliness(numbers, min(period, max(listed))) >= 0.75
    found = season_axis(axis, run, options, period) if counts or named else None
    if not found or found.role in (Role.DATES, Role.COUNTER) or (cycles and counts):
        return found
    if min(listed) > 1 or (len(set(listed)) < len(listed) and not named and listed[0] == listed[1]):
        return None
    return replace(found, role=Role.RANKS) if found.role == Role.SEASONS else found
