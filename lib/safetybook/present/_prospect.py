"""What both chapters on logs say of the rate now, the forecast, and the doubts about them."""

import math

import pandas as pd

from safetybook._words import counted, listed
from safetybook.methods._prospect import Prospect, missed_too_often
from safetybook.methods._spells import Spell
from safetybook.methods.rates import Forecast
from safetybook.present import logs
from safetybook.present._blocks import Blocks, Hint, paragraph, picture
from safetybook.present._log_plots import plot_back_test
from safetybook.present._style import canvas
from safetybook.present._text import duration, estimate, level, number, sentences, short_number, span
from safetybook.present.groups import silent_groups
from safetybook.records import Log

_MOST_NAMED = 3


def coming_period(log: Log, horizon: float) -> str:
    if log.timeline.origin is None:
        return f"the next {number(horizon)} {log.terms.units}"
    return "the next day" if horizon == 1 else f"the next {number(horizon)} days"


def about(forecast: Forecast) -> str:
    return f"about {estimate(forecast.expected, forecast.interval)}"


def doubts(log: Log, prospect: Prospect, groups: pd.DataFrame | None) -> list[str]:
    """Question, in plain text, the whole record's lulls or else the groups that have fallen silent."""
    return _lulls(log, prospect) or silent_groups(log, groups, prospect.confidence)


def _lulls(log: Log, prospect: Prospect) -> list[str]:
    """Question the stoppages and the last months, with the forecast both ways."""
    other = prospect.forecast_without_lulls
    if other is None:
        return []
    questions = [_incomplete_end(log, lull) for lull in prospect.lulls if lull.falls_away]
    if stoppages := [lull for lull in prospect.lulls if not lull.falls_away]:
        questions.insert(0, _stoppages(log, stoppages))
    both_ways = (
        f"The findings take the record as it stands, and for {coming_period(log, prospect.horizon)} it "
        f"points to {about(prospect.forecast)} {log.terms.events} ({span(prospect.forecast.interval)}). Without the "
        f"time in question it points to {about(other)} ({span(other.interval)})."
    )
    return [*questions[:-1], f"{questions[-1]} {both_ways}"]


def _stoppages(log: Log, stoppages: list[Spell]) -> str:
    timeline, terms = log.timeline, log.terms
    spans = (logs.between(timeline, lull.start, lull.end, terms.units) for lull in stoppages)
    when = listed((f"from {each}" for each in spans), _MOST_NAMED)
    lead = f"No {terms.event} is counted" if "events" in log.table else "There is no record"
    advice = ""
    if stoppages[0].start == timeline.edges[0] or stoppages[-1].end == timeline.edges[-1]:
        advice = "If the file does not cover that time, set start and end."
    return sentences(
        f"{lead} {when}, where about {short_number(sum(lull.expected for lull in stoppages))} {terms.events} were "
        "to be expected. Did work stop, or are records missing?",
        advice,
    )


def _incomplete_end(log: Log, lull: Spell) -> str:
    timeline = log.timeline
    assert timeline.origin is not None
    return (
        f"The last months look incomplete: {logs.between(timeline, lull.start, lull.end)} has "
        f"{log.terms.count(lull.events)}, where the year before suggests about {short_number(lull.expected)}. "
        f"Are reports late, or rows not yet filled in? If so, set end to {timeline.origin + int(lull.start) - 1}."
    )


def forecast_sentence(log: Log, prospect: Prospect, trials: pd.DataFrame, moved: bool) -> str:
    """Give the rate now and the forecast. ``moved`` is whether the findings tell of a trend or a step."""
    forecast, period = prospect.forecast, coming_period(log, prospect.horizon)
    unit, terms = logs.unit_of(log), log.terms
    pace = logs.at_the_pace(log)
    if not prospect.now.value:
        return (
            f"The rate now could be up to **{unit.upper_limit(prospect.now)}**, and {period} could bring up to "
            f"**{terms.count(forecast.interval.high)}**{pace}."
        )
    if prospect.forecast_without_lulls:
        return sentences(
            f"As the record stands, the rate now is {unit.rate(prospect.now)}. **That rate and the forecast depend "
            "on the answer to the question above.**",
            _poor_back_test(trials, prospect.confidence),
        )
    now = f"The rate now is **{unit.rate(prospect.now)}**."
    if prospect.curve:
        now = f"Going by the power law, the rate now is **{unit.rate(prospect.now)}**."
    elif _like_the_average(prospect) and not moved:
        now = f"The rate now is much like the average, at {unit.value(prospect.now)} {unit.name}."
    text = (
        f"{now} In {period}{pace}, expect **{about(forecast)} {terms.events}**; anything from "
        f"{span(forecast.interval)} would be no surprise."
    )
    return sentences(text, _poor_back_test(trials, prospect.confidence))


