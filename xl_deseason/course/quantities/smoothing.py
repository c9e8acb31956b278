"""Simple, Holt and Holt-Winters smoothing. Holt-Winters starts from given values, the others from the first data."""

from __future__ import annotations

from typing import TYPE_CHECKING

from xl_deseason.core.messages import Text
from xl_deseason.course.expressions import Expr, Ref
from xl_deseason.course.quantities.registry import quantity, supplied

if TYPE_CHECKING:
    from xl_deseason.course.solution import Solution

supplied("alpha", "single", "α")
supplied("beta", "single", "β")
supplied("season_weight", "single", "γ")
supplied("start_level", "single", Text("Starting level"))
supplied("start_growth", "single", Text("Starting slope"))
supplied("start_index", "season", Text("Starting coefficient"))


def _blend(constant: str, new: Expr, old: Expr) -> Expr:
    return Ref(constant) * new + (1 - Ref(constant)) * old


def _before(name: str, date: int) -> Expr:
    return Ref(name, date - 1) if date else Ref(f"start_{name}")


def _last_index(s: Solution, date: int) -> Expr:
    """The latest coefficient of this date's season."""
    latest = date - s.problem.period * (1 + max(0, date - s.problem.length) // s.problem.period)
    return Ref("index", latest) if latest >= 0 else Ref("start_index", s.problem.season(date))


@quantity("level", "date", Text("Level"))
def _level(s: Solution, date: int) -> Expr | None:
    y, method = Ref("y", date), s.problem.method
    if date < 0:
        return None
    if method == "holt-winters":
        expected = _before("level", date) + _before("growth", date)
        return _blend("alpha", s.problem.remove(y, _last_index(s, date)), expected)
    if date == 0:
        return y
    previous = Ref("level", date - 1)
    return _blend("alpha", y, previous if method == "ses" else previous + Ref("growth", date - 1))


@quantity("growth", "date", Text("Smoothed slope"))
def _growth(s: Solution, date: int) -> Expr | None:
    if date < 0 or s.problem.method == "ses":
        return None
    if date == 0 and s.problem.method == "holt":
        return Ref("y", 1) - Ref("y", 0)
    return _blend("beta", Ref("level", date) - _before("level", date), _before("growth", date))


@quantity("index", "date", Text("Smoothed coefficient"))
def _index(s: Solution, date: int) -> Expr:
    return _blend("season_weight", s.problem.remove(Ref("y", date), Ref("level", date)), _last_index(s, date))


@quantity("ahead", "date", Text("Forecast"))
def _ahead(s: Solution, date: int) -> Expr | None:
    problem = s.problem
    known = min(date, problem.length)  # how many values the forecast has seen
    if problem.method == "ses":
        return Ref("level", known - 1)
    if problem.method == "holt" and date < 2:
        return None  # the starting slope makes it exact
    growth = _before("growth", known)
    line = _before("level", known) + (growth if date == known else (date - known + 1) * growth)
    return line if problem.method == "holt" else problem.combine(line, _last_index(s, date))
