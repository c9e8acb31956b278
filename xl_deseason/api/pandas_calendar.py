"""The calendar of a pandas index."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from xl_deseason.core.arrays import Integers
from xl_deseason.core.clock import DAY, WEEK, Clock, seconds_of
from xl_deseason.core.errors import DataError
from xl_deseason.core.messages import Text

_PERIOD_OF_STEP = {
    pd.Timedelta(days=7): 52,
    pd.Timedelta(days=1): 7,
    **{pd.Timedelta(days=1) / count: count for count in (24, 48, 96)},
}


@dataclass(frozen=True, eq=False)
class IndexCalendar:
    """`places` lists the index's positions in time order, with -1 for each date that it skips."""

    places: Integers
    first: Any = None  # the first label, if the index can be extended
    step: Any = None
    period: int | None = None
    start_season: int = 1
    start_year: int | None = None
    clock: Clock | None = None

    def extended(self, extra: int) -> pd.Index:
        """The labels without skips, then `extra` more."""
        steps = np.arange(len(self.places) + extra)
        if isinstance(self.first, pd.Timestamp):
            return pd.date_range(self.first, periods=len(steps), freq=self.step)
        if isinstance(self.first, pd.Period):
            return pd.period_range(self.first, periods=len(steps) * self.step)[:: self.step]
        return pd.Index(steps if self.first is None else self.first + steps * self.step)


def read_index(index: pd.Index, period: int | None) -> IndexCalendar:
    if index.inferred_type in ("date", "datetime"):
        index = pd.DatetimeIndex(index)
    if not isinstance(index, pd.DatetimeIndex | pd.PeriodIndex) or len(index) < 2:
        return _undated(index, period)
    if index.has_duplicates or index.hasnans:
        raise DataError(Text("The index has a repeated or missing date. Keep one value a date."))
    stamps = index.to_timestamp() if isinstance(index, pd.PeriodIndex) else index
    ticks, step, natural = _ticks(stamps)
    start, period = stamps.min(), period or natural
    season, year = 1, None
    if period == natural and natural and 12 % natural == 0:
        season, year = (start.month - 1) * natural // 12 + 1, start.year
    elif period == natural and natural in (5, 7):
        season = start.weekday() + 1
    elif period == natural and natural in (24, 52):
        season = start.hour + 1 if natural == 24 else min(start.week, 52)
    if isinstance(index, pd.PeriodIndex):
        step = int(np.gcd.reduce(np.diff(np.sort(index.asi8)))) // index.freq.n if natural != 5 else 1
    return IndexCalendar(_places(ticks), index.min(), step, period, season, year, _clock(stamps, natural))


def _clock(stamps: pd.DatetimeIndex, natural: int | None) -> Clock | None:
    step = {52: WEEK, 24: 3600, 48: 1800, 96: 900, 5: DAY, 7: DAY}.get(natural or 0)
    if not step:
        return None
    start = stamps.tz_localize(None).min().to_pydatetime(warn=False)
    slots = range((seconds_of(start) - DAY) % step, 5 * DAY if natural == 5 else WEEK, step)
    return Clock.starting(start, tuple(slots))


def _undated(index: pd.Index, period: int | None) -> IndexCalendar:
    """Only years tell of skipped values: other integers may be the row numbers of a filtered table."""
    places = np.arange(len(index))
    if index.inferred_type != "integer" or len(index) < 2 or np.diff(index).min() < 1:
        return IndexCalendar(places)
    step = int(np.gcd.reduce(np.diff(index)))
    ticks = np.asarray((index - index[0]) // step)
    if period in (None, 1) and 1500 < index[0] < index[-1] < 2200:
        return IndexCalendar(_places(ticks), index[0], step, 1, 1, int(index[0]) if step == 1 else None)
    return IndexCalendar(places, index[0], step) if ticks[-1] == len(index) - 1 else IndexCalendar(places)


def _places(ticks: Integers) -> Integers:
    places = np.full(ticks.max() + 1, -1)
    places[ticks] = np.arange(len(ticks))
    return places


def _ticks(stamps: pd.DatetimeIndex) -> tuple[Integers, Any, int | None]:
    """Each date's rank on a regular grid, the grid's step, and its usual period."""
    local = stamps.tz_localize(None)
    months = np.asarray(local.year * 12 + local.month, dtype=np.int64)
    if len(set(months)) == len(months) and np.diff(local.sort_values()).min() >= np.timedelta64(25, "D"):
        size = int(np.gcd.reduce(months - months.min()))
        step = pd.offsets.MonthEnd(size) if local.is_month_end.all() else pd.DateOffset(months=size)
        return (months - months.min()) // size, step, 12 // size if 12 % size == 0 else 1
    whole_days = (local == local.normalize()).all()
    elapsed = (
        np.asarray((local - local.min()) if whole_days else (stamps - stamps.min()))
        .astype("timedelta64[ns]")
        .astype(np.int64)
    )
    size = int(np.gcd.reduce(elapsed))
    step = pd.Timedelta(size)
    if step == pd.Timedelta(days=1) and local.day_of_week.max() < 5 and elapsed.max() > 7 * size:
        days = local.to_numpy().astype("datetime64[D]")
        return np.busday_count(days.min(), days), pd.offsets.BusinessDay(), 5
    if elapsed.max() // size > 5 * len(stamps):
        raise DataError(
            Text("The dates of the index are not evenly spaced. Resample the series, or pass its values alone.")
        )
    # A day is not always 24 hours long.
    return elapsed // size, pd.DateOffset(days=step.days) if whole_days else step, _PERIOD_OF_STEP.get(step)
