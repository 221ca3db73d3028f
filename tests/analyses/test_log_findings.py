"""The findings of the two chapters on logs. All records here are simulated or invented."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from safetybook import crow_amsaa, poisson_indices
from safetybook.methods.powerlaw import fit_power_law
from safetybook.present._growth_findings import _past
from safetybook.present._text import unmarked

both = pytest.mark.parametrize("analysis", [poisson_indices, crow_amsaa])
USUAL = [31, 34, 27, 25, 36, 33, 35, 24, 37, 30, 39, 28]  # about 380 a year


def monthly(counts, **columns):
    months = pd.period_range("2020-01", periods=len(counts), freq="M")
    return pd.DataFrame({"month": months, "accidents": counts, **columns})


def column(result, name, heading):
    """Return the cells under a heading in one section's table, as printed."""
    (cells,) = (dict(block.columns)[heading] for block in result._section(name) if hasattr(block, "columns"))
    return cells


def said(result):
    return " ".join(result.findings)


def section(result, name):
    return " ".join(unmarked(block.markdown) for block in result._section(name) if hasattr(block, "markdown"))


@both
@pytest.mark.parametrize(
    ("counts", "words"),
    [([10] * 18 + [30] * 18, "rose from 120 to 359"), ([30] * 18 + [10] * 18, "fell from 361 to 120")],
)
def test_a_step_is_told_with_its_direction_and_a_range_of_dates(analysis, counts, words):
    result = analysis(monthly(counts))
    assert f"The rate {words} a year around 1 July 2021" in said(result)
    ((earliest, latest),) = result.results["change_intervals"]
    assert earliest <= "2021-06-01" and latest >= "2021-08-01"


@both
def test_a_step_inside_a_month_lies_between_the_printed_dates(analysis):
    result = analysis(monthly([500] * 20 + [600] + [1000] * 15))  # on about 25 September
    assert any(earliest < "2021-09-25" < latest for earliest, latest in result.results["change_intervals"])


@pytest.mark.parametrize(("slope", "verdict", "verb"), [(0.5, "worsening", "rising"), (-0.3, "improving", "falling")])
def test_a_smooth_trend_is_told_with_its_direction(slope, verdict, verb):
    counts = np.diff(np.round(400 * (np.arange(37) / 36) ** (1 + slope))).astype(int)
    assert f"the record is {verdict}: beta is {1 + slope:.2f}" in said(crow_amsaa(monthly(counts)))
    rates = np.linspace(2, 5, 36) if slope > 0 else np.linspace(5, 2, 36)
    gentle = np.diff(rates.cumsum().round(), prepend=0).astype(int) + np.tile([1, -1, 0], 12)
    assert f"The rate has been {verb}, with no one date of change" in said(poisson_indices(monthly(gentle)))


@pytest.mark.parametrize(
    ("counts", "words"),
    [
        (np.r_[[30] * 24, np.linspace(5, 25, 48)], "Since then the rate has been rising"),
        (np.r_[[8] * 24, np.linspace(60, 25, 48)], "Since then the rate has been falling"),
    ],
)
def test_a_trend_after_the_last_step_is_told_with_its_direction(counts, words):
    assert words in said(crow_amsaa(monthly(counts.round().astype(int))))


def test_two_trend_tests_that_agree_raise_no_objection():
    text = said(crow_amsaa(monthly(np.diff(np.round(400 * (np.arange(37) / 36) ** 1.5)).astype(int))))
    assert "worsening" in text
    assert "Laplace" not in text


def test_worsening_never_follows_fell():
    result = crow_amsaa(monthly([1] * 12 + [40] * 30 + [28] * 30))
    assert result.results["beta_interval"][0] > 1
    assert "Most recently it fell" in said(result)
    assert "worsening" not in said(result)


@both
@pytest.mark.parametrize(
    ("counts", "words"),
    [
        ([0, 0, 1, 0] * 6, "too thin to tell whether the rate is steady: almost any change"),
        ([1, 2, 0, 1] * 9, "too thin to tell whether the rate is steady: even a rise to 4.3 times"),
        (USUAL * 2, "no proof of a steady rate: anything short of a rise to 1.3 times the rate, or a fall of 25%"),
    ],
)
def test_finding_nothing_says_what_could_have_gone_unseen(analysis, counts, words):
    assert words in said(analysis(monthly(counts)))


