"""Factors for the twelve months, each drawn toward 1 as far as the evidence for it is thin."""

import numpy as np

from safetybook.methods._calendar import YEAR
from safetybook.methods.timeline import Timeline

_MONTH_DAYS = np.array([31, 28.25, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])


def month_shares(origin: np.datetime64, edges: np.ndarray) -> np.ndarray:
    """Return the share of each period (rows) that falls in each month of the year (columns, from January)."""
    first, last = (origin + edges[[0, -1]].astype(int)).astype("datetime64[M]")
    months = np.arange(first, last + 2)
    starts = (months.astype("datetime64[D]") - origin).astype(float)
    cuts = np.union1d(edges, np.clip(starts, edges[0], edges[-1]))
    period = np.searchsorted(edges, cuts[:-1], side="right") - 1
    month = months[np.searchsorted(starts, cuts[:-1], side="right") - 1].astype(int) % 12
    days = np.bincount(12 * period + month, np.diff(cuts), 12 * (len(edges) - 1)).reshape(-1, 12)
    return days / np.diff(edges)[:, None]


def seasonal_factors(steps: Timeline, trust: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Compare each month's events with those that the year around it would give it.

    Parameters
    ----------
    steps
        A record with a calendar and at least a year long, unless every trust is zero.
    trust
        For each model, how far one event moves a factor: as if ``1 / trust`` events were added to both sides of
        the comparison. Zero means no seasons.

    Returns
    -------
    tuple
        The twelve factors (months by models), and each step's factor (steps by models). A step's factor leaves
        out the step's own count, so that seasons get credit only for what recurs.
    """
    if steps.origin is None or not trust.any():
        return np.ones((12, len(trust))), np.ones((len(steps), len(trust)))
    shares = month_shares(steps.origin, steps.edges)
    seen, usual = shares * steps.counts[:, None], shares * _usual_counts(steps)[:, None]
    factors = (1 + np.outer(seen.sum(axis=0), trust)) / (1 + np.outer(usual.sum(axis=0), trust))
    average = _MONTH_DAYS @ factors / YEAR
    step, month = np.nonzero(shares)
    seen_elsewhere, usual_elsewhere = ((part.sum(axis=0) - part)[step, month, None] for part in (seen, usual))
    parts = shares[step, month, None] * (1 + seen_elsewhere * trust) / (1 + usual_elsewhere * trust)
    return factors / average, np.add.reduceat(parts, np.searchsorted(step, np.arange(len(steps)))) / average


def _usual_counts(steps: Timeline) -> np.ndarray:
    """Return each step's count at the rate of the nearest whole year, in which the seasons cancel."""
    middles = (steps.edges[:-1] + steps.edges[1:]) / 2
    starts = np.clip(middles - YEAR / 2, steps.edges[0], steps.edges[-1] - YEAR)

    def in_the_year(values: np.ndarray) -> np.ndarray:
        running = np.cumulative_sum(values, include_initial=True)
        return np.interp(starts + YEAR, steps.edges, running) - np.interp(starts, steps.edges, running)

    share = np.divide(steps.exposure, in_the_year(steps.exposure), out=np.zeros(len(steps)), where=steps.exposure > 0)
    return share * in_the_year(steps.counts)
