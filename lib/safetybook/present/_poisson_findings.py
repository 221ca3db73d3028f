"""The findings of the chapter on Poisson safety indices."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from safetybook._words import counted, listed
from safetybook.methods._prospect import Prospect
from safetybook.methods.poisson import LEAST_EVENTS, Assessment, failed_checks, unseen_ratio
from safetybook.methods.rates import Rate
from safetybook.methods.rhythm import find_day_clusters
from safetybook.present import _prospect, logs
from safetybook.present._reading import framed
from safetybook.present._text import chance, day, duration, estimate, level, limits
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


def findings(
    log: Log, verdict: Assessment, prospect: Prospect, trials: pd.DataFrame, groups: pd.DataFrame | None
) -> list[str]:
    """Say what the log shows."""
    confidence = prospect.confidence
    lines = [
        _headline(log, prospect),
        logs.hours_sentence(log, prospect),
        _clusters(verdict, confidence),
        _steadiness(log, verdict, prospect),
        _prospect.forecast_sentence(log, prospect, after_average=True),
        _prospect.back_test_sentence(trials, confidence),
        _safety(log, prospect),
    ]
    if "season" in failed_checks(verdict.checks, confidence):
        lines.append(logs.season_sentence(prospect))
    lines += [groups_sentence(log, groups), logs.window_sentence(log)]
    return framed(lines, log.readings, _prospect.doubts(log, prospect))


def daily_average(log: Log, prospect: Prospect) -> Rate:
    """Return the whole window's rate a day, whatever its exposure counts."""
    return prospect.model.past_rate(log.timeline.events, log.timeline.total, prospect.confidence)


def _headline(log: Log, prospect: Prospect) -> str:
    timeline, confidence = log.timeline, level(prospect.confidence)
    daily = daily_average(log, prospect)
    yearly = daily.per(365.25)
    watched = f"in {counted(timeline.total, 'day')}, from {logs.extent(timeline)}"
    if not timeline.events:
        return (
            f"**No accident** {watched}. That does not make the rate zero: it could be as high as "
            f"**{estimate(yearly.interval.high, yearly.interval)} a year** (the top of the {confidence} interval), "
            f"or one every {duration(1 / daily.interval.high)}."
        )
    return (
        f"**{counted(timeline.events, 'accident')}** {watched}: on average {estimate(daily.value, daily.interval)} a "
        f"day, or **{estimate(yearly.value, yearly.interval)} a year** ({confidence} interval "
        f"{limits(yearly.interval)}), which is one every {duration(1 / daily.value)}."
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


def _steadiness(log: Log, verdict: Assessment, prospect: Prospect) -> str:
    if verdict.holds is None:
        reason = f"fewer than {LEAST_EVENTS} accidents" if log.timeline.events < LEAST_EVENTS else "so few periods"
        return f"With {reason}, nothing can be said about a trend, a change or a pattern."
    unseen = logs.unseen_sentence(unseen_ratio(log.timeline.events, verdict.current.dispersion, prospect.confidence))
    if verdict.holds:
        return f"The checks found no trend, change or bunching beyond chance. {unseen}"
    lead = "**One steady rate does not describe this log.**"
    if verdict.changes:
        return f"{lead} {logs.change_sentences(verdict.rhythm.levelled, verdict.changes, logs.unit_of(log), prospect)}"
    if verdict.drifting and verdict.trend:
        return (
            f"{lead} The rate has been {'rising' if verdict.trend.statistic > 0 else 'falling'}, with no one date of "
            "change. The crow-amsaa chapter follows such a trend."
        )
    faults = listed(CHECKS[name].fault for name in failed_checks(verdict.checks, prospect.confidence))
    return f"{lead} {faults.capitalize()}, though no trend or lasting change was found."


def _safety(log: Log, prospect: Prospect) -> str:
    daily = prospect.now.per(log.pace)
    lead = "At the rate now" if daily.value else "At the highest rate that fits the record"
    if log.worked:
        lead += ", and the latest year's hours"
    rate = daily.value or daily.interval.high
    in_a_day, in_a_week, in_a_month = (chance(np.exp(-rate * days)) for days in (1, 7, 30))
    return (
        f"{lead}, the chance of no accident is **{in_a_day} for a day**, {in_a_week} for a week and {in_a_month} "
        "for a month."
    )
