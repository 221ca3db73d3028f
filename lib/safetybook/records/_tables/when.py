"""Which column says when, and which window was watched."""

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from safetybook import InputError
from safetybook._words import counted, listed, quoted
from safetybook.records import _limits
from safetybook.records._tables.cells import is_date, name_key
from safetybook.records._tables.dates import MONTHS, full_year, parse_bound, parse_time, period_ends
from safetybook.records._tables.table import Table

_OF_THE_EVENT = [
    *("ACCIDENT_DT", "LOCAL_DATETIME", "IDATE", "occurred", "occurred on", "occurred at", "date occurred"),
    *(f"{noun} date" for noun in ("accident", "incident", "event", "mishap", "occurrence", "failure")),
    *(f"date of {noun}" for noun in ("accident", "incident", "event", "mishap", "occurrence")),
]
_PLAIN = ["date", "date time", "timestamp", "injury date", "date of injury", "datum", "fecha", "日期"]
STARTS = ["period start", "start", "start date", "from", "week starting", "week commencing"]
ENDS = ["period end", "end", "end date", "to", "week ending", "month end", "month ending"]
_YEARS, _MONTHS, _QUARTERS = (
    ["YEAR4", "year", "CAL_YR", "IYEAR", "yr"],
    ["month", "mo"],
    ["quarter", "CAL_QTR", "qtr"],
)
_PERIODS = ["period", "year month", "week", "day", "when"]
_TIMES = ["ACCIDENT_TIME", "time", "time of incident", "time of day", "incident time", "event time", "DTHH"]
DATE_NAMES = [*_OF_THE_EVENT, *_PLAIN, *STARTS, *ENDS, *_YEARS, *_MONTHS, *_QUARTERS, *_PERIODS]


def find_date(table: Table, given: str | None, required: bool = True) -> list[str]:
    """Return the date's column, or its year, month and day columns. Refuse to choose between equals."""
    if given:
        names = [given] if given in table.columns else given.split(",")
        return [table.column(name.strip(), "date_column") for name in names]
    for names in (_OF_THE_EVENT, _PLAIN):
        keys = {name_key(name) for name in names}
        found = [column for column in table.columns if name_key(column) in keys]
        if len(found) == 1:
            return [table.require(found, None, "date_column", "dates")]
        if found:
            raise _several(table, found)
    year, month, quarter = (table.find(names) for names in (_YEARS, _MONTHS, _QUARTERS))
    if year and month and (day := table.find(["day"])) and not table.mostly(day, is_date):
        return [year, month, day]
    dated = [column for column in table.columns if table.mostly(column, is_date)]
    bounds = {name_key(name) for name in [*STARTS, *ENDS]}
    if (bound := table.find([*STARTS, *ENDS])) and all(name_key(column) in bounds for column in dated):
        return [bound]
    if len(dated) > 1:
        raise _several(table, dated)
    part = month or quarter or table.find(["week"])
    if not dated and year and part and not table.mostly(part, lambda cell: sum(map(str.isdigit, cell)) > 2):
        return [year, part]
    if chosen := next(iter(dated), None) or table.find(_PERIODS) or part or year:
        return [chosen]
    return [table.require(["date"], None, "date_column" * table.main, "dates")] if required else []


def _several(table: Table, columns: list[str]) -> InputError:
    return InputError(
        f"Several columns of {table.name} could be the date: {listed(map(quoted, columns))}. "
        + (
            "Choose one with date_column."
            if table.main
            else "Call the right one 'accident date', or remove the others."
        )
    )


def read_dates(table: Table, columns: list[str], optional: bool = False) -> tuple[pd.Series, pd.Series, str]:
    """Return days, seconds since midnight and the unit, from the columns that `find_date` gave."""
    if not 1 <= len(columns) <= 3:
        raise InputError("date_column takes one column, or the year, month and day columns with commas.")
    column = columns[0]
    if len(columns) > 1:
        table.fill_down(column)
        if any(map(_is_short_year, table.distinct(column))):
            table.note("Two-digit years were read in the hundred years up to next year.")
        column = table.combine(columns, _joiner(columns[-1]))
    table.note(f"Dates come from {listed(map(quoted, columns))}.")
    return table.dates(column, optional)


def _joiner(last_column: str) -> Callable[..., str]:
    if name_key(last_column) in map(name_key, _QUARTERS):
        return _join_quarter
    return _join_week if name_key(last_column) == "week" else _join_date


def _is_short_year(text: str) -> bool:
    return bool(re.fullmatch(r"\d\d?(\.0)?", text))


def _year(text: str) -> str:
    digits = text.removesuffix(".0")
    return str(full_year(int(digits))) if _is_short_year(text) else digits


def _join_quarter(year: str, quarter: str, *_: str) -> str:
    return f"{_year(year)}-q{quarter.removesuffix('.0').lower().lstrip('qw')}"


def _join_week(year: str, week: str, *_: str) -> str:
    return f"{_year(year)}-w{week.removesuffix('.0').lower().lstrip('qw')}"


