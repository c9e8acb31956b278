"""The Diagnostics sheet of a workbook with many series: one row a series."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from xl_deseason.core.messages import Language, Text, join
from xl_deseason.diagnostics.findings import MODEL_NAMES
from xl_deseason.methods.solvers.model_choice import SIGNIFICANCE
from xl_deseason.report import look, wording
from xl_deseason.report.names import Names
from xl_deseason.report.page import Page
from xl_deseason.workbook.sheet import Sheet, Value

if TYPE_CHECKING:
    from xl_deseason.analysis.compact import Digest

_YES, _NO = Text("yes", fr="oui"), Text("no", fr="non")
# Heading, width, and number format (None for text).
_COLUMNS = (
    (wording.SERIES, 28, None),
    (Text("Cells", fr="Cellules"), 22, None),
    (Text("Values", fr="Valeurs"), 8, look.COUNT),
    (Text("Missing", fr="Manquantes"), 12, look.COUNT),
    (Text("Period", fr="Période"), 8, look.COUNT),
    (wording.MODEL, 14, None),
    ("R²", 8, look.RATIO),
    ("F", 12, "#,##0.0"),
    (Text("Seasonal?", fr="Saisonnière ?"), 13, None),
    (Text("p, nested F test", fr="p, test F emboîté"), 11, look.P_VALUE),
    ("Durbin-Watson", 10, "0.00"),
    ("p, Ljung-Box", 10, look.P_VALUE),
    (Text("Warnings and notes", fr="Avertissements et remarques"), 80, None),
)
_NOTE = Text(
    "One row a series. A p below 0.05 shows seasonality in the nested F test, and autocorrelated residuals in the "
    "Ljung-Box test: the intervals may then be too narrow. For every test on one series, convert with {@series:NAME}.",
    fr="Une ligne par série. Un p inférieur à 0,05 révèle une saisonnalité au test F emboîté, et des résidus "
    "autocorrélés au test de Ljung-Box : les intervalles peuvent alors être trop étroits. "
    "Pour tous les tests d’une série, convertissez avec {@series:NOM}.",
)


def write(digests: Sequence[Digest], left_out: Sequence[str], language: Language, sheet: Sheet) -> None:
    page = Page(sheet, Names(), language, [width for _, width, _ in _COLUMNS])
    page.title("Diagnostics")
    page.text(_NOTE, look.NOTE)
    sheet.freeze, sheet.repeat_rows = (page.row + 1, 1), (page.row, page.row)
    page.header_row(page.row, [heading for heading, _, _ in _COLUMNS])
    styles = [look.number(code) if code else look.CELL_TEXT for _, _, code in _COLUMNS]
    styles[0] = styles[-1] = look.CELL_LEFT
    for digest in digests:
        page.row += 1
        for column, (value, style) in enumerate(zip(_row(digest), styles, strict=True)):
            page.put(page.row, column, value, style)
            if style.wrap:
                page.fit_height(page.row, column, column)
    page.row += 2
    for message in left_out:
        page.text(message, look.WARNING)
    page.finish()


def _row(digest: Digest) -> list[Value]:
    series, (r2, f, seasons, *residuals) = digest.series, digest.figures
    gaps, remarks = int(np.isnan(digest.cvs).sum()), (*digest.warnings, *digest.notes)
    seasonal = None if math.isnan(seasons) else _YES if seasons < SIGNIFICANCE else _NO
    counts = len(series.values) - gaps, gaps, series.period
    tests = r2, f, seasonal, seasons, *residuals
    return [
        series.name,
        series.source.where(),
        *counts,
        MODEL_NAMES[digest.model],
        *tests,
        join(remarks) if remarks else None,
    ]
