"""Patterns that repeat each week or each year, and single days or months that fit no pattern."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special

from safetybook._brief import brief
from safetybook._rounding import TINY, denoised, largest_first, nearest_whole
from safetybook.methods._calendar import LONGEST_MONTH, month_of_year
from safetybook.methods._inputs import checked
from safetybook.methods._short_seasons import FREE_MONTHS, WAVE, pattern_test
from safetybook.methods.changes import Change, stepped
from safetybook.methods.timeline import Timeline
from safetybook.methods.trend import TestResult, cells, estimate_dispersion, pearson_test

__all__ = ["Rhythm", "find_day_clusters", "find_rhythm", "find_spikes"]

SEASON_LEVEL = 0.01  # stricter than for weekdays, since a false season would bend every forecast
_WEEKDAY_LEVEL = 0.05
_LEAST_DAYS_FOR_WEEK = 14  # each weekday twice
_LEAST_EVENTS_FOR_WEEK = 5
DAYS_FOR_MOVING_AVERAGE = 1095  # it takes one year, and leaves each month twice
_LEAST_MONTHS_COMPARED = 24  # each month twice
_LEAST_EVENTS_FOR_SEASON = 30
_CENTRED_YEAR = np.concatenate([[0.5], np.ones(11), [0.5]])  # weights of the months around one
_INNER_MONTHS = slice(6, -6)  # those with half a year on each side
_LEAST_EXPECTED = 1e-12
_BINS_PER_SPIKE = 40  # if more than one bin in so many stands out, that is scatter
_CLUSTER_MARGIN = 5


@brief
@dataclass(frozen=True)
class Rhythm:
    """A record's weekly and yearly pattern.

    Attributes
    ----------
    weekday, season
        Tests that all weekdays, and all months, have one rate. None where the record cannot show it.
    weekdays, months
        Each one's rate relative to the average, from Monday and from January. None unless its test
        is significant: at 5% for weekdays and 1% for months.
    weekly, levelled
        The timeline with its exposure weighted by the weekdays, and by both patterns. On ``levelled``,
        a quiet weekend or a winter shutdown does not look like a change.
    """

    weekday: TestResult | None
    season: TestResult | None
    weekdays: np.ndarray | None
    months: np.ndarray | None
    weekly: Timeline
    levelled: Timeline

    @checked()
    def ahead(self, days: float) -> float:
        """Return what the next so many days are worth in days of an average season.

        Parameters
        ----------
        days
            Counted from the end of the record.
        """
        if self.months is None:
            return days
        coming = self.levelled.days[-1] + np.arange(int(np.ceil(denoised(days))))
        return float(days * self.months[month_of_year(coming)].mean())


@checked()
def find_rhythm(timeline: Timeline) -> Rhythm:
    """Look for a working week (in dated events) and for seasons (in two years or more).

    Parameters
    ----------
    timeline
        The record.
    """
    weekday, weekdays = _week(timeline)
    weekly = timeline
    if weekdays is not None:
        weekly = timeline.weighted(timeline.exposure * weekdays[timeline.weekdays()])
    season, months = _season(weekly)
    levelled = weekly
    if months is not None:
        levelled = weekly.weighted(weekly.exposure * months[month_of_year(weekly.days[:-1])])
    return Rhythm(weekday, season, weekdays, months, weekly, levelled)


def _week(timeline: Timeline) -> tuple[TestResult | None, np.ndarray | None]:
    """Test whether the weekdays differ, and return their relative rates if they do."""
    if not timeline.daily or len(timeline) < _LEAST_DAYS_FOR_WEEK or timeline.events < _LEAST_EVENTS_FOR_WEEK:
        return None, None
    counts = np.bincount(timeline.weekdays(), timeline.counts)
    exposure = np.bincount(timeline.weekdays(), timeline.exposure)
    worked = exposure > 0
    test = pearson_test(cells(counts[worked], exposure[worked]))
    if test is None or test.p_value >= _WEEKDAY_LEVEL:
        return test, None
    return test, _relative(counts, exposure)


def _relative(counts: np.ndarray, expected: np.ndarray) -> np.ndarray:
    """Return rates that average 1. Half an event stands in for none, so that no day becomes impossible."""
    rates = np.divide(np.maximum(counts, 0.5), expected, out=np.zeros(len(counts)), where=expected > 0)
    return rates * expected.sum() / (rates @ expected)


def _season(timeline: Timeline) -> tuple[TestResult | None, np.ndarray | None]:
    """Test whether the same months stand out each year, and return their relative rates if they do."""
    if timeline.origin is None or timeline.events < _LEAST_EVENTS_FOR_SEASON:
        return None, None
    monthly = timeline.by_calendar()
    if np.diff(monthly.edges).max() > LONGEST_MONTH:
        return None, None
    tried = _in_a_short_record(monthly) if timeline.span < DAYS_FOR_MOVING_AVERAGE else _in_a_long_record(monthly)
    if not tried:
        return None, None
    # Twelve free months can take any shape, but one smooth wave is found on far less evidence. Each pays for the other.
    best, factors = min(tried, key=lambda pair: pair[0].p_value)
    test = TestResult(best.statistic, min(1.0, len(tried) * best.p_value))
    return test, factors if test.p_value < SEASON_LEVEL else None


def _in_a_long_record(monthly: Timeline) -> list[tuple[TestResult, np.ndarray]]:
    """Return each pattern's test and its relative rates."""
    month, counts, expected = _against_the_year_around(monthly)
    totals = np.bincount(month, counts, 12)
    shares = np.bincount(month, expected, 12)
    if len(counts) < _LEAST_MONTHS_COMPARED or not shares.all() or not totals.any():
        return []
    patterns = {11: _relative(totals, shares), 2: _wave(totals, shares)}
    return [(_test_pattern(factors[month], size, counts, expected), factors) for size, factors in patterns.items()]


