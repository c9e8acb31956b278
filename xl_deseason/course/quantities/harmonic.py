"""y = a·t + b + c·sin(αt + β), with α = 2π / period."""

from __future__ import annotations

from typing import TYPE_CHECKING

from xl_deseason.core.messages import Text
from xl_deseason.course.expressions import Expr, Ref, Vector, call
from xl_deseason.course.quantities.registry import quantity

if TYPE_CHECKING:
    from xl_deseason.course.solution import Solution

_TERMS = ("t", "cos", "sin")


def estimate(s: Solution, term: str) -> Expr:
    design = Vector(tuple(Ref(name, date) for date in s.observed for name in _TERMS), len(_TERMS))
    return call("INDEX", call("LINEST", s.vector("y"), design), 1, (*_TERMS[::-1], "constant").index(term) + 1)


quantity("pulsation", "single", Text("Angular frequency α"))(lambda s, _: 2 * call("PI") / s.problem.period)
quantity("cos", "date", Text("cos αt"))(lambda _s, date: call("COS", Ref("pulsation") * Ref("t", date)))
quantity("sin", "date", Text("sin αt"))(lambda _s, date: call("SIN", Ref("pulsation") * Ref("t", date)))
quantity("c1", "single", "c₁")(lambda s, _: estimate(s, "cos"))
quantity("c2", "single", "c₂")(lambda s, _: estimate(s, "sin"))
quantity("amplitude", "single", Text("Amplitude c"))(lambda _s, _: call("SQRT", Ref("c1") ** 2 + Ref("c2") ** 2))
quantity("phase", "single", Text("Phase β"))(lambda _s, _: call("ATAN2", Ref("c2"), Ref("c1")))
