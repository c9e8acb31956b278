"""Regression, moving averages, lags and correlations in Python. Inputs are those that `fit` takes."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from xl_deseason.api.inputs import as_floats, shape
from xl_deseason.api.one_series import Result, fit
from xl_deseason.core.arrays import Floats
from xl_deseason.core.options.fitting import whole_number
from xl_deseason.diagnostics import autocorrelation
from xl_deseason.methods.solvers import filters


def regress(y: Any, x: Any, weights: Any = None) -> Result:
    """Least squares of `y` on one or several variables, with a constant and no trend.

    `x` is a list, a table with one variable a column, a dict or a DataFrame. Use `predict` on the result.
    """
    return fit(y, period=1, trend="none", regressors=x, weights=weights)


def centered_ma(values: Any, order: int) -> Any:
    """The centred moving average; an even order has half weights at both ends."""
    return _filtered(values, lambda series: filters.centered_moving_average(series, order))


def weighted_ma(values: Any, weights: Any, centered: bool = True) -> Any:
    """Weights run from oldest to newest and are scaled to sum to 1. Uncentred, the window ends at each value."""
    factors = as_floats(weights, "weights").ravel()
    return _filtered(values, lambda series: filters.weighted_moving_average(series, factors, centered))


def lag(values: Any, steps: int = 1) -> Any:
    """The value `steps` earlier; later if `steps` is negative."""
    return _filtered(values, lambda series: filters.lag(series, steps))


def difference(values: Any, lag: int = 1, order: int = 1) -> Any:
    """x(t) − x(t − lag), taken `order` times."""
    return _filtered(values, lambda series: filters.difference(series, lag, order))


def acf(values: Any, lags: int | None = None) -> Floats:
    """The autocorrelations at lags 1 to `lags`."""
    shaped = shape(values, None)
    usual = autocorrelation.default_lags(int(np.isfinite(shaped.values).sum()), shaped.period or 1)
    return autocorrelation.acf(shaped.values, usual if lags is None else whole_number("lags", lags, 1, 10_000))


def pacf(values: Any, lags: int | None = None) -> Floats:
    """The partial autocorrelations at lags 1 to `lags`."""
    return autocorrelation.pacf(acf(values, lags))


def detect_period(values: Any) -> int:
    """The number of seasons that the values themselves show; 1 if they show none."""
    from xl_deseason.methods.solvers import period

    return period.detect_period(shape(values, None).values).period


def _filtered(values: Any, transform: Callable[[Floats], Floats]) -> Any:
    shaped = shape(values, None, trim=False)
    return shaped.restore(transform(shaped.values))
