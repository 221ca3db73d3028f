"""The findings of the chapter on Poisson safety indices."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from safetybook._rounding import exceeds
from safetybook._words import listed
from safetybook.methods._prospect import Prospect
from safetybook.methods.poisson import LEAST_EVENTS, Assessment, failed_checks, unseen_ratio
from safetybook.methods.rates import Rate
from safetybook.present import _prospect, logs
from safetybook.present._classes import classes_sentence
from safetybook.present._half_page import Aside, half_page
from safetybook.present._text import chance, sentences
from safetybook.present.groups import groups_sentence
from safetybook.records import Log
from safetybook.records.logs._terms import capitalised

LEAST_CHANCE = 0.001  # a smaller one is not worth a manager's time


class Check(NamedTuple):
    """The words for one check, in which {events} stands for the log's own."""

    title: str
    question: str
    fault: str


CHECKS = {
    "trend": Check("Trend", "Do {events} come mostly early or mostly late?", "the rate drifts"),
    "change": Check("Change", "Does the rate step up or down at some date?", "the rate steps"),
    "dispersion": Check(
        "Dispersion", "Do the counts scatter more than chance allows?", "the counts swing more than chance explains"
    ),
    "independence": Check(
        "Independence", "Does one period's count predict the next one's?", "neighbouring periods are not independent"
    ),
    "season": Check("Season", "Do the same months stand out every year?", "the same months stand out every year"),
    "gaps": Check(
        "Fit",
        "Are the gaps between {events} unlike those of a steady rate?",
        "the gaps between {events} are too uneven or too regular",
    ),
}


def findings(
    log: Log,
    verdict: Assessment,
    prospect: Prospect,
    trials: pd.DataFrame,
    groups: pd.DataFrame | None,
    monthly: Sequence[str | Aside] = (),
) -> list[str]:
    """Say what the log shows."""
    confidence = prospect.confidence
    moved = bool(verdict.changes) or verdict.drifting
    main: list[str | Aside] = [
        logs.headline(log, prospect),
        Aside(classes_sentence(log, prospect), 0),
        Aside(logs.clusters_sentence(log, verdict.rhythm.levelled, verdict.changes, confidence), 0),
        Aside(_steadiness(log, verdict, prospect), 2, _steadiness(log, verdict, prospect, in_full=False)),
        _prospect.forecast_sentence(log, prospect, trials, moved),
    ]
    rest: list[str | Aside] = [
        groups_sentence(log, groups, confidence, moved),
        Aside(_safety(log, verdict, prospect), 3),
        Aside(_seasons(verdict, prospect) if moved else "", 4),
        logs.window_aside(log),
    ]
    return half_page(log, _prospect.doubts(log, prospect, groups), main, monthly, rest)


def daily_average(log: Log, prospect: Prospect) -> Rate:
    """Return the whole window's rate a day, whatever its exposure counts."""
    return prospect.model.past_rate(log.timeline.events, log.timeline.total, prospect.confidence)


def _steadiness(log: Log, verdict: Assessment, prospect: Prospect, in_full: bool = True) -> str:
    if verdict.holds is None:
        reason = f"fewer than {LEAST_EVENTS} {log.terms.events}"
        if log.timeline.events >= LEAST_EVENTS:
            reason = "so few periods"
        return f"With {reason}, nothing can be said about a trend, a change or a pattern."
    unseen = unseen_ratio(log.timeline.events, verdict.current.dispersion, prospect.confidence)
    if verdict.holds:
        return f"No trend, change or bunching was found. {logs.unseen_sentence(unseen)}"
    lead = "**One steady rate does not describe this log.**"
    if prospect.lulls:
        lead = "As it stands, one steady rate does not describe this log."
    caution = logs.seasons_caution(verdict.rhythm, prospect)
    if verdict.changes:
        steps = logs.change_sentences(log, verdict.rhythm.levelled, verdict.changes, prospect, in_full)
        return sentences(lead, _trend_behind_steps(verdict, prospect), steps, caution)
    if verdict.drifting and verdict.trend:
        direction = "rising" if verdict.trend.statistic > 0 else "falling"
        return sentences(lead, f"The rate has been {direction}, with no one date of change.", caution)
    hidden = logs.hidden_sentence(unseen) if in_full else ""
    if seasons := _seasons(verdict, prospect):  # they set off the other checks too
        return sentences(lead, seasons, "No trend or lasting change was found.", hidden)
    faults = listed(CHECKS[name].fault for name in failed_checks(verdict.checks, prospect.confidence))
    faults = capitalised(faults.format(events=log.terms.events))
    return sentences(lead, f"{faults}, though no trend or lasting change was found.", hidden)


def _seasons(verdict: Assessment, prospect: Prospect) -> str:
    return logs.season_sentence(prospect) if "season" in failed_checks(verdict.checks, prospect.confidence) else ""


def _trend_behind_steps(verdict: Assessment, prospect: Prospect) -> str:
    """Give the trend first where it is surer than the date of the last step, and goes the same way."""
    timeline, changes = verdict.rhythm.levelled, verdict.changes
    if not verdict.trend or "trend" not in failed_checks(verdict.checks, prospect.confidence) or prospect.lulls:
        return ""
    rising = verdict.trend.statistic > 0
    if not logs.is_vague(timeline, changes) or rising != logs.rose_last(timeline, changes):
        return ""
    return f"The trend is {'upward' if rising else 'downward'}, and steps are only one way to describe it."


def _safety(log: Log, verdict: Assessment, prospect: Prospect) -> str:
    daily = prospect.now.per(log.pace)
    rate = daily.value or daily.interval.high
    periods = {"a day": 1, "a week": 7, "a month": 30}
    chances = {name: np.exp(-rate * days) for name, days in periods.items()}
    told = [f"{chance(value)} for {name}" for name, value in chances.items() if exceeds(value, LEAST_CHANCE)]
    if not told or prospect.lulls:
        return ""
    lead = "At the rate now" if daily.value else "At the highest rate that fits the record"
    if _seasons(verdict, prospect):
        lead += " and an average time of year"
    return f"{lead}, the chance of no {log.terms.event} is {listed([f'**{told[0]}**', *told[1:]])}."
