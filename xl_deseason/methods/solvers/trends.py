"""Trend equations."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from xl_deseason.core.arrays import Floats
from xl_deseason.core.errors import DataError, OptionError
from xl_deseason.core.messages import Text, join, number
from xl_deseason.core.options.fitting import FitOptions
from xl_deseason.methods.solvers.regression import Regression

GROWTH_CURVES = ("gompertz", "logistic")
INTERCEPT = ("intercept", Text("Intercept"))
SLOPE = ("slope", Text("Slope"))
_POWERS = "⁰¹²³⁴⁵⁶⁷⁸⁹"


@dataclass(frozen=True)
class Basis:
    """The functions of t that a trend adds up, beside its constant."""

    degree: int = 1
    logarithmic: bool = False
    knot: int | None = None  # where a piecewise line changes slope

    @classmethod
    def of(cls, options: FitOptions) -> Basis:
        kind, argument = options.trend_kind, options.trend_argument
        degree = {"none": 0, "quadratic": 2, "poly": argument or 1}.get(kind, 1)
        return cls(degree, kind == "logarithmic", argument if kind == "piecewise" else None)

    @property
    def symbols(self) -> list[str]:
        if self.logarithmic:
            return ["ln t"]
        powers = ["t" + (_POWERS[power] if power > 1 else "") for power in range(1, self.degree + 1)]
        return powers if self.knot is None else [*powers, f"max(t − {self.knot}, 0)"]

    @property
    def terms(self) -> list[tuple[str, str]]:
        """The name and label of each coefficient."""
        if self.knot is not None:
            return [SLOPE, ("slope_change", Text("Change of slope"))]
        if self.degree == 1 and not self.logarithmic:
            return [SLOPE]
        return [
            (f"t{power}" if power > 1 else "slope", Text("Coefficient of {symbol}", symbol=symbol))
            for power, symbol in enumerate(self.symbols, 1)
        ]

    def columns(self, t: Floats) -> Floats:
        if self.logarithmic:
            if t.min() <= 0:
                raise DataError(
                    Text("A logarithmic trend needs times above 0. Shift the times or choose another trend.")
                )
            return np.log(t)[:, None]
        powers = np.vander(t, self.degree + 1, increasing=True)[:, 1:]
        return powers if self.knot is None else np.column_stack([powers, np.maximum(t - self.knot, 0)])

    def check_knot(self, t: Floats) -> None:
        if self.knot is not None and not t.min() < self.knot < t.max():
            first, last = f"{t.min():g}", f"{t.max():g}"
            raise OptionError(
                Text(
                    "The break T = {knot} is outside the series. T counts from the first observation: choose it "
                    "between {first} and {last}, or leave it out to have it searched.",
                    knot=self.knot,
                    first=first,
                    last=last,
                )
            )


def best_knot(line: Regression, t: Floats) -> int:
    """The break that most lowers the residual sum of squares of `line`, away from the outer tenths of the data."""
    margin = max(2, len(t) // 10)
    ordered = np.sort(t)
    knots = np.unique(np.round(ordered[min(margin, len(t) // 2) : max(len(t) - margin, len(t) // 2 + 1)]))
    gains = []
    for chunk in np.array_split(knots, len(knots) * len(t) // 2_000_000 + 1):
        hinges = line.residualize(np.maximum(t[:, None] - chunk, 0))
        gains.append(((line.weights * line.residuals) @ hinges) ** 2 / np.maximum(line.weights @ hinges**2, 1e-12))
    return int(knots[np.argmax(np.concatenate(gains))])


@dataclass(frozen=True, eq=False)
class BasisCurve:
    """A constant plus a combination of `basis`; the exponential of that if `logged`."""

    basis: Basis
    values: Floats  # the constant first
    logged: bool = False

    @property
    def terms(self) -> list[tuple[str, str]]:
        return [INTERCEPT, *self.basis.terms]

    @property
    def parameters(self) -> Mapping[str, float]:
        named = {name: float(value) for (name, _), value in zip(self.terms, self.values, strict=True)}
        return {**named, "slope": named.get("slope", 0.0)} | ({"break": self.basis.knot} if self.basis.knot else {})

    def at(self, t: Floats) -> Floats:
        total = self.values[0] + self.basis.columns(t) @ self.values[1:]
        return np.exp(total) if self.logged else total

    def gradient(self, t: Floats) -> Floats:
        columns = np.column_stack([np.ones(len(t)), self.basis.columns(t)])
        return columns * self.at(t)[:, None] if self.logged else columns

    def scaled(self, factor: float) -> BasisCurve:
        if self.logged:
            return replace(self, values=np.append(self.values[0] + math.log(factor), self.values[1:]))
        return replace(self, values=self.values * factor)

    @property
    def equation(self) -> Text:
        terms = [
            _signed(value, f"·{symbol}") for value, symbol in zip(self.values[1:], self.basis.symbols, strict=True)
        ]
        total = join([number(self.values[0]), *terms])
        return join(["exp(", total, ")"], "") if self.logged else total


@dataclass(frozen=True, eq=False)
class GrowthCurve:
    """Gompertz, exp(α·βᵗ + λ), or logistic, 1/(α·βᵗ − λ)."""

    kind: str
    values: Floats  # α, β, λ
    logged = False

    @property
    def terms(self) -> list[tuple[str, str]]:
        return [("alpha", "α"), ("beta", "β"), ("lambda", "λ")]

    @property
    def parameters(self) -> Mapping[str, float]:
        return {name: float(value) for (name, _), value in zip(self.terms, self.values, strict=True)}

    def at(self, t: Floats) -> Floats:
        alpha, beta, shift = self.values
        if self.kind == "gompertz":
            return np.exp(alpha * beta**t + shift)
        denominator = alpha * beta**t - shift
        # Past its pole the curve means nothing: infinity lets the caller refuse it.
        return np.divide(1, denominator, out=np.full(len(t), np.inf), where=denominator > 0)

    def gradient(self, t: Floats) -> Floats:
        alpha, beta, _ = self.values
        inner = np.column_stack([beta**t, alpha * t * beta ** (t - 1), np.ones(len(t))])
        level = self.at(t)[:, None]
        return inner * level if self.kind == "gompertz" else inner * [-1, -1, 1] * level**2

    def scaled(self, factor: float) -> GrowthCurve:
        alpha, beta, shift = self.values
        values = (
            [alpha, beta, shift + math.log(factor)] if self.kind == "gompertz" else self.values / [factor, 1, factor]
        )
        return replace(self, values=np.array(values))

    @property
    def equation(self) -> Text:
        alpha, beta, shift = self.values
        opening, constant = ("exp(", shift) if self.kind == "gompertz" else ("1 / (", -shift)
        return join([opening, number(alpha), "·", number(beta), "^t ", _signed(constant, ")")], "")


Curve = BasisCurve | GrowthCurve


def _signed(value: float, suffix: str) -> Text:
    return join(["− " if value < 0 else "+ ", number(abs(value)), suffix], "")


def season_terms(period: int) -> list[tuple[str, str]]:
    return [(f"season_{season}", season_label(season)) for season in range(1, period + 1)]


@cache
def season_label(season: int) -> Text:
    return Text("Season {season}", season=season)
