"""The Summary sheet: one printed page for one series, or one row each for several."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from xl_deseason.analysis.compact import CompactResult
from xl_deseason.analysis.one_series import Analysis
from xl_deseason.core.messages import Language, Text, join, labelled
from xl_deseason.core.notices import Notice
from xl_deseason.methods.result import Total
from xl_deseason.report import charts, wording
from xl_deseason.report.formula_page import FormulaPage, Line
from xl_deseason.report.labels import Labels
from xl_deseason.report.named_formulas import Names
from xl_deseason.report.outlook import Outlook
from xl_deseason.workbook import palette
from xl_deseason.workbook.sheet import DATES, Meaning, Plot, Sheet

TITLE = Text("Summary")
_MOST_ROWS, _MOST_WARNINGS, _YEARS_CHARTED = 13, 3, 6
_BOUNDS = ("mean", "lower", "upper")
_TOTAL = Text("Total")
_FAILURES = {
    "residual-seasonality": Text("seasons left in the CVS"),
    "poor-forecast": Text("poor forecasts"),
    "negative-forecast": Text("negative forecasts"),
    "negative-cvs": Text("negative adjusted values"),
    "suspect-value": Text("a suspect value"),
}


def failures(notices: Sequence[Notice]) -> list[Text]:
    return [_FAILURES[code] for code in dict.fromkeys(notice.code for notice in notices) if code in _FAILURES]


def verdict(analysis: Analysis) -> Text:
    """For a fit that has a recommended rival."""
    return Text(
        "{method} fails its checks on this series ({failures}), so rely on the auto method, whose figures follow.",
        method=analysis.fit.method.title,
        failures=join(failures(analysis.failed_checks), ", "),
    )


def in_brief(analysis: Analysis, language: Language, is_alone: bool) -> list[Text]:
    """Summary's sentences, for the console. Among several series, only the forecast."""
    facts = Outlook(analysis, language, recommended=bool(analysis.recommended)).facts()
    if not is_alone:
        by = wording.titled(wording.FORECAST, Text("Recommended: auto")) if analysis.recommended else wording.FORECAST
        return [labelled(by, sentence) for heading, sentence in facts if heading == wording.FORECAST]
    return [*([verdict(analysis)] if analysis.recommended else []), *(labelled(*fact) for fact in facts)]


def write_one(
    analysis: Analysis, left_out: Sequence[str], alerts: Sequence[tuple[str, str]], language: Language, sheet: Sheet
) -> None:
    chosen = Outlook(analysis, language)
    better = Outlook(analysis, language, recommended=True) if analysis.recommended else None
    formats = palette.Formats.of(analysis.series.values)
    sheet.landscape, sheet.one_page, sheet.freeze = False, True, (2, 0)
    page = FormulaPage(sheet, Names(), language, [19, *[max(formats.width + 2, 14)] * 6], chosen.labels.date_format)
    page.title(wording.titled(TITLE, analysis.series.name))
    page.alert(alerts)
    page.text(wording.one_line(analysis.fit), palette.NOTE)
    if better:
        page.text(verdict(analysis), palette.WARNING)
    others = [
        item for item in analysis.warnings if not better or item.code == "suspect-value" or item.code not in _FAILURES
    ]
    for warning in [*left_out, *others][:_MOST_WARNINGS]:
        page.text(warning, palette.WARNING)
    page.skip()
    for heading, sentence in (better or chosen).facts():
        page.fact(heading, sentence)
    top = page.reserve_charts()
    if chosen.forecast:
        _forecast_table(page, chosen, better, formats.unit)
    page.place_charts([_chart(page, chosen, better, formats)], top)
    page.finish()
    sheet.page_breaks = []


