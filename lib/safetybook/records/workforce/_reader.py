"""`read_workforce`, step by step."""

import numbers
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, cast

import numpy as np
import pandas as pd

from safetybook import InputError
from safetybook._brief import brief
from safetybook._words import counted, quoted
from safetybook.methods._calendar import YEAR
from safetybook.methods.timeline import Timeline
from safetybook.records import _limits
from safetybook.records._agencies import names
from safetybook.records._arguments import with_text_arguments
from safetybook.records._asking import asking_everything
from safetybook.records._tables.dating.when import DATE_NAMES
from safetybook.records._tables.dating.window import Window
from safetybook.records._tables.opened import File
from safetybook.records._tables.reading import Options, Reading
from safetybook.records._tables.table import Example, Table, table_or_example
from safetybook.records.workforce._by_period import last_and_earlier
from safetybook.records.workforce._exposure import (
    Measure,
    check_totals,
    check_unused,
    find_exposure,
    leave_out_idle,
    measure_of,
)
from safetybook.records.workforce._joining import join, share_of_time, with_exposure
from safetybook.records.workforce._layout import WORKER_COUNTS, Layout, find_layout
from safetybook.records.workforce._periods import Periods, check_other_periods, find_periods, split_periods
from safetybook.records.workforce._roster import open_roster, read_roster
from safetybook.records.workforce._rows import Rows, Wishes, read_rows

_EXAMPLE = Example(
    "railway-workers/drivers.csv", "Table 4 of Marković and others, with the drivers who had no accident"
)
_EXAMPLE_YEARS = 8


@brief
@dataclass(frozen=True)
class Workforce:
    """A workforce as it was understood.

    Attributes
    ----------
    table
        A row per worker, with those who had no accident: ``worker``, ``accidents``, ``years`` watched,
        ``active`` (still employed at the end) and perhaps ``group``. With ``exposure_column``, also the ``exposure``
        in that time and the ``yearly_exposure`` that is to come.
    events
        With dates, a row per accident: the ``worker``'s position in ``table``, and the ``age``, which is
        the years for which they had been watched.
    timeline
        With dates, the accidents by calendar month, with worker-years as the exposure. One who works half as much
        as the average counts as half a worker.
    measure
        What the exposure is, if it was given.
    periods
        With counts for several periods, each worker's ``earlier_accidents``, ``earlier_exposure``, ``last_accidents``
        and ``last_exposure``.
    """

    table: pd.DataFrame
    events: pd.DataFrame | None
    window: Window | None
    timeline: Timeline | None
    readings: tuple[Reading, ...]
    measure: Measure | None = None
    periods: pd.DataFrame | None = None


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
    exposure_column: str | None = None,
    id_column: str | None = None,
    **options: Any,
) -> Workforce:
    """Read a workforce: a row for each accident, for each worker or for each worker and year, or a frequency table.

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
        Each worker's accidents, or ``none`` if a row is one accident. Several with commas are periods, if their
        names differ only in saying when, and otherwise kinds of accident. Both are added up.
    frequency_column
        The number of workers with that many accidents, or ``none``.
    date_column
        The date or period, or the year, month and day with commas.
    start, end
        The first and last day watched, or a month or year. By default, those of the records.
    by
        The column whose groups are to be compared.
    exposure_column
        Each worker's hours or distance, in the file or the roster: one column, or one for each period with commas.
        It is the total for the time watched, unless its name says "per week", "annual", "FTE" or the like.
        ``none`` says that no column holds it.
    id_column
        What makes several rows of one worker one accident, or ``none``.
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
        years = years or _EXAMPLE_YEARS
    heads = _head_count(workers)
    roster = None
    if workers is not None and heads is None:
        roster = open_roster(table, cast(File, workers), worker_column or table.find(names("worker")))
    holder, amounts = find_exposure(table, roster, exposure_column)
    layout = find_layout(table, worker_column, count_column, frequency_column, date_column, amounts)
    periods = find_periods(table, layout.accidents, len(amounts) > 1)
    measure = measure_of(amounts, periods) if amounts else None
    if measure and layout.frequency:
        raise InputError(f"exposure_column needs each worker's own row, and {table.name} is a frequency table.")
    group = table.find([by]) if by else None
    own_measure = measure if holder is table else None
    rows = read_rows(table, layout, Wishes(group, years, id_column, periods, own_measure, roster is not None))

    if roster is None:
        spells = _spells_of_head_count(table, rows, heads)
    else:
        spells = _spells_of_roster(table, roster, layout, rows, by, measure if holder is roster else None, periods)
        spells = _with_amounts_of_file(spells, rows.listed, own_measure) if own_measure else spells
    if by and "group" not in spells:
        _check_all_in_groups(table, by, rows, spells)
    people, events = join(table, rows, spells, years)
    if holder is not None and measure:
        people = with_exposure(holder, people, spells, measure, periods.shares[-1] if periods else 1.0)
        people, events = _without_idle(people, events, leave_out_idle(holder, measure, people))
        check_totals(holder, measure, people)
    elif not exposure_column:
        _check_unused(table, roster, layout, rows, spells, people)
    if len(layout.accidents) == 1:
        check_other_periods(table, layout.accidents[0], chosen=bool(count_column))
    timeline = _by_month(table, rows, spells, people) if events is not None else None
    split = split_periods(table, people, periods, len(amounts) > 1) if periods else None
    if rows.by_period and rows.window and roster is None and rows.frame["first"].nunique() > 1:
        split = last_and_earlier(table, rows.frame, people["key"], rows.window, bool(measure and measure.every))
    return Workforce(
        people.drop(columns=["key", "last_accidents", "last_exposure"], errors="ignore"),
        events,
        rows.window,
        timeline,
        tuple(each.reading() for each in (table, roster) if each is not None),
        measure,
        split,
    )


def _check_all_in_groups(table: Table, by: str, rows: Rows, spells: pd.DataFrame) -> None:
    """Refuse groups that only the accidents' file gives, if it does not list every worker."""
    if table.find([by]) and spells["key"].nunique() <= rows.listed["key"].nunique():
        return
    table.column(by, "by")  # which has its own words for a column that is not there
    raise InputError(
        f"by needs every worker's {quoted(by)}, also of those without an accident. Give workers as a roster with "
        "that column."
    )


