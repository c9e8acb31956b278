"""Adds sheets and cells to a workbook and leaves the rest of it as it was."""
