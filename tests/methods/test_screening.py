"""The screening of many sites, against scipy and by hand."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from safetybook.methods._site_tails import count_tail, spread_tail
from safetybook.methods.screening import screen_groups


def screened(counts, hours=1.0, season=1.0, **options):
    """Screen sites from a row of counts by period for each."""
    group, period = np.nonzero(counts)
    periods = counts.shape[1]
    events = {
        "group": group,
        "count": counts[group, period],
        "lower": period / periods,
        "upper": (period + 1) / periods,
        "season": np.broadcast_to(season, periods)[period],
    }
    exposure = pd.Series(hours * np.ones(len(counts)))
    return screen_groups(pd.DataFrame(events), exposure, **options).sort_values("group").reset_index(drop=True)


def tripled(rng, means):
    return rng.negative_binomial(means / 2, 1 / 3)


@pytest.mark.parametrize("flag_trends", [False, True])
def test_flags_are_benjamini_and_hochbergs(flag_trends):
    totals = np.concatenate([np.full(60, 16), np.arange(24, 44), [0, 2]])
    late = np.minimum(totals, np.concatenate([np.tile([8, 16, 0], 20), np.arange(24, 44) // 2, [0, 1]]))
    table = screened(np.column_stack([totals - late, late]), flag_trends=flag_trends)
    high_p = stats.binom.sf(totals - 1, totals.sum(), 1 / 82)
    assert table["high_rate_p"].tolist() == pytest.approx(high_p, rel=1e-9)
    level = 0.05 * 2 / 3 if flag_trends else 0.05
    found = stats.false_discovery_control(high_p) <= level
    assert table["high_rate"].tolist() == found.tolist()
    assert (high_p < level / 82).sum() < found.sum() < (high_p < 0.05).sum()  # the rule matters here
    assert table["trend"][table["group"] < 3].tolist() == ["no clear trend", "worsening", "improving"]


def test_the_trend_is_laplaces_test():
    z = (1 * 0.125 + 2 * 0.375 + 3 * 0.625 + 6 * 0.875 - 12 / 2) / np.sqrt(12 / 12)
    assert screened(np.array([[1, 2, 3, 6]]))["trend_p"].item() == pytest.approx(2 * stats.norm.sf(z))


def test_events_that_always_come_in_fours_count_a_quarter():
    counts = np.zeros((1, 100_000), int)
    counts[0, ::10_000] = 4
    assert screened(counts)["clustering"].item() == pytest.approx(4, abs=0.001)


def test_the_high_rate_is_flagged_and_not_the_large_site():
    hours = np.array([10.0, 1, 1, 1, 1, 1])
    counts = np.outer(hours * [1, 4, 1, 1, 1, 0], np.ones(24)).astype(int)
    table = screened(counts, hours)
    assert table["flagged"].tolist() == [False, True, False, False, False, False]
    exact = stats.binomtest(96, counts.sum(), 1 / 15, "greater").pvalue
    assert table["high_rate_p"][1] == pytest.approx(exact, rel=1e-12, abs=0)
    assert table["rate_high"][5] == pytest.approx(3.689, abs=1e-3)


def test_a_rising_site_is_flagged_only_where_trends_are_asked_for():
    counts = np.array([np.repeat([1, 7], 12), np.full(24, 4), np.full(24, 4)])
    assert not screened(counts)["flagged"].any()
    table = screened(counts, flag_trends=True)
    assert table["flagged"].tolist() == [True, False, False]
    assert table["trend"][0] == "worsening"
    assert table["beta"][1] == pytest.approx(1)


def test_one_disaster_is_not_a_trend():
    counts = np.zeros((2, 1000), int)
    counts[:, 25::50], counts[0, 20] = 1, 36
    assert screened(counts)["trend"][0] == "no clear trend"


@pytest.mark.parametrize(("sites", "events", "periods"), [(2, 24, 1080), (5, 1080, 1080), (5, 36, 36), (40, 108, 36)])
def test_a_disaster_flags_nothing_and_leaves_the_others_intervals_alone(sites, events, periods):
    counts = np.random.default_rng(0).poisson(events / periods, (sites, periods))
    without = screened(counts[1:])
    counts[0, 1] += 36
    table = screened(counts, flag_trends=True)
    assert not table["flagged"][0]
    assert table["trend"][0] == "no clear trend"
    assert table["rate_high"][1:].tolist() == pytest.approx(without["rate_high"].tolist())


def test_the_tails_are_scipys():
    counts = np.arange(30)
    assert count_tail(counts, 6, 3) == pytest.approx(stats.nbinom.sf(counts - 1, 3, 1 / 3))
    assert count_tail(counts, 6, 1) == pytest.approx(stats.poisson.sf(counts - 1, 6), rel=1e-4)
    assert count_tail(counts, 6, 0.7) == pytest.approx(stats.binom.sf(counts - 1, 20, 0.3))
    lognormal = stats.lognorm(0.5, scale=np.exp(-(0.5**2) / 2))
    assert spread_tail(4e6, 1e6, 1, lognormal.var()) == pytest.approx(lognormal.sf(4), rel=1e-3)


@pytest.mark.parametrize("months", [12, 36, 41])
def test_scatter_is_measured_and_is_not_confused_with_trends_or_differences(months):
    rng = np.random.default_rng(0)
    slopes = rng.uniform(-0.8, 0.8, (400, 1))
    means = rng.uniform(2, 40, (400, 1)) * (1 + slopes * np.linspace(-1, 1, months))
    error = 3 * np.sqrt(2 / (400 * 10))  # three standard errors of a variance
    assert screened(rng.poisson(means))["scatter"].median() == pytest.approx(1, rel=error)
    assert screened(tripled(rng, means))["scatter"].median() == pytest.approx(3, rel=error)


@pytest.mark.slow
@pytest.mark.parametrize(("sites", "events"), [(2, 100), (40, 10), (40, 100)])
def test_identical_sites_with_tripled_variance_seldom_raise_an_alarm(sites, events):
    rng, runs = np.random.default_rng(0), 80
    tables = [screened(tripled(rng, np.full((sites, 36), events / 36))) for _ in range(runs)]
    most = stats.binom.isf(0.001, runs, 0.05)
    assert sum(table["flagged"].any() for table in tables) <= most
    assert sum((table["trend"] != "no clear trend").any() for table in tables) <= most


def test_seasons_are_neither_trend_nor_scatter():
    season = 1 + 0.5 * np.sin(2 * np.pi * (np.arange(36) + 0.5) / 12)
    table = screened(np.tile(np.round(1000 * season).astype(int), (3, 1)), season=season)
    assert table["trend_p"].min() > 0.9
    assert table["scatter"].tolist() == [1, 1, 1]


def steady(rates):
    return np.outer(rates, np.ones(12)).astype(int)


def test_above_average_is_told_from_unusual_and_one_outlier_hides_no_other():
    rates = np.round(stats.lognorm(0.3, scale=100).ppf(np.arange(1, 41) / 41))
    table = screened(steady(rates))
    assert table["high_rate"].sum() > 10
    assert not table["unusual"].any()
    table = screened(steady([*rates, 400, 4000]))
    assert table["unusual"].tolist() == [False] * 40 + [True] * 2
    assert table["spread"][0] == pytest.approx(stats.variation(rates, ddof=1), rel=0.02)
    assert table["usual_rate"][0] == pytest.approx(12 * rates.mean())


def test_three_sites_are_too_few_to_call_one_unusual():
    table = screened(steady([5, 5, 50]))
    assert table["high_rate"].tolist() == [False, False, True]
    assert table["unusual_p"].isna().all()
    assert not table["unusual"].any()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(40))
def test_thin_and_lopsided_records_give_sound_tables(seed):
    rng = np.random.default_rng(seed)
    sites, periods = rng.choice([1, 2, 4, 5, 30]), rng.choice([1, 2, 3, 12, 400])
    counts = rng.poisson(rng.choice([0, 0.5, 3, 1000], (sites, 1)) * rng.gamma(0.3, 3, (sites, periods)) / periods)
    table = screened(counts, 10 ** rng.uniform(0, 6, sites), flag_trends=True)
    assert np.isfinite(table[["rate_high", "shrunken_rate", "high_rate_p", "scatter", "spread"]]).all(axis=None)
    assert table["rate"].between(table["rate_low"], table["rate_high"]).all()
    assert table["high_rate"][table["unusual"]].all()
