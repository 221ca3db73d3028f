"""What the two chapters on accident logs say alike."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from safetybook._rounding import denoised, exceeds
from safetybook._words import counted, listed
from safetybook.methods._calendar import COMMON_YEAR, YEAR
from safetybook.methods._monte_carlo import significant
from safetybook.methods._prospect import Prospect
from safetybook.methods._short_seasons import moved_beyond_seasons
from safetybook.methods._spells import without
from safetybook.methods.changes import Change, regimes
from safetybook.methods.rates import Rate
from safetybook.methods.rhythm import DAYS_FOR_MOVING_AVERAGE, Rhythm, find_day_clusters
from safetybook.methods.timeline import Timeline
from safetybook.methods.trend import Dispersion
from safetybook.present._half_page import Aside
from safetybook.present._log_plots import plot_cumulative
from safetybook.present._text import (
    MONTHS,
    day,
    duration,
    estimate,
    level,
    limits,
    number,
    percent,
    sentences,
    with_interval,
)
from safetybook.records import Log

__all__ = ["plot_cumulative"]

_RECENT_DAYS = 62  # a change in the last two months may be only a spell
_TELLING_CHANGE = 2  # a record that could hide a doubling says nothing of steadiness
_ANY_CHANGE = 20
_TOO_THIN = "**The record is too thin to tell whether the rate is steady**"
_TELLING_SEASONS = 1.15  # the highest month over the lowest
FEW_EVENTS = 10  # with fewer, a window from the first to the last is too short by over a fifth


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
    if log.worked or log.timeline.origin is None:
        return Unit(log.terms.base, log.terms.per_base)
    return Unit(YEAR, "a year")


def at_the_pace(log: Log) -> str:
    """Return the clause that says how much work the coming time is taken to bring, if the log has exposure."""
    return f", at the latest year's {log.terms.units}" if log.worked else ""


def moment(timeline: Timeline, edge: int, units: str = "hours") -> str:
    return name_position(timeline, timeline.edges[edge], units)


def name_position(timeline: Timeline, position: float, units: str) -> str:
    """Name a day or, on a timeline without dates, so many ``units``."""
    if timeline.origin is None:
        return f"{number(position)} {units}"
    return day(timeline.origin + int(position))


def between(timeline: Timeline, start: float, end: float, units: str = "hours") -> str:
    """Name the stretch between two positions. A stretch of days ends on the day before its edge."""
    last = end if timeline.origin is None else end - 1
    return f"{name_position(timeline, start, units)} to {name_position(timeline, last, units)}"


def extent(timeline: Timeline, units: str = "hours") -> str:
    return between(timeline, timeline.edges[0], timeline.edges[-1], units)


def headline(log: Log, prospect: Prospect) -> str:
    """Give the count, the window and the average rate."""
    timeline, terms, unit = log.timeline, log.terms, unit_of(log)
    average, confidence = prospect.average, level(prospect.confidence)
    watched = f"from {extent(timeline, terms.units)}"
    if log.worked:
        watched = f"in {terms.amount(log.basis.total)} {watched}"
    elif timeline.origin is not None and timeline.total < timeline.span:
        watched = f"in the {counted(timeline.total, 'day')} watched {watched}"
    if not timeline.events:
        return (
            f"**No {terms.event}** {watched}. That does not make the rate zero: it could be as high as "
            f"**{unit.upper_limit(average)}** (the top of the {confidence} interval)."
        )
    if prospect.curve:  # the average of a rate that follows a curve is of little use
        return f"**{terms.count(timeline.events)}** {watched}."
    text = (
        f"**{terms.count(timeline.events)}** {watched}: **{unit.value(average)} {unit.name}** ({confidence} interval "
        f"{limits(average.per(unit.per).interval)})"
    )
    if log.worked or timeline.origin is None:
        return f"{text}."
    return sentences(f"{text}, or one every {duration(1 / average.value)}.", _where_exposure_is_known(log, prospect))


def rate_per_base(log: Log, prospect: Prospect) -> Rate | None:
    """Return the average rate of the events that have an exposure, if any have."""
    if log.matched:
        return prospect.model.past_rate(*log.matched, prospect.confidence).per(log.terms.base)
    return prospect.average.per(log.terms.base) if log.timeline.origin is None else None


def _where_exposure_is_known(log: Log, prospect: Prospect) -> str:
    rate, terms = rate_per_base(log, prospect), log.terms
    if not (rate and log.matched):
        return ""
    events, exposure = log.matched
    return (
        f"Where {terms.units} are known, {events:,} in {terms.amount(exposure)} make "
        f"**{estimate(rate.value, rate.interval)} {terms.per_base}** ({limits(rate.interval)}). The trend and the "
        "forecast go by the calendar."
    )


def _average_of(stretch: Timeline, prospect: Prospect) -> Rate:
    return prospect.model.past_rate(stretch.events, stretch.total, prospect.confidence)


def rose_last(timeline: Timeline, changes: list[Change]) -> bool:
    before, after = regimes(timeline, changes)[-2:]
    return after.events / after.total > before.events / before.total


def is_questioned(timeline: Timeline, change: Change, prospect: Prospect) -> bool:
    """Say whether a step may be only the start or the end of a time with suspiciously few events."""
    earliest, latest = timeline.edges[list(change.interval)]
    return any(lull.start <= latest and earliest <= lull.end for lull in prospect.lulls)


def is_vague(timeline: Timeline, changes: list[Change]) -> bool:
    """Say whether the last step could lie anywhere in half of the time around it."""
    before, after = regimes(timeline, changes)[-2:]
    return bool(np.ptp(timeline.edges[list(changes[-1].interval)]) > (before.span + after.span) / 2)


def change_sentences(log: Log, timeline: Timeline, changes: list[Change], prospect: Prospect, in_full: bool) -> str:
    """Say how and when the rate last changed."""
    change, unit = changes[-1], unit_of(log)
    if is_questioned(timeline, change, prospect):
        return _around_the_lulls(timeline, unit, prospect)
    before, after = regimes(timeline, changes)[-2:]
    old, new = (unit.value(_average_of(stretch, prospect)) for stretch in (before, after))
    when, earliest, latest = (moment(timeline, edge, log.terms.units) for edge in (change.edge, *change.interval))
    since = f"; the {old} is the average from {moment(before, 0, log.terms.units)} until then" if in_full else ""
    parts = [
        _changes_so_far(len(changes)),
        f"{'rose' if rose_last(timeline, changes) else 'fell'} from {old} to {new} {unit.name} around **{when}** "
        f"(plausibly between {earliest} and {latest}){since}.",
    ]
    if is_vague(timeline, changes):
        parts.append("It may have been gradual.")
    if timeline.origin is not None and before.span <= _RECENT_DAYS < after.span / 3:
        parts.append(
            f"**The earlier rate lasted only {counted(before.span, 'day')}, so it may have been a passing spell.**"
        )
    if timeline.origin is not None and after.span <= _RECENT_DAYS < before.span / 3:
        parts.append(f"**After only {counted(after.span, 'day')}, that may be a passing spell.**")
    return sentences(*parts, "Ask whether reporting changed then." if in_full else "")


def _around_the_lulls(timeline: Timeline, unit: Unit, prospect: Prospect) -> str:
    """Give the rate outside the time that is questioned, in place of the steps into it and out of it."""
    watched = without(timeline, prospect.lulls)
    last = int(np.searchsorted(timeline.edges, prospect.lulls[-1].start))
    rates = []
    for name, side in {"before": slice(0, last), "after": slice(last, None)}.items():
        if exposure := watched.exposure[side].sum():
            rate = prospect.model.past_rate(watched.counts[side].sum(), exposure, prospect.confidence)
            rates.append(f"{unit.value(rate)} {unit.name} {name} it")
    return (
        "The latest step in the rate coincides with the time questioned above, so **it may be no change in safety**. "
        f"The rate averaged {listed(rates)}."
    )


def _changes_so_far(count: int) -> str:
    if count == 1:
        return "The rate"
    if count == 2:
        return "The rate changed twice. Most recently it"
    return f"The rate changed {count} times. Most recently it"


def regime_table(log: Log, timeline: Timeline, changes: list[Change], prospect: Prospect) -> pd.DataFrame:
    unit, units = unit_of(log), log.terms.units
    rows = []
    for part, change in zip(regimes(timeline, changes), [None, *changes], strict=True):
        rate = _average_of(part, prospect).per(unit.per)
        began = " to ".join(moment(timeline, edge, units) for edge in change.interval) if change else "–"
        rows.append(
            {
                "From": moment(part, 0, units),
                "Plausible start": began,
                log.terms.heading: part.events,
                f"Rate {unit.name}": with_interval(rate.value, rate.interval),
            }
        )
    return pd.DataFrame(rows)


def steps_caution(timeline: Timeline, changes: list[Change], prospect: Prospect) -> str:
    text = "A change in what gets reported looks just like a change in safety, so ask what happened at each date."
    if any(is_questioned(timeline, change, prospect) for change in changes):
        text += " The table takes the record as it stands, with the time that the findings question."
    return text


def clusters_sentence(log: Log, timeline: Timeline, changes: list[Change], confidence: float) -> str:
    if not timeline.daily or not timeline.events:
        return ""
    spikes = find_day_clusters(timeline, changes, confidence)
    if spikes.empty:
        return ""
    worst = spikes.sort_values("events", ascending=False, kind="stable")
    days = listed((f"{row.events:,} on {day(timeline.days[row.bin])}" for row in worst.itertuples()), 3)
    return (
        f"**Too many {log.terms.events} share a day to be chance**: {days}. If such rows are people hurt together, "
        "this report counts people."
    )


def unseen_sentence(ratio: float) -> str:
    """Say what finding nothing is worth. ``ratio`` is the change that would usually have been found."""
    if ratio > _ANY_CHANGE:
        return f"{_TOO_THIN}: almost any change could have gone unseen."
    size = _either_way(ratio)
    if ratio > _TELLING_CHANGE:
        return f"{_TOO_THIN}: even {size}, could have gone unseen."
    return f"That is no proof of a steady rate: anything short of {size}, could have gone unseen."


def hidden_sentence(ratio: float) -> str:
    """Say the same of a log whose counts are known to be irregular."""
    if ratio > _ANY_CHANGE:
        return "Such a record could hide almost any change."
    return f"Such a record could hide anything short of {_either_way(ratio)}."


def _either_way(ratio: float) -> str:
    return f"a rise to {number(ratio, 2)} times the rate, or a fall of {percent(1 - 1 / ratio)}"


def has_seasons(rhythm: Rhythm, prospect: Prospect) -> bool:
    return rhythm.months is not None and bool(season_sentence(prospect))


def seasons_caution(rhythm: Rhythm, prospect: Prospect) -> str:
    """Qualify a trend or a step that seasons, unseen or only hinted at, could have made."""
    record = rhythm.levelled
    if record.origin is None or rhythm.months is not None or prospect.lulls:
        return ""
    if np.median(np.diff(record.edges)) >= COMMON_YEAR or moved_beyond_seasons(record, prospect.confidence):
        return ""
    if record.span < DAYS_FOR_MOVING_AVERAGE:
        return "So short a record cannot rule out the seasons as the cause."
    if rhythm.season and significant(rhythm.season.p_value, 1 - prospect.confidence):
        return "There is a hint of seasons, which could be the cause."
    return ""


def season_sentence(prospect: Prospect) -> str:
    """Describe the seasons as the forecast uses them, unless they are too slight to matter."""
    if prospect.model.seasons is None:
        return ""
    factors = denoised(prospect.model.seasons)
    high, low = factors.argmax(), factors.argmin()
    if not exceeds(factors[high], _TELLING_SEASONS * factors[low]):
        return ""
    return (
        f"The rate follows the seasons: {MONTHS[high]} runs at {number(factors[high], 2)} times the average and "
        f"{MONTHS[low]} at {number(factors[low], 2)} times."
    )


def seasons_in_full(prospect: Prospect) -> str:
    if prospect.model.seasons is None:
        return ""
    if text := season_sentence(prospect):
        return f"{text} The rate now is for an average time of year."
    return "Some months stand out, but beside the rate's other movements the forecast gives the seasons little weight."


def scatter_sentence(dispersion: Dispersion, proven: bool = True) -> str:
    if dispersion.factor == 1:
        return ""
    lead = "The" if proven else "To be on the safe side, the"
    return (
        f"{lead} tests of trend and change allow for counts that vary {number(dispersion.factor, 2)} times as much as "
        "chance alone would make them."
    )


def window_aside(log: Log) -> Aside:
    return Aside(window_sentence(log), 1 if log.timeline.events < FEW_EVENTS else 5)


def window_sentence(log: Log) -> str:
    names = [name for name, inferred in zip(("start", "end"), log.inferred, strict=True) if inferred]
    if not names:
        return ""
    how_much = "by a lot" if log.timeline.events < FEW_EVENTS else "a little"
    return (
        f"The window's {listed(names)} came from the records, which overstates the rate {how_much}: set "
        f"{listed(f'`{name}`' for name in names)}."
    )
