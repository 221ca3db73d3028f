"""How far the true rates of sites differ, and how far each site lies beyond the spread of the rest."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import special

from safetybook._rounding import TINY
from safetybook.methods._site_tails import spread_tail, studentised

LEAST_FOR_SPREAD = 4  # sites, so that each has three others to be judged by
_SETTLING_STEPS = 10
_KURTOSIS = 16  # a log-normal's excess, per unit of its relative variance: skewed rates make a spread less sure
_PLAINLY = 0.001  # the level for saying that sites differ


class Spread(NamedTuple):
    """The sites' true rates: their mean, and their standard deviation over it, which is 0 unless they plainly differ.

    ``tail`` turns a count for each site into p-values, which judge it by the others. They are NaN if those are too few.
    """

    mean: float
    relative: float
    tail: Callable[[np.ndarray], np.ndarray]


def estimate_spread(totals: np.ndarray, exposure: np.ndarray, factor: np.ndarray, usual: np.ndarray) -> Spread:
    """Fit the spread of the ``usual`` sites by weighted moments. ``factor`` is each one's scatter."""
    average = totals[usual].sum() / exposure[usual].sum()
    if not average or usual.sum() < LEAST_FOR_SPREAD:
        return Spread(average, 0.0, lambda counts: np.full(len(counts), np.nan))
    expected = average * exposure
    ratios, noise = totals / expected, factor / expected
    mean = np.array(1.0)
    variance = np.array(0.0)
    for _ in range(_SETTLING_STEPS):
        weights = usual / (variance + noise / mean)
        mean, variance = _moments(_terms(ratios, noise, weights).sum(axis=1))

    terms = _terms(ratios, noise, weights)
    means, variances = _moments(_without_each(terms))
    widened = _with_error_of_mean(variances, means, noise, weights)
    df = _degrees_of_freedom(variances, noise / mean, weights)

    def tail(counts: np.ndarray) -> np.ndarray:
        return studentised(spread_tail(counts, means * expected, factor, widened), df)

    differ = _plainly_differ(ratios / mean - 1, noise / mean, weights)
    return Spread(float(average * mean), float(np.sqrt(variance)) if differ else 0.0, tail)


def _without_each(terms: np.ndarray) -> np.ndarray:
    """Return, for each site, the sum of the others' terms. Subtracting its own would lose them beside a giant."""
    blank = np.zeros_like(terms[..., :1])
    before = np.cumsum(np.concatenate([blank, terms[..., :-1]], axis=-1), axis=-1)
    after = np.cumsum(np.concatenate([blank, terms[..., :0:-1]], axis=-1), axis=-1)
    return before + after[..., ::-1]


def _terms(ratios: np.ndarray, noise: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Return each site's part in the sums that `_moments` takes."""
    squared = weights**2
    return np.array([weights, weights * ratios, squared, squared * ratios, squared * ratios**2, squared * noise])


def _moments(sums: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the mean of the true rates, and their variance over its square."""
    weight, first, squared, squared_first, squared_second, noise = sums
    mean = np.maximum(first / weight, 1e-9)
    observed = (squared_second - 2 * mean * squared_first) / squared + mean**2
    unbiased = observed / np.maximum(1 - squared / weight**2, 1e-9)
    return mean, np.maximum(unbiased - mean * noise / squared, 0) / mean**2


def _with_error_of_mean(variances: np.ndarray, means: np.ndarray, noise: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Add the variance of the others' weighted mean to that of the true rates."""
    weight, squared, noisy = _without_each(np.array([weights, weights**2, weights**2 * noise]))
    return variances + (variances * squared + noisy / means) / weight**2


def _degrees_of_freedom(variances: np.ndarray, noise: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Return Satterthwaite's degrees of freedom for each site's variance, of which only the spread is estimated."""
    squared, fourth, cross, noisy = _without_each(
        np.array([weights**2, weights**4, weights**4 * noise, weights**4 * noise**2])
    )
    error = (variances**2 * (1 + _KURTOSIS * variances / 2) * fourth + 2 * variances * cross + noisy) / squared**2
    return (variances + noise) ** 2 / np.maximum(error, TINY) * (1 - fourth / squared**2)


def _plainly_differ(deviations: np.ndarray, noise: np.ndarray, weights: np.ndarray) -> bool:
    """Test the weighted squares against the scaled chi-squared that has their mean and variance under one rate."""
    chance = weights**2 * noise
    scale = np.sum(chance**2 * (1 + noise)) / chance.sum()  # the squares of small counts vary more than normal ones
    return bool(special.chdtrc(chance.sum() / scale, np.sum((weights * deviations) ** 2) / scale) < _PLAINLY)
