"""Inventories of grade crossings: a plain table, Transport Canada's, or any of FRA's layouts.

`_reader` takes a file through these steps. `_choices` reads the parameters, and `_columns` finds the columns, whose
roles and codes are in `_codes`. `_history` gives each crossing its accidents: the inventory's own `_counts`, or those
of an accident file over its `_coverage`. `_upgraded` finds the devices that have changed. `_inputs` reads the
formula's inputs, and `_defaults` fills their gaps. `_remedies` and `_vintage` come last. All along, `_exclusions`
keeps the reason for each row that is not scored.
"""

from safetybook.records.crossings._defaults import Assumption as Assumption
from safetybook.records.crossings._defaults import written as written
from safetybook.records.crossings._exclusions import NO_FAULT as NO_FAULT
from safetybook.records.crossings._reader import LEAST_FOR_BACK_TEST as LEAST_FOR_BACK_TEST
from safetybook.records.crossings._reader import Inventory, read_crossings
from safetybook.records.crossings._vintage import Source as Source
from safetybook.records.crossings._vintage import Years as Years

__all__ = ["Inventory", "read_crossings"]
