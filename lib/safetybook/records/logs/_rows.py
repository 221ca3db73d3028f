"""A log's rows inside its window, whether each is an event or a period's count."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from safetybook import InputError
from safetybook._words import counted, listed, quoted
from safetybook.records._tables.counts import added, ask
from safetybook.records._tables.dates import MONTHS_IN, period_ends
from safetybook.records._tables.periods import calendar_unit, period_edges, periods_frame, read_periods
from safetybook.records._tables.repeats import same_moment
from safetybook.records._tables.table import Table
from safetybook.records._tables.when import read_dates, read_times
from safetybook.records._tables.window import Window, as_days, cut_to_window, find_window, note_outside, refuse_one_day
from safetybook.records.logs._columns import Columns


@dataclass(frozen=True)
class Rows:
    frame: pd.DataFrame  # each row's ``first`` day, the day ``after`` it, its ``events``, and what else it says
    window: Window
    edges: np.ndarray  # of the days or periods that make up the window
    unwatched: np.ndarray = field(default_factory=lambda: np.zeros(0, "datetime64[D]"))  # such periods' first days


def read_rows(table: Table, columns: Columns, start: str | None, end: str | None) -> Rows:
    read = _read_counts if columns.count else _read_events
    rows = read(table, columns, start, end)
    frame = rows.frame
    if not has_times(frame):
        _check_repeats(table, bool(columns.count))
    for role, column in [("site", columns.site), ("group", columns.group), ("severity", columns.severity)]:
        if column:
            frame[role] = table.groups(column) if role == "group" else table.labels(column)
    if columns.incident and not columns.count:
        ids = table.text(columns.incident)
        # An ID that is never shared may number the people hurt, so only one that is shared tells accidents apart.
        if ids[ids != ""].duplicated().any():
            frame["incident"] = ids
    if columns.hours and not columns.count:
        raise InputError(
            f"exposure names a column, but {table.name} has a row per accident. Give the hours in their own file."
        )
    if columns.hours:
        frame["hours"] = table.hours(columns.hours)
    if not frame.index.equals(table.rows):
        frame = frame.loc[frame.index.intersection(table.rows)]
    return replace(rows, frame=frame)


def has_times(frame: pd.DataFrame) -> bool:
    return "seconds" in frame and not np.isnan(frame["seconds"].to_numpy()).all()


def merge_accidents(table: Table, rows: Rows) -> tuple[pd.DataFrame, pd.DataFrame | None]:
    """Make one accident of the rows with the same date, time of day and place. Return their severities too."""
    frame = rows.frame
    repeated = _repeated(frame)
    if repeated.any():
        place = " at one place" if "site" in frame else ""
        table.note(
            f"Rows with the same date and time of day{place} are one accident, which merged "
            f"{counted(repeated.sum(), 'row')} into earlier ones (row {listed(frame.index[repeated])})."
        )
        if repeated.mean() > 0.3:
            table.warn(
                f"{repeated.mean():.0%} of the rows were merged into others with the same date and time. If they "
                "are separate accidents, set time_column to none."
            )
    elif "seconds" in frame and len(frame) and not has_times(frame):
        table.note("There are no times of day, so each row counts as one accident, even where several share a date.")
    severities = None
    if "severity" in frame:
        once = frame[~_repeated(frame, "severity")]
        positions = (as_days(once["first"]) - rows.window.start).astype(int)
        severities = once[["severity", "events"]].assign(position=positions)
    return frame[~repeated] if repeated.any() else frame, severities


def _repeated(frame: pd.DataFrame, *also: str) -> np.ndarray:
    """Mark the rows that share their moment and place, and the columns in ``also``, with an earlier one."""
    if not has_times(frame):
        return np.zeros(len(frame), bool)
    return same_moment(frame.filter(["first", "site", "group", "incident", "seconds", *also])).to_numpy()


def _check_not_counts(table: Table, days: np.ndarray, unit: str, possible: list[str]) -> None:
    """Refuse to count rows when the dates look like periods. ``possible`` holds the columns that could be counts."""
    first, after, seen = (unit == "day" and calendar_unit(days)) or (days, period_ends(days, unit), unit)
    steps = np.diff(np.unique(days)).astype(int)
    one_each = len(first) > 3 and len(np.union1d(first, after)) == len(first) + 1
    weekly = len(steps) > 3 and not (steps % 7).any()
    # A dated log may happen to have one event a month, so it takes a column of numbers to raise the doubt.
    if (one_each and unit != "day") or (possible and (one_each or weekly or (seen != "day" and len(steps) > 1))):
        kind = "week" if weekly and seen == "day" else seen
        doubt = f"has {'one row for each' if one_each else 'its rows by'} {kind}, so it seems to hold counts"
        raise ask(table, doubt, possible or table.columns, "each row is one event")


def _check_repeats(table: Table, counts: bool) -> None:
    """Warn of rows that seem to have been pasted in twice."""
    rows = table.repeats() if counts or len(table.columns) > 2 else table.rows[:0]
    if len(rows) and (counts or len(rows) > 0.4 * len(table)):
        table.warn(
            f"In {table.name}, {counted(len(rows), 'row repeats', 'rows repeat')} an earlier one in every column "
            f"({listed(rows)}). All were counted; delete any that are copies."
        )


def _read_events(table: Table, columns: Columns, start: str | None, end: str | None) -> Rows:
    days, stamps, unit = read_dates(table, columns.date)
    if columns.possible_counts is not None:
        _check_not_counts(table, as_days(days), unit, columns.possible_counts)
    window = find_window(table, days, start, end, unit)
    if unit == "day":
        refuse_one_day(table, window, "the site was")
        days = cut_to_window(table, days, window)
    first = as_days(table.kept(days))
    frame = periods_frame(table, first, period_ends(first, unit))
    frame["events"] = 1
    if unit != "day":
        table.note(f"The dates name a {unit} and no day, so events are counted by {unit}.")
        return _whole_periods(table, frame, window, unit)
    if not columns.ignore_times:
        frame["seconds"] = read_times(table, columns.time, stamps)
    return Rows(frame, window, window.start + np.arange(window.days + 1))


def _read_counts(table: Table, columns: Columns, start: str | None, end: str | None) -> Rows:
    count = columns.count
    table.drop_totals()
    rows, unit = read_periods(table, columns.date, columns.period_end, start, end)
    window = find_window(table, rows["first"], start, end)
    rows = table.kept(rows)
    first, after = as_days(rows["first"]), as_days(rows["after"])
    if window.inferred[1]:
        window = Window(window.start, after.max() - 1, window.inferred)
    table.drop(rows.index[(after <= window.start) | (first > window.end)])  # reported further down
    _reject_periods_to_come(table, count, rows["first"])
    rows["events"] = added(table, count)  # NaN in a skipped row: that period was not watched
    steps = np.diff(np.unique(first)).astype(int)
    if unit == "day" and (rows["events"] == 0).any() and len(steps) and np.median(steps) > 5:
        raise InputError(
            f"{table.name} seems to hold counts for periods of uneven length, but gives one date for each. "
            "Call the column 'period start' or 'period end', or give both with date_column and end_column."
        )
    table.note(f"Each row is a {unit}, with its number of events in {' + '.join(map(quoted, count))}.")
    table.each_row_is(f"one {unit}; {' + '.join(count)} is its count")
    return _whole_periods(table, rows, window, unit)


def _reject_periods_to_come(table: Table, count: list[str], first: pd.Series) -> None:
    """Reject the blank rows after the last period that is filled in."""
    blank = np.all([table.blank(column).to_numpy() for column in count], axis=0)
    if blank.any():
        first = table.kept(first)
        remedy = "Fill it in (0 if there was none), or set end to the last period filled in"
        table.reject((first > first[~blank].max()) & blank, count[0], "has no value", remedy)


def _whole_periods(table: Table, rows: pd.DataFrame, window: Window, unit: str) -> Rows:
    """Keep the periods that lie wholly inside the window, and shrink the window to them."""
    opens, closes = as_days(rows["first"]), as_days(rows["after"])
    inside = (opens >= window.start) & (closes <= window.end + 1)
    cut = ~inside & (closes > window.start) & (opens <= window.end)
    first = max([window.start, *closes[cut & (opens < window.start)]])
    after = min([window.end + 1, *opens[cut & (closes > window.end + 1)]])
    if after <= first:
        raise InputError(f"The window from {window.start} to {window.end} holds no whole {unit}. Widen start and end.")
    window = Window(first, after - 1, window.inferred)
    if cut.any():
        table.note(f"The window was cut to whole periods, from {window.start} to {window.end}.")
    elif any(window.inferred):
        table.note(f"The window, from {window.start} to {window.end}, was inferred from the records.")
    note_outside(table, int((~inside).sum()), window.start, window.end)
    if not inside.all():
        rows = rows[inside]
    edges = _edges(table, rows, window, unit)
    return Rows(rows, window, edges, _unwatched(table, rows, edges, unit))


def _edges(table: Table, rows: pd.DataFrame, window: Window, unit: str) -> np.ndarray:
    """Return the boundaries of the window's periods, with those that have no row."""
    first, after = window.start, window.end + 1
    edges = np.union1d(period_edges(table, rows), np.array([first, after]))
    if unit == "day":
        return first + np.arange(window.days + 1)
    if unit not in MONTHS_IN or rows.empty:
        return edges
    months = np.arange(first, after, dtype="datetime64[M]")
    since_a_period = (months - as_days(rows["first"])[0].astype("datetime64[M]")).astype(int)
    starts = months[since_a_period % MONTHS_IN[unit] == 0].astype("datetime64[D]")
    return np.union1d(edges, starts[starts >= first])


def _unwatched(table: Table, rows: pd.DataFrame, edges: np.ndarray, unit: str) -> np.ndarray:
    """Return the first days of the periods whose counts are unknown."""
    days = as_days(rows["first"])
    skipped = pd.isna(rows["events"].to_numpy())
    unwatched = np.setdiff1d(days[skipped], days[~skipped])
    absent = np.setdiff1d(edges[:-1], days)
    if unit == "day" or not len(absent):
        return unwatched
    periods = f"{counted(len(absent), unit)} without a row (from {listed(absent, 4)})"
    if table.skipped_any and (rows["events"] == 0).any():  # zeros are written out, so a skipped row may be theirs
        table.note(f"Counted as not watched: {periods}.")
        return np.union1d(unwatched, absent)
    table.note(f"Counted as having no event: {periods}.")
    return unwatched
