"""Each crossing's past accidents: from counts in the inventory, or joined from an accident file."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from safetybook import InputError
from safetybook._words import listed, quoted
from safetybook.records._agencies import names
from safetybook.records._tables.counts import tallies
from safetybook.records._tables.dating.time_of_day import find_time, read_times
from safetybook.records._tables.dating.when import DATE_NAMES, find_date, read_dates
from safetybook.records._tables.dating.window import Window, find_window
from safetybook.records._tables.opened import File
from safetybook.records._tables.reading import Reading
from safetybook.records._tables.repeats import same_moment
from safetybook.records._tables.table import Table
from safetybook.records._tables.text.cells import label_key
from safetybook.records._tables.text.dates import as_days
from safetybook.records.crossings._codes import crossing_key
from safetybook.records.crossings._counts import SINCE_UPGRADE, YEARS, own_history
from safetybook.records.crossings._coverage import NOISE, TELLING, Coverage, find_coverage, in_years, month_of, year_of

_NATIONAL = 45  # a file with accidents in this many states is taken to cover them all
_COVERED_FOR_EACH_HELD_OUT = 2.5  # years, so that five are cut into three and two


@dataclass(frozen=True)
class AccidentFile:
    """``history`` has ``past_accidents``, ``history_years``, SINCE_UPGRADE and HOLDOUT for the crossings covered."""

    history: pd.DataFrame
    upgraded: pd.Series  # within the history or since
    summary: dict[str, float]
    span: tuple[float, float]  # the history's first and last moment, in years
    stretch: str  # the same in words, with any gaps
    reading: Reading


def read_history(
    table: Table,
    accidents: File | None,
    counts: list[str],
    extras: dict[str, str],
    keys: pd.Series,
    upgraded: pd.Series,
) -> tuple[pd.DataFrame, np.ndarray, AccidentFile | None]:
    """Return each crossing's history, whether its upgrade date lies within that or since, and any join that gave it."""
    history = own_history(table, counts, extras.get("history_years"))
    last_day = table.options.last_day
    years_ago = year_of(np.datetime64("today") if last_day is None else last_day + 1) - upgraded
    if "history_years" in extras:  # a history no longer than the time since the upgrade is all after it
        after = ~(history["history_years"] > years_ago + 1)
        history.loc[after, SINCE_UPGRADE] = history.loc[after, ["past_accidents", "history_years"]].to_numpy()
    if accidents is None:
        if not counts:
            table.note(
                "There are no accident counts, so the predictions rest on the inventory alone. Give a file with "
                "accidents."
            )
        return history, (years_ago < YEARS).to_numpy(), None
    states = table.mapped(extras["state"], label_key) if "state" in extras else ""
    crossings = pd.DataFrame({"key": keys, "state": states, "upgraded": upgraded})
    match = _join_accidents(table, accidents, crossings)
    covered = history.index.isin(match.history.index)
    if counts:
        table.note("The accident file takes the place of the inventory's own counts, in the states that it covers.")
    history.loc[match.history.index] = match.history
    history.loc[covered & upgraded.isna(), SINCE_UPGRADE] = 0.0
    history.loc[~covered, "earlier_years"] = 0
    return history, match.upgraded.to_numpy(), match


def _read_accidents(table: Table) -> tuple[pd.DataFrame, Window, set[str]]:
    """Return each accident's crossing and day, the window, and the states that the file names."""
    key = table.require(names("crossing_id"), None, "", "crossing IDs")
    date = find_date(table, None)
    time = find_time(table, None)
    state = table.find(names("state"))
    tally = table.find(names("count"))
    if tally and tally in tallies(table, []) and set(table.sample(tally)) != {"1"}:
        raise InputError(
            f"{table.name} seems to hold counts, in {quoted(tally)}, where a row per accident is needed. List "
            "each accident with its date, or put the counts into the inventory."
        )
    table.load(key, *date, *time, state)
    table.use("crossing ID", key)
    table.use("state", state)
    days, stamps, _ = read_dates(table, date)
    window = find_window(table, days, table.options.start, table.options.end)
    rows = pd.DataFrame(
        {"key": table.mapped(key, crossing_key), "day": days[table.rows], "seconds": read_times(table, time, stamps)}
    )
    table.each_row_is(f"one accident, at the crossing in {key}")
    repeated = same_moment(rows)
    table.note_count("Counted once because another has the same crossing, date and time", repeated)
    states = set(table.mapped(state, label_key)) if state else set()
    return rows[~repeated], window, states


