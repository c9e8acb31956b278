"""In place of a worked solution, for a fit that has no reasonable formula."""

from __future__ import annotations

from xl_deseason.core.messages import Text
from xl_deseason.report import look, wording
from xl_deseason.report.draft import Draft
from xl_deseason.report.solution import common, quality


def write(draft: Draft) -> None:
    fit, forecast = draft.fit, draft.forecast
    common.adjusted_columns(draft)
    draft.column("trend", wording.TREND, fit.trend, None)
    common.effect_columns(draft, {})
    draft.column("fitted", wording.FITTED, fit.fitted, None)
    common.residual_column(draft)
    figures = {label: fit.statistics[name] for name, label in wording.STATISTIC_NAMES.items() if name in fit.statistics}
    if not fit.estimates:
        figures |= {name.replace("_", " "): value for name, value in fit.parameters.items()}
    if figures:
        draft.page.heading(Text("The fit in figures", fr="L’ajustement en chiffres"))
    for label, value in figures.items():
        draft.figure(
            "", label, value, None, format=look.P_VALUE if label == wording.STATISTIC_NAMES["f_p_value"] else None
        )
    quality.t_table(draft, [row for row in fit.estimates if not row.name.startswith("season_")], {})
    if forecast:
        draft.future_column("mean", wording.FORECAST, forecast.mean, None)
        draft.future_column("lower", wording.LOWER, forecast.lower, None)
        draft.future_column("upper", wording.UPPER, forecast.upper, None)
        if forecast.mean_lower is not None:
            draft.future_column("mean_lower", common.MEAN_LOWER, forecast.mean_lower, None)
            draft.future_column("mean_upper", common.MEAN_UPPER, forecast.mean_upper, None)
