"""Inventories of grade crossings: a plain table, or any of FRA's three layouts."""

from safetybook.records.crossings._reader import LEAST_FOR_BACK_TEST as LEAST_FOR_BACK_TEST
from safetybook.records.crossings._reader import Inventory, read_crossings

__all__ = ["Inventory", "read_crossings"]
