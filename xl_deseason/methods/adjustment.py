"""What the adaptive methods share: seasons put in the user's model, and the measures of a fit."""

from __future__ import annotations

import numpy as np

from xl_deseason.methods.regression import goodness_of_fit
from xl_deseason.methods.result import normalized
from xl_deseason.methods.sample import Floats, Sample


def latest_coefficients(sample: Sample, seasonal: Floats, multiplies: bool) -> Floats:
    """The last `period` values of `seasonal`, season 1 first, normalised."""
    coefficients = np.full(sample.period, float(multiplies))
    coefficients[sample.seasons[-sample.period :]] = seasonal[-sample.period :]
    return normalized(coefficients, multiplies)


def error_statistics(values: Floats, fitted: Floats) -> dict[str, float]:
    rows = ~np.isnan(values - fitted)
    misses = (values - fitted)[rows]
    return {
        "n": len(misses),
        "r2": goodness_of_fit(values[rows], fitted[rows], 1)["r2"],
        "mse": float((misses**2).mean()),
        "mae": float(np.abs(misses).mean()),
    }
