"""Patterns that repeat each week or each year, and single days or months that fit no pattern."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special, stats

from safetybook.methods.changes import Change, stepped
from safetybook.methods.timeline import Timeline
from safetybook.methods.trend import TestResult, estimate_dispersion, pearson_test

__all__ = ["Rhythm", "find_day_clusters", "find_rhythm", "find_spikes"]

SEASON_LEVEL = 0.01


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

    def ahead(self, days: float) -> float:
        """Return what the next so many days are worth in days of an average season."""
        if self.months is None:
            return days
        coming = self.levelled.days[-1] + np.arange(int(np.ceil(days)))
        return float(days * self.months[coming.astype("datetime64[M]").astype(int) % 12].mean())


def find_rhythm(timeline: Timeline) -> Rhythm:
    """Look for a working week (in dated events) and for seasons (in three years or more)."""
    weekday = weekdays = months = None
    weekly = timeline
    if timeline.daily and len(timeline) >= 14 and timeline.events >= 5:
        day = timeline.weekdays()
        counts, exposure = np.bincount(day, timeline.counts), np.bincount(day, timeline.exposure)
        open_ = exposure > 0
        weekday = pearson_test(Timeline(np.arange(open_.sum() + 1), counts[open_], exposure[open_]))
        if weekday and weekday.p_value < 0.05:
            weekdays = _relative(counts, exposure)
            weekly = timeline.weighted(timeline.exposure * weekdays[day])
    season, factors = _season(weekly)
    levelled = weekly
    if season and season.p_value < SEASON_LEVEL:
        months = factors
        levelled = weekly.weighted(weekly.exposure * factors[_month_of_year(weekly)])
    return Rhythm(weekday, season, weekdays, months, weekly, levelled)


def _relative(counts: np.ndarray, expected: np.ndarray) -> np.ndarray:
    """Return rates that average 1. Half an event stands in for none, so that no day becomes impossible."""
    rates = np.divide(np.maximum(counts, 0.5), expected, out=np.zeros(len(counts)), where=expected > 0)
    return rates * expected.sum() / (rates @ expected)


def _month_of_year(timeline: Timeline) -> np.ndarray:
    return timeline.days[:-1].astype("datetime64[M]").astype(int) % 12


def _season(timeline: Timeline) -> tuple[TestResult | None, np.ndarray]:
    """Compare each month with the year around it, and test whether the same months stand out each year."""
    none = None, np.ones(12)
    if timeline.origin is None or timeline.span < 1095 or timeline.events < 30:
        return none
    monthly = timeline.by_calendar()
    if np.diff(monthly.edges).max() > 31:
        return none
    year = np.concatenate([[0.5], np.ones(11), [0.5]])
    around, exposure = (np.convolve(values, year, "valid") for values in (monthly.counts, monthly.exposure))
    expected = monthly.exposure[6:-6] * around / np.maximum(exposure, 1e-300)
    used = expected > 0
    month, counts, expected = _month_of_year(monthly)[6:-6][used], monthly.counts[6:-6][used], expected[used]
    totals, shares = np.bincount(month, counts, 12), np.bincount(month, expected, 12)
    if len(counts) < 24 or not shares.all() or not totals.any():
        return none
    factors = _relative(totals, shares)
    between = pearson_test(Timeline(np.arange(13), totals, shares))
    assert between
    df = (len(counts) - 12) * 11 / 12  # the moving average uses up one month in twelve
    within = np.sum((counts - expected * factors[month]) ** 2 / (expected * factors[month])) / df
    ratio = between.statistic / 11 / within if within else np.inf
    return TestResult(between.statistic, max(between.p_value, float(special.fdtrc(11, df, ratio)))), factors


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
    counts, expected = fitted.counts, np.maximum(fitted.exposure, 1e-12)
    looked_at = int(np.count_nonzero(fitted.exposure))
    p_values = np.where(counts > 0, special.gammainc(np.maximum(counts, 1), expected), 1.0) * looked_at
    if allow_scatter and p_values.min() < 1 - confidence:
        others = counts.copy()
        worst = np.argsort(p_values)[: max(1, len(counts) // 40)]
        worst = worst[p_values[worst] < 1 - confidence]
        others[worst] = expected[worst].round()
        dispersion = estimate_dispersion(Timeline(fitted.edges, others, fitted.exposure, fitted.origin))
        factor = dispersion.allowance(1 - (1 - confidence) / max(looked_at, 1))
        if factor > 1:
            p_values = stats.nbinom.sf(counts - 1, expected / (factor - 1), 1 / factor) * looked_at
    at = np.flatnonzero(p_values < 1 - confidence)
    return pd.DataFrame({"bin": at, "events": counts[at], "expected": expected[at], "p_value": p_values[at]})


def find_day_clusters(timeline: Timeline, changes: list[Change], confidence: float = 0.95) -> pd.DataFrame:
    """List the days of a daily timeline with implausibly many events, as `find_spikes` does.

    A cluster is a remark on the side and no verdict, so it has to be five times less likely than one.
    """
    return find_spikes(stepped(timeline, changes), 1 - (1 - confidence) / 5, allow_scatter=False)
