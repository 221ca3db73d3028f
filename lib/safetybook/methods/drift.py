"""The rate now and the count to come, from one model that expects the rate to move and the counts to scatter.

The core is a weighted average in which older months count for less. With a half-life of one month, counts of 8, 4
and 2 are worth 8/4 + 4/2 + 2 = 6 events in 1/4 + 1/2 + 1 = 1.75 months: a rate of 3.4 a month, as sure as one drawn
from six events. The record itself says how fast to forget: each half-life forecasts every month from the months
before it, and is weighted by the probability that it gave to what happened. Scatter, seasons and a steady slope in
place of forgetting are weighed in the same way. This is a discounted gamma-Poisson model, averaged by marginal
likelihood. Its prior, half an event at the record's average rate, adds a slight pull toward that average.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import special

from safetybook import InputError
from safetybook._brief import brief
from safetybook._rounding import denoised
from safetybook.methods._drift_models import Models, candidates
from safetybook.methods._inputs import checked
from safetybook.methods._mixtures import count_interval, count_log_probability, gamma_quantile
from safetybook.methods._seasons import month_shares, seasonal_factors
from safetybook.methods.rates import Forecast, Interval, Rate, checked_counts, tail
from safetybook.methods.timeline import Timeline

__all__ = ["MovingRate", "fit_moving_rate"]

#: Jeffreys' prior adds half an event, so that a record of none does not forecast none for certain.
_HALF_EVENT = 0.5
#: Under half a year has too few months to show scatter, so it is taken by the week.
_DAYS_FOR_MONTHS = 180
#: A month has to come twice before a season can be told from scatter.
_DAYS_FOR_SEASONS = 730
#: Counts by the half-year can still show a season, and longer ones cannot.
_LONGEST_SEASONAL_STEP = 190
#: The way in which a rate moves can itself change, so a forecast made three years ago counts for half.
_HALF_LIFE_OF_EVIDENCE = 36
#: Those before the last five years do not count at all, since one great jump would outweigh any fading.
_MOST_SCORED = 60
#: Operating hours have no calendar to say what is recent, so their record is treated as this many months.
_MONTHS_WITHOUT_CALENDAR = 36
#: Models with less than this share of the best one's weight hardly move an interval, and are dropped for speed.
_NEGLIGIBLE = 1e-4


@dataclass(frozen=True)
class _Memory:
    """What each model remembers: so many independent events in so much exposure, the half event included.

    These are the shape and the rate of its gamma distribution for the rate.
    """

    events: np.ndarray
    exposure: np.ndarray

    def __getitem__(self, index: int | np.ndarray | None) -> "_Memory":
        return _Memory(self.events[index], self.exposure[index])

    def predict(self, models: Models, length: float | np.ndarray, exposure: np.ndarray) -> tuple[np.ndarray, ...]:
        """Return the mean of the coming period's count, and how far its variance over that mean exceeds 1.

        Three things make the period's rate uncertain. The present rate is known to a relative variance of
        1 / events. It goes on wandering, fast enough to renew that variance in the time 1 / fading, and a random
        walk's average has a third of the variance of its end. And a slope may or may not go on.
        """
        mean = self.events / self.exposure * exposure
        relative_variance = (1 + models.fading * length / 3) / self.events + (models.slope * length / 2) ** 2
        return mean, models.scatter - 1 + mean * relative_variance


@brief
@dataclass(frozen=True)
class MovingRate:
    """A rate that may have moved, as `fit_moving_rate` finds it.

    Attributes
    ----------
    half_life
        The age at which an event counts for half, in days (or operating hours): the median over the models.
        It is infinite when the record gives no reason to forget, as when a steady slope explains it.
    scatter
        The variance of the counts over their mean, once the rate's movement and the seasons are allowed for.
        It is near 1 for events that come independently.
    steady_weight
        The weight, from 0 to 1, on the models whose rate never moves. A record too thin to tell leaves it
        between 0.4 and 0.7, so only a small value says anything.
    seasons
        Each month's rate relative to the average, from January, near 1 where the evidence is thin. None for a
        record under two years, for yearly counts, and where there is no calendar.
    """

    half_life: float
    scatter: float
    steady_weight: float
    seasons: np.ndarray | None
    _steps: Timeline
    _models: Models
    _factors: np.ndarray  # months by models
    _exposure: np.ndarray  # steps by models: what each step is worth at the present rate, in an average season
    _now: _Memory

    @checked()
    def rate(self, confidence: float = 0.95) -> Rate:
        """Return the rate at the end of the record, per unit of exposure, at an average time of year.

        Parameters
        ----------
        confidence
            The interval's level.
        """
        value, low, high = self._rates(self._now[np.newaxis], confidence)[0].tolist()
        return Rate(value, Interval(low, high))

    @checked()
    def average_rate(self, confidence: float = 0.95) -> Rate:
        """Return all the events over all the exposure, with the exact Poisson interval widened for scatter.

        Parameters
        ----------
        confidence
            The interval's level.
        """
        return self.past_rate(self._steps.events, self._steps.total, confidence)

    @checked()
    def past_rate(self, events: float, exposure: float, confidence: float = 0.95, share: float = 1.0) -> Rate:
        """Return the average rate of a part of the record, with its interval widened as `average_rate`'s is.

        Parameters
        ----------
        events, exposure
            The part's count and its time at risk.
        confidence
            The interval's level.
        share
            For one kind of event, such as the fatal ones, its share of all. A rare kind scatters less.
        """
        scatter = 1 + share * (self._models.scatter - 1)
        memory = _Memory(events / scatter + _HALF_EVENT, exposure / scatter)
        low, high = self._limits(memory[np.newaxis], confidence)
        return Rate(events / exposure, Interval(low.item(), high.item()))

    @checked()
    def forecast(
        self, days: float, confidence: float = 0.95, exposure: float | None = None, in_season: bool = True
    ) -> Forecast:
        """Forecast the count in the days that follow the record, at the present rate and in their seasons.

        Parameters
        ----------
        days
            How far ahead, in days (or operating hours). The further, the more the rate may move.
        confidence
            The interval's level.
        exposure
            The total exposure to come, taken as spread evenly over the days. By default it is one a day.
        in_season
            False takes the days as an average time of year.
        """
        if not 0 < days < np.inf:
            raise InputError(f"The forecast is for {days:g} days. Give a length above zero.")
        exposure = days if exposure is None else exposure
        if not 0 <= exposure < np.inf:
            raise InputError(f"The exposure to come is {exposure:g}. Give a number of zero or more.")
        if not exposure:
            return Forecast(0.0, Interval(0, 0))
        worth = exposure * (self._season_ahead(days) if in_season else np.ones(1))
        mean, excess = self._now.predict(self._models, days, worth)
        return Forecast(float(self._value(mean)), count_interval(confidence, self._models.weight, mean, excess))

    @checked()
    def path(self, confidence: float = 0.95) -> pd.DataFrame:
        """Return the rate through time, at an average time of year, judged from the months on both sides.

        Parameters
        ----------
        confidence
            The band's level, at each point taken alone.

        Returns
        -------
        pandas.DataFrame
            ``position`` (as the timeline's edges), ``rate``, ``low`` and ``high``. The last row is `rate`.
        """
        steps, models = self._steps, self._models
        lengths, counts = np.diff(steps.edges), steps.counts[:, None]

        def both_sides(values: np.ndarray) -> np.ndarray:
            return _faded(values, lengths, models) + _faded(values[::-1], lengths[::-1], models)[::-1]

        memory = _remember(
            both_sides(counts), both_sides(self._exposure), steps.events, self._exposure.sum(axis=0), models
        )
        memory = replace(memory, exposure=memory.exposure / _growth(steps.edges, steps, models))
        table = pd.DataFrame(self._rates(memory, confidence), columns=["rate", "low", "high"])
        table.insert(0, "position", steps.edges)
        return table

    def _rates(self, memory: _Memory, confidence: float) -> np.ndarray:
        """Return the rate and its limits for each row of the memory.

        The limits use the wary weights and the rate does not, so a narrow interval may be stretched to reach it.
        """
        value = self._value(memory.events / memory.exposure)
        low, high = self._limits(memory, confidence)
        return np.column_stack([value, np.minimum(low, value), np.maximum(high, value)])

    def _limits(self, memory: _Memory, confidence: float) -> tuple[np.ndarray, np.ndarray]:
        """Follow Garwood, with half an event less for the low limit and half more for the high one."""
        weight, scale = self._models.wary_weight, 1 / memory.exposure
        low = gamma_quantile(tail(confidence), weight, memory.events - _HALF_EVENT, scale)
        high = gamma_quantile(1 - tail(confidence), weight, memory.events + _HALF_EVENT, scale)
        return low, high

    def _value(self, means: np.ndarray) -> np.ndarray:
        """Average the models' means without the half event, so that a steady rate is just events over exposure."""
        events = self._steps.events / self._models.scatter
        return (means * events / (events + _HALF_EVENT)) @ self._models.weight

    def _season_ahead(self, days: float) -> np.ndarray:
        if self._steps.origin is None:
            return np.ones(1)
        return month_shares(self._steps.origin, self._steps.edges[-1] + np.array([0, days]))[0] @ self._factors


@checked()
def fit_moving_rate(timeline: Timeline) -> MovingRate:
    """Fit a rate that may move, to counts that may scatter and may follow the seasons.

    Parameters
    ----------
    timeline
        Dated events or counts for periods of any length, with their exposure. Give the plain exposure, not one
        weighted by the seasons. Periods with no exposure say nothing of the rate, but time passes in them.

    Examples
    --------
    >>> fit = fit_moving_rate(Timeline.from_counts([9, 11, 10, 8, 12, 10, 21, 19, 22, 20]))
    >>> round(fit.average_rate().value), round(fit.rate().value)
    (14, 21)
    """
    checked_counts(timeline.counts, timeline.total)
    steps = _in_steps(timeline)
    if steps.origin is None:
        return _fit(steps, candidates(steps.counts, steps.span, year=steps.span * 12 / _MONTHS_WITHOUT_CALENDAR))
    seasonal = steps.span >= _DAYS_FOR_SEASONS and np.median(np.diff(steps.edges)) < _LONGEST_SEASONAL_STEP
    return _fit(steps, candidates(steps.counts, steps.span, seasonal=seasonal))


def _in_steps(timeline: Timeline) -> Timeline:
    """Gather fine bins into the steps that are forecast one from another, which are months where possible."""
    if timeline.origin is None:
        return timeline.merged(np.arange(_MONTHS_WITHOUT_CALENDAR) * len(timeline) // _MONTHS_WITHOUT_CALENDAR)
    if timeline.span >= _DAYS_FOR_MONTHS:
        return timeline.by_calendar()
    weeks_to_go = np.ceil((timeline.edges[-1] - timeline.edges[:-1]) / 7)
    return timeline.merged(np.flatnonzero(np.diff(weeks_to_go)) + 1)


def _fit(steps: Timeline, models: Models) -> MovingRate:
    """Run every model through the record, and weight it by the probability that it gave to each next count."""
    lengths, counts = np.diff(steps.edges), steps.counts[:, None]
    factors, step_factors = seasonal_factors(steps, models.season**2 / models.scatter)
    exposure = steps.exposure[:, None] * step_factors * _growth(steps.edges[1:] - lengths / 2, steps, models)

    # Row i is the memory after step first + i. The first step with exposure only starts the models off.
    first = int(np.flatnonzero(steps.exposure)[0])
    memory = _remember(
        _faded(counts, lengths, models)[first + 1 :],
        _faded(exposure, lengths, models)[first + 1 :],
        np.cumsum(counts, axis=0)[first:],
        np.cumsum(exposure, axis=0)[first:],
        models,
    )
    scored = np.flatnonzero(steps.exposure)[1:][-_MOST_SCORED:]
    mean, excess = memory[scored - first - 1].predict(models, lengths[scored, None], exposure[scored])
    recency = 0.5 ** (np.arange(len(scored))[::-1] / _HALF_LIFE_OF_EVIDENCE)
    evidence = recency @ count_log_probability(counts[scored], mean, excess)

    likelihood = special.softmax(evidence)
    weights = np.array([models.weight, models.wary_weight]) * likelihood
    kept = (weights > _NEGLIGIBLE * weights.max(axis=1, keepdims=True)).any(axis=0)
    fitted = models.reweighted(likelihood, kept)
    return MovingRate(
        half_life=_median_half_life(fitted),
        scatter=float(np.exp(fitted.weight @ np.log(fitted.scatter))),
        steady_weight=float(fitted.weight[(fitted.fading == 0) & (fitted.slope == 0)].sum()),
        seasons=factors[:, kept] @ fitted.weight if models.season.any() else None,
        _steps=steps,
        _models=fitted,
        _factors=factors[:, kept],
        _exposure=exposure[:, kept],
        _now=memory[-1][kept],
    )


def _growth(positions: np.ndarray, steps: Timeline, models: Models) -> np.ndarray:
    """Return what each model's slope makes the rate at those positions, relative to the record's end."""
    change = np.outer(positions - steps.edges[-1], models.slope)
    return np.where(models.straight, 1 + change, np.exp(change))


def _faded(values: np.ndarray, lengths: np.ndarray, models: Models) -> np.ndarray:
    """Return, at each edge and for each model, the sum of the steps before it with older ones counting for less.

    A step's value is taken as spread evenly through it, so that cutting an even step in two changes nothing.
    """
    ages = np.outer(lengths, models.fading)
    surviving, fresh = np.exp(-ages), values * special.exprel(-ages)
    sums = np.zeros((len(lengths) + 1, len(models.fading)))
    for step in range(len(lengths)):
        sums[step + 1] = surviving[step] * sums[step] + fresh[step]
    return sums


def _remember(
    events: np.ndarray, exposure: np.ndarray, all_events: np.ndarray | int, all_exposure: np.ndarray, models: Models
) -> _Memory:
    """Turn faded sums into a memory.

    Bunched events are worth fewer independent ones. The half event brings its own exposure, at the record's
    average rate, in the measure that the record is forgotten: after a long gap that average is all that is left.
    """
    forgotten = (all_exposure - exposure) * _HALF_EVENT / (all_events / models.scatter + _HALF_EVENT)
    return _Memory(events / models.scatter + _HALF_EVENT, (exposure + forgotten) / models.scatter)


def _median_half_life(models: Models) -> float:
    order = np.argsort(models.fading)
    fading = models.fading[order][np.searchsorted(denoised(np.cumsum(models.weight[order])), 0.5)]
    return float(np.log(2) / fading) if fading else np.inf
