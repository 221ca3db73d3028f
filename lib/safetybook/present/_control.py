"""Should one react to this month? The control chart's words, and the days since the last event."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from safetybook._words import counted, listed
from safetybook.methods._calendar import YEAR
from safetybook.methods._control import FALL, HIGH, LEAST_PERIODS, LOW, RISE, USUAL_EVENTS, Chart
from safetybook.methods._monte_carlo import significant
from safetybook.methods._review import QUESTIONED, Review
from safetybook.methods._spells import Spell
from safetybook.methods.changes import Change, regimes
from safetybook.methods.poisson import LEAST_EVENTS
from safetybook.present import logs
from safetybook.present._blocks import Blocks, Hint, Table, paragraph, table
from safetybook.present._control_plots import SIGNAL_NAMES, counts_chart, runs_chart
from safetybook.present._period_names import noun, period_name
from safetybook.present._text import chance, day, fixed, number, sentences, short_number, span
from safetybook.records import Log

_UPWARD = (HIGH, RISE)
_RECENT = 6  # periods, within which the whole record can seldom confirm a change
_LONGEST_LAG = 12  # periods, after which a signal is no longer put down to a step
_MOST_ROWS = 12


class Hindsight(NamedTuple):
    """What the report's tests of the whole record found. ``trend`` is "rising", "falling" or ""."""

    changes: list[Change]
    trend: str
    unusual: tuple[int, ...] = ()  # the periods that are too high
    bad_spell: Spell | None = None  # just before the date that the user named

    @property
    def moved(self) -> bool:
        return bool(self.changes or self.trend)


def _shift_began(review: Review, index: int) -> int:
    """Return the first period of the run that was signalled in this one, or else this one."""
    shifts = review.chart.shifts if review.chart else []
    return next((shift.first for shift in shifts if shift.signalled == index), index)


def _step_behind(review: Review, hindsight: Hindsight, index: int) -> Change | None:
    """Return the step that explains a signal: one in its direction shortly before it.

    The chart's first periods are held against later ones, so there a step back again explains it too.
    """
    record, edges = review.rhythm.levelled, review.periods.edges
    long_ago = edges[max(_shift_began(review, index) - _LONGEST_LAG, 0)]
    opening_ends = edges[min(review.chart.opening if review.chart else 0, len(edges) - 1)]
    stretches = pairwise(regimes(record, hindsight.changes))
    for change, (before, after) in reversed(list(zip(hindsight.changes, stretches, strict=True))):
        rose = after.events / after.total > before.events / before.total
        earliest, likeliest = record.edges[[change.interval.low, change.edge]]
        if rose == (review.signals[index] in _UPWARD):
            if long_ago <= likeliest and earliest < edges[index + 1]:
                return change
        elif edges[index] < likeliest < opening_ends:
            return change
    return None


def _confirmation(review: Review, hindsight: Hindsight, index: int) -> str:
    """Say which verdict on the whole record bears a signal out, if any does."""
    signal = review.signals[index]
    if review.is_questioned(*review.periods.edges[index : index + 2]) and signal not in _UPWARD:
        return "the time questioned"
    if index in hindsight.unusual and signal == HIGH:
        return f"an unusual {noun(review.periods)}"
    if change := _step_behind(review, hindsight, index):
        return f"the step around {logs.moment(review.record, change.edge)}"
    if (signal, hindsight.trend) in ((RISE, "rising"), (FALL, "falling")):
        return f"the {hindsight.trend} trend"
    return ""


def latest_finding(log: Log, review: Review, hindsight: Hindsight) -> str:
    """Say whether the latest period signals, and whether another in the last half year did."""
    if review.chart is None:
        return ""
    periods, signals = review.periods, review.signals
    last = len(periods) - 1
    name = period_name(periods, last)
    if signals[last] == QUESTIONED or np.isnan(review.chart.high[last]):
        return ""
    if signals[last]:
        what = _what_signalled(log, review, review.chart, last)
        return sentences(f"**{name} {what}**.", _unconfirmed(review, hindsight, last))
    text = f"{name} is inside the control limits"
    recent = np.flatnonzero(np.isin(signals, [HIGH, RISE, FALL]) & (periods.edges[1:] > periods.edges[-1] - YEAR / 2))
    if not len(recent):
        return f"{text}."
    index = int(recent[-1])
    what = _what_signalled(log, review, review.chart, index)
    return sentences(f"{text}, but {period_name(periods, index)} {what}.", _unconfirmed(review, hindsight, index))


