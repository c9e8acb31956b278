"""The worked solution of the methods that find coefficients and trend one after the other."""

from __future__ import annotations

import numpy as np

from xl_deseason.core.messages import Text
from xl_deseason.methods.solvers.two_step import TwoStepModel, mid_year
from xl_deseason.report import look, wording
from xl_deseason.report.draft import Draft, where_known
from xl_deseason.report.solution import coefficients, common, quality, trend
from xl_deseason.report.solution.least_squares import Variable

_BEFORE_THE_TREND = {"moving-average": coefficients.moving_average, "link-relatives": coefficients.link_relatives}


def write(draft: Draft) -> None:
    fit, model = draft.fit, draft.fit.forecaster
    assert isinstance(model, TwoStepModel)
    formulas = _coefficients_and_trend(draft, model)
    seasonal = f"{draft.combine}[seasonal@]" if draft.period > 1 else ""
    draft.column("fitted", wording.FITTED, fit.fitted, f"[trend@]{seasonal}")
    common.residual_column(draft)
    _quality(draft, model, formulas)
    if draft.forecast:
        _forecasts(draft, model, formulas)


def _coefficients_and_trend(draft: Draft, model: TwoStepModel) -> trend.TrendFormulas:
    fit, sample, method = draft.fit, draft.sample, draft.fit.options.method
    times = sample.t, sample.future(draft.horizon)[0]
    if draft.period == 1 or method == "trend-ratio":
        formulas = trend.write(draft, model.trend, Variable("x", "x"), sample.values, times)
        draft.column("trend", wording.TREND, fit.trend, formulas.past)
        if draft.period > 1:
            coefficients.trend_ratio(draft)
        common.adjusted_columns(draft)
        return formulas
    (_BEFORE_THE_TREND.get(method) or (coefficients.simple_average if model.yearly else coefficients.hand_formula))(
        draft
    )
    common.adjusted_columns(draft)
    if method in _BEFORE_THE_TREND:
        formulas = trend.write(draft, model.trend, Variable("cvs", "CVS"), fit.cvs, times)
    elif model.yearly:
        formulas = _yearly_trend(draft, model)
    else:
        centre = "(SUMPRODUCT(ISNUMBER([x])*[t])/[n])"
        leverage = f"1/[n]+([future.t@]-{centre})^2/SUMPRODUCT(ISNUMBER([x])*([t]-{centre})^2)"
        formulas = trend.straight_line(leverage, fit.multiplies)
    draft.column("trend", wording.TREND, fit.trend, formulas.past)
    return formulas


def _yearly_trend(draft: Draft, model: TwoStepModel) -> trend.TrendFormulas:
    sample, period = draft.sample, draft.period
    times = mid_year(sample, sample.t), mid_year(sample, sample.future(draft.horizon)[0])
    label, formula = Text("t at mid-year", fr="t en milieu d’année"), f"[t@]-[j@]+({period}+1)/2"
    draft.column("middle", label, times[0], formula, "0.0")
    draft.future_column("middle", label, times[1], formula.replace("[", "[future."), "0.0")
    level = f"AVERAGEIFS([x],[middle],[middle@],[w],1){draft.remove}AVERAGEIFS([seasonal],[middle],[middle@],[w],1)"
    known = Text("Level of the year", fr="Niveau de l’année")
    draft.column("year_level", known, draft.fit.steps["year_level"], where_known(level, "[x@]"))
    variable = Variable("year_level", Text("level", fr="niveau"))
    return trend.write(draft, model.trend, variable, draft.fit.steps["year_level"], times, "middle")


def _quality(draft: Draft, model: TwoStepModel, formulas: trend.TrendFormulas) -> None:
    fit, logged = draft.fit, model.trend.curve.logged
    on_logs = logged and (fit.multiplies or draft.period == 1)
    label = Text("CVS against its trend", fr="Écart de la CVS à sa tendance")
    misses = np.log(fit.cvs / fit.trend) if logged else fit.cvs - fit.trend
    formula = where_known("LN([cvs@]/[trend@])" if logged else "[cvs@]-[trend@]", "[x@]")
    draft.column("miss", label, misses, formula, look.LOG if logged else None)
    if on_logs:
        common.log_column(draft, "ln_x", "x", "ln x", draft.sample.values)
    draft.step(quality.TITLE, quality.ON_LOGS if on_logs else "")
    quality.fit_figures(draft, "ln_x" if on_logs else "x", "miss" if on_logs else "residual", s_name="")
    remark = Text("of the CVS about its trend", fr="de la CVS autour de sa tendance")
    draft.figure("s", wording.STATISTIC_NAMES["s"], model.s, "IF([left]>0,SQRT(SUMSQ([miss])/[df]),0)", remark)
    common.critical_t(draft, model.df)
    if draft.period == 1 and (squares := formulas.squares):
        slopes = {row.name: (f"[slopes#{k}]", squares.variance(k, k)) for k, row in enumerate(fit.estimates[1:])}
        quality.t_table(draft, fit.estimates, {"intercept": ("[curve.0]", squares.intercept_variance()), **slopes})


def _forecasts(draft: Draft, model: TwoStepModel, formulas: trend.TrendFormulas) -> None:
    assert draft.forecast
    t, leverage = model.times_and_leverage(draft.horizon)
    draft.future_column("trend", wording.TREND, model.trend.curve.at(t), formulas.future)
    seasonal = extra = ""
    if draft.period > 1:
        common.future_coefficients(draft)
        seasonal = f"{draft.combine}[future.seasonal@]"
        extra = "+1/SUMPRODUCT(([j]=[future.j@])*ISNUMBER([x]))-1/[n]"  # the coefficient is an estimate too
    draft.future_column("mean", wording.FORECAST, draft.forecast.mean, f"[future.trend@]{seasonal}")
    bound = ("[future.trend@]*EXP({})" if model.trend.curve.logged else "([future.trend@]{})") + seasonal
    common.interval_columns(draft, leverage, formulas.leverage() + extra, bound.format)
