"""What a regression may explain beside trend and seasons: other variables, the calendar, outliers."""
