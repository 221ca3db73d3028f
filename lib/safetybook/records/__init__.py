"""Files to clean tables: the only code that knows encodings, date spellings and agency layouts.

A file is a path, a DataFrame or an `OpenFile`.
Each reader takes its chapter's parameters, and these about the file itself: ``sheet``, ``where``,
``date_order``, ``decimal``, ``encoding``, ``skip_bad_rows``, ``year`` and ``year_starts``.
Each result has a ``table``, and ``readings`` that say how the files were read. A file that cannot be read safely
raises `InputError`.
"""

# `_files` makes a file into grids, and `_tables` makes those into a table of typed columns. A reader then finds its
# columns there by the names in `_agencies`. The readers are `logs`, `crossings`, `incidents` and `workforce`, and
# `history`, which chooses between `logs` and `fleets`. Each is wrapped by `_arguments` and `_asking`.

from safetybook.records._tables.opened import OpenFile
from safetybook.records.crossings import Inventory, read_crossings
from safetybook.records.fleets._reader import Fleet
from safetybook.records.history import read_history
from safetybook.records.incidents import Incidents, read_incidents
from safetybook.records.logs import Log, read_log
from safetybook.records.workforce import Workforce, read_workforce

__all__ = [
    "Fleet",
    "Incidents",
    "Inventory",
    "Log",
    "OpenFile",
    "Workforce",
    "read_crossings",
    "read_history",
    "read_incidents",
    "read_log",
    "read_workforce",
]