@pytest.mark.slow
def test_a_step_of_the_size_said_to_be_findable_is_found_four_times_in_five():
    rng = np.random.default_rng(0)
    ratio = poisson_indices(monthly([3] * 36)).results["unseen_change"]
    means = 6 * np.repeat([1, ratio], 18) / (1 + ratio)
    found = sum(not poisson_indices(monthly(rng.poisson(means))).results["poisson_holds"] for _ in range(50))
    assert stats.binom.cdf(found, 50, 0.8) > 0.01
    assert found < 50


def test_scatter_widens_the_headline_and_makes_no_trend():
    counts = np.random.default_rng(0).negative_binomial(10, 1 / 6, 36)  # six times the Poisson's variance
    result = poisson_indices(monthly(counts))
    low, high = result.results["rate_interval"]
    assert (high - low) * 1096 == pytest.approx(2 * 1.96 * np.sqrt(36 * counts.var(ddof=1)), rel=0.3)
    assert "The counts swing more than chance explains, though no trend or lasting change was found" in said(result)
    assert len(re.findall(r"a year \((?:95% interval )?[\d,]+ to", said(result))) == 1


def test_the_chance_of_no_accident_follows_from_the_rate_now():
    result = poisson_indices(monthly([3, 2, 4, 3] * 9))
    day, week, month = np.exp(-result.results["current_rate_per_day"] * np.array([1, 7, 30]))
    assert f"no accident is {day:.0%} for a day, {week:.0%} for a week and {month:.1%} for a month" in said(result)
    assert column(result, "indices", "Risk: at least one")[0] == f"{1 - day:.1%}"


def test_weekends_and_severities_are_counted():
    fridays, saturdays = (pd.date_range("2020", "2023-12-31", freq=f"2W-{day}")[:100] for day in ("FRI", "SAT"))
    log = pd.DataFrame({"date": [*fridays, *saturdays], "severity": "minor"})
    log.loc[[10, 80], "severity"] = "fatal"
    result = poisson_indices(log, start="2020-01-01", end="2023-10-31")
    assert "weekends have 100 of the 200 accidents" in section(result, "weekdays")
    assert column(result, "severities", "Accidents") == ["2", "198"]
    assert column(result, "severities", "Chance in a year")[0] == f"{1 - np.exp(-2 * 365.25 / 1400):.0%}"


@both
def test_hours_set_the_rate_and_the_forecast(analysis):
    result = analysis(monthly([10] * 24 + [20] * 12, hours=[50_000] * 24 + [100_000] * 12), exposure="hours")
    assert "40 per 200,000 hours worked" in said(result)
    assert result.results["forecast"] == pytest.approx(240, rel=0.02)
    assert result.results["change_points"] == []
    if analysis is crow_amsaa:
        assert result.results["projection"] == pytest.approx(240, rel=0.02)


@both
def test_a_few_late_accidents_give_a_sane_forecast(analysis):
    result = analysis(monthly([0] * 25 + [1] * 11))
    assert 11 / 3 < result.results["forecast"] < 14


def test_the_projection_is_labelled_and_is_not_the_forecast():
    result = crow_amsaa(monthly([0] * 25 + [1] * 11))
    assert result.results["projection"] > 2 * result.results["forecast"]
    assert "If the trend goes on" in section(result, "forecast")
    assert "projection" not in said(result)


def test_operating_hours_are_forecast_by_the_power_law():
    hours = [5, 40, 43, 175, 389, 712, 747, 795, 1299, 1478]
    result = crow_amsaa(pd.DataFrame({"hours": hours}), end=1500)
    expected = fit_power_law(hours, 1500).forecast(300)
    assert result.results["forecast"] == pytest.approx(expected.expected)
    assert result.results["forecast_interval"] == result.results["projection_interval"] == list(expected.interval)
    assert "Going by the power law" in said(result)


