"""What the two chapters on accident logs say and draw alike."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from safetybook._words import counted, listed
from safetybook.methods.changes import Change, regimes
from safetybook.methods.poisson import Regime
from safetybook.methods.rates import Rate, estimate_rate
from safetybook.methods.rhythm import Rhythm
from safetybook.methods.timeline import Timeline
from safetybook.methods.trend import Dispersion
from safetybook.present._style import BLUE, GREY, ORANGE, date_axis, legend_above, whole_ticks
from safetybook.present._text import day, level, number, span, with_interval
from safetybook.records import Log

__all__ = ["plot_cumulative"]

_MONTHS = pd.date_range("2001-01", periods=12, freq="MS").month_name()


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
    return Unit(1000, "per 1,000 hours") if log.timeline.origin is None else Unit(365.25, "a year")


def moment(timeline: Timeline, edge: int, closing: bool = False) -> str:
    """Name an edge. With ``closing``, name the last day before it."""
    return name_position(timeline, timeline.edges[edge] - (closing and timeline.origin is not None))


def name_position(timeline: Timeline, position: float) -> str:
    return f"{number(position)} hours" if timeline.origin is None else day(timeline.origin + int(position))


def extent(timeline: Timeline) -> str:
    return f"{moment(timeline, 0)} to {moment(timeline, -1, closing=True)}"


def places(timeline: Timeline) -> np.ndarray:
    """The edges as a figure's x axis wants them."""
    return timeline.edges if timeline.origin is None else timeline.days


def time_axis(ax: Axes, timeline: Timeline) -> None:
    if timeline.origin is None:
        ax.set_xlabel("Operating hours")
    else:
        date_axis(ax)


def change_sentences(timeline: Timeline, changes: Sequence[Change], unit: Unit) -> str:
    parts = regimes(timeline, list(changes))
    rates = [number(part.events / part.total * unit.per) for part in parts]
    last = changes[-1]
    rose = parts[-1].events / parts[-1].total > parts[-2].events / parts[-2].total
    step = (
        f"{'rose' if rose else 'fell'} from {rates[-2]} to {rates[-1]} {unit.name} around "
        f"**{moment(timeline, last.edge)}** "
        f"(plausibly between {moment(timeline, last.interval.low)} and {moment(timeline, last.interval.high)})."
    )
    width = timeline.edges[last.interval.high] - timeline.edges[last.interval.low]
    if width > (parts[-1].span + parts[-2].span) / 2:
        step += " So wide a range means that the change may well have been gradual."
    if timeline.origin is not None and parts[-1].span <= 62 < parts[-2].span / 3:
        step += (
            f" **That is only {counted(parts[-1].span, 'day')} ago, too soon to tell a lasting change from a "
            "passing spell.** "
            f"The figures for the future assume that it lasts; if it passes, go by the earlier {rates[-2]}."
        )
    lead = (
        "The rate"
        if len(changes) == 1
        else f"The rate changed {'twice' if len(changes) == 2 else f'{len(changes)} times'}. Most recently it"
    )
    return (
        f"{lead} {step} A change in what gets reported looks just like a change in safety, so ask what happened then."
    )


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
    high, low = rhythm.months.argmax(), rhythm.months.argmin()
    return (
        f"The rate follows the seasons: {_MONTHS[high]} runs at {number(rhythm.months[high], 2)} times the average and "
        f"{_MONTHS[low]} at {number(rhythm.months[low], 2)} times. The rates here are for an average time of year."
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
    effect = "overstates the rate" + (
        ", and with so few accidents by a lot" if log.timeline.events < 10 else " a little"
    )
    return (
        f"The window's {listed(names)} came from the records. That leaves out any quiet time beyond them and "
        f"{effect}: set {listed(f'`{name}`' for name in names)}."
    )


def silence_sentence(log: Log) -> str:
    """Point out a stretch without records that is too long to be luck, since the file may not cover it."""
    timeline = log.basis
    marks = np.concatenate([[-1], np.flatnonzero(timeline.counts), [len(timeline)]])
    lengths = timeline.clock[marks[1:]] - timeline.clock[marks[:-1] + 1]
    longest = int(lengths.argmax())
    first, after = marks[longest] + 1, marks[longest + 1]
    if lengths[longest] < max(0.1, 25 / max(timeline.events, 1)) * timeline.total or not timeline.events:
        return ""
    return (
        f"**There is no record from {extent(timeline.part(first, after))}.** It is counted as time without an "
        "accident. "
        "If the file does not cover it, these results are wrong: set `start` and `end`."
    )


def plot_cumulative(ax: Axes, timeline: Timeline, fitted: Timeline, label: str) -> None:
    """Draw the running count, and the running total that ``fitted`` (whose exposure is expected counts) gives."""
    at = places(timeline)
    ax.plot(at, np.concatenate([[0], np.cumsum(timeline.counts)]), color=BLUE, label="Recorded", linewidth=2)
    ax.plot(at, fitted.clock, color=ORANGE, linestyle="--", label=label)
    ax.set(ylabel="Accidents so far", ylim=(0, None if timeline.events else 1))
    time_axis(ax, timeline)
    whole_ticks(ax, "y")
    legend_above(ax)


def readable_bins(timeline: Timeline) -> tuple[Timeline, str]:
    """Return bins coarse enough to show a rate, and their name."""
    if timeline.origin is None:
        return (timeline.blocks(4) if timeline.times is not None else timeline), "period"
    if timeline.span < 120:
        return (timeline.merged(np.arange(0, len(timeline), 7)), "week") if timeline.daily else (timeline, "period")
    months, name = next(
        (
            (months, name)
            for months, name in [(1, "month"), (3, "quarter")]
            if timeline.span / 30.4 / months <= min(72, max(timeline.events / 3, 24))
        ),
        (12, "year"),
    )
    bins = timeline.by_calendar(months)
    return bins, name if np.diff(bins.edges).max() <= 31 * months else "period"


def plot_rate(ax: Axes, timeline: Timeline, unit: Unit) -> str:
    """Draw the recorded rate period by period, and return the period's name. Short end pieces are left off."""
    bins, name = readable_bins(timeline)
    shown = bins.exposure > 0.3 * np.median(bins.exposure[bins.exposure > 0])
    at = places(bins)
    ax.plot(
        (at[:-1] + np.diff(at) / 2)[shown],
        unit.per * bins.counts[shown] / bins.exposure[shown],
        "o",
        color=GREY,
        label=f"Each {name}",
        clip_on=False,
    )
    ax.set_ylabel(f"Accidents {unit.name}".replace(" worked", ""))
    time_axis(ax, timeline)
    return name