def _forecast_table(page: FormulaPage, chosen: Outlook, better: Outlook | None, unit: str) -> None:
    assert chosen.forecast
    count, shown = len(chosen.series.values), min(len(chosen.forecast.mean), _MOST_ROWS)
    sides = [("future", chosen, "" if better else "result"), *([("recommended", better, "result")] if better else [])]
    page.heading(wording.FORECAST_TITLE)
    if better and chosen.fit:
        for left, title in ((1, chosen.fit.method.title), (4, Text("Recommended: auto"))):
            page.span(page.row, left, left + 2, title, palette.STUB)
        page.row += 1
    lines = [
        Line(
            label,
            getattr(outlook.forecast, bound)[:shown],
            unit,
            emphasis=emphasis * (bound == "mean"),
            quantity=f"{side}.{bound}",
        )
        for side, outlook, emphasis in sides
        for bound, label in zip(_BOUNDS, (wording.FORECAST, wording.LOWER, wording.UPPER), strict=True)
    ]
    page.table(
        chosen.labels.time_heading, [chosen.labels.at(count + step) for step in range(shown)], lines, True, DATES, count
    )
    span = join([chosen.labels.text(count + step) for step in (0, len(chosen.forecast.mean) - 1)], " – ")
    sums: list[tuple[str, list[Total | None]]] = [(labelled(_TOTAL, span), [outlook.total for _, outlook, _ in sides])]
    if chosen.landing:
        label = Text("Landing {year}", year=chosen.landing.year)
        sums.append((label, [outlook.landing and outlook.landing.total for _, outlook, _ in sides]))
    for heading, totals in sums:
        values = [value for total in totals for value in _figures(total)]
        page.mark((page.row, 1, page.row, len(values)), False, [Meaning(f"sum.{heading}")])
        page.cells(
            (heading, replace(palette.LABEL, bold=True)), *((value, palette.number(unit, "margin")) for value in values)
        )


def _figures(total: Total | None) -> tuple[float, ...]:
    return (total.mean, total.lower, total.upper) if total else (np.nan,) * 3


def _chart(page: FormulaPage, chosen: Outlook, better: Outlook | None, formats: palette.Formats) -> Any:
    lead, series = better or chosen, chosen.series
    count, horizon = len(series.values), len(lead.forecast.mean) if lead.forecast else 0
    if better:
        _recommended_series(page, better, formats.unit)
    first = max(count - max(_YEARS_CHARTED * series.period, 2 * horizon, 40), 0)
    first -= min((chosen.labels.lead + first) % series.period, first)
    every = charts.label_every(2 * (count + horizon - first), series.period)
    drawn: list[tuple[str, Any, str, Any, float]] = [
        (wording.SERIES, series.values[first:], palette.SILVER if lead.extremes else palette.BLUE, "line", 1.25)
    ]
    if lead.extremes:
        drawn.append((Text("Seasonally adjusted"), lead.cvs[first:], palette.BLUE, "line", 2))
    if forecast := lead.forecast:
        past, style = np.full(count - first, np.nan), "points" if horizon == 1 else "dashed"
        drawn.append(
            (wording.FORECAST, np.append(past, forecast.mean), palette.ORANGE, "points" if horizon == 1 else "line", 2)
        )
        drawn += [
            ("", np.append(past, bound), palette.ORANGE, style, 0.75) for bound in (forecast.lower, forecast.upper)
        ]
    lines = [Line(label, values, formats.unit) for label, values, *_ in drawn]
    dates, *spans = charts.chart_data(
        page, [charts.time_labels(chosen.labels, range(first, count + horizon), every, series.period), *lines], 3
    )
    plots = [
        Plot(label, span, colour, kind, width=width)
        for span, (label, _, colour, kind, width) in zip(spans, drawn, strict=True)
    ]
    return charts.chart(
        wording.titled(series.name, "auto") if better else series.name,
        plots,
        dates,
        label_every=every,
        y_format=formats.axis,
    )


def _recommended_series(page: FormulaPage, better: Outlook, unit: str, rank: int = 0, top: int = 3) -> None:
    """To the right of the page."""
    assert better.forecast
    count, forecast = len(better.series.values), better.forecast
    lines = [
        Line(
            better.labels.time_heading,
            [better.labels.at(at) for at in range(count + len(forecast.mean))],
            palette.COUNT,
        ),
        Line(wording.SERIES, better.series.values, unit),
        Line(
            "CVS-CJO" if better.fit and better.fit.cvs_cjo is not None else "CVS",
            better.cvs,
            unit,
            quantity="recommended.cvs",
        ),
        *(
            Line(
                label,
                np.append(np.full(count, np.nan), getattr(forecast, bound)),
                unit,
                quantity=f"recommended.{bound}",
            )
            for bound, label in zip(_BOUNDS, (wording.FORECAST, wording.LOWER, wording.UPPER), strict=True)
        ),
    ]
    _, left, _, _ = page.aside(lines, top)
    meanings = page.sheet.regions[-1].meanings
    meanings[:] = [meaning._replace(series=rank) for meaning in meanings]
    page.put(top - 1, left, wording.titled(Text("Recommended: auto"), better.series.name), palette.CAPTION)


