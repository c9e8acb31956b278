"""Year × season tables. Here the seasons run down the area and the years across; the other way, it is turned."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from xl_deseason.errors import DataError
from xl_deseason.methods.sample import Floats, Integers
from xl_deseason.reading.area import BLANK, MISSING, NUMBER, Area
from xl_deseason.reading.book import Caution
from xl_deseason.reading.drafts import Values
from xl_deseason.reading.layouts.context import Context, Reading, table_of
from xl_deseason.reading.layouts.frames import Frame
from xl_deseason.reading.layouts.headings import subheading, title_lines
from xl_deseason.reading.layouts.panels import Members, row_members, split
from xl_deseason.reading.time.axis import Axis, Role
from xl_deseason.reading.time.seasons import one_cycle, placed_by_position
from xl_deseason.reading.time.timeline import orderliness
from xl_deseason.reading.time.years import Year, as_years, is_observed_year, shown, year_in
from xl_deseason.reading.vocabulary import DATE_WORDS, is_forecast, is_margin, time_unit, tokens
from xl_deseason.text import Text, join

_NEAR, _FAR = 4, 80  # rows between the years and the seasons; further than _NEAR, only calendar years count
_DAYS = Text(
    "This table sets days against months, which is not read. Put the dates in one column and the values beside them.",
    "Ce tableau croise les jours et les mois, ce qui n’est pas lu. Placez les dates dans une colonne et "
    "les valeurs à côté.",
)


class YearRow(NamedTuple):
    row: int | None
    years: dict[int, Year]  # by column
    kind: str
    notes: tuple[Text, ...] = ()


def read_grid(axis: Axis, frame: Frame, context: Context, forced: bool = False) -> Reading | None:
    """None unless the columns beside the seasons are years."""
    if not frame.values:
        return None
    members, _ = row_members(axis, frame)
    if len(members) == 1 and axis.timeline.distinct < 0.7 * len(axis.rows):
        return None
    # A year of mostly words is still a year, whose cells must be reported.
    spoilt = [at for at in frame.texts if at > axis.column and _holds_digits(axis, at)]
    columns = sorted(frame.values + frame.empty + spoilt)
    found = _year_row(axis, frame, columns) or _unlabelled_years(axis, frame, forced)
    return found and grid_reading(axis, _with_missed_years(axis, found, frame), members, context)


def _holds_digits(axis: Axis, column: int) -> bool:
    return any(axis.area.text(row, column)[:1].isdigit() for row in axis.rows[:60].tolist())


def read_grid_of_dates(axis: Axis, frame: Frame, context: Context) -> Reading | None:
    """Month names that are really dates of some one year, shown without it."""
    timeline = axis.timeline
    if timeline.period not in (4, 12) or not len(axis.rows) == timeline.distinct == timeline.period or axis.others:
        return None
    seasons = replace(axis, timeline=one_cycle(timeline.steps % timeline.period, timeline.period), role=Role.SEASONS)
    found = _year_row(seasons, frame, sorted(frame.values + frame.empty))
    if not found or len({year.number for year in found.years.values()}) < 2:
        return None
    return grid_reading(seasons, found, {"": np.arange(timeline.period)}, context)


def _year_row(axis: Axis, frame: Frame, columns: list[int]) -> YearRow | None:
    area, by_rank = axis.area, axis.role == Role.RANKS
    rows = [*range(axis.top - 1, max(axis.top - (_NEAR if by_rank else _FAR), 0) - 1, -1), axis.bottom + 1]
    rows.insert(_NEAR, rows.pop())
    best = None
    for row in (row for row in rows if row < area.height):
        near = axis.top - _NEAR <= row < axis.top
        if best and not near:
            break
        found = _years_along(axis, row, columns)
        if found and (near or (found.kind == "calendar" and len(found.years) > 2)):
            # "N° 1, 2, 3" beside the names of products counts no years.
            is_list = found.kind == "ranked" and _has_names(area, axis, row, list(found.years))
            if not is_list and (best is None or _merit(found) > _merit(best)):
                best = found
    if best and by_rank:
        named = time_unit(axis.heading) not in (None, "year")
        plain = axis.heading != "t" or best.kind == "calendar"
        if not plain or (
            not named
            and (len(best.years) < 2 or any(at > axis.column for at in frame.texts[:1] if at < min(best.years)))
        ):
            return None
    return best


def _merit(found: YearRow) -> tuple[bool, int]:
    return found.kind == "calendar", len(found.years)


def _years_along(axis: Axis, row: int, columns: list[int]) -> YearRow | None:
    area, weeks = axis.area, "weekday" in axis.family
    kinds, cells = area.kinds[row].tolist(), area.cells[row].tolist()
    filled = [at for at in columns if kinds[at] > MISSING]
    years = {at: year for at in filled if (year := year_in(cells[at], weeks)) and is_observed_year(cells[at], year)}
    if not years:
        return None
    kind = Counter(year.kind for year in years.values()).most_common(1)[0][0]
    years = {at: year for at, year in years.items() if year.kind == kind}
    numbers = [year.number for year in years.values()]
    unit = time_unit(area.words(row, axis.column) or area.words(row, min(years) - 1))
    if kind == "number":
        counted = (numbers, "ranked") if weeks else as_years(numbers, unit == "year")
        if not counted or len(years) < 2:
            return None
        numbers, kind = counted
        years = {at: Year(number, kind) for at, number in zip(years, numbers, strict=True)}
    if len(set(numbers)) == 1:
        alone = len(years) >= sum(kinds[at] >= NUMBER for at in filled) and kind != "relative"
        return YearRow(row, years, kind) if alone and row >= axis.top - 2 else None
    in_words = all(kinds[at] < NUMBER for at in years)
    rising = numbers in (sorted(numbers), sorted(numbers, reverse=True)) and len(years) >= len(filled) - 2
    named = rising and kind == "calendar" and row == axis.top - 1 and max(numbers) < 2100 and axis.role != Role.RANKS
    dense = max(numbers) - min(numbers) < len(set(numbers)) + 1
    if orderliness(np.array(numbers)) >= 0.5 or dense or in_words or (named and not _like_values(axis, years)):
        return YearRow(row, years, kind)
    return None


def _like_values(axis: Axis, years: dict[int, Year]) -> bool:
    below = axis.area.numbers[axis.top, list(years)]
    return bool(((below > 1200) & (below < 3000)).all()) and time_unit(axis.heading) is None


def _has_names(area: Area, axis: Axis, row: int, columns: list[int]) -> bool:
    if (area.kinds[row, columns] < NUMBER).all() or time_unit(area.words(row, axis.column)) == "year":
        return False
    beside = (other for other in (row - 1, row + 1) if other < axis.top)
    return any(len({area.words(other, at) for at in columns} - {""}) == len(columns) for other in beside)


def _unlabelled_years(axis: Axis, frame: Frame, forced: bool) -> YearRow | None:
    area = axis.area
    headings = {at: area.words(axis.top - 1, at) for at in frame.values if at > axis.column}
    columns = [at for at, heading in headings.items() if not is_margin(heading)]
    heads_block = axis.role == Role.RANKS and area.is_turned and len(axis.rows) in (4, 12) and not axis.heading
    is_header = axis.role == Role.SEASONS or (
        heads_block and not area.kinds[max(axis.top - 1, 0) : axis.top, columns].any()
    )
    if not forced and (not is_header or any(headings[at] for at in columns) or len(columns) < 2):
        return None
    columns = columns[: len(columns) - margins_at_end(area.numbers[axis.rows][:, columns])]
    return (
        YearRow(None, {at: Year(rank, "ranked") for rank, at in enumerate(columns, 1)}, "ranked") if columns else None
    )


def margins_at_end(block: Floats) -> int:
    """How many of the last columns hold the total or the mean of the others."""
    for count in (2, 1):
        body = block[:, :-count]
        if body.shape[1] >= 3 and len(block) > 1:
            totals, filled = np.nansum(body, axis=1), np.maximum((~np.isnan(body)).sum(axis=1), 1)
            is_total = [_agree(margin, totals) for margin in block[:, -count:].T]
            # The mean of a steady climb is its middle value, so a mean must differ from its neighbour's kind.
            is_mean = [_agree(margin, totals / filled) and np.ptp(body[0]) > 0 for margin in block[:, -count:].T]
            if all(total or mean for total, mean in zip(is_total, is_mean, strict=True)):
                return count
    return 0


def _agree(margin: Floats, expected: Floats) -> bool:
    seen = ~np.isnan(margin)
    slack = (
        0.51 if not (margin[seen] % 1).any() and abs(expected).max() > 100 else 0.051 * min(1, abs(expected).max() / 10)
    )
    return bool(seen.sum() > 1 and (abs(margin - expected)[seen] <= slack + 1e-3 * slack * abs(expected[seen])).all())


def _with_missed_years(axis: Axis, found: YearRow, frame: Frame) -> YearRow:
    """Add the columns under a merged year, and one whose mistyped year lies between its neighbours'."""
    area, row, years, notes = axis.area, found.row, dict(found.years), list(found.notes)
    if row is None:
        return found
    for at in frame.values:
        before, after = years.get(at - 1), years.get(at + 1)
        if at in years or is_margin(text := area.text(row, at)):
            continue
        if before and after and abs(after.number - before.number) == 2:
            years[at] = before._replace(number=(before.number + after.number) // 2)
            notes.append(placed_by_position(text, area.address(row, at)))
        elif before and not text and any(area.words(other, at) for other in range(row + 1, axis.top)):
            years[at] = before
        elif (before or after) and (is_forecast(text) or sum(map(str.isdigit, text)) in (3, 4, 5)):
            where = area.address(row, at)
            notes.append(
                Caution(
                    f'"{text}" in {where} is not a year of observations: its values are left out.',
                    f"« {text} » en {where} n’est pas une année d’observations : ses valeurs sont laissées de côté.",
                )
            )
    return found._replace(years=dict(sorted(years.items())), notes=tuple(notes))


def _column_members(axis: Axis, found: YearRow) -> Members:
    """Where the years repeat, what tells their series apart: another header row, a sub-heading or a blank."""
    area, columns = axis.area, list(found.years)
    numbers = np.array([year.number for year in found.years.values()])
    if found.row is None:
        return {"": np.arange(len(columns))}
    rows = [row for row in range(max(found.row - 2, 0), min(axis.top, found.row + 3)) if row != found.row]
    keys = [_spread_over(area, row, columns) for row in rows if area.kinds[row, columns].any()]
    subheadings = _subheadings(axis, found.row, columns) if columns[-1] - axis.column > len(columns) else []
    keys += [key for key in (subheadings, [year.rest for year in found.years.values()]) if any(key)]
    observed = np.flatnonzero([not any(is_forecast(key[at]) for key in keys) for at in range(len(columns))])
    observed = observed if len(observed) > 1 else np.arange(len(columns))
    if len(set(numbers[observed].tolist())) == len(observed):
        return {"": observed}
    if len(set(numbers.tolist())) == 1 and keys:  # one year of several series
        return {text: np.array([at]) for at, text in enumerate(keys[-1])}
    members, used = split(numbers[observed], [[key[at] for at in observed] for key in keys], smallest=1)
    if not used:
        blocks = np.cumsum(np.diff(columns, prepend=columns[0]) > 1)[observed]
        members, _ = split(numbers[observed], [[f"({block + 1})" if block else "" for block in blocks]], smallest=2)
    return {name: observed[positions] for name, positions in members.items()}


def _spread_over(area: Area, row: int, columns: list[int]) -> list[str]:
    last = ""
    return [last := area.words(row, column) or last for column in columns]


def _subheadings(axis: Axis, row: int, columns: list[int]) -> list[str]:
    area, last, found = axis.area, "", {}
    for at in range(axis.column + 1, columns[-1] + 1):
        if at not in columns and not (area.kinds[axis.rows, at] >= NUMBER).any():
            last = area.words(row, at) or area.words(row - 1, at) or area.words(axis.top, at) or last
        found[at] = last
    return [found.get(at, "") for at in columns]


def grid_reading(axis: Axis, found: YearRow, members: Members, context: Context) -> Reading:
    area, period = axis.area, axis.timeline.period
    columns = np.array(list(found.years))
    numbers = np.array([year.number for year in found.years.values()])
    row = axis.top if found.row is None else found.row
    own_years = not (area.kinds[row + 1 : axis.top, axis.column] != BLANK).sum() > _NEAR + 1
    left = min(int(columns[0]), axis.column) if axis.family else int(columns[0])
    corners = min(row, axis.top) if own_years else axis.top, left, max(row, axis.bottom), int(columns[-1])
    corner = area.words(row, axis.column) if found.row is not None else ""
    below = subheading(axis, found.row, columns.tolist())
    table = table_of(axis, corners, True, corner, [below] if below else title_lines(area, corners))
    rests = {year.rest for year in found.years.values()}
    subject = corner if not DATE_WORDS & set(tokens(corner)) and len(corner) > 5 else ""
    title = (rests.pop() if len(rests) == 1 else "") or table.title
    labels = {}
    if found.row is not None:
        labels = {year.number: shown(area.cells[row, at], year) for at, year in found.years.items()}
    if period == 12 and numbers.tolist() == list(range(1, 32)) and _are_days(axis, columns, corner):
        axis = replace(axis, timeline=replace(axis.timeline, doubt=DataError(_DAYS, area.where(row, axis.column))))
    notes = (*found.notes, *_margin_notes(axis, row, columns.tolist()))
    values = Values(area, axis.rows, columns.tolist(), replace(table, title=table.title or subject), context.options)
    drafts = []
    for across, picked in _column_members(axis, found).items():
        for down, positions in members.items():
            steps: Integers = (numbers[picked, None] * period + axis.timeline.steps[positions]).ravel()
            timeline = replace(axis.timeline, steps=steps, years=found.kind, year_labels=labels).noting(*notes)
            member = " – ".join(filter(None, (down, across)))
            name = (
                f"{title or area.grid.name} {member}" if member.startswith("(") else member or title or area.grid.name
            )
            cells = np.tile(axis.rows[positions], len(picked)), columns[picked].repeat(len(positions))
            draft = values.draft(name, timeline, *cells)
            draft.heading = member
            drafts += [draft] if draft.count or draft.error else []
    return Reading(drafts, corners, found.row)


def _are_days(axis: Axis, columns: Integers, corner: str) -> bool:
    no_31st_of_february = axis.area.kinds[axis.rows[1], columns[-1]] < NUMBER
    return time_unit(corner) == "day" or (time_unit(corner) != "year" and no_31st_of_february)


def _margin_notes(axis: Axis, row: int, columns: list[int]) -> tuple[Text, ...]:
    area = axis.area
    cells = [(at, axis.column) for at in range(axis.top, min(axis.bottom + 8, area.height)) if at not in axis.rows]
    beside = [(at, columns[0]) for at, _ in cells] + [(axis.top, at) for at in range(columns[-1] + 1, area.width)[:4]]
    cells += [(row, at) for at in range(columns[-1] + 1, area.width)[:4]]
    texts = [area.words(*cell) for cell, value in zip(cells, beside, strict=True) if area.kinds[value] >= MISSING]
    if not any(texts):
        return ()
    listed = join(dict.fromkeys(text[:30] for text in texts if text), ", ")
    return (Text(f"Left out as margins: {listed}.", f"Marges laissées de côté : {listed}."),)
