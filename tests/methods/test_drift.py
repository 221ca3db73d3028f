import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from safetybook import InputError
from safetybook.methods import drift
from safetybook.methods._drift_models import Models
from safetybook.methods._mixtures import count_interval, count_log_probability, gamma_quantile
from safetybook.methods._seasons import month_shares
from safetybook.methods.drift import fit_moving_rate
from safetybook.methods.rates import estimate_rate, forecast_count
from safetybook.methods.timeline import Timeline

records = st.lists(st.integers(0, 12) | st.integers(0, 3000), min_size=1, max_size=40)


def monthly(counts):
    days = (np.datetime64("2021-01") + np.arange(len(counts) + 1)).astype("datetime64[D]")
    return Timeline.from_counts(counts, (days - days[0]).astype(float), "2021-01-01")


def daily(means, seed):
    return Timeline.from_counts(np.random.default_rng(seed).poisson(means), origin="2021-01-01")


def plain_models(fading, scatter=1.0):
    fading = np.atleast_1d(fading).astype(float)
    ones = np.ones_like(fading)
    return Models(
        fading, scatter * ones, season=0 * ones, slope=0 * ones, straight=ones < 0, weight=ones, wary_weight=ones
    )


def numbers(rate):
    return [rate.value, *rate.interval]


@pytest.mark.parametrize("counts", [[3, 0, 7, 2], [0, 0, 0], [1], [900, 1100]])
@pytest.mark.parametrize("scatter", [1, 3])
def test_without_forgetting_the_rate_is_garwoods(counts, scatter):
    fit = drift._fit(Timeline.from_counts(counts), plain_models(0, scatter))
    exact = numbers(estimate_rate(sum(counts), len(counts), dispersion=scatter))
    assert numbers(fit.rate()) == pytest.approx(exact)
    assert numbers(fit.average_rate()) == pytest.approx(exact)


def test_without_forgetting_or_scatter_the_forecast_is_the_conjugate_one():
    forecast = drift._fit(Timeline.from_counts([3, 0, 7, 2]), plain_models(0)).forecast(6, 0.9)
    assert forecast.expected == pytest.approx(18)
    assert forecast.interval == stats.nbinom.interval(0.9, 12.5, 4 / (4 + 6))


def test_the_worked_example():
    fit = drift._fit(Timeline.from_counts([8, 4, 2]), plain_models(np.log(2)))
    faded = drift._faded(np.array([[8], [4], [2]]), np.ones(3), fit._models)[-1, 0]
    assert faded / drift._faded(np.ones((3, 1)), np.ones(3), fit._models)[-1, 0] == pytest.approx(6 / 1.75)
    assert 6 / 1.75 < fit.rate().value < 14 / 3


def test_weights_are_the_marginal_likelihoods_found_by_integration(monkeypatch):
    monkeypatch.setattr(drift, "_HALF_LIFE_OF_EVIDENCE", np.inf)
    counts = np.array([4, 9, 2, 7, 11])
    ones = np.ones(2)
    models = Models(
        0 * ones, ones, 0 * ones, slope=np.array([0, 0.2]), straight=ones < 0, weight=ones, wary_weight=ones
    )
    rates = np.linspace(1e-6, 60, 60_001)
    evidence = []
    for slope in models.slope:
        chances = stats.poisson.pmf(counts, np.outer(rates, np.exp(slope * (np.arange(5) - 4.5))))
        evidence.append(np.sum(chances.prod(axis=1) / np.sqrt(rates)) / np.sum(chances[:, 0] / np.sqrt(rates)))
    weights = drift._fit(Timeline.from_counts(counts), models)._models.weight
    # The fit also doubts that the slope goes on through each step, which the integral does not.
    assert weights == pytest.approx(evidence / np.sum(evidence), abs=0.01)


