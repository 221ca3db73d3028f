"""Each crossing's past accidents: from counts in the inventory, or joined from an accident file."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from safetybook import InputError
from safetybook._words import counted, listed, quoted
from safetybook.records._agencies import names
from safetybook.records._tables.cells import label_key
from safetybook.records._tables.counts import tallies
from safetybook.records._tables.opened import File
from safetybook.records._tables.reading import Reading
from safetybook.records._tables.repeats import same_moment
from safetybook.records._tables.table import Table
from safetybook.records._tables.when import DATE_NAMES, find_date, find_time, read_dates, read_times
from safetybook.records._tables.window import Window, as_days, find_window
from safetybook.records.crossings._codes import crossing_key

YEARS = 5
_TELLING = 10  # a stretch that should hold this many accidents and has none is not covered by the file
HOLDOUT = ["earlier", "earlier_years", "later", "later_years"]


@dataclass(frozen=True)
class Joined:
    """``history`` has ``past_accidents``, ``history_years`` and HOLDOUT for the crossings that the file covers."""

    history: pd.DataFrame
    upgraded: pd.Series  # within the history or since
    summary: dict[str, float]
    reading: Reading


def in_years(days: np.ndarray) -> np.ndarray:
    """Return dates as years, with every month a twelfth, so that five calendar years are exactly five."""
    months = days.astype("datetime64[M]")
    length = (months + 1).astype("datetime64[D]") - months.astype("datetime64[D]")
    return 1970 + (months.astype(float) + (days - months) / length) / 12


def _coverage(days: np.ndarray, window: Window) -> np.ndarray:
    """Return the stretches of time that the file covers, as rows of (from, to) in years."""
    pace = len(days) / max(len(np.unique(days.astype("datetime64[M]"))), 1) * 12
    pace = min(pace, len(days) / max(len(np.unique(days.astype("datetime64[Y]"))) - 1, 1))
    first, last = in_years(np.array([window.start, window.end + 1]))
    if window.inferred[0]:  # a thin file covers whole years; a dense one shows where it begins
        first = np.floor(first) if pace * (first - np.floor(first)) < _TELLING else np.floor(first * 12 + 1e-9) / 12
    if window.inferred[1]:
        whole = min(np.ceil(last), max(last, in_years(np.array([np.datetime64("today", "M")], "datetime64[D]"))[0]))
        last = whole if pace * (np.ceil(last) - last) < _TELLING else np.ceil(last * 12 - 1e-9) / 12
    years = np.arange(np.floor(first), np.ceil(last))
    stretches = np.column_stack([np.maximum(years, first), np.minimum(years + 1, last)])
    empty = ~np.isin(years, np.floor(in_years(days))) & (pace * np.diff(stretches)[:, 0] >= _TELLING)
    return stretches[~empty]


def _covered(stretches: np.ndarray, first: np.ndarray | float, last: float) -> np.ndarray:
    return (
        np.clip(np.minimum(stretches[:, 1], last) - np.maximum(stretches[:, 0], np.asarray(first)[..., None]), 0, None)
        .sum(axis=-1)
        .round(9)
    )


def _month(year: float) -> str:
    return str(np.datetime64(int(np.floor((year - 1970) * 12 + 1e-6)), "M"))


def _read_accidents(table: Table, start: str | None, end: str | None) -> tuple[pd.DataFrame, Window, set[str]]:
    """Return each accident's crossing and day, the window, and the states that the file names."""
    key = table.require(names("crossing_id"), None, "", "crossing IDs")
    date = find_date(table, None)
    time = find_time(table, None)
    state = table.find(names("state"))
    if (tally := table.find(names("count"))) and tally in tallies(table, []) and set(table.sample(tally)) != {"1"}:
        raise InputError(
            f"{table.name} seems to hold counts, in {quoted(tally)}, where a row per accident is needed. List "
            "each accident with its date, or put the counts into the inventory."
        )
    table.load(key, *date, *time, state)
    days, stamps, _ = read_dates(table, date)
    window = find_window(table, days, start, end)
    rows = pd.DataFrame(
        {"key": table.mapped(key, crossing_key), "day": days[table.rows], "seconds": read_times(table, time, stamps)}
    )
    repeated = same_moment(rows)
    if repeated.any():
        table.note(
            f"Counted once because another has the same crossing, date and time: {counted(repeated.sum(), 'row')}."
        )
    return rows[~repeated], window, set(table.mapped(state, label_key)) if state else set()


