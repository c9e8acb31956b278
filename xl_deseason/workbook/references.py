"""The references in a formula: finding them, and writing them for another place."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

from xl_deseason.core.addresses import MAX_COLUMNS, MAX_ROWS, column_letters, on_sheet, parse_cell
from xl_deseason.workbook.sheet import Area

TEXT = r'"(?:[^"]|"")*"'
_COLUMN, _ROW = r"\$?[A-Za-z]{1,3}", r"\$?\d{1,7}"
_CELLS = rf"(?:{_COLUMN}{_ROW}(?::{_COLUMN}{_ROW})?|{_COLUMN}:{_COLUMN}|{_ROW}:{_ROW})(?![\w.(!\[])"
_PLAIN_TITLE = r"[^\s'\"!:,;(){}\[\]+\-*/^&=<>%#@$]+"
_TOKEN = re.compile(
    rf"""{TEXT}
    |(?P<book>\[\d+\](?=[\w!]))?
     (?:(?P<sheets>'(?:[^']|'')+'|(?!{_COLUMN}{_ROW}:){_PLAIN_TITLE}(?::{_PLAIN_TITLE})?|(?<=\]))!)?
     (?:(?P<cells>{_CELLS})|(?P<lost>\#REF!)|(?P<name>(?:[^\W\d]|\\)[\w.\\?]*+)(?!\())
    |\[(?:[^\[\]]|\[[^\]]*\])*\]
    |[\w.]+""",
    re.VERBOSE,
)
_POSITIONAL = re.compile(r"(?:\bOFFSET\(|:)\s*$", re.IGNORECASE)


class Reference(NamedTuple):
    sheets: tuple[str, ...]  # none for the formula's own sheet; two for a span such as Jan:Dec!B4
    target: str  # cells such as "$B$4:$E$4" or "B:B", a name, or "#REF!"
    is_cells: bool = True
    is_corner: bool = False  # the formula reaches other cells from it, through OFFSET or the range operator

    @property
    def area(self) -> Area:
        first, _, last = self.target.replace("$", "").partition(":")
        if first.isalpha():
            first, last = f"{first}1", f"{last}{MAX_ROWS}"
        elif first.isdigit():
            first, last = f"A{first}", f"{column_letters(MAX_COLUMNS - 1)}{last}"
        rows, columns = zip(parse_cell(first), parse_cell(last or first), strict=True)
        return min(rows), min(columns), max(rows), max(columns)

    def moved(self, sheet: str, down: int, right: int) -> Reference:
        """The same shape elsewhere, with its $ signs."""

        def shifted(part: re.Match[str]) -> str:
            if part[0].isdigit():
                return str(int(part[0]) + down)
            return column_letters(parse_cell(f"{part[0]}1")[1] + right)

        return self._replace(sheets=(sheet,), target=re.sub(r"\d+|[A-Za-z]+", shifted, self.target))

    def __str__(self) -> str:
        return on_sheet(":".join(self.sheets), self.target) if self.sheets else self.target


def references(formula: str) -> Iterator[Reference]:
    """Those into this workbook."""
    return filter(None, map(_reference, _TOKEN.finditer(formula)))


def rewritten(formula: str, change: Callable[[Reference], Reference]) -> str:
    """Whatever `change` leaves as it is keeps its spelling."""

    def token(match: re.Match[str]) -> str:
        old = _reference(match)
        return match[0] if old is None or (new := change(old)) == old else str(new)

    return _TOKEN.sub(token, formula)


def sole_reference(formula: str) -> Reference | None:
    """The one cell that a formula such as Forecast!B4 repeats."""
    found = _reference(match) if (match := _TOKEN.fullmatch(formula.strip().lstrip("+"))) else None
    return found if found and found.is_cells and ":" not in found.target and len(found.sheets) < 2 else None


def _reference(match: re.Match[str]) -> Reference | None:
    target, sheets = match["cells"] or match["lost"] or match["name"], match["sheets"] or ""
    if not target or match["book"] not in (None, "[0]") or sheets.startswith("'["):
        return None
    titles = sheets[1:-1].replace("''", "'") if sheets.startswith("'") else sheets
    before, after = match.string[max(match.start() - 12, 0) : match.start()], match.string[match.end() :]
    is_corner = bool(_POSITIONAL.search(before)) or after.lstrip().startswith(":")
    is_cells = bool(match["cells"]) and not re.search(r"(?<!\d)0", target)
    return Reference(tuple(titles.split(":")) if titles else (), target, is_cells, is_corner)
