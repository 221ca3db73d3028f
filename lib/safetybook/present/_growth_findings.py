"""The findings of the Crow-AMSAA chapter."""

from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd

from safetybook._words import listed
from safetybook.methods._monte_carlo import significant
from safetybook.methods._prospect import Prospect
from safetybook.methods._spells import BadSpell
from safetybook.methods.changes import Comparison
from safetybook.methods.growth import Growth, bad_start
from safetybook.methods.poisson import unseen_ratio
from safetybook.methods.timeline import Timeline
from safetybook.methods.trend import TestResult, estimate_dispersion, laplace_test
from safetybook.present import _prospect, logs
from safetybook.present._classes import classes_sentence
from safetybook.present._half_page import Aside, half_page
from safetybook.present._text import beside_one, level, number, p_phrase, sentences, short_number, two_places
from safetybook.present.groups import groups_sentence
from safetybook.records import Log


class NamedDate(NamedTuple):
    """The date that the user named, the comparison there, and any bad spell that led up to it."""

    position: float
    comparison: Comparison
    bad_spell: BadSpell | None


def findings(
    log: Log,
    growth: Growth,
    prospect: Prospect,
    trials: pd.DataFrame,
    named: NamedDate | None,
    spikes: pd.DataFrame,
    groups: pd.DataFrame | None,
    monthly: Sequence[str | Aside] = (),
) -> list[str]:
    """Say whether the record is improving, since when, and what comes next."""
    main: list[str | Aside] = [
        logs.headline(log, prospect),
        Aside(classes_sentence(log, prospect), 0),
        Aside(clusters_sentence(log, growth), 0),
        Aside(_past(log, growth, prospect), 2, _past(log, growth, prospect, in_full=False)),
        comparison_sentences(log, named, growth.confidence) if named else "",
        _prospect.forecast_sentence(log, prospect, trials, _has_moved(growth)),
    ]
    rest: list[str | Aside] = [
        groups_sentence(log, groups, prospect.confidence, _has_moved(growth) or bool(named)),
        Aside(_unusual(log, growth, spikes), 1),
        Aside("" if growth.rhythm.months is None else logs.season_sentence(prospect), 4),
        Aside(calendar_sentence(log), 3),
        logs.window_aside(log),
    ]
    return half_page(log, _prospect.doubts(log, prospect, groups), main, monthly, rest)


def _has_moved(growth: Growth) -> bool:
    return bool(growth.cusps) or growth.trend != "no clear trend"


def clusters_sentence(log: Log, growth: Growth) -> str:
    return logs.clusters_sentence(log, growth.rhythm.levelled, growth.cusps, growth.confidence)


def calendar_sentence(log: Log) -> str:
    if log.matched or log.timeline.origin is None:
        return ""
    return "The clock is the calendar, so a busier time reads as a worse one. Give `exposure` to allow for that."


def month_or_extent(periods: Timeline, index: int, units: str) -> str:
    """Name a whole month by its name, and any other period by its two ends."""
    period = periods.part(index, index + 1)
    if periods.origin is not None and 28 <= period.span <= 31 and pd.Timestamp(period.days[0]).day == 1:
        return f"{pd.Timestamp(period.days[0]):%B %Y}"
    return logs.extent(period, units)


def comparison_sentences(log: Log, named: NamedDate, confidence: float) -> str:
    comparison, when = named.comparison, logs.name_position(log.timeline, named.position, log.terms.units)
    if not (comparison.before.value or comparison.after.value):
        return f"There is no {log.terms.event} on either side of {when} to compare."
    text = f"From {when} on, the rate is {_against_before(comparison, confidence)}."
    if named.bad_spell is None:
        verdict = _chance_or_not(comparison, confidence)
        return f"{text} **{verdict.capitalize()}** ({p_phrase(comparison.p_value)})."
    spell, fair = named.bad_spell
    return sentences(
        text,
        "**But the time just before was unusually bad**:",
        f"{logs.between(log.timeline, spell.start, spell.end, log.terms.units)} had",
        f"{log.terms.count(spell.events)} where the earlier record suggests {short_number(spell.expected)}.",
        f"Without it, the rate is {_against_before(fair, confidence)},",
        f"and **{_chance_or_not(fair, confidence)}** ({p_phrase(fair.p_value)}).",
    )


def _against_before(comparison: Comparison, confidence: float) -> str:
    limits = beside_one(comparison.interval)
    if comparison.before.value:
        return f"{two_places(comparison.ratio)} times what it was before ({level(confidence)} interval {limits})"
    size = "above the zero recorded before" if comparison.after.value else "zero, as it was before"
    return f"{size} (ratio {limits})"


