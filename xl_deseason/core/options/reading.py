"""What to read, and the answers to whatever a file leaves ambiguous."""

from __future__ import annotations

import codecs
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from xl_deseason.core.addresses import MAX_COLUMNS, MAX_ROWS, parse_cell
from xl_deseason.core.errors import OptionError
from xl_deseason.core.messages import Text
from xl_deseason.core.options.fitting import whole_number
from xl_deseason.core.words import fold

MAX_PERIOD = 10_000

# Each option's canonical words, with the other spellings it accepts.
_WORDS: Mapping[str, Mapping[str, tuple[str, ...]]] = {
    "zeros": {"auto": (), "keep": ("garder",), "missing": ("manquant", "manquants")},
    "date_order": {"auto": (), "dmy": ("day-first", "jma"), "mdy": ("month-first", "mja"), "ymd": ("amj",)},
    "decimal": {"auto": (), ".": ("point", "dot"), ",": ("comma", "virgule")},
    "duplicates": {
        "error": ("erreur",),
        "first": ("premier",),
        "last": ("dernier",),
        "sum": ("somme",),
        "mean": ("moyenne",),
    },
    "unreadable": {"error": ("erreur",), "missing": ("manquant", "manquants")},
    "sentinels": {"auto": (), "keep": ("garder",)},
    "layout": {"auto": (), "years-down": (), "years-across": (), "columns": ("colonnes",), "rows": ("lignes",)},
}
_SEPARATORS = {"tab": "\t", "\\t": "\t", "space": " ", "espace": " ", "comma": ",", "semicolon": ";"}


@dataclass(frozen=True)
class ReadOptions:
    """How to read. Words are made canonical and checked on creation. Give it to `read_book` and `find_series`."""

    sheet: str | None = None
    range: str | None = None  # "A1:M19", "B:C" or "Feuil1!A1:M19"
    period: int | None = None
    zeros: str = "auto"  # zeros that pad the end of a series
    series: tuple[str, ...] = ()  # keep only these names, set-aside columns included
    layout: str = "auto"
    date_order: str = "auto"
    decimal: str = "auto"
    duplicates: str = "error"
    unreadable: str = "error"
    missing: tuple[str, ...] = ()  # further marks or numbers that mean "no value"
    sentinels: str = "auto"  # numbers such as -99.99 that stand for "no value"
    encoding: str | None = None
    separator: str | None = None

    def __post_init__(self) -> None:
        canonical: dict[str, object] = {option: _choose(option, getattr(self, option)) for option in _WORDS}
        canonical |= {"series": _words(self.series), "missing": _words(self.missing)}
        if self.period is not None:
            canonical["period"] = whole_number("period", self.period, 1, MAX_PERIOD)
        if self.range is not None:
            sheet, _, cells = str(self.range).rpartition("!")
            _corners(cells)
            canonical |= {"range": cells, "sheet": sheet.strip("'").replace("''", "'") or self.sheet}
        if self.separator is not None:
            canonical["separator"] = _separator(self.separator)
        if self.encoding is not None:
            _check_encoding(self.encoding)
        for name, value in canonical.items():
            object.__setattr__(self, name, value)

    @property
    def corners(self) -> tuple[int, int, int, int] | None:
        """The top, left, bottom and right of `range`, all included."""
        return None if self.range is None else _corners(self.range)


def _choose(option: str, word: object) -> str:
    for canonical, others in _WORDS[option].items():
        if fold(str(word)) in (canonical, *others):
            return canonical
    name, valid = option.replace("_", "-"), ", ".join(_WORDS[option]).replace("., ,", "point, comma")
    raise OptionError(
        Text(
            'Unknown {name} "{word}". Choose from: {valid}.',
            name=name,
            word=word,
            valid=valid,
            fr="Valeur inconnue pour {name} : « {word} ». Choisissez parmi : {valid}.",
        )
    )


def _words(given: object) -> tuple[str, ...]:
    if isinstance(given, Iterable) and not isinstance(given, str):
        return tuple(map(str, given))
    return () if given is None else (str(given),)


def _corners(cells: str) -> tuple[int, int, int, int]:
    first, _, last = cells.replace("$", "").replace(" ", "").partition(":")
    if re.fullmatch("[A-Za-z]+", first) and re.fullmatch("[A-Za-z]+", last):
        first, last = f"{first}1", f"{last}{MAX_ROWS}"
    elif first.isdigit() and last.isdigit():
        first, last = f"A{first}", f"XFD{last}"
    try:
        rows, columns = zip(parse_cell(first), parse_cell(last), strict=True)
        if max(rows) < MAX_ROWS and max(columns) < MAX_COLUMNS:
            return min(rows), min(columns), max(rows), max(columns)
    except ValueError:
        pass
    raise OptionError(
        Text(
            '"{cells}" is not a range. Write it as A1:M19, or B:C for whole columns.',
            cells=cells,
            fr="« {cells} » n’est pas une plage. Écrivez-la sous la forme A1:M19, ou B:C pour des colonnes entières.",
        )
    )


def _separator(given: str) -> str:
    separator = _SEPARATORS.get(given.lower(), given)
    if len(separator) != 1 or separator in '"\r\n':
        raise OptionError(
            Text(
                'The separator must be one character, "tab" or "space", not "{given}".',
                given=given,
                fr="Le séparateur doit être un seul caractère, « tab » ou « space », et non « {given} ».",
            )
        )
    return separator


def _check_encoding(encoding: str) -> None:
    try:
        codecs.lookup(encoding)
        "".encode(encoding)
    except (LookupError, ValueError):
        raise OptionError(
            Text(
                'Unknown encoding "{encoding}". Try utf-8, cp1252, cp1256 or utf-16.',
                encoding=encoding,
                fr="Encodage inconnu : « {encoding} ». Essayez utf-8, cp1252, cp1256 ou utf-16.",
            )
        ) from None


DEFAULTS = ReadOptions()
