"""What the readers of each layout share."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from xl_deseason.core.options.reading import ReadOptions
from xl_deseason.core.series import Layout
from xl_deseason.reading.drafts import SeriesDraft, SourceTable
from xl_deseason.reading.names import Locales, language_of_labels
from xl_deseason.reading.time.axis import Axis

Corners = tuple[int, int, int, int]  # top, left, bottom and right, all included


class Reading(NamedTuple):
    drafts: list[SeriesDraft]
    corners: Corners  # the part of the area that is now explained
    year_row: int | None = None  # of a grid


@dataclass(frozen=True)
class Context:
    options: ReadOptions
    locales: Locales


def table_of(
    axis: Axis, corners: Corners, is_grid: bool, corner: str, lines: list[str], names: Sequence[str] = ()
) -> SourceTable:
    """The table between `corners` of the axis' area; `lines` are its title and what follows."""
    area, timeline = axis.area, axis.timeline
    layouts: tuple[Layout, Layout] = ("years-across", "years-down") if is_grid else ("column", "row")
    labels = tuple(label for label in timeline.season_labels.values() or timeline.labels[:12] if isinstance(label, str))
    language = language_of_labels(labels, (corner, *names[:8], *lines[:2]))
    labelled = timeline.period > 0
    return SourceTable(
        area.grid, area.corners(*corners), layouts[area.is_turned], "".join(lines[:1]), corner, language, labelled
    )
