"""Puts the new result sheets in the place of the earlier ones."""

import math
import re
from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from functools import cache

from xl_deseason.conversion.earlier.account import Account
from xl_deseason.conversion.earlier.relinking import Relinker
from xl_deseason.conversion.earlier.sheets import EarlierSheet
from xl_deseason.conversion.earlier.succession import Succession
from xl_deseason.conversion.earlier.successors import Place, Successors, within
from xl_deseason.core.addresses import cell_name, on_sheet
from xl_deseason.core.messages import Language, Text, say
from xl_deseason.core.notices import Notice
from xl_deseason.reading import Book
from xl_deseason.report.build import ResultSheet
from xl_deseason.workbook.cells import Position, SheetCells, positions, recalculate_on_opening
from xl_deseason.workbook.dependents import dependents
from xl_deseason.workbook.formula_sites import Site, formula_cells, sites_of_workbook, sites_on
from xl_deseason.workbook.graft import remove_sheets, set_aside
from xl_deseason.workbook.marker import MARKER, PREFIX, marker_formula
from xl_deseason.workbook.package import DefinedName, SheetEntry
from xl_deseason.workbook.references import references, sole_reference


class Replacement:
    """Call `carry_out` before the new sheets are added, since they may take the earlier ones' titles."""

    def __init__(self, succession: Succession, results: Sequence[ResultSheet], book: Book, language: Language) -> None:
        self._succession, self._book, self._language = succession, book, language
        self._package, self._earlier = succession.earlier.package, succession.earlier.sheets
        self._heir = cache(lambda sheet: succession.heir(sheet, results))
        self._successors = Successors(
            results, succession.key_at, lambda sheet: (heir := self._heir(sheet)) and heir.sheet
        )
        self._our_names = succession.our_names()
        self._new_names = {name: cells for result in results for name, cells in result.names.items()}
        taken = [*(sheet.name for sheet in self._package.sheets()), *(result.sheet.name for result in results)]
        self._relinker = Relinker(succession, self._successors, taken, self._our_names & set(self._new_names))
        self._account = Account()
        self._cells = {
            entry.name: self._earlier[entry.name].cells
            if entry.name in self._earlier
            else formula_cells(self._package, entry)
            for entry in self._package.sheets()
        }
        self._names_before = self._package.defined_names()
        self._formulas_before = {title: cells.written_formulas() for title, cells in self._cells.items() if cells}
        self._stale: defaultdict[str, set[Position]] = defaultdict(set)
        self._changed_names: set[str] = set()
        self._stored: set[tuple[str, Position]] = set()  # stale cells whose new result we know
        self._new = {result.sheet.name: result.sheet for result in results}

    def carry_out(self) -> list[Notice]:
        replaced, relinker = self._succession.replaced, self._relinker
        renamed = self._renamed_in_need()
        for entry in self._package.sheets():
            if self._earlier.get(entry.name) not in replaced:
                self._relink_sheet(entry, settled=self._earlier.get(entry.name) in renamed)
        kept = self._relink_kept_sheets_and_names()
        for sheet in renamed:
            self._settle_renamed(sheet)
        ranks = {sheet.record.run.rank for sheet in replaced if sheet.record}
        for sheet in self._earlier.values():
            if sheet.record and not sheet.is_current and sheet.record.run.rank in ranks:
                self._account.renamed.setdefault(sheet.title, False)
        for sheet in kept:
            self._settle_kept(sheet)
        self._forget_stale_values(kept + renamed)
        for sheet in kept:
            self._set_aside(sheet, relinker.kept_titles[sheet])
        remove_sheets(self._package, [sheet.title for sheet in replaced if sheet not in kept])
        self._package.drop_calculation_chain()
        self._account.turned = [name.name for name in self._names_before if self._has_turned(name)]
        self._account.left = [sheet.title for sheet in self._succession.current if sheet not in replaced]
        return self._account.notices()

    def _has_turned(self, name: DefinedName) -> bool:
        """Whether one of our names, in use, was a row and is now a column, or the reverse."""
        if name.name not in self._new_names or name.name.casefold() not in self._relinker.names_in_use:
            return False
        areas = [
            found.area
            for text in (name.formula, self._new_names[name.name])
            for found in references(text)
            if found.is_cells
        ]
        return len({top == bottom for top, left, bottom, right in areas if (top, left) != (bottom, right)}) > 1

    def _renamed_in_need(self) -> list[EarlierSheet]:
        """The sheets that the user renamed, and whose own formulas lead to one that is going."""
        going = {sheet.title for sheet in self._succession.replaced}
        others = [sheet for sheet in self._earlier.values() if not sheet.is_current and not sheet.is_kept]
        reached = dependents({sheet.title: sheet.formulas for sheet in others}, (), going)
        return [sheet for sheet in others if reached[sheet.title]]

    def _relink_sheet(self, entry: SheetEntry, settled: bool) -> None:
        """On a `settled` sheet, our own formulas will give way to values and links, or else stay on the same cells."""
        cells, ours = self._cells[entry.name], self._earlier.get(entry.name)
        for position, formula in self._formulas_before.get(entry.name, {}).items():
            assert cells
            if ours and settled and (not ours.record or ours.is_our_formula(position)):
                if not ours.can_be_frozen:
                    cells.rewrite(position, self._relinker.pinned(formula))
            elif not (ours and ours.is_kept and self._renew_link(ours, position, formula)):
                self._relink_cell(cells, entry.name, position, formula)
        for site in sites_on(self._package, entry):
            self._relink_site(site, is_ours=ours is not None and site.part != entry.part)

    def _relink_cell(self, cells: SheetCells, title: str, position: Position, formula: str) -> None:
        outcome = self._relinker.relink(formula, title)
        cells.rewrite(position, outcome.text)
        where = f"{self._title_after(title)}!{cell_name(*position)}"
        if not (title in self._earlier and self._earlier[title].is_our_link(position)):
            self._account.add(where, outcome)
        if outcome.has_changed:
            self._stale[title].add(position)
            link = sole_reference(outcome.text)
            source = self._new.get(link.sheets[0]) if link and link.sheets else None
            if link and source and isinstance(value := source.value(*link.area[:2]), float) and math.isfinite(value):
                cells.store(*position, value)
                self._stored.add((title, position))
        if "INDIRECT(" in formula.upper() and outcome.text == formula and self._may_name_a_result(title, formula):
            self._account.unfollowed.append(where)

    def _may_name_a_result(self, title: str, formula: str) -> bool:
        grid = next((grid for grid in self._book.grids if grid.name == title), None)
        texts = [formula, *(cell for row in (grid.rows if grid else ()) for cell in row if isinstance(cell, str))]
        titles = "|".join(re.escape(sheet.title) for sheet in self._succession.replaced)
        return bool(titles) and any(re.search(rf"({titles})(?! \d{{4}}-)", text) for text in texts)

    def _renew_link(self, sheet: EarlierSheet, position: Position, formula: str) -> bool:
        """A link on a kept sheet whose quantity is gone gives way to its value, rather than keep one more sheet."""
        link = sole_reference(formula)
        source = self._earlier.get(link.sheets[0]) if link and link.sheets else None
        if not (link and source and sheet.cells) or source not in self._succession.replaced:
            return False
        cell = link.area[:2]
        if place := self._successors.of_cell(source, cell):
            self._link(sheet, position, place)
        elif source.meaning_at(cell) and (value := source.value(cell)) is not None:
            sheet.cells.write(*position, value, None)
            self._account.ended.add(sheet.title)
        else:
            return False
        return True

    def _relink_site(self, site: Site, is_ours: bool = False) -> None:
        """Our charts and print areas only need to find their own sheet again."""
        if site.is_link:
            text = self._relinker.led_on(site.text)
        elif is_ours and all(reference.sheets in ((), (site.sheet,)) for reference in references(site.text)):
            text = self._relinker.pinned(site.text)
        else:
            is_name = site.part == self._package.workbook_part
            outcome = self._relinker.relink(site.text, site.sheet, None if is_name else site.spread)
            self._account.add(site.where if is_name else self._title_after(site.where), outcome)
            text = outcome.text
            if is_name and outcome.has_changed:
                self._changed_names.add(site.where)
        if text != site.text:
            site.change(text)

    def _relink_kept_sheets_and_names(self) -> list[EarlierSheet]:
        """What stands on a kept sheet, or in a name, may call for keeping another."""
        replaced, kept = self._succession.replaced, list[EarlierSheet]()
        names = [site for site in sites_of_workbook(self._package) if not site.where.startswith(PREFIX)]
        while True:
            sheets = [
                sheet
                for sheet in replaced
                if sheet not in kept and (sheet in self._relinker.in_use or not sheet.record or sheet.is_edited)
            ]
            kept += sheets
            for sheet in sheets:
                self._relink_sheet(sheet.entry, settled=True)
            due = [site for site in names if self._stays(site, kept)]
            for site in due:
                names.remove(site)
                self._relink_site(site, is_ours=site.where.startswith("_xlnm."))
            if not sheets and not due:
                break
        for site in names:
            site.element.getparent().remove(site.element)  # type: ignore[union-attr]
        return kept

    def _stays(self, name: Site, kept: Sequence[EarlierSheet]) -> bool:
        """One of ours that this run does not renew stays only if something uses it."""
        if name.sheet is None and name.where in self._our_names:
            return name.where not in self._new_names and name.where.casefold() in self._relinker.names_in_use
        home = self._earlier.get(name.sheet or "")
        return home not in self._succession.replaced or home in kept

    def _settle_kept(self, sheet: EarlierSheet) -> None:
        used = {cell for area in self._relinker.in_use[sheet] for cell in positions(within(area, sheet.extent))}
        results = [cell for cell in used if self._successors.is_result(sheet, cell)]
        links = {cell: place for cell in results if (place := self._successors.of_cell(sheet, cell))}
        for cell in results if sheet.cells and not sheet.can_be_frozen else ():
            if cell not in links and self._successors.can_keep_value(sheet, cell):
                sheet.cells.write(*cell, sheet.value(cell), None)  # type: ignore[union-attr]
        self._settle(sheet, links)
        self._account.keep(sheet, self._relinker.kept_titles[sheet])

    def _settle_renamed(self, sheet: EarlierSheet) -> None:
        """Such a sheet names its method, so its results exist only as long as the same fit is made."""
        heir = self._heir(sheet)
        follows = bool(sheet.can_be_frozen and sheet.record and heir and heir.recipe == sheet.record.recipe)
        cells = (cell for cell in sheet.formulas if follows and sheet.is_our_formula(cell))
        self._settle(sheet, {cell: place for cell in cells if (place := self._successors.of_cell(sheet, cell))})
        self._account.renamed[sheet.title] = follows

    def _settle(self, sheet: EarlierSheet, links: dict[Position, Place]) -> None:
        """Our formulas give way to the `links`, or to their values."""
        frozen = {
            cell: sheet.value(cell) for cell in sheet.formulas if sheet.can_be_frozen and sheet.is_our_formula(cell)
        }
        alerts = sheet.alerts
        banner = Text(
            "Kept from an earlier conversion. "
            "Since {day}, these figures no longer follow your data, except those that repeat a current result.",
            day=date.today(),
        )
        frozen |= {cell: say(banner, self._language) for cell in alerts if cell in frozen}
        if not (frozen or links):
            return
        sheet.cells = cells = sheet.cells or SheetCells(self._package, sheet.entry.part)
        for position, value in frozen.items():
            if position not in links or position in alerts:
                cells.write(*position, value, None)
        for position, place in links.items():
            if position not in alerts:
                self._link(sheet, position, place)

    def _link(self, sheet: EarlierSheet, position: Position, place: Place) -> None:
        assert sheet.cells
        sheet.cells.write(
            *position, place.sheet.value(*place.position), on_sheet(place.sheet.name, cell_name(*place.position))
        )
        self._stale[sheet.title].add(position)
        self._stored.add((sheet.title, position))

    def _forget_stale_values(self, settled: Sequence[EarlierSheet]) -> None:
        """A spreadsheet shows a formula's stored value until it is told to calculate again."""
        for sheet in settled:
            self._formulas_before[sheet.title] = sheet.cells.written_formulas() if sheet.cells else {}
        gone = {sheet.title for sheet in self._succession.replaced if sheet not in settled}
        formulas = {title: found for title, found in self._formulas_before.items() if title not in gone}
        stale = dependents(formulas, self._names_before, cells=self._stale, changed_names=self._changed_names)
        for title, reached in stale.items():
            for position in reached & formulas[title].keys():
                cells = self._earlier[title].cells if title in self._earlier else self._cells[title]
                if cells and (title, position) not in self._stored:
                    cells.forget_result(position)
        if any(stale.values()) or self._account.following:
            recalculate_on_opening(self._package)

    def _set_aside(self, sheet: EarlierSheet, title: str) -> None:
        for site in list(sites_of_workbook(self._package)):
            if site.sheet == sheet.title and site.where == MARKER:
                site.change(marker_formula(""))
            elif site.sheet == sheet.title and site.where.startswith(PREFIX):
                site.element.getparent().remove(site.element)  # type: ignore[union-attr]
        set_aside(self._package, sheet.title, title, hidden=not sheet.is_edited)

    def _title_after(self, title: str) -> str:
        return self._relinker.kept_titles.get(self._earlier.get(title), title)  # type: ignore[arg-type]
