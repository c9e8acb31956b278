"""What the charts of every sheet need."""

import math
from collections.abc import Sequence
from typing import Any

from xl_deseason.core.messages import Text
from xl_deseason.report.formula_page import FormulaPage, Line
from xl_deseason.report.labels import Labels
from xl_deseason.report.series_report import SeriesReport
from xl_deseason.workbook import palette
from xl_deseason.workbook.sheet import Chart, Plot, Span

_LABELS = 12  # along a time axis
DATA_ROW = 2  # where the headers of chart data go


def chart(title: str, plots: Sequence[Plot], categories: Span | None = None, **settings: Any) -> Chart:
    """`FormulaPage.charts` places it."""
    return Chart(title, (0, 0, 0, 0), plots, categories, **settings)


def label_every(count: int, period: int) -> int:
    """Whole years apart when there are many, so that every label falls on the same season."""
    step = math.ceil(count / _LABELS)
    return (
        math.ceil(step / period) * period
        if step > period / 2
        else next(n for n in range(step, period + 1) if period % n == 0)
    )


def time_labels(labels: Labels, positions: range, every: int, period: int) -> Line:
    """Blank but for one label in `every`, since LibreOffice ignores a chart's own label interval."""

    def label(position: int) -> str:
        by_year = every % period == 0 and period > 1 and labels.has_years
        return str(labels.year((labels.lead + position) // period)) if by_year else labels.text(position)

    return Line(
        labels.time_heading, [None if k % every else label(at) for k, at in enumerate(positions)], palette.COUNT
    )


def time_axis(report: SeriesReport, page: FormulaPage, every: int, top: int = DATA_ROW) -> Span:
    if every == 1:
        return report.names["label"]
    return chart_data(page, [time_labels(report.labels, range(len(report.sample)), every, report.period)], top)[0]


def chart_data(page: FormulaPage, lines: Sequence[Line], top: int = DATA_ROW) -> list[Span]:
    """Columns that only charts read, to the right of everything and outside the print area."""
    _, left, _, _ = page.aside(lines, top)
    page.put(top - 1, left, Text("Chart data"), palette.REMARK)
    return [
        Span(page.sheet, (top + 1, column, top + len(line.values), column)) for column, line in enumerate(lines, left)
    ]


def following(label: str, span: Span, name: str, first: int = 0, before: int = 0, after: int = 0) -> Line:
    """A copy of the named cells from `first` on. Excel draws a formula's "" as 0, but skips a blank and #N/A."""
    values = [None] * before + [v if v == v else None for v in span.values[first:]] + [None] * after
    cell = span.sheet.cells.get(span.area[:2])

    def formula(k: int) -> str | None:
        source = f"[{name}#{k - before + first}]"
        return None if values[k] is None else f"IF(ISNUMBER({source}),{source},NA())"

    return Line(
        label,
        values,
        cell.style.number_format if cell and cell.style else None,
        formula,
        quantity=f"chart.{name}",
        first=first - before,
    )


def plottable(page: FormulaPage, name: str, label: str, top: int = DATA_ROW) -> Span:
    return chart_data(page, [following(label, page.names[name], name)], top)[0]
