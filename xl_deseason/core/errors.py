"""The errors a user can cause. Each message says what is wrong and what to do."""

import os

from xl_deseason.core import fronts
from xl_deseason.core.messages import Language, Text, labelled, say


class DeseasonError(Exception):
    """`message` is usually a `Text`; `where` is a cell or range such as "Feuil1!C7"."""

    def __init__(self, message: str, where: str | None = None, file: str | None = None) -> None:
        super().__init__(message)
        self.message = message
        self.where = where
        self.file = file

    def describe(self, language: Language, front: fronts.Front = fronts.python) -> str:
        """The place and the message, in a language such as "fr"."""
        place = ", ".join(part for part in (self.file, self.where) if part)
        return say(labelled(place, self.message) if place else self.message, language, front)

    def __str__(self) -> str:
        return self.describe("en")

    def to_json(self, language: Language) -> dict[str, str | None]:
        return {"file": self.file, "where": self.where, "message": say(self.message, language)}


class DataError(DeseasonError, ValueError):
    """The values or their layout do not allow what was asked."""


class OptionError(DeseasonError, ValueError):
    """An unknown option, or options that make no sense together."""


class FileError(DeseasonError):
    """A file cannot be read or written."""


def unexpected(error: Exception, file: str | None = None) -> DeseasonError:
    """Our own fault, worded for a user. With XL_DESEASON_DEBUG set, it is raised instead, traceback and all."""
    if os.environ.get("XL_DESEASON_DEBUG"):
        raise error
    if isinstance(error, MemoryError):
        return DeseasonError(Text("Not enough memory. Split the work into smaller files."), file=file)
    cause = f"{type(error).__name__}: {error}"
    return DeseasonError(
        Text("Unexpected fault in xl-deseason ({cause}). Please report it, with the data if you can.", cause=cause),
        file=file,
    )
