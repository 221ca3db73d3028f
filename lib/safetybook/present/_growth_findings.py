"""The findings of the Crow-AMSAA chapter."""

from functools import partial

import pandas as pd

from safetybook._digits import rounded
from safetybook._words import counted, listed
from safetybook.methods.changes import Comparison
from safetybook.methods.growth import Growth
from safetybook.methods.rates import Forecast
from safetybook.methods.timeline import Timeline
from safetybook.methods.trend import TestResult
from safetybook.present import logs
from safetybook.present._reading import framed
from safetybook.present._text import fixed, level, number, p_phrase, span, two_places
from safetybook.present.groups import groups_sentence
from safetybook.records import Log


def findings(
    log: Log,
    growth: Growth,
    laplace: TestResult | None,
    forecast: Forecast,
    horizon: float,
    comparison: Comparison | None,
    position: float | None,
    spikes: pd.DataFrame,
    groups: pd.DataFrame | None,
) -> list[str]:
    """Say whether the record is improving, since when, and what comes next."""
    lines = [
        f"**{counted(log.timeline.events, 'accident')}** from {logs.extent(log.timeline)}.",
        logs.hours_sentence(log, growth.confidence),
        logs.silence_sentence(log),
        *_past(log, growth, laplace),
        comparison_sentence(log, growth, comparison, position),
        _outlook(log, growth, forecast, horizon),
        logs.season_sentence(growth.rhythm),
        _unusual(growth, spikes),
        groups_sentence(log, groups),
    ]
    if not log.matched and log.timeline.origin is not None:
        lines.append(
            "The clock is the calendar, so more work reads as worse safety. Give `exposure` to count per hour worked."
        )
    return framed(lines, log.readings)


def beta_span(growth: Growth) -> str:
    """Write the interval with enough decimals to show on which side of 1 it ends."""
    assert growth.beta_interval
    places = 2
    while places < 4 and any(rounded(end, places) == 1 for end in growth.beta_interval):
        places += 1
    return span(growth.beta_interval, partial(fixed, places=places))


def coming_period(timeline: Timeline, horizon: float) -> str:
    return f"the next {number(horizon)} {'hours' if timeline.origin is None else 'days'}"


def period_name(periods: Timeline, index: int) -> str:
    period = periods.part(index, index + 1)
    if periods.origin is not None and 28 <= period.span <= 31 and pd.Timestamp(period.days[0]).day == 1:
        return f"{pd.Timestamp(period.days[0]):%B %Y}"
    return logs.extent(period)


def comparison_sentence(log: Log, growth: Growth, comparison: Comparison | None, position: float | None) -> str:
    if comparison is None or position is None:
        return ""
    when = logs.name_position(log.timeline, position)
    if not (comparison.before.value or comparison.after.value):
        return f"There is no accident on either side of {when} to compare."
    ratio = "above the zero recorded before"
    if comparison.before.value:
        ratio = f"{two_places(comparison.ratio)} times what it was before"
    verdict = "**Chance could explain that difference**"
    if comparison.p_value < 1 - growth.confidence:
        verdict = f"**That {'rise' if comparison.ratio > 1 else 'fall'} is more than chance**"
    return (
        f"From {when} on, the rate is {ratio} (ratio {span(comparison.interval, two_places)}). {verdict} "
        f"({p_phrase(comparison.p_value)})."
    )


def _past(log: Log, growth: Growth, laplace: TestResult | None) -> list[str]:
    """Describe the trend and the cusps, whichever says more first."""
    if not growth.fit:
        return [f"**No trend can be judged.** {growth.why_no_fit}"]
    trend = _trend(growth)
    if growth.cusps:
        cusps = logs.change_sentences(growth.rhythm.levelled, growth.cusps, logs.unit_of(log))
        if growth.curve:
            cusps += f" Since then the rate has been {'rising' if growth.curve.beta > 1 else 'falling'}."
        steps = "a step" if len(growth.cusps) == 1 else "steps"
        return [cusps, f"{trend} But one slope is a poor summary here, because the rate moved in {steps}."]
    if growth.trend == "no clear trend" and laplace and laplace.p_value < 1 - growth.confidence:
        trend += (
            " Laplace's test, which gives recent times more weight, does point to a "
            f"{'rise' if laplace.statistic > 0 else 'fall'} ({p_phrase(laplace.p_value)})."
        )
    return [trend, "No abrupt change of rate was found."]


def _trend(growth: Growth) -> str:
    assert growth.fit
    lead = "there is" if growth.trend == "no clear trend" else "the record is"
    return (
        f"Over the whole window {lead} **{growth.trend}**: beta is {two_places(growth.fit.beta)} "
        f"({level(growth.confidence)} interval {beta_span(growth)}), where 1 is a steady rate."
    )


def _outlook(log: Log, growth: Growth, forecast: Forecast, horizon: float) -> str:
    unit, rate = logs.unit_of(log), growth.current_rate()
    period = coming_period(log.timeline, horizon)
    terms = f"{level(growth.confidence)} prediction interval"
    if log.worked:
        terms += ", at the latest year's hours"
    if not rate.value:
        return (
            f"The rate now could be up to **{number(rate.interval.high * unit.per)} {unit.name}**, and "
            f"{period} could bring up to {counted(forecast.interval.high, 'accident')} ({terms})."
        )
    return (
        f"The rate now is **{unit.rate(rate)}**. In {period}, expect **about {number(forecast.expected, 2)}** "
        f"accidents; anything from {span(forecast.interval)} would be no surprise ({terms})."
    )


def _unusual(growth: Growth, spikes: pd.DataFrame) -> str:
    if spikes.empty:
        return ""
    periods = growth.periods()
    names = [
        f"{period_name(periods, row.bin)} ({row.events:,} where {number(row.expected, 2)} were expected)"
        for row in spikes.itertuples()
    ]
    return f"Too high to be chance, and worth a look: {listed(names, 3)}."
