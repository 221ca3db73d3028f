"""`read_fleet`, step by step."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from safetybook import InputError
from safetybook._brief import brief
from safetybook._words import counted, listed, quoted
from safetybook.methods._histories import Histories, Spans
from safetybook.records._tables.reading import Options, Reading
from safetybook.records._tables.table import Table
from safetybook.records._tables.text.dates import parse_hours
from safetybook.records._tables.watch_marks import comes_last, report_watch_marks
from safetybook.records.fleets import _watch
from safetybook.records.fleets._checks import check_calendar, check_kinds_of_event, check_meters, keep_one_row_each
from safetybook.records.fleets._filter import apply_where
from safetybook.records.fleets._layout import Layout, unit_labels
from safetybook.records.fleets._rows import read_rows
from safetybook.records.fleets._units import noun_of
from safetybook.records.fleets._wording import fleet_terms, row_meaning
from safetybook.records.logs._terms import Terms, Wording

_GONE = re.compile(r"retire|sold|scrap|withdrawn|decommission|dispos|removed", re.I)
_LATELY = 31  # days: a unit that was last seen so near the end of the file is taken to be still in service


@brief
@dataclass(frozen=True)
class Fleet:
    """A fleet as it was understood.

    Attributes
    ----------
    table
        A row for each date or age at which a unit had events.
    names
        The units, in the order of ``histories``.
    noun
        What one unit is called.
    running
        The units that are taken to be still in service.
    bounding
        Each unit's events that only bound its watch, since nothing else does. ``histories`` leaves them out.
    days
        The first and the last day watched, if the ages are days on the calendar.
    by_age
        False if all the units' clocks start with the file, whatever their true ages.
    """

    table: pd.DataFrame
    readings: tuple[Reading, ...]
    histories: Histories
    names: pd.Index
    noun: str
    terms: Terms
    running: np.ndarray
    bounding: np.ndarray
    days: tuple[np.datetime64, np.datetime64] | None
    by_age: bool

    @property
    def events(self) -> int:
        return self.histories.total + int(self.bounding.sum())


class _Window(NamedTuple):
    """The user's ``start`` and ``end``, on the rows' clock."""

    start: float
    end: float


def read_fleet(
    opened: Callable[[Options], Table],
    options: Options,
    layout: Layout,
    wording: Wording,
    exposure: str | None,
    id_column: str | None,
) -> Fleet:
    """Read a table of that layout. ``exposure`` is the column of each period's use, if the user named one."""
    table = opened(replace(options, where=None))
    incident = table.optional(id_column, "id_column")
    table.load(layout.unit, *layout.clock, layout.start, layout.end, layout.count)
    table.use("unit", layout.unit)
    table.use("count", layout.count)
    labels = _labels(table, layout)
    passed_over = apply_where(table, opened(options), layout, labels) if options.where else table.rows[:0]
    if layout.marks:
        report_watch_marks(table, layout.marks)
    all_rows = rows = read_rows(table, layout, pd.Series(labels.cat.codes, dtype=int), exposure)
    with_events = int((rows["count"] > 0).sum())
    rows.loc[rows.index.intersection(passed_over), "count"] = 0
    if incident:
        rows.loc[keep_one_row_each(table, incident, rows.index[rows["count"] > 0]), "count"] = 0
    noun = noun_of(layout.unit)
    on_calendar = layout.dated and not exposure
    window = _window(options, layout.dated)
    if rows["is_span"].all():
        rows = _whole_rows_inside(table, layout, rows, window)
        if exposure:  # the window is in dates, and the clock no longer is
            window = _Window(-math.inf, math.inf)
        spans, bounding = rows[["unit", "since", "until"]].set_axis(_watch.SPAN, axis=1), rows.index[:0]
    else:
        spans, bounding = _stated_spans(table, layout, rows, window, noun)
    origins = spans.groupby("unit")["start"].min() if on_calendar else pd.Series(0.0, spans["unit"].unique())
    spans = _watch.joined(spans)
    _require_some(table, spans, noun)
    events = _events_inside(table, layout, rows, spans, window, noun)
    spans = spans.assign(start=spans["start"].clip(window.start), end=spans["end"].clip(None, window.end))
    spans = _watch.joined(spans)
    units = _watched_units(table, spans, rows, labels, noun)
    events = _on_a_span(table, events[events["unit"].isin(units)], spans)

    terms = fleet_terms(table, layout, events.index, exposure, wording)
    table.row_meaning = row_meaning(layout, all_rows, terms, noun, with_events - len(events))
    check_kinds_of_event(table, layout, events["count"], terms)
    is_bound = events.index.isin(bounding)
    histories = _histories(spans, events[~is_bound], units, origins)
    check_meters(table, layout, histories, noun)
    if on_calendar:
        check_calendar(table, rows, spans, math.isfinite(window.start), noun)
    return Fleet(
        table=_understood(events, labels, origins, on_calendar),
        readings=(table.reading(),),
        histories=histories,
        names=labels.cat.categories[units],
        noun=noun,
        terms=terms,
        running=_running(table, layout, rows, spans, on_calendar).reindex(units).to_numpy(bool),
        bounding=events[is_bound].groupby("unit")["count"].sum().reindex(units, fill_value=0).to_numpy(int),
        days=(_date(spans["start"].min()), _date(spans["end"].max() - 1)) if on_calendar else None,
        by_age=not on_calendar or origins.nunique() > 1 or bool(layout.start or rows["opens"].any()),
    )


