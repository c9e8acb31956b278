"""What the charts of every sheet need."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

from xl_deseason.report import look
from xl_deseason.report.draft import Draft
from xl_deseason.report.page import Line, Page
from xl_deseason.text import Text
from xl_deseason.workbook.sheet import Chart, Plot, Span

_LABELS = 12  # along a time axis
DATA_ROW = 2  # where the headers of chart data go


def chart(title: str, plots: Sequence[Plot], categories: Span | None = None, **settings: Any) -> Chart:
    """`Page.charts` places it."""
    return Chart(title, (0, 0, 0, 0), plots, categories, **settings)


def label_every(count: int, period: int) -> int:
    """Whole years apart when there are many, so that every label falls on the same season."""
    step = math.ceil(count / _LABELS)
    return (
        math.ceil(step / period) * period
        if step > period / 2
        else next(n for n in range(step, period + 1) if period % n == 0)
    )


def time_axis(draft: Draft, page: Page, top: int = DATA_ROW) -> Span:
    """Over many years, the year alone reads better than the full date."""
    labels, period, count = draft.labels, draft.period, len(draft.sample)
    if period == 1 or count <= 6 * period or not labels.has_years:
        return draft.names["label"]
    years = [labels.year((labels.lead + position) // period) for position in range(count)]
    return chart_data(page, [Line(labels.year_heading, years, look.COUNT)], top)[0]


def chart_data(page: Page, lines: Sequence[Line], top: int = DATA_ROW) -> list[Span]:
    """Columns that only charts read, to the right of everything and outside the print area."""
    _, left, _, _ = page.aside(lines, top)
    page.put(top - 1, left, Text("Chart data", "Données du graphique"), look.REMARK)
    return [
        Span(page.sheet, (top + 1, column, top + len(line.values), column)) for column, line in enumerate(lines, left)
    ]


def following(label: str, span: Span, name: str, first: int = 0, before: int = 0, after: int = 0) -> Line:
    """A copy of the named cells from `first` on, with true blanks for gaps: charts draw a formula's "" as 0."""
    values = [None] * before + [v if v == v else None for v in span.values[first:]] + [None] * after
    cell = span.sheet.cells.get(span.area[:2])

    def formula(k: int) -> str | None:
        return None if values[k] is None else f"[{name}#{k - before + first}]"

    return Line(label, values, cell.style.number_format if cell and cell.style else None, formula)


def plottable(page: Page, name: str, label: str, top: int = DATA_ROW) -> Span:
    """The named cells themselves, unless they have gaps."""
    span = page.names[name]
    if not any(value != value for value in span.values):
        return span
    return chart_data(page, [following(label, span, name)], top)[0]
