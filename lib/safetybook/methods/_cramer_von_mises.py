"""The Cramér-von Mises distance from a fitted power law, with its p-value by simulation."""

import numpy as np

from safetybook.methods._grouped_power_law import refitted_shares
from safetybook.methods._monte_carlo import simulated_p
from safetybook.methods.timeline import Timeline
from safetybook.methods.trend import TestResult

_BLOCKS = 60
_LEAST_BLOCKS = 3  # a power law passes through any two


def of_times(shares: np.ndarray, rng: np.random.Generator) -> TestResult:
    """Test exact times, given in order as shares of the window."""
    size = len(shares)

    def distance(records: np.ndarray) -> np.ndarray:
        logs = np.log(records)
        unbiased_beta = (size - 1) / -logs.sum(axis=-1, keepdims=True)
        excess = np.exp(unbiased_beta * logs) - (np.arange(size) + 0.5) / size
        return 1 / (12 * size) + np.sum(excess**2, axis=-1)

    def simulate(count: int) -> np.ndarray:
        return distance(np.sort(rng.random((count, size))))

    observed = float(distance(shares))
    return TestResult(observed, simulated_p(observed, simulate))


def of_counts(fitted: Timeline, rng: np.random.Generator) -> TestResult | None:
    """Test a timeline whose exposure is the count that the fit expects. None with too few bins."""
    blocks = fitted.merged(fitted.nearest_edges(np.arange(1, _BLOCKS) / _BLOCKS))
    if len(blocks) < _LEAST_BLOCKS:
        return None
    shares = blocks.exposure / blocks.total

    def distance(counts: np.ndarray) -> np.ndarray:
        curves = refitted_shares(counts, shares)
        excess = np.cumsum(counts, axis=1)[:, :-1] - blocks.events * curves[:, 1:-1]
        return np.sum(excess**2 * (curves[:, 2:] - curves[:, :-2]) / 2, axis=1) / blocks.events

    def simulate(count: int) -> np.ndarray:
        return distance(rng.multinomial(blocks.events, shares, count))

    observed = float(distance(blocks.counts[None])[0])
    return TestResult(observed, simulated_p(observed, simulate))
