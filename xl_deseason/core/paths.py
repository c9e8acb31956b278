"""From the paths a user typed to the files to work on."""

import glob
import os
from collections.abc import Collection, Iterable
from pathlib import Path

from xl_deseason.core.errors import DeseasonError, FileError
from xl_deseason.core.messages import Text

PathLike = str | os.PathLike[str]
SUFFIXES = (".xlsx", ".xlsm", ".xltx", ".xltm", ".xls", ".xlsb", ".ods", ".csv", ".tsv", ".txt", ".prn", ".dat")
OUTPUT_TAGS = (".cvs", ".filled", ".graded")  # as in sncf.cvs.xlsx


def expand_inputs(
    paths: Iterable[PathLike], suffixes: Collection[str] = SUFFIXES, skipped_tags: Collection[str] = OUTPUT_TAGS
) -> tuple[list[Path], list[DeseasonError]]:
    """Open folders, and the wildcards that Windows shells pass on, leaving out lock files and our own outputs."""
    files: dict[Path, Path] = {}
    errors: list[DeseasonError] = []
    for path in map(Path, paths):
        # Unlike Path's methods, these never raise on a malformed name.
        is_file, is_folder = os.path.isfile(path), os.path.isdir(path)  # noqa: PTH112, PTH113
        if is_file:
            found = [path]
        else:
            pattern = str(Path(glob.escape(str(path)), "*") if is_folder else path)
            matches = sorted(map(Path, glob.glob(pattern)))  # noqa: PTH207 - the pattern may be absolute
            found = [match for match in matches if _is_input(match, suffixes, skipped_tags)]
        if not found:
            errors.append(FileError(_NO_WORKBOOK if is_folder else _NO_FILE, file=str(path)))
        for file in found:
            files.setdefault(file.resolve(), file)
    return list(files.values()), errors


def _is_input(path: Path, suffixes: Collection[str], skipped_tags: Collection[str]) -> bool:
    ours = Path(path.stem).suffix.lower() in skipped_tags and path.suffix.lower().startswith(".xl")
    return path.is_file() and path.suffix.lower() in suffixes and not path.name.startswith(("~$", ".")) and not ours


_NO_FILE = Text("No such file or folder. Check the path.")
_NO_WORKBOOK = Text("This folder holds no workbook or text table. Check the path; subfolders are not searched.")
