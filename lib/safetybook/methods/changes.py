"""When did the rate change? A search over all dates, and a test at one date named beforehand."""

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import special, stats

from safetybook import InputError
from safetybook.methods._monte_carlo import simulated_p
from safetybook.methods.powerlaw import NoFitError, fit_timeline, fitted_timeline, grouped_betas, refitted_shares
from safetybook.methods.rates import Interval, Rate, estimate_rate, tail
from safetybook.methods.timeline import Timeline
from safetybook.methods.trend import Dispersion

__all__ = ["Change", "Comparison", "compare_at", "find_changes", "stepped"]

_CANDIDATES = np.sin(np.linspace(0, np.pi / 2, 66)[1:-1]) ** 2  # closer together near the ends
_LEAST_SHARE = 0.02
_LEAST_DAYS = 28
_LEAST_EVENTS = 6


@dataclass(frozen=True)
class Change:
    """A step in the rate.

    Attributes
    ----------
    edge
        Index of the first bin at the new rate.
    interval
        The earliest and the latest edge that fit the record.
    p_value
        The chance of so clear a step anywhere between the neighbouring changes, were there none.
    """

    edge: int
    interval: Interval
    p_value: float

    def doubtful(self, confidence: float) -> bool:
        """Say whether the step is significant by so little that intervals should allow for its being false."""
        return self.p_value > (1 - confidence) / 10


@dataclass(frozen=True)
class Comparison:
    """The rates before and after a date, and their ratio (after over before) with its exact interval."""

    before: Rate
    after: Rate
    ratio: float
    interval: Interval
    p_value: float


class _Step(NamedTuple):
    edge: int
    evidence: float
    p_value: float


def _deviance(before: np.ndarray, events: float, share: np.ndarray) -> np.ndarray:
    """Twice the log-likelihood gained by giving the first ``share`` of the exposure its own rate."""
    return 2 * (special.rel_entr(before, events * share) + special.rel_entr(events - before, events * (1 - share)))


def _allowed(timeline: Timeline) -> np.ndarray:
    """Mark the edges that leave enough on each side to call it a regime and not a bad week."""
    share, position = timeline.clock / timeline.total, timeline.edges - timeline.edges[0]
    least = _LEAST_DAYS if timeline.origin is not None else 0
    return (np.minimum(share, 1 - share) >= _LEAST_SHARE) & (np.minimum(position, timeline.span - position) >= least)


def _scan(counts: np.ndarray, shares: np.ndarray, smooth: bool) -> np.ndarray:
    """Return the evidence for a step after each block but the last, for a record in each row."""
    events, before = counts[0].sum(), np.cumsum(counts, axis=1)[:, :-1]
    if not smooth:
        return _deviance(before, events, np.cumsum(shares)[:-1])
    # Fitting beta bends the curve toward the counts, so what is left of a step varies less than it would.
    curves = refitted_shares(counts, shares)
    pull = curves * np.log(curves)
    information = np.sum(np.diff(pull) ** 2 / np.maximum(np.diff(curves), 1e-300), axis=1, keepdims=True)
    share = np.minimum(curves[:, 1:-1], 1 - 1e-12)
    left = 1 - pull[:, 1:-1] ** 2 / np.maximum(information * share * (1 - share), 1e-300)
    return np.maximum(_deviance(before, events, share), 0) / np.maximum(left, 0.01)


