"""Which columns give the time of day, and the times in them."""

import re

import numpy as np
import pandas as pd

from safetybook._words import counted, quoted
from safetybook.records._agencies import is_named, names, sets
from safetybook.records._tables.table import Table
from safetybook.records._tables.text.clock import parse_time

_CLOCK_FORM = re.compile(r"24|12|hh|\b(am|pm|local|utc|gmt)\b", re.I)


def find_time(table: Table, given: str | None) -> list[str]:
    if given:
        column = table.optional(given, "time_column")
        return [column] if column else []
    if column := table.find(names("time"), parameter="time_column"):
        is_empty = not table.sample(column) and table.written([column])[column].blank.all()
        return [] if is_empty else [column]
    return table.find_set(sets("time")) or _annotated_time(table)


def _annotated_time(table: Table) -> list[str]:
    """Find a usual name that has the clock's form in brackets after it, as in "Time (24hr)"."""
    for column in table.columns:
        name, _, note = column.partition("(")
        if _CLOCK_FORM.search(note) and is_named(name.strip(), "time"):
            return [column]
    return []


def read_times(table: Table, columns: list[str], stamps: pd.Series) -> pd.Series:
    """Return seconds since midnight, or NaN. ``stamps`` holds the times that the date column gave."""
    table.use("time of day", *columns)
    stamps = table.kept(stamps)
    if not columns and not stamps.any():
        return pd.Series(np.nan, table.rows, name=stamps.name)
    seconds = stamps.where(stamps > 0)  # 00:00 after a date is mostly filler
    if columns:
        column = columns[0] if len(columns) == 1 else table.combine(columns, _join_time)
        seconds = table.mapped(column, parse_time, float).fillna(seconds)
    known = seconds.dropna()
    if len(known) > 4 and known.nunique() == 1:
        table.note("Every row has the same time of day, so it was taken as filler and ignored.")
        return seconds * np.nan
    if 0 < len(known) < len(seconds):
        unread = table.text(columns[0])[seconds.isna()].max() if len(columns) == 1 else ""
        example = f" (such as {quoted(unread)})" if unread else ""
        table.note(f"The time of day is missing or unknown{example} in {counted(len(seconds) - len(known), 'row')}.")
    return seconds


def _join_time(hour: str, minute: str, half: str) -> str:
    return f"{hour}:{minute:0>2} {half}"
