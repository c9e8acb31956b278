"""A1 addresses. Rows and columns count from 0 everywhere in the package."""

import re
from functools import cache

MAX_ROWS = 1_048_576
MAX_COLUMNS = 16_384


@cache
def column_letters(column: int) -> str:
    higher, letter = divmod(column, 26)
    return (column_letters(higher - 1) if higher else "") + chr(ord("A") + letter)


def cell_name(row: int, column: int, *, fixed: bool = False) -> str:
    return f"${column_letters(column)}${row + 1}" if fixed else f"{column_letters(column)}{row + 1}"


def range_name(top: int, left: int, bottom: int, right: int, *, fixed: bool = False) -> str:
    """The range between two corners, both included."""
    return f"{cell_name(top, left, fixed=fixed)}:{cell_name(bottom, right, fixed=fixed)}"


def parse_cell(name: str) -> tuple[int, int]:
    """The row and column of "B3" or "$B$3"; ValueError if it is no cell."""
    match = re.fullmatch(r"\$?([A-Z]{1,3})\$?([1-9][0-9]{0,6})", name.strip().upper())
    if not match:
        raise ValueError(name)
    column = 0
    for letter in match[1]:
        column = column * 26 + ord(letter) - ord("A") + 1
    return int(match[2]) - 1, column - 1


def on_sheet(sheet: str, address: str) -> str:
    """A reference that formulas accept whatever the sheet's name holds."""
    quoted = sheet.replace("'", "''")
    return f"'{quoted}'!{address}"