def _poor_back_test(trials: pd.DataFrame, confidence: float) -> str:
    if trials.empty or not missed_too_often(trials["inside"].to_numpy(bool), confidence):
        return ""
    if len(trials) == 1:
        return "**The only forecast that could be tried on this record missed.**"
    return f"**Such forecasts have done badly on this record**: {trials['inside'].sum()} of {len(trials)} held."


def forecast_section(log: Log, prospect: Prospect) -> Blocks:
    """Give the forecast, and say what it rests on."""
    low, high = prospect.forecast.interval
    period = coming_period(log, prospect.horizon)
    surprise = f"more than {high:,}"
    if low:
        surprise += f" or fewer than {low:,}"
    parts = [
        f"The forecast for {period} is **{span(prospect.forecast.interval)}** {log.terms.events} "
        f"({level(prospect.confidence)} prediction interval). A count of {surprise} would be news; one inside the "
        "interval would not.",
        _basis(log, prospect),
    ]
    if other := prospect.forecast_without_lulls:
        parts.append(f"Without the time that the findings question, it would be **{span(other.interval)}**.")
    if log.worked:
        parts.append(f"It assumes {log.terms.amount(prospect.horizon * log.pace)}, at the latest year's pace.")
    if prospect.horizon > log.timeline.span + 1:
        parts.append("**It reaches further ahead than the record is long**, so the record is a weak guide.")
    yield paragraph(*parts)


def _basis(log: Log, prospect: Prospect) -> str:
    if prospect.curve:
        return "It carries on the power law, and allows for the error in its level and its slope as well as for chance."
    return (
        f"It starts from the rate now, {logs.unit_of(log).rate(prospect.now)}, and allows for chance, for counts that "
        f"come in bunches, and for the rate moving on. {_memory(log, prospect)}"
    )


def _memory(log: Log, prospect: Prospect) -> str:
    half_life, terms = prospect.model.half_life, log.terms
    if half_life < math.inf:
        age = f"{number(half_life, 2)} {terms.units}" if log.timeline.origin is None else duration(half_life)
        return f"On this record, {terms.an_event} counts for about half once it is {age} old."
    if _like_the_average(prospect):
        return f"This record gives little reason to discount its older {terms.events}, so they count nearly in full."
    return "The rate now allows for a steady rise or fall through the record, but the forecast does not carry that on."


def _like_the_average(prospect: Prospect) -> bool:
    return prospect.average.interval.low <= prospect.now.value <= prospect.average.interval.high


def back_test_section(log: Log, trials: pd.DataFrame, confidence: float) -> Blocks:
    """Show how such forecasts would have done on this record."""
    if trials.empty:
        yield Hint(
            f"The record is too short for a back-test, which needs five {log.terms.events} and twice the horizon."
        )
        return
    held = int(trials["inside"].sum())
    ax = canvas(height=3.2)
    plot_back_test(ax, log.basis, trials, log.terms)
    caption = "Back-test. Each stretch was forecast by this same method from the record before it alone"
    caption += f", for the {log.terms.units} that it really had." if log.worked else "."
    yield picture(
        ax, caption, f"Past forecasts with their intervals, and the actual counts: {held} of {len(trials)} inside."
    )
    tally = (
        f"Of {counted(len(trials), 'such forecast')}, **{held} held** the actual count, where {level(confidence)} "
        "should in the long run."
    )
    if len(trials) == 1:
        tally = f"The record has room for only one such forecast, which **{'held' if held else 'missed'}**."
    if held < len(trials):
        tally += " A miss often marks a change that the record could not yet show."
    if _poor_back_test(trials, confidence):
        tally += " So allow for more than the interval shows."
    yield paragraph(tally)
