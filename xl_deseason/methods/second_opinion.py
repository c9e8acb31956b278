"""The auto method on the same values as another fit, to check it against."""

from dataclasses import replace
from weakref import WeakKeyDictionary

from xl_deseason.core.errors import DeseasonError
from xl_deseason.core.options.fitting import FitOptions
from xl_deseason.methods.dispatch import fit_sample
from xl_deseason.methods.result import Fit

_known: WeakKeyDictionary[Fit, Fit | None] = WeakKeyDictionary()


def by_auto(fit: Fit) -> Fit | None:
    """None if auto does not apply, or is the method itself."""
    if fit not in _known:
        sample, options = fit.sample, fit.options
        columns = sample.variables
        rival = FitOptions("auto", "auto", calendar=options.calendar, country=options.country)
        try:
            applies = options.method != "auto" and sample.times is None
            _known[fit] = fit_sample(replace(sample, regressors=columns, weights=None), rival) if applies else None
        except DeseasonError:
            _known[fit] = None
    return _known[fit]
