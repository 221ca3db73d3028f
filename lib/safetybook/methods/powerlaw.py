"""The power-law process of Crow and AMSAA, in which the count by time t has mean lambda * t ** beta."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from safetybook import InputError
from safetybook._brief import brief
from safetybook._rounding import LARGEST_EXPONENT, exceeds
from safetybook.methods import _cramer_von_mises
from safetybook.methods._grouped_power_law import grouped_beta
from safetybook.methods._inputs import checked
from safetybook.methods._quantiles import count_quantile, predictive_cdf
from safetybook.methods.rates import Forecast, Interval, Rate, tail
from safetybook.methods.timeline import Timeline
from safetybook.methods.trend import LEAST_EXPECTED, TestResult, pearson_test

__all__ = ["PowerLaw", "chi_squared_test", "cramer_von_mises_test", "fit_power_law", "fit_timeline", "regression_slope"]

# A grid of normal scores and their weights, on which gamma distributions are integrated.
_SCORES = np.linspace(-4.5, 4.5, 91)
_WEIGHTS = np.exp(-(_SCORES**2) / 2) / np.exp(-(_SCORES**2) / 2).sum()

_LARGEST_LOG_GROWTH = 25  # a forecast is capped at e ** 25 times the record, so that its limits can be found
_LEAST_GROWTH = 1e-12  # a variance must stay above its mean
_LEAST_SHAPE = 0.5  # one degree of freedom, however coarse the bins
_NO_TIME = 1e-9
_LEAST_FOR_FIT_TEST = 4
_MOST_EXACT_TIMES = 2000  # more are tested in blocks, which is far quicker to simulate


class NoFitError(InputError):
    """The record is too thin to have a slope."""


@brief
@dataclass(frozen=True)
class PowerLaw:
    """A fitted power-law process.

    Attributes
    ----------
    beta
        The maximum-likelihood slope. Below 1 the rate falls, and above 1 it rises.
    events, end
        The count, and the time at which watching ended.
    information
        The number of exact times that would tell as much about beta. Grouping lowers it.
    ended_by_event
        Watching stopped at the last event, whose time therefore says nothing about beta.
    dispersion
        Variance of the counts over their mean. Above 1 it widens every interval.
    """

    beta: float
    events: int
    end: float
    information: float
    ended_by_event: bool = False
    dispersion: float = 1.0

    @property
    def scale(self) -> float:
        """Lambda, the expected count by time 1."""
        return float(self.events * np.exp(np.clip(-self.beta * np.log(self.end), -LARGEST_EXPONENT, LARGEST_EXPONENT)))

    @property
    def unbiased_beta(self) -> float:
        """Beta without the upward bias that maximum likelihood has among few events."""
        return self.beta * max(self.information - 1 - self.ended_by_event, 0) / self.information

    @property
    def _gamma(self) -> tuple[float, float]:
        """Shape and scale of beta's confidence distribution: 2 n beta / beta-hat is chi-squared."""
        shape = max(self.information - self.ended_by_event, _LEAST_SHAPE) / self.dispersion
        return shape, self.beta * self.dispersion / self.information

    @checked()
    def beta_interval(self, confidence: float = 0.95) -> Interval:
        """Return the chi-squared interval, which is exact for exact times.

        Parameters
        ----------
        confidence
            The level of the interval.
        """
        shape, scale = self._gamma
        low, high = scale * special.gammaincinv(shape, [tail(confidence), 1 - tail(confidence)])
        return Interval(float(low), float(high))

    def trend_test(self) -> TestResult:
        """Test beta = 1 as MIL-HDBK-189 does. It rejects just when `beta_interval` excludes 1."""
        shape, scale = self._gamma
        smaller_tail = min(special.gammainc(shape, 1 / scale), special.gammaincc(shape, 1 / scale))
        return TestResult(2 / scale, float(2 * smaller_tail))

    @cached_property
    def _betas(self) -> np.ndarray:
        shape, scale = self._gamma
        return scale * special.gammaincinv(shape, special.ndtr(_SCORES))

    def _limits(self, factors: np.ndarray, confidence: float) -> Interval:
        """Return the interval of (the expected total) x (a factor for each of `_betas`), a row at a time.

        As in the exact Poisson interval, the upper limit counts one event more than the lower.
        """

        def limit(level: float, shape: float) -> np.ndarray:
            totals = self.dispersion * special.gammaincinv(shape, special.ndtr(_SCORES))
            products = (factors[..., None] * totals).reshape(*factors.shape[:-1], -1)
            weights = np.outer(_WEIGHTS, _WEIGHTS).ravel()
            return np.quantile(products, level, axis=-1, weights=weights, method="inverted_cdf")

        shape = self.events / self.dispersion
        return Interval(limit(tail(confidence), shape), limit(1 - tail(confidence), shape + 1))

    @checked()
    def expected(self, times: ArrayLike) -> np.ndarray:
        """Return the expected count by each time.

        Parameters
        ----------
        times
            Times since watching began, in the unit of ``end``.
        """
        return self.events * (np.asarray(times) / self.end) ** self.beta

    @checked()
    def band(self, times: ArrayLike, confidence: float = 0.95) -> Interval:
        """Return a confidence interval for the expected count by each time.

        Parameters
        ----------
        times
            Times since watching began, in the unit of ``end``.
        confidence
            The level of the interval.
        """
        return self._limits((np.asarray(times)[..., None] / self.end) ** self._betas, confidence)

    @checked()
    def rate_band(self, times: ArrayLike, confidence: float = 0.95) -> Interval:
        """Return a confidence interval for the rate at each time.

        Parameters
        ----------
        times
            Times after watching began, in the unit of ``end``.
        confidence
            The level of the interval.
        """
        growth = (np.asarray(times)[..., None] / self.end) ** (self._betas - 1)
        return self._limits(growth * self._betas / self.end, confidence)

    @checked()
    def rate(self, confidence: float = 0.95) -> Rate:
        """Return the rate at the end of the record.

        Parameters
        ----------
        confidence
            The level of the interval.
        """
        return Rate(self.events * self.beta / self.end, self._limits(self._betas / self.end, confidence))

    @checked()
    def forecast(self, future: float, confidence: float = 0.95) -> Forecast:
        """Forecast the count in the next ``future`` units of time, allowing for the error in both parameters.

        For each plausible beta the count is negative binomial, as in `forecast_count`. The limits are
        quantiles of the mixture over beta.

        Parameters
        ----------
        future
            The time to come, in the unit of ``end``.
        confidence
            The level of the interval.
        """
        log_growth = np.log1p(future / self.end)

        def coming_over_past(beta: ArrayLike) -> np.ndarray:
            return np.expm1(np.minimum(np.multiply(beta, log_growth), _LARGEST_LOG_GROWTH))

        ratios = np.maximum(coming_over_past(self._betas), _LEAST_GROWTH)

        def quantile(level: float, past: float) -> int:
            return int(count_quantile(lambda n: predictive_cdf(n, past, ratios, self.dispersion) @ _WEIGHTS, level))

        low = quantile(tail(confidence), self.events)
        high = quantile(1 - tail(confidence), self.events + self.dispersion)
        return Forecast(float(self.events * coming_over_past(self.beta)), Interval(low, high))


