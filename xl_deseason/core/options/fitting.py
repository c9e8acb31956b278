"""The choices that decide a fit, and the English and French words for them."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache

from xl_deseason.core.errors import OptionError
from xl_deseason.core.messages import Text
from xl_deseason.core.words import fold

MAX_DEGREE = 8
MAX_HORIZON = 10_000
MAX_PERIOD = 10_000

# Each option's canonical words, with the other spellings it accepts.
WORDS: Mapping[str, Mapping[str, Sequence[str]]] = {
    "method": {
        "buys-ballot": ("bb", "least squares", "moindres carrés", "mco", "regression"),
        "buys-ballot-means": ("buys-ballot moyennes",),
        "moving-average": ("moving averages", "moyennes mobiles", "moyenne mobile", "mm"),
        "trend-ratio": ("ratio to trend", "rapport à la tendance", "rapports à la tendance", "rapport au trend"),
        "simple-average": ("simple averages", "moyennes simples", "moyenne simple"),
        "link-relatives": ("chaîne de rapports", "chaînes de rapports", "rapports en chaîne"),
        "harmonic": ("harmonique", "fourier"),
        "ses": ("lissage simple", "lissage exponentiel simple", "simple exponential smoothing"),
        "holt": ("lissage de holt",),
        "holt-winters": ("hw", "lissage de holt-winters"),
        "theta": (),
        "auto": ("automatic", "automatique"),
        "stl": (),
        "x13": ("x-13arima-seats",),
    },
    "model": {
        "auto": ("automatic", "automatique"),
        "additive": ("additif",),
        "multiplicative": ("multiplicatif",),
        "mixed": ("mixte",),
    },
    "trend": {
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
    },
    "average": {"mean": ("moyenne",), "median": ("médiane",)},
    "criterion": {"mse": ("eqm",), "mae": ("eam",)},
    "calendar": {
        "working-days": ("jours ouvrés", "jours ouvrables"),
        "leap-year": ("année bissextile", "bissextile"),
        "easter": ("pâques",),
        "ramadan": (),
    },
}

LEAST_SQUARES_TRENDS = ("linear", "none", "quadratic", "poly", "logarithmic", "piecewise")
TWO_STEP_METHODS = ("moving-average", "trend-ratio", "link-relatives")
REGRESSION_METHODS = ("buys-ballot", "harmonic")
SMOOTHING_METHODS = ("ses", "holt", "holt-winters")

# The methods that give a meaning to each option; any other refuses it rather than ignore it.
_USED_BY: Mapping[str, Sequence[str]] = {
    "average": (*TWO_STEP_METHODS, "simple-average"),
    "normalize": (*TWO_STEP_METHODS, "simple-average", "buys-ballot-means"),
    "alpha": SMOOTHING_METHODS,
    "beta": ("holt", "holt-winters"),
    "gamma": ("holt-winters",),
    "criterion": SMOOTHING_METHODS,
    "initial": SMOOTHING_METHODS,
    "harmonics": ("harmonic",),
    "cycles": ("harmonic",),
    "find_cycles": ("harmonic",),
    "calendar": REGRESSION_METHODS,
    "outliers": REGRESSION_METHODS,
}
_TRENDS_OF: Mapping[str, Sequence[str]] = {
    **dict.fromkeys(("buys-ballot", *TWO_STEP_METHODS), tuple(WORDS["trend"])),
    "simple-average": ("linear", "none", "quadratic", "poly", "logarithmic", "exponential"),
    "harmonic": LEAST_SQUARES_TRENDS,
}


def _squeeze(word: str) -> str:
    return re.sub(r"[\s_\-–'’]", "", fold(word))


@cache
def _spellings(option: str) -> dict[str, str]:
    return {_squeeze(spelling): word for word, others in WORDS[option].items() for spelling in (word, *others)}


def valid_words(option: str) -> str:
    return ", ".join(WORDS[option]).replace("poly", "poly:N").replace("piecewise", "piecewise[:T]")


def choose(option: str, word: object) -> str:
    """The canonical word for what the user typed, whatever its case, accents or language."""
    if found := _spellings(option).get(_squeeze(str(word))):
        return found
    valid = valid_words(option)
    raise OptionError(
        Text(
            'Unknown {option} "{word}". Choose from: {valid}.',
            option=option,
            word=word,
            valid=valid,
            fr="Valeur inconnue pour {option} : « {word} ». Choisissez parmi : {valid}.",
        )
    )


def whole_number(name: str, value: object, lowest: int, highest: int) -> int:
    """`value` as an int; spreadsheets send 12 as 12.0."""
    amount = _as_float(value)
    if not (lowest <= amount <= highest and amount.is_integer()):
        raise OptionError(
            Text(
                "{name} must be a whole number from {lowest} to {highest}, not {value}.",
                name=name,
                lowest=lowest,
                highest=highest,
                value=value,
                fr="{name} doit être un nombre entier de {lowest} à {highest}, et non {value}.",
            )
        )
    return int(amount)


def confidence_level(level: object) -> float:
    """0.95, from 0.95 or 95."""
    amount = _as_float(level)
    if 0 < amount < 1:
        return amount
    if 50 <= amount < 100:
        return amount / 100
    raise OptionError(
        Text(
            "level must be a share such as 0.95 or a percentage from 50 to 99.9, not {level}.",
            level=level,
            fr="level doit être une proportion comme 0,95 ou un pourcentage de 50 à 99,9, et non {level}.",
        )
    )


def _as_float(value: object) -> float:
    try:
        return float(str(value).replace(",", "."))
    except ValueError:
        return math.nan


@dataclass(frozen=True)
class Options:
    """How to fit. Words are made canonical and combinations checked on creation."""

    method: str = "buys-ballot"
    model: str = "additive"
    trend: str = "linear"
    average: str = "mean"
    normalize: bool = True
    alpha: float | None = None
    beta: float | None = None
    gamma: float | None = None
    criterion: str = "mse"
    initial: tuple[float, ...] = ()  # smoothing state at t = 0: level, slope, then each season
    harmonics: int = 1
    cycles: tuple[float, ...] = ()  # lengths of the harmonic method's cycles, in place of the period
    find_cycles: int = 0  # how many more cycles to search for in the periodogram
    calendar: tuple[str, ...] = ()
    country: str | None = None  # ISO code, for the weekend and holidays
    outliers: bool = False

    def __post_init__(self) -> None:
        effects = self.calendar.split(",") if isinstance(self.calendar, str) else self.calendar
        canonical = {
            **{option: choose(option, getattr(self, option)) for option in ("method", "model", "average", "criterion")},
            "trend": _canonical_trend(self.trend),
            "calendar": tuple(dict.fromkeys(choose("calendar", effect) for effect in effects)),
            "harmonics": whole_number("harmonics", self.harmonics, 1, 200),
            "find_cycles": whole_number("find_cycles", self.find_cycles, 0, 10),
            "cycles": tuple(_cycle_length(length) for length in self.cycles),
            "initial": tuple(map(_as_float, self.initial)),
            **{name: _constant(name, getattr(self, name)) for name in ("alpha", "beta", "gamma")},
        }
        for name, value in canonical.items():
            object.__setattr__(self, name, value)
        self._refuse_senseless_combinations()

    @property
    def trend_kind(self) -> str:
        return self.trend.partition(":")[0]

    @property
    def trend_argument(self) -> int | None:
        """The degree in poly:N, or the break in piecewise:T."""
        argument = self.trend.partition(":")[2]
        return int(argument) if argument else None

    def check_companions(self, regressors: bool, weights: bool, times: bool) -> None:
        if (regressors or weights) and self.method not in REGRESSION_METHODS:
            raise not_for_method("regressors" if regressors else "weights", self.method, REGRESSION_METHODS)
        if times and self.method != "harmonic":
            raise not_for_method("times", self.method, ["harmonic"])

    def _refuse_senseless_combinations(self) -> None:
        for option, methods in _USED_BY.items():
            if self.method not in methods and getattr(self, option) != getattr(Options, option):
                raise not_for_method(option, self.method, methods)
        if self.model == "mixed" and self.method != "buys-ballot":
            raise not_for_method("model mixed", self.method, ["buys-ballot"])
        if self.model == "multiplicative" and self.method in ("ses", "holt"):
            raise not_for_method("model multiplicative", self.method, ["holt-winters", "buys-ballot", "moving-average"])
        if "working-days" in self.calendar and not self.country:
            raise OptionError(
                Text(
                    "Working days depend on the country's weekend and holidays. Add {@country}, such as FR, DZ or US.",
                    fr="Les jours ouvrés dépendent du week-end et des jours fériés du pays. "
                    "Ajoutez {@country} : FR, DZ…",
                )
            )
        if self.country and not self.calendar:
            raise OptionError(
                Text(
                    "country only serves calendar effects. Add calendar, or leave country out.",
                    fr="country ne sert qu’aux effets de calendrier. Ajoutez calendar, ou retirez country.",
                )
            )
        if self.trend != "linear" and self.trend_kind not in _TRENDS_OF.get(self.method, ()):
            methods = [method for method, trends in _TRENDS_OF.items() if self.trend_kind in trends]
            raise not_for_method(f"trend {self.trend}", self.method, methods)


def refuse_unknown(given: Iterable[str], valid: Sequence[str]) -> None:
    if unknown := [name for name in given if name not in valid]:
        listed = ", ".join(valid)
        raise OptionError(
            Text(
                'Unknown option "{name}". Choose from: {listed}.',
                name=unknown[0],
                listed=listed,
                fr="Option inconnue : « {name} ». Choisissez parmi : {listed}.",
            )
        )


def not_for_method(option: str, method: str, methods: Sequence[str]) -> OptionError:
    valid = ", ".join(methods)
    return OptionError(
        Text(
            '"{option}" does not apply to the {method} method. Leave it out, or choose a method from: {valid}.',
            option=option,
            method=method,
            valid=valid,
            fr="« {option} » ne s’applique pas à la méthode {method}. "
            "Retirez cette option, ou choisissez une méthode parmi : {valid}.",
        )
    )


def _canonical_trend(trend: object) -> str:
    word, _, argument = str(trend).partition(":")
    kind = choose("trend", word)
    if kind == "poly":
        return f"poly:{whole_number('N (poly:N)', argument or '?', 1, MAX_DEGREE)}"
    if kind == "piecewise" and argument:
        return f"piecewise:{whole_number('T (piecewise:T)', argument, 2, 10**7)}"
    return choose("trend", trend) if argument else kind


def _constant(name: str, value: object) -> float | None:
    if value is None:
        return None
    if 0 <= _as_float(value) <= 1:
        return _as_float(value)
    raise OptionError(
        Text(
            "{name} must lie between 0 and 1, not {value}.",
            name=name,
            value=value,
            fr="{name} doit être compris entre 0 et 1, et non {value}.",
        )
    )


def _cycle_length(length: object) -> float:
    if 0 < _as_float(length) < math.inf:
        return _as_float(length)
    raise OptionError(
        Text(
            "A cycle's length must be a positive number, not {length}.",
            length=length,
            fr="La longueur d’un cycle doit être un nombre positif, et non {length}.",
        )
    )
