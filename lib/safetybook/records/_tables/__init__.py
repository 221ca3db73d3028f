"""Grids to typed columns: headers, dates, numbers, filters and the window."""
