"""When did the rate change? A search over all dates, and a test at one date named beforehand."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy import special

from safetybook import InputError
from safetybook._brief import brief
from safetybook._rounding import exceeds, falls_short, first_largest
from safetybook.methods._inputs import checked
from safetybook.methods._monte_carlo import significant
from safetybook.methods._steps import locate, search
from safetybook.methods.rates import Interval, Rate, estimate_rate, tail
from safetybook.methods.timeline import Timeline
from safetybook.methods.trend import Dispersion

__all__ = ["Change", "Comparison", "compare_at", "find_changes", "stepped"]

_CLEAR_MARGIN = 10  # a step is beyond doubt once its p-value is this many times below the level


@brief
@dataclass(frozen=True)
class Change:
    """A step in the rate.

    Attributes
    ----------
    edge
        Index of the first bin at the new rate.
    interval
        The edges between which the step plausibly lies.
    p_value
        The chance of so clear a step anywhere between the neighbouring changes, were there none.
    """

    edge: int
    interval: Interval
    p_value: float

    @checked()
    def doubtful(self, confidence: float) -> bool:
        """Say whether the step is significant by so little that it may well be false.

        Parameters
        ----------
        confidence
            The one with which the step was found.
        """
        return not significant(self.p_value, (1 - confidence) / _CLEAR_MARGIN)


@brief
@dataclass(frozen=True)
class Comparison:
    """The rates before and after a date, and their ratio (after over before) with its exact interval."""

    before: Rate
    after: Rate
    ratio: float
    interval: Interval
    p_value: float


def change_p_value(
    timeline: Timeline, seed: int = 0, level: float = 0.05, dispersion: Dispersion | None = None
) -> float | None:
    """Test one steady rate against a step at any date. None with too few events or bins to search."""
    found = search(timeline, False, dispersion or Dispersion(), np.random.default_rng(seed), level)
    return found.p_value if found else None


class _Splitter:
    """Searches stretches of one record. Each is searched once, so that its verdict cannot change."""

    def __init__(self, timeline: Timeline, confidence: float, dispersion: Dispersion, smooth: bool, seed: int) -> None:
        self.timeline = timeline
        self.confidence = confidence
        self.dispersion = dispersion
        self.smooth = smooth
        self.rng = np.random.default_rng(seed)
        self.searched: dict[tuple[int, int], Change | None] = {}

    def between(self, first: int, last: int) -> Change | None:
        """Return the significant step between two edges, if there is one."""
        if (first, last) not in self.searched:
            self.searched[first, last] = self._search(first, last)
        return self.searched[first, last]

    def _search(self, first: int, last: int) -> Change | None:
        part = self.timeline.part(first, last)
        level = 2 * tail(self.confidence) * part.total / self.timeline.total
        step = search(part, self.smooth, self.dispersion, self.rng, level)
        if step is None or not significant(step.p_value, level):
            return None
        edge, (low, high) = locate(part, step, self.smooth, self.dispersion, self.confidence)
        return Change(first + edge, Interval(first + low, first + high), step.p_value)

    def split(self, first: int, last: int) -> list[Change]:
        """Split at the clearest step, and each part in turn."""
        change = self.between(first, last)
        if change is None:
            return []
        return [*self.split(first, change.edge), change, *self.split(change.edge, last)]

    def placed_again(self, changes: list[Change], index: int) -> Change | None:
        """Return the step that lies between one change's neighbours."""
        edges = [0, *(change.edge for change in changes), len(self.timeline)]
        return self.between(edges[index], edges[index + 2])

    def pruned(self, changes: list[Change]) -> list[Change]:
        """Drop changes until each one holds between its neighbours."""
        failing = [index for index in range(len(changes)) if not self.placed_again(changes, index)]
        if not failing:
            return changes
        # A sound step can fail because a weak neighbour has cut it short, so the weakest of them goes first.
        suspects = changes[max(failing[0] - 1, 0) : failing[0] + 2]
        weakest = suspects[first_largest([change.p_value for change in suspects])]
        return self.pruned([change for change in changes if change is not weakest])


