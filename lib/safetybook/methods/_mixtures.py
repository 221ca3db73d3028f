"""Intervals from a weighted average of distributions, one for each model."""

from bisect import bisect_left

import numpy as np
from scipy import special

from safetybook.methods.rates import Interval, tail

#: A gamma distribution of shape zero is all at zero. This shape is as good, and scipy accepts it.
_LEAST_SHAPE = 1e-12
#: A quantile under a billionth of the mean is given as zero.
_LOG_OF_NOTHING = np.log(1e-9)
#: Newton's method squares its error, so after a relative step this small the next would be lost in rounding.
_LAST_STEP = 1e-6
#: Bisection alone would finish in a quarter of these.
_MOST_STEPS = 100


def gamma_quantile(level: float, weights: np.ndarray, shapes: np.ndarray, scales: np.ndarray) -> np.ndarray:
    """Return the value below which a mixture of gamma distributions has that share of its probability.

    Each row of the shapes and scales is one mixture. All are solved together by Newton's method on the quantile's
    logarithm, with bisection where a step would leave the known bounds. scipy's solvers are several times slower.
    """
    shapes = np.maximum(shapes, _LEAST_SHAPE)
    mean = (shapes * scales) @ weights
    scales = scales / mean[:, None]
    low = np.full(len(mean), _LOG_OF_NOTHING)
    high = np.full(len(mean), -np.log1p(-level))  # Markov's inequality
    positive = special.gammainc(shapes, np.exp(_LOG_OF_NOTHING) / scales) @ weights < level

    # Start from the one gamma distribution that has the mixture's mean and variance.
    variance = (shapes * scales**2 + (shapes * scales - 1) ** 2) @ weights
    guess = np.log(np.clip(special.gammaincinv(1 / variance, level) * variance, np.exp(low), np.exp(high)))
    log_gamma = special.gammaln(shapes)
    rows = np.flatnonzero(positive)
    for _ in range(_MOST_STEPS):
        if not rows.size:
            break
        now, shape = guess[rows], shapes[rows]
        scaled = np.exp(now)[:, None] / scales[rows]
        surplus = special.gammainc(shape, scaled) @ weights - level
        density = np.exp(shape * np.log(scaled) - scaled - log_gamma[rows]) @ weights
        low[rows] = np.where(surplus < 0, now, low[rows])
        high[rows] = np.where(surplus < 0, high[rows], now)
        newton = now - surplus / np.maximum(density, np.finfo(float).tiny)
        inside = (low[rows] <= newton) & (newton <= high[rows])
        guess[rows] = np.where(inside, newton, (low[rows] + high[rows]) / 2)
        rows = rows[np.abs(guess[rows] - now) > _LAST_STEP]
    return np.where(positive, mean * np.exp(guess), 0)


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
