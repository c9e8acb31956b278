"""Stretches of a series, and series set side by side."""

from __future__ import annotations

from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from xl_deseason.analysis.settings import Moment
from xl_deseason.core.arrays import Floats
from xl_deseason.core.errors import DataError
from xl_deseason.core.messages import Text
from xl_deseason.core.series import Series


def part(series: Series, first: int, stop: int) -> Series:
    """The values from position `first` up to `stop`, with their labels and cells."""
    if (first, stop) == (0, len(series.values)):
        return series
    kept, source, period = slice(first, stop), series.source, series.period
    years, season = divmod(series.start_season - 1 + first, period)
    lead = (series.start_season - series.opening_season) % period
    return replace(
        series,
        values=series.values[kept],
        start_year=None if series.start_year is None else series.start_year + years,
        start_season=season + 1,
        year_labels=series.year_labels[(lead + first) // period : (lead + stop - 1) // period + 1],
        time_labels=series.time_labels[kept],
        source=replace(
            source,
            rows=source.rows[kept],
            columns=source.columns[kept],
            sheets=source.sheets[kept],
            spare_cells=source.spare_cells if stop == len(series.values) else (),
        ),
    )


def between(series: Series, start: Moment | None, end: Moment | None) -> Series:
    """The observations from `start` to `end`, both included."""
    if start is None and end is None:
        return series
    moments, per_year, opening = _moments(series)
    inside = ~np.isnan(series.values)
    for bound, is_start in ((start, True), (end, False)):
        if bound is None:
            continue
        year, season = bound
        if season is not None and not 1 <= season <= per_year:
            raise DataError(
                Text(
                    "{@start} and {@end} take a season from 1 to {per_year} for this series, not {season}.",
                    per_year=per_year,
                    season=season,
                    fr="{@start} et {@end} attendent une saison de 1 à {per_year} pour cette série, et non {season}.",
                )
            )
        limit = year * per_year + (season - 1 if season else opening + (0 if is_start else per_year - 1))
        inside &= moments >= limit if is_start else moments <= limit
    if not inside.any():
        first, last = (int(moment // per_year) for moment in (np.nanmin(moments), np.nanmax(moments)))
        raise DataError(
            Text(
                "No value lies between {@start} and {@end}: the series runs from {first} to {last}.",
                first=first,
                last=last,
                fr="Aucune valeur entre {@start} et {@end} : la série va de {first} à {last}.",
            )
        )
    kept = np.flatnonzero(inside)
    return part(series, int(kept[0]), int(kept[-1]) + 1)


def _moments(series: Series) -> tuple[Floats, int, int]:
    """Each value's rank since year 0, the ranks in a year, and the rank that opens the user's year."""
    if series.start_year is not None:
        first = series.start_year * series.period + series.start_season - 1
        return first + np.arange(float(len(series.values))), series.period, series.opening_season - 1
    if series.time_labels and isinstance(series.time_labels[0], date):
        months = [day.year * 12 + day.month - 1 if isinstance(day, date) else np.nan for day in series.time_labels]
        return np.array(months), 12, 0
    raise DataError(
        Text(
            "This series has no years, so {@start} and {@end} do not apply. Choose its cells with {@range}.",
            fr="Cette série n’a pas d’années : {@start} et {@end} ne s’appliquent pas. "
            "Choisissez ses cellules avec {@range}.",
        )
    )


@dataclass(frozen=True, eq=False)
class Companion:
    """Another series, read `lag` steps earlier than the one it goes with."""

    series: Series
    lag: int = 0

    @property
    def label(self) -> str:
        return f"{self.series.name} (t−{self.lag})" if self.lag else self.series.name

    def shift(self, target: Series) -> int:
        """The position in this series that goes with the target's first value."""
        return _offset(self.series, target) - self.lag

    def beside(self, target: Series) -> Floats:
        """The values from the target's first date on."""
        shift = self.shift(target)
        values = np.append(np.full(max(-shift, 0), np.nan), self.series.values[max(shift, 0) :])
        return np.append(values, np.full(max(len(target.values) - len(values), 0), np.nan))


def _offset(other: Series, target: Series) -> int:
    if other.start_year is not None and target.start_year is not None:
        if other.period == target.period:
            return (target.start_year - other.start_year) * target.period + target.start_season - other.start_season
    elif other.time_labels and target.time_labels and isinstance(target.time_labels[0], date):
        if target.time_labels[0] in other.time_labels:
            return other.time_labels.index(target.time_labels[0])
        if other.time_labels[0] in target.time_labels:
            return -target.time_labels.index(other.time_labels[0])
    elif (other.source.sheet, other.source.layout) == (target.source.sheet, target.source.layout):
        # Without dates, values go together when they share a row (or a column).
        mine, theirs = (s.source.rows if s.source.layout == "column" else s.source.columns for s in (other, target))
        side_by_side = target.source.layout in ("column", "row") and np.isin(mine, theirs).any()
        if side_by_side:
            return int(theirs[0] - mine[0]) * (1 if theirs[-1] > theirs[0] else -1)
    raise DataError(
        Text(
            '"{name}" cannot be matched date by date with "{target_name}". Put them side by side in one table.',
            name=other.name,
            target_name=target.name,
            fr="« {name} » ne peut pas être rapprochée date à date de « {target_name} ». "
            "Placez-les côte à côte dans un même tableau.",
        )
    )