def _labels(table: Table, layout: Layout) -> pd.Series:
    if not len(table):
        raise InputError(f"{table.name} has no records.")
    if layout.unit is None:
        _refuse_several_ends(table, layout)
        return pd.Series("", table.rows, dtype="category")
    unit_labels(table, layout.unit)
    table.reject(table.blank(layout.unit), layout.unit, "names no unit", "Fill it in")
    return table.labels(layout.unit)


def _refuse_several_ends(table: Table, layout: Layout) -> None:
    marks = layout.marks
    if marks and marks.ends.sum() > max(marks.starts.sum(), 1):
        raise InputError(
            f"By {quoted(marks.column)}, {counted(marks.ends.sum(), 'row')} of {table.name} mark an end of watching, "
            "so it seems to hold several units. Name their column with unit_column. If each row is a unit of its own, "
            f"add a column that numbers them. {table.describe()}"
        )


def _window(options: Options, dated: bool) -> _Window:
    if dated:
        first, last = options.first_day, options.last_day
        start = -math.inf if first is None else float(first.astype(int))
        end = math.inf if last is None else float(last.astype(int) + 1)
    else:
        start = -math.inf if options.start is None else parse_hours(options.start, "start")
        end = math.inf if options.end is None else parse_hours(options.end, "end")
    if end <= start:
        raise InputError(f"end ({options.end}) is not after start ({options.start}). Correct one.")
    return _Window(start, end)


def _date(day: float) -> np.datetime64:
    return np.datetime64(math.floor(day), "D")


def _whole_rows_inside(table: Table, layout: Layout, rows: pd.DataFrame, window: _Window) -> pd.DataFrame:
    """Leave out the periods that reach beyond the window, since nothing says when in them their events came."""
    if not layout.count:
        return rows
    first, last = (rows["day"], rows["next_day"]) if "day" in rows else (rows["since"], rows["until"])
    outside = (first < window.start) | (last > window.end)
    table.note_count("Left out as not wholly between start and end", outside)
    return rows[~outside]


def _stated_spans(
    table: Table, layout: Layout, rows: pd.DataFrame, window: _Window, noun: str
) -> tuple[pd.DataFrame, pd.Index]:
    """Return each unit's spans of watching, and the rows of the events that have to stand for a start or an end."""
    starts, ends = (
        rows[["unit", edge]].dropna().drop_duplicates().set_axis(["unit", "at"], axis=1) for edge in ("since", "until")
    )
    last_rows = rows.groupby("unit")["at"].max()
    if layout.has_coded_marks:
        ends = pd.concat([ends, last_rows[last_rows.index.isin(ends["unit"])].reset_index()])
    bounding, first = rows.index[:0], 0.0
    if layout.dated:
        first, bounding = _first_day(table, rows, window, unstated=~last_rows.index.isin(starts["unit"]), noun=noun)
    spans = _watch.spans_between(starts, ends, pd.Series(first, last_rows.index))
    unstated = spans["end"].isna()
    if not unstated.any():
        return spans, bounding
    without = counted(unstated.sum(), noun)
    if window.end < math.inf:
        table.note(f"Watching was taken to go on until end for {without} with no end in the file.")
        return spans.fillna({"end": window.end}), bounding
    if layout.dated:
        last = rows[["since", "until", "next_day"]].max().max()
        table.note(
            f"Watching was taken to go on until the file's last date, {_date(last - 1)}, for {without} with no end in "
            "the file. If it went on longer, set end."
        )
        return spans.fillna({"end": last}), bounding
    spans["end"] = spans["end"].fillna(spans["unit"].map(last_rows))
    return spans, _last_events(table, layout, rows, spans["unit"][unstated], noun)


def _first_day(
    table: Table, rows: pd.DataFrame, window: _Window, unstated: np.ndarray, noun: str
) -> tuple[float, pd.Index]:
    """Return the start of the units that state none, and the row of the event that sets it, if one does."""
    if window.start > -math.inf or not unstated.any():
        return window.start, rows.index[:0]
    first = float(rows[["since", "day"]].min().min())
    text = (
        f"Watching was taken to begin on the file's first date, {_date(first)}, for {counted(unstated.sum(), noun)} "
        "with no start in the file. If it began earlier, set start."
    )
    setting = rows.index[(rows["day"] == first) & (rows["count"] > 0) & (rows["after"] == rows["at"])][:1]
    if len(setting) and not (rows["since"] == first).any():
        table.note(f"{text} The first event only starts the clock, and is left out of the rates and the fit.")
        return first, setting
    table.note(text)
    return first, rows.index[:0]


