"""Event histories for the Crow-AMSAA chapter: a dated log, or events on a clock of operating hours."""

import math
from collections.abc import Iterable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from safetybook import InputError
from safetybook._words import counted, quoted
from safetybook.methods.timeline import Timeline
from safetybook.records._agencies import names
from safetybook.records._arguments import with_text_arguments
from safetybook.records._asking import asking_everything
from safetybook.records._tables.cells import is_date, is_value, words_of
from safetybook.records._tables.counts import ask, named_like_counts, tallies
from safetybook.records._tables.dates import parse_hours
from safetybook.records._tables.opened import File, open_file
from safetybook.records._tables.reading import Options
from safetybook.records._tables.senses import any_of, is_running
from safetybook.records._tables.table import Table
from safetybook.records._tables.when import find_date
from safetybook.records._tables.window import note_outside
from safetybook.records.fleets._checks import keep_one_row_each
from safetybook.records.fleets._layout import Given, Layout, find_layout
from safetybook.records.fleets._reader import Fleet, read_fleet
from safetybook.records.fleets._suspicion import warn_of_units
from safetybook.records.logs import Log, read_log
from safetybook.records.logs import _reader as dated
from safetybook.records.logs._naming import clock_terms
from safetybook.records.logs._terms import Terms, Wording

__all__ = ["read_history"]

_GAPS = any_of("between (failure|event|accident|incident|breakdown|repair)s, tbf, inter ?(arrival|failure)")
_NO_GAPS = any_of("mean, average, avg, target")
_CLOCK = any_of("age, clock, meter, odometer, reading, total, at")
_FAR_LIKELIER = math.log(1000)
_GAP_SHAPES = np.array([0.5, 1, 2, 4])  # of Weibull's law, from gaps that cluster to those of steady wear
_IMPROVING = 0.025  # the chance below which a report, at its usual confidence, finds an improvement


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
        if layout := find_layout(opened(about), given):
            use = _use_column(opened(about), layout, by, exposure, exposure_column)
            return _as_one_system(read_fleet(opened, about, layout, wording, use, id_column))
    if data is not None and not date_column:
        table = opened(about)
        clock = table.find(names("operating_hours"), hours_column, "hours_column")
        clock = clock or (None if hours_column else next(filter(_holds_gaps, table.columns), None))
        if clock and (hours_column or (table.mostly(clock, is_value) and not _has_dates(table, clock))):
            _refuse_without_dates(by, exposure, exposure_column)
            incident = table.find([], id_column, "id_column")
            count = _find_count(table, clock, count_column)
            terms = clock_terms(table, clock, count, wording)
            return _read_hours(table, clock, count, incident, start, end, terms, may_be_fleet=not unit_column)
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


def _find_count(table: Table, clock: str, given: str | None) -> str | None:
    count = table.find(names("count"), given, "count_column")
    likely = named_like_counts(tallies(table, [clock]))
    if likely and not (count or given):
        raise ask(table, "may hold counts per period", likely, "each row is one event")
    return count


def _has_dates(table: Table, clock: str) -> bool:
    if any(table.mostly(column, is_date) for column in table.columns):
        return True
    date = find_date(table, None, required=False)
    return bool(date) and date[0] not in (clock, table.find(["from"]))


def _read_hours(
    table: Table,
    clock: str,
    count: str | None,
    incident: str | None,
    start: str | None,
    end: str | None,
    terms: Terms,
    may_be_fleet: bool,
) -> Log:
    table.load(clock, count, incident)
    if incident and not count:
        table.drop(keep_one_row_each(table, incident, table.rows))
    table.use(terms.exposure, clock)
    table.use("count", count)
    rows = pd.DataFrame({"hours": table.numbers(clock)})
    if count:
        rows["events"] = table.counts(count)
    rows = rows.loc[table.rows]
    if gaps := _holds_gaps(clock) and not count:
        rows["hours"] = _added_up(table, clock, rows["hours"])
    if rows.empty and end is None:
        raise InputError(f"{table.name} has no records. Give end: the {terms.exposure} at which watching ended.")
    first = 0.0 if start is None else parse_hours(start, "start")
    last = float(rows["hours"].max()) if end is None else parse_hours(end, "end")
    if last <= first:
        raise InputError(f"end ({last:g} {terms.units}) is not after start ({first:g} {terms.units}). Correct one.")
    if not gaps:
        _check_running(table, clock, rows["hours"], start, last, terms.units)
    if may_be_fleet:
        warn_of_units(table, rows["hours"])
    if count and rows["hours"].duplicated().any():
        table.note(f"Rows with the same {quoted(clock)} were added together.")
    inside = (rows["hours"] > first) & (rows["hours"] <= last)
    if at_start := int((rows["hours"] == first).sum()):
        table.note(f"Left out because it lies at the start and only sets the clock going: {counted(at_start, 'row')}.")
    note_outside(table, int((~inside).sum()) - at_start, f"{first:g}", f"{last:g} {terms.units}")
    table.drop(rows.index[~inside])
    if count:
        table.each_row_is(f"one period that ends at the {terms.exposure} in {clock}; {count} is its count")
        timeline = _periods(rows, inside, first, last)
        table.note(f"Each row is the period that ends at those {terms.units}, with its count in {quoted(count)}.")
    else:
        amount = f"the {terms.exposure} in {clock}"
        when = f"after the one above by {amount}" if gaps else f"at {amount}, read as a running clock"
        table.each_row_is(f"one {terms.event}, {when}")
        if not (gaps or first or is_running(clock) or _CLOCK.search(words_of(clock))):
            _check_not_gaps(table, clock, rows["hours"][inside], None if end is None else last, terms)
        timeline = Timeline.from_times(rows["hours"][inside], last, first)
        if end is None:
            table.note(
                f"No end was given, so the window ends at the last event, at {last:g} {terms.units}. If watching "
                "went on, set end."
            )
    return Log(
        rows[inside].sort_values("hours", ignore_index=True),
        timeline,
        (False, end is None and not count),
        (table.reading(),),
        terms=terms,
    )


