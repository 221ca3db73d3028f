"""What a monthly meeting is told: the control chart beside the ordinary u-chart, the years, and the target."""

from functools import partial

import numpy as np
import pandas as pd

import safetybook
from safetybook.methods.changes import compare_at
from safetybook.methods.timeline import Timeline
from safetybook.present._control import run_finding
from safetybook.present._targets import time_to_see
from tests.calibration.logs import DAYS, simulate_log
from tests.calibration.scenario import Scenario, covers, fires
from tests.calibration.scenarios_logs import DATES, HOURS, MONTHLY, as_printed

FALSE_ALARM = "Control chart: a signal in a year"
SIGMAS = (3, 3.5, 4)  # the wider ones are there to be compared at a like rate of false alarms
DELAYS = {1: "in its first month", 3: "within 3 months", 6: "within 6 months", 12: "within a year"}
MONTHS = pd.period_range("2019-01", "2024-12", freq="M")
DOUBLES = "rate doubles in a fourth year"


def u_charts(periods, first):
    """Yield each u-chart's signals in the year from ``first``. Its centre line is the average before that year."""
    before, year = periods.part(0, first), periods.part(first, first + 12)
    expected = year.exposure * before.events / before.total
    for sigmas in SIGMAS:
        yield f"u-chart, {sigmas} sigma", np.abs(year.counts - expected) > sigmas * np.sqrt(expected)


def shown_signals(result):
    """The column ``signal`` of periods.csv, without making the other tables."""
    return result.review.signals != ""


def false_alarms(result, first=24):
    yield fires(FALSE_ALARM, shown_signals(result)[first : first + 12].any(), effect=False)
    for method, signals in u_charts(result.review.periods, first):
        yield fires(FALSE_ALARM, signals.any(), effect=False, method=method)


def steady(rng, chapter, events, records, truth):
    table, parameters, _ = simulate_log(rng, events, records, truth)
    analyse = safetybook.crow_amsaa if chapter == "crow-amsaa" else safetybook.poisson_indices
    rate, per = events / DAYS, 365.25
    if records == HOURS:
        rate, per = events / table["hours"].sum(), 200_000
    result = analyse(table, target=rate * per, **parameters)
    review = result.review
    yield from false_alarms(result)
    yield fires("This year against last", review.year_on_year.verdict != "no clear difference", effect=False)
    yield fires("Target met or missed", result._target_verdict() != "cannot tell", effect=False)
    year = review.rolling.iloc[rng.integers(len(review.rolling))]
    yield covers("Rate of twelve months", as_printed(review.rate_of(year.events, year.exposure).interval, per), rate)
    if records == DATES:
        yield fires("Unusually long run without an event", "unusually" in run_finding(result.log, review), effect=False)
    if truth == "steady" and result.prospect.now.value:
        yield from drops(rng, result, rate)


def drops(rng, result, rate):
    for name, drop in {"quarter": 0.25, "half": 0.5}.items():
        expected = rate * result.log.pace * time_to_see(result.log, result.review, drop)
        counts = rng.poisson([expected, expected * (1 - drop)])
        found = compare_at(Timeline.from_counts(counts), 1, dispersion=result.review.scatter).interval.high < 1
        yield fires(f"Drop of a {name}, after the stated watch", found, effect=True)


def doubling(rng, events):
    """``events`` are those of the three steady years. The doubled rate goes on for as long as any stated delay."""
    usual = events * MONTHS.days_in_month.to_numpy() / DAYS
    means = usual * np.repeat([1, 2], [36, 36])
    counts = rng.poisson(means)
    table = pd.DataFrame({"month": MONTHS.astype(str), "accidents": counts})
    result = safetybook.poisson_indices(table[:48], target=events / 3)
    review = result.review
    yield from false_alarms(result)
    for method, signals in [("ours", shown_signals(result)[36:]), *u_charts(review.periods, 36)]:
        for months, when in DELAYS.items():
            yield fires(f"Control chart: a doubling, {when}", signals[:months].any(), effect=True, method=method)
    earlier = safetybook.poisson_indices(table[:36]).review.chart
    if delay := earlier and earlier.delay(0):
        later = result if delay <= 12 else safetybook.poisson_indices(table[: 36 + delay])
        found = shown_signals(later)[36 : 36 + delay].any()
        yield fires("Control chart: a doubling, within the stated delay", found, effect=True)
    yield fires("This year against last", review.year_on_year.verdict == "higher", effect=True)
    yield fires("Target met or missed", result._target_verdict() == "missed", effect=True)
    yield covers("Ratio of this year to last", review.year_on_year.comparison.interval, 2)


def decade(rng, events):
    """A chart has few runs to judge in its first years, so its false alarms are also counted in a tenth."""
    months = pd.period_range("2015-01", "2024-12", freq="M")
    counts = rng.poisson(events * months.days_in_month.to_numpy() / months.days_in_month.to_numpy().sum())
    result = safetybook.poisson_indices(pd.DataFrame({"month": months.astype(str), "accidents": counts}))
    yield from false_alarms(result, len(months) - 12)


def scenario(simulate, chapter, truth, records, events):
    return Scenario(chapter, events, f"{records}, month by month", truth, partial(simulate, events=events))


SCENARIOS = [
    scenario(partial(steady, chapter=chapter, records=records, truth=truth), chapter, truth, records, events)
    for chapter, truth, records, events in [
        ("crow-amsaa", "steady", DATES, 30),
        ("poisson-indices", "steady", HOURS, 1000),
        ("poisson-indices", "seasons", MONTHLY, 1000),
        ("crow-amsaa", "overdispersed", MONTHLY, 1000),
    ]
] + [scenario(doubling, "poisson-indices", DOUBLES, MONTHLY, events) for events in (30, 100, 1000)]
SCENARIOS.append(scenario(decade, "poisson-indices", "steady for ten years", MONTHLY, 100))
