"""The recordable, DART and lost-time rates, as a report gives them."""

from functools import partial

import numpy as np
import pandas as pd

import safetybook
from safetybook.methods._targets import UNTOLD
from safetybook.present._classes import RATE_NAMES
from safetybook.present._targets import _by_class, stretches
from tests.calibration.logs import DAYS, FIRST, MONTH, MONTH_NAMES
from tests.calibration.scenario import Scenario, covers, fires

SHARES = {"Lost time": 0.15, "Restricted work": 0.15, "Medical treatment": 0.3, "First aid": 0.4}
TRUE_SHARES = {"recordable": 0.6, "dart": 0.3, "lost_time": 0.15}
CLAIMS = {
    "recordable": "Recordable rate interval",
    "dart": "DART rate interval",
    "lost_time": "Lost-time rate interval",
}
HOURS = 20_000  # a month
COLUMNS, PEOPLE = "monthly counts by class", "a row for each person hurt"
HURT_TOGETHER = 1.3  # people in an accident, on average


def by_month(rng, events, truth):
    """When overdispersed, each month has its own luck, which triples the variance of its count."""
    means = np.full(len(MONTH_NAMES), events / len(MONTH_NAMES))
    if truth == "overdispersed":
        means = rng.gamma(means / 2, 2)
    counts = {name: rng.poisson(share * means) for name, share in SHARES.items()}
    table = pd.DataFrame({"month": MONTH_NAMES, **counts, "hours": HOURS})
    return table, {"count_column": ",".join(SHARES), "exposure": "hours"}


def by_person(rng, events, truth):
    days = np.sort(rng.integers(DAYS, size=rng.poisson(events / HURT_TOGETHER)))
    accident = np.arange(len(days)).repeat(rng.geometric(1 / HURT_TOGETHER, len(days)))
    classes = rng.choice(list(SHARES), len(accident), p=list(SHARES.values()))
    table = pd.DataFrame({"incident id": accident, "date": FIRST + days[accident], "severity": classes})
    hours = pd.DataFrame({"month": MONTH_NAMES, "hours": HOURS * len(MONTH_NAMES) * np.bincount(MONTH[:DAYS]) / DAYS})
    return table, {"exposure": hours, "start": "2022", "end": "2024"}


def class_rates(rng, events, records, truth):
    table, parameters = (by_month if records == COLUMNS else by_person)(rng, events, truth)
    result = safetybook.poisson_indices(table, **parameters)
    true = {name: share * events * 200_000 / (HOURS * len(MONTH_NAMES)) for name, share in TRUE_SHARES.items()}
    for name, rate in (result.results["injury_rates"] or {}).items():
        yield covers(CLAIMS[name], (rate["rate_low"], rate["rate_high"]), true[name])
    name = rng.choice(list(true))
    latest = stretches(result.log, result.review, true[name])[0]
    for row in _by_class(result.log, result.review, latest, true[name]):
        if row.name == RATE_NAMES[name]:
            yield fires("Target for a class met or missed", row.verdict != UNTOLD, effect=False)


SCENARIOS = [
    Scenario(
        "poisson-indices", events, records, truth, partial(class_rates, events=events, records=records, truth=truth)
    )
    for records, truth, events in [
        (COLUMNS, "steady", 30),
        (COLUMNS, "steady", 1000),
        (COLUMNS, "overdispersed", 100),
        (COLUMNS, "overdispersed", 1000),
        (PEOPLE, "several hurt at once", 100),
    ]
]
