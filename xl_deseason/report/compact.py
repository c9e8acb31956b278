"""The sheets of a workbook with many series: one column a series, and numbers rather than formulas."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np

from xl_deseason.addresses import MAX_COLUMNS, MAX_ROWS
from xl_deseason.diagnostics.findings import MODEL_NAMES
from xl_deseason.methods.sample import Floats
from xl_deseason.report import charts, compact_diagnostics, look, wording
from xl_deseason.report.labels import Labels
from xl_deseason.report.names import Names
from xl_deseason.report.page import Page
from xl_deseason.text import Language, Text, join, number
from xl_deseason.workbook.sheet import Block, Plot, Sheet, Span, Value

if TYPE_CHECKING:
    from xl_deseason.analysis import Analysis

_CHARTED = 3
_MOST_POINTS = 5_000
_PAGE_COLUMNS = 12
_NOTE = Text(
    "Compact layout, for many or long series: numbers rather than formulas, one column a series. "
    "For the worked solution of one, convert with --series NAME; for all, with --report full.",
    "Présentation compacte, pour des séries nombreuses ou longues : des valeurs sans formules, une colonne par série. "
    "Pour le détail d’une série, convertissez avec --series NOM ; pour toutes, avec --report full.",
)


class Group:
    """Series on one calendar. Rows count from the earliest of their first observations."""

    def __init__(self, analyses: Sequence[Analysis], language: Language) -> None:
        self.analyses = analyses
        starts = np.array(
            [(item.series.start_year or 0) * item.series.period + item.series.start_season for item in analyses]
        )
        self.starts = starts - starts.min()
        self.ends = self.starts + [len(item.fit.sample) for item in analyses]
        self.labels = Labels(analyses[int(self.starts.argmin())].series, language)
        self.formats = [look.Formats.of(item.fit.sample.values, typed=False) for item in analyses]

    def aligned(self, columns: Sequence[Floats | None], starts: np.ndarray) -> tuple[list[Value], Floats]:
        """The dates that any column reaches, and the columns against them."""
        spans = [(index, int(starts[index]), values) for index, values in enumerate(columns) if values is not None]
        first, stop = min(start for _, start, _ in spans), max(start + len(values) for _, start, values in spans)
        table = np.full((stop - first, len(columns)), np.nan)
        for index, start, values in spans:
            table[start - first : start - first + len(values), index] = values
        return [self.labels.at(position) for position in range(first, stop)], table


def _groups(analyses: Sequence[Analysis], language: Language) -> list[Group]:
    by_calendar = defaultdict(list)
    for analysis in analyses:
        series = analysis.series
        year = series.start_year
        era = (series.start_season, series.time_labels[:1], series.year_labels[:1]) if year is None else year >= 1000
        by_calendar[series.period, series.opening_season, era].append(analysis)
    width = MAX_COLUMNS - 1
    return [
        Group(same[first : first + width], language)
        for same in by_calendar.values()
        for first in range(0, len(same), width)
    ]


class Stack:
    """Tables one under the other, going on to a further sheet when Excel's rows run out."""

    def __init__(
        self, sheet: Sheet, title: str, subtitle: str, language: Language, new_sheet: Callable[[str], Sheet]
    ) -> None:
        self._opening, self._language, self._new_sheet = (title, subtitle), language, new_sheet
        self._open(sheet)

    def _open(self, sheet: Sheet) -> None:
        self.page = Page(sheet, Names(), self._language, [22, *[13] * _PAGE_COLUMNS])
        self.page.title(self._opening[0])
        self.page.text(join([self._opening[1], _NOTE], ". "), look.NOTE)
        self._first_header = self.page.row
        sheet.freeze, sheet.fit_width = (self.page.row + 1, 1), False

    def add(self, group: Group, corner: str, labels: Sequence[Value], table: Floats, formats: Sequence[str]) -> int:
        """Returns the row of the last header written."""
        room = MAX_ROWS - self._first_header - 2
        for first in range(0, len(table), room):
            part = table[first : first + room]
            if self.page.row + len(part) + 1 > MAX_ROWS:
                self._open(self._new_sheet(self.page.sheet.name))
            page, top = self.page, self.page.row
            page.date_format = group.labels.date_format
            if top > self._first_header:
                page.sheet.freeze = (0, 1)  # the first header no longer names every column
            page.sheet.widths |= {
                n: max(formats.width, page.sheet.widths.get(n, 13)) for n, formats in enumerate(group.formats, 1)
            }
            page.header_row(top, [corner, *(item.series.name for item in group.analyses)])
            for row, label in enumerate(labels[first : first + room], top + 1):
                page.put(row, 0, label, look.LABEL)
            page.sheet.blocks.append(Block(top + 1, 1, part, [look.number(code) for code in formats]))
            page.row = top + len(part) + 2
        return top


