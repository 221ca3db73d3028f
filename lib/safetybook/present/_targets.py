"""A log against its target, and how long a drop in its rate would take to show."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from safetybook._rounding import exceeds
from safetybook.methods._calendar import YEAR
from safetybook.methods._prospect import class_rate
from safetybook.methods._review import Review
from safetybook.methods._targets import MET, MISSED, UNTOLD, chance_of_meeting, events_to_see, most_allowed, standing
from safetybook.methods.rates import Rate
from safetybook.present import logs
from safetybook.present._blocks import Blocks, Hint, Table, paragraph, table
from safetybook.present._classes import RATE_NAMES
from safetybook.present._prospect import coming_period
from safetybook.present._text import as_given, chance, duration, level, sentences, short_number, with_interval
from safetybook.records import Log
from safetybook.records.logs._terms import Terms, capitalised

_DROPS = {"a quarter": 0.25, "a half": 0.5}
_OFF_TARGET = {"A quarter under the target": 0.75, "At the target": 1, "A quarter over the target": 1.25}
_FAR_OFF = 4  # a count so many times its target suggests that the target is in another unit
_TWO_MONTHS, _TOO_SLOW, _A_LIFETIME = 61, 3 * YEAR, 100 * YEAR  # days


class Stretch(NamedTuple):
    """A part of the record as it stands against the target. The rate is in the target's unit."""

    name: str
    start: float
    events: int
    rate: Rate
    verdict: str
    questioned: bool


def _unit(log: Log) -> logs.Unit:
    """A target is per unit of exposure wherever there is one, even if some events lack it."""
    return logs.Unit(log.terms.base, log.terms.per_base) if log.matched else logs.unit_of(log)


def _has_partial_exposure(log: Log) -> bool:
    return bool(log.matched) and not log.worked


def stretches(log: Log, review: Review, target: float) -> list[Stretch]:
    """Judge the last twelve months, if the record is longer, and then the whole of it."""
    record = log.basis
    parts = {"the whole record": (record.events, record.total, record.edges[0])}
    if log.matched and not log.worked:
        parts = {f"the time with known {log.terms.units}": (*log.matched, record.edges[0])}
    elif record.origin is not None and len(review.periods) - 1 in review.rolling.index:
        first = review.rolling["first"].iloc[-1]
        year = review.periods.part(first)
        if first:
            parts = {"the last twelve months": (year.events, year.total, year.edges[0])} | parts
    judged = []
    for name, (events, exposure, start) in parts.items():
        rate = review.rate_of(events, exposure).per(_unit(log).per)
        judged.append(
            Stretch(name, start, events, rate, standing(rate, target), review.is_questioned(start, record.edges[-1]))
        )
    return judged


def target_finding(log: Log, review: Review, target: float | None) -> str:
    if target is None:
        return ""
    latest, *others = stretches(log, review, target)
    aim = f"target of {as_given(target)} {_unit(log).name}"
    rate = with_interval(latest.rate.value, latest.rate.interval)
    if latest.verdict == MISSED and not target:
        text = f"The target of zero was **missed** in {latest.name}, with {log.terms.count(latest.events)}."
    elif latest.verdict == MISSED and any(log.inferred) and log.timeline.events < logs.FEW_EVENTS:
        text = f"The {aim} looks missed, at {rate}, but **without `start` and `end` that rate is overstated**."
    elif latest.verdict == MISSED:
        text = f"The {aim} was **missed** in {latest.name}, at {rate}: more than bad luck."
    elif latest.verdict == MET and latest.questioned:
        text = f"The {aim} looks met in {latest.name}, at {rate}, but **that takes in the time questioned above**."
    elif latest.verdict == MET:
        text = f"The {aim} was **met** in {latest.name}, at {rate}: more than good luck."
    elif not target:
        text = f"The target of zero was kept in {latest.name}, but **no record can show a true rate of zero**."
    else:
        text = f"At {rate} in {latest.name}, **luck could put the rate on either side** of the {aim}."
    other_unit = _if_per_exposure(log, latest, target)
    if for_a_class := _if_for_a_class(log, review, latest, target):
        return sentences(text, other_unit or for_a_class)
    if others and others[0].verdict in {MET, MISSED} - {latest.verdict} and not others[0].questioned:
        text += f" Over the whole record it was {others[0].verdict}."
    return sentences(text, other_unit)


def _by_class(log: Log, review: Review, part: Stretch, target: float) -> list[Stretch]:
    """Judge each class of injury that is not the whole log, since a target is often meant for one of them."""
    if log.classes is None or _has_partial_exposure(log):
        return []
    first = int(np.searchsorted(log.basis.edges, part.start))
    record, prospect, judged = log.basis.part(first), review.prospect, []
    for name, cases in log.classes.rates.items():
        if cases.sure.sum() == log.timeline.events:
            continue
        rate = class_rate(record, prospect.model, cases.sure[first:], prospect.confidence).per(_unit(log).per)
        incomplete = part.questioned or cases.unsure > 0
        count = int(cases.sure[first:].sum())
        judged.append(Stretch(RATE_NAMES[name], part.start, count, rate, standing(rate, target), incomplete))
    return judged


