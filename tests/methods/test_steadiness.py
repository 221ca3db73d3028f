"""The checks on a log's steadiness, and the verdicts drawn from them, on records small enough to work by hand."""

from dataclasses import fields, replace

import numpy as np
import pytest
from scipy import stats

from safetybook.methods import changes
from safetybook.methods._steps import Step, search
from safetybook.methods.changes import Change, compare_at, find_changes
from safetybook.methods.drift import fit_moving_rate
from safetybook.methods.growth import Growth, assess_growth
from safetybook.methods.poisson import Regime, _gap_distributions, assess_poisson
from safetybook.methods.rates import Interval
from safetybook.methods.rhythm import find_rhythm, find_spikes
from safetybook.methods.timeline import Timeline
from safetybook.methods.trend import Dispersion, estimate_dispersion, laplace_test

SEESAW = Timeline.from_counts([10, 30] * 6)


def test_laplaces_test_on_two_bins_is_the_sign_test():
    log = Timeline.from_counts([10, 26])
    z = (26 - 18) / np.sqrt(36 / 4)
    assert laplace_test(log) == pytest.approx((z, 2 * stats.norm.sf(z)))
    assert laplace_test(log, Dispersion(4, 7)) == pytest.approx((z / 2, 2 * stats.t.sf(z / 2, 7)))


def test_dispersion_is_half_the_mean_squared_difference_with_satterthwaites_freedom():
    differences = np.diff(np.eye(12), axis=0)
    covariance = differences @ differences.T
    df = np.trace(covariance) ** 2 / np.sum(covariance**2)
    found = estimate_dispersion(SEESAW)
    assert (found.factor, found.df) == pytest.approx((20**2 / 2 / 20, df))
    assert found.allowance(0.9) == pytest.approx(10 * (stats.t.ppf(0.95, df) / stats.norm.ppf(0.95)) ** 2)
    assert assess_growth(SEESAW).fit.dispersion > 9


def test_the_verdict_is_bonferronis_on_the_checks_made():
    verdict = assess_poisson(Timeline.from_counts([14, 26] * 6))
    z = (-11 / 12 + 1 / 12) / np.sqrt(10**2 / (12**2 * 11))  # Moran's mean and variance of the autocorrelation
    expected = {"independence": 2 * stats.norm.cdf(z), "dispersion": stats.chisquare([14, 26] * 6).pvalue}
    assert {name: verdict.checks[name] for name in expected} == pytest.approx(expected)
    assert verdict.p_value == pytest.approx(4 * min(expected.values()))


def test_a_named_date_has_twice_the_binomial_tail_of_the_independent_events():
    found = compare_at(Timeline.from_counts([12, 30]), 1, dispersion=3)
    assert found.p_value == pytest.approx(stats.binomtest(10, 14).pvalue)


def test_a_part_is_held_to_its_share_of_the_level(monkeypatch):
    levels = []

    def search(part, smooth, dispersion, rng, level):
        levels.append(level)
        return Step(2, 50, 1e-9) if len(part) == 10 else None

    monkeypatch.setattr(changes, "search", search)
    find_changes(Timeline.from_counts([30] * 2 + [3] * 8))
    assert levels == pytest.approx([0.05, 0.01, 0.04])


def test_a_steps_interval_is_siegmunds_widened_for_luck():
    counts = np.repeat([100, 110], 500)
    (change,) = find_changes(Timeline.from_counts(counts))
    edges = np.arange(1, 1000)
    before = np.cumsum(counts)[:-1]
    after = counts.sum() - before
    profile = 2 * (before * np.log(before / edges) + after * np.log(after / (1000 - edges)))
    evidence = profile.max() - 2 * counts.sum() * np.log(counts.mean())
    luck = 1 + 5 / evidence + 10 / counts.sum()
    plausible = edges[profile >= profile.max() - 7.35 * luck]  # 7.35 is Siegmund's limit at 95%
    assert (change.edge, *change.interval) == (500, plausible[0] - 1, plausible[-1] + 1)


def test_a_bad_fortnight_at_the_end_is_too_short_for_a_regime():
    log = Timeline.from_counts([1] * 186 + [6] * 14, origin="2021-01-01")
    assert [change.edge for change in find_changes(log)] == [200 - 28]


def test_a_regime_takes_its_rate_from_the_whole_record_whatever_step_was_found():
    log = Timeline.from_counts([9, 9, 9, 3])
    regime = Regime.after([Change(3, Interval(2, 3), 0.04)], log, Dispersion(), 0.95)
    assert regime.stretch.events == 3
    assert (regime.rate(), regime.forecast(9)) == (fit_moving_rate(log).rate(), fit_moving_rate(log).forecast(9))


def test_a_spike_pays_for_every_bin_and_for_the_scatter_of_the_others():
    counts = np.array([10, 30] * 20)
    counts[7] = 400
    fitted = Timeline.from_counts(counts).weighted(np.full(40, 20.0))
    plain = find_spikes(fitted.part(0, 7).weighted(np.full(7, 15.0)), allow_scatter=False)
    assert plain["p_value"].tolist() == pytest.approx([7 * stats.poisson.sf(29, 15)] * 3)
    factor = estimate_dispersion(replace(fitted, counts=np.where(counts > 30, 20, counts))).allowance(1 - 0.05 / 40)
    expected = 40 * stats.nbinom.sf(399, 20 / (factor - 1), 1 / factor)
    assert find_spikes(fitted)["p_value"].tolist() == pytest.approx([expected], rel=1e-6, abs=0)


