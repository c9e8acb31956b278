"""The Forecast sheet."""

from __future__ import annotations

from xl_deseason.core.messages import Text, join, number
from xl_deseason.report import charts, look, panels, wording
from xl_deseason.report.draft import Draft
from xl_deseason.report.page import Page
from xl_deseason.workbook.sheet import Chart, Plot, Sheet


def write(draft: Draft, sheet: Sheet) -> None:
    if draft.forecast is None:
        panels.open_page(draft, sheet, wording.FORECAST_TITLE, wording.one_line(draft.fit), 0).finish()
        return
    count, future = len(draft.sample), {line.name.removeprefix("future."): line for line in draft.future}
    level = number(draft.forecast.level * 100, "g")
    interval = Text(
        "bounds of the {level}% prediction interval",
        level=level,
        fr="bornes de l’intervalle de prévision à {level}\u00a0%",
    )
    given = [f"other{k}" for k in range(len(draft.analysis.companions.regressors)) if not panels.is_grid(draft)]
    lines = [
        panels.shown(future[name], "result" if name == "mean" else "") for name in (*given, "mean", "lower", "upper")
    ]
    width = panels.table_width(draft, count, draft.horizon, len(lines))
    page = panels.open_page(
        draft, sheet, wording.FORECAST_TITLE, join([wording.one_line(draft.fit), interval], " · "), width
    )
    header_row = page.row
    table = panels.results(draft, page, lines, count)
    aside = panels.workings(page, draft.future, header_row)
    panels.close_page(page, _chart(draft, page, header_row, level), table, aside)


def _chart(draft: Draft, page: Page, header_row: int, level: Text) -> Chart:
    names, count, horizon = draft.names, len(draft.sample), draft.horizon
    past = min(count, max(3 * draft.period, 2 * horizon, 20))
    first, every = count - past, charts.label_every(past + horizon, draft.period)
    ahead = (("mean", wording.FORECAST), ("lower", wording.LOWER), ("upper", wording.UPPER))
    dates, observed, mean, lower, upper = charts.chart_data(
        page,
        [
            charts.time_labels(draft.labels, range(first, count + horizon), every, draft.period),
            charts.following(wording.SERIES, names["x"], "x", first, after=horizon),
            *(charts.following(label, names[f"future.{name}"], f"future.{name}", before=past) for name, label in ahead),
        ],
        header_row,
    )
    single = horizon == 1  # one value draws no line
    band = Text("{level}% interval", level=level, fr="Intervalle à {level}\u00a0%")
    plots = [
        Plot(wording.SERIES, observed, look.BLUE),
        Plot(wording.FORECAST, mean, look.ORANGE, "points" if single else "line", width=2.25),
        Plot(band, lower, look.SILVER, "points" if single else "dashed", width=1.25),
        Plot("", upper, look.SILVER, "points" if single else "dashed", width=1.25),
    ]
    title = Text("Forecast and its interval", fr="Prévision et son intervalle")
    return charts.chart(title, plots, dates, label_every=every, y_format=draft.formats.axis)