def _search(
    timeline: Timeline, smooth: bool, dispersion: Dispersion, rng: np.random.Generator, level: float
) -> _Step | None:
    """Return the best of about sixty candidate edges, or None where there is no choice."""
    if timeline.events < _LEAST_EVENTS:
        return None
    cuts = timeline.nearest_edges(_CANDIDATES)
    cuts = cuts[_allowed(timeline)[cuts]]
    blocks = timeline.merged(cuts)
    if len(cuts) < 1 + smooth:
        return None
    if smooth:
        try:
            blocks = fitted_timeline(blocks, fit_timeline(blocks).beta)
        except NoFitError:  # all events at one end: no curve fits, and the plain search applies
            smooth = False
    shares = np.maximum(blocks.exposure / blocks.total, 1e-12)
    shares /= shares.sum()
    evidence = _scan(blocks.counts[None], shares, smooth)[0] / dispersion.factor
    best, edge = float(evidence.max()), int(cuts[evidence.argmax()])
    single = np.exp(-best / 2) if dispersion.factor == 1 else special.stdtr(dispersion.df, -np.sqrt(best))
    if (bound := 2 * len(cuts) * single) < min(level, 0.001):  # a union bound, which needs no simulation
        return _Step(edge, best, float(bound))

    def simulate(count: int) -> np.ndarray:
        records = rng.multinomial(max(round(blocks.events / dispersion.factor), 2), shares, count)
        error = 1 if dispersion.factor == 1 else rng.chisquare(dispersion.df, count) / dispersion.df
        return _scan(records, shares, smooth).max(axis=1) / error

    return _Step(edge, best, simulated_p(best, simulate, level))


def change_p_value(timeline: Timeline, seed: int = 0, level: float = 0.05) -> float | None:
    """Test one steady rate against a step at any date. None with too few events or bins to search."""
    found = _search(timeline, False, Dispersion(), np.random.default_rng(seed), level)
    return found.p_value if found else None


def _profile(timeline: Timeline, edge: int, smooth: bool) -> np.ndarray:
    """Return twice the log-likelihood of a step at each edge, up to a constant."""
    allowed, before = _allowed(timeline), np.concatenate([[0], np.cumsum(timeline.counts)])
    share = timeline.clock / timeline.total
    at = np.flatnonzero(timeline.counts)

    def steps(beta: float) -> np.ndarray:
        curve = share**beta
        gain = _deviance(before, timeline.events, np.clip(curve, 1e-300, 1 - 1e-16))
        fit = 2 * timeline.counts[at] @ np.log(np.maximum(curve[at + 1] - curve[at], 1e-300))
        return np.where(allowed, gain + fit, -np.inf)

    plain = steps(1.0)
    early = at[at < edge]
    if not smooth or len(early) < 3:
        return plain
    # The curve that leads up to the step may explain the record better than two level rates do.
    lower, upper = share[early] / share[edge], share[early + 1] / share[edge]
    beta = grouped_betas(lower, upper, timeline.counts[early], np.zeros(len(early), int), 1)[0][0]
    curved = steps(beta) if np.isfinite(beta) else plain
    return np.maximum(plain, curved - stats.chi2.isf(0.05, 1))


def _locate(
    timeline: Timeline, step: _Step, smooth: bool, dispersion: Dispersion, confidence: float
) -> tuple[int, Interval]:
    """Return the likeliest edge, and all those within Siegmund's limit of it."""
    profile = _profile(timeline, step.edge, smooth)
    # A step that was only just found, or found among few events, owes part of its sharpness to luck.
    luck = 1 + 5 / step.evidence + 10 / timeline.events
    limit = -2 * np.log(1 - np.sqrt(confidence)) * luck * dispersion.allowance(confidence)
    plausible = np.flatnonzero(profile >= profile.max() - limit)
    return int(profile.argmax()), Interval(int(plausible[0]), int(plausible[-1]))


