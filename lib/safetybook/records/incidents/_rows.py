"""An incident table's rows inside its window."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from safetybook._words import quoted
from safetybook.records._tables.dating.periods import is_one_for_each
from safetybook.records._tables.dating.when import read_dates
from safetybook.records._tables.dating.window import Window, cut_to_window, find_window, stated_window
from safetybook.records._tables.table import Table
from safetybook.records._tables.text.dates import as_days
from safetybook.records.incidents._casualties import read_casualties
from safetybook.records.incidents._dates import read_clock
from safetybook.records.incidents._layouts import Layout
from safetybook.records.incidents._loss import read_loss


class Times(NamedTuple):
    """Each row's ``date`` (or ``period``, if that is no day or month) and ``seconds``, as far as they are known."""

    columns: dict[str, pd.Series]
    window: Window | None
    unit: str


def read_when(
    table: Table, date: list[str], time: list[str], start: str | None, end: str | None, counts: bool
) -> Times:
    """Read the dates and times, and drop the rows outside the window. With ``counts``, a row is several incidents."""
    read: dict[str, pd.Series] = {}
    stamps = pd.Series(np.nan, table.rows)
    window, unit = None, "day"
    if date:
        days, stamps, unit = read_dates(table, date)
        window = find_window(table, days, start, end, unit)
        read["date" if unit in ("day", "month") else "period"] = cut_to_window(table, days, window)
        if unit != "day" and not counts:
            _check_not_totals(table, date, table.kept(days), unit)
        if window.is_unknown:
            window = None
    elif start and end:
        window = stated_window(table, start, end)
        table.note(f"There are no dates, so every row is taken to lie between {window.start} and {window.end}.")
    seconds = read_clock(table, time, stamps)
    if seconds.count():
        read["seconds"] = seconds
    return Times(read, window, unit)


def _check_not_totals(table: Table, date: list[str], days: pd.Series, unit: str) -> None:
    if is_one_for_each(as_days(days), unit):
        table.warn(
            f"By {quoted(date[-1])} there is exactly one row for each {unit}. If the rows are totals, this report is "
            "wrong: it needs a row for each incident."
        )


def read_roles(
    table: Table, layout: Layout, columns: dict[str, list[str]], loss_to_yuan: float | None, blank_is_zero: bool
) -> dict[str, pd.Series]:
    """Read what the incidents did, and what they were like."""
    read = {}
    for role, (column, *_) in columns.items():
        if role in ("deaths", "injuries"):
            read[role] = read_casualties(table, layout, role, columns[role], blank_is_zero)
        elif role == "loss":
            read["loss_yuan"] = read_loss(table, column, loss_to_yuan)
        elif role == "class":
            read[role] = table.mapped(column, hazard_classes)
        elif role == "group":
            read[role] = table.groups(column)
        elif role == "count":
            read[role] = table.counts(column)
        elif role in ("type", "region"):
            read[role] = layout.in_words(table, column)
    return read


def hazard_classes(text: str) -> str:
    """Write a cell's hazard classes as "3+8". A division such as 5.1 counts as its class."""
    found = set()
    for part in filter(None, map(str.strip, re.split(r"[;,+/&|]| and ", text))):
        number = re.fullmatch(r"(?:class )?(\d)(\.\d[A-Z]?)?", part, re.I)
        found.add(number[1] if number else part)
    return "+".join(sorted(found))
