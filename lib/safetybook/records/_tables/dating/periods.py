"""Rows that stand for a period: a month's count, a year's hours."""

import numpy as np
import pandas as pd

from safetybook import InputError
from safetybook._words import quoted
from safetybook.records._agencies import is_named, names
from safetybook.records._tables.dating.when import read_dates
from safetybook.records._tables.reading import Options
from safetybook.records._tables.table import Table
from safetybook.records._tables.text.cells import words_of
from safetybook.records._tables.text.dates import (
    DAYS_IN,
    FOUR_WEEKS,
    MONTHS_IN,
    as_days,
    parse_bound,
    period_ends,
    steps_between,
)
from safetybook.records._tables.text.period_names import are_spans_of_years, span_of_years
from safetybook.records._tables.text.senses import any_of

_ENDING = any_of("end, ends, ending, ended, w e, we, to")
_PERIOD_COLUMNS = pd.Index(["first", "after"])
_UNEVEN = 1.2  # times the shortest period: months differ by less


def find_end(table: Table, date: list[str], given: str | None = None) -> str | None:
    column = table.find(names("period_end"), given, "end_column")
    return column if column not in date else None


def read_periods(
    table: Table, date: list[str], closing: str | None, start: str | None, end: str | None
) -> tuple[pd.DataFrame, str]:
    """Return each row's ``first`` day and the day ``after`` it ends, and the kind of period."""
    if not closing and (spans := year_spans(table, date)) is not None:
        return spans, "period"
    days, _, unit = read_dates(table, date)
    if closing:
        table.use("end of the period", closing)
        last, _, closing_unit = table.dates(closing)
        table.reject(last < days[last.index], closing, "is before the period's start")
        first, after = as_days(table.kept(days)), period_ends(as_days(table.kept(last)), closing_unit)
        if len(first) > 1 and np.isin(after - 1, first).sum() > len(first) / 2 and (after - first).min() > 1:
            after -= 1
            table.note("Each period ends where the next begins, so its end date belongs to the next.")
        return periods_frame(table, first, after), "period"
    first = as_days(days)
    if unit == "day":
        first, after, unit = _from_days(table, date[0], first, start, end)
    else:
        after = period_ends(first, unit)
    if unit == FOUR_WEEKS:
        after = _to_end_of_year(first, after, table.options)
    return periods_frame(table, first, after), unit


def year_spans(table: Table, date: list[str]) -> pd.DataFrame | None:
    """Return the rows' periods if they are runs of years, such as 1970-1974 or 1950s."""
    column = date[0]
    if len(date) > 1 or not are_spans_of_years(dict.fromkeys(table.sample(column))):
        return None
    table.use("date", column)
    table.reject(table.mapped(column, span_of_years).isna(), column, "is no run of years like the others")
    table.note(f"The periods in {quoted(column)} run from 1 January of their first year to 31 December of their last.")
    first, last = (np.array(table.mapped(column, span_of_years).tolist()) - 1970).astype("datetime64[Y]").T
    return periods_frame(table, first, last + 1)


def _to_end_of_year(first: np.ndarray, after: np.ndarray, options: Options) -> np.ndarray:
    """Give the thirteenth period the day or two that 52 weeks leave of a year."""
    edges = first if options.last_day is None else np.append(first, options.last_day + 1)
    if options.year_starts:
        years = np.unique(after.astype("datetime64[Y]"))
        openings = np.union1d(years, years + 1).astype("datetime64[M]") + options.year_starts - 1
        edges = np.append(edges, openings.astype("datetime64[D]"))
    for left_over in (2, 1):
        after = np.where(np.isin(after + left_over, edges), after + left_over, after)
    return after


def whole_periods_within(
    rows: pd.DataFrame, unit: str, first: np.datetime64, after: np.datetime64
) -> tuple[np.datetime64, np.datetime64]:
    """Move a window's ends in, past any piece of a financial year or other period that has no row."""
    if rows.empty:
        return first, after
    opens, closes = as_days(rows["first"]).min(), as_days(rows["after"]).max()
    if unit == FOUR_WEEKS:
        near = DAYS_IN[unit]
        first = opens if first < opens < first + near else first
        return first, closes if after - near < closes < after else after
    if unit not in MONTHS_IN or opens != opens.astype("datetime64[M]"):
        return first, after
    months = np.arange(first.astype("datetime64[M]"), after.astype("datetime64[M]") + 1)
    edges = months[(months - opens.astype("datetime64[M]")).astype(int) % MONTHS_IN[unit] == 0].astype("datetime64[D]")
    edges = edges[edges >= first]
    return (edges[0], edges[-1]) if len(edges) else (first, first)


