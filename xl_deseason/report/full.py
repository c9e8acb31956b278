"""The four sheets of one series."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from xl_deseason.core.messages import Language, Text
from xl_deseason.diagnostics import diagnose
from xl_deseason.report import coefficients_sheet, cvs_sheet, diagnostics_sheet, forecast_sheet, look, wording
from xl_deseason.report.draft import Draft
from xl_deseason.report.links import Links
from xl_deseason.report.page import Line
from xl_deseason.report.solution import common, results_only, solution_of
from xl_deseason.report.solution.coefficients import weighted_sum
from xl_deseason.workbook.sheet import Sheet

if TYPE_CHECKING:
    from xl_deseason.analysis.companions import Companion
    from xl_deseason.analysis.one_series import Analysis
    from xl_deseason.reading import Book


def write_full(
    analysis: Analysis,
    left_out: Sequence[str],
    book: Book,
    values_only: bool,
    language: Language,
    sheets: Sequence[Sheet],
) -> None:
    draft, links = Draft(analysis, language, sheets[0]), Links(book)
    solution = solution_of(draft)
    draft.live = solution is not None and not values_only
    _input_columns(draft, links)
    status = _status(draft, links, values_only)
    draft.added_values = links.added_values(draft.series) if draft.live else None
    charts_row = coefficients_sheet.write_results(draft, status, left_out)
    if draft.period > 1:
        title = Text("The Buys-Ballot table", fr="Le tableau de Buys-Ballot")
        (draft.step if solution else draft.page.heading)(title)
        common.means_table(draft, "table", draft.sample.values, draft.formats.data, "x", spread=True)
    (solution or results_only.write)(draft)
    for index, item in enumerate(analysis.derived):
        formula = weighted_sum(item.weights, item.first, item.divisor, len(draft.sample))
        draft.column(f"derived{index}", item.label, item.values, formula)
    cvs_sheet.write(draft, sheets[1])
    forecast_sheet.write(draft, sheets[2])
    coefficients_sheet.finish(draft, charts_row)
    diagnostics_sheet.write(draft, diagnose(draft.fit), sheets[3])
    draft.names.resolve(sheets, draft.live)


def _input_columns(draft: Draft, links: Links) -> None:
    """What every solution starts from: dates, t, the season's rank, and the links to the user's cells."""
    sample, series, companions = draft.sample, draft.series, draft.analysis.companions
    count, horizon = len(sample), draft.horizon

    def add(name: str, label: str, values: Any, format: str, link: Companion | None = None) -> None:
        shift = link.shift(series) if link else 0
        cells = [links.to(link.series, shift + k, values[k]) if link else None for k in range(len(values))]
        draft.columns.append(Line(label, values[:count], format, cells.__getitem__, name))
        if len(values) > count:
            draft.future.append(Line(label, values[count:], format, cells[count:].__getitem__, f"future.{name}"))

    positions = np.arange(count + horizon)
    add("label", draft.labels.time_heading, [draft.labels.at(k) for k in positions.tolist()], look.COUNT)
    times = np.append(sample.t, sample.future(horizon)[0])
    add("t", "t", times, look.COUNT if sample.times is None else look.Formats.of(times).data)
    if draft.period > 1:
        add("j", "j", (positions + sample.lead) % draft.period + 1, look.COUNT)
    cells = [links.to(series, k, value) for k, value in enumerate(sample.values.tolist())]
    draft.column("x", Text("Series x", fr="Série x"), sample.values, cells.__getitem__, draft.formats.data)
    for index, regressor in enumerate(sample.regressors):
        values = regressor.first(count + horizon)
        link = companions.regressors[index] if regressor.kind == "column" else None
        add(f"other{index}", regressor.label, values, look.Formats.of(values).data, link)
    if sample.weights is not None:
        add("weight", Text("Weight", fr="Poids"), sample.weights, "General", companions.weights)


def _status(draft: Draft, links: Links, values_only: bool) -> Text:
    if values_only:
        return wording.VALUES_AS_ASKED
    if not draft.live:
        return wording.NO_FORMULA
    if links.unlinked:
        return Text(
            "Live formulas, but {unlinked} value(s) stand in no single cell of yours and are copied as numbers: if "
            "they change, run convert again.",
            unlinked=links.unlinked,
            fr="Formules actives, mais {unlinked} valeur(s) ne figurent dans aucune cellule seule et sont recopiées : "
            "si elles changent, relancez convert.",
        )
    return wording.LIVE
