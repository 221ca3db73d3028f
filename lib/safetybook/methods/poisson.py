"""Does one Poisson rate describe a log, and how large a change could its checks have missed?"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from safetybook._brief import brief
from safetybook.methods._inputs import checked
from safetybook.methods._monte_carlo import significant, simulated_p
from safetybook.methods.changes import Change, change_p_value, find_changes
from safetybook.methods.drift import MovingRate, fit_moving_rate
from safetybook.methods.rates import Forecast, Interval, Rate, tail
from safetybook.methods.rhythm import Rhythm, find_rhythm
from safetybook.methods.timeline import Timeline
from safetybook.methods.trend import (
    BLOCK_EVENTS,
    Dispersion,
    TestResult,
    estimate_dispersion,
    finest_blocks,
    laplace_test,
    pearson_test,
    residuals,
)

__all__ = ["Assessment", "Regime", "assess_poisson"]

LEAST_EVENTS = 5  # with fewer, no check could tell anything
_CHECKS = ("trend", "change", "dispersion", "independence", "season", "gaps")
_POWER = 0.8
_STEP_ON_A_LINE = math.sqrt(3) / 2  # the correlation of a step halfway with the straight line that Laplace's test seeks
_LEAST_BLOCKS_FOR_RUNS = 8  # for the autocorrelation to be near normal
_NO_EXCESS = 1e-9  # standard deviations; what rounding leaves when the counts are exactly as expected
_MOST_EVENTS_A_DAY = 2
_LONGEST_GAP = 5  # mean gaps, beyond a week; under 1% are longer, and they are counted together
_GAP_CLASSES = 200
_TYPICAL_LOGS = 40  # simulated to find the distribution from which distances are measured


@brief
@dataclass(frozen=True)
class Regime:
    """A record as it stands now. Its rate and its forecast are those of `fit_moving_rate`.

    Attributes
    ----------
    stretch
        The part since the last step, which describes the recent past.
    longer
        The whole record, to which the moving rate is fitted.
    dispersion
        The scatter that the record's tests allow for.
    """

    stretch: Timeline
    longer: Timeline
    dispersion: Dispersion

    @classmethod
    @checked()
    def after(cls, changes: list[Change], timeline: Timeline, dispersion: Dispersion, confidence: float) -> "Regime":
        """Return the regime since the last step, or the whole record if there is none.

        Parameters
        ----------
        changes
            The record's steps, from `find_changes`.
        timeline
            The record.
        dispersion
            Scatter to allow for.
        confidence
            The one with which the steps were found.
        """
        return cls(latest_stretch(timeline, changes), timeline, dispersion)

    @cached_property
    def model(self) -> MovingRate:
        """The moving rate of the whole record."""
        return fit_moving_rate(self.longer)

    @checked()
    def rate(self, confidence: float = 0.95) -> Rate:
        """Return the current rate, per unit of exposure.

        Parameters
        ----------
        confidence
            The level of the interval.
        """
        return self.model.rate(confidence)

    @checked()
    def subset_rate(self, events: np.ndarray, confidence: float = 0.95) -> Rate:
        """Return the rates of kinds of event, such as severities, from their counts in the stretch.

        Parameters
        ----------
        events
            The count of each kind.
        confidence
            The level of the intervals.
        """
        counts = np.asarray(events, dtype=float)
        shares = np.minimum(counts / max(self.stretch.events, 1), 1)
        intervals = [
            self.model.past_rate(count, self.stretch.total, confidence, share).interval
            for count, share in zip(counts.flat, shares.flat, strict=True)
        ]
        low, high = np.reshape(np.transpose(intervals), (2, *counts.shape))
        return Rate(counts / self.stretch.total, Interval(low, high))

    @checked()
    def forecast(self, future: float, confidence: float = 0.95) -> Forecast:
        """Forecast the count, at the latest year's pace of work and an average time of year.

        Parameters
        ----------
        future
            The exposure to come.
        confidence
            The level of the interval.
        """
        return self.model.forecast(future / self.longer.pace, confidence, future, in_season=False)


def latest_stretch(timeline: Timeline, changes: list[Change]) -> Timeline:
    return timeline.part(changes[-1].edge) if changes else timeline


@brief
@dataclass(frozen=True)
class Assessment:
    """The verdict on a log, and the evidence for it.

    Attributes
    ----------
    holds
        Whether the log passes every check, which with few events says little. None with too little to check.
    p_value
        The smallest p-value times the number of checks (Bonferroni), on which the verdict rests.
    checks
        Each check's own p-value, or None where the log cannot support it.
    changes
        The steps in the rate. There are some just when the check for a change objects.
    drifting
        The check for a trend objects, and there is no step.
    """

    holds: bool | None
    p_value: float | None
    checks: dict[str, float | None]
    trend: TestResult | None
    rhythm: Rhythm
    changes: list[Change]
    drifting: bool
    current: Regime


@checked()
def assess_poisson(timeline: Timeline, confidence: float = 0.95, seed: int = 0) -> Assessment:
    """Check a log for trend, steps, scatter, runs, seasons and the spacing of its events.

    The checks share one false-alarm rate of 1 - ``confidence``. A working week is allowed for in each,
    and is no reason to reject. A trend or a step must stand out from any extra scatter.

    Parameters
    ----------
    timeline
        The record.
    confidence
        A log with one steady rate passes at least this often.
    seed
        Of the random draws, so that a run can be repeated.
    """
    alpha = 2 * tail(confidence)
    rhythm = find_rhythm(timeline)
    levelled = rhythm.levelled
    dispersion = estimate_dispersion(levelled)
    trend = None
    checks: dict[str, float | None] = dict.fromkeys(_CHECKS)
    if timeline.events >= LEAST_EVENTS:
        trend = laplace_test(levelled, dispersion)
        checks |= _p_values(timeline, rhythm, trend, dispersion, seed, alpha / len(_CHECKS))
    made = [p for p in checks.values() if p is not None]
    failed = failed_checks(checks, confidence)
    changes = find_changes(levelled, confidence, dispersion, seed=seed) if "change" in failed else []
    return Assessment(
        holds=not failed if made else None,
        p_value=min(1.0, len(made) * min(made)) if made else None,
        checks=checks,
        trend=trend,
        rhythm=rhythm,
        changes=changes,
        drifting="trend" in failed and not changes,
        current=Regime(latest_stretch(levelled, changes), timeline, dispersion),
    )


def failed_checks(checks: dict[str, float | None], confidence: float) -> list[str]:
    """Return the checks whose p-values pass their shared limit."""
    made = {name: p for name, p in checks.items() if p is not None}
    return [name for name, p in made.items() if significant(len(made) * p, 2 * tail(confidence))]


def unseen_ratio(events: int, dispersion: Dispersion, confidence: float) -> float:
    """Return the step halfway through a record that the checks find four times in five. It may be infinite.

    This is the power of Laplace's test alone at the checks' shared limit, on the arcsine scale of the share of
    the events that come later.
    """
    needed = (special.ndtri(1 - tail(confidence) / len(_CHECKS)) + special.ndtri(_POWER)) / _STEP_ON_A_LINE
    angle = np.pi / 4 + needed / 2 * np.sqrt(dispersion.allowance(confidence) / max(events, 1))
    return float(np.tan(angle) ** 2) if angle < np.pi / 2 else np.inf


def _p_values(
    timeline: Timeline, rhythm: Rhythm, trend: TestResult | None, dispersion: Dispersion, seed: int, level: float
) -> dict[str, float | None]:
    """Make the checks that the log can support, each with enough draws to resolve ``level``."""
    tests = {
        "trend": trend,
        "dispersion": _scatter_test(finest_blocks(rhythm.weekly), np.random.default_rng(seed), level),
        "independence": _runs_of_counts(rhythm.weekly.blocks(BLOCK_EVENTS)),
        "season": rhythm.season,
    }
    return {
        **{name: test.p_value for name, test in tests.items() if test},
        "change": change_p_value(rhythm.levelled, seed, level, dispersion),
        "gaps": _gaps_p_value(timeline, np.random.default_rng(seed), level),
    }


def _scatter_test(blocks: Timeline, rng: np.random.Generator, level: float) -> TestResult | None:
    """Pearson's test. Where the counts are too thin for chi-squared, the events are dealt out at random."""
    test = pearson_test(blocks)
    if test is None or blocks.events >= BLOCK_EVENTS * len(blocks):
        return test
    shares = blocks.exposure / blocks.total
    expected = blocks.events * shares

    def simulate(count: int) -> np.ndarray:
        return np.sum((rng.multinomial(blocks.events, shares, count) - expected) ** 2 / expected, axis=1)

    return TestResult(test.statistic, simulated_p(test.statistic, simulate, level))


