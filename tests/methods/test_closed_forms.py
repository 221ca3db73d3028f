"""Intervals and tests against their definitions, worked out another way."""

from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, optimize, special, stats
from sklearn.cluster import kmeans_plusplus

from safetybook.methods import crossings as dot
from safetybook.methods._chaid_merging import _log_tail
from safetybook.methods._monte_carlo import simulated_p
from safetybook.methods.causes import TREE, find_causes
from safetybook.methods.chaid import ChaidClassifier
from safetybook.methods.fn import CRITERIA, fit_tail, fn_curve
from safetybook.methods.levels import restates
from safetybook.methods.powerlaw import PowerLaw, cramer_von_mises_test, fit_timeline, regression_slope
from safetybook.methods.rates import estimate_rate, forecast_count
from safetybook.methods.regions import _choose_k, _starting_centres
from safetybook.methods.renewal import fit_gaps, mean_cumulative
from safetybook.methods.severity import assess_severity
from safetybook.methods.shrinkage import GammaPoisson, fit_gamma_poisson, heterogeneity_test
from safetybook.methods.simulation import Histories
from safetybook.methods.timeline import Timeline
from safetybook.methods.upgrades import choose_upgrades
from safetybook.methods.workforce import assess_workforce


@pytest.mark.parametrize("dispersion", [1, 2])
def test_a_power_law_whose_slope_is_known_to_be_one_is_a_poisson_rate(dispersion):
    fit = PowerLaw(beta=1, events=6, end=10, information=1e9, dispersion=dispersion)
    garwood = dispersion * stats.chi2.ppf([0.025, 0.975], [12 / dispersion, 12 / dispersion + 2]) / 2
    assert estimate_rate(6, 1, dispersion=dispersion).interval == pytest.approx(garwood)
    assert fit.band(10) == pytest.approx(garwood, rel=0.04)  # the grid's steps are a tenth of a deviation
    assert fit.rate().interval == pytest.approx(garwood / 10, rel=0.04)
    assert fit.forecast(30).interval == forecast_count(6, 10, 30, dispersion=dispersion).interval


def test_the_power_laws_rate_and_trend_test_follow_the_handbooks_formulas():
    fit = PowerLaw(beta=0.5, events=16, end=64, information=16)
    assert (fit.scale, fit.rate().value, fit.forecast(36).expected) == pytest.approx((2, 2 * 0.5 / 8, 2 * (10 - 8)))
    assert fit.trend_test() == pytest.approx((64, 2 * stats.chi2.sf(64, 32)))
    assert replace(fit, dispersion=2).beta_interval() == pytest.approx(0.5 * stats.chi2.ppf([0.025, 0.975], 16) / 16)


def test_an_event_that_starts_the_clock_is_left_out():
    for whole, rest in [
        (Timeline.from_times([0.5, 2, 3, 7], 9), Timeline.from_times([2, 3, 7], 9)),
        (Timeline.from_counts([3, 4, 1]), Timeline.from_counts([2, 4, 1])),
    ]:
        assert fit_timeline(whole, started_by_event=True) == fit_timeline(rest)


def test_grouped_information_is_the_curvature_of_the_likelihood():
    counts = np.array([13, 16, 5, 8, 7])
    fit = fit_timeline(Timeline.from_counts(counts))
    logs = [counts @ np.log(np.diff((np.arange(6) / 5) ** (fit.beta * step))) for step in (0.999, 1, 1.001)]
    assert fit.information == pytest.approx(-np.diff(logs, 2).item() / 0.001**2, rel=1e-4)


def test_the_line_through_the_squares_has_slope_two():
    assert regression_slope(Timeline.from_counts([1, 3, 5, 7])) == pytest.approx(2)


def test_the_grouped_distance_by_hand():
    log = Timeline.from_counts([13, 16, 5, 8, 7])
    fit = fit_timeline(log)
    shares = np.diff(fit.expected(log.edges)) / 49
    excess = np.cumsum(log.counts - 49 * shares)[:-1]
    by_hand = excess**2 @ (shares[:-1] + shares[1:]) / 2 / 49
    assert cramer_von_mises_test(log, fit).statistic == pytest.approx(by_hand, rel=1e-6)


def test_simulated_p_values_follow_besag_and_clifford():
    assert simulated_p(1, np.zeros) == 1 / 1000
    assert simulated_p(1, lambda count: np.arange(count) % 2) == 40 / 80


def test_the_curves_shares_have_clopper_and_pearsons_limits():
    point = fn_curve([1] * 7 + [4] * 3).iloc[1]
    assert point[["probability_low", "probability_high"]].tolist() == pytest.approx(
        stats.binomtest(3, 10).proportion_ci()
    )


