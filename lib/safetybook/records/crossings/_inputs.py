"""The formula's inputs from an inventory, and the reason for leaving out each row that cannot be scored."""

from functools import partial, reduce
from typing import Any

import numpy as np
import pandas as pd

from safetybook._words import counted, listed, quoted
from safetybook.methods.crossings import DEVICES
from safetybook.records._agencies import meaning, names, sets
from safetybook.records._tables.table import Table
from safetybook.records.crossings import _codes as layouts


class Exclusions:
    """The reason for leaving out each row. The first one found stands."""

    def __init__(self, table: Table) -> None:
        self._table, self.kept = table, np.ones(len(table), bool)
        self._parts: list[pd.DataFrame] = []

    def leave_out(self, marked: Any, reason: str, column: str | None = None) -> None:
        new = np.asarray(marked) & self.kept
        if new.any():
            values = self._table.text(column)[new] if column else ""
            self._parts.append(
                pd.DataFrame({"reason": reason, "column": column or "", "value": values}, self._table.rows[new])
            )
            self.kept &= ~new

    def listed(self, ids: pd.Series) -> pd.DataFrame:
        rows = (
            pd.concat(self._parts).sort_index()
            if self._parts
            else pd.DataFrame(columns=["reason", "column", "value"], index=ids.index[:0])
        )
        rows.insert(0, "crossing_id", ids[rows.index])
        return rows.reset_index()


def input_names(role: str) -> list[str]:
    return [*names("crossing_id"), "id"] if role == "id" else names(role)


def find_input(table: Table, role: str, given: str | None) -> list[str]:
    """Return a role's column, or the columns that add up to it."""
    if not given and (parts := table.find_set(sets(role))):
        return parts
    what = "crossing IDs" if role == "id" else role.replace("_", " ")
    return [table.require(input_names(role), given, f"{role}_column", what)]


def _flag(table: Table, role: str, column: str) -> np.ndarray:
    """Return 1 for yes, 0 for no, and NaN for a cell that says neither."""
    values = {"yes": 1.0, "no": 0.0, None: np.nan}
    return table.mapped(column, lambda text: values[meaning(role, column, text)], float).to_numpy()


def devices(table: Table, column: str) -> np.ndarray:
    return table.mapped(column, partial(layouts.device, column), int).to_numpy()


def _says_closed(role: str, column: str, text: str) -> bool:
    return meaning(role, column, text) in ("yes", "closed")


def check_status(table: Table, extras: dict[str, str], rows: Exclusions) -> None:
    for role in ("closed", "status", "reason"):
        if column := extras.get(role):
            rows.leave_out(table.mapped(column, partial(_says_closed, role, column), bool), "closed", column)
    for role, words in [("public", "public"), ("at_grade", "at grade")]:
        if column := extras.get(role):
            flag = _flag(table, role, column)
            rows.leave_out(flag == 0, f"not {words}", column)
            rows.leave_out(np.isnan(flag), f"not known to be {words}", column)
    unknown = [
        word
        for word, roles in [
            ("open", ["closed", "reason", "status"]),
            ("public", ["public"]),
            ("at grade", ["at_grade"]),
        ]
        if not extras.keys() & roles
    ]
    if unknown:
        table.note(f"No column says otherwise, so every crossing is taken to be {listed(unknown)}.")


def read_inputs(table: Table, columns: dict[str, list[str]], rows: Exclusions) -> pd.DataFrame:
    """Read the formula's inputs. One that is at fault stays NaN, and its row is left out if it is needed."""
    device = _read_devices(table, columns["device"][0], rows)
    table.note("Speeds are taken to be in miles an hour.")
    inputs: dict[str, Any] = {"device": pd.Categorical.from_codes(device, DEVICES)}
    for role in layouts.RANGES:
        needed = device > 0 if role == "lanes" else True
        inputs[role] = _read_amount(table, role, columns[role], needed, rows)
    (paved,), (urban,) = columns["paved"], columns["urban"]
    inputs["paved"] = _flag(table, "paved", paved)
    rows.leave_out(np.isnan(inputs["paved"]) & (device == 0), "paving missing or unknown", paved)
    inputs["urban"] = _flag(table, "urban", urban)
    rows.leave_out(np.isnan(inputs["urban"]), "urban or rural missing or unknown", urban)
    table.note("Inputs come from " + listed((" + ".join(map(quoted, found)) for found in columns.values()), 12) + ".")
    return pd.DataFrame(inputs, table.rows, copy=False)


