"""The rows that ``<``, ``<=``, ``>`` and ``>=`` keep. Numbers compare as numbers, and dates as dates."""

import re

import numpy as np
import pandas as pd

from safetybook import InputError
from safetybook._words import quoted
from safetybook.records._agencies import is_named
from safetybook.records._tables.dating.when import moments_in
from safetybook.records._tables.table import Table
from safetybook.records._tables.text.cells import is_date, is_value, label_key
from safetybook.records._tables.text.clock import parse_time
from safetybook.records._tables.text.dates import UnclearOrderError, as_days, parse_dates, period_ends
from safetybook.records._tables.text.numbers import UnclearMarkError, parse_numbers
from safetybook.records._tables.text.period_names import financial_label, period_kind
from safetybook.records._tables.where import COMPARE, Condition, TimeFilter

_PERIOD_ROLES = ("year", "period", "date", "event_date", "period_start", "period_end", "month", "quarter")
_TIME_OF_DAY = re.compile(r"\d\d?:\d\d")


def holds_dates(table: Table, column: str) -> bool:
    """Say whether a column holds dates or periods. A plain 2019 is a year only under a name that says so."""
    if table.mostly(column, lambda cell: is_date(cell) or (not cell.isdecimal() and period_kind(cell))):
        return True
    return is_named(column, *_PERIOD_ROLES) and table.mostly(
        column, lambda cell: not re.fullmatch(r"\d{1,3}(\.0)?", cell)
    )


def compare(table: Table, condition: Condition) -> None:
    """Keep the rows that meet a comparison, and say how many had nothing to compare."""
    column = condition.column
    table.note_count(f"Left out by where, as {quoted(column)} is blank", table.missing(column))
    if holds_dates(table, column):
        passes = _compare_dates(table, condition)
    elif is_named(column, "time") or table.mostly(column, _TIME_OF_DAY.match):
        passes = _compare_times(table, condition)
    else:
        passes = _compare_numbers(table, condition)
    table.drop(passes.index[~passes])


def _senseless(table: Table, condition: Condition, reason: str) -> InputError:
    return InputError(
        f"where cannot compare {quoted(condition.column)} of {table.name} with {quoted(condition.text)}: {reason}."
    )


def _compare_numbers(table: Table, condition: Condition) -> pd.Series:
    if table.floats(condition.column).count() <= (~table.missing(condition.column)).sum() / 2:
        raise _senseless(table, condition, "the column holds no numbers or dates. Use = or != with its values")
    mark = table.options.decimal_mark
    try:
        limit = parse_numbers([condition.text], mark, None if "," in condition.text else ".")[0]
    except UnclearMarkError:
        raise _senseless(table, condition, "its comma could mark decimals or thousands. Leave it out") from None
    if np.isnan(limit):
        raise _senseless(table, condition, "the column holds numbers. Give one number")
    return COMPARE[condition.sign](table.numbers(condition.column, optional=True, signed=True), limit)


def _compare_times(table: Table, condition: Condition) -> pd.Series:
    if not table.mostly(condition.column, lambda cell: ":" in cell) and is_value(condition.text.replace(":", "h")):
        return _compare_numbers(table, condition)
    limit = parse_time(condition.text)
    if np.isnan(limit) or condition.text.isdecimal():
        raise _senseless(table, condition, "the column holds times of day. Give one as HH:MM")
    seconds = table.mapped(condition.column, parse_time, float)
    unknown = seconds.isna() & ~table.missing(condition.column)
    table.note_count(f"Left out by where, as {quoted(condition.column)} is no time of day", unknown)
    return COMPARE[condition.sign](seconds, limit)


def _compare_dates(table: Table, condition: Condition) -> pd.Series:
    """Keep the periods that lie wholly on the wanted side. "After 2019" begins with 2020."""
    days, _, unit = moments_in(table, [condition.column], optional=True)
    days = table.kept(days)
    first = as_days(days)
    after = period_ends(first, unit)
    opens, closes = _period_named(table, condition, first, after)
    limit = opens if condition.sign in (">=", "<") else closes
    is_floor = condition.sign.startswith(">")
    passes = first >= limit if is_floor else after <= limit
    fails = ~passes & ~np.isnat(first)
    if is_floor:
        edge = max([limit, *np.sort(after[fails])[-1:]])
        table.time_filters.append(TimeFilter(condition, lambda days: days >= edge, unit, (edge, None), fails.any()))
    else:
        edge = min([limit, *np.sort(first[fails])[:1]])
        table.time_filters.append(TimeFilter(condition, lambda days: days < edge, unit, (None, edge - 1), fails.any()))
    return pd.Series(passes, days.index)


def _period_named(
    table: Table, condition: Condition, first: np.ndarray, after: np.ndarray
) -> tuple[np.datetime64, np.datetime64]:
    """Return the first day of a condition's value, and the day after it. A cell's text means what it does there."""
    text = condition.values[0] if len(condition.values) == 1 else condition.text
    if ":" in text:
        raise _senseless(table, condition, "dates are compared by whole days. Leave the time out")
    same = (table.mapped(condition.column, label_key) == label_key(text)).to_numpy() & ~np.isnat(first)
    if len(np.unique(first[same])) == 1:
        return first[same][0], after[same][0]
    try:
        dates = parse_dates([text], table.options.date_order, insist=False)
    except UnclearOrderError:
        raise _senseless(table, condition, "that date fits two orders. Write it as YYYY-MM-DD") from None
    by_year = (after - first >= np.timedelta64(365, "D")).any()
    is_day_number = text.isdecimal() and len(text) == 5
    if np.isnat(dates.days[0]) or is_day_number or (by_year and financial_label(text)):
        raise _senseless(table, condition, "the column holds dates. Give one as YYYY-MM-DD, or a month or a year")
    return dates.days[0], period_ends(dates.days, dates.unit)[0]
