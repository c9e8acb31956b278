"""The tables of a diagnosis, as the Diagnostics sheet and `summary()` both show them."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from xl_deseason.core.messages import Text, join
from xl_deseason.diagnostics import Diagnosis
from xl_deseason.methods.result import Fit
from xl_deseason.methods.solvers.model_choice import SIGNIFICANCE
from xl_deseason.report import look, wording
from xl_deseason.report.page import Line
from xl_deseason.workbook.sheet import Value

_MOST_OUTLIERS = 12
_SOURCE = Text("Source", fr="Source")


@dataclass(frozen=True)
class Table:
    """One row a label, one column a line."""

    title: str
    corner: str
    labels: Sequence[Value]
    lines: Sequence[Line]
    explanation: str = ""


def tests_table(diagnosis: Diagnosis) -> Table | None:
    tests = diagnosis.tests
    lines = [
        Line(Text("Statistic", fr="Statistique"), [test.statistic for test in tests], look.STATISTIC),
        Line(wording.FREEDOM, [" ; ".join(map(str, test.df)) for test in tests]),
        Line(wording.P_VALUE, [test.p_value for test in tests], look.P_VALUE),
        Line(Text("Verdict at 5%", fr="Conclusion à 5\u00a0%"), [test.verdict for test in tests]),
    ]
    return Table("Tests", "Test", [test.label for test in tests], lines) if tests else None


def estimates_table(fit: Fit, seasons: Sequence[str] = ()) -> Table | None:
    rows = fit.estimates
    if not rows:
        return None
    names = {f"season_{number}": f"γ {season}" for number, season in enumerate(seasons, 1)}
    lower, upper = zip(*(row.interval() for row in rows), strict=True)
    lines = [
        Line(wording.ESTIMATE, [row.value for row in rows]),
        Line(wording.STANDARD_ERROR, [row.standard_error for row in rows]),
        Line("t", [row.t for row in rows], look.STATISTIC),
        Line(wording.P_VALUE, [row.p_value for row in rows], look.P_VALUE),
        Line(Text("95%: from", fr="95\u00a0% : de"), lower),
        Line(Text("95%: to", fr="95\u00a0% : à"), upper),
    ]
    if fit.regression is None:
        scope = Text(
            "The trend's own regression, with the coefficients taken as known.",
            fr="Régression de la seule tendance, les coefficients étant tenus pour connus.",
        )
    elif fit.options.model == "multiplicative" or (fit.curve and fit.curve.logged and fit.sample.period == 1):
        scope = Text("On the logarithms; two-sided tests.", fr="Sur les logarithmes ; tests bilatéraux.")
    else:
        scope = Text("Two-sided tests.", fr="Tests bilatéraux.")
    labels = [names.get(row.name, row.label) for row in rows]
    return Table(
        Text("Estimates and their t tests", fr="Estimations et tests de Student"), wording.TERM, labels, lines, scope
    )


def _variance_lines(sums: Sequence[float], dfs: Sequence[float], tested: int) -> list[Line]:
    """The first `tested` sums are compared with the one after them; the last is the total."""
    means = [total / df if df else math.nan for total, df in zip(sums[:-1], dfs, strict=False)]
    ratios = [mean / means[tested] if means[tested] else math.nan for mean in means[:tested]]
    blanks = [math.nan] * (len(sums) - tested)
    critical = [float(special.fdtri(df, dfs[tested], 1 - SIGNIFICANCE)) for df in dfs[:tested]]
    chances = [float(special.fdtrc(df, dfs[tested], max(f, 0))) for df, f in zip(dfs, ratios, strict=False)]
    return [
        Line(Text("Sum of squares", fr="Somme des carrés"), sums),
        Line(wording.FREEDOM, dfs, look.COUNT),
        Line(Text("Mean square", fr="Carré moyen"), [*means, math.nan]),
        Line("F", ratios + blanks, look.STATISTIC),
        Line(Text("Critical F at 5%", fr="F critique à 5\u00a0%"), critical + blanks, look.STATISTIC),
        Line(wording.P_VALUE, chances + blanks, look.P_VALUE),
    ]


def regression_table(fit: Fit) -> Table | None:
    figures = fit.statistics
    if not figures.get("df_model") or "ss_total" not in figures:
        return None
    total, left, dfs = figures["ss_total"], figures["ss_residual"], (figures["df_model"], figures["df_residual"])
    labels = [
        Text("Explained", fr="Expliquée (SCE)"),
        Text("Residual", fr="Résiduelle (SCR)"),
        Text("Total", fr="Totale (SCT)"),
    ]
    r2, adjusted = (wording.figure(figures[name], ".4f") for name in ("r2", "adjusted_r2"))
    note = Text(
        "R² = {r2}, adjusted R² = {adjusted}.", r2=r2, adjusted=adjusted, fr="R² = {r2} ; R² ajusté = {adjusted}."
    )
    if fit.regression is None:
        note = Text(
            "{note} Not a least-squares fit: F is indicative.",
            note=note,
            fr="{note} Hors moindres carrés, F est indicatif.",
        )
    title = Text("Analysis of variance of the model", fr="Analyse de la variance du modèle")
    return Table(title, _SOURCE, labels, _variance_lines([total - left, left, total], [*dfs, sum(dfs)], 1), note)


def two_way_table(diagnosis: Diagnosis) -> Table | None:
    table = diagnosis.two_way
    if table is None:
        return None
    labels = [
        Text("Years", fr="Années"),
        Text("Seasons", fr="Saisons"),
        Text("Residual", fr="Résiduelle"),
        Text("Total", fr="Totale"),
    ]
    return Table(
        Text("Two-way ANOVA of the table", fr="ANOVA à deux facteurs du tableau"),
        _SOURCE,
        labels,
        _variance_lines([*table.sums, sum(table.sums)], [*table.dfs, sum(table.dfs)], 2),
        Text(
            "On the {count} full years. A steep trend alone makes seasons differ here; the nested F test allows for "
            "it.",
            count=len(table.years),
            fr="Sur les {count} années complètes. "
            "Une forte tendance suffit ici à distinguer les saisons ; le test F emboîté en tient compte.",
        ),
    )


def covariance_table(fit: Fit, name: str) -> Table | None:
    if "covariance" not in fit.steps:
        return None
    labels = [name, *(regressor.label for regressor in fit.sample.regressors if regressor.kind == "column")]
    lines = [Line(label, column) for label, column in zip(labels, fit.steps["covariance"], strict=True)]
    note = Text("Divided by n; variances on the diagonal.", fr="Divisées par n ; les variances sont sur la diagonale.")
    return Table("Covariances", "", labels, lines, note)


def correlations_table(diagnosis: Diagnosis) -> Table | None:
    left = diagnosis.residuals
    if left is None:
        return None
    lines = [Line("ACF", left.acf, "0.000", name="acf"), Line("PACF", left.pacf, "0.000", name="pacf")]
    band = wording.figure(left.band, ".3f")
    note = Text(
        "Independent residuals stay within ±{band} at 19 lags out of 20.",
        band=band,
        fr="Des résidus indépendants restent dans ±{band} pour 19 retards sur 20.",
    )
    title = Text("Autocorrelation of the residuals", fr="Autocorrélation des résidus")
    return Table(title, Text("Lag", fr="Retard"), list(range(1, len(left.acf) + 1)), lines, note)


def outliers_table(diagnosis: Diagnosis, label_of: Callable[[int], Value], format: str | None = None) -> Table | None:
    left, fit = diagnosis.residuals, diagnosis.fit
    if left is None or not len(left.outlying):
        return None
    listed = left.outlying[:_MOST_OUTLIERS]
    extreme = Text("Beyond chance", fr="Au-delà du hasard")
    lines = [
        Line(wording.SERIES, fit.sample.values[listed], format),
        Line(wording.FITTED, fit.fitted[listed], format),
        Line(
            Text("Studentised residual", fr="Résidu studentisé"), np.clip(left.studentized[listed], -9999, 9999), "0.00"
        ),
        Line(Text("Remark", fr="Remarque"), [extreme if position in left.extreme else "" for position in listed]),
    ]
    note = Text(
        "{count} of {fit_sample_count} pass the critical t at 5%; about one in twenty does by chance. The largest:",
        count=len(left.outlying),
        fit_sample_count=fit.sample.count,
        fr="{count} sur {fit_sample_count} dépassent le t critique à 5\u00a0% ; environ un sur vingt le fait par "
        "hasard. Les plus grands :",
    )
    return Table(
        Text("Outlying residuals", fr="Résidus atypiques"),
        Text("Period", fr="Période"),
        [label_of(int(k)) for k in listed],
        lines,
        note,
    )


def holdout_table(diagnosis: Diagnosis) -> Table | None:
    holdout = diagnosis.holdout
    if holdout is None:
        return None
    seasonal = diagnosis.fit.sample.period > 1
    naive = (
        Text("Seasonal naive (last year again)", fr="Naïve saisonnière (l’an dernier)")
        if seasonal
        else Text("Naive (last value again)", fr="Naïve (dernière valeur)")
    )
    rows = [row for row in (holdout.chosen, holdout.naive, holdout.auto) if row]
    lines = [
        Line(
            join([name, suffix], ""),
            [getattr(getattr(row, part), name.lower()) for row in rows],
            look.PERCENT if name == "MAPE" else None,
        )
        for part, suffix in (("last", ""), ("rolling", Text(", rolling", fr=", glissant")))
        for name in ("MAE", "RMSE", "MAPE")
    ]
    note = Text(
        "Fitted without the last {horizon} value(s), then compared with them. "
        "Rolling: the same from {origins} origin(s). Lower is better.",
        horizon=holdout.horizon,
        origins=holdout.origins,
        fr="Ajustement sans les {horizon} dernière(s) valeur(s), puis comparaison avec elles. "
        "Glissant : de même depuis {origins} origine(s). Plus c’est bas, mieux c’est.",
    )
    title = Text("Forecast errors on a hold-out", fr="Erreurs de prévision sur un échantillon test")
    return Table(
        title, Text("Method", fr="Méthode"), [naive if row.name == "naive" else row.name for row in rows], lines, note
    )
