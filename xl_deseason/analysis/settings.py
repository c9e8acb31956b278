"""The options of one run, parsed and checked together."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from xl_deseason.core.errors import OptionError
from xl_deseason.core.messages import Text
from xl_deseason.core.options.conversion import ConversionOptions
from xl_deseason.core.options.fitting import FitOptions
from xl_deseason.core.options.reading import ReadOptions
from xl_deseason.methods.registry import fit_options, refuse_untaken


@dataclass(frozen=True)
class Settings(ConversionOptions):
    reading: ReadOptions = field(default_factory=ReadOptions)
    options: FitOptions = field(default_factory=FitOptions)
    trend_is_default: bool = True

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> Settings:
        """From options by their Python names, where None means the default. Other names are ignored."""
        settings = cls.among(
            given, reading=ReadOptions.among(given), options=fit_options(given), trend_is_default=not given.get("trend")
        )
        if any(len(row) != len(settings.on) for row in settings.at):
            raise OptionError(
                Text("Each {@at} needs one value for each {@on} variable, that is {count}.", count=len(settings.on))
            )
        variables = {"regressors": settings.on, "weights": settings.weights, "times": settings.times}
        refuse_untaken(settings.options.method, (name for name, named in variables.items() if named))
        return settings

    @classmethod
    def for_files(cls, given: Mapping[str, Any]) -> Settings:
        """For a file, the model test decides by default."""
        return cls.of({**given, "model": given.get("model") or "auto"})
