"""The two chapters on accident logs. What they share is measured once, in the first."""

from functools import partial

import numpy as np
from scipy import special, stats

import safetybook
from safetybook.methods.growth import bad_start
from safetybook.methods.poisson import failed_checks
from safetybook.methods.powerlaw import regression_slope
from safetybook.methods.rhythm import find_day_clusters
from safetybook.present._text import estimate
from tests.calibration.logs import DAYS, FIRST, YEAR, simulate_log
from tests.calibration.scenario import SIZES, Scenario, covers, fires

LEVEL = ("steady", "overdispersed", "seasons")  # truths in which the rate neither trends nor steps
MIDDLE = DAYS // 2
QUESTION = "Question about a stoppage or the last months"


def as_printed(interval, per):
    """A report gives rates a year, or per 1,000 hours, and rounds them."""
    ends = np.multiply(interval, per)
    return [float(estimate(end, ends).replace(",", "")) / per for end in ends]


def date_of_change(results, truth):
    """The printed dates of the change nearest to the true one."""
    days = (np.array(results["change_points"], "datetime64[D]") - FIRST).astype(int)
    interval = results["change_intervals"][np.abs(days - truth.change).argmin()]
    ends = (np.array(interval, "datetime64[D]") - FIRST).astype(int)
    return covers("Date of a change that was found", ends, truth.change, DAYS)


def poisson(rng, events, records, truth):
    table, parameters, true = simulate_log(rng, events, records, truth)
    if records == "dates, window inferred" and table["date"].nunique() < 2:
        return
    result = safetybook.poisson_indices(table, seed=rng.integers(2**32), **parameters)
    results = result.results
    yield fires(QUESTION, results["questioned"], effect=truth == "late reports")
    if truth == "late reports":
        if other := results["forecast_without_questioned_interval"]:
            yield covers("Next year's count, without the months questioned", other, true.coming, YEAR * true.now)
        return
    yield covers("Next year's count", results["forecast_interval"], true.coming, YEAR * true.now)
    yield covers("Current rate", as_printed(results["current_rate_interval"], 365.25), true.now)
    yield covers("Rate over the window", as_printed(results["rate_interval"], 365.25), true.average)
    yield fires("Poisson verdict", results["poisson_holds"] is False, effect=truth != "steady")
    if truth not in ("rate doubles gradually", "rate falls to a quarter"):
        yield fires("Change reported", results["change_points"], effect=truth == "rate doubles")
    yield fires(
        "Trend or change reported", results["change_points"] or result.verdict.drifting, effect=truth not in LEVEL
    )
    if truth in LEVEL:
        yield fires("Seasons", "season" in failed_checks(results["checks"], 0.95), effect=truth == "seasons")
    if truth == "rate doubles" and results["change_points"]:
        yield date_of_change(results, true)
    if result.log.timeline.daily:
        yield from daily_claims(result, records, truth)


def daily_claims(result, records, truth):
    log, verdict = result.log.timeline, result.verdict
    if truth == "steady":
        yield fires("Weekly rhythm", verdict.rhythm.weekdays is not None, effect=records.startswith("working week"))
        clusters = find_day_clusters(verdict.rhythm.levelled, verdict.changes) if log.events else []
        yield fires("Cluster on one day", len(clusters), effect=False)
    if log.events > 2:  # RI 9088 accepts the model if the daily counts pass this test
        shares = np.bincount(log.counts).cumsum() / len(log)
        distance = np.abs(shares - special.pdtr(np.arange(len(shares)), log.events / len(log))).max()
        rejected = distance > 1.36 / np.sqrt(log.events)
        yield fires("Poisson verdict", rejected, effect=truth != "steady", method="study: K-S on daily counts")


def has_trend(result):
    """The findings give no verdict that rests on the first month alone."""
    return result.results["trend"] != "no clear trend" and not bad_start(result.growth)


def crow(rng, events, records, truth):
    table, parameters, true = simulate_log(rng, events, records, truth)
    if records == "dates, window inferred":
        if table["date"].nunique() < 2:
            return
    elif truth != "beta 0.7":
        parameters["change_date"] = true.change if records == "operating hours" else FIRST + true.change
    result = safetybook.crow_amsaa(table, seed=rng.integers(2**32), **parameters)
    results = result.results
    if truth == "bad first month":
        yield fires("Trend verdict", has_trend(result), effect=False)
        return
    if "change_date" in parameters:
        yield from named_date_claims(results, truth)
    if truth == "bad spell":
        yield fires(QUESTION, results["questioned"], effect=False)
        return
    moving = truth not in LEVEL
    yield fires("Trend verdict", has_trend(result), effect=moving)
    yield fires("Cusp search", results["change_points"], effect=truth == "rate doubles")
    if truth == "rate doubles" and results["change_points"]:
        yield date_of_change(results, true)
    if records == "operating hours" or truth == "beta 0.7" or (truth, records) == ("steady", "monthly counts"):
        yield covers("Next year's count", results["forecast_interval"], true.coming, YEAR * true.now)
        per = 1000 if records == "operating hours" else 365.25
        yield covers("Current rate", as_printed(results["current_rate_interval"], per), true.now)
    if results["beta"] is not None:
        yield from power_law_claims(result, true, records, truth)
    if (truth, records) == ("steady", "monthly counts") and results["events"]:
        yield from nasas_claims(result.log.timeline, true)


def two_years(rng, events, truth):
    """Each month comes only twice, so seasons are hard to tell from a trend or a step."""
    table = simulate_log(rng, 1.5 * events, MONTHLY, truth)[0][:24]
    result = safetybook.crow_amsaa(table, seed=rng.integers(2**32))
    yield fires("Seasons", result.growth.rhythm.months is not None, effect=truth == "seasons")
    yield fires("Trend verdict", has_trend(result), effect=truth not in LEVEL)
    yield fires("Cusp search", result.results["change_points"], effect=truth not in LEVEL)