def test_the_tails_limits_lie_where_the_likelihood_has_fallen_enough():
    deaths = np.array([1, 1, 1, 2, 2, 5, 40.0])
    fit = fit_tail(deaths)

    def deviance(slope):
        return -2 * np.log(deaths**slope - (deaths + 1) ** slope).sum()

    assert fit.slope == pytest.approx(optimize.minimize_scalar(deviance, bounds=(-5, -0.1)).x, abs=1e-4)
    for end in fit.interval:
        assert deviance(end) - deviance(fit.slope) == pytest.approx(stats.chi2.ppf(0.95, 1) * (1 + 1 / 7))


def test_the_fit_meets_the_line_at_the_crossing_and_the_trend_is_late_over_early():
    deaths = pd.Series([2] * 12 + [3, 3, 4, 9])
    found = assess_severity(deaths, 5, CRITERIA["uk"], elapsed=pd.Series([0.1] * 6 + [0.9] * 10))
    assert found.fitted(found.crossing, "per_year") == pytest.approx(0.01 / found.crossing)
    assert found.trend.ratio == pytest.approx((10 / 0.25) / (6 / 0.75))


def test_k_is_the_largest_distinct_one_up_to_one_past_the_elbow():
    trials = pd.DataFrame({"sse": [40, 20, 5, 4, 3, 2], "tukey_p": [np.nan, 0, 0.2, 0.01, 0, 0]}, range(1, 7))
    assert _choose_k(trials, 0.95) == (3, 4)
    assert _choose_k(trials, 0.999) == (3, 2)


def test_a_column_restates_an_outcome_with_one_error_in_twenty_at_most():
    rows = np.arange(200)
    assert [restates(pd.Series(rows < cut), [rows < 40]) for cut in (40, 42, 43)] == [True, True, False]


def test_a_units_interval_adds_the_error_of_the_mean_rate():
    model = GammaPoisson(2, 4, 1, *np.array([[4], [2], [10], [1.0]]))
    mean, own, shared = (4 + 3) / (2 + 5), (4 + 3) / (2 + 5) ** 2, 1 * 2 / (2 + 5)
    variance = own + shared**2 / 10
    expected = stats.gamma(mean**2 / variance, scale=variance / mean).interval(0.95)
    assert np.ravel(model.estimate(3, 5).interval) == pytest.approx(expected)


def test_the_sizes_weights_are_the_posterior_under_a_uniform_shrinkage():
    counts = np.repeat(range(6), [45, 13, 4, 2, 1, 1])
    mean = counts.mean()

    def posterior(shrinkage):
        size = mean * shrinkage / (1 - shrinkage)
        return stats.nbinom.pmf(counts[:, None], size, shrinkage).prod(axis=0) / np.sqrt(shrinkage)

    grid = np.linspace(0.001, 0.999, 999)
    expected = integrate.trapezoid(grid * posterior(grid)) / integrate.trapezoid(posterior(grid))
    model = fit_gamma_poisson(counts)
    assert model.weights @ (model.sizes / (model.sizes + mean)) == pytest.approx(expected, rel=0.005)


def test_the_fit_with_unequal_years_maximises_the_likelihood():
    counts, years = np.array([0, 1, 9, 2, 0, 4, 14, 1]), np.linspace(0.5, 6, 8)

    def cost(logs):
        rate, size = np.exp(logs)
        return -stats.nbinom.logpmf(counts, size, size / (size + rate * years)).sum()

    best = optimize.minimize(cost, [0, 0])
    plain = stats.poisson.logpmf(counts, years * counts.sum() / years.sum()).sum()
    model = fit_gamma_poisson(counts, years)
    assert (model.rate, model.size, model.gain) == pytest.approx((*np.exp(best.x), -best.fun - plain), rel=1e-4)


def test_few_events_are_tested_by_dealing_them_out():
    counts, share = np.array([3, 0, 2]), np.array([0.15, 0.35, 0.5])
    deals = np.array([deal for deal in product(range(6), repeat=3) if sum(deal) == 5])

    def score(deal):
        return special.comb(deal, 2).sum(axis=-1) - 5 * deal @ share

    exact = stats.multinomial.pmf(deals, 5, share) @ (score(deals) >= score(counts) - 1e-9)
    draws = [heterogeneity_test(counts, share, seed).p_value for seed in range(20)]
    assert np.mean(draws) == pytest.approx(exact, abs=4 * stats.sem(draws))


@pytest.mark.parametrize("accidents", [[0] * 40, [2, 3] * 20])
def test_workers_who_are_alike_are_forecast_as_one_poisson_record(accidents):
    forecast = assess_workforce(pd.DataFrame({"accidents": accidents, "years": 2})).forecast(20)
    pooled = forecast_count(sum(accidents), 2, 20)
    assert forecast.expected == pytest.approx(pooled.expected)
    assert forecast.interval == pytest.approx(pooled.interval, rel=0.02)


