"""A fleet's curve, intervals, forecast and odd units, against published values and closed forms."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from safetybook import InputError, crow_amsaa, data_file
from safetybook._paths import BOOK
from safetybook.methods.powerlaw import fit_power_law

HOURS = [5, 40, 43, 175, 389, 712, 747, 795, 1299, 1478]


def fleet(*histories, start=None):
    """Each history is a unit's ages at its repairs, and then at its end."""
    rows = []
    for number, (*ages, end) in enumerate(histories):
        rows += [(f"M{number}", age, "Repair") for age in ages] + [(f"M{number}", end, "End")]
        if start:
            rows.append((f"M{number}", start, "Start"))
    return pd.DataFrame(rows, columns=["Machine", "Hours", "Event"])


def simulated(seed, rates, ends):
    rng = np.random.default_rng(seed)
    return fleet(*([*rng.uniform(0, end, rng.poisson(rate * end)), end] for rate, end in zip(rates, ends, strict=True)))


def test_the_valve_seats():
    result = crow_amsaa(data_file("valve-seats/engines.csv"))
    results = result.results
    assert (results["units"], results["events"], results["exposure"]) == (41, 48, 25363)
    assert results["beta"] == pytest.approx(1.400, abs=5e-4)
    assert results["cumulative_mtbf"] == pytest.approx(25363 / 48)
    assert result.tables["units"]["forecast"].sum() == pytest.approx(results["forecast"])
    assert "48 replacements in 41 engines" in result.findings[1]


@pytest.mark.slow
def test_the_real_machines(real_data):
    results = crow_amsaa(real_data / "other" / "fleet_machine_h.csv").results
    assert (results["units"], results["events"], results["exposure"]) == (23, 550, pytest.approx(133_809, abs=1))
    assert results["beta"] == pytest.approx(1.084, abs=5e-4)


def test_steady_trucks_of_unequal_age_are_not_called_improving():
    ends = [1000, 1000, 1000, 1500, 1500, 2000, 4000]
    results = crow_amsaa(fleet(*([*range(60 + 25 * k, end, 250), end] for k, end in enumerate(ends)))).results
    assert (results["events"], results["trend"]) == (48, "no clear trend")
    assert results["rate_per_base"] == pytest.approx(4.0)
    assert results["mtbf_interval"][0] < 250 < results["mtbf_interval"][1]


def test_units_watched_alike_give_the_handbooks_slope_and_interval():
    results = crow_amsaa(fleet([*HOURS[::2], 1500], [*HOURS[1::2], 1500])).results
    alone = fit_power_law(HOURS, 1500)
    assert results["beta"] == pytest.approx(alone.beta)
    assert results["beta_interval"] == pytest.approx(alone.beta_interval(), rel=0.005)
    assert results["lambda"] == pytest.approx(alone.scale / 2)
    assert results["mtbf"] == pytest.approx(2 * 1500 / (10 * alone.beta))


def test_late_starts_solve_the_likelihood_equation():
    ages = np.array([520, 700, 880, 950, 610, 1300, 1450])
    results = crow_amsaa(fleet([*ages[:4], 1000], [*ages[4:], 1500], [800], start=500)).results
    beta, scale, ends = results["beta"], results["lambda"], np.array([1000, 1500, 800])
    assert scale * np.sum(ends**beta - 500**beta) == pytest.approx(7)
    expected_logs = scale * np.sum(ends**beta * np.log(ends) - 500**beta * np.log(500))
    assert 7 / beta + np.log(ages).sum() == pytest.approx(expected_logs)


def test_the_mean_cumulative_function_shares_each_event_among_those_watched():
    curve = crow_amsaa(fleet([300, 700, 900, 1000], [600, 800, 1000], [400, 500], [500])).tables["mean_cumulative"]
    assert curve.set_index("age").loc[[300, 400, 600, 1000], "mean"].tolist() == [0.25, 0.5, 1, 2.5]
    assert (curve["low"] <= curve["mean"]).all()
    assert (curve["mean"] <= curve["high"]).all()


