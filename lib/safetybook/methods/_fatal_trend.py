"""Are accidents becoming rarer? Laplace's test, turned into an interval for a steady change each year."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from safetybook._rounding import exceeds, falls_short
from safetybook.methods._calendar import YEAR
from safetybook.methods.rates import Interval, tail
from safetybook.methods.rhythm import find_rhythm
from safetybook.methods.timeline import Timeline
from safetybook.methods.trend import Dispersion, estimate_dispersion, laplace_test, pearson_test

LEAST_EVENTS = 10
LEAST_DAYS = 730  # in less, a season passes for a trend
_LARGEST_GROWTH = 30  # in the rate's logarithm, from end to end
_PARTS = 4  # of the record, in which its counts are held against the fitted change
_BENT = 0.001  # a shorter stretch says less, so it is taken only on strong evidence
_LEAST_STRETCH = 2 * LEAST_DAYS


@dataclass(frozen=True)
class Trend:
    """The rate's average change in a year, as a fraction of itself, from the position ``since`` on."""

    change: float
    interval: Interval
    since: float
    events: int

    @property
    def verdict(self) -> str:
        if self.interval.high < 0:
            return "rarer"
        return "more frequent" if self.interval.low > 0 else "no clear trend"


def fit_trend(timeline: Timeline, confidence: float) -> Trend | None:
    """Fit the whole record or, as long as one steady change does not describe it, its later half."""
    stretch = find_rhythm(timeline).levelled
    if not _is_enough(stretch, LEAST_DAYS):
        return None
    while True:
        growth = _growth_at(stretch, 0, Dispersion())
        fitted = _tilted(stretch, np.clip(growth, -_LARGEST_GROWTH, _LARGEST_GROWTH))
        dispersion = _scatter(fitted)
        later = stretch.part(int(np.searchsorted(stretch.edges, stretch.edges[0] + stretch.span / 2)))
        if not (_is_enough(later, _LEAST_STRETCH) and _is_bent(fitted, dispersion)):
            break
        stretch = later
    limit = special.stdtrit(dispersion.df, 1 - tail(confidence))
    growths = np.array([growth, _growth_at(stretch, limit, dispersion), _growth_at(stretch, -limit, dispersion)])
    change, low, high = np.expm1(growths * YEAR / stretch.span).tolist()
    return Trend(change, Interval(low, high), float(stretch.edges[0]), stretch.events)


def _is_enough(stretch: Timeline, days: float) -> bool:
    periods = int(np.count_nonzero(stretch.exposure))
    return periods > 1 and stretch.events >= LEAST_EVENTS and not falls_short(stretch.span, days)


def _tilted(stretch: Timeline, growth: float) -> Timeline:
    """Weight the exposure by a rate whose logarithm grows by so much from end to end."""
    middles = ((stretch.edges[1:] + stretch.edges[:-1]) / 2 - stretch.edges[0]) / stretch.span
    return stretch.weighted(stretch.exposure * np.exp(growth * (middles - 0.5)))


def _growth_at(stretch: Timeline, score: float, dispersion: Dispersion) -> float:
    """Return the growth against which Laplace's statistic has that value. It is infinite if none has."""
    from scipy import optimize

    def surplus(growth: float) -> float:
        test = laplace_test(_tilted(stretch, growth), dispersion)
        return test.statistic - score if test else -growth

    if surplus(-_LARGEST_GROWTH) < 0:
        return -np.inf
    if surplus(_LARGEST_GROWTH) > 0:
        return np.inf
    return optimize.brentq(surplus, -_LARGEST_GROWTH, _LARGEST_GROWTH, xtol=1e-10)


def _scatter(fitted: Timeline) -> Dispersion:
    """Allow for the scatter about the fit even where it is not significant, as rare events seldom show it to be.

    A busy spell may straddle two months, so quarters are tried as well.
    """
    found = [estimate_dispersion(fitted)]
    for bins in (fitted, fitted.by_calendar(3)):
        periods = bins.merged(np.flatnonzero(bins.exposure)[1:])
        test, df = pearson_test(periods, fitted=1), len(periods) - 2
        if test and exceeds(test.statistic, df):
            found.append(Dispersion(test.statistic / df, df))
    return max(found, key=lambda dispersion: dispersion.factor)


def _is_bent(fitted: Timeline, dispersion: Dispersion) -> bool:
    parts = fitted.merged(fitted.nearest_edges(np.arange(1, _PARTS) / _PARTS))
    test = pearson_test(parts, fitted=1)
    return test is not None and special.chdtrc(len(parts) - 2, test.statistic / dispersion.factor) < _BENT
