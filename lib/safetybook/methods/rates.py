"""One Poisson rate: its exact interval, and the count to expect from it."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from safetybook import InputError
from safetybook._brief import brief
from safetybook.methods._inputs import checked
from safetybook.methods._quantiles import count_quantile, predictive_cdf

__all__ = ["Forecast", "Interval", "Rate", "estimate_rate", "forecast_count"]


@brief
class Interval(NamedTuple):
    """The two ends of an interval, both included. They are arrays when the input was."""

    low: Any
    high: Any

    @checked()
    def spanning(self, other: "Interval") -> "Interval":
        """Return the shortest interval that holds both.

        Parameters
        ----------
        other
            Another interval between two single numbers.
        """
        return Interval(min(self.low, other.low), max(self.high, other.high))


@brief
@dataclass(frozen=True)
class Rate:
    """Events per unit of exposure, with a confidence interval."""

    value: Any
    interval: Interval

    @checked()
    def per(self, units: ArrayLike) -> "Rate":
        """Return the rate on another base.

        Parameters
        ----------
        units
            The base, in units of exposure: 365 turns a rate per day into one per year.
        """
        return Rate(self.value * units, Interval(self.interval.low * units, self.interval.high * units))


@brief
@dataclass(frozen=True)
class Forecast:
    """The expected count in a coming period, and a prediction interval for the count itself."""

    expected: float
    interval: Interval


def tail(confidence: float) -> float:
    """Return the probability that a two-sided interval leaves out at each end."""
    if not 0 < confidence < 1:
        raise InputError(f"confidence is {confidence}. Give a number between 0 and 1, such as 0.95.")
    return (1 - confidence) / 2


def checked_counts(events: ArrayLike, exposure: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    """Return counts and their exposures as float arrays, refusing impossible ones."""
    counts, amounts = np.asarray(events, dtype=float), np.asarray(exposure, dtype=float)
    if not np.all(np.isfinite(counts) & (counts >= 0)):
        raise InputError("A count of events is negative or missing. Counts must be zero or more.")
    if not np.all(np.isfinite(amounts) & (amounts > 0)):
        raise InputError("An exposure is zero, negative or missing. A rate needs some time at risk.")
    return counts, amounts


@checked(paired=("events", "exposure", "dispersion"))
def estimate_rate(
    events: ArrayLike, exposure: ArrayLike, confidence: float = 0.95, dispersion: float | np.ndarray = 1.0
) -> Rate:
    """Estimate a Poisson rate, with Garwood's exact interval.

    Parameters
    ----------
    events, exposure
        The count and the time at risk in which it arose. Arrays give one rate each.
    confidence
        The interval holds the true rate at least this often.
    dispersion
        Variance of the counts over their mean. Above 1, the record is worth ``events / dispersion``
        independent events, and the interval widens to match.

    Examples
    --------
    >>> rate = estimate_rate(10, 100)
    >>> print(f"{rate.value} ({rate.interval.low:.5f} to {rate.interval.high:.5f})")
    0.1 (0.04795 to 0.18390)
    """
    counts, amounts = checked_counts(events, exposure)
    effective = counts / np.asarray(dispersion)
    scale = np.asarray(dispersion) / amounts
    low = np.where(counts > 0, special.gammaincinv(effective, tail(confidence)), 0.0)
    high = special.gammainccinv(effective + 1, tail(confidence))
    return Rate(counts / amounts, Interval(low * scale, high * scale))


@checked()
def forecast_count(
    events: float, exposure: float, future: float, confidence: float = 0.95, dispersion: float = 1.0
) -> Forecast:
    """Forecast the count in ``future`` units of exposure, if the rate stays as it was.

    The interval allows both for chance in the coming period and for the error in the rate. Given the
    total of the two periods, the coming count is binomial whatever the rate is; the limits are the
    counts which that exact test does not reject, and these are negative binomial quantiles.

    Parameters
    ----------
    events, exposure
        The count so far, and the time at risk in which it arose.
    future
        The time at risk to come, in the same unit.
    confidence
        The interval holds the coming count at least this often.
    dispersion
        Variance of the counts over their mean.

    Examples
    --------
    >>> forecast_count(23, 43, 12).interval
    Interval(low=2, high=13)
    """
    checked_counts(events, [exposure, future])
    ratio = future / exposure
    low, high = forecast_limits(events, ratio, confidence, dispersion)
    return Forecast(float(events * ratio), Interval(int(low), int(high)))


def forecast_limits(events: ArrayLike, ratio: ArrayLike, confidence: float, dispersion: float = 1.0) -> Interval:
    """Return the limits of `forecast_count` for arrays of records. ``ratio`` is future over past exposure."""

    def quantile(level: float, past: ArrayLike) -> np.ndarray:
        return count_quantile(lambda count: predictive_cdf(count, past, ratio, dispersion), level, np.shape(events))

    return Interval(quantile(tail(confidence), events), quantile(1 - tail(confidence), np.add(events, dispersion)))
