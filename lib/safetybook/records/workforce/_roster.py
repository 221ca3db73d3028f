"""Who worked when: a roster's spells of employment, cut to the window."""

import re

import numpy as np
import pandas as pd

from safetybook import InputError
from safetybook._words import counted, listed, quoted
from safetybook.records._agencies import names
from safetybook.records._tables.dating.window import Window
from safetybook.records._tables.opened import File
from safetybook.records._tables.table import Table
from safetybook.records._tables.text.cells import is_date, label_key, words_of
from safetybook.records._tables.text.dates import as_days, period_ends
from safetybook.records.workforce._by_period import as_spells, cut_amounts, days_into, find_period, read_worker_periods
from safetybook.records.workforce._exposure import Measure, read_exposure
from safetybook.records.workforce._periods import Periods
from safetybook.records.workforce._rows import with_group


def _find_dated(table: Table, usual: list[str], pattern: str) -> str | None:
    likely = [
        name for name in table.columns if re.search(pattern, words_of(name)) and any(map(is_date, table.sample(name)))
    ]
    return table.find(usual + likely if len(likely) == 1 else usual)


def open_roster(log: Table, path: File, worker: str | None) -> Table:
    return log.companion(path, [*names("worker", "joined", "left"), worker], "workers")


def read_roster(
    log: Table,
    table: Table,
    worker: str,
    by: str | None,
    window: Window | None,
    measure: Measure | None,
    periods: Periods | None,
) -> pd.DataFrame:
    """Return a row per spell: ``key``, ``worker``, its ``first`` and ``after`` day, perhaps ``group`` and ``exposure``.

    Days count from the start of the window. Without a window the roster may have no dates, and they are NaN.
    """
    name = table.require([worker, *names("worker"), "id"], None, "", "workers")
    joined, left = _find_spell(table)
    group = table.find([by]) if by else None
    shared = {condition.column: table.find([condition.column]) for condition in log.shared_conditions}
    table.load(name, joined, left, group, *shared.values(), *(measure.columns if measure else ()))
    _filter_like_log(log, table, shared)
    table.reject(table.blank(name), name, "names no worker", "Fill it in")
    unit = None
    if date := find_period(table, name, [], [column for column in (joined, left) if column]):
        whole, unit = _read_periods(table, name, date, window)
    else:
        _say_spell(table, joined, left)
        whole = _read_spells(table, joined, left, window)
    spells = with_group(table, _named_spells(table, whole, name), group)
    if window:
        spells = _inside(table, spells, window)
    listed_spells = len(table)
    if measure:
        spells = _with_amounts(table, spells, measure, periods)
    if spells.empty:
        raise InputError(f"{table.name} lists nobody who worked during the window. Check its dates, and where.")
    table.use("worker", name)
    if unit is None:
        table.each_row_is(f"one spell of employment; {name} says whose", listed_spells)
        return spells
    table.each_row_is(f"one worker's {unit}; {name} says whose", listed_spells)
    if measure and not measure.every:
        spells = cut_amounts(table, spells, whole, unit)
    return as_spells(table, spells, unit, measure)


def _filter_like_log(log: Table, table: Table, shared: dict[str, str | None]) -> None:
    """Apply the log's ``where``. ``shared`` holds the roster's name for each of its columns."""
    for condition in log.shared_conditions:
        if column := shared[condition.column]:
            table.select(condition._replace(column=column))
        else:
            table.note(
                f"There is no column '{condition.column}' here, so where keeps every worker and filters only the "
                "accidents."
            )


def _named_spells(table: Table, spells: pd.DataFrame, name: str) -> pd.DataFrame:
    """Give each spell its worker, and reject any that overlaps another of theirs."""
    spells = table.kept(spells.assign(key=table.mapped(name, label_key), worker=table.text(name)))
    by_time = spells.sort_values("first", kind="stable")
    overlapping = by_time.duplicated("key") & ~(by_time["first"] >= by_time.groupby("key")["after"].shift())
    remedy = "Keep one row for each spell of employment"
    table.reject(overlapping, name, "is listed again for time that another row covers", remedy)
    return table.kept(spells)


def _inside(table: Table, spells: pd.DataFrame, window: Window) -> pd.DataFrame:
    spells = spells.assign(first=spells["first"].clip(0, window.days), after=spells["after"].clip(0, window.days))
    outside = spells["after"] <= spells["first"]
    table.note_count("Left out as not employed during the window", outside)
    return spells[~outside]


def _read_periods(table: Table, worker: str, date: list[str], window: Window | None) -> tuple[pd.DataFrame, str]:
    if window is None:
        raise InputError(
            f"{table.name} has a row for each worker and period, which needs a window. Give start and end."
        )
    periods, unit = read_worker_periods(table, worker, date, None, None)
    return days_into(periods, window), unit


def _with_amounts(table: Table, spells: pd.DataFrame, measure: Measure, periods: Periods | None) -> pd.DataFrame:
    table.drop(table.rows.difference(spells.index))
    return table.kept(spells.join(read_exposure(table, measure, periods)))


def _find_spell(table: Table) -> tuple[str | None, str | None]:
    """Return the columns of joining and leaving dates."""
    joined = _find_dated(table, names("joined"), r"join|hire|start|commence|employed (from|since)|entry")
    left = _find_dated(table, names("left"), r"le(ft|av)|terminat|\bend|exit|resign|separat|finish|until")
    return joined, left


def _say_spell(table: Table, joined: str | None, left: str | None) -> None:
    table.use("joining date", joined)
    table.use("leaving date", left)
    for column, what in [(joined, "Joining"), (left, "Leaving")]:
        table.note(f"{what} dates come from {quoted(column)}." if column else f"There are no {what.lower()} dates.")
    unused = [
        name for name in table.columns if re.search("date|years", words_of(name)) and "birth" not in words_of(name)
    ]
    if unused and not (joined or left):
        table.warn(
            f"Everyone in {table.name} is taken to have worked throughout, and {listed(map(quoted, unused))} went "
            "unused. Call the dates 'joined' and 'left' if they say otherwise."
        )


def _read_spells(table: Table, joined: str | None, left: str | None, window: Window | None) -> pd.DataFrame:
    if (joined or left) and not window:
        raise InputError(f"{table.name} has joining or leaving dates, which need a window. Give start and end.")
    spells = pd.DataFrame({"first": 0.0, "after": window.days if window else np.nan}, table.rows)
    for role, column in [("first", joined), ("after", left)]:
        if column and window:
            days, _, unit = table.dates(column, optional=True)
            dates = period_ends(as_days(days.dropna()), unit) if role == "after" else as_days(days.dropna())
            spells.loc[days.dropna().index, role] = (dates - window.start).astype(int)
            if days.isna().any():
                table.note(
                    f"A blank in '{column}' means {'before the window' if role == 'first' else 'still employed'} "
                    f"({counted(days.isna().sum(), 'row')})."
                )
    if joined and left:
        has_both = ~table.blank(joined) & ~table.blank(left)
        table.reject((spells["after"] <= spells["first"]) & has_both, left, "is before the joining date")
    return spells
