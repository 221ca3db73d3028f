"""`read_log`, step by step."""

import os
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from safetybook import InputError, data_file
from safetybook._brief import brief
from safetybook._words import counted, listed, quoted
from safetybook.methods.timeline import Timeline
from safetybook.records._arguments import When, with_text_arguments
from safetybook.records._files.frame import as_text
from safetybook.records._tables.cells import is_value, words_of
from safetybook.records._tables.counts import COUNTS, named_like_counts, tallies
from safetybook.records._tables.dates import parse_bound, parse_hours
from safetybook.records._tables.opened import File
from safetybook.records._tables.periods import find_end
from safetybook.records._tables.reading import Options, Reading
from safetybook.records._tables.table import Table
from safetybook.records._tables.when import DATE_NAMES, Window, as_days, find_date, find_time
from safetybook.records.logs._groups import Groups, collect_groups
from safetybook.records.logs._hours import HOURS, SITES, hours_in_log, join_hours, read_hours
from safetybook.records.logs._rows import check_repeats, read_counts, read_events

_SEVERITIES = ["DEGREE_INJURY", "severity", "degree of injury", "degree", "DEGREE_INJURY_CD"]
_INCIDENTS = [f"{noun} {word}" for noun in ("incident", "accident", "event") for word in ("id", "number", "no")]
_PLACES = [*SITES, "location", "depot", "Grade Crossing ID", "GXID", "crossing id", "REPORT_NUMBER", "RPTID"]


@brief
@dataclass(frozen=True)
class Log:
    """A log as it was understood.

    Attributes
    ----------
    table
        A row per accident, or per period with its ``events``, in order of time.
    timeline
        The counts on the calendar, with days as the exposure.
    worked
        The same with hours worked as the exposure, when there are hours for every accident.
    matched
        The accidents that have hours, and the sum of the hours, when any were given.
    inferred
        Whether the window opens at the first event, and whether it closes at the last.
    severities
        A row for each severity that an accident involved: ``position`` on the timeline, ``severity``, ``events``.
    groups
        The groups that ``by`` names, ready for `screen_groups`.
    """

    table: pd.DataFrame
    timeline: Timeline
    inferred: tuple[bool, bool]
    readings: tuple[Reading, ...]
    worked: Timeline | None = None
    matched: tuple[int, float] | None = None
    severities: pd.DataFrame | None = None
    groups: Groups | None = None

    @property
    def basis(self) -> Timeline:
        """The timeline to analyse: on hours worked where they are known, and otherwise on the calendar."""
        return self.worked or self.timeline

    def position(self, when: When) -> float:
        """Return where the date in ``change_date`` lies on the timeline, or its operating hours."""
        if self.timeline.origin is None:
            return parse_hours(as_text(when), "change_date")
        return float((parse_bound(as_text(when), "change_date", None) - self.timeline.origin).astype(int))

    @property
    def pace(self) -> float:
        """The exposure of `basis` that a coming day is taken to bring: 1, or the latest year's hours a day."""
        if not self.worked:
            return 1.0
        edges, clock = self.worked.edges, self.worked.clock
        last = edges[np.flatnonzero(self.worked.exposure)[-1] + 1]
        first = max(last - 365, 0)
        return float((clock[-1] - np.interp(first, edges, clock)) / (last - first))


@with_text_arguments
def read_log(
    data: File | None = None,
    *,
    date_column: str | None = None,
    time_column: str | None = None,
    count_column: str | None = None,
    end_column: str | None = None,
    severity_column: str | None = None,
    start: str | None = None,
    end: str | None = None,
    by: str | None = None,
    exposure: File | None = None,
    exposure_column: str | None = None,
    **options: Any,
) -> Log:
    """Read an accident log. The parameters are the chapters', and None for ``data`` is the mine of RI 9088.

    Examples
    --------
    >>> log = read_log(start="1980-01-01", end="1980-12-31")
    >>> log.timeline.events, log.timeline.span
    (88, 366.0)
    """
    table = open_table(data, Options(**options), [date_column, count_column])
    if data is None:
        start, end = start or "1975-01-01", end or "1984-07-31"
    date = find_date(table, date_column)
    time, place = find_time(table, time_column), table.find(_PLACES)
    severity = table.find(_SEVERITIES, severity_column, "severity_column")
    group = table.column(by, "by") if by else None
    hours_column = None
    if isinstance(exposure, str) and not os.path.lexists(exposure):
        hours_column = table.find([exposure])
    if exposure_column and exposure is None:
        hours_column = table.column(exposure_column, "exposure_column")
    closing, incident = find_end(table, date, end_column), table.find(_INCIDENTS)
    spare = tallies(table, [*date, *time, place, severity, group, hours_column, table.find(HOURS)])
    count = _find_count(table, date, count_column, spare)
    table.load(*date, *time, place, severity, group, *count, closing if count else incident, hours_column)

    if count:
        rows, window, edges = read_counts(table, date, closing, count, start, end)
    else:
        rows, window, edges = read_events(table, date, time, start, end, None if count_column else spare)
        rows = rows.drop(columns="seconds", errors="ignore") if table.declined(time_column) else rows
        # An ID that is never shared may number the people hurt, so only one that is shared tells accidents apart.
        if incident and (ids := table.text(incident))[ids != ""].duplicated().any():
            rows["incident"] = ids
    if count or "seconds" not in rows or rows["seconds"].isna().all():
        check_repeats(table, bool(count))
    for role, column in [("site", place), ("group", group), ("severity", severity)]:
        if column:
            rows[role] = table.groups(column) if role == "group" else table.labels(column)
    if hours_column and not count:
        raise InputError(
            f"exposure names a column, but {table.name} has a row per accident. Give the hours in their own file."
        )
    own_hours = table.hours(hours_column) if hours_column else None
    rows = rows if own_hours is None else rows.assign(hours=own_hours)
    rows = rows.loc[rows.index.intersection(table.rows)]
    accidents, severities = _merge_accidents(table, rows, window)
    timeline = _timeline(table, accidents, window, edges)

    hours = None
    if own_hours is not None:
        hours = hours_in_log(table, rows, edges)
    elif exposure is not None:
        hours = read_hours(table, exposure, exposure_column, table.find(SITES), group, window)
    elif count and (unused := table.find(HOURS)):
        table.note(f"The column {quoted(unused)} was not used. Set exposure to its name for rates per hours worked.")
    worked, matched = join_hours(table, accidents, timeline, hours, window) if hours else (None, None)
    groups = collect_groups(table, accidents, timeline, hours, window) if group else None
    by_event = window.inferred if timeline.daily and not count else (False, False)
    readings = (table.reading(), *([hours.reading] if hours and hours.reading else []))
    return Log(
        _understood(accidents, bool(count) or not timeline.daily),
        timeline,
        by_event,
        readings,
        worked,
        matched,
        severities,
        groups,
    )


