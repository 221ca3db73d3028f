"""Many sites in one report, through the functions that users call."""

from functools import partial

import numpy as np
import pandas as pd

import safetybook
from safetybook.present.groups import silent_groups
from tests.calibration.scenario import Scenario, covers, fires

MONTHS = pd.period_range("2021-01", "2023-12", freq="M")
HOURS = 200_000  # of a site of average size, over the whole record
SPREAD = 0.3  # of the logarithm of the true rates, where sites differ anyway
SCATTERED = "sites alike, tripled variance"
SEASONS = "sites alike, common seasons"
DOUBLED = "four sites doubled"
DIFFER = "sites differ anyway"
OUTLIER = "sites differ anyway, one fourfold"
TRENDING = "four sites trending"


def true_rates(rng, sites, truth):
    """Return each site's rate by month, relative to the usual one, and which sites have the effect to be found."""
    rates = np.ones((sites, len(MONTHS)))
    special = np.zeros(sites, bool)
    if truth in (DIFFER, OUTLIER):
        rates *= rng.lognormal(0, SPREAD, (sites, 1))
    if truth == OUTLIER:
        special[sites // 2] = True
        rates[special] = 4
    if truth in (DOUBLED, TRENDING):
        special[5::10] = True
        rates[special] = 2 if truth == DOUBLED else np.linspace(0.5, 1.5, len(MONTHS))
    if truth == SEASONS:
        rates *= 1 + 0.4 * np.sin(2 * np.pi * (MONTHS.month.to_numpy() - 0.5) / 12)
    return rates, special


def as_table(counts, hours):
    sites = np.arange(len(counts)).repeat(len(MONTHS))
    months = np.tile(MONTHS.astype(str), len(counts))
    return pd.DataFrame({"site": sites, "month": months, "accidents": counts.ravel(), "hours": hours.ravel()})


def as_dates(rng, counts):
    site, month = np.divmod(np.arange(counts.size).repeat(counts.ravel()), len(MONTHS))
    days = pd.to_timedelta(rng.integers(MONTHS.days_in_month.to_numpy()[month]), unit="D")
    return pd.DataFrame({"site": site, "date": MONTHS.to_timestamp()[month] + days})


def false_discovery(rng, claim, found, real):
    """The false-discovery rate is the chance that a finding picked at random is false."""
    picked_false = found.any() and not real[rng.choice(np.flatnonzero(found))]
    return fires(f"{claim} (false-discovery rate)", picked_false, effect=False)


def screening(rng, chapter, events, sites, dated, truth):
    """Monthly tables have hours and unequal sites. Dated events have no hours, so their sites are of one size."""
    sizes = np.ones(sites) if dated else np.geomspace(0.2, 2.7, sites)
    days = MONTHS.days_in_month.to_numpy()
    hours = HOURS * np.outer(sizes / sizes.mean(), days / days.sum())
    rates, special = true_rates(rng, sites, truth)
    means = events * rates * hours / HOURS
    counts = rng.negative_binomial(means / 2, 1 / 3) if truth == SCATTERED else rng.poisson(means)
    analyse = safetybook.crow_amsaa if chapter == "crow-amsaa" else safetybook.poisson_indices
    if dated:
        result = analyse(as_dates(rng, counts), by="site", start="2021", end="2023")
        true = means.sum(axis=1) * 365.25 / days.sum()
    else:
        result = analyse(as_table(counts, hours), by="site", exposure="hours")
        true = HOURS * means.sum(axis=1) / hours.sum(axis=1)
    if truth == SCATTERED and not dated:  # where chance leaves the longest silences
        yield fires("Question about a silent site", silent_groups(result.log, result.groups, 0.95), effect=False)
    table = result.groups.set_index(result.groups["group"].astype(int))
    yield from outcomes(rng, table, true[table.index], special[table.index], truth)


def outcomes(rng, table, true, special, truth):
    one = rng.integers(len(table))
    yield covers("A site's rate", (table["rate_low"].iloc[one], table["rate_high"].iloc[one]), true[one])
    high = special & (truth != TRENDING)
    above = high
    if truth in (DIFFER, OUTLIER):
        above = true > np.average(true, weights=table["exposure"])
    if "beta" in table:
        verdicts = [("Sites flagged for rate or trend", table["flagged"], above | special)]
    else:
        verdicts = [
            ("Sites above average", table["high_rate"], above),
            ("Sites with a trend", table["trend"] != "no clear trend", special & (truth == TRENDING)),
        ]
    for claim, found, real in [*verdicts, ("Unusual sites", table["unusual"], high)]:
        yield false_discovery(rng, claim, found.to_numpy(), real)
        if (real & special).any():
            yield fires(claim, found.iloc[rng.choice(np.flatnonzero(real & special))], effect=True)


def scenario(truth, events, sites=40, dated=False, chapter="poisson-indices", quick=False):
    records = f"{sites} sites, {'dates only' if dated else 'monthly counts with hours'}"
    simulate = partial(screening, chapter=chapter, events=events, sites=sites, dated=dated, truth=truth)
    return Scenario(chapter, events, records, truth, simulate, quick)


SCENARIOS = [
    scenario(SEASONS, 1000, sites=5),
    scenario(SCATTERED, 10),
    scenario(SCATTERED, 100, quick=True),
    scenario(SCATTERED, 100, sites=5, dated=True, chapter="crow-amsaa"),
    scenario(DOUBLED, 30),
    scenario(DIFFER, 100),
    scenario(OUTLIER, 100),
    scenario(TRENDING, 100),
]
