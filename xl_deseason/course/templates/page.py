"""Lays out a template from top to bottom: prose, tables and single answers."""

from __future__ import annotations

import textwrap
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from xl_deseason.core.messages import Text, say
from xl_deseason.course import looks, record
from xl_deseason.course.exercise import Exercise, Place, Slot
from xl_deseason.course.expressions import Answer, Ref
from xl_deseason.course.formulas import Formulas
from xl_deseason.course.problem import Problem
from xl_deseason.course.solution import Solution
from xl_deseason.course.templates.datasets import Dataset
from xl_deseason.workbook.sheet import Sheet, Style

Line = tuple[str, str]  # a heading, and the quantity under it
YEAR, TOTAL, MEAN = Text("Year", fr="Année"), Text("Total", fr="Total"), Text("Mean", fr="Moyenne")
_SEASON = {4: Text("Quarter", fr="Trimestre"), 12: Text("Month", fr="Mois"), 7: Text("Day", fr="Jour")}
_COLUMN_WIDTH = 11.5
_FEWEST_COLUMNS = 9
_LABEL_SPAN = 3
_LINE_HEIGHT = 13.5
_PAGE_SHAPE = 1.47  # an A4 page's printed height over its width
_POINTS_PER_CHARACTER = 5.9


class Page:
    """Cells whose quantity is in `given` are data; the others await answers."""

    def __init__(self, problem: Problem, data: Dataset, horizon: int) -> None:
        self.problem, self.data, self.horizon = problem, data, horizon
        self.given: dict[Ref, Answer] = {Ref("y", date): value for date, value in enumerate(data.values)}
        self.future = range(problem.length, problem.length + horizon)
        self._sheet = Sheet(say(Text("Exercise", fr="Exercice"), problem.language))
        self._seasons = data.season_names(problem.language)
        self._slots: list[Slot] = []
        self._labels: list[tuple[Place, str | float]] = []
        self._stretched: list[tuple[int, int]] = []  # cells that run to the page's right edge
        self._sections: list[int] = []
        self._row = self._table = 0
        self._student = self._place(0)

    def heading(self, title: str, copy: str) -> None:
        self._across(title, looks.TITLE)
        self._sheet.heights[0] = 26
        self._put(0, Text("Name", fr="Nom"), looks.LABEL)
        self._student = self._place(1)
        self._span(1, 3, None, looks.WORDS)
        if copy:
            self._put(5, Text("Copy", fr="Sujet"), looks.LABEL)
            self._put(6, copy, replace(looks.DATA, align="center"))
        self._row += 1
        self.skip()

    def prose(self, *paragraphs: str) -> None:
        for paragraph in paragraphs:
            self._across(paragraph, looks.PROSE)

    def hint(self, text: str) -> None:
        self._across(text, looks.HINT)

    def section(self, title: str, *paragraphs: str) -> None:
        self.skip()
        self._sections.append(self._row)
        self._across(title, looks.SECTION)
        self._sheet.heights[self._row - 1] = 18
        self.prose(*paragraphs)

    def dates(self, lines: Sequence[Line], dates: range | None = None, total: bool = False, dated: bool = True) -> None:
        """One row a date."""
        problem = self.problem
        calendar = [YEAR, self._season_heading][: 1 + (problem.period > 1)] if dated else ["i"]
        self._header([*calendar, *(heading for heading, _ in lines)])
        for date in dates or range(problem.length):
            self._put(0, self.data.first_year + problem.year(date) if dated else date + 1, looks.LABEL)
            if len(calendar) > 1:
                self._put(1, self._seasons[problem.season(date)], looks.LABEL)
            self.given.setdefault(Ref("t", date), date + 1)
            self._cells(len(calendar), [Ref(name, date) for _, name in lines])
        if total:
            self._span(0, len(calendar), TOTAL, looks.LABEL)
            self._cells(len(calendar), [Ref(f"sum:{name}") for _, name in lines])

    def grid(
        self, name: str, margins: Sequence[Line] = (), footers: Sequence[tuple[str, str, Sequence[str]]] = ()
    ) -> None:
        """One row a year. A footer has a heading, a quantity by season, and what stands under each margin."""
        period = self.problem.period
        self._header([YEAR, *self._seasons, *(heading for heading, _ in margins)])
        for year in range(self.problem.years):
            self._put(0, self.data.first_year + year, looks.LABEL)
            self.given.setdefault(Ref("n", year), year + 1)
            body = [Ref(name, year * period + season - self.problem.lead) for season in range(period)]
            self._cells(1, body + [Ref(margin, year) for _, margin in margins])
        for heading, by_season, corners in footers:
            self._put(0, heading, looks.LABEL)
            body = [Ref(by_season, season) for season in range(period)]
            self._cells(1, body + [Ref(corner) for corner in corners])

    def years(self, lines: Sequence[Line], years: range, total: bool = False) -> None:
        self._header([YEAR, *(heading for heading, _ in lines)])
        for year in years:
            self._put(0, self.data.first_year + year, looks.LABEL)
            self.given.setdefault(Ref("n", year), year + 1)
            self._cells(1, [Ref(name, year) for _, name in lines])
        if total:
            self._put(0, TOTAL, looks.LABEL)
            self._cells(1, [Ref(f"sum:{name}") for _, name in lines])

    def seasons(self, lines: Sequence[Line], footer: Line | None = None) -> None:
        """One row a season. `footer` is a heading and a summary, such as "mean"."""
        self._header([self._season_heading, *(heading for heading, _ in lines)])
        for season, label in enumerate(self._seasons):
            self._put(0, label, looks.LABEL)
            self.given.setdefault(Ref("j", season), season + 1)
            self._cells(1, [Ref(name, season) for _, name in lines])
        if footer:
            self._put(0, footer[0], looks.LABEL)
            self._cells(1, [Ref("" if name == "j" else f"{footer[1]}:{name}") for _, name in lines])

    def singles(self, *entries: tuple[str, str | Ref, str]) -> None:
        """A label, the cell, and a reminder of the formula."""
        self._table += 1
        for label, quantity, reminder in entries:
            self._span(0, _LABEL_SPAN, label, replace(looks.LABEL, align="right"))
            self._put(_LABEL_SPAN + 1, f" {say(reminder, self.problem.language)}", looks.HINT)
            self._stretched.append((self._row, _LABEL_SPAN + 1))
            self._cells(_LABEL_SPAN, [quantity if isinstance(quantity, Ref) else Ref(quantity)])

    def skip(self) -> None:
        self._sheet.heights[self._row] = 8
        self._row += 1

    def finish(self, name: str, copy: str, solved: bool) -> Sheet:
        """The sheet, with its worked solution if `solved`."""
        data = [slot for slot in self._slots if slot.ref in self.given]
        given = {slot.ref: self.given[slot.ref] for slot in data}
        solution = Solution(replace(self.problem, given=given, shown=frozenset(slot.ref.name for slot in self._slots)))
        answers = [slot for slot in self._slots if slot.ref not in given and solution.value(slot.ref) is not None]
        formulas = Formulas(solution, data + answers, Sheet("unused"))
        families = defaultdict(list)
        for ref, place in data + answers:
            families[ref.name, place.table].append(solution.value(ref))
        for ref, place in data:
            self._sheet.put(place.row, place.column, given[ref], looks.DATA)
        # A format fitted to each answer would give hints, so whole numbers are not told from the rest.
        styles = {family: looks.number_style([*values, 1e-12], looks.ANSWER) for family, values in families.items()}
        for ref, place in answers:
            value, formula = (solution.value(ref), formulas.formula(ref, place)) if solved else (None, None)
            self._sheet.put(place.row, place.column, value, styles[ref.name, place.table], formula)
        exercise = Exercise(solution.problem, data, answers, self._labels, name=name, copy=copy, student=self._student)
        sizes = (abs(value) for values in families.values() for value in values if isinstance(value, float))
        self._set_up_page(max(_COLUMN_WIDTH, len(f"{max(sizes):.0f}") + 2.5))
        for column, piece in enumerate(record.encode(exercise)):
            self._sheet.put(self._row + 1, column, piece, looks.INVISIBLE)
        return self._sheet

    @property
    def _season_heading(self) -> Text:
        return _SEASON.get(self.problem.period, Text("Season", fr="Saison"))

    def _place(self, column: int) -> Place:
        return Place(self._sheet.name, self._row, column, self._table)

    def _put(self, column: int, label: str | float | None, style: Style) -> None:
        label = say(label, self.problem.language) if isinstance(label, str) else label
        self._sheet.put(self._row, column, label, style)
        if label is not None and str(label).strip():
            self._labels.append((self._place(column), label))

    def _span(self, left: int, width: int, label: str | None, style: Style) -> None:
        self._sheet.put_row(self._row, left, [None] * width, style)
        self._put(left, label, style)
        if width > 1:
            self._sheet.merges.append((self._row, left, self._row, left + width - 1))

    def _across(self, text: str, style: Style) -> None:
        self._put(0, text, style)
        self._stretched.append((self._row, 0))
        self._row += 1

    def _header(self, headings: Sequence[str]) -> None:
        self._table += 1
        for column, heading in enumerate(headings):
            self._put(column, heading, looks.HEADER)
        lines = max(len(textwrap.wrap(say(heading, self.problem.language), 12)) for heading in headings)
        self._sheet.heights[self._row] = lines * _LINE_HEIGHT + 4
        self._row += 1

    def _cells(self, left: int, refs: Sequence[Ref]) -> None:
        for column, ref in enumerate(refs, left):
            self._put(column, None, looks.UNUSED)
            if ref.name:
                self._slots.append(Slot(ref, self._place(column)))
        self._row += 1

    def _set_up_page(self, width: float) -> None:
        sheet = self._sheet
        count = max(round(_FEWEST_COLUMNS * _COLUMN_WIDTH / width), 1 + max(column for _, column in sheet.cells))
        sheet.widths = dict.fromkeys(range(count), width)
        for row, left in self._stretched:
            text, style, _ = sheet.cells[row, left]
            sheet.put_row(row, left + 1, [None] * (count - left - 1), style)
            sheet.merges.append((row, left, row, count - 1))
            lines = len(textwrap.wrap(str(text), int((count - left) * width * 1.08)))
            sheet.heights.setdefault(row, max(15, lines * _LINE_HEIGHT + 2))
        sheet.landscape = count > 12
        sheet.print_areas = [(0, 0, self._row - 1, count - 1)]
        across = max(count * width * _POINTS_PER_CHARACTER, 770 if sheet.landscape else 523)
        self._break_pages(0.96 * across * (0.66 if sheet.landscape else _PAGE_SHAPE))

    def _break_pages(self, room: float) -> None:
        """A section that would straddle two pages starts a new one, if it then fits."""
        used = 0.0
        for top, end in zip([0, *self._sections], [*self._sections, self._row], strict=True):
            height = sum(self._sheet.heights.get(row, 15) for row in range(top, end))
            if used + height > room and (height <= room or used > 0.7 * room):
                self._sheet.page_breaks.append(top)
                used = 0
            used = (used + height) % room