def _read_devices(table: Table, column: str, rows: Exclusions) -> np.ndarray:
    device = devices(table, column)
    rows.leave_out(device < 0, "warning device missing or unknown", column)
    kinds = {text: layouts.device(column, text) for text in sorted(table.text(column).unique())}
    worded = [
        f"{quoted(text)} as {DEVICES[kind]}"
        for text, kind in kinds.items()
        if kind >= 0 and text.lower() not in DEVICES and not text[:1].isdigit()
    ]
    if worded:
        table.note(f"Devices were read as follows: {listed(worded, 12)}.")
    return device


def _read_amount(table: Table, role: str, columns: list[str], needed: Any, rows: Exclusions) -> np.ndarray:
    """Return the sum of the columns, and leave out the rows where it is ``needed`` and at fault."""
    parts = [table.floats(column, whole=True).to_numpy() for column in columns]
    if role == "other_tracks" and len(columns) > 1:  # FRA's forms leave the kinds of track that are absent blank
        blanks = [table.blank(column).to_numpy() for column in columns]
        parts = [np.where(blank, 0, part) for blank, part in zip(blanks, parts, strict=True)]
        if count := np.sum(np.any(blanks, axis=0) & rows.kept):
            table.note(
                "A blank count of siding, yard, transit or industry tracks was read as none, at "
                f"{counted(count, 'crossing')}."
            )
    words = role.replace("_", " ")
    for column, part in zip(columns, parts, strict=True):
        rows.leave_out(np.isnan(part) & needed, f"{words} missing or not a number", column)
    least, most = layouts.RANGES[role]
    total = sum(parts, np.zeros(len(table)))
    impossible = (reduce(np.minimum, parts) < 0) | (total < least) | (total > most)
    rows.leave_out(impossible & needed, f"{words} impossible", columns[0])
    return np.where(impossible, np.nan, total)


def keep_one_row_each(frame: pd.DataFrame, keys: pd.Series, revised: pd.Series | None, rows: Exclusions) -> None:
    """Of several rows for one crossing keep the latest. Without dates, keep one only if they all agree."""
    if keys.is_unique:
        return
    shared = keys.duplicated(keep=False) & (keys != "")
    some = frame[shared].assign(crossing_id=keys, scored=rows.kept[shared])
    if revised is not None:
        stale = revised[shared] < revised[shared].groupby(keys[shared]).transform("max")
        rows.leave_out(frame.index.isin(some.index[stale]), "an older row for its crossing")
        some = some[~stale]
    rows.leave_out(frame.index.isin(some.index[some.duplicated()]), "repeats another row")
    some = some.drop_duplicates()
    rows.leave_out(
        frame.index.isin(some.index[some.duplicated("crossing_id", keep=False)]),
        "conflicts with another row of the same ID",
    )


def add_places(table: Table, frame: pd.DataFrame, extras: dict[str, str], kept: np.ndarray) -> None:
    if "street" in extras:
        frame["street"] = table.text(extras["street"])
    if "latitude" in extras and "longitude" in extras:
        north, east = (table.floats(extras[name]) for name in ("latitude", "longitude"))
        scale = np.where(north.abs() > 1e6, 1e7, 1)  # before 2015, FRA left out the decimal point
        north, east = north / scale, east / scale
        valid = (north.abs() <= 90) & (east.abs() <= 180) & (north != 0) & (east != 0)
        frame["latitude"], frame["longitude"] = north.where(valid), east.where(valid)
        if lost := np.sum(~valid & kept):
            table.note(f"Scored but not mapped, for want of usable coordinates: {counted(lost, 'crossing')}.")