@both
@pytest.mark.parametrize("rows_are_there", [True, False])
def test_a_stoppage_is_questioned_with_the_forecast_both_ways(analysis, rows_are_there):
    table = monthly(USUAL + USUAL[:5] + [0, 0, 0, 19, 24, 30, 33])
    result = analysis(table if rows_are_there else table[table["accidents"] > 0])
    results = result.results
    (warning,) = (each for each in results["warnings"] if "Did work stop" in each)
    assert "No accident is counted from 1 June 2021 to 31 August 2021" in warning
    assert result.findings[0].startswith("Check this first.")
    assert results["questioned"] == [["2021-06-01", "2021-08-31"]]
    assert results["forecast_without_questioned"] == pytest.approx(370, rel=0.1)
    for low, high in (results["forecast_interval"], results["forecast_without_questioned_interval"]):
        assert low < 370 < high
        assert f"({low:,} to {high:,})" in warning


@both
def test_late_reports_are_questioned_and_the_hint_gives_the_other_forecast(analysis):
    table = monthly([3 * count for count in USUAL * 2 + USUAL[:8]] + [55, 30, 14, 4])
    result = analysis(table)
    (warning,) = result.results["warnings"]
    assert "The last months look incomplete: 1 September 2022 to 31 December 2022 has 103 accidents" in warning
    assert "improving" not in said(result)
    followed = analysis(table, end=re.search(r"set end to ([\d-]+)", warning)[1]).results
    assert followed["forecast"] == pytest.approx(result.results["forecast_without_questioned"])
    assert followed["forecast"] == pytest.approx(3 * sum(USUAL), rel=0.05)
    assert followed["warnings"] == []


