"""The one series in a range that a worksheet function receives."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from xl_deseason.errors import DataError
from xl_deseason.methods.sample import Floats
from xl_deseason.reading.area import BLANK, DATE, NUMBER, TEXT, Area, area_of
from xl_deseason.reading.assembly import assemble
from xl_deseason.reading.axes import Role, find_axes
from xl_deseason.reading.book import Cell, Grid
from xl_deseason.reading.drafts import Draft, Table, Values
from xl_deseason.reading.joining import joined
from xl_deseason.reading.labels import LAST_YEAR
from xl_deseason.reading.names import USUAL
from xl_deseason.reading.options import ReadOptions
from xl_deseason.reading.selection import select
from xl_deseason.reading.tables import read_tables
from xl_deseason.reading.timeline import Timeline
from xl_deseason.series import Layout, Series
from xl_deseason.text import Text

_OPTION_ADVICE = re.compile(r",? (or use|ou utilisez) --.*")
_NO_NUMBERS = Text(
    "The range holds no numbers. Select the values of a series.",
    "La plage ne contient aucun nombre. Sélectionnez les valeurs d’une série.",
)


def read_range(rows: Sequence[Sequence[Cell]], period: int | None = None, zeros: str = "auto") -> Series:
    """A bare block, one row or column, or a table with its headers. `period=1` reads values without seasons.

    Positions in the result, and the `where` of a DataError, count from the range's first cell as A1.
    """
    options = _options(period, zeros)
    area = area_of(Grid("", rows))  # type: ignore[arg-type]
    try:
        if not (area.kinds >= NUMBER).any():
            raise DataError(_NO_NUMBERS)
        return assemble(_only(select(_drafts(area, options), options.period)), options)
    except DataError as error:
        raise DataError(_without_options(error.message), error.where and error.where.lstrip("!")) from None


@lru_cache(64)
def _options(period: int | None, zeros: str) -> ReadOptions:
    # A function cannot warn, so it takes no number for a sentinel.
    return ReadOptions(period=period, zeros=zeros, sentinels="keep")


def _without_options(message: str) -> str:
    """Command-line flags mean nothing in a cell."""
    if not isinstance(message, Text):
        return message
    english, french = (_OPTION_ADVICE.sub(".", text) for text in (message, message.fr))
    if "--" not in english:
        return Text(english, french)
    return Text(
        english.partition(". ")[0] + ". Select the values alone and give the period.",
        french.partition(". ")[0] + ". Sélectionnez les valeurs seules et indiquez la période.",
    )


def _drafts(area: Area, options: ReadOptions) -> list[Draft]:
    if not _has_labels(area, options.period):
        return [_bare(area, options)]
    tables = read_tables(area, options)
    if tables.doubts and not tables.drafts:
        raise tables.doubts[0]
    return joined(tables.drafts, "")


def _has_labels(area: Area, period: int | None) -> bool:
    worded = (area.kinds == TEXT) | (area.kinds == DATE)
    if not worded.any():
        return bool(area.words(0, 0)) or (min(area.kinds.shape) > 1 and _has_numeric_labels(area, period))
    # A typo or an error value among bare numbers is no header: it must be reported, not skipped.
    texts = area.cells[worded].tolist() if np.count_nonzero(worded) <= 3 else [""]
    return not all(
        isinstance(text, int) or re.fullmatch(r"#\w.*|-?\d[\d.,]*[oOlI][\d.,]*", str(text)) for text in texts
    )


def _has_numeric_labels(area: Area, period: int | None) -> bool:
    """Whether the first row or column is labels beyond doubt, though it holds only numbers."""
    if area.kinds[0, 0] == BLANK or area.numbers[0, 0] == 0:
        if _counts(area.numbers[0, 1:]) and _counts(area.numbers[1:, 0]):
            return not _counts(area.numbers[1, :]) and not _counts(area.numbers[:, 1])
    return period != area.width and (_labels_first_column(area, period) or _labels_first_column(area.turned(), period))


def _counts(line: Floats) -> bool:
    """1, 2, 3… or consecutive years."""
    if len(line) < 2 or not (line[0] == 1 or 1800 <= line[0] <= LAST_YEAR):
        return False
    moves = line[1:] - line[:-1]
    return bool((moves == 1).all() or (moves == -1).all()) and line[0] % 1 == 0


def _labels_first_column(area: Area, period: int | None) -> bool:
    first, seasons = area.numbers[:, 0], area.width - 1
    if not 0 < first[0] < np.inf or period == area.width:
        return False
    if _counts(first):
        rest = area.numbers[:, 1:]
        apart = bool((abs(rest - first[:, None]) > 0.1 * first[-1]).mean() > 0.5) and not _counts(rest[:, 0])
        if first[0] == 1:
            return seasons == period or (seasons == 1 and len(first) >= 12 and apart) or (seasons == 12 and apart)
        if seasons == 12 or seasons == period:
            return not _counts(rest[:, 0])
        return apart and len(first) >= 3 and (seasons == 4 or (seasons == 1 and len(first) >= 5))
    if area.width > 4 or len(first) < 6:
        return False
    # Day numbers or 202001, 202002… beside the values; or a year and a season on each row.
    if (
        not (first[0] > 1800 or (first[0] == 1 and area.width == 3))
        or first[0] % 0.25
        or abs(first[1] - first[0]) > 100
    ):
        return False
    axes = find_axes(area, USUAL, ReadOptions())
    return any(axis.role == Role.DATES and len(axis.rows) == area.height for axis in axes)


def _bare(area: Area, options: ReadOptions) -> Draft:
    height, width = area.height, area.width
    layout: Layout = "column" if width == 1 else "row" if height == 1 else "years-down"
    steps = np.arange(height * width)
    rows, columns = np.divmod(steps, width)
    period = width if layout == "years-down" else 0
    if layout == "years-down" and options.period == height != width:
        layout, period, (columns, rows) = "years-across", height, np.divmod(steps, height)
    elif options.period not in (None, 1):
        period = 0
    table = Table(area.grid, area.corners(0, 0, height - 1, width - 1), layout, labelled=False)
    values = Values(area, np.arange(height), range(width), table, options)
    return values.draft("", Timeline(steps, period, "unknown"), rows, columns)


def _only(drafts: list[Draft]) -> Draft:
    kept = [draft for draft in drafts if not draft.aside]
    if len(kept) == 1:
        return kept[0]
    if not kept:
        raise DataError(_NO_NUMBERS)
    raise DataError(
        Text(
            f"The range holds {len(kept)} series. Select only one; or, if its columns are seasons, give the period.",
            f"La plage contient {len(kept)} séries. N’en sélectionnez qu’une ; ou, si ses colonnes sont des saisons, "
            "indiquez la période.",
        )
    )
