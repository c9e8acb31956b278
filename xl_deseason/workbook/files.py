"""Writing a file whole or not at all."""

import contextlib
import errno
import glob
import os
import shutil
from pathlib import Path

from xl_deseason.core.errors import FileError
from xl_deseason.core.messages import Text


def refuse_overwrite(path: Path, force: bool) -> None:
    if os.path.lexists(path) and not force:
        raise FileError(
            Text("This file already exists. Add {@force:True} to replace it, or choose another name with {@out}."),
            file=str(path),
        )


def write_atomically(path: Path, content: bytes) -> None:
    """Write beside `path`, then rename: a failure or an interruption leaves any previous file as it was."""
    target = Path(os.path.realpath(path))
    draft = target.with_name(f"{_draft_prefix(target)}{os.getpid()}.tmp")
    try:
        if target.exists():
            _refuse_if_in_use(target)
        target.parent.mkdir(parents=True, exist_ok=True)
        with draft.open("wb") as stream:
            stream.write(content)
            stream.flush()
            os.fsync(stream.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise FileError(_explain(error), file=str(path)) from error
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def remove_drafts(path: Path) -> None:
    """Clear what a process killed while writing `path` left behind."""
    target = Path(os.path.realpath(path))
    with contextlib.suppress(OSError):
        for draft in target.parent.glob(f"{glob.escape(_draft_prefix(target))}*.tmp"):
            draft.unlink()


def _draft_prefix(target: Path) -> str:
    return f".{target.name[:100]}."


def _refuse_if_in_use(target: Path) -> None:
    """Windows refuses by itself; elsewhere the spreadsheet's next save would undo our work."""
    for name in (f"~${target.name}", f".~lock.{target.name}#"):
        if target.with_name(name).exists():
            raise FileError(
                Text(
                    "This file is open in Excel or LibreOffice. Close it and try again. "
                    "If it is not open, delete {name}.",
                    name=name,
                ),
                file=str(target),
            )
    if not os.access(target, os.W_OK):
        raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))


def _explain(error: OSError) -> Text:
    if isinstance(error, PermissionError):
        return Text(
            "Cannot write this file: it is open in Excel or read-only. Close it, or choose another place with {@out}."
        )
    if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        return Text("The disk is full; nothing was written. Free some space, or choose another place with {@out}.")
    return Text("Cannot write this file ({strerror}). Choose another place with {@out}.", strerror=error.strerror)
