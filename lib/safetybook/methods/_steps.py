"""One step in a rate: whether there is one anywhere in a record, and where it lies."""

from typing import NamedTuple

import numpy as np
from scipy import special

from safetybook._rounding import TINY, falls_short, first_largest, nearest_whole
from safetybook.methods._grouped_power_law import grouped_beta, refitted_shares
from safetybook.methods._monte_carlo import simulated_p
from safetybook.methods.powerlaw import NoFitError, fit_timeline, fitted_timeline
from safetybook.methods.rates import Interval
from safetybook.methods.timeline import Timeline
from safetybook.methods.trend import Dispersion

_CANDIDATES = np.sin(np.linspace(0, np.pi / 2, 66)[1:-1]) ** 2  # shares of the exposure, closer near the ends
# Any less on one side of a step is a bad week and no regime.
_LEAST_SHARE = 0.02
_LEAST_DAYS = 28
_LEAST_EVENTS = 6  # in the whole record; fewer can hardly reach significance
_LEAST_FOR_CURVE = 3  # bins with events before the step
_NO_SHARE = 1e-12
_BELOW_ONE = 1 - 1e-16
_LEAST_VARIANCE_LEFT = 0.01  # a curve that could absorb a step wholly would otherwise make noise into evidence
_BEYOND_DOUBT = 0.001  # a bound on the p-value that is this small needs no simulation
_PRICE_OF_CURVE = special.chdtri(1, 0.05)  # its one parameter must be significant at 5%
# A step that was only just found, or found among few events, owes part of its sharpness to luck. These two widen
# Siegmund's limit for that. They are no published rule: the calibration measures the coverage that they give.
_LUCK_OF_EVIDENCE = 5
_LUCK_OF_EVENTS = 10


class Step(NamedTuple):
    edge: int
    evidence: float
    p_value: float


def _deviance(before: np.ndarray, events: float, share: np.ndarray) -> np.ndarray:
    """Twice the log-likelihood gained by giving the first ``share`` of the exposure its own rate."""
    return 2 * (special.rel_entr(before, events * share) + special.rel_entr(events - before, events * (1 - share)))


def _allowed(timeline: Timeline, least_share: float = _LEAST_SHARE) -> np.ndarray:
    """Mark the edges that leave enough on each side."""
    share = timeline.clock / timeline.total
    allowed = ~falls_short(np.minimum(share, 1 - share), least_share)
    if timeline.origin is None:
        return allowed
    days = timeline.edges - timeline.edges[0]
    return allowed & (np.minimum(days, timeline.span - days) >= _LEAST_DAYS)


def _scan(counts: np.ndarray, shares: np.ndarray, smooth: bool) -> np.ndarray:
    """Return the evidence for a step after each block but the last, for a record in each row."""
    events = counts[0].sum()
    before = np.cumsum(counts, axis=1)[:, :-1]
    if not smooth:
        return _deviance(before, events, np.cumsum(shares)[:-1])
    # Fitting beta bends the curve toward the counts, so what is left of a step varies less than it would.
    curves = refitted_shares(counts, shares)
    pull = curves * np.log(curves)
    information = np.sum(np.diff(pull) ** 2 / np.maximum(np.diff(curves), TINY), axis=1, keepdims=True)
    share = np.minimum(curves[:, 1:-1], 1 - _NO_SHARE)
    left = 1 - pull[:, 1:-1] ** 2 / np.maximum(information * share * (1 - share), TINY)
    return np.maximum(_deviance(before, events, share), 0) / np.maximum(left, _LEAST_VARIANCE_LEFT)


