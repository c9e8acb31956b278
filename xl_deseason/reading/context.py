"""What the readers of each layout share."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from xl_deseason.reading.area import Area
from xl_deseason.reading.drafts import Draft, Table
from xl_deseason.reading.headings import title_lines
from xl_deseason.reading.names import Locales, language_of_labels
from xl_deseason.reading.options import ReadOptions
from xl_deseason.series import Layout

Corners = tuple[int, int, int, int]  # top, left, bottom and right, all included


class Reading(NamedTuple):
    drafts: list[Draft]
    corners: Corners  # the part of the area that is now explained
    year_row: int | None = None  # of a grid


@dataclass(frozen=True)
class Context:
    options: ReadOptions
    locales: Locales

    def table(
        self,
        area: Area,
        corners: Corners,
        is_grid: bool,
        corner: str = "",
        labels: Iterable[object] = (),
        headings: Iterable[str] = (),
        labelled: bool = True,
    ) -> tuple[Table, list[str]]:
        """The table between `corners`, in which time or the seasons run down `area`, and the lines above it."""
        lines = title_lines(area, corners)
        layouts: tuple[Layout, Layout] = ("years-across", "years-down") if is_grid else ("column", "row")
        words = tuple(label for label in labels if isinstance(label, str))
        language = language_of_labels(words, (corner, *headings, *lines[:2]))
        title = lines[0] if lines else ""
        return Table(
            area.grid, area.corners(*corners), layouts[area.is_turned], title, corner, language, labelled
        ), lines
