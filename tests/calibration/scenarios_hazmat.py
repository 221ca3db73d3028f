"""The F-N curve and the tree. Dates play no part in either."""

from functools import partial

import numpy as np
import pandas as pd

from safetybook.methods.causes import find_causes
from safetybook.methods.chaid import ChaidClassifier
from safetybook.methods.fn import CRITERIA, fit_curve
from safetybook.methods.severity import assess_severity
from tests.calibration.scenario import SIZES, Scenario, covers, fires

SLOPE, YEARS = -1.3, 10


def severity(rng, events, least, truth):
    count = rng.poisson(events)
    deaths = np.floor(least * rng.random(count) ** (1 / SLOPE))
    if truth == "twice as many pairs":
        deaths[(deaths == 1) & (rng.random(count) < 0.28)] = 2
    found = assess_severity(pd.Series(deaths), YEARS, CRITERIA["uk"], least, elapsed=pd.Series(rng.random(count)))
    if not found.tail:
        return
    test = found.tail.fit_test
    yield fires("Power-law fit test", test and test.p_value < 0.05, effect=truth != "power law")
    if truth != "power law":
        return
    yield covers("F-N slope", found.tail.interval, SLOPE)
    yield fires("Unsteady rate of fatal accidents", found.trend and found.trend.p_value < 0.05, effect=False)
    if paper := fit_curve(found.curve):
        yield covers("F-N slope", paper.slope_interval, SLOPE, method="study: least squares", promised=False)
    beyond = found.curve[found.curve["deaths"] >= 2 * least]  # the band is a step: its next point stands for N
    if len(beyond):
        point = beyond.iloc[0]
        yield covers("F-N band, as a share", point[["probability_low", "probability_high"]], 2**SLOPE)
        yield covers("F-N band, per year", point[["per_year_low", "per_year_high"]], 2**SLOPE * events / YEARS)


def _incidents(rng, events, truth):
    """Six predictors of every kind, and levels as lopsided as the paper's."""
    table = pd.DataFrame({f"nominal {size}": rng.choice(list("abcdefghijkl")[:size], events) for size in (2, 4, 12)})
    table["ordinal"] = pd.Categorical(rng.integers(4, size=events), ordered=True)
    table["numeric"] = rng.normal(size=events)
    table["patchy"] = np.where(rng.random(events) < 0.2, np.nan, rng.normal(size=events))
    graver = rng.random(events) < 0.25 * np.where((truth != "noise") & (table["nominal 2"] == "a"), 2, 1)
    return table, pd.Series(np.where(graver, rng.choice([3, 4, 5], events, p=[0.75, 0.15, 0.1]), 2))


def tree(rng, events, truth):
    table, level = _incidents(rng, events, truth)
    effect = truth != "noise"
    splits = ChaidClassifier(max_depth=1).fit(table, level).splits_
    yield fires("CHAID root", splits, effect=effect)
    if not effect:
        plain = ChaidClassifier(max_depth=1, adjust=False).fit(table, level)
        yield fires("CHAID root", plain.splits_, effect=False, method="unadjusted CHAID", promised=False)
        # The report makes this claim only of a tree that has a split, so only then is it worked out.
        causes = splits and find_causes(table, level)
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
        "hazmat-risk", events, "six predictors", truth, partial(tree, events=events, truth=truth), quick=events == 1000
    )
    for truth in ("noise", "one doubles the graver levels")
    for events in SIZES
]
