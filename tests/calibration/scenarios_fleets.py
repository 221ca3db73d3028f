"""Fleets whose units are watched for unequal times, and one system's mean time between failures."""

from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

import safetybook
from safetybook.methods._targets import UNTOLD, standing
from tests.calibration.scenario import Scenario, covers, fires

OLDEST, HORIZON = 1000.0, 200.0


class Truth(NamedTuple):
    name: str
    units: int
    events: int
    beta: float = 1.0
    size: float = np.inf  # of the gamma distribution of the units' rates
    bunch: float = 1.0  # the mean number of events at a visit
    late_starts: bool = False
    one_bad: bool = False  # one unit has four times the others' rate


def history(rng, truth):
    """Return the file, the lambda of an average unit, each unit's last age and the count in the horizon."""
    ends = np.round(OLDEST * rng.uniform(0.3, 1, truth.units))
    starts = np.round(ends * rng.uniform(0, 0.7, truth.units)) if truth.late_starts else np.zeros(truth.units)
    low, high = starts**truth.beta, ends**truth.beta
    scale = truth.events / np.sum(high - low)
    rates = np.ones(truth.units) if np.isinf(truth.size) else rng.gamma(truth.size, 1 / truth.size, truth.units)
    if truth.one_bad:
        rates[0] = 4
    visits = scale * rates / truth.bunch
    unit = np.repeat(np.arange(truth.units), rng.poisson(visits * (high - low)))
    unit_and_age = np.column_stack([unit, rng.uniform(low[unit], high[unit]) ** (1 / truth.beta)])
    unit, ages = np.repeat(unit_and_age, rng.geometric(1 / truth.bunch, len(unit)), axis=0).T
    coming = rng.geometric(1 / truth.bunch, rng.poisson(visits @ ((ends + HORIZON) ** truth.beta - high))).sum()
    every = np.arange(truth.units)
    rows = [(unit, ages, "Repair"), (every, ends, "End"), (every, starts, "Start")]
    parts = [pd.DataFrame({"Machine": who.astype(int), "Hours": when, "Event": what}) for who, when, what in rows]
    return pd.concat(parts if truth.late_starts else parts[:2], ignore_index=True), scale, ends, coming


def fleet(rng, truth):
    table, scale, ends, coming = history(rng, truth)
    result = safetybook.crow_amsaa(table, horizon_hours=HORIZON, seed=rng.integers(2**32))
    results, beta = result.results, truth.beta
    differ = truth.one_bad or np.isfinite(truth.size)
    yield fires("Fleet: units differ", results["units_differ"], effect=differ)
    yield covers("Fleet: forecast", results["forecast_interval"], coming, max(results["forecast"], 1))
    if truth.one_bad:
        yield fires("Fleet: a unit stands out", "0" in results["units_standing_out"], effect=True)
        yield fires("Fleet: a unit stands out", set(results["units_standing_out"]) - {"0"}, effect=False)
        return
    if not differ:
        yield fires("Fleet: a unit stands out", results["units_standing_out"], effect=False)
        first = result.tables["units"].set_index("unit").loc["0"]
        yield covers("Fleet: one unit's ratio", (first["ratio_low"], first["ratio_high"]), 1)
    yield fires("Fleet: trend verdict", results["trend"] != "no clear trend", effect=beta != 1)
    yield covers("Fleet: cumulative MTBF", bounds(results, "cumulative_mtbf"), results["exposure"] / truth.events)
    verdict = standing(result.fit.average, truth.events / results["exposure"])
    yield fires("Fleet: target met or missed", verdict != UNTOLD, effect=False)
    if results["beta"] is None:
        return
    yield covers("Fleet: beta", results["beta_interval"], beta)
    now = np.mean(scale * beta * ends ** (beta - 1))
    yield covers("Fleet: MTBF now", bounds(results, "mtbf"), 1 / now)
    yield fires("Fleet: target met or missed now", standing(result.outlook.now, now) != UNTOLD, effect=False)
    for name, effect in [("Laplace trend", beta != 1), ("Cramér-von Mises fit", False)]:
        if test := results["tests"].get(name):
            yield fires(f"Fleet: {name} test", test["p_value"] <= 0.05, effect=effect)
    if not truth.late_starts:
        curve = result.tables["mean_cumulative"]
        point = curve[curve["age"] <= OLDEST / 2].iloc[-1]
        yield covers("Fleet: mean cumulative function", (point["low"], point["high"]), scale * point["age"] ** beta)


def bounds(results, name):
    """results.json has no infinity."""
    low, high = results[f"{name}_interval"]
    return low, np.inf if high is None else high


def system(rng, events, beta):
    hours = OLDEST * np.sort(rng.random(rng.poisson(events))) ** (1 / beta)
    results = safetybook.crow_amsaa(pd.DataFrame({"hours": hours}), end=OLDEST, seed=rng.integers(2**32)).results
    yield covers("One system: MTBF now", bounds(results, "mtbf"), OLDEST / (events * beta))
    yield covers("One system: cumulative MTBF", bounds(results, "cumulative_mtbf"), OLDEST / events)


TRUTHS = [
    Truth("3 alike units, steady", 3, 30),
    Truth("3 units that differ, steady", 3, 100, size=2),
    Truth("40 alike units, steady, in bunches", 40, 100, bunch=1.5),
    Truth("20 units that differ, steady", 20, 1000, size=2),
    Truth("40 units that differ, beta 1.5, late starts", 40, 100, beta=1.5, size=1, late_starts=True),
    Truth("20 units, one with four times the rate", 20, 100, one_bad=True),
]
SCENARIOS = [Scenario("crow-amsaa", truth.events, "fleet", truth.name, partial(fleet, truth=truth)) for truth in TRUTHS]
SCENARIOS.append(Scenario("crow-amsaa", 30, "one system", "beta 0.6", partial(system, events=30, beta=0.6)))
