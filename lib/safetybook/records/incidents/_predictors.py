"""Which of an incident table's columns may explain its outcome."""

import re

import numpy as np
import pandas as pd

from safetybook import InputError
from safetybook._words import listed, quoted
from safetybook.methods.levels import counts_part_of, follows_from, restates
from safetybook.records._tables.table import Table
from safetybook.records._tables.text.cells import is_value, label_key, words_of
from safetybook.records.incidents._hindsight import AFTERWARDS, OUTCOME
from safetybook.records.incidents._layouts import Layout

MOST_CATEGORIES = 60
_CODED = re.compile(r"(code|cd|type|cause|state|county|region|zip|class)$")
_COVERED = 0.7
_FEW_NUMBERS = 20  # so few amounts may all differ by chance
_LONG_NUMBER = 100_000
TOO_VARIED = "too varied to group"


def named_predictors(table: Table, predictors: str, derived: list[str], outcomes: list[str]) -> list[str]:
    columns = [
        name.lower() if name.lower() in derived and not table.find([name]) else table.column(name, "predictors")
        for name in table.split(predictors)
    ]
    if circular := [column for column in columns if column in outcomes]:
        raise InputError(
            f"predictors names {listed(map(quoted, circular))}, from which the level is worked out. Leave that out."
        )
    return list(dict.fromkeys(columns))


def values_of(table: Table, layout: Layout, column: str) -> pd.Series:
    """Return a column as numbers if it holds quantities, and otherwise as text. Missing values are NaN."""
    blank = table.text(column).isin(["", "NA"])
    coded = layout.is_coded(column) or _CODED.search(words_of(column))
    if not coded and table.mostly(column, is_value) and (table.mapped(column, is_value, bool) | blank).all():
        try:
            numbers = table.floats(column)
        except InputError:
            numbers = pd.Series(np.nan, blank.index)
        if (numbers.notna() | blank).all():
            return numbers
    written = table.mapped(column, label_key).mask(table.blank(column))
    if written.nunique() > MOST_CATEGORIES and _commonest(written) is None:
        return written
    labels = layout.in_words(table, column).astype(object).mask(table.blank(column))
    common = _commonest(labels)
    if common is None:
        return labels
    table.note(f"As a predictor, {quoted(column)} keeps its {len(common)} commonest values and pools the rest.")
    return labels.where(labels.isin(common) | labels.isna(), "a rarer value")


def _commonest(labels: pd.Series) -> pd.Index | None:
    """Return the labels to keep, if there are too many and a few of them cover most rows."""
    counts = labels.value_counts()
    if len(counts) <= MOST_CATEGORIES:
        return None
    common = counts[counts > counts.iloc[MOST_CATEGORIES // 2]]
    return common.index if common.sum() > _COVERED * counts.sum() else None


def unfit_by_values(values: pd.Series, outcomes: list[np.ndarray], tolls: list[np.ndarray]) -> str | None:
    """Return why a column is no predictor, judging by how it stands to the yes-or-no outcomes and the casualties."""
    if values.nunique(dropna=False) < 2:
        return "the same in every row"
    if values.dtype == float and _are_serial(values.dropna()):
        return "an ID"
    if values.dtype != float and values.nunique() > min(MOST_CATEGORIES, max(len(values) / 2, 2)):
        return TOO_VARIED
    if restates(values, outcomes):
        return "all but the same as the outcome"
    if counts_part_of(values, tolls):
        return OUTCOME
    return AFTERWARDS if follows_from(values, outcomes) else None


def _are_serial(numbers: pd.Series) -> bool:
    """Say whether many whole numbers all differ, and lie close together, come in order or are long."""
    if len(numbers) <= _FEW_NUMBERS or not numbers.is_unique or (numbers % 1).any():
        return False
    are_close = np.median(np.diff(np.sort(numbers))) <= 2
    return bool(are_close or numbers.is_monotonic_increasing or numbers.min() >= _LONG_NUMBER)
