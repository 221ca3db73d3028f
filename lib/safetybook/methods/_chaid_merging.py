"""Kass's step for one predictor: merge the categories that do not differ, and price the search."""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from safetybook._rounding import TINY, falls_short, first_largest


class Merged(NamedTuple):
    groups: list[list[int]]  # rows of the table
    chi_squared: float
    log_p: float


def merge_categories(
    table: np.ndarray, ordered: bool, floating: bool, alpha: float, least: float, adjust: bool
) -> Merged | None:
    """Merge a table of categories by classes. None if no two groups of ``least`` cases remain.

    With ``ordered`` only neighbours merge, except that with ``floating`` the last row (missing values)
    may join any group.
    """
    groups = [[index] for index in range(len(table))]
    rows = table.astype(float)
    while len(groups) > 1:
        adrift = floating and groups[-1] == [len(table) - 1]
        pair = _next_pair(rows, ordered, adrift, alpha, least)
        if pair is None:
            break
        kept, gone = pair
        groups[kept] = groups[kept] + groups.pop(gone)
        rows[kept] += rows[gone]
        rows = np.delete(rows, gone, axis=0)
    if len(groups) < 2:
        return None
    expected = np.outer(rows.sum(axis=1), rows.sum(axis=0)) / rows.sum()
    statistic = tested = float(np.sum((rows - expected) ** 2 / expected))
    if adjust:  # with a rare class each statistic can overstate the evidence, but seldom both at once
        tested = min(statistic, max(2 * float(special.rel_entr(rows, expected).sum()), 0))
    log_p = _log_tail(tested, (len(groups) - 1) * (rows.shape[1] - 1))
    if adjust:
        # Merging never raises the statistic, so the unmerged table's degrees of freedom price the search
        # too. With many categories that bound is far tighter than Kass's.
        kass = log_p + math.log(partitions(len(table), len(groups), ordered, floating))
        log_p = min(kass, _log_tail(tested, (len(table) - 1) * (rows.shape[1] - 1)))
    return Merged(groups, statistic, log_p)


def _next_pair(rows: np.ndarray, ordered: bool, adrift: bool, alpha: float, least: float) -> tuple[int, int] | None:
    """Return the two rows most alike, the first such pair if they tie, or None when the merging is done."""
    first, second = np.triu_indices(len(rows), 1)
    if ordered:
        allowed = (second == first + 1) | (adrift & (second == len(rows) - 1))
        first, second = first[allowed], second[allowed]
    p_values = _pair_p_values(rows[first], rows[second])
    if len(rows) == 2 or p_values.max() <= alpha:  # from here on, only a group that is too small merges
        small = falls_short(rows.sum(axis=1), least)
        if not small.any():
            return None
        p_values = np.where(small[first] | small[second], p_values, -1)
    best = first_largest(p_values)
    return first[best], second[best]


def _pair_p_values(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Return Pearson's p-value for each row of ``first`` against the same row of ``second``."""
    first_size = first.sum(axis=1, keepdims=True)
    second_size = second.sum(axis=1, keepdims=True)
    both = first + second
    terms = (first * second_size - second * first_size) ** 2 / np.maximum(both * first_size * second_size, TINY)
    df = np.count_nonzero(both, axis=1) - 1
    return np.where(df > 0, special.chdtrc(np.maximum(df, 1), terms.sum(axis=1)), 1)


def _log_tail(statistic: float, df: int) -> float:
    """The logarithm of the p-value, which stays in order where the p-value itself underflows."""
    p_value = special.chdtrc(df, statistic)
    if p_value > TINY:
        return math.log(p_value)
    return (df / 2 - 1) * math.log(statistic / 2) - statistic / 2 - math.lgamma(df / 2)


def partitions(categories: int, groups: int, ordered: bool, floating: bool) -> int:
    """Return the number of ways in which the categories could have fallen into that many groups.

    >>> partitions(5, 3, ordered=False, floating=False), partitions(5, 3, ordered=True, floating=False)
    (25, 6)
    """
    if not ordered:
        return int(special.stirling2(categories, groups, exact=True))
    if floating:
        return math.comb(categories - 2, groups - 2) + groups * math.comb(categories - 2, groups - 1)
    return math.comb(categories - 1, groups - 1)
