"""Adds the result sheets to the workbook that is open in Excel.

The workbook is saved, converted as any file is, and opened again. Copying sheets in through Excel would instead
break the user's own formulas that refer to earlier result sheets.
"""

from __future__ import annotations

import sys
import tempfile
from pathlib import Path
from typing import TYPE_CHECKING, Any

from xl_deseason.core import fronts
from xl_deseason.core.errors import DeseasonError, FileError, unexpected
from xl_deseason.core.messages import Language, Text
from xl_deseason.workbook.files import write_atomically

if TYPE_CHECKING:
    from xl_deseason.conversion.one_file import Conversion


def active_book() -> Any:
    import xlwings

    if sys.platform != "win32" or not xlwings.apps or not xlwings.apps.active.books:
        raise DeseasonError(
            Text("No workbook is open in Excel for Windows. Open one, or use: xl-deseason convert FILE")
        )
    return xlwings.books.active


def add_result_sheets(book: Any, language: Language | None = None) -> Conversion:
    """`book` is an xlwings workbook. It stays open, and an error is raised, if nothing in it can be converted."""
    from xl_deseason.conversion.public import convert

    name = str(book.api.FullName)
    path, excel = Path(name), book.app
    # The local copy of a cloud workbook can lag behind what Excel has saved.
    if "://" in name or path.suffix.lower() not in (".xlsx", ".xlsm") or book.api.ReadOnly:
        raise FileError(
            Text("Save the workbook as .xlsx in a folder of this computer, outside OneDrive, and try again."), file=name
        )
    book.save()
    with tempfile.TemporaryDirectory() as folder:
        conversion = convert(path, Path(folder) / path.name, lang=language)
        content = (Path(folder) / path.name).read_bytes()
    book.close()
    try:
        write_atomically(path, content)
    finally:
        reopened = excel.books.open(name)
    reopened.sheets[conversion.sheets[0]].activate()
    return conversion


def from_ribbon(language: Language) -> None:
    """xlwings shows what a failing process wrote to standard error in a message box."""
    import xlwings

    try:
        errors = list(add_result_sheets(xlwings.Book.caller()).errors)
    except DeseasonError as error:
        errors = [error]
    except Exception as error:
        errors = [unexpected(error)]
    if errors:
        sys.exit("\n".join(error.describe(language, fronts.command) for error in errors))