def _spells_of_roster(
    table: Table,
    roster: Table,
    layout: Layout,
    rows: Rows,
    by: str | None,
    measure: Measure | None,
    periods: Periods | None,
) -> pd.DataFrame:
    worker = next(iter(table.used_as("worker")), None)
    if not worker or layout.frequency:
        raise InputError(
            f"A roster needs {table.name} to name its workers. Set worker_column, or give workers as a head count."
        )
    return read_roster(table, roster, worker, by, rows.window, measure, periods)


def _with_amounts_of_file(spells: pd.DataFrame, listed: pd.DataFrame, measure: Measure) -> pd.DataFrame:
    """Give a roster's spells the exposure in the main file. A total is shared among a worker's spells."""
    each = listed.groupby("key")[["exposure", "last_exposure"]].agg("mean" if measure.every else "sum")
    amounts = each.reindex(spells["key"]).set_axis(spells.index)
    return spells.join(amounts if measure.every else amounts.mul(share_of_time(spells), axis=0))


def _without_idle(
    people: pd.DataFrame, events: pd.DataFrame | None, worked: np.ndarray
) -> tuple[pd.DataFrame, pd.DataFrame | None]:
    if events is not None:
        events = events.assign(worker=(np.cumsum(worked) - 1)[events["worker"].to_numpy(int)])
    return people[worked].reset_index(drop=True), events


def _check_unused(
    table: Table, roster: Table | None, layout: Layout, rows: Rows, spells: pd.DataFrame, people: pd.DataFrame
) -> None:
    """Look in both files for a column that could be the exposure."""

    def owners(keys: pd.Series) -> pd.DataFrame:
        return people.set_index("key").reindex(keys.drop_duplicates()).set_axis(keys.drop_duplicates().index)

    if table.unused():
        all_listed = rows.listed["key"].nunique() == len(people)
        everyone = all_listed and not layout.frequency and (rows.marked or bool(layout.accidents))
        check_unused(table, owners(table.kept(rows.frame["key"])) if everyone else None)
    if roster is not None and roster.unused():
        check_unused(roster, owners(spells["key"]))


def _by_month(table: Table, rows: Rows, spells: pd.DataFrame, people: pd.DataFrame) -> Timeline | None:
    """Put the accidents and the worker-years on the calendar, if the file has one."""
    if not (window := rows.window):
        return None
    workload = np.ones(len(spells))
    if "exposure" in people:
        pace = people["exposure"] / people["years"] / (people["exposure"].sum() / people["years"].sum())
        workload = spells["key"].map(pace.set_axis(people["key"])).fillna(0).to_numpy()
    joined, left = (np.bincount(spells[name].astype(int), workload, window.days + 1) for name in ("first", "after"))
    at_work = np.round(np.cumsum(joined - left)[:-1], 9) / YEAR  # so that nobody at work is exactly 0
    counts = np.bincount(table.kept(rows.frame["day"]).astype(int), minlength=window.days)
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


def _spells_of_head_count(table: Table, rows: Rows, heads: int | None) -> pd.DataFrame:
    """Return the workers whom the file lists, and those whom the head count adds, who worked throughout."""
    known = rows.listed
    size = known["key"].nunique()
    if heads is None and known.empty:
        raise InputError(
            f"{table.name} has no rows for the time watched. If nobody had an accident, set workers to the head count "
            "or to a roster."
        )
    if heads is None and not (rows.marked or (rows.frame["accidents"] == 0).any()):
        raise InputError(
            f"Nothing in {table.name} says how many workers had no accident. Set workers to the head count or to "
            f"a roster. If the {counted(size, 'worker')} in it {'is' if size == 1 else 'are'} everybody, set "
            f"workers to {size}."
        )
    others = (heads or size) - size
    if others < 0:
        raise InputError(
            f"workers is {heads}, but {table.name} has {counted(size, 'worker')}. Give the whole head count."
        )
    if others:
        table.note(f"The head count of {heads:,} adds {counted(others, 'worker')} without an accident.")
        names = [f"(unnamed {number})" for number in range(1, others + 1)]
        added = pd.DataFrame({"key": names, "worker": names, "first": 0.0})
        added["after"] = rows.window.days if rows.window else known["after"].max()
        known = pd.concat([known.drop(columns="group", errors="ignore"), added], ignore_index=True)
    if not ("years" in rows.frame or rows.by_period or (rows.marked and known["after"].notna().all())):
        table.note(
            "Everyone is taken to have worked throughout. A roster with joining and leaving dates can say otherwise."
        )
    return known


def open_table(data: File | None, options: Options, named: Iterable[str | None]) -> Table:
    """Open the user's table, or else the example. ``named`` holds the columns that the user named."""
    known = [*names("worker"), *WORKER_COUNTS, *DATE_NAMES, *named]
    return table_or_example(data, options, known, _EXAMPLE)
