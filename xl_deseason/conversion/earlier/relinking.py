"""Points what the user built on earlier results at the same quantities, and finds the sheets that must be kept.

A reference goes straight to the new sheets when one move takes all its cells to their successors. Any other goes to the
earlier sheet, which is kept: there each cell in use repeats its successor, or keeps its value if it has none.
"""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from datetime import date

from xl_deseason.conversion.earlier.sheets import EarlierSheet
from xl_deseason.conversion.earlier.succession import Succession
from xl_deseason.conversion.earlier.successors import Successors, is_same, within
from xl_deseason.core.addresses import MAX_COLUMNS, MAX_ROWS, on_sheet
from xl_deseason.workbook.cells import Position, positions
from xl_deseason.workbook.graft import free_title
from xl_deseason.workbook.references import TEXT, Reference, rewritten
from xl_deseason.workbook.sheet import Area

_EVERYTHING = 0, 0, MAX_ROWS - 1, MAX_COLUMNS - 1


@dataclass
class Relinked:
    """What became of one formula."""

    text: str
    follows: bool = False  # it reads the new results
    has_changed: bool = False  # and they differ from the earlier ones
    frozen: set[str] = field(default_factory=set)  # the kept sheets on which it reads values that no longer change
    adrift: bool = False  # it reads a formula that is left as it was, on a kept sheet
    is_closed: bool = False  # its range left room for new dates, which the kept sheet will not get


class Relinker:
    def __init__(
        self, succession: Succession, successors: Successors, taken: Iterable[str], renewed_names: Collection[str]
    ) -> None:
        self._successors, self._renewed_names = successors, {name.casefold() for name in renewed_names}
        self._current = {sheet.title.casefold(): sheet for sheet in succession.current}
        self._order = [sheet.name.casefold() for sheet in succession.earlier.package.sheets()]
        self.kept_titles: dict[EarlierSheet, str] = {}  # for each replaced sheet, should it be kept
        for sheet in succession.replaced:
            self.kept_titles[sheet] = free_title(
                f"{sheet.title[:17]} {date.today()}", [*taken, *self.kept_titles.values()]
            )
        self.in_use: defaultdict[EarlierSheet, list[Area]] = defaultdict(list)
        self.names_in_use: set[str] = set()

    def relink(self, formula: str, home: str | None, spread: Position | None = (0, 0)) -> Relinked:
        """`spread` is how far its relative references are filled; None if they may reach anywhere."""
        outcome = Relinked(formula)
        outcome.text = rewritten(formula, lambda reference: self._relinked(reference, home, spread, outcome))
        if "INDIRECT(" in formula.upper():
            outcome.text = re.sub(TEXT, lambda text: self._in_text(text[0], outcome), outcome.text)
        return outcome

    def pinned(self, formula: str) -> str:
        """The formula reading the same cells as before, on the sheets that are kept for it."""

        def pin(reference: Reference) -> Reference:
            for sheet in self._replaced_in(reference):
                self.in_use[sheet] += []
            return self._renamed(reference)

        return rewritten(formula, pin)

    def led_on(self, location: str) -> str:
        """A hyperlink shows no value, so it may lead to the top of the sheet that takes over."""

        def lead(reference: Reference) -> Reference:
            sheet = next(iter(self._replaced_in(reference)), None)
            if sheet and reference.is_cells:
                if move := self._successors.of_area(sheet, reference.area):
                    return reference.moved(move.sheet.name, move.down, move.right)
                if (heir := self._successors.heir(sheet)) and not sheet.is_edited:
                    return Reference((heir.name,), "A1")
            return self._pinned_reference(reference)

        return rewritten(location, lead)

    def _pinned_reference(self, reference: Reference) -> Reference:
        self.pinned(str(reference))
        return self._renamed(reference)

    def _relinked(
        self, reference: Reference, home: str | None, spread: Position | None, outcome: Relinked
    ) -> Reference:
        if not reference.is_cells:
            self.names_in_use.add(reference.target.casefold())
            if reference.target.casefold() in self._renewed_names:
                outcome.follows = outcome.has_changed = True
                return reference
            return self._pinned_reference(reference)
        placed = reference if reference.sheets or home is None else reference._replace(sheets=(home,))
        sheet = self._current.get(placed.sheets[0].casefold()) if len(placed.sheets) == 1 else None
        area = _reach(reference, spread)
        is_at_home = sheet is not None and sheet.title == home
        move = self._successors.of_area(sheet, area) if sheet and area != _EVERYTHING and not is_at_home else None
        if sheet and move:
            cells = positions(within(area, sheet.extent))
            outcome.follows = True
            outcome.has_changed |= not all(
                is_same(sheet.value(at), move.sheet.value(at[0] + move.down, at[1] + move.right)) for at in cells
            )
            return reference.moved(move.sheet.name, move.down, move.right)
        for sheet in self._replaced_in(placed):
            self._use(sheet, area, outcome)
        return self._renamed(reference)

    def _use(self, sheet: EarlierSheet, area: Area, outcome: Relinked) -> None:
        self.in_use[sheet].append(area)
        for position in positions(within(area, sheet.extent)):
            if self._successors.is_result(sheet, position):
                if self._successors.of_cell(sheet, position):
                    outcome.follows = outcome.has_changed = True
                elif position in sheet.formulas and sheet.record and not sheet.is_our_formula(position):
                    outcome.has_changed = True  # the user's own formula, which is relinked in its turn
                elif area == _EVERYTHING and outcome.follows:
                    continue
                elif self._successors.can_keep_value(sheet, position):
                    outcome.frozen.add(self.kept_titles[sheet])
                else:
                    outcome.adrift = True
        outcome.is_closed |= bool(outcome.frozen) and area != _EVERYTHING and area[2] >= sheet.extent[0]

    def _in_text(self, text: str, outcome: Relinked) -> str:
        """An address spelt out for INDIRECT."""
        for sheet, title in self.kept_titles.items():
            spellings = re.escape(on_sheet(sheet.title, "")) + rf"|(?<![\w'\] ]){re.escape(sheet.title)}!"
            text, count = re.subn(spellings, lambda _, title=title: on_sheet(title, ""), text, flags=re.IGNORECASE)  # type: ignore[misc]
            if count:
                self._use(sheet, _EVERYTHING, outcome)
        return text

    def _replaced_in(self, reference: Reference) -> list[EarlierSheet]:
        titles = [title.casefold() for title in reference.sheets]
        if len(titles) == 2 and set(titles) <= set(self._order):  # and all the sheets between them
            first, last = sorted(map(self._order.index, titles))
            titles = self._order[first : last + 1]
        return [self._current[title] for title in titles if self._current.get(title) in self.kept_titles]

    def _renamed(self, reference: Reference) -> Reference:
        titles = (self.kept_titles.get(self._current.get(title.casefold()), title) for title in reference.sheets)  # type: ignore[arg-type]
        return reference._replace(sheets=tuple(titles))


def _reach(reference: Reference, spread: Position | None) -> Area:
    """The cells that the reference reads, from wherever it is filled."""
    top, left, bottom, right = reference.area
    rows_move, columns_move = (
        bool(re.search(part, reference.target)) for part in (r"(?<![$\d])\d", r"(?<![$A-Za-z])[A-Za-z]")
    )
    if reference.is_corner or (spread is None and (rows_move or columns_move)):
        return _EVERYTHING
    down, across = spread or (0, 0)
    return top, left, min(bottom + down * rows_move, MAX_ROWS - 1), min(right + across * columns_move, MAX_COLUMNS - 1)
