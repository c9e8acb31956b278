"""Text tables laid out with spaces, where only its position tells which column a number is in."""

import re
from collections import Counter
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from xl_deseason.reading.numbers import is_missing_mark, parse_number

# A minus sign may touch the number before it: "-99.9-99.9".
_WORD = re.compile(r'"[^"]*"|-?\d*\.\d+(?=-\d*\.\d)|[^ ]+')
_PHRASE = re.compile(r"[^ ]+(?: [^ ]+)*")


class _Word(NamedTuple):
    text: str
    start: int
    end: int


def split_on_spaces(lines: list[str]) -> list[list[str]]:
    lines = [line.expandtabs() for line in lines]
    words = [_words(line, _WORD) for line in lines]
    is_data = [_is_data(line) for line in words]
    if not any(is_data):
        return [[line.strip()] for line in lines]
    # "1 234" and "Jan 2020" stay whole where wider gaps separate the columns.
    phrases = [_words(line, _PHRASE) for line in lines]
    data_phrases = [line for line, data in zip(phrases, is_data, strict=True) if data]
    if _usual_length(data_phrases) > 1 and all(_is_one_cell(word.text) for line in data_phrases for word in line):
        words = [
            wide if data or len(wide) > 1 else line for wide, line, data in zip(phrases, words, is_data, strict=True)
        ]
    fields = _fields([line for line, data in zip(words, is_data, strict=True) if data])
    rows = []
    for at, line in enumerate(words):
        if is_data[at]:
            rows.append(_by_position(line, fields) or [word.text for word in line])
        elif any(is_data[at + 1 : at + 3]) and len(line) > 1 and not (at and is_data[at - 1]):
            rows.append(_header(line, _words(lines[at], _WORD), fields) or [lines[at].strip()])
        else:
            rows.append([lines[at].strip()])
    return rows


def _words(line: str, pattern: re.Pattern[str]) -> list[_Word]:
    return [_Word(match[0].strip('"'), *match.span()) for match in pattern.finditer(line)]


def _is_data(line: list[_Word]) -> bool:
    numbers = sum(parse_number(word.text, ".") is not None for word in line)
    marks = sum(is_missing_mark(word.text) for word in line[1:])
    return numbers > 0 and 3 * (numbers + marks) >= len(line)


def _is_one_cell(phrase: str) -> bool:
    if " " not in phrase or parse_number(phrase, ".") is not None:
        return True
    return parse_number(phrase.split()[-1], ".") is None or bool(re.fullmatch(r"\D+ \d{1,4}", phrase))


def _usual_length(lines: list[list[_Word]]) -> int:
    counts = Counter(map(len, lines))
    return max(counts, key=lambda length: counts[length] * length)


def _fields(lines: list[list[_Word]]) -> list[tuple[float, float]]:
    """The stretch of each column."""
    length = _usual_length(lines)
    rows = [line for line in lines if 2 * len(line) > length]
    inked = np.zeros(max(line[-1].end for line in rows) + 1, np.int8)
    for start, end in {word[1:] for line in rows for word in line}:
        inked[start:end] = 1
    edges = np.flatnonzero(np.diff(inked, prepend=0))
    if all(len(set(np.searchsorted(edges, [word.start for word in line], "right"))) == len(line) for line in rows):
        return list(zip(edges[::2].tolist(), edges[1::2].tolist(), strict=True))
    # Some words touch or overflow, so no blank runs all the way down between the columns.
    spans = np.array([[word[1:] for word in line] for line in lines if len(line) == length])
    starts, ends = np.quantile(spans[..., 0], 0.1, axis=0), np.quantile(spans[..., 1], 0.9, axis=0)
    return list(zip(starts.tolist(), ends.tolist(), strict=True))


def _by_position(line: list[_Word], fields: list[tuple[float, float]]) -> list[str] | None:
    """A short line's cells, if each word stands clearly under one column."""
    if len(line) >= len(fields):
        return None
    row = [""] * len(fields)
    for word in line:
        under = [at for at, (start, end) in enumerate(fields) if word.start < end and start < word.end]
        if len(under) != 1 or row[under[0]]:
            return None
        row[under[0]] = word.text
    # Single spaces throughout mean that the columns are not aligned at all.
    packed = all(after.start - before.end <= 1 for before, after in pairwise(line))
    return None if packed and line[0].start == 0 else row


def _header(line: list[_Word], words: list[_Word], fields: list[tuple[float, float]]) -> list[str] | None:
    for candidate in (line, words, words[1:] if words[0].text == "#" else words):
        if len(candidate) == len(fields):
            return [word.text for word in candidate]
    if len(words) == len(fields) - 1:
        return _by_position(words, fields) or ["", *(word.text for word in words)]
    return _by_position(line, fields) or ([word.text for word in words] if len(fields) > 4 <= len(words) - 2 else None)
