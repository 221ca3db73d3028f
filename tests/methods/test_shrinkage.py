import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from safetybook.methods.shrinkage import fit_gamma_poisson, heterogeneity_test
from safetybook.methods.workforce import assess_workforce
from safetybook.records import read_workforce


def test_the_railway_drivers():
    drivers = read_workforce().table
    outlook = assess_workforce(drivers)
    assert (drivers["accidents"].mean(), drivers["accidents"].var()) == pytest.approx((0.912, 2.11), abs=5e-3)
    assert outlook.prone
    assert outlook.model.size == pytest.approx(0.542, abs=5e-4)
    assert outlook.model.gain == pytest.approx(181.6, abs=0.05)
    assert outlook.fit_test("negative_binomial").p_value == pytest.approx(0.014, abs=5e-4)
    expected = outlook.individuals(8)["expected"].groupby(drivers["accidents"])
    assert (expected.mean()[0], expected.mean()[6]) == (pytest.approx(0.34, abs=5e-3), pytest.approx(4.1, abs=0.05))
    assert expected.sum()[0] == pytest.approx(172, abs=0.5)
    assert outlook.forecast(8).expected == pytest.approx(780)


def test_greenwood_and_yule():
    counts = np.repeat(range(6), [447, 132, 42, 21, 3, 2])
    assert fit_gamma_poisson(counts).size == pytest.approx(0.865, abs=5e-4)
    statistic, p_value = heterogeneity_test(counts)
    assert p_value == pytest.approx(stats.chi2.sf(statistic, 1) / 2, abs=0)


def test_counts_more_even_than_chance_shrink_all_the_way():
    model = fit_gamma_poisson([2, 3, 2, 3, 2, 3])
    assert model.size == np.inf
    assert model.shrunk([0, 9], 1).tolist() == [2.5, 2.5]
    assert heterogeneity_test([2, 3, 2, 3, 2, 3]) == (0, 1)


@given(st.lists(st.tuples(st.integers(0, 40), st.floats(0.1, 20)), min_size=1, max_size=30))
def test_shrunken_rates_lie_between_the_own_and_the_common(units):
    counts, years = np.transpose([(1, 1), *units])
    model = fit_gamma_poisson(counts, years)
    rate, own = model.estimate(counts, years), counts / years
    assert np.all((rate.value - own) * (rate.value - model.rate) <= 1e-9)
    assert np.all((rate.interval.low <= rate.value) & (rate.value <= rate.interval.high))


def test_what_ifs_scale_the_forecast_and_leavers_do_not_count():
    table = read_workforce().table
    outlook = assess_workforce(table)
    assert outlook.forecast(8, 1710, 0.25).expected == pytest.approx(780 * 2 * 0.75)
    assert assess_workforce(table.assign(active=table["accidents"] == 0)).forecast(8).expected == pytest.approx(
        172, abs=0.5
    )
