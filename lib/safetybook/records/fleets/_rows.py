"""A fleet's rows on one numeric clock: each unit's age, or days since 1970."""

import numpy as np
import pandas as pd

from safetybook import InputError
from safetybook._words import counted, quoted
from safetybook.records._tables.dating.periods import calendar_unit
from safetybook.records._tables.dating.when import moments_in, read_dates
from safetybook.records._tables.table import Moments, Table
from safetybook.records._tables.text.cells import words_of
from safetybook.records._tables.text.dates import as_days, period_ends
from safetybook.records._tables.text.senses import any_of
from safetybook.records._tables.watch_marks import comes_last
from safetybook.records.fleets._checks import goes_up_and_down
from safetybook.records.fleets._layout import Layout
from safetybook.records.logs._exposure_columns import like_exposure

_GAPS = any_of("between, gaps?, intervals?, inter ?arrival, tbf, since (the )?(last|previous)")
_LEAST_STEPS = 4  # fewer go up and down by chance


def read_rows(table: Table, layout: Layout, units: pd.Series, exposure: str | None) -> pd.DataFrame:
    """Return ``unit``, ``count``, ``opens`` and ``closes`` for each row, and where it lies: ``after`` and ``at``.

    These two are equal for an exact age. ``since`` and ``until`` are the bounds of watching that the row states, and
    ``is_span`` says that they bound the row alone. A row with a date also has its ``day`` and ``next_day``.
    """
    rows = pd.DataFrame({"unit": units, "opens": False, "closes": False, "count": 1.0})
    rows = rows.assign(since=np.nan, until=np.nan, is_span=False)
    if layout.marks:
        rows = rows.assign(opens=layout.marks.starts, closes=layout.marks.ends)
    marked = rows["opens"] | rows["closes"]
    if layout.count:
        rows["count"] = table.counts(layout.count, optional=True)
        table.reject(rows["count"].isna() & ~marked, layout.count, "has no value", "Fill it in (0 if there was none)")
        if (rows["count"][marked] > 1).any():
            table.warn(f"Some rows that are no events have more than 1 in {quoted(layout.count)}. That was ignored.")
    rows.loc[marked, "count"] = 0
    for name, column, role in [("since", layout.start, "start"), ("until", layout.end, "end")]:
        if column:
            table.use(f"{role} of watching", column)
            rows[name] = _bound(table, column, layout, last=name == "until")
    if not layout.clock:
        return _as_spans(table, layout, table.kept(rows))
    rows = _on_dates(table, layout, rows, exposure) if layout.dated else _on_ages(table, layout, rows)
    # A unit without events may be listed with nothing on the clock.
    listed_only = rows["at"].isna() & ~rows["unit"].duplicated(keep=False) & ~(rows["opens"] | rows["closes"])
    listed_only &= ~(rows["count"] > 0) | (layout.count is None)
    table.reject(rows["at"].isna() & ~listed_only, layout.clock[0], "has no value", "Fill it in")
    table.note_count("Taken to list a unit without events, since it has no time", listed_only)
    rows.loc[listed_only, "count"] = 0
    return table.kept(rows)


def holds_gaps(clock: str) -> bool:
    return bool(_GAPS.search(words_of(clock)))


def _numbers_of(days: np.ndarray, index: pd.Index) -> pd.Series:
    return pd.Series((days - np.datetime64(0, "D")) / np.timedelta64(1, "D"), index)


def _edges(moments: Moments) -> tuple[pd.Series, pd.Series]:
    """Return the start of each row's day or period, and its end."""
    days, index = as_days(moments.days), moments.days.index
    return _numbers_of(days, index), _numbers_of(period_ends(days, moments.unit), index)


def _bound(table: Table, column: str, layout: Layout, last: bool) -> pd.Series:
    optional = bool(layout.clock)
    if not layout.dated:
        return table.numbers(column, optional)
    start, end = _edges(moments_in(table, [column], optional))
    return end if last else start


def _as_spans(table: Table, layout: Layout, rows: pd.DataFrame) -> pd.DataFrame:
    table.reject(rows["until"] < rows["since"], layout.end, "is before the start")
    rows = table.kept(rows).sort_values(["unit", "since", "until"])
    shared_day = 1 if layout.dated else 0  # one stretch may end on the day that the next begins
    overlaps = rows["since"] < rows.groupby("unit")["until"].shift() - shared_day
    table.reject(overlaps.sort_index(), layout.start, "lies inside another row of the same unit")
    rows = table.kept(rows).assign(is_span=True, closes=False)
    if layout.count:
        return rows.assign(after=rows["since"], at=rows["until"])
    at = rows["until"] - shared_day / 2
    return rows.assign(after=at, at=at)


