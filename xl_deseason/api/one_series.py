"""`fit`: one series in Python."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from xl_deseason.api.inputs import Shaped, as_floats, is_pandas, shape
from xl_deseason.core.arrays import Floats
from xl_deseason.core.errors import OptionError
from xl_deseason.core.messages import Language, Text
from xl_deseason.core.options.fitting import MAX_PERIOD, Options, choose, confidence_level, refuse_unknown, whole_number
from xl_deseason.methods import Fit, Forecast, Regressor, Sample, fit_sample
from xl_deseason.methods.effects.variables import checked_times, with_companions
from xl_deseason.methods.solvers.linear_model import LinearModel, with_future
from xl_deseason.methods.solvers.regression import Estimate

if TYPE_CHECKING:
    from xl_deseason.diagnostics import Diagnosis


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """A fitted series. Its series come back in the form of the input: same shape, same pandas index."""

    _fit: Fit
    _input: Shaped

    @property
    def method(self) -> str:
        return self._fit.options.method

    @property
    def model(self) -> str:
        return self._fit.options.model

    @property
    def period(self) -> int:
        return self._fit.sample.period

    @property
    def coefficients(self) -> Any:
        """One a season, the year's first season first, wherever the series starts."""
        if not is_pandas(self._input.original):
            return self._fit.coefficients
        import pandas as pd

        return pd.Series(self._fit.coefficients, pd.RangeIndex(1, self.period + 1, name="season"), name="coefficient")

    @property
    def trend(self) -> Any:
        return self._input.restore(self._fit.trend)

    @property
    def seasonal(self) -> Any:
        """The coefficient applied to each value."""
        return self._input.restore(self._fit.seasonal)

    @property
    def cvs(self) -> Any:
        return self._input.restore(self._fit.cvs)

    @property
    def cvs_cjo(self) -> Any:
        """The series adjusted for seasons and calendar; None without calendar effects."""
        return None if self._fit.cvs_cjo is None else self._input.restore(self._fit.cvs_cjo)

    @property
    def fitted(self) -> Any:
        return self._input.restore(self._fit.fitted)

    @property
    def residuals(self) -> Any:
        """Observed less fitted, in the data's unit."""
        return self._input.restore(self._fit.residuals)

    @property
    def effects(self) -> dict[str, Any]:
        """The term, or factor, of each other variable, calendar effect and outlier."""
        return {name: self._input.restore(effect) for name, effect in self._fit.effects.items()}

    @property
    def equation(self) -> str | None:
        return str(self._fit.curve.equation) if self._fit.curve else None

    @property
    def parameters(self) -> dict[str, float]:
        """The trend's (intercept, slope…) and the method's own (alpha, amplitude…)."""
        return {**(self._fit.curve.parameters if self._fit.curve else {}), **self._fit.parameters}

    @property
    def estimates(self) -> dict[str, Estimate]:
        """The t table by name; each row has value, standard_error, t, p_value and interval()."""
        return {estimate.name: estimate for estimate in self._fit.estimates}

    @property
    def statistics(self) -> dict[str, float]:
        return dict(self._fit.statistics)

    @property
    def steps(self) -> dict[str, Floats]:
        """The method's intermediate results, such as the raw coefficients."""
        return dict(self._fit.steps)

    @property
    def notes(self) -> tuple[str, ...]:
        return self._fit.notes

    @property
    def warnings(self) -> tuple[str, ...]:
        return self._input.warnings + self._fit.warnings

    def forecast(self, horizon: int | None = None, level: float = 0.95) -> Forecast:
        """The next `horizon` values (default: one period), with `mean`, `lower` and `upper`."""
        forecast = self._fit.forecast(horizon, level)
        if not is_pandas(self._input.original):
            return forecast
        import pandas as pd

        index = self._input.future_index(len(forecast.mean))
        columns: dict[str, Any] = {
            name: value for name, value in vars(forecast).items() if isinstance(value, np.ndarray)
        }
        return replace(forecast, **{name: pd.Series(values, index, name=name) for name, values in columns.items()})

    def predict(self, x: Any, level: float = 0.95) -> Forecast:
        """The next values for given values of the regressors: one row a prediction, or a dict or DataFrame by name."""
        model = self._fit.forecaster
        names = [regressor.name for regressor in self._fit.sample.regressors if regressor.kind == "column"]
        if not names or not isinstance(model, LinearModel):
            raise OptionError(
                Text(
                    "predict is for fits with regressors. Use forecast.",
                    fr="predict sert aux ajustements avec variables explicatives. Utilisez forecast.",
                )
            )
        named = _named(x) if hasattr(x, "keys") else {}
        rows = as_floats(np.transpose([named[name] for name in names]) if set(names) <= set(named) else x, "x")
        rows = rows.reshape(-1, 1) if len(names) == 1 and rows.ndim < 2 else np.atleast_2d(rows)
        return with_future(model, rows).predict(len(rows), confidence_level(level))

    def diagnostics(self) -> Diagnosis:
        """Every test of the Diagnostics sheet."""
        from xl_deseason.diagnostics import diagnose

        return diagnose(self._fit)

    def summary(self, lang: Language = "en") -> str:
        """The fit and its diagnostics as text, opening with a few plain sentences."""
        from xl_deseason.report.plain_text import summary

        return summary(self._fit, self.diagnostics(), self.warnings, lang)

    def __repr__(self) -> str:
        return f"<Result: {self.method}, {self.model}, period {self.period}, {self._fit.sample.count} values>"


