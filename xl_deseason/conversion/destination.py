"""Where a conversion is written."""

from __future__ import annotations

import os
from dataclasses import dataclass, replace
from pathlib import Path

from xl_deseason.core.paths import SUFFIXES, PathLike


@dataclass(frozen=True)
class Destination:
    """A file's name, or a stem that gets the extension its content needs."""

    path: Path
    is_stem: bool
    was_free: bool = False  # before an earlier try, so whatever is there now is ours

    @classmethod
    def of(cls, source: Path, out: PathLike | None) -> Destination:
        if out is None or names_a_folder(out):
            return cls((source.parent if out is None else Path(out)) / f"{source.stem}.cvs", True)
        return cls(Path(out), False)

    def noting_if_free(self) -> Destination:
        return replace(self, was_free=not any(os.path.lexists(self.with_suffix(suffix)) for suffix in SUFFIXES))

    def with_suffix(self, suffix: str) -> Path:
        return self.path.with_name(self.path.name + suffix) if self.is_stem else self.path


def names_a_folder(out: PathLike) -> bool:
    return Path(out).is_dir() or Path(out).suffix.lower() not in SUFFIXES or os.fspath(out).endswith(("/", "\\"))
