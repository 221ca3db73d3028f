"""The seasons that many sites share. Together they show them in two years, and in quarterly counts too."""

import numpy as np
from scipy import special

from safetybook.methods._calendar import month_of_year
from safetybook.methods.rhythm import SEASON_LEVEL
from safetybook.methods.timeline import Timeline

_FITTING_STEPS = 8
_FOR_NO_EVENT = 0.01  # is added to each count, so that a season without events has a logarithm


def common_seasons(together: Timeline) -> np.ndarray:
    """Return each bin's rate relative to the year's average, or ones unless seasons plainly add to a steady trend."""
    level = np.ones(len(together))
    if together.origin is None or not together.events:
        return level
    periods = together.by_calendar()
    worked = periods.exposure > 0
    counts, exposure = periods.counts[worked] + _FOR_NO_EVENT, periods.exposure[worked]
    months, season = np.unique(month_of_year(periods.days[:-1][worked]), return_inverse=True)
    if len(months) < 2 or len(counts) < 2 * len(months):
        return level
    time = periods.edges[:-1][worked] / periods.edges[-1]
    _, plain = _fit(np.column_stack([np.ones(len(time)), time]), counts, exposure)
    effects, seasonal = _fit(np.column_stack([np.eye(len(months))[season], time]), counts, exposure)
    df = len(counts) - len(months) - 1
    ratio = max(plain - seasonal, 0) / (len(months) - 1) / max(seasonal / df, 1)
    if special.fdtrc(len(months) - 1, df, ratio) >= SEASON_LEVEL:
        return level
    factors = np.ones(len(periods))
    factors[worked] = np.exp(effects[season])
    factors[worked] /= np.average(factors[worked], weights=exposure)
    return factors[np.searchsorted(periods.edges, together.edges[:-1], "right") - 1]


def _fit(design: np.ndarray, counts: np.ndarray, exposure: np.ndarray) -> tuple[np.ndarray, float]:
    """Return the coefficients and deviance of a Poisson regression. statsmodels has it, but is slow to import."""
    means = counts + 0.5
    for _ in range(_FITTING_STEPS):
        working = np.log(means / exposure) + counts / means - 1
        root = np.sqrt(means)
        coefficients = np.linalg.lstsq(design * root[:, None], working * root)[0]
        means = exposure * np.exp(design @ coefficients)
    return coefficients, float(2 * special.kl_div(counts, means).sum())
