"""A fleet's trend with age, its rate, its coming count and its odd units.

Units may differ in their rates and in how they age, and events may come in bunches. So each variance is the one
that chance gives, or the one that the units show among themselves if that is larger.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import special

from safetybook._brief import brief
from safetybook._rounding import TINY
from safetybook.methods._fleet_curve import FleetCurve, fit_fleet_curve
from safetybook.methods._histories import Histories, Spans, allowance_for, mean_by_age
from safetybook.methods._monte_carlo import significant
from safetybook.methods._scatter import Cells, estimate_scatter
from safetybook.methods.growth import LEAST_FOR_CURVE
from safetybook.methods.powerlaw import NoFitError, cramer_von_mises_test, fit_timeline
from safetybook.methods.rates import Forecast, Interval, Rate, estimate_rate, forecast_count, tail
from safetybook.methods.screening import screen_groups
from safetybook.methods.shrinkage import fit_gamma_poisson, heterogeneity_test
from safetybook.methods.timeline import Timeline
from safetybook.methods.trend import Dispersion, TestResult, two_sided

_LEAST_INFORMATION = 0.04  # a standard error of 5 in beta, which then says nothing
_MOST_LEVERAGE = 0.9  # a unit that all but makes the fit has no residual to scale up
_SCATTER_LEVEL = 0.05
_MOSTLY_EXACT = 0.9
_AGES_SHOWN = 100


@brief
@dataclass(frozen=True)
class FleetFit:
    """A fleet, assessed. Rates are for one unit.

    Attributes
    ----------
    curve
        The pooled power law or, if ``why_no_slope`` gives a reason, a steady rate.
    """

    curve: FleetCurve
    why_no_slope: str
    confidence: float
    seed: int

    @property
    def histories(self) -> Histories:
        return self.curve.histories

    @cached_property
    def has_ages(self) -> bool:
        """Whether there are events, and more is known of them than each unit's total."""
        return bool(self.histories.total) and not _only_totals(self.histories)

    @cached_property
    def mean_cumulative(self) -> pd.DataFrame:
        """The mean count by each ``age`` with its limits, the ``units`` watched then, and the curve's count."""
        histories = self.histories
        ages = np.unique(histories.events.end)
        first, last = histories.watched.start.min(), self.curve.oldest
        even = np.linspace(first, last, _AGES_SHOWN + 1)
        ages = np.union1d(ages, even) if len(ages) <= _AGES_SHOWN else even
        edges = np.unique(np.concatenate([ages, histories.watched.start, histories.watched.end]))
        steps = self.curve.expected(Spans(np.zeros(len(edges) - 1, int), edges[:-1], edges[1:]))
        fitted = np.cumulative_sum(np.where(histories.at_risk(edges[1:]) > 0, steps, 0), include_initial=True)
        table = pd.DataFrame({"age": ages, "units": histories.at_risk(ages)})
        return table.join(mean_by_age(histories, ages, self.confidence)).assign(fitted=np.interp(ages, edges, fitted))

    # The trend.

    @cached_property
    def beta_interval(self) -> Interval:
        """The slopes that `trend_test` would not reject."""
        z = special.ndtri(1 - tail(self.confidence))
        return Interval(*(self.curve.slope_at(distance, self._slope_dispersion) for distance in (z, -z)))

    @cached_property
    def trend_test(self) -> TestResult:
        """The likelihood-ratio test of beta = 1, as a normal score."""
        return two_sided(self.curve.distance(1.0, self._slope_dispersion), Dispersion())

    @property
    def trend(self) -> str:
        if self.why_no_slope or not self.rejects(self.trend_test):
            return "no clear trend"
        return "worsening" if self.curve.beta > 1 else "improving"

    def rejects(self, test: TestResult | None) -> bool:
        return test is not None and significant(test.p_value, 1 - self.confidence)

    @cached_property
    def laplace_test(self) -> TestResult | None:
        """Whether events come late in their own unit's watch. No difference in the units' rates can sway it."""
        histories = self.histories
        lower, upper = _shares_of_watch(FleetCurve(histories, 1.0))
        lateness = histories.exposure @ histories.over_events(np.where(self._inside, (lower + upper - 1) / 2, 0))
        variance = histories.over_events(self._inside) @ histories.exposure**2 / 12
        if not variance:
            return None
        return two_sided(lateness / np.sqrt(variance), Dispersion(self._own_dispersion))

    @cached_property
    def _inside(self) -> np.ndarray:
        """Mark the events but for those that ended their unit's watch, which were bound to come last."""
        histories = self.histories
        return histories.events.start < histories.last_ages[histories.events.unit]

    @cached_property
    def fit_test(self) -> TestResult | None:
        """Crow's Cramér-von Mises test, on how far through its own unit's watch each exact age lies."""
        exact = self.histories.exact
        if exact.mean() < _MOSTLY_EXACT:
            return None
        visits = self._cells[exact & self._inside]
        shares = Timeline.from_times(visits["upper"][visits["upper"] > 0], 1.0)
        try:
            return cramer_von_mises_test(shares, fit_timeline(shares), self.seed)
        except NoFitError:
            return None

    # The rate and the forecast.

    @cached_property
    def average(self) -> Rate:
        """The rate over all the time watched."""
        return self._rate(self.histories.total / self.histories.exposure.sum(), self.curve.centre)

    def rate_at(self, ages: np.ndarray) -> Rate:
        """Return the mean rate of units of these ages."""
        if self.why_no_slope:
            return self.average
        rates = self.curve.rates(ages)
        return self._rate(rates.mean(), np.average(np.log(ages / self.curve.oldest), weights=rates))

    def forecast(self, running: np.ndarray, horizon: float) -> tuple[Forecast, np.ndarray]:
        """Forecast the count if the units marked as ``running`` each go on so long. Return each one's part too."""
        histories, curve = self.histories, self.curve
        if not histories.total:
            future = horizon * running.sum()
            return forecast_count(0, histories.exposure.sum(), future, self.confidence), np.zeros(histories.size)
        ahead = Spans(np.arange(histories.size), histories.last_ages, histories.last_ages + horizon)
        usual = np.where(running, curve.expected(ahead), 0)
        parts = usual * self._relative_rates
        expected, shares = parts.sum(), usual / usual.sum()
        pulls, slope = self._pulls(shares @ curve.log_ages(ahead).mean)
        # A unit's own rate bears on the forecast only as far as its share of the future is not its share of the past.
        unmatched = shares - pulls * curve.unit_expected
        error = self._by_chance(pulls) + self._by_ages(slope) + self._spread * (unmatched @ unmatched)
        worth = self._own_dispersion / error
        limits = forecast_count(worth, worth, expected, self.confidence, self._own_dispersion).interval
        return Forecast(float(expected), limits), parts

    def steady(self) -> "FleetFit":
        """Return the same fleet with a steady rate in place of the curve."""
        return replace(self, curve=FleetCurve(self.histories, 1.0), why_no_slope="a steady rate was asked for")

    # The units.

    @cached_property
    def difference_test(self) -> TestResult | None:
        """Test whether the counts differ from the curve's by more than chance and bunching would make them."""
        size = self.histories.size
        visits = np.bincount(self._cells["group"], self._cells["count"], size)
        if size < 2 or visits.sum() < 2:
            return None
        expected = self._expected * visits.sum() / self._expected.sum()
        test = heterogeneity_test(visits, expected, self.seed, 1 - self.confidence)
        if self._scatter.factor == 1:
            return test
        pearson = np.sum((visits - expected) ** 2 / expected) / self._scatter.factor
        allowing = float(special.fdtrc(size - 1, self._scatter.df, pearson / (size - 1)))
        return TestResult(test.statistic, max(test.p_value, allowing))

    @property
    def units_differ(self) -> bool:
        return self.rejects(self.difference_test)

    @cached_property
    def units(self) -> pd.DataFrame:
        """For each unit: ``events``, ``expected``, their ``ratio`` with its limits, and whether it ``stands_out``."""
        totals = self.histories.totals
        table = pd.DataFrame({"events": totals.astype(int), "expected": self.curve.unit_expected})
        if not self.histories.total:
            return table.assign(ratio=np.nan, ratio_low=np.nan, ratio_high=np.nan, stands_out=False)
        ratio = estimate_rate(totals, self._expected, self.confidence, self.bunching.allowance(self.confidence))
        table = table.assign(ratio=ratio.value, ratio_low=ratio.interval.low, ratio_high=ratio.interval.high)
        if not self.units_differ:
            return table.assign(stands_out=False)
        screened = screen_groups(self._cells, pd.Series(self._expected), self.confidence)
        return table.assign(stands_out=screened.set_index("group")["high_rate"])

    @cached_property
    def bunching(self) -> Dispersion:
        """How much more than chance a unit's events bunch: at one age, or within stretches of its watch."""
        histories = self.histories
        if not histories.total:
            return Dispersion()
        together = histories.counts[histories.exact]
        at_one_age = float(1 + together @ (together - 1) / histories.total)
        return Dispersion(at_one_age * self._scatter.factor, self._scatter.df)

    @cached_property
    def _scatter(self) -> Dispersion:
        group, count, lower, upper = (self._cells[name].to_numpy() for name in ("group", "count", "lower", "upper"))
        scatter = estimate_scatter(Cells(group, count, lower, upper, np.ones(len(group)), self.histories.size))
        factor = float(np.median(scatter.factor))
        if factor > 1 and special.chdtrc(scatter.df, scatter.df * factor) < _SCATTER_LEVEL:
            return Dispersion(factor, max(scatter.df, 1))
        return Dispersion()

    @cached_property
    def _cells(self) -> pd.DataFrame:
        """The events as `screen_groups` takes them, on the curve's own clock. Those at one exact age count once."""
        lower, upper = _shares_of_watch(self.curve)
        histories = self.histories
        visits = np.where(histories.exact, 1, histories.counts)
        return pd.DataFrame({"group": histories.events.unit, "count": visits, "lower": lower, "upper": upper})

    @cached_property
    def _expected(self) -> np.ndarray:
        return np.maximum(self.curve.unit_expected, np.finfo(float).eps)

    @cached_property
    def _relative_rates(self) -> np.ndarray:
        """Each unit's rate over the curve's, drawn toward 1 by as much as its record is thin."""
        if not self.units_differ:
            return np.ones(self.histories.size)
        counts, expected = self.histories.totals / self.bunching.factor, self._expected / self.bunching.factor
        shrunk = fit_gamma_poisson(counts, expected).shrunk(counts, expected)
        return shrunk / np.average(shrunk, weights=expected)

    # The variances. An estimate's error is a sum over the events: a pull that depends on the event's unit, and a
    # slope times how late the event came for that unit.

    def _rate(self, value: float, log_age: float) -> Rate:
        if not value:
            return estimate_rate(0, self.histories.exposure.sum(), self.confidence)
        pulls, slope = self._pulls(log_age)
        worth = 1 / (self._by_units(pulls) + self._by_ages(slope))  # so many plain events would tell as much
        return estimate_rate(worth, worth / value, self.confidence)

    def _pulls(self, log_age: float) -> tuple[np.ndarray, float]:
        """Return how an event moves the log of the rate at this log age."""
        curve = self.curve
        slope = 0.0 if self.why_no_slope else (log_age - curve.centre) / curve.information
        return 1 / self.histories.total + slope * (curve.unit_centres - curve.centre), slope

    def _by_chance(self, pulls: np.ndarray) -> float:
        return float(self.bunching.allowance(self.confidence) * (pulls**2 @ self.curve.unit_expected))

    def _by_units(self, pulls: np.ndarray) -> float:
        shown = pulls * self._count_residuals
        return max(self._by_chance(pulls), float(shown @ shown) * allowance_for(shown, self.confidence))

    def _by_ages(self, slope: float) -> float:
        return slope**2 * self._own_dispersion * float(self.curve.own_information.sum())

    @cached_property
    def _slope_dispersion(self) -> float:
        curve = self.curve
        return (self._by_units(curve.unit_centres - curve.centre) + self._by_ages(1.0)) / curve.information

    @cached_property
    def _count_residuals(self) -> np.ndarray:
        curve = self.curve
        leverage = curve.unit_expected / self.histories.total
        if not self.why_no_slope:
            leverage = leverage + curve.unit_expected * (curve.unit_centres - curve.centre) ** 2 / curve.information
        return _unshrunk(self.histories.totals - curve.unit_expected, leverage)

    @cached_property
    def _own_dispersion(self) -> float:
        """The factor on the variance within units: for bunching, or for units that age in different ways."""
        curve, histories = self.curve, self.histories
        least = self.bunching.allowance(self.confidence)
        if self.why_no_slope:
            return least
        lateness = histories.over_events(curve.events.mean - curve.unit_centres[histories.events.unit])
        shown = _unshrunk(lateness, curve.own_information / curve.information)
        excess = shown @ shown / max(curve.own_information.sum(), TINY) - 1
        return max(least, float(1 + excess * allowance_for(shown, self.confidence)))

    @cached_property
    def _spread(self) -> float:
        """The variance of the units' true rates over their squared mean, raised to allow for its own error."""
        residuals, expected = self._count_residuals, self.curve.unit_expected
        excess = residuals @ residuals - self.bunching.factor * expected.sum()
        return max(float(excess / (expected @ expected)), 0) * allowance_for(residuals, self.confidence)


