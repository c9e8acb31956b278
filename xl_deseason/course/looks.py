"""The look of exercise sheets and of marks."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

from xl_deseason.course.expressions import Answer
from xl_deseason.workbook.sheet import Style

TITLE = Style(bold=True, size=15, color="1F3864")
SECTION = Style(bold=True, size=11, color="1F3864", border="bottom", border_color="2F5496")
PROSE = Style(wrap=True, vertical="top", align="left")
HINT = Style(italic=True, size=9, color="595959", align="left", wrap=True)
HEADER = Style(bold=True, color="FFFFFF", fill="2F5496", align="center", wrap=True, border="box")
LABEL = Style(bold=True, fill="D9E2F3", align="center", wrap=True, border="box")
DATA = Style(align="right", border="box")
WORDS = Style(align="left", border="box", wrap=True)
UNUSED = Style(fill="EDEDED", border="box")
ANSWER = Style(fill="FFF9DB", align="right", border="box", border_color="BF9000")
INVISIBLE = Style(number_format=";;;", color="FFFFFF", size=1)
VERDICT_FILLS = {"right": "C6EFCE", "carried": "FFD9A0", "wrong": "FFB3B8", "blank": "D9D9D9", "unchecked": "BDD7EE"}


def number_format(values: Iterable[Answer | None]) -> str:
    """Two decimals, or more where the numbers are small; none if they are all whole."""
    sizes = [abs(value) for value in values if isinstance(value, int | float)]
    if all(size == int(size) for size in sizes):
        return "General"
    largest = max(sizes)
    return (
        "0"
        if largest >= 1e8
        else "0.00"
        if largest >= 10
        else "0.0000"
        if largest >= 0.01 or largest < 1e-9
        else "0.000000"
    )


def number_style(values: Iterable[Answer | None], base: Style = DATA) -> Style:
    return replace(base, number_format=number_format(values))
