"""A log's rows inside its window, whether each is an event or a period's count."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from safetybook import InputError
from safetybook._words import counted, listed, quoted
from safetybook.records._agencies import names
from safetybook.records._tables.dating.filtered_time import refuse_gaps
from safetybook.records._tables.dating.periods import (
    is_one_for_each,
    period_edges,
    periods_frame,
    read_periods,
    whole_periods_within,
)
from safetybook.records._tables.dating.time_of_day import read_times
from safetybook.records._tables.dating.when import read_dates
from safetybook.records._tables.dating.window import (
    Window,
    cut_to_window,
    filtered_days,
    find_window_with_gaps,
    note_outside,
    refuse_one_day,
)
from safetybook.records._tables.references import names_place
from safetybook.records._tables.survey import is_short, series_columns
from safetybook.records._tables.table import Table
from safetybook.records._tables.text.cells import is_value
from safetybook.records._tables.text.dates import MONTHS_IN, as_days, period_ends, steps_between
from safetybook.records.logs._columns import Columns
from safetybook.records.logs._count_column import check_not_rates, no_counts
from safetybook.records.logs._hours import added_hours
from safetybook.records.logs._nesting import check_columns
from safetybook.records.logs._registers import DAY_COUNTER, restarts
from safetybook.records.logs._running import RUNNING_TOTAL, check_not_rolling, running_totals
from safetybook.records.logs._sums import check_totals, without_sums
from safetybook.records.logs._unfilled import drop_unfilled, read_counts

_TWO_WORKING_WEEKS = 10
_SELDOM = 0.1  # of the periods
_MANY_REPEATS = 0.4  # of a log's rows: fewer may be like accidents on one day
_LONG_STEP = 5  # days: dates that mostly lie further apart are no register of days
_NEXT_PERIOD = 1.5  # times the shortest: a longer step passes over one


@dataclass(frozen=True)
class Rows:
    frame: pd.DataFrame  # each row's ``first`` day, the day ``after`` it, its ``events``, and what else it says
    window: Window
    edges: np.ndarray  # of the days or periods that make up the window
    unwatched: np.ndarray = field(default_factory=lambda: np.zeros(0, "datetime64[D]"))  # such periods' first days


def read_rows(table: Table, columns: Columns, start: str | None, end: str | None) -> Rows:
    read = _read_counts if columns.count else _read_events
    rows = read(table, columns, start, end)
    if len(filtered := np.intersect1d(rows.unwatched, filtered_days(table, rows.window))):
        table.note(f"The time that where leaves out inside the window, from {filtered[0]} on, counts as not watched.")
        if columns.group:
            refuse_gaps(table, filtered_days(table, rows.window))
    frame = rows.frame
    if not has_times(frame):
        _check_repeats(table, bool(columns.count))
    for role, column in [("site", columns.site), ("group", columns.group), ("severity", columns.severity)]:
        if column:
            frame[role] = table.groups(column) if role == "group" else table.labels(column)
    if columns.hours and not columns.count:
        raise InputError(
            f"exposure names a column, but {table.name} has a row per accident. Give the hours in their own file."
        )
    if not frame.index.equals(table.rows):
        frame = frame.loc[frame.index.intersection(table.rows)]
    return replace(rows, frame=frame)


def has_times(frame: pd.DataFrame) -> bool:
    return "seconds" in frame and not np.isnan(frame["seconds"].to_numpy()).all()


def _check_not_counts(table: Table, days: pd.Series, unit: str) -> None:
    """Refuse to count rows when there is exactly one for each month or other period, in all or at each place."""
    if unit != "day" and (is_one_for_each(as_days(days), unit) or series_columns(table, table.kept(days))):
        raise no_counts(table, unit)
    if unit != "day" and (hours := table.find(names("hours_worked"))) and table.mostly(hours, is_value):
        table.warn(
            f"Each row was counted as one event, but has only a {unit} for a date, and {quoted(hours)} beside it. If "
            f"{table.name} is a table of hours worked, give it as exposure, and the log of events as data."
        )


def _check_repeats(table: Table, counts: bool) -> None:
    """Warn of rows that seem to have been pasted in twice."""
    rows = table.repeats() if counts or len(table.columns) > 2 else table.rows[:0]
    if len(rows) and (counts or len(rows) > _MANY_REPEATS * len(table)):
        table.warn(
            f"In {table.name}, {counted(len(rows), 'row repeats', 'rows repeat')} an earlier one in every column "
            f"({listed(rows)}): {listed(map(quoted, table.columns), 3)}. All were counted; delete any that are copies."
        )


def _read_events(table: Table, columns: Columns, start: str | None, end: str | None) -> Rows:
    days, stamps, unit = read_dates(table, columns.date)
    if not columns.count_given:
        _check_not_counts(table, days, unit)
    window = find_window_with_gaps(table, days, start, end, unit)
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
    return Rows(frame, window, window.start + np.arange(window.days + 1), filtered_days(table, window))


def _read_counts(table: Table, columns: Columns, start: str | None, end: str | None) -> Rows:
    count = columns.count
    table.drop_totals()
    rows, unit = read_periods(table, columns.date, columns.period_end, start, end)
    last_filled = drop_unfilled(table, rows, count, next(iter(columns.hours), None))
    window = find_window_with_gaps(table, table.kept(rows["first"]), start, end, of_periods=unit != "day")
    rows = table.kept(rows)
    if window.inferred[1] or (last_filled is not None and window.start <= last_filled < window.end):
        window = Window(window.start, as_days(rows["after"]).max() - 1, window.inferred)
    counts = _add_amounts(table, columns, rows, window)
    if unit == "day":
        _refuse_uneven_periods(table, rows)
    table.note(f"Each row is a {unit}, with its number of events in {' + '.join(map(quoted, count))}.")
    whole = _whole_periods(table, rows, window, unit)
    whole = replace(whole, frame=without_sums(table, whole.frame))
    _say_what_a_row_is(table, columns, whole.frame, unit)
    if len(count) > 1:
        check_columns(table, whole.frame["first"], dict(zip(count, counts, strict=True)))
    check_totals(table, count)
    check_not_rates(table, count)
    check_not_rolling(table, count, unit)
    return whole


def _add_amounts(table: Table, columns: Columns, rows: pd.DataFrame, window: Window) -> list[pd.Series]:
    """Give the rows that touch the window their ``events`` and any ``hours``, and return each column's counts."""
    count = columns.count
    outside = (as_days(rows["after"]) <= window.start) | (as_days(rows["first"]) > window.end)
    totals = restarts(table, count, rows["first"])
    summed = [name for name in [*count, *columns.hours] if name not in totals]
    totals |= running_totals(table, summed, rows["first"], [columns.site, columns.group])
    if totals and len(filtered_days(table, window)):
        raise InputError("where leaves periods out of a running total, so its rises cannot be told. Use start and end.")
    table.drop(rows.index[outside])  # reported further down
    written = read_counts(table, count, rows)
    counts = [totals.get(name, written[name]) for name in count]
    rows["events"] = table.kept(sum(counts[1:], counts[0]))  # NaN in a skipped row: that period was not watched
    if totals:
        table.drop(rows.index[rows["events"].isna()])
    if columns.hours:
        rows["hours"] = added_hours(table, columns.hours, totals)
    return counts


