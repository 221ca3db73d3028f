"""The chance of an accident with N or more deaths in the coming years.

Its yearly rate is the rate of fatal accidents now, times the share of them that killed so many. The share is counted
and not fitted, so that nothing rests on the power law.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import special

from safetybook.methods._calendar import YEAR
from safetybook.methods._fatal_trend import LEAST_EVENTS, Trend, fit_trend
from safetybook.methods._spells import Spell, without
from safetybook.methods._tolls import share_limits
from safetybook.methods.drift import MovingRate, fit_moving_rate
from safetybook.methods.fn import TailFit, evident_least
from safetybook.methods.rates import Interval, Rate, estimate_rate
from safetybook.methods.timeline import Timeline, without_bounds

DISASTER = 10  # deaths: where level IV and the Dutch lines begin, so the table always reaches it
_ROUND_TOLLS = np.outer(10 ** np.arange(10), [1, 2, 3, 5]).ravel()
_ENDS = ("", "_low", "_high")
_LEAST_HALF = 20  # fatal accidents
_SHIFTED = 0.002  # to forget half the tolls costs much, so it takes strong evidence


@dataclass(frozen=True)
class Outlook:
    """What the coming ``horizon`` years may bring, if the rate stays as it is.

    Attributes
    ----------
    least
        The toll from which accidents were counted.
    table
        For each toll in ``deaths``: the ``accidents`` with so many or more among those that give the shares, their
        rate ``per_year``, the ``chance`` of one, and its ``return_period`` in years, each with ``_low`` and ``_high``.
        Where there was no such accident, there are only the limits, and perhaps the ``chance_by_line``.
    timeline, model, trend
        The counted accidents by month, their moving rate and their trend. None without dates, and the last two also
        with too few accidents.
    tolls_since
        The day from which the shares were taken, where tolls have changed with time.
    """

    horizon: float
    least: int
    table: pd.DataFrame
    confidence: float
    timeline: Timeline | None = None
    model: MovingRate | None = None
    trend: Trend | None = None
    tolls_since: float | None = None


def least_recorded(deaths: np.ndarray) -> int:
    """Return the toll from which a table seems complete. One that has harmless incidents is no list of disasters."""
    if not len(deaths) or deaths.min() == 0:
        return 1
    return evident_least(deaths)


def steady_outlook(deaths: np.ndarray, years: float, least: int, horizon: float, confidence: float) -> Outlook:
    """Take the record's average rates, for want of dates that could show them moving."""
    tolls = _tolls(deaths, least)
    accidents = (deaths[:, None] >= tolls).sum(axis=0)
    table = _table(tolls, accidents, estimate_rate(accidents, years, confidence), horizon)
    return Outlook(horizon, least, table, confidence)


def moving_outlook(
    deaths: np.ndarray,
    days: np.ndarray,
    record: Timeline,
    gaps: list[Spell],
    inferred: tuple[bool, bool],
    least: int,
    horizon: float,
    confidence: float,
) -> Outlook:
    """Take the rate at the end of the record, if there are accidents enough to show it moving.

    ``days`` places each incident on the ``record``, whose ``gaps`` were not watched. ``inferred`` says whether the
    first incident set its start, and whether the last set its end.
    """
    watched = without(record, gaps).exposure[np.searchsorted(record.edges, days, "right") - 1] > 0
    counted = watched & (deaths >= least)
    timeline = without(replace(record, counts=np.histogram(days[counted], record.edges)[0]), gaps)
    if timeline.events < LEAST_EVENTS:
        steady = steady_outlook(deaths[watched], timeline.total / YEAR, least, horizon, confidence)
        return replace(steady, timeline=timeline)
    first, last = counted[days.argmin()], counted[days.argmax()]
    by_chance = without_bounds(timeline, inferred[0] and first, inferred[1] and last)
    model = fit_moving_rate(by_chance)
    since = _since_tolls_settled(deaths[counted], days[counted])
    recent = deaths[counted & (days >= (since or 0))]
    tolls = _tolls(deaths, least)
    accidents = (recent[:, None] >= tolls).sum(axis=0)
    rates = _shares_of(model.rate(confidence).per(YEAR), accidents, confidence)
    table = _table(tolls, accidents, rates, horizon)
    return Outlook(horizon, least, table, confidence, timeline, model, fit_trend(by_chance, confidence), since)


