"""Rows of counts that add up other rows under a name that does not say so, such as a country's among its regions'."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from safetybook._words import counted, listed, quoted
from safetybook.records._tables.cells import is_value, words_of
from safetybook.records._tables.kinds import selecting
from safetybook.records._tables.layout import speaks_of_total
from safetybook.records._tables.senses import any_of
from safetybook.records._tables.spelling import folded
from safetybook.records._tables.table import Table
from safetybook.records._tables.window import as_days
from safetybook.records.logs._incidents import names_place

_LEAST_MATCHES = 3  # of sums that are large enough: small counts agree by chance
_SURE_MATCHES = 10  # so many exact ones are no chance
_LEAST_SUM = 3
_MATCHING_SHARE = 0.75  # a typed total has the odd slip
_UNCLASSED = 0.01  # of a large total may belong to none of its parts
_NEGLIGIBLE = 0.001  # of all the events
_MANY_PARTS = 10  # among so many, one real part is seldom as large as all the others together
_OTHER_SCALE, _LEAST_EXPOSURE = 20, 100  # times the other rows together, and in each period
_LEVELS = (1, 2)  # how often totals count each event: subtotals and their own total may have one label
_SLIPS = 0.05  # of a total
_OF_WHICH = re.compile(
    r"\W*((of (which|whom|these)|thereof|davon|darunter|dont|di cui|waarvan|de l[oa]s cuales)\b|其中)"
)
_NO_SUM = any_of("average, mean, national, cumulative, ytd, to date")
_FEWEST_BOUNDED = 6  # periods
_FEW_KINDS = 5  # a longer list is one of causes or places, of which the commonest is always ahead
_KINDS = any_of("category, class, classification, kind, type, outcome, consequence, result, item, variable, statistic")
_BY_CHANCE = 0.001
_WITHHELD = 0.2  # of a total may be missing from its parts, where small cells are not published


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
        if "date" in table.roles.get(column, []) or table.mostly(column, is_value):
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
        elif doubt := _doubt(table, column, largest, subject) or _overlap(table, column, known, largest):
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
    if adds_up or speaks_of_total(largest.label) or (largest.others >= _MANY_PARTS and _just_above(whole, parts)):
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


def _overlap(table: Table, column: str, rows: pd.DataFrame, largest: _Largest) -> str | None:
    """Question kinds of event of which one is never outnumbered, as all injuries are not by those with time lost."""
    roles = table.roles.get(column, [])
    if largest.others >= _MANY_PARTS or {"site", "filter"} & set(roles) or names_place(column):
        return None
    counts = rows["events"].groupby([rows["first"], table.text(column).loc[rows.index]]).sum().unstack(fill_value=0)
    whole = counts.pop(largest.label)
    within = [label for label in counts if _may_be_drawn_from(counts[label], whole)]
    # A large site stays above a small one too, so under any other name the series must keep closer than chance.
    may_nest = not roles and _KINDS.search(words_of(column)) and len(within) == largest.others < _FEW_KINDS
    within = [label for label in within if may_nest or _chance_of_staying_below(counts[label], whole) < _BY_CHANCE]
    if len(whole) < _FEWEST_BOUNDED or not within:
        return None
    return (
        f"In {quoted(column)}, {quoted(largest.label)} is in no period below {listed(map(quoted, within), last='or')}, "
        f"and may include them. All were added, so events may count more than once. If it does, set where to "
        f"{quoted(selecting(table, column, [largest.label]), 200)}."
    )


def _may_be_drawn_from(part: pd.Series, whole: pd.Series) -> bool:
    """Say whether a series stays within another. A true part's share of the whole varies by chance."""
    return bool((part <= whole).all() and (part * whole.sum() != whole * part.sum()).any())


def _chance_of_staying_below(part: pd.Series, whole: pd.Series) -> float:
    """Return the chance that one series would never pass another, if they were unrelated."""
    return float(np.prod(np.searchsorted(np.sort(part), whole, "right") / len(part)))


def _only(table: Table, column: str, label: str) -> str:
    return f"To count only them, set where to {quoted(selecting(table, column, [label]), 200)}"


def _mostly_equal(whole: np.ndarray, parts: np.ndarray) -> bool:
    equal = np.isclose(whole, parts, rtol=_UNCLASSED)[np.maximum(whole, parts) >= _LEAST_SUM]
    return bool(equal.sum() >= _LEAST_MATCHES and equal.mean() >= _MATCHING_SHARE)


def _are_sums(whole: np.ndarray, parts: np.ndarray) -> bool:
    matches = (whole == parts) & (whole >= _LEAST_SUM)
    return bool(matches.sum() >= _SURE_MATCHES and np.abs(whole - parts).sum() <= _NEGLIGIBLE * whole.sum())


def _just_above(whole: np.ndarray, parts: np.ndarray) -> bool:
    return bool(parts.any() and (whole >= parts).all() and parts.sum() >= (1 - _WITHHELD) * whole.sum())


def _runs(events: np.ndarray, marked: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the events of the marked rows, and of the rows above each since the last, which a subtotal equals."""
    runs = np.cumsum(marked) - marked
    return events[marked], np.bincount(runs, events * ~marked)[: marked.sum()]
