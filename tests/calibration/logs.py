"""Simulated three-year logs, kept in each of the ways that real ones are."""

from typing import NamedTuple

import numpy as np
import pandas as pd

DAYS, YEAR = 1096, 365
FIRST = np.datetime64("2022-01-01")  # a Saturday, the worst start for a working week
DAY = np.arange(DAYS + YEAR)
MONTH = ((FIRST + DAY).astype("datetime64[M]") - FIRST.astype("datetime64[M]")).astype(int)
MONTH_NAMES = pd.period_range("2022-01", "2024-12", freq="M").astype(str)
WEEK = np.where(DAY % 7 < 2, 0.15, 1) / np.mean([0.15] * 2 + [1] * 5)
SEASONS = 1 + 0.4 * np.sin(2 * np.pi * DAY / 365.25)
HOURS_A_DAY = 1000
REPORTED = {32: 0.6, 33: 0.35, 34: 0.15, 35: 0.05}  # the share that is in so far, by month, when reports are late
BAD_MONTHS = (21, 22, 23)


class Truth(NamedTuple):
    """What a report on the log should find. The rates are events a day, at an average time of week and year."""

    average: float
    now: float
    coming: int  # the next year's count
    change: int  # the day of the step, or of a named date at which nothing happened
    so_far: np.ndarray  # the expected running count at the end of each day


def shape_of(truth, change):
    """The rate on each day of the log and of the year after it, up to a factor."""
    if truth == "rate doubles":
        return np.where(change > DAY, 1.0, 2.0)
    if truth == "rate doubles gradually":
        return 1 + np.minimum(DAY / DAYS, 1)
    if truth == "rate falls to a quarter":
        return 4 - 3 * np.minimum(DAY / DAYS, 1)
    if truth == "bad first month":
        return np.where(MONTH == 0, 5.0, 1.0)
    if truth == "beta 0.7":
        return (DAY + 1) ** 0.7 - DAY**0.7
    if truth == "bad spell":
        return np.where(np.isin(MONTH, BAD_MONTHS), 2.0, 1.0)
    return np.ones(len(DAY))


def work_of(rng, records):
    """The work done on each day, relative to the usual. It grows by half, and then stays as in the latest year."""
    if records != "monthly counts with hours":
        return np.ones(len(DAY))
    work = (np.linspace(0.8, 1.2, 48) * rng.uniform(0.7, 1.3, 48))[MONTH]
    work[DAYS:] = work[DAYS - YEAR : DAYS].mean()
    return work


def simulate_log(rng, events, records, truth):
    """Return the table, the parameters that go with it, and the truth."""
    change = int(rng.integers(0.4 * DAYS, 0.6 * DAYS))
    if truth == "bad spell":
        change = int(np.searchsorted(MONTH, BAD_MONTHS[-1] + 1))
    work = work_of(rng, records)
    rates = shape_of(truth, change) * work
    rates *= events / rates[:DAYS].sum()
    means = rates.copy()
    if records == "working week, with times":
        means *= WEEK
    if truth == "seasons":
        means *= SEASONS
    if truth == "overdispersed":  # each month has its own luck, which triples the variance of its count
        size = events / 36 / 2
        means *= rng.gamma(size, 1 / size, 48)[MONTH]
    if truth == "late reports":
        means *= [REPORTED.get(month, 1) for month in MONTH]
    counts = rng.poisson(means)
    table, parameters = kept_as(rng, records, counts[:DAYS], work[:DAYS], 0.7 if truth == "beta 0.7" else 1)
    return table, parameters, Truth(events / DAYS, rates[DAYS], int(counts[DAYS:].sum()), change, rates.cumsum())


def kept_as(rng, records, counts, work, beta):
    if records.startswith("monthly counts"):
        table = pd.DataFrame({"month": MONTH_NAMES, "accidents": np.bincount(MONTH[:DAYS], counts).astype(int)})
        if records == "monthly counts":
            return table, {}
        return table.assign(hours=np.bincount(MONTH[:DAYS], HOURS_A_DAY * work).round()), {"exposure": "hours"}
    days = np.repeat(DAY[:DAYS], counts)
    times = np.sort(rng.uniform(days**beta, (days + 1) ** beta) ** (1 / beta))
    if records == "operating hours":
        return pd.DataFrame({"hours": times}), {"end": DAYS, "horizon_hours": YEAR}
    window = {} if records == "dates, window inferred" else {"start": "2022", "end": "2024"}
    if records == "working week, with times":
        return pd.DataFrame({"date": FIRST + (times * 86400).astype("timedelta64[s]")}), window
    return pd.DataFrame({"date": FIRST + days}), window
