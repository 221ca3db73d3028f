"""The findings on a fleet, and the mean time between failures, which one system has too."""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd

from safetybook._rounding import denoised, exceeds
from safetybook._words import counted, listed
from safetybook.methods._fleet import FleetFit, mean_time_between
from safetybook.methods._prospect import Prospect
from safetybook.methods._targets import UNTOLD, standing
from safetybook.methods.rates import Forecast, Rate
from safetybook.present._growth_findings import laplace_dissent
from safetybook.present._text import (
    as_given,
    beside_one,
    day,
    estimate,
    level,
    limits,
    number,
    p_phrase,
    plain,
    sentences,
    span,
    two_places,
    with_interval,
)
from safetybook.records import Fleet, Log
from safetybook.records.logs._terms import Terms, measured, plural

_MOST_NAMED = 4
_MACHINES_EVENTS = ("failure", "breakdown", "repair", "fault", "outage")
FEW_UNITS = 5  # fewer say little of how far such units differ


class Outlook(NamedTuple):
    """The rate of the units in service, and their count in the next ``horizon``: in all, and for each unit."""

    now: Rate
    horizon: float
    forecast: Forecast
    by_unit: np.ndarray


def findings(fleet: Fleet, fit: FleetFit, outlook: Outlook, target: float | None) -> list[str]:
    return [
        _extent(fleet),
        sentences(trend_sentence(fleet, fit), _misfit(fit)),
        _between(fleet, fit, outlook),
        against_target(fleet.terms, fit, outlook, target),
        forecast_sentence(fleet, fit, outlook),
        units_sentence(fleet, fit),
    ]


def units_of(fleet: Fleet, count: int) -> str:
    return counted(count, fleet.noun, plural(fleet.noun))


def between_name(terms: Terms) -> str:
    measure = "distance" if terms.units.endswith(("miles", "km")) else "time"
    return f"mean {measure} between {terms.events}"


def between(rate: Rate, terms: Terms) -> str:
    """Write the mean time between events that a rate implies, with its bounds."""
    mean = mean_time_between(rate)
    if mean.value == math.inf:
        return f"at least {number(mean.interval.low, 2)} {terms.units}"
    return f"{estimate(mean.value, mean.interval)} {terms.units} ({limits(mean.interval)})"


def system_sentence(log: Log, prospect: Prospect) -> str:
    """Give the mean time between failures of a log that is one machine's: on a running clock, or by its words."""
    terms = log.terms
    if log.timeline.origin is not None and terms.event not in _MACHINES_EVENTS:
        return ""
    if log.timeline.origin is not None and not log.worked:
        terms = measured(terms, "days")
    if not prospect.average.value:
        return f"The {between_name(terms)} is **{between(prospect.average, terms)}**."
    return f"The {between_name(terms)} is {_now_and_so_far(prospect.now, prospect.average, terms)}"


def _now_and_so_far(now: Rate, average: Rate, terms: Terms) -> str:
    return f"now **{between(now, terms)}**. Over the whole record it was {between(average, terms)}."


def _extent(fleet: Fleet) -> str:
    terms, histories = fleet.terms, fleet.histories
    text = f"**{terms.count(fleet.events)}** in **{units_of(fleet, histories.size)}**"
    text += f", watched for {terms.amount(histories.exposure.sum())}"
    if histories.size > 1:
        text += " in all"
    if fleet.days:
        text += f", between {day(fleet.days[0])} and {day(fleet.days[1])}"
    clean = int(np.sum(histories.totals + fleet.bounding == 0))
    if 0 < clean < histories.size:
        return f"{text}. {units_of(fleet, clean).capitalize()} had none."
    return f"{text}."


def with_what(fleet: Fleet) -> str:
    return "with age" if fleet.by_age else "over time"


def trend_sentence(fleet: Fleet, fit: FleetFit) -> str:
    if fit.why_no_slope:
        return f"**No trend can be judged**, since {fit.why_no_slope}. The figures below assume a steady rate."
    beta = (
        f"beta is {two_places(fit.curve.beta)} ({level(fit.confidence)} interval {beside_one(fit.beta_interval)}), "
        "where 1 is a steady rate"
    )
    lead = "There is" if fit.trend == "no clear trend" else "The record is"
    text = f"{lead} **{fit.trend}** {with_what(fleet)}: {beta}."
    if differs := laplace_dissent(fit.laplace_test, fit.trend, fit.confidence):
        return f"{text} But Laplace's test, which sets each {fleet.noun} against its own past, {differs}."
    return text


