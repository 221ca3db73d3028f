"""When each of several units was watched and had its events, and the mean count by age that follows with no model."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from safetybook._brief import brief
from safetybook._rounding import TINY, denoised
from safetybook.methods.rates import estimate_rate
from safetybook.methods.trend import student_allowance

_LEAST_DF = 4  # with fewer, Student's t would make an interval too wide to use
_NO_SCATTER = 1e-100


class Spans(NamedTuple):
    """Ranges of age, each of one unit, which is given by its position from 0."""

    unit: np.ndarray
    start: np.ndarray
    end: np.ndarray

    def latest_begun(self, unit: np.ndarray, ages: np.ndarray, side: Literal["left", "right"]) -> np.ndarray:
        """Return the position of the unit's last span to start before each age or, from the "right", at it.

        If there is none, it is the position of some other span.
        """
        starts = self.unit + 1j * self.start  # complex numbers sort by one part and then by the other
        order = np.argsort(starts)
        return order[np.searchsorted(starts[order], unit + 1j * ages, side) - 1]


@brief
@dataclass(frozen=True)
class Histories:
    """The records of a fleet.

    Attributes
    ----------
    watched
        Every unit has at least one span, and a unit's spans do not overlap.
    events
        Where the events lie. A span of no length is an exact age.
    counts
        The number of events in each of those spans.
    """

    watched: Spans
    events: Spans
    counts: np.ndarray

    @cached_property
    def size(self) -> int:
        return int(self.watched.unit.max()) + 1

    @cached_property
    def total(self) -> int:
        return int(self.counts.sum())

    @cached_property
    def totals(self) -> np.ndarray:
        """Each unit's number of events."""
        return self.over_events(1.0)

    @cached_property
    def exposure(self) -> np.ndarray:
        """Each unit's time under watch."""
        return self.over_spans(self.watched.end - self.watched.start)

    @cached_property
    def last_ages(self) -> np.ndarray:
        ages = np.zeros(self.size)
        np.maximum.at(ages, self.watched.unit, self.watched.end)
        return ages

    @cached_property
    def exact(self) -> np.ndarray:
        return self.events.start == self.events.end

    def over_events(self, values: ArrayLike) -> np.ndarray:
        """Add up a value over each unit's events."""
        return np.bincount(self.events.unit, self.counts * np.asarray(values), self.size)

    def over_spans(self, values: np.ndarray) -> np.ndarray:
        """Add up a value over each unit's spans of watching."""
        return np.bincount(self.watched.unit, values, self.size)

    def at_risk(self, ages: np.ndarray) -> np.ndarray:
        """Count the units that were being watched on reaching each age."""
        starts, ends = (np.sort(denoised(edge)) for edge in (self.watched.start, self.watched.end))
        return np.searchsorted(starts, denoised(ages)) - np.searchsorted(ends, denoised(ages))


def allowance_for(residuals: np.ndarray, confidence: float) -> float:
    """Return Student's factor for a sum of squares. One that rests on a few units has few degrees of freedom."""
    squares, units = residuals**2, len(residuals)
    df = 2 * squares.sum() ** 2 / max(squares @ squares - squares.sum() ** 2 / units, _NO_SCATTER)  # Satterthwaite's
    return float(student_allowance(np.clip(df, _LEAST_DF, max(units - 1, _LEAST_DF)), confidence))


def mean_by_age(histories: Histories, ages: np.ndarray, confidence: float) -> pd.DataFrame:
    """Return Nelson's mean cumulative function: ``mean``, Lawless and Nadeau's ``error``, ``low`` and ``high``.

    The interval is the exact Poisson one, widened where that error is the larger.
    """
    order = np.argsort(denoised(histories.events.end), kind="stable")
    unit, when, counts = histories.events.unit[order], denoised(histories.events.end[order]), histories.counts[order]
    at_risk = histories.at_risk(when)
    steps = counts / at_risk
    reached, before, through = (
        np.searchsorted(when, denoised(edge), "right")
        for edge in (ages, histories.watched.start, histories.watched.end)
    )
    mean = np.cumulative_sum(steps, include_initial=True)[reached]
    poisson_variance = np.cumulative_sum(steps / at_risk, include_initial=True)

    def spread(events: int) -> tuple[float, float]:
        """Return the variance that the units' own pulls on the mean show, and the allowance for its error."""
        usual = poisson_variance[np.minimum(through, events)] - poisson_variance[np.minimum(before, events)]
        pulls = np.bincount(unit[:events], steps[:events], histories.size) - histories.over_spans(usual)
        return pulls @ pulls, allowance_for(pulls, confidence)

    robust, allowance = np.transpose([spread(events) for events in reached])
    # The events so far are worth mean ** 2 / variance independent ones.
    variance = np.maximum(robust, poisson_variance[reached])
    weight = np.where(mean > 0, variance / np.maximum(mean, TINY), 1 / histories.size)
    low, high = estimate_rate(mean / weight, 1 / weight, confidence, allowance).interval
    return pd.DataFrame({"mean": mean, "error": np.sqrt(robust), "low": low, "high": high})
