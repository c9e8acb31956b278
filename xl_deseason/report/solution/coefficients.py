"""How each of the two-step methods reaches its coefficients."""

from __future__ import annotations

import numpy as np

from xl_deseason.core.messages import Text, join
from xl_deseason.methods.solvers.filters import centered_weights
from xl_deseason.report import look, wording
from xl_deseason.report.draft import Draft, where_known
from xl_deseason.report.page import Formula, Line
from xl_deseason.report.solution import common

_RAW = Text("Raw coefficient", fr="Coefficient brut")


def weighted_sum(weights: tuple[float, ...], first: int, divisor: float, count: int) -> Formula:
    """Σ weights[k]·x(t + first + k) / divisor, wherever the whole window lies within the `count` values."""
    last = len(weights) - 1

    def formula(position: int) -> str | None:
        start = position + first
        if start < 0 or start + last >= count:
            return None
        window, cells = f"[x#{start}:{start + last}]", [f"[x#{start + k}]" for k in range(last + 1)]
        if last > 1 and set(weights[1:-1]) == {1} and weights[0] == weights[-1] and weights[0] in (0.5, 1):
            total = (
                f"SUM({window})"
                if weights[0] == 1
                else f"({cells[0]}/2+SUM([x#{start + 1}:{start + last - 1}])+{cells[-1]}/2)"
            )
            return f'IF(COUNT({window})={last + 1},{total}/{divisor:g},"")'
        terms = [(weight, cell) for weight, cell in zip(weights, cells, strict=True) if weight]
        total = (
            "".join(f"{weight:+.15g}*{cell}" for weight, cell in terms)
            .replace("+1*", "+")
            .replace("-1*", "-")
            .lstrip("+")
        )
        return where_known(total if divisor == 1 else f"({total})/{divisor:.15g}", *(cell for _, cell in terms))

    return formula