def write_compact(
    analyses: Sequence[Analysis],
    left_out: Sequence[str],
    language: Language,
    sheets: Sequence[Sheet],
    new_sheet: Callable[[str], Sheet],
) -> None:
    groups, first = _groups(analyses, language), analyses[0]
    method = wording.METHOD_NAMES[first.fit.options.method]
    level = next((number(item.forecast.level * 100, "g") for item in analyses if item.forecast), number(95))
    interval = Text(
        f"{method}; {level}% prediction intervals", f"{method.fr} ; intervalles de prévision à {level.fr}\u00a0%"
    )
    titles = wording.COEFFICIENTS_TITLE, wording.CVS_TITLE, wording.FORECAST_TITLE
    coefficients, adjusted, forecasts = (
        Stack(sheet, title, subtitle, language, new_sheet)
        for sheet, title, subtitle in zip(sheets, titles, (method, method, interval), strict=False)
    )
    spans: list[tuple[Group, int, Sheet]] = []
    for group in groups:
        units = [formats.unit for formats in group.formats]
        _coefficients(coefficients, group)
        for corner, columns in _adjusted_tables(group):
            spans.append(
                (group, adjusted.add(group, corner, *group.aligned(columns, group.starts), units), adjusted.page.sheet)
            )
        if any(item.forecast for item in group.analyses):
            for corner, bound in ((wording.FORECAST, "mean"), (wording.LOWER, "lower"), (wording.UPPER, "upper")):
                columns = [getattr(item.forecast, bound, None) for item in group.analyses]
                forecasts.add(group, corner, *group.aligned(columns, group.ends), units)
    _charts(coefficients.page, *spans[0])
    compact_diagnostics.write(analyses, left_out, language, sheets[3])


def _coefficients(stack: Stack, group: Group) -> None:
    fits = [item.fit for item in group.analyses]
    period, opening = fits[0].sample.period, fits[0].sample.opening_season
    if period > 1:
        table = np.roll(np.array([fit.coefficients for fit in fits]).T, 1 - opening, axis=0)
        codes = [
            look.RATIO if fit.multiplies else formats.unit for fit, formats in zip(fits, group.formats, strict=True)
        ]
        stack.add(group, wording.SEASON, group.labels.seasons, table, codes)
    rows = [_parameters(item) for item in group.analyses]
    labels = {name: label for row in rows for name, (label, _) in row.items()}
    table = np.array(
        [[row[name][1] if name in row else np.nan for row in rows] for name in labels] + [[np.nan] * len(rows)]
    )
    top = stack.add(group, wording.PARAMETERS, [*labels.values(), wording.MODEL], table, ["General"] * len(rows))
    page, block = stack.page, stack.page.sheet.blocks.pop()
    page.sheet.blocks += [Block(block.top, 1, table[:-1], block.styles)] if labels else []
    for column, fit in enumerate(fits, 1):
        name = MODEL_NAMES[fit.options.model]
        page.put(
            top + len(table), column, join([name, "(ln)"]) if fit.curve and fit.curve.logged else name, look.CELL_TEXT
        )


def _parameters(analysis: Analysis) -> dict[str, tuple[str, float]]:
    fit, curve = analysis.fit, analysis.fit.curve
    rows = (
        {name: (label, float(value)) for (name, label), value in zip(curve.terms, curve.values, strict=True)}
        if curve
        else {}
    )
    if curve and "break" in curve.parameters:
        rows["break"] = Text("Break T", "Rupture T"), curve.parameters["break"]
    if fit.sample.regressors or fit.parameters:
        rows = {row.name: (row.label, row.value) for row in fit.estimates if not row.name.startswith("season_")} | rows
    return {name: (name.replace("_", " "), value) for name, value in fit.parameters.items()} | rows


def _adjusted_tables(group: Group) -> Iterator[tuple[str, list[Floats | None]]]:
    analyses = group.analyses
    yield "CVS", [item.fit.cvs for item in analyses]
    if any(item.fit.cvs_cjo is not None for item in analyses):
        yield "CVS-CJO", [item.fit.cvs_cjo for item in analyses]
    if any(item.fit.evolving for item in analyses):
        yield Text("Coefficients by date", "Coefficients par date"), [item.fit.seasonal for item in analyses]
    for index, derived in enumerate(analyses[0].derived):
        yield derived.label, [item.derived[index].values for item in analyses]


def _charts(page: Page, group: Group, header_row: int, sheet: Sheet) -> None:
    """The CVS of the first few series, under the coefficients."""
    top, count = header_row + 1, min(len(sheet.blocks[0].rows), _MOST_POINTS)
    dates, every = Span(sheet, (top, 0, top + count - 1, 0)), charts.label_every(count, group.analyses[0].series.period)
    drawn = [
        charts.chart(
            wording.titled("CVS", item.series.name),
            [Plot("CVS", Span(sheet, (top, column, top + count - 1, column)), look.BLUE)],
            dates,
            label_every=every,
            y_format=group.formats[column - 1].axis,
        )
        for column, item in enumerate(group.analyses[:_CHARTED], 1)
    ]
    if page.row < MAX_ROWS - 100:
        page.place_charts(drawn, page.row)
