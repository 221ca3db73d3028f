"""What an inventory itself says of the past: its accident counts and its upgrades."""

import re

import numpy as np
import pandas as pd

from safetybook._words import counted, listed, quoted
from safetybook.methods.crossings import DEVICES
from safetybook.records._agencies import names, sets
from safetybook.records._tables.counts import named_like_counts, tallies, whole_numbers
from safetybook.records._tables.senses import may_count
from safetybook.records._tables.survey import is_narrow
from safetybook.records._tables.table import Table
from safetybook.records._tables.window import as_days
from safetybook.records.crossings import _codes as layouts
from safetybook.records.crossings._coverage import in_years
from safetybook.records.crossings._history import HOLDOUT, YEARS
from safetybook.records.crossings._inputs import devices

_MOST_AT_A_CROSSING = 20  # accidents in a few years


def find_counts(table: Table, given: str | None) -> list[str]:
    if not given and (yearly := table.find_set(sets("past_accidents"))):
        return yearly
    if column := table.find(names("past_accidents"), given, "count_column"):
        return [column]
    if not given and (unused := _named_like_history(table)):
        _warn_unused(table, unused)
    return []


def _named_like_history(table: Table) -> list[str]:
    return named_like_counts(
        name for name in tallies(table, []) if re.search("accident|crash|collision|incident", name.lower())
    )


def _warn_unused(table: Table, columns: list[str]) -> None:
    table.warn(
        f"{listed(map(quoted, columns))} went unused. If that is the accident history, name it with count_column."
    )


def check_no_history(table: Table) -> None:
    """Warn of a column without a role whose values are like accident counts: small, and often 0."""
    if not is_narrow(table):
        return
    values = {name: whole_numbers(table.sample(name)) for name in tallies(table, table.roles) if may_count(name)}
    likely = [name for name, own in values.items() if min(own) == 0 < max(own) <= _MOST_AT_A_CROSSING]
    if likely := [name for name in likely if name not in _named_like_history(table)]:
        _warn_unused(table, likely)


def own_history(table: Table, counts: list[str], years: str | None) -> pd.DataFrame:
    history = pd.DataFrame(0.0, table.rows, ["past_accidents", "history_years", *HOLDOUT])
    if not counts:
        return history
    values = np.array([table.floats(column, whole=True).to_numpy() for column in counts])
    values[(values < 0) | (values % 1 > 0) | (values > 1000)] = np.nan
    history["past_accidents"], history["history_years"] = values.sum(axis=0), float(YEARS)
    if len(counts) == YEARS:
        history[HOLDOUT] = np.column_stack(
            np.broadcast_arrays(values[2:].sum(axis=0), 3.0, values[:2].sum(axis=0), 2.0)
        )
        table.note(
            f"The inventory's accident counts are {quoted(counts[0])} (the latest year) to {quoted(counts[-1])}."
        )
    elif years:
        span = table.floats(years)
        history["history_years"] = span.where(
            ((span > 0) & (span <= 50)) | ((span == 0) & (history["past_accidents"] == 0))
        )
        table.note(f"The inventory's accident count is {quoted(counts[0])}, over the years in {quoted(years)}.")
    else:
        table.note(f"{quoted(counts[0])} was taken to count {YEARS} years of accidents. If not, add a column 'years'.")
    return history


def upgrade_years(table: Table, column: str | None) -> pd.Series:
    if not column:
        return pd.Series(np.nan, table.rows)
    days = table.dates(table.combine([column], layouts.month_installed), optional=True)[0]
    return pd.Series(in_years(as_days(days.dropna())), days.dropna().index, float).reindex(days.index)


def apply_upgrades(
    table: Table,
    frame: pd.DataFrame,
    history: pd.DataFrame,
    extras: dict[str, str],
    recent: pd.Series,
    since: pd.Series,
    from_file: np.ndarray,
) -> None:
    """Give upgraded crossings their earlier device.

    ``recent`` says whether a crossing's upgrade date lies within the history, and ``since`` how many years ago.
    Both are NaN without a date.
    """
    now = frame["device"].cat.codes.to_numpy()
    before = np.full(len(now), -1)
    if "previous_device" in extras:
        before = devices(table, extras["previous_device"])
    dated, lately = recent.notna().to_numpy(), recent.fillna(False).to_numpy(bool)
    assumed = lately & (now > 0) & (before < 0)
    before = np.where(assumed, 0, np.where(dated & ~lately, -1, before))
    changed = (before >= 0) & (before < now)
    frame["previous_device"] = pd.Categorical.from_codes(np.where(changed, before, -1), DEVICES)
    if changed.any():
        table.note(
            "Scored as upgraded, by the earlier device's formula and the history since: "
            f"{counted(changed.sum(), 'crossing')}."
        )
    if assumed.any():
        table.note(
            f"The earlier device is not recorded at {assumed.sum():,} of them, and was taken to be passive. A "
            "column 'previous device' can say otherwise."
        )
    longer = (history["history_years"] > since + 1).to_numpy() if "history_years" in extras else True
    mixed = changed & (history["history_years"] > 0).to_numpy() & np.where(from_file, ~dated, longer)
    if mixed.any():
        history.loc[mixed, ["past_accidents", "history_years"]] = 0.0
        table.note(
            f"At {mixed.sum():,} of them the counts mix the years before and after, so no history was used. An "
            "upgrade date and an accident file would give it."
        )
