"""The steps of a trend fitted on its own."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from xl_deseason.core.arrays import Floats
from xl_deseason.core.messages import Text
from xl_deseason.methods.solvers.trend_fit import TrendFit
from xl_deseason.methods.solvers.trends import BasisCurve
from xl_deseason.report import look
from xl_deseason.report.draft import Draft
from xl_deseason.report.page import Line
from xl_deseason.report.solution import common
from xl_deseason.report.solution.least_squares import LeastSquares, Variable, basis_variables, combination


@dataclass(frozen=True, eq=False)
class TrendFormulas:
    past: str
    future: str
    leverage: Callable[[], str]  # adds what columns it needs
    squares: LeastSquares | None = None


def straight_line(leverage: str, logged: bool = False) -> TrendFormulas:
    line = "EXP([curve.0]+[curve.1]*[{}@])" if logged else "[curve.0]+[curve.1]*[{}@]"
    return TrendFormulas(line.format("t"), line.format("future.t"), lambda: leverage)


def write(
    draft: Draft, trend: TrendFit, response: Variable, values: Floats, times: tuple[Floats, Floats], time: str = "t"
) -> TrendFormulas:
    """Fit the column `response`, at the past and future `times` of the column `time`. Defines curve.0, curve.1…"""
    curve, regression = trend.curve, trend.regression
    assert isinstance(curve, BasisCurve)
    if regression is None:
        return _through_two_points(draft, trend, response)
    variables = basis_variables(draft, curve.basis, *times, time)
    if curve.logged:
        common.log_column(draft, "y", response.name, f"ln {response.label}", values)
        response = Variable("y", f"ln {response.label}")
    format = look.LOG if curve.logged else draft.formats.unit
    squares = LeastSquares(draft, regression, response, variables, format, len(values))
    squares.write()
    if len(variables) > 1:
        draft.page.skip()
    draft.page.figure(squares.level_line(Text("Intercept a", fr="Constante a"), "curve.0"))
    for index in range(len(variables)):
        draft.names.alias(f"curve.{index + 1}", "slopes", index)
    unlog = "EXP([curve.0]{})" if curve.logged else "[curve.0]{}"
    return TrendFormulas(
        unlog.format(combination(variables)),
        unlog.format(combination(variables, 0, "future.")),
        lambda: squares.leverage(curve.basis.columns(times[1]), np.zeros(draft.horizon, dtype=np.int64)),
        squares,
    )


def _through_two_points(draft: Draft, trend: TrendFit, response: Variable) -> TrendFormulas:
    y, observed = response.name, draft.sample.observed
    ranks = np.where(observed, np.cumsum(observed), np.nan)
    draft.column(
        "rank", Text("Rank", fr="Rang"), ranks, lambda k: f'IF(ISNUMBER([{y}#{k}]),COUNT([{y}#0:{k}]),"")', look.COUNT
    )
    if draft.fit.options.trend == "mayer":
        criteria = '"<="&ROUNDUP(MAX([rank])/2,0)', '">"&ROUNDUP(MAX([rank])/2,0)'
        headers = Text("First half", fr="Première moitié"), Text("Second half", fr="Seconde moitié")
        explanation = Text(
            "The line goes through the mean point of each half; the first half takes the odd point.",
            fr="La droite passe par le point moyen de chaque moitié ; le point impair va dans la première.",
        )
    else:
        criteria, headers = (
            ("1", "MAX([rank])"),
            (Text("First point", fr="Premier point"), Text("Last point", fr="Dernier point")),
        )
        explanation = Text(
            "The line goes through the first and last points.", fr="La droite passe par le premier et le dernier point."
        )
    draft.step(Text("Trend line", fr="Droite de tendance"), explanation)
    counts, times, means = zip(*((anchor.count, anchor.t, anchor.value) for anchor in trend.anchors), strict=True)
    lines = [
        Line(
            Text("Number of values", fr="Nombre de valeurs"),
            counts,
            look.COUNT,
            lambda k: f"COUNTIF([rank],{criteria[k]})",
            "size",
        ),
        Line("t", times, "0.00", lambda k: f"AVERAGEIF([rank],{criteria[k]},[t])", "mean.t"),
        Line(response.label, means, draft.formats.unit, lambda k: f"AVERAGEIF([rank],{criteria[k]},[{y}])", "mean.y"),
    ]
    draft.page.table("", headers, lines)
    draft.page.skip()
    intercept, slope = trend.curve.values
    draft.figure(
        "curve.1",
        Text("Slope b", fr="Pente b"),
        slope,
        "([mean.y#1]-[mean.y#0])/([mean.t#1]-[mean.t#0])",
        emphasis="result",
    )
    draft.figure("curve.0", Text("Intercept a", fr="Constante a"), intercept, "[mean.y#0]-[curve.1]*[mean.t#0]")
    share = "([future.t@]-[mean.t#0])/([mean.t#1]-[mean.t#0])"
    return straight_line(f"(1-{share})^2/[size#0]+({share})^2/[size#1]")
