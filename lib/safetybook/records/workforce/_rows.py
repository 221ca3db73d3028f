"""The rows of a workforce's table, in any of its layouts."""

import re
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from safetybook import InputError
from safetybook._words import listed, quoted
from safetybook.methods._calendar import YEAR
from safetybook.records import _limits
from safetybook.records._agencies import is_named
from safetybook.records._tables.dating.time_of_day import find_time, read_times
from safetybook.records._tables.dating.when import read_dates
from safetybook.records._tables.dating.window import Window, cut_to_window, find_window, refuse_one_day, stated_window
from safetybook.records._tables.kinds import check_kinds
from safetybook.records._tables.table import Moments, Table
from safetybook.records._tables.text.cells import is_id_name, label_key
from safetybook.records._tables.text.dates import as_days, period_ends
from safetybook.records._tables.watch_marks import WatchMarks
from safetybook.records.workforce._by_period import (
    as_spells,
    days_into,
    find_period,
    read_worker_periods,
    refuse_idle_accidents,
    whole_periods,
)
from safetybook.records.workforce._exposure import Measure, read_exposure
from safetybook.records.workforce._layout import Layout, find_names
from safetybook.records.workforce._periods import Periods
from safetybook.records.workforce._repeats import check_same_days, merge_repeats
from safetybook.records.workforce._watching import bounds, closes_every_history, find_ages, find_marks

_LONGEST_SERVICE = 100  # years


class Wishes(NamedTuple):
    """What the user said that bears on the rows. ``measure`` is given only if this file holds the exposure."""

    group: str | None
    years: float | None
    id_column: str | None
    periods: Periods | None
    measure: Measure | None
    has_roster: bool


@dataclass(frozen=True)
class Rows:
    """A ``frame`` with a row for each accident or worker, and the workers whom the file has ``listed``.

    Those have a ``key``, a ``worker`` and perhaps a ``group``, the ``first`` and ``after`` day of their watching, and
    an ``exposure``. In a table ``by_period``, each row is one such spell of a worker.
    """

    frame: pd.DataFrame
    listed: pd.DataFrame
    window: Window | None
    exact_days: bool = False  # each accident has its day
    marked: bool = False  # rows of the file mark the end of watching
    by_period: bool = False


def first_rows(frame: pd.DataFrame, wanted: list[str]) -> pd.DataFrame:
    """Return the first row for each key, numbered anew, with those of the wanted columns that are there."""
    if not frame["key"].is_unique:
        frame = frame.drop_duplicates("key")
    return frame.filter(wanted).reset_index(drop=True)


def with_group(table: Table, frame: pd.DataFrame, column: str | None) -> pd.DataFrame:
    return frame.assign(group=table.groups(column).astype(object)) if column else frame


def read_rows(table: Table, layout: Layout, wishes: Wishes) -> Rows:
    """Read a table of any layout."""
    time = find_time(table, None) if layout.date and not layout.accidents else []
    amounts = wishes.measure.columns if wishes.measure else ()
    table.load(
        layout.worker, *layout.accidents, layout.frequency, layout.years, wishes.group, *layout.date, *time, *amounts
    )
    table.use("worker", None if layout.frequency else layout.worker)
    table.use("exposure", *amounts)
    if layout.accidents:
        table.drop_totals()
    if layout.worker:
        table.reject(table.blank(layout.worker), layout.worker, "names no worker", "Fill it in")
    if layout.worker and not layout.accidents:
        return _read_log(table, layout.worker, layout.date, time, wishes)
    one_count = not (layout.frequency or wishes.periods)
    if layout.worker and one_count and (date := find_period(table, layout.worker, layout.date, [])):
        return _read_by_period(table, layout._replace(years=None), layout.worker, date, wishes)
    return _read_counts(table, layout, wishes)


def _read_by_period(table: Table, layout: Layout, worker: str, date: list[str], wishes: Wishes) -> Rows:
    """Read a row for each worker and period."""
    table.use("count", *layout.accidents)
    rows = _named(table, _numbers(table, layout, wishes), worker)
    rows = with_group(table, rows, wishes.group)
    if wishes.measure:
        refuse_idle_accidents(table, rows, wishes.measure)
    periods, unit = read_worker_periods(table, worker, date, table.options.start, table.options.end)
    window = whole_periods(table, periods)
    rows = table.kept(rows).join(days_into(periods, window))
    table.each_row_is(f"one worker's {unit}; {listed(layout.accidents)} {_what_counts_are(layout, None)}")
    _explain_name(table, worker)
    if wishes.measure is None and rows["accidents"].all():  # periods without an accident just have no row
        return Rows(rows, _throughout(first_rows(rows, ["key", "worker", "group"]), window), window)
    spells = as_spells(table, rows.drop(columns=["accidents", "last_accidents"]), unit, wishes.measure)
    return Rows(rows, spells, window, by_period=True)


