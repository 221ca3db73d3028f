"""`read_workforce`, step by step."""

import numbers
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, cast

import numpy as np
import pandas as pd

from safetybook import InputError, data_file
from safetybook._brief import brief
from safetybook._words import counted, quoted
from safetybook.methods.timeline import Timeline
from safetybook.records import _limits
from safetybook.records._agencies import names
from safetybook.records._arguments import with_text_arguments
from safetybook.records._asking import asking_everything
from safetybook.records._tables.opened import File
from safetybook.records._tables.reading import Options, Reading
from safetybook.records._tables.table import Table
from safetybook.records._tables.when import DATE_NAMES
from safetybook.records._tables.window import Window
from safetybook.records.workforce._layout import WORKER_COUNTS, find_layout
from safetybook.records.workforce._roster import read_roster
from safetybook.records.workforce._rows import read_rows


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
@asking_everything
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
    """Read a workforce: a row for each accident, a row for each worker, or a frequency table.

    Parameters
    ----------
    data
        A path, a DataFrame or an `OpenFile`. By default, the study's drivers.
    workers
        The head count, or a roster as a file or DataFrame. It adds those who had no accident.
    years
        For how long the workers were watched.
    worker_column
        The worker's ID or name.
    count_column
        Each worker's accidents, or ``none`` if a row is one accident.
    frequency_column
        The number of workers with that many accidents, or ``none``.
    date_column
        The date or period, or the year, month and day with commas.
    start, end
        The first and last day watched, or a month or year. By default, those of the records.
    by
        The column whose groups are to be compared.
    **options
        About the file itself: ``sheet``, ``where``, ``date_order``, ``decimal``, ``encoding``, ``skip_bad_rows``,
        ``year``, ``year_starts``.

    Examples
    --------
    >>> read_workforce().table["accidents"].agg(["size", "sum"]).tolist()
    [855, 780]
    """
    table = open_table(data, Options(start=start, end=end, **options), [worker_column, count_column])
    if data is None:
        years = years or 8
    heads = _head_count(workers)
    layout = find_layout(table, worker_column, count_column, frequency_column, date_column)
    group = table.find([by]) if by else None
    rows, window, exact_days = read_rows(table, layout, group, start, end, years)

    readings: list[Reading] = []
    if workers is not None and heads is None:
        if not layout.worker or layout.frequency:
            raise InputError(
                f"A roster needs {table.name} to name its workers. Set worker_column, or give workers as a head count."
            )
        spells, *readings = read_roster(table, cast(File, workers), layout.worker, by, window)
    else:
        spells = _spells_of_head_count(table, rows, heads, window)
    if by and "group" not in spells and (not group or len(spells) > rows["key"].nunique()):
        table.column(by, "by")
        raise InputError(
            f"by needs every worker's {quoted(by)}, also of those without an accident. Give workers as a roster "
            "with that column."
        )
    people, events = _join(table, rows, spells, window, years, exact_days)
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


def _first_rows(frame: pd.DataFrame, key: str, wanted: list[str]) -> pd.DataFrame:
    """Return the first row for each key, numbered anew, with those of the wanted columns that are there."""
    if not frame[key].is_unique:
        frame = frame.drop_duplicates(key)
    return frame.filter(wanted).reset_index(drop=True)


def _spells_of_head_count(table: Table, rows: pd.DataFrame, heads: int | None, window: Window | None) -> pd.DataFrame:
    """List everyone as working throughout, adding those whom the head count implies."""
    known = _first_rows(rows, "key", ["key", "worker", "group"])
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
    table: Table, rows: pd.DataFrame, spells: pd.DataFrame, window: Window | None, years: float | None, exact_days: bool
) -> tuple[pd.DataFrame, pd.DataFrame | None]:
    """Return the workers with their counts and years, and the dated accidents."""
    place, keys = pd.factorize(spells["key"])
    people = _first_rows(spells, "key", ["worker", "group"])
    rows = rows.assign(place=pd.Index(keys).get_indexer(rows["key"]))
    unlisted = rows["place"] < 0
    if unlisted.any():
        reason = "is about a worker whom the roster does not list for the window"
        table.reject(unlisted, None, reason, "Add them to the roster")
        rows = rows[~unlisted]
    events = None
    if exact_days:
        rows, events = _ages(table, rows, spells.assign(place=place))
    people.insert(
        1, "accidents", np.bincount(rows["place"].to_numpy(), rows["accidents"].to_numpy(), len(people)).astype(int)
    )
    watched = np.full(len(people), years or np.nan, float)
    if window:
        watched = np.bincount(place, spells["after"] - spells["first"]) / 365.25
    if window and years and abs(window.days / 365.25 - years) > 0.02 * years:
        raise InputError(
            f"years is {years:g}, but start and end span {window.days / 365.25:.3g}. Give one or the other."
        )
    if "years" in rows:
        watched[rows["place"].to_numpy()] = rows["years"].to_numpy()
    if np.isnan(watched).any():
        raise InputError(
            f"Nothing says for how long the workers in {table.name} were watched. Set years, or start and end."
        )
    people.insert(2, "years", watched)
    people.insert(3, "active", np.bincount(place, spells["after"] >= window.days) > 0 if window else True)
    if "group" in rows and "group" not in people:
        people["group"] = rows.groupby("place")["group"].first()
    return people, events


def _ages(table: Table, rows: pd.DataFrame, spells: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the rows dated within their worker's employment, and the years watched by each of those accidents."""
    pairs = rows[["place", "day"]].reset_index().merge(spells, on="place")
    pairs["age"] = (pairs["day"] + 0.5 - pairs["first"]).clip(0, pairs["after"] - pairs["first"])
    pairs["employed"] = (pairs["first"] <= pairs["day"]) & (pairs["day"] < pairs["after"])
    each = pairs.groupby("row").agg(worker=("place", "first"), age=("age", "sum"), employed=("employed", "any"))
    table.reject(~each["employed"], None, "is dated outside its worker's employment", "Correct the date or the roster")
    rows, each = rows[each["employed"]], each[each["employed"]]
    same_day = each.groupby(["worker", "age"])["age"]  # spread over the day, so that no gap is zero
    each["age"] += (same_day.cumcount() + 0.5) / same_day.transform("size") - 0.5
    events = each[["worker"]].assign(age=each["age"] / 365.25).reset_index(drop=True)
    return rows, events


def open_table(data: File | None, options: Options, named: Iterable[str | None]) -> Table:
    """Open the user's table, or else the example. ``named`` holds the columns that the user named."""
    known = [*names("worker"), *WORKER_COUNTS, *DATE_NAMES, *named]
    if data is not None:
        return Table(data, options, known)
    table = Table(data_file("railway-workers/drivers.csv"), options, known)
    table.note("This is the example: Table 4 of Marković and others, with the drivers who had no accident.")
    return table
