"""The JSON form of series and results."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from xl_deseason.core.messages import Language, say
from xl_deseason.methods.result import Forecast, Total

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
        "values": _numbers(series.with_leap_weeks(series.values, np.array([week.value for week in series.leap_weeks]))),
        "assumptions": [say(assumption, language) for assumption in series.assumptions],
        "warnings": [say(warning, language) for warning in series.warnings],
        "notices": [notice.to_json(language) for notice in series.notices],
    }


def analysis_document(analysis: Analysis, language: Language) -> dict[str, Any]:
    fit, forecast, curve = analysis.fit, analysis.forecast, analysis.fit.curve
    better = analysis.recommended
    equation: dict[str, Any] = (
        {"kind": fit.options.trend, "equation": str(curve.equation), **_named(curve.parameters)} if curve else {}
    )
    return series_document(analysis.series, language) | {
        "method": fit.options.method,
        "model": fit.options.model,
        "trend": dict.fromkeys(("intercept", "slope")) | equation | {"values": _over_time(analysis, "trend")},
        "coefficients": _numbers(fit.coefficients),
        **({"seasonal": _over_time(analysis, "seasonal")} if fit.evolving else {}),
        **_results(analysis, forecast),
        "recommended": better
        and {
            "method": better.fit.options.method,
            "model": better.fit.options.model,
            **_results(replace(analysis, fit=better.fit), better.forecast),
        },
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


def _results(fitted: Analysis, forecast: Forecast | None) -> dict[str, Any]:
    """The interval of a total may need another fit, which the compact layout spares."""
    total = forecast and (
        forecast.total if fitted.is_thorough else Total(float(forecast.mean.sum()), math.nan, math.nan)
    )
    ahead = {name: _numbers(getattr(forecast, name)) if forecast else [] for name in ("mean", "lower", "upper")}
    return {
        "cvs": _over_time(fitted, "cvs"),
        **({} if fitted.fit.cvs_cjo is None else {"cvs_cjo": _over_time(fitted, "cvs_cjo")}),
        "forecast": ahead | {"total": total and _named(vars(total))},
    }


def _over_time(fitted: Analysis, name: str) -> list[float | None]:
    values, series = getattr(fitted.fit, name), fitted.series
    return _numbers(series.with_leap_weeks(values, fitted.in_leap_weeks(name)) if series.leap_weeks else values)


def _number(value: float) -> float | None:
    return value if math.isfinite(value) else None


def _numbers(values: Floats) -> list[float | None]:
    return [_number(value) for value in values.tolist()]


def _named(values: Mapping[str, float]) -> dict[str, float | None]:
    return {name: _number(value) for name, value in values.items()}
