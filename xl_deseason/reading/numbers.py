"""Numbers stored as text."""

from __future__ import annotations


def parse_number(raw: object, decimal: str) -> float | None:
    if isinstance(raw, bool) or not isinstance(raw, str | int | float):
        return None
    try:
        return float("".join(str(raw).split()).replace(decimal, "."))
    except ValueError:
        return None
