"""Rates that differ from unit to unit: the gamma-Poisson model, for mines, crossings and workers alike."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from safetybook import InputError
from safetybook._brief import brief
from safetybook.methods._gamma_poisson import Units, distinct_rows, fit_groups, rate_moments, updated_rate
from safetybook.methods._inputs import checked
from safetybook.methods._monte_carlo import simulated_p
from safetybook.methods.rates import Interval, Rate, checked_counts, tail
from safetybook.methods.trend import TestResult

__all__ = ["GammaPoisson", "fit_gamma_poisson"]

# The chi-squared limit serves from this many events, if events ** 2 / units (twice the pairs of events that chance
# puts in one unit) is this large too. A p-value far below any level in use needs no refining either.
_MANY_EVENTS = 200
_MANY_PAIRS = 40
_BEYOND_DOUBT = 1e-6


@brief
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

    @checked(paired=("events", "exposure"))
    def shrunk(self, events: ArrayLike, exposure: ArrayLike) -> np.ndarray:
        """Return each unit's rate, drawn toward the mean by as much as its record is thin.

        Parameters
        ----------
        events, exposure
            Each unit's count, and its time at risk.
        """
        if np.isinf(self.size):
            return np.full(np.broadcast(events, exposure).shape, self.rate)
        return updated_rate(self.rate, self.size / self.rate, events, exposure)

    @checked(paired=("events", "exposure"))
    def moments(self, events: np.ndarray, exposure: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return, with a row for each plausible size, each unit's mean rate and two parts of its uncertainty.

        These are the unit's own variance, and the standard deviation that it shares with all the others
        through the error in the mean rate.

        Parameters
        ----------
        events, exposure
            Each unit's count, and its time at risk.
        """
        columns = self.sizes[:, None], self.rates[:, None], self.precisions[:, None]
        return rate_moments(*columns, np.asarray(events), np.asarray(exposure))

    @checked(paired=("events", "exposure"))
    def estimate(self, events: ArrayLike, exposure: ArrayLike, confidence: float = 0.95) -> Rate:
        """Return each unit's shrunken rate, with an interval that includes the uncertainty of the fit.

        Parameters
        ----------
        events, exposure
            Each unit's count, and its time at risk.
        confidence
            The level of the intervals.
        """
        counts, amounts = (values.ravel().astype(float) for values in np.broadcast_arrays(events, exposure))
        first, kind = distinct_rows(counts, amounts)
        counts, amounts = counts[first], amounts[first]
        mean, own, shared = self.moments(counts, amounts)
        centre = self.weights @ mean
        variance = self.weights @ (own + shared**2 + (mean - centre) ** 2)
        shape = centre**2 / variance  # of the gamma distribution with those moments
        low = special.gammaincinv(shape, tail(confidence)) * variance / centre
        high = special.gammaincinv(shape, 1 - tail(confidence)) * variance / centre
        value = self.shrunk(counts, amounts)
        low = np.where(counts > 0, np.minimum(low, value), 0)  # a clean record cannot rule out a rate near zero
        return Rate(value[kind], Interval(low[kind], np.maximum(high, value)[kind]))


@checked(paired=("events", "exposure"))
def fit_gamma_poisson(events: ArrayLike, exposure: ArrayLike = 1.0) -> GammaPoisson:
    """Fit the negative binomial by maximum likelihood.

    Parameters
    ----------
    events, exposure
        Each unit's count, and its time at risk.

    Examples
    --------
    Greenwood and Yule's 647 munitions workers:

    >>> round(fit_gamma_poisson(np.repeat(range(6), [447, 132, 42, 21, 3, 2])).size, 3)
    0.865
    """
    units = Units.tally(*checked_counts(events, exposure))
    if not units.events.any():
        raise InputError("There are no events, so there are no rates to compare.")
    rate, size, gain, *grids = (field[0] for field in fit_groups(units))
    return GammaPoisson(float(rate), float(size), float(gain), *grids)


@checked(paired=("events", "exposure"))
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
    statistic = 2 * (model or fit_gamma_poisson(counts, amounts)).gain
    if not statistic:
        return TestResult(0.0, 1.0)
    total = int(counts.sum())
    limit = float(special.chdtrc(1, statistic) / 2)
    if (total >= _MANY_EVENTS and total**2 / len(counts) >= _MANY_PAIRS) or limit < _BEYOND_DOUBT:
        return TestResult(statistic, limit)
    return TestResult(statistic, _dealt_p_value(counts.astype(int), amounts / amounts.sum(), seed, level))


def _dealt_p_value(counts: np.ndarray, share: np.ndarray, seed: int, level: float) -> float:
    """Deal the events out to the units by their shares of the exposure, and see how often they bunch as much."""
    rng = np.random.default_rng(seed)
    total = int(counts.sum())
    cumulative = np.cumsum(share)

    def score(units: np.ndarray) -> np.ndarray:
        """The score for overdispersion: pairs of events in one unit, less those its exposure explains."""
        units = np.sort(units)
        place = np.arange(total)
        first = np.maximum.accumulate(np.where(np.diff(units, prepend=-1) > 0, place, 0), axis=-1)
        return (place - first - total * share[units]).sum(axis=-1)

    def simulate(count: int) -> np.ndarray:
        return score(np.minimum(np.searchsorted(cumulative, rng.random((count, total))), len(share) - 1))

    observed = float(score(np.repeat(np.arange(len(counts)), counts)))
    return simulated_p(observed, simulate, level)
