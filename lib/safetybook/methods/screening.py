"""Many sites at once: whose rate is high, whose is unusual, and whose is rising?"""

from collections.abc import Callable

import numpy as np
import pandas as pd
from scipy import special

from safetybook import InputError
from safetybook._rounding import TINY, denoised, exceeds
from safetybook.methods._grouped_power_law import grouped_betas
from safetybook.methods._inputs import checked, require_columns
from safetybook.methods._scatter import Cells, Scatter, estimate_scatter, without_disasters
from safetybook.methods._site_tails import count_at, share_tail, studentised
from safetybook.methods._spread import Spread, estimate_spread
from safetybook.methods.rates import Rate, estimate_rate, tail
from safetybook.methods.shrinkage import fit_gamma_poisson
from safetybook.methods.trend import student_allowance

__all__ = ["screen_groups"]

LEAST_FOR_TREND = 5  # events, for Laplace's score to be near normal
#: A high rate and a trend are each tested at this share of the false-discovery rate. Half of the false trends are
#: worsening ones, so the two flags together keep to the whole of it.
SHARE_FOR_TWO_FLAGS = 2 / 3
_LEAST_SCATTER = 0.01  # counts that never vary would otherwise make any difference certain


@checked()
def screen_groups(
    events: pd.DataFrame, exposure: pd.Series, confidence: float = 0.95, flag_trends: bool = False
) -> pd.DataFrame:
    """Compare every group with the others and with its own past, allowing for counts that scatter.

    Parameters
    ----------
    events
        A row for each day or period in which a group had events: ``group`` (its position in
        ``exposure``), ``count``, and the shares of the group's exposure that had passed when the period
        began (``lower``) and ended (``upper``). An optional ``season`` is the rate at that time of year
        over the year's average.
    exposure
        Each group's time at risk, indexed by its name. Groups without events belong here too.
    confidence
        Of the intervals. The false-discovery rate of the flags is at most 1 - ``confidence``.
    flag_trends
        Flag a worsening trend as well as a high rate, and add each group's power-law ``beta``.

    Returns
    -------
    pandas.DataFrame
        A row for each group: unusual ones first, then flagged ones, and then by shrunken rate and by own rate.
        Ties keep the order of ``exposure``. ``high_rate`` is a rate above the others' average, and ``unusual``
        one that is also beyond the spread of their true rates. ``scatter`` is the variance over the mean
        that was allowed for. ``usual_rate`` is the mean true rate of the groups that are not unusual, and
        ``spread`` their standard deviation over that mean, or 0 unless they plainly differ. ``high_rate_limit`` and
        ``unusual_limit`` are the counts, not whole, from which a group gets each verdict.
    """
    return screen(events, exposure, confidence, flag_trends, SHARE_FOR_TWO_FLAGS if flag_trends else 1)


def screen(
    events: pd.DataFrame, exposure: pd.Series, confidence: float, flag_trends: bool, level_share: float
) -> pd.DataFrame:
    """Make the table of `screen_groups`, testing rates and trends at this share of the false-discovery rate."""
    alpha = 2 * tail(confidence)
    cells = _cells(events, len(exposure))
    totals, amounts = cells.totals, exposure.to_numpy(float)
    scatter = estimate_scatter(cells)
    rate = _rates(totals, amounts, scatter, confidence)
    share = amounts / amounts.sum()

    def high_tail(counts: np.ndarray) -> np.ndarray:
        return _allowing(scatter, lambda factor: share_tail(counts, share, totals.sum(), factor))

    high_p = high_tail(totals)
    laplace, trend_p = _trends(cells, scatter)
    high_level, trend_level = _level(high_p, level_share * alpha), _level(trend_p, level_share * alpha)
    high, trending = _discoveries(high_p, high_level), _discoveries(trend_p, trend_level)
    worsening = trending & (laplace > 0)
    unusual, unusual_p, spread = _unusual(totals, amounts, scatter, high, alpha)
    scale = totals.sum() * share + scatter.allowed
    high_limit = count_at(high_tail, high_level, totals, high, scale)
    unusual_limit = count_at(spread.tail, _level(unusual_p, alpha), totals, unusual, scale)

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
            "shrunken_rate": _shrunken(totals / scatter.allowed, amounts / scatter.allowed),
            "high_rate": high,
            "high_rate_p": high_p,
            "unusual": unusual,
            "unusual_p": unusual_p,
            "trend": np.select([worsening, trending], ["worsening", "improving"], "no clear trend"),
            "trend_p": trend_p,
            "clustering": scatter.clustering,
            "scatter": scatter.allowed,
            "usual_rate": spread.mean,
            "spread": spread.relative,
            "high_rate_limit": high_limit,
            "unusual_limit": np.where(np.isnan(unusual_p), np.nan, np.maximum(unusual_limit, high_limit)),
        }
    )
    if flag_trends:
        betas, _ = grouped_betas(cells.lower, cells.upper, cells.count, cells.group, cells.size)
        table["beta"] = np.where(totals >= LEAST_FOR_TREND, betas, np.nan)
    order = np.lexsort([-denoised(table["rate"]), -denoised(table["shrunken_rate"]), ~table["flagged"], ~unusual])
    return table.iloc[order].reset_index(drop=True)