def join_accidents(inventory: Table, path: File, crossings: pd.DataFrame, start: str | None, end: str | None) -> Joined:
    """``crossings`` has every row's ``key``, ``state`` and the year it was ``upgraded`` (NaN if never)."""
    table = inventory.companion(path, [*names("crossing_id"), *DATE_NAMES], "accidents")
    rows, window, own_states = _read_accidents(table, start, end)
    inside = window.holds(rows["day"]).to_numpy()
    stretches, when = _coverage(as_days(rows["day"])[inside], window), in_years(as_days(rows["day"]))
    if not len(stretches):
        raise InputError(f"{table.name} has no accidents from {window.start} to {window.end}. Check start and end.")
    first, last = max(stretches[0, 0], stretches[-1, 1] - YEARS), stretches[-1, 1]

    distinct = crossings.drop_duplicates("key")
    place = pd.Index(distinct["key"]).get_indexer(rows["key"])
    if len(rows) and not (place >= 0).any() and len(rows) >= _TELLING:
        raise InputError(
            f"No crossing in {table.name} is in {inventory.name}: one has IDs like "
            f"{quoted(rows['key'].iloc[0])} and the "
            f"other like {quoted(distinct['key'].iloc[0])}. Check that they cover the same area and use the same IDs."
        )
    since = np.fmax(distinct["upgraded"].to_numpy(), first)

    def count(after: np.ndarray | float, before: float) -> np.ndarray:
        lower = np.broadcast_to(after, len(distinct))[place]
        return np.bincount(
            place[inside & (place >= 0) & (when >= lower - 1e-9) & (when < before - 1e-9)], minlength=len(distinct)
        )

    split = last - min(2, max(1, np.floor((last - stretches[0, 0]) / 2.5)))
    unchanged = ~(distinct["upgraded"] > max(stretches[0, 0], split - YEARS))
    history = pd.DataFrame(
        {
            "past_accidents": count(since, last),
            "history_years": _covered(stretches, since, last),
            "earlier": count(split - YEARS, split),
            "earlier_years": np.where(unchanged, _covered(stretches, split - YEARS, split), 0),
            "later": count(split, last),
            "later_years": _covered(stretches, split, last),
        },
        distinct.index,
    )
    states = {*distinct["state"].iloc[place[place >= 0]], *own_states}
    elsewhere = ~distinct["state"].isin(states) & (distinct["state"] != "") & (0 < len(states) < 45)
    recent = inside & (when >= first - 1e-9)
    years = float(_covered(stretches, first, last))
    gaps = sorted(set(range(int(first), int(np.ceil(last)))) - set(np.floor(stretches[:, 0]).astype(int)))
    table.note(
        f"The history runs from {_month(first)} to {_month(last - 1 / 365)}"
        + (f", less {listed(gaps)}, of which the file has nothing" if gaps else "")
        + f": T = {years:.3g} years. Set start and end if the file covers another stretch."
    )
    summary = {
        "history_years": years,
        "accidents_matched": int(np.sum(recent & (place >= 0))),
        "accidents_unmatched": int(np.sum(recent & (place < 0))),
        "accidents_outside_history": int(np.sum(~recent)),
        "crossings_not_covered": int(elsewhere.sum()),
    }
    table.note(
        f"Of its accidents, {summary['accidents_matched']:,} are at crossings in the inventory, "
        f"{summary['accidents_unmatched']:,} "
        f"match none of them, and {summary['accidents_outside_history']:,} fall outside that history."
    )
    by_key = history[~elsewhere].set_axis(distinct["key"][~elsewhere])
    covered = crossings["key"][crossings["key"].isin(by_key.index)]
    return Joined(by_key.loc[covered].set_axis(covered.index), crossings["upgraded"] > first, summary, table.reading())
