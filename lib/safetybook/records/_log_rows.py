"""A log's rows inside its window, whether each is an event or a period's count."""

import numpy as np
import pandas as pd

from safetybook import InputError
from safetybook._words import counted, listed, quoted
from safetybook.records._cells import name_key
from safetybook.records._dates import period_ends
from safetybook.records._periods import calendar_unit, period_edges, read_periods
from safetybook.records._table import Table
from safetybook.records._when import Window, as_days, find_window, note_inferred, outside_note, read_dates, read_times


def read_events(
    table: Table, date: list[str], time: list[str], start: str | None, end: str | None
) -> tuple[pd.DataFrame, Window, np.ndarray]:
    days, stamps, unit = read_dates(table, date)
    first, seen = (as_days(days), unit) if unit != "day" else calendar_unit(as_days(days))
    regular = seen != "day" and len(first) > 3 and len(np.union1d(first, period_ends(first, seen))) == len(first) + 1
    # A dated log may happen to have one event a month, so it takes a column of numbers to raise the doubt.
    others = [name for name in table.columns if name not in date + time and not name_key(name).endswith("id")]
    if regular and (unit != "day" or any(table.mostly(name, str.isdecimal) for name in others)):
        raise InputError(
            f"{table.name} has one row for each {seen}, so it seems to hold counts and not single events. "
            f"Name their column with count_column. {table.describe()}"
        )
    window = find_window(table, days, start, end, unit)
    days = days[table.rows]
    rows = pd.DataFrame({"first": days, "after": period_ends(as_days(days), unit), "events": 1})
    if unit != "day":
        table.note(f"The dates name a {unit} and no day, so events are counted by {unit}.")
        return _whole_periods(table, rows, window, unit)
    if window.days == 1 and any(window.inferred):
        raise InputError(
            f"Every record in {table.name} is dated {window.start}, so nothing says how long the site was "
            "watched. Give start and end."
        )
    inside = (days >= window.start) & (days <= window.end)
    outside_note(table, int((~inside).sum()), window)
    note_inferred(table, window)
    table.drop(days.index[~inside])
    rows = rows[inside].assign(seconds=read_times(table, time, stamps))
    return rows, window, window.start + np.arange(window.days + 1)


def read_counts(
    table: Table, date: list[str], closing: str | None, count: str, start: str | None, end: str | None
) -> tuple[pd.DataFrame, Window, np.ndarray]:
    rows, unit = read_periods(table, date, closing, start, end)
    rows["events"] = table.numbers(count, whole=True)  # NaN in a skipped row: that period was not watched
    window = find_window(table, rows["first"], start, end)
    rows = rows[rows["events"].isna() | rows.index.isin(table.rows)]
    if window.inferred[1]:
        window = Window(window.start, as_days(rows["after"]).max() - 1, window.inferred)
    steps = np.diff(np.unique(as_days(rows["first"]))).astype(int)
    if unit == "day" and (rows["events"] == 0).any() and len(steps) and np.median(steps) > 5:
        raise InputError(
            f"{table.name} seems to hold counts for periods of uneven length, but gives one date for each. "
            "Call the column 'period start' or 'period end', or give both with date_column and end_column."
        )
    table.note(f"Each row is a {unit}, with its number of events in {quoted(count)}.")
    return _whole_periods(table, rows, window, unit)


def _whole_periods(
    table: Table, rows: pd.DataFrame, window: Window, unit: str
) -> tuple[pd.DataFrame, Window, np.ndarray]:
    """Keep the periods that lie wholly inside the window, and shrink the window to them."""
    inside = (rows["first"] >= window.start) & (rows["after"] <= window.end + 1)
    cut = rows[~inside & (rows["after"] > window.start) & (rows["first"] <= window.end)]
    first = max([window.start, *as_days(cut["after"][cut["first"] < window.start])])
    after = min([window.end + 1, *as_days(cut["first"][cut["after"] > window.end + 1])])
    if after <= first:
        raise InputError(f"The window from {window.start} to {window.end} holds no whole {unit}. Widen start and end.")
    window = Window(first, after - 1, window.inferred)
    if len(cut):
        table.note(f"The window was cut to whole periods, from {window.start} to {window.end}.")
    elif any(window.inferred):
        table.note(f"The window, from {window.start} to {window.end}, was inferred from the records.")
    outside_note(table, int((~inside).sum()), window)
    rows = rows[inside]
    edges = np.union1d(period_edges(table, rows), np.array([first, after]))
    if unit == "day":
        edges = first + np.arange(window.days + 1)
    elif unit in ("month", "quarter", "year") and len(rows):
        step = {"month": 1, "quarter": 3, "year": 12}[unit]
        months = np.arange(first, after, dtype="datetime64[M]")
        months = months[(months - as_days(rows["first"])[0].astype("datetime64[M]")).astype(int) % step == 0]
        edges = np.union1d(edges, months.astype("datetime64[D]")[months.astype("datetime64[D]") >= first])
    absent = edges[:-1][~np.isin(edges[:-1], as_days(rows["first"]))]
    if len(absent) and unit != "day":
        table.note(
            f"Counted as having no event: {counted(len(absent), unit)} without a row (from {listed(absent, 4)})."
        )
    rows.attrs["unwatched"] = np.setdiff1d(
        as_days(rows["first"][rows["events"].isna()]), as_days(rows["first"][rows["events"].notna()])
    )
    return rows, window, edges
