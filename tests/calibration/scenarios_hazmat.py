"""The F-N curve, the chance of a disaster, and the tree."""

from functools import partial

import numpy as np
import pandas as pd

import safetybook
from safetybook.methods.chaid import ChaidClassifier
from safetybook.records import read_incidents
from tests.calibration.scenario import SIZES, Scenario, covers, fires

SLOPE, YEARS, DAYS = -1.3, 10, 3652
CHANCES = {1: "Chance of a fatal accident", 2: "Chance of twice the toll", 10: "Chance of ten times the toll"}
MOST_DEATHS = 1e6  # the law has no end, and a file must


def severity(rng, events, least, truth):
    count = rng.poisson(events)
    deaths = np.minimum(np.floor(least * rng.random(count) ** (1 / SLOPE)), MOST_DEATHS).astype(int)
    if truth == "twice as many pairs":
        deaths[(deaths == 1) & (rng.random(count) < 0.28)] = 2
    table = pd.DataFrame({"date": np.datetime64("2010-01-01") + rng.integers(DAYS, size=count), "deaths": deaths})
    result = safetybook.hazmat_risk(table, start=2010, end=2019, years=YEARS, criterion="uk", least_deaths=least)
    results, found = result.results, result.severity
    if results["slope"] is None:
        return
    p_value = results["power_law_p_value"]
    yield fires("Power-law fit test", p_value is not None and p_value < 0.05, effect=truth != "power law")
    if truth != "power law":
        return
    yield covers("F-N slope", results["slope_interval"], SLOPE)
    yield from coming_years(results, least, events / YEARS, 0)
    if found.least_squares:
        yield covers("F-N slope", found.least_squares.slope_interval, SLOPE, method="study: least squares")
    beyond = np.flatnonzero(found.curve["deaths"] >= 2 * least)  # the band is a step: its next point stands for N
    if len(beyond):
        point = found.curve.iloc[beyond[0]]
        yield covers("F-N band, as a share", (point["probability_low"], point["probability_high"]), 2**SLOPE)
        yield covers("F-N band, per year", (point["per_year_low"], point["per_year_high"]), 2**SLOPE * events / YEARS)


def coming_years(results, least, rate_now, change):
    """The table's last row stands for all larger tolls. A chance and a return period hold just when their rate does."""
    for times, claim in CHANCES.items():
        row = next((row for row in results["outlook"] if row["deaths"] >= times * least), results["outlook"][-1])
        yield covers(claim, (row["per_year_low"], row["per_year_high"]), rate_now * times**SLOPE)
    verdict = results["trend"]
    yield fires(
        "Fatal accidents are becoming rarer or more frequent", verdict not in (None, "no clear trend"), effect=change
    )
    if verdict:
        low, high = results["change_per_year_interval"]
        yield covers("Yearly change in fatal accidents", (low, np.inf if high is None else high), change, scale=1)


def moving(rng, events, truth):
    """The window is left to the records, as most users leave it."""
    growth = np.log(0.5) if truth == "rate halves" else 0
    weights = np.exp(growth * (np.arange(DAYS) + 0.5) / DAYS)
    rates = events * weights / weights.sum()
    busy = np.ones(DAYS)
    if truth == "overdispersed":  # a month's variance is about twice its mean
        busy = np.repeat(rng.gamma(events / 120, 120 / events, 122), 30)[:DAYS]
    days = np.repeat(np.arange(DAYS), rng.poisson(rates * busy))
    deaths = np.minimum(np.floor(rng.random(len(days)) ** (1 / SLOPE)), MOST_DEATHS).astype(int)
    results = safetybook.hazmat_risk(
        pd.DataFrame({"date": np.datetime64("2010-01-01") + days, "deaths": deaths})
    ).results
    yield from coming_years(results, 1, rates[-1] * 365.25, np.expm1(growth / YEARS))
    if truth == "steady":
        yield fires(
            "Question about a gap in the record",
            any("cover that time" in text for text in results["warnings"]),
            effect=False,
        )


def incidents(rng, events, truth):
    """Six predictors of every kind, and levels as lopsided as the paper's."""
    columns = {f"nominal {size}": rng.choice(list("abcdefghijkl")[:size], events) for size in (2, 4, 12)}
    columns["ordinal"] = rng.integers(4, size=events)
    columns["numeric"] = rng.normal(size=events).round(1)
    columns["patchy"] = np.where(rng.random(events) < 0.2, np.nan, rng.normal(size=events).round(1))
    graver = rng.random(events) < 0.25 * np.where((truth != "noise") & (columns["nominal 2"] == "a"), 2, 1)
    deaths = np.where(graver, rng.choice([3, 10, 30], events, p=[0.75, 0.15, 0.1]), 1)
    return pd.DataFrame(columns | {"deaths": deaths}), list(columns)


def tree(rng, events, truth):
    """Cross-validation is slow, so the whole analysis is run only where its root splits, on the same cases."""
    table, predictors = incidents(rng, events, truth)
    records = read_incidents(table, predictors=",".join(predictors))
    level = records.table["level"][records.cases.index]
    splits = ChaidClassifier(max_depth=1).fit(records.cases, level).splits_
    yield fires("CHAID root", splits, effect=truth != "noise")
    if truth == "noise":
        plain = ChaidClassifier(max_depth=1, adjust=False).fit(records.cases, level)
        yield fires("CHAID root", plain.splits_, effect=False, method="unadjusted CHAID")
        causes = safetybook.hazmat_risk(table, predictors=predictors).causes if splits else None
        yield fires("Tree beats the guess", causes and causes.beats_guess, effect=False)


SCENARIOS = [
    Scenario(
        "hazmat-risk",
        events,
        f"tolls from {least}",
        truth,
        partial(severity, events=events, least=least, truth=truth),
        quick=(events, least) == (100, 1),
    )
    for least, truth in [(1, "power law"), (5, "power law"), (1, "twice as many pairs")]
    for events in SIZES
] + [
    Scenario(
        "hazmat-risk", events, "six predictors", truth, partial(tree, events=events, truth=truth), quick=events == 100
    )
    for truth in ("noise", "one doubles the graver levels")
    for events in SIZES[1:]  # a tree needs 30 incidents
]
SCENARIOS += [
    Scenario("hazmat-risk", events, "dates only", truth, partial(moving, events=events, truth=truth))
    for truth, events in [("steady", 100), ("rate halves", 100), ("rate halves", 1000), ("overdispersed", 30)]
]
