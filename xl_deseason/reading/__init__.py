"""Files to grids of cells; grids to series that remember their cells."""

from xl_deseason.reading.book import Book, Grid
from xl_deseason.reading.find import Found, find_series
from xl_deseason.reading.formats.files import read_book
from xl_deseason.reading.numbers import parse_number
from xl_deseason.reading.ranges import read_range

__all__ = ["Book", "Found", "Grid", "find_series", "parse_number", "read_book", "read_range"]
