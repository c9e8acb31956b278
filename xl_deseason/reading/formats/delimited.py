"""Text tables: which character, if any, separates their cells."""

import csv
import re
from collections import Counter
from contextlib import suppress
from functools import lru_cache
from itertools import pairwise

from xl_deseason.core.addresses import MAX_COLUMNS, MAX_ROWS
from xl_deseason.core.errors import FileError
from xl_deseason.core.messages import Text
from xl_deseason.core.notices import Notice
from xl_deseason.reading.book import MAX_CELLS, Grid, sheet_name, too_many_cells
from xl_deseason.reading.formats.fixed_width import split_on_spaces
from xl_deseason.reading.memory import require_room
from xl_deseason.reading.numbers import parse_number
from xl_deseason.reading.vocabulary import DATE_WORDS, tokens

_NONE = "\x1f"  # a separator that no table holds: each line is one cell
_SAMPLE_LINES = 150


def read_text(text: str, name: str, separator: str | None, notes: tuple[Notice, ...]) -> Grid:
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n").replace("\0", "")
    if declared := re.match(r'"?sep=(.)"?[;,]*\n', text, re.IGNORECASE):
        separator, text = separator or declared[1], text[declared.end() :]
    if text.count("\n") > MAX_ROWS:
        raise _too_long()
    lines = text.rstrip("\n").split("\n")
    if all(line.startswith('"') and line.endswith('"') for line in lines) and not separator:
        lines = _unwrapped(lines)
    chosen = separator or _separator(lines)
    if text.count(chosen) > MAX_CELLS and chosen != " ":
        raise too_many_cells(name)
    require_room(text.count(chosen) + len(lines), name)
    rows = split_on_spaces(lines) if chosen == " " else _split(lines, chosen)
    if max(map(len, rows), default=0) > MAX_COLUMNS:
        raise _too_long()
    if chosen not in (" ", _NONE):
        _match_header(rows, strict=chosen == "," and not separator)
    return Grid(sheet_name(name), rows, separator=chosen, notes=notes)


def _split(lines: list[str], separator: str) -> list[list[str]]:
    with suppress(csv.Error):
        parsed = csv.reader((line + "\n" for line in lines), delimiter=separator, skipinitialspace=True)
        shared = lru_cache(1 << 16)(str)  # a ledger says the same things on most of its rows
        rows = [list(map(shared, row)) for row in parsed] if len(lines) > 50_000 else list(parsed)
        if len(rows) == len(lines) or not any(_swallows_rows(cell, separator) for row in rows for cell in row):
            return rows
    return [[cell.strip('"') for cell in line.split(separator)] for line in lines]


def _swallows_rows(cell: str, separator: str) -> bool:
    """Whether a stray quote has run on over rows of numbers."""
    return "\n" in cell and len(re.findall(rf'{re.escape(separator)}"?-?[\d.,]+"?\n|\n[\d.,]+(?=\n)', cell)) > 1


def _unwrapped(lines: list[str]) -> list[str]:
    """A table that a spreadsheet opened into one column and saved again has each whole line in quotes."""
    rows = _split(lines, _NONE)
    whole = all(re.fullmatch(r'"(?:[^"]|"")*"', line) for line in lines)
    if whole and len(rows) == len(lines) and any(parse_number(row[0], ".") is None for row in rows[-3:]):
        return [row[0] for row in rows]
    return lines


