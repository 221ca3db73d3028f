"""Rows of counts that add up other rows under a name that does not say so, such as a country's among its regions'."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from safetybook._words import counted, quoted
from safetybook.records._tables.finding.layout import speaks_of_total
from safetybook.records._tables.table import Table
from safetybook.records._tables.text.cells import is_value, words_of
from safetybook.records._tables.text.dates import as_days
from safetybook.records._tables.text.senses import any_of
from safetybook.records._tables.text.spelling import folded
from safetybook.records.logs._nesting import doubt_of_labels

_LEAST_MATCHES = 3  # of sums that are large enough: small counts agree by chance
_SURE_MATCHES = 10  # so many exact ones are no chance
_LEAST_SUM = 3
_MATCHING_SHARE = 0.75  # a typed total has the odd slip
_UNCLASSED = 0.01  # of a large total may belong to none of its parts
_NEGLIGIBLE = 0.001  # of all the events
_OTHER_SCALE, _LEAST_EXPOSURE = 20, 100  # times the other rows together, and in each period
_LEVELS = (1, 2)  # how often totals count each event: subtotals and their own total may have one label
_SLIPS = 0.05  # of a total
_OF_WHICH = re.compile(
    r"\W*((of (which|whom|these)|thereof|davon|darunter|dont|di cui|waarvan|de l[oa]s cuales)\b|其中)"
)
_NO_SUM = any_of("average, mean, national, cumulative, ytd, to date")


class _Largest(NamedTuple):
    """The label of a column that has most events."""

    label: str
    others: int  # labels
    marked: np.ndarray  # its rows
    whole: np.ndarray  # its events in each period
    parts: np.ndarray  # those of the other labels
    runs: tuple[np.ndarray, np.ndarray]


def without_sums(table: Table, rows: pd.DataFrame) -> pd.DataFrame:
    """Leave out a label's rows if they are plainly the sums of the others. Warn if they only seem to be."""
    if rows["first"].is_unique:
        return rows
    for column in table.columns:
        if table.has_role(column, "date") or table.mostly(column, is_value):
            continue
        known = rows.dropna(subset="events")
        codes, labels = pd.factorize(table.text(column).loc[known.index])
        if len(labels) < 2:
            continue
        repeated = np.array([bool(_OF_WHICH.match(folded(label))) for label in labels])[codes]
        if repeated.any() and not repeated.all():
            rows = _without_parts(table, column, rows, known.index[repeated])
            continue
        largest = _largest(known, codes, list(labels))
        subject = f"{counted(largest.marked.sum(), 'row')} with {quoted(largest.label)} in {quoted(column)}"
        if largest.others > 1 and (_are_sums(largest.whole, largest.parts) or _are_sums(*largest.runs)):
            remedy = _only(table, column, largest.label)
            table.warn(f"The {subject} add up other rows, so they were left out as totals. {remedy}.")
            table.drop(known.index[largest.marked])
            rows = rows.drop(known.index[largest.marked])
        elif doubt := (
            _doubt(table, column, largest, subject) or doubt_of_labels(table, column, known["first"], known["events"])
        ):
            table.warn(doubt)
            break
    return rows


def _without_parts(table: Table, column: str, rows: pd.DataFrame, parts: pd.Index) -> pd.DataFrame:
    example = quoted(table.text(column)[parts[0]])
    table.warn(
        f"Left out as part of other rows: {counted(len(parts), 'row')} such as {example} in {quoted(column)}. To count "
        "only such rows, pick them with where."
    )
    table.drop(parts)
    return rows.drop(parts)


def check_totals(table: Table, count: list[str]) -> None:
    """Warn if a series of totals was left out for rows that are not its parts: only some of them, or other figures."""
    for column, is_total in table.totals:
        whole = table.unfiltered()
        labels = whole.text(column)[is_total.index]
        events = np.nansum([whole.floats(name, whole=True)[is_total.index] for name in count], axis=0)
        label = labels[is_total].mode()[0]
        total, parts = events[labels == label].sum(), events[~is_total].sum()
        is_series = (labels == label).sum() >= max(_LEAST_MATCHES, labels[~is_total].value_counts().max())
        agree = np.isclose(total, parts * np.array(_LEVELS), rtol=_SLIPS).any()
        if is_series and total and not agree and not _NO_SUM.search(words_of(label)):
            table.warn(
                f"The rows with {quoted(label)} in {quoted(column)} were left out as totals, but are far "
                f"{'above' if total > parts else 'below'} the sum of the others, which may be no parts of them. "
                f"{_only(table, column, label)}."
            )


def _largest(rows: pd.DataFrame, codes: np.ndarray, labels: list[str]) -> _Largest:
    events = rows["events"].to_numpy(float)
    periods = np.unique(as_days(rows["first"]), return_inverse=True)[1]
    code = np.bincount(codes, events).argmax()
    marked = codes == code
    whole, parts = np.bincount(periods, events * marked), np.bincount(periods, events * ~marked)
    order = np.argsort(periods, kind="stable")
    return _Largest(labels[code], len(labels) - 1, marked, whole, parts, _runs(events[order], marked[order]))


def _doubt(table: Table, column: str, largest: _Largest, subject: str) -> str | None:
    whole, parts = largest.whole, largest.parts
    if whole.sum() > _OTHER_SCALE * parts.sum() > 0 and (whole > _LEAST_EXPOSURE).all():
        return (
            f"The {subject} are over {_OTHER_SCALE} times as large as all the others, and were counted as events. If "
            "they measure something else, such as the work done, set where to leave them out."
        )
    adds_up = largest.others > 1 and _mostly_equal(whole, parts)
    if adds_up or speaks_of_total(largest.label):
        return (
            f"The {subject} seem to add up the others, and were counted too, so events count more than once. "
            f"{_only(table, column, largest.label)}, or write != to count only the others."
        )
    if largest.others > 1 and _mostly_equal(*largest.runs):
        return (
            f"Most of the {subject} add up the rows above them, and were counted too, so events count more than "
            "once. Set where to keep only the totals or only their parts."
        )
    return None


def _only(table: Table, column: str, label: str) -> str:
    return f"To count only them, set where to {quoted(table.where_for(column, [label]), 200)}"


def _mostly_equal(whole: np.ndarray, parts: np.ndarray) -> bool:
    equal = np.isclose(whole, parts, rtol=_UNCLASSED)[np.maximum(whole, parts) >= _LEAST_SUM]
    return bool(equal.sum() >= _LEAST_MATCHES and equal.mean() >= _MATCHING_SHARE)


def _are_sums(whole: np.ndarray, parts: np.ndarray) -> bool:
    matches = (whole == parts) & (whole >= _LEAST_SUM)
    return bool(matches.sum() >= _SURE_MATCHES and np.abs(whole - parts).sum() <= _NEGLIGIBLE * whole.sum())


def _runs(events: np.ndarray, marked: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the events of the marked rows, and of the rows above each since the last, which a subtotal equals."""
    runs = np.cumsum(marked) - marked
    return events[marked], np.bincount(runs, events * ~marked)[: marked.sum()]
