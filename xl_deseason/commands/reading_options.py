"""The flags that say what to read, shared by every command that reads data."""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from xl_deseason.core.options.reading import ReadOptions

_WHAT = (
    ("sheet", "NAME", "read this sheet only"),
    ("range", "A1:M19", "read these cells only"),
    ("series", "NAME", "keep only this series, even one that is set aside; may be repeated"),
    ("period", "P", "seasons in a year: 12, 4, 1 for annual data (default: from the labels, else detected)"),
)
_HOW = (
    ("zeros", "auto|keep|missing", "auto: zeros that pad the end are missing; missing: every zero is"),
    ("layout", "LAYOUT", "years-down, years-across, columns (one series a column) or rows"),
    ("date_order", "dmy|mdy|ymd", "how to read 01/02/2024"),
    ("decimal", "point|comma", "the decimal mark of numbers stored as text"),
    ("duplicates", "first|last|sum|mean", "what to do with several values for one date (default: error)"),
    ("unreadable", "error|missing", 'what to do with a cell such as "12O5" among numbers'),
    ("missing", "MARK", 'a word or number that means "no value", as in --missing=-1; may be repeated'),
    ("sentinels", "auto|keep", "auto: a repeated -99.99 or 9999 far from the other values is missing"),
    ("encoding", "NAME", "of a text file, such as cp1252 (default: detected)"),
    ("separator", "CHAR", "of a text file: a character, tab or space (default: detected)"),
)
_REPEATABLE = ("series", "missing")


def add_reading_options(parser: argparse.ArgumentParser) -> None:
    for title, flags in (("what to read", _WHAT), ("when a file is ambiguous", _HOW)):
        group = parser.add_argument_group(title)
        for name, shape, purpose in flags:
            action = "append" if name in _REPEATABLE else "store"
            group.add_argument(f"--{name.replace('_', '-')}", metavar=shape, help=purpose, action=action)


def reading_options(args: argparse.Namespace) -> ReadOptions:
    from xl_deseason.core.options.reading import ReadOptions

    given = {name: getattr(args, name) for name, _, _ in (*_WHAT, *_HOW)}
    return ReadOptions(**{name: value for name, value in given.items() if value is not None})
