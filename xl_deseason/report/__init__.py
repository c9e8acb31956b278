"""Fits as sheets: tables, live formulas and charts, in French or English."""

from xl_deseason.report.build import result_sheets

__all__ = ["result_sheets"]