def _holds_gaps(column: str) -> bool:
    words = words_of(column)
    return bool(_GAPS.search(words)) and not _NO_GAPS.search(words) and not is_running(column)


def _added_up(table: Table, clock: str, gaps: pd.Series) -> pd.Series:
    """Make a running clock of the times between events, which needs every row, in its order."""
    if len(gaps) < len(table.unfiltered()):
        raise InputError(
            f"{quoted(clock)} holds the times between events, so a row that is left out would take its time with it. "
            "Give a running total in its place."
        )
    if len(gaps) > 4 and gaps.nunique() > 1 and (gaps.is_monotonic_increasing or gaps.is_monotonic_decreasing):
        table.warn(
            f"{quoted(clock)} was added up as the times between events, but is in order of size. If it was sorted, "
            "any trend is false. If it is a running total, call it that."
        )
    return gaps.cumsum()


def _check_running(table: Table, clock: str, hours: pd.Series, start: str | None, last: float, units: str) -> None:
    """Warn if the hours look like anything but one clock that began at the start."""
    table.note(f"{quoted(clock)} was read as {units} on a running clock, and not as {units} since the row before.")
    if len(hours) > 4 and 0.25 < (hours.diff() < 0).mean() < 0.75:
        table.warn(
            f"{quoted(clock)} goes up and down from row to row. If it holds the {units} between events, or the "
            "clocks of several machines, this report is wrong: give one running total."
        )
    elif start is None and len(hours) > 4 and hours.min() > 0.5 * last:
        table.warn(
            f"{quoted(clock)} is taken to start at 0, but the first record is at {hours.min():g} {units}. If "
            "these are meter readings, set start to the reading when watching began."
        )


def _check_not_gaps(table: Table, clock: str, hours: pd.Series, end: float | None, terms: Terms) -> None:
    """A bare name may head the times between events. Sorted, they look like the clock of a system that improves."""
    if end is not None and end < hours.sum():  # as gaps, they would not fit into the time watched
        return
    rename = f"name the column 'time between failures ({terms.units})'"
    table.row_meaning += f" If those are the times between {terms.events} instead, {rename}."
    is_sorted = hours.is_monotonic_increasing or hours.is_monotonic_decreasing
    if is_sorted and hours.nunique() > 4 and _may_be_sorted_gaps(hours.to_numpy(), end):
        table.warn(
            f"{quoted(clock)} was read as a running clock, but the times between {terms.events}, sorted by size, "
            f"would look the same. If it holds those, any trend is false and the record is {hours.sum():,.0f} "
            f"{terms.units} long: put them in their true order, and {rename}. If it is a clock, put 'cumulative' in "
            "its name."
        )


def _may_be_sorted_gaps(hours: np.ndarray, end: float | None) -> bool:
    """Say whether sorted gaps fit far better than a power law or, if that shows an improvement, not far worse."""
    shares, others = hours / hours.max(), len(hours) - 1
    logs = np.log(shares).sum()
    # The log likelihoods of the shares, which are free of the unit of time.
    beta, shapes = -others / logs, _GAP_SHAPES
    as_clock = others * np.log(beta) + beta * logs
    spread = np.log(np.power.outer(shares, shapes).sum(axis=0))
    as_gaps = math.lgamma(len(hours) + 1) + max(others * np.log(shapes) + shapes * logs - len(hours) * spread)
    chance = special.gammaincc(len(hours), np.log(end / hours).sum()) if end else special.gammaincc(others, -logs)
    return bool(as_gaps - as_clock > (-_FAR_LIKELIER if chance < _IMPROVING else _FAR_LIKELIER))


def _periods(rows: pd.DataFrame, inside: pd.Series, first: float, last: float) -> Timeline:
    ends = np.unique([0, *rows["hours"]])
    if first not in ends or (last not in ends and last < ends[-1]):
        raise InputError("With counts per period, start and end must fall where a period ends. Correct them.")
    counts = rows[inside].groupby("hours")["events"].sum()
    counts = counts.reindex(np.union1d(counts.index, [last]), fill_value=0)
    return Timeline.from_counts(counts, [first, *counts.index])
