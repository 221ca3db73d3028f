from itertools import product

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from safetybook import InputError
from safetybook.methods import crossings as dot
from safetybook.methods.upgrades import choose_upgrades
from safetybook.records import read_crossings

COUNTY = read_crossings().table


def test_an_upgraded_crossing_keeps_the_old_formula_and_takes_the_new_constant():
    old = COUNTY[COUNTY["device"] == "passive"].assign(past_accidents=1, history_years=2)
    basic = dot.predict(old, (1, 1, 1))["basic_prediction"] * (1 - 0.83)
    weight = 1 / (0.05 + basic)
    upgraded = dot.predict(old.assign(device="gates", previous_device="passive"), dot.CONSTANTS["2013"])
    assert upgraded["accidents"].tolist() == pytest.approx((0.4846 * (basic * weight + 1) / (weight + 2)).tolist())


def test_factors_and_reasons_multiply_up_to_the_prediction():
    scores = dot.predict(COUNTY, dot.CONSTANTS["2013"], fatality_weight=10)
    for parts in (scores.filter(like="factor_"), dot.explain(COUNTY, scores)):
        assert parts.prod(axis=1).tolist() == pytest.approx(scores["accidents"].tolist())
    injuries = scores["casualty_accidents"] - scores["fatal_accidents"]
    assert scores["cci"].tolist() == pytest.approx((10 * scores["fatal_accidents"] + injuries).tolist())
    assert scores.sort_values("rank")["accidents"].is_monotonic_decreasing


@given(st.floats(0, 3), st.integers(0, 20), st.floats(0.1, 10))
def test_the_blend_lies_between_formula_and_history(basic, count, years):
    assert (
        min(basic, count / years) - 1e-12 <= dot.with_history(basic, count, years) <= max(basic, count / years) + 1e-12
    )


def test_a_missing_input_is_never_scored():
    with pytest.raises(InputError, match="missing"):
        dot.predict(COUNTY.assign(vehicles=np.nan), (1, 1, 1))


def test_recalibration_recovers_the_constants_of_simulated_accidents():
    many = pd.concat([COUNTY] * 60, ignore_index=True).assign(past_accidents=0, history_years=3)
    later = np.random.default_rng(0).poisson(2 * dot.predict(many, (2, 3, 4))["accidents"])
    holdout = pd.DataFrame({"earlier": 0, "earlier_years": 3, "later": later, "later_years": 2})
    assert dot.recalibrate(many, holdout)["constant"].tolist() == pytest.approx([2, 3, 4], rel=0.1)


def test_back_test_gives_no_credit_for_file_order():
    holdout = pd.DataFrame({"earlier": 0, "earlier_years": 3, "later": np.arange(400) < 40}, COUNTY.index)
    shares = dot.back_test(COUNTY, holdout, (1, 1, 1))
    assert shares["Past accidents alone"].tolist() == pytest.approx(shares.index.tolist())


@given(
    st.lists(st.tuples(st.sampled_from(dot.DEVICES), st.floats(0.001, 1)), min_size=1, max_size=6),
    st.tuples(*[st.integers(1, 9)] * 3),
    st.integers(0, 30),
)
def test_upgrades_match_trying_every_set(crossings, costs, budget):
    options = {
        "passive": [(0, 0), (costs[0], 0.70), (costs[1], 0.83)],
        "lights": [(0, 0), (costs[2], 0.69)],
        "gates": [(0, 0)],
    }
    devices, accidents = map(pd.Series, zip(*crossings, strict=True))
    sets = [np.array(choice) for choice in product(*map(options.get, devices))]
    best = max(choice[:, 1] @ accidents for choice in sets if choice[:, 0].sum() <= budget)
    plan = choose_upgrades(devices, accidents, costs, budget)
    assert plan["prevented"].sum() == pytest.approx(best)
    assert plan["cost"].sum() <= budget
    assert plan.index.is_unique


def test_a_budget_one_short_buys_one_less():
    plan = choose_upgrades(pd.Series(["lights"] * 5), pd.Series([0.1] * 5), [1e6, 2e6, 3e6], 9e6 - 1)
    assert len(plan) == 2
