"""The two chapters on accident logs."""

from functools import partial

import numpy as np
import pandas as pd
from scipy import stats

from safetybook.methods.changes import compare_at
from safetybook.methods.growth import assess_growth
from safetybook.methods.poisson import assess_poisson
from safetybook.methods.powerlaw import chi_squared_test, cramer_von_mises_test, regression_slope
from safetybook.methods.rates import estimate_rate
from safetybook.methods.rhythm import find_day_clusters, find_spikes
from safetybook.methods.screening import screen_groups
from safetybook.methods.trend import laplace_test
from tests.calibration.logs import DAYS, KINDS, daily_means, simulate_log
from tests.calibration.scenario import SIZES, Scenario, covers, fires

MIDDLE = DAYS // 2


def _date_interval(log, changes):
    """The interval of the change nearest to the true one. A bin's worth of slack is the record's own."""
    change = min(changes, key=lambda change: abs(log.edges[change.edge] - MIDDLE))
    low, high = log.edges[list(change.interval)]
    slack = 0 if log.daily else 15
    return covers("Date of a change that was found", (low - slack, high + slack), MIDDLE, DAYS)


def poisson(rng, events, kind, truth):
    log, now, coming = simulate_log(rng, events, kind, truth)
    verdict, steady = assess_poisson(log, seed=rng.integers(2**32)), truth == "steady"
    yield fires("Poisson verdict", verdict.holds is False, effect=not steady)
    yield fires("Change reported", verdict.changes, effect=truth == "rate doubles", promised=truth != "overdispersed")
    yield covers("Current rate", verdict.current.rate().interval, now, promised=steady)
    yield covers("Next year's count", verdict.current.forecast(365).interval, coming, 365 * now, promised=steady)
    if steady:
        yield covers("Rate over the window", estimate_rate(log.events, log.total).interval, now)
        if log.daily:
            yield fires("Weekly rhythm", verdict.rhythm.weekdays is not None, effect=kind == "working week")
            yield fires(
                "Cluster on one day", len(find_day_clusters(verdict.rhythm.levelled, verdict.changes)), effect=False
            )
        yield fires("Seasons", verdict.rhythm.months is not None, effect=False)
    if truth == "rate doubles" and verdict.changes:
        yield _date_interval(log, verdict.changes)
    if log.daily and log.events > 2:  # RI 9088 accepts the model if the daily counts pass this test
        shares = np.bincount(log.counts).cumsum() / DAYS
        distance = np.abs(shares - stats.poisson.cdf(np.arange(len(shares)), log.events / DAYS)).max()
        yield fires(
            "Poisson verdict",
            distance > 1.36 / np.sqrt(log.events),
            effect=not steady,
            method="study: K-S on daily counts",
            promised=False,
        )


def crow(rng, events, kind, truth):
    log, now, coming = simulate_log(rng, events, kind, truth)
    seed, smooth = rng.integers(2**32), truth in ("steady", "beta 0.7")
    growth, moving = assess_growth(log, seed=seed), truth in ("beta 0.7", "rate doubles")
    yield fires("Trend verdict", growth.trend != "no clear trend", effect=moving, promised=smooth)
    yield fires("Cusp search", growth.cusps, effect=truth == "rate doubles", promised=smooth)
    yield covers("Current rate", growth.current_rate().interval, now, promised=smooth)
    yield covers("Next year's count", growth.forecast(365).interval, coming, 365 * now, promised=smooth)
    if truth == "rate doubles" and growth.cusps:
        yield _date_interval(log, growth.cusps)
    if truth != "beta 0.7":
        named = compare_at(growth.rhythm.levelled, MIDDLE, dispersion=growth.dispersion.allowance(0.95))
        yield fires("Test at a named date", named.p_value < 0.05, effect=moving, promised=smooth)
        yield covers(
            "Rate ratio at a named date", named.interval, 2 if moving else 1, promised=truth != "overdispersed"
        )
        trend = laplace_test(growth.rhythm.levelled, growth.dispersion)
        yield fires("Laplace test", trend and trend.p_value < 0.05, effect=moving, promised=smooth)
    if not growth.fit:
        return
    if truth != "rate doubles":
        yield covers("Beta", growth.beta_interval, 0.7 if moving else 1, promised=smooth)
        yield fires("Unusual month", len(find_spikes(growth.fitted.by_calendar())), effect=False, promised=smooth)
    if smooth:
        yield covers(
            "Band of the curve, at its middle", growth.band(log, MIDDLE), daily_means(truth, events)[:MIDDLE].sum()
        )
    if truth in ("steady", "rate doubles"):
        levelled = growth.rhythm.levelled
        for claim, test in [
            ("Chi-squared fit test", chi_squared_test(levelled, growth.even)),
            ("Cramér-von Mises test", cramer_von_mises_test(levelled, growth.even, seed)),
        ]:
            yield fires(claim, test and test.p_value < 0.05, effect=moving)
    if truth == "overdispersed":
        plain = type(growth.fit)(growth.fit.beta, growth.fit.events, growth.fit.end, growth.fit.information)
        labels = {"method": "ours, without the allowance", "promised": False}
        yield fires("Trend verdict", plain.trend_test().p_value < 0.05, effect=False, **labels)
        yield covers("Next year's count", plain.forecast(365).interval, coming, 365 * now, **labels)
    if truth == "steady":
        wald = 365 * log.events / DAYS * np.exp(np.array([-1.96, 1.96]) / np.sqrt(log.events))
        yield covers("Next year's count", wald, coming, 365 * now, method="study: interval of the mean", promised=False)
        slope = regression_slope(log.by_calendar())
        yield fires(
            "Trend verdict",
            slope and abs(slope - 1) >= 0.1,
            effect=False,
            method="study: plotted slope 0.1 or more from 1",
            promised=False,
        )


def screening(rng, events, truth):
    """Forty sites of unequal size, averaging `events` each. With an effect, four have twice the rate."""
    exposure = pd.Series(np.geomspace(0.2, 2.7, 40))
    doubled = (np.arange(40) % 10 == 5) & (truth != "steady")
    counts = rng.poisson(np.outer(events * exposure * (1 + doubled), np.full(36, 1 / 36)))
    group, month = np.nonzero(counts)
    rows = pd.DataFrame({"group": group, "count": counts[group, month], "lower": month / 36, "upper": (month + 1) / 36})
    table = screen_groups(rows, exposure).set_index("group").sort_index()
    flagged = table.index[table["flagged"]]
    # The false-discovery rate is the chance that a flag picked at random is false.
    yield fires(
        "Flags among 40 sites (false-discovery rate)", len(flagged) and not doubled[rng.choice(flagged)], effect=False
    )
    yield fires("Any trend among 40 sites", (table["trend"] != "no clear trend").any(), effect=False)
    if doubled.any():
        yield fires("Flags among 40 sites", table["flagged"][25], effect=True)


SCENARIOS = [
    Scenario(
        chapter,
        events,
        kind,
        truth,
        partial(simulate, events=events, kind=kind, truth=truth),
        quick=(events, kind) == (100, "working week") and truth != "overdispersed",
    )
    for chapter, simulate, truths in [
        ("poisson-indices", poisson, ["steady", "rate doubles", "overdispersed"]),
        ("crow-amsaa", crow, ["steady", "beta 0.7", "rate doubles", "overdispersed"]),
    ]
    for truth in truths
    for kind in (KINDS if truth != "overdispersed" else ["monthly counts"])
    for events in SIZES
] + [
    Scenario("poisson-indices", events, "monthly counts", truth, partial(screening, events=events, truth=truth))
    for truth in ("steady", "four sites doubled")
    for events in SIZES
]