def test_a_jump_long_ago_no_longer_widens_the_forecast():
    def width(months_since):
        counts = np.repeat([20, 60], [24, months_since])
        months = (np.datetime64("2000-01") + np.arange(len(counts) + 1)).astype("datetime64[D]")
        record = Timeline.from_counts(counts, (months - months[0]).astype(float), "2000-01-01")
        low, high = fit_moving_rate(record).forecast(365).interval
        return high - low

    assert width(360) < width(24) / 2


def test_the_predictive_variance_is_that_of_a_simulated_random_walk():
    random = np.random.default_rng(0)
    events, exposure, fading, length, runs = 200, 10, 0.2, 12, 40_000
    start = random.gamma(events, 1 / exposure, (runs, 1))
    moves = random.normal(0, np.sqrt(fading / events * length / 100), (runs, 100))
    means = (start * (1 + moves.cumsum(axis=1) - moves / 2)).mean(axis=1) * length
    counts = random.negative_binomial(means / 2, 1 / 3)
    memory = drift._Memory(np.array([events]), np.array([exposure]))
    mean, excess = memory.predict(plain_models(fading, 3), length, length)
    assert [mean[0], mean[0] * (1 + excess[0])] == pytest.approx([counts.mean(), counts.var()], rel=0.03)
    assert count_interval(0.9, np.ones(1), mean, excess) == pytest.approx(np.quantile(counts, [0.05, 0.95]), abs=2)


def test_mixture_quantiles_agree_with_scipy():
    weights, means, excess = np.array([0.7, 0.3]), np.array([5.0, 40.0]), np.array([0.5, 4.0])
    counts = np.arange(500)[:, None]
    chances = stats.nbinom.pmf(counts, means / excess, 1 / (1 + excess))
    assert np.exp(count_log_probability(counts, means, excess)) == pytest.approx(chances)
    limits = np.searchsorted(np.cumsum(chances @ weights), [0.025, 0.975])
    assert count_interval(0.95, weights, means, excess) == tuple(limits)
    assert weights @ stats.gamma.cdf(gamma_quantile(0.9, weights, means[None], excess[None]), means, scale=excess) == (
        pytest.approx(0.9)
    )


@given(st.lists(st.tuples(*[st.floats(-2, 5)] * 3), min_size=1, max_size=5), st.floats(0.0005, 0.9995))
def test_gamma_quantiles_are_found_when_the_parts_lie_far_apart(powers, level):
    weights, shapes, means = 10 ** np.transpose(powers)
    weights, scales = weights / weights.sum(), means / shapes
    found, doubled = gamma_quantile(level, weights, np.array([shapes, shapes]), np.array([scales, 2 * scales]))
    assert doubled == pytest.approx(2 * found)
    limits = [found * (1 - 1e-5), max(found * (1 + 1e-5), 1e-9 * weights @ means)]
    below, above = (weights @ stats.gamma.cdf(limit, shapes, scale=scales) for limit in limits)
    assert below - 1e-12 <= level <= above + 1e-12


def test_month_shares_count_the_days():
    shares = month_shares(np.datetime64("2023-12-22"), np.array([0.0, 20, 386]))
    assert shares[0] == pytest.approx([0.5, *[0] * 10, 0.5])
    assert shares[1] * 366 == pytest.approx([31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])


@given(records, st.floats(1e-6, 1e9))
def test_the_unit_of_exposure_does_not_matter(counts, unit):
    timeline = monthly(counts)
    fit, scaled = fit_moving_rate(timeline), fit_moving_rate(timeline.weighted(timeline.exposure * unit))
    assert numbers(scaled.rate().per(unit)) == pytest.approx(numbers(fit.rate()))
    assert scaled.forecast(365, exposure=365 * unit).interval == fit.forecast(365).interval


@given(records)
def test_intervals_nest_and_rate_and_forecast_tell_one_story(counts):
    fit = fit_moving_rate(monthly(counts))
    for result in (fit.rate, fit.average_rate, lambda level: fit.forecast(365, level)):
        narrow, wide = result(0.8).interval, result(0.99).interval
        assert 0 <= wide.low <= narrow.low <= narrow.high <= wide.high < np.inf
    assert fit.forecast(4 * 365.25).expected == pytest.approx(fit.rate().value * 4 * 365.25)
    assert fit.average_rate().value == pytest.approx(sum(counts) / monthly(counts).total)