@checked()
def fit_power_law(times: ArrayLike, end: float | None = None) -> PowerLaw:
    """Fit exact event times by maximum likelihood: beta = n / sum(log(end / t)).

    Parameters
    ----------
    times
        Times since watching began, in any order. Ties are allowed.
    end
        When watching ended. None means that it ended with the last event.

    Examples
    --------
    >>> fit = fit_power_law([5, 40, 43, 175, 389, 712, 747, 795, 1299, 1478], end=1500)
    >>> round(fit.unbiased_beta, 4)
    0.4835
    """
    times = np.asarray(times, dtype=float).ravel()
    ended_by_event = end is None
    least = 3 if ended_by_event else 2
    if len(times) < least:
        raise NoFitError(f"A slope needs at least {least} events, and there are {len(times)}.")
    last = float(times.max())
    end = last if end is None else float(end)
    if not (times.min() > 0 and np.isfinite(end)) or exceeds(last, end):
        raise InputError(
            "Every event time must be above zero and no later than the end. An event at time zero "
            "only starts the clock, so leave it out."
        )
    log_time_left = len(times) * np.log(end) - np.log(times).sum()
    if log_time_left < _NO_TIME:
        raise NoFitError("Every event falls at the very end of the window, so there is no slope.")
    return PowerLaw(float(len(times) / log_time_left), len(times), end, len(times), ended_by_event)


