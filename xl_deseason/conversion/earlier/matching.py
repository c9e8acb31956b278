"""Which of today's series each earlier one is, and how its dates have moved."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from typing import NamedTuple

from xl_deseason.core.series import Series
from xl_deseason.report.record import Identity
from xl_deseason.workbook import fingerprints

_MOST_COMPARED = 200  # series with a new name, against each earlier one


class Match(NamedTuple):
    series: Series
    shift: int | None  # the position in `series` of the earlier first value; None if their dates cannot be compared
    same_seasons: bool


class Matcher:
    """A series is known by its values first, since headings get reworded and unnamed tables are numbered in order."""

    def __init__(self, found: Sequence[Series]) -> None:
        self._identities = {series: Identity.of(series) for series in found}
        self._prints = cache(lambda series: (fingerprints.of_numbers(series.values) >> 16).tolist())
        self._matched: dict[tuple[Identity, ...], list[Match | None]] = {}
        self._by_name: defaultdict[str, list[Series]] = defaultdict(list)
        for series in found:
            self._by_name[series.name].append(series)

    def match(self, earlier: Sequence[Identity], others: Iterable[Identity] = ()) -> list[Match | None]:
        """`others` are the workbook's further earlier series, which have a claim to their own names."""
        key = tuple(earlier)
        if key not in self._matched:
            self._matched[key] = self._match([*earlier, *others])[: len(earlier)]
        return self._matched[key]

    def _match(self, earlier: Sequence[Identity]) -> list[Match | None]:
        chosen: dict[int, Series] = {}
        rules: list[Callable[[Identity], list[Series]]] = [
            lambda old: [new for new in self._by_name[old.name] if self._has_its_values(old, new)],
            lambda old: [
                new for new in free[:_MOST_COMPARED] if len(set(old.samples)) > 2 and self._has_its_values(old, new)
            ],
            lambda old: [new for new in self._by_name[old.name] if new.source.sheet == old.sheet],
            lambda old: self._by_name[old.name] if old.sheet not in sheets else [],
        ]
        sheets = {series.source.sheet for series in self._identities}
        for rule in rules:
            taken = set(chosen.values())
            free = [series for series in self._identities if series not in taken]
            for rank, old in enumerate(earlier):
                if rank not in chosen and len(candidates := [new for new in rule(old) if new not in taken]) == 1:
                    chosen[rank] = candidates[0]
                    taken.add(candidates[0])
        return [self._aligned(old, chosen[rank]) if rank in chosen else None for rank, old in enumerate(earlier)]

    def _aligned(self, old: Identity, series: Series) -> Match:
        shift = self._shift(old, series)
        season = None if shift is None else (series.start_season - 1 + shift) % series.period + 1
        return Match(
            series, shift, series.period == old.period and [season, series.opening_season] == list(old.seasons)
        )

    def _has_its_values(self, old: Identity, series: Series) -> bool:
        shift = self._shift(old, series)
        return shift is not None and 2 * self._agreement(old, series, shift) > sum(map(bool, old.samples))

    def _agreement(self, old: Identity, series: Series, shift: int) -> int:
        prints, first = self._prints(series), shift + old.length - len(old.samples)
        return sum(0 <= at < len(prints) and prints[at] == sample != 0 for at, sample in enumerate(old.samples, first))

    def _shift(self, old: Identity, series: Series) -> int | None:
        new = self._identities[series]
        if old.year is not None and new.year is not None and old.period != new.period:
            return None
        if old.last_date and new.last_date:
            dates = (at for at in reversed(range(new.length)) if str(series.time_labels[at]) == old.last_date)
            if (last := next(dates, None)) is not None:
                return last - (old.length - 1)
        if old.year is not None and new.year is not None:
            return (old.year - new.year) * new.period + old.seasons[0] - new.seasons[0]
        if old.last_date and new.last_date:
            return None
        # With no calendar, the values say where the series now starts; failing that, its first label does.
        shifts = sorted(range(len(old.samples) - old.length, new.length - old.length + 1), key=abs)
        best = max(shifts, key=lambda shift: self._agreement(old, series, shift), default=0)
        if 2 * self._agreement(old, series, best) > sum(map(bool, old.samples)):
            return best
        return 0 if old.first_label == new.first_label else None