def find_changes(
    timeline: Timeline,
    confidence: float = 0.95,
    dispersion: Dispersion | None = None,
    smooth: bool = False,
    seed: int = 0,
) -> list[Change]:
    """Find the steps in a rate, none or several, in order of time.

    The record is split at its clearest step if that is significant, and each part is searched in turn.
    A part is held to its share of the significance level, so that the parts together raise no more false
    alarms than the whole. Each step is then placed again between its neighbours, and must still hold.

    Parameters
    ----------
    smooth
        Count a step only if a smooth power law cannot explain it. Such a step is a cusp on a
        Crow-AMSAA plot. Otherwise a step is any departure from a steady rate.

    Examples
    --------
    >>> [change.edge for change in find_changes(Timeline.from_counts([2, 3, 2, 1, 3, 12, 11, 14, 10]))]
    [5]
    """
    scatter, rng = dispersion or Dispersion(), np.random.default_rng(seed)
    tested: dict[tuple[int, int], Change | None] = {}

    def between(first: int, last: int) -> Change | None:
        if (first, last) not in tested:
            part = timeline.part(first, last)
            level = 2 * tail(confidence) * part.total / timeline.total
            found = _search(part, smooth, scatter, rng, level)
            tested[first, last] = None
            if found and found.p_value < level:
                edge, (low, high) = _locate(part, found, smooth, scatter, confidence)
                tested[first, last] = Change(first + edge, Interval(first + low, first + high), found.p_value)
        return tested[first, last]

    def split(first: int, last: int) -> list[Change]:
        change = between(first, last)
        return [*split(first, change.edge), change, *split(change.edge, last)] if change else []

    def bounds(index: int) -> tuple[int, int]:
        edges = [0, *(change.edge for change in changes), len(timeline)]
        return edges[index], edges[index + 2]

    changes = split(0, len(timeline))
    while failing := [index for index in range(len(changes)) if not between(*bounds(index))]:
        # A sound step can fail because a weak neighbour has cut it short, so the weakest of them goes first.
        changes.remove(max(changes[max(failing[0] - 1, 0) : failing[0] + 2], key=lambda change: change.p_value))
    for index, change in enumerate(changes):
        changes[index] = between(*bounds(index)) or change
    return changes


def regimes(timeline: Timeline, changes: list[Change]) -> list[Timeline]:
    """Return the stretches between the changes."""
    return [timeline.part(*ends) for ends in pairwise([0, *(change.edge for change in changes), len(timeline)])]


def stepped(timeline: Timeline, changes: list[Change]) -> Timeline:
    """Return the timeline with each bin's exposure replaced by the count that its regime's rate expects."""
    return timeline.weighted(
        np.concatenate([part.exposure * part.events / part.total for part in regimes(timeline, changes)])
    )


def compare_at(timeline: Timeline, position: float, confidence: float = 0.95, dispersion: float = 1.0) -> Comparison:
    """Compare the rates before and after a position that was chosen without looking at the counts.

    Given the total, the later count is binomial, so Clopper and Pearson's interval carries over to the
    ratio. A bin that the position falls inside belongs to neither side, unless the times are exact.
    """
    if timeline.times is not None and timeline.edges[0] < position < timeline.edges[-1]:
        early, elapsed = (
            int(np.sum(timeline.times < position)),
            float(np.interp(position, timeline.edges, timeline.clock)),
        )
        counts, exposure = (np.array([early, timeline.events - early]), np.array([elapsed, timeline.total - elapsed]))
    else:
        sides = timeline.edges[1:] <= position, timeline.edges[:-1] >= position
        counts, exposure = (
            np.array([values[side].sum() for side in sides]) for values in (timeline.counts, timeline.exposure)
        )
    if not exposure.all():
        raise InputError("change_date must leave some of the record before it and some after it.")
    (before, after), odds = counts / dispersion, exposure[0] / exposure[1]
    low = special.betaincinv(after, before + 1, tail(confidence)) if after else 0.0
    high = special.betaincinv(after + 1, before, 1 - tail(confidence)) if before else 1.0
    share = 1 / (1 + odds)
    rise = special.betainc(after, before + 1, share) if after else 1.0
    fall = special.betaincc(after + 1, before, share) if before else 1.0
    first, second = (
        estimate_rate(count, amount, confidence, dispersion) for count, amount in zip(counts, exposure, strict=True)
    )
    return Comparison(
        first,
        second,
        float(odds * after / before) if before else np.inf,
        Interval(float(odds * low / (1 - low)), float(odds * high / (1 - high)) if high < 1 else np.inf),
        float(min(1, 2 * min(rise, fall))),
    )
