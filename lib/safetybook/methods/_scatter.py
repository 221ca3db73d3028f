"""How much more than chance the counts of many groups scatter from one period to the next."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import special

from safetybook._rounding import TINY, denoised, falls_short, whole_part
from safetybook.methods._site_tails import count_tail

_STRETCHES = 12  # long enough to hold a bad month whole, and whole months in a record of whole years
_LEAST_WIDTH = 1e-9
_STRICT = 0.001  # the level for setting a group apart, since thousands may be looked at
_ERRATIC = 1e-8  # the level for leaving the pool, which would come out too low if chance alone put groups out
_POOLING_ROUNDS = 3  # a second disaster shows only once the first is out of the pool
_SETTLING_STEPS = 8
_SHORT_PERIOD = 0.02  # of the record
_WORKING_WEEK = 7 / 5  # events that keep to five days of the week share a day this much more often
_QUIETEST_SEASON = 0.25  # of the average; any less, and one event in a shutdown would outweigh a summer


@dataclass(frozen=True)
class Cells:
    """The days or periods in which ``size`` groups had events: the columns that `screen_groups` takes."""

    group: np.ndarray
    count: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    season: np.ndarray
    size: int

    def add(self, values: np.ndarray) -> np.ndarray:
        """Add up a value over each group's cells."""
        return np.bincount(self.group, values, self.size)

    @cached_property
    def totals(self) -> np.ndarray:
        return self.add(self.count)

    @cached_property
    def width(self) -> np.ndarray:
        return self.upper - self.lower

    @cached_property
    def middle(self) -> np.ndarray:
        return (self.lower + self.upper) / 2

    @cached_property
    def expected(self) -> np.ndarray:
        return self.totals[self.group] * self.width * self.season

    @cached_property
    def levelled(self) -> np.ndarray:
        """The counts without the seasons, scaled so that chance gives them a variance equal to their mean."""
        weight = 1 / np.maximum(self.season, _QUIETEST_SEASON)
        return self.count * weight * (np.sum(self.count * weight) / max(np.sum(self.count * weight**2), TINY))


class Scatter(NamedTuple):
    """For each group, the variance of its counts over their mean, an estimate that may lie below 1.

    ``df`` is the degrees of freedom of the pooled estimate, and ``clustering`` is what shared days account for.
    """

    factor: np.ndarray
    df: float
    clustering: np.ndarray

    @property
    def allowed(self) -> np.ndarray:
        return np.maximum(self.factor, 1)


def estimate_scatter(cells: Cells) -> Scatter:
    """Pool the groups' scatter about their own trends. A group that plainly scatters more keeps its own."""
    squares, df = _about_own_trend(cells)
    own = squares / np.maximum(df, 1)
    pooled, pooled_df = _pool(cells, own, df)
    apart = special.chdtrc(np.maximum(df, 1), squares / max(pooled, 1)) < _STRICT
    factor = np.where(apart, own, pooled)
    clustering = _clustering(cells)
    clustered = clustering > np.maximum(factor, 1)
    return Scatter(np.where(clustered, clustering, factor), pooled_df, clustering)


def _about_own_trend(cells: Cells) -> tuple[np.ndarray, np.ndarray]:
    """Return Pearson's statistic for each group's stretches, less the part that a straight line explains."""
    counts, edges = _stretches(cells)
    widths = np.diff(edges)
    lateness = (edges[:, :-1] + edges[:, 1:]) / 2 - 0.5
    totals = np.maximum(counts.sum(axis=1), TINY)
    used = widths > _LEAST_WIDTH
    pearson = np.sum(np.where(used, counts**2, 0) / np.maximum(widths, _LEAST_WIDTH), axis=1) / totals - totals
    line = np.vecdot(counts, lateness) ** 2 / totals / np.maximum(np.vecdot(widths, lateness**2), _LEAST_WIDTH)
    df = np.where(cells.totals > 1, np.maximum(used.sum(axis=1) - 2, 0), 0)
    return np.where(df > 0, np.maximum(pearson - line, 0), 0), df


