"""The options that decide a fit. Each method says in its own file which of them it takes."""

import re
from dataclasses import dataclass
from typing import Any

from xl_deseason.core.errors import OptionError
from xl_deseason.core.messages import Text, in_context
from xl_deseason.core.options.declaration import NAME, Declared, option
from xl_deseason.core.options.parsers import (
    Choice,
    as_float,
    as_list,
    numbers,
    parse_period,
    text,
    truth,
    whole,
    whole_number,
)

MAX_DEGREE = 8
MODELS = Choice(
    {
        "auto": ("automatic", "automatique"),
        "additive": ("additif",),
        "multiplicative": ("multiplicatif",),
        "mixed": ("mixte",),
    }
)
_TRENDS = {
    "linear": ("linéaire",),
    "none": ("aucune", "constant", "constante"),
    "quadratic": ("quadratique", "parabolique"),
    "poly": ("polynomial", "polynomiale", "polynôme"),
    "logarithmic": ("logarithmique", "log"),
    "exponential": ("exponentielle", "exponentiel"),
    "gompertz": (),
    "logistic": ("logistique",),
    "piecewise": ("par morceaux",),
    "mayer": (),
    "endpoints": ("points extrêmes",),
}
TRENDS = Choice(
    _TRENDS, ", ".join({"poly": "poly:N", "piecewise": "piecewise[:T]"}.get(word, word) for word in _TRENDS)
)
LEAST_SQUARES_TRENDS = ("linear", "none", "quadratic", "poly", "logarithmic", "piecewise")
_EFFECTS = Choice(
    {
        "working-days": ("jours ouvrés", "jours ouvrables"),
        "leap-year": ("année bissextile", "bissextile"),
        "easter": ("pâques",),
        "ramadan": (),
    }
)

METHOD = Text("method")
HARMONIC = Text("harmonic method")
VARIABLES = Text("other variables and effects")
_SMOOTHING = Text("exponential smoothing")


def with_default(listed: str) -> Text:
    """A list of words, with its first one marked."""
    default, _, others = listed.partition(", ")
    return Text("{default} (default), {others}", default=default, others=others)


def _trend(name: str, given: object) -> str:
    word, _, argument = str(given).partition(":")
    kind: str = TRENDS(name, word)
    if kind == "poly":
        return f"poly:{whole_number('N (poly:N)', argument or '?', 1, MAX_DEGREE)}"
    if kind == "piecewise" and argument:
        return f"piecewise:{whole_number('T (piecewise:T)', argument, 2, 10**7)}"
    return TRENDS(name, given) if argument else kind


def _constant(name: str, given: object) -> float:
    if 0 <= as_float(given) <= 1:
        return as_float(given)
    raise OptionError(Text("{name} must lie between 0 and 1, not {given}.", name=name, given=given))


def _cycles(name: str, given: object) -> tuple[float, ...]:
    lengths = numbers(name, given)
    if min(lengths, default=1) > 0:
        return lengths
    raise OptionError(Text("A cycle's length must be a positive number, not {length:g}.", length=min(lengths)))


def _effects(name: str, given: Any) -> tuple[str, ...]:
    return tuple(
        dict.fromkeys(_EFFECTS(name, word) for words in as_list(given) for word in re.split("[,+]", str(words)))
    )


@dataclass(frozen=True)
class FitOptions(Declared):
    """Build it with `methods.registry.fit_options`, which knows the methods' names and what each one takes."""

    method: str = option("buys-ballot", text, NAME, Text("how to estimate the seasons"), METHOD)
    model: str = option("additive", MODELS, NAME, with_default(MODELS.listed), METHOD)
    trend: str = option("linear", _trend, NAME, with_default(TRENDS.listed), METHOD)
    average: str = option(
        "mean",
        Choice({"mean": ("moyenne",), "median": ("médiane",)}),
        "mean|median",
        Text("of each season's differences or ratios"),
        METHOD,
    )
    normalize: bool = option(True, truth, "", Text("keep the raw coefficients"), METHOD)
    alpha: float | None = option(
        None, _constant, "A", Text("constant of the level, from 0 to 1 (default: the best)"), _SMOOTHING
    )
    beta: float | None = option(None, _constant, "B", Text("constant of the slope"), _SMOOTHING)
    gamma: float | None = option(None, _constant, "G", Text("constant of the seasons"), _SMOOTHING)
    criterion: str = option(
        "mse",
        Choice({"mse": ("eqm",), "mae": ("eam",)}),
        "mse|mae",
        Text("the error that the best constants minimise"),
        _SMOOTHING,
    )
    initial: tuple[float, ...] = option(
        (), numbers, "L,B,S1,...", Text("level, slope and coefficients at t = 0"), _SMOOTHING
    )
    harmonics: int = option(1, whole(1, 200), "N", Text("waves for each cycle (default: 1)"), HARMONIC)
    cycles: tuple[float, ...] = option(
        (), _cycles, "P1,P2", Text("lengths of the cycles, any positive numbers (default: the period)"), HARMONIC
    )
    find_cycles: int = option(0, whole(0, 10), "N", Text("search the periodogram for N cycles"), HARMONIC)
    calendar: tuple[str, ...] = option(
        (),
        _effects,
        in_context("placeholder in the help", "EFFECTS"),
        Text("any of: {effects}", effects=_EFFECTS.listed),
        VARIABLES,
        repeated=True,
    )
    country: str | None = option(
        None, text, "CODE", Text("whose weekend and holidays count, such as FR or DZ"), VARIABLES
    )
    outliers: bool = option(False, truth, "", Text("find one-off values and level shifts"), VARIABLES)

    @property
    def trend_kind(self) -> str:
        return self.trend.partition(":")[0]

    @property
    def trend_argument(self) -> int | None:
        """The degree in poly:N, or the break in piecewise:T."""
        argument = self.trend.partition(":")[2]
        return int(argument) if argument else None


@dataclass(frozen=True)
class FirstDate(Declared):
    """For values that come without labels, from Python or from a range."""

    start_year: int | None = option(None, whole(0, 9999), "1963", Text("the year of the first value"))
    start_season: int | None = option(None, parse_period, "N", Text("the season of the first value"))
