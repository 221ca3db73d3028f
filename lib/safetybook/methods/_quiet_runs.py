"""The runs of days without an event, each judged by the rate before it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from safetybook.methods._control import usual_from
from safetybook.methods._quantiles import count_quantile, predictive_cdf
from safetybook.methods.timeline import Timeline

_USUAL_DAYS = 1096  # the control chart's three years
_NEXT_TO_NOTHING = 1e-9  # of the usual time's exposure: stands in for none, which would divide by zero


@dataclass(frozen=True)
class QuietRuns:
    """A run follows each day that had an event. The last one is still open when the record ends.

    ``record`` has a bin for each day, at least one event, and any weekly or yearly rhythm in its exposure.
    """

    record: Timeline
    scatter: float

    @cached_property
    def starts(self) -> np.ndarray:
        """The first day of each run, as an index of the record's edges."""
        return np.flatnonzero(self.record.counts) + 1

    @cached_property
    def lengths(self) -> np.ndarray:
        """The whole days without an event in each run."""
        return np.diff(np.append(self.starts, len(self.record) + 1)) - 1

    def chances(self, lengths: np.ndarray) -> np.ndarray:
        """Return each run's chance of lasting so many days or more. Days to come have the latest year's exposure."""
        record, running = self.record, np.cumulative_sum(self.record.counts, include_initial=True)
        firsts = usual_from(running, self.starts, _USUAL_DAYS)
        ends = self.starts + lengths.astype(int)
        beyond = np.maximum(ends - len(record), 0)
        exposure = record.clock[ends - beyond] - record.clock[self.starts] + beyond * record.pace
        ratio = np.maximum(exposure / (record.clock[self.starts] - record.clock[firsts]), _NEXT_TO_NOTHING)
        return predictive_cdf(0, running[self.starts] - running[firsts], ratio, self.scatter)

    def limits(self, level: float) -> np.ndarray:
        """Return the longest that each run can last with a chance above the level, up to the whole record."""

        def ended(lengths: np.ndarray) -> np.ndarray:
            return np.where(lengths < len(self.record), 1 - self.chances(lengths + 1), 1)

        return count_quantile(ended, 1 - level, self.starts.shape)
