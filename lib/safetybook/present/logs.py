"""What the two chapters on accident logs say alike."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from safetybook._rounding import denoised
from safetybook._words import counted, listed
from safetybook.methods.changes import Change, regimes
from safetybook.methods.poisson import Regime
from safetybook.methods.rates import Rate, estimate_rate
from safetybook.methods.rhythm import Rhythm
from safetybook.methods.timeline import Timeline
from safetybook.methods.trend import Dispersion
from safetybook.present._log_plots import plot_cumulative
from safetybook.present._text import MONTHS, day, level, number, sentences, span, with_interval
from safetybook.records import Log

__all__ = ["plot_cumulative"]

_RECENT_DAYS = 62  # a change in the last two months may be only a spell
_LEAST_SILENCE = 0.1  # of the window: a shorter gap hardly moves a result
_EVENTS_IN_A_SILENCE = 25  # a stretch that should have had this many, and had none, is not luck


class Unit(NamedTuple):
    """How a log's rates are quoted."""

    per: float
    name: str

    def rate(self, rate: Rate) -> str:
        scaled = rate.per(self.per)
        return f"{number(scaled.value)} {self.name} ({span(scaled.interval)})"


def unit_of(log: Log) -> Unit:
    if log.worked:
        return Unit(200_000, "per 200,000 hours worked")
    if log.timeline.origin is None:
        return Unit(1000, "per 1,000 hours")
    return Unit(365.25, "a year")


def moment(timeline: Timeline, edge: int) -> str:
    return name_position(timeline, timeline.edges[edge])


def name_position(timeline: Timeline, position: float) -> str:
    if timeline.origin is None:
        return f"{number(position)} hours"
    return day(timeline.origin + int(position))


def extent(timeline: Timeline) -> str:
    last = moment(timeline, -1) if timeline.origin is None else day(timeline.days[-1] - 1)
    return f"{moment(timeline, 0)} to {last}"


def change_sentences(timeline: Timeline, changes: Sequence[Change], unit: Unit) -> str:
    """Say how and when the rate last changed."""
    before, after = regimes(timeline, list(changes))[-2:]
    old, new = (part.events / part.total * unit.per for part in (before, after))
    change = changes[-1]
    earliest, latest = change.interval
    parts = [
        _changes_so_far(len(changes)),
        f"{'rose' if new > old else 'fell'} from {number(old)} to {number(new)} {unit.name} around "
        f"**{moment(timeline, change.edge)}** (plausibly between {moment(timeline, earliest)} and "
        f"{moment(timeline, latest)}).",
    ]
    if timeline.edges[latest] - timeline.edges[earliest] > (before.span + after.span) / 2:
        parts.append("So wide a range means that the change may well have been gradual.")
    if timeline.origin is not None and after.span <= _RECENT_DAYS < before.span / 3:
        parts.append(
            f"**That is only {counted(after.span, 'day')} ago, too soon to tell a lasting change from a passing "
            f"spell.** The figures for the future assume that it lasts; if it passes, go by the earlier {number(old)}."
        )
    parts.append("A change in what gets reported looks just like a change in safety, so ask what happened then.")
    return sentences(*parts)


def _changes_so_far(count: int) -> str:
    if count == 1:
        return "The rate"
    if count == 2:
        return "The rate changed twice. Most recently it"
    return f"The rate changed {count} times. Most recently it"


def regime_table(
    timeline: Timeline, changes: Sequence[Change], dispersion: Dispersion, unit: Unit, confidence: float
) -> pd.DataFrame:
    rows = []
    for part, change in zip(regimes(timeline, list(changes)), [None, *changes], strict=True):
        rate = estimate_rate(part.events, part.total, confidence, dispersion.allowance(confidence)).per(unit.per)
        began = " to ".join(moment(timeline, edge) for edge in change.interval) if change else "–"
        rows.append(
            {
                "From": moment(part, 0),
                "Plausible start": began,
                "Accidents": part.events,
                f"Rate {unit.name}": with_interval(rate.value, rate.interval),
            }
        )
    return pd.DataFrame(rows)


def season_sentence(rhythm: Rhythm) -> str:
    if rhythm.months is None:
        return ""
    factors = denoised(rhythm.months)
    high, low = factors.argmax(), factors.argmin()
    return (
        f"The rate follows the seasons: {MONTHS[high]} runs at {number(rhythm.months[high], 2)} times the average and "
        f"{MONTHS[low]} at {number(rhythm.months[low], 2)} times. The rates here are for an average time of year."
    )


def scatter_sentence(dispersion: Dispersion) -> str:
    if dispersion.factor == 1:
        return ""
    return (
        f"The counts scatter more than chance alone explains (variance {number(dispersion.factor, 2)} times the mean), "
        "so the intervals for the current rate and the forecast were widened to match."
    )


def doubt_sentence(current: Regime) -> str:
    if len(current.longer) < 1.2 * len(current.stretch):
        return ""
    return "The interval also allows that the last change came earlier, or was no change at all, so it is lopsided."


def hours_sentence(log: Log, confidence: float) -> str:
    if not log.matched:
        return ""
    events, hours = log.matched
    rate = estimate_rate(events, hours, confidence).per(200_000)
    basis = f"{counted(events, 'accident')} in {counted(hours, 'hour')}"
    text = (
        f"**{number(rate.value)} per 200,000 hours worked** ({level(confidence)} interval {span(rate.interval)}; "
        f"{basis})."
    )
    if log.worked:
        return f"That is {text}"
    return (
        f"Where hours are known, the rate is {text} The other {counted(log.timeline.events - events, 'accident')} "
        "had no hours, so the trend and the forecast use calendar time."
    )


def window_sentence(log: Log) -> str:
    names = [name for name, inferred in zip(("start", "end"), log.inferred, strict=True) if inferred]
    if not names:
        return ""
    how_much = ", and with so few accidents by a lot" if log.timeline.events < 10 else " a little"
    return (
        f"The window's {listed(names)} came from the records. That leaves out any quiet time beyond them and "
        f"overstates the rate{how_much}: set {listed(f'`{name}`' for name in names)}."
    )


def silence_sentence(log: Log) -> str:
    """Point out a stretch without records that is too long to be luck, since the file may not cover it."""
    timeline = log.basis
    if not timeline.events:
        return ""
    marks = np.concatenate([[-1], np.flatnonzero(timeline.counts), [len(timeline)]])
    shares = denoised((timeline.clock[marks[1:]] - timeline.clock[marks[:-1] + 1]) / timeline.total)
    longest = int(shares.argmax())
    if shares[longest] < max(_LEAST_SILENCE, _EVENTS_IN_A_SILENCE / timeline.events):
        return ""
    silence = timeline.part(marks[longest] + 1, marks[longest + 1])
    return (
        f"**There is no record from {extent(silence)}.** It is counted as time without an accident. "
        "If the file does not cover it, these results are wrong: set `start` and `end`."
    )
