"""Python inputs (lists, arrays, grids, pandas) to plain values, and results back to the input's form."""

from __future__ import annotations

import sys
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from xl_deseason.core.arrays import Floats, Integers
from xl_deseason.core.errors import DataError
from xl_deseason.core.messages import Text
from xl_deseason.core.series import Series

if TYPE_CHECKING:
    from xl_deseason.api.pandas_calendar import IndexCalendar


@dataclass(frozen=True, eq=False)
class Shaped:
    """A series taken from `original`. `places` gives each value's position in the flattened input, or -1."""

    original: Any
    values: Floats
    places: Integers
    period: int | None = None  # None when the input does not tell
    start_season: int = 1
    start_year: int | None = None
    opening_season: int = 1
    warnings: tuple[str, ...] = ()
    calendar: IndexCalendar | None = None
    end: int = 0  # how many of the calendar's dates come before the first forecast

    @property
    def input_shape(self) -> tuple[int, ...]:
        return np.shape(self.original.values if isinstance(self.original, Series) else self.original)

    def part(self, kept: slice, warnings: tuple[str, ...] = ()) -> Shaped:
        # Until the period is known, the season simply counts the values left out.
        years, season = divmod(self.start_season - 1 + kept.start, self.period or sys.maxsize)
        return replace(
            self,
            values=self.values[kept].copy(),
            places=self.places[kept],
            start_season=season + 1,
            start_year=None if self.start_year is None else self.start_year + years,
            warnings=self.warnings + warnings,
            end=self.end - (len(self.values) - kept.stop),
        )

    def future_index(self, horizon: int) -> Any:
        return (
            self.calendar.extended(horizon)[self.end :][:horizon]
            if self.calendar
            else range(self.end, self.end + horizon)
        )

    def restore(self, values: Floats) -> Any:
        """`values` in the shape of the input, with its pandas labels if it had any."""
        cells = np.full(self.input_shape, np.nan)
        cells.flat[self.places[self.places >= 0]] = values[self.places >= 0]
        if not is_pandas(self.original):
            return cells
        if cells.ndim == 1:
            return type(self.original)(cells, index=self.original.index, name=self.original.name)
        return type(self.original)(cells, index=self.original.index, columns=self.original.columns)

    def align(self, other: Any, name: str) -> Floats:
        """A companion variable, position for position with the input; any extra values are its future."""
        values = as_floats(other, name).ravel()
        size = int(np.prod(self.input_shape))
        if (
            is_pandas(other)
            and is_pandas(self.original)
            and not other.index[: len(self.original)].equals(self.original.index)
        ):
            raise DataError(
                Text(
                    "The index of {name} does not start like the series'. Give both the same index.",
                    name=name,
                    fr="L’index de {name} ne commence pas comme celui de la série. Donnez-leur le même index.",
                )
            )
        if len(values) < size:
            raise DataError(
                Text(
                    "{name} needs a value for each of the series' {size}; found {count}.",
                    name=name,
                    size=size,
                    count=len(values),
                    fr="{name} doit avoir une valeur pour chacune des {size} de la série ; il y en a {count}.",
                )
            )
        return np.append(np.where(self.places >= 0, values[self.places], np.nan), values[self.places.max() + 1 :])


def is_pandas(data: object) -> bool:
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(data, pandas.Series | pandas.DataFrame)


def as_floats(data: Any, name: str = "values") -> Floats:
    """None and pandas' NA become NaN."""
    try:
        if is_pandas(data):
            return np.asarray(data.to_numpy(dtype=float, na_value=np.nan))
        return np.ma.filled(data.astype(float), np.nan) if np.ma.isMA(data) else np.asarray(data, dtype=float)
    except (TypeError, ValueError) as error:
        raise DataError(
            Text(
                "{name} must hold numbers only, in rows of equal length, with None or NaN for gaps ({error}).",
                name=name,
                error=error,
                fr="{name} ne doit contenir que des nombres, en lignes de même longueur, avec None ou NaN pour les "
                "valeurs manquantes ({error}).",
            )
        ) from error


def shape(
    data: Any, period: int | None, start_season: int | None = None, start_year: int | None = None, trim: bool = True
) -> Shaped:
    """Read any accepted input, less the gaps at its ends if `trim`. Calendar arguments override what it says."""
    whole = _read(data, period)
    whole = replace(
        whole,
        period=period or whole.period,
        end=len(whole.values),
        start_season=start_season or whole.start_season,
        start_year=whole.start_year if start_year is None else start_year,
    )
    present = np.flatnonzero(~np.isnan(whole.values))
    if not len(present):
        raise DataError(Text("The series holds no number.", fr="La série ne contient aucun nombre."))
    return whole.part(slice(int(present[0]), int(present[-1]) + 1)) if trim else whole


def _read(data: Any, period: int | None) -> Shaped:
    if isinstance(data, Series):
        return _from_series(data, data, np.arange(len(data.values)))
    if is_pandas(data) and (data.ndim == 1 or data.shape[1] == 1):
        from xl_deseason.api.pandas_calendar import read_index

        calendar = read_index(data.index, period)
        values = np.where(calendar.places >= 0, as_floats(data).ravel()[calendar.places], np.nan)
        start = calendar.start_season, calendar.start_year
        return Shaped(data, values, calendar.places, calendar.period, *start, calendar=calendar)
    if is_pandas(data) or _holds_text(data):
        return _from_table(data, period)
    cells = as_floats(data)
    if cells.ndim not in (1, 2):
        raise DataError(
            Text(
                "Give a list of values or a year × season table.",
                fr="Donnez une liste de valeurs ou un tableau années × saisons.",
            )
        )
    places: Integers = np.arange(cells.size).reshape(cells.shape)
    if cells.ndim == 2 and min(cells.shape) > 1:
        places = places.T if period == len(cells) != cells.shape[1] else places
        period = period or places.shape[1]
    return Shaped(data, cells.ravel()[places.ravel()], places.ravel(), period)


def _holds_text(data: Any) -> bool:
    rows = data if isinstance(data, list | tuple) else ()
    return any(isinstance(cell, str) for row in rows if isinstance(row, list | tuple) for cell in row)


def _from_table(data: Any, period: int | None) -> Shaped:
    """A table with labels is read as the worksheet functions read it."""
    from xl_deseason.reading import read_range

    rows, top, left = data, 0, 0
    if is_pandas(data):
        rows = data.astype(object).where(data.notna(), None).to_numpy().tolist()
        if list(data.columns) != list(range(data.shape[1])):
            rows, top = [list(data.columns), *rows], 1
        if list(data.index) != list(range(len(data))):
            labels = [data.index.name or "Year"] * top + [_plain(label) for label in data.index]
            rows, left = [[label, *row] for label, row in zip(labels, rows, strict=True)], 1
    elif len({len(row) for row in data}) > 1:
        rows = data = [[*row, *[None] * (max(map(len, data)) - len(row))] for row in data]
    series = read_range(rows, period)
    source = series.source
    places = np.where(source.rows >= top, (source.rows - top) * (len(rows[0]) - left) + source.columns - left, -1)
    return _from_series(data, series, places)


def _plain(label: Any) -> Any:
    return str(label) if hasattr(label, "freqstr") else label


def _from_series(original: Any, series: Series, places: Integers) -> Shaped:
    return Shaped(
        original,
        series.values,
        places,
        series.period,
        series.start_season,
        series.start_year,
        series.opening_season,
        series.warnings,
    )
