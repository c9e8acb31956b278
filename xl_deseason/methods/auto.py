"""The auto method: a combination of forecasters around a structural model whose seasons may evolve."""

from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from xl_deseason.core.arrays import Floats
from xl_deseason.core.errors import DataError
from xl_deseason.core.messages import Text
from xl_deseason.core.notices import Notice
from xl_deseason.core.options.fitting import FitOptions
from xl_deseason.methods.automatic import wording
from xl_deseason.methods.automatic.combination import ExactPath, combine_forecasters
from xl_deseason.methods.automatic.steady import Steady
from xl_deseason.methods.automatic.structural import history
from xl_deseason.methods.automatic.threads import one_thread
from xl_deseason.methods.cycles.closed import open_times, when_open
from xl_deseason.methods.cycles.together import with_cycles
from xl_deseason.methods.declaration import Method
from xl_deseason.methods.effects.pre_adjustment import pre_adjust
from xl_deseason.methods.result import Fit, Forecaster, combine, is_rounding_noise, remove
from xl_deseason.methods.sample import Sample
from xl_deseason.methods.solvers.adjustment import error_statistics, latest_coefficients
from xl_deseason.methods.solvers.filters import centered_moving_average
from xl_deseason.methods.solvers.model_choice import choose_model

LONGEST_PERIOD = 1000  # two cycles must fit in the structural model's window


@dataclass(frozen=True, eq=False)
class _Paths:
    """A fit in the data's unit, before it is expressed in a model."""

    trend: Floats
    with_seasons: Floats
    fitted: Floats
    forecaster: Forecaster
    notes: tuple[Notice, ...]
    parameters: dict[str, float] = field(default_factory=dict)


@one_thread()
def fit(sample: Sample, options: FitOptions) -> Fit:
    _check(sample, options)
    choice = choose_model(sample) if options.model == "auto" else None
    if options.model != "multiplicative" and (cycle := open_times(sample)) is not None:
        found = when_open(sample, cycle, partial(_with_effects, options=replace(options, model="additive")))
        return replace(found, model_choice=choice if choice and choice.model == "additive" else None)
    options = replace(options, model=choice.model) if choice else options
    return replace(_with_effects(sample, options), model_choice=choice)


def _with_effects(sample: Sample, options: FitOptions) -> Fit:
    cycles = partial(with_cycles, options=options, fit=partial(_decomposed, options=options))
    return pre_adjust(sample, options, searches=True).around(cycles)


def _decomposed(sample: Sample, options: FitOptions) -> Fit:
    multiplies = options.model == "multiplicative"
    steady = Steady.of(sample.values, sample.period)
    paths = _exact(sample, steady or Steady.of(sample.values, 1)) or _combined(sample, steady)
    trend, seasonal = _express(sample, paths, multiplies)
    change = np.abs(seasonal[sample.period :] - seasonal[: -sample.period]).max(initial=0)
    return Fit(
        sample,
        options,
        coefficients=latest_coefficients(sample, seasonal, multiplies),
        trend=trend,
        seasonal=seasonal,
        fitted=paths.fitted,
        forecaster=paths.forecaster,
        statistics=error_statistics(sample.values, paths.fitted),
        parameters=paths.parameters,
        evolving=not is_rounding_noise(float(change), seasonal if multiplies else sample.values),
        notes=paths.notes,
        warnings=(wording.TOO_SHORT,) if sample.period > 1 and len(sample) <= sample.period else (),
    )


def _check(sample: Sample, options: FitOptions) -> None:
    if options.model == "multiplicative":
        sample.require_positive(
            Text("The multiplicative model"), Text("Use the additive model: the auto method's forecasts are the same.")
        )
    if sample.period > LONGEST_PERIOD:
        raise DataError(
            Text(
                "The auto method takes periods up to {longest_period}, not {period}. Use theta or harmonic.",
                longest_period=LONGEST_PERIOD,
                period=sample.period,
            )
        )


def _exact(sample: Sample, steady: Steady | None) -> _Paths | None:
    """A series without noise leaves nothing to weigh: its own rule continues it."""
    if not steady or not steady.exact:
        return None
    times, form, unit = np.arange(len(sample)), steady.exact, steady.unit
    fitted = form.at(times) * unit
    return _Paths(form.trend(times) * unit, fitted, fitted, ExactPath(form, unit, len(sample)), (wording.EXACT,))


def _combined(sample: Sample, steady: Steady | None) -> _Paths:
    model = combine_forecasters(sample.values, sample.period, steady)
    trend, seasons, fitted = history(model.scale.apply(sample.values), model.tamed)
    parameters = {f"weight_{name}": weight for name, weight in model.weights.items()} | {
        "power": model.scale.power,
        "theta_alpha": model.theta.alpha,
        "damped_alpha": model.damped.alpha,
    }
    if model.seasonal_evidence is not None:
        parameters["seasonal_evidence"] = model.seasonal_evidence
    undo = model.scale.undo
    return _Paths(undo(trend), undo(trend + seasons), undo(fitted), model, wording.describe(model), parameters)


def _express(sample: Sample, paths: _Paths, multiplies: bool) -> tuple[Floats, Floats]:
    """The trend and the seasonal terms or factors, which are centred over every year."""
    trend, with_seasons = paths.trend, paths.with_seasons
    if multiplies:
        # A model fitted to the plain values can dip to zero, where ratios have no meaning.
        trend, with_seasons = (np.maximum(path, np.nanmin(sample.values) / 10) for path in (trend, with_seasons))
    seasonal = remove(with_seasons, trend, multiplies)
    if len(sample) <= sample.period:
        return trend, seasonal
    half = sample.period // 2
    centre = np.pad(centered_moving_average(seasonal, sample.period)[half : len(sample) - half], half, "edge")
    return combine(trend, centre, multiplies), remove(seasonal, centre, multiplies)


METHOD = Method(
    Text("Automatic combination"),
    fit,
    aliases=("automatic", "automatique"),
    auto_model="own",
    takes=("regressors", "calendar", "outliers"),
    is_adaptive=True,
)
