"""The days that ``where`` takes out of a record. They were not watched, so they must leave the time at risk."""

from contextlib import suppress

import numpy as np
import pandas as pd

from safetybook import InputError
from safetybook._words import counted, quoted
from safetybook.records._agencies import is_named
from safetybook.records._tables.dating.comparisons import holds_dates
from safetybook.records._tables.dating.when import moments_in
from safetybook.records._tables.table import Table
from safetybook.records._tables.text.dates import as_days, period_ends
from safetybook.records._tables.text.month_names import month_or_number, simplified
from safetybook.records._tables.where import COMPARE, Condition, TimeFilter


def filters_on_time(table: Table, days: pd.Series) -> list[TimeFilter]:
    """Return the conditions that choose among the records' own ``days``."""
    compared = {found.condition.written: found for found in table.time_filters}
    kept = as_days(days.dropna())
    filters = []
    for condition in table.conditions:
        found = compared.get(condition.written) or _by_part_of_year(table, condition) or _by_period(table, condition)
        if not found or not len(kept):
            continue
        column, inside = condition.column, found.keeps(kept)
        is_the_date = table.used_as("date") == [column]
        names_period = is_named(column, "year", "quarter", "month", "period", "period_end")
        if is_the_date or (names_period and inside.all()):
            filters.append(found)
        elif inside.mean() > 0.5 and _reaches_window(table, found):
            table.warn(
                f"where chooses by {quoted(column)}, which is not quite the records' date, so the window was not cut "
                "to it. See that start and end cover only the days that it keeps."
            )
    return filters


def _reaches_window(table: Table, found: TimeFilter) -> bool:
    bounds = [day for day in (table.options.first_day, table.options.last_day) if day is not None]
    return found.condition.sign == "!=" or not found.keeps(np.array(bounds, "datetime64[D]")).all()


def _by_part_of_year(table: Table, condition: Condition) -> TimeFilter | None:
    """Read a condition on a column of months or quarters that have no year."""
    if is_named(condition.column, "month"):
        size, opening = 1, 1
    elif is_named(condition.column, "quarter"):
        size, opening = 3, table.options.year_starts or 1
    else:
        return None
    numbers = [month_or_number(simplified(value).removeprefix("q")) for value in condition.values]
    if not all(1 <= number <= 12 for number in numbers):
        return None

    def keeps(days: np.ndarray) -> np.ndarray:
        part = (days.astype("datetime64[M]").astype(int) + 1 - opening) % 12 // size + 1
        if condition.sign in COMPARE:
            return COMPARE[condition.sign](part, numbers[0])
        return np.isin(part, numbers, invert=condition.sign == "!=")

    return TimeFilter(condition, keeps, "month")


def _by_period(table: Table, condition: Condition) -> TimeFilter | None:
    """Read ``=`` or ``!=`` on a column of dates or periods."""
    if condition.sign in COMPARE or not holds_dates(table, condition.column):
        return None
    named = table.unfiltered()
    named.select(condition._replace(sign="="))
    with suppress(InputError):  # it serves as a column of labels all the same
        days, _, unit = moments_in(named, [condition.column], optional=True)
        first = np.unique(as_days(days.dropna()))
        inside = np.concatenate([first, *map(np.arange, first, period_ends(first, unit))])
        return TimeFilter(condition, lambda days: np.isin(days, inside, invert=condition.sign == "!="), unit)
    return None


def stated_bounds(filters: list[TimeFilter]) -> tuple[np.datetime64 | None, np.datetime64 | None]:
    """Return the first and last day that comparisons set, where the record is known to go on beyond them."""
    firsts = [found.bounds[0] for found in filters if found.cuts_record and found.bounds[0] is not None]
    lasts = [found.bounds[1] for found in filters if found.cuts_record and found.bounds[1] is not None]
    return max(firsts, default=None), min(lasts, default=None)


def days_kept(filters: list[TimeFilter], first: np.datetime64, last: np.datetime64) -> np.ndarray:
    days = np.arange(first, last + 1)
    for found in filters:
        days = days[found.keeps(days)]
    return days


def refuse_gaps(table: Table, gaps: np.ndarray) -> None:
    """Stop a reader that cannot leave days out of the middle of its window. A choice by ``=`` is only warned of."""
    if not len(gaps):
        return
    text = (
        f"where leaves out {counted(len(gaps), 'day')} inside the window, from {gaps[0]} on, which here count as time "
        "without an event. Make a report on each stretch, with start and end."
    )
    if any(condition.sign != "=" for condition in table.conditions):
        raise InputError(text.replace("here count", "would count"))
    table.warn(text)
