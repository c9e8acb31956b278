"""Excel 365 and 2024: a workbook that holds the named LAMBDAs and shows them at work."""

from pathlib import Path

from xl_deseason.addin.loose_file import LooseFile
from xl_deseason.addin.route import Setup, package_bytes
from xl_deseason.core.errors import FileError
from xl_deseason.core.messages import Text
from xl_deseason.functions.lambdas import formulas
from xl_deseason.functions.lambdas.showcase import showcase
from xl_deseason.workbook.package import Package

FILE_NAME = "xl-deseason-lambda.xlsx"


def build(setup: Setup) -> bytes:
    return package_bytes(showcase(setup.language))


def _fault(path: Path) -> Text | None:
    try:
        names = {entry.name for entry in Package(path).defined_names() if "LAMBDA(" in entry.formula}
    except FileError:
        return Text("The workbook is damaged.")
    missing = ", ".join(name for name in formulas.FUNCTIONS | formulas.HELPERS if name not in names)
    return Text("The workbook has lost {missing}.", missing=missing) if missing else None


_FILE = LooseFile(
    "lambda",
    FILE_NAME,
    build,
    _fault,
    Text("Open it in Excel 365 or 2024, or add the functions to your workbook: xl-deseason convert FILE --lambdas"),
)
install, uninstall, status = _FILE.install, _FILE.uninstall, _FILE.status
