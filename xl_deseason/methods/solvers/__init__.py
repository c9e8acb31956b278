"""What the methods share: regressions, trends, filters, recursions, and the choice of period and model."""
