"""Find the seasonal period of values that carry no dates."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from xl_deseason.text import Text


@dataclass(frozen=True)
class PeriodDetection:
    period: int  # 1 when there is no seasonality
    p_value: float
    explanation: Text


def detect_period(values: ArrayLike) -> PeriodDetection:
    from scipy.special import fdtrc

    steps = np.diff(np.asarray(values, dtype=float))
    at = np.flatnonzero(~np.isnan(steps))
    steps = steps[at] - steps[at].mean() if len(at) else steps[at]
    best = (1.0, 1)
    for period in range(2, min(len(at) // 2, 60) + 1):
        between = (np.bincount(at % period, steps) ** 2 / np.maximum(np.bincount(at % period), 1)).sum()
        ratio = between / (period - 1) / max((steps @ steps - between) / (len(at) - period), 1e-12)
        best = min(best, (float(fdtrc(period - 1, len(at) - period, ratio)), period))
    if best[0] > 0.002:
        return PeriodDetection(1, best[0], Text("No seasonality was found.", "Aucune saisonnalité n’a été trouvée."))
    return PeriodDetection(best[1], best[0], Text(f"The period is {best[1]}.", f"La période est {best[1]}."))
