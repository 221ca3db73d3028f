import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

from safetybook import InputError
from safetybook.methods.powerlaw import chi_squared_test, cramer_von_mises_test, fit_power_law, fit_timeline
from safetybook.methods.rates import forecast_count
from safetybook.methods.timeline import Timeline

HANDBOOK = [
    2.6,
    16.5,
    16.5,
    17.0,
    21.4,
    29.1,
    33.3,
    56.5,
    63.1,
    70.6,
    73.0,
    77.7,
    93.9,
    95.5,
    98.1,
    101.1,
    132.0,
    142.2,
    147.7,
    149.0,
    167.2,
    190.7,
    193.0,
    198.7,
    251.9,
    282.5,
    286.1,
]
NIST = [5, 40, 43, 175, 389, 712, 747, 795, 1299, 1478]


def test_mil_hdbk_189_appendix_c():
    timeline = Timeline.from_times(HANDBOOK, 300)
    fit = fit_timeline(timeline)
    assert (fit.beta, fit.scale) == pytest.approx((0.71634, 0.45384), abs=5e-6)
    test = cramer_von_mises_test(timeline, fit)
    assert test.statistic == pytest.approx(0.09106, abs=5e-6)
    assert test.p_value > 0.2


def test_nist_handbook():
    beta = fit_power_law(NIST, 1500).unbiased_beta
    assert beta == pytest.approx(0.483506, abs=5e-7)
    assert 10 / 1500**beta == pytest.approx(0.29130, abs=5e-6)
    assert 1500 / (10 * beta) == pytest.approx(310.234, abs=5e-4)


def test_mil_hdbk_189_grouped():
    timeline = Timeline.from_counts([13, 16, 5, 8, 7], [0, 20, 40, 60, 80, 100])
    fit = fit_timeline(timeline)
    assert (fit.beta, fit.scale) == pytest.approx((0.752851, 1.529306), abs=5e-7)
    expected = np.diff(fit.expected(timeline.edges))
    assert chi_squared_test(timeline, fit) == pytest.approx(tuple(stats.chisquare(timeline.counts, expected, ddof=1)))


def test_a_record_ended_by_an_event_loses_that_event():
    fit = fit_power_law(NIST)
    assert fit.unbiased_beta == pytest.approx(fit.beta * 8 / 10)
    assert fit.beta_interval() == pytest.approx(fit.beta * stats.chi2.ppf([0.025, 0.975], 18) / 20)


@given(st.lists(st.tuples(st.integers(0, 30), st.floats(0.5, 40)), min_size=3, max_size=12))
def test_grouped_fit_maximises_the_likelihood_of_unequal_and_empty_periods(periods):
    counts, lengths = np.transpose([(1, 3), *periods, (1, 3)])
    edges = np.cumsum([0, *lengths])
    best = optimize.minimize_scalar(
        lambda beta: -counts @ np.log(np.diff((edges / edges[-1]) ** beta)), bounds=(0.01, 50), options={"xatol": 1e-9}
    )
    assert fit_timeline(Timeline.from_counts(counts, edges)).beta == pytest.approx(best.x, rel=1e-5)


@given(st.lists(st.floats(0.01, 0.99), min_size=2, max_size=50), st.floats(1e-3, 1e6))
def test_fit_does_not_depend_on_the_unit_and_gives_no_nan(times, unit):
    fit, scaled = fit_power_law(times, 1), fit_power_law(np.multiply(times, unit), unit)
    assert scaled.beta == pytest.approx(fit.beta)
    forecast = scaled.forecast(unit / 10)
    assert np.isfinite([*scaled.rate().interval, *forecast.interval, forecast.expected]).all()
    low, high = fit.beta_interval()
    assert (fit.trend_test().p_value < 0.05) == (not low <= 1 <= high)


def test_forecast_is_wider_than_one_that_knows_the_slope():
    fit = fit_power_law((np.arange(30) + 0.5) / 30, 1)
    ours, known = fit.forecast(0.5).interval, forecast_count(30, 1, 0.5).interval
    assert ours.low < known.low < known.high < ours.high


@pytest.mark.parametrize(
    ("times", "end", "words"),
    [
        ([3], 9, "at least 2"),
        ([0, 2, 3], 9, "time zero"),
        ([2, 10], 9, "no later"),
        ([9, 9], 9, "very end"),
        ([1, np.nan], 9, "above zero"),
    ],
)
def test_records_without_a_slope_get_a_message(times, end, words):
    with pytest.raises(InputError, match=words):
        fit_power_law(times, end)


def test_the_band_of_the_rate_ends_at_the_rate_now_and_is_narrowest_where_the_slope_tells_nothing():
    fit = fit_power_law(1000 * (np.arange(0.5, 400) / 400) ** (1 / 0.7), 1000)
    assert np.ravel(fit.rate_band([1000.0])) == pytest.approx(np.ravel(fit.rate().interval))
    low, high = fit.rate_band(1000 * np.exp(-1 / fit.beta))  # there the rate's slope in beta is zero
    assert np.log(high / low) == pytest.approx(2 * 1.96 / np.sqrt(400), rel=0.1)
