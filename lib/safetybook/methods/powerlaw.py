"""The power-law process of Crow and AMSAA, in which the count by time t has mean lambda * t ** beta."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from safetybook import InputError
from safetybook.methods._monte_carlo import simulated_p
from safetybook.methods.rates import Forecast, Interval, Rate, tail
from safetybook.methods.timeline import Timeline
from safetybook.methods.trend import TestResult, pearson_test

__all__ = ["PowerLaw", "chi_squared_test", "cramer_von_mises_test", "fit_power_law", "fit_timeline", "regression_slope"]

# A grid of normal scores and their weights, on which gamma distributions are integrated.
_SCORES = np.linspace(-4.5, 4.5, 91)
_WEIGHTS = np.exp(-(_SCORES**2) / 2) / np.exp(-(_SCORES**2) / 2).sum()


class NoFitError(InputError):
    """The record is too thin to have a slope."""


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
        return float(self.events * np.exp(np.clip(-self.beta * np.log(self.end), -700, 700)))

    @property
    def unbiased_beta(self) -> float:
        return self.beta * max(self.information - 1 - self.ended_by_event, 0) / self.information

    @property
    def _gamma(self) -> tuple[float, float]:
        """Shape and scale of beta's confidence distribution: 2 n beta / beta-hat is chi-squared."""
        shape = max(self.information - self.ended_by_event, 0.5) / self.dispersion
        return shape, self.beta * self.dispersion / self.information

    def beta_interval(self, confidence: float = 0.95) -> Interval:
        """Return the chi-squared interval, which is exact for exact times."""
        shape, scale = self._gamma
        return Interval(
            *(float(scale * special.gammaincinv(shape, q)) for q in (tail(confidence), 1 - tail(confidence)))
        )

    def trend_test(self) -> TestResult:
        """Test beta = 1 as MIL-HDBK-189 does. It rejects just when `beta_interval` excludes 1."""
        shape, scale = self._gamma
        return TestResult(
            2 / scale, float(2 * min(special.gammainc(shape, 1 / scale), special.gammaincc(shape, 1 / scale)))
        )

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
            return np.quantile(
                products, level, axis=-1, weights=np.outer(_WEIGHTS, _WEIGHTS).ravel(), method="inverted_cdf"
            )

        shape = self.events / self.dispersion
        return Interval(limit(tail(confidence), shape), limit(1 - tail(confidence), shape + 1))

    def expected(self, times: ArrayLike) -> np.ndarray:
        """Return the expected count by each time."""
        return self.events * (np.asarray(times) / self.end) ** self.beta

    def band(self, times: ArrayLike, confidence: float = 0.95) -> Interval:
        """Return a confidence interval for the expected count by each time."""
        return self._limits((np.asarray(times)[..., None] / self.end) ** self._betas, confidence)

    def rate(self, confidence: float = 0.95) -> Rate:
        """Return the rate at the end of the record."""
        return Rate(self.events * self.beta / self.end, self._limits(self._betas / self.end, confidence))

    def forecast(self, future: float, confidence: float = 0.95) -> Forecast:
        """Forecast the count in the next ``future`` units of time, allowing for the error in both parameters.

        For each plausible beta the count is negative binomial, as in `forecast_count`. The limits are
        quantiles of the mixture over beta.
        """
        growth = np.log1p(future / self.end)
        ratios = np.clip(np.expm1(np.minimum(self._betas * growth, 25)), 1e-12, None)
        spread = self.dispersion * (1 + ratios)

        def quantile(level: float, past: float) -> int:
            sizes, low, high = past * ratios / (spread - 1), -1, 1
            while special.betainc(sizes, high + 1, 1 / spread) @ _WEIGHTS < level:
                low, high = high, 4 * high
            while high - low > 1:
                middle = (low + high) // 2
                below = special.betainc(sizes, middle + 1, 1 / spread) @ _WEIGHTS < level
                low, high = (middle, high) if below else (low, middle)
            return high

        limits = (
            quantile(tail(confidence), self.events),
            quantile(1 - tail(confidence), self.events + self.dispersion),
        )
        return Forecast(float(self.events * np.expm1(min(self.beta * growth, 25))), Interval(*limits))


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
    if len(times) < 2 + (end is None):
        raise NoFitError(f"A slope needs at least {2 + (end is None)} events, and there are {len(times)}.")
    last = float(times.max())
    if not (times.min() > 0 and last <= (last if end is None else end) < np.inf):
        raise InputError(
            "Every event time must be above zero and no later than the end. An event at time zero "
            "only starts the clock, so leave it out."
        )
    close = last if end is None else float(end)
    total = len(times) * np.log(close) - np.log(times).sum()
    if total < 1e-9:
        raise NoFitError("Every event falls at the very end of the window, so there is no slope.")
    return PowerLaw(float(len(times) / total), len(times), close, len(times), end is None)


