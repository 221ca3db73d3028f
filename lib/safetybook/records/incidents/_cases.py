"""The tree's cases: a row for each hazard class of each incident, with the predictors that are fit to use."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from safetybook._words import listed, quoted
from safetybook.methods.levels import LEVELS
from safetybook.records._tables.table import Table
from safetybook.records._tables.text.cells import name_key
from safetybook.records.incidents import _predictors as choosing
from safetybook.records.incidents._hindsight import OUTCOME, is_another_toll, unfit_at_sight
from safetybook.records.incidents._layouts import Layout

TIME_OF_DAY = "time of day"
_DAY_PARTS = {"00:00 to 06:00": 6, "06:00 to 12:00": 12, "12:00 to 19:00": 19, "19:00 to 24:00": 24}
_MOST_LISTED = 20


class Candidates(NamedTuple):
    """The columns to try as predictors, why the others are not tried, and whether the user chose them."""

    columns: list[str]
    unfit: dict[str, str]
    chosen: bool


def find_candidates(
    table: Table, layout: Layout, predictors: str | None, outcome: list[str], used: list[str]
) -> Candidates:
    if predictors:
        columns = choosing.named_predictors(table, predictors, [TIME_OF_DAY], outcome)
        return Candidates(columns, {}, chosen=True)
    reasons = {name: unfit_at_sight(table, layout, name) for name in table.columns if name not in outcome + used}
    fit = [column for column, reason in reasons.items() if not reason]
    if table.find([TIME_OF_DAY]) in (None, *used):
        fit.append(TIME_OF_DAY)
    return Candidates(fit, {column: reason for column, reason in reasons.items() if reason}, chosen=False)


def build_cases(
    table: Table, layout: Layout, incident: pd.Series, incidents: pd.DataFrame, candidates: Candidates, classes: str
) -> pd.DataFrame:
    """Return the cases, and note why each other column is no predictor. ``classes`` names the hazard classes."""
    level = incidents["level"].cat.codes.to_numpy()
    tolls = [incidents[name].fillna(0).to_numpy() for name in ("deaths", "injuries") if name in incidents]
    outcomes = [level >= step for step in range(1, len(LEVELS))] + [toll > 0 for toll in tolls]
    predictors, unfit = {}, dict(candidates.unfit)
    first = ~incident.duplicated().to_numpy()
    for name in candidates.columns:
        values = incidents["class"] if name == classes else _values(table, layout, name, first, incidents)
        if values is None:
            continue
        reason = choosing.unfit_by_values(values.str[:1] if name == classes else values, outcomes, tolls)
        if not (reason or layout.name) and is_another_toll(table, name):
            reason = OUTCOME
        if reason and (not candidates.chosen or reason == choosing.TOO_VARIED):
            unfit[name] = reason
            continue
        if candidates.chosen:
            _note_if_unfit(table, layout, name, reason)
        predictors[name] = values
    if not candidates.chosen:
        for name in _codes_of_others(list(predictors)):
            unfit[name] = "a code for another column"
            del predictors[name]
    _note_unfit(table, unfit)
    cases = pd.DataFrame(predictors, incidents.index) if predictors else pd.DataFrame(index=incidents.index)
    return _row_for_each_class(cases, classes) if classes in cases else cases


def _values(table: Table, layout: Layout, name: str, first: np.ndarray, incidents: pd.DataFrame) -> pd.Series | None:
    """Return a predictor in the ``first`` row of each incident, or None if it is a time of day that is unknown."""
    if name == TIME_OF_DAY and "hour" in incidents:
        edges = [0, *_DAY_PARTS.values()]
        return pd.cut(incidents["hour"], edges, right=False, labels=list(_DAY_PARTS), ordered=False)
    if name not in table.columns:
        return None
    return choosing.values_of(table, layout, name)[first].set_axis(incidents.index)


def _note_if_unfit(table: Table, layout: Layout, name: str, reason: str | None) -> None:
    """Say what speaks against a predictor that the user chose. ``reason`` is what its values have shown."""
    if not reason and name in table.columns:
        reason = unfit_at_sight(table, Layout(afterwards=layout.afterwards), name)
    if reason:
        table.note(f"The predictor {quoted(name)} was used as asked, though it seems to be {reason}.")


def _row_for_each_class(cases: pd.DataFrame, classes: str) -> pd.DataFrame:
    cases = cases.assign(**{classes: cases[classes].str.split("+")}).explode(classes)
    cases[classes] = cases[classes].mask(cases[classes] == "")
    return cases


def _codes_of_others(columns: list[str]) -> list[str]:
    """Return the columns of codes whose words are in another, as in "Weather Code" or beside "WEATHERNAME"."""
    keys = set(map(name_key, columns))
    return [
        name
        for name, key in zip(columns, map(name_key, columns), strict=True)
        if f"{key}name" in keys or (key.endswith("code") and {key[:-4], f"{key[:-4]}name"} & keys)
    ]


def _note_unfit(table: Table, unfit: dict[str, str]) -> None:
    for reason in dict.fromkeys(unfit.values()):
        names = (quoted(name) for name in unfit if unfit[name] == reason)
        table.note(f"Not offered to the tree, as each seems to be {reason}: {listed(names, _MOST_LISTED)}.")