def test_the_forecast_allows_for_more_movement_further_ahead():
    fit = fit_moving_rate(monthly([30] * 18))
    near, far = (fit.forecast(days, exposure=365).interval for days in (30, 1000))
    assert far.low < near.low < near.high < far.high


def test_the_form_of_the_record_matters_little():
    """Coarse counts hide what happened inside a period, so one record can differ by some per cent. Most do not."""
    ratios = []
    for seed in range(15):
        dated = daily(0.3 * 2 ** np.linspace(0, 1, 1826), seed)
        expected = fit_moving_rate(dated).forecast(365)
        assert fit_moving_rate(dated.by_calendar()).forecast(365) == expected
        uneven = dated.merged([10, 200, 230, 600, 900, 1000, 1400, 1500, 1750])
        forms = dated.merged(np.arange(0, 1826, 7)), dated.by_calendar(3), dated.by_calendar(12), uneven
        forecasts = [fit_moving_rate(form).forecast(365) for form in forms]
        ratios.append(
            [np.divide([each.expected, *each.interval], [expected.expected, *expected.interval]) for each in forecasts]
        )
    weekly, quarterly, yearly, uneven = np.median(ratios, axis=0)
    assert np.array([weekly, quarterly, uneven]) == pytest.approx(1, abs=0.05)
    assert yearly[0] == pytest.approx(1, abs=0.05)
    assert yearly[1] <= 1 <= yearly[2], "five counts say less about the rate's movement than sixty"


@pytest.mark.parametrize(("days", "rate"), [(1, 3), (21, 0.5), (1096, 0), (1096, 100), (36525, 0.01)])
def test_short_long_empty_and_large_records(days, rate):
    fit = fit_moving_rate(daily(np.full(days, rate), seed=2))
    assert fit.rate().interval.low <= rate < fit.rate().interval.high
    assert fit.forecast(365).interval.low <= 365 * rate <= fit.forecast(365).interval.high


def test_months_without_exposure_are_not_months_without_events():
    timeline = monthly([0] * 3 + [30] * 15 + [0] * 6)
    idle = fit_moving_rate(timeline.weighted(np.where(timeline.counts, 1000.0, 0)))
    assert idle.rate().value == pytest.approx(0.03, rel=0.02)
    assert idle.forecast(30, exposure=0).interval == (0, 0)
    assert np.isfinite(idle.path().to_numpy()).all()
    assert fit_moving_rate(timeline).rate().value < 0.2


def test_a_shutdown_leaves_the_usual_year_in_the_interval():
    usual = list(np.random.default_rng(3).poisson(31, 21))
    low, high = fit_moving_rate(monthly([*usual[:17], 0, 0, 0, *usual[17:]])).forecast(365).interval
    assert low < 372 < high


def test_a_late_run_of_accidents_is_not_extrapolated():
    assert 11 / 3 < fit_moving_rate(monthly([0] * 30 + [1, 0, 2, 1, 3, 4])).forecast(365).expected < 22


def test_seasons_are_found_and_forecast():
    pattern = 1 + 0.5 * np.cos(2 * np.pi * np.arange(1461) / 365.25)
    fit = fit_moving_rate(daily(3 * pattern, seed=4))
    assert fit.seasons == pytest.approx(pattern[15:365:30], abs=0.15)
    assert fit.rate().value == pytest.approx(3, rel=0.05)
    assert fit.forecast(60).expected == pytest.approx(3 * pattern[:60].sum(), rel=0.1)
    assert fit_moving_rate(daily(3 * pattern, seed=4).by_calendar(12)).seasons is None


def test_scatter_is_found():
    fit = fit_moving_rate(monthly(np.random.default_rng(5).negative_binomial(10, 1 / 3, 240)))
    assert fit.scatter == pytest.approx(3, rel=0.25)
    assert fit.seasons == pytest.approx(np.ones(12), abs=0.1)