def _read_counts(table: Table, layout: Layout, wishes: Wishes) -> Rows:
    """Read a row for each worker, or a frequency table."""
    table.use("count", *layout.accidents)
    table.use("years watched", layout.years)
    table.use("number of workers", layout.frequency)
    rows = _numbers(table, layout, wishes)
    rows = with_group(table, rows, wishes.group)
    counts = listed(layout.accidents)
    if layout.frequency:
        rows = _numbered(_one_row_each(table, rows, layout))
        table.each_row_is(f"a head count: {quoted(layout.frequency)} says how many had the number in {quoted(counts)}")
    else:
        table.note(f"Each row is a worker, with their accidents in {listed(map(quoted, layout.accidents))}.")
        worker = layout.worker or find_names(table)
        rows = _named_once(table, rows, worker) if worker else _numbered(rows)
        table.each_row_is(f"one worker; {counts} {_what_counts_are(layout, wishes.periods)}")
        _explain_name(table, worker)
    window = _undated_window(table)
    workers = first_rows(rows, ["key", "worker", "group", "exposure", "last_exposure"])
    return Rows(rows, _throughout(workers, window), window)


def _what_counts_are(layout: Layout, periods: Periods | None) -> str:
    if periods:
        lengths = "as long as their names say" if np.ptp(periods.shares) else "taken to be equally long"
        return f"are their counts in {len(periods.columns)} periods, {lengths}, with {periods.columns[-1]} the last"
    return "add up to their count" if len(layout.accidents) > 1 else "is their count"


def _explain_name(table: Table, worker: str | None) -> None:
    if worker and not is_named(worker, "worker") and not is_id_name(worker):
        table.row_meaning += f" Below, each {worker} is called a worker."


def _throughout(workers: pd.DataFrame, window: Window | None) -> pd.DataFrame:
    return workers.assign(first=0.0, after=window.days if window else np.nan)


def _read_log(table: Table, worker: str, date: list[str], time: list[str], wishes: Wishes) -> Rows:
    """Read a row for each accident, among which some may mark the start or the end of watching."""
    moments = read_dates(table, date) if date else None
    table.use("time of day", *time)
    amounts = read_exposure(table, wishes.measure, None) if wishes.measure else None
    marks = find_marks(table, worker, moments.days if moments else None)
    rows = _named(table, pd.DataFrame({"accidents": 1, "last_accidents": 1}, table.rows), worker)
    rows = with_group(table, rows, wishes.group)
    window = _log_window(table, moments, wishes.years) if moments else _undated_window(table)
    exact_days = moments is not None and moments.unit == "day"
    workers = _throughout(first_rows(rows, ["key", "worker", "group"]), window)
    if amounts is not None and wishes.measure:
        exposure = _exposure_of_each(table, wishes.measure, table.kept(amounts), rows["key"], marks)
        workers = workers.join(exposure, on="key")
    if marks and moments and window:
        workers = _between_dates(workers, bounds(table.kept(moments.days), rows["key"], marks), moments.unit, window)
    elif marks and not wishes.has_roster and (ages := find_ages(table, rows["key"], marks)) is not None:
        watched = bounds(ages, rows["key"], marks).fillna(0)
        rows["day"] = (ages - rows["key"].map(watched["first"]) - 0.5).clip(lower=0)  # a day stands for its noon
        workers = workers.assign(after=workers["key"].map(watched["last"] - watched["first"])).query("after > 0")
        window, exact_days = None, True
    marked_rows = marks.rows.intersection(table.rows) if marks else table.rows[:0]
    table.drop(marked_rows)

    keys = pd.DataFrame({"worker": table.kept(rows["key"])})
    if moments and window:
        rows["day"] = _days_in(table, moments, window)
        keys = table.kept(keys).assign(day=table.kept(rows["day"]), seconds=read_times(table, time, moments.seconds))
    _say_what_rows_are(table, worker, len(marked_rows), keys, wishes.id_column)
    if exact_days and window and not wishes.id_column:
        check_same_days(table, keys, date, window.days)
    rows = table.kept(rows)
    check_kinds(table, rows["accidents"], "rows", wishes.group)
    if not marks:
        workers = workers[workers["key"].isin(rows["key"])]
    return Rows(rows, workers, window, exact_days, marked=bool(marks))


def _say_what_rows_are(table: Table, worker: str, marked: int, keys: pd.DataFrame, id_column: str | None) -> None:
    """Merge the rows that repeat an accident, and put that and the ``marked`` rows into the opening sentence."""
    rows = len(table)
    merged = merge_repeats(table, keys, id_column)
    meaning = "a report of an accident" if merged else "one accident"
    if marked:
        meaning += f" ({rows:,}) or a mark of when watching began or ended ({marked:,})"
    table.each_row_is(f"{meaning}; {worker} says whose", rows + marked)
    table.row_meaning += merged
    _explain_name(table, worker)


def _exposure_of_each(
    table: Table, measure: Measure, amounts: pd.DataFrame, keys: pd.Series, marks: WatchMarks | None
) -> pd.DataFrame:
    """Return each worker's exposure: the same in all their rows, or a meter's readings up to the row that ends them."""
    values = amounts["exposure"]
    if (values.groupby(keys).nunique() == 1).all():
        return amounts.groupby(keys).first()
    if marks and not measure.every and closes_every_history(values, keys, marks):
        table.note(f"{quoted(measure.columns[0])} is a meter, so each worker's exposure is its reading at the end.")
        readings = bounds(values, keys, marks).fillna(0)
        total = readings["last"] - readings["first"]
        return pd.DataFrame({"exposure": total, "last_exposure": total})
    raise InputError(
        f"{quoted(measure.columns[0])} differs between the rows of one worker in {table.name}, so it is not their "
        "exposure. Give each worker's hours or distance in a roster."
    )


