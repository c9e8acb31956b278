"""Read .xlsx, .xlsm, .xlsb, .xls and .ods files through calamine."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from xl_deseason.core.errors import FileError
from xl_deseason.core.messages import Text
from xl_deseason.reading.book import MAX_BYTES, MAX_CELLS, Book, Grid, sheet_name, too_many_bytes, too_many_cells
from xl_deseason.reading.formats.survey import Survey, survey_ods, survey_xlsb, survey_xlsx

_PASSWORD = Text(
    "This workbook is protected by a password. Open it in Excel, save a copy without the password and try again."
)
_DAMAGED = Text(
    "This workbook is damaged or truncated. Download or copy it again, or open it in Excel and save it as .xlsx."
)
_NO_WORKBOOK = Text("This is an archive or a document, not a workbook. Unpack it, or save its table as .xlsx or .csv.")
_ENCRYPTED_PACKAGE = "EncryptedPackage".encode("utf-16-le")
_ENCRYPTED_XLS = re.compile(rb"\x09\x08\x10\x00\x00\x06\x05\x00.{12}(?:\x86\x00\x00\x00)?\x2f\x00", re.DOTALL)


def read_spreadsheet(path: Path, content: bytes) -> Book:
    with _as_file_errors():
        if not content.startswith(b"PK"):
            if _ENCRYPTED_PACKAGE in content or _ENCRYPTED_XLS.search(content):
                raise FileError(_PASSWORD)
            return Book(path, False, _grids(content, {}))
        archive = zipfile.ZipFile(io.BytesIO(content))
        if sum(part.file_size for part in archive.infolist()) > MAX_BYTES:
            raise too_many_bytes()
        names = {_key(name) for name in archive.namelist()}
        if "content.xml" in names:
            if "meta-inf/manifest.xml" in names and b"encryption-data" in archive.read("META-INF/manifest.xml"):
                raise FileError(_PASSWORD)
            return Book(path, False, _grids(content, survey_ods(archive.read("content.xml"))))
        if "xl/workbook.bin" in names:
            for name in archive.namelist():
                if re.fullmatch(r"xl/worksheets/[^/]+\.bin", _key(name)):
                    survey_xlsb(archive.read(name), Path(name).stem)
            return Book(path, False, _grids(content, {}))
        if not any(re.search(r"workbook\w*\.xml$", name) for name in names):
            raise FileError(_NO_WORKBOOK)
        return Book(path, True, _package_grids(path, content, archive))


@contextmanager
def _as_file_errors() -> Iterator[None]:
    try:
        yield
    except PasswordError:
        raise FileError(_PASSWORD) from None
    except (zipfile.BadZipFile, zlib.error, EOFError, KeyError, ValueError, OverflowError, OSError, RuntimeError):
        raise FileError(_DAMAGED) from None
    except BaseException as error:
        # A panic in calamine's Rust code is no Exception, and its class cannot be imported.
        if type(error).__module__.startswith(("python_calamine", "pyo3")):
            raise FileError(_DAMAGED) from None
        raise


def _key(part: str) -> str:
    return part.replace("\\", "/").lstrip("/").lower()


def _package_grids(path: Path, content: bytes, archive: zipfile.ZipFile) -> list[Grid]:
    from xl_deseason.workbook.marker import marked_sheets
    from xl_deseason.workbook.package import Package

    package = Package(path)
    ours = marked_sheets(package)
    never_calculated = b'fullCalcOnLoad="1"' in package.read(package.workbook_part)
    surveys, replaced = {}, {}
    for sheet in package.sheets():
        if sheet.name not in ours and sheet.part in package:
            surveys[sheet.name], lighter = survey_xlsx(package.read(sheet.part), sheet.name, never_calculated)
            if lighter:
                replaced[_key(sheet.part)] = lighter
    if replaced:
        buffer = io.BytesIO()
        with zipfile.ZipFile(buffer, "w") as copy:
            for name in archive.namelist():
                copy.writestr(name, replaced.get(_key(name)) or archive.read(name))
        content = buffer.getvalue()
    return _grids(content, surveys, skipped=set(ours))


def _grids(content: bytes, surveys: dict[str, Survey], skipped: set[str] | None = None) -> list[Grid]:
    """`skipped` is given for a package, whose sheets keep their names whatever they are."""
    grids: list[Grid] = []
    with CalamineWorkbook.from_filelike(io.BytesIO(content)) as workbook:
        for index, entry in enumerate(workbook.sheets_metadata):
            if entry.typ != SheetTypeEnum.WorkSheet or entry.name in (skipped or ()):
                continue
            sheet = workbook.get_sheet_by_index(index)
            if sheet.end and (sheet.end[0] + 1) * (sheet.end[1] + 1) > MAX_CELLS:
                raise too_many_cells(entry.name)
            survey = surveys.get(entry.name, Survey())
            name = sheet_name(entry.name, [grid.name for grid in grids]) if skipped is None else entry.name
            rows = survey.restore(sheet.to_python(skip_empty_area=False))
            grids.append(Grid(name, rows, entry.visible != SheetVisibleEnum.Visible, survey.uncalculated))
    return grids
