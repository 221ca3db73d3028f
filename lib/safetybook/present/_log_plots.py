"""What the two chapters on accident logs draw alike."""

import textwrap

import numpy as np
import pandas as pd
from matplotlib import dates
from matplotlib.axes import Axes

from safetybook.methods._calendar import LONGEST_MONTH
from safetybook.methods._prospect import Prospect
from safetybook.methods.timeline import Timeline
from safetybook.present._style import BLUE, GREY, ORANGE, PALE, date_axis, legend_above, whole_ticks
from safetybook.records.logs._terms import OPERATING_HOURS, Terms

_BAND_POINTS = 40
_DAYS_IN_A_MONTH = 30.4
_DAYS_FOR_MONTHS = 120  # a shorter record is drawn by the week
_SHORT_PIECE = 0.3  # of a usual period
_LABEL_WIDTH = 34  # letters that fit beside an axis
_FEWEST_POINTS, _MOST_POINTS = 24, 72  # between these, a point stands for three events or more


def places(timeline: Timeline) -> np.ndarray:
    """Return the edges as a figure's x axis wants them."""
    return timeline.edges if timeline.origin is None else timeline.days


def middles(timeline: Timeline) -> np.ndarray:
    edges = places(timeline)
    return edges[:-1] + np.diff(edges) / 2


def _time_axis(ax: Axes, timeline: Timeline, terms: Terms) -> None:
    if timeline.origin is None:
        ax.set_xlabel(terms.exposure_heading)
    else:
        date_axis(ax)


def plot_cumulative(ax: Axes, timeline: Timeline, fitted: Timeline, label: str, terms: Terms = OPERATING_HOURS) -> None:
    """Draw a log's running count beside a model's.

    Parameters
    ----------
    ax
        Where to draw.
    timeline
        The log.
    fitted, label
        The same bins with the model's expected counts as their exposure, and the model's name.
    terms
        The log's `terms`, for the labels.
    """
    at = places(timeline)
    ax.plot(at, np.cumulative_sum(timeline.counts, include_initial=True), color=BLUE, label="Recorded", linewidth=2)
    ax.plot(at, fitted.clock, color=ORANGE, linestyle="--", label=label)
    ax.set(ylabel=f"{terms.heading} so far", ylim=(0, None if timeline.events else 1))
    _time_axis(ax, timeline, terms)
    whole_ticks(ax, "y")
    legend_above(ax)


def readable_bins(timeline: Timeline) -> tuple[Timeline, str]:
    """Return bins coarse enough to show a rate, and their name."""
    if timeline.origin is None and timeline.times is not None:
        return timeline.blocks(4), "period"
    if timeline.daily and timeline.span < _DAYS_FOR_MONTHS:
        return timeline.merged(np.arange(0, len(timeline), 7)), "week"
    if timeline.origin is None or timeline.span < _DAYS_FOR_MONTHS:
        return timeline, "period"
    months, step = _calendar_step(timeline)
    bins = timeline.by_calendar(months)
    lengths = np.diff(bins.edges)
    if lengths.max() <= LONGEST_MONTH * months:
        return bins, step
    for name, (shortest, longest) in {"quarter": (89, 92), "year": (365, 366)}.items():
        if shortest <= lengths.min() and lengths.max() <= longest:
            return bins, name
    return bins, "period"


def _calendar_step(timeline: Timeline) -> tuple[int, str]:
    room = np.clip(timeline.events / 3, _FEWEST_POINTS, _MOST_POINTS)
    for months, name in [(1, "month"), (3, "quarter")]:
        if timeline.span / _DAYS_IN_A_MONTH / months <= room:
            return months, name
    return 12, "year"


