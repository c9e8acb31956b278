"""Find the series in a book."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

from xl_deseason.errors import DataError, DeseasonError
from xl_deseason.reading.book import Book
from xl_deseason.reading.options import DEFAULTS, ReadOptions
from xl_deseason.reading.ranges import read_range
from xl_deseason.series import Series
from xl_deseason.text import Text


@dataclass
class Found:
    series: list[Series] = field(default_factory=list)  # the main series first
    errors: list[DeseasonError] = field(default_factory=list)


def find_series(book: Book, options: ReadOptions = DEFAULTS) -> Found:
    found = Found()
    for grid in book.grids:
        if options.sheet in (None, grid.name):
            try:
                series = read_range(grid.rows, options.period)
            except DataError:
                continue
            source = replace(series.source, file=str(book.path), sheet=grid.name)
            found.series.append(replace(series, name=grid.name, source=source))
    if not found.series:
        found.errors.append(DataError(Text("No series found.", "Aucune série trouvée."), file=str(book.path)))
    return found
