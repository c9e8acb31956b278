"""Fits as sheets: tables, live formulas and charts, in French or English."""

from xl_deseason.report.build import is_compact, result_sheets

__all__ = ["is_compact", "result_sheets"]
