"""The periods at the foot of a table that have not been filled in yet."""

import numpy as np
import pandas as pd

from safetybook._errors import asking
from safetybook._words import counted, listed, quoted
from safetybook.records._agencies import names
from safetybook.records._tables.table import Table
from safetybook.records._tables.text.cells import words_of
from safetybook.records._tables.text.dates import as_days
from safetybook.records._tables.text.senses import is_running, is_target
from safetybook.records.logs._flags import yes_as_one

_MANY_BLANKS = 3  # one or two are more likely to have been forgotten
_NOTHING = frozenset(["", "NA", "0", "0.0", "0.00", "0,0", "0,00"])


def drop_unfilled(table: Table, periods: pd.DataFrame, count: list[str], hours: str | None) -> np.datetime64 | None:
    """Leave out the last periods if they have no events, and either no hours or a date still to come.

    Return the last day of the record, if that ended it.
    """
    first, after = as_days(periods["first"]), as_days(periods["after"])
    empty = np.all([_adds_nothing(table, column, first) for column in count], axis=0)
    if empty.all() or not empty[first == first.max()].all():
        return None
    today = np.datetime64("today")
    to_come = after > today + 1
    unfilled, cause = to_come, "they are not over yet"
    hours = hours or _hours_column(table)
    if hours and not (idle := _is_nothing(table, hours)).all() and (idle & ~to_come)[first > first[~empty].max()].any():
        unfilled, cause = to_come | idle, f"{quoted(hours)} is empty or zero"
    filled = ~(empty & unfilled)
    left = first > first[filled].max()
    if not left.any():
        return None
    last = after[filled].max() - 1
    table.warn(
        f"The record was taken to end on {last}. Left out as not filled in: {counted(left.sum(), 'row')} from "
        f"{first[left].min()} on, where {quoted(count[0])} shows no event and {cause}."
    )
    table.drop(periods.index[left])
    return last


def _adds_nothing(table: Table, column: str, first: np.ndarray) -> np.ndarray:
    """Mark the rows with no event: a zero, a blank, or a running total that a formula has carried on."""
    nothing = _is_nothing(table, column)
    if is_running(column) and (np.diff(first).astype(int) > 0).all():
        return nothing | (table.floats(column, whole=True).diff() == 0).to_numpy()
    return nothing


def _is_nothing(table: Table, column: str) -> np.ndarray:
    return table.mapped(column, _NOTHING.__contains__, bool).to_numpy()


def _hours_column(table: Table) -> str | None:
    worded = [name for name in table.unused() if {"hours", "hrs", "manhours"} & set(words_of(name).split())]
    worked = [name for name in worded if not is_target(name) and "lost" not in words_of(name)]
    return table.find([*names("hours_worked"), *worked])


def read_counts(table: Table, count: list[str], periods: pd.DataFrame) -> dict[str, pd.Series]:
    """Return each column's counts. Blanks are zeros only where there are many, and no zero is ever written."""
    sparse = [column for column in count if _leaves_zeros_blank(table, column, periods)]
    if sparse:  # then it is the table's habit, even in a column with few blanks or few entries
        sparse = [column for column in count if table.blank(column).any() and not _has_zero(table, column)]
    _check_blank_end(table, count, periods, zeros_are_blank=bool(sparse))
    if sparse:
        table.warn(
            f"No zero is written in {listed(map(quoted, sparse))}, so a blank was read as 0. If a blank means "
            "unknown, set skip_bad_rows to true."
        )
    return {column: _counts(table, column, column in sparse) for column in count}


def _counts(table: Table, column: str, sparse: bool) -> pd.Series:
    if (flags := yes_as_one(table, column)) is not None:
        return flags
    return table.counts(column, optional=True).fillna(0) if sparse else table.counts(column)


def _leaves_zeros_blank(table: Table, column: str, periods: pd.DataFrame) -> bool:
    blank = table.blank(column).to_numpy()
    if blank.sum() < _MANY_BLANKS or blank.all() or table.options.skip_bad_rows:
        return False
    first = as_days(table.kept(periods)["first"])
    amid = blank & (first <= first[~blank].max())
    return bool(amid.sum() >= _MANY_BLANKS and not _has_zero(table, column))


def _has_zero(table: Table, column: str) -> bool:
    return bool((table.floats(column, whole=True) == 0).any())


def _check_blank_end(table: Table, count: list[str], periods: pd.DataFrame, zeros_are_blank: bool) -> None:
    """Ask about the blank rows after the last period that is filled in: they may be zeros, or yet to come.

    If ``zeros_are_blank``, a run of them that is not much longer than the earlier runs passes.
    """
    blank = np.all([table.blank(column).to_numpy() for column in count], axis=0)
    if not blank.any() or blank.all():
        return
    periods = table.kept(periods)
    last = periods["after"][~blank].max()
    if zeros_are_blank and periods["after"].max() - last <= 2 * periods["first"][~blank].sort_values().diff().max():
        return
    trailing = (periods["first"] >= last) & blank
    remedy = "Fill it in (0 if there was none), or set end to the last period filled in"
    if trailing.any() and not table.options.skip_bad_rows:
        text = f"{table.fault(periods.index[trailing], count[0], 'has no value')} {remedy}."
        raise asking("end", [str(last.date() - pd.Timedelta(days=1))], text)
    table.reject(trailing, count[0], "has no value", remedy)
