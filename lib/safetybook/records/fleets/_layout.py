"""Whether a file is a fleet's, and which of its columns holds what."""

import re
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from safetybook import InputError
from safetybook._errors import asking
from safetybook.records._agencies import names
from safetybook.records._tables.counts import ask, tallies, whole_numbers
from safetybook.records._tables.dating.when import find_date, moments_in
from safetybook.records._tables.survey import is_narrow, is_small
from safetybook.records._tables.table import Table
from safetybook.records._tables.text.across import is_year
from safetybook.records._tables.text.cells import is_value, words_of
from safetybook.records._tables.text.senses import Sense, any_of, sense_of
from safetybook.records._tables.watch_marks import WatchMarks, find_watch_marks, has_mark_words
from safetybook.records.fleets import _units

_MEASURE = "hours|hrs|days?|weeks?|months?|years|miles|mileage|km|kilomet(re|er)s|odometer|meter|cycles?|age|time"
_WATCH = "observation|obs|watch|watching|study|service|follow up|test|period|window"
_OF = rf"(date|reading|{_MEASURE}|{_WATCH}|of|at|on|t|total)"
_START = re.compile(
    rf"({_OF} )*(start|started|begin|entry|from|installed|install|installation|commissioned|commissioning|in service"
    rf"|into service|purchased?|acquired|delivered|delivery|initial)( {_OF})*|tstart|time ?1|tl"
)
_END = re.compile(
    rf"({_OF} )*(end|ended|stop|exit|to|until|retired|retirement|decommissioned|sold|scrapped|disposal|last seen"
    rf"|(observed|watched) (to|until)|censor|censoring|current|final|latest)( {_OF})*"
    rf"|({_MEASURE}) (now|to date|watched)|tstop|time ?2|tr"
)
_CLOCK = any_of(
    f"{_MEASURE}, landings, flights, rounds, operations, revolutions, distance, usage, smu, tbf, x,"
    "strokes?, shots?, actuations?"
)
_NO_CLOCK = any_of(
    "cost, labou?r, man, down, downtime, duration, lost, delay, per, rate, to repair, repair (time|hours)"
)
_COUNTS = names("count", "repair_count")
_NEARLY_ALL = 0.9


class Given(NamedTuple):
    """The columns that the user named."""

    unit: str | None = None
    hours: str | None = None
    date: str | None = None
    end: str | None = None
    counts: str | None = None


@dataclass(frozen=True)
class Layout:
    """The columns of a fleet's file.

    ``clock`` holds the age, or the columns of the date. If it is empty, each row is a span from ``start`` to ``end``.
    Otherwise those give each unit's whole watch.
    """

    unit: str | None
    clock: list[str]
    dated: bool
    start: str | None
    end: str | None
    count: str | None
    marks: WatchMarks | None = None

    @property
    def states_ends(self) -> bool:
        return bool(self.end or (self.marks and self.marks.ends.any()))

    @property
    def has_coded_marks(self) -> bool:
        return bool(self.marks and self.marks.coded)


def find_layout(table: Table, given: Given) -> Layout | None:
    """Return the layout of a fleet, or of one unit with rows that mark its watch. None for any other log.

    ``table`` is loaded here, and is of no use afterwards.
    """
    if given.unit and not table.declined(given.unit):
        unit = table.column(given.unit, "unit_column")
        table.load(unit)
        layout: Layout | None = _layout(table, unit, given)
    elif is_narrow(table):
        table.load(*(table.dated_columns() or table.columns)[:1])
        layout = guess_layout(table, given)
    else:
        return None
    if layout is None:
        return None
    if not (layout.marks or layout.start or layout.end) and table.text(str(layout.unit)).nunique() == 1:
        return None  # where has left one unit, and an ordinary log
    if not (layout.count or given.counts):
        _ask_about_counts(table, layout)
    return layout


