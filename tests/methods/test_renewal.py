import tracemalloc
from itertools import permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from safetybook import InputError
from safetybook.methods.renewal import (
    birth_chain_mean,
    erlang_counts,
    fit_gaps,
    mean_cumulative,
    renewal_function,
    split_gaps,
)
from safetybook.methods.simulation import Crew, simulate_histories, simulate_totals

MEANS = [474, 674, 874, 1074, 1274, 1474]


def test_tables_1_and_3_exactly():
    assert birth_chain_mean([1460], 2920) == pytest.approx(2)
    assert birth_chain_mean(MEANS, 5840) == pytest.approx(5.9474, abs=5e-5)
    assert np.mean([birth_chain_mean(order, 5840) for order in permutations(MEANS)]) == pytest.approx(6.18, abs=5e-3)


@given(st.integers(1, 6), st.floats(0.1, 30))
def test_corrected_equation_9_sums_to_one_and_has_the_renewal_mean(order, time):
    chances = erlang_counts(range(120), order, 1, time)
    assert chances.sum() == pytest.approx(1)
    assert chances @ np.arange(120) == pytest.approx(renewal_function(stats.erlang(order), time), abs=1e-4)


def test_renewal_function_against_closed_forms():
    times = np.array([0, 0.3, 1, 5, 1000])
    assert renewal_function(stats.erlang(2), times) == pytest.approx(times / 2 - (1 - np.exp(-2 * times)) / 4, abs=1e-3)
    assert renewal_function(stats.uniform(), [0.5, 1]) == pytest.approx(np.expm1([0.5, 1]), abs=1e-5)
    sums = stats.gamma.cdf(3, 0.5 * np.arange(1, 200)).sum()  # a density that is infinite at zero
    assert renewal_function(stats.gamma(0.5), 3) == pytest.approx(sums, rel=1e-3)


@pytest.mark.parametrize(
    "gap", [stats.weibull_min(0.7), stats.weibull_min(3), stats.lognorm(1), stats.gamma(2, scale=0.01)]
)
def test_simulator_agrees_with_the_renewal_function(gap):
    counts = simulate_histories([Crew(5000, gap)], 4).counts()
    assert counts.mean() == pytest.approx(renewal_function(gap, 4), abs=4 * stats.sem(counts))


def test_gaps_may_differ_by_failure_and_by_crew():
    crews = [
        Crew(20_000, [stats.expon(scale=mean) for mean in MEANS]),
        Crew(0, stats.expon()),
        Crew(10_000, stats.expon(scale=1460)),
    ]
    assert simulate_totals(crews, 5840)[0] == pytest.approx([20_000 * 5.9474, 0, 40_000], rel=0.02)


def test_histories_are_consistent_and_seeded():
    first, again, other = (
        simulate_histories([Crew(30, stats.expon()), Crew(2, stats.expon(scale=0.01))], 5, seed) for seed in (1, 1, 2)
    )
    assert np.array_equal(first.time, again.time)
    assert first.total != other.total
    for number in (1, 3, 200):
        assert np.array_equal(first.time_to(number) <= 2.5, first.counts(2.5) >= number)


def test_scipys_newer_and_discrete_distributions_work():
    assert simulate_totals([Crew(10, stats.Uniform(a=2, b=2.1)), Crew(10, stats.randint(3, 4))], 7).tolist() == [
        [30, 20]
    ]


def test_totals_take_little_memory():
    tracemalloc.start()
    total = simulate_totals([Crew(3_000_000, stats.expon())], 1).item()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert total == pytest.approx(3_000_000, rel=0.003)
    assert peak < 10_000_000


SCIPY_DIVIDES_BY_THE_SCALE = pytest.mark.filterwarnings(
    "ignore:invalid value encountered in divide:RuntimeWarning:scipy"
)


@pytest.mark.parametrize(
    ("crew", "horizon"),
    [
        (Crew(5, stats.poisson(1)), 9),
        (Crew(5, stats.norm(5)), 9),
        pytest.param(Crew(5, stats.expon(scale=0)), 9, marks=SCIPY_DIVIDES_BY_THE_SCALE),
        (Crew(10**6, stats.expon(scale=1e-4)), 9),
        (Crew(5, stats.expon()), np.inf),
    ],
)
def test_a_request_that_would_not_end_is_refused(crew, horizon):
    with pytest.raises(InputError):
        simulate_totals([crew], horizon)


def test_censored_fits_match_scipy():
    histories = simulate_histories([Crew(200, stats.weibull_min(2, scale=3))], 8)
    finished, unfinished = split_gaps(histories.worker, histories.time, np.full(200, 8.0))
    assert finished.sum() + unfinished.sum() == pytest.approx(1600)
    fits = fit_gaps(finished, unfinished)
    assert fits[-1].name == "exponential"
    for fit in fits:
        family = fit.distribution.dist
        theirs = family(*family.fit(stats.CensoredData(finished, right=unfinished), floc=0))
        assert fit.distribution.median() == pytest.approx(theirs.median(), rel=1e-3)
        assert fit.log_likelihood == pytest.approx(
            theirs.logpdf(finished).sum() + theirs.logsf(unfinished).sum(), abs=1e-3
        )


def test_mean_cumulative_function_counts_only_those_still_watched():
    curve = mean_cumulative(np.array([0, 1, 0]), np.array([1.0, 2, 6]), np.array([10.0, 3, 3, 8]), [0, 2.5, 10])
    assert curve["mean"].tolist() == pytest.approx([0, 2 / 4, 2 / 4 + 1 / 2])
    assert (curve["low"] <= curve["mean"]).all()
    assert (curve["mean"] < curve["high"]).all()
