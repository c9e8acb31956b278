"""The closing step: sums of squares, R², F, and the t table."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from xl_deseason.core.messages import Text
from xl_deseason.methods.solvers.regression import Estimate
from xl_deseason.report import look, wording
from xl_deseason.report.draft import Draft
from xl_deseason.report.page import Line

TITLE = Text("Quality of the fit", fr="Qualité de l’ajustement")
ON_LOGS = Text("Measured on the logarithms.", fr="Mesurée sur les logarithmes.")


def sum_of_squares(formula: str, response: str) -> str:
    """Rounding noise counts as 0, so that an exact fit shows no absurd F."""
    return f"IF({formula}<=1E-18*DEVSQ([{response}])+1E-26*SUMSQ([{response}]),0,{formula})"


def fit_figures(draft: Draft, response: str, misses: str, s_name: str = "s") -> None:
    """Defines df, and the residual standard error as `s_name`."""
    statistics, names = draft.fit.statistics, wording.STATISTIC_NAMES
    weighted, terms = draft.sample.weights is not None, int(statistics["df_model"])
    total, residual = f"DEVSQ([{response}])", f"SUMSQ([{misses}])"
    if weighted:
        total = f"(SUMPRODUCT([w],[{response}],[{response}])-SUMPRODUCT([w],[{response}])^2/SUM([w]))"
        residual = f"SUMPRODUCT([w],[{misses}],[{misses}])"
    count = Text("Observations", fr="Observations")
    draft.figure("n", count, statistics["n"], "COUNT([x])", format=look.COUNT)
    remark = Text(
        "observations less {count} parameter(s)", count=terms + 1, fr="observations moins {count} paramètre(s)"
    )
    draft.figure("df", wording.FREEDOM, statistics["df_residual"], f"[n]-{terms + 1}", remark, format=look.COUNT)
    draft.figure("total", wording.TOTAL_SQUARES, statistics["ss_total"], sum_of_squares(total, response))
    draft.figure("left", wording.RESIDUAL_SQUARES, statistics["ss_residual"], sum_of_squares(residual, response))
    centred = Text("1 − residual / total, about the mean", fr="1 − SCR / SCT, autour de la moyenne")
    draft.figure("r2", names["r2"], statistics["r2"], 'IF([total]>0,1-[left]/[total],"")', centred, format=look.RATIO)
    if "r" in statistics:
        draft.figure("r", names["r"], statistics["r"], 'IF([total]>0,SIGN([slopes])*SQRT([r2]),"")', format=look.RATIO)
    if terms:
        draft.figure("f", "F", statistics["f"], f'IF([left]>0,([total]-[left])/{terms}/([left]/[df]),"")')
        chance = f'IF([left]>0,FDIST(MAX([f],0),{terms},[df]),"")'
        draft.figure("f_p", names["f_p_value"], statistics["f_p_value"], chance, format=look.P_VALUE)
    if s_name:
        draft.figure(s_name, names["s"], statistics["s"], "SQRT([left]/[df])")


def t_table(draft: Draft, estimates: Sequence[Estimate], formulas: Mapping[str, tuple[str, str]]) -> None:
    """`formulas` gives each estimate's value, and its variance over s²."""
    if not estimates:
        return

    def part(side: int, wrap: str) -> Line:
        values = [(estimate.value, estimate.standard_error)[side] for estimate in estimates]
        label, name = ((wording.ESTIMATE, "estimate"), (wording.STANDARD_ERROR, "error"))[side]
        return Line(
            label, values, None, lambda k: wrap.format(formulas[estimates[k].name][side]) if formulas else None, name
        )

    draft.page.skip()
    lines = [
        part(0, "{}"),
        part(1, "[s]*SQRT({})"),
        Line("t", [row.t for row in estimates], look.STATISTIC, 'IF([error@]>0,[estimate@]/[error@],"")', "student"),
        Line(
            wording.P_VALUE,
            [row.p_value for row in estimates],
            look.P_VALUE,
            'IF([error@]>0,TDIST(ABS([student@]),[df],2),"")',
        ),
    ]
    draft.page.table(wording.TERM, [estimate.label for estimate in estimates], lines, down=True)
