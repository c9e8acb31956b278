"""STL, from statsmodels: seasons and trend by local regression."""

from dataclasses import replace

import numpy as np

from xl_deseason.core.messages import Text
from xl_deseason.core.notices import note
from xl_deseason.core.options.fitting import FitOptions
from xl_deseason.methods import auto
from xl_deseason.methods.declaration import Method
from xl_deseason.methods.result import Fit
from xl_deseason.methods.sample import Sample
from xl_deseason.methods.solvers.adjustment import engine_input, evolving_fit, missing_engine

_FORECASTS = note(
    "method-used", Text("STL does not forecast: the forecasts and their intervals are those of the auto method.")
)


def fit(sample: Sample, options: FitOptions) -> Fit:
    try:
        from statsmodels.tsa.seasonal import STL
    except ImportError as error:
        raise missing_engine("stl", "statsmodels") from error
    values, multiplies = engine_input(sample, options, years=3), options.model != "additive"
    parts = STL(np.log(values) if multiplies else values, period=sample.period, robust=True).fit()
    trend, seasonal = np.asarray(parts.trend), np.asarray(parts.seasonal)
    if multiplies:
        area = np.exp(seasonal[-(len(seasonal) // sample.period * sample.period) :]).mean()
        trend, seasonal = np.exp(trend) * area, np.exp(seasonal) / area
    forecaster = auto.fit(sample, replace(options, method="auto")).forecaster
    return evolving_fit(sample, options, trend, seasonal, forecaster, _FORECASTS)


METHOD = Method(Text("STL decomposition"), fit, is_adaptive=True)
