"""When each incident happened, as exactly as every row allows."""

from functools import partial

import numpy as np
import pandas as pd

from safetybook._words import counted, quoted
from safetybook.records._tables.counts import whole_numbers
from safetybook.records._tables.dating.time_of_day import find_time, read_times
from safetybook.records._tables.dating.when import find_date
from safetybook.records._tables.table import Table
from safetybook.records._tables.text.cells import words_of
from safetybook.records._tables.text.month_names import month_number
from safetybook.records.incidents._layouts import Layout, first_present

_PREFIXES = ("", "start ", "incident ", "accident ", "event ", "crash ")
_PARTS = ("year", "month", "day")
_LAST = {"month": 12, "day": 31}
_HOURS = 24
_UNKNOWN_HOUR = 99


def find_incident_date(table: Table, given: str | None, required: bool) -> list[str]:
    """Return what `find_date` does, with the month and day that go with a year under a longer name."""
    found = [table.find([f"{prefix}{part}" for prefix in _PREFIXES]) for part in _PARTS]
    parts = list(filter(None, found))
    has_prefix = len(parts) == len(_PARTS) and any(words_of(part) not in _PARTS for part in parts)
    if has_prefix and not (given or table.dated_columns()):
        return parts
    return find_date(table, given, required)


def known_parts(table: Table, date: list[str]) -> list[str]:
    """Leave out the day, or the month too, if some incidents lack it. To skip those would lose their deaths."""
    if len(date) != 3:
        return date
    for place, part in enumerate(_LAST, 1):
        unknown = table.mapped(date[place], partial(_is_unknown, part), bool)
        if count := int((unknown & ~table.blank(date[0])).sum()):
            table.note(f"{quoted(date[place])} gives no {part} for {counted(count, 'row')}, so no {part}s were used.")
            return date[:place]
    return date


def _is_unknown(part: str, text: str) -> bool:
    if part == "month" and month_number(text):
        return False
    return not text or any(not 1 <= number <= _LAST[part] for number in whole_numbers([text]))


def find_clock(table: Table, layout: Layout, given: str | None) -> list[str]:
    """Return the columns of the time of day, or else one of whole hours."""
    if given:
        return find_time(table, given)
    if found := first_present(table, layout.columns.get("time", [])) or find_time(table, None):
        return found
    column = table.find(["hour", "hour of day"])
    return [column] if column and _holds_hours(table, column) and not table.find(["am/pm"]) else []


def _holds_hours(table: Table, column: str) -> bool:
    cells = table.sample(column)
    hours = [hour for hour in whole_numbers(cells) if hour <= _HOURS or hour == _UNKNOWN_HOUR]
    return "hour" in words_of(column).split() and len(hours) == len(cells) > 0


def read_clock(table: Table, columns: list[str], stamps: pd.Series) -> pd.Series:
    """Return seconds since midnight, or NaN."""
    if len(columns) != 1 or not _holds_hours(table, columns[0]):
        return read_times(table, columns, stamps)
    table.use("time of day", *columns)
    hours = table.floats(columns[0])
    seconds = (hours % _HOURS * 3600).where(hours.between(0, _HOURS), np.nan)
    if unknown := int(seconds.isna().sum()):
        table.note(f"{quoted(columns[0])} gives no hour for {counted(unknown, 'row')}.")
    return seconds
