"""Accident logs: a row per event with a date, or a count per period.

`_reader` takes a file through these steps.

1. `_columns` finds the columns. `_count_column`, `_flags` and `_registers` judge whether a row is an event or a count.
2. `_rows` reads the rows inside the window. Counts pass through `_unfilled`, `_running`, `_sums` and `_nesting`.
3. `_accidents` merges the rows of one accident, as `_incidents` numbers them and `_chance` doubts them.
4. `_exposure_columns` finds the hours worked or other exposure, and `_hours` joins it to the log.
5. `_groups` splits the log for ``by``, and `_class_columns` sorts its injuries into the `_classes`.

`_naming` reads the report's `_terms` from the columns' names. A log with no dates goes to `_running_clock` instead.
"""

from safetybook.records.logs._reader import Log, read_log

__all__ = ["Log", "read_log"]
