"""Makes an exercise of one part of a teacher's sheet: its problem, its slots, and what must be left alone."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from xl_deseason.core.messages import Language, Text
from xl_deseason.course.exercise import Exercise, Place, Skipped, Slot
from xl_deseason.course.expressions import Answer, Ref, references
from xl_deseason.course.problem import Problem
from xl_deseason.course.solution import Solution
from xl_deseason.course.teacher import reasons
from xl_deseason.course.teacher.blocks import HeadedLine, SheetTable
from xl_deseason.course.teacher.conventions import AVERAGES, LINE, Defaults, choose_method, describe, line_of, role
from xl_deseason.course.teacher.groups import Group
from xl_deseason.course.teacher.labels import plain
from xl_deseason.course.teacher.naming import Namer
from xl_deseason.course.teacher.observations import Observations
from xl_deseason.course.teacher.parts import UNDECIDED, Part
from xl_deseason.course.teacher.summaries import summary_slots

_FROM_SEASONS = ("detrended", "raw", "gamma", "delta")


class Assembly:
    def __init__(self, group: Group, part: Part, seen: Observations, defaults: Defaults, language: Language) -> None:
        self._group, self._part, self._seen = group, part, seen
        self.skipped: list[Skipped] = []
        self._withheld: dict[str, Text] = {}
        self._notes = list(seen.notes)
        statement, calendar = part.statement, seen.calendar
        period = calendar.period if seen.evenly_spaced else 1
        method, self._method_from = choose_method(part.items, statement, period, defaults.method)
        if method.startswith("buys-ballot") and self._has_plain_line(defaults):
            method = "trend-ratio"
        orders = {
            line.meaning.order for _, line in part.items if line.meaning and role(line) in (*AVERAGES, "detrended")
        } - {0}
        usual = "multiplicative" if method == "simple-average" else "additive"
        self._problem = Problem(
            calendar.length,
            period,
            "model-choice" if part.tests_model else method,
            usual if part.model in (None, UNDECIDED) else part.model or usual,
            calendar.lead % period,
            trend="linear" if part.tests_model else statement.trend,
            order=orders.pop() if len(orders) == 1 else 0 if orders else statement.order or 0,
            average="median" if statement.median or any(role(line) == "median" for _, line in part.items) else "mean",
            normalize=not statement.unnormalized or any(role(line) == "final" for _, line in part.items),
            sample_deviation=statement.sample_deviation,
            language=language,
        )
        self._lines: dict[HeadedLine, list[Slot]] = {}

    def exercise(self) -> Exercise:
        namer = self._name_lines()
        self._place_forecasts()
        self._withhold_the_unknown()
        self._follow_examples()
        solution = self._solution(self._problem)
        answers = []
        for line, slots in self._lines.items():
            defined = [slot for slot in slots if solution.value(slot.ref) is not None and slot not in self._seen.data]
            answers += defined
            if not defined and line is not self._group.source.data:
                self._skip(line, self._why_undefined(solution, slots))
        named = [
            (table, line, self._lines[line][0].ref.name) for table, line in self._part.items if line in self._lines
        ]
        totals, unclear = summary_slots(self._group, named, solution, answers)
        answers += totals
        self.skipped += [Skipped(place, "", reasons.AMBIGUOUS) for place in unclear]
        answers = sorted({slot.place[:3]: slot for slot in reversed(answers)}.values(), key=lambda slot: slot.place)
        problem = replace(solution.problem, shown=frozenset(slot.ref.name for slot in answers + self._seen.data))
        solution = Solution(problem)
        used = _used(solution, [slot.ref for slot in answers if self._group.is_free(slot.place)])
        notes = describe(solution, used, self._method_from, self._part.model_from, namer.letters)
        data = self._seen.data + [
            slot for slot in answers if slot.ref in problem.given and self._number(slot) is not None
        ]
        known = set(data)
        notes += dict.fromkeys(namer.notes + self._notes)
        return Exercise(problem, data, [slot for slot in answers if slot not in known], notes=notes)

    def _has_plain_line(self, defaults: Defaults) -> bool:
        """Whether the sheet's line is not Buys-Ballot's: it is given, or it would be in logarithms unannounced."""
        statement, lines = (
            self._part.statement,
            [line for _, line in self._part.items if role(line) in (*LINE, "trend", "line")],
        )
        if statement.says(r"\b(ln|log)"):
            return False
        given = statement.equation or any(None not in self._group.numbers(line) for line in lines)
        named = bool(statement.methods or defaults.method)
        return bool(given and (self._part.model == "multiplicative" or not named)) or (
            bool(lines) and self._part.model == "multiplicative" and not named
        )

    def _name_lines(self) -> Namer:
        items, statement = self._part.items, self._part.statement
        namer = Namer(items, self._group, statement, self._seen, self._problem)
        names = {namer.name(*item) or "" for item in items}
        x, on = line_of(self._problem.method, names, statement, self._problem.smoothed)
        self._problem = replace(self._problem, x=x, on=on)
        namer = Namer(items, self._group, statement, self._seen, self._problem)
        for table, line in items:
            name = namer.name(table, line)
            if slots := name and namer.slots(table, line, name):
                self._lines[line] = slots
            elif line.sure and role(line) not in ("year", "season", "date", "i"):
                self._skip(line, reasons.NOT_UNDERSTOOD if line.meaning is None else reasons.AMBIGUOUS)
        return namer

    def _place_forecasts(self) -> None:
        """A column of forecasts covers the dates to come. Without one, they go under the data."""
        length, source = self._problem.length, self._group.source
        for table, line in self._part.items:
            if role(line) == "forecast" and line in self._lines and self._problem.method != "ses":
                self._lines[line] = self._forecast_cells(table, self._lines[line])
        elsewhere = any(
            slot.ref.name == "fitted" and slot.ref.index >= length for slots in self._lines.values() for slot in slots
        )
        for table, line in self._part.items:
            coming = [slot for slot in self._lines.get(line, ()) if slot.ref.name == "y" and slot.ref.index >= length]
            coming = [slot for slot in coming if self._group.is_free(slot.place)]
            asked = self._part.statement.asks_forecasts or len(coming) >= self._problem.period
            if coming and (table.forecast_years or ((asked or table.data is None) and not elsewhere)):
                self._lines[line] = [
                    Slot(Ref("fitted", s.ref.index), s.place) if s in coming else s for s in self._lines[line]
                ]
                self._notes.append(reasons.FORECASTS_UNDER_DATA)
            elif coming and not elsewhere and table is source:
                self.skipped.append(Skipped(coming[0].place, line.label, reasons.NO_FORECAST_ASKED))

    def _forecast_cells(self, table: SheetTable, slots: list[Slot]) -> list[Slot]:
        """Past dates too if nothing else could give the table's residuals, or if they are coloured like the rest."""
        roles = {role(line) for line in table.lines}
        coming = [slot for slot in slots if slot.ref.index >= self._problem.length or slot.ref.name != "fitted"]
        if not coming or ("residual" in roles and "fitted" not in roles):
            return slots
        colour = self._fill(coming[0].place) if self._group.is_free(coming[0].place) else 0
        return [slot for slot in slots if slot in coming or (colour and self._fill(slot.place) == colour)]

    def _withhold_the_unknown(self) -> None:
        statement, problem = self._part.statement, self._problem
        names = Counter(slots[0].ref.name for slots in self._lines.values())
        unknown = " ".join(plain(skipped.label) for skipped in self.skipped if len(skipped.label) < 45)
        if problem.method == "other":
            self._withhold(("slope", "raw", "detrended", "level", "fitted"), reasons.OTHER_METHOD)
        if problem.trend == "other" or names["slope"] > 1:
            self._withhold(("slope",), reasons.OTHER_TREND if problem.trend == "other" else reasons.TWO_LINES)
        if self._part.model == UNDECIDED:
            self._withhold((*_FROM_SEASONS, "cvs", *["slope"] * problem.method.startswith("buys")), reasons.WHICH_MODEL)
        if not names[problem.smoothed] and any(
            word in unknown for word in ("mobile", "moving", "mm", "lisse", "smooth")
        ):
            self._withhold(_FROM_SEASONS, reasons.UNKNOWN_STEP)
        if (
            not names["trend"]
            and problem.method != "moving-average"
            and ("tendance " in unknown or " trend" in unknown)
        ):
            self._withhold(("trend", "raw"), reasons.UNKNOWN_STEP)
        if problem.method == "simple-average" and not names["slope"] and statement.gives_yearly_target:
            self._withhold(("fitted", "line"), reasons.YEARLY_TARGET)
        if problem.multiplies and any(
            isinstance(y := self._seen.given[slot.ref], float) and y <= 0 for slot in self._seen.data
        ):
            self._withhold(_FROM_SEASONS, reasons.NOT_POSITIVE)
        if problem.method == "regression":
            self._withheld["raw"] = reasons.WHICH_PERIOD

    def _withhold(self, names: tuple[str, ...], reason: Text) -> None:
        self._withheld |= dict.fromkeys(names, reason)

    def _solution(self, problem: Problem) -> Solution:
        """Lines that the teacher filled in whole, and figures in the statement, are data too."""
        shown = frozenset(slots[0].ref.name for slots in self._lines.values())
        problem = replace(problem, given=self._seen.given, shown=shown, withheld=frozenset(self._withheld))
        bare, given, statement = Solution(problem), dict[Ref, Answer](), self._part.statement
        if statement.equation and "slope" not in shown:
            given[Ref("slope")], given[Ref("intercept")] = statement.equation
        if len(statement.coefficients) == problem.period and shown.isdisjoint(("coefficient", "raw")):
            given |= {Ref("coefficient", season): value for season, value in enumerate(statement.coefficients)}
        if statement.alpha:
            given[Ref("alpha")] = statement.alpha
        for slots in self._lines.values():
            known = {slot.ref: value for slot in slots if (value := self._number(slot)) is not None}
            lacking = [slot for slot in slots if slot.ref not in known and slot.ref.index < problem.length]
            if not any(bare.value(slot.ref) is not None for slot in lacking) and len(known) > len(lacking):
                given = {**known, **given} if slots[0].ref.name != "alpha" else {**given, **known}
                if slots[0].ref.name == "seasonal":  # the dates to come take the same coefficients
                    for ref, value in known.items():
                        given.setdefault(Ref("coefficient", problem.season(ref.index)), value)
        return Solution(replace(problem, given=given | self._seen.given))

    def _follow_examples(self) -> None:
        """Take the conventions that give the values already on the sheet; leave alone a line that none gives."""
        differing = self._differing(self._problem)
        for changes in self._alternatives() if differing else ():
            if len(others := self._differing(replace(self._problem, **changes))) < len(differing):
                self._problem, differing = replace(self._problem, **changes), others
                self._notes.append(reasons.FROM_EXAMPLES)
        self._withhold(tuple(differing), reasons.OTHER_EXAMPLES)

    def _alternatives(self) -> Iterator[dict[str, Any]]:
        problem = self._problem
        yield {"early_window": True}
        yield {"sample_deviation": not problem.sample_deviation}
        yield {"normalize": not problem.normalize}
        if self._part.model is None:
            yield {"model": "additive" if problem.multiplies else "multiplicative"}
        if problem.method == "moving-average":
            yield from ({"on": on} for on in ("y", "cvs", problem.smoothed))

    def _differing(self, problem: Problem) -> set[str]:
        solution, names = self._solution(problem), set()
        for slots in self._lines.values():
            examples = [
                (solution.value(slot.ref), value) for slot in slots if (value := self._number(slot)) is not None
            ]
            if 2 * sum(not _agrees(exact, value) for exact, value in examples) >= len(examples) > 0:
                names.add(slots[0].ref.name)
        return names - {"y", "t"}

    def _why_undefined(self, solution: Solution, slots: list[Slot]) -> Text:
        used = _used(solution, [slots[len(slots) // 2].ref], whole=True)
        if "alpha" in used and solution.value(Ref("alpha")) is None:
            return reasons.NO_ALPHA
        return next((reason for name, reason in self._withheld.items() if name in used), reasons.UNDEFINED)

    def _skip(self, line: HeadedLine, reason: Text) -> None:
        if any(map(self._group.is_free, line.cells)):
            self.skipped.append(Skipped(line.at, line.label, reason))

    def _number(self, slot: Slot) -> float | None:
        return self._group.sheets[slot.place.sheet].number(*slot.place.position)

    def _fill(self, place: Place) -> int:
        return self._group.look(place).fill


def _agrees(exact: Answer | None, given: float) -> bool:
    """`given` may have been worked out by hand."""
    decimals = len(f"{given:.6f}".rstrip("0").partition(".")[2])
    room = 10 ** -max(decimals, abs(given) < 50) + (decimals < 5) * 0.002 * abs(given)
    return isinstance(exact, int | float) and abs(exact - given) <= room


def _used(solution: Solution, refs: list[Ref], whole: bool = False) -> set[str]:
    """The quantities that these cells rest on. With `whole`, also those that have no value."""
    seen, waiting = set(), list(refs)
    while waiting:
        ref = waiting.pop()
        if ref not in seen:
            seen.add(ref)
            rule = None if ref in solution.problem.given else solution.rule(ref)
            waiting += references(rule) if rule else ()
            if whole and (of := ref.name.rpartition(":")[2].partition(".")[0]) != ref.name and "*" not in ref.name:
                waiting.append(Ref(of, solution.problem.length // 2))
    return {ref.name for ref in seen}
