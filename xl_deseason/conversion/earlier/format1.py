"""The main results on a sheet of format 1, which recorded nothing, located by the labels it was written with."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date

from xl_deseason.conversion.earlier.sheets import EarlierSheet
from xl_deseason.conversion.earlier.successors import Key
from xl_deseason.core.series import Series
from xl_deseason.report.labels import Labels
from xl_deseason.report.quantities import Scope
from xl_deseason.workbook.cells import Position
from xl_deseason.workbook.references import sole_reference

_LANGUAGES = ("en", "fr")
_WORKINGS = {
    "x": ("Series x", "Série x"),
    "cvs": ("CVS",),
    "cvs_cjo": ("CVS-CJO",),
    "trend": ("Trend", "Tendance"),
    "fitted": ("Fitted", "Valeur ajustée"),
    "residual": ("Residual", "Résidu"),
    "future.mean": ("Forecast", "Prévision"),
    "future.lower": ("Lower bound", "Borne inférieure"),
    "future.upper": ("Upper bound", "Borne supérieure"),
}
_HEADINGS = {heading: name for name, headings in _WORKINGS.items() for heading in headings}
_TOP_ROWS = 30  # hold every heading looked for


def series_name(sheet: EarlierSheet) -> str | None:
    """None in the compact layout."""
    _, dash, name = str(sheet.value((0, 0))).partition(" — ")
    return name if dash else None


def kind_of(sheet: EarlierSheet) -> str:
    return sheet.marker.title.partition(" ")[0].lower().replace("prévisions", "forecast")


def located(sheet: EarlierSheet, series: Series) -> dict[Position, Key]:
    """Formulas only: a number may be one that the user typed over ours."""
    keys = dict(_workings(sheet, series))
    for position, formula in sheet.formulas.items():
        link = sole_reference(formula)
        if link and not link.sheets and link.area[:2] in keys:
            keys.setdefault(position, keys[link.area[:2]])
    return {
        position: key
        for position, key in (keys | dict(_coefficients(sheet, series))).items()
        if position in sheet.formulas
    }


def _workings(sheet: EarlierSheet, series: Series) -> Iterator[tuple[Position, Key]]:
    rows = sheet.grid.rows
    corner = next((at for at, cell in enumerate(rows[0] if rows else ()) if cell in ("Workings", "Calculs")), None)
    header = next((at for at in range(_TOP_ROWS) if corner and sheet.value((at, corner + 1)) == "t"), None)
    if corner is None or header is None:
        return
    is_dated = (series.start_year or 0) >= 1000 or any(isinstance(label, date) for label in series.time_labels[:1])
    level = re.search(r"(\d+(?:[.,]\d+)?)\s?%", str(sheet.value((1, 0))))
    scope = Scope(False, float(level[1].replace(",", ".")) / 100 if level else 0)
    count = len(series.values) + len(rows)
    dates = _unique([[Labels(series, language).at(at) for at in range(count)] for language in _LANGUAGES])
    for column, heading in enumerate(rows[header][corner:], corner):
        if heading == "":
            break
        for row in range(header + 1, len(rows)) if heading in _HEADINGS else ():
            position = dates.get(_plain(sheet.value((row, corner))))
            # A label such as N-1 may have passed to another year, so t must agree.
            if position is not None and (is_dated or sheet.value((row, corner + 1)) == position + 1):
                yield (row, column), Key(series, scope.quantity(_HEADINGS[heading]), position)


def _coefficients(sheet: EarlierSheet, series: Series) -> Iterator[tuple[Position, Key]]:
    texts = [str(sheet.value((row, 1))) for row in range(_TOP_ROWS)]
    model = next((text for text in texts if "(x = Z" in text), None)
    header = next((row for row in range(_TOP_ROWS) if sheet.value((row, 0)) in ("Season", "Saison")), None)
    if model is None or header is None or not (series.season_labels or series.start_year):
        return
    quantity = Scope("Z + S" not in model, 0).quantity("coefficients")
    seasons = _unique([Labels(series, language).seasons for language in _LANGUAGES])
    ranks = range(1, series.period + 2)
    if sheet.value((header + 1, 0)) == "Coefficient":
        cells = [((header, rank), (header + 1, rank)) for rank in ranks]
    else:
        cells = [((header + rank, 0), (header + rank, 1)) for rank in ranks if texts[header] == "Coefficient"]
    found = [(cell, seasons.get(_plain(sheet.value(label)))) for label, cell in cells]
    if [season is not None for _, season in found] == [True] * series.period + [False]:  # the period is the same
        yield from ((cell, Key(series, quantity, season)) for cell, season in found if season is not None)


def _unique(wordings: Sequence[Sequence[object]]) -> dict[str, int]:
    """The position of each label that has only one."""
    pairs = {(_plain(label), position) for labels in wordings for position, label in enumerate(labels)}
    counts = Counter(label for label, _ in pairs)
    return {label: position for label, position in pairs if counts[label] == 1}


def _plain(label: object) -> str:
    return str(label).removesuffix(".0").removesuffix(" 00:00:00")
