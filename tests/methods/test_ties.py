"""What is equal on paper gives one outcome, whichever way rounding noise falls."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from safetybook.methods import crossings as dot
from safetybook.methods._monte_carlo import significant
from safetybook.methods.chaid import ChaidClassifier
from safetybook.methods.changes import compare_at, find_changes
from safetybook.methods.fn import CRITERIA, fn_curve
from safetybook.methods.levels import consequence_levels
from safetybook.methods.poisson import assess_poisson
from safetybook.methods.rates import forecast_count
from safetybook.methods.regions import cluster_regions
from safetybook.methods.renewal import fit_gaps, mean_cumulative, split_gaps
from safetybook.methods.screening import screen_groups
from safetybook.methods.simulation import Crew, simulate_histories
from safetybook.methods.timeline import Timeline
from safetybook.methods.upgrades import choose_upgrades
from tests.methods.public import calls


@pytest.fixture(params=range(4))
def nudge(request):
    """Move each value by a few units in its last place: all up, all down, or at random."""
    rng = np.random.default_rng(request.param)

    def nudged(values):
        steps = {0: 4, 1: -4}.get(request.param, rng.integers(-4, 5, np.shape(values)))
        return values * (1 + steps * np.finfo(float).eps)

    return nudged


def test_twin_crossings_rank_in_table_order(nudge):
    twins = calls()["crossings.predict"][0].iloc[[2] * 20].reset_index(drop=True)
    twins["vehicles"] = nudge(twins["vehicles"])
    assert dot.predict(twins, (1, 1, 1))["rank"].tolist() == list(range(1, 21))
    holdout = pd.DataFrame({"earlier": 0, "earlier_years": 3, "later": np.arange(20), "later_years": 2})
    assert dot.recalibrate(twins, holdout)["accidents"]["passive"] == 0 + 1 + 2 + 3
    shares = dot.back_test(twins, holdout, (1, 1, 1))
    assert shares.to_numpy() == pytest.approx(np.outer(shares.index, [1, 1, 1]))


def test_equally_good_upgrades_are_settled_alike(nudge):
    devices, accidents = pd.Series(["passive", "lights"] * 3), pd.Series([0.069, 0.070] * 3)
    plain = choose_upgrades(devices, accidents, [0.1, 9, 0.1], 0.3)
    nudged = choose_upgrades(devices, nudge(accidents), nudge(np.array([0.1, 9, 0.1])), nudge(0.3))
    assert len(plain) == 3
    assert nudged.index.tolist() == plain.index.tolist()


def test_a_point_on_a_line_has_not_crossed_it(nudge):
    zones = [CRITERIA["uk"].zones(fn_curve([50], nudge(years)))["zone"][0] for years in (5000, 500_000)]
    assert zones == ["tolerable if ALARP", "broadly acceptable"]
    assert CRITERIA["uk"].crossing(1, nudge(-1.0)) == np.inf


def test_a_value_on_a_limit_has_reached_it(nudge):
    assert consequence_levels(0, 0, nudge(np.array([1e7, 5e7]))).tolist() == ["III", "IV"]
    assert forecast_count(0, nudge(39.0), 1).interval.high == 0  # no event has a chance of exactly 39 / 40
    assert significant(40 / 800, nudge(0.05))
    assert significant(40 / 400, 1 - 0.9)


def test_a_symmetric_record_changes_at_the_earlier_edge(nudge):
    bump = Timeline.from_counts([3] * 6 + [9] * 2 + [3] * 6)
    twin_steps = Timeline.from_counts([20, 20, 20, 12, 6, 6, 6])
    for log in (bump, twin_steps):
        assert [change.edge for change in find_changes(log.weighted(nudge(log.exposure)), 0.5)] == [
            change.edge for change in find_changes(log, 0.5)
        ]
    idle = Timeline.from_counts([30, 30, 0, 0, 3, 3]).weighted(nudge(np.array([1, 1, 0, 0, 1, 1.0])))
    assert [change.edge for change in find_changes(idle)] == [2]


def test_perfectly_even_counts_have_no_runs(nudge):
    log = Timeline.from_counts([7] * 24)
    assert assess_poisson(log.weighted(nudge(np.full(24, 0.1)))).checks["independence"] is None


def test_times_and_shares_on_an_edge(nudge):
    log = Timeline.from_times(nudge(np.array([0.3, 0.6, 1])), 1)
    assert np.flatnonzero(log.counts).tolist() == [600, 1200, 1999]
    assert compare_at(log, 0.6).before.value == pytest.approx(1 / 0.6)
    five = Timeline.from_counts([1] * 5, nudge(np.arange(6) / 10))
    assert five.nearest_edges([0.3, 0.7]).tolist() == [2, 4]
    assert compare_at(five, 0.3).ratio == pytest.approx(1)
    idle = five.weighted(nudge(np.array([1, 0, 0, 0.5, 0.5])))
    assert idle.nearest_edges([0.5]).tolist() == [3]


def test_twin_sites_keep_their_order(nudge):
    events = pd.DataFrame({"group": range(40), "count": [1, 9] * 20, "lower": 0.2, "upper": 0.8})
    table = screen_groups(events, pd.Series(nudge(np.full(40, 0.1))))
    assert table["group"].tolist() == [*range(1, 40, 2), *range(0, 40, 2)]


@pytest.mark.parametrize("seed", range(3))
def test_a_tree_on_shared_weights_does_not_hang_on_the_order_of_rows(seed):
    accident = np.repeat(np.arange(30), np.tile([3, 7, 6, 10, 11], 6))
    cases = pd.DataFrame({"first": accident < 10, "twin": accident >= 10}).sample(frac=1, random_state=seed)
    tree = ChaidClassifier().fit(cases, cases["first"], accident[cases.index])
    assert tree.splits_ == ["first"]  # with exactly the least parent and the least child
    halves = ChaidClassifier(max_depth=0).fit(cases, accident[cases.index] % 2, accident[cases.index])
    assert halves.predict(cases[:1]).tolist() == [0]


def test_clusters_with_the_same_score_keep_their_own_numbers(nudge):
    corners = np.repeat([[0.1, 0.1], [0.1, 0.7], [0.7, 0.1], [0.7, 0.7]], 2, axis=0)
    table = pd.DataFrame(nudge(corners), columns=["a", "b"]).assign(constant=nudge(np.full(8, 0.1)))
    found = cluster_regions(table)
    assert found.features == ("a", "b")
    assert found.regions["cluster"].tolist() == cluster_regions(table.round(9)).regions["cluster"].tolist()
    assert found.regions["cluster"].nunique() == found.k


def test_a_failure_at_the_very_end_counts(nudge):
    tenth = stats.rv_discrete(values=([nudge(0.1)], [1]))
    tenth.rvs = lambda size, random_state: np.full(size, nudge(0.1))
    assert simulate_histories([Crew(1, tenth)], 0.3).counts().tolist() == [3]
    worker, ages, watched = np.array([0]), nudge(np.array([0.3])), np.array([0.3, 1])
    assert mean_cumulative(worker, ages, watched, [0.3])["mean"].tolist() == [0.5]
    assert split_gaps(worker, ages, watched)[1].tolist() == [0, 1]
    assert fit_gaps(nudge(np.full(9, 0.1))) == []