def test_a_bad_unit_stands_out_and_widens_the_intervals():
    alike, unlike = (crow_amsaa(simulated(1, [first, *[0.01] * 11], [1000] * 12)).results for first in (0.01, 0.06))
    assert (alike["units_differ"], alike["units_standing_out"]) == (False, [])
    assert (unlike["units_differ"], unlike["units_standing_out"]) == (True, ["M0"])
    low, high = unlike["cumulative_mtbf_interval"]
    assert high / low > 2 * np.exp(2 * 1.96 / np.sqrt(unlike["events"]))


@pytest.mark.parametrize("seed", range(3))
def test_the_order_of_the_rows_and_the_unit_of_age_change_nothing(seed):
    table = simulated(seed, [0.01, 0.02, 0.01, 0.005, 0.01], [400, 900, 1300, 2000, 700])
    first = crow_amsaa(table, horizon_hours=100).results
    other = table.assign(Hours=table["Hours"] * 60).sample(frac=1, random_state=seed)
    second = crow_amsaa(other, horizon_hours=6000).results
    for name in ("beta", "beta_interval", "forecast", "forecast_interval"):
        assert second[name] == pytest.approx(first[name])
    assert second["mtbf"] == pytest.approx(60 * first["mtbf"])
    low, high = first["beta_interval"]
    assert (first["trend"] == "no clear trend") == (low < 1 < high)


def test_a_fleet_without_events_has_only_a_lower_bound():
    result = crow_amsaa(fleet([100], [200], [300]))
    assert result.results["mtbf"] is None
    assert result.results["mtbf_interval"][0] == pytest.approx(600 / stats.gamma.ppf(0.975, 1))
    assert any("at least 163 hours" in finding for finding in result.findings)


def test_totals_give_a_rate_and_no_trend():
    results = crow_amsaa(pd.DataFrame({"Bus": list("ABC"), "Hours": [900, 2000, 3100], "Failures": [2, 3, 7]})).results
    assert (results["beta"], results["mtbf"]) == (None, pytest.approx(500))


def test_one_system_has_both_mean_times_between_failures():
    result = crow_amsaa(pd.DataFrame({"hours": HOURS}), end=1500, event_name="failure")
    results = result.results
    assert (results["units"], results["cumulative_mtbf"]) == (1, pytest.approx(150))
    assert results["mtbf"] == pytest.approx(1500 / (10 * results["beta"]))
    assert results["mtbf_interval"] == pytest.approx(1 / np.array(results["current_rate_interval"][::-1]))
    assert any("mean time between failures is now 280 hours" in finding for finding in result.findings)


def test_a_target_is_judged_and_a_date_of_change_refused():
    table = fleet([*HOURS[::2], 1500], [*HOURS[1::2], 1500])
    assert [crow_amsaa(table, target=rate).results["target_verdict"] for rate in (1, 3, 9)] == [
        "missed",
        "cannot tell",
        "met",
    ]
    with pytest.raises(InputError, match="change_date"):
        crow_amsaa(table, change_date="700")


def test_a_fleet_is_told_how_often_luck_would_meet_its_target():
    result = crow_amsaa(fleet([*HOURS[::2], 1500], [*HOURS[1::2], 1500]), target=3, horizon_hours=500)
    _, allowed, chances = result._section("target")
    assert "allows at most 3 " in allowed.markdown
    rows = list(zip(*(cells for _, cells in chances.columns), strict=True))
    assert ("At the target", "65%", "35%") in rows  # 13 e ** -3, the Poisson chance of 3 or fewer


@pytest.mark.notebook
@pytest.mark.parametrize("data", [BOOK / "docs" / "templates" / "fleet.csv", fleet([100], [200])], ids=["some", "none"])
def test_a_report_has_only_the_sections_of_a_fleet(data, tmp_path, no_pictures):
    crow_amsaa(data).save(tmp_path)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "Over the whole record (cumulative)" in page
    assert "Abrupt changes" not in page
    assert (tmp_path / "units.csv").exists()


@pytest.mark.usefixtures("no_pictures")
def test_a_fleet_on_a_counter_is_told_in_its_own_words(tmp_path):
    rows = {"Press": list("AAABB"), "Cycle count": [40, 70, 100, 30, 80], "Entry": ["jam", "jam", "end", "jam", "end"]}
    result = crow_amsaa(pd.DataFrame(rows))
    assert "3 jams in 2 presses, watched for 180 cycles" in result.findings[1]
    result.save(tmp_path)
    assert "Jams with age" in (tmp_path / "report.html").read_text()
