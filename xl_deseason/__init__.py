"""Seasonal adjustment for spreadsheet users.

Names are imported on first use, so that the command line starts without numpy.
"""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

from xl_deseason.errors import DataError, DeseasonError, FileError, OptionError

if TYPE_CHECKING:
    from xl_deseason.api import Result, fit
    from xl_deseason.batch import convert_many
    from xl_deseason.conversion import Conversion, convert, read
    from xl_deseason.many import Results, fit_many
    from xl_deseason.series import Series
    from xl_deseason.tools import acf, centered_ma, detect_period, difference, lag, pacf, regress, weighted_ma

__version__ = "0.1.0"
__all__ = [
    "Conversion",
    "DataError",
    "DeseasonError",
    "FileError",
    "OptionError",
    "Result",
    "Results",
    "Series",
    "acf",
    "centered_ma",
    "convert",
    "convert_many",
    "detect_period",
    "difference",
    "fit",
    "fit_many",
    "lag",
    "pacf",
    "read",
    "regress",
    "weighted_ma",
]
_HOMES = {
    "api": ("Result", "fit"),
    "batch": ("convert_many",),
    "conversion": ("Conversion", "convert", "read"),
    "many": ("Results", "fit_many"),
    "series": ("Series",),
    "tools": ("acf", "centered_ma", "detect_period", "difference", "lag", "pacf", "regress", "weighted_ma"),
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(importlib.import_module(f"xl_deseason.{module}"), name)
    raise AttributeError(f"module 'xl_deseason' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