@checked()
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
    timeline
        The record.
    confidence
        A record without a step has none found this often. It is also the level of each step's interval.
    dispersion
        Scatter to allow for, from `estimate_dispersion`.
    smooth
        Count a step only if a smooth power law cannot explain it. Such a step is a cusp on a Crow-AMSAA plot.
        Otherwise a step is any departure from a steady rate.
    seed
        Of the random draws, so that a run can be repeated.

    Examples
    --------
    >>> [change.edge for change in find_changes(Timeline.from_counts([2, 3, 2, 1, 3, 12, 11, 14, 10]))]
    [5]
    """
    splitter = _Splitter(timeline, confidence, dispersion or Dispersion(), smooth, seed)
    changes = splitter.pruned(splitter.split(0, len(timeline)))
    for index, change in enumerate(changes):
        changes[index] = splitter.placed_again(changes, index) or change
    return changes


def regimes(timeline: Timeline, changes: list[Change]) -> list[Timeline]:
    """Return the stretches between the changes."""
    return [timeline.part(*ends) for ends in pairwise([0, *(change.edge for change in changes), len(timeline)])]


@checked()
def stepped(timeline: Timeline, changes: list[Change]) -> Timeline:
    """Return the timeline with each bin's exposure replaced by the count that its regime's rate expects.

    Parameters
    ----------
    timeline
        The record.
    changes
        Its steps, from `find_changes`.
    """
    expected = [part.exposure * part.events / part.total for part in regimes(timeline, changes)]
    return timeline.weighted(np.concatenate(expected))


@checked()
def compare_at(timeline: Timeline, position: float, confidence: float = 0.95, dispersion: float = 1.0) -> Comparison:
    """Compare the rates before and after a position that was chosen without looking at the counts.

    Given the total, the later count is binomial, so Clopper and Pearson's interval carries over to the
    ratio. A bin that the position falls inside belongs to neither side, unless the times are exact.

    Parameters
    ----------
    timeline
        The record.
    position
        On the scale of the timeline's edges: days since its origin, or operating hours.
    confidence
        The level of the intervals.
    dispersion
        Variance of the counts over their mean.
    """
    counts, exposure = either_side(timeline, position)
    if not exposure.all():
        raise InputError("change_date must leave some of the record before it and some after it.")
    before, after = counts / dispersion
    odds = exposure[0] / exposure[1]
    share = 1 / (1 + odds)  # of the events that would come later, were there no change
    ratio, low, high = np.inf, 0.0, np.inf
    p_rise = p_fall = 1.0
    if after:
        low = odds * _odds(special.betaincinv(after, before + 1, tail(confidence)))
        p_rise = special.betainc(after, before + 1, share)
    if before:
        ratio = odds * after / before
        high = odds * _odds(special.betaincinv(after + 1, before, 1 - tail(confidence)))
        p_fall = special.betaincc(after + 1, before, share)
    return Comparison(
        before=estimate_rate(counts[0], exposure[0], confidence, dispersion),
        after=estimate_rate(counts[1], exposure[1], confidence, dispersion),
        ratio=float(ratio),
        interval=Interval(float(low), float(high)),
        p_value=float(min(1, 2 * min(p_rise, p_fall))),
    )


def _odds(share: float) -> float:
    return share / (1 - share) if share < 1 else np.inf


def either_side(timeline: Timeline, position: float) -> tuple[np.ndarray, np.ndarray]:
    """Return the counts before and after a position, and the exposures."""
    if timeline.times is not None and timeline.edges[0] < position < timeline.edges[-1]:
        early = int(np.sum(falls_short(timeline.times, position)))
        elapsed = float(np.interp(position, timeline.edges, timeline.clock))
        return np.array([early, timeline.events - early]), np.array([elapsed, timeline.total - elapsed])
    sides = ~exceeds(timeline.edges[1:], position), ~falls_short(timeline.edges[:-1], position)
    counts = [timeline.counts[side].sum() for side in sides]
    exposure = [timeline.exposure[side].sum() for side in sides]
    return np.array(counts), np.array(exposure)