def _unconfirmed(review: Review, hindsight: Hindsight, index: int) -> str:
    if review.signals[index] in (RISE, FALL) and not _confirmation(review, hindsight, index):
        return "The whole record does not yet confirm that."
    return ""


def _latest_in_full(log: Log, review: Review, chart: Chart) -> str:
    periods, terms = review.periods, log.terms
    name, count = period_name(periods, len(periods) - 1), terms.count(periods.counts[-1])
    if review.signals[-1] == QUESTIONED:
        return f"{name} is in the time questioned above, which the chart passes over. Settle that first."
    if np.isnan(chart.high[-1]):
        return f"{name} has no time at risk, so there is nothing to judge."
    return (
        f"The latest {noun(periods)} had {count}, where about {short_number(chart.expected[-1])} would be usual and "
        f"the limits allow {span((int(chart.low[-1]), int(chart.high[-1])))}."
    )


def _what_signalled(log: Log, review: Review, chart: Chart, index: int) -> str:
    signal, count = review.signals[index], log.terms.count(review.periods.counts[index])
    if signal in (RISE, FALL):
        began = period_name(review.periods, _shift_began(review, index))
        return f"signalled a {SIGNAL_NAMES[signal].lower()}, built up since {began}"
    if signal == HIGH:
        return f"had {count}, over the control limit of {fixed(chart.high[index])}"
    if signal == LOW:
        return f"had {count}, under the control limit of {fixed(chart.low[index])}"
    return f"took the run without {log.terms.an_event} past its control limit"


def _can_judge_run(review: Review) -> bool:
    return review.record.events >= LEAST_EVENTS and not review.prospect.lulls


def run_finding(log: Log, review: Review) -> str:
    """Give the days since the last event. A window that ends with that event has none to give."""
    runs = review.runs
    if runs is None or not runs.lengths[-1]:
        return ""
    text = f"The record ends with {counted(runs.lengths[-1], 'day')} free of {log.terms.events}"
    if not _can_judge_run(review):
        return f"{text}."
    if significant(runs.chances(runs.lengths)[-1], 1 - review.prospect.confidence):
        return f"{text}, an **unusually long** run."
    return f"{text}, an ordinary run."


def _run_in_full(log: Log, review: Review) -> str:
    runs, terms = review.runs, log.terms
    if runs is None:
        return ""
    last = f"The last {terms.event} was on {day(review.record.days[runs.starts[-1] - 1])}"
    if log.inferred[1]:
        return f"{last}. Set `end` to count the days since."
    if not runs.lengths[-1]:
        return f"{last}, the record's last day."
    parts = [f"{last}.", run_finding(log, review)]
    if _can_judge_run(review):
        share = chance(runs.chances(runs.lengths)[-1])
        parts.append(f"At the average rate before it, {share} of runs last so long by chance.")
    if len(runs.lengths) > 1:
        parts.append(f"The longest before it was {counted(runs.lengths[:-1].max(), 'day')}.")
    return sentences(*parts)


def section(log: Log, review: Review, hindsight: Hindsight, seed: int) -> Blocks:
    if log.timeline.origin is None:
        return
    chart = review.chart
    if chart is None:
        if review.runs:
            yield paragraph(_run_in_full(log, review))
        yield Hint(f"A control chart needs {LEAST_PERIODS} months, quarters or years, and two {log.terms.events}.")
        return
    yield paragraph(latest_finding(log, review, hindsight), _latest_in_full(log, review, chart))
    yield paragraph(_run_in_full(log, review))
    yield counts_chart(log, review, chart) if review.run_limits is None else runs_chart(log, review)
    yield paragraph(_false_alarms(review), _delay(review, chart, seed))
    signalled = [index for index, signal in enumerate(review.signals) if signal not in ("", QUESTIONED)]
    if signalled:
        yield _signals_table(log, review, chart, hindsight, signalled)
    yield paragraph(_reconciled(review, hindsight, signalled), _seen_only_in_hindsight(review, hindsight, signalled))


