"""Many sites at once: whose rate is high, and whose is rising?"""

import numpy as np
import pandas as pd
from scipy import special, stats

from safetybook.methods.powerlaw import grouped_betas
from safetybook.methods.rates import estimate_rate, tail
from safetybook.methods.shrinkage import fit_gamma_poisson

__all__ = ["screen_groups"]

LEAST_FOR_TREND = 5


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
        A row for each group, flagged ones first and then by shrunken rate.
    """
    alpha, size = 2 * tail(confidence), len(exposure)
    group, count, lower, upper = (events[name].to_numpy() for name in ("group", "count", "lower", "upper"))
    totals, amounts = np.bincount(group, count, size), exposure.to_numpy(float)
    clustering = _clustering(group, count, upper - lower, totals)
    rate = estimate_rate(totals, amounts, confidence, clustering)
    share = amounts / amounts.sum()
    own, others = totals / clustering, (totals.sum() - totals) / clustering
    high_p = np.where(totals > 0, special.betainc(np.maximum(own, 1e-9), others + 1, share), 1.0)

    late = np.bincount(group, count * ((lower + upper) / 2 - 0.5), size)
    tested = totals >= LEAST_FOR_TREND
    z = np.where(tested, late / np.sqrt(np.maximum(totals, 1) * clustering / 12), 0)
    trend_p = 2 * special.ndtr(-np.abs(z))
    if flag_trends:  # one family for both flags, so that the rate of false ones holds for the two together
        found = _discoveries(np.concatenate([high_p, trend_p[tested]]), alpha)
        high, trending = found[:size], found[size:]
    else:
        high, trending = _discoveries(high_p, alpha), _discoveries(trend_p[tested], alpha)
    direction = np.zeros(size, int)
    direction[tested] = np.sign(z[tested]) * trending

    table = pd.DataFrame(
        {
            "group": exposure.index,
            "events": totals.astype(int),
            "flagged": high | (flag_trends & (direction > 0)),
            "exposure": amounts,
            "expected": totals.sum() * share,
            "rate": rate.value,
            "rate_low": rate.interval.low,
            "rate_high": rate.interval.high,
            "shrunken_rate": fit_gamma_poisson(totals, amounts).shrunk(totals, amounts) if totals.any() else 0.0,
            "high_rate": high,
            "high_rate_p": high_p,
            "trend": np.array(["no clear trend", "worsening", "improving"])[direction],
            "trend_p": np.where(tested, trend_p, np.nan),
            "clustering": clustering,
        }
    )
    if flag_trends:
        table["beta"] = np.where(tested, grouped_betas(lower, upper, count, group, size)[0], np.nan)
    return table.sort_values(["flagged", "shrunken_rate", "rate"], ascending=False, ignore_index=True)


def _discoveries(p_values: np.ndarray, alpha: float) -> np.ndarray:
    """Benjamini and Hochberg's rule."""
    return stats.false_discovery_control(p_values) <= alpha if len(p_values) else np.zeros(0, bool)


def _clustering(group: np.ndarray, count: np.ndarray, width: np.ndarray, totals: np.ndarray) -> np.ndarray:
    """Return each group's variance factor, above 1 where far too many of its events share a day.

    One explosion that hurts thirty people is thirty rows, but it is not thirty pieces of evidence.
    Periods longer than a fiftieth of the record are left alone, since a trend also fills those unevenly.
    """
    size = len(totals)
    pairs = np.bincount(group, count * (count - 1) / 2, size)
    typical = np.bincount(group, count * width, size) / np.maximum(totals, 1)
    chance = 1.4 * totals * (totals - 1) / 2 * typical  # 7 / 5 allows for a five-day week
    clustered = (typical < 0.02) & (pairs > 1) & (special.gammainc(np.maximum(pairs, 1), chance) < 0.001)
    return np.where(clustered, 1 + 2 * (pairs - chance) / np.maximum(totals, 1), 1.0)
