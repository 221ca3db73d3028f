"""Which of an incident table's columns may explain its outcome."""

import re

import numpy as np
import pandas as pd

from safetybook import InputError
from safetybook._words import listed, quoted
from safetybook.methods.levels import restates
from safetybook.records._tables.cells import is_date, is_id_name, words_of
from safetybook.records._tables.table import Table

MOST_CATEGORIES = 60
_OUTCOME = re.compile(
    r"fatal|death|\bdead\b|\bkill|kld\b|injur|inj\b|casualt|serious|significant|severity|hospital|evacuat|cost|\bloss"
    r"|damages|dmg|consequence|outcome|^(accident |incident )?level$"
)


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


def unfit_by_name(table: Table, column: str) -> str | None:
    """Return why a column is no predictor, as far as its name and first rows tell."""
    if _OUTCOME.search(words_of(column)):
        return "part of the outcome"
    if is_id_name(column):
        return "an ID"
    if table.mostly(column, is_date) or re.search(r"\b(date|dt|datetime)\b", words_of(column)):
        return "a date"
    return "a copy of another column" if re.search(r" \(\d+\)$", column) else None


def values_of(table: Table, column: str) -> pd.Series:
    """Return a column as numbers if it holds quantities, and otherwise as text. Missing values are NaN."""
    blank = table.text(column).isin(["", "NA"])
    coded = re.search(r"(code|cd|type|cause|state|county|region|zip|class)$", words_of(column))
    if not coded and table.mostly(column, lambda cell: cell[-1].isdigit() or cell == "NA"):
        try:
            numbers = table.floats(column)
        except InputError:
            numbers = pd.Series(np.nan, blank.index)
        if (numbers.notna() | blank).all():
            return numbers
    labels = table.labels(column).astype(object).mask(table.text(column) == "")
    counts = labels.value_counts()
    common = counts.index[counts > counts.iloc[MOST_CATEGORIES // 2]] if len(counts) > MOST_CATEGORIES else counts.index
    if len(common) < len(counts) and counts[common].sum() > 0.7 * counts.sum():
        table.note(f"As a predictor, {quoted(column)} keeps its {len(common)} commonest values and pools the rest.")
        return labels.where(labels.isin(common) | labels.isna(), "a rarer value")
    return labels


def unfit_by_values(values: pd.Series, outcomes: list[np.ndarray]) -> str | None:
    """Return why a column is no predictor, judging by what it holds."""
    distinct, known = values.nunique(), values.dropna()
    if values.nunique(dropna=False) < 2:
        return "the same in every row"
    if values.dtype == float:
        steps = np.diff(np.sort(known))
        if (
            distinct == len(known) > 20
            and not (known % 1).any()
            and (np.median(steps) <= 2 or known.is_monotonic_increasing or known.min() >= 1e5)
        ):
            return "an ID"
    elif distinct > min(MOST_CATEGORIES, max(len(values) / 2, 2)):
        return "too varied to group"
    return "all but the same as the outcome" if restates(values, outcomes) else None
