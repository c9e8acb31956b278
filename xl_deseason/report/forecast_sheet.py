"""The Forecast sheet."""

from dataclasses import replace

from xl_deseason.core.messages import Text, join, number
from xl_deseason.report import charts, panels, wording
from xl_deseason.report.formula_page import FormulaPage
from xl_deseason.report.series_report import SeriesReport
from xl_deseason.workbook import palette
from xl_deseason.workbook.sheet import Chart, Plot, Sheet


def write(report: SeriesReport, sheet: Sheet) -> None:
    if report.forecast is None:
        panels.open_page(report, sheet, wording.FORECAST_TITLE, wording.one_line(report.fit), 0).finish()
        return
    count, future = len(report.sample), {line.name.removeprefix("future."): line for line in report.future}
    level = number(report.forecast.level * 100, "g")
    interval = Text("bounds of the {level}% prediction interval", level=level)
    given = [f"other{k}" for k in range(len(report.analysis.companions.regressors)) if not panels.is_grid(report)]
    lines = [
        panels.shown(future[name], "result" if name == "mean" else "") for name in (*given, "mean", "lower", "upper")
    ]
    width = panels.table_width(report, count, report.horizon, len(lines))
    page = panels.open_page(
        report, sheet, wording.FORECAST_TITLE, join([wording.one_line(report.fit), interval], " · "), width
    )
    header_row = page.row
    table = panels.results(report, page, lines, count)
    panels.workings(page, report.future, header_row, count)
    panels.close_page(page, _chart(report, page, header_row, level), table)


def _chart(report: SeriesReport, page: FormulaPage, header_row: int, level: Text) -> Chart:
    names, count, horizon = report.names, len(report.sample), report.horizon
    past = min(count, max(3 * report.period, 2 * horizon, 20))
    first, every = count - past, charts.label_every(past + horizon, report.period)
    ahead = (("mean", wording.FORECAST), ("lower", wording.LOWER), ("upper", wording.UPPER))
    dates, observed, mean, lower, upper = charts.chart_data(
        page,
        [
            charts.time_labels(report.labels, range(first, count + horizon), every, report.period),
            charts.following(wording.SERIES, names["x"], "x", first, after=horizon),
            *(
                replace(charts.following(label, names[f"future.{name}"], f"future.{name}", before=past), first=first)
                for name, label in ahead
            ),
        ],
        header_row,
    )
    single = horizon == 1  # one value draws no line
    band = Text("{level}% interval", level=level)
    plots = [
        Plot(wording.SERIES, observed, palette.BLUE),
        Plot(wording.FORECAST, mean, palette.ORANGE, "points" if single else "line", width=2.25),
        Plot(band, lower, palette.SILVER, "points" if single else "dashed", width=1.25),
        Plot("", upper, palette.SILVER, "points" if single else "dashed", width=1.25),
    ]
    title = Text("Forecast and its interval")
    return charts.chart(title, plots, dates, label_every=every, y_format=report.formats.axis)