def assess_fleet(histories: Histories, confidence: float = 0.95, seed: int = 0) -> FleetFit:
    """Fit the pooled power law, or a steady rate if the records cannot give a slope."""
    steady = FleetCurve(histories, 1.0)
    if histories.total < LEAST_FOR_CURVE:
        return FleetFit(steady, f"a slope needs at least {LEAST_FOR_CURVE} events", confidence, seed)
    if _only_totals(histories):
        return FleetFit(steady, "the file gives each unit's total, and not when its events came", confidence, seed)
    curve = fit_fleet_curve(histories)
    if curve is None or curve.information < _LEAST_INFORMATION:
        return FleetFit(steady, "the events lie in too narrow a range of ages", confidence, seed)
    return FleetFit(curve, "", confidence, seed)


def mean_time_between(rate: Rate) -> Rate:
    """Return one over a rate, with its bounds. A rate of zero gives infinity."""
    with np.errstate(divide="ignore"):
        value, low, high = (1 / np.array([rate.value, rate.interval.high, rate.interval.low], float)).tolist()
    return Rate(value, Interval(low, high))


def _only_totals(histories: Histories) -> bool:
    events = histories.events
    return bool(np.allclose(events.end - events.start, histories.exposure[events.unit]))


def _unshrunk(residuals: np.ndarray, leverage: np.ndarray) -> np.ndarray:
    """Undo the fit's pull toward each unit."""
    return residuals / np.sqrt(1 - np.minimum(leverage, _MOST_LEVERAGE))


def _shares_of_watch(curve: FleetCurve) -> tuple[np.ndarray, np.ndarray]:
    """Return the share of its unit's expected count that had passed at each end of each event's span."""
    watched, events = curve.histories.watched, curve.histories.events
    order = np.lexsort([watched.start, watched.unit])
    shares = curve.expected(watched) / np.maximum(curve.unit_expected[watched.unit], TINY)
    earlier = pd.Series(shares[order], order).groupby(watched.unit[order]).cumsum().sort_index().to_numpy() - shares
    span = watched.latest_begun(events.unit, events.end, "left")
    whole = np.maximum(curve.unit_expected[events.unit], TINY)

    def share(ages: np.ndarray) -> np.ndarray:
        return np.clip(earlier[span] + curve.expected(Spans(events.unit, watched.start[span], ages)) / whole, 0, 1)

    return share(events.start), share(events.end)