def _find_count(table: Table, date: list[str], given: str | None, spare: list[str]) -> list[str]:
    """Return the columns that add up to each row's number of events, or none if a row is one event."""
    if given:
        return table.several(given, "count_column")
    if (column := table.find(COUNTS, parameter="count_column")) and table.mostly(column, is_value):
        return [column]
    if not {"week", "month", "quarter", "year", "period"} & set(words_of(date[-1]).split()):
        return []
    likely = [name for name in spare if words_of(name) == "total"] or named_like_counts(spare)
    return likely if len(likely) == 1 else []


def _merge_accidents(table: Table, rows: pd.DataFrame, window: Window) -> tuple[pd.DataFrame, pd.DataFrame | None]:
    """Make one accident of the rows with the same date, time of day and place."""
    same = [name for name in ("first", "seconds", "site", "group", "incident") if name in rows]
    timed = rows["seconds"].notna() if "seconds" in rows else pd.Series(False, rows.index)
    repeated = timed & rows.duplicated(same) if timed.any() else timed
    if repeated.any():
        table.note(
            f"Rows with the same date and time of day{' at one place' * ('site' in rows)} are one accident, which "
            f"merged {counted(repeated.sum(), 'row')} into earlier ones (row {listed(rows.index[repeated])})."
        )
        if repeated.mean() > 0.3:
            table.warn(
                f"{repeated.mean():.0%} of the rows were merged into others with the same date and time. If they "
                "are separate accidents, set time_column to none."
            )
    elif "seconds" in rows and len(rows) and not timed.any():
        table.note("There are no times of day, so each row counts as one accident, even where several share a date.")
    severities = None
    if "severity" in rows:
        once = rows[~(timed & rows.duplicated([*same, "severity"]))]
        severities = once[["severity", "events"]].assign(position=(as_days(once["first"]) - window.start).astype(int))
    return rows[~repeated], severities


def _timeline(table: Table, accidents: pd.DataFrame, window: Window, edges: np.ndarray) -> Timeline:
    positions, days = (edges - window.start).astype(float), as_days(accidents["first"])
    counts = np.bincount(np.searchsorted(edges, days), accidents["events"], len(edges) - 1).astype(int)
    exposure = np.diff(positions) * ~np.isin(edges[:-1], accidents.attrs.pop("unwatched", edges[:0]))
    if not exposure.any():
        raise InputError(f"No period of {table.name} inside the window has a count. Check start and end.")
    times = None
    if "seconds" in accidents and len(accidents) and accidents["seconds"].notna().all():
        times = np.sort((days - window.start).astype(float) + accidents["seconds"].clip(lower=30).to_numpy() / 86400)
    return Timeline(positions, counts, exposure, window.start, times)


def _understood(accidents: pd.DataFrame, periods: bool) -> pd.DataFrame:
    shown = accidents.rename(columns={"first": "date"})
    shown = shown.sort_values(
        [name for name in ("date", "seconds", "group", "site", "severity", "events") if name in shown],
        ignore_index=True,
    )
    if periods:
        shown.insert(1, "last_day", shown["after"] - pd.Timedelta(days=1))
        shown["events"] = shown["events"].astype(int)
    if "seconds" in shown and shown["seconds"].notna().any():
        names = {
            value: f"{value // 3600:02.0f}:{value % 3600 // 60:02.0f}" for value in shown["seconds"].dropna().unique()
        }
        shown.insert(1, "time", shown["seconds"].map(names))
    return shown.drop(columns=["after", "seconds", "incident", *["events"] * (not periods)], errors="ignore")


def open_table(data: File | None, options: Options, named: Iterable[str | None]) -> Table:
    """Open the user's table, or else the example. ``named`` holds the columns that the user named."""
    known = [*DATE_NAMES, *COUNTS, *named]
    if data is not None:
        return Table(data, options, known)
    table = Table(data_file("ri-9088/log.csv"), options, known)
    table.note("This is the example: Table A-1 of Bureau of Mines Report of Investigations 9088, with its corrections.")
    return table
