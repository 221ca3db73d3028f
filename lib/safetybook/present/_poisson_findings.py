"""The findings of the chapter on Poisson safety indices."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from safetybook._rounding import denoised
from safetybook._words import counted, listed
from safetybook.methods.poisson import LEAST_EVENTS, Assessment
from safetybook.methods.rates import Forecast, Rate
from safetybook.methods.rhythm import find_day_clusters
from safetybook.present import logs
from safetybook.present._reading import framed
from safetybook.present._text import chance, day, duration, level, number, span
from safetybook.present.groups import groups_sentence
from safetybook.records import Log


class Check(NamedTuple):
    title: str
    question: str
    fault: str


CHECKS = {
    "trend": Check("Trend", "Do accidents come mostly early or mostly late?", "the rate drifts"),
    "change": Check("Change", "Does the rate step up or down at some date?", "the rate steps"),
    "dispersion": Check("Dispersion", "Do the counts scatter more than chance allows?", "the counts scatter too much"),
    "independence": Check(
        "Independence", "Does one period's count predict the next one's?", "neighbouring periods are not independent"
    ),
    "season": Check("Season", "Do the same months stand out every year?", "the same months stand out every year"),
    "gaps": Check(
        "Fit",
        "Are the gaps between accidents unlike those of a steady rate?",
        "the gaps between accidents are too uneven or too regular",
    ),
}
# Among n events the checks find a ratio of exp(this / sqrt(n)) four times in five.
_DETECTABLE = 7.6


def findings(
    log: Log,
    overall: Rate,
    verdict: Assessment,
    daily: Rate,
    forecast: Forecast,
    groups: pd.DataFrame | None,
    confidence: float,
) -> list[str]:
    """Say what the log shows."""
    lines = [
        _headline(log, overall, confidence),
        logs.hours_sentence(log, confidence),
        logs.silence_sentence(log),
        _clusters(verdict, confidence),
        _steadiness(log, verdict, confidence),
        _safety(log, verdict, daily),
        _next_year(forecast, confidence),
        logs.season_sentence(verdict.rhythm),
        groups_sentence(log, groups),
        logs.window_sentence(log),
    ]
    return framed(lines, log.readings)


def alarms(verdict: Assessment, confidence: float) -> list[str]:
    """Return the checks that pass their shared limit."""
    made = {name: p for name, p in verdict.checks.items() if p is not None}
    return [name for name, p in made.items() if denoised(p * len(made)) < denoised(1 - confidence)]


def basis(log: Log, verdict: Assessment) -> str:
    stretch = verdict.current.stretch
    return "this rate" if len(stretch) == len(log.timeline) else f"the rate since {logs.moment(stretch, 0)}"


def _headline(log: Log, overall: Rate, confidence: float) -> str:
    timeline = log.timeline
    yearly = overall.per(365.25)
    watched = f"in {counted(timeline.total, 'day')}, from {logs.extent(timeline)}"
    if not timeline.events:
        return (
            f"**No accident** {watched}. That does not make the rate zero: it could be as high as "
            f"**{number(yearly.interval.high)} a year** (the top of the {level(confidence)} interval), "
            f"or one every {duration(1 / overall.interval.high)}."
        )
    digits = 5 if timeline.events >= 100 else 3
    return (
        f"**{counted(timeline.events, 'accident')}** {watched}: {number(overall.value, digits)} a day, "
        f"or **{number(yearly.value)} a year** ({level(confidence)} interval {span(yearly.interval)}), "
        f"which is one every {duration(1 / overall.value)}."
    )


def _clusters(verdict: Assessment, confidence: float) -> str:
    timeline = verdict.rhythm.levelled
    if not timeline.daily or not timeline.events:
        return ""
    spikes = find_day_clusters(timeline, verdict.changes, confidence)
    if spikes.empty:
        return ""
    worst = spikes.sort_values("events", ascending=False, kind="stable")
    days = listed((f"{row.events:,} on {day(timeline.days[row.bin])}" for row in worst.itertuples()), 3)
    return (
        f"**Too many accidents share a day to be chance**: {days}. If such rows are people hurt in one accident, "
        "this report counts people. Rows that have the same time of day are counted once."
    )


def _steadiness(log: Log, verdict: Assessment, confidence: float) -> str:
    if verdict.holds is None:
        reason = f"fewer than {LEAST_EVENTS} accidents" if log.timeline.events < LEAST_EVENTS else "so few periods"
        return (
            f"With {reason}, nothing can be said about a trend, a change or a pattern. The figures assume a "
            "steady rate."
        )
    if verdict.holds:
        unseen = np.exp(_DETECTABLE / np.sqrt(log.timeline.events))
        return (
            "**One steady rate describes this log**: the checks found no trend, change or bunching beyond chance. "
            f"With this many accidents, a change of less than about {number(unseen, 2)} times could go unseen."
        )
    lead = "**One steady rate does not describe this log.**"
    if verdict.changes:
        return f"{lead} {logs.change_sentences(verdict.rhythm.levelled, verdict.changes, logs.unit_of(log))}"
    if verdict.drifting and verdict.trend:
        return (
            f"{lead} The rate is {'rising' if verdict.trend.statistic > 0 else 'falling'}, with no one date of "
            "change. The crow-amsaa chapter follows such a trend."
        )
    faults = listed(CHECKS[name].fault for name in alarms(verdict, confidence))
    return f"{lead} No lasting change was found, but {faults}."


def _safety(log: Log, verdict: Assessment, daily: Rate) -> str:
    rate = daily.value or daily.interval.high
    lead = f"At {basis(log, verdict)}" if daily.value else "At the highest rate that fits the recent record"
    if log.worked:
        lead += ", and the latest year's hours"
    in_a_day, in_a_week, in_a_month = (chance(np.exp(-rate * days)) for days in (1, 7, 30))
    return (
        f"{lead}, the chance of no accident is **{in_a_day} for a day**, {in_a_week} for a week and {in_a_month} "
        "for a month."
    )


def _next_year(forecast: Forecast, confidence: float) -> str:
    if not forecast.expected:
        return (
            f"Next year could bring up to **{counted(forecast.interval.high, 'accident')}** without any change in "
            f"safety ({level(confidence)} prediction interval)."
        )
    return (
        f"Expect **about {number(forecast.expected, 2)} accidents in the next year**; anything from "
        f"{span(forecast.interval)} would be no surprise ({level(confidence)} prediction interval)."
    )