def _exposure_at_events(timeline: Timeline) -> np.ndarray:
    assert timeline.times is not None
    return np.sort(np.interp(timeline.times, timeline.edges, timeline.clock))


@checked()
def fit_timeline(timeline: Timeline, started_by_event: bool = False, ended_by_event: bool = False) -> PowerLaw:
    """Fit a timeline on its exposure clock: by exact times where it has them, else by grouped counts.

    Parameters
    ----------
    timeline
        The record.
    started_by_event
        The window opens at the first event, which then only starts the clock.
    ended_by_event
        The window closes at the last event.

    Examples
    --------
    >>> round(fit_timeline(Timeline.from_counts([13, 16, 5, 8, 7], [0, 20, 40, 60, 80, 100])).beta, 4)
    0.7529
    """
    if timeline.times is not None:
        times = _exposure_at_events(timeline)
        if started_by_event:
            times = times[1:]
        return fit_power_law(times[times > 0], None if ended_by_event else timeline.total)
    at = np.flatnonzero(timeline.counts)
    counts = timeline.counts[at].astype(float)
    if started_by_event:
        counts[:1] -= 1
    events = int(counts.sum())
    least = 3 if ended_by_event else 2
    if events < least:
        raise NoFitError(f"A slope needs at least {least + started_by_event} events, and there are {timeline.events}.")
    clock = timeline.clock / timeline.total
    beta, information = grouped_beta(clock[at], clock[at + 1], counts)
    if np.isnan(beta):
        raise NoFitError("Every event falls in the first period or every one in the last, so there is no slope.")
    return PowerLaw(beta, events, timeline.total, information, ended_by_event)


def fitted_timeline(timeline: Timeline, beta: float) -> Timeline:
    """Return the timeline with each bin's exposure replaced by the count that a power law expects in it."""
    return timeline.weighted(timeline.events * np.diff((timeline.clock / timeline.total) ** beta))


@checked()
def regression_slope(timeline: Timeline, first: int = 0, last: int | None = None) -> float | None:
    """Return the least-squares slope of the log-log plot through the bins with events, or None without two.

    Parameters
    ----------
    timeline
        The record.
    first, last
        Indices of bins, which pick a stretch of the plot, as when a line is drawn between two cusps.
    """
    at = first + np.flatnonzero(timeline.counts[first:last])
    if len(at) < 2:
        return None
    return float(np.polyfit(np.log(timeline.clock[at + 1]), np.log(np.cumsum(timeline.counts)[at]), 1)[0])


@checked()
def chi_squared_test(timeline: Timeline, fit: PowerLaw) -> TestResult | None:
    """Test the fit on blocks that expect five events or more. None with fewer than three blocks.

    Parameters
    ----------
    timeline
        The record.
    fit
        The power law fitted to it.
    """
    return pearson_test(fitted_timeline(timeline, fit.beta).blocks(LEAST_EXPECTED), fitted=1)


@checked()
def cramer_von_mises_test(timeline: Timeline, fit: PowerLaw, seed: int = 0) -> TestResult | None:
    """Test the fit by the squared distance between the cumulative count and the curve.

    Exact times use MIL-HDBK-189's statistic, with the unbiased beta. Grouped counts, and more than
    2,000 times, use its discrete form. The p-value is simulated. None with too little to test.

    Parameters
    ----------
    timeline
        The record.
    fit
        The power law fitted to it.
    seed
        Of the random draws, so that a run can be repeated.
    """
    rng = np.random.default_rng(seed)
    if fit.events < _LEAST_FOR_FIT_TEST:
        return None
    if timeline.times is None or fit.events > _MOST_EXACT_TIMES:
        return _cramer_von_mises.of_counts(fitted_timeline(timeline, fit.beta), rng)
    times = _exposure_at_events(timeline)[-fit.events :]
    if fit.ended_by_event:
        times = times[:-1]
    return _cramer_von_mises.of_times(times / fit.end, rng)