def _if_for_a_class(log: Log, review: Review, latest: Stretch, target: float) -> str:
    classes = _by_class(log, review, latest, target)
    if not classes or not target:
        return ""
    widest = classes[0]
    verdict = "luck could put it on either side" if widest.verdict == UNTOLD else f"it was {_answer(widest)}"
    return (
        f"**That counts every {log.terms.event}.** For {widest.name} cases alone, at "
        f"{with_interval(widest.rate.value, widest.rate.interval)}, {verdict}."
    )


def _if_per_exposure(log: Log, latest: Stretch, target: float) -> str:
    if log.matched or log.timeline.origin is None or not target:
        return ""
    if not exceeds(latest.rate.value, _FAR_OFF * target):
        return ""
    return "**If the target is per hours worked or the like, this verdict is void**: set `exposure`."


def target_section(log: Log, review: Review, target: float | None) -> Blocks:
    unit = _unit(log)
    if target is None:
        yield Hint(f"Set `target` to a rate ({log.terms.events} {unit.name}) to see whether it was met.")
        return
    yield paragraph(
        "A recorded rate can land under a target, or over it, by luck. So the target counts as met or missed only "
        "where the whole interval lies on one side of it."
    )
    parts = stretches(log, review, target)
    caption = f"Against a target of {as_given(target)}, with {level(review.prospect.confidence)} intervals."
    if len(parts) > 1 and log.timeline.daily and pd.Timestamp(log.timeline.days[-1]).day != 1:
        caption += " The last of the twelve months is not yet whole."
    yield _verdicts(parts, ["Time", log.terms.heading], unit, caption)
    yield from _luck_in_a_year(log, review, target)
    if classes := _by_class(log, review, parts[0], target):
        caption = f"If the target is meant for one class of injury, read that row. Each is for {parts[0].name}."
        yield _verdicts(classes, ["Class", "Cases"], unit, caption)


def _verdicts(parts: list[Stretch], headings: list[str], unit: logs.Unit, caption: str) -> Table:
    rows = [
        (capitalised(part.name), part.events, with_interval(part.rate.value, part.rate.interval), _answer(part))
        for part in parts
    ]
    return table(pd.DataFrame(rows, columns=[*headings, f"Rate {unit.name}", "Target"]), caption)


def _answer(part: Stretch) -> str:
    return "met, if the record is complete" if part.questioned and part.verdict == MET else part.verdict


def _luck_in_a_year(log: Log, review: Review, target: float) -> Blocks:
    unit, prospect = _unit(log), review.prospect
    period, exposure = "a year like the latest", YEAR * log.pace
    if log.timeline.origin is None:
        period, exposure = coming_period(log, prospect.horizon), prospect.horizon
    elif log.matched and not log.worked:
        period, exposure = "an average year", YEAR * log.matched[1] / log.timeline.total
    true_rates = {}
    if prospect.now.value and not _has_partial_exposure(log) and not review.ends_in_doubt:
        true_rates[f"As it is now, {unit.value(prospect.now)}"] = prospect.now.value * unit.per
    yield from luck(log.terms, f"In {period}", exposure / unit.per, target, true_rates, prospect.model.scatter)


def luck(terms: Terms, when: str, units: float, target: float, true_rates: dict[str, float], scatter: float) -> Blocks:
    """Say how often the count in so much exposure would meet the target, at these rates and at some near it."""
    if target:
        true_rates = true_rates | {name: share * target for name, share in _OFF_TARGET.items()}
    allowed = most_allowed(target, units)
    most = f"at most {terms.count(allowed)}" if allowed else f"no {terms.event}"
    yield paragraph(f"{when}, the target allows {most}.")
    meeting = {name: chance_of_meeting(rate, target, units, scatter) for name, rate in true_rates.items()}
    if meeting:
        rows = [(name, chance(share), chance(1 - share)) for name, share in meeting.items()]
        yield table(
            pd.DataFrame(rows, columns=["If the true rate stays", "Meets the target", "Misses it"]),
            "How often luck alone would put that count within the target, or over it. Each row takes its rate as "
            "known, where the forecast allows for it being wrong.",
        )


def time_to_see(log: Log, review: Review, drop: float) -> float:
    """Return the days, or operating hours, to watch before a drop and again after it."""
    return events_to_see(drop, review.prospect.confidence, review.scatter) / (review.prospect.now.value * log.pace)


def watching_section(log: Log, review: Review) -> Blocks:
    if not review.prospect.now.value:
        return
    times = {name: time_to_see(log, review, drop) for name, drop in _DROPS.items()}
    quarter, half = (_length(log, time) for time in times.values())
    parts = [
        f"At the rate now, a drop of a quarter takes **{quarter}** to show, and a drop of a half **{half}**.",
        "That is how long one must watch after it, with as long again before it to compare, for a test to find it four "
        "times in five.",
    ]
    if review.prospect.lulls:
        parts.append("If records are missing from the time questioned above, these times are too long.")
    elif log.timeline.origin is not None and times["a quarter"] > _TOO_SLOW:
        parts.append("So judge a new measure sooner by something commoner than these counts, or pool several sites.")
    yield paragraph(*parts)


def _length(log: Log, time: float) -> str:
    if log.timeline.origin is None:
        return f"about {short_number(time)} {log.terms.units}"
    if time > _A_LIFETIME:
        return "over a century"
    if _TWO_MONTHS < time < 2 * YEAR:
        return f"about {round(12 * time / YEAR)} months"
    return f"about {duration(time)}".replace(".0 ", " ")
