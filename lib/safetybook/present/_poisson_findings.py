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
from safetybook.present._text import chance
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
    "dispersion": Check("Dispersion", "Do the counts scatter more than chance allows?", "the counts scatter too much"),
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
    seasons = logs.season_sentence(prospect) if "season" in failed_checks(verdict.checks, confidence) else ""
    main: list[str | Aside] = [
        logs.headline(log, prospect),
        Aside(classes_sentence(log, prospect), 0),
        Aside(logs.clusters_sentence(log, verdict.rhythm.levelled, verdict.changes, confidence), 0),
        Aside(_steadiness(log, verdict, prospect), 2, _steadiness(log, verdict, prospect, in_full=False)),
        _prospect.forecast_sentence(log, prospect, trials),
    ]
    rest: list[str | Aside] = [
        groups_sentence(log, groups),
        Aside(_safety(log, prospect), 3),
        Aside(seasons, 4),
        Aside(logs.window_sentence(log), 1 if log.timeline.events < logs.FEW_EVENTS else 5),
    ]
    return half_page(log, _prospect.doubts(log, prospect), main, monthly, rest)


def daily_average(log: Log, prospect: Prospect) -> Rate:
    """Return the whole window's rate a day, whatever its exposure counts."""
    return prospect.model.past_rate(log.timeline.events, log.timeline.total, prospect.confidence)


def _steadiness(log: Log, verdict: Assessment, prospect: Prospect, in_full: bool = True) -> str:
    if verdict.holds is None:
        reason = f"fewer than {LEAST_EVENTS} {log.terms.events}"
        if log.timeline.events >= LEAST_EVENTS:
            reason = "so few periods"
        return f"With {reason}, nothing can be said about a trend, a change or a pattern."
    unseen = logs.unseen_sentence(unseen_ratio(log.timeline.events, verdict.current.dispersion, prospect.confidence))
    if verdict.holds:
        return f"No trend, change or bunching was found. {unseen}"
    lead = "**One steady rate does not describe this log.**"
    if prospect.lulls:
        lead = "As it stands, one steady rate does not describe this log."
    if verdict.changes:
        return f"{lead} {logs.change_sentences(log, verdict.rhythm.levelled, verdict.changes, prospect, in_full)}"
    if verdict.drifting and verdict.trend:
        return (
            f"{lead} The rate has been {'rising' if verdict.trend.statistic > 0 else 'falling'}, with no one date of "
            "change."
        )
    faults = listed(CHECKS[name].fault for name in failed_checks(verdict.checks, prospect.confidence))
    return f"{lead} {capitalised(faults.format(events=log.terms.events))}, though no trend or lasting change was found."


def _safety(log: Log, prospect: Prospect) -> str:
    daily = prospect.now.per(log.pace)
    rate = daily.value or daily.interval.high
    periods = {"a day": 1, "a week": 7, "a month": 30}
    chances = {name: np.exp(-rate * days) for name, days in periods.items()}
    told = [f"{chance(value)} for {name}" for name, value in chances.items() if exceeds(value, LEAST_CHANCE)]
    if not told or prospect.lulls:
        return ""
    lead = "At the rate now" if daily.value else "At the highest rate that fits the record"
    return f"{lead}, the chance of no {log.terms.event} is {listed([f'**{told[0]}**', *told[1:]])}."
