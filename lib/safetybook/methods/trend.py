"""Is a rate drifting, and do its counts scatter more than chance allows?"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from safetybook._brief import brief
from safetybook._rounding import TINY, exceeds
from safetybook.methods._inputs import checked
from safetybook.methods.rates import tail
from safetybook.methods.timeline import Timeline

__all__ = ["Dispersion", "TestResult", "estimate_dispersion", "laplace_test"]

LEAST_EXPECTED = 5  # in each cell of a chi-squared test: Cochran's rule
BLOCK_EVENTS = 2.5  # among many cells of like size, half of that is enough
_LEAST_BLOCKS = 6  # fewer say next to nothing about scatter
_SCATTER_LEVEL = 0.05
_NO_VARIANCE = 1e-12  # all the exposure lies in one bin


@brief
class TestResult(NamedTuple):
    """A test's statistic, and the chance of one as extreme if the null hypothesis is true."""

    statistic: float
    p_value: float


@brief
@dataclass(frozen=True)
class Dispersion:
    """How much more the counts scatter than Poisson counts would.

    Attributes
    ----------
    factor
        Variance over mean where the excess is significant at 5%, and otherwise 1.
    df
        Degrees of freedom behind a factor above 1.
    """

    factor: float = 1.0
    df: float = np.inf

    @checked()
    def allowance(self, confidence: float) -> float:
        """Return the factor, raised to allow for its own uncertainty as Student's t does.

        Parameters
        ----------
        confidence
            The level of the interval that the factor will widen.
        """
        if self.factor == 1:
            return 1.0
        return float(self.factor * student_allowance(self.df, confidence))


def student_allowance(df: float | np.ndarray, confidence: float) -> np.ndarray:
    """Return the factor on a variance that turns a normal interval into Student's."""
    return (special.stdtrit(df, tail(confidence)) / special.ndtri(tail(confidence))) ** 2


def two_sided(z: float, dispersion: Dispersion) -> TestResult:
    """Test a normal score, allowing for overdispersion."""
    z /= np.sqrt(dispersion.factor)
    return TestResult(float(z), float(2 * special.stdtr(dispersion.df, -abs(z))))


@checked()
def laplace_test(timeline: Timeline, dispersion: Dispersion | None = None) -> TestResult | None:
    """Test whether events come late (U above 0) or early in the window. None without events or bins.

    Counts stand at the middles of their bins, with the smaller variance that this gives.

    Parameters
    ----------
    timeline
        The record.
    dispersion
        Scatter to allow for, from `estimate_dispersion`.

    Examples
    --------
    >>> round(laplace_test(Timeline.from_times([5, 40, 43, 175, 389, 712, 747, 795, 1299, 1478], 1500)).statistic, 2)
    -1.33
    """
    clock = timeline.clock / timeline.total
    if timeline.times is not None:
        total = np.interp(timeline.times, timeline.edges, clock).sum()
        variance = 1 / 12  # of a uniform share
    else:
        total = timeline.counts @ (clock[1:] + clock[:-1]) / 2
        variance = (1 - np.sum(np.diff(clock) ** 3)) / 12
    if not timeline.events or variance < _NO_VARIANCE:
        return None
    return two_sided((total - timeline.events / 2) / np.sqrt(timeline.events * variance), dispersion or Dispersion())


def cells(counts: np.ndarray, expected: np.ndarray) -> Timeline:
    """Return counts in categories as a timeline, for `pearson_test`. ``expected`` may be in any proportion."""
    return Timeline(np.arange(len(counts) + 1), counts, expected)


def residuals(blocks: Timeline) -> np.ndarray:
    """Return each block's excess over its share of the events, in Poisson standard deviations."""
    expected = blocks.events * blocks.exposure / blocks.total
    return (blocks.counts - expected) / np.sqrt(expected)


def pearson_test(blocks: Timeline, fitted: int = 0) -> TestResult | None:
    """Test whether counts are in proportion to exposure, after ``fitted`` parameters shaped that exposure."""
    df = len(blocks) - 1 - fitted
    if df < 1 or not blocks.events:
        return None
    statistic = float(np.sum(residuals(blocks) ** 2))
    return TestResult(statistic, float(special.chdtrc(df, statistic)))


@checked()
def estimate_dispersion(timeline: Timeline) -> Dispersion:
    """Estimate overdispersion from the differences between neighbouring months.

    A trend or a lasting change hardly moves those differences, so it is not mistaken for scatter. Where events are
    few, months are also joined into longer blocks, and the larger estimate is kept: a bunch of events shows in
    single months, and a slower swing in the blocks.

    Parameters
    ----------
    timeline
        The record.
    """
    joined = _between_neighbours(timeline.blocks(BLOCK_EVENTS))
    single = _between_neighbours(finest_blocks(timeline))
    return single if exceeds(single.factor, joined.factor) else joined


def finest_blocks(timeline: Timeline) -> Timeline:
    """Return the blocks in which a bunch of events shows best. With a calendar they are never joined for being thin."""
    return timeline.blocks(BLOCK_EVENTS if timeline.origin is None else TINY)


def _between_neighbours(blocks: Timeline) -> Dispersion:
    count = len(blocks)
    exposure = blocks.exposure
    if count < _LEAST_BLOCKS:
        return Dispersion()
    variances = blocks.events / blocks.total * (1 / exposure[1:] + 1 / exposure[:-1])
    factor = float(np.mean(np.diff(blocks.counts / exposure) ** 2 / variances))
    df = 2 * (count - 1) ** 2 / (3 * count - 4)  # neighbouring differences share a block
    if special.chdtrc(df, df * factor) < _SCATTER_LEVEL:
        return Dispersion(factor, df)
    return Dispersion()
