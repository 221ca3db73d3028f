"""An incident table's rows inside its window, and the incidents that they make up."""

import re

import numpy as np
import pandas as pd

from safetybook._words import counted, quoted
from safetybook.records._tables.cells import label_key
from safetybook.records._tables.periods import is_one_for_each
from safetybook.records._tables.repeats import event_numbers
from safetybook.records._tables.table import Table
from safetybook.records._tables.when import read_dates, read_times
from safetybook.records._tables.window import Window, as_days, cut_to_window, find_window, stated_window


def read_rows(
    table: Table,
    columns: dict[str, list[str]],
    date: list[str],
    time: list[str],
    start: str | None,
    end: str | None,
    loss_to_yuan: float,
) -> tuple[pd.DataFrame, Window | None]:
    read: dict[str, pd.Series] = {}
    stamps = pd.Series(np.nan, table.rows)
    window = None
    if date:
        days, stamps, unit = read_dates(table, date)
        window = find_window(table, days, start, end, unit)
        read["date" if unit in ("day", "month") else "period"] = cut_to_window(table, days, window)
        if unit != "day" and "count" not in columns:
            _check_not_totals(table, date, table.kept(days), unit)
        if window.is_unknown:
            window = None
    elif start and end:
        window = stated_window(table, start, end)
        table.note(f"There are no dates, so every row is taken to lie between {window.start} and {window.end}.")
    seconds = read_times(table, time, stamps)
    if seconds.count():
        read["hour"] = seconds // 3600
    for role, found in columns.items():
        read["loss_yuan" if role == "loss" else role] = _read_role(table, role, found, loss_to_yuan)
    rows = pd.DataFrame(read, table.rows)
    for name in [name for name in read if name in ("injuries", "loss_yuan")]:
        if unknown := rows[name].isna().sum():
            table.note(
                f"The {name.removesuffix('_yuan')} of {counted(unknown, 'row')} is not given, so its level rests "
                "on the other columns."
            )
    return rows, window


def _check_not_totals(table: Table, date: list[str], days: pd.Series, unit: str) -> None:
    if is_one_for_each(as_days(days), unit):
        table.warn(
            f"By {quoted(date[-1])} there is exactly one row for each {unit}. If the rows are totals, this report is "
            "wrong: it needs a row for each incident."
        )


def _read_role(table: Table, role: str, columns: list[str], loss_to_yuan: float) -> pd.Series:
    column, *others = columns
    if role == "id":
        return table.mapped(column, lambda text: label_key(re.sub(r"<[^>]*>", "", text).strip()))
    if role == "class":
        return table.mapped(column, _classes)
    if role == "group":
        return table.groups(column)
    if role in ("type", "region"):
        return table.labels(column)
    if role == "loss":
        table.note(f"Loss: {quoted(column)}, at {loss_to_yuan:g} yuan to its unit.")
        return table.numbers(column, optional=True) * loss_to_yuan
    total = table.counts(column, optional=role == "injuries")
    for other in others:
        total = total + table.counts(other, optional=True).fillna(0)
    remark = ", all taken as serious" if role == "injuries" else ""
    table.note(f"{role.capitalize()}: {' + '.join(map(quoted, columns))}{remark}.")
    return total


def _classes(text: str) -> str:
    """Write a cell's hazard classes as "3+8". A division such as 5.1 counts as its class."""
    found = set()
    for part in filter(None, map(str.strip, re.split(r"[;,+/&|]| and ", text))):
        number = re.fullmatch(r"(?:class )?(\d)(\.\d[A-Z]?)?", part, re.I)
        found.add(number[1] if number else part)
    return "+".join(sorted(found))


def one_row_each(table: Table, rows: pd.DataFrame) -> tuple[pd.Series, pd.DataFrame]:
    """Return each row's incident number, and the incidents. Rows that share an ID and a date are one."""
    if "id" not in rows:
        return pd.Series(np.arange(len(rows)), rows.index), rows.reset_index(drop=True)
    incident = event_numbers(rows.filter(["id", "date", "period"]), rows["id"] != "")
    rows = rows.drop(columns="id")
    incidents = rows[~incident.duplicated()].reset_index(drop=True)
    if extra := len(rows) - len(incidents):
        table.note(
            "Rows with the same ID are one incident, with the largest toll among them. That merged "
            f"{counted(extra, 'row')}."
        )
        for name in rows.columns.intersection(["deaths", "injuries", "loss_yuan"]):
            incidents[name] = rows[name].groupby(incident).max()
        if "class" in rows:
            incidents["class"] = (rows["class"] + "+").groupby(incident).sum().map(_classes)
    return incident, incidents
