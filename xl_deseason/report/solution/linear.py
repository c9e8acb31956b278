"""The worked solution of buys-ballot and harmonic: one regression."""

from __future__ import annotations

import numpy as np

from xl_deseason.core.messages import Text
from xl_deseason.methods.harmonic import Waves, wave_suffix
from xl_deseason.methods.result import Fit
from xl_deseason.methods.solvers.linear_model import LinearModel
from xl_deseason.report import look, wording
from xl_deseason.report.draft import Draft, where_known
from xl_deseason.report.page import Line
from xl_deseason.report.solution import common, quality
from xl_deseason.report.solution.least_squares import LeastSquares, Variable, basis_variables, combination

_INTERCEPT = Text("Intercept a", fr="Constante a")


def waves_of(model: LinearModel) -> Waves | None:
    return model.terms.waves if isinstance(model.terms.waves, Waves) else None


def write(draft: Draft) -> None:
    fit, sample, model = draft.fit, draft.sample, draft.fit.forecaster
    assert isinstance(model, LinearModel)
    waves = waves_of(model)
    trend = basis_variables(draft, model.terms.basis, sample.t, sample.future(draft.horizon)[0])
    swings = _wave_variables(draft, waves) if waves else []
    others = [Variable(f"other{index}", regressor.label) for index, regressor in enumerate(sample.regressors)]
    squares = regression_steps(draft, model, [*trend, *swings, *others])
    unlog = "EXP({})" if model.logged else "{}"
    if waves:
        _wave_coefficients(draft, model, squares, unlog.format(combination(swings, len(trend))[1:]))
    else:
        season_coefficients(draft, fit, squares, "coefficients")
        common.adjusted_columns(draft)
    for index in range(len(squares.variables)):
        draft.names.alias(f"curve.{index + 1}", "slopes", index)
    draft.column("trend", wording.TREND, fit.trend, unlog.format("[curve.0]" + combination(trend)))
    first_other = len(trend) + len(swings)
    effects = {
        regressor.name: where_known(unlog.format(combination([other], index)[1:]), f"[{other.name}@]")
        for index, (regressor, other) in enumerate(zip(sample.regressors, others, strict=True), first_other)
    }
    common.effect_columns(draft, effects)
    factors = [
        "[trend@]",
        *["[seasonal@]"] * draft.has_column("seasonal"),
        *(f"[effect{k}@]" for k in range(len(others))),
    ]
    fitted = draft.combine.join(factors)
    draft.column(
        "fitted", wording.FITTED, fit.fitted, where_known(fitted, *factors[-len(others) :]) if others else fitted
    )
    common.residual_column(draft)
    _quality(draft, model, squares, first_other)
    if draft.forecast:
        _forecasts(draft, model, squares, trend, unlog)


def regression_steps(draft: Draft, model: LinearModel, variables: list[Variable]) -> LeastSquares:
    values = model.terms.sample.values
    if model.logged:
        common.log_column(draft, "y", "x", "ln x", values)
    name = draft.series.name if draft.analysis.companions.regressors else "x"  # another variable may be called X
    response = Variable("y", f"ln {name}") if model.logged else Variable("x", name)
    format = look.LOG if model.logged else draft.formats.unit
    squares = LeastSquares(draft, model.regression, response, variables, format, len(values))
    squares.write()
    return squares


def season_coefficients(draft: Draft, fit: Fit, squares: LeastSquares, name: str) -> None:
    """Defines the coefficients as `name`, intercept (the regression's) and curve.0 (the trend's)."""
    assert fit.curve
    if draft.period == 1:
        draft.page.figure(
            squares.level_line(_INTERCEPT, "intercept"),
            Text("mean less slope × mean", fr="moyenne moins pente × moyenne"),
        )
        draft.names.alias("curve.0", "intercept")
        return
    explanation = Text(
        "δ is each season's constant: its mean, less what the slope explains. "
        "The intercept a is the mean of the δ, and γ = δ − a sums to 0.",
        fr="δ est la constante de chaque saison : sa moyenne, moins ce qu’explique la pente. "
        "La constante a est la moyenne des δ, et γ = δ − a est de somme nulle.",
    )
    draft.step(wording.COEFFICIENTS_TITLE, explanation)
    gamma, format, logged = fit.steps["gamma"], squares.format, fit.multiplies
    from_first = Text("Difference from season 1", fr="Écart à la saison 1")
    lines = [
        squares.level_line(Text("δ (no constant)", fr="δ (sans constante)"), "delta"),
        Line(from_first, fit.steps["from_first"], format, f"[delta@]-[delta#{draft.place_of(0)}]"),
        Line(
            "γ = δ − a", gamma, format, "[delta@]-[intercept]", "gamma" if logged else name, "" if logged else "result"
        ),
    ]
    if logged:
        label = Text("S = exp γ / their mean", fr="S = exp γ / leur moyenne")
        lines += [
            Line("exp γ", np.exp(gamma), look.RATIO, "EXP([gamma@])", "exponentials"),
            Line(label, fit.coefficients, look.RATIO, "[exponentials@]/AVERAGE([exponentials])", name, "result"),
        ]
    draft.season_table(lines)
    draft.page.skip()
    draft.figure(
        "intercept",
        _INTERCEPT,
        float(fit.steps["delta"].mean()),
        "AVERAGE([delta])",
        Text("mean of the δ", fr="moyenne des δ"),
    )
    common.trend_intercept(draft, fit, "AVERAGE([exponentials])" if logged else None)


