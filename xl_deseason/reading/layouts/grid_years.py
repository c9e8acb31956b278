"""Which columns beside a line of seasons are years."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from xl_deseason.core.arrays import Floats
from xl_deseason.core.messages import Text
from xl_deseason.core.notices import Notice, warning
from xl_deseason.reading.area import MISSING, NUMBER, Area
from xl_deseason.reading.layouts.frames import Frame
from xl_deseason.reading.time.axis import Axis, Role
from xl_deseason.reading.time.seasons import placed_by_position
from xl_deseason.reading.time.timeline import orderliness
from xl_deseason.reading.time.years import Year, as_years, is_observed_year, year_in
from xl_deseason.reading.vocabulary import is_day_or_hour, is_forecast, is_margin, time_unit

NEAR, _FAR = 4, 80  # rows between the years and the seasons; further than NEAR, only calendar years count


class YearRow(NamedTuple):
    row: int | None
    years: dict[int, Year]  # by column
    kind: str
    notes: tuple[Notice, ...] = ()


def year_row(axis: Axis, frame: Frame, columns: list[int]) -> YearRow | None:
    area, by_rank = axis.area, axis.role == Role.RANKS
    rows = [*range(axis.top - 1, max(axis.top - (NEAR if by_rank else _FAR), 0) - 1, -1), axis.bottom + 1]
    rows.insert(NEAR, rows.pop())
    best = None
    for row in (row for row in rows if row < area.height):
        near = axis.top - NEAR <= row < axis.top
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
    area = axis.area
    weeks = "weekday" in axis.family or (axis.role == Role.RANKS and is_day_or_hour(axis.heading))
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
        weeks = "weekday" in axis.family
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


def unlabelled_years(axis: Axis, frame: Frame, forced: bool) -> YearRow | None:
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


def with_missed_years(axis: Axis, found: YearRow, frame: Frame) -> YearRow:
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
            notes.append(placed_by_position(area, row, at))
        elif before and not text and any(area.words(other, at) for other in range(row + 1, axis.top)):
            years[at] = before
        elif (before or after) and _could_be_a_year(axis, text, at, list(years)):
            notes.append(warning("not-a-year", _no_year(area.address(row, at)), area.where(row, at)))
    return found._replace(years=dict(sorted(years.items())), notes=tuple(notes))


def _could_be_a_year(axis: Axis, label: str, column: int, years: list[int]) -> bool:
    if label:
        return is_forecast(label) or sum(map(str.isdigit, label)) in (3, 4, 5)
    block = axis.area.numbers[axis.rows][:, [*years, column]]
    sizes = np.nansum(abs(block), axis=0)
    is_mean = _agree(block[:, -1], np.nansum(block[:, :-1], axis=1) / len(years))
    return bool(0.5 * sizes[:-1].min() < sizes[-1] < 1.5 * sizes[:-1].max()) and not is_mean


def _no_year(cell: str) -> Text:
    return Text("{cell} names no year of observations, so the values next to it are left out.", cell=cell)