def _chance_or_not(comparison: Comparison, confidence: float) -> str:
    if not significant(comparison.p_value, 1 - confidence):
        return "chance could explain that difference"
    return f"that {'rise' if comparison.ratio > 1 else 'fall'} is more than chance"


def _past(log: Log, growth: Growth, prospect: Prospect, in_full: bool = True) -> str:
    """Describe the cusps and the trend."""
    if not (growth.fit and growth.beta_interval):
        return f"**No trend can be judged.** {growth.why_no_fit}"
    interval = f"{level(growth.confidence)} interval {beside_one(growth.beta_interval)}"
    beta = f"beta is {two_places(growth.fit.beta)} ({interval}), where 1 is steady"
    caution = logs.seasons_caution(growth.rhythm, prospect) if _has_moved(growth) else ""
    first_month = "" if prospect.lulls else _first_month(log, growth, beta)
    if not growth.cusps:
        return first_month or sentences(_trend(growth, prospect, beta), caution, _no_cusp(log, growth))
    timeline = growth.rhythm.levelled
    cusps = sentences(logs.change_sentences(log, timeline, growth.cusps, prospect, in_full), caution)
    if growth.curve and not logs.is_questioned(timeline, growth.cusps[-1], prospect):
        cusps += f" Since then the rate has been {'rising' if growth.curve.beta > 1 else 'falling'}."
    if first_month:
        return f"{cusps} {first_month}"
    agrees = growth.trend == ("worsening" if logs.rose_last(timeline, growth.cusps) else "improving")
    if agrees and not growth.curve and not prospect.lulls and not _outdated(growth, prospect):
        return f"{cusps} Over the whole window the record is **{growth.trend}**: {beta}."
    return f"{cusps} Over the whole window {beta}, but one slope hides the steps."


def _first_month(log: Log, growth: Growth, beta: str) -> str:
    first = bad_start(growth)
    if first is None:
        return ""
    return (
        f"Over the whole window {beta}. **That rests on {month_or_extent(first, 0, log.terms.units)} alone**, which "
        f"had {log.terms.count(first.events)}: the rest of the record shows no improvement."
    )


def _outdated(growth: Growth, prospect: Prospect) -> bool:
    """Say whether the rate now lies on the other side of the average from where beta's verdict would put it."""
    if growth.trend == "worsening":
        return prospect.now.value < prospect.average.interval.low
    return growth.trend == "improving" and prospect.now.value > prospect.average.interval.high


def _trend(growth: Growth, prospect: Prospect, beta: str) -> str:
    if prospect.lulls and growth.trend != "no clear trend":
        return f"Over the whole window {beta}. **No verdict follows** until the question above is answered."
    if _outdated(growth, prospect):
        return (
            f"Over the whole window {beta}. **That does not describe the present**: the rate has lately gone the "
            "other way."
        )
    lead = "there is" if growth.trend == "no clear trend" else "the record is"
    text = f"Over the whole window {lead} **{growth.trend}**: {beta}."
    laplace = laplace_test(growth.rhythm.levelled, growth.dispersion)
    if differs := laplace_dissent(laplace, growth.trend, growth.confidence):
        return f"{text} But Laplace's test, which gives recent times more weight, {differs}."
    return text


def laplace_dissent(test: TestResult | None, trend: str, confidence: float) -> str:
    """Say what Laplace's test finds, if that is not the verdict that beta gave."""
    if test is None:
        return ""
    if not significant(test.p_value, 1 - confidence):
        verdict, finds = "no clear trend", "does not confirm it"
    elif test.statistic > 0:
        verdict, finds = "worsening", "points to a rise"
    else:
        verdict, finds = "improving", "points to a fall"
    return "" if verdict == trend else f"{finds} ({p_phrase(test.p_value)})"


def _no_cusp(log: Log, growth: Growth) -> str:
    if growth.trend != "no clear trend":
        return "No abrupt change was found on top of that slope."
    dispersion = estimate_dispersion(growth.rhythm.levelled)  # as in poisson-indices, so that both give one size
    unseen = unseen_ratio(log.timeline.events, dispersion, growth.confidence)
    return f"No abrupt change was found. {logs.unseen_sentence(unseen)}"


def _unusual(log: Log, growth: Growth, spikes: pd.DataFrame) -> str:
    if spikes.empty:
        return ""
    periods = growth.periods()
    names = [
        f"{month_or_extent(periods, row.bin, log.terms.units)} "
        f"({row.events:,} where {number(row.expected, 2)} were expected)"
        for row in spikes.itertuples()
    ]
    return f"Too high to be chance, and worth a look: {listed(names, 2)}."
