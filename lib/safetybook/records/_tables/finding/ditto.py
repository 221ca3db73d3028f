"""A date or a name that is written once for the rows below it: in a merged cell, by a ditto mark, or by blanks."""

import re
from collections.abc import Callable, Sequence
from functools import lru_cache

import numpy as np

from safetybook.records._agencies import is_named
from safetybook.records._files.sheet import Merge
from safetybook.records._tables.text.across import is_year, unit_of
from safetybook.records._tables.text.cells import is_amount, is_day, is_id_name, is_value, mostly
from safetybook.records._tables.text.column import Column
from safetybook.records._tables.text.dates import UnclearOrderError

DITTO = frozenset(['"', "''", "〃", "”", "″", "ditto", "Ditto", "do.", "-do-", "同上"])
_LABEL_ROLES = ("site", "place", "year", "region", "worker", "date", "event_date", "month")
_FEWEST_BLANK_DATES = 2  # one alone is as likely to have been forgotten
_FEWEST_IN_A_DIARY = 15  # dates: fewer show no habit of writing each once
_LEAST_BLANK_LABELS = 1 / 3  # as a share of the rows


def _mostly(sample: Sequence[str], test: Callable[[str], object]) -> bool:
    return mostly([cell for cell in sample if cell not in DITTO], test)


def _is_dated(cell: str) -> bool:
    return bool(is_day(cell) or unit_of(cell))


def holds_days(sample: Sequence[str]) -> bool:
    return _mostly(sample, is_day)


def holds_periods(sample: Sequence[str]) -> bool:
    return _mostly(sample, _is_dated)


@lru_cache(maxsize=4096)
def is_label(name: str) -> bool:
    return is_named(name, *_LABEL_ROLES)


def holds_amounts(name: str, sample: Sequence[str]) -> bool:
    """Say whether a column's values add up, so that copying one down would multiply it."""
    labels = is_id_name(name) and not re.match(r"(no|number)\b", name, re.I)
    if labels or is_label(name) or is_named(name, "time"):
        return False
    return _mostly(sample, lambda cell: is_amount(cell) and not _is_dated(cell))


def covered(merges: Sequence[Merge], place: int, first: int, size: int) -> np.ndarray:
    """Mark the rows, counted from ``first``, in which a column's cell is merged with the one above."""
    rows = np.zeros(size, bool)
    for merge in merges:
        if merge.left == place and merge.top >= first:
            rows[merge.top + 1 - first : merge.bottom + 1 - first] = True
    return rows


def ditto_marks(column: Column) -> np.ndarray:
    return np.array([text in DITTO for text in column.texts], bool)[column.codes]


def blanks_repeat(name: str, column: Column, sample: Sequence[str], leading: bool) -> bool:
    """Say whether a column's blanks stand for the value above: it is a date or a label, never written twice running.

    A label is a place, a year or a worker, or any text in a ``leading`` column.
    """
    if not (leading or is_label(name)):
        return False
    blank = column.blank_rows
    written = column.codes[~blank]
    if not blank.any() or blank[0] or (np.diff(written) == 0).any():
        return False
    if _mostly(sample, is_year):
        return leading or is_named(name, "year")
    if holds_periods(sample):
        is_main = leading or is_named(name, "date", "event_date")
        return is_main and blank.sum() >= _FEWEST_BLANK_DATES and _in_order(column, written)
    names_rows = is_label(name) or not _mostly(sample, is_value)
    return names_rows and blank.mean() >= _LEAST_BLANK_LABELS


def may_be_written_once(dates: Column) -> bool:
    """Say whether a column of dates is like a diary's: in order, and with no date written twice running."""
    blank = dates.blank_rows
    written = dates.codes[~blank]
    return (
        len(written) >= _FEWEST_IN_A_DIARY
        and not blank[0]
        and bool(np.diff(written).all())
        and _in_order(dates, written)
    )


def _in_order(column: Column, written: np.ndarray) -> bool:
    """Say whether dates mostly run one way, as they do within each site of a diary."""
    return any(_runs_one_way(column, written, order) for order in ("dmy", "mdy"))


def _runs_one_way(column: Column, written: np.ndarray, order: str) -> bool:
    try:
        days = column.dates(order, insist=False).days[written]
    except UnclearOrderError:
        return False
    steps = np.sign(np.diff(days[~np.isnat(days)]).astype(int))
    return bool(abs(steps.sum()) >= len(steps) / 2)
