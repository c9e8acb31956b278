"""The `options` text, such as "alpha=0.3; average=median"."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Mapping
from typing import Any

from xl_deseason.core.errors import OptionError
from xl_deseason.core.messages import Text
from xl_deseason.core.options.fitting import MAX_PERIOD, whole_number
from xl_deseason.core.words import fold
from xl_deseason.functions.cells import Rows, is_blank

_YES, _NO = ("true", "vrai", "yes", "oui", "1", "1.0"), ("false", "faux", "no", "non", "0", "0.0")
_BETWEEN_OPTIONS = re.compile(r"[;\n]|[,\s]+(?=[^\W\d][\w-]*\s*=)")


def truth(name: str, word: object) -> bool:
    return _among(name, str(word), {**dict.fromkeys(_YES, True), **dict.fromkeys(_NO, False)}, "true, false")


def _among(name: str, word: str, meanings: Mapping[str, Any], valid: str) -> Any:
    if fold(word) not in meanings:
        raise OptionError(
            Text(
                'Unknown {name} "{word}". Choose from: {valid}.',
                name=name,
                word=word,
                valid=valid,
                fr="Valeur inconnue pour {name} : « {word} ». Choisissez parmi : {valid}.",
            )
        )
    return meanings[fold(word)]


def _numbers(name: str, text: str) -> tuple[float, ...]:
    try:
        # "12,6" could be one number or two.
        return tuple(float(word) for word in text.replace(", ", " ").split())
    except ValueError:
        raise OptionError(
            Text(
                "{name} takes numbers with a decimal point, separated by spaces, such as {name}=12 5.5.",
                name=name,
                fr="{name} attend des nombres à point décimal, séparés par des espaces, comme {name}=12 5.5.",
            )
        ) from None


def _word(_: str, text: str) -> str:
    return text


def _zeros(name: str, text: str) -> str:
    words = {"auto": "auto", "keep": "keep", "garder": "keep", "missing": "missing"}
    return _among(name, text, words | dict.fromkeys(("manquant", "manquants"), "missing"), "auto, keep, missing")


_Readers = Mapping[str, Callable[[str, str], Any]]
# Every function takes GENERAL; those that fit a model, DATES and METHOD; those that predict, BOUNDS.
GENERAL: _Readers = {
    "zeros": _zeros,
    "warnings": lambda name, text: _among(name, text, {"ignore": "ignore", "ignorer": "ignore"}, "ignore"),
    "lang": lambda name, text: _among(name, text, {"en": "en", "fr": "fr"}, "en, fr"),
}
DATES: _Readers = {
    "start_year": lambda name, text: whole_number(name, text, 1, 9999),
    "start_season": lambda name, text: whole_number(name, text, 1, MAX_PERIOD),
    "from": _word,
    "to": _word,
}
METHOD: _Readers = {
    **dict.fromkeys(("average", "alpha", "beta", "gamma", "criterion", "harmonics", "find_cycles", "country"), _word),
    **dict.fromkeys(("normalize", "outliers"), truth),
    **dict.fromkeys(("initial", "cycles"), _numbers),
    "calendar": lambda _, text: tuple(re.split(r"\s*[,+]\s*", text)),
}
_INTERVALS = {"prediction": "prediction", "prevision": "prediction", "mean": "mean", "moyenne": "mean"}
BOUNDS: _Readers = {"interval": lambda name, text: _among(name, text, _INTERVALS, "prediction, mean")}
_READERS = {**METHOD, **DATES, **BOUNDS, **GENERAL}


def options_text(rows: Rows) -> str:
    """One cell, or a range with one option a row: its name, then its value."""
    return ";".join(" = ".join(str(cell) for cell in row if not is_blank(cell)) for row in rows)


def read_settings(text: str, allowed: Collection[str]) -> dict[str, Any]:
    settings: dict[str, Any] = {}
    for item in filter(str.strip, _BETWEEN_OPTIONS.split(text)):
        typed, has_value, value = (part.strip() for part in item.partition("="))
        name = fold(typed).lstrip("-").replace("-", "_")
        if not has_value and _READERS.get(name.removeprefix("no_")) is truth:
            name, value = name.removeprefix("no_"), str(not name.startswith("no_"))
        if name not in allowed:
            valid = ", ".join(allowed)
            raise OptionError(
                Text(
                    'This function has no option "{typed}". Write name=value, choosing from: {valid}.',
                    typed=typed,
                    valid=valid,
                    fr="Cette fonction n’a pas d’option « {typed} ». "
                    "Écrivez nom=valeur, en choisissant parmi : {valid}.",
                )
            )
        if name in settings or not value:
            raise OptionError(
                Text(
                    "Give {name} one value, as {name}=value.",
                    name=name,
                    fr="Donnez une valeur à {name}, et une seule : {name}=valeur.",
                )
            )
        settings[name] = _READERS[name](name, value)
    return settings