def write_many(
    outcomes: Sequence[Analysis | CompactResult],
    left_out: Sequence[str],
    alerts: Sequence[tuple[str, str]],
    language: Language,
    sheet: Sheet,
) -> None:
    page = FormulaPage(sheet, Names(), language, [24, 9, 9, 12, 13, 10, 10, 13, 13, 13, 13, 13, 30, 13, 13])
    page.title(TITLE)
    page.alert(alerts)
    page.text(_MANY, palette.NOTE)
    for line in left_out[:_MOST_WARNINGS]:
        page.text(line, palette.WARNING)
    sheet.freeze, sheet.repeat_rows = (page.row + 1, 1), (page.row, page.row)
    page.header(*_HEADINGS)
    top, labels, meanings, recommended = page.row, dict[Any, Labels](), [], []
    for rank, outcome in enumerate(outcomes):
        series = outcome.series
        calendar = (
            series.period,
            series.start_year,
            series.start_season,
            series.opening_season,
            len(series.values),
            series.source.sheet,
            series.source.range,
        )
        if calendar not in labels:
            labels[calendar] = Labels(series, language)
        chosen = Outlook(outcome, language, labels=labels[calendar])
        better = (
            Outlook(outcome, language, recommended=True)
            if isinstance(outcome, Analysis) and outcome.recommended
            else None
        )
        last, unit = chosen.labels.text(len(series.values) - 1), palette.Formats.of(series.values, typed=False).unit
        page.cells(*_row(chosen, better, last, failures(outcome.warnings), unit))
        meanings.append(Meaning(f"row to {last} {chosen.forecast and len(chosen.forecast.mean)}", series=rank))
        recommended += [(better, unit, rank)] if better else []
    page.mark((top, 1, page.row - 1, len(_HEADINGS) - 1), False, meanings)
    for better, unit, rank in recommended:
        page.date_format = better.labels.date_format
        _recommended_series(page, better, unit, rank, top - 1)
    page.finish()


def _row(chosen: Outlook, better: Outlook | None, last: str, failed: Sequence[str], unit: str) -> list[tuple[Any, Any]]:
    seasons = [chosen.season_name(season) for season in chosen.extremes] if chosen.extremes else [None, None]
    amount, percent, values = palette.number(unit), palette.number(palette.SIGNED_PERCENT), chosen.series.values
    ahead = [
        chosen.forecast and chosen.forecast.mean[0],
        *_figures(chosen.total),
        chosen.landing and chosen.landing.total.mean,
    ]
    instead = (
        [better.forecast.mean[0], better.total.mean] if better and better.forecast and better.total else [None, None]
    )
    return [
        (chosen.series.name, palette.CELL_LEFT),
        *((text, palette.CELL_TEXT) for text in (*seasons, last)),
        (values[-1], amount),
        (chosen.growth(values), percent),
        (chosen.growth(chosen.cvs), percent),
        *((value, amount) for value in ahead),
        (join(failed, ", "), _FAILED) if failed else (_PASSED, palette.CELL_LEFT),
        *((value, amount) for value in instead),
    ]


_FAILED, _PASSED = replace(palette.CELL_LEFT, fill=palette.WARNING.fill), Text("passed")
_MANY = Text(
    "One row a series. Changes are on the previous value. The landing is the total of the year under way, or of the "
    "next. Where a method fails its checks and auto does better, auto's figures stand at the right."
)
_HEADINGS = (
    wording.SERIES,
    Text("High season"),
    Text("Low season"),
    Text("Last date"),
    Text("Last value"),
    Text("Raw change"),
    Text("Adjusted change"),
    Text("Next value"),
    Text("Total forecast"),
    wording.LOWER,
    wording.UPPER,
    Text("Landing"),
    Text("Checks"),
    Text("Next value, auto"),
    Text("Total forecast, auto"),
)