def _wave_variables(draft: Draft, waves: Waves) -> list[Variable]:
    formulas = [
        f"{part}(2*PI()*[t@]/{wave.length!r})" for wave in waves.waves for part in ("COS", "SIN")[: 1 + wave.has_sine]
    ]
    past, future = waves(draft.sample.t), waves(np.append(draft.sample.future(draft.horizon)[0], 0))[:-1]
    for index, (label, formula) in enumerate(zip(waves.labels, formulas, strict=True)):
        draft.column(f"wave{index}", label, past[:, index], formula, look.RATIO)
        draft.future_column(f"wave{index}", label, future[:, index], formula.replace("[", "[future."), look.RATIO)
    return [Variable(f"wave{index}", label) for index, label in enumerate(waves.labels)]


def _wave_coefficients(draft: Draft, model: LinearModel, squares: LeastSquares, swing: str) -> None:
    fit = draft.fit
    draft.page.skip()
    draft.page.figure(squares.level_line(_INTERCEPT, "intercept"))
    repeats = draft.period > 1 and not fit.evolving
    area = "AVERAGE([raw])" if repeats else "AVERAGE([swing])"
    common.trend_intercept(draft, fit, area if model.logged else None)
    draft.column(
        "swing", Text("Sum of the waves", fr="Somme des ondes"), fit.steps["swing"], swing, draft.coefficient_format
    )
    if draft.period > 1:
        draft.step(wording.COEFFICIENTS_TITLE, common.conservation(draft))
        label = Text("Waves, by season", fr="Ondes, par saison")
        raw = Line(
            label, fit.steps["raw"], draft.coefficient_format, lambda k: f"AVERAGEIF([j],{k + 1},[swing])", "raw"
        )
        draft.season_table([raw, *common.normalizing_lines(draft, fit.steps["raw"])])
    common.adjusted_columns(draft, seasonal=f"[swing@]/{area}" if model.logged else "[swing@]")


def _quality(draft: Draft, model: LinearModel, squares: LeastSquares, first_other: int) -> None:
    fit = draft.fit
    draft.step(quality.TITLE, quality.ON_LOGS if model.logged else "")
    if model.logged:
        misses = np.log(draft.sample.values / fit.fitted)
        label = Text("Residual of ln x", fr="Résidu de ln x")
        draft.column("miss", label, misses, where_known("LN([x@]/[fitted@])", "[x@]"), look.LOG)
    quality.fit_figures(draft, squares.response.name, "miss" if model.logged else "residual")
    common.critical_t(draft, model.regression.df)
    names = [name for name, _ in model.terms.basis.terms]
    slopes = [*enumerate(names), *enumerate((regressor.name for regressor in draft.sample.regressors), first_other)]
    formulas = {"intercept": ("[intercept]", squares.intercept_variance())}
    formulas |= {name: (f"[slopes#{index}]", squares.variance(index, index)) for index, name in slopes}
    if waves := waves_of(model):
        formulas |= _wave_formulas(waves, squares, len(names))
    quality.t_table(draft, [estimate for estimate in fit.estimates if estimate.name in formulas], formulas)


def _wave_formulas(waves: Waves, squares: LeastSquares, first: int) -> dict[str, tuple[str, str]]:
    formulas = {}
    for index, wave in enumerate(waves.waves):
        suffix, c1, c2, v11 = (
            wave_suffix(index),
            f"[slopes#{first}]",
            f"[slopes#{first + 1}]",
            squares.variance(first, first),
        )
        formulas[f"cos{suffix}"] = c1, v11
        if wave.has_sine:
            v22, v12 = squares.variance(first + 1, first + 1), squares.variance(first, first + 1)
            size = f"MAX({c1}^2+{c2}^2,1E-150)"
            formulas |= {
                f"sin{suffix}": (c2, v22),
                f"amplitude{suffix}": (f"SQRT({c1}^2+{c2}^2)", f"({c1}^2*{v11}+2*{c1}*{c2}*{v12}+{c2}^2*{v22})/{size}"),
                f"phase{suffix}": (
                    f"IFERROR(ATAN2({c2},{c1}),0)",
                    f"({c2}^2*{v11}-2*{c1}*{c2}*{v12}+{c1}^2*{v22})/{size}^2",
                ),
            }
        first += 1 + wave.has_sine
    return formulas


def _forecasts(draft: Draft, model: LinearModel, squares: LeastSquares, trend: list[Variable], unlog: str) -> None:
    fit, sample = draft.fit, draft.sample
    assert draft.forecast
    assert fit.curve
    t, seasons = sample.future(draft.horizon)
    columns, groups = model.terms.columns(t, len(sample)), model.terms.groups(seasons)
    draft.future_column(
        "trend", wording.TREND, fit.curve.at(t), unlog.format("[curve.0]" + combination(trend, 0, "future."))
    )
    by_season = len(model.regression.levels) > 1
    if by_season:
        common.future_coefficients(draft)
    constant = "INDEX([delta],[future.j@])" if by_season else "[intercept]"
    plain = by_season and len(squares.variables) == len(trend)
    mean = (
        f"[future.trend@]{draft.combine}[future.seasonal@]"
        if plain
        else unlog.format(constant + combination(squares.variables, 0, "future."))
    )
    draft.future_column("mean", wording.FORECAST, draft.forecast.mean, mean)
    bound = "[future.mean@]*EXP({})" if model.logged else "[future.mean@]{}"
    noise = "1" if sample.weights is None else f"1/[weight#{len(sample) - 1}]"
    leverage = squares.leverage(columns, groups)
    common.interval_columns(draft, model.regression.leverage(columns, groups), leverage, bound.format, noise)
