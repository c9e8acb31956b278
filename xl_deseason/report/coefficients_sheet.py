"""The top of the Coefficients sheet: what was done, the results and their charts. The worked solution follows it."""

from __future__ import annotations

from collections.abc import Sequence

from xl_deseason.core.messages import DECIMAL_MARK, Text, join, say
from xl_deseason.methods.solvers.trends import BasisCurve
from xl_deseason.report import charts, look, wording
from xl_deseason.report.draft import Draft
from xl_deseason.report.names import quoted
from xl_deseason.report.page import Line
from xl_deseason.workbook.sheet import Plot, Span

_MOST_YEARS_OVERLAID = 20
_MOST_YEARS_NAMED = 8


def write_results(draft: Draft, status: Text, left_out: Sequence[str]) -> int:
    """Returns the row kept free for the charts."""
    page, fit = draft.page, draft.fit
    seasonal = draft.period > 1
    title = wording.COEFFICIENTS_TITLE if seasonal else "Coefficients"
    page.title(wording.titled(title, draft.series.name))
    page.sheet.freeze = (1, 0)
    draft.alert_on_added_values(page)
    page.text(_data_sentence(draft), key=Text("Data", fr="Données"))
    page.text(wording.method_sentence(fit), key=Text("Method", fr="Méthode"))
    page.text(wording.model_sentence(fit), key=wording.MODEL)
    if fit.curve:
        text, formula = _equation(draft)
        page.text(text, key=Text("Fitted equation", fr="Équation ajustée"), formula=formula)
    for note in fit.notes:
        page.text(note, key=Text("Note", fr="Remarque"))
    page.text(status, key=Text("Updating", fr="Mise à jour"))
    for warning in (*draft.analysis.warnings, *left_out[:10]):
        page.text(warning, look.WARNING, key=wording.WARNING)
    if seasonal:
        _coefficient_tables(draft)
    return page.reserve_charts() if seasonal else 0


def _data_sentence(draft: Draft) -> Text:
    sample, labels, where = draft.sample, draft.labels, draft.series.source.where()
    first, last, gaps = labels.text(0), labels.text(len(sample) - 1), len(sample) - sample.count
    parts = [
        Text(
            "{count} values in {where}, from {first} to {last}",
            count=sample.count,
            where=where,
            first=first,
            last=last,
            fr="{count} valeurs dans {where}, de {first} à {last}",
        )
    ]
    if draft.period > 1:
        parts.append(Text("period {period}", period=draft.period, fr="période {period}"))
    if gaps:
        parts.append(Text("{gaps} missing", gaps=gaps, fr="{gaps} manquante(s)"))
    return join(parts, ", ")


def _equation(draft: Draft) -> tuple[str, str | None]:
    """The text, and a formula that rebuilds it from the cells so that it never goes stale."""
    fit, curve = draft.fit, draft.fit.curve
    assert curve
    is_regression = draft.period == 1 and fit.options.method != "harmonic" and bool(fit.effects)
    ending = say(wording.equation_ending(fit, draft.labels.text(0), is_regression), draft.language)
    if not isinstance(curve, BasisCurve):
        return f"Z(t) = {say(curve.equation, draft.language)}{ending}", None
    terms = list(zip(curve.values.tolist(), ["", *curve.basis.symbols], strict=True))
    if is_regression:
        terms += [(row.value, say(row.label, draft.language)) for row in fit.estimates if row.name in fit.effects]
    mark = say(DECIMAL_MARK, draft.language)
    wrong = "," if mark == "." else "."
    text = (draft.series.name if is_regression else "Z(t)") + (" = exp(" if curve.logged else " = ")
    pieces = [quoted(text)]
    for index, (value, symbol) in enumerate(terms):
        decimals = min(look.decimals_for(value), 12)
        minus, plus, factor = (" − ", " + ", f"·{symbol}") if index else ("−", "", "")
        text += (
            (minus if round(value, decimals) < 0 else plus) + f"{abs(value):.{decimals}f}".replace(".", mark) + factor
        )
        digits = f'SUBSTITUTE(FIXED(ABS([curve.{index}]),{decimals},TRUE),"{wrong}","{mark}")'
        pieces += [f'IF(ROUND([curve.{index}],{decimals})<0,"{minus}","{plus}")', digits, quoted(factor)]
    closing = ")" * curve.logged + ending
    return text + closing, "&".join([*pieces, quoted(closing)])


def _coefficient_tables(draft: Draft) -> None:
    page, fit = draft.page, draft.fit
    if fit.multiplies:
        meaning = Text(
            "A coefficient of 1.10 means that the season runs 10% above the trend. CVS = series / coefficient.",
            fr="Un coefficient de 1,10 signifie que la saison dépasse la tendance de 10 %. CVS = série / coefficient.",
        )
    else:
        meaning = Text(
            "Each coefficient is what the season adds to the trend, in the data's unit. CVS = series − coefficient.",
            fr="Chaque coefficient est ce que la saison ajoute à la tendance, dans l’unité des données. "
            "CVS = série − coefficient.",
        )
    page.heading(Text("Current coefficients", fr="Coefficients actuels") if fit.evolving else "Coefficients", meaning)
    formula = "[coefficients@]" if fit.options.method not in ("ses", "holt") else None
    lines = [Line("Coefficient", fit.coefficients, draft.coefficient_format, formula, "result", "result")]
    if fit.multiplies:
        lines.append(
            Line(
                Text("Against the trend", fr="Écart à la tendance"),
                fit.coefficients - 1,
                look.SIGNED_PERCENT,
                "[result@]-1",
                "gap",
            )
        )
    top, left, bottom, right = draft.season_table(lines)
    draft.names.define(
        "seasons", page.sheet, (top, 0, bottom, 0) if draft.seasons_down else (top - 1, left, top - 1, right)
    )


def finish(draft: Draft, charts_row: int) -> None:
    page, fit = draft.page, draft.fit
    if fit.evolving and draft.period > 1:
        page.heading(Text("Coefficients by year", fr="Coefficients par année"))
        draft.grid(page, Line("", fit.seasonal, draft.coefficient_format, "[seasonal@]"))
    page.finish()
    if draft.period == 1:
        return
    seasons, every = draft.names["seasons"], -(-draft.period // 14)
    profile = charts.chart(
        Text("Seasonal profile", fr="Profil saisonnier"),
        [Plot("Coefficient", draft.names["gap" if fit.multiplies else "result"], look.BLUE, "bars")],
        seasons,
        label_every=every,
        y_format="0%" if fit.multiplies else draft.formats.axis,
    )
    years = range(draft.year_count)[-_MOST_YEARS_OVERLAID:]
    named = years[:: -max(-(-len(years) // _MOST_YEARS_NAMED), 1)]
    plots = [
        Plot(
            str(draft.labels.year(year)) if year in named else "",
            _year(draft, year),
            colour,
            width=2.25 if year == years[-1] else 1.25,
        )
        for year, colour in zip(years, look.shades(len(years)), strict=True)
    ]
    overlaid = charts.chart(
        Text("Overlaid years", fr="Années superposées"), plots, seasons, label_every=every, y_format=draft.formats.axis
    )
    page.place_charts([profile, overlaid], charts_row)


def _year(draft: Draft, year: int) -> Span:
    return charts.plottable(draft.page, f"table.year{year}", str(draft.labels.year(year)), top=draft.page.row + 2)