def _plot_recorded(ax: Axes, timeline: Timeline, per: float, unit: str, terms: Terms) -> None:
    """Draw the recorded rate period by period. Short end pieces are left off."""
    bins, name = readable_bins(timeline)
    shown = bins.exposure > _SHORT_PIECE * np.median(bins.exposure[bins.exposure > 0])
    rates = per * bins.counts[shown] / bins.exposure[shown]
    ax.plot(middles(bins)[shown], rates, "o", color=GREY, label=f"Each {name}", clip_on=False)
    ax.set_ylabel(textwrap.fill(f"{terms.heading} {unit.removesuffix(' worked')}", _LABEL_WIDTH))
    _time_axis(ax, timeline, terms)


def plot_moving_rate(ax: Axes, timeline: Timeline, prospect: Prospect, per: float, unit: str, terms: Terms) -> None:
    """Draw the recorded rate, the model that gives the rate now, and that rate with its interval."""
    _plot_recorded(ax, timeline, per, unit, terms)
    highest_recorded = ax.get_ylim()[1]
    if prospect.curve:
        rates = per * np.diff(prospect.curve.expected(timeline.clock)) / timeline.exposure
        ax.plot(middles(timeline), rates, color=BLUE, linewidth=2, label="Power law")
        edges = np.linspace(0, len(timeline), _BAND_POINTS + 1)[1:].round().astype(int).clip(1)
        low, high = prospect.curve.rate_band(timeline.clock[edges], prospect.confidence)
        ax.fill_between(places(timeline)[edges], per * low, per * high, color=BLUE, alpha=0.15, linewidth=0)
    else:
        path = prospect.model.path(prospect.confidence)
        at = places(timeline)[np.searchsorted(timeline.edges, path["position"])]
        ax.fill_between(at, per * path["low"], per * path["high"], color=BLUE, alpha=0.15, linewidth=0)
        ax.plot(at, per * path["rate"], color=BLUE, linewidth=2, label="Moving rate")
    now = prospect.now.per(per)
    end = places(timeline)[-1:]
    ax.vlines(end, *now.interval, color=ORANGE, linewidth=2)
    ax.plot(end, [now.value], "D", color=ORANGE, markersize=6, label="Rate now", clip_on=False)
    top = now.interval.high
    if timeline.events:  # one vast interval must not flatten the record
        top = np.clip(top, highest_recorded, 3 * highest_recorded)
    ax.set_ylim(0, 1.05 * top)
    legend_above(ax)


def shade_questioned(ax: Axes, timeline: Timeline, prospect: Prospect, first_day: np.datetime64) -> None:
    origin, label = timeline.origin, "Questioned"
    assert origin is not None
    for lull in prospect.lulls:
        start, end = origin + int(lull.start), origin + int(lull.end)
        if end > first_day:
            shaded = dates.date2num([max(start, first_day), end])
            ax.axvspan(*shaded, color=PALE, alpha=0.6, linewidth=0, label=label, zorder=0)
            label = ""  # one entry in the legend


def plot_back_test(ax: Axes, timeline: Timeline, trials: pd.DataFrame, terms: Terms) -> None:
    edges = places(timeline)
    starts, ends = edges[trials["first"]], edges[trials["last"]]
    at = starts + (ends - starts) / 2
    ax.vlines(at, trials["low"], trials["high"], color=GREY, linewidth=7, alpha=0.4, label="Forecast interval")
    for inside, colour, marker, name in [(True, BLUE, "o", "Actual, inside"), (False, ORANGE, "X", "Actual, outside")]:
        some = (trials["inside"] == inside).to_numpy()
        if some.any():
            ax.plot(at[some], trials["actual"][some], marker, color=colour, markersize=7, label=name, clip_on=False)
    most = trials["actual"].max()
    top = np.clip(trials["high"].max(), most, 4 * most + 10)  # one vast interval must not flatten the rest
    ax.set(ylabel=terms.heading, ylim=(0, 1.08 * top), xlim=(starts[0], edges[-1]))
    _time_axis(ax, timeline, terms)
    whole_ticks(ax, "y")
    legend_above(ax)
