"""`read_incidents`, step by step."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from safetybook import InputError, data_file
from safetybook._brief import brief
from safetybook._words import counted, quoted
from safetybook.methods.fn import CRITERIA, Criterion
from safetybook.methods.levels import consequence_levels
from safetybook.records import _limits
from safetybook.records._arguments import named_numbers, split_list, with_text_arguments
from safetybook.records._tables.cells import label_key
from safetybook.records._tables.opened import File
from safetybook.records._tables.reading import Options, Reading
from safetybook.records._tables.table import Table
from safetybook.records._tables.when import (
    DATE_NAMES,
    Window,
    find_date,
    find_time,
    find_window,
    note_inferred,
    outside_note,
    read_dates,
    read_times,
)
from safetybook.records.incidents._cases import build_cases, find_candidates
from safetybook.records.incidents._columns import NAMES, find_columns
from safetybook.records.incidents._companions import read_freight, read_regions


@brief
@dataclass(frozen=True)
class Incidents:
    """An incident table as it was understood.

    Attributes
    ----------
    table
        A row per incident, with its ``level`` and whichever of ``date``, ``hour``, ``deaths``, ``injuries``,
        ``loss_yuan``, ``class``, ``type``, ``region`` and ``group`` the file has.
    cases
        The predictors, with a row for each hazard class of each incident, indexed like ``table``.
    sources
        The file's name for the columns behind those of ``table``.
    years
        The time that the table covers, if it is known.
    regions, region_accidents
        The regions' numeric features and their accidents.
    freight
        The volume in each month of the year.
    """

    table: pd.DataFrame
    cases: pd.DataFrame
    sources: dict[str, str]
    window: Window | None
    years: float | None
    criterion: Criterion
    regions: pd.DataFrame | None
    region_accidents: pd.Series | None
    freight: np.ndarray | None
    simulated: bool
    readings: tuple[Reading, ...]

    @property
    def elapsed(self) -> pd.Series | None:
        """The share of the window that had passed at each incident, if they have dates."""
        if not self.window or "date" not in self.table:
            return None
        return ((self.table["date"] - self.window.start).dt.days + 0.5) / self.window.days


@with_text_arguments
def read_incidents(
    data: File | None = None,
    *,
    deaths_column: str | None = None,
    injuries_column: str | None = None,
    loss_column: str | None = None,
    loss_to_yuan: float | None = None,
    date_column: str | None = None,
    time_column: str | None = None,
    id_column: str | None = None,
    class_column: str | None = None,
    type_column: str | None = None,
    region_column: str | None = None,
    count_column: str | None = None,
    predictors: str | None = None,
    regions: File | None = None,
    freight: File | None = None,
    criterion: str | None = None,
    start: str | None = None,
    end: str | None = None,
    years: float | None = None,
    by: str | None = None,
    **options: Any,
) -> Incidents:
    """Read a row per incident, or the number of incidents with each toll. None is the simulated example."""
    given = {name.removesuffix("_column"): value for name, value in locals().items() if name.endswith("_column")}
    lines = _criterion(criterion)
    table = open_table(data, Options(**options), given.values())
    if data is None:
        start, end = start or "2004-01-01", end or "2018-12-31"
    columns = find_columns(table, given, loss_to_yuan)
    date, time = find_date(table, date_column, required=bool(start) != bool(end)), find_time(table, time_column)
    if by:
        columns["group"] = [table.column(by, "by")]
    outcome = [column for role in ("deaths", "injuries", "loss") for column in columns.get(role, [])]
    candidates, unfit = find_candidates(
        table, predictors, outcome, [*date, *time, *columns.get("id", []), *columns.get("count", [])]
    )
    table.load(
        *date,
        *time,
        *(column for found in columns.values() for column in found),
        *(name for name in candidates if name in table.columns),
    )

    rows, window = _read_rows(table, columns, date, time, start, end, loss_to_yuan or 1)
    incident, incidents = _one_row_each(table, rows)
    incidents["level"] = consequence_levels(*(incidents.get(name, 0) for name in ("deaths", "injuries", "loss_yuan")))
    cases = build_cases(
        table, incident, incidents, candidates, unfit, columns.get("class", [""])[0], chosen=bool(predictors)
    )
    if "count" in incidents:
        _limits.check(int(incidents["count"].sum()), _limits.ROWS, table.name, "accidents")
        incidents, cases = (
            incidents.loc[incidents.index.repeat(incidents.pop("count").astype(int))].reset_index(drop=True),
            cases.iloc[:0, :0],
        )
    if years and window:
        table.note(f"Frequencies use years = {years:g}, and not the length of the window.")

    places = incidents["region"].astype(object) if "region" in incidents else None
    features, counts, *of_regions = read_regions(table, regions, places) if regions is not None else (None, None)
    volumes, volume_name, *of_freight = read_freight(table, freight, window) if freight is not None else (None, "")
    sources = {role: " + ".join(found) for role, found in columns.items()} | {"freight": volume_name}
    span = years or (window.days / 365.25 if window else None)
    return Incidents(
        incidents,
        cases,
        sources,
        window,
        span,
        lines,
        features,
        counts,
        volumes,
        data is None,
        (table.reading(), *of_regions, *of_freight),
    )


def _criterion(text: str | None) -> Criterion:
    name = str(text or "paper").lower()
    if name in CRITERIA:
        return CRITERIA[name]
    names = ["C", "a", "lower"][: max(2, len(split_list(name)))]
    wanted = (
        "paper, uk, dutch, or your own line F = C / N^a a year as C,a (and a smaller C for a second line), such as "
        "0.01,1,0.0001"
    )
    upper, steepness, *lower = named_numbers(name, "criterion", names, wanted)
    if steepness > 10 or (lower and lower[0] >= upper):
        raise InputError(f"criterion is {quoted(text)}. Give {wanted}.")
    return Criterion("your own lines" if lower else "your own line", upper, lower[0] if lower else None, steepness)


def _read_rows(
    table: Table,
    columns: dict[str, list[str]],
    date: list[str],
    time: list[str],
    start: str | None,
    end: str | None,
    loss_to_yuan: float,
) -> tuple[pd.DataFrame, Window | None]:
    rows, window, stamps = pd.DataFrame(index=table.rows), None, pd.Series(np.nan, table.rows)
    if date:
        days, stamps, unit = read_dates(table, date)
        window = find_window(table, days, start, end, unit)
        outside = ~days[table.rows].between(window.start, window.end)
        outside_note(table, int(outside.sum()), window)
        note_inferred(table, window)
        table.drop(outside.index[outside])
        rows["date" if unit in ("day", "month") else "period"] = days
        window = None if window.days == 1 and any(window.inferred) else window
    elif start and end:
        window = find_window(table, pd.Series(dtype="datetime64[s]"), start, end)
        table.note(f"There are no dates, so every row is taken to lie between {window.start} and {window.end}.")
    if (hours := read_times(table, time, stamps) // 3600).notna().any():
        rows["hour"] = hours
    for role, found in columns.items():
        if role in ("deaths", "injuries", "loss", "count"):
            values = sum(
                (table.numbers if role == "loss" else table.counts)(
                    column, role in ("injuries", "loss") or place > 0
                ).fillna(0 if place else np.nan)
                for place, column in enumerate(found)
            )
            rows["loss_yuan" if role == "loss" else role] = values * (loss_to_yuan if role == "loss" else 1)
            unit_note = {"injuries": ", all taken as serious", "loss": f", at {loss_to_yuan:g} yuan to its unit"}.get(
                role, ""
            )
            table.note(f"{role.capitalize()}: {' + '.join(map(quoted, found))}{unit_note}.")
        elif role == "id":
            rows[role] = table.mapped(found[0], lambda text: label_key(re.sub(r"<[^>]*>", "", text).strip()))
        else:
            rows[role] = (
                table.mapped(found[0], _classes)
                if role == "class"
                else (table.groups if role == "group" else table.labels)(found[0])
            )
    rows = rows.loc[table.rows]
    for name in rows.columns.intersection(["injuries", "loss_yuan"]):
        if unknown := rows[name].isna().sum():
            table.note(
                f"The {name.removesuffix('_yuan')} of {counted(unknown, 'row')} is not given, so its level rests "
                "on the other columns."
            )
    return rows, window


def _classes(text: str) -> str:
    """Write a cell's hazard classes as "3+8". A division such as 5.1 counts as its class."""
    found = set()
    for part in filter(None, map(str.strip, re.split(r"[;,+/&|]| and ", text))):
        number = re.fullmatch(r"(?:class )?(\d)(\.\d[A-Z]?)?", part, re.I)
        found.add(number[1] if number else part)
    return "+".join(sorted(found))


def _one_row_each(table: Table, rows: pd.DataFrame) -> tuple[pd.Series, pd.DataFrame]:
    """Return each row's incident number, and the incidents. Rows that share an ID and a date are one."""
    incident = pd.Series(np.arange(len(rows)), rows.index)
    if "id" in rows:
        shared = incident.groupby([rows[name] for name in ("id", "date", "period") if name in rows]).transform("first")
        incident = pd.Series(pd.factorize(shared.where(rows.pop("id") != "", incident))[0], rows.index)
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


def open_table(data: File | None, options: Options, named: Iterable[str | None]) -> Table:
    """Open the user's table, or else the example. ``named`` holds the columns that the user named."""
    known = [*(name for names in NAMES.values() for name in names), *DATE_NAMES, *named]
    if data is not None:
        return Table(data, options, known)
    table = Table(data_file("hazmat/simulated-accidents.csv"), options, known)
    table.note("This is the example: simulated accidents that follow the totals published by Zhou and others (2020).")
    return table