def periods_frame(table: Table, first: np.ndarray, after: np.ndarray) -> pd.DataFrame:
    """Return the rows' ``first`` days, and the days ``after`` they end, as two columns."""
    days = np.column_stack([first, after]).astype("datetime64[s]")
    return pd.DataFrame(days, table.rows, _PERIOD_COLUMNS.copy())


def is_one_for_each(days: np.ndarray, unit: str) -> bool:
    """Say whether these first days are those of four or more periods in a row, each of them once."""
    return len(days) > 3 and len(np.union1d(days, period_ends(days, unit))) == len(days) + 1 == len(np.unique(days)) + 1


def calendar_unit(days: np.ndarray) -> tuple[np.ndarray, np.ndarray, str] | None:
    """Recognise dates that stand for months or longer. Return the periods' first days, the days after, and the unit."""
    months, distinct = days.astype("datetime64[M]"), len(np.unique(days))
    offsets = np.unique(days - months).astype(int)
    closing = distinct > 1 and offsets.min() >= 27 and len(np.unique(months)) == distinct
    on_one_day = len(offsets) == 1 and distinct > (2 if offsets[0] else 1)  # two dates suffice if they are firsts
    if not (closing or on_one_day):
        return None
    size = int(np.gcd.reduce([12, *np.diff(np.unique(months.astype(int)))]))
    first = months - (size - 1) if closing else months
    unit = {1: "month", 3: "quarter", 6: "half-year", 12: "year"}.get(size, "period")
    return first.astype("datetime64[D]"), (first + size).astype("datetime64[D]"), unit


def _from_days(
    table: Table, column: str, days: np.ndarray, start: str | None, end: str | None
) -> tuple[np.ndarray, np.ndarray, str]:
    """Work out which periods a column of plain dates stands for."""
    opens, closes = is_named(column, "period_start"), is_named(column, "period_end")
    ending = closes or bool(_ENDING.search(words_of(column)))
    steps = steps_between(days)
    if "week" in words_of(column).split() and (steps % 7).any() and np.median(steps) > 4:
        anchor = np.bincount(days.astype(int) % 7).argmax()
        table.note(f"Some dates in {quoted(column)} fall on another weekday, and were moved to the nearest week.")
        return _of_length(days - ((days.astype(int) - anchor + 3) % 7 - 3), 7, ending)
    calendar = calendar_unit(days)
    if calendar and not ((opens or closes) and len(steps) and steps.max() > _UNEVEN * steps.min()):
        return calendar
    regular = len(steps) > 1 and steps.min() > 1 and not (steps % steps.min()).any()
    if regular and not (opens or (closes and np.ptp(steps))):
        table.note(f"Each date in {quoted(column)} was taken as the {'last' if ending else 'first'} day of its period.")
        return _of_length(days, int(steps.min()), ending)
    if not (opens or closes) or not len(steps):
        return days, days + 1, "day"
    return _end_to_end(table, column, days, opens, end if opens else start)


def _of_length(days: np.ndarray, length: int, closes: bool) -> tuple[np.ndarray, np.ndarray, str]:
    first = days - (length - 1) if closes else days
    return first, first + length, "week" if length == 7 else "period"


def _end_to_end(
    table: Table, column: str, days: np.ndarray, opens: bool, bound: str | None
) -> tuple[np.ndarray, np.ndarray, str]:
    """Let each period run to the next. ``bound`` is the end of the last one or the start of the first."""
    distinct, place = np.unique(days, return_inverse=True)
    steps = np.diff(distinct).astype(int)
    name, order = "end" if opens else "start", table.options.date_order
    if bound is None and np.ptp(steps):
        raise InputError(
            f"The periods in {quoted(column)} of {table.name} differ in length, so nothing says when the "
            f"{'last one ends' if opens else 'first one begins'}. Give {name}, or add a column for each "
            f"period's {name}."
        )
    if opens:
        last = parse_bound(bound, name, order) + 1 if bound else distinct[-1] + steps[-1]
        edges = np.append(distinct, last if last > distinct[-1] else distinct[-1] + steps[-1])
    else:
        earliest = parse_bound(bound, name, order) if bound else distinct[0] + 1 - steps[0]
        edges = np.insert(distinct + 1, 0, earliest if earliest <= distinct[0] else distinct[0] + 1 - steps[0])
    return edges[place], edges[place + 1], "period"


def period_edges(table: Table, periods: pd.DataFrame) -> np.ndarray:
    """Return all the periods' boundaries, once no two different periods overlap."""
    first, after = as_days(periods["first"]), as_days(periods["after"])
    edges = np.union1d(first, after)
    spans = np.searchsorted(edges, after) - np.searchsorted(edges, first) > 1
    if spans.any():
        raise InputError(
            f"The period in row {periods.index[spans.argmax()]} of {table.name} overlaps another. "
            "Correct its dates: two periods must be the same or apart."
        )
    return edges
