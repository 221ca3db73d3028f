import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from safetybook import InputError, data_file
from safetybook.methods.changes import compare_at, find_changes
from safetybook.methods.growth import assess_growth, back_test
from safetybook.methods.poisson import assess_poisson
from safetybook.methods.rhythm import find_day_clusters, find_spikes
from safetybook.methods.timeline import Timeline
from safetybook.methods.trend import estimate_dispersion, laplace_test
from safetybook.records import read_log


def daily(means, seed=0):
    return Timeline.from_counts(np.random.default_rng(seed).poisson(means), origin="2018-01-01")


def test_the_mine_changed_at_the_turn_of_1978():
    mine = read_log().timeline
    verdict = assess_poisson(mine)
    assert verdict.holds is False
    assert laplace_test(mine).statistic == pytest.approx(8.3, abs=0.05)
    for change in (verdict.changes[-1], *assess_growth(mine).cusps):
        assert str(mine.days[change.edge]) == "1977-12-29"
    since = verdict.current.stretch
    assert since.events / since.span == pytest.approx(0.216, abs=5e-4)
    assert verdict.current.rate().interval.low < 0.216 < verdict.current.rate().interval.high


def test_the_collieries_changed_in_1890():
    coal = read_log(data_file("coal-disasters/disasters.csv"), start="1851", end="1962").timeline
    cusp = assess_growth(coal).cusps[0]
    assert str(coal.days[cusp.edge]).startswith("1890")
    rates = [365.25 * part.events / part.total for part in (coal.part(0, cusp.edge), coal.part(cusp.edge))]
    assert rates == pytest.approx([3.19, 0.91], abs=0.005)


@pytest.mark.parametrize("smooth", [False, True])
@pytest.mark.parametrize("monthly", [False, True])
def test_several_steps_are_found(smooth, monthly):
    log = daily(np.repeat([0.3, 1.2, 0.4], 730))
    log = log.by_calendar() if monthly else log
    found = [log.edges[change.edge] for change in find_changes(log, 0.99, smooth=smooth)]
    assert found == pytest.approx([730, 1460], abs=35)


def test_a_smooth_power_law_has_steps_but_no_cusp():
    curve = Timeline.from_counts(np.diff(np.round(2000 * np.linspace(0, 1, 61) ** 0.6)))
    assert find_changes(curve)
    assert not find_changes(curve, smooth=True)


def test_a_step_on_top_of_a_power_law_is_placed_rightly():
    means = np.diff(np.linspace(0, 1, 101) ** 0.5) * np.where(np.arange(100) < 70, 3000, 7000)
    assert [change.edge for change in find_changes(Timeline.from_counts(means.round()), smooth=True)] == [70]


def test_a_working_week_is_reported_but_is_no_alarm():
    logs = [daily(np.tile([1, 1, 1, 1, 1, 0, 0], 100), seed) for seed in range(30)]
    verdicts = [assess_poisson(log) for log in logs]
    assert all(verdict.rhythm.weekdays[5:].max() < 0.05 for verdict in verdicts)
    assert sum(not verdict.holds for verdict in verdicts) <= stats.binom.isf(0.001, 30, 0.05)


def test_a_winter_shutdown_is_a_season_and_does_not_drag_the_forecast_down():
    months = (
        Timeline.from_counts(np.zeros(1886), origin="2018-01-01").days[:-1].astype("datetime64[M]").astype(int) % 12
    )
    log = daily(np.where(np.isin(months, [11, 0, 1]), 0.02, 0.8))  # it ends in February
    verdict, growth = assess_poisson(log), assess_growth(log)
    assert verdict.rhythm.months is not None
    assert verdict.current.forecast(365).expected == pytest.approx(0.8 * 275, rel=0.1)
    assert growth.rhythm.ahead(90) == pytest.approx(90 * 365 / 275, rel=0.1)


def test_one_bad_day_is_a_cluster_and_one_bad_month_a_spike():
    log = daily(np.where(np.arange(1000) == 400, 30, 0.2))
    assert find_day_clusters(log, [])["bin"].tolist() == [400]
    assert find_spikes(assess_growth(log).periods())["bin"].tolist() == [13]


def test_dispersion_sees_scatter_and_not_a_step():
    rng = np.random.default_rng(0)
    scattered = Timeline.from_counts(rng.negative_binomial(10, 0.2, 24))
    assert estimate_dispersion(scattered).factor > 2
    assert estimate_dispersion(Timeline.from_counts(np.repeat([40, 70], 12))).factor == 1


@given(st.integers(1, 80), st.integers(0, 80), st.floats(0.2, 5))
def test_named_date_is_the_exact_binomial_comparison(before, after, length):
    ours = compare_at(Timeline.from_counts([before, after], [0, 1, 1 + length]), 1)
    shares = np.array(stats.binomtest(after, before + after).proportion_ci())
    assert ours.interval == pytest.approx(shares / (1 - shares) / length, rel=1e-6)
    assert ours.ratio == pytest.approx(after / length / before)


def test_named_date_must_be_inside():
    with pytest.raises(InputError, match="change_date"):
        compare_at(daily(np.ones(50)), 80)


def test_back_test_never_sees_the_future():
    quiet, loud = (daily(np.repeat([0.2, last], [1095, 365])) for last in (0.2, 2))
    first, second = back_test(quiet, 365), back_test(loud, 365)
    assert first["forecast"].tolist() == second["forecast"].tolist()
    assert len(second) == 3
    assert not second["inside"].iloc[-1]


@given(st.lists(st.integers(0, 9) | st.just(0), min_size=1, max_size=60), st.sampled_from([1, 30]))
def test_any_record_gets_finite_answers(counts, days):
    log = Timeline.from_counts(counts, days * np.arange(len(counts) + 1), "2020-01-01")
    growth, verdict = assess_growth(log), assess_poisson(log)
    for forecast in (growth.forecast(30), verdict.current.forecast(30)):
        assert 0 <= forecast.interval.low <= forecast.interval.high < np.inf
        assert np.isfinite(forecast.expected)
    assert np.isfinite(growth.current_rate().interval).all()
    assert (verdict.holds is None) >= (sum(counts) < 5)
