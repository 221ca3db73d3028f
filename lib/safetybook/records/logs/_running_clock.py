"""A log that gives operating hours, or another running clock, where it would give dates."""

import math

import numpy as np
import pandas as pd
from scipy import special

from safetybook import InputError
from safetybook._words import counted, quoted
from safetybook.methods.timeline import Timeline
from safetybook.records._agencies import names
from safetybook.records._tables.counts import ask, named_like_counts, tallies
from safetybook.records._tables.dating.when import find_date
from safetybook.records._tables.dating.window import note_outside
from safetybook.records._tables.table import Table
from safetybook.records._tables.text.cells import is_date, is_value, words_of
from safetybook.records._tables.text.dates import parse_hours
from safetybook.records._tables.text.senses import any_of, is_running
from safetybook.records.fleets._checks import goes_up_and_down, keep_one_row_each
from safetybook.records.fleets._suspicion import warn_of_units
from safetybook.records.logs._naming import clock_terms
from safetybook.records.logs._reader import Log
from safetybook.records.logs._terms import Terms, Wording

_GAPS = any_of("between (failure|event|accident|incident|breakdown|repair)s, tbf, inter ?(arrival|failure)")
_NO_GAPS = any_of("mean, average, avg, target")
_CLOCK = any_of("age, clock, meter, odometer, reading, total, at")
_FAR_LIKELIER = math.log(1000)
_GAP_SHAPES = np.array([0.5, 1, 2, 4])  # of Weibull's law, from gaps that cluster to those of steady wear
_IMPROVING = 0.025  # the chance below which a report, at its usual confidence, finds an improvement
_FEW_ROWS = 4  # so few may be in any order by chance


def find_clock(table: Table, given: str | None) -> str | None:
    """Return the column of operating hours, if the user named one or the log has such a one and no dates."""
    if given:
        return table.optional(given, "hours_column")
    clock = table.find(names("operating_hours"), parameter="hours_column")
    clock = clock or next(filter(_holds_gaps, table.columns), None)
    return clock if clock and table.mostly(clock, is_value) and not _has_dates(table, clock) else None


def read_on_clock(
    table: Table, clock: str, count_column: str | None, id_column: str | None, wording: Wording, may_be_fleet: bool
) -> Log:
    """Read a row as an event at that many hours or, with a count, as the period that ends there."""
    incident = table.optional(id_column, "id_column")
    count = _find_count(table, clock, count_column)
    terms = clock_terms(table, clock, count, wording)
    rows = _read_rows(table, clock, count, incident, terms)
    if gaps := _holds_gaps(clock) and not count:
        rows["hours"] = _added_up(table, clock, rows["hours"])
    first, last = _window(table, rows["hours"], terms)
    if not gaps:
        _check_running(table, clock, rows["hours"], last, terms.units)
    if may_be_fleet:
        warn_of_units(table, rows["hours"])
    if count and rows["hours"].duplicated().any():
        table.note(f"Rows with the same {quoted(clock)} were added together.")
    inside = _cut_to_window(table, rows["hours"], first, last, terms.units)
    if count:
        table.each_row_is(f"one period that ends at the {terms.exposure} in {clock}; {count} is its count")
        table.note(f"Each row is the period that ends at those {terms.units}, with its count in {quoted(count)}.")
        timeline = _periods(rows, inside, first, last)
    else:
        timeline = _events(table, clock, rows["hours"][inside], first, last, terms)
    ends_at_event = table.options.end is None and not count
    shown = rows[inside].sort_values("hours", ignore_index=True)
    return Log(shown, timeline, (False, ends_at_event), (table.reading(),), terms=terms)


def _read_rows(table: Table, clock: str, count: str | None, incident: str | None, terms: Terms) -> pd.DataFrame:
    table.load(clock, count, incident)
    if incident and not count:
        table.drop(keep_one_row_each(table, incident, table.rows))
    table.use(terms.exposure, clock)
    table.use("count", count)
    rows = pd.DataFrame({"hours": table.numbers(clock)})
    if count:
        rows["events"] = table.counts(count)
    return rows.loc[table.rows]


def _window(table: Table, hours: pd.Series, terms: Terms) -> tuple[float, float]:
    start, end = table.options.start, table.options.end
    if hours.empty and end is None:
        raise InputError(f"{table.name} has no records. Give end: the {terms.exposure} at which watching ended.")
    first = 0.0 if start is None else parse_hours(start, "start")
    last = float(hours.max()) if end is None else parse_hours(end, "end")
    if last <= first:
        raise InputError(f"end ({last:g} {terms.units}) is not after start ({first:g} {terms.units}). Correct one.")
    return first, last


def _cut_to_window(table: Table, hours: pd.Series, first: float, last: float, units: str) -> pd.Series:
    """Drop the rows outside the window, say so, and mark the others."""
    inside = (hours > first) & (hours <= last)
    if at_start := int((hours == first).sum()):
        table.note(f"Left out because it lies at the start and only sets the clock going: {counted(at_start, 'row')}.")
    note_outside(table, int((~inside).sum()) - at_start, f"{first:g}", f"{last:g} {units}")
    table.drop(hours.index[~inside])
    return inside


def _events(table: Table, clock: str, hours: pd.Series, first: float, last: float, terms: Terms) -> Timeline:
    end = None if table.options.end is None else last
    if _holds_gaps(clock):
        table.each_row_is(f"one {terms.event}, after the one above by the {terms.exposure} in {clock}")
    else:
        table.each_row_is(f"one {terms.event}, at the {terms.exposure} in {clock}, read as a running clock")
        if not (first or is_running(clock) or _CLOCK.search(words_of(clock))):
            _check_not_gaps(table, clock, hours, end, terms)
    if end is None:
        table.note(
            f"No end was given, so the window ends at the last event, at {last:g} {terms.units}. If watching went on, "
            "set end."
        )
    return Timeline.from_times(hours, last, first)


def _periods(rows: pd.DataFrame, inside: pd.Series, first: float, last: float) -> Timeline:
    ends = np.unique([0, *rows["hours"]])
    if first not in ends or (last not in ends and last < ends[-1]):
        raise InputError("With counts per period, start and end must fall where a period ends. Correct them.")
    counts = rows[inside].groupby("hours")["events"].sum()
    counts = counts.reindex(np.union1d(counts.index, [last]), fill_value=0)
    return Timeline.from_counts(counts, [first, *counts.index])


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
    if len(gaps) > _FEW_ROWS and gaps.nunique() > 1 and (gaps.is_monotonic_increasing or gaps.is_monotonic_decreasing):
        table.warn(
            f"{quoted(clock)} was added up as the times between events, but is in order of size. If it was sorted, "
            "any trend is false. If it is a running total, call it that."
        )
    return gaps.cumsum()


def _check_running(table: Table, clock: str, hours: pd.Series, last: float, units: str) -> None:
    """Warn if the hours look like anything but one clock that began at the start."""
    table.note(f"{quoted(clock)} was read as {units} on a running clock, and not as {units} since the row before.")
    if len(hours) > _FEW_ROWS and goes_up_and_down(hours.diff()):
        table.warn(
            f"{quoted(clock)} goes up and down from row to row. If it holds the {units} between events, or the "
            "clocks of several machines, this report is wrong: give one running total."
        )
    elif table.options.start is None and len(hours) > _FEW_ROWS and hours.min() > 0.5 * last:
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
    if is_sorted and hours.nunique() > _FEW_ROWS and _may_be_sorted_gaps(hours.to_numpy(), end):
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
