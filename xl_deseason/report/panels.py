"""The plan that the CVS and Forecast sheets share: results in the user's layout, with the workings to their right."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from xl_deseason.core.messages import Text
from xl_deseason.report import look, wording
from xl_deseason.report.draft import Draft
from xl_deseason.report.page import Line, Page
from xl_deseason.workbook.sheet import Area, Chart, Sheet

_LONGEST_ACROSS = 24
_WIDEST_BESIDE = 6  # columns of a table that leave room for a chart beside it
_MOST_WARNINGS = 2  # they stay in view with the frozen header


def is_grid(draft: Draft) -> bool:
    return draft.series.source.layout.startswith("years") and draft.period > 1


def open_page(draft: Draft, sheet: Sheet, title: Text, subtitle: str, across: int) -> Page:
    """`across` is how many columns the table of results has beside its labels."""
    page = draft.new_page(sheet, 15, across if across > _WIDEST_BESIDE else across + 9)
    page.title(wording.titled(title, draft.series.name))
    page.text(subtitle, look.NOTE)
    warnings = draft.analysis.warnings
    for warning in (
        warnings if len(warnings) <= _MOST_WARNINGS else [wording.see_warnings(len(warnings), draft.page.sheet.name)]
    ):
        page.text(warning, look.WARNING)
    draft.alert_on_added_values(page)
    sheet.freeze, sheet.repeat_rows = (page.row + 1, 1), (page.row, page.row)
    return page


def runs_across(draft: Draft, count: int) -> bool:
    return draft.series.source.layout in ("row", "years-across") and count <= _LONGEST_ACROSS


def table_width(draft: Draft, first: int, count: int, lines: int) -> int:
    if not is_grid(draft):
        return count if runs_across(draft, count) else lines
    years = -(-((draft.labels.lead + first) % draft.period + count) // draft.period)
    return years if draft.seasons_down else draft.period


def results(draft: Draft, page: Page, lines: Sequence[Line], first: int) -> Area:
    """One grid a line if the user has a grid, else one table. Returns the area that they cover."""
    area = _tables(draft, page, lines, first)
    if area[3] > _WIDEST_BESIDE:
        page.widen_for_charts()
    return area


def _tables(draft: Draft, page: Page, lines: Sequence[Line], first: int) -> Area:
    count = len(lines[0].values)
    if not is_grid(draft):
        labels = [draft.labels.at(position) for position in range(first, first + count)]
        return page.table(draft.labels.time_heading, labels, lines, down=not runs_across(draft, count))
    top, left, bottom, right = draft.grid(page, lines[0], first)
    for line in lines[1:]:
        page.caption(line.label)
        _, _, bottom, _ = draft.grid(page, line, first)
    return top, left, bottom, right


def shown(line: Line, emphasis: str = "") -> Line:
    """A working column, to repeat among the results."""
    return replace(line, formula=f"[{line.name}@]", name="", emphasis=emphasis)


def workings(page: Page, lines: Sequence[Line], header_row: int) -> Area:
    area = page.aside(lines, header_row)
    page.put(0, area[1], Text("Workings", fr="Calculs"), look.TITLE)
    return area


def close_page(page: Page, chart: Chart, table: Area, aside: Area) -> None:
    if table[3] <= _WIDEST_BESIDE:
        page.place_charts([chart], table[0], left=table[3] + 2)
    else:
        page.charts([chart])
    page.finish(aside)