def test_a_crossing_by_the_guides_equations():
    inputs = {"vehicles": 350, "day_trains": 5, "night_trains": 3, "switch_trains": 2, "speed": 40, "lanes": 3}
    table = pd.DataFrame({"device": dot.DEVICES, "main_tracks": 2, "other_tracks": 1, "paved": 0, "urban": 1, **inputs})
    traffic, day = (3500 + 0.2) / 0.2, (5 + 0.2) / 0.2
    basic = [
        0.0006938 * traffic**0.37 * day**0.178 * np.exp(0.0077 * 40 - 0.5966),
        0.0003351 * traffic**0.4106 * day**0.1131 * np.exp(0.1917 * 2 + 0.1826 * 2),
        0.0005745 * traffic**0.2942 * day**0.1781 * np.exp(0.1512 * 2 + 0.1420 * 2),
    ]
    fatal = 1 / (1 + 440.9 * 40**-0.9981 * 9**-0.0872 * 3**0.0872 * np.exp(0.3571))
    casualty = 1 / (1 + 4.481 * 40**-0.343 * np.exp(0.1153 * 3 + 0.296))
    scores = dot.predict(table, (1, 1, 1))[["accidents", "fatal_accidents", "casualty_accidents"]]
    assert scores.to_numpy() == pytest.approx(np.outer(basic, [1, fatal, casualty]))
    holdout = pd.DataFrame({"earlier": 0, "earlier_years": 3, "later": [1, 0, 0], "later_years": 2})
    assert dot.back_test(table, holdout, (1, 1, 1))["New Hampshire index"][0.34] == 1  # passive comes first


def test_aic_charges_for_each_parameter():
    charges = {fit.name: fit.aic + 2 * fit.log_likelihood for fit in fit_gaps([1, 2, 3, 5, 9, 4])}
    assert charges == pytest.approx({"exponential": 2, "gamma": 4, "Weibull": 4, "lognormal": 4})


def test_lawless_and_nadeaus_error_by_hand():
    curve = mean_cumulative(np.array([0, 1, 0]), np.array([1.0, 2, 6]), np.array([10.0, 3, 3, 8]), [10])
    watched = np.array([[1, 1, 1], [1, 1, 0], [1, 1, 0], [1, 1, 1]])
    accidents = np.array([[1, 0, 1], [0, 1, 0], [0, 0, 0], [0, 0, 0]])
    pulls = (watched / [4, 4, 2] * (accidents - 1 / np.array([4, 4, 2]))).sum(axis=1)
    assert curve["error"].item() == pytest.approx(np.sqrt(pulls @ pulls))


def test_the_variance_among_workers_is_the_samples():
    assert Histories(2, 9, np.array([0, 0]), np.array([1, 2]), np.array([1.0, 2])).variance() == 2


def test_a_split_pays_for_each_predictor_tried():
    rows = np.arange(80)
    cases, labels = pd.DataFrame({"a": rows < 40, "b": rows % 2 == 0, "constant": 1}), rows < 50
    alone, among = (ChaidClassifier().fit(table, labels).root_.p_value for table in (cases[["a"]], cases))
    assert among / alone == pytest.approx(2)


def test_cross_validation_predicts_each_case_without_seeing_it():
    outcome = pd.Series(["slight"] * 30 + ["grave"] * 10)
    causes = find_causes(pd.DataFrame({"night": outcome == "grave"}), outcome)
    # All ten grave cases are just enough for a child, so no tree that lacks one of them can split.
    assert causes.scores["training_accuracy"][TREE] == 1
    assert causes.confusion.loc["grave", "slight"] == 10
    assert not causes.beats_guess


def test_a_p_value_too_small_for_a_float_keeps_its_logarithm():
    half = 2500  # with six degrees of freedom the tail is a sum of three Poisson terms
    assert _log_tail(2 * half, 6) == pytest.approx(np.log(1 + half + half**2 / 2) - half, abs=2 / half)


def test_clusters_start_from_k_means_plus_plus():
    points = np.random.default_rng(0).normal(size=(30, 2))
    assert np.array_equal(_starting_centres(points, 2, 0), kmeans_plusplus(points, 2, random_state=0)[0])


def test_the_best_upgrades_do_not_depend_on_the_unit_of_accidents():
    for unit in (1, 1e-9):
        plan = choose_upgrades(pd.Series(["passive"] * 3), unit * pd.Series([0.30, 0.12, 0.10]), [15, 30, 20], 45)
        assert plan["upgrade"].tolist() == ["passive to lights"] * 3
