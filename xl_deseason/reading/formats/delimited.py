"""Text tables: which character, if any, separates their cells."""

from __future__ import annotations

import csv
import io
import re
from collections import Counter

from xl_deseason.addresses import MAX_COLUMNS, MAX_ROWS
from xl_deseason.errors import FileError
from xl_deseason.reading.book import MAX_CELLS, Grid, sheet_name, too_many_cells
from xl_deseason.reading.formats.fixed_width import split_on_spaces
from xl_deseason.reading.numbers import parse_number
from xl_deseason.reading.vocabulary import DATE_WORDS, tokens
from xl_deseason.text import Text

_NONE = "\x1f"  # a separator that no table holds: each line is one cell
_SAMPLE_LINES = 150


def read_text(text: str, name: str, separator: str | None, notes: tuple[Text, ...]) -> Grid:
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
    rows = split_on_spaces(lines) if chosen == " " else _split(lines, chosen)
    if max(map(len, rows), default=0) > MAX_COLUMNS:
        raise _too_long()
    if chosen not in (" ", _NONE):
        _match_header(rows, strict=chosen == "," and not separator)
    return Grid(sheet_name(name), rows, separator=chosen, notes=notes)


def _split(lines: list[str], separator: str) -> list[list[str]]:
    try:
        rows = list(csv.reader(io.StringIO("\n".join(lines)), delimiter=separator, skipinitialspace=True))
        if not any(cell.count("\n") > 8 for row in rows for cell in row) if len(rows) < len(lines) else True:
            return rows
    except csv.Error:
        pass
    # A stray quote would swallow the rest of the file.
    return [[cell.strip('"') for cell in line.split(separator)] for line in lines]


def _unwrapped(lines: list[str]) -> list[str]:
    """A table that a spreadsheet opened into one column and saved again has each whole line in quotes."""
    rows = _split(lines, _NONE)
    whole = all(re.fullmatch(r'"(?:[^"]|"")*"', line) for line in lines)
    if whole and len(rows) == len(lines) and any(parse_number(row[0], ".") is None for row in rows[-3:]):
        return [row[0] for row in rows]
    return lines


def _separator(lines: list[str]) -> str:
    """The separator that leaves the most digits in cells that are numbers."""
    sample = [line for line in lines[:_SAMPLE_LINES] + lines[_SAMPLE_LINES:][-20:] if re.search(r"\d", line)]
    if sum(map(len, sample)) > 30_000:
        sample = [line[:600] for line in sample[:: 1 + len(sample) // 40]]
    scores = {mark: _digits_in_numbers(sample, mark) for mark in ("\t", ";", "|", ",", _NONE, " ")}
    best = max("\t;|,", key=scores.__getitem__)
    # With decimal commas, splitting on commas can leave more digits in numbers than the true separator does.
    best = next((mark for mark in "\t;|" if 2 * scores[mark] >= scores[best] > 0), best)
    if scores[_NONE] >= 0.8 * max(scores[best], scores[" "]) > 0 and best == ",":
        if any(len(line.split()) > 3 for line in sample[-2:] if parse_number(line, ".") is not None):
            return " "
        return "," if _counts_before_comma(sample) or re.fullmatch(r"[^\d,]+,[^\d, ]+", lines[0]) else _NONE
    if best == "\t" and scores[" "] > 1.5 * scores[best]:
        return " "
    spaced = sum(bool(re.search(r"\d +[-+]?\d|\S  +\S", line)) for line in sample) * 2 > len(sample)
    if scores[" "] > scores[best] * (1 if best == "," and spaced else 4):
        return " "
    return best if scores[best] else max("\t;,", key="".join(lines[:_SAMPLE_LINES]).count)


def _digits_in_numbers(sample: list[str], separator: str) -> int:
    if separator not in (" ", _NONE):
        sample = [line for line in sample if separator in line]
    rows = [line.split() for line in sample] if separator == " " else _split(sample, separator)
    numbers = (cell for row in rows for cell in row if parse_number(cell, ".") is not None)
    return sum(map(str.isdigit, "".join(numbers)))


def _counts_before_comma(sample: list[str]) -> bool:
    """Whether "2019,120" and "2020,135" are years beside values, rather than one column of decimals."""
    first = [int(match[1]) for line in sample if (match := re.match(r'"?(\d{1,9})"?,', line))]
    steps = Counter(after - before for before, after in zip(first, first[1:], strict=False))
    return len(first) >= 2 and max(steps[1], steps[-1]) >= 0.75 * (len(first) - 1)


def _match_header(rows: list[list[str]], strict: bool) -> None:
    """Deal with rows longer than their header: R leaves out the corner, and decimal commas split numbers in two."""
    at = next((at for at, row in enumerate(rows) if len(row) > 1 and parse_number(row[-1], ".") is not None), 0)
    if at == 0 or not any(rows[at - 1]):
        return
    header = rows[at - 1]
    body = [row for row in rows[at : at + _SAMPLE_LINES] if len(row) > 1 and row[-1]]
    longer = [row for row in body if len(row) > len(header)]
    starts_with_time = not header[0] or not DATE_WORDS.isdisjoint(tokens(header[0])[:1])
    numbered = all(re.fullmatch(r"\D+\d+", cell) for cell in header)
    if not longer or len(header) < 2 or not all(header[1:]):
        return
    one_more = len(longer) == len(body) and all(len(row) == len(header) + 1 for row in longer)
    if one_more and len(header) > 2 and (numbered or not starts_with_time) and at == 1:
        header.insert(0, "")
    elif (
        strict and not (one_more and len(header) > 4) and all("".join(row[-2:]).lstrip("-").isdigit() for row in longer)
    ):
        line = rows.index(longer[0]) + 1
        if len(header) > 2 or starts_with_time or at == 1:
            raise FileError(
                Text(
                    f"Line {line} has more cells than the header: its commas may be both separators and part of the "
                    "numbers. Save the file with semicolons, or use --separator comma to split on every comma.",
                    f"La ligne {line} a plus de cellules que l’en-tête : ses virgules servent peut-être à la fois de "
                    "séparateur et de marque décimale. Enregistrez le fichier avec des points-virgules, ou utilisez "
                    "--separator comma pour couper à chaque virgule.",
                )
            )


def _too_long() -> FileError:
    return FileError(
        Text(
            f"The table does not fit a sheet of {MAX_ROWS:,} rows and {MAX_COLUMNS:,} columns. Split the file.",
            "Le tableau ne tient pas dans une feuille de 1 048 576 lignes et 16 384 colonnes. Scindez le fichier.",
        )
    )
