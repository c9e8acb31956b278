"""The methods: a sample in, a fit out. Each method is a module named after it, with a `fit` function."""

from xl_deseason.methods.dispatch import fit_sample
from xl_deseason.methods.result import Fit, Forecast
from xl_deseason.methods.sample import Regressor, Sample

__all__ = ["Fit", "Forecast", "Regressor", "Sample", "fit_sample"]
