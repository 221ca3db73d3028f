"""A log whose rows also mark when the watching of each worker began and ended. Such rows are no accidents."""

import pandas as pd

from safetybook import InputError
from safetybook._words import listed, quoted
from safetybook.methods._calendar import YEAR
from safetybook.records._tables.table import Table
from safetybook.records._tables.text.cells import is_value, words_of
from safetybook.records._tables.watch_marks import WatchMarks, find_watch_marks, report_watch_marks

_DAYS_IN = {"day": 1.0, "week": 7.0, "month": YEAR / 12, "year": YEAR}


def find_marks(table: Table, worker: str, days: pd.Series | None) -> WatchMarks | None:
    """Find the marks and report them. Without dates, the rows are put in order by a column of ages, if there is one."""
    workers = table.labels(worker)
    numeric = [name for name in table.unused() if table.mostly(name, is_value)] if days is None else []
    orders = [table.floats(name) for name in numeric if _unit_of(name)]
    marks = next(filter(None, (find_watch_marks(table, workers, order) for order in [*orders, days])), None)
    if not marks:
        return None
    report_watch_marks(table, marks)
    starts = workers[table.kept(marks.starts)]
    if starts.duplicated().any():
        raise InputError(
            f"In {table.name}, the watching of {listed(map(quoted, starts[starts.duplicated()].unique()))} starts more "
            "than once. Keep only the accidents there, and give the spells of work in a roster."
        )
    return marks


def _unit_of(name: str) -> float | None:
    words = {word.removesuffix("s") for word in words_of(name).split()}
    return next((days for unit, days in _DAYS_IN.items() if unit in words), None)


def find_ages(table: Table, keys: pd.Series, marks: WatchMarks) -> pd.Series | None:
    """Return each row's age in days, from a column of time in which every worker's end comes after their accidents."""
    for name in table.unused():
        if not (unit := _unit_of(name)) or not table.mostly(name, is_value):
            continue
        values = table.floats(name)
        if values.notna().all() and closes_every_history(values, keys, marks) and not values.between(1900, 2100).all():
            table.use("time watched", name)
            table.note(
                f"The time for which each worker was watched, and that of each accident, come from {quoted(name)}."
            )
            return values * unit
    return None


def closes_every_history(values: pd.Series, keys: pd.Series, marks: WatchMarks) -> bool:
    """Say whether the values could be a meter's readings: each worker's highest is in a row that marks an end."""
    at_end = values.where(marks.ends).groupby(keys).max()
    return bool((at_end >= values.groupby(keys).max()).all() and (at_end > 0).any())


def bounds(values: pd.Series, keys: pd.Series, marks: WatchMarks) -> pd.DataFrame:
    """Return each worker's ``first`` and ``last`` value, by their key, or NaN where no row marks it."""
    by_worker = pd.DataFrame({"first": values.where(marks.starts), "last": values, "ended": marks.ends}).groupby(keys)
    found = by_worker.agg({"first": "min", "last": "max", "ended": "any"})
    return pd.DataFrame({"first": found["first"], "last": found["last"].where(found["ended"])})
