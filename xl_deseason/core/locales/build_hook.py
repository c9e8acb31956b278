"""Compiles the catalogues into the wheel. pyproject.toml names this file to hatchling."""

import runpy
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class CompiledCatalogues(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        self._scratch = tempfile.TemporaryDirectory()
        locales = runpy.run_path(str(Path(__file__).with_name("__init__.py")))
        for language in locales["LANGUAGES"][1:] if version != "editable" else ():
            compiled = Path(self._scratch.name, f"{language}.mo")
            compiled.write_bytes(locales["compiled"](language))
            build_data["force_include"][str(compiled)] = f"xl_deseason/core/locales/{compiled.name}"