def _ask_about_counts(table: Table, layout: Layout) -> None:
    used = [layout.unit, *layout.clock, layout.start, layout.end, layout.marks.column if layout.marks else None]
    likely = [name for name in tallies(table, used) if sense_of(name) is Sense.EVENTS]
    if likely := [name for name in likely if max(whole_numbers(table.sample(name))) > 1]:
        raise ask(table, "may count several events in a row", likely, "a row is never more than one event")


def guess_layout(loaded: Table, given: Given) -> Layout | None:
    """Look for a fleet in a table that is loaded already, and leave the table as it is."""
    table = loaded.unfiltered()
    named = [] if given.unit else _units.named_like_units(table)
    dated = not given.hours and bool(given.date or table.dated_columns())
    if not len(table) or (dated and not (named or has_mark_words(table))):
        return None
    try:
        return _guess(table, named, given)
    except InputError as error:  # the ordinary reader has its own words for whatever is wrong
        asks_for_clock = any(asked.parameter == "hours_column" for asked in error.questions)
        if asks_for_clock and any(map(_units.names_a_machine, named)):
            raise
        return None


def _guess(table: Table, named: list[str], given: Given) -> Layout | None:
    for unit in named:
        layout = _layout(table, unit, given)
        if _is_fleet(table, layout):
            return layout
    if is_small(table) and not given.unit and (unnamed := _with_one_end_each(table, named, given)):
        return _layout(table, unnamed, given)
    alone = _layout(table, None, given)
    return alone if alone.marks and not (alone.dated and (alone.marks.coded or alone.marks.doubtful)) else None


def _is_fleet(table: Table, layout: Layout) -> bool:
    assert layout.unit
    units, marks = table.text(layout.unit), layout.marks
    if layout.dated:  # without word of each unit's watch, the dates are one log on one calendar
        is_diary = marks and marks.coded and marks.ends.sum() > units.nunique()
        if marks and not (marks.doubtful or is_diary):
            return True
        if not (layout.clock and (layout.start or layout.end)) or _is_constant(table, layout.clock[-1], units):
            return False
        return _units.names_a_machine(layout.unit) or bool(layout.start and layout.end)
    if units.nunique() < 2:
        return False
    if _units.names_a_machine(layout.unit) or layout.start:
        return True
    if marks and marks.ends.sum() > 1:
        return True
    if not (units.duplicated().any() and _units.has_numbers(table, layout.unit)):
        return False
    return bool(layout.end) or _units.restarts_clock(table, layout.unit, _order(table, layout))


def _with_one_end_each(table: Table, tried: list[str], given: Given) -> str | None:
    """Find the column, whatever its name, in which each label has its own row for the end of watching."""
    alone = _layout(table, None, given)
    if alone.dated and not has_mark_words(table):
        return None
    taken = [*tried, *alone.clock, alone.start, alone.end, alone.count]
    for unit in _units.repeated_labels(table):
        if unit in taken or table.blank(unit).any():
            continue
        layout = _layout(table, unit, given)
        if layout.marks is None or (layout.marks.doubtful and alone.dated):
            continue
        ends = layout.marks.ends.groupby(table.text(unit)).sum()
        if (ends == 1).mean() >= _NEARLY_ALL or (layout.marks.starts.any() and ends.all()):
            return unit
    return None


def _layout(whole: Table, unit: str | None, given: Given) -> Layout:
    table = whole.unfiltered()
    table.use("unit", unit)
    count = table.find(_COUNTS, given.counts, "count_column")
    if count and not (given.counts or table.mostly(count, is_value)):
        count = None
    table.use("count", count)
    start = _bound(table, _START, given)
    end = table.optional(given.end, "end_column") if given.end else _bound(table, _END, given)
    table.use("bound", start, end)
    layout = _as_spans(table, Layout(unit, [], bool(end and end in table.dated_columns()), start, end, count), given)
    if layout:
        return layout
    clock, dated = _find_clock(table, given, [start, end])
    start, end = (_for_whole_watch(table, column, unit, dated, clock) for column in (start, end))
    return _with_marks(table, Layout(unit, clock, dated, start, end, count))


