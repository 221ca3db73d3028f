"""Rates that differ from unit to unit: the gamma-Poisson model, for mines, crossings and workers alike."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, special

from safetybook import InputError
from safetybook.methods._monte_carlo import simulated_p
from safetybook.methods.rates import Interval, Rate, checked_counts, tail
from safetybook.methods.trend import TestResult

__all__ = ["GammaPoisson", "fit_gamma_poisson"]

_SPREADS = np.geomspace(1e-4, 300, 66)  # variances of the rate over its squared mean, 1 / size


def updated_rate(
    prior_rate: ArrayLike, prior_exposure: ArrayLike, events: ArrayLike, exposure: ArrayLike
) -> np.ndarray:
    """Return the posterior mean of a rate whose gamma prior is worth ``prior_exposure`` of observation.

    >>> float(updated_rate(0.05, 10, 4, 5))
    0.3
    """
    return (np.multiply(prior_rate, prior_exposure) + events) / np.add(prior_exposure, exposure)


@dataclass(frozen=True)
class GammaPoisson:
    """Units whose own Poisson rates follow a gamma distribution, so that their counts are negative binomial.

    Attributes
    ----------
    rate
        The mean rate per unit of exposure.
    size
        The gamma's shape. It is infinite when the counts scatter no more than one common rate explains.
    gain
        The log-likelihood gained over one common rate.
    sizes, rates, precisions, weights
        The plausible sizes, with the mean rate at each, the number of events that this mean is worth,
        and the posterior probability. Intervals average over them.
    """

    rate: float
    size: float
    gain: float
    sizes: np.ndarray
    rates: np.ndarray
    precisions: np.ndarray
    weights: np.ndarray

    def shrunk(self, events: ArrayLike, exposure: ArrayLike) -> np.ndarray:
        """Return each unit's rate, drawn toward the mean by as much as its record is thin."""
        if np.isinf(self.size):
            return np.full(np.broadcast(events, exposure).shape, self.rate)
        return updated_rate(self.rate, self.size / self.rate, events, exposure)

    def moments(self, events: np.ndarray, exposure: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return, with a row for each plausible size, each unit's mean rate and two parts of its uncertainty.

        These are the unit's own variance, and the standard deviation that it shares with all the others
        through the error in the mean rate.
        """
        sizes, rates = self.sizes[:, None], self.rates[:, None]
        worth = sizes / rates
        mean = updated_rate(rates, worth, events, exposure)
        return (mean, mean / (worth + exposure), mean * worth / (worth + exposure) / np.sqrt(self.precisions[:, None]))

    def estimate(self, events: ArrayLike, exposure: ArrayLike, confidence: float = 0.95) -> Rate:
        """Return each unit's shrunken rate, with an interval that includes the uncertainty of the fit."""
        counts, amounts, _, back = _distinct(*np.broadcast_arrays(events, exposure))
        mean, own, shared = self.moments(counts, amounts)
        centre = self.weights @ mean
        variance = self.weights @ (own + shared**2 + (mean - centre) ** 2)
        low, high = (
            special.gammaincinv(centre**2 / variance, q) * variance / centre
            for q in (tail(confidence), 1 - tail(confidence))
        )
        value = self.shrunk(counts, amounts)
        low = np.where(counts > 0, np.minimum(low, value), 0)  # a clean record cannot rule out a rate near zero
        return Rate(value[back], Interval(low[back], np.maximum(high, value)[back]))


def _distinct(counts: np.ndarray, amounts: np.ndarray) -> tuple[np.ndarray, ...]:
    """Return the distinct pairs of count and exposure, how often each occurs, and each unit's pair."""
    pairs, back, times = np.unique(np.ravel(counts) + 1j * np.ravel(amounts), return_inverse=True, return_counts=True)
    return pairs.real, pairs.imag, times, back


def fit_gamma_poisson(events: ArrayLike, exposure: ArrayLike = 1.0) -> GammaPoisson:
    """Fit the negative binomial by maximum likelihood.

    Examples
    --------
    Greenwood and Yule's 647 munitions workers:

    >>> round(fit_gamma_poisson(np.repeat(range(6), [447, 132, 42, 21, 3, 2])).size, 3)
    0.865
    """
    counts, amounts, times, _ = _distinct(*np.broadcast_arrays(*checked_counts(events, exposure)))
    if not counts.any():
        raise InputError("There are no events, so there are no rates to compare.")
    pooled = float(times @ counts / (times @ amounts))
    common = times @ (special.xlogy(counts, pooled * amounts) - pooled * amounts)
    values, which = np.unique(counts, return_inverse=True)
    tally = np.bincount(which, times)

    def profile(spreads: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return the gain over one common rate, the best mean rate and its precision, at each spread."""
        spread, rate = spreads[:, None], np.full((len(spreads), 1), pooled)
        for _ in range(50 if np.ptp(amounts) else 0):
            weight = times / (1 + spread * rate * amounts)
            rate, previous = (weight @ counts / (weight @ amounts))[:, None], rate
            if np.allclose(rate, previous, rtol=1e-7, atol=0):
                break
        mean = rate * amounts
        rising = special.gammaln(values + 1 / spread) - special.gammaln(1 / spread) + values * np.log(spread)
        rest = counts * np.log(mean) - (counts + 1 / spread) * np.log1p(spread * mean)
        return rising @ tally + rest @ times - common, rate[:, 0], (mean / (1 + spread * mean)) @ times

    coarse = profile(_SPREADS[::3])[0]
    inside = np.flatnonzero(coarse > coarse.max() - 10)
    ends = _SPREADS[::3][[max(inside[0] - 1, 0), min(inside[-1] + 1, len(coarse) - 1)]]
    best = optimize.minimize_scalar(lambda x: -profile(np.exp([x]))[0][0], bounds=np.log(ends), options={"xatol": 1e-7})
    spread = np.geomspace(ends[0], ends[1], 32)
    gains, rates, precisions = profile(spread)
    # Uniform in the shrinkage of an average unit, a proper prior that lets the data say "no difference".
    load = spread * (times @ counts / times.sum())
    weights = np.exp(gains - gains.max()) * load / (1 + load) ** 2 / np.sqrt(precisions)
    fitted = (
        (float(profile(np.exp([best.x]))[1][0]), float(np.exp(-best.x)), float(-best.fun))
        if best.fun < -1e-9
        else (pooled, np.inf, 0.0)
    )
    return GammaPoisson(*fitted, 1 / spread, rates, precisions, weights / weights.sum())


def heterogeneity_test(
    events: ArrayLike, exposure: ArrayLike = 1.0, seed: int = 0, level: float = 0.05, model: GammaPoisson | None = None
) -> TestResult:
    """Test one common rate against rates that differ: the Poisson against the negative binomial.

    The statistic is twice the gain in log-likelihood. No difference lies on the boundary of the wider
    model, where half of all samples gain nothing, so the p-value is half the chi-squared one. With few
    events that limit is too rough, and the p-value comes from dealing them out at random. Pass ``model``
    if it is fitted already.
    """
    counts, amounts = np.broadcast_arrays(*checked_counts(events, exposure))
    statistic, total = 2 * (model or fit_gamma_poisson(counts, amounts)).gain, int(counts.sum())
    if not statistic:
        return TestResult(0.0, 1.0)
    limit = float(special.chdtrc(1, statistic) / 2)
    if (total >= 200 and total**2 / len(counts) >= 40) or limit < 1e-6:
        return TestResult(statistic, limit)
    rng, share = np.random.default_rng(seed), amounts / amounts.sum()
    cumulative = np.cumsum(share)

    def score(units: np.ndarray) -> np.ndarray:
        """The score for overdispersion: pairs of events in one unit, less those its exposure explains."""
        units = np.sort(units)
        place = np.arange(total)
        first = np.maximum.accumulate(np.where(np.diff(units, prepend=-1) > 0, place, 0), axis=-1)
        return (place - first - total * share[units]).sum(axis=-1)

    def simulate(count: int) -> np.ndarray:
        return score(np.minimum(np.searchsorted(cumulative, rng.random((count, total))), len(share) - 1))

    return TestResult(
        statistic, simulated_p(float(score(np.repeat(np.arange(len(counts)), counts.astype(int)))), simulate, level)
    )