def _last_events(table: Table, layout: Layout, rows: pd.DataFrame, units: pd.Series, noun: str) -> pd.Index:
    """Warn of the units that end at their last event. Return the rows of those events if they say only that."""
    remedy = f"add a row for each {noun} with its age now and 'End' in a column 'Event', or set end if all ran alike"
    if layout.states_ends or rows["closes"].any() or rows["unit"].is_unique:
        text = (
            f"With no end of watching in the file, the last event was taken as the end for {counted(len(units), noun)}."
        )
        if layout.has_coded_marks:
            table.note(text)
        else:
            table.warn(f"{text} If watching went on, the rates are too high: {remedy}.")
        return rows.index[:0]
    table.warn(
        f"Nothing says when watching ended, so each {noun}'s last event was taken to mark its end, and is left out of "
        f"the rates and the fit. Any {noun} without events is missing too. For a better answer, {remedy}."
    )
    return rows.index[comes_last(rows, "at")]


def _events_inside(
    table: Table, layout: Layout, rows: pd.DataFrame, spans: pd.DataFrame, window: _Window, noun: str
) -> pd.DataFrame:
    """Return the rows with events in the window, and reject any in which its own unit was not being watched."""
    events = rows[rows["count"] > 0]
    outside = (events["at"] <= window.start) | (events["at"] > window.end)
    if window.start <= 0 and not layout.dated:
        outside &= events["at"] > 0
    table.note_count("Left out as outside the window that start and end set", outside)
    events = events[~outside]
    unwatched = _watch.holding(spans, events)["start"].isna()
    column = [*layout.clock, layout.end][0]
    table.reject(unwatched, column, f"lies outside the time in which its {noun} was watched")
    return events[~unwatched]


def _require_some(table: Table, spans: pd.DataFrame, noun: str) -> None:
    if spans.empty:
        raise InputError(f"No {noun} of {table.name} has any time under watch. Check the starts and the ends.")


def _watched_units(table: Table, spans: pd.DataFrame, rows: pd.DataFrame, labels: pd.Series, noun: str) -> pd.Index:
    """Return the units with some time under watch, in the order of the file."""
    units = pd.Index(rows["unit"].unique())
    idle = units[~units.isin(spans["unit"])]
    _require_some(table, spans, noun)
    if len(idle):
        named = listed(map(quoted, labels.cat.categories[idle]))
        table.note(f"Left out for having no time under watch: {counted(len(idle), noun)} ({named}).")
    return units[units.isin(spans["unit"])]


def _on_a_span(table: Table, events: pd.DataFrame, spans: pd.DataFrame) -> pd.DataFrame:
    """Cut each event's range to its span. One at the very start has no logarithm of age, so it gets a short range."""
    span = _watch.holding(spans, events)
    events = events.assign(after=events["after"].clip(span["start"]), written=events["at"])
    at_start = events["at"] == span["start"]
    if not at_start.any():
        return events
    step = (events["at"] - span["start"])[~at_start].min()
    table.note_count("Counted as just after the start of watching, where they lie", at_start)
    return events.assign(at=events["at"].mask(at_start, np.fmin(span["start"] + step, span["end"])))


def _histories(spans: pd.DataFrame, events: pd.DataFrame, units: pd.Index, origins: pd.Series) -> Histories:
    def as_ages(frame: pd.DataFrame, start: str, end: str) -> Spans:
        origin = origins[frame["unit"]].to_numpy()
        return Spans(units.get_indexer(frame["unit"]), frame[start].to_numpy() - origin, frame[end].to_numpy() - origin)

    visits = events.groupby(["unit", "after", "at"], as_index=False)["count"].sum()
    return Histories(as_ages(spans, "start", "end"), as_ages(visits, "after", "at"), visits["count"].to_numpy(float))


def _running(table: Table, layout: Layout, rows: pd.DataFrame, spans: pd.DataFrame, on_calendar: bool) -> pd.Series:
    last = spans.groupby("unit")["end"].max()
    gone = pd.Series(False, last.index)
    if layout.dated:
        last_day = last if on_calendar else rows.groupby("unit")["next_day"].max()
        gone |= (last_day < last_day.max() - _LATELY).reindex(last.index)
    if layout.marks:
        words = table.text(layout.marks.column).reindex(rows.index).fillna("")
        final = rows[rows["closes"] & words.str.contains(_GONE) & (rows["until"] == rows["unit"].map(last))]
        gone |= last.index.isin(final["unit"])
    return pd.Series(True, last.index) if gone.all() else ~gone


def _understood(events: pd.DataFrame, labels: pd.Series, origins: pd.Series, on_calendar: bool) -> pd.DataFrame:
    events = events.sort_values(["unit", "at"], kind="stable")
    shown = pd.DataFrame({"unit": labels.cat.categories[events["unit"]]})
    if on_calendar:
        shown["date"] = (np.ceil(events["written"].to_numpy()) - 1).astype("datetime64[D]")
    shown["age"] = events["written"].to_numpy() - origins[events["unit"]].to_numpy()
    return shown.assign(events=events["count"].to_numpy(int))