def _join_accidents(inventory: Table, path: File, crossings: pd.DataFrame) -> AccidentFile:
    """``crossings`` has every row's ``key``, ``state`` and the year it was ``upgraded`` (NaN if never)."""
    table = inventory.companion(path, [*names("crossing_id"), *DATE_NAMES], "accidents")
    rows, window, named_states = _read_accidents(table)
    days = as_days(rows["day"])
    inside = window.holds(rows["day"]).to_numpy()
    coverage = find_coverage(days[inside], window)
    if not len(coverage.starts):
        raise InputError(f"{table.name} has no accidents from {window.start} to {window.end}. Check start and end.")
    last = coverage.ends[-1]
    first = max(coverage.starts[0], last - YEARS)

    distinct = crossings.drop_duplicates("key")
    place = _places(table, rows["key"], inventory, distinct["key"])
    matched = place >= 0
    when = in_years(days)
    history = _history(distinct["upgraded"], place[inside & matched], when[inside & matched], coverage, first)
    elsewhere = _in_other_states(distinct["state"], {*distinct["state"].iloc[place[matched]], *named_states})
    recent = inside & (when >= first - NOISE)
    summary = {
        "history_years": float(coverage.years_between(first, last)),
        "accidents_matched": int(np.sum(recent & matched)),
        "accidents_unmatched": int(np.sum(recent & ~matched)),
        "accidents_outside_history": int(np.sum(~recent)),
        "crossings_not_covered": int(elsewhere.sum()),
    }
    stretch = _stretch(coverage, first)
    _note_history(table, stretch, summary)
    by_key = history[~elsewhere].set_axis(distinct["key"][~elsewhere])
    covered = crossings["key"][crossings["key"].isin(by_key.index)]
    by_row = by_key.loc[covered].set_axis(covered.index)
    return AccidentFile(by_row, crossings["upgraded"] > first, summary, (first, last), stretch, table.reading())


def _places(table: Table, keys: pd.Series, inventory: Table, listed_keys: pd.Series) -> np.ndarray:
    """Return the place of each accident's crossing among those of the inventory, or -1."""
    place = pd.Index(listed_keys).get_indexer(keys)
    if len(keys) >= TELLING and (place < 0).all():
        raise InputError(
            f"No crossing in {table.name} is in {inventory.name}: one has IDs like {quoted(keys.iloc[0])} and the "
            f"other like {quoted(listed_keys.iloc[0])}. Check that they cover the same area and use the same IDs."
        )
    return place


def _history(
    upgraded: pd.Series, place: np.ndarray, when: np.ndarray, coverage: Coverage, first: float
) -> pd.DataFrame:
    """Count each crossing's accidents since ``first``, since its upgrade, and on each side of the back-test's cut."""

    def count(after: np.ndarray | float, before: float) -> np.ndarray:
        lower = np.broadcast_to(after, len(upgraded))[place]
        return np.bincount(place[(when >= lower - NOISE) & (when < before - NOISE)], minlength=len(upgraded))

    earliest = coverage.starts[0]
    last = coverage.ends[-1]
    since = np.fmax(upgraded.to_numpy(), first)
    split = last - np.clip(np.floor((last - earliest) / _COVERED_FOR_EACH_HELD_OUT), 1, 2)
    changed = upgraded > max(earliest, split - YEARS)
    return pd.DataFrame(
        {
            "past_accidents": count(first, last),
            "history_years": coverage.years_between(first, last),
            "accidents_since": count(since, last),
            "years_since": coverage.years_between(since, last),
            "earlier": count(split - YEARS, split),
            "earlier_years": np.where(changed, 0, coverage.years_between(split - YEARS, split)),
            "later": count(split, last),
            "later_years": coverage.years_between(split, last),
        },
        upgraded.index,
    )


def _in_other_states(states: pd.Series, with_accidents: set[str]) -> pd.Series:
    """Mark the crossings in states that the accident file does not cover."""
    if not with_accidents or len(with_accidents) >= _NATIONAL:
        return pd.Series(False, states.index)
    return ~states.isin(with_accidents) & (states != "")


def _stretch(coverage: Coverage, first: float) -> str:
    last = coverage.ends[-1]
    stretch = f"{month_of(first)} to {month_of(last - 1 / 365)}"
    if gaps := coverage.missing_years(first, last):
        stretch += f" without {listed(gaps)}, of which the file has nothing"
    return stretch


def _note_history(table: Table, stretch: str, summary: dict[str, float]) -> None:
    table.note(
        f"The history runs from {stretch}: T = {summary['history_years']:.3g} years. Set start and end if the file "
        "covers another stretch."
    )
    table.note(
        f"Of its accidents, {summary['accidents_matched']:,} are at crossings in the inventory, "
        f"{summary['accidents_unmatched']:,} match none of them, and {summary['accidents_outside_history']:,} fall "
        "outside that history."
    )
