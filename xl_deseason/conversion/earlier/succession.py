"""Which earlier sheets a run replaces, and what their cells mean for today's series."""

from collections.abc import Mapping, Sequence
from functools import cache

from xl_deseason.conversion.earlier import format1
from xl_deseason.conversion.earlier.matching import Match, Matcher
from xl_deseason.conversion.earlier.sheets import EarlierResults, EarlierSheet
from xl_deseason.conversion.earlier.successors import Key
from xl_deseason.core.messages import Language
from xl_deseason.core.series import Series
from xl_deseason.report.build import TITLES, Naming, ResultSheet
from xl_deseason.report.public_names import stem_of
from xl_deseason.workbook.cells import Position
from xl_deseason.workbook.references import references
from xl_deseason.workbook.sheet import DATES, SEASONS


class Succession:
    def __init__(
        self, earlier: EarlierResults, found: Sequence[Series], is_complete: bool, others: Sequence[Series] = ()
    ) -> None:
        """`is_complete` if `found` is all that the workbook holds, so that a series not among them is gone.

        The `others` are not redone, except on Summary.
        """
        self.earlier, self._found, self._others = earlier, found, set(others)
        self.current = [sheet for sheet in earlier.sheets.values() if sheet.is_current]
        self._matcher = Matcher([*found, *others] if earlier.sheets else ())
        self._identities = list(
            dict.fromkeys(
                identity
                for sheet in self.current
                if sheet.record and not sheet.is_summary
                for identity in sheet.record.series
            )
        )
        self.matches = cache(self._matches)
        self._located = cache(
            lambda sheet: format1.located(sheet, match.series) if (match := self.matches(sheet)[0]) else {}
        )
        self.replaced = [
            sheet
            for sheet in self.current
            if sheet.is_summary or all(self.matches(sheet)) or (is_complete and not self._was_asked_for(sheet))
        ]

    def _matches(self, sheet: EarlierSheet) -> list[Match | None]:
        if sheet.record:
            own = set(sheet.record.series)
            others = (
                [identity for identity in self._identities if identity not in own]
                if sheet.is_current and not sheet.is_summary
                else []
            )
            matches = self._matcher.match(sheet.record.series, others)
            return [
                None if match and match.series in self._others and not sheet.is_summary else match for match in matches
            ]
        name = format1.series_name(sheet) if sheet.marker.version == 1 else None
        return [next((Match(series, None, False) for series in self._found if series.name == name), None)]

    @staticmethod
    def _was_asked_for(sheet: EarlierSheet) -> bool:
        """A series that was named, or pointed to, may be one that is not found by itself."""
        return bool(sheet.record and {"series", "range"} & set(sheet.record.run.options))

    def naming(self, in_full: Mapping[Series, Language]) -> Naming:
        """A series keeps its names, and its own sheets their titles unless the language changes."""
        package, ours = self.earlier.package, {name.casefold() for name in self.our_names()}
        naming = Naming(
            {sheet.name for sheet in package.sheets()} - {sheet.title for sheet in self.replaced},
            {name.name.casefold() for name in package.defined_names()} - ours,
            claimed={_kind_of(sheet) for sheet in self.current if sheet not in self.replaced},
        )
        for sheet in self.earlier.sheets.values():
            if record := sheet.record:
                matched = [
                    (old, match.series) for old, match in zip(record.series, self.matches(sheet), strict=True) if match
                ]
                for old, series in matched:
                    if old.stem and old.stem not in naming.stems.values():
                        naming.stems.setdefault(series, old.stem)
                    is_its_own = len(record.series) == 1 and in_full.get(series) == record.run.options.get("lang")
                    if is_its_own and sheet in self.replaced and record.kind in TITLES:
                        naming.earlier_titles[series, record.kind] = sheet.title
                        naming.claimed.add(record.kind)
        return naming

    def our_names(self) -> set[str]:
        """The workbook names that we gave to results now redone, unless the user has pointed them elsewhere."""
        homes = {
            name.name: {title for reference in references(name.formula) for title in reference.sheets}
            for name in self.earlier.package.defined_names()
            if name.sheet is None
        }
        kept = {sheet.title for sheet in self.earlier.sheets.values() if sheet.is_kept}
        ended = {name: stem_of(name) for name, titles in homes.items() if titles and titles <= kept}
        ours = set()
        for sheet in self.earlier.sheets.values():
            if sheet.record:
                stems = {
                    old.stem
                    for old, match in zip(sheet.record.series, self.matches(sheet), strict=True)
                    if old.stem and (match or sheet in self.replaced)
                }
                endings = tuple(f"_{stem}" for stem in stems)
                ours |= {name for name, stem in ended.items() if stem in stems}
                ours |= {
                    name
                    for name in sheet.record.names
                    if name in homes and name.endswith(endings) and homes[name] <= {sheet.title}
                }
        return ours

    def runs_left(self, shared: bool) -> set[int]:
        """The ranks of the runs whose sheets stay; if `shared`, only those that also hold series that are redone."""
        left = (sheet for sheet in self.current if sheet not in self.replaced)
        return {sheet.record.run.rank for sheet in left if sheet.record and (not shared or any(self.matches(sheet)))}

    def key_at(self, sheet: EarlierSheet, position: Position) -> Key | None:
        if not sheet.record:
            return self._located(sheet).get(position) if sheet.is_current else None
        meaning, index = sheet.meaning_at(position) or (None, 0)
        match = self.matches(sheet)[meaning.series] if meaning and meaning.quantity else None
        if not (meaning and match):
            return None
        if meaning.axis == DATES:
            return (
                None
                if match.shift is None
                else Key(match.series, meaning.quantity, meaning.first + index + match.shift)
            )
        return (
            Key(match.series, meaning.quantity, meaning.first + index)
            if meaning.axis != SEASONS or match.same_seasons
            else None
        )

    def heir(self, sheet: EarlierSheet, results: Sequence[ResultSheet]) -> ResultSheet | None:
        """The new sheet of the same kind, for the same series."""
        kind = _kind_of(sheet)
        series = next((match.series for match in self.matches(sheet) if match), None)
        return next((result for result in results if result.kind == kind and series in result.series), None)


def _kind_of(sheet: EarlierSheet) -> str:
    return sheet.record.kind if sheet.record else format1.kind_of(sheet)
