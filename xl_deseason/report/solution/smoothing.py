"""The worked solution of ses, holt and holt-winters: the recursions, one row a date."""

from __future__ import annotations

import numpy as np
from scipy import special

from xl_deseason.core.messages import Text
from xl_deseason.methods.holt_winters import opening_fit
from xl_deseason.methods.solvers.linear_model import LinearModel
from xl_deseason.methods.solvers.smoothing import SmoothingModel
from xl_deseason.report import look, wording
from xl_deseason.report.draft import Draft
from xl_deseason.report.page import Line
from xl_deseason.report.solution import common, linear, quality
from xl_deseason.report.solution.least_squares import Variable

_LEVEL, _SLOPE = Text("Level", fr="Niveau"), Text("Slope", fr="Pente")
_CONSTANTS = {
    "alpha": Text("α (level)", fr="α (niveau)"),
    "beta": Text("β (slope)", fr="β (pente)"),
    "gamma": Text("γ (seasons)", fr="γ (saisons)"),
}


def write(draft: Draft) -> None:
    model = draft.fit.forecaster
    assert isinstance(model, SmoothingModel)
    sloped, seasonal = "beta" in model.constants, "gamma" in model.constants
    _starting_state(draft, model, sloped, seasonal)
    draft.step(
        Text("Smoothing constants", fr="Constantes de lissage"),
        Text(
            "Type other values, from 0 to 1, and everything follows. "
            "The recursions are on the CVS sheet, to the right.",
            fr="Saisissez d’autres valeurs, de 0 à 1 : tout suit. Les récurrences sont sur la feuille CVS, à droite.",
        ),
    )
    for name, label in _CONSTANTS.items():
        if name in model.constants:
            draft.figure(f"constant.{name}", label, model.constants[name], None, format=look.RATIO, emphasis="input")
    _recursions(draft, model, sloped, seasonal)
    _final_state(draft, model, sloped, seasonal)
    _quality(draft, model)
    if draft.forecast:
        _forecasts(draft, model, sloped, seasonal)


def _starting_state(draft: Draft, model: SmoothingModel, sloped: bool, seasonal: bool) -> None:
    given, start = bool(draft.fit.options.initial), model.start
    level: str | None = None
    slope: str | None = None
    explanation = Text("As given.", fr="Valeurs fournies.")
    if seasonal and not given:
        opening = opening_fit(draft.sample, draft.fit.options)
        assert isinstance(opening.forecaster, LinearModel)
        squares = linear.regression_steps(draft, opening.forecaster, [Variable("t", "t")])
        linear.season_coefficients(draft, opening, squares, "start.seasons")
        level, slope = (
            ("EXP([curve.0])", "[start.level]*(EXP([slopes])-1)") if model.multiplies else ("[curve.0]", "[slopes]")
        )
        explanation = Text(
            "From the Buys-Ballot regression above, on the first {count} values, with its coefficients.",
            count=len(opening.sample),
            fr="D’après la régression de Buys-Ballot ci-dessus, sur les {count} premières valeurs, avec ses "
            "coefficients.",
        )
    elif not given:
        second = model.warm_up - 1
        level, slope = ("[x#0]-[start.slope]", f"([x#{second}]-[x#0])/{second}") if sloped else ("[x#0]", None)
        explanation = Text("From the first observations.", fr="D’après les premières observations.")
    draft.step(Text("Starting values, at t = 0", fr="Valeurs initiales, en t = 0"), explanation)
    emphasis = "input" if given else ""
    draft.figure("start.level", _LEVEL, start.level, level, emphasis=emphasis)
    if sloped:
        draft.figure("start.slope", _SLOPE, start.slope, slope, emphasis=emphasis)
    if seasonal and given:
        draft.page.skip()
        draft.season_table(
            [Line(common.COEFFICIENT, start.seasons, draft.coefficient_format, None, "start.seasons", emphasis)]
        )


def _recursions(draft: Draft, model: SmoothingModel, sloped: bool, seasonal: bool) -> None:
    fit, period, remove = draft.fit, draft.period, draft.remove

    def before(name: str, start: str, k: int) -> str:
        return f"[{name}#{k - 1}]" if k else f"[start.{start}]"

    def expected(k: int) -> str:
        return before("trend", "level", k) + (f"+{before('slope', 'slope', k)}" if sloped else "")

    def blend(constant: str, new: str, old: str, k: int) -> str:
        return f"IF(ISNUMBER([x#{k}]),[constant.{constant}]*({new})+(1-[constant.{constant}])*({old}),{old})"

    def fitted(k: int) -> str | None:
        return (
            None if k < model.warm_up else f"({expected(k)}){draft.combine}[applied#{k}]" if seasonal else expected(k)
        )

    def applied(k: int) -> str:
        return f"[seasonal#{k - period}]" if k >= period else f"INDEX([start.seasons],[j#{k}])"

    def level(k: int) -> str:
        return blend("alpha", f"[x#{k}]" + (f"{remove}[applied#{k}]" if seasonal else ""), expected(k), k)

    def slope(k: int) -> str:
        return blend("beta", f"[trend#{k}]-{before('trend', 'level', k)}", before("slope", "slope", k), k)

    def season(k: int) -> str:
        return blend("gamma", f"[x#{k}]{remove}[trend#{k}]", f"[applied#{k}]", k)

    if seasonal:
        label = Text("Coefficient a year before", fr="Coefficient un an plus tôt")
        draft.column("applied", label, fit.steps["applied"], applied, draft.coefficient_format)
    draft.column("fitted", Text("One-step forecast", fr="Prévision à un pas"), fit.fitted, fitted)
    draft.column("trend", _LEVEL, fit.trend, level)
    if sloped:
        draft.column(
            "slope", _SLOPE, fit.steps["slope"], slope, look.significant(float(np.abs(fit.steps["slope"]).max()) * 100)
        )
    common.adjusted_columns(draft, season)
    common.residual_column(draft)