def moving_average(draft: Draft) -> None:
    weights, period = centered_weights(draft.period), draft.period
    formula = weighted_sum(tuple(weights.tolist()), -(len(weights) // 2), period, len(draft.sample))
    label = Text("Centred moving average ({period})", period=period, fr="Moyenne mobile centrée ({period})")
    draft.column("average", label, draft.fit.steps["moving_average"], formula)
    against(draft, "[average@]", Text("to the centred moving average", fr="à la moyenne mobile centrée"))
    _finish(draft, [])


def trend_ratio(draft: Draft) -> None:
    against(draft, "[trend@]", Text("to the trend", fr="à la tendance"))
    _finish(draft, [])


def link_relatives(draft: Draft) -> None:
    steps, format, period = draft.fit.steps, draft.coefficient_format, draft.period
    against(draft, "[x@-1]", Text("to the previous value", fr="à la valeur précédente"), "links")
    seasons = draft.in_user_order(np.arange(period, dtype=float)).astype(int).tolist()

    def chained(k: int) -> str | None:
        return f"[chain#{draft.place_of(seasons[k] - 1)}]{draft.combine}[links#{k}]" if seasons[k] else None

    drift = "/PRODUCT([links])^({}/{})" if draft.fit.multiplies else "-SUM([links])*{}/{}"
    lines = [
        Line(Text("Chained from season 1", fr="Chaîne depuis la saison 1"), steps["chain"], format, chained, "chain"),
        Line(
            Text("Less the year's drift", fr="Corrigée de la dérive annuelle"),
            steps["raw"],
            format,
            lambda k: f"[chain#{k}]" + drift.format(seasons[k], period),
            "raw",
        ),
    ]
    _finish(draft, lines)


def simple_average(draft: Draft) -> None:
    steps, function = draft.fit.steps, _averaging(draft)[1]
    draft.page.skip()
    draft.figure(
        "grand", Text("Grand mean", fr="Moyenne générale"), float(np.nanmean(draft.sample.values)), "AVERAGE([x])"
    )
    means = Line(
        _averaging(draft)[0], steps["means"], draft.formats.unit, lambda k: f"{function}([table.season{k}])", "means"
    )
    lines = [means, Line(_RAW, steps["raw"], draft.coefficient_format, f"[means@]{draft.remove}[grand]", "raw")]
    share = Text("Share of the year", fr="Part de l’année")
    shares = [Line(share, steps["shares"], "0.00%", "[coefficients@]/SUM([coefficients])")] if "shares" in steps else []
    _finish(draft, lines, shares)


def against(draft: Draft, reference: str, words: Text, name: str = "raw") -> None:
    """The column and the table of differences or ratios to `reference`, with each season's average as `name`."""
    steps, format = draft.fit.steps, draft.coefficient_format
    kind = Text("Ratios", fr="Rapports") if draft.fit.multiplies else Text("Differences", fr="Écarts")
    template = Line("", [], formula=where_known(f"[x@]{draft.remove}{reference}", "[x@]", reference))
    first = int("@-1" in reference)
    draft.column(
        "deviation",
        join([kind, words]),
        steps["deviations"],
        lambda k: template.formula_at(k) if k >= first else None,
        format,
    )
    draft.step(join([kind, words]))
    label, function = _averaging(draft)
    averages = Line(label, steps[name], format, lambda k: f"{function}([deviations.season{k}])", name, "margin")
    draft.grid(draft.page, Line("", steps["deviations"], format, "[deviation@]", "deviations"), by_season=[averages])


def _averaging(draft: Draft) -> tuple[Text, str]:
    return (
        (Text("Median", fr="Médiane"), "MEDIAN") if draft.fit.options.average == "median" else (wording.MEAN, "AVERAGE")
    )


def _finish(draft: Draft, before: list[Line], after: list[Line] | None = None) -> None:
    raw = draft.fit.steps["raw"]
    draft.step(wording.COEFFICIENTS_TITLE, common.conservation(draft))
    lines = before or [Line(_RAW, raw, draft.coefficient_format, "[raw@]")]
    draft.season_table([*lines, *common.normalizing_lines(draft, raw), *(after or [])])


def hand_formula(draft: Draft) -> None:
    """buys-ballot-means: defines the trend too."""
    fit, sample, period, years = draft.fit, draft.sample, draft.period, draft.year_count
    assert fit.curve
    table, y, values, format = "table", "x", sample.values, draft.formats.unit
    if fit.multiplies:
        table, y, values, format = "logs", "y", np.log(values), look.LOG
        common.log_column(draft, y, "x", "ln x", sample.values)
        draft.step(Text("The same table in logarithms", fr="Le même tableau en logarithmes"))
        common.means_table(draft, table, values, format, y)
    draft.step(Text("Slope and intercept, from the means", fr="Pente et constante, à partir des moyennes"))
    ranks, grand, slope = np.arange(1, years + 1), float(np.nanmean(values)), fit.curve.values[1]
    products = ranks * np.nanmean(sample.table(values), axis=1)
    lines = [
        Line("n", ranks, look.COUNT, None, "ranks"),
        Line("n·x̄ₙ", products, format, f"[ranks@]*[{table}.years@]", "weighted"),
    ]
    draft.page.table(
        draft.labels.year_heading, [draft.labels.year(row) for row in range(years)], lines, not draft.seasons_down
    )
    draft.page.skip()
    draft.figure("grand", Text("Grand mean x̄", fr="Moyenne générale x̄"), grand, f"AVERAGE([{y}])")
    formula = f"12/({period}*{years}*({years}^2-1))*(SUM([weighted])-{years}*({years}+1)/2*[grand])"
    draft.figure(
        "curve.1",
        Text("Slope b", fr="Pente b"),
        slope,
        formula,
        "12 / (pN(N² − 1)) × (Σ n·x̄ₙ − N(N + 1)/2 × x̄)",
        emphasis="result",
    )
    middle = (years * period + 1) / 2 - sample.lead
    remark = Text("x̄ − b × (t at the middle of the table)", fr="x̄ − b × (t au milieu du tableau)")
    draft.figure(
        "intercept",
        Text("Intercept a", fr="Constante a"),
        grand - slope * middle,
        f"[grand]-[curve.1]*({middle:g})",
        remark,
    )
    _hand_coefficients(draft, table, format)


def _hand_coefficients(draft: Draft, table: str, format: str) -> None:
    fit, normalize = draft.fit, draft.fit.options.normalize
    assert fit.curve
    draft.step(wording.COEFFICIENTS_TITLE, join(["γ = x̄ⱼ − x̄ − b × (j − (p + 1)/2).", common.conservation(draft)]))

    def raw(k: int) -> str:
        return f"[{table}.seasons#{k}]-[grand]-[curve.1]*({k + 1}-({draft.period}+1)/2)"

    lines = [Line(Text("Raw γ", fr="γ brut"), fit.steps["raw"], format, raw, "raw")]
    if fit.multiplies:
        factors, centred = np.exp(fit.steps["gamma"]), "EXP([raw@]-AVERAGE([raw]))" if normalize else "EXP([raw@])"
        lines += [
            Line("exp γ", factors, look.RATIO, centred, "factors"),
            *common.normalizing_lines(draft, factors, "factors"),
        ]
    else:
        lines += common.normalizing_lines(draft, fit.steps["raw"])
    draft.season_table(lines)
    draft.page.skip()
    common.trend_intercept(draft, fit, "AVERAGE([factors])" if fit.multiplies and normalize else None)