def test_the_path_follows_a_step_and_ends_at_the_current_rate():
    fit = fit_moving_rate(daily(np.repeat([1, 3], 548), seed=6))
    path = fit.path(0.9)
    assert path.iloc[-1, 1:].tolist() == pytest.approx(numbers(fit.rate(0.9)))
    assert path["low"][6] < 1 < path["high"][6] < path["low"][30] < 3 < path["high"][30]
    assert fit.half_life < 183
    assert fit.steady_weight < 0.01
    assert len(repr(fit)) < 120


def test_operating_hours_have_no_unit_either():
    times = np.random.default_rng(7).random(50) ** 2
    hours, minutes = (fit_moving_rate(Timeline.from_times(times * end, end)) for end in (100, 6000))
    assert numbers(minutes.rate().per(60)) == pytest.approx(numbers(hours.rate()))
    assert minutes.forecast(1200).interval == hours.forecast(20).interval


@pytest.mark.slow
def test_a_steady_rate_costs_about_a_third_in_width():
    widths = []
    for seed in range(150):
        timeline = daily(np.full(1096, 1000 / 1096), seed)
        ours, exact = fit_moving_rate(timeline).forecast(365), forecast_count(timeline.events, 1096, 365)
        widths.append(np.diff([ours.interval, exact.interval]).ravel())
    ours, exact = np.mean(widths, axis=0)
    assert exact < ours < 1.35 * exact


@pytest.mark.slow
@pytest.mark.parametrize("shape", [2 ** np.linspace(0, 1, 1096), np.linspace(1, 2, 1096)])
def test_the_current_rate_keeps_up_with_a_gradual_doubling(shape):
    means = 0.16 * shape
    intervals = [fit_moving_rate(daily(means, seed)).rate().interval for seed in range(200)]
    assert np.mean([low <= means[-1] <= high for low, high in intervals]) >= 0.9


def test_the_average_rate_holds_under_scatter():
    samples = np.random.default_rng(8).negative_binomial(5, 1 / 3, (400, 36))
    intervals = [fit_moving_rate(Timeline.from_counts(counts)).average_rate().interval for counts in samples]
    assert np.mean([low <= 10 <= high for low, high in intervals]) >= 0.92


def test_the_average_rate_costs_little_width_on_poisson_counts():
    timelines = [monthly(counts) for counts in np.random.default_rng(9).poisson(2, (40, 36))]
    ours = [np.ptp(fit_moving_rate(each).average_rate().interval) for each in timelines]
    exact = [np.ptp(estimate_rate(each.events, each.total).interval) for each in timelines]
    assert 1 < np.mean(ours) / np.mean(exact) < 1.2


@pytest.mark.parametrize("events", [0, 1])
def test_no_event_or_one_shows_no_scatter(events):
    timeline = monthly([0] * 20 + [events] + [0] * 15)
    exact = estimate_rate(events, timeline.total)
    assert numbers(fit_moving_rate(timeline).average_rate()) == pytest.approx(numbers(exact))


@given(records, st.sampled_from([0.5, 0.95]))
def test_the_path_stays_in_its_band(counts, confidence):
    path = fit_moving_rate(monthly(counts)).path(confidence)
    assert path["rate"].between(path["low"], path["high"]).all()


def test_bad_input_is_refused():
    timeline = monthly([1, 2])
    with pytest.raises(InputError, match="time at risk"):
        fit_moving_rate(timeline.weighted(np.zeros(2)))
    fit = fit_moving_rate(timeline)
    for arguments in ({"days": 0}, {"days": np.nan}, {"days": 1, "exposure": -1}, {"days": 1, "confidence": 95}):
        with pytest.raises(InputError):
            fit.forecast(**arguments)


def test_the_rate_now_follows_a_straight_fall():
    middles = (np.arange(36) + 0.5) / 36
    rate = fit_moving_rate(Timeline.from_counts(np.round(400 - 300 * middles))).rate()
    assert rate.interval.low < 100 < rate.interval.high < 130