def _runs_of_counts(blocks: Timeline) -> TestResult | None:
    """Test whether busy blocks follow busy ones, by the lag-one autocorrelation of their residuals."""
    count = len(blocks)
    excess = residuals(blocks)
    if count < _LEAST_BLOCKS_FOR_RUNS or np.abs(excess).max() < _NO_EXCESS:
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
    if not timeline.daily or timeline.events > _MOST_EVENTS_A_DAY * len(timeline):
        return None
    # On this clock all Mondays come first, then all Tuesdays, so each event is drawn within one stretch of it.
    weekday = timeline.weekdays()
    by_weekday = np.argsort(weekday, kind="stable")
    clock = np.cumsum(timeline.exposure[by_weekday])
    lengths = np.bincount(weekday, timeline.exposure, 7)
    starts = np.cumsum(lengths) - lengths
    days = np.repeat(np.arange(len(timeline)), timeline.counts)
    own = np.sort(weekday[days])
    longest = min(len(timeline), 7 + _LONGEST_GAP * len(timeline) // timeline.events)

    def simulated(count: int) -> np.ndarray:
        places = np.searchsorted(clock, np.sort(starts[own] + lengths[own] * rng.random((count, len(days)))))
        return _gap_distributions(np.sort(by_weekday[np.minimum(places, len(timeline) - 1)]), longest)

    typical = simulated(_TYPICAL_LOGS).mean(axis=0)
    observed = float(np.abs(_gap_distributions(days[None], longest) - typical).max())
    return simulated_p(observed, lambda count: np.abs(simulated(count) - typical).max(axis=1), level)


def _gap_distributions(logs: np.ndarray, longest: int) -> np.ndarray:
    """Count the gaps up to each length, for a log of sorted days in each row."""
    width = math.ceil(longest / _GAP_CLASSES)
    classes = (np.minimum(np.diff(logs), longest) + width - 1) // width
    columns = _GAP_CLASSES + 1  # the first is for gaps of no days
    places = classes + columns * np.arange(len(logs))[:, None]
    return np.bincount(places.ravel(), minlength=columns * len(logs)).reshape(-1, columns).cumsum(axis=1)
