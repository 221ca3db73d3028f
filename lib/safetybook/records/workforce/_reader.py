"""`read_workforce`, step by step."""

import numbers
import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, cast

import numpy as np
import pandas as pd

from safetybook import InputError, data_file
from safetybook._brief import brief
from safetybook._words import counted, listed, quoted
from safetybook.methods.timeline import Timeline
from safetybook.records import _limits
from safetybook.records._arguments import with_text_arguments
from safetybook.records._tables.cells import label_key
from safetybook.records._tables.dates import parse_bound
from safetybook.records._tables.opened import File
from safetybook.records._tables.reading import Options, Reading
from safetybook.records._tables.table import Table
from safetybook.records._tables.when import (
    DATE_NAMES,
    Window,
    as_days,
    find_time,
    find_window,
    note_inferred,
    outside_note,
    read_dates,
    read_times,
)
from safetybook.records.workforce._layout import WORKER_COUNTS, find_layout
from safetybook.records.workforce._roster import WORKERS, read_roster


@brief
@dataclass(frozen=True)
class Workforce:
    """A workforce as it was understood.

    Attributes
    ----------
    table
        A row per worker, with those who had no accident: ``worker``, ``accidents``, ``years`` watched,
        ``active`` (still employed at the end) and perhaps ``group``.
    events
        With dates, a row per accident: the ``worker``'s position in ``table``, and the ``age``, which is
        the years for which they had been watched.
    timeline
        With dates, the accidents by calendar month, with worker-years as the exposure.
    """

    table: pd.DataFrame
    events: pd.DataFrame | None
    window: Window | None
    timeline: Timeline | None
    readings: tuple[Reading, ...]


@with_text_arguments
def read_workforce(
    data: File | None = None,
    *,
    workers: int | File | None = None,
    years: float | None = None,
    worker_column: str | None = None,
    count_column: str | None = None,
    frequency_column: str | None = None,
    date_column: str | None = None,
    start: str | None = None,
    end: str | None = None,
    by: str | None = None,
    **options: Any,
) -> Workforce:
    """Read a workforce. ``workers`` is the head count or a roster, and None for ``data`` is the study's drivers.

    >>> read_workforce().table["accidents"].agg(["size", "sum"]).tolist()
    [855, 780]
    """
    table = open_table(data, Options(**options), [worker_column, count_column])
    if data is None:
        years = years or 8
    heads = _head_count(workers)
    worker, count, frequency, span, date = find_layout(
        table, worker_column, count_column, frequency_column, date_column
    )
    group, time = table.find([by]) if by else None, find_time(table, None) if date else []
    table.load(worker, count, frequency, span, group, *date, *time)
    if count:
        table.drop_totals()
        open_ended = table.mapped(count, lambda text: bool(re.fullmatch(r"[>≥]=? ?\d+|\d+ ?(\+|or more)", text)), bool)
        table.reject(open_ended, count, "is not an exact count", "Give a row for each number of accidents")
    if worker:
        table.reject(table.text(worker) == "", worker, "names no worker", "Fill it in")

    rows, window = (
        _dated(table, date, time, worker, start, end, years)
        if date
        else (pd.DataFrame(index=table.rows), _bare_window(table, start, end))
    )
    rows["accidents"] = table.counts(count) if count else 1
    for role, column in [("times", frequency), ("years", span)]:
        if column:
            rows[role] = table.counts(column) if role == "times" else table.numbers(column)
    if span:
        table.reject(rows["years"] == 0, span, "gives no time at risk")
        table.reject(rows["years"] > 100, span, "is too long to be years")
    rows = rows.loc[table.rows]
    if group:
        rows["group"] = table.groups(group).astype(object)
    if frequency:
        _limits.check(int(rows["times"].sum()), _limits.ROWS, table.name, "workers")
        rows = rows.loc[rows.index.repeat(rows.pop("times").astype(int))].reset_index(drop=True)
    rows["worker"] = table.text(worker) if worker and not frequency else np.arange(1, len(rows) + 1).astype(str)
    rows["key"] = rows["worker"].map(label_key).astype(object)
    table.note(
        f"Each row gives the number of workers ({quoted(frequency)}) with so many accidents ({quoted(count)})."
        if frequency
        else f"Each row is a worker, with their accidents in {quoted(count)}."
        if count
        else f"Each row is an accident of the worker in {quoted(worker)}."
    )
    if count and worker and not frequency:
        table.reject(
            rows["key"].duplicated(), worker, "names a worker for the second time", "Keep one row for each worker"
        )
        rows = rows.loc[table.rows]

    readings: list[Reading] = []
    if workers is not None and heads is None:
        if not worker or frequency:
            raise InputError(
                f"A roster needs {table.name} to name its workers. Set worker_column, or give workers as a head count."
            )
        spells, *readings = read_roster(table, cast(File, workers), worker, by, window)
    else:
        spells = _spells_of_head_count(table, rows, heads, window)
    if by and "group" not in spells and (not group or len(spells) > rows["key"].nunique()):
        table.column(by, "by")
        raise InputError(
            f"by needs every worker's {quoted(by)}, also of those without an accident. Give workers as a roster "
            "with that column."
        )
    people, events = _join(table, rows, spells, window, years)
    timeline = _by_month(rows["day"][table.rows], spells, window) if window and events is not None else None
    return Workforce(people, events, window, timeline, (table.reading(), *readings))


