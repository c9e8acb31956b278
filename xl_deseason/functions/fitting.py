"""From a call's arguments to a fit."""

from __future__ import annotations

from dataclasses import dataclass, replace
from datetime import date
from typing import Any

import numpy as np

from xl_deseason.analysis.settings import Settings
from xl_deseason.analysis.stretches import between
from xl_deseason.api.one_series import make_options
from xl_deseason.core.arrays import Floats
from xl_deseason.core.errors import DataError, OptionError
from xl_deseason.core.messages import Text
from xl_deseason.core.options.fitting import MAX_PERIOD, Options, choose, whole_number
from xl_deseason.core.series import Series
from xl_deseason.functions.cells import Rows, number_in, numbers_of
from xl_deseason.functions.declaration import Call
from xl_deseason.functions.doubts import cell_of
from xl_deseason.functions.options_text import METHOD
from xl_deseason.functions.ranges import Data, only_variable, paired, read_data
from xl_deseason.methods import Fit, Sample, fit_sample
from xl_deseason.methods.effects.variables import with_companions
from xl_deseason.methods.sample import BadValue


@dataclass(frozen=True, eq=False)
class Fitted:
    data: Data
    fit: Fit
    start: int  # how many of the series' first values the fit leaves out
    warnings: tuple[str, ...]

    def shaped(self, values: Floats) -> Rows:
        return self.data.shaped(values, self.start)


def given_period(call: Call) -> int | None:
    return whole_number("period", call.values["period"], 1, MAX_PERIOD) if "period" in call.values else None


def fit_call(call: Call, future: bool = False, any_cycle: bool = False) -> Fitted:
    """With `future`, x may run past the series. With `any_cycle`, the periodogram replaces the search for a period."""
    options, period = _options(call)
    rows = call.ranges["data"]
    if (any_cycle or options.cycles) and period is None and 1 in (len(rows), len(rows[0])):
        period = 1
    data = read_data(call, period)
    sample, start, warnings = _sample(call, data, future)
    try:
        fit = fit_sample(sample, options)
    except BadValue as error:
        error.where = cell_of(data.series, start + error.index)
        raise
    return Fitted(data, fit, start, data.series.warnings + warnings + fit.warnings)


def _options(call: Call) -> tuple[Options, int | None]:
    values = call.values
    method = choose("method", values.get("method", "buys-ballot"))
    chosen: dict[str, Any] = {name: value for name, value in call.settings.items() if name in METHOD}
    chosen |= {name: values[name] for name in ("trend", "harmonics") if name in values}
    model = choose("model", values["model"]) if "model" in values else None
    if method != "harmonic":
        return make_options(method, model, chosen), given_period(call)
    lengths = _cycle_lengths(call)
    if len(lengths) == 1 and lengths[0] >= 2 and lengths[0].is_integer() and "times" not in call.ranges:
        return make_options(method, model, chosen), whole_number("period", lengths[0], 1, MAX_PERIOD)
    return make_options(method, model, chosen | {"cycles": (*lengths, *chosen.get("cycles", ()))}), None


def _cycle_lengths(call: Call) -> list[float]:
    """The harmonic method takes a period of any length, and HARMONIC_FIT a range of them."""
    if "period" in call.ranges:
        lengths = numbers_of(call.ranges["period"], "period")
        return lengths[~np.isnan(lengths)].tolist()
    if "period" not in call.values:
        return []
    return [number_in(str(call.values["period"])) or float(given_period(call) or 1)]


def _sample(call: Call, data: Data, future: bool) -> tuple[Sample, int, tuple[str, ...]]:
    series, settings = data.series, call.settings
    season = whole_number("start_season", settings.get("start_season", series.start_season), 1, series.period)
    series = replace(series, start_season=season, start_year=settings.get("start_year", series.start_year))
    sample = Sample(series.values, series.period, season, series.start_year, series.opening_season)
    if "times" in call.ranges:
        sample = replace(sample, times=_times(call, data))
    if "x" in call.ranges:
        sample = replace(sample, regressors=paired(call, "x", data, future).regressors)
    if "weights" in call.ranges:
        sample = replace(sample, weights=only_variable(paired(call, "weights", data, future), "weights"))
    start = 0
    if "from" in settings or "to" in settings:
        kept = _stretch(series, Settings.of({"start": settings.get("from"), "end": settings.get("to")}))
        sample, start = sample.part(kept), kept.start
    if not sample.regressors and sample.weights is None:
        return sample, start, ()
    joined, kept, warnings = with_companions(sample, sample.regressors, sample.weights)
    if future and kept.stop < len(sample):
        raise DataError(_STOPS_EARLY, cell_of(series, start + kept.stop))
    return joined, start + kept.start, warnings


def _times(call: Call, data: Data) -> Floats:
    count = len(data.series.values)
    times = only_variable(paired(call, "times", data), "times")[:count]
    if np.isnan(times).any() or np.ptp(times) == 0:
        raise DataError(
            Text(
                "times must give a number for every value of data, and not the same for all.",
                fr="times doit donner un nombre pour chaque valeur de data, et pas le même pour toutes.",
            )
        )
    return times


def _stretch(series: Series, bounds: Settings) -> slice:
    if series.start_year is None and not any(isinstance(label, date) for label in series.time_labels):
        raise OptionError(
            Text(
                "from and to need the years. Select the table with its headings, or add start_year=1963.",
                fr="from et to demandent les années. "
                "Sélectionnez le tableau avec ses en-têtes, ou ajoutez start_year=1963.",
            )
        )
    whole, kept = series.source, between(series, bounds.start, bounds.end).source
    first = int(np.argmax((whole.rows == kept.rows[0]) & (whole.columns == kept.columns[0])))
    return slice(first, first + len(kept.rows))


_STOPS_EARLY = Text(
    "x or weights has no value from here on, so forecasts cannot start after the last observation. Complete it.",
    fr="x ou weights n’a plus de valeur à partir d’ici : les prévisions ne peuvent pas suivre la dernière "
    "observation. Complétez cette plage.",
)
