"""The rows of a workforce's table, in any of its layouts."""

import re

import numpy as np
import pandas as pd

from safetybook import InputError
from safetybook._words import counted, listed, quoted
from safetybook.records import _limits
from safetybook.records._tables.cells import label_key
from safetybook.records._tables.dates import parse_bound
from safetybook.records._tables.kinds import check_kinds
from safetybook.records._tables.repeats import same_moment
from safetybook.records._tables.table import Table
from safetybook.records._tables.when import find_time, read_dates, read_times
from safetybook.records._tables.window import Window, as_days, cut_to_window, find_window, refuse_one_day, stated_window
from safetybook.records.workforce._layout import Layout


def read_rows(
    table: Table, layout: Layout, group: str | None, start: str | None, end: str | None, years: float | None
) -> tuple[pd.DataFrame, Window | None, bool]:
    """Return a row for each accident or worker, the window, and whether the accidents are dated to the day."""
    time = find_time(table, None) if layout.date else []
    table.load(layout.worker, layout.accidents, layout.frequency, layout.years, group, *layout.date, *time)
    if layout.accidents:
        table.drop_totals()
        open_ended = table.mapped(layout.accidents, _is_open_ended, bool)
        table.reject(open_ended, layout.accidents, "is not an exact count", "Give a row for each number of accidents")
    if layout.worker:
        table.reject(table.blank(layout.worker), layout.worker, "names no worker", "Fill it in")
    rows = pd.DataFrame(index=table.rows)
    unit = None
    window: Window | None
    if layout.date:
        rows, window, unit = _dated(table, layout, time, start, end, years)
    else:
        window = _undated_window(table, start, end)
    rows = _with_numbers(table, layout, rows)
    if group:
        rows["group"] = table.groups(group).astype(object)
    rows = _with_workers(table, layout, rows)
    _account_for(table, layout)
    if not layout.accidents:
        check_kinds(table, rows["accidents"], "rows", group)
    return rows, window, unit == "day"


def _account_for(table: Table, layout: Layout) -> None:
    """Record each column's role, and what a row is."""
    table.use("count", layout.accidents)
    table.use("years watched", layout.years)
    if layout.frequency:
        table.use("number of workers", layout.frequency)
        table.each_row_is(f"a number of workers, in {layout.frequency}; {layout.accidents} is the count of each")
        return
    table.use("worker", layout.worker)
    if layout.accidents:
        table.each_row_is(f"one worker; {layout.accidents} is their count")
    else:
        table.each_row_is(f"one accident; {layout.worker} says whose")


def _is_open_ended(count: str) -> bool:
    return bool(re.fullmatch(r"[>≥]=? ?\d+|\d+ ?(\+|or more)", count))


def _with_numbers(table: Table, layout: Layout, rows: pd.DataFrame) -> pd.DataFrame:
    rows["accidents"] = table.counts(layout.accidents) if layout.accidents else 1
    if layout.frequency:
        rows["times"] = table.counts(layout.frequency)
    if layout.years:
        years = table.numbers(layout.years)
        rows["years"] = years
        table.reject(years == 0, layout.years, "gives no time at risk")
        table.reject(years > 100, layout.years, "is too long to be years")
    return table.kept(rows)


def _with_workers(table: Table, layout: Layout, rows: pd.DataFrame) -> pd.DataFrame:
    """Give each row its ``worker``, and the ``key`` that spellings of that name share."""
    worker, count = layout.worker, layout.accidents
    if layout.frequency:
        _limits.check(int(rows["times"].sum()), _limits.ROWS, table.name, "workers")
        rows = rows.loc[rows.index.repeat(rows.pop("times").astype(int))].reset_index(drop=True)
        table.note(
            f"Each row gives the number of workers ({quoted(layout.frequency)}) with so many accidents "
            f"({quoted(count)})."
        )
        worker = None
    elif count:
        table.note(f"Each row is a worker, with their accidents in {quoted(count)}.")
    else:
        table.note(f"Each row is an accident of the worker in {quoted(worker)}.")
    if worker:
        rows["worker"] = table.text(worker)
        rows["key"] = table.mapped(worker, label_key)
    else:
        rows["worker"] = np.arange(1, len(rows) + 1).astype(str)
        rows["key"] = rows["worker"].astype(object)
    if count and worker and not rows["key"].is_unique:
        table.reject(
            rows["key"].duplicated(), worker, "names a worker for the second time", "Keep one row for each worker"
        )
        return table.kept(rows)
    return rows


def _undated_window(table: Table, start: str | None, end: str | None) -> Window | None:
    if start and end:
        return stated_window(table, start, end)
    if start or end:
        raise InputError(f"{table.name} has no dates, so start and end are needed together. Give both, or years.")
    return None


def _dated(
    table: Table, layout: Layout, time: list[str], start: str | None, end: str | None, years: float | None
) -> tuple[pd.DataFrame, Window, str]:
    days, stamps, unit = read_dates(table, layout.date)
    if years and not (start and end) and (start or end or len(days)):
        start, end = _bounds_from_years(table, days, start, end, years)
    window = find_window(table, days, start, end, unit)
    refuse_one_day(table, window, "the workers were")
    days = cut_to_window(table, days, window)
    if layout.worker:
        keys = {
            "worker": table.mapped(layout.worker, label_key),
            "day": days,
            "seconds": read_times(table, time, stamps),
        }
        twice = table.rows[same_moment(pd.DataFrame(keys))]
        if len(twice):
            table.note(
                f"Counted once because another has the same worker, date and time: {counted(len(twice), 'row')} "
                f"({listed(twice)})."
            )
            table.drop(twice)
    if unit != "day":
        table.note(f"The dates name a {unit} and no day, so the gaps between accidents are not studied.")
    return pd.DataFrame({"day": (as_days(table.kept(days)) - window.start).astype(int)}, table.rows), window, unit


def _bounds_from_years(
    table: Table, days: pd.Series, start: str | None, end: str | None, years: float
) -> tuple[str, str]:
    length = round(365.25 * years)
    if start:
        last = parse_bound(start, "start", table.options.date_order) + length - 1
    elif end:
        last = parse_bound(end, "end", table.options.date_order)
    else:
        last = as_days(days).max()
        if (days <= last - length).any():
            raise InputError(
                f"years is {years:g}, but the dates in {table.name} span more than that. Give start and end instead."
            )
    first = last - length + 1
    table.note(f"With years = {years:g}, the window runs from {first} to {last}.")
    return str(first), str(last)