def search(
    timeline: Timeline, smooth: bool, dispersion: Dispersion, rng: np.random.Generator, level: float
) -> Step | None:
    """Return the best of about sixty candidate edges, the earliest if they tie, or None where there is no choice."""
    if timeline.events < _LEAST_EVENTS:
        return None
    cuts = timeline.nearest_edges(_CANDIDATES)
    cuts = cuts[_allowed(timeline)[cuts]]
    if len(cuts) < (2 if smooth else 1):
        return None
    blocks = timeline.merged(cuts)
    if smooth:
        try:
            blocks = fitted_timeline(blocks, fit_timeline(blocks).beta)
        except NoFitError:  # all events at one end: no curve fits, and the plain search applies
            smooth = False
    shares = np.maximum(blocks.exposure / blocks.total, _NO_SHARE)
    shares /= shares.sum()
    evidence = _scan(blocks.counts[None], shares, smooth)[0] / dispersion.factor
    best = max(float(evidence.max()), 0.0)
    edge = int(cuts[first_largest(evidence)])
    union_bound = 2 * len(cuts) * _tail_at_one_edge(best, dispersion)
    if union_bound < min(level, _BEYOND_DOUBT):
        return Step(edge, best, union_bound)
    independent_events = max(int(nearest_whole(blocks.events / dispersion.factor)), 2)

    def simulate(count: int) -> np.ndarray:
        clearest = _scan(rng.multinomial(independent_events, shares, count), shares, smooth).max(axis=1)
        if dispersion.factor == 1:
            return clearest
        return clearest / (rng.chisquare(dispersion.df, count) / dispersion.df)

    return Step(edge, best, simulated_p(best, simulate, level))


def _tail_at_one_edge(evidence: float, dispersion: Dispersion) -> float:
    """Return Chernoff's bound on the chance of so clear a rise, or Student's tail if the scatter was estimated."""
    if dispersion.factor == 1:
        return float(np.exp(-evidence / 2))
    return float(special.stdtr(dispersion.df, -np.sqrt(evidence)))


def _profile(timeline: Timeline, edge: int, smooth: bool) -> np.ndarray:
    """Return twice the log-likelihood of a step at each edge, up to a constant.

    With a calendar any whole month may be a side, or one bad last month would drag the month before it along.
    """
    allowed = _allowed(timeline, _LEAST_SHARE if timeline.origin is None else _NO_SHARE)
    before = np.cumulative_sum(timeline.counts, include_initial=True)
    share = timeline.clock / timeline.total
    at = np.flatnonzero(timeline.counts)

    def steps(beta: float) -> np.ndarray:
        curve = share**beta
        gain = _deviance(before, timeline.events, np.clip(curve, TINY, _BELOW_ONE))
        fit = 2 * timeline.counts[at] @ np.log(np.maximum(curve[at + 1] - curve[at], TINY))
        return np.where(allowed, gain + fit, -np.inf)

    plain = steps(1.0)
    early = at[at < edge]
    if not smooth or len(early) < _LEAST_FOR_CURVE:
        return plain
    # The curve that leads up to the step may explain the record better than two level rates do.
    beta, _ = grouped_beta(share[early] / share[edge], share[early + 1] / share[edge], timeline.counts[early])
    if not np.isfinite(beta):
        return plain
    return np.maximum(plain, steps(beta) - _PRICE_OF_CURVE)


def locate(
    timeline: Timeline, step: Step, smooth: bool, dispersion: Dispersion, confidence: float
) -> tuple[int, Interval]:
    """Return the likeliest edge, the earliest if they tie, and the edges between which the step may lie.

    Those hold every edge within Siegmund's limit of the likeliest, and one bin more on each side, since a step
    inside a month shows at one of its ends.
    """
    profile = _profile(timeline, step.edge, smooth)
    luck = 1 + _LUCK_OF_EVIDENCE / step.evidence + _LUCK_OF_EVENTS / timeline.events
    limit = -2 * np.log(1 - np.sqrt(confidence)) * luck * dispersion.allowance(confidence)
    plausible = np.flatnonzero(profile >= profile.max() - limit)
    return int(first_largest(profile)), Interval(int(plausible[0]) - 1, int(plausible[-1]) + 1)