def _by_month(days: pd.Series, spells: pd.DataFrame, window: Window) -> Timeline:
    joined, left = (np.bincount(spells[name].astype(int), minlength=window.days + 1) for name in ("first", "after"))
    at_work, counts = np.cumsum(joined - left)[:-1] / 365.25, np.bincount(days, minlength=window.days)
    return Timeline(np.arange(window.days + 1.0), counts, at_work, window.start).by_calendar(1)


def _head_count(workers: int | File | None) -> int | None:
    if not isinstance(workers, str | numbers.Real):
        return None
    try:
        heads = float(str(workers).replace(",", ""))
    except ValueError:
        return None
    if not 1 <= heads <= _limits.ROWS or heads % 1:
        raise InputError(
            f"workers is {quoted(workers)}. Give the head count, from 1 to {_limits.ROWS:,}, or a roster file."
        )
    return int(heads)


def _bare_window(table: Table, start: str | None, end: str | None) -> Window | None:
    if bool(start) != bool(end):
        raise InputError(f"{table.name} has no dates, so start and end are needed together. Give both, or years.")
    return find_window(table, pd.Series(dtype="datetime64[s]"), start, end) if start else None


def _dated(
    table: Table,
    date: list[str],
    time: list[str],
    worker: str | None,
    start: str | None,
    end: str | None,
    years: float | None,
) -> tuple[pd.DataFrame, Window]:
    days, stamps, unit = read_dates(table, date)
    if years and not (start and end) and (start or end or len(days)):
        length, order = round(365.25 * years), table.options.date_order
        last = (
            parse_bound(start, "start", order) + length - 1
            if start
            else parse_bound(end, "end", order)
            if end
            else as_days(days).max()
        )
        if not (start or end) and (days <= last - length).any():
            raise InputError(
                f"years is {years:g}, but the dates in {table.name} span more than that. Give start and end instead."
            )
        start, end = str(last - length + 1), str(last)
        table.note(f"With years = {years:g}, the window runs from {start} to {end}.")
    window = find_window(table, days, start, end, unit)
    if window.days == 1 and any(window.inferred):
        raise InputError(
            f"Every record in {table.name} is dated {window.start}, so nothing says how long the workers were "
            "watched. Give start and end."
        )
    note_inferred(table, window)
    inside = days[table.rows].between(window.start, window.end)
    outside_note(table, int((~inside).sum()), window)
    table.drop(inside.index[~inside])
    if worker:
        moments = pd.DataFrame(
            {"who": table.mapped(worker, label_key), "day": days[table.rows], "time": read_times(table, time, stamps)}
        )
        if len(twice := moments.index[moments.duplicated() & moments["time"].notna()]):
            table.note(
                f"Counted once because another has the same worker, date and time: {counted(len(twice), 'row')} "
                f"({listed(twice)})."
            )
            table.drop(twice)
    rows = pd.DataFrame({"day": (as_days(days[table.rows]) - window.start).astype(int)}, table.rows)
    if unit != "day":
        table.note(f"The dates name a {unit} and no day, so the gaps between accidents are not studied.")
    rows.attrs["exact"] = unit == "day"
    return rows, window


