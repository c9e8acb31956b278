"""The parts of the auto method: a structural model, the forecasters that join it, and their combination."""
