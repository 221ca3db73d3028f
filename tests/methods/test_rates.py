import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from safetybook import InputError
from safetybook.methods.rates import estimate_rate, forecast_count


@pytest.mark.parametrize(
    ("events", "limits"), [(0, (0, 3.689)), (1, (0.0253, 5.572)), (10, (4.795, 18.390)), (100, (81.364, 121.627))]
)
def test_interval_matches_the_tables_of_poisson_limits(events, limits):
    assert estimate_rate(events, 1).interval == pytest.approx(limits, abs=6e-4)


@given(st.floats(0.05, 300), st.sampled_from([0.8, 0.95, 0.99]))
def test_rate_interval_covers_at_least_as_promised(mean, confidence):
    counts = np.arange(600)
    low, high = estimate_rate(counts, 1, confidence).interval
    assert stats.poisson.pmf(counts, mean) @ ((low <= mean) & (mean <= high)) >= confidence


@given(st.integers(0, 200), st.floats(0.1, 5))
def test_forecast_limits_are_those_of_the_conditional_binomial_test(events, future):
    low, high = forecast_count(events, 1, future).interval
    share = future / (1 + future)
    assert stats.binom.sf(high - 1, events + high, share) >= 0.025 > stats.binom.sf(high, events + high + 1, share)
    assert (
        stats.binom.cdf(low, events + low, share) >= 0.025 > stats.binom.cdf(low - 1, events + low - 1, share)
        or not events
    )


def test_overdispersion_widens_by_about_its_square_root():
    plain, wide = (np.ptp(forecast_count(5000, 5, 1, dispersion=factor).interval) for factor in (1, 4))
    assert wide / plain == pytest.approx(2, rel=0.02)


@pytest.mark.parametrize("arguments", [(-1, 1), (np.nan, 1), (1, 0), (1, 1, 95)])
def test_impossible_input_is_refused(arguments):
    with pytest.raises(InputError):
        estimate_rate(*arguments)
