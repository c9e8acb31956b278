"""Stretches of a series."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

import numpy as np
from numpy.typing import NDArray

from xl_deseason.core.arrays import Floats
from xl_deseason.core.clock import months_of
from xl_deseason.core.errors import DataError
from xl_deseason.core.messages import Text, join, mention
from xl_deseason.core.options.conversion import Moment
from xl_deseason.core.options.fitting import FirstDate
from xl_deseason.core.options.parsers import whole_number
from xl_deseason.core.series import Series


def starting(series: Series, first: FirstDate) -> Series:
    """The series with the date that the user gives to its first value, in place of any that it had."""
    season = whole_number("start_season", first.start_season, 1, series.period) if first.start_season else None
    return replace(
        series,
        start_season=season or (series.start_season - 1) % series.period + 1,
        start_year=series.start_year if first.start_year is None else first.start_year,
    )


def part(series: Series, kept: slice) -> Series:
    """Some consecutive values, with their labels and cells."""
    first, stop, source, period = kept.start, kept.stop, series.source, series.period
    if (first, stop) == (0, len(series.values)):
        return series
    years, season = divmod(series.start_season - 1 + first, period)
    lead = (series.start_season - series.opening_season) % period
    return replace(
        series,
        values=series.values[kept],
        start_year=None if series.start_year is None else series.start_year + years,
        start_season=season + 1,
        year_labels=series.year_labels[(lead + first) // period : (lead + stop - 1) // period + 1],
        time_labels=series.time_labels[kept],
        leap_weeks=tuple(
            week._replace(after=week.after - first) for week in series.leap_weeks if first <= week.after < stop
        ),
        clock=series.clock and series.clock.later(first),
        times=None if series.times is None else series.times[kept],
        source=replace(
            source,
            rows=source.rows[kept],
            columns=source.columns[kept],
            sheets=source.sheets[kept],
            totals=source.totals and source.totals._replace(rows=source.totals.rows[kept]),
            spare_cells=source.spare_cells if stop == len(series.values) else (),
        ),
    )


def stretch(series: Series, start: Moment | None = None, end: Moment | None = None) -> slice:
    """From the first observation to the last, within `start` and `end`, both included."""
    inside = ~np.isnan(series.values)
    if start or end:
        inside = _between(series, inside, start, end, join(map(mention, ("start", "end")), Text(" and ")))
    kept = np.flatnonzero(inside)
    if not len(kept):
        raise DataError(Text("The series holds no number."))
    return slice(int(kept[0]), int(kept[-1]) + 1)


def excluded(series: Series, stretches: Sequence[tuple[Moment, Moment]]) -> NDArray[np.bool_]:
    """Which values lie in any of the stretches."""
    option = mention("exclude")
    present = ~np.isnan(series.values)
    return np.any([_between(series, present, start, end, option) for start, end in stretches], axis=0)


def _between(
    series: Series, inside: NDArray[np.bool_], start: Moment | None, end: Moment | None, option: str
) -> NDArray[np.bool_]:
    moments, per_year, opening = _moments(series, option)
    for bound, is_start in ((start, True), (end, False)):
        if bound is None:
            continue
        year, season, unit = bound
        parts = {"Q": 4, "M": 12}.get(unit, per_year) if per_year in (2, 3, 4, 6, 12) or unit == "Q" else per_year
        if season is not None and 1 <= season <= parts:
            season = (season - 1) * per_year // parts + 1 if is_start else -(-season * per_year // parts)
        if bound[1] is not None and not 1 <= bound[1] <= parts:
            raise DataError(
                Text(
                    "{option}: this series takes a season from 1 to {per_year}, not {season}.",
                    option=option,
                    per_year=parts,
                    season=season,
                )
            )
        limit = year * per_year + (season - 1 if season else opening + (0 if is_start else per_year - 1))
        inside = inside & (moments >= limit if is_start else moments <= limit)
    if not inside.any():
        first, last = (int(moment // per_year) for moment in (np.nanmin(moments), np.nanmax(moments)))
        raise DataError(
            Text(
                "No value lies between the dates of {option}: the series runs from {first} to {last}.",
                option=option,
                first=first,
                last=last,
            )
        )
    return inside


def _moments(series: Series, option: str) -> tuple[Floats, int, int]:
    """Each value's rank since year 0, the ranks in a year, and the rank that opens the user's year."""
    if series.start_year is not None:
        first = series.start_year * series.period + series.start_season - 1
        return first + np.arange(float(len(series.values))), series.period, series.opening_season - 1
    if series.clock:
        return months_of(series.clock.seconds(np.arange(len(series.values)))).astype(float), 12, 0
    if series.time_labels and isinstance(series.time_labels[0], date):
        months = [day.year * 12 + day.month - 1 if isinstance(day, date) else np.nan for day in series.time_labels]
        return np.array(months), 12, 0
    raise DataError(
        Text(
            "This series has no years, which are needed for {option}. Give it dates, or leave those values out "
            "yourself.",
            option=option,
        )
    )