def _join_date(year: str, month: str, *day: str) -> str:
    parts = [str(MONTHS.get(month.lower(), month)), *day]
    return "-".join([_year(year), *(part.removesuffix(".0") for part in parts)])


def _join_time(hour: str, minute: str, half: str) -> str:
    return f"{hour}:{minute:0>2} {half}"


def find_time(table: Table, given: str | None) -> list[str]:
    if (column := table.find(_TIMES, given, "time_column")) or given:
        return [column] if column else []
    parts = [table.find([name]) for name in ("TIMEHR", "TIMEMIN", "AMPM")]
    return [part for part in parts if part] if all(parts) else []


def read_times(table: Table, columns: list[str], stamps: pd.Series) -> pd.Series:
    """Return seconds since midnight, or NaN. ``stamps`` holds the times that the date column gave."""
    seconds = stamps[table.rows].where(lambda values: values > 0)  # 00:00 after a date is mostly filler
    if columns:
        column = columns[0] if len(columns) == 1 else table.combine(columns, _join_time)
        seconds = table.mapped(column, parse_time, float).fillna(seconds)
    known = seconds.dropna()
    if len(known) > 4 and known.nunique() == 1:
        table.note("Every row has the same time of day, so it was taken as filler and ignored.")
        return seconds * np.nan
    if 0 < len(known) < len(seconds):
        table.note(
            f"The time of day is missing or unknown (such as 9999) in {counted(len(seconds) - len(known), 'row')}."
        )
    return seconds


@dataclass(frozen=True)
class Window:
    """The days that were watched, both ends included, and whether each end was inferred from the records."""

    start: np.datetime64
    end: np.datetime64
    inferred: tuple[bool, bool]

    @property
    def days(self) -> int:
        return int((self.end - self.start).astype(int)) + 1


def as_days(dates: pd.Series) -> np.ndarray:
    return dates.to_numpy().astype("datetime64[D]")


def find_window(table: Table, days: pd.Series, start: str | None, end: str | None, unit: str = "day") -> Window:
    """Settle the window. A stray date far from the rest is refused before it can stretch one."""
    order = table.options.date_order
    first = parse_bound(str(start), "start", order) if start is not None else None
    last = parse_bound(str(end), "end", order) if end is not None else None
    if first is not None and last is not None and last < first:
        raise InputError(f"end ({last}) is before start ({first}). Swap them, or correct one.")
    days = days[(True if first is None else days >= first) & (True if last is None else days <= last) & days.notna()]
    if first is None or last is None:
        for name in ["start"] * (first is None) + ["end"] * (last is None):
            stray = _strays(days, name == "end")
            if stray.any():
                reason = (
                    f"is dated {as_days(days[stray])[0]}, far {'after' if name == 'end' else 'before'} the "
                    "other records"
                )
                table.reject(stray, None, reason, f"Correct it, or give the true window with {name}")
                days = days[~stray]
        if days.empty:
            raise InputError(
                f"{table.name} has no records{' in the window' if start or end else ''}, so the window cannot be "
                "inferred. Give both start and end: the days on which watching began and ended."
            )
    found = as_days(days)
    window = Window(
        found.min() if first is None else first,
        period_ends(found.max(keepdims=True), unit)[0] - 1 if last is None else last,
        (first is None, last is None),
    )
    _limits.check(window.days, _limits.WINDOW_DAYS, f"The window from {window.start} to {window.end}", "days")
    if window.end > np.datetime64("today") + 1:
        table.warn(
            f"The window ends in the future, on {window.end}. Days still to come count as days without an event."
        )
    return window


def _strays(days: pd.Series, latest: bool) -> pd.Series:
    """Mark up to 2% of the dates at one end if a gap longer than the whole of the rest sets them apart."""
    values = as_days(days).astype(int) * (1 if latest else -1)
    ordered, few = np.sort(values), max(1, len(values) // 50)
    for count in range(min(few, len(values) - 2), 0, -1):
        rest = ordered[:-count]
        span = rest[-1] - rest[min(few, len(rest) // 10)]
        future = latest and ordered[-count] > np.datetime64("today").astype(int) + 1
        if ordered[-count] - rest[-1] > (max(span, 730) if len(rest) >= 20 or future else max(5 * span, 7300)):
            return pd.Series(values > rest[-1], days.index)
    return pd.Series(False, days.index)


def outside_note(table: Table, outside: int, window: Window) -> None:
    if outside:
        table.note(f"Left out as outside the window from {window.start} to {window.end}: {counted(outside, 'row')}.")


def note_inferred(table: Table, window: Window) -> None:
    for inferred, name, which, day in zip(
        window.inferred, ("start", "end"), ("first", "last"), (window.start, window.end), strict=True
    ):
        if inferred:
            table.note(
                f"No {name} was given, so the window {name}s at the {which} record, on {day}. If watching went "
                f"beyond it, set {name}."
            )
