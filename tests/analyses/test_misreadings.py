"""True numbers that a manager could take the wrong way. All records here are simulated or invented."""

import re

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

from safetybook import crow_amsaa, poisson_indices
from safetybook.present import _blocks, _years
from tests.analyses.test_fleets import fleet
from tests.analyses.test_log_findings import USUAL, monthly

both = pytest.mark.parametrize("analysis", [poisson_indices, crow_amsaa])
pytestmark = pytest.mark.usefixtures("no_pictures")


def said(result):
    return " ".join(result.findings)


def tables(result, section):
    return [block for block in result._section(section) if isinstance(block, _blocks.Table)]


def test_a_target_is_also_held_against_each_class():
    days = pd.date_range("2022-01-01", "2023-12-31")
    kinds = np.resize(["Lost time", "Medical treatment", *["First aid"] * 3], len(days))
    log = pd.DataFrame({"date": days, "Classification": kinds})
    result = poisson_indices(log, start="2022", end="2023", target=250)
    assert "target of 250 a year was missed" in said(result)
    assert re.search(
        r"That counts every accident\. For recordable cases alone, at 146 \(.*?\), it was met", said(result)
    )
    by_class = dict(tables(result, "target")[-1].columns)
    assert (by_class["Cases"][0], by_class["Cases"][-1], set(by_class["Target"])) == ("146", "73", {"met"})


@pytest.mark.parametrize(("target", "doubted"), [(3.5, True), (300, False)])
def test_a_target_that_looks_like_a_rate_per_exposure(target, doubted):
    assert ("If the target is per hours" in said(poisson_indices(monthly(USUAL * 2), target=target))) == doubted


def test_a_target_per_hours_is_not_drawn_among_rates_a_year(monkeypatch):
    monkeypatch.setattr(_years, "picture", lambda ax, *texts: ax)
    hours = pd.DataFrame({"year": [2020, 2021], "site": "A", "hours": 1e6})
    for sites, drawn in [("A", True), ("AB", False)]:
        log = pd.concat([monthly(USUAL * 2, site=site) for site in sites])
        ax = poisson_indices(log, exposure=hours, target=70)._section("years")[-1]
        assert ("Target" in ax.get_legend_handles_labels()[1]) == drawn


def test_an_ageing_fleet_that_met_its_target_misses_it_now():
    ages = 1000 * np.linspace(0.01, 0.99, 30) ** (1 / 3)
    result = crow_amsaa(fleet(*([*(ages + unit), 1010] for unit in range(6))), target=50)
    assert re.search(r"the target of 50 was met\. At the rate now, .*?, it is missed", said(result))


def test_seasons_are_given_as_the_cause():
    result = poisson_indices(monthly([40, 36, 28, 20, 12, 6, 4, 6, 12, 20, 28, 36] * 4))
    assert "does not describe this log. The rate follows the seasons" in said(result)
    assert said(result).count("follows the seasons") == 1
    assert "Such a record could hide" in said(result)
    assert "At the rate now and an average time of year" in said(result)


def test_a_smooth_decline_is_not_told_as_steps_alone():
    log = pd.DataFrame({"year": range(2015, 2025), "injuries": [55, 34, 42, 28, 36, 35, 28, 25, 22, 27]})
    assert "The trend is downward, and steps are only one way" in said(poisson_indices(log))
    assert "The trend is" not in said(poisson_indices(monthly([40] * 24 + [10] * 24)))


def test_last_year_is_no_yardstick_if_it_holds_the_bad_spell():
    result = crow_amsaa(monthly([5] * 33 + [18] * 3 + [5] * 12), change_date="2023-01-01")
    assert "but the earlier figure takes in the bad spell" in result._section("years")[0].markdown


def test_both_chapters_give_one_size_of_unseen_change():
    for seed in range(3):
        rng = np.random.default_rng(seed)
        log = monthly(rng.poisson(12 * rng.gamma(30, 1 / 30, 48)))
        sizes = {re.search("a rise to (.*?) times", said(each(log)))[1] for each in (poisson_indices, crow_amsaa)}
        assert len(sizes) == 1


@both
def test_a_window_from_the_records_is_named(analysis):
    log = pd.DataFrame({"date": pd.date_range("2021-02-03", periods=8, freq="97D")})
    assert "overstates the rate by a lot" in said(analysis(log))


def test_the_main_figure_shades_the_time_in_question():
    ax = poisson_indices(monthly(USUAL + USUAL[:5] + [0, 0, 0] + USUAL[8:])).plot(Figure().subplots())
    assert "Questioned" in ax.get_legend_handles_labels()[1]


def test_intervals_wider_than_the_exact_ones_say_so():
    (years,) = tables(poisson_indices(monthly([2, 30, 9, 21, 14] * 5)), "years")
    assert "wider than exact Poisson intervals" in years.caption


def test_one_machine_has_lambda_and_no_months():
    result = crow_amsaa(pd.DataFrame({"hours": [5, 40, 43, 175, 389, 712, 747, 795, 1299, 1478]}), end=1500)
    printed = re.search("Lambda is (.*?), for time in hours", tables(result, "trend")[0].caption)[1]
    assert float(printed) == pytest.approx(10 / 1500 ** result.results["beta"], rel=0.01)
    assert result._titles()["unusual_months"] == "Unusual periods"


def questioned_after_a_bad_spell(last_months):
    counts = [30] * 30 + [75] * 6 + last_months
    months = pd.period_range(end="2024-12", periods=len(counts), freq="M").astype(str)
    return poisson_indices(pd.DataFrame({"month": months, "accidents": counts})).results["questioned"]


@pytest.mark.parametrize("months", [3, 6, 12])
def test_ordinary_months_after_a_bad_spell_are_not_called_incomplete(months):
    assert not questioned_after_a_bad_spell([30] * months)


@pytest.mark.parametrize("months", [3, 6])
def test_late_reports_after_a_bad_spell_are_questioned_from_where_they_begin(months):
    assert questioned_after_a_bad_spell([30] * months + [9, 2]) == [["2024-11-01", "2024-12-31"]]
