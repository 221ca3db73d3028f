"""Incident tables with deaths: plain ones, and those of PHMSA, FRA and FARS.

`_reader` takes a file through these steps. `_layouts` recognises an agency's file, and `_dates` and `_columns` find
the columns. `_rows` reads them inside the window, with `_casualties` and `_loss`, and `_merging` makes incidents of
the rows. `_cases` gathers the predictors, which `_hindsight` judges by their names and `_predictors` by their values.
`_companions` reads the regions, without the totals that `_sums` finds, and the freight. `_criteria` reads no file.
"""

from safetybook.records.incidents._reader import Incidents, read_incidents

__all__ = ["Incidents", "read_incidents"]
