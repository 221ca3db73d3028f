"""A workforce with about one accident for each worker, as the railway has."""

from functools import partial

import numpy as np
import pandas as pd
from scipy import stats

from safetybook.methods.renewal import fit_gaps, mean_cumulative, split_gaps
from safetybook.methods.workforce import assess_workforce
from tests.calibration.scenario import SIZES, Scenario, covers, fires

YEARS, HORIZON = 8, 4


def workforce(rng, events, records, truth):
    years = np.full(events, float(YEARS)) if records == "equal years" else rng.integers(2, 15, events).astype(float)
    rates = {
        "all alike": np.ones(events),
        "rates differ, size 0.5": rng.gamma(0.5, 2, events),
        "half have twice the rate": np.where(np.arange(events) % 2, 4 / 3, 2 / 3),
    }[truth] / YEARS
    accidents, coming = rng.poisson(rates * years), rng.poisson(rates * HORIZON)
    outlook = assess_workforce(pd.DataFrame({"accidents": accidents, "years": years}), seed=rng.integers(2**32))
    yield fires("Proneness test", outlook.prone, effect=truth != "all alike")
    if truth == "half have twice the rate":
        return
    expected = events * HORIZON / YEARS
    yield covers("Workforce forecast", outlook.forecast(HORIZON).interval, coming.sum(), expected)
    hires = rng.poisson(
        (rng.gamma(0.5, 2, events // 2) if truth != "all alike" else np.ones(events // 2)) * HORIZON / YEARS * 0.75
    )
    what_if = outlook.forecast(HORIZON, events + events // 2, 0.25)
    yield covers(
        "What-if: more workers, lower rate", what_if.interval, rng.binomial(coming.sum(), 0.75) + hires.sum(), expected
    )
    first = outlook.individuals(1).iloc[0]
    yield covers("One worker's rate", first[["low", "high"]], rates[0], 1 / YEARS)
    own = stats.poisson.interval(0.95, accidents[0] / years[0] * HORIZON) if accidents[0] else (0, 0)
    yield covers(
        "One worker's rate", np.array(own) / HORIZON, rates[0], 1 / YEARS, method="study: own count", promised=False
    )
    test = outlook.test and outlook.fit_test("negative_binomial" if outlook.prone else "poisson")
    yield fires("Fit test of the counts", test and test.p_value < 0.05, effect=False)
    worker = np.repeat(np.arange(events), accidents)
    ages = (np.floor(365 * rng.random(len(worker)) * years[worker]) + 0.5) / 365
    if len(worker):
        yield covers(
            "Mean cumulative function", mean_cumulative(worker, ages, years, [4]).iloc[0][["low", "high"]], 4 / YEARS
        )


def gaps(rng, events, truth):
    """The report's verdict that some family beats the exponential, by 4 in AIC."""
    times = rng.gamma(*((1, YEARS) if truth == "all alike" else (2, YEARS / 2.5)), (events, 12)).cumsum(axis=1)
    worker, _ = np.nonzero(times < YEARS)
    fits = {fit.name: fit.aic for fit in fit_gaps(*split_gaps(worker, times[times < YEARS], np.full(events, YEARS)))}
    yield fires(
        "Gaps are not exponential", fits and fits["exponential"] - min(fits.values()) >= 4, effect=truth != "all alike"
    )


SCENARIOS = [
    Scenario(
        "worker-renewal",
        events,
        records,
        truth,
        partial(workforce, events=events, records=records, truth=truth),
        quick=(events, records) == (100, "equal years"),
    )
    for truth in ("all alike", "rates differ, size 0.5", "half have twice the rate")
    for records in ("equal years", "unequal years")
    for events in SIZES
] + [
    Scenario("worker-renewal", events, "exact times", truth, partial(gaps, events=events, truth=truth))
    for truth in ("all alike", "Erlang gaps of order 2")
    for events in SIZES
]
