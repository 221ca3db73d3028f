"""One module a chapter: records in, one result out. Only here do reading, statistics and presentation meet."""

from safetybook.analyses._result import Result

__all__ = ["Result"]
