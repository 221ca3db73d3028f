"""Intervals from a weighted average of distributions, one for each model."""

from bisect import bisect_left

import numpy as np
from scipy import optimize, special

from safetybook.methods.rates import Interval, tail

#: A gamma distribution of shape zero is all at zero. This shape is as good, and scipy accepts it.
_LEAST_SHAPE = 1e-12
#: A quantile under a billionth of the mean is given as zero.
_LOG_OF_NOTHING = np.log(1e-9)


def gamma_quantile(level: float, weights: np.ndarray, shapes: np.ndarray, scales: np.ndarray) -> float:
    """Return the value below which a mixture of gamma distributions has that share of its probability."""
    shapes = np.maximum(shapes, _LEAST_SHAPE)
    mean = weights @ (shapes * scales)

    def surplus(log_ratio: float) -> float:
        return weights @ special.gammainc(shapes, np.exp(log_ratio) * mean / scales) - level

    if surplus(_LOG_OF_NOTHING) >= 0:
        return 0.0
    ceiling = -np.log1p(-level)  # Markov's inequality
    return float(mean * np.exp(optimize.brentq(surplus, _LOG_OF_NOTHING, ceiling, xtol=1e-14)))


def count_log_probability(counts: np.ndarray, means: np.ndarray, excess: np.ndarray) -> np.ndarray:
    """Return the negative binomial's log probability, where the variance is ``1 + excess`` times the mean."""
    size = means / excess
    ways = special.gammaln(counts + size) - special.gammaln(size) - special.gammaln(counts + 1)
    return ways + counts * np.log(excess) - (counts + size) * np.log1p(excess)


def count_interval(confidence: float, weights: np.ndarray, means: np.ndarray, excess: np.ndarray) -> Interval:
    """Return the central interval of a mixture of those negative binomials."""
    size, chance = means / excess, 1 / (1 + excess)

    def quantile(level: float) -> int:
        def reached(count: int) -> bool:
            return weights @ special.betainc(size, count + 1, chance) >= threshold

        threshold = level - 1e-12  # a level that is met exactly on paper is met here too
        ceiling = int(weights @ means) + 1
        while not reached(ceiling):
            ceiling *= 2
        return bisect_left(range(ceiling), True, key=reached)

    return Interval(quantile(tail(confidence)), quantile(1 - tail(confidence)))