def _refuse_uneven_periods(table: Table, rows: pd.DataFrame) -> None:
    steps = steps_between(as_days(rows["first"]))
    if (rows["events"] == 0).any() and len(steps) and np.median(steps) > _LONG_STEP:
        raise InputError(
            f"{table.name} seems to hold counts for periods of uneven length, but gives one date for each. "
            "Call the column 'period start' or 'period end', or give both with date_column and end_column."
        )


def _say_what_a_row_is(table: Table, columns: Columns, rows: pd.DataFrame, unit: str) -> None:
    days = as_days(rows["first"])
    if unit == "day" and len(np.unique(days)) >= _TWO_WORKING_WEEKS and np.is_busday(days).all():
        unit = "working day"
    whose, added = "", ""
    if not rows["first"].is_unique:
        whose, added = _whose(table, rows.dropna(subset="events"), columns.site)
    count = " + ".join(columns.count)
    role = "its count"
    if any(table.has_role(column, RUNNING_TOTAL) for column in columns.count):
        role = "a running total, whose rise is its count"
    if table.has_role(columns.count[0], DAY_COUNTER):
        role = "a count of days, which each event starts again"
    table.each_row_is(f"one {unit}{whose}; {count} is {role}{added}", int(rows["events"].count()))


def _whose(table: Table, rows: pd.DataFrame, site: str | None) -> tuple[str, str]:
    """Say what tells the rows of one period apart, and which kinds of event were added up."""
    if site:
        sites = table.places(site, kept=True)[table.rows.get_indexer(rows.index)]
        if pd.Index(as_days(rows["first"]).astype(int) * len(table.distinct(site)) + sites).is_unique:
            return f" at one {site}", ""
    if is_short(table) and (series := series_columns(table, rows["first"])):
        kinds = [table.text(name).loc[rows.index].unique() for name in series if name != site and not names_place(name)]
        added = "".join(f", added over {listed(map(quoted, labels), 4)}" for labels in kinds)
        return f" for one {listed(series)}", added
    _check_second_rows(table, rows["first"])
    return ", or a share of one", ""