def fit(
    values: Any,
    period: float | Sequence[float] | None = None,
    method: str = "buys-ballot",
    model: str | None = None,
    *,
    start_season: int | None = None,
    start_year: int | None = None,
    times: Any = None,
    regressors: Any = None,
    weights: Any = None,
    **options: Any,
) -> Result:
    """Fit a list, an array, a year × season table, a pandas object or a `Series` from `read`.

    `period` comes from the table or the index when omitted, else it is detected. The harmonic method also takes any
    positive real, or several. `model` is additive by default, or the method's own choice for auto and theta.
    `regressors` maps names to other variables (or is a DataFrame); values past the series' end serve forecasts.
    `options` are trend, average, normalize, alpha, beta, gamma, criterion, initial, harmonics, cycles, find_cycles,
    calendar, country and outliers.
    """
    method = choose("method", method)
    if method == "harmonic" and period is not None and (times is not None or np.ndim(period) or float(period) % 1):  # type: ignore[arg-type]
        options["cycles"], period = tuple(np.atleast_1d(period)), None
    settings = make_options(method, model, options)
    shaped = shape(
        values, None if period is None else whole_number("period", period, 1, MAX_PERIOD), start_season, start_year
    )
    sample, notes = _sample(shaped, detect=method != "harmonic")
    if start_season is not None:
        whole_number("start_season", start_season, 1, sample.period)
    if times is not None:
        sample = replace(sample, times=checked_times(shaped.align(times, "times")[: len(sample)]))
    if regressors is not None or weights is not None:
        variables = [Regressor(name, name, shaped.align(other, name)) for name, other in _named(regressors).items()]
        sample, kept, left_out = with_companions(
            sample, variables, None if weights is None else shaped.align(weights, "weights")
        )
        shaped = shaped.part(kept, left_out)
    result = fit_sample(sample, settings)
    return Result(replace(result, notes=notes + result.notes), shaped)


def make_options(method: str, model: str | None, options: Mapping[str, Any]) -> Options:
    refuse_unknown(options, [field.name for field in fields(Options)])
    return Options(
        method, model or ("auto" if choose("method", method) in ("auto", "theta") else "additive"), **options
    )


def _sample(shaped: Shaped, detect: bool) -> tuple[Sample, tuple[str, ...]]:
    period = shaped.period or 1
    notes: tuple[str, ...] = ()
    if shaped.period is None and detect:
        from xl_deseason.methods.solvers.period import detect_period

        found = detect_period(shaped.values)
        period, notes = found.period, (found.explanation,)
    season = (shaped.start_season - 1) % period + 1
    return Sample(shaped.values, period, season, shaped.start_year, shaped.opening_season), notes


def _named(regressors: Any) -> dict[str, Any]:
    if regressors is None:
        return {}
    if is_pandas(regressors) and regressors.ndim == 1:
        return {str(regressors.name or "x"): regressors}
    if hasattr(regressors, "items"):
        return {str(name): values for name, values in regressors.items()}
    if np.ndim(regressors) == 1:
        return {"x": regressors}
    return {f"x{number}": column for number, column in enumerate(np.transpose(regressors), 1)}
