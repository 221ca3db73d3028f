"""Tables with a row for each worker and year, or other period, which is how hours are usually kept."""

import numpy as np
import pandas as pd

from safetybook import InputError
from safetybook._words import counted, listed, quoted
from safetybook.methods._calendar import YEAR
from safetybook.records._agencies import names
from safetybook.records._tables.dating.periods import find_end, period_edges, read_periods
from safetybook.records._tables.dating.when import find_date
from safetybook.records._tables.dating.window import Window, find_window, note_outside
from safetybook.records._tables.table import Table
from safetybook.records._tables.text.cells import label_key
from safetybook.records._tables.text.dates import as_days
from safetybook.records.workforce._exposure import Measure

_LONGEST_YEAR = 366
_LEAST_REPEATS = 0.1  # of the rows; fewer are namesakes or slips, in a table with a row for each worker


def find_period(table: Table, worker: str, given: list[str], own_dates: list[str]) -> list[str]:
    """Return the columns that tell one worker's rows apart. ``own_dates`` hold when they joined and left."""
    again = table.mapped(worker, label_key).duplicated()
    if not again.any() or not all(table.describes(date, worker) for date in own_dates):
        return []
    if given:
        return given
    named = [column for role in ("year", "month", "quarter") if (column := table.find(names(role)))]
    varying = [column for column in [*named, *table.dated_columns()] if not table.describes(column, worker)]
    if not varying or again.mean() < _LEAST_REPEATS:
        return []
    if set(table.dated_columns()) - {*varying, *named}:  # a date of hiring or of birth is no period
        return named[:2] or varying[:1]
    return find_date(table, None, required=False)


def read_worker_periods(
    table: Table, worker: str, date: list[str], start: str | None, end: str | None
) -> tuple[pd.DataFrame, str]:
    """Return each row's ``first`` date and the date ``after`` it, and the kind of period. No worker has one twice."""
    periods, unit = read_periods(table, date, find_end(table, date), start, end)
    if unit == "day":
        raise InputError(
            f"{table.name} names a worker for the second time, and {quoted(date[0])} holds days and not periods. Keep "
            "one row for each worker, or for each worker and year. If a row is an accident, set count_column to none."
        )
    period_edges(table, periods)
    again = periods.assign(key=table.mapped(worker, label_key)).duplicated()
    table.reject(again, worker, "names a worker for the second time", f"Keep one row for each worker and {unit}")
    return table.kept(periods), unit


def whole_periods(table: Table, periods: pd.DataFrame) -> Window:
    """Return the window of the periods that lie wholly between ``start`` and ``end``, and drop the other rows."""
    first, after = as_days(periods["first"]), as_days(periods["after"])
    start, end = table.options.start or str(first.min()), table.options.end or str(after.max() - 1)
    asked = find_window(table, periods["first"], start, end)
    inside = (first >= asked.start) & (after <= asked.end + 1)
    if not inside.any():
        raise InputError(f"No period of {table.name} lies wholly between start and end. Change them.")
    window = Window(first[inside].min(), after[inside].max() - 1, (False, False))
    note_outside(table, int(np.sum(~inside)), window.start, window.end)
    table.drop(periods.index[~inside])
    return window


def days_into(periods: pd.DataFrame, window: Window) -> pd.DataFrame:
    """Count the periods' dates in days from the window's start."""
    days = {name: window.offsets(periods[name]).astype(float) for name in ("first", "after")}
    return pd.DataFrame(days, periods.index)


def as_spells(table: Table, spells: pd.DataFrame, unit: str, measure: Measure | None) -> pd.DataFrame:
    """Take each row as a spell of work. A worker goes on as in their last twelve months, and not their last row."""
    if len(spells) < spells["key"].nunique() * spells["first"].nunique():
        table.note(f"A worker with no row for a {unit} was taken not to have worked in it.")
    if "group" in spells and (moved := int((spells.groupby("key")["group"].nunique() > 1).sum())):
        table.note(f"Counted wholly in the group of their latest {unit}: {counted(moved, 'worker')} who moved.")
        spells = spells.assign(group=spells.sort_values("first").groupby("key")["group"].transform("last"))
    if measure is None:
        return spells
    late = spells[spells["first"] >= spells.groupby("key")["after"].transform("max") - _LONGEST_YEAR]
    weights = pd.Series(1.0, late.index) if measure.every else late["after"] - late["first"]
    shares = weights / weights.groupby(late["key"]).transform("sum")
    evened = shares * late.groupby("key")["exposure"].transform("sum")
    exposure = evened.combine_first(spells["exposure"])
    return spells.assign(exposure=exposure, last_exposure=exposure)


def cut_amounts(table: Table, spells: pd.DataFrame, whole: pd.DataFrame, unit: str) -> pd.DataFrame:
    """Keep the share of each period's exposure that falls in ``spells``, which are the periods cut to the window."""
    share = (spells["after"] - spells["first"]) / (whole["after"] - whole["first"])[spells.index]
    if (share < 1).any():
        table.note(f"Where the window cuts a {unit}, its exposure was spread evenly over its days.")
    return spells.assign(exposure=spells["exposure"] * share, last_exposure=spells["exposure"] * share)


def refuse_idle_accidents(table: Table, rows: pd.DataFrame, measure: Measure) -> None:
    columns = listed(map(quoted, measure.columns))
    table.reject((rows["accidents"] > 0) & (rows["exposure"] == 0), None, f"has an accident and 0 in {columns}")


def last_and_earlier(table: Table, rows: pd.DataFrame, keys: pd.Series, window: Window, rates: bool) -> pd.DataFrame:
    """Split each worker's accidents and exposure at the last year, or halfway through a record of under two.

    With ``rates``, the rows hold amounts a year and not totals.
    """
    starts = np.unique(rows["first"])
    cut = starts[starts >= min(max(window.days - _LONGEST_YEAR, window.days // 2), starts[-1])][0]
    table.note(f"The last period, which is also forecast from the others, begins on {window.start + int(cut)}.")
    years = (rows["after"] - rows["first"]) / YEAR
    exposure = rows["exposure"] * years if rates else rows.get("exposure", years)
    parts = pd.DataFrame({"accidents": rows["accidents"], "exposure": exposure})
    sides = {"earlier_": rows["first"] < cut, "last_": rows["first"] >= cut}
    sums = [parts[side].groupby(rows["key"]).sum().add_prefix(name) for name, side in sides.items()]
    return pd.concat([each.reindex(keys, fill_value=0) for each in sums], axis=1).reset_index(drop=True)
