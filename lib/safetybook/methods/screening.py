"""Many sites at once: whose rate is high, and whose is rising?"""

import numpy as np
import pandas as pd
from scipy import special

from safetybook import InputError
from safetybook._rounding import denoised, exceeds, falls_short
from safetybook.methods._grouped_power_law import grouped_betas
from safetybook.methods._inputs import checked, require_columns
from safetybook.methods.rates import estimate_rate, tail
from safetybook.methods.shrinkage import fit_gamma_poisson

__all__ = ["screen_groups"]

LEAST_FOR_TREND = 5  # events, for Laplace's score to be near normal
_SHORT_PERIOD = 0.02  # of the record
_WORKING_WEEK = 7 / 5  # events that keep to five days of the week share a day this much more often
_CLUSTER_LEVEL = 0.001  # strict, since thousands of groups may be looked at


@checked()
def screen_groups(
    events: pd.DataFrame, exposure: pd.Series, confidence: float = 0.95, flag_trends: bool = False
) -> pd.DataFrame:
    """Compare every group with the others and with its own past, in one pass.

    Parameters
    ----------
    events
        A row for each day or period in which a group had events: ``group`` (its position in
        ``exposure``), ``count``, and the shares of the group's exposure that had passed when the period
        began (``lower``) and ended (``upper``).
    exposure
        Each group's time at risk, indexed by its name. Groups without events belong here too.
    confidence
        Of the intervals. The false-discovery rate of the flags is 1 - ``confidence``.
    flag_trends
        Flag a worsening trend as well as a high rate, and add each group's power-law ``beta``.

    Returns
    -------
    pandas.DataFrame
        A row for each group, flagged ones first and then by shrunken rate and by own rate. Ties keep
        the order of ``exposure``.
    """
    require_columns(events, ["group", "count", "lower", "upper"])
    alpha = 2 * tail(confidence)
    size = len(exposure)
    group, count, lower, upper = (events[name].to_numpy() for name in ("group", "count", "lower", "upper"))
    if not np.isin(group, np.arange(size)).all():
        raise InputError("Each group must be a position in exposure, from 0. Use exposure.index.get_indexer(names).")
    totals = np.bincount(group, count, size)
    amounts = exposure.to_numpy(float)
    clustering = _clustering(group, count, upper - lower, totals)
    rate = estimate_rate(totals, amounts, confidence, clustering)
    share = amounts / amounts.sum()
    high_p = _high_rate_p_values(totals, share, clustering)

    lateness = np.bincount(group, count * ((lower + upper) / 2 - 0.5), size)
    tested = totals >= LEAST_FOR_TREND
    laplace = lateness / np.sqrt(np.maximum(totals, 1) * clustering / 12)
    trend_p = np.where(tested, 2 * special.ndtr(-np.abs(laplace)), np.nan)
    if flag_trends:  # one family for both flags, so that the rate of false ones holds for the two together
        high, trending = np.split(_discoveries(np.concatenate([high_p, trend_p]), alpha), 2)
    else:
        high = _discoveries(high_p, alpha)
        trending = _discoveries(trend_p, alpha)
    worsening = trending & (laplace > 0)

    table = pd.DataFrame(
        {
            "group": exposure.index,
            "events": totals.astype(int),
            "flagged": high | (flag_trends & worsening),
            "exposure": amounts,
            "expected": totals.sum() * share,
            "rate": rate.value,
            "rate_low": rate.interval.low,
            "rate_high": rate.interval.high,
            "shrunken_rate": fit_gamma_poisson(totals, amounts).shrunk(totals, amounts) if totals.any() else 0.0,
            "high_rate": high,
            "high_rate_p": high_p,
            "trend": np.select([worsening, trending], ["worsening", "improving"], "no clear trend"),
            "trend_p": trend_p,
            "clustering": clustering,
        }
    )
    if flag_trends:
        table["beta"] = np.where(tested, grouped_betas(lower, upper, count, group, size)[0], np.nan)
    order = np.lexsort([-denoised(table["rate"]), -denoised(table["shrunken_rate"]), ~table["flagged"]])
    return table.iloc[order].reset_index(drop=True)


def _high_rate_p_values(totals: np.ndarray, share: np.ndarray, clustering: np.ndarray) -> np.ndarray:
    """Return the binomial chance that each group would have so many of all the events, given its share of exposure."""
    own = np.maximum(totals, 1) / clustering
    others = (totals.sum() - totals) / clustering
    return np.where(totals > 0, special.betainc(own, others + 1, share), 1.0)


def _discoveries(p_values: np.ndarray, alpha: float) -> np.ndarray:
    """Benjamini and Hochberg's rule, where NaN is a test not made. scipy.stats has it, but is slow to import."""
    made = np.sort(p_values[~np.isnan(p_values)])
    passing = made[~exceeds(made, alpha * np.arange(1, len(made) + 1) / len(made))]
    return p_values <= passing.max(initial=-1)


def _clustering(group: np.ndarray, count: np.ndarray, width: np.ndarray, totals: np.ndarray) -> np.ndarray:
    """Return each group's variance factor, above 1 where far too many of its events share a day.

    One explosion that hurts thirty people is thirty rows, but it is not thirty pieces of evidence.
    Periods longer than a fiftieth of the record are left alone, since a trend also fills those unevenly.
    """
    size = len(totals)
    pairs = np.bincount(group, count * (count - 1) / 2, size)
    typical = np.bincount(group, count * width, size) / np.maximum(totals, 1)
    chance = _WORKING_WEEK * totals * (totals - 1) / 2 * typical
    p_values = special.gammainc(np.maximum(pairs, 1), chance)
    clustered = falls_short(typical, _SHORT_PERIOD) & (pairs > 1) & (p_values < _CLUSTER_LEVEL)
    return np.where(clustered, 1 + 2 * (pairs - chance) / np.maximum(totals, 1), 1.0)
