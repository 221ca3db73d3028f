import numpy as np
import pandas as pd
import pytest

import safetybook
from tests.backtest.forecasters import FORECASTERS, ours
from tests.backtest.run import RESULTS, interval_score, judge
from tests.backtest.series import make_case, real_sets, rolling_cases


def test_the_score_charges_for_width_and_for_misses():
    assert interval_score(2, 10, np.array([2, 10, 1, 13])) == pytest.approx([8, 8, 48, 128])


def test_a_place_is_chosen_without_looking_at_the_year_forecast():
    dates = pd.Series(["2012-12-31"] * 19 + ["2013-01-01"] * 50)
    places = pd.Series(["closes"] * 10 + ["grows"] * 59)
    (case,) = rolling_cases(dates, places, 2010, 2013)
    assert (case.past.events, case.past.span, case.days, case.actual) == (10, 1096, 365, 0)


def test_hours_go_to_their_own_years():
    case = make_case(np.ones(48), 2010, np.array([1.0, 2, 4, 8]))
    assert (case.past.total, case.exposure) == pytest.approx((7, 8))


def test_the_stored_table_has_every_method_and_ours_holds_on_every_set():
    held = pd.read_csv(RESULTS).pivot_table(index="set", columns="method", values="held")
    assert set(held.dropna(axis=1)) == set(FORECASTERS)
    assert held["ours"].min() >= 0.93


def test_the_stored_table_comes_from_this_code(real_data):
    name = "MSHA coal mines with hours"
    stored = pd.read_csv(RESULTS, index_col=["set", "method"]).loc[name, "ours"]
    assert judge(ours, real_sets(real_data)[name]) == pytest.approx(stored.to_dict())


def test_ours_is_what_both_chapters_report():
    counts = np.random.default_rng(0).poisson(np.linspace(3, 9, 48))
    case = make_case(counts, 2010)
    table = pd.DataFrame({"month": pd.period_range("2010-01", periods=36, freq="M"), "accidents": counts[:36]})
    for analysis in (safetybook.poisson_indices, safetybook.crow_amsaa):
        assert analysis(table).results["forecast_interval"] == list(ours(case.past, case.days, case.exposure))
