"""A series and settings to a fit: the one path that every front takes."""
