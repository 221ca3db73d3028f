"""A workforce's accidents: a row per accident, a row per worker, or a frequency table."""

from safetybook.records.workforce._reader import Workforce, read_workforce

__all__ = ["Workforce", "read_workforce"]
