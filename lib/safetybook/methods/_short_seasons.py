"""Seasons in a record of two to three years, which is too short to set each month against the year around it.

A trend, a step or one bad spell must not pass for a season. So the record is fitted by a straight line and one run
of months at a level of its own, with seasons and without, and the seasons get credit only for what they add. The
fits are by least squares on the square roots of the counts, whose variance is a quarter.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from safetybook._rounding import TINY, first_largest
from safetybook.methods._calendar import COMMON_YEAR, month_of_year
from safetybook.methods._monte_carlo import significant
from safetybook.methods.changes import compare_at
from safetybook.methods.timeline import Timeline
from safetybook.methods.trend import TestResult, cells, estimate_dispersion

_ANGLES = 2 * np.pi * np.arange(12) / 12
#: A row for each month. Every column adds up to zero, so a pattern leaves the year's level alone.
WAVE = np.column_stack([np.sin(_ANGLES), np.cos(_ANGLES)])
FREE_MONTHS = np.eye(12)[:, 1:] - 1 / 12
_ANSCOMBE = 3 / 8  # added to a count, it steadies the variance of the root
_ROOT_VARIANCE = 1 / 4
_LINE_AND_RUN = 5  # parameters: the line's two, and the run's level and its two ends
_RUN_LEVEL = 0.05
_NOTHING_NEW = 1e-9  # a run of which the other terms leave this share is one of them


class _Fit(NamedTuple):
    squares: float
    coefficients: np.ndarray
    fitted: np.ndarray


def pattern_test(monthly: Timeline, pattern: np.ndarray) -> tuple[TestResult, np.ndarray]:
    """Test `WAVE` or `FREE_MONTHS`, on the months with exposure. Return what they would count without seasons too.

    Of the p-values against Poisson scatter and against the scatter left over, the larger is kept.
    """
    watched = np.flatnonzero(monthly.exposure)
    roots = np.sqrt(monthly.counts[watched] + _ANSCOMBE)
    scale = np.sqrt(monthly.exposure[watched, None] / monthly.total)
    line = scale * np.vander(watched / len(monthly), 2)
    seasons = scale * pattern[month_of_year(monthly.days[watched])]
    runs = scale * _runs(len(watched))
    both = np.hstack([seasons, line])
    plain, seasonal = _with_best_run(roots, line, runs), _with_best_run(roots, both, runs)

    size = pattern.shape[1]
    df = len(watched) - size - _LINE_AND_RUN
    explained = max(plain.squares - seasonal.squares, 0)
    ratio = explained / size / max(seasonal.squares / df, TINY)
    p_value = max(special.chdtrc(size, explained / _ROOT_VARIANCE), special.fdtrc(size, df, ratio))

    # A run that is only the best of many by luck would bend the seasons, and then be left over as a step.
    kept = _fit(roots, both)
    if special.chdtrc(1, (kept.squares - seasonal.squares) / _ROOT_VARIANCE) * runs.shape[1] < _RUN_LEVEL:
        kept = seasonal
    level = kept.fitted - seasons @ kept.coefficients[:size]
    return TestResult(explained / _ROOT_VARIANCE, float(p_value)), np.maximum(level, np.sqrt(_ANSCOMBE)) ** 2


def moved_beyond_seasons(record: Timeline, confidence: float) -> bool:
    """Say whether the record's two ends differ where seasons cancel: in whole years, or else on the same dates."""
    length = min(record.span - COMMON_YEAR, COMMON_YEAR)
    ends = record.edges[0] + length, record.edges[-1] - length
    first, last = (int(first_largest(-np.abs(record.edges - end))) for end in ends)
    early, late = record.part(0, first), record.part(last)
    if not (early.total and late.total):
        return False
    both = cells(np.array([early.events, late.events]), np.array([early.total, late.total]))
    comparison = compare_at(both, 1, confidence, estimate_dispersion(record).allowance(confidence))
    return significant(comparison.p_value, 1 - confidence)


def _runs(months: int) -> np.ndarray:
    """Return a column for each run of neighbouring months, with 1 inside it."""
    firsts, lasts = np.triu_indices(months)
    month = np.arange(months)[:, None]
    return (firsts <= month) & (month <= lasts)


def _with_best_run(values: np.ndarray, terms: np.ndarray, runs: np.ndarray) -> _Fit:
    """Fit the terms together with whichever one of the runs explains the most of what they leave."""
    unexplained = runs - terms @ (np.linalg.pinv(terms) @ runs)
    sizes = np.sum(unexplained**2, axis=0)
    new = np.flatnonzero(sizes > _NOTHING_NEW * np.sum(runs**2, axis=0))
    best = new[first_largest((values @ unexplained[:, new]) ** 2 / sizes[new])]
    return _fit(values, np.column_stack([terms, runs[:, best]]))


def _fit(values: np.ndarray, terms: np.ndarray) -> _Fit:
    coefficients = np.linalg.lstsq(terms, values)[0]
    fitted = terms @ coefficients
    return _Fit(float(np.sum((values - fitted) ** 2)), coefficients, fitted)