def grouped_betas(
    lower: np.ndarray, upper: np.ndarray, counts: np.ndarray, group: np.ndarray, groups: int
) -> tuple[np.ndarray, np.ndarray]:
    """Return each group's beta and information, for events known only to lie between two shares of its clock.

    The likelihood equation is convex in 1 / beta, so Newton's method converges from above. Beta is NaN
    where every event is in the first bin or every one is in the last.
    """
    late = np.bincount(group, counts * -np.log(upper), groups)
    inner = lower > 0
    group, counts, widths = group[inner], counts[inner], np.log(upper[inner] / lower[inner])
    informative = np.bincount(group, counts, groups)
    solvable = (informative > 0) & (late > 1e-12)
    theta = np.where(solvable, (late + np.bincount(group, counts * widths / 2, groups)) / np.maximum(informative, 1), 1)
    for _ in range(100):
        x = np.clip(widths / theta[group], 1e-12, 500)
        h = x / np.expm1(x)
        information = np.bincount(group, counts * h * (h + x), groups)
        step = (theta * np.bincount(group, counts * h, groups) - late) / np.maximum(information, 1e-300)
        theta = np.where(solvable, theta - step, 1)
        if np.all(~solvable | (np.abs(step) < 1e-5 * theta)):  # the error left is about its square
            break
    return np.where(solvable, 1 / theta, np.nan), information


def fit_timeline(timeline: Timeline, started_by_event: bool = False, ended_by_event: bool = False) -> PowerLaw:
    """Fit a timeline on its exposure clock: by exact times where it has them, else by grouped counts.

    Parameters
    ----------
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
        times = np.sort(np.interp(timeline.times, timeline.edges, timeline.clock))[int(started_by_event) :]
        return fit_power_law(times[times > 0], None if ended_by_event else timeline.total)
    at = np.flatnonzero(timeline.counts)
    counts, clock = timeline.counts[at].astype(float), timeline.clock / timeline.total
    counts[:1] -= started_by_event
    events, least = int(counts.sum()), 2 + ended_by_event
    if events < least:
        raise NoFitError(f"A slope needs at least {least + started_by_event} events, and there are {timeline.events}.")
    beta, information = grouped_betas(clock[at], clock[at + 1], counts, np.zeros(len(at), int), 1)
    if np.isnan(beta[0]):
        raise NoFitError("Every event falls in the first period or every one in the last, so there is no slope.")
    return PowerLaw(float(beta[0]), events, timeline.total, float(information[0]), ended_by_event)


def fitted_timeline(timeline: Timeline, beta: float) -> Timeline:
    """Return the timeline with each bin's exposure replaced by the count that a power law expects in it."""
    return timeline.weighted(timeline.events * np.diff((timeline.clock / timeline.total) ** beta))


def regression_slope(timeline: Timeline, first: int = 0, last: int | None = None) -> float | None:
    """Return the least-squares slope of the log-log plot through the bins with events, or None without two.

    ``first`` and ``last`` pick a stretch of the plot, as when a line is drawn between two cusps.
    """
    at = first + np.flatnonzero(timeline.counts[first:last])
    if len(at) < 2:
        return None
    return float(np.polyfit(np.log(timeline.clock[at + 1]), np.log(np.cumsum(timeline.counts)[at]), 1)[0])


def refitted_shares(counts: np.ndarray, shares: np.ndarray) -> np.ndarray:
    """Fit a power law to each row of counts, and return the share of its events that it expects by each edge.

    ``shares`` are the bins' parts of the clock. A row that has no slope keeps them.
    """
    clock = np.concatenate([[0], np.cumsum(shares[:-1]), [1]])
    record, place = np.nonzero(counts)
    betas, _ = grouped_betas(clock[place], clock[place + 1], counts[record, place], record, len(counts))
    return np.clip(clock ** np.nan_to_num(betas, nan=1)[:, None], 1e-300, 1)


def chi_squared_test(timeline: Timeline, fit: PowerLaw) -> TestResult | None:
    """Test the fit on blocks that expect five events or more. None with fewer than three blocks."""
    return pearson_test(fitted_timeline(timeline, fit.beta).blocks(5), fitted=1)


def cramer_von_mises_test(timeline: Timeline, fit: PowerLaw, seed: int = 0) -> TestResult | None:
    """Test the fit by the squared distance between the cumulative count and the curve.

    Exact times use MIL-HDBK-189's statistic, with the unbiased beta. Grouped counts, and more than
    2,000 times, use its discrete form. The p-value is simulated. None with too little to test.
    """
    rng = np.random.default_rng(seed)
    if fit.events < 4:
        return None
    if timeline.times is not None and fit.events <= 2000:
        times = np.sort(np.interp(timeline.times, timeline.edges, timeline.clock))[-fit.events :]
        logs = np.log(times[: fit.events - fit.ended_by_event] / fit.end)
        observed = float(_distance(logs))
        return TestResult(
            observed, simulated_p(observed, lambda n: _distance(np.log(np.sort(rng.random((n, len(logs)))))))
        )
    fitted = fitted_timeline(timeline, fit.beta)
    blocks = fitted.merged(fitted.nearest_edges(np.arange(1, 60) / 60))
    shares = blocks.exposure / blocks.total
    if len(blocks) < 3:
        return None

    def distance(counts: np.ndarray) -> np.ndarray:
        curves = refitted_shares(counts, shares)
        excess = np.cumsum(counts, axis=1)[:, :-1] - blocks.events * curves[:, 1:-1]
        return np.sum(excess**2 * (curves[:, 2:] - curves[:, :-2]) / 2, axis=1) / blocks.events

    observed = float(distance(blocks.counts[None])[0])
    return TestResult(observed, simulated_p(observed, lambda n: distance(rng.multinomial(blocks.events, shares, n))))


def _distance(logs: np.ndarray) -> np.ndarray:
    size = logs.shape[-1]
    beta = (size - 1) / -logs.sum(axis=-1, keepdims=True)
    return 1 / (12 * size) + np.sum((np.exp(beta * logs) - (np.arange(size) + 0.5) / size) ** 2, axis=-1)