def _misfit(fit: FleetFit) -> str:
    if fit.why_no_slope or not fit.rejects(fit.fit_test):
        return ""
    return "**One power law does not fit well**, so beta, the figure for now and the forecast are rough."


def _between(fleet: Fleet, fit: FleetFit, outlook: Outlook) -> str:
    terms = fleet.terms
    lead = f"For one {fleet.noun}, the {between_name(terms)} is"
    if fit.why_no_slope:
        return f"{lead} **{between(fit.average, terms)}**."
    return f"{lead} {_now_and_so_far(outlook.now, fit.average, terms)}"


def against_target(terms: Terms, fit: FleetFit, outlook: Outlook, target: float | None) -> str:
    if target is None:
        return ""
    rate, now = fit.average.per(terms.base), outlook.now.per(terms.base)
    lead = f"At {with_interval(rate.value, rate.interval)} {terms.events} {terms.per_base} over the whole record"
    verdict = standing(rate, target)
    text = f"{lead}, the target of {as_given(target)} was **{verdict}**."
    if verdict == UNTOLD:
        text = f"{lead}, **luck could put the rate on either side** of the target of {as_given(target)}."
    present = standing(now, target)
    if present == verdict or fit.why_no_slope:
        return text
    answer = "it is too close to call" if present == UNTOLD else f"it is **{present}**"
    return f"{text} At the rate now, {with_interval(now.value, now.interval)}, {answer}."


def if_they_go_on(fleet: Fleet, horizon: float) -> str:
    running = int(fleet.running.sum())
    still = "" if fleet.running.all() else " still in service"
    who = f"the {fleet.noun}" if running == 1 else f"each of the {units_of(fleet, running)}"
    return f"If {who}{still} goes on for another {coming(fleet, horizon)}"


def coming(fleet: Fleet, horizon: float) -> str:
    return fleet.terms.amount(horizon) if horizon % 1 == 0 else f"{horizon:,g} {fleet.terms.units}"


def forecast_sentence(fleet: Fleet, fit: FleetFit, outlook: Outlook) -> str:
    forecast, terms = outlook.forecast, fleet.terms
    lead = if_they_go_on(fleet, outlook.horizon)
    interval = f"{level(fit.confidence)} prediction interval"
    if not forecast.expected:
        return f"{lead}, there could be up to **{terms.count(forecast.interval.high)}** ({interval})."
    text = (
        f"{lead}, expect **about {estimate(forecast.expected, forecast.interval)} {terms.events}**; anything from "
        f"{span(forecast.interval)} would be no surprise ({interval})."
    )
    if fit.trend == "worsening" and exceeds(outlook.horizon, fit.curve.oldest / 4):
        text += " That assumes that the rise goes on, well past any age seen so far."
    return text


def standing_out(fleet: Fleet, fit: FleetFit) -> pd.DataFrame:
    """Return the units by name: those that stand out first, and then by their excess over the curve."""
    units = fit.units.assign(unit=fleet.names)
    excess = (units["events"] - units["expected"]) / np.sqrt(units["expected"].clip(lower=np.finfo(float).eps))
    return units.iloc[np.lexsort([-denoised(excess), ~units["stands_out"]])]


def units_sentence(fleet: Fleet, fit: FleetFit) -> str:
    test, many = fit.difference_test, plural(fleet.noun)
    if test is None:
        return ""
    if not fit.units_differ:
        return f"**No clear difference between the {many}** was found ({p_phrase(test.p_value)})."
    follows = "so one figure suits them poorly" if fit.histories.size < FEW_UNITS else "and the intervals allow for it"
    text = f"**The {many} differ** by more than chance ({p_phrase(test.p_value)}), {follows}."
    high = standing_out(fleet, fit).query("stands_out")
    if high.empty:
        return f"{text} No single one is clearly above the rest."
    named = [
        f"**{plain(row.unit)}** ({row.events:,} where {number(row.expected, 2)} were expected)"
        for row in high.itertuples()
    ]
    return f"{text} Worth a look: {listed(named, _MOST_NAMED)}."
