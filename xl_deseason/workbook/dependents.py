"""Which formulas of a workbook depend on some of its sheets or cells, directly or through one another."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping

from xl_deseason.workbook.cells import Position
from xl_deseason.workbook.package import DefinedName
from xl_deseason.workbook.references import references
from xl_deseason.workbook.sheet import Area

_Input = tuple[str, Area]  # a folded title and cells; a name stands in brackets, which no title can hold


def dependents(
    formulas: Mapping[str, Mapping[Position, str]],
    names: Collection[DefinedName],
    sheets: Collection[str] = (),
    cells: Mapping[str, Collection[Position]] | None = None,
    changed_names: Collection[str] = (),
) -> dict[str, set[Position]]:
    """Of the `formulas`, by sheet, those that depend on `sheets`, `changed_names` or `cells`, which count too."""
    defined = {(name.sheet and name.sheet.casefold(), name.name.casefold()): name.formula for name in names}
    sources = {title.casefold() for title in sheets} | {f"[{name.casefold()}]" for name in changed_names}
    reached = {title: set((cells or {}).get(title, ())) for title in formulas}
    readers: defaultdict[str, defaultdict[Area, list[tuple[str, Position]]]] = defaultdict(lambda: defaultdict(list))
    for title, found in formulas.items():
        for position, formula in found.items():
            for sheet, area in _inputs(formula, title.casefold(), defined, ()):
                readers[sheet][area].append((title, position))
                if sheet in sources:
                    reached[title].add(position)
    ranges = {sheet: [area for area in areas if area[:2] != area[2:]] for sheet, areas in readers.items()}
    waiting = [(title, position) for title, positions in reached.items() for position in positions]
    while waiting:
        title, (row, column) = waiting.pop()
        sheet = title.casefold()
        around = [area for area in ranges.get(sheet, ()) if area[0] <= row <= area[2] and area[1] <= column <= area[3]]
        for area in [(row, column, row, column), *around]:
            for reader, position in readers[sheet].pop(area, ()):
                if position not in reached[reader]:
                    reached[reader].add(position)
                    waiting.append((reader, position))
    return reached


def _inputs(
    formula: str, home: str, defined: Mapping[tuple[str | None, str], str], seen: tuple[str, ...]
) -> Iterator[_Input]:
    for reference in references(formula):
        sheets, name = [title.casefold() for title in reference.sheets] or [home], reference.target.casefold()
        if reference.is_cells:
            yield from ((sheet, reference.area) for sheet in sheets)
        elif name not in seen and (meaning := defined.get((sheets[0], name)) or defined.get((None, name))):
            yield f"[{name}]", (0, 0, 0, 0)
            yield from _inputs(meaning, home, defined, (*seen, name))
