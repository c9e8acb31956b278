"""The Totals sheet: what each period's rows add up to, so that it can be checked against a pivot table."""

from collections import defaultdict
from collections.abc import Sequence

from xl_deseason.core.messages import Language, Text, join, labelled
from xl_deseason.core.series import Series
from xl_deseason.report.formula_page import FormulaPage, Line
from xl_deseason.report.labels import Labels
from xl_deseason.report.named_formulas import Names
from xl_deseason.workbook import palette
from xl_deseason.workbook.sheet import DATES, Sheet

TITLE = Text("Totals")
_ABOUT_TOTALS = ("totalled", "partial-period", "unreadable-dates", "doubtful-total", "layout")


def write(found: Sequence[Series], alerts: Sequence[tuple[str, str]], language: Language, sheet: Sheet) -> None:
    tables = defaultdict(list)
    for rank, series in enumerate(found):
        tables[series.source.where(), series.time_labels].append(rank)
    page = FormulaPage(sheet, Names(), language, [18, *[15] * max(max(map(len, tables.values())) + 1, 5)])
    page.title(TITLE)
    page.alert(alerts)
    for (where, dates), ranks in tables.items():
        first = found[ranks[0]]
        assert first.source.totals
        page.date_format = Labels(first, language).date_format
        page.text(
            labelled(where, join(notice for notice in first.notices if notice.code in _ABOUT_TOTALS)), palette.NOTE
        )
        lines = [Line(Text("Number of rows"), first.source.totals.rows, "#,##0", quantity="rows")]
        lines += [
            Line(found[rank].name, found[rank].values, palette.Formats.of(found[rank].values).data, quantity="x")
            for rank in ranks
        ]
        page.table(Text("Period"), dates, lines, down=True, axis=DATES)
        meanings = sheet.regions[-1].meanings
        meanings[:] = [
            meaning._replace(series=rank) for meaning, rank in zip(meanings, [ranks[0], *ranks], strict=True)
        ]
        page.skip()
    page.finish()
