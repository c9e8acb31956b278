"""What the commands print. Messages go to standard error, results to standard output."""

from __future__ import annotations

import argparse
import json
import sys

from xl_deseason.core.errors import DeseasonError
from xl_deseason.core.messages import Language, say, system_language


def add_language_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--lang",
        choices=("fr", "en"),
        type=str.lower,
        help="language of sheets and messages (default: the workbook's labels, else the system's)",
    )


def language_of(args: argparse.Namespace) -> Language:
    return getattr(args, "lang", None) or system_language()


def tell(text: str | DeseasonError, language: Language) -> None:
    print(text.describe(language) if isinstance(text, DeseasonError) else say(text, language), file=sys.stderr)


def show(text: str, language: Language) -> None:
    print(say(text, language))


def print_json(document: object) -> None:
    """ASCII only, so that it survives any console code page."""
    print(json.dumps(document, allow_nan=False))
