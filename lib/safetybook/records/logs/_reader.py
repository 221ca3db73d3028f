"""`read_log`, step by step."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from safetybook import InputError
from safetybook._brief import brief
from safetybook._errors import asking
from safetybook._words import listed, quoted
from safetybook.methods.timeline import Timeline
from safetybook.records._agencies import names
from safetybook.records._arguments import When, with_text_arguments
from safetybook.records._asking import asking_everything
from safetybook.records._files.frame import as_text
from safetybook.records._tables.dating.when import DATE_NAMES
from safetybook.records._tables.finding.tidy import COUNTS
from safetybook.records._tables.opened import File
from safetybook.records._tables.reading import Options, Reading
from safetybook.records._tables.table import Example, Table, table_or_example
from safetybook.records._tables.text.dates import as_days, parse_bound, parse_hours
from safetybook.records.fleets._suspicion import check_dated_log, refuse_fleet_without_dates
from safetybook.records.logs._accidents import merge_accidents
from safetybook.records.logs._class_columns import find_classes
from safetybook.records.logs._classes import Classes
from safetybook.records.logs._columns import Columns, Given, find_columns
from safetybook.records.logs._exposure_columns import (
    check_all_parts,
    check_unused_exposure,
    exposure_choices,
    like_exposure,
)
from safetybook.records.logs._groups import Groups, collect_groups
from safetybook.records.logs._hours import Hours, hours_in_log, join_hours, read_hours
from safetybook.records.logs._naming import counted_terms, dated_terms, fitted_to, measured_by
from safetybook.records.logs._rows import Rows, has_times, read_rows
from safetybook.records.logs._terms import OPERATING_HOURS, Terms, Wording

_EXAMPLE = Example(
    "ri-9088/log.csv", "Table A-1 of Bureau of Mines Report of Investigations 9088, with its corrections"
)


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
    terms
        What an event is called, what the exposure counts, and the base of its rates.
    classes
        The classes of injury, if the log has any that give a recordable, DART or lost-time rate.
    """

    table: pd.DataFrame
    timeline: Timeline
    inferred: tuple[bool, bool]
    readings: tuple[Reading, ...]
    worked: Timeline | None = None
    matched: tuple[int, float] | None = None
    severities: pd.DataFrame | None = None
    groups: Groups | None = None
    terms: Terms = field(default_factory=Terms)
    classes: Classes | None = None
    _unplaced_years: str = ""  # what to ask before a true date can be placed among financial years

    def __post_init__(self) -> None:
        if self.timeline.origin is None and self.terms == Terms():  # built by hand, as released code may
            object.__setattr__(self, "terms", OPERATING_HOURS)

    @property
    def basis(self) -> Timeline:
        """The timeline to analyse: on hours worked where they are known, and otherwise on the calendar."""
        return self.worked or self.timeline

    def position(self, when: When) -> float:
        """Return where the date in ``change_date`` lies on the timeline, or its operating hours.

        Parameters
        ----------
        when
            A date as text or of any date type. A year or another period stands for its first day.
        """
        if self.timeline.origin is None:
            return parse_hours(as_text(when), "change_date")
        if self._unplaced_years:
            raise asking("year_starts", [], self._unplaced_years)
        return float((parse_bound(as_text(when), "change_date", None) - self.timeline.origin).astype(int))

    @property
    def pace(self) -> float:
        """The exposure of `basis` that a coming day is taken to bring: 1, or the latest year's hours a day."""
        return self.basis.pace


