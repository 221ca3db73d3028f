"""The methods compared. Each takes the past, the days ahead and their exposure, and returns a 95% interval."""

import warnings

import numpy as np
from scipy import special

from safetybook.methods._mixtures import count_interval, count_log_probability
from safetybook.methods.drift import fit_moving_rate
from safetybook.methods.powerlaw import NoFitError, fit_timeline
from safetybook.methods.rates import forecast_count, tail

CONFIDENCE = 0.95
DISCOUNTS = np.array([0.6, 0.7, 0.8, 0.9, 0.95, 1.0])


def ours(past, days, exposure):
    """The reports' forecast, for the exposure that the year really had. test_backtest.py holds the two together."""
    return fit_moving_rate(past).forecast(days, CONFIDENCE, exposure).interval


def steady_rate(past, days, exposure):
    return forecast_count(past.events, past.total, exposure, CONFIDENCE).interval


def last_year(past, days, exposure):
    return steady_rate(past.part(len(past) - 12), days, exposure)


def plain_discounted(past, days, exposure):
    """Discount the gamma's shape and rate each month, and average over the discount by marginal likelihood."""
    shape, rate, evidence = past.counts[0] + 0.5, past.exposure[0], 0
    for count, worked in zip(past.counts[1:], past.exposure[1:], strict=True):
        shape, rate = DISCOUNTS * shape, DISCOUNTS * rate
        evidence += count_log_probability(count, shape / rate * worked, worked / rate)
        shape, rate = shape + count, rate + worked
    return count_interval(CONFIDENCE, special.softmax(evidence), shape / rate * exposure, exposure / (DISCOUNTS * rate))


def power_law(past, days, exposure):
    """Project one power law through the whole record, or a steady rate where none can be fitted."""
    try:
        return fit_timeline(past).forecast(exposure, CONFIDENCE).interval
    except NoFitError:
        return steady_rate(past, days, exposure)


def exponential_smoothing(past, days, exposure):
    """Fit statsmodels' simple exponential smoothing to the monthly rates, and add up its next twelve months.

    A month's error also moves each later month by alpha times as much. The limits are rounded to whole counts.
    """
    from statsmodels.tsa.exponential_smoothing.ets import ETSModel

    with warnings.catch_warnings(action="ignore"):
        fit = ETSModel(past.counts / past.exposure * exposure / 12, error="add").fit(disp=False)
    spread = np.sqrt(fit.mse * np.sum((1 + fit.smoothing_level * np.arange(12)) ** 2))
    limits = fit.forecast(12).sum() + spread * special.ndtri([tail(CONFIDENCE), 1 - tail(CONFIDENCE)])
    return np.maximum(limits, 0).round()


FORECASTERS = {
    "ours": ours,
    "last year's count": last_year,
    "plain discounted model": plain_discounted,
    "one steady rate": steady_rate,
    "power law's projection": power_law,
    "exponential smoothing": exponential_smoothing,
}
