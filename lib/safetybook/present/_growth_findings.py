"""The findings of the Crow-AMSAA chapter."""

from typing import NamedTuple

import pandas as pd

from safetybook._digits import rounded
from safetybook._words import counted, listed
from safetybook.methods._monte_carlo import significant
from safetybook.methods._prospect import Prospect
from safetybook.methods._spells import BadSpell
from safetybook.methods.changes import Comparison
from safetybook.methods.growth import Growth
from safetybook.methods.poisson import unseen_ratio
from safetybook.methods.rates import Interval
from safetybook.methods.timeline import Timeline
from safetybook.methods.trend import laplace_test
from safetybook.present import _prospect, logs
from safetybook.present._reading import framed
from safetybook.present._text import estimate, fixed, level, number, p_phrase, sentences, short_number, span, two_places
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
) -> list[str]:
    """Say whether the record is improving, since when, and what comes next."""
    lines = [
        f"**{counted(log.timeline.events, 'accident')}** from {logs.extent(log.timeline)}.",
        logs.hours_sentence(log, prospect),
        *_past(log, growth, prospect),
    ]
    if named:
        lines.append(comparison_sentences(log, named, growth.confidence))
    lines.append(_prospect.forecast_sentence(log, prospect, after_average=bool(log.worked)))
    lines.append(_prospect.back_test_sentence(trials, growth.confidence))
    if growth.rhythm.months is not None:
        lines.append(logs.season_sentence(prospect))
    lines += [_unusual(growth, spikes), groups_sentence(log, groups)]
    if not log.matched and log.timeline.origin is not None:
        lines.append(
            "The clock is the calendar, so more work reads as worse safety. Give `exposure` to count per hour worked."
        )
    return framed(lines, log.readings, _prospect.doubts(log, prospect))


def beta_span(growth: Growth) -> str:
    assert growth.beta_interval
    return _beside_one(growth.beta_interval)


def _beside_one(interval: Interval) -> str:
    """Write an interval with enough decimals to show on which side of 1 it ends."""

    def write(end: float) -> str:
        if end >= 10:
            return estimate(end, interval)
        places = 2
        while places < 6 and rounded(end, places) == 1:
            places += 1
        return fixed(end, places)

    return span(interval, write)


def period_name(periods: Timeline, index: int) -> str:
    period = periods.part(index, index + 1)
    if periods.origin is not None and 28 <= period.span <= 31 and pd.Timestamp(period.days[0]).day == 1:
        return f"{pd.Timestamp(period.days[0]):%B %Y}"
    return logs.extent(period)


def comparison_sentences(log: Log, named: NamedDate, confidence: float) -> str:
    comparison, when = named.comparison, logs.name_position(log.timeline, named.position)
    if not (comparison.before.value or comparison.after.value):
        return f"There is no accident on either side of {when} to compare."
    text = f"From {when} on, the rate is {_against_before(comparison)}."
    verdict = _chance_or_not(comparison, confidence)
    if named.bad_spell is None:
        return f"{text} **{verdict.capitalize()}** ({p_phrase(comparison.p_value)})."
    spell, fair = named.bad_spell
    return sentences(
        f"{text} Taken at face value, {verdict} ({p_phrase(comparison.p_value)}).",
        f"**But the time just before was unusually bad**: {logs.between(log.timeline, spell.start, spell.end)} had",
        f"{counted(spell.events, 'accident')} where the earlier record suggests {short_number(spell.expected)},",
        f"and such a spell often ends by itself. Without it, the rate is {_against_before(fair)},",
        f"and **{_chance_or_not(fair, confidence)}** ({p_phrase(fair.p_value)}).",
    )


def _against_before(comparison: Comparison) -> str:
    size = "above the zero recorded before"
    if comparison.before.value:
        size = f"{two_places(comparison.ratio)} times what it was before"
    elif not comparison.after.value:
        size = "zero, as it was before"
    return f"{size} (ratio {_beside_one(comparison.interval)})"


def _chance_or_not(comparison: Comparison, confidence: float) -> str:
    if not significant(comparison.p_value, 1 - confidence):
        return "chance could explain that difference"
    return f"that {'rise' if comparison.ratio > 1 else 'fall'} is more than chance"


def _past(log: Log, growth: Growth, prospect: Prospect) -> list[str]:
    """Describe the cusps and the trend."""
    if not growth.fit:
        return [f"**No trend can be judged.** {growth.why_no_fit}"]
    beta = (
        f"beta is {two_places(growth.fit.beta)} ({level(growth.confidence)} interval {beta_span(growth)}), where 1 is "
        "a steady rate"
    )
    if not growth.cusps:
        return [_trend(growth, prospect, beta), _no_cusp(log, growth)]
    cusps = logs.change_sentences(growth.rhythm.levelled, growth.cusps, logs.unit_of(log), prospect)
    if growth.curve:
        cusps += f" Since then the rate has been {'rising' if growth.curve.beta > 1 else 'falling'}."
    steps = "a step" if len(growth.cusps) == 1 else "steps"
    agrees = growth.trend == ("worsening" if logs.rose_last(growth.rhythm.levelled, growth.cusps) else "improving")
    if agrees and not growth.curve and not prospect.lulls and not _outdated(growth, prospect):
        beta = f"the record is **{growth.trend}**: {beta}"
    return [cusps, f"Over the whole window {beta}. But one slope is a poor summary, because the rate moved in {steps}."]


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
            f"Over the whole window {beta}. **That does not describe the present**, since beta hangs on the early "
            "days and the rate has lately gone the other way."
        )
    lead = "there is" if growth.trend == "no clear trend" else "the record is"
    text = f"Over the whole window {lead} **{growth.trend}**: {beta}."
    laplace = laplace_test(growth.rhythm.levelled, growth.dispersion)
    if laplace is None:
        return text
    if significant(laplace.p_value, 1 - growth.confidence):
        rising = laplace.statistic > 0
        if growth.trend == ("worsening" if rising else "improving"):
            return text
        differs = f"points to a {'rise' if rising else 'fall'}"
    elif growth.trend == "no clear trend":
        return text
    else:
        differs = "does not confirm it"
    return f"{text} But Laplace's test, which gives recent times more weight, {differs} ({p_phrase(laplace.p_value)})."


def _no_cusp(log: Log, growth: Growth) -> str:
    text = "No abrupt change of rate was found."
    if growth.trend != "no clear trend":
        return text
    return f"{text} {logs.unseen_sentence(unseen_ratio(log.timeline.events, growth.dispersion, growth.confidence))}"


def _unusual(growth: Growth, spikes: pd.DataFrame) -> str:
    if spikes.empty:
        return ""
    periods = growth.periods()
    names = [
        f"{period_name(periods, row.bin)} ({row.events:,} where {number(row.expected, 2)} were expected)"
        for row in spikes.itertuples()
    ]
    return f"Too high to be chance, and worth a look: {listed(names, 3)}."
