"""Open a file by its content."""

from __future__ import annotations

import csv
import io
from pathlib import Path

from python_calamine import CalamineError, CalamineWorkbook

from xl_deseason.errors import FileError
from xl_deseason.reading.book import Book, Grid
from xl_deseason.reading.options import DEFAULTS, ReadOptions
from xl_deseason.text import Text


def read_book(path: str | Path, options: ReadOptions = DEFAULTS) -> Book:
    """Every sheet's cells. `options` gives a text file's encoding and separator."""
    path = Path(path)
    try:
        data = path.read_bytes()
        if data[:2] in (b"PK", b"\xd0\xcf"):
            from xl_deseason.workbook.marker import result_sheet_names

            ooxml = b"xl/workbook.xml" in data
            ours = result_sheet_names(path) if ooxml else set()
            book = CalamineWorkbook.from_filelike(io.BytesIO(data))
            names = [name for name in book.sheet_names if name not in ours]
            return Book(path, ooxml, [Grid(name, book.get_sheet_by_name(name).to_python(False)) for name in names])
        text = data.decode(options.encoding or "utf-8-sig", "replace")
    except (OSError, CalamineError) as error:
        raise FileError(Text(f"Cannot read it: {error}", f"Lecture impossible : {error}"), file=str(path)) from None
    separator = options.separator or max("\t;,", key=text.count)
    return Book(path, False, [Grid(path.stem[:31], list(csv.reader(text.splitlines(), delimiter=separator)))])
