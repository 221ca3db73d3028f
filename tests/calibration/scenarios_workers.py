"""A workforce with about one accident for each worker, as the railway has."""

from functools import partial

import numpy as np
import pandas as pd
from scipy import stats

import safetybook
from safetybook.methods.shrinkage import heterogeneity_test
from safetybook.present.workforce import CLEAR_AIC
from tests.calibration.scenario import SIZES, Scenario, covers, fires

YEARS, HORIZON, DAYS = 8, 4, 2922
FULL_TIME = 1800  # hours a year
ALIKE, DIFFER, HALF, ERLANG = (
    "all alike",
    "rates differ, size 0.5",
    "half have twice the rate",
    "Erlang gaps of order 2",
)


def relative_rates(rng, workers, truth):
    if truth == DIFFER:
        return rng.gamma(0.5, 2, workers)
    if truth == HALF:
        return np.where(np.arange(workers) % 2, 4 / 3, 2 / 3)
    return np.ones(workers)


def workforce(rng, events, records, truth):
    years = np.full(events, YEARS) if records == "equal years" else rng.integers(2, 15, events)
    rates = relative_rates(rng, events, truth) / YEARS
    accidents, coming = rng.poisson(rates * years), rng.poisson(rates * HORIZON).sum()
    result = safetybook.worker_renewal(
        pd.DataFrame({"worker": np.arange(1, events + 1), "accidents": accidents, "years": years}),
        workers=events,
        horizon_years=HORIZON,
        future_workers=events + events // 2,
        rate_reduction=0.25,
        seed=rng.integers(2**32),
    )
    results = result.results
    yield fires("Proneness test", results["proneness"], effect=truth != ALIKE)
    if truth == HALF:
        return
    expected = events * HORIZON / YEARS
    yield covers("Workforce forecast", results["forecast_interval"], coming, expected)
    hires = rng.poisson(relative_rates(rng, events // 2, truth) * HORIZON / YEARS * 0.75).sum()
    what_if = results["what_ifs"][-1]["forecast_interval"]
    yield covers("What-if: more workers, lower rate", what_if, rng.binomial(coming, 0.75) + hires, expected)
    first = result.tables["workers"].iloc[0]
    yield covers("One worker's rate", (first["low"], first["high"]), rates[0] * HORIZON, HORIZON / YEARS)
    own = stats.poisson.interval(0.95, accidents[0] / years[0] * HORIZON) if accidents[0] else (0, 0)
    yield covers("One worker's rate", own, rates[0] * HORIZON, HORIZON / YEARS, method="study: own count")
    if results["proneness"] is not None:
        test = result.outlook.fit_test("negative_binomial" if results["proneness"] else "poisson")
        yield fires("Fit test of the counts", test and test.p_value < 0.05, effect=False)


def part_time(rng, events, truth):
    """Two periods with each worker's hours. Half the workers are part-time, and their hours change between periods."""
    contract = np.where(np.arange(events) % 2, 1, rng.uniform(0.1, 0.5, events))
    hours = np.rint(FULL_TIME * HORIZON * contract * rng.uniform(0.8, 1.2, (2, events)))
    rates = relative_rates(rng, events, truth) * events / hours.sum()
    (first, second), coming = rng.poisson(rates * hours), rng.poisson(rates * hours[1])
    table = {"worker": np.arange(1, events + 1), "depot": np.where(np.arange(events) < events // 2, "North", "South")}
    result = safetybook.worker_renewal(
        pd.DataFrame(table | {"first": first, "second": second, "hours 1": hours[0], "hours 2": hours[1]}),
        workers=events,
        years=YEARS,
        count_column="first,second",
        exposure_column="hours 1,hours 2",
        by="depot",
        horizon_years=HORIZON,
        seed=rng.integers(2**32),
    )
    results, effect = result.results, truth != ALIKE
    yield fires("Proneness test", results["proneness"], effect=effect)
    if results["proneness"] is not None and not effect:
        ignoring = heterogeneity_test(first + second, seed=rng.integers(2**32))
        yield fires("Proneness test", ignoring.p_value <= 0.05, effect=False, method="hours left out")
    yield covers("Workforce forecast", results["forecast_interval"], coming.sum(), events / 2)
    north = result.groups.set_index("group").loc["North"]
    interval = north["forecast_low"], north["forecast_high"]
    yield covers("One depot's forecast", interval, coming[: events // 2].sum(), events / 4)
    if "last_period" in results:
        yield covers("Last period's total", results["last_period"]["forecast_interval"], second.sum(), events / 2)
    worker = result.individuals.iloc[rng.integers(events)]
    yield covers("One worker's rate", (worker["low"], worker["high"]), (rates * hours[1])[worker.name], 1 / 2)
    if "relative_rate" in worker:
        interval = worker["relative_low"], worker["relative_high"]
        overall = np.sum(rates * hours) / hours.sum()
        yield covers("One worker's rate against the workforce's", interval, rates[worker.name] / overall, 1)


def dated(rng, events, truth):
    """A row for each accident, which adds the gaps, the mean cumulative function and the warning of unsteadiness."""
    if truth == ERLANG:
        times = rng.gamma(2, YEARS / 2.5, (events, 12)).cumsum(axis=1)
        worker, ages = np.nonzero(times < YEARS)[0], times[times < YEARS]
    else:
        worker = np.repeat(np.arange(events), rng.poisson(relative_rates(rng, events, truth)))
        ages = rng.uniform(0, YEARS, len(worker))
    table = pd.DataFrame(
        {"worker": worker + 1, "date": np.datetime64("2016-01-01") + (ages / YEARS * DAYS).astype(int)}
    )
    result = safetybook.worker_renewal(table, workers=events, start=2016, end=2023, seed=rng.integers(2**32))
    if truth != DIFFER:
        aic = {fit["name"]: fit["aic"] for fit in result.results["gap_fits"]}
        clear = aic and aic["exponential"] - min(aic.values()) >= CLEAR_AIC
        yield fires("Gaps are not exponential", clear, effect=truth == ERLANG)
    if truth == ERLANG:
        return
    yield fires("Unsteady rate", any("was not steady" in finding for finding in result.findings), effect=False)
    if result.curve is not None:
        point = result.curve.iloc[50]
        yield covers("Mean cumulative function", (point["low"], point["high"]), point["time"] / YEARS)


COUNTED = [(ALIKE, "equal years"), (ALIKE, "unequal years"), (DIFFER, "equal years"), (DIFFER, "unequal years")]
SCENARIOS = [
    Scenario(
        "worker-renewal",
        events,
        records,
        truth,
        partial(workforce, events=events, records=records, truth=truth),
        quick=(events, records) == (100, "equal years"),
    )
    for truth, records in [*COUNTED, (HALF, "equal years")]
    for events in SIZES
]
SCENARIOS += [
    Scenario("worker-renewal", events, "unequal hours", truth, partial(part_time, events=events, truth=truth))
    for truth in (ALIKE, DIFFER)
    for events in SIZES[:-1]  # a thousand distinct workers take too long to fit
]
SCENARIOS += [
    Scenario("worker-renewal", events, "dates only", truth, partial(dated, events=events, truth=truth))
    for truth in (ALIKE, DIFFER, ERLANG)
    for events in SIZES
]