@with_text_arguments
@asking_everything
def read_log(
    data: File | None = None,
    *,
    date_column: str | None = None,
    time_column: str | None = None,
    count_column: str | None = None,
    end_column: str | None = None,
    severity_column: str | None = None,
    id_column: str | None = None,
    start: str | None = None,
    end: str | None = None,
    by: str | None = None,
    exposure: File | None = None,
    exposure_column: str | None = None,
    per: float | None = None,
    exposure_unit: str | None = None,
    event_name: str | None = None,
    classes: str | None = None,
    unit_column: str | None = None,
    **options: Any,
) -> Log:
    """Read an accident log: a row for each event, or a count for each period.

    Parameters
    ----------
    data
        A path, a DataFrame or an `OpenFile`. By default, the mine of RI 9088.
    date_column
        The date or period, or the year, month and day with commas.
    time_column
        The time of day. With ``none``, rows are never merged by their time.
    count_column
        Each period's number of events: one column, several with commas, or ``none`` if a row is one event.
    end_column
        Each period's last day.
    severity_column
        The class of each injury.
    id_column
        The incident's ID, in one column or several with commas: rows that share it are one accident. With ``none``,
        no column is taken for one.
    start, end
        The first and last day watched, or a month or year. By default, those of the records.
    by
        The column whose groups are to be compared.
    exposure
        Hours worked or another measure: a column beside the counts, or a file or DataFrame with a row for each period.
        Several columns with commas are added. With ``none``, no column is asked about.
    exposure_column
        The column of exposure in that file, or several with commas.
    per
        The exposure that a rate is quoted for. By default 200,000 for hours worked, and what is usual for other units.
    exposure_unit
        What the exposure counts, such as "bed days". By default, what its column's name says.
    event_name
        What an event is called, such as "fall". By default, what the name of the count or the date says.
    classes
        The class of injury that each of the file's own words stands for, as in "Minor=first aid;Major=days away".
    unit_column
        With ``none``, no column is suspected of naming the machines of a fleet.
    **options
        About the file itself: ``sheet``, ``where``, ``date_order``, ``decimal``, ``encoding``, ``skip_bad_rows``,
        ``year``, ``year_starts``, ``running_total``.

    Examples
    --------
    >>> log = read_log(start="1980-01-01", end="1980-12-31")
    >>> log.timeline.events, log.timeline.span
    (88, 366.0)
    """
    table = open_table(data, Options(start=start, end=end, **options), [date_column, count_column])
    if data is None:
        start, end = start or "1975-01-01", end or "1984-07-31"
    if not date_column:
        refuse_fleet_without_dates(table)
    given = Given(date_column, time_column, count_column, end_column, severity_column, id_column, by, exposure_column)
    columns = find_columns(table, given, exposure)
    check_dated_log(table, columns.date, columns.count, bool(columns.hours), unit_column)
    rows = read_rows(table, columns, start, end)
    wording = Wording(per, exposure_unit, event_name)
    terms = wording.over(counted_terms(columns.count) if columns.count else dated_terms(columns.date))
    accidents, severities = merge_accidents(table, rows, columns, terms)
    timeline = _timeline(table, accidents, rows)
    hours = _hours(table, columns, rows, exposure, exposure_column, terms, wording)
    worked = matched = groups = None
    readings = []
    if hours:
        worked, matched = join_hours(table, accidents, timeline, hours, rows.window)
        readings = [hours.reading] if hours.reading else []
        terms = fitted_to(hours.terms, wording, np.diff(hours.edges).astype(int), *matched)
        hours = replace(hours, terms=terms)
    if columns.group:
        groups = collect_groups(table, accidents, timeline, hours, rows.window)
    injuries = None
    if not table.declined(severity_column):
        injuries = find_classes(table, rows.frame, columns, worked or timeline, classes)
    by_period = bool(columns.count) or not timeline.daily
    return Log(
        table=_understood(accidents, by_period, terms),
        timeline=timeline,
        inferred=(False, False) if by_period else rows.window.inferred,
        readings=(_in_terms(table.reading(), terms), *readings),
        worked=worked,
        matched=matched,
        severities=severities,
        groups=groups,
        terms=terms,
        classes=injuries,
        _unplaced_years=table.unplaced_years,
    )


def _hours(
    table: Table, columns: Columns, rows: Rows, exposure: File | None, given: str | None, terms: Terms, wording: Wording
) -> Hours | None:
    if columns.hours:
        terms = measured_by(table, columns.hours, terms, wording)
        check_all_parts(table, columns.count, columns.hours)
        return hours_in_log(table, " + ".join(columns.hours), rows.frame, rows.edges, terms)
    declined = isinstance(exposure, str) and table.declined(exposure)
    if exposure is not None and not declined:
        return read_hours(table, exposure, given, columns.group, rows.window, terms, wording)
    unused = like_exposure(table) if columns.count and not declined else []
    if wording.per or wording.exposure_unit:
        source = listed(map(quoted, unused), last="or") or "a file with a row for each period"
        text = f"per and exposure_unit need an exposure. Set exposure to {source}, or leave them out."
        raise asking("exposure", exposure_choices(table, unused), text)
    if not declined:
        check_unused_exposure(table, unused, rows.frame["events"])
    return None


def _in_terms(reading: Reading, terms: Terms) -> Reading:
    notes, warnings = (tuple(map(terms.reworded, texts)) for texts in (reading.notes, reading.warnings))
    return replace(reading, notes=notes, warnings=warnings)


def _timeline(table: Table, accidents: pd.DataFrame, rows: Rows) -> Timeline:
    origin, edges = rows.window.start, rows.edges
    positions = (edges - origin).astype(float)
    days = as_days(accidents["first"])
    counts = np.bincount(np.searchsorted(edges, days), accidents["events"].to_numpy(), len(edges) - 1).astype(int)
    exposure = np.where(np.isin(edges[:-1], rows.unwatched), 0, np.diff(positions))
    if not exposure.any():
        raise InputError(f"No period of {table.name} inside the window has a count. Check start and end.")
    times = None
    if has_times(accidents) and accidents["seconds"].notna().all():
        times = np.sort((days - origin).astype(float) + accidents["seconds"].clip(lower=30).to_numpy() / 86400)
    return Timeline(positions, counts, exposure, origin, times)


def _understood(accidents: pd.DataFrame, by_period: bool, terms: Terms) -> pd.DataFrame:
    order = [name for name in ("first", "seconds", "group", "site", "severity", "events") if name in accidents]
    if (np.diff(as_days(accidents["first"])).astype(int) <= 0).any():
        accidents = accidents.sort_values(order)
    shown: dict[str, Any] = {"date": accidents["first"].array}
    if has_times(accidents):
        times = accidents["seconds"].dropna().unique()
        clock = {time: f"{time // 3600:02.0f}:{time % 3600 // 60:02.0f}" for time in times}
        shown["time"] = accidents["seconds"].map(clock).array
    if by_period:
        shown["last_day"] = accidents["after"].array - pd.Timedelta(days=1)
        shown["events"] = accidents["events"].to_numpy().astype(int)
    for name in ("site", "group", "severity", "hours"):
        if name in accidents:
            shown[name] = accidents[name].array
    return pd.DataFrame(shown).rename(columns={} if terms.in_hours else {"hours": "exposure"})


def open_table(data: File | None, options: Options, named: Iterable[str | None]) -> Table:
    """Open the user's table, or else the example. ``named`` holds the columns that the user named."""
    known = [*DATE_NAMES, *names("count"), *named]
    return table_or_example(data, options, known, _EXAMPLE, amount=COUNTS)
