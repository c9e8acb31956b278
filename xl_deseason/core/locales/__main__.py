"""Brings a checkout's catalogues up to date with the code: python -m xl_deseason.core.locales [NEW_LANGUAGE]"""

import ast
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from babel.messages import Catalog, extract, pofile

from xl_deseason.core.locales import LANGUAGES

FOLDER = Path(__file__).parent
_KEYWORDS: Any = {"Text": None, "counted": (1, 2), "in_context": ((1, "c"), 2)}


def _calls(file: Any, keywords: Any, comment_tags: Any, options: Any) -> Iterator[Any]:
    """Babel's own reader of Python misses a message that is given as a value to another."""
    for node in ast.walk(ast.parse(file.read())):
        if isinstance(node, ast.Call) and isinstance(node.func, ast.Name) and node.func.id in keywords and node.args:
            literals = (argument.value if isinstance(argument, ast.Constant) else None for argument in node.args)
            yield node.lineno, node.func.id, tuple(text if isinstance(text, str) else None for text in literals), []


def messages_of_the_code() -> Catalog:
    found, package = Catalog(), FOLDER.parent.parent
    for path in sorted(package.rglob("*.py")):
        for _, message, _, context in sorted(
            extract.extract_from_file(_calls, path, _KEYWORDS), key=lambda row: row[0]
        ):
            found.add(message, locations=[(path.relative_to(package).as_posix(), 0)], context=context)
    return found


def read(language: str) -> Catalog:
    with (FOLDER / f"{language}.po").open("rb") as file:
        return pofile.read_po(file, abort_invalid=True)


def write(catalogue: Catalog) -> None:
    for message in catalogue:
        message.flags -= {"python-format", "python-brace-format"}  # guesses, which {@option} and "5% of" defeat
    with (FOLDER / f"{catalogue.locale_identifier}.po").open("wb") as file:
        pofile.write_po(file, catalogue, width=120, ignore_obsolete=True, include_lineno=False)


def update(language: str) -> None:
    """A message whose English has changed keeps its translation, marked fuzzy until someone has checked it."""
    blank = Catalog(language, project="xl-deseason", header_comment="# The messages of xl-deseason.", fuzzy=False)
    catalogue = read(language) if language in LANGUAGES else blank
    catalogue.update(messages_of_the_code(), update_creation_date=False)
    write(catalogue)


if __name__ == "__main__":
    for name in sys.argv[1:] or LANGUAGES[1:]:
        update(name)
