"""A trend fitted on its own, to the raw or the adjusted series."""

from dataclasses import dataclass, replace

import numpy as np

from xl_deseason.core.arrays import Floats
from xl_deseason.core.messages import Text
from xl_deseason.core.options.fitting import FitOptions
from xl_deseason.methods.sample import Sample
from xl_deseason.methods.solvers.linear_model import Terms, solve
from xl_deseason.methods.solvers.nonlinear import solve_nonlinear
from xl_deseason.methods.solvers.regression import Estimate, Regression
from xl_deseason.methods.solvers.trends import GROWTH_CURVES, Basis, BasisCurve, Curve

_PURPOSE = Text("This trend")


@dataclass(frozen=True)
class Anchor:
    """A mean point that a Mayer or endpoints line goes through."""

    t: float
    value: float
    count: int


@dataclass(frozen=True, eq=False)
class TrendFit:
    curve: Curve
    regression: Regression | None = None
    estimates: tuple[Estimate, ...] = ()
    anchors: tuple[Anchor, ...] = ()

    def leverage(self, t: Floats) -> Floats:
        """The variance of the curve at `t`, in units of the noise's."""
        if self.regression is None:
            first, second = self.anchors
            share = (t - first.t) / (second.t - first.t)
            return (1 - share) ** 2 / first.count + share**2 / second.count
        if isinstance(self.curve, BasisCurve):
            return self.regression.leverage(self.curve.basis.columns(t), np.zeros(len(t), dtype=np.int64))
        return self.regression.leverage(self.curve.gradient(t), None)


def fit_trend(sample: Sample, options: FitOptions) -> TrendFit:
    """Seasons play no part. An exponential trend is a line through the logs, like a spreadsheet's trend line."""
    sample = replace(sample, period=1, start_season=1, opening_season=1)
    if options.trend in ("mayer", "endpoints"):
        return _through_two_points(sample, options.trend)
    if options.trend in GROWTH_CURVES:
        solved = solve_nonlinear(sample, replace(options, model="additive"))
        errors = solved.regression.standard_errors(np.eye(3))
        estimates = solved.regression.estimates(solved.curve.terms, solved.curve.values, errors)
        return TrendFit(solved.curve, solved.regression, estimates)
    logged = options.trend == "exponential"
    if logged:
        require_loggable(sample)
    scale = replace(options, model="multiplicative" if logged else "additive")
    model = solve(Terms(sample, Basis.of(options), by_season=False), scale, _PURPOSE)
    return TrendFit(model.curve, model.regression, model.estimates())


def require_loggable(sample: Sample) -> None:
    sample.require_positive(Text("An exponential trend"), Text("Choose another trend."))


def _through_two_points(sample: Sample, kind: str) -> TrendFit:
    sample.require(3, _PURPOSE)
    t, values = sample.t[sample.observed], sample.values[sample.observed]
    half = (len(t) + 1) // 2  # the first half takes the odd point
    parts = (slice(half), slice(half, None)) if kind == "mayer" else (slice(1), slice(-1, None))
    first, second = (Anchor(float(t[part].mean()), float(values[part].mean()), len(t[part])) for part in parts)
    slope = (second.value - first.value) / (second.t - first.t)
    return TrendFit(BasisCurve(Basis(), np.array([first.value - slope * first.t, slope])), anchors=(first, second))