def test_one_bad_june_is_not_a_season():
    months = Timeline.from_counts(np.ones(1826), origin="2017-01-01").by_calendar()
    assert find_rhythm(replace(months, counts=months.counts + 150 * (np.arange(60) == 29))).months is None
    assert find_rhythm(replace(months, counts=months.counts + 30 * (np.arange(60) % 12 == 5))).months.argmax() == 5


@pytest.mark.parametrize(("beta", "trend"), [(0.6, "improving"), (1, "no clear trend"), (1.5, "worsening")])
def test_the_trend_is_named_for_the_slope(beta, trend):
    assert assess_growth(Timeline.from_times(np.linspace(0.005, 0.995, 100) ** (1 / beta), 1)).trend == trend


def test_a_record_that_opens_on_a_weekend_is_not_thought_to_worsen():
    growth = assess_growth(Timeline.from_counts(np.tile([0, 0, 400, 400, 400, 400, 400], 4), origin="2021-01-02"))
    plain = growth.fit.beta_interval()
    assert plain.low > 1
    assert growth.beta_interval.low < 1
    assert growth.beta_interval.high == plain.high


def test_the_levelled_fit_keeps_its_released_name():
    growth = assess_growth(SEESAW)
    again = Growth(**{field.name: getattr(growth, field.name) for field in fields(growth)} | {"even": None})
    assert (growth.levelled_fit, again.levelled_fit) == (growth.even, None)


def test_exact_times_are_split_at_the_named_position():
    found = compare_at(Timeline.from_times([1, 2, 5, 6, 9], 10), 4)
    assert (found.before.value, found.after.value) == pytest.approx((2 / 4, 3 / 6))


def test_gaps_are_counted_up_to_each_length():
    assert _gap_distributions(np.array([[0, 0, 1, 4, 50]]), longest=5)[0, :6].tolist() == [1, 2, 2, 3, 3, 4]


def test_the_search_tries_64_edges_evenly_spaced_in_angle():
    for edge in np.round(1000 * np.sin(np.pi / 2 * np.arange(7, 60, 5) / 65) ** 2):
        log = Timeline.from_counts(np.where(np.arange(1000) < edge, 10, 30))
        assert search(log, False, Dispersion(), np.random.default_rng(0), 0.05).edge == edge


def test_a_smooth_season_is_found_in_three_years_and_a_step_is_not_taken_for_one():
    rng = np.random.default_rng(0)
    wave = 1 + 0.4 * np.sin(2 * np.pi * np.arange(1096) / 365.25)
    step = np.repeat([0.7, 1.4], 548)

    def seasons(means):
        return find_rhythm(Timeline.from_counts(rng.poisson(means), origin="2022-01-01")).months

    found = [seasons(wave) for _ in range(20)]
    assert np.mean(found, axis=0) == pytest.approx(wave[15:365:30], abs=0.08)
    assert sum(seasons(step) is not None for _ in range(40)) <= 2


def by_month(counts):
    days = (np.datetime64("2022-01") + np.arange(len(counts) + 1)).astype("datetime64[D]")
    return Timeline.from_counts(counts, (days - days[0]).astype(float), "2022-01-01")


@pytest.mark.parametrize("months", [24, 30])
def test_two_years_show_a_season_and_a_step_or_trend_on_top_of_it(months):
    month = np.arange(months)
    wave = 1 + 0.4 * np.sin(np.pi * month / 6)
    days = by_month(month).exposure
    for level, steps in [(3, []), (np.where(month < 14, 3, 6), [14])]:
        verdict = assess_poisson(by_month(np.round(level * wave * days)))
        assert verdict.rhythm.months / verdict.rhythm.months.mean() == pytest.approx(wave[:12], abs=0.03)
        assert [change.edge for change in verdict.changes] == steps


def test_no_step_trend_or_spell_in_two_years_is_taken_for_a_season():
    rng, month = np.random.default_rng(0), np.arange(24)
    shapes = [1 + month / 24, *(1 + (month >= at) for at in month), *(1 + (abs(month - at) < 2) for at in month)]
    found = [find_rhythm(by_month(rng.poisson(shape * by_month(month).exposure))).months for shape in shapes]
    assert sum(months is not None for months in found) <= stats.binom.isf(0.001, len(shapes), 0.01)


def test_a_bunch_among_few_events_is_scatter_and_no_cusp():
    counts = np.bincount([2] * 5 + [5] * 4 + [20], minlength=36)
    assert estimate_dispersion(by_month(counts)).factor == pytest.approx((25 + 16 + 1) / 10, rel=0.05)
    assert assess_growth(by_month(counts)).cusps == []
    verdict = assess_poisson(by_month(counts))
    assert (verdict.holds, verdict.changes) == (False, [])


def test_thin_counts_get_the_exact_chance_of_their_bunching():
    """Five events fall in five different months of 36 with the chance 35 * 34 * 33 * 32 / 36 ** 4."""
    log = replace(by_month(np.bincount([3, 3, 11, 20, 30], minlength=36)), exposure=np.ones(36))
    assert assess_poisson(log).checks["dispersion"] == pytest.approx(1 - 35 * 34 * 33 * 32 / 36**4, rel=0.4)
