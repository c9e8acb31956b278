"""The CVS sheet."""

from collections.abc import Sequence
from typing import Any

from xl_deseason.core.messages import Text, join
from xl_deseason.report import charts, panels, wording
from xl_deseason.report.formula_page import FormulaPage, Line
from xl_deseason.report.series_report import SeriesReport
from xl_deseason.workbook import palette
from xl_deseason.workbook.sheet import Chart, Plot, Sheet


def write(report: SeriesReport, sheet: Sheet) -> None:
    fit, columns = report.fit, {line.name: line for line in report.columns}
    adjusts, explained = "seasonal" in columns, "other0" in columns and report.analysis.companions.regressors
    extras = [name for name in columns if name == "cvs_cjo" or name.startswith("derived")]
    guide = "fitted" if explained else "trend"
    if panels.is_grid(report):
        names = ["cvs", *extras]
    else:
        names = ["x", *["cvs"] * adjusts, *extras, guide, *["residual"] * (not adjusts)]
    sign = "/" if fit.multiplies else "−"
    rule = Text("CVS = series {sign} coefficient", sign=sign)
    subtitle = join([wording.one_line(fit), rule if adjusts else _NO_SEASONS], " · ")
    width = panels.table_width(report, 0, len(fit.sample), len(names))
    page = panels.open_page(report, sheet, wording.CVS_TITLE if adjusts else _PLAIN_TITLE, subtitle, width)
    header_row = page.row
    table = panels.results(report, page, [panels.shown(columns[name]) for name in names], 0)
    panels.workings(page, report.columns, header_row)
    drawn: list[tuple[str, Any, str]] = [
        ("x", wording.SERIES, palette.SILVER),
        *[("cvs", "CVS", palette.BLUE)] * adjusts,
    ]
    drawn += [("cvs_cjo", "CVS-CJO", palette.GREEN)] * ("cvs_cjo" in columns) + [
        (guide, columns[guide].label, palette.ORANGE)
    ]
    is_scatter = explained and fit.options.trend == "none" and not adjusts and len(fit.sample.regressors) == 1
    chart = _scatter(report, page, header_row) if is_scatter else _over_time(report, page, drawn, header_row)
    if report.series.leap_weeks:
        _leap_weeks(report, page)
    panels.close_page(page, chart, table)


def _leap_weeks(report: SeriesReport, page: FormulaPage) -> None:
    weeks, labels, unit = report.series.leap_weeks, report.labels, report.formats.unit
    page.heading(Text("Week 53"))
    lines = [
        Line(wording.SERIES, [week.value for week in weeks], unit),
        Line("CVS", report.analysis.in_leap_weeks("cvs"), unit),
    ]
    page.table(labels.year_heading, [labels.year((labels.lead + week.after) // 52) for week in weeks], lines, down=True)


def _over_time(
    report: SeriesReport, page: FormulaPage, drawn: Sequence[tuple[str, Any, str]], header_row: int
) -> Chart:
    plots = [
        Plot(
            label,
            charts.plottable(page, name, label, header_row),
            colour,
            width=1 if name == "x" and len(drawn) > 2 else 1.75,
        )
        for name, label, colour in drawn
    ]
    title = join([plot.name for plot in plots], ", ")
    every = charts.label_every(len(report.sample), report.period)
    return charts.chart(
        title, plots, charts.time_axis(report, page, every, header_row), label_every=every, y_format=report.formats.axis
    )


def _scatter(report: SeriesReport, page: FormulaPage, header_row: int) -> Chart:
    name, other = report.series.name, report.sample.regressors[0].label
    sources = ("other0", other), ("x", name), ("fitted", wording.FITTED)
    x, y, line = (charts.plottable(page, column, label, header_row) for column, label in sources)
    plots = [Plot(name, y, palette.BLUE, "points", x), Plot(wording.FITTED, line, palette.ORANGE, x=x)]
    return charts.chart(wording.against(name, other), plots, x_title=other, y_title=name, y_format=report.formats.axis)


_PLAIN_TITLE = Text("Series and fitted values")
_NO_SEASONS = Text("with no seasons to remove, the CVS is the series itself")
