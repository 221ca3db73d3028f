"""What makes several rows one incident: the same ID on the same date. Nothing else does, as each row has its toll."""

import re

import numpy as np
import pandas as pd

from safetybook import InputError
from safetybook._words import counted, listed, quoted
from safetybook.records._agencies import names
from safetybook.records._tables.repeats import event_numbers, same_moment
from safetybook.records._tables.table import Table
from safetybook.records._tables.text.cells import is_among, label_key
from safetybook.records.incidents._casualties import OUTCOME_IN_WORDS
from safetybook.records.incidents._layouts import Layout
from safetybook.records.incidents._rows import hazard_classes
from safetybook.records.logs._chance import merged_by_chance

_TOLLS = {"deaths": "deaths", "injuries": "injuries", "loss": "loss_yuan"}
_WAYS = {"largest": "max", "sum": "sum"}
_NO_ID = frozenset(["", "0", "na", "none", "pending", "tba", "tbc", "tbd", "unknown"])


def number_incidents(
    table: Table, layout: Layout, rows: pd.DataFrame, columns: dict[str, list[str]], is_given: bool
) -> pd.Series:
    """Number each row's incident. Under an ID that was only guessed at, rows in different regions stay apart."""
    found = columns.get("id") or columns.get("code")
    ids = pd.DataFrame({name: table.mapped(name, _id_key) for name in found or []}, rows.index)
    when = rows.filter(["date", "period"])
    if not found or ("code" in columns and _recurs(ids, when)):
        _check_same_moments(table, rows)
        return pd.Series(np.arange(len(rows)), rows.index)
    table.use("incident ID", *found)
    keys = [ids.add_prefix("id "), when]
    if not is_given and not layout.name:
        keys.append(rows.filter(["region"]))
    return event_numbers(pd.concat(keys, axis=1), ~ids.isin(_NO_ID).any(axis=1))


def _id_key(text: str) -> str:
    return label_key(re.sub(r"<[^>]*>", "", text).strip())


def _recurs(ids: pd.DataFrame, when: pd.DataFrame) -> bool:
    """Say whether most repeats of a code are on other dates, as those of a substance or a vehicle are."""
    repeated = ids.duplicated() & ~ids.isin(_NO_ID).any(axis=1)
    if "date" not in when:
        return bool(repeated.any())
    elsewhere = repeated & ~ids.assign(**{" date": when["date"]}).duplicated()
    return bool(elsewhere.sum() > repeated.sum() / 2)


def _check_same_moments(table: Table, rows: pd.DataFrame) -> None:
    """Question fatal rows that have no ID, and share their date, time and place."""
    if not {"date", "seconds", "deaths"} <= set(rows):
        return
    places = table.find_all(names("site", "place"))
    keys = rows.filter(["date", "seconds", "region"]).rename(columns={"date": "first"})
    keys = keys.assign(**{f"place {name}": table.text(name) for name in places})[rows["deaths"] > 0]
    repeats = same_moment(keys)
    if repeats.any() and not merged_by_chance(keys, repeats):
        table.warn(
            f"Counted apart, though an earlier fatal row has the same date and time{' and place' if places else ''}: "
            f"{counted(repeats.sum(), 'row')} ({listed(repeats.index[repeats])}). If they are one incident, give "
            "them one ID and set id_column."
        )


def one_row_each(
    table: Table,
    layout: Layout,
    rows: pd.DataFrame,
    incident: pd.Series,
    columns: dict[str, list[str]],
    row_tolls: str | None,
) -> pd.DataFrame:
    """Return the incidents, each described by its first row, with the toll and hazard classes of them all."""
    if row_tolls not in (None, *_WAYS):
        raise InputError(f"row_tolls is {quoted(row_tolls)}. Give largest or sum.")
    incidents = rows[~incident.duplicated()].reset_index(drop=True)
    if len(incidents) == len(rows):
        return incidents
    taken = []
    for role, name in _TOLLS.items():
        if role in columns:
            column, tolls = columns[role][0], rows[name].groupby(incident)
            are_people = table.has_role(column, OUTCOME_IN_WORDS) and tolls.nunique().max() > 1
            way = row_tolls or ("sum" if are_people or is_among(column, layout.shares) else "largest")
            incidents[name] = tolls.agg(_WAYS[way]).where(tolls.count() > 0)
            taken.append(f"the {way} of their {'losses' if role == 'loss' else role}")
    table.note(
        f"{counted(len(rows) - len(incidents), 'row')} went into an earlier row's incident, which takes "
        f"{listed(taken)}."
    )
    if "deaths" in rows and not row_tolls and not layout.name and rows["deaths"].sum() > incidents["deaths"].sum():
        table.warn(
            f"Rows of one incident were taken to repeat its {quoted(columns['deaths'][0])}, which gives "
            f"{counted(incidents['deaths'].sum(), 'death')}. If each row counts other people, there were "
            f"{rows['deaths'].sum():,.0f}: set row_tolls to sum, and otherwise to largest."
        )
    if "class" in rows:
        incidents["class"] = (rows["class"] + "+").groupby(incident).sum().map(hazard_classes)
    return incidents
