"""Simple exponential smoothing: level = α·x + (1 − α)·previous level, from the first value (Brown, 1959)."""

import numpy as np

from xl_deseason.core.messages import Text
from xl_deseason.core.options.fitting import FitOptions
from xl_deseason.methods.declaration import Method
from xl_deseason.methods.result import Fit
from xl_deseason.methods.sample import Sample
from xl_deseason.methods.solvers.smoothing import State, given_state, smoothed


def fit(sample: Sample, options: FitOptions) -> Fit:
    if options.initial:
        return smoothed(sample, options, ("alpha",), given_state(sample, options, 1))
    return smoothed(sample, options, ("alpha",), State(float(sample.values[0]), 0.0, np.zeros(sample.period)), 1)


METHOD = Method(
    Text("Simple exponential smoothing"),
    fit,
    aliases=("lissage simple", "lissage exponentiel simple", "simple exponential smoothing"),
    takes=("alpha", "criterion", "initial"),
    models=("additive",),
    seasons="none",
    is_adaptive=True,
)
