"""Reads an exercise's headings, and splits it where one series is worked under two models or by two methods."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection
from statistics import fmean
from typing import NamedTuple

from xl_deseason.core.messages import Text
from xl_deseason.course.teacher.blocks import HeadedLine, SheetTable
from xl_deseason.course.teacher.calendars import Stamp, stamp_in
from xl_deseason.course.teacher.conventions import (
    AVERAGES,
    COEFFICIENTS,
    FROM_HEADINGS,
    FROM_STATEMENT,
    LINE,
    SEASONAL,
    Item,
    from_option,
    role,
)
from xl_deseason.course.teacher.groups import Group
from xl_deseason.course.teacher.labels import Meaning, meaning, plain, topic
from xl_deseason.course.teacher.lexicon import ASIDES, PHRASES
from xl_deseason.course.teacher.statement import Statement

UNDECIDED = "undecided"
_COMMON = ("", "t", "y", "x", "n", "j", "log", *AVERAGES)  # the same under any model


class Part(NamedTuple):
    items: list[Item]
    statement: Statement
    model: str | None  # None if nothing names one; UNDECIDED if the statement leaves the choice to the student
    model_from: Text
    tests_model: bool = False


def read_headings(group: Group) -> None:
    words = set(re.findall("[a-z]{2,}", plain(group.observations.label)))
    names = {
        word for word in words if not any(pattern.fullmatch(word) for pattern, _, _ in PHRASES) and not topic(word)
    }
    names = names - {"mobile", "mobiles", "saisonnier", "saisonniers", "cumul"} if len(words) < 9 else set()
    for table in group.tables:
        for line in table.lines:
            if table.is_grid:
                line.meaning = line.meaning or _grid_meaning(group, table, names)
            elif line.meaning is None:
                _read_heading(table, line, names)


def _grid_meaning(group: Group, grid: SheetTable, names: Collection[str]) -> Meaning | None:
    observed = zip(group.source.stamps, group.numbers(group.observations), strict=True)
    last = max((stamp.year or 0 for stamp, value in observed if value), default=0)
    found = topic(grid.title, names)
    if not found and (
        grid.forecast_years or (last and (grid.stamps[0].year or 0) > last and group.statement.asks_forecasts)
    ):
        return Meaning("forecast")
    return found


def _read_heading(table: SheetTable, line: HeadedLine, names: Collection[str]) -> None:
    above = meaning(line.above, names) if line.above else None
    both = (
        meaning(f"{line.above} {line.label}", names) or meaning(f"{line.above}\n{line.label}", names)
        if line.above
        else None
    )
    line.meaning = (
        both or meaning(line.label, names) or (above if ASIDES.fullmatch(plain(line.label).strip("()")) else None)
    )
    numbered = re.fullmatch(r"(s|cs?|gamma|delta)('?) ?[(_]?(?:[tq] ?)?(\d\d?)\)?('?)\W*", plain(line.label))
    if table.axis == "single" and numbered:
        line.meaning, line.stamp = meaning(numbered[1] + numbered[2] + numbered[4]), Stamp(season=int(numbered[3]))
    elif line.meaning is None or (table.axis == "single" and re.search(r"\sT2\b", line.label)):  # a quarter, not t²
        stamp, rest = stamp_in(line.label)
        if stamp != Stamp() and (table.axis == "single" or stamp.season is None):
            line.meaning, line.stamp = meaning(re.sub(r"(?i)\b(?:l['’])?ann[ée]e|\byear\b", "", rest), names), stamp


def split(group: Group, default: str | None) -> list[Part]:
    items = [(table, line) for table in group.tables for line in table.lines]
    tests = [item for item in items if _tests_model(group, items, item)]
    model, model_from = _overall_model(group, items, default)
    sorted_items: defaultdict[tuple[str | None, str | None], list[Item]] = defaultdict(list)
    origins: dict[tuple[str | None, str | None], Text] = {}
    common = []
    for table, line in items:
        if role(line) in _COMMON or (table.grid is group.source and role(line) not in (*SEASONAL, "forecast")):
            common.append((table, line))
        elif (table, line) not in tests:
            own = _own_model(table, line, items)
            stated = _stated(group, table, lambda statement: statement.models)
            key = own or stated or model, _stated(group, table, _methods)
            sorted_items[key].append((table, line))
            overall = model_from if key[0] == model else FROM_HEADINGS
            origins.setdefault(key, FROM_STATEMENT if stated and stated == key[0] else overall)
    parts = []
    for (chosen, method), own_items in (sorted_items or {(model, None): []}).items():
        texts = [text for _, text in group.texts if not method or _methods(Statement([text])) <= {method}]
        local = [text for place, text in group.texts if place.sheet in {table.top_left.sheet for table, _ in own_items}]
        others = [text for text in local + texts if text in texts and not (tests and Statement([text]).tests_model)]
        wanted = [
            item
            for item in items
            if item in own_items
            or (item in common and (not method or _stated(group, item[0], _methods) in (method, None)))
        ]
        parts.append(Part(wanted, Statement(others), chosen, origins.get((chosen, method), model_from)))
    if tests:
        equations = [text for _, text in group.texts if Statement([text]).tests_model]
        statement = Statement(equations + [text for _, text in group.texts])
        parts.append(
            Part(
                [item for item in items if item in tests or item in common], statement, "additive", FROM_HEADINGS, True
            )
        )
    return parts


def _methods(statement: Statement) -> set[str]:
    """Beside another method, "Buys-Ballot" names only the table's layout."""
    return statement.methods - {"buys-ballot"} or statement.methods


