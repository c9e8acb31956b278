"""Adding the named LAMBDAs to a workbook."""

import re

from xl_deseason.core.messages import Language, Text, say
from xl_deseason.core.notices import Notice, warning
from xl_deseason.functions import FUNCTIONS
from xl_deseason.functions.lambdas import formulas
from xl_deseason.workbook.package import Package

_FORMAT_VERSION = 1
_MARK = "xl-deseason"
_OURS = re.compile(rf"\[{_MARK} \d+\]")
_HELPER = Text("Used by CVS and the other seasonal functions.")


def signature(name: str) -> str:
    parameters = re.findall(r"LAMBDA\((.*?), LET", formulas.FUNCTIONS[name])[0]
    return f"{name}({parameters})"


def add_lambdas(package: Package, language: Language) -> tuple[Notice, ...]:
    """Define the functions, in place of any earlier copy of ours. Returns a warning for each name left to the user."""
    taken = _users_names(package)
    if clashes := [name for name in formulas.HELPERS if name.casefold() in taken]:
        return (
            warning(
                "name-taken",
                Text(
                    "The LAMBDA functions were not added: they need the name {name}, which the workbook already uses.",
                    name=clashes[0],
                ),
            ),
        )
    defined = formulas.HELPERS | formulas.FUNCTIONS
    for entry in list(package.edit(package.workbook_part).iter(package.tag("definedName"))):
        if _OURS.search(entry.get("comment", "")) and entry.get("name") in defined:
            entry.getparent().remove(entry)  # type: ignore[union-attr]
    for name, formula in defined.items():
        if name.casefold() not in taken:
            summary = say(FUNCTIONS[name].help if name in FUNCTIONS else _HELPER, language)
            comment = f"{summary} [{_MARK} {_FORMAT_VERSION}]"
            package.define(name, formulas.stored(formula, language), comment=comment)
    return tuple(warning("name-taken", _kept(name)) for name in defined if name.casefold() in taken)


def _users_names(package: Package) -> set[str]:
    """Tables share their names with defined names. A sheet's own name would hide the function on that sheet."""
    entries = package.xml(package.workbook_part).iter(package.tag("definedName"))
    names = [entry.get("name", "") for entry in entries if not _OURS.search(entry.get("comment", ""))]
    links = [link for sheet in package.sheets() for link in package.relationships(sheet.part) if link.kind == "table"]
    names += [package.xml(link.part).get("displayName", "") for link in links if link.part in package]
    return {name.casefold() for name in names}


def _kept(name: str) -> Text:
    return Text(
        "The function {name} was not added, as the workbook already uses that name. Rename yours and run again.",
        name=name,
    )
