"""The formula's inputs from an inventory, and the reason for leaving out each row that cannot be scored."""

import re
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from safetybook._words import counted, listed, quoted
from safetybook.methods.crossings import DEVICES
from safetybook.records._tables.cells import label_key, name_key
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


def find_input(table: Table, role: str, given: str | None) -> list[str]:
    """Return a role's column, or the columns that add up to it."""
    for names in layouts.PARTS.get(role, []) if not given else []:
        if all(parts := [table.find([name]) for name in names]):
            return [part for part in parts if part]
    return [
        table.require(
            layouts.NAMES[role], given, f"{role}_column", "crossing IDs" if role == "id" else role.replace("_", " ")
        )
    ]


def _flag(table: Table, column: str, yes: str, no: str) -> np.ndarray:
    return table.mapped(column, partial(layouts.coded, yes, no), float).to_numpy()


def check_status(table: Table, extras: dict[str, str], rows: Exclusions) -> None:
    if column := extras.get("closed"):
        rows.leave_out(_flag(table, column, "1|closed", "0|2|open") == 1, "closed", column)
    if column := extras.get("status"):
        shut = "closed.*|abandoned|inactive|removed|outofservice" + "|n|no|false|0" * (name_key(column) == "open")
        rows.leave_out(
            table.mapped(column, lambda text: bool(re.fullmatch(shut, name_key(text))), bool), "closed", column
        )
    if column := extras.get("reason"):
        codes = ["3", "closed"] if name_key(column) == "reason" else ["16"]
        rows.leave_out(table.mapped(column, lambda text: label_key(text) in codes, bool), "closed", column)
    if column := extras.get("type"):
        public = _flag(
            table,
            column,
            *(("1|public", "0|private") if name_key(column) == "public" else ("3|public", "1|2|private|pedestrian")),
        )
        rows.leave_out(public == 0, "not public", column)
        rows.leave_out(np.isnan(public), "not known to be public", column)
    if column := extras.get("position"):
        level = _flag(table, column, "1|atgrade", "0|2|3|.*(over|under|separated)")
        rows.leave_out(level == 0, "not at grade", column)
        rows.leave_out(np.isnan(level), "not known to be at grade", column)
    unknown = [
        word
        for word, roles in [("open", ["closed", "reason", "status"]), ("public", ["type"]), ("at grade", ["position"])]
        if not extras.keys() & roles
    ]
    if unknown:
        table.note(f"No column says otherwise, so every crossing is taken to be {listed(unknown)}.")


def read_inputs(table: Table, columns: dict[str, list[str]], rows: Exclusions) -> pd.DataFrame:
    """Read the formula's inputs. One that is at fault stays NaN, and its row is left out if it is needed."""
    device = table.mapped(columns["device"][0], layouts.device, int).to_numpy()
    rows.leave_out(device < 0, "warning device missing or unknown", columns["device"][0])
    written = table.text(columns["device"][0]).unique()
    if worded := [
        text for text in written if text.lower() not in DEVICES and not text[:1].isdigit() and layouts.device(text) >= 0
    ]:
        table.note(
            "Devices were read as follows: "
            f"{listed((f'{quoted(text)} as {DEVICES[layouts.device(text)]}' for text in sorted(worded)), 12)}."
        )
    table.note("Speeds are taken to be in miles an hour.")
    inputs: dict[str, Any] = {"device": pd.Categorical.from_codes(device, DEVICES)}
    for role, (least, most) in layouts.RANGES.items():
        found, needed = columns[role], device > 0 if role == "lanes" else True
        parts = [table.floats(column, whole=True).to_numpy() for column in found]
        if role == "other_tracks" and len(found) > 1:  # FRA's forms leave the kinds of track that are absent blank
            blanks = [(table.text(column) == "").to_numpy() for column in found]
            parts = [np.where(blank, 0, part) for blank, part in zip(blanks, parts, strict=True)]
            if count := np.sum(np.any(blanks, axis=0) & rows.kept):
                table.note(
                    "A blank count of siding, yard, transit or industry tracks was read as none, at "
                    f"{counted(count, 'crossing')}."
                )
        words = role.replace("_", " ")
        for column, part in zip(found, parts, strict=True):
            rows.leave_out(np.isnan(part) & needed, f"{words} missing or not a number", column)
        total = np.sum(parts, axis=0)
        impossible = (np.min(parts, axis=0) < 0) | (total < least) | (total > most)
        rows.leave_out(impossible & needed, f"{words} impossible", found[0])
        inputs[role] = np.where(impossible, np.nan, total)
    (paved,), (urban,) = columns["paved"], columns["urban"]
    inputs["paved"] = _flag(table, paved, "1|paved", "0|2|unpaved")
    rows.leave_out(np.isnan(inputs["paved"]) & (device == 0), "paving missing or unknown", paved)
    inputs["urban"] = _flag(
        table, urban, *((r"1\d", r"\d") if name_key(urban) == "hwyclass" else ("1|1?urban", "0|0?rural"))
    )
    rows.leave_out(np.isnan(inputs["urban"]), "urban or rural missing or unknown", urban)
    table.note("Inputs come from " + listed((" + ".join(map(quoted, found)) for found in columns.values()), 12) + ".")
    return pd.DataFrame(inputs, table.rows)


def keep_one_row_each(frame: pd.DataFrame, keys: pd.Series, revised: pd.Series | None, rows: Exclusions) -> None:
    """Of several rows for one crossing keep the latest. Without dates, keep one only if they all agree."""
    shared = keys.duplicated(keep=False) & (keys != "")
    if not shared.any():
        return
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