def _check_second_rows(table: Table, first: pd.Series) -> None:
    """Warn of the odd period that has a second row, in a table that otherwise has one for each."""
    again = first.index[first.duplicated()].difference(table.repeats())
    steps = steps_between(as_days(first))
    if 0 < len(again) <= _SELDOM * len(steps) and np.mean(steps > _NEXT_PERIOD * steps.min()) <= _SELDOM:
        table.warn(
            f"Each period has one row, but {counted(len(again), 'row repeats', 'rows repeat')} an earlier one's period "
            f"({listed(again)}), and the counts were added. If a date is mistyped or a figure was revised, correct it."
        )


def _whole_periods(table: Table, rows: pd.DataFrame, window: Window, unit: str) -> Rows:
    """Keep the periods that lie wholly inside the window, and shrink the window to them."""
    opens, closes = as_days(rows["first"]), as_days(rows["after"])
    inside = (opens >= window.start) & (closes <= window.end + 1)
    cut = ~inside & (closes > window.start) & (opens <= window.end)
    first = max([window.start, *closes[cut & (opens < window.start)]])
    after = min([window.end + 1, *opens[cut & (closes > window.end + 1)]])
    first, after = whole_periods_within(rows, unit, first, after)
    is_cut = (first, after) != (window.start, window.end + 1)
    if after <= first:
        raise InputError(f"The window from {window.start} to {window.end} holds no whole {unit}. Widen start and end.")
    window = Window(first, after - 1, window.inferred)
    if is_cut:
        table.note(f"The window was cut to whole periods, from {window.start} to {window.end}.")
    elif any(window.inferred):
        table.note(f"The window, from {window.start} to {window.end}, was inferred from the records.")
    note_outside(table, int((~inside).sum()), window.start, window.end)
    if not inside.all():
        rows = rows[inside]
    edges = _edges(table, rows, window, unit)
    return Rows(rows, window, edges, _unwatched(table, rows, edges, unit, filtered_days(table, window)))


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


def _unwatched(table: Table, rows: pd.DataFrame, edges: np.ndarray, unit: str, filtered: np.ndarray) -> np.ndarray:
    """Return the first days of the periods whose counts are unknown."""
    days = as_days(rows["first"])
    skipped = pd.isna(rows["events"].to_numpy())
    unwatched = np.setdiff1d(days[skipped], days[~skipped])
    absent = np.setdiff1d(edges[:-1], days)
    if len(filtered):
        left_out = np.intersect1d(absent, edges[np.searchsorted(edges, filtered, "right") - 1])
        unwatched = np.union1d(unwatched, left_out)
        absent = np.setdiff1d(absent, left_out)
    if unit == "day" or not len(absent):
        return unwatched
    periods = f"{counted(len(absent), unit)} without a row (from {listed(absent, 4)})"
    if table.skipped_any and (rows["events"] == 0).any():  # zeros are written out, so a skipped row may be theirs
        table.note(f"Counted as not watched: {periods}.")
        return np.union1d(unwatched, absent)
    table.note(f"Counted as having no event: {periods}.")
    return unwatched
