"""Spreadsheet expressions over named quantities, and their values."""

from __future__ import annotations

import math
import operator
import statistics
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

Answer = float | str
Numbers = Sequence[float]
_NOISE = 1e-13  # spreadsheets, too, round to 0 a difference this small beside its terms


class Undefined(ArithmeticError):
    """A value rests on one that does not exist, such as a moving average at the end of the series."""


class Expr:
    def __add__(self, other: Expr | float) -> Expr:
        return _operation("+", self, other)

    def __radd__(self, other: float) -> Expr:
        return _operation("+", other, self)

    def __sub__(self, other: Expr | float) -> Expr:
        return _operation("-", self, other)

    def __rsub__(self, other: float) -> Expr:
        return _operation("-", other, self)

    def __mul__(self, other: Expr | float) -> Expr:
        return _operation("*", self, other)

    def __rmul__(self, other: float) -> Expr:
        return _operation("*", other, self)

    def __truediv__(self, other: Expr | float) -> Expr:
        return _operation("/", self, other)

    def __rtruediv__(self, other: float) -> Expr:
        return _operation("/", other, self)

    def __pow__(self, other: float) -> Expr:
        return _operation("^", self, other)

    def __gt__(self, other: Expr | float) -> Expr:
        return _operation(">", self, other)


@dataclass(frozen=True)
class Ref(Expr):
    """One value of a quantity: `index` counts its dates, seasons or years from 0."""

    name: str
    index: int = 0


@dataclass(frozen=True)
class Const(Expr):
    value: Answer


@dataclass(frozen=True)
class Call(Expr):
    """A worksheet function or an operator."""

    function: str
    arguments: tuple[Expr, ...]


@dataclass(frozen=True)
class Vector(Expr):
    """What a function takes as a range. With several `columns`, the items run row by row."""

    items: tuple[Expr, ...]
    columns: int = 1


def call(function: str, *arguments: Expr | Answer) -> Call:
    return Call(function, tuple(item if isinstance(item, Expr) else Const(item) for item in arguments))


def _operation(sign: str, left: Expr | float, right: Expr | float) -> Expr:
    if sign in "+-" and isinstance(right, int | float) and right < 0:
        return call("+" if sign == "-" else "-", left, -right)
    return call(sign, left, right)


def references(expr: Expr) -> Iterator[Ref]:
    if isinstance(expr, Ref):
        yield expr
    elif isinstance(expr, Call | Vector):
        for part in expr.arguments if isinstance(expr, Call) else expr.items:
            yield from references(part)


def evaluate(expr: Expr, lookup: Callable[[Ref], Answer | None]) -> Answer | None:
    """None where a spreadsheet would show an error, or an input is missing."""
    try:
        value: Answer = _value(expr, lookup)
    except (ArithmeticError, ValueError, TypeError):
        return None
    return value if isinstance(value, str) else float(value) if math.isfinite(value) else None


def _value(expr: Expr, lookup: Callable[[Ref], Answer | None]) -> Any:
    if isinstance(expr, Ref):
        if (found := lookup(expr)) is None:
            raise Undefined
        return found
    if isinstance(expr, Call):
        return _FUNCTIONS[expr.function](*(_value(argument, lookup) for argument in expr.arguments))
    if isinstance(expr, Vector):
        if not expr.items:
            raise Undefined
        return [_value(item, lookup) for item in expr.items]
    assert isinstance(expr, Const)
    return expr.value


def _sum(terms: Numbers) -> float:
    total = math.fsum(terms)
    return 0.0 if abs(total) < _NOISE * max(map(abs, terms)) else total


def _mean(values: Numbers) -> float:
    return _sum(values) / len(values)


def _covariance(first: Numbers, second: Numbers) -> float:
    one, other = _mean(first), _mean(second)
    return _mean([(a - one) * (b - other) for a, b in zip(first, second, strict=True)])


def _least_squares(y: Numbers, flat: Numbers) -> list[float]:
    """As LINEST orders them: the last column's coefficient first, the constant last."""
    import numpy as np

    design = np.column_stack([np.reshape(flat, (len(y), -1))[:, ::-1], np.ones(len(y))])
    solution, _, rank, _ = np.linalg.lstsq(design, np.array(y), rcond=1e-12)
    if rank < design.shape[1]:
        raise Undefined
    return list(solution.tolist())


def _critical_t(risk: float, freedom: float) -> float:
    from scipy import special

    return float(special.stdtrit(freedom, 1 - risk / 2))


_FUNCTIONS: Mapping[str, Callable[..., Any]] = {
    "+": lambda a, b: _sum((a, b)),
    "-": lambda a, b: _sum((a, -b)),
    "*": operator.mul,
    "/": operator.truediv,
    "^": math.pow,
    ">": operator.gt,
    "ABS": abs,
    "ATAN": math.atan,
    "ATAN2": lambda x, y: math.atan2(y, x),
    "AVERAGE": _mean,
    "COS": math.cos,
    "COVAR": _covariance,
    "EXP": math.exp,
    "FINV": lambda risk, _one, freedom: _critical_t(risk, freedom) ** 2,
    "IF": lambda test, yes, no: yes if test else no,
    "INDEX": lambda values, _row, column: values[column - 1],
    "LINEST": _least_squares,
    "LN": math.log,
    "MAX": max,
    "MEDIAN": statistics.median,
    "MIN": min,
    "PI": lambda: math.pi,
    "SIN": math.sin,
    "SLOPE": lambda y, x: _covariance(x, y) / _covariance(x, x),
    "SQRT": math.sqrt,
    "STDEV": statistics.stdev,
    "STDEVP": statistics.pstdev,
    "SUM": _sum,
    "SUMPRODUCT": lambda first, second: _sum([a * b for a, b in zip(first, second, strict=True)]),
    "TINV": _critical_t,
    "VARP": statistics.pvariance,
}
