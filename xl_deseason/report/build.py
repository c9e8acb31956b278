"""Which sheets a workbook gets, and under what names."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from xl_deseason.analysis.compact import CompactResult
from xl_deseason.analysis.one_series import Analysis
from xl_deseason.core.addresses import MAX_ROWS
from xl_deseason.core.errors import DeseasonError
from xl_deseason.core.messages import Language, Text, in_context, join, say
from xl_deseason.workbook import palette
from xl_deseason.workbook.graft import free_title
from xl_deseason.workbook.marker import MARKER, marker_formula
from xl_deseason.workbook.sheet import Sheet

if TYPE_CHECKING:
    from xl_deseason.analysis.settings import Settings
    from xl_deseason.core.series import Series
    from xl_deseason.reading import Book

MOST_SERIES_IN_FULL = 6
MOST_VALUES_IN_FULL = 20_000
TITLES = ("Coefficients", "CVS", in_context("title of a sheet", "Forecast"), "Diagnostics")


def is_compact(found: Sequence[Series], settings: Settings) -> bool:
    longest = max((len(series.values) for series in found), default=0)
    large = len(found) > MOST_SERIES_IN_FULL or sum(len(series.values) for series in found) > MOST_VALUES_IN_FULL
    return settings.report == "compact" or (settings.report == "auto" and large) or longest > MAX_ROWS // 4


def result_sheets(
    outcomes: Sequence[Analysis | CompactResult],
    errors: Sequence[DeseasonError],
    book: Book,
    settings: Settings,
    language: Language,
    taken: Iterable[str],
) -> list[Sheet]:
    """Four sheets a series, or four in all for results."""
    titles, sheets = set(taken), []

    def new_sheet(title: str, series: str = "") -> Sheet:
        name = free_title(f"{say(title, language)} {series}", titles)
        titles.add(name)
        sheets.append(Sheet(name, tab_color=palette.BLUE, names={MARKER: marker_formula(name)}))
        return sheets[-1]

    left_out = [join([Text("Left out:"), f"{error.where} —" if error.where else "", error.message]) for error in errors]
    if results := [item for item in outcomes if isinstance(item, CompactResult)]:
        from xl_deseason.report.compact import write_compact

        write_compact(results, left_out, settings, language, [new_sheet(title) for title in TITLES], new_sheet)
        return sheets
    from xl_deseason.report.full import write_full

    for index, analysis in enumerate(item for item in outcomes if isinstance(item, Analysis)):
        four = [new_sheet(title, analysis.series.name if index else "") for title in TITLES]
        write_full(analysis, [] if index else left_out, book, settings.values, language, four)
    return sheets
