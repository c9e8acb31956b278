"""The closing step: sums of squares, R², F, and the t table."""

from collections.abc import Mapping, Sequence

from xl_deseason.core.messages import Text, counted
from xl_deseason.methods.solvers.regression import Estimate
from xl_deseason.report import wording
from xl_deseason.report.formula_page import Line
from xl_deseason.report.series_report import SeriesReport
from xl_deseason.workbook import palette

TITLE = Text("Quality of the fit")
ON_LOGS = Text("Measured on the logarithms.")


def sum_of_squares(formula: str, response: str) -> str:
    """Rounding noise counts as 0, so that an exact fit shows no absurd F."""
    return f"IF({formula}<=1E-18*DEVSQ([{response}])+1E-26*SUMSQ([{response}]),0,{formula})"


def fit_figures(report: SeriesReport, response: str, misses: str, s_name: str = "s") -> None:
    """Defines df, and the residual standard error as `s_name`."""
    statistics, names = report.fit.statistics, wording.STATISTIC_NAMES
    weighted, terms = report.sample.weights is not None, int(statistics["df_model"])
    total, residual = f"DEVSQ([{response}])", f"SUMSQ([{misses}])"
    if weighted:
        total = f"(SUMPRODUCT([w],[{response}],[{response}])-SUMPRODUCT([w],[{response}])^2/SUM([w]))"
        residual = f"SUMPRODUCT([w],[{misses}],[{misses}])"
    count = Text("Observations")
    report.figure("n", count, statistics["n"], "COUNT([x])", format=palette.COUNT)
    remark = counted("observations less {count} parameter", "observations less {count} parameters", terms + 1)
    report.figure("df", wording.FREEDOM, statistics["df_residual"], f"[n]-{terms + 1}", remark, format=palette.COUNT)
    report.figure("total", wording.TOTAL_SQUARES, statistics["ss_total"], sum_of_squares(total, response))
    report.figure("left", wording.RESIDUAL_SQUARES, statistics["ss_residual"], sum_of_squares(residual, response))
    centred = Text("1 − residual / total, about the mean")
    report.figure(
        "r2", names["r2"], statistics["r2"], 'IF([total]>0,1-[left]/[total],"")', centred, format=palette.RATIO
    )
    if "r" in statistics:
        report.figure(
            "r", names["r"], statistics["r"], 'IF([total]>0,SIGN([slopes])*SQRT([r2]),"")', format=palette.RATIO
        )
    if terms:
        report.figure("f", "F", statistics["f"], f'IF([left]>0,([total]-[left])/{terms}/([left]/[df]),"")')
        chance = f'IF([left]>0,FDIST(MAX([f],0),{terms},[df]),"")'
        report.figure("f_p", names["f_p_value"], statistics["f_p_value"], chance, format=palette.P_VALUE)
    if s_name:
        report.figure(s_name, names["s"], statistics["s"], "SQRT([left]/[df])")


def t_table(report: SeriesReport, estimates: Sequence[Estimate], formulas: Mapping[str, tuple[str, str]]) -> None:
    """`formulas` gives each estimate's value, and its variance over s²."""
    if not estimates:
        return

    def part(side: int, wrap: str) -> Line:
        values = [(estimate.value, estimate.standard_error)[side] for estimate in estimates]
        label, name = ((wording.ESTIMATE, "estimate"), (wording.STANDARD_ERROR, "error"))[side]
        return Line(
            label, values, None, lambda k: wrap.format(formulas[estimates[k].name][side]) if formulas else None, name
        )

    report.page.skip()
    lines = [
        part(0, "{}"),
        part(1, "[s]*SQRT({})"),
        Line("t", [row.t for row in estimates], palette.STATISTIC, 'IF([error@]>0,[estimate@]/[error@],"")', "student"),
        Line(
            wording.P_VALUE,
            [row.p_value for row in estimates],
            palette.P_VALUE,
            'IF([error@]>0,TDIST(ABS([student@]),[df],2),"")',
        ),
    ]
    report.page.table(wording.TERM, [estimate.label for estimate in estimates], lines, down=True)