@both
@pytest.mark.parametrize(
    ("counts", "questioned"),
    [
        (USUAL * 2 + [0] * 6, [["2022-01-01", "2022-06-30"]]),  # rows not yet filled in
        ([0] * 12 + USUAL * 2, [["2020-01-01", "2020-12-31"]]),  # a file that starts later
        (USUAL * 2 + [8], [["2022-01-01", "2022-01-31"]]),  # a month that has only begun
        (USUAL * 2 + [count // 2 for count in USUAL], []),  # a lasting fall
        ([*USUAL[:7], 0, *USUAL[8:]] * 4, []),  # a shutdown every August
        ([1, 0, 0, 0, 0, 2, 0, 1] * 3 + [0] * 8, []),  # luck
    ],
)
def test_which_quiet_times_are_questioned(analysis, counts, questioned):
    assert analysis(monthly(counts)).results["questioned"] == questioned


def test_a_programme_begun_after_a_bad_spell_gets_its_ratio_without_it():
    result = crow_amsaa(monthly([10] * 21 + [35] * 3 + [10] * 24), change_date="2022-01-01")
    results = result.results
    assert results["bad_spell"] == ["2021-10-01", "2021-12-31"]
    assert results["rate_ratio"] == pytest.approx(240 / 730 / (315 / 731), rel=0.03)
    assert results["rate_ratio_without_spell"] == pytest.approx(1, rel=0.01)
    assert "had 105 accidents where the earlier record suggests 30" in said(result)
    assert re.search(r"Without it, the rate is 1\.00 times .* chance could explain that difference", said(result))


@pytest.mark.parametrize(("after", "words"), [(5, "0.50 times .* That fall is"), (20, "2.00 times .* That rise is")])
def test_a_real_change_at_a_named_date_is_credited(after, words):
    result = crow_amsaa(monthly([10] * 24 + [after] * 24), change_date="2022-01-01")
    assert re.search(words, said(result))
    assert result.results["bad_spell"] is None
    assert re.search(rf"averaged 120 .* before and {12 * after} .* after", section(result, "named_date"))


@both
def test_the_back_test_is_the_report_itself_on_the_shorter_record(analysis):
    table = monthly(np.random.default_rng(0).poisson(np.tile(20 + 12 * np.sin(np.arange(12) * np.pi / 6), 4)))
    given = {"horizon_days": 92} if analysis is crow_amsaa else {}
    last = analysis(table, **given).tables["back_test"].iloc[-1]
    earlier = analysis(table, end=last["first"] - pd.Timedelta(days=1), **given).results
    assert last["forecast"] == pytest.approx(earlier["forecast"])
    assert [last["low"], last["high"]] == earlier["forecast_interval"]


@both
@pytest.mark.parametrize(("yearly", "badly"), [([5, 20, 80, 320], True), ([20, 20, 20, 20], False)])
def test_a_poor_back_test_is_among_the_findings(analysis, yearly, badly):
    assert ("have done badly on this record" in said(analysis(monthly(np.repeat(yearly, 12))))) == badly


def test_an_unusual_month_and_a_crowded_day_are_named():
    assert "a look: March 2021 (30 where" in said(crow_amsaa(monthly([5] * 14 + [30] + [5] * 21)))
    days = [*pd.date_range("2020", "2022", freq="9D"), *[pd.Timestamp("2021-04-06")] * 12]
    assert "12 on 6 April 2021" in said(poisson_indices(pd.DataFrame({"date": days})))


@both
def test_seasons_are_named(analysis):
    counts = np.tile([40, 30, 20, 20, 20, 15, 8, 15, 20, 20, 20, 30], 4)
    assert re.search(
        r"January runs at 1\.\d times the average and July at 0\.\d+ times", said(analysis(monthly(counts)))
    )


def test_the_accident_that_sets_the_window_makes_no_unusual_month():
    days = ["2020-01-31", *pd.date_range("2020-09", periods=9, freq="95D").strftime("%Y-%m-%d")]
    assert crow_amsaa(pd.DataFrame({"date": days})).results["unusual_months"] == []


@both
def test_a_stoppage_is_not_told_as_a_rise_from_nothing(analysis):
    text = said(analysis(monthly(USUAL + USUAL[:5] + [0, 0, 0, 19, 24, 30, 33])))
    assert "it may be no change in safety. The rate averaged 380 a year before it and 320 a year after it." in text
    assert not re.search("rose|fell|rising|falling", text)


@pytest.mark.parametrize(("sign", "trend"), [(1, "worsening"), (-1, "improving")])
@pytest.mark.parametrize(("turn", "outdated"), [(0, False), (1.5, True)])
def test_a_verdict_that_the_rate_now_contradicts_is_withheld(sign, trend, turn, outdated):
    """A power law that turns round halfway. The turn shows as a cusp, so the sentence is also tried without it."""
    time = (np.arange(60) + 0.5) / 60
    counts = 10 * np.exp(sign * ((np.log(time) + 1) / 2 - turn * np.maximum(2 * time - 1, 0)))
    result = crow_amsaa(monthly(counts.round().astype(int)))
    assert result.results["trend"] == trend
    assert (trend not in said(result)) == outdated
    without_cusps = _past(result.log, replace(result.growth, cusps=[]), result.prospect)
    assert ("does not describe the present" in without_cusps) == (trend not in without_cusps) == outdated


@both
def test_the_findings_of_a_crowded_report_fit_on_half_a_page(analysis):
    counts = np.tile([40, 30, 20, 20, 20, 15, 8, 15, 20, 20, 20, 30], 4) * np.repeat([1, 2], 24)
    counts[9] = 90
    frame = pd.concat(monthly(size * counts, site=size, LTI=counts // 5, MTC=counts // 2) for size in (1, 2, 3))
    given = {"change_date": "2021-06-01"} if analysis is crow_amsaa else {}
    result = analysis(frame, by="site", count_column="accidents", **given)
    own = result.findings[len(result.results["warnings"]) :]
    assert len(own) <= 8
    assert len(" ".join(own).split()) <= 230
    assert "follows the seasons" in section(result, "trend" if given else "checks")


def test_a_log_without_events_has_no_unusual_month():
    months = pd.DataFrame({"month": pd.period_range("2021-01", periods=24, freq="M"), "accidents": 0})
    result = crow_amsaa(months)
    assert result.results["unusual_months"] == []
    assert not result.tables["periods"]["signal"].any()


@both
def test_a_questioned_forecast_is_given_once(analysis):
    result = analysis(monthly([3 * count for count in USUAL * 2 + USUAL[:8]] + [55, 30, 14, 4]))
    low, high = result.results["forecast_without_questioned_interval"]
    assert said(result).count(f"{low:,} to {high:,}") == 1
    assert "the chance of no" not in said(result)


@both
def test_a_crowded_day_is_named_in_both_chapters(analysis):
    days = [*pd.date_range("2020", "2022", freq="9D"), *[pd.Timestamp("2021-04-06")] * 12]
    assert "12 on 6 April 2021" in said(analysis(pd.DataFrame({"date": days})))


@both
@pytest.mark.parametrize(
    ("counts", "cautioned"),
    [([60] * 6 + [20] * 6, True), ([60] * 6 + [20] * 6 + [60] * 4, True), ([60] * 6 + [20] * 10, False)],
)
def test_a_short_record_says_when_its_step_could_be_a_season(analysis, counts, cautioned):
    result = analysis(monthly(counts[::-1]))
    assert result.results["change_points"] or result.results["trend"] == "worsening"
    assert ("cannot rule out the seasons" in said(result)) == cautioned


def test_an_improvement_that_rests_on_the_first_month_says_so():
    result = crow_amsaa(monthly([24] + [4] * 59))
    assert "That rests on January 2020 alone, which had 24 accidents" in said(result)
    assert "improving" not in said(result)
    assert "without the first month it shows no improvement" in section(result, "trend")
    learning = crow_amsaa(monthly(np.diff(np.round(40 * np.arange(61) ** 0.6)).astype(int)))
    assert "the record is improving" in said(learning)


@both
def test_one_bad_last_month_is_dated_as_itself_and_the_rate_now_keeps_its_interval(analysis):
    result = analysis(monthly([4] * 59 + [20]))
    assert result.results["change_points"] == ["2024-12-01"]
    assert "passing spell" in said(result)
    assert "much like the average" not in said(result)


@both
def test_a_fall_that_only_goes_on_is_not_taken_for_late_reports(analysis):
    falling = np.round(300 * 0.55 ** (np.arange(36) / 12)).astype(int)
    assert analysis(monthly(falling)).results["questioned"] == []
    assert analysis(monthly([*falling[:33], 20, 10, 3])).results["questioned"] == [["2022-10-01", "2022-12-31"]]


def at_sites(counts, hours):
    tables = [
        monthly(each, hours=worked, site=name) for (name, each), worked in zip(counts.items(), hours, strict=True)
    ]
    return {"data": pd.concat(tables, ignore_index=True), "by": "site", "exposure": "hours"}


@both
def test_a_worsening_site_is_named_and_a_silent_one_is_questioned(analysis):
    counts = {name: [9] * 36 for name in "ABCDEF"} | {"Worse": [1] * 24 + [7] * 12, "Silent": [5] * 24 + [0] * 12}
    result = analysis(**at_sites(counts, [100_000] * 8))
    assert "1 is worsening: Worse" in said(result)
    (warning,) = result.results["warnings"]
    assert warning.startswith("For Silent, the hours go on but the accidents stop")


@both
def test_work_that_moves_to_a_safer_site_is_no_fall_within_either(analysis):
    work = np.repeat([3, 1], 18)
    hours = [100_000 * work, 100_000 * (4 - work)]
    assert "only work moving between groups" in said(analysis(**at_sites({"A": 8 * work, "B": 8 - 2 * work}, hours)))
    both_fall = {"A": np.repeat([24, 4], 18), "B": np.repeat([2, 3], 18)}
    assert "work moving" not in said(analysis(**at_sites(both_fall, hours)))


@pytest.mark.parametrize("earlier", [[120], [40] * 9 + [160] + [40] * 9, [80] * 12])
def test_an_earlier_step_or_spell_does_not_excuse_late_reports(earlier):
    (questioned,) = crow_amsaa(monthly([*earlier, *[40] * 12, 20, 10, 3])).results["questioned"]
    assert np.datetime64(questioned[0], "M") - np.datetime64("2021-01") - len(earlier) in (0, 1)
