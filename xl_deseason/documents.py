"""The JSON form of series and results."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from xl_deseason.text import Language, say

if TYPE_CHECKING:
    from xl_deseason.methods.sample import Floats
    from xl_deseason.series import Series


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
    }


def _number(value: float) -> float | None:
    return value if math.isfinite(value) else None


def _numbers(values: Floats) -> list[float | None]:
    return [_number(value) for value in values.tolist()]


def _named(values: Mapping[str, float]) -> dict[str, float | None]:
    return {name: _number(value) for name, value in values.items()}
