"""Crossings whose device has changed. A date alone does not say what was there before."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from safetybook._words import counted, quoted
from safetybook.methods.crossings import DEVICES, USUAL_ROAD
from safetybook.records._tables.table import Table
from safetybook.records._tables.text.dates import as_days
from safetybook.records.crossings._codes import month_installed
from safetybook.records.crossings._coverage import in_years
from safetybook.records.crossings._defaults import EARLIER_DEVICES, Assumption
from safetybook.records.crossings._inputs import devices


@dataclass(frozen=True)
class Upgrades:
    """Each crossing's device ``now`` and as ``recorded`` before, or -1, and whether the change is dated and recent."""

    now: np.ndarray
    recorded: np.ndarray
    is_dated: np.ndarray
    is_recent: np.ndarray  # within the history, or since

    @property
    def unexplained(self) -> np.ndarray:
        """Mark the crossings whose lights or gates are recent, and may have replaced anything."""
        return self.is_recent & (self.now > 0) & (self.recorded < 0)

    def previous(self, assumed: str) -> np.ndarray:
        """Return the earlier device of the crossings that are scored as upgraded, and -1 for the others."""
        before = np.where(self.is_dated & ~self.is_recent, -1, self.recorded)
        if assumed in DEVICES:
            before = np.where(self.unexplained, DEVICES.index(assumed), before)
        return np.where(before < self.now, before, -1)


def upgrade_years(table: Table, column: str | None) -> pd.Series:
    if not column:
        return pd.Series(np.nan, table.rows)
    days = table.dates(table.combine([column], month_installed), optional=True)[0]
    return pd.Series(in_years(as_days(days.dropna())), days.dropna().index, float).reindex(days.index)


def recorded_devices(table: Table, extras: Mapping[str, str], own: Mapping[str, int]) -> np.ndarray:
    if "previous_device" not in extras:
        return np.full(len(table), -1)
    return devices(table, extras["previous_device"], own)


def with_upgrades(history: pd.DataFrame, previous: np.ndarray) -> dict[str, Any]:
    """Return the columns of the earlier device and the history. An upgraded crossing has only its history since."""
    changed = previous >= 0
    return {
        "previous_device": pd.Categorical.from_codes(previous, DEVICES),
        "past_accidents": np.where(changed, history["accidents_since"], history["past_accidents"]),
        "history_years": np.where(changed, history["years_since"], history["history_years"]),
    }


def note_upgrades(
    table: Table,
    upgrades: Upgrades,
    previous: np.ndarray,
    history: pd.DataFrame,
    extras: Mapping[str, str],
    kept: np.ndarray,
) -> None:
    changed = (previous >= 0) & kept
    table.note_count("Scored as upgraded, by the earlier device's formula and the history since", changed, "crossing")
    if lost := np.sum(changed & (history["history_years"] > 0) & (history["years_since"] == 0)):
        table.note(
            f"At {lost:,} of them no part of the history is known to come after the upgrade, so none was used. An "
            "upgrade date and a later accident file would give it."
        )
    if undated := np.sum(changed & ~upgrades.is_dated & (history["years_since"] > 0)):
        table.note(
            f"At {undated:,} of them there is no upgrade date, so all the years in {quoted(extras['history_years'])} "
            "were taken to come after the upgrade."
        )
    if unknown := np.sum(upgrades.unexplained & ~changed & kept):
        table.note(
            f"{quoted(extras['upgraded'])} dates the lights or gates of {counted(unknown, 'crossing')} within the "
            "history or since, but does not say what they replaced. They were scored by their present device, with "
            "all their history. A column 'previous device' can say more."
        )


def assumed_devices(
    upgrades: Upgrades, stated: Mapping[str, Any], history: pd.DataFrame, frame: pd.DataFrame, kept: np.ndarray
) -> list[Assumption]:
    """Return the assumption about the earlier devices that are not recorded, if there are any."""
    crossings = int(np.sum(upgrades.unexplained & kept))
    if not crossings:
        return []
    value = stated.get("previous_device", "same")
    others = tuple(other for other in EARLIER_DEVICES if other != value)
    instead = partial(_as_upgraded, upgrades, history, frame[["paved", "lanes"]])
    return [Assumption("previous_device", value, crossings, "previous_device" in stated, others, instead)]


def _as_upgraded(upgrades: Upgrades, history: pd.DataFrame, road: pd.DataFrame, assumed: str) -> pd.DataFrame:
    return road.fillna(USUAL_ROAD).assign(**with_upgrades(history, upgrades.previous(assumed)))