def _false_alarms(review: Review) -> str:
    yearly = 1 - review.prospect.confidence
    return (
        f"While the rate is steady, the limits are set for **{short_number(yearly)} false alarms a year**, or one in "
        f"{counted(1 / yearly, 'year')}. Counts that scatter widely raise about so many, and others fewer."
    )


def _delay(review: Review, chart: Chart, seed: int) -> str:
    period = noun(review.periods)
    if np.count_nonzero(~np.isnan(chart.high)) < chart.opening:
        return f"The rule for a sustained shift starts once there are {chart.opening} {period}s to compare with."
    delay = chart.delay(seed)
    if delay is None:
        return "With so little to go on, **even a doubling could take years to show**, so a quiet chart proves little."
    when = f"in its first {period}" if delay == 1 else f"within {counted(delay, period)}"
    text = f"If the rate doubled now, the chart would more likely than not signal it **{when}**."
    if review.record.events < USUAL_EVENTS:
        text += " That rests on a thin record. If its count was high by luck, the chart will take longer."
    return text


def _signals_table(log: Log, review: Review, chart: Chart, hindsight: Hindsight, signalled: list[int]) -> Table:
    periods, rows = review.periods, []
    for index in signalled[-_MOST_ROWS:]:
        first = _shift_began(review, index)
        when = period_name(periods, index)
        signal = SIGNAL_NAMES[review.signals[index]]
        if first < index:
            signal += f" since {period_name(periods, first)}"
        watched = first + np.flatnonzero(~np.isnan(chart.expected[first : index + 1]))
        usual = next((shift.expected for shift in chart.shifts if shift.signalled == index), chart.expected[index])
        unconfirmed = "too soon to tell" if index >= len(periods) - _RECENT else "no lasting change found"
        verdict = _confirmation(review, hindsight, index) or unconfirmed
        rows.append((when, signal, periods.counts[watched].sum(), number(usual, 2), verdict))
    caption = (
        "The signals, each with the count that was usual at the time. A sustained shift has those of its whole run."
    )
    if len(rows) < len(signalled):
        caption += f" The last {len(rows)} of {len(signalled):,}; periods.csv has them all."
    columns = [noun(periods).capitalize(), "Signal", log.terms.heading, "Usual", "In the whole record"]
    return table(pd.DataFrame(rows, columns=columns), caption)


def _no_signal(review: Review, hindsight: Hindsight) -> str:
    if QUESTIONED in review.signals:
        return ""
    text = f"No {noun(review.periods)} has signalled."
    if hindsight.trend and not hindsight.changes:
        text += f" The {hindsight.trend} trend was too gradual for the chart, whose usual level moves with the rate."
    return text


def _reconciled(review: Review, hindsight: Hindsight, signalled: list[int]) -> str:
    if not signalled:
        return _no_signal(review, hindsight)
    if all(_confirmation(review, hindsight, index) for index in signalled):
        return ""
    return (
        "A signal is a reason to look, not a verdict. The tests of the whole record have hindsight and allow for all "
        "of its length, so they do not bear out every signal."
    )


def _seen_only_in_hindsight(review: Review, hindsight: Hindsight, signalled: list[int]) -> str:
    seen = [_step_behind(review, hindsight, index) for index in signalled]
    missed = [
        f"the step around {logs.moment(review.record, change.edge)}"
        for change in hindsight.changes
        if change not in seen and not logs.is_questioned(review.record, change, review.prospect)
    ]
    missed += [period_name(review.periods, index) for index in hindsight.unusual if index not in signalled]
    if not missed:
        return ""
    return f"There was no signal at the time for {listed(missed, 3)}: it took the whole record to tell."
