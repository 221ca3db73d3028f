"""What the two chapters on accident logs say alike."""

from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd

from safetybook._rounding import denoised
from safetybook._words import counted, listed
from safetybook.methods._prospect import Prospect
from safetybook.methods.changes import Change, regimes
from safetybook.methods.rates import Rate
from safetybook.methods.timeline import Timeline
from safetybook.methods.trend import Dispersion
from safetybook.present._log_plots import plot_cumulative
from safetybook.present._text import MONTHS, day, estimate, level, limits, number, percent, sentences, with_interval
from safetybook.records import Log

__all__ = ["plot_cumulative"]

_RECENT_DAYS = 62  # a change in the last two months may be only a spell
_TELLING_CHANGE = 2  # a record that could hide a doubling says nothing of steadiness
_ANY_CHANGE = 20


class Unit(NamedTuple):
    """How a log's rates are quoted."""

    per: float
    name: str

    def rate(self, rate: Rate) -> str:
        scaled = rate.per(self.per)
        return f"{self.value(rate)} {self.name} ({limits(scaled.interval)})"

    def value(self, rate: Rate) -> str:
        scaled = rate.per(self.per)
        return estimate(scaled.value, scaled.interval)

    def upper_limit(self, rate: Rate) -> str:
        interval = rate.per(self.per).interval
        return f"{estimate(interval.high, interval)} {self.name}"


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


def between(timeline: Timeline, start: float, end: float) -> str:
    """Name the stretch between two positions. A stretch of days ends on the day before its edge."""
    last = end if timeline.origin is None else end - 1
    return f"{name_position(timeline, start)} to {name_position(timeline, last)}"


def extent(timeline: Timeline) -> str:
    return between(timeline, timeline.edges[0], timeline.edges[-1])


def average_of(stretch: Timeline, prospect: Prospect) -> Rate:
    return prospect.model.past_rate(stretch.events, stretch.total, prospect.confidence)


def rose_last(timeline: Timeline, changes: Sequence[Change]) -> bool:
    before, after = regimes(timeline, list(changes))[-2:]
    return after.events / after.total > before.events / before.total


def change_sentences(timeline: Timeline, changes: Sequence[Change], unit: Unit, prospect: Prospect) -> str:
    """Say how and when the rate last changed."""
    before, after = regimes(timeline, list(changes))[-2:]
    old, new = (unit.value(average_of(stretch, prospect)) for stretch in (before, after))
    change = changes[-1]
    earliest, latest = change.interval
    parts = [
        _changes_so_far(len(changes)),
        f"{'rose' if rose_last(timeline, changes) else 'fell'} from {old} to {new} {unit.name} around "
        f"**{moment(timeline, change.edge)}** (plausibly between {moment(timeline, earliest)} and "
        f"{moment(timeline, latest)}).",
    ]
    if timeline.edges[latest] - timeline.edges[earliest] > (before.span + after.span) / 2:
        parts.append("So wide a range means that the change may well have been gradual.")
    if timeline.origin is not None and after.span <= _RECENT_DAYS < before.span / 3:
        parts.append(
            f"**That is only {counted(after.span, 'day')} before the record ends, too soon to tell a lasting change "
            "from a passing spell.**"
        )
    if any(lull.start <= timeline.edges[latest] and timeline.edges[earliest] <= lull.end for lull in prospect.lulls):
        parts.append("**That is the time questioned above**, so it may be no change in safety at all.")
    else:
        parts.append("A change in what gets reported looks just like a change in safety, so ask what happened then.")
    return sentences(*parts)


def _changes_so_far(count: int) -> str:
    if count == 1:
        return "The rate"
    if count == 2:
        return "The rate changed twice. Most recently it"
    return f"The rate changed {count} times. Most recently it"


def regime_table(timeline: Timeline, changes: Sequence[Change], unit: Unit, prospect: Prospect) -> pd.DataFrame:
    rows = []
    for part, change in zip(regimes(timeline, list(changes)), [None, *changes], strict=True):
        rate = average_of(part, prospect).per(unit.per)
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


def unseen_sentence(ratio: float) -> str:
    """Say what finding nothing is worth. ``ratio`` is the change that would usually have been found."""
    if ratio > _ANY_CHANGE:
        return (
            "**The record is too short to tell whether the rate is steady**: almost any change could have gone unseen."
        )
    size = f"a rise to {number(ratio, 2)} times the rate, or a fall of {percent(1 - 1 / ratio)}"
    if ratio > _TELLING_CHANGE:
        return f"**The record is too short to tell whether the rate is steady**: even {size}, could have gone unseen."
    return f"That is no proof of a steady rate: anything short of {size}, could have gone unseen."


def season_sentence(prospect: Prospect) -> str:
    """Describe the seasons as the forecast uses them."""
    if prospect.model.seasons is None:
        return ""
    factors = denoised(prospect.model.seasons)
    high, low = factors.argmax(), factors.argmin()
    return (
        f"The rate follows the seasons: {MONTHS[high]} runs at {number(factors[high], 2)} times the average and "
        f"{MONTHS[low]} at {number(factors[low], 2)} times. The rate now is for an average time of year."
    )


def scatter_sentence(dispersion: Dispersion) -> str:
    if dispersion.factor == 1:
        return ""
    return "The counts scatter more than chance alone explains. The tests of trend and change allow for that."


def hours_sentence(log: Log, prospect: Prospect) -> str:
    if not log.matched:
        return ""
    events, hours = log.matched
    rate = prospect.model.past_rate(events, hours, prospect.confidence).per(200_000)
    text = (
        f"**{estimate(rate.value, rate.interval)} per 200,000 hours worked** ({level(prospect.confidence)} interval "
        f"{limits(rate.interval)}; {counted(events, 'accident')} in {counted(hours, 'hour')})."
    )
    if log.worked:
        return f"On average that is {text}"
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
