"""What a calibration scenario is. Each scenarios_*.py module lists its own in SCENARIOS."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

SIZES = (10, 30, 100, 1000)


class Outcome(NamedTuple):
    """What one interval or test did on one simulated record."""

    claim: str  # "Rate interval", "Trend verdict"
    kind: str  # "coverage", "false alarms" or "power"
    hit: bool  # the interval held the truth, or the test fired
    width: float = np.nan  # of an interval, relative to the true value
    method: str = "ours"  # or a name for a method shown beside ours: "study: log-Wald"


def covers(claim, interval, truth, scale=None, **labels):
    low, high = interval
    scale = abs(truth) if scale is None else scale
    width = (high - low) / scale if scale else np.nan
    return Outcome(claim, "coverage", bool(low <= truth <= high), width, **labels)


def fires(claim, fired, *, effect, **labels):
    """A test's outcome: power when there was an effect to find, and a false alarm when not."""
    return Outcome(claim, "power" if effect else "false alarms", bool(fired), **labels)


@dataclass(frozen=True)
class Scenario:
    chapter: str
    events: int  # expected size of the record
    records: str  # "exact times", "dates only", "monthly counts", "working week", ...
    truth: str  # "steady", "rate doubles", "overdispersed", ...
    simulate: Callable[[np.random.Generator], Iterable[Outcome]]  # one run
    quick: bool = False  # make test repeats its first runs

    @property
    def name(self):
        return f"{self.chapter}/{self.truth}/{self.records}/{self.events}"
