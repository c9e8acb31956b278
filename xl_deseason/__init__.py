"""Seasonal adjustment for spreadsheet users."""

__version__ = "0.1.0"