def _cells(events: pd.DataFrame, size: int) -> Cells:
    require_columns(events, ["group", "count", "lower", "upper"])
    group = events["group"].to_numpy()
    if not np.isin(group, np.arange(size)).all():
        raise InputError("Each group must be a position in exposure, from 0. Use exposure.index.get_indexer(names).")
    count, lower, upper = (events[name].to_numpy(float) for name in ("count", "lower", "upper"))
    season = events["season"].to_numpy(float) if "season" in events else np.ones(len(events))
    return Cells(group.astype(int), count, lower, upper, season, size)


def _allowing(scatter: Scatter, tail_under: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
    """Return a one-sided test's p-values under the estimated scatter, and never below those under chance alone."""
    estimated = studentised(tail_under(np.maximum(scatter.factor, _LEAST_SCATTER)), scatter.df)
    return np.maximum(estimated, tail_under(np.ones(len(estimated))))


def _rates(totals: np.ndarray, amounts: np.ndarray, scatter: Scatter, confidence: float) -> Rate:
    """Return the rates, with intervals that allow for the scatter and for the error in its estimate."""
    allowance = student_allowance(max(scatter.df, 1), confidence)
    return estimate_rate(totals, amounts, confidence, np.maximum(scatter.factor * allowance, 1))


def _trends(cells: Cells, scatter: Scatter) -> tuple[np.ndarray, np.ndarray]:
    """Return Laplace's score for each group, and its two-sided p-value where there are events enough."""
    counts = without_disasters(cells, scatter)
    lateness = cells.add(counts * (cells.middle - 0.5))
    laplace = lateness / np.sqrt(np.maximum(cells.add(counts), TINY) / 12)
    p_values = 2 * _allowing(scatter, lambda factor: special.ndtr(-np.abs(laplace) / np.sqrt(factor)))
    return laplace, np.where(cells.totals >= LEAST_FOR_TREND, p_values, np.nan)


def _unusual(
    totals: np.ndarray, amounts: np.ndarray, scatter: Scatter, high: np.ndarray, alpha: float
) -> tuple[np.ndarray, np.ndarray, Spread]:
    """Find the high rates beyond the others' spread. Each one found leaves that spread, where it could hide another."""
    unusual = np.zeros(len(totals), bool)
    p_values = np.full(len(totals), np.nan)
    while True:
        spread = estimate_spread(totals, amounts, scatter.allowed, ~unusual)
        p_values = np.fmin(np.where(unusual, p_values, np.nan), spread.tail(totals))
        found = _discoveries(p_values, _level(p_values, alpha)) & high & ~unusual
        if not found.any():
            return unusual, p_values, spread
        unusual |= found


def _shrunken(totals: np.ndarray, amounts: np.ndarray) -> np.ndarray:
    if not totals.any():
        return np.zeros(len(totals))
    return fit_gamma_poisson(totals, amounts).shrunk(totals, amounts)


def _level(p_values: np.ndarray, alpha: float) -> float:
    """Return the p-value up to which Benjamini and Hochberg's rule flags, where NaN is a test not made."""
    made = np.sort(p_values[~np.isnan(p_values)])
    ranks = np.arange(1, len(made) + 1)
    passing = ranks[~exceeds(made, alpha * ranks / len(made))]
    return alpha * passing.max(initial=1) / max(len(made), 1)


def _discoveries(p_values: np.ndarray, level: float) -> np.ndarray:
    return ~np.isnan(p_values) & ~exceeds(p_values, level)
