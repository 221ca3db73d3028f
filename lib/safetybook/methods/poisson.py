"""Does one Poisson rate describe a log, and which rate should a forecast use?"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from safetybook.methods._monte_carlo import simulated_p
from safetybook.methods.changes import Change, change_p_value, find_changes
from safetybook.methods.rates import Forecast, Rate, estimate_rate, forecast_count, tail
from safetybook.methods.rhythm import Rhythm, find_rhythm
from safetybook.methods.timeline import Timeline
from safetybook.methods.trend import Dispersion, TestResult, estimate_dispersion, laplace_test, pearson_test, residuals

__all__ = ["Assessment", "Regime", "assess_poisson"]

LEAST_EVENTS = 5


@dataclass(frozen=True)
class Regime:
    """The latest stretch of a record, from which its current rate is estimated.

    The last change's date is uncertain, and one that is only just significant may be no change at all.
    So the intervals also span what a longer stretch would give.
    """

    stretch: Timeline
    longer: Timeline
    dispersion: Dispersion

    @classmethod
    def after(cls, changes: list[Change], timeline: Timeline, dispersion: Dispersion, confidence: float) -> "Regime":
        if not changes:
            return cls(timeline, timeline, dispersion)
        last, previous = changes[-1], changes[-2].edge if len(changes) > 1 else 0
        return cls(
            timeline.part(last.edge),
            timeline.part(previous if last.doubtful(confidence) else last.interval.low),
            dispersion,
        )

    def rate(self, confidence: float = 0.95) -> Rate:
        allowance = self.dispersion.allowance(confidence)
        own, other = (
            estimate_rate(part.events, part.total, confidence, allowance) for part in (self.stretch, self.longer)
        )
        return Rate(own.value, own.interval.spanning(other.interval))

    def subset_rate(self, events: np.ndarray, confidence: float = 0.95) -> Rate:
        """Return the rates of kinds of event, such as severities, from their counts in the stretch."""
        return estimate_rate(events, self.stretch.total, confidence, self.dispersion.allowance(confidence))

    def forecast(self, future: float, confidence: float = 0.95) -> Forecast:
        allowance = self.dispersion.allowance(confidence)
        own = forecast_count(self.stretch.events, self.stretch.total, future, confidence, allowance)
        if self.longer is self.stretch:
            return own
        other = forecast_count(self.longer.events, self.longer.total, future, confidence, allowance)
        return Forecast(own.expected, own.interval.spanning(other.interval))


@dataclass(frozen=True)
class Assessment:
    """The verdict on a log, and the evidence for it.

    Attributes
    ----------
    holds
        Whether one rate describes the log. None with too little to check.
    p_value
        The smallest p-value times the number of checks (Bonferroni), on which the verdict rests.
    checks
        Each check's own p-value, or None where the log cannot support it.
    changes
        The steps in the rate. There are none when the verdict holds.
    drifting
        The rate has a trend but no step, so `current` is the later half of the log.
    """

    holds: bool | None
    p_value: float | None
    checks: dict[str, float | None]
    trend: TestResult | None
    rhythm: Rhythm
    changes: list[Change]
    drifting: bool
    current: Regime


def assess_poisson(timeline: Timeline, confidence: float = 0.95, seed: int = 0) -> Assessment:
    """Check a log for trend, steps, scatter, runs, seasons and the spacing of its events.

    The checks share one false-alarm rate of 1 - ``confidence``. A working week is allowed for in each,
    and is no reason to reject.
    """
    alpha, rhythm = 2 * tail(confidence), find_rhythm(timeline)
    weekly, levelled = rhythm.weekly, rhythm.levelled
    checks: dict[str, float | None] = dict.fromkeys(["trend", "change", "dispersion", "independence", "season", "gaps"])
    trend = None
    if timeline.events >= LEAST_EVENTS:
        blocks, trend = weekly.blocks(2.5), laplace_test(levelled)
        tests = {
            "trend": trend,
            "dispersion": pearson_test(blocks),
            "independence": _runs_of_counts(blocks),
            "season": rhythm.season,
        }
        checks |= {name: test.p_value for name, test in tests.items() if test}
        checks["change"] = change_p_value(levelled, seed, alpha / len(checks))
        checks["gaps"] = _gaps_p_value(timeline, np.random.default_rng(seed), alpha / len(checks))
    made = [p for p in checks.values() if p is not None]
    p_value = min(1.0, len(made) * min(made)) if made else None
    if p_value is None or p_value >= alpha:
        steady = Regime(timeline, timeline, estimate_dispersion(levelled))
        return Assessment(None if p_value is None else True, p_value, checks, trend, rhythm, [], False, steady)
    dispersion = estimate_dispersion(levelled)
    changes = find_changes(levelled, confidence, dispersion, seed=seed)
    allowed = laplace_test(levelled, dispersion)
    drifting = bool(not changes and allowed and allowed.p_value < alpha)
    current = Regime.after(
        changes, levelled if changes or rhythm.months is not None else timeline, dispersion, confidence
    )
    if drifting:
        current = Regime(levelled.part(int(levelled.nearest_edges([0.5]).max(initial=0))), levelled, dispersion)
    return Assessment(False, p_value, checks, trend, rhythm, changes, drifting, current)


def _runs_of_counts(blocks: Timeline) -> TestResult | None:
    """Test whether busy blocks follow busy ones, by the lag-one autocorrelation of their residuals."""
    count, excess = len(blocks), residuals(blocks)
    if count < 8 or not excess.any():
        return None
    correlation = float(excess[1:] @ excess[:-1] / (excess @ excess))
    z = (correlation + 1 / count) * count * np.sqrt(count - 1) / (count - 2)
    return TestResult(correlation, float(2 * special.ndtr(-abs(z))))


def _gaps_p_value(timeline: Timeline, rng: np.random.Generator, level: float) -> float | None:
    """Kolmogorov-Smirnov test of the gaps in whole days, against simulated logs that are kept the same way.

    Each simulated log has the same number of events on each day of the week. That allows for the
    estimated rate, the missing times and the working week at once. Above two events a day, gaps in
    whole days say nothing that the dispersion check does not.
    """
    if not timeline.daily or timeline.events > 2 * len(timeline):
        return None
    weekday = timeline.weekdays()
    order = np.argsort(weekday, kind="stable")
    clock = np.cumsum(timeline.exposure[order])
    lengths = np.bincount(weekday, timeline.exposure, 7)
    days = np.repeat(np.arange(len(timeline)), timeline.counts)
    own = np.sort(weekday[days])
    begin, length = (np.cumsum(lengths) - lengths)[own], lengths[own]
    longest = int(min(len(timeline), 7 + 5 * len(timeline) / timeline.events))
    step = -(-longest // 200)

    def distributions(logs: np.ndarray) -> np.ndarray:
        gaps = -(-np.minimum(np.diff(logs), longest) // step) + 202 * np.arange(len(logs))[:, None]
        return np.bincount(gaps.ravel(), minlength=202 * len(logs)).reshape(-1, 202).cumsum(axis=1)

    def simulated(count: int) -> np.ndarray:
        places = np.searchsorted(clock, np.sort(begin + length * rng.random((count, len(days)))))
        return distributions(np.sort(order[np.minimum(places, len(order) - 1)]))

    typical = simulated(40).mean(axis=0)
    observed = float(np.abs(distributions(days[None]) - typical).max())
    return simulated_p(observed, lambda count: np.abs(simulated(count) - typical).max(axis=1), level)
