"""Everything that `convert` can be told."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields
from typing import Any

from xl_deseason.core.errors import OptionError
from xl_deseason.core.messages import Language, Text
from xl_deseason.core.options.fitting import MAX_HORIZON, Options, confidence_level, refuse_unknown, whole_number
from xl_deseason.core.options.reading import ReadOptions

Moment = tuple[int, int | None]  # a year, and maybe a season


@dataclass(frozen=True)
class Settings:
    reading: ReadOptions
    options: Options
    trend_is_default: bool = True
    horizon: int | None = None
    level: float = 0.95
    start: Moment | None = None
    end: Moment | None = None
    on: tuple[str, ...] = ()  # explanatory series, as NAME or NAME:LAG
    at: tuple[tuple[float, ...], ...] = ()  # their future values, one row a forecast
    weights: str | None = None
    times: str | None = None
    lag: tuple[int, ...] = ()
    difference: tuple[tuple[int, ...], ...] = ()  # each a chain of lags, such as (1, 12)
    smooth: tuple[tuple[float, ...], ...] = ()  # each an order, or weights
    lang: Language | None = None
    report: str = "auto"
    values: bool = False
    lambdas: bool = False
    in_place: bool = False
    force: bool = False

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> Settings:
        """From keywords named like the command's flags; None means the default."""
        reading, fitting, own = ([field.name for field in fields(kind)] for kind in (ReadOptions, Options, cls))
        own = own[own.index("horizon") :]
        refuse_unknown(given, [*fitting, *reading, *own])
        given = {name: value for name, value in given.items() if value is not None}
        given |= {name: numbers(name, given[name]) for name in ("cycles", "initial") if given.get(name)}
        if "calendar" in given:
            given["calendar"] = tuple(word for words in _several(given["calendar"]) for word in words.split(","))
        settings = cls(
            ReadOptions(**{name: given[name] for name in reading if name in given}),
            Options(**{"model": "auto"} | {name: given[name] for name in fitting if name in given}),
            "trend" not in given,
            **{name: _PARSERS.get(name, _as_is)(name, given[name]) for name in own if name in given},
        )
        settings._check()
        return settings

    def _check(self) -> None:
        if any(len(row) != len(self.on) for row in self.at):
            raise OptionError(
                Text(
                    "Each {@at} needs one value for each {@on} variable, that is {count}.",
                    count=len(self.on),
                    fr="Chaque {@at} demande une valeur par variable {@on}, soit {count}.",
                )
            )
        self.options.check_companions(bool(self.on), bool(self.weights), bool(self.times))


def numbers(name: str, value: Any) -> tuple[float, ...]:
    """From a number, a list, or text such as "1,2,1" or "0,5;1;0,5"."""
    parts = re.split(";" if ";" in value else ",", value) if isinstance(value, str) else _several(value)
    try:
        found = tuple(float(str(part).replace(",", ".")) for part in parts)
    except ValueError:
        found = ()
    if found and all(map(math.isfinite, found)):
        return found
    raise OptionError(
        Text(
            '{name} takes numbers separated by commas, such as 1,2,1, not "{value}".',
            name=name,
            value=value,
            fr="{name} attend des nombres séparés par des virgules, comme 1,2,1, et non « {value} ».",
        )
    )


def _several(value: Any) -> list[Any]:
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]


def _as_is(_name: str, value: Any) -> Any:
    return value


def _moment(name: str, value: Any) -> Moment:
    text = "-".join(map(str, _several(value))).strip()
    if match := re.fullmatch(r"(\d{1,4})(?:(?:[-/:. ]|[-/ ]?[A-Za-z])(\d{1,3}))?", text):
        return int(match[1]), int(match[2]) if match[2] else None
    flag = "--from" if name == "start" else "--to"
    raise OptionError(
        Text(
            '{flag} takes a year, or a year and a season, such as 1970, 1970-03 or 1970-Q2, not "{text}".',
            flag=flag,
            text=text,
            fr="{flag} attend une année, ou une année et une saison, comme 1970, 1970-03 ou 1970-T2, et non « {text} "
            "».",
        )
    )


def _one_of(*words: str) -> Any:
    def parse(name: str, value: Any) -> str:
        if str(value).lower() in words:
            return str(value).lower()
        valid = ", ".join(words)
        raise OptionError(
            Text(
                'Unknown {name} "{value}". Choose from: {valid}.',
                name=name,
                value=value,
                valid=valid,
                fr="Valeur inconnue pour {name} : « {value} ». Choisissez parmi : {valid}.",
            )
        )

    return parse


def _lags(name: str, value: Any, lowest: int) -> tuple[int, ...]:
    return tuple(whole_number(name, lag, lowest, MAX_HORIZON) for lag in numbers(name, value))


_PARSERS: Mapping[str, Any] = {
    "horizon": lambda name, value: whole_number(name, value, 1, MAX_HORIZON),
    "level": lambda _, value: confidence_level(value),
    "start": _moment,
    "end": _moment,
    "on": lambda _, value: tuple(map(str, _several(value))),
    "at": lambda name, value: tuple(numbers(name, row) for row in _several(value)),
    "lag": lambda name, value: tuple(lag for item in _several(value) for lag in _lags(name, item, -MAX_HORIZON)),
    "difference": lambda name, value: tuple(_lags(name, chain, 1) for chain in _several(value)),
    "smooth": lambda name, value: tuple(numbers(name, weights) for weights in _several(value)),
    "lang": _one_of("fr", "en"),
    "report": _one_of("auto", "full", "compact"),
}
