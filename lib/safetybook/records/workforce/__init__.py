"""A workforce's accidents: a row per accident, a row per worker, or a frequency table.

`_reader` takes a file through these steps. `_exposure` finds how much each worked, `_layout` what a row is, and
`_periods` whether several counts follow each other. `_rows` reads the rows, with `_by_period` for a row per worker and
year, and with `_watching` and `_repeats` for a row per accident. `_roster` reads who worked when, and `_joining` puts
it all into a row for each worker.
"""

from safetybook.records.workforce._reader import Workforce, read_workforce

__all__ = ["Workforce", "read_workforce"]