def _in_a_short_record(monthly: Timeline) -> list[tuple[TestResult, np.ndarray]]:
    watched = monthly.exposure > 0
    month = month_of_year(monthly.days[:-1])[watched]
    if len(month) < _LEAST_MONTHS_COMPARED or len(set(month)) < 12:
        return []
    tried = []
    for pattern, factors in ((FREE_MONTHS, _relative), (WAVE, _wave)):
        test, expected = pattern_test(monthly, pattern)
        tried.append((test, factors(np.bincount(month, monthly.counts[watched]), np.bincount(month, expected))))
    return tried


def _wave(totals: np.ndarray, shares: np.ndarray) -> np.ndarray:
    """Return the months' relative rates on the sine wave that fits them best."""
    terms = np.column_stack([np.ones(12), WAVE])
    precision = np.sqrt(shares)
    weights = np.linalg.lstsq(terms * precision[:, None], totals / precision)[0]
    return _relative(shares * (terms @ weights), shares)


def _test_pattern(factors: np.ndarray, parameters: int, counts: np.ndarray, expected: np.ndarray) -> TestResult:
    """Test a seasonal pattern against both Poisson scatter and the scatter left over, and keep the larger p-value."""
    plain = expected * counts.sum() / expected.sum()
    seasonal = plain * factors
    explained = float(np.sum((seasonal - plain) ** 2 / plain))
    df = (len(counts) - parameters - 1) * 11 / 12  # the moving average uses up one month in twelve
    left = np.sum((counts - seasonal) ** 2 / seasonal) / df
    ratio = explained / parameters / left if left else np.inf
    return TestResult(
        explained, float(max(special.chdtrc(parameters, explained), special.fdtrc(parameters, df, ratio)))
    )


def _against_the_year_around(monthly: Timeline) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the months' places in the year, their counts, and what the year around each leads one to expect."""
    events = np.convolve(monthly.counts, _CENTRED_YEAR, "valid")
    exposure = np.convolve(monthly.exposure, _CENTRED_YEAR, "valid")
    expected = monthly.exposure[_INNER_MONTHS] * events / np.maximum(exposure, TINY)
    used = expected > 0
    month = month_of_year(monthly.days[:-1])
    return month[_INNER_MONTHS][used], monthly.counts[_INNER_MONTHS][used], expected[used]


@checked()
def find_spikes(fitted: Timeline, confidence: float = 0.95, allow_scatter: bool = True) -> pd.DataFrame:
    """List the bins with too many events, allowing for the number of bins looked at.

    Parameters
    ----------
    fitted
        A timeline whose exposure is the count expected in each bin.
    confidence
        The chance that a record without a true spike has nothing flagged.
    allow_scatter
        Allow for any overdispersion among the other bins.

    Returns
    -------
    pandas.DataFrame
        ``bin``, ``events``, ``expected`` and the adjusted ``p_value``.
    """
    level = 1 - confidence
    counts = fitted.counts
    expected = np.maximum(fitted.exposure, _LEAST_EXPECTED)
    looked_at = max(int(np.count_nonzero(fitted.exposure)), 1)

    def adjusted(chances: np.ndarray) -> np.ndarray:
        return np.where(counts > 0, chances, 1.0) * looked_at

    p_values = adjusted(special.gammainc(np.maximum(counts, 1), expected))
    if allow_scatter and p_values.min() < level:
        worst = largest_first(-p_values)[: max(1, len(counts) // _BINS_PER_SPIKE)]
        worst = worst[p_values[worst] < level]
        others = counts.copy()
        others[worst] = nearest_whole(expected[worst])
        dispersion = estimate_dispersion(Timeline(fitted.edges, others, fitted.exposure, fitted.origin))
        factor = dispersion.allowance(1 - level / looked_at)
        if factor > 1:  # the negative binomial's tail
            p_values = adjusted(special.betainc(np.maximum(counts, 1), expected / (factor - 1), 1 - 1 / factor))
    at = np.flatnonzero(p_values < level)
    return pd.DataFrame({"bin": at, "events": counts[at], "expected": expected[at], "p_value": p_values[at]})


@checked()
def find_day_clusters(timeline: Timeline, changes: list[Change], confidence: float = 0.95) -> pd.DataFrame:
    """List the days of a daily timeline with implausibly many events, as `find_spikes` does.

    A cluster is a remark on the side and no verdict, so it has to be five times less likely than one.

    Parameters
    ----------
    timeline
        The record.
    changes
        Its steps, from `find_changes`. Each day is held against the rate of its own regime.
    confidence
        That of the analysis as a whole.
    """
    return find_spikes(stepped(timeline, changes), 1 - (1 - confidence) / _CLUSTER_MARGIN, allow_scatter=False)
