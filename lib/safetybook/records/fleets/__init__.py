"""Fleets: several units, each watched over its own ages or dates.

`_layout` decides whether a file is a fleet's, with `_units` to find its column of units. `_reader` then takes it
through these steps: `_filter` applies ``where``, `_rows` puts the rows on one clock, `_watch` makes the spans of
watching, `_wording` names things, and `_checks` questions the result. `_suspicion` serves the readers of ordinary logs.
"""