def _separator(lines: list[str]) -> str:
    start = lines[:_SAMPLE_LINES]
    sample = [line for line in start + lines[_SAMPLE_LINES:][-20:] if re.search(r"\d", line)]
    if sum(map(len, sample)) > 30_000:
        sample = [line[:600] for line in sample[:: 1 + len(sample) // 40]]
    # A separator is judged by the digits that it leaves in cells that are numbers.
    scores = {mark: _digits_in_numbers(sample, mark) for mark in ("\t", ";", "|", ",", _NONE, " ")}
    # Tabs, semicolons and bars are never inside a number, so they need only be on most rows.
    for mark in sorted("\t;|", key=scores.__getitem__, reverse=True):
        on_most_rows = 2 * sum(len(line) for line in sample if mark in line) > sum(map(len, sample))
        if scores[mark] and (on_most_rows or scores[mark] >= max(scores.values())):
            among_spaces = (
                mark == "\t" and sum(bool(re.search(r"\d  +-?\d", line)) for line in sample) > len(sample) / 2
            )
            return " " if among_spaces else mark
    if not any(scores.values()):
        return max("\t;,", key="".join(start).count)
    if scores[","] and _commas_separate(start, sample):
        return ","
    if scores[_NONE] >= 0.8 * max(scores.values()):
        # "112 118 132 129" is four values rather than a hundred billion.
        return " " if any(len(line.split()) > 3 and parse_number(line, ".") for line in sample[-2:]) else _NONE
    return " " if scores[" "] > scores[","] else ","


def _digits_in_numbers(sample: list[str], separator: str) -> int:
    if separator == " ":
        cells = [cell.strip('"') for line in sample for cell in line.split()]
    else:
        lines = [line for line in sample if separator in line or separator == _NONE]
        cells = [cell for line in lines for row in _split([line], separator) for cell in row]
    return sum(map(str.isdigit, "".join(cell for cell in cells if parse_number(cell, ".") is not None)))


def _commas_separate(start: list[str], sample: list[str]) -> bool:
    """Whether something shows that the commas are no decimal marks."""
    unquoted = [re.sub(r'"[^"]*"', '""', line) for line in sample]
    beside_words = sum(bool(re.search(r"\D,|,\D|^,|,$|[^\W\d][ -]\d{2,4},", line)) for line in unquoted)
    has_header = any(re.fullmatch(r"[^\d,]*(,[^\d, ][^\d,]*)+", line) for line in start[:20])
    return 2 * beside_words > len(sample) or has_header or _counts_before_comma(sample)


def _counts_before_comma(sample: list[str]) -> bool:
    """Whether "2019,120" and "2020,135" are years beside values, rather than one column of decimals."""
    first = [int(match[1]) for line in sample if (match := re.match(r'"?(\d{1,9})"?,', line))]
    steps = Counter(after - before for before, after in pairwise(first))
    return len(first) >= 2 and max(steps[1], steps[-1]) >= 0.75 * (len(first) - 1)


def _match_header(rows: list[list[str]], strict: bool) -> None:
    """Deal with rows longer than their header: R leaves out the corner, and decimal commas split numbers in two."""
    at = next((at for at, row in enumerate(rows) if len(row) > 1 and parse_number(row[-1], ".") is not None), 0)
    header = rows[at - 1] if at else []
    body = [row for row in rows[at : at + _SAMPLE_LINES] if len(row) > 1 and row[-1]]
    longer = [row for row in body if len(row) > len(header)]
    if not longer or len(header) < 2 or not all(header[1:]):
        return
    has_corner = not header[0] or (len(words := tokens(header[0])) == 1 and words[0] in DATE_WORDS)
    one_more = len(header) > 2 and all(len(row) == len(header) + 1 for row in body)
    may_be_split = not (one_more and len(header) > 4) and (len(header) > 2 or has_corner or at == 1)
    if one_more and not has_corner and at == 1:
        header.insert(0, "")
    elif strict and may_be_split and all("".join(row[-2:]).lstrip("-").isdigit() for row in longer):
        raise _split_numbers(rows.index(longer[0]) + 1)


def _split_numbers(line: int) -> FileError:
    return FileError(
        Text(
            "Line {line_number} has more cells than the header: its commas may be both separators and part of the "
            "numbers. Save the file with semicolons, or use {@separator:comma} to split on every comma.",
            line_number=line,
        )
    )


def _too_long() -> FileError:
    return FileError(Text("The table does not fit a sheet of 1,048,576 rows and 16,384 columns. Split the file."))