def _final_state(draft: Draft, model: SmoothingModel, sloped: bool, seasonal: bool) -> None:
    last, end = len(draft.sample) - 1, model.end
    draft.step(Text("Final state", fr="État final"), common.conservation(draft) if seasonal else "")
    draft.figure("end.level", _LEVEL, end.level, f"[trend#{last}]")
    if sloped:
        draft.figure("end.slope", _SLOPE, end.slope, f"[slope#{last}]")
    if seasonal:

        def latest(k: int) -> str:
            position = last - (draft.labels.lead + last - k) % draft.period
            return f"[seasonal#{position}]" if position >= 0 else f"[start.seasons#{k}]"

        draft.page.skip()
        raw = Line(
            Text("Latest coefficient", fr="Dernier coefficient"), end.seasons, draft.coefficient_format, latest, "raw"
        )
        draft.season_table([raw, *common.normalizing_lines(draft, end.seasons)])


def _quality(draft: Draft, model: SmoothingModel) -> None:
    fit, names = draft.fit, wording.STATISTIC_NAMES
    draft.step(quality.TITLE, Text("From the errors one step ahead.", fr="D’après les erreurs à un pas."))
    if model.multiplies:
        label = Text("Error / coefficient", fr="Erreur / coefficient")
        draft.column(
            "miss", label, fit.residuals / fit.steps["applied"], 'IF(ISNUMBER([residual@]),[residual@]/[applied@],"")'
        )
    count = int(fit.statistics["n"])
    draft.figure("n", Text("Errors counted", fr="Erreurs comptées"), count, "COUNT([residual])", format=look.COUNT)
    draft.figure("df", wording.FREEDOM, model.df, f"MAX([n]-{count - model.df},1)", format=look.COUNT)
    draft.figure("mse", names["mse"], fit.statistics["mse"], "SUMSQ([residual])/[n]")
    draft.figure("mae", names["mae"], fit.statistics["mae"], '(SUMIF([residual],">0")-SUMIF([residual],"<0"))/[n]')
    draft.figure("s", names["s"], model.s, f"SQRT(SUMSQ([{'miss' if model.multiplies else 'residual'}])/[df])")
    if draft.forecast:
        share = (1 + draft.forecast.level) / 2
        label = Text("Normal quantile", fr="Quantile de la loi normale")
        draft.figure("critical", label, float(special.ndtri(share)), f"NORMSINV({share:.12g})")


def _forecasts(draft: Draft, model: SmoothingModel, sloped: bool, seasonal: bool) -> None:
    forecast, end, steps = draft.forecast, model.end, np.arange(1, draft.horizon + 1)
    assert forecast

    def variance(k: int) -> str | None:
        weight = "[constant.alpha]" + (f"*(1+{k}*[constant.beta])" if sloped else "")
        weight += "+[constant.gamma]*(1-[constant.alpha])" if seasonal and k % draft.period == 0 else ""
        return f"[future.variance#{k - 1}]+({weight})^2" if k else None

    trend = "[end.level]" + (f"+([future.t@]-{len(draft.sample)})*[end.slope]" if sloped else "")
    draft.future_column("trend", _LEVEL, end.level + end.slope * steps, trend)
    season = f"{draft.combine}[future.seasonal@]" if seasonal else ""
    if seasonal:
        values = end.seasons[draft.sample.future(draft.horizon)[1]]
        draft.future_column(
            "seasonal", common.COEFFICIENT, values, "INDEX([raw],[future.j@])", draft.coefficient_format
        )
    draft.future_column("mean", wording.FORECAST, forecast.mean, f"[future.trend@]{season}")
    draft.future_column("variance", "Variance / s²", model.variance_ratios(draft.horizon), variance, look.RATIO)
    margin = "[critical]*[s]*SQRT([future.variance@])"
    draft.future_column("lower", wording.LOWER, forecast.lower, f"([future.trend@]-{margin}){season}")
    draft.future_column("upper", wording.UPPER, forecast.upper, f"([future.trend@]+{margin}){season}")
