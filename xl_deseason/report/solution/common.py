"""The steps that most worked solutions share."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from xl_deseason.core.arrays import Floats
from xl_deseason.core.messages import Text, number
from xl_deseason.methods.result import Fit, remove
from xl_deseason.methods.solvers.regression import student_quantile
from xl_deseason.report import look, wording
from xl_deseason.report.draft import Draft, where_known
from xl_deseason.report.page import Formula, Line

COEFFICIENT = Text("Coefficient S", fr="Coefficient S")
FINAL = Text("Final coefficient", fr="Coefficient définitif")


def log_column(draft: Draft, name: str, source: str, label: str, values: Floats) -> None:
    draft.column(name, label, np.log(values), where_known(f"LN([{source}@])", f"[{source}@]"), look.LOG)


def means_table(draft: Draft, name: str, values: Floats, format: str, source: str, spread: bool = False) -> None:
    """The year × season table of the column `source`, with margins NAME.years and NAME.seasons."""
    table = np.ma.masked_invalid(draft.sample.table(values))
    margin = draft.formats.unit if format == draft.formats.data else format

    def over(function: str, part: str) -> Callable[[int], str]:
        return lambda k: f'IF(COUNT([{name}.{part}{k}])>0,{function}([{name}.{part}{k}]),"")'

    by_year = [Line(wording.MEAN, table.mean(axis=1).filled(np.nan), margin, over("AVERAGE", "year"), f"{name}.years")]
    if spread:
        by_year.append(Line(wording.DEVIATION, table.std(axis=1).filled(np.nan), margin, over("STDEVP", "year")))
    means = np.roll(table.mean(axis=0).filled(np.nan), draft.sample.opening_season - 1)
    by_season = [Line(wording.MEAN, means, margin, over("AVERAGE", "season"), f"{name}.seasons", "margin")]
    draft.grid(draft.page, Line("", values, format, f"[{source}@]", name), by_year=by_year, by_season=by_season)


def adjusted_columns(draft: Draft, seasonal: Formula = "INDEX([coefficients],[j@])") -> None:
    """Each value's coefficient, and the CVS."""
    fit = draft.fit
    if fit.options.method in ("ses", "holt") or (draft.period == 1 and fit.options.method != "harmonic"):
        draft.column("cvs", "CVS", fit.cvs, "[x@]")
        return
    draft.column("seasonal", COEFFICIENT, fit.seasonal, seasonal, draft.coefficient_format)
    draft.column("cvs", "CVS", fit.cvs, where_known(f"[x@]{draft.remove}[seasonal@]", "[x@]"))


def trend_intercept(draft: Draft, fit: Fit, area: str | None) -> None:
    """Defines curve.0: the intercept, plus the log of the `area` that the factors were divided by."""
    assert fit.curve
    if area is None:
        draft.names.alias("curve.0", "intercept")
        return
    remark = Text(
        "a + ln(mean of the raw factors): the trend takes back what normalising removed",
        fr="a + ln(moyenne des facteurs bruts) : la tendance reprend ce que la correction a retiré",
    )
    label = Text("Intercept of the trend", fr="Constante de la tendance")
    draft.figure("curve.0", label, fit.curve.values[0], f"[intercept]+LN({area})", remark)


def residual_column(draft: Draft) -> None:
    draft.column("residual", wording.RESIDUAL, draft.fit.residuals, where_known("[x@]-[fitted@]", "[x@]", "[fitted@]"))


def critical_t(draft: Draft, df: int) -> None:
    if draft.forecast:
        level = draft.forecast.level
        label = Text("Critical t at {level}%", level=number(level * 100, "g"), fr="t critique à {level} %")
        remark = Text("two-sided, for the forecast intervals", fr="bilatéral, pour les intervalles de prévision")
        draft.figure("critical", label, student_quantile(level, df), f"TINV({1 - level:.12g},[df])", remark)


def interval_columns(
    draft: Draft, leverage: Floats, formula: str, bound: Callable[[str], str], noise: str = "1"
) -> None:
    """`bound` turns "+margin" or "-margin" into the formula of a bound."""
    forecast = draft.forecast
    assert forecast
    draft.future_column("leverage", Text("Leverage h", fr="Levier h"), leverage, formula, look.LOG)
    value, mean = f"[critical]*[s]*SQRT({noise}+[future.leverage@])", "[critical]*[s]*SQRT([future.leverage@])"
    draft.future_column("lower", wording.LOWER, forecast.lower, bound(f"-{value}"))
    draft.future_column("upper", wording.UPPER, forecast.upper, bound(f"+{value}"))
    draft.future_column("mean_lower", MEAN_LOWER, forecast.mean_lower, bound(f"-{mean}"))
    draft.future_column("mean_upper", MEAN_UPPER, forecast.mean_upper, bound(f"+{mean}"))


MEAN_LOWER = Text("Mean: lower bound", fr="Moyenne : borne inférieure")
MEAN_UPPER = Text("Mean: upper bound", fr="Moyenne : borne supérieure")


def future_coefficients(draft: Draft) -> None:
    seasons = draft.sample.future(draft.horizon)[1]
    formula = "INDEX([coefficients],[future.j@])"
    draft.future_column("seasonal", COEFFICIENT, draft.fit.coefficients[seasons], formula, draft.coefficient_format)


def effect_columns(draft: Draft, formulas: dict[str, str]) -> None:
    """What each other variable adds, and the series adjusted for the calendar too."""
    fit, removed = draft.fit, ""
    for index, regressor in enumerate(draft.sample.regressors):
        label = wording.effect_of(regressor.label)
        effect = fit.effects[regressor.name]
        draft.column(f"effect{index}", label, effect, formulas.get(regressor.name), draft.coefficient_format)
        removed += f"{draft.remove}[effect{index}@]" if regressor.kind == "calendar" else ""
    if fit.cvs_cjo is not None:
        draft.column("cvs_cjo", "CVS-CJO", fit.cvs_cjo, where_known(f"[cvs@]{removed}", "[x@]"))


def normalizing_lines(draft: Draft, raw: Floats, source: str = "raw") -> list[Line]:
    options, multiplies = draft.fit.options, draft.fit.multiplies
    final = remove(raw, float(raw.mean()), multiplies) if options.normalize else raw
    formula = f"[{source}@]{draft.remove}AVERAGE([{source}])" if options.normalize else f"[{source}@]"
    return [Line(FINAL, final, draft.coefficient_format, formula, "coefficients", "result")]


def conservation(draft: Draft) -> Text:
    if not draft.fit.options.normalize:
        return Text(
            "As requested, the coefficients are kept as they are.",
            fr="Comme demandé, les coefficients sont gardés tels quels.",
        )
    if draft.fit.multiplies:
        return Text(
            "Conservation of areas: the coefficients are divided by their mean, so that they average 1.",
            fr="Conservation des aires : on divise les coefficients par leur moyenne, pour que celle-ci vaille 1.",
        )
    return Text(
        "Conservation of areas: their mean is taken from the coefficients, so that they sum to 0.",
        fr="Conservation des aires : on retranche leur moyenne aux coefficients, pour que leur somme soit nulle.",
    )
