"""The Shapiro-Wilk test, by Royston's 1995 approximations. Importing scipy.stats would double a conversion's time."""

import math

import numpy as np
from numpy.polynomial.polynomial import polyval
from scipy import special

from xl_deseason.core.arrays import Floats
from xl_deseason.core.messages import Text
from xl_deseason.diagnostics.outcome import Outcome

_LARGEST_SAMPLE = 5000  # the approximations' range
_END_CORRECTIONS = (
    (0, 0.221157, -0.147981, -2.07119, 4.434685, -2.706056),
    (0, 0.042981, -0.293762, -1.752461, 5.682633, -3.582633),
)


def shapiro_wilk(values: Floats) -> Outcome | None:
    count = len(values)
    if not 4 <= count <= _LARGEST_SAMPLE:
        return None
    ordered = np.sort(values) - values.mean()
    w = min(float((_weights(count) @ ordered) ** 2 / (ordered @ ordered)), 1 - 1e-16)
    return Outcome(
        "shapiro_wilk",
        Text("Shapiro-Wilk: normality"),
        w,
        _p_value(w, count),
        Text("Residuals are not normal"),
        Text("Normality is plausible"),
    )


def _weights(count: int) -> Floats:
    scores = special.ndtri((np.arange(1, count + 1) - 0.375) / (count + 0.25))
    ends = 2 if count > 5 else 1
    corrections = [polyval(count**-0.5, terms) for terms in _END_CORRECTIONS[:ends]]
    outer = scores[::-1][:ends] / np.linalg.norm(scores) + corrections
    inner = scores[ends:-ends]
    return np.concatenate([-outer, inner * math.sqrt((1 - 2 * outer @ outer) / (inner @ inner)), outer[::-1]])


def _p_value(w: float, count: int) -> float:
    y = math.log1p(-w)
    if count <= 11:
        bound = -2.273 + 0.459 * count
        if y >= bound:
            return 0.0
        y = -math.log(bound - y)
        mean = polyval(count, (0.544, -0.39978, 0.025054, -6.714e-4))
        log_sd = polyval(count, (1.3822, -0.77857, 0.062767, -0.0020322))
    else:
        mean = polyval(math.log(count), (-1.5861, -0.31082, -0.083751, 0.0038915))
        log_sd = polyval(math.log(count), (-0.4803, -0.082676, 0.0030302))
    return float(special.ndtr((mean - y) / math.exp(log_sd)))
