"""Simulated three-year logs, kept in each of the ways that real ones are."""

import numpy as np

from safetybook.methods.timeline import Timeline

DAYS, ORIGIN = 1096, "2021-01-02"  # a Saturday, the worst start for a working week
KINDS = ("exact times", "dates only", "monthly counts", "working week")
_BLANK = Timeline.from_counts(np.zeros(DAYS + 365), origin=ORIGIN)
_MONTH = np.unique(_BLANK.days[:-1].astype("datetime64[M]"), return_inverse=True)[1]
_WEEK = np.where(_BLANK.weekdays() < 5, 1, 0.15) / np.mean([1] * 5 + [0.15] * 2)


def daily_means(truth, events):
    """Expected events on each day of the log and of the year after it."""
    edges = np.arange(DAYS + 366)
    shape = {"rate doubles": np.where(edges[1:] > DAYS // 2, 2.0, 1.0), "beta 0.7": np.diff(edges**0.7)}.get(
        truth, np.ones(DAYS + 365)
    )
    return events * shape / shape[:DAYS].sum()


def simulate_log(rng, events, kind, truth):
    """Return a log, the true daily rate at its end, and the next year's count."""
    means = daily_means(truth, events)
    now = means[DAYS]
    if kind == "working week":
        means = means * _WEEK
    if truth == "overdispersed":  # each month has its own luck, which triples the variance of its count
        size = 30.4 * now / 2
        means = means * rng.gamma(size, 1 / size, _MONTH.max() + 1)[_MONTH]
    counts = rng.poisson(means)
    log = Timeline.from_counts(counts[:DAYS], origin=ORIGIN)
    if kind == "monthly counts":
        log = log.by_calendar()
    if kind == "exact times":
        days, beta = np.repeat(np.arange(DAYS), log.counts), 0.7 if truth == "beta 0.7" else 1
        times = np.sort(rng.uniform(days**beta, (days + 1) ** beta) ** (1 / beta))
        log = Timeline(log.edges, log.counts, log.exposure, log.origin, times)
    return log, now, int(counts[DAYS:].sum())
