"""Event histories for the Crow-AMSAA chapter: a dated log, or events on a clock of operating hours."""

from collections.abc import Iterable
from functools import partial
from typing import Any

import pandas as pd

from safetybook import InputError
from safetybook.methods.timeline import Timeline
from safetybook.records._agencies import names
from safetybook.records._arguments import with_text_arguments
from safetybook.records._asking import asking_everything
from safetybook.records._tables.opened import File, open_file
from safetybook.records._tables.reading import Options
from safetybook.records._tables.table import Table
from safetybook.records.fleets._layout import Given, Layout, find_layout
from safetybook.records.fleets._reader import Fleet, read_fleet
from safetybook.records.logs import Log, read_log
from safetybook.records.logs import _reader as dated
from safetybook.records.logs._running_clock import find_clock, read_on_clock
from safetybook.records.logs._terms import Wording

__all__ = ["read_history"]


@with_text_arguments
@asking_everything
def read_history(
    data: File | None = None,
    *,
    date_column: str | None = None,
    time_column: str | None = None,
    count_column: str | None = None,
    end_column: str | None = None,
    hours_column: str | None = None,
    unit_column: str | None = None,
    id_column: str | None = None,
    start: str | None = None,
    end: str | None = None,
    by: str | None = None,
    exposure: File | None = None,
    exposure_column: str | None = None,
    severity_column: str | None = None,
    per: float | None = None,
    exposure_unit: str | None = None,
    event_name: str | None = None,
    classes: str | None = None,
    **options: Any,
) -> Log | Fleet:
    """Read a log as `read_log` does, or one that gives operating hours where it would give dates.

    Then ``start`` and ``end`` are hours too. A row is an event at that many hours or, with a count, the
    period that ends there. A file on several units gives a `Fleet`.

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
    hours_column
        The operating hours on a running clock.
    unit_column
        The machine, in a fleet. With ``none``, no column is taken for one.
    id_column
        The incident's ID: rows that share it are one event. With ``none``, no column is taken for one.
    start, end
        The first and last day watched, or a month or year. By default, those of the records.
    by
        The column whose groups are to be compared.
    exposure
        Hours worked or another measure: a column beside the counts, or a file or DataFrame with a row for each period.
    exposure_column
        The column of exposure in that file.
    severity_column, classes
        Each event's class of injury, and what the file's own words for them mean. See `read_log`.
    per, exposure_unit, event_name
        The base of a rate, what the exposure or the running clock counts, and what an event is called.
    **options
        About the file itself: ``sheet``, ``where``, ``date_order``, ``decimal``, ``encoding``, ``skip_bad_rows``,
        ``year``, ``year_starts``.
    """
    if data is None and unit_column:
        raise InputError("unit_column needs a file of your own, since the example is one mine. Set data.")
    if data is not None:
        data = open_file(data)
        about, wording = Options(start=start, end=end, **options), Wording(per, exposure_unit, event_name)
        given = Given(unit_column, hours_column, date_column, end_column, count_column)
        opened = partial(open_table, data, named=given)
        table = opened(about)
        if layout := find_layout(opened(about), given):  # which uses up the table that it is given
            use = _use_column(table, layout, by, exposure, exposure_column)
            return _as_one_system(read_fleet(opened, about, layout, wording, use, id_column))
        if not date_column and (clock := find_clock(table, hours_column)):
            _refuse_without_dates(by, exposure, exposure_column)
            return read_on_clock(table, clock, count_column, id_column, wording, may_be_fleet=not unit_column)
    return read_log(
        data,
        date_column=date_column,
        time_column=time_column,
        count_column=count_column,
        end_column=end_column,
        id_column=id_column,
        start=start,
        end=end,
        by=by,
        exposure=exposure,
        exposure_column=exposure_column,
        severity_column=severity_column,
        per=per,
        exposure_unit=exposure_unit,
        event_name=event_name,
        classes=classes,
        unit_column=unit_column,
        **options,
    )


def open_table(data: File | None, options: Options, named: Iterable[str | None]) -> Table:
    """Open the user's table, or else the example. ``named`` holds the columns that the user named."""
    return dated.open_table(data, options, [*names("operating_hours"), *named])


def _use_column(table: Table, layout: Layout, by: str | None, exposure: File | None, given: str | None) -> str | None:
    """Return the column with a fleet's use in each period, and refuse what a fleet cannot take."""
    if by and table.column(by, "by") != layout.unit:
        raise InputError("by does not apply to a fleet, whose units are compared anyway. Pick a group with where.")
    if exposure is None and not given:
        return None
    if not layout.dated:
        raise InputError("A fleet's ages are its exposure, so leave out exposure and exposure_column.")
    if isinstance(exposure, str) and table.declined(exposure):
        return None
    if exposure is not None and not (isinstance(exposure, str) and table.find([exposure])):
        raise InputError("A fleet's exposure must be a column of its own file, with each unit's use in each period.")
    return table.column(exposure or str(given), "exposure")


def _as_one_system(fleet: Fleet) -> Log | Fleet:
    """Give one unit that was watched without a break the fuller analysis of a log."""
    histories = fleet.histories
    watched = histories.watched
    if len(watched.unit) > 1 or fleet.days or not histories.exact.all():
        return fleet
    hours = fleet.table["age"].repeat(fleet.table["events"]).to_numpy()
    timeline = Timeline.from_times(hours, watched.end[0], watched.start[0])
    ended_by_event = bool(fleet.bounding.any())
    return Log(pd.DataFrame({"hours": hours}), timeline, (False, ended_by_event), fleet.readings, terms=fleet.terms)


def _refuse_without_dates(by: str | None, exposure: File | None, exposure_column: str | None) -> None:
    if by or exposure is not None:
        raise InputError("by and exposure need a log with dates. With operating hours, pick one group with where.")
    if exposure_column:
        raise InputError("exposure_column needs a log with dates. Operating hours are the exposure, so leave it out.")