def _between_dates(workers: pd.DataFrame, dates: pd.DataFrame, unit: str, window: Window) -> pd.DataFrame:
    """Cut each worker's time to the dates of their marks, and leave out those who then have none in the window."""
    first, last = dates["first"].dropna(), dates["last"].dropna()
    joined = pd.Series(window.offsets(first).astype(float), first.index)
    left = pd.Series((period_ends(as_days(last), unit) - window.start).astype(float), last.index)
    return workers.assign(
        first=workers["key"].map(joined).fillna(0).clip(0, window.days),
        after=workers["key"].map(left).fillna(window.days).clip(0, window.days),
    ).query("after > first")


def _is_open_ended(count: str) -> bool:
    return bool(re.fullmatch(r"[>≥]=? ?\d+|\d+ ?(\+|or more)", count))


def _numbers(table: Table, layout: Layout, wishes: Wishes) -> pd.DataFrame:
    counts = {}
    for column in layout.accidents:
        open_ended = table.mapped(column, _is_open_ended, bool)
        table.reject(open_ended, column, "is not an exact count", "Give a row for each number of accidents")
        counts[column] = table.counts(column)
    rows = pd.DataFrame({"accidents": pd.DataFrame(counts).sum(axis=1)})
    rows["last_accidents"] = counts[wishes.periods.columns[-1]] if wishes.periods else rows["accidents"]
    if layout.frequency:
        rows["times"] = table.counts(layout.frequency)
    if layout.years:
        years = table.numbers(layout.years)
        rows["years"] = years
        table.reject(years == 0, layout.years, "gives no time at risk")
        table.reject(years > _LONGEST_SERVICE, layout.years, "is too long to be years")
    if wishes.measure:
        rows = rows.join(read_exposure(table, wishes.measure, wishes.periods))
    return table.kept(rows)


def _one_row_each(table: Table, rows: pd.DataFrame, layout: Layout) -> pd.DataFrame:
    _limits.check(int(rows["times"].sum()), _limits.ROWS, table.name, "workers")
    table.note(
        f"Each row gives the number of workers ({quoted(layout.frequency)}) with so many accidents "
        f"({listed(map(quoted, layout.accidents))})."
    )
    return rows.loc[rows.index.repeat(rows.pop("times").astype(int))].reset_index(drop=True)


def _numbered(rows: pd.DataFrame) -> pd.DataFrame:
    numbers = np.arange(1, len(rows) + 1).astype(str)
    return rows.assign(worker=numbers, key=numbers.astype(object))


def _named(table: Table, rows: pd.DataFrame, worker: str) -> pd.DataFrame:
    """Give each row its ``worker``, and the ``key`` that spellings of that name share."""
    table.use("worker", worker)
    return rows.assign(worker=table.text(worker), key=table.mapped(worker, label_key))


def _named_once(table: Table, rows: pd.DataFrame, worker: str) -> pd.DataFrame:
    rows = _named(table, rows, worker)
    table.reject(rows["key"].duplicated(), worker, "names a worker for the second time", "Keep one row for each worker")
    return table.kept(rows)


def _undated_window(table: Table) -> Window | None:
    start, end = table.options.start, table.options.end
    if start and end:
        return stated_window(table, start, end)
    if start or end:
        raise InputError(f"{table.name} has no dates, so start and end are needed together. Give both, or years.")
    return None


def _log_window(table: Table, moments: Moments, years: float | None) -> Window:
    start, end = table.options.start, table.options.end
    days = table.kept(moments.days)
    if years and not (start and end) and (start or end or len(days)):
        start, end = _bounds_from_years(table, days, years)
    window = find_window(table, days, start, end, moments.unit)
    refuse_one_day(table, window, "the workers were")
    return window


def _days_in(table: Table, moments: Moments, window: Window) -> pd.Series:
    """Leave out the accidents outside the window, and return the days from its start to each of the others."""
    days = cut_to_window(table, table.kept(moments.days), window)
    if moments.unit != "day":
        table.note(f"The dates name a {moments.unit} and no day, so the gaps between accidents are not studied.")
    return pd.Series(window.offsets(days), table.rows)


def _bounds_from_years(table: Table, days: pd.Series, years: float) -> tuple[str, str]:
    length = round(YEAR * years)
    if table.options.first_day is not None:
        last = table.options.first_day + length - 1
    elif table.options.last_day is not None:
        last = table.options.last_day
    else:
        last = as_days(days).max()
        if (days <= last - length).any():
            raise InputError(
                f"years is {years:g}, but the dates in {table.name} span more than that. Give start and end instead."
            )
    first = last - length + 1
    table.note(f"With years = {years:g}, the window runs from {first} to {last}.")
    return str(first), str(last)