def named_date_claims(results, truth):
    ratio = 2 if truth == "rate doubles" else 1
    if truth != "overdispersed":  # where some months really were bad, but by no set amount
        yield fires("Bad spell before a named date", results["bad_spell"], effect=truth == "bad spell")
    last_word = "rate_ratio_without_spell" if results["bad_spell"] else "rate_ratio"
    low, high = results[f"{last_word}_interval"]
    yield covers("Rate ratio at a named date", (low, np.inf if high is None else high), ratio)
    yield fires("Test at a named date", results[f"{last_word}_p_value"] < 0.05, effect=ratio > 1)
    if truth == "bad spell":
        credited = results["rate_ratio_p_value"] < 0.05
        yield fires("Test at a named date", credited, effect=False, method="at face value")


def power_law_claims(result, true, records, truth):
    results = result.results
    found = {name: test is not None and test["p_value"] < 0.05 for name, test in results["tests"].items()}
    yield fires("Laplace test", found["Laplace trend"], effect=truth not in LEVEL)
    if truth in ("steady", "seasons", "rate doubles"):
        yield fires("Chi-squared fit test", found["Chi-squared fit"], effect=truth == "rate doubles")
        yield fires("Cramér-von Mises test", found["Cramér-von Mises fit"], effect=truth == "rate doubles")
    if truth == "rate doubles":
        return
    yield covers("Beta", results["beta_interval"], 0.7 if truth == "beta 0.7" else 1)
    yield fires("Unusual month", results["unusual_months"], effect=False)
    if results["projection_interval"]:
        yield covers("Projection, if the trend goes on", results["projection_interval"], true.coming, YEAR * true.now)
    if curve := result.prospect.curve:
        rate = (true.so_far[MIDDLE] - true.so_far[MIDDLE - 2]) / 2
        yield covers("Band of the rate, at its middle", curve.rate_band(MIDDLE), rate)
    if truth in ("steady", "beta 0.7") and records != "dates, window inferred":
        clock = result.log.basis
        band = result.growth.band(clock, np.interp(MIDDLE, clock.edges, clock.clock))
        yield covers("Band of the curve, at its middle", band, true.so_far[MIDDLE - 1])


def nasas_claims(log, true):
    wald = YEAR * log.events / DAYS * np.exp(stats.norm.ppf([0.025, 0.975]) / np.sqrt(log.events))
    yield covers("Next year's count", wald, true.coming, YEAR * true.now, method="study: interval of the mean")
    slope = regression_slope(log)
    steep = slope is not None and abs(slope - 1) >= 0.1
    yield fires("Trend verdict", steep, effect=False, method="study: plotted slope 0.1 or more from 1")


DATES, MONTHLY, HOURS = "dates only", "monthly counts", "monthly counts with hours"
WEEK, INFERRED, OPERATING = "working week, with times", "dates, window inferred", "operating hours"
GRID = [
    ("poisson-indices", "steady", [WEEK, INFERRED, MONTHLY], SIZES),
    ("poisson-indices", "steady", [HOURS], (30, 1000)),
    ("poisson-indices", "rate doubles", [DATES], (30, 100)),
    ("poisson-indices", "rate doubles", [MONTHLY], SIZES),
    ("poisson-indices", "rate doubles gradually", [MONTHLY], (10, 30, 60, 100, 1000)),
    ("poisson-indices", "rate falls to a quarter", [MONTHLY], (100, 1000)),
    ("poisson-indices", "overdispersed", [MONTHLY], SIZES),
    ("poisson-indices", "seasons", [MONTHLY], (100, 1000)),
    ("poisson-indices", "late reports", [MONTHLY], (1000,)),
    ("crow-amsaa", "steady", [WEEK, INFERRED, MONTHLY], SIZES),
    ("crow-amsaa", "steady", [HOURS], (30, 1000)),
    ("crow-amsaa", "beta 0.7", [WEEK, OPERATING], SIZES),
    ("crow-amsaa", "beta 0.7", [MONTHLY], (30, 1000)),
    ("crow-amsaa", "rate doubles", [DATES, MONTHLY], (100, 1000)),
    ("crow-amsaa", "overdispersed", [MONTHLY], SIZES),
    ("crow-amsaa", "seasons", [MONTHLY], (100, 1000)),
    ("crow-amsaa", "bad spell", [MONTHLY], (100, 1000)),
    ("crow-amsaa", "bad first month", [MONTHLY], (100,)),
]
QUICK = {
    ("poisson-indices", "steady", MONTHLY, 1000),
    ("crow-amsaa", "steady", MONTHLY, 1000),
    ("poisson-indices", "steady", WEEK, 100),
    ("poisson-indices", "rate doubles", DATES, 100),
    ("crow-amsaa", "beta 0.7", WEEK, 100),
    ("crow-amsaa", "rate doubles", DATES, 100),
}
SCENARIOS = [
    Scenario(
        chapter,
        events,
        records,
        truth,
        partial(poisson if chapter == "poisson-indices" else crow, events=events, records=records, truth=truth),
        quick=(chapter, truth, records, events) in QUICK,
    )
    for chapter, truth, kinds, sizes in GRID
    for records in kinds
    for events in sizes
]
SCENARIOS += [
    Scenario("crow-amsaa", events, f"{MONTHLY}, two years", truth, partial(two_years, events=events, truth=truth))
    for truth, events in [("seasons", 100), ("seasons", 1000), ("rate doubles", 1000)]
]