def _on_dates(table: Table, layout: Layout, rows: pd.DataFrame, exposure: str | None) -> pd.DataFrame:
    moments = read_dates(table, layout.clock, optional=True)
    first, after = _edges(moments)
    by_period = moments.unit != "day"
    if layout.count and not (by_period or layout.marks or moments.days.isna().any()):
        days, places = np.unique(as_days(moments.days), return_inverse=True)
        if periods := calendar_unit(days):
            first, after = (_numbers_of(edges[places], moments.days.index) for edges in periods[:2])
            by_period = True
    rows = table.kept(rows.assign(after=first, at=after, day=first, next_day=after))
    if exposure:
        return _on_exposure(table, layout, rows, exposure)
    if unused := like_exposure(table):
        table.note(
            f"Age is counted in days, and {quoted(unused[0])} was not used. If it is each unit's meter, name it with "
            "hours_column. If it is the use in each period, name it with exposure."
        )
    if by_period and layout.count and not layout.marks:
        return rows.assign(since=rows["after"], until=rows["at"], is_span=True)
    rows = _with_marks(rows, rows["after"], rows["at"])
    if layout.has_coded_marks and rows["closes"].sum() > rows["unit"].nunique() and not layout.start:
        rows["since"] = rows.groupby("unit")["after"].transform("min")  # a diary begins with its first entry
    if by_period:
        return rows
    midday = (rows["after"] + rows["at"]) / 2
    return rows.assign(after=midday, at=midday)


def _with_marks(rows: pd.DataFrame, start: pd.Series, end: pd.Series) -> pd.DataFrame:
    return rows.assign(since=rows["since"].mask(rows["opens"], start), until=rows["until"].mask(rows["closes"], end))


def _on_exposure(table: Table, layout: Layout, rows: pd.DataFrame, exposure: str) -> pd.DataFrame:
    """Make each unit's age the running total of its use in each period."""
    if not layout.count:
        raise InputError(
            f"{quoted(exposure)} can be a fleet's exposure only beside a count for each period. If it is each unit's "
            "meter, name it with hours_column."
        )
    table.use("exposure", exposure)
    rows = rows.assign(use=table.numbers(exposure))
    table.reject((rows["use"] == 0) & (rows["count"] > 0), exposure, "is zero, though the row has events")
    rows = table.kept(rows).sort_values("at", kind="stable")
    reached = rows.groupby("unit")["use"].cumsum().where(rows["at"].notna())
    before = reached.groupby(rows["unit"]).shift(fill_value=0)
    table.note(f"Each unit's age is its running total of {quoted(exposure)}, from its first row.")
    return table.kept(rows.assign(after=before, at=reached, since=before, until=reached, is_span=True))


def _on_ages(table: Table, layout: Layout, rows: pd.DataFrame) -> pd.DataFrame:
    [clock] = layout.clock
    table.use("age", clock)
    rows = table.kept(rows.assign(at=table.numbers(clock, optional=True)))
    if holds_gaps(clock):
        table.note(f"{quoted(clock)} was read as the time since the unit's row before, and added up.")
        rows["at"] = rows.groupby("unit")["at"].cumsum()
    else:
        table.note(f"{quoted(clock)} was read as each unit's age, and not as the time since its row before.")
        _check_running(table, layout, rows)
    rows = _with_implied_marks(table, layout, rows) if layout.marks is None else rows
    rows = _with_marks(rows, rows["at"], rows["at"]).assign(after=rows["at"])
    if not layout.count or layout.states_ends or rows["closes"].any():
        return rows
    table.note(f"Each row is the period that ends at that age, with its number of events in {quoted(layout.count)}.")
    ends = rows[["unit", "at"]].drop_duplicates().sort_values("at")
    ends["before"] = ends.groupby("unit")["at"].shift()
    before = rows[["unit", "at"]].merge(ends, how="left")["before"].set_axis(rows.index).fillna(rows["since"]).fillna(0)
    return rows.assign(after=before, since=before, until=rows["at"], is_span=True)


def _with_implied_marks(table: Table, layout: Layout, rows: pd.DataFrame) -> pd.DataFrame:
    """Without a column of marks, each unit may still open with a row at age 0, or close with a count of 0."""
    units = rows["unit"].nunique()
    at_zero, last = rows["at"] == 0, comes_last(rows, "at")
    if not layout.count and at_zero.sum() == rows["unit"][at_zero].nunique() == units:
        table.note(f"Each unit's row at 0 only sets its clock going, and is no event: {counted(units, 'row')}.")
        return rows.assign(opens=at_zero, count=rows["count"].mask(at_zero, 0))
    none = rows["count"] == 0
    if last[none].all() and none.sum() == rows["unit"][none].nunique() == units:
        table.note(f"Each unit's last row has no events, and marks the end of watching: {counted(units, 'row')}.")
        return rows.assign(closes=none)
    return rows


def _check_running(table: Table, layout: Layout, rows: pd.DataFrame) -> None:
    steps = rows.groupby("unit")["at"].diff().dropna()
    steps = steps[steps != 0]
    ends_come_last = (
        rows["closes"].any() and comes_last(rows, "at")[rows["closes"]].all()
    )  # as they would not among gaps
    if ends_come_last or len(steps) < _LEAST_STEPS or not goes_up_and_down(steps):
        return
    clock = layout.clock[0]
    table.warn(
        f"{quoted(clock)} goes up and down from row to row of one unit. If it holds the time since the row before, "
        f"this report is wrong: rename it {quoted(f'{clock} since last')}, or give each unit's running total."
    )
