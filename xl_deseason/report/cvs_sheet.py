"""The CVS sheet."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from xl_deseason.core.messages import Text, join
from xl_deseason.report import charts, look, panels, wording
from xl_deseason.report.draft import Draft
from xl_deseason.report.page import Page
from xl_deseason.workbook.sheet import Chart, Plot, Sheet


def write(draft: Draft, sheet: Sheet) -> None:
    fit, columns = draft.fit, {line.name: line for line in draft.columns}
    adjusts, explained = "seasonal" in columns, "other0" in columns and draft.analysis.companions.regressors
    extras = [name for name in columns if name == "cvs_cjo" or name.startswith("derived")]
    guide = "fitted" if explained else "trend"
    if panels.is_grid(draft):
        names = ["cvs", *extras]
    else:
        names = ["x", *["cvs"] * adjusts, *extras, guide, *["residual"] * (not adjusts)]
    sign = "/" if fit.multiplies else "−"
    rule = Text("CVS = series {sign} coefficient", sign=sign, fr="CVS = série {sign} coefficient")
    subtitle = join([wording.one_line(fit), rule if adjusts else _NO_SEASONS], " · ")
    width = panels.table_width(draft, 0, len(fit.sample), len(names))
    page = panels.open_page(draft, sheet, wording.CVS_TITLE if adjusts else _PLAIN_TITLE, subtitle, width)
    header_row = page.row
    table = panels.results(draft, page, [panels.shown(columns[name]) for name in names], 0)
    aside = panels.workings(page, draft.columns, header_row)
    drawn: list[tuple[str, Any, str]] = [("x", wording.SERIES, look.SILVER), *[("cvs", "CVS", look.BLUE)] * adjusts]
    drawn += [("cvs_cjo", "CVS-CJO", look.GREEN)] * ("cvs_cjo" in columns) + [
        (guide, columns[guide].label, look.ORANGE)
    ]
    is_scatter = explained and fit.options.trend == "none" and not adjusts and len(fit.sample.regressors) == 1
    chart = _scatter(draft, page, header_row) if is_scatter else _over_time(draft, page, drawn, header_row)
    panels.close_page(page, chart, table, aside)


def _over_time(draft: Draft, page: Page, drawn: Sequence[tuple[str, Any, str]], header_row: int) -> Chart:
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
    every = charts.label_every(len(draft.sample), draft.period)
    return charts.chart(
        title, plots, charts.time_axis(draft, page, every, header_row), label_every=every, y_format=draft.formats.axis
    )


def _scatter(draft: Draft, page: Page, header_row: int) -> Chart:
    name, other = draft.series.name, draft.sample.regressors[0].label
    sources = ("other0", other), ("x", name), ("fitted", wording.FITTED)
    x, y, line = (charts.plottable(page, column, label, header_row) for column, label in sources)
    plots = [Plot(name, y, look.BLUE, "points", x), Plot(wording.FITTED, line, look.ORANGE, x=x)]
    return charts.chart(wording.against(name, other), plots, x_title=other, y_title=name, y_format=draft.formats.axis)


_PLAIN_TITLE = Text("Series and fitted values", fr="Série et valeurs ajustées")
_NO_SEASONS = Text(
    "with no seasons to remove, the CVS is the series itself",
    fr="sans saisons à retirer, la CVS est la série elle-même",
)
