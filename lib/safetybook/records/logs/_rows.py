"""A log's rows inside its window, whether each is an event or a period's count."""

import numpy as np
import pandas as pd

from safetybook import InputError
from safetybook._words import counted, listed, quoted
from safetybook.records._tables.counts import added, ask
from safetybook.records._tables.dates import period_ends
from safetybook.records._tables.periods import calendar_unit, period_edges, read_periods
from safetybook.records._tables.table import Table
from safetybook.records._tables.when import (
    Window,
    as_days,
    find_window,
    note_inferred,
    outside_note,
    read_dates,
    read_times,
)


def _check_not_counts(table: Table, days: np.ndarray, unit: str, spare: list[str]) -> None:
    """Refuse to count rows when the dates look like periods. ``spare`` holds the columns that could be counts."""
    first, after, seen = (unit == "day" and calendar_unit(days)) or (days, period_ends(days, unit), unit)
    steps = np.diff(np.unique(days)).astype(int)
    one_each = len(first) > 3 and len(np.union1d(first, after)) == len(first) + 1
    weekly = len(steps) > 3 and not (steps % 7).any()
    # A dated log may happen to have one event a month, so it takes a column of numbers to raise the doubt.
    if (one_each and unit != "day") or (spare and (one_each or weekly or (seen != "day" and len(steps) > 1))):
        kind = "week" if weekly and seen == "day" else seen
        doubt = f"has {'one row for each' if one_each else 'its rows by'} {kind}, so it seems to hold counts"
        raise ask(table, doubt, spare or table.columns, "each row is one event")


def check_repeats(table: Table, counts: bool) -> None:
    """Warn of rows that seem to have been pasted in twice."""
    rows = table.repeats() if counts or len(table.columns) > 2 else table.rows[:0]
    if len(rows) and (counts or len(rows) > 0.4 * len(table)):
        table.warn(
            f"In {table.name}, {counted(len(rows), 'row repeats', 'rows repeat')} an earlier one in every column "
            f"({listed(rows)}). All were counted; delete any that are copies."
        )


def read_events(
    table: Table, date: list[str], time: list[str], start: str | None, end: str | None, spare: list[str] | None
) -> tuple[pd.DataFrame, Window, np.ndarray]:
    """``spare`` holds the columns that could be counts, and is None if the user has said that there is none."""
    days, stamps, unit = read_dates(table, date)
    if spare is not None:
        _check_not_counts(table, as_days(days), unit, spare)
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
    table: Table, date: list[str], closing: str | None, count: list[str], start: str | None, end: str | None
) -> tuple[pd.DataFrame, Window, np.ndarray]:
    table.drop_totals()
    rows, unit = read_periods(table, date, closing, start, end)
    window = find_window(table, rows["first"], start, end)
    rows = rows.loc[table.rows]
    if window.inferred[1]:
        window = Window(window.start, as_days(rows["after"]).max() - 1, window.inferred)
    table.drop(rows.index[(rows["after"] <= window.start) | (rows["first"] > window.end)])  # reported further down
    blank = pd.concat([table.text(column) == "" for column in count], axis=1).all(axis=1)
    coming = blank & (rows["first"][blank.index] > rows["first"][blank.index[~blank]].max())
    table.reject(
        coming, count[0], "has no value", "Fill it in (0 if there was none), or set end to the last period filled in"
    )
    rows["events"] = added(table, count)  # NaN in a skipped row: that period was not watched
    steps = np.diff(np.unique(as_days(rows["first"]))).astype(int)
    if unit == "day" and (rows["events"] == 0).any() and len(steps) and np.median(steps) > 5:
        raise InputError(
            f"{table.name} seems to hold counts for periods of uneven length, but gives one date for each. "
            "Call the column 'period start' or 'period end', or give both with date_column and end_column."
        )
    table.note(f"Each row is a {unit}, with its number of events in {' + '.join(map(quoted, count))}.")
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
    unwatched = np.setdiff1d(
        as_days(rows["first"][rows["events"].isna()]), as_days(rows["first"][rows["events"].notna()])
    )
    if len(absent) and unit != "day":
        lost = table.skipped_any and "events" in rows and (rows["events"] == 0).any()  # a skipped row may be theirs
        unwatched = np.union1d(unwatched, absent) if lost else unwatched
        table.note(
            f"Counted as {'not watched' if lost else 'having no event'}: {counted(len(absent), unit)} without a "
            f"row (from {listed(absent, 4)})."
        )
    rows.attrs["unwatched"] = unwatched
    return rows, window, edges