def _own_model(table: SheetTable, line: HeadedLine, items: list[Item]) -> str | None:
    """A bare "Écarts" may be ratios, unless the sheet has ratios too."""
    if table.grid and not (line.meaning and line.meaning.model):
        line = table.grid.lines[0]
    if role(line) == "gap" or (
        (table.grid or table).is_grid and re.search("ecart", plain(line.label)) and "additi" not in plain(line.label)
    ):
        ratios = any(other.meaning and other.meaning.model == "multiplicative" for _, other in items)
        return "additive" if ratios and role(line) != "y" else None
    return line.meaning and line.meaning.model


def _overall_model(group: Group, items: list[Item], default: str | None) -> tuple[str | None, Text]:
    headings = {line.at[:3] for table, line in items if table.axis != "single"}
    stated = Statement(text for place, text in group.texts if place[:3] not in headings).models
    if len(stated) == 1:
        return stated.pop(), FROM_STATEMENT
    implied = {line.meaning.model for _, line in items if line.meaning and role(line) != "gap"} - {None}
    if about := meaning(group.source.title):
        implied |= {about.model} - {None}
    given = [group.numbers(line) for _, line in items if role(line) in COEFFICIENTS] + [group.statement.coefficients]
    for values in ([value for value in line if value is not None] for line in given):
        if len(values) > 2 and (min(values) < 0 or abs(fmean(values) - 1) < 0.1):
            implied.add("additive" if min(values) < 0 else "multiplicative")
    if len(implied) == 1:
        return implied.pop(), FROM_HEADINGS
    if default:
        return default, from_option("--model", True)
    if not implied and any(role(line) == "gap" for _, line in items):
        return "additive", FROM_HEADINGS
    return UNDECIDED if stated or implied else None, from_option("--model", False)


def _stated(group: Group, table: SheetTable, read: Callable[[Statement], set[str]]) -> str | None:
    """Where the statement names several choices in turn, each over its own tables, the one over this table."""
    headings = {
        line.at[:3] for other in group.tables for line in other.lines if other.axis != "single" and not other.is_grid
    }
    found = [(place, read(Statement([text]))) for place, text in group.texts if place[:3] not in headings]
    mentions = [(place, choices.pop()) for place, choices in found if len(choices) == 1]
    if len({choice for _, choice in mentions}) < 2:
        return None
    at = table.top_left
    above = [(place, choice) for place, choice in mentions if place.sheet == at.sheet and place.row <= at.row]
    above = [(place, choice) for place, choice in above if place.column <= at.column + 1] or above
    if not above:
        return None
    nearest, choice = above[-1]
    rivals = [place for place, other in above if other != choice and place.row < nearest.row]
    tops = [other.top_left.row for other in group.tables if other.top_left.sheet == at.sheet]
    return choice if not rivals or any(rivals[-1].row <= top < nearest.row for top in tops) else None


def _tests_model(group: Group, items: list[Item], item: Item) -> bool:
    """Whether the cell belongs to the line of yearly standard deviations on yearly means."""
    table, line = item
    if table.axis != "single" or role(line) not in (*LINE, "r", "r2", "t_statistic", "choice", "covariance"):
        return False
    if not any(role(other) in ("sd", "y.year_sd") and each.axis != "single" for each, other in items):
        return False
    if role(line) == "choice":
        return True
    above = [
        Statement([text]) for place, text in group.texts if place.sheet != line.at.sheet or place.row <= line.at.row
    ]
    for statement in reversed(above):
        if statement.tests_model or statement.letters or statement.says("tendance|trend"):
            return statement.tests_model
    return not any(role(other) in (*SEASONAL, "trend", "line", "forecast", "n*y.year_mean") for _, other in items)
