"""The rows of an inventory that are not scored, each with its reason."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from safetybook import InputError
from safetybook._words import listed
from safetybook.records._agencies import meaning
from safetybook.records._tables.table import Table

#: The reasons for leaving a row out that are no fault of its inputs.
NO_FAULT = (
    "closed",
    "not public",
    "not at grade",
    "not a road crossing",
    "an older row for its crossing",
    "repeats another row",
)
_FEW_UNSCORED = 0.1  # of the crossings that the formula is for
_STATUS_ROLES = {"open": {"closed", "reason", "status"}, "public": {"public"}, "at grade": {"at_grade"}}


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

    def as_table(self, ids: pd.Series) -> pd.DataFrame:
        if self._parts:
            rows = pd.concat(self._parts).sort_index()
        else:
            rows = pd.DataFrame(columns=["reason", "column", "value"], index=ids.index[:0])
        rows.insert(0, "crossing_id", ids[rows.index])
        return rows.reset_index()


def read_flag(table: Table, role: str, column: str) -> np.ndarray:
    """Return 1 for yes, 0 for no, and NaN for a cell that says neither."""
    values = {"yes": 1.0, "no": 0.0, None: np.nan}
    return table.mapped(column, lambda text: values[meaning(role, column, text)], float).to_numpy()


def _says_closed(role: str, column: str, text: str) -> bool:
    return meaning(role, column, text) in ("yes", "closed")


def check_status(table: Table, extras: dict[str, str], rows: Exclusions) -> None:
    """Leave out the crossings that are not open, public road crossings at grade."""
    for role in ("closed", "status", "reason"):
        if column := extras.get(role):
            rows.leave_out(table.mapped(column, partial(_says_closed, role, column), bool), "closed", column)
    for role, words in [("public", "public"), ("at_grade", "at grade")]:
        if column := extras.get(role):
            flag = read_flag(table, role, column)
            rows.leave_out(flag == 0, f"not {words}", column)
            rows.leave_out(np.isnan(flag), f"not known to be {words}", column)
    if column := extras.get("road"):
        rows.leave_out(read_flag(table, "road", column) == 0, "not a road crossing", column)
    if unknown := [word for word, roles in _STATUS_ROLES.items() if roles.isdisjoint(extras)]:
        table.note(f"No column says otherwise, so every crossing is taken to be {listed(unknown)}.")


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


def account_for(table: Table, rows: Exclusions, ids: pd.Series) -> pd.DataFrame:
    """Return the rows left out. Note their reasons, and warn or stop if too few are left."""
    left_out = rows.as_table(ids)
    if len(left_out):
        reasons = (f"{count:,} ({reason})" for reason, count in left_out["reason"].value_counts().items())
        table.note(f"Not scored: {listed(reasons, 8)}.")
    if not rows.kept.any():
        raise InputError(
            f"No crossing in {table.name} can be scored. {table.notes[-1]} Check the columns and their codes. "
            "defaults can fill blank cells."
        )
    faulty = left_out[~left_out["reason"].isin(NO_FAULT)]
    wanted = len(faulty) + int(rows.kept.sum())
    if len(faulty) > _FEW_UNSCORED * wanted:
        table.warn(
            f"The ranking lacks {len(faulty):,} of the {wanted:,} crossings, for a missing or impossible input, and "
            "the worst may be among them. Correct them, or fill blank inputs with defaults."
        )
    return left_out
