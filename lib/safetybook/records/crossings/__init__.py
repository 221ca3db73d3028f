"""Inventories of grade crossings: a plain table, Transport Canada's, or any of FRA's layouts."""

from safetybook.records.crossings._defaults import Assumption as Assumption
from safetybook.records.crossings._defaults import written as written
from safetybook.records.crossings._exclusions import NO_FAULT as NO_FAULT
from safetybook.records.crossings._reader import LEAST_FOR_BACK_TEST as LEAST_FOR_BACK_TEST
from safetybook.records.crossings._reader import Inventory, read_crossings
from safetybook.records.crossings._vintage import Source as Source
from safetybook.records.crossings._vintage import Years as Years

__all__ = ["Inventory", "read_crossings"]
