"""Putting accidents, spells of work and exposure together, into a row for each worker."""

import numpy as np
import pandas as pd

from safetybook import InputError
from safetybook._errors import asking
from safetybook._words import counted, listed, quoted
from safetybook.methods._calendar import YEAR
from safetybook.records._tables.dating.window import Window
from safetybook.records._tables.table import Table
from safetybook.records.workforce._exposure import Measure
from safetybook.records.workforce._rows import Rows, first_rows


def join(
    table: Table, read: Rows, spells: pd.DataFrame, years: float | None
) -> tuple[pd.DataFrame, pd.DataFrame | None]:
    """Return the workers with their counts and years, and the dated accidents."""
    rows, window = read.frame, read.window
    place, keys = pd.factorize(spells["key"])
    people = first_rows(spells, ["worker", "group", "key"])
    rows = rows.assign(place=pd.Index(keys).get_indexer(rows["key"]))
    unlisted = rows["place"] < 0
    if unlisted.any():
        reason = "is about a worker whom the roster does not list for the window"
        table.reject(unlisted, None, reason, "Add them to the roster")
        rows = rows[~unlisted]
    events = None
    if read.exact_days:
        rows, events = _ages(table, rows, spells.assign(place=place))
    for name in ("last_accidents", "accidents"):
        people.insert(1, name, np.bincount(rows["place"].to_numpy(), rows[name].to_numpy(), len(people)).astype(int))
    people.insert(2, "years", _years(table, rows, np.bincount(place, spells["after"] - spells["first"]), window, years))
    people.insert(3, "active", np.bincount(place, spells["after"] >= window.days) > 0 if window else True)
    if "group" in rows and "group" not in people:
        people["group"] = rows.groupby("place")["group"].first()
    return people, events


def _years(
    table: Table, rows: pd.DataFrame, days: np.ndarray, window: Window | None, years: float | None
) -> np.ndarray:
    """Return each worker's time watched: from their own row, or else from the ``days`` of their spells."""
    if window and years and abs(window.days / YEAR - years) > 0.02 * years:
        raise InputError(f"years is {years:g}, but start and end span {window.days / YEAR:.3g}. Give one or the other.")
    watched = np.where(np.isnan(days), years or np.nan, days / YEAR)
    if "years" in rows:
        watched[rows["place"].to_numpy()] = rows["years"].to_numpy()
    if np.isnan(watched).any():
        raise asking(
            "years",
            [],
            f"Nothing says for how long the workers in {table.name} were watched. Set years, or start and end, "
            "to the whole time that the counts cover.",
        )
    return watched


def _ages(table: Table, rows: pd.DataFrame, spells: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the rows dated within their worker's employment, and the years watched by each of those accidents."""
    pairs = rows[["place", "day"]].reset_index().merge(spells, on="place")
    pairs["age"] = (pairs["day"] + 0.5 - pairs["first"]).clip(0, pairs["after"] - pairs["first"])
    pairs["employed"] = (pairs["first"] <= pairs["day"]) & (pairs["day"] < pairs["after"])
    each = pairs.groupby("row").agg(worker=("place", "first"), age=("age", "sum"), employed=("employed", "any"))
    table.reject(~each["employed"], None, "is dated outside its worker's employment", "Correct the date or the roster")
    rows, each = rows[each["employed"]], each[each["employed"]]
    same_day = each.groupby(["worker", "age"])["age"]  # spread over the day, so that no gap is zero
    each["age"] += (same_day.cumcount() + 0.5) / same_day.transform("size") - 0.5
    events = each[["worker"]].assign(age=each["age"] / YEAR).reset_index(drop=True)
    return rows, events


def with_exposure(
    table: Table, people: pd.DataFrame, spells: pd.DataFrame, measure: Measure, last_share: float
) -> pd.DataFrame:
    """Add each worker's ``exposure``, the last period's part of it, and what a year to come will bring.

    That is as much as a year of their last spell, or of the last period, which has ``last_share`` of the time.
    """
    if len(lacking := spells.loc[spells["exposure"].isna(), "worker"].unique()):
        raise InputError(
            f"exposure_column needs every worker's {quoted(measure.columns[0])}, and {table.name} has none for "
            f"{counted(len(lacking), 'worker')} ({listed(map(quoted, lacking), 3)}). Give it for everyone, also for "
            "those without an accident, in that file or in a roster."
        )
    place = pd.factorize(spells["key"])[0]
    years = people["years"].to_numpy()[place] * share_of_time(spells)
    amounts = spells[["exposure", "last_exposure"]].set_index(place)
    if measure.every:
        amounts = amounts.mul(years, axis=0)
    pace = amounts["exposure"] / years
    if not np.ptp(people["years"]):  # else it is unknown how much of each one's time lies in the last period
        pace = amounts["last_exposure"] / (years * last_share)
    latest = pace.iloc[np.argsort(spells["first"].to_numpy(), kind="stable")].groupby(level=0).last()
    people = people.join(amounts.groupby(level=0).sum()).assign(yearly_exposure=latest)
    return people.assign(active=people["active"] & (latest > 0))


def share_of_time(spells: pd.DataFrame) -> np.ndarray:
    """Return each spell's share of its worker's time."""
    place = pd.factorize(spells["key"])[0]
    days = (spells["after"] - spells["first"]).fillna(1).to_numpy()
    return days / np.bincount(place, days)[place]
