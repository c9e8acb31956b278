"""The worksheet functions, whatever the spreadsheet: cells in, cells out, and no statistics of their own."""

from xl_deseason.functions.catalogue import FUNCTIONS
from xl_deseason.functions.declaration import Argument, Function

__all__ = ["FUNCTIONS", "Argument", "Function"]
