"""Accident logs: a row per event with a date, or a count per period."""

from safetybook.records.logs._reader import Log, read_log

__all__ = ["Log", "read_log"]