def with_fitted_line(outlook: Outlook, tail: TailFit | None) -> Outlook:
    """Guess the chance of the tolls that no accident reached, if the power law was tested on the others and held."""
    table = outlook.table.assign(chance_by_line=np.nan)
    holds = tail and tail.fit_test and tail.fit_test.p_value >= 1 - outlook.confidence
    if tail and holds and tail.least == outlook.least and outlook.tolls_since is None:
        rates = np.minimum(table["per_year"][0] * (table["deaths"] / tail.least) ** tail.slope, table["per_year"].min())
        table["chance_by_line"] = -np.expm1(-outlook.horizon * rates).where(table["accidents"] == 0)
    return replace(outlook, table=table)


def _tolls(deaths: np.ndarray, least: int) -> np.ndarray:
    """Return the least toll, and the round ones above it up to the first that no accident reached."""
    beyond = max(deaths.max(initial=0) + 1, DISASTER if deaths.any() else 0, least)
    round_tolls = _ROUND_TOLLS[: np.searchsorted(_ROUND_TOLLS, beyond) + 1]
    return np.append(least, round_tolls[round_tolls > least])


def _since_tolls_settled(deaths: np.ndarray, days: np.ndarray) -> float | None:
    """Drop the earlier half of the accidents for as long as Spearman's test finds that tolls go with time."""
    since = None
    while len(deaths) >= 2 * _LEAST_HALF and np.ptp(deaths) and np.ptp(days):
        correlation = np.corrcoef(pd.Series(deaths).rank(), pd.Series(days).rank())[0, 1]
        later = days > np.median(days)
        if 2 * special.ndtr(-abs(correlation) * np.sqrt(len(deaths) - 1)) >= _SHIFTED or later.sum() < _LEAST_HALF:
            break
        deaths, days = deaths[later], days[later]
        since = float(days.min())
    return since


def _shares_of(rate: Rate, accidents: np.ndarray, confidence: float) -> Rate:
    """Multiply a rate by the share that each count is of the first.

    On a logarithmic scale, the two distances to each limit add in squares (Zou and Donner's method). A share of
    nothing has no logarithm, so there the two upper limits are multiplied.
    """
    share_low, share_high = share_limits(accidents, accidents[0], confidence)
    share_low[0] = 1
    shares, seen = accidents / accidents[0], accidents > 0
    low, high = np.zeros(len(shares)), rate.interval.high * share_high
    value = rate.value * shares
    with np.errstate(divide="ignore"):
        below = np.hypot(np.log(rate.interval.low / rate.value), np.log(share_low[seen] / shares[seen]))
    above = np.hypot(np.log(rate.interval.high / rate.value), np.log(share_high[seen] / shares[seen]))
    low[seen], high[seen] = value[seen] * np.exp(-below), value[seen] * np.exp(above)
    return Rate(value, Interval(low, np.minimum.accumulate(high)))


def _table(tolls: np.ndarray, accidents: np.ndarray, rates: Rate, horizon: float) -> pd.DataFrame:
    value = np.where(accidents > 0, rates.value, np.nan)
    low, high = rates.interval
    with np.errstate(divide="ignore"):
        measures = {
            "per_year": np.array([value, low, high]),
            "chance": -np.expm1(-horizon * np.array([value, low, high])),
            "return_period": 1 / np.array([value, high, low]),
        }
    columns = {name + end: values for name, rows in measures.items() for end, values in zip(_ENDS, rows, strict=True)}
    return pd.DataFrame({"deaths": tolls, "accidents": accidents} | columns)