def _spells_of_head_count(table: Table, rows: pd.DataFrame, heads: int | None, window: Window | None) -> pd.DataFrame:
    """List everyone as working throughout, adding those whom the head count implies."""
    known = rows.drop_duplicates("key")[[name for name in ("key", "worker", "group") if name in rows]]
    if heads is None and not (rows["accidents"] == 0).any():
        raise InputError(
            f"Nothing in {table.name} says how many workers had no accident. Set workers to the head count or to "
            "a roster. "
            f"If the {counted(len(known), 'worker')} in it {'is' if len(known) == 1 else 'are'} everybody, set "
            f"workers to {len(known)}."
        )
    others = (heads or len(known)) - len(known)
    if others < 0:
        raise InputError(
            f"workers is {heads}, but {table.name} has {counted(len(known), 'worker')}. Give the whole head count."
        )
    if others:
        table.note(f"The head count of {heads:,} adds {counted(others, 'worker')} without an accident.")
        names = [f"(unnamed {number})" for number in range(1, others + 1)]
        known = pd.concat([known.drop(columns="group", errors="ignore"), pd.DataFrame({"key": names, "worker": names})])
    if "years" not in rows:
        table.note(
            "Everyone is taken to have worked throughout. A roster with joining and leaving dates can say otherwise."
        )
    return known.assign(first=0.0, after=window.days if window else np.nan)


def _join(
    table: Table, rows: pd.DataFrame, spells: pd.DataFrame, window: Window | None, years: float | None
) -> tuple[pd.DataFrame, pd.DataFrame | None]:
    """Return the workers with their counts and years, and the dated accidents."""
    place, keys = pd.factorize(spells["key"])
    spells = spells.reset_index(drop=True).assign(place=place)
    people = spells.drop_duplicates("place")[[name for name in ("worker", "group") if name in spells]].reset_index(
        drop=True
    )
    exact, rows = rows.attrs.pop("exact", False), rows.assign(place=pd.Index(keys).get_indexer(rows["key"]))
    table.reject(
        rows["place"] < 0,
        None,
        "is about a worker whom the roster does not list for the window",
        "Add them to the roster",
    )
    rows, events = rows[rows["place"] >= 0], None
    if exact:
        pairs = rows[["place", "day"]].reset_index().merge(spells, on="place")
        pairs["age"] = (pairs["day"] + 0.5 - pairs["first"]).clip(0, pairs["after"] - pairs["first"])
        pairs["employed"] = (pairs["first"] <= pairs["day"]) & (pairs["day"] < pairs["after"])
        each = pairs.groupby("row").agg(worker=("place", "first"), age=("age", "sum"), employed=("employed", "any"))
        table.reject(
            ~each["employed"], None, "is dated outside its worker's employment", "Correct the date or the roster"
        )
        rows, each = rows[each["employed"]], each[each["employed"]]
        same_day = each.groupby(["worker", "age"])["age"]  # spread over the day, so that no gap is zero
        each["age"] += (same_day.cumcount() + 0.5) / same_day.transform("size") - 0.5
        events = each[["worker"]].assign(age=each["age"] / 365.25).reset_index(drop=True)
    people.insert(1, "accidents", np.bincount(rows["place"], rows["accidents"], len(people)).astype(int))
    watched = pd.Series(
        np.bincount(place, spells["after"] - spells["first"]) / 365.25 if window else years or np.nan,
        people.index,
        float,
    )
    if window and years and abs(window.days / 365.25 - years) > 0.02 * years:
        raise InputError(
            f"years is {years:g}, but start and end span {window.days / 365.25:.3g}. Give one or the other."
        )
    if "years" in rows:
        watched.loc[rows["place"]] = rows["years"].to_numpy()
    if watched.isna().any():
        raise InputError(
            f"Nothing says for how long the workers in {table.name} were watched. Set years, or start and end."
        )
    people.insert(2, "years", watched)
    people.insert(3, "active", np.bincount(place, spells["after"] >= window.days) > 0 if window else True)
    if "group" in rows and "group" not in people:
        people["group"] = rows.groupby("place")["group"].first()
    return people, events


def open_table(data: File | None, options: Options, named: Iterable[str | None]) -> Table:
    """Open the user's table, or else the example. ``named`` holds the columns that the user named."""
    known = [*WORKERS, *WORKER_COUNTS, *DATE_NAMES, *named]
    if data is not None:
        return Table(data, options, known)
    table = Table(data_file("railway-workers/drivers.csv"), options, known)
    table.note("This is the example: Table 4 of Marković and others, with the drivers who had no accident.")
    return table
