"""Where the model is the same, other libraries give the same answers. Run with `make peers`."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from safetybook.methods.chaid import ChaidClassifier
from safetybook.methods.powerlaw import fit_power_law
from safetybook.methods.renewal import mean_cumulative, renewal_function
from safetybook.methods.shrinkage import fit_gamma_poisson
from safetybook.methods.timeline import Timeline
from safetybook.methods.trend import laplace_test

pytestmark = [pytest.mark.peers, pytest.mark.parametrize("seed", range(3))]


def event_times(seed):
    return np.sort(1000 * np.random.default_rng(seed).random(60) ** 1.4)


def fleet(seed):
    rng = np.random.default_rng(seed)
    watched = rng.uniform(2, 10, 40)
    worker = np.repeat(np.arange(40), rng.poisson(watched * rng.gamma(2, 0.3, 40)))
    ages = rng.random(len(worker)) * watched[worker]
    return worker, ages, watched, mean_cumulative(worker, ages, watched, np.sort(ages))


def test_power_law_ended_by_time_matches_surpyval(seed):
    from surpyval.recurrent import CrowAMSAA

    times = event_times(seed)
    theirs, ours = CrowAMSAA.fit([*times, 1000], c=[0] * 60 + [1]), fit_power_law(times, 1000)
    assert ours.expected([100, 500, 1000]) == pytest.approx(theirs.cif(np.array([100.0, 500, 1000])), rel=1e-4)


def test_power_law_ended_by_an_event_matches_reliability(seed):
    from reliability.Repairable_systems import reliability_growth

    times = event_times(seed)
    theirs = reliability_growth(times, model="Crow-AMSAA", show_plot=False, print_results=False)
    ours = fit_power_law(times)
    assert (ours.beta, ours.scale) == pytest.approx((theirs.Beta, theirs.Lambda))


def test_trend_tests_match_surpyval(seed):
    from surpyval.recurrent import laplace, mil_hdbk_189c

    times = event_times(seed)
    for ours, theirs in [
        (laplace_test(Timeline.from_times(times, 1000)), laplace(times, T=1000)),
        (fit_power_law(times, 1000).trend_test(), mil_hdbk_189c(times, T=1000)),
        (fit_power_law(times).trend_test(), mil_hdbk_189c(times)),
    ]:
        assert ours == pytest.approx((theirs.statistic, theirs.p_value))


def test_laplace_matches_reliability(seed):
    from reliability.Repairable_systems import ROCOF

    times = event_times(seed)
    theirs = ROCOF(failure_times=times, test_end=1000, show_plot=False, print_results=False)
    assert laplace_test(Timeline.from_times(times, 1000)).statistic == pytest.approx(theirs.U)


def test_mean_cumulative_function_matches_reliability(seed):
    from reliability.Repairable_systems import MCF_nonparametric

    worker, ages, watched, ours = fleet(seed)
    histories = [[*ages[worker == index], end] for index, end in enumerate(watched)]
    theirs = MCF_nonparametric(histories, show_plot=False, print_results=False)
    assert ours["mean"].tolist() == pytest.approx(list(theirs.MCF))


def test_mean_cumulative_function_and_its_error_match_surpyval(seed):
    from surpyval.recurrent import NonParametricCounting

    worker, ages, watched, ours = fleet(seed)
    theirs = NonParametricCounting.fit(
        np.append(ages, watched), np.append(worker, range(40)), [0] * len(ages) + [1] * 40
    )
    assert ours["mean"].tolist() == pytest.approx(list(theirs.mcf(np.sort(ages))))
    assert ours["error"].tolist() == pytest.approx(list(np.sqrt(np.asarray(theirs.var)[np.isin(theirs.x, ages)])))


def test_negative_binomial_matches_statsmodels(seed):
    import statsmodels.api as sm

    rng = np.random.default_rng(seed)
    years = rng.uniform(1, 9, 500)
    counts = rng.poisson(years * rng.gamma(0.8, 0.3, 500))
    theirs = sm.NegativeBinomial(counts, np.ones(500), exposure=years).fit(disp=0, gtol=1e-9, maxiter=500)
    plain, ours = sm.Poisson(counts, np.ones(500), exposure=years).fit(disp=0), fit_gamma_poisson(counts, years)
    assert (np.log(ours.rate), 1 / ours.size, ours.gain) == pytest.approx(
        (*theirs.params, theirs.llf - plain.llf), rel=1e-5
    )


def test_renewal_function_matches_relife(seed):
    from relife.lifetime_models import Weibull
    from relife.stochastic_processes import RenewalProcess

    shape = [1, 1.7, 3.5][seed]
    times, theirs = RenewalProcess(Weibull(shape, 1 / 4)).renewal_function(20, 2001)
    assert renewal_function(stats.weibull_min(shape, scale=4), times) == pytest.approx(np.ravel(theirs), abs=1e-4)


@pytest.mark.filterwarnings("ignore:Imports of optional packages")
def test_unadjusted_tree_matches_the_chaid_package(seed):
    from CHAID import Tree

    rng = np.random.default_rng(seed)
    table = pd.DataFrame({name: rng.choice(list("abcd"), 4000) for name in "pqr"})
    risk = 0.15 + 0.3 * table["p"].isin(["a", "b"]) + 0.25 * (table["q"] == "c")
    labels = np.where(rng.random(4000) < risk, "grave", "slight")
    ours = ChaidClassifier(adjust=False, max_depth=2, min_child=30).fit(table, labels)
    theirs = Tree.from_pandas_df(table.assign(y=labels), dict.fromkeys(table, "nominal"), "y", max_depth=2)
    root = theirs.tree_store[0].split
    assert (ours.root_.predictor, ours.root_.chi_squared) == (root.column, pytest.approx(root.score))
    sizes = sorted((node.members["grave"], node.members["slight"]) for node in theirs.tree_store)
    assert sorted(tuple(node.counts) for node in ours.root_.walk()) == sizes
