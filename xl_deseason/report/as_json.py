"""The JSON form of series and results."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from xl_deseason.core.messages import Language, say

if TYPE_CHECKING:
    from xl_deseason.analysis.one_series import Analysis
    from xl_deseason.core.arrays import Floats
    from xl_deseason.core.series import Series


def series_document(series: Series, language: Language) -> dict[str, Any]:
    return {
        "file": series.source.file,
        "sheet": series.source.sheet,
        "range": series.source.range,
        "name": series.name,
        "period": series.period,
        "start": {"year": series.start_year, "season": series.start_season},
        "values": _numbers(series.values),
        "assumptions": [say(assumption, language) for assumption in series.assumptions],
        "warnings": [say(warning, language) for warning in series.warnings],
        "notices": [notice.to_json(language) for notice in series.notices],
    }


def analysis_document(analysis: Analysis, language: Language) -> dict[str, Any]:
    fit, forecast, curve = analysis.fit, analysis.forecast, analysis.fit.curve
    equation: dict[str, Any] = (
        {"kind": fit.options.trend, "equation": str(curve.equation), **_named(curve.parameters)} if curve else {}
    )
    bounds = ("mean", "lower", "upper")
    return series_document(analysis.series, language) | {
        "method": fit.options.method,
        "model": fit.options.model,
        "trend": dict.fromkeys(("intercept", "slope")) | equation | {"values": _numbers(fit.trend)},
        "coefficients": _numbers(fit.coefficients),
        **({"seasonal": _numbers(fit.seasonal)} if fit.evolving else {}),
        "cvs": _numbers(fit.cvs),
        **({} if fit.cvs_cjo is None else {"cvs_cjo": _numbers(fit.cvs_cjo)}),
        "forecast": {name: _numbers(getattr(forecast, name)) if forecast else [] for name in bounds},
        "statistics": _named({"r2": math.nan, "f": math.nan, **fit.statistics}),
        "estimates": {
            row.name: _named(
                {"value": row.value, "standard_error": row.standard_error, "t": row.t, "p_value": row.p_value}
            )
            for row in fit.estimates
        },
        "parameters": _named(fit.parameters),
        **({"derived": {item.name: _numbers(item.values) for item in analysis.derived}} if analysis.derived else {}),
        "notes": [say(note, language) for note in fit.notes],
        "warnings": [say(warning, language) for warning in analysis.warnings],
        "notices": [notice.to_json(language) for notice in analysis.notices],
    }


def _number(value: float) -> float | None:
    return value if math.isfinite(value) else None


def _numbers(values: Floats) -> list[float | None]:
    return [_number(value) for value in values.tolist()]


def _named(values: Mapping[str, float]) -> dict[str, float | None]:
    return {name: _number(value) for name, value in values.items()}
