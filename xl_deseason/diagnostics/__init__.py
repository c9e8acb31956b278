"""Tests on a fit, each with its statistic, p-value and verdict."""

from xl_deseason.diagnostics.diagnosis import Diagnosis, diagnose
from xl_deseason.diagnostics.outcome import Outcome

__all__ = ["Diagnosis", "Outcome", "diagnose"]
