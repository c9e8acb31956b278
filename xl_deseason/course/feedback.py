"""What `grade` writes: an annotated copy for each student, and the summary of a class."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from statistics import fmean

from xl_deseason.core.errors import DeseasonError
from xl_deseason.core.messages import Language, Text, join, say
from xl_deseason.course import looks
from xl_deseason.course.grading import Submission
from xl_deseason.course.mistakes import MISTAKES
from xl_deseason.course.sheets import SheetView, Workbook
from xl_deseason.workbook.cells import SheetCells
from xl_deseason.workbook.graft import add_sheets, free_title
from xl_deseason.workbook.package import Package
from xl_deseason.workbook.sheet import Sheet, Style, Value

VERDICTS = {
    "right": Text("Right", fr="Juste"),
    "carried": Text("Carried forward", fr="Erreur reportée"),
    "wrong": Text("Wrong", fr="Faux"),
    "blank": Text("Blank", fr="Sans réponse"),
    "unchecked": Text("Not checked", fr="Non vérifié"),
}
_REMARKS = {
    "carried": Text(
        "Right, given an earlier mistake: it earns its point.", fr="Juste vu l’erreur antérieure : point accordé."
    ),
    "unchecked": Text("This formula has no stored result.", fr="Cette formule n’a pas de résultat enregistré."),
}
_ALTERED_FILL = "D9B3FF"
_PERCENT, _CENTRED = replace(looks.DATA, number_format="0%"), replace(looks.DATA, align="center")
_ALERT = Style(bold=True, color="C00000", wrap=True, vertical="top")
_QUESTION, _FILE, _SCORE = Text("Question", fr="Question"), Text("File", fr="Fichier"), Text("Score", fr="Points")


class _Writer:
    """Rows of a sheet, one after the other."""

    def __init__(self, name: str, widths: Sequence[float], language: Language) -> None:
        self.sheet = Sheet(name, widths=dict(enumerate(widths)))
        self._language, self.row = language, 0

    def across(self, text: str, style: Style) -> None:
        self.sheet.merges.append((self.row, 0, self.row, len(self.sheet.widths) - 1))
        lines = -(-len(say(text, self._language)) // int(sum(self.sheet.widths.values())))
        self.sheet.heights[self.row] = max(lines, 1) * style.size * 1.4 + 3
        self.cells((text, style))

    def header(self, *headings: str) -> None:
        self.cells(*((heading, looks.HEADER) for heading in headings))

    def cells(self, *cells: tuple[Value, Style]) -> None:
        lines = 1
        for column, (value, style) in enumerate(cells):
            value = say(value, self._language) if isinstance(value, str) else value
            self.sheet.put(self.row, column, value, style)
            if isinstance(value, str) and style.wrap:
                lines = max(lines, -(-len(value) // int(self.sheet.widths[column] * 1.05)))
        self.sheet.heights.setdefault(self.row, min(lines, 20) * 13.5 + 1.5)
        self.row += 1


def annotate(workbook: Workbook, submission: Submission, language: Language) -> Package:
    """The submission with each answer coloured, and a sheet of remarks."""
    package = workbook.package or _as_package(list(workbook.sheets.values()))
    parts = {entry.name: entry.part for entry in package.sheets()}
    sheets = {
        name: sheet.cells or SheetCells(package, parts[name])
        for name, sheet in workbook.sheets.items()
        if name in parts
    }
    colours = [(cell.place, looks.VERDICT_FILLS[cell.verdict]) for cell in submission.cells]
    for place, colour in colours + [(entry.place, _ALTERED_FILL) for entry in submission.altered]:
        if place.row >= 0 and place.sheet in sheets:
            sheets[place.sheet].paint(place.row, place.column, colour)
    title = free_title(say(Text("Marks", fr="Correction"), language), parts)
    add_sheets(package, [_remarks(submission, title, language)])
    return package


def _as_package(views: Sequence[SheetView]) -> Package:
    """The values of a file that is not an .xlsx, such as an .ods."""
    package, sheets = Package(), list[Sheet]()
    for view in views:
        sheets.append(Sheet(free_title(view.name, (sheet.name for sheet in sheets)), gridlines=True))
        for (row, column), value in view.values.items():
            sheets[-1].put(
                row, column, value, looks.INVISIBLE if str(value).startswith("xl-deseason exercise") else None
            )
    add_sheets(package, sheets)
    return package


def _remarks(submission: Submission, title: str, language: Language) -> Sheet:
    page, total = _Writer(title, (14, 36, 14, 14, 16, 58), language), len(submission.cells)
    page.across(f"{submission.student or submission.path.stem} — {submission.score} / {total}", looks.TITLE)
    for warning in submission.warnings:
        page.across(warning, _ALERT)
    for mistake in submission.mistakes:
        page.across(MISTAKES[mistake], looks.PROSE)
    page.row += 1
    for verdict, name in VERDICTS.items():
        if submission.counts[verdict]:
            page.cells(
                (submission.counts[verdict], _CENTRED), (name, replace(looks.WORDS, fill=looks.VERDICT_FILLS[verdict]))
            )
    page.row += 1
    to_review = [
        cell
        for verdict in ("wrong", "unchecked", "carried", "blank")
        for cell in submission.cells
        if cell.verdict == verdict
    ]
    if to_review or submission.altered:
        page.sheet.repeat_rows = (page.row, page.row)
        given, expected = Text("Given", fr="Réponse"), Text("Expected", fr="Attendu")
        page.header(Text("Cell", fr="Cellule"), _QUESTION, given, expected, "Verdict", Text("Remark", fr="Remarque"))
    several = len({cell.place.sheet for cell in submission.cells}) > 1
    altered = Text("Altered data", fr="Donnée modifiée")
    rows = [
        (e.place, Text("Data", fr="Donnée"), e.given, e.original, altered, _ALTERED_FILL, "")
        for e in submission.altered
    ]
    for place, question, verdict, exact, answer, named in to_review:
        remark = MISTAKES[named] if named else _REMARKS.get(verdict, "")
        rows.append((place, question, answer, exact, VERDICTS[verdict], looks.VERDICT_FILLS[verdict], remark))
    for place, question, answer, exact, name, colour, remark in rows:
        numbers = looks.number_style([exact, answer])
        page.cells(
            (f"{place.sheet}!{place.cell}" if several else place.cell, _CENTRED),
            (question, looks.WORDS),
            (answer, numbers),
            (exact, numbers),
            (name, replace(_CENTRED, fill=colour)),
            (remark, looks.WORDS),
        )
    return page.sheet


def class_summary(
    submissions: Sequence[Submission], unreadable: Sequence[DeseasonError], language: Language
) -> Package:
    package = Package()
    add_sheets(package, [_students(submissions, unreadable, language), _questions(submissions, language)])
    return package


def _students(submissions: Sequence[Submission], unreadable: Sequence[DeseasonError], language: Language) -> Sheet:
    widths = (26, 20, 16, 8, 8, 8, 8, 8, 9, 9, 9, 9, 9, 54)
    page = _Writer(say(Text("Class", fr="Classe"), language), widths, language)
    page.across(Text("Class summary", fr="Bilan de la classe"), looks.TITLE)
    page.sheet.freeze, page.sheet.repeat_rows, page.sheet.heights[1] = (2, 1), (1, 1), 30
    names = (
        Text("Name", fr="Nom"),
        Text("Exercise", fr="Exercice"),
        Text("Copy", fr="Sujet"),
        _SCORE,
        Text("Out of", fr="Sur"),
    )
    page.header(
        _FILE, *names, "%", Text("Out of 20", fr="Note sur 20"), *VERDICTS.values(), Text("Remarks", fr="Remarques")
    )
    out_of_twenty = replace(looks.DATA, number_format="0.0", bold=True)
    shares = [submission.score / len(submission.cells) for submission in submissions]
    for submission, share in zip(submissions, shares, strict=True):
        remarks = join([*submission.warnings, *(MISTAKES[mistake] for mistake in submission.mistakes)])
        page.cells(
            *((text, looks.WORDS) for text in (submission.path.name, submission.student, submission.exercise)),
            (submission.copy, _CENTRED),
            (submission.score, looks.DATA),
            (len(submission.cells), looks.DATA),
            (share, _PERCENT),
            (20 * share, out_of_twenty),
            *((submission.counts[verdict], looks.DATA) for verdict in VERDICTS),
            (remarks, replace(looks.WORDS, fill=_ALTERED_FILL) if submission.warnings else looks.WORDS),
        )
        # Live, so that a teacher can adjust a score.
        page.sheet.put(page.row - 1, 6, share, _PERCENT, f"E{page.row}/F{page.row}")
        page.sheet.put(page.row - 1, 7, 20 * share, out_of_twenty, f"20*G{page.row}")
    if submissions:
        page.cells((Text("Mean", fr="Moyenne"), looks.LABEL), *[(None, looks.LABEL)] * 5)
        for column, letter, value, style in (
            (6, "G", fmean(shares), _PERCENT),
            (7, "H", 20 * fmean(shares), out_of_twenty),
        ):
            page.sheet.put(
                page.row - 1,
                column,
                value,
                replace(style, fill=looks.LABEL.fill),
                f"AVERAGE({letter}3:{letter}{page.row - 1})",
            )
    if unreadable:
        page.row += 1
        page.across(Text("Not graded", fr="Copies non notées"), looks.SECTION)
    for error in unreadable:
        page.across(error.describe(language), _ALERT)
    return page.sheet


def _questions(submissions: Sequence[Submission], language: Language) -> Sheet:
    page = _Writer(say(Text("Questions", fr="Questions"), language), (18, 48, 12, 12, 12, 12, 12), language)
    page.across(Text("Results by question", fr="Résultats par question"), looks.TITLE)
    page.sheet.heights[1] = 30
    page.header(Text("Exercise", fr="Exercice"), _QUESTION, *VERDICTS.values())
    counts: defaultdict[tuple[str, str], Counter[str]] = defaultdict(Counter)
    for submission in submissions:
        for cell in submission.cells:
            counts[submission.exercise, say(cell.title, language)][cell.verdict] += 1
    for (exercise, question), tally in counts.items():
        shares = ((tally[verdict] / tally.total(), _PERCENT) for verdict in VERDICTS)
        page.cells((exercise, looks.WORDS), (question, looks.WORDS), *shares)
    if mistakes := Counter(mistake for submission in submissions for mistake in submission.mistakes):
        page.row += 1
        page.header(Text("Students", fr="Élèves"), Text("Usual mistake", fr="Erreur courante"))
    for mistake, count in mistakes.most_common():
        page.cells((count, _CENTRED), (MISTAKES[mistake], looks.WORDS))
    return page.sheet
