import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from safetybook.methods.fn import CRITERIA, fit_curve, fit_tail, fn_curve, point_slopes
from safetybook.methods.levels import consequence_levels
from safetybook.methods.regions import _separation, cluster_regions
from safetybook.methods.severity import assess_severity
from safetybook.records import read_incidents

TOLLS = read_incidents().table["deaths"]


def test_equation_5c_comes_out_of_table_4():
    curve = fn_curve(TOLLS)
    fit = fit_curve(curve)
    assert (fit.slope, fit.constant, fit.r_squared, fit.rmse) == pytest.approx(
        (-1.3037, 1.0163, 0.9937, 0.0197), abs=5e-5
    )
    assert (*fit.slope_interval, *fit.constant_interval) == pytest.approx((-1.378, -1.229, 0.9758, 1.057), abs=5e-4)
    assert (point_slopes(curve).mean(), point_slopes(curve).std(ddof=1)) == pytest.approx((-1.3425, 0.0916), abs=5e-5)
    assert CRITERIA["paper"].crossing(fit.constant, fit.slope) == pytest.approx(2080, abs=15)


def test_maximum_likelihood_on_table_4():
    fit = fit_tail(TOLLS)
    assert (fit.slope, *fit.interval) == pytest.approx((-1.27, -1.41, -1.14), abs=5e-3)
    assert fit.fit_test.p_value == pytest.approx(0.0007, abs=5e-5)


def test_a_list_of_disasters_is_fitted_from_where_it_starts():
    deaths = np.floor(5 * np.random.default_rng(0).random(5000) ** (-1 / 1.5))
    for listed in (deaths, np.append(deaths, [1, 2, 2])):
        fit = fit_tail(listed)
        assert (fit.least, fit.slope) == (5, pytest.approx(-1.5, abs=0.07))


@pytest.mark.parametrize("deaths", [[], [0, 0], [1, 1, 0], [7]])
def test_no_fit_without_two_tolls(deaths):
    assert fit_tail(deaths) is None


@given(st.lists(st.integers(0, 3) | st.integers(0, 5000), min_size=1, max_size=60))
def test_curve_counts_that_many_or_more(deaths):
    found = assess_severity(pd.Series(deaths), 4, CRITERIA["dutch"])
    for point in found.curve.itertuples():
        assert point.per_year == sum(toll >= point.deaths for toll in deaths) / 4
        assert point.probability_low <= point.probability <= point.probability_high
    assert not found.tail or found.tail.interval.low < found.tail.slope < found.tail.interval.high < 0


def test_zones_at_the_uks_published_point():
    zones = [CRITERIA["uk"].zones(fn_curve([50], years)).iloc[0] for years in (4000, 6000, 600_000)]
    assert [zone["zone"] for zone in zones] == ["unacceptable", "tolerable if ALARP", "broadly acceptable"]
    assert (zones[1]["best_zone"], zones[1]["worst_zone"]) == ("tolerable if ALARP", "unacceptable")


def test_the_dutch_line_starts_at_ten():
    zones = CRITERIA["dutch"].zones(fn_curve([9, 10], 90_000))["zone"]
    assert zones.isna().tolist() == [True, False]
    assert zones[1] == "above the line"


def test_a_rate_that_rose_and_fell_is_not_called_steady():
    elapsed = pd.Series(np.linspace(0.3, 0.7, len(TOLLS)))
    assert assess_severity(TOLLS, 15, CRITERIA["uk"], elapsed=elapsed).trend.p_value < 0.001


def test_a_boundary_takes_the_higher_level():
    assert consequence_levels([0, 1, 2, 3, 9, 10, 29, 30]).tolist() == ["I", "II", "II", "III", "III", "IV", "IV", "V"]
    assert consequence_levels(0, [np.nan, 9, 10, 50, 100]).tolist() == ["I", "II", "III", "IV", "V"]
    assert consequence_levels(0, 0, [9e6, 1e7, 5e7, 1e8]).tolist() == ["I", "III", "IV", "V"]


def test_separation_matches_scipy():
    score, labels = np.random.default_rng(0).normal(np.arange(18) % 3), np.arange(18) % 3
    groups = [score[labels == label] for label in range(3)]
    expected = stats.f_oneway(*groups).pvalue, stats.tukey_hsd(*groups).pvalue[np.triu_indices(3, 1)].max()
    assert _separation(score, labels) == pytest.approx(expected)


def test_plain_clusters_are_found_on_the_unrelated_pair():
    centres = np.repeat([[0, 0], [0, 9], [9, 0], [20, 20]], [12, 8, 8, 2], axis=0)
    points = centres + np.random.default_rng(0).normal(0, 0.3, centres.shape)
    table = pd.DataFrame({"a": points[:, 0], "twice a": 2 * points[:, 0] + points[:, 1], "b": points[:, 1]})
    found = cluster_regions(table)
    assert found.features == ("a", "b")
    assert found.trials["silhouette"].idxmax() == 4