def _stretches(cells: Cells) -> tuple[np.ndarray, np.ndarray]:
    """Cut each group's record into near-equal stretches, never through a period. Return their counts and edges."""
    typical = max(np.median(cells.width), _LEAST_WIDTH) if len(cells.width) else 1
    number = int(np.clip(np.round(denoised(1 / typical)), 1, _STRETCHES))
    place = cells.group * number + np.minimum(whole_part(cells.middle * number), number - 1)
    counts = np.bincount(place, cells.levelled, cells.size * number).reshape(-1, number)
    first, last = np.ones(counts.size), np.zeros(counts.size)
    np.minimum.at(first, place, cells.lower)
    np.maximum.at(last, place, cells.upper)
    ended = np.maximum.accumulate(last.reshape(-1, number), axis=1)
    begun = np.minimum.accumulate(first.reshape(-1, number)[:, ::-1], axis=1)[:, ::-1]
    inner = np.clip(np.arange(1, number) / number, ended[:, :-1], begun[:, 1:])
    return counts, np.column_stack([np.zeros(cells.size), inner, np.ones(cells.size)])


def _pool(cells: Cells, own: np.ndarray, df: np.ndarray) -> tuple[float, float]:
    """Return the scatter that the groups share, leaving out any with a disaster, and its degrees of freedom."""
    inside = df > 0
    for _ in range(_POOLING_ROUNDS):
        others = _of_the_others(own, np.where(inside, df, 0), cells.totals)
        p_values = special.chdtrc(np.maximum(df, 1), own * df / others)
        erratic = (p_values < _ERRATIC) | (cells.add(_spikes(cells, others)) > 0)
        if not (inside & erratic).any() or not (inside & ~erratic).any():
            break
        inside &= ~erratic
    if not inside.any():
        return 1.0, np.inf
    return _common(own[inside], df[inside], cells.totals[inside])


def _visible(totals: np.ndarray, factor: float) -> np.ndarray:
    """Return the part of the excess scatter that shows within a record, whose total has absorbed the rest."""
    return np.maximum(totals - 1, 0) / np.maximum(totals + max(factor, 1) - 1, 1)


def _common(own: np.ndarray, df: np.ndarray, totals: np.ndarray) -> tuple[float, float]:
    """Return the moment estimate of one scatter for all these groups, and its degrees of freedom."""
    factor = 1.0
    for _ in range(_SETTLING_STEPS):
        visible = _visible(totals, factor)
        factor = 1 + np.sum(df * visible * (own - 1)) / np.sum(df * visible**2)
    return float(factor), float(np.sum(df * visible**2))


def _of_the_others(own: np.ndarray, df: np.ndarray, totals: np.ndarray) -> np.ndarray:
    """Return for each group the scatter that the rest share, and at least 1."""
    if not df.any():
        return np.ones(len(own))
    visible = _visible(totals, _common(own, df, totals)[0])
    excess, weight = df * visible * (own - 1), df * visible**2
    return 1 + np.maximum(excess.sum() - excess, 0) / np.maximum(weight.sum() - weight, 1)


def _spikes(cells: Cells, factor: np.ndarray) -> np.ndarray:
    """Say which days or periods have far more events than their group's scatter explains."""
    high = np.flatnonzero(cells.count > cells.expected + 2)  # no other cell can qualify, and most are spared the sum
    p_values = count_tail(cells.count[high], cells.expected[high], factor[cells.group[high]])
    spike = np.zeros(len(cells.count), bool)
    spike[high] = p_values < _STRICT * cells.width[high]
    return spike


def without_disasters(cells: Cells, scatter: Scatter) -> np.ndarray:
    """Return the levelled counts with each disastrous day as one event, since its date says nothing of a trend."""
    disaster = _spikes(cells, np.full(cells.size, scatter.allowed.min())) & falls_short(cells.width, _SHORT_PERIOD)
    return cells.levelled * np.divide(cells.expected + 1, cells.count, out=np.ones(len(disaster)), where=disaster)


def _clustering(cells: Cells) -> np.ndarray:
    """Return each group's variance factor, above 1 where far too many of its events share a day.

    One explosion that hurts thirty people is thirty rows, but it is not thirty pieces of evidence, even at a
    site so large that its stretches hide it. Longer periods are left alone, since a trend fills those unevenly.
    """
    totals = cells.totals
    pairs = cells.add(cells.count * (cells.count - 1) / 2)
    typical = cells.add(cells.count * cells.width * cells.season) / np.maximum(totals, 1)
    chance = _WORKING_WEEK * totals * (totals - 1) / 2 * typical
    p_values = special.gammainc(np.maximum(pairs, 1), chance)
    clustered = falls_short(typical, _SHORT_PERIOD) & (pairs > 1) & (p_values < _STRICT)
    return np.where(clustered, 1 + 2 * (pairs - chance) / np.maximum(totals, 1), 1.0)
