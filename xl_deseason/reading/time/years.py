"""The years that go with a line of seasons: beside it, above it, or in a title."""

import re
from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from xl_deseason.reading.area import MISSING, Area, written
from xl_deseason.reading.book import Cell
from xl_deseason.reading.labels import full_year, readings
from xl_deseason.reading.names import USUAL
from xl_deseason.reading.vocabulary import YEAR_WORDS, is_forecast, is_key, is_margin, time_unit, tokens

YEAR_KINDS = {"year": "calendar", "ranked year": "ranked", "relative year": "relative"}
_KINDS = YEAR_KINDS | {"rank": "number"}
_YEAR_IN_TEXT = re.compile(r"(?<!\d)(?:19|20)\d\d(?:[-/–](?:\d\d){1,2})?(?!\d)")
_NUMBERED_YEAR = re.compile(r"(?:[AYN]|An|Year|Année) ?(\d\d?)|\bN(?: ?[-+−] ?\d)?$")


class Year(NamedTuple):
    number: int
    kind: str  # as `Timeline.years`, or "number" for a bare 1 or 98, which may be no year at all
    rest: str = ""  # what else the label says: "Sales" in "Sales 2019"


class SideYears(NamedTuple):
    column: int
    years: list[int | None]  # one for each row of seasons; None where the label is not repeated
    kind: str
    labels: dict[int, str | int]


@lru_cache(4096)
def year_in(cell: Cell, weeks: bool = False) -> Year | None:
    """The year that a label names. Over weekdays, numbered `weeks` stand for years."""
    for label in readings(cell, USUAL):
        if label.family in _KINDS:
            return Year(label.seasons[0] if label.year is None else label.year, _KINDS[label.family])
        day = label.dates[0] if label.family == "date" else None
        if day and weeks:
            return Year((day.toordinal() - 1) // 7, "unknown")
        if day and (day.month, day.day) in ((1, 1), (12, 31)):
            return Year(day.year, "calendar")
        if weeks and label.family in ("week", "numbered", "day") and label.year is None:
            return Year(label.seasons[0], "ranked")
    if not isinstance(cell, str) or len(cell) > 80:
        return None
    found = _YEAR_IN_TEXT.findall(cell)
    if len(found) == 1 and (inner := readings(found[0], USUAL)) and inner[0].family == "year" and inner[0].year:
        return Year(inner[0].year, "calendar", without_year(cell))
    if (match := _NUMBERED_YEAR.search(cell.strip())) and match[0] != cell.strip() and not match[1]:
        year = year_in(match[0])
        return year and year._replace(rest=cell.strip().removesuffix(match[0]).strip())
    return Year(int(match[1]), "ranked") if match and match[0] == cell.strip() and match[1] else None


def without_year(text: str) -> str:
    words = _YEAR_IN_TEXT.sub(" ", text).split()
    kept = [word for word in words if not set(tokens(word)) <= YEAR_WORDS | {"en", "in"}]
    return " ".join(kept).strip(" -–_,:") if _YEAR_IN_TEXT.search(text) else text


def is_observed_year(cell: Cell, year: Year) -> bool:
    """False for "Total 2019" and "2025 (forecast)"."""
    return not (isinstance(cell, str) and (is_forecast(cell) or (is_margin(year.rest) and len(tokens(year.rest)) == 1)))


def as_years(numbers: Sequence[int], named: bool) -> tuple[list[int], str] | None:
    """Bare numbers as ranks (1, 2, 3) or two-digit years (98, 99, 0); None if they count nothing."""
    distinct = sorted(set(numbers))
    if distinct[0] <= 1 and distinct[-1] - distinct[0] < len(distinct) + named * 2 and distinct[-1] < 99:
        return list(numbers), "ranked"
    if distinct[0] >= 1000 and named and distinct[-1] - distinct[0] < len(distinct) + 2:  # such as Hijri years
        return list(numbers), "calendar"
    if distinct[-1] > 99:
        return (list(numbers), "ranked") if distinct[0] <= 1 and distinct[-1] <= len(distinct) else None
    wraps = distinct[-1] - distinct[0] > 60
    full = [full_year(number) if wraps else number + full_year(distinct[-1]) - distinct[-1] for number in numbers]
    if max(full) - min(full) < len(distinct) + named * 2 and (named or len(distinct) >= 3):
        return (full, "calendar") if wraps or distinct[0] >= 10 else (list(numbers), "ranked")
    return None


def shown(cell: Cell, year: Year) -> str | int:
    """A year's label as the user wrote it."""
    plain = year.rest or not isinstance(cell, str) or cell.strip().isdecimal()
    return year.number if plain and year.kind != "relative" else written(cell)


def side_years(area: Area, column: int, rows: Sequence[int], period: int, weeks: bool) -> SideYears | None:
    """The years in a column near the seasons, or on rows of their own between them."""
    near = [column - 1, column + 1, column, column - 2, column + 2, column - 3, column + 3]
    headed = [
        at for at in range(min(area.width, 60)) if at not in near and time_unit(area.words(rows[0] - 1, at)) == "year"
    ]
    found = (_years_in_column(area, at, column, rows, period, weeks) for at in near + headed if 0 <= at < area.width)
    return min(filter(None, found), key=lambda side: side.kind != "calendar", default=None)


def _years_in_column(
    area: Area, at: int, column: int, rows: Sequence[int], period: int, weeks: bool
) -> SideYears | None:
    kinds, top = area.kinds[:, at].tolist(), rows[0]
    own = set(rows)
    cells = area.cells[:, at].tolist()
    years: list[int | None] = []
    labels: dict[int, str | int] = {}
    seen, pending, misses = set(), None, 0
    for row in range(max(top - 2, 0), rows[-1] + 1):
        if kinds[row] > MISSING and (at != column if row in own else at <= column):
            year = year_in(cells[row], weeks)
            if year and not is_margin(year.rest) and len(year.rest) < 16 and (row in own or year.kind != "number"):
                pending = year.number
                seen.add(year.kind)
                labels.setdefault(year.number, shown(cells[row], year))
            elif row in own and (misses := misses + 1) > len(rows) // 20:
                return None
        if row in own:
            years.append(pending)
            pending = None
    given = [year for year in years if year is not None]
    if len(seen) != 1 or not given or 2 * len(labels) > len(rows) + 2:
        return None
    if len(given) == 1 and (len(rows) <= period or at > column):
        return None  # a title, perhaps: the years may yet run the other way
    kind, heading = seen.pop(), area.heading(top, at)
    named = time_unit(heading) == "year" or (weeks and time_unit(heading) in ("week", "numbered"))
    changes = sum(before != after for before, after in pairwise(given))
    if kind == "number":
        counts_up = at == column - 1 and 0 < changes == len(labels) - 1 and not (is_key(heading) or time_unit(heading))
        counted = (given, "ranked") if weeks else as_years(given, named)
        if not counted or not (named or counts_up):
            return None
        full = dict(zip(given, counted[0], strict=True))
        return SideYears(at, [None if year is None else full[year] for year in years], counted[1], {})
    if not named and not (at == column - 1 and len(given) == len(rows) >= 2 * period and 2 * len(labels) < len(rows)):
        spread = np.median(np.diff(sorted(labels))) if changes else 1
        if spread > 1 or 2 * changes > len(rows) or (not changes and (at > column or kind == "relative")):
            return None
    return SideYears(at, years, kind, labels)
