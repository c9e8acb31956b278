"""How a result sheet is told from the user's: a hidden name local to it, which survives saving in any spreadsheet.

The name holds the format version and the sheet's title as written. A sheet whose title has changed since is one
that the user renamed or copied in order to keep it.
"""

from xl_deseason.workbook.package import Package

MARKER = "xl_deseason_result"  # Excel reserves names that start with _xl
FORMAT_VERSION = 1


def marker_formula(title: str) -> str:
    return '"' + f"{FORMAT_VERSION}:{title}".replace('"', '""') + '"'


def marked_sheets(package: Package) -> dict[str, bool]:
    """The title of each result sheet, and whether it is still the title we gave it."""
    return {
        sheet: formula.strip('"').replace('""', '"').partition(":")[2] == sheet
        for name, sheet, formula in package.defined_names()
        if name == MARKER and sheet is not None
    }