def _bound(table: Table, pattern: re.Pattern[str], given: Given) -> str | None:
    """Return the column named like a start, or like an end, unless it holds a code such as 0 and 1."""
    for column in table.unused():
        if pattern.fullmatch(words_of(column)) and column not in (given.hours, given.date):
            cells = set(table.sample(column))
            is_code = cells <= {"0", "1"} and pattern is _END
            if table.mostly(column, is_value) and not is_code:
                return column
    return None


def _as_spans(table: Table, layout: Layout, given: Given) -> Layout | None:
    """Read each row as a stretch of watching, if a code or a count says what came of it."""
    if not (layout.start and layout.end) or given.hours or given.date:
        return None
    units = _labels(table, layout.unit)
    if units.duplicated().any() and _is_constant(table, layout.end, units):
        return None
    layout = _with_marks(table, layout)
    if layout.count or (layout.marks and not layout.marks.starts.any()):
        return layout
    return None if layout.dated or _clocks(table) else layout


def _find_clock(table: Table, given: Given, bounds: list[str | None]) -> tuple[list[str], bool]:
    """Return the clock's columns, and whether they hold dates."""
    if given.hours:
        return [table.column(given.hours, "hours_column")], False
    if given.date:
        return find_date(table, given.date), True
    dated = [column for column in table.dated_columns() if column not in bounds]
    if len(dated) == 1:
        return dated, True
    date, clocks = find_date(table, None, required=False), _clocks(table)
    is_age = len(date) == 1 and date[0] not in table.dated_columns() and date[0] in [*clocks, *bounds]
    if date and not is_age:
        return date, True
    if usual := table.find([name for name in names("operating_hours") if name != "age"]):
        return [usual], False
    if len(clocks) == 1:
        return clocks, False
    text = f"{table.name} has no dates, so one column must give each unit's age. Name it with hours_column."
    raise asking("hours_column", clocks, f"{text} {table.describe()}")


def _clocks(table: Table) -> list[str]:
    named = [name for name in table.unused() if _CLOCK.search(words_of(name)) and not _NO_CLOCK.search(words_of(name))]
    return [name for name in named if table.mostly(name, _is_age) and not all(map(is_year, table.sample(name)))]


def _is_age(cell: str) -> bool:
    return is_value(cell) and not re.search(r"\d[-/:]\d", cell)


def _for_whole_watch(table: Table, column: str | None, unit: str | None, dated: bool, clock: list[str]) -> str | None:
    """Keep a start or an end only if each unit has one, on the same clock. Others belong to a repair."""
    if column is None or column in clock or dated != (column in table.dated_columns()):
        return None
    return column if _is_constant(table, column, _labels(table, unit)) else None


def _is_constant(table: Table, column: str, units: pd.Series) -> bool:
    """Say whether nearly all the units with several values have the same one in each row."""
    values = table.text(column)[~table.blank(column)].groupby(units, observed=True)
    varies = values.nunique()[values.size() > 1] > 1
    return bool(varies.sum() <= (1 - _NEARLY_ALL) * len(varies))


def _labels(table: Table, unit: str | None) -> pd.Series:
    return unit_labels(table, unit) if unit else pd.Series("", table.rows)


def unit_labels(table: Table, column: str) -> pd.Series:
    """Return each row's unit. A name that is written once stands for the rows below it."""
    blank, names = table.blank(column), table.text(column)
    if blank.any() and not blank.iloc[0] and names[~blank].is_unique:
        table.fill_down(column)
    return table.labels(column)


def _with_marks(table: Table, layout: Layout) -> Layout:
    table.use("clock", *layout.clock)
    units = _labels(table, layout.unit)
    order = _order(table, layout)
    marks = find_watch_marks(table, units, order) or find_watch_marks(table, units)
    return replace(layout, marks=marks)


def _order(table: Table, layout: Layout) -> pd.Series:
    columns = layout.clock or [str(layout.end)]
    if not layout.dated:
        return table.floats(columns[0])
    days = moments_in(table.unfiltered(), columns, optional=True).days
    return ((days - np.datetime64(0, "D")) / pd.Timedelta(days=1)).reindex(table.rows)
