"""The control chart's two pictures: each month's rate, or the days between events where those are rare."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from safetybook._words import counted, listed
from safetybook.methods._control import FALL, HIGH, LOW, RISE, Chart
from safetybook.methods._quiet_runs import QuietRuns
from safetybook.methods._review import LONG_RUN, Review
from safetybook.present import logs
from safetybook.present._blocks import Picture, picture
from safetybook.present._log_plots import middles, shade_questioned
from safetybook.present._period_names import noun
from safetybook.present._rate_figure import label_rate_axis
from safetybook.present._style import BLUE, GREEN, GREY, INK, ORANGE, canvas, date_axis, legend_above, whole_ticks
from safetybook.records import Log

SIGNAL_NAMES = {
    HIGH: "Too high",
    LOW: "Too low",
    RISE: "Sustained rise",
    FALL: "Sustained drop",
    LONG_RUN: "Long quiet run",
}
_MARKS = {HIGH: ("D", ORANGE), LOW: ("D", GREEN), RISE: ("^", ORANGE), FALL: ("v", GREEN), LONG_RUN: ("s", GREEN)}
_MOST_PERIODS = 60  # more would hide the latest, which the chart is for
_HEADROOM = 1.6  # over the highest point: a limit further up than this is left off


def counts_chart(log: Log, review: Review, chart: Chart) -> Picture:
    """Draw rates, or plain counts on the calendar. A limit lies half an event out, so that no point is on it."""
    first = max(len(review.periods) - _MOST_PERIODS, 0)
    periods, unit, period = review.periods.part(first), logs.unit_of(log), noun(review.periods)
    exposure = np.where(periods.exposure > 0, periods.exposure, np.nan)
    scale = unit.per / exposure if log.worked else np.where(periods.exposure > 0, 1, np.nan)
    values, low, high = scale * [periods.counts, chart.low[first:] - 0.5, chart.high[first:] + 0.5]
    ax = canvas(height=3.4)
    ax.plot(middles(periods), values, "o-", color=BLUE, linewidth=0.8, markersize=3.5, label=f"Each {period}")
    _plot_steps(ax, periods.days, scale * chart.expected[first:], color=INK, label="Usual")
    _plot_steps(ax, periods.days, high, color=GREY, linestyle="--", label="Limits")
    _plot_steps(ax, periods.days, np.where(low > 0, low, np.nan), color=GREY, linestyle="--")
    for shift in chart.shifts:
        run = slice(max(shift.first - first, 0), max(shift.signalled + 1 - first, 0))
        ax.plot(middles(periods)[run], values[run], color=_MARKS[shift.kind][1], linewidth=4, alpha=0.35)
    _mark_signals(ax, middles(periods), values, review.signals[first:])
    if log.worked:
        label_rate_axis(ax, log)
    else:
        ax.set_ylabel(f"{log.terms.heading} a {period}")
        whole_ticks(ax, "y")
    highest = np.nanmax(values)
    limits = high[~np.isnan(high)]
    top = max(highest, *np.minimum(limits, max(_HEADROOM * highest, _HEADROOM * np.median(limits))))
    _finish(ax, review, periods.days[0], top)
    return picture(
        ax,
        f"Control chart. {_how_it_is_judged(review, chart, first)} The limits allow for {_allowances(log, review)}.",
        f"{log.terms.heading} by {period}, with control limits and {_signal_count(review.signals[first:])}.",
    )


def _how_it_is_judged(review: Review, chart: Chart, first: int) -> str:
    period = noun(review.periods)
    if len(review.periods) <= chart.opening:
        return f"Each {period} is held against the others."
    text = f"Each {period} is held against those before it"
    if first:
        text = f"The last {_MOST_PERIODS} {period}s are shown. {text}"
    if first < chart.opening:
        text += f", and the first {chart.opening} against each other"
    if chart.shifts:
        return f"{text}. A thick line is the run of a sustained shift, whose rate then becomes the usual one."
    return f"{text}."


def _allowances(log: Log, review: Review) -> str:
    parts = [f"the {log.terms.exposure}" if log.worked else f"the length of each {noun(review.periods)}"]
    if logs.has_seasons(review.rhythm, review.prospect):
        parts.append("the seasons")
    return listed([*parts, "any scatter beyond chance"])


def runs_chart(log: Log, review: Review) -> Picture:
    """Draw each quiet run at its end."""
    runs, limits, days = review.runs, review.run_limits, review.record.days
    assert runs is not None and limits is not None
    ends = days[np.minimum(runs.starts + runs.lengths, len(days) - 2)]
    ax = canvas(height=3.4)
    ax.plot(ends[:-1], runs.lengths[:-1], "o-", color=BLUE, linewidth=0.8, markersize=3.5, label="Each run")
    if runs.lengths[-1]:
        ax.plot(ends[-1:], runs.lengths[-1:], "o", color=BLUE, fillstyle="none", markersize=7, label="Still going")
    # A run is judged while it lasts, so its limit is drawn up to its point.
    ax.step(ends, limits + 0.5, where="pre", color=GREY, linestyle="--", linewidth=1, label="Limit")
    ax.step(ends, runs.limits(0.5), where="pre", color=INK, linewidth=1, label="Usual")
    marked = _runs_that_signalled(review, runs)
    _mark_signals(ax, ends[marked], runs.lengths[marked], review.signals)
    ax.set_ylabel(f"Days without {log.terms.an_event}")
    _finish(ax, review, days[0], max(runs.lengths.max(), _HEADROOM * min(np.median(limits), limits[-1])))
    return picture(
        ax,
        f"Control chart of the time between {log.terms.events}, which come less than once a month. High is good: a "
        "run over the limit is too long for the rate before it. Several short runs together signal a high month or a "
        "sustained rise.",
        f"The days between {log.terms.events}, with a control limit and {_signal_count(review.signals)}.",
    )


def _runs_that_signalled(review: Review, runs: QuietRuns) -> np.ndarray:
    """Return a run for each month: the last to end in it, or for good news the one that was going on when it began."""
    edges = review.periods.edges - review.record.edges[0]
    ends = runs.starts + runs.lengths
    last_ended, going_on = np.searchsorted(ends, edges[1:]) - 1, np.searchsorted(ends, edges[:-1])
    return np.where(np.isin(review.signals, [LONG_RUN, FALL, LOW]), going_on, last_ended).clip(0, len(ends) - 1)


def _signal_count(signals: np.ndarray) -> str:
    return counted(int(np.isin(signals, list(_MARKS)).sum()), "signal")


def _plot_steps(ax: Axes, edges: np.ndarray, values: np.ndarray, **style: Any) -> None:
    ax.plot(np.repeat(edges, 2)[1:-1], np.repeat(values, 2), linewidth=1, **style)


def _mark_signals(ax: Axes, at: np.ndarray, values: np.ndarray, signals: np.ndarray) -> None:
    for signal, (marker, colour) in _MARKS.items():
        if (some := signals == signal).any():
            ax.plot(
                at[some], values[some], marker, color=colour, markersize=8, label=SIGNAL_NAMES[signal], clip_on=False
            )


def _finish(ax: Axes, review: Review, first_day: np.datetime64, top: float) -> None:
    """Shade the time in question, and set the axes."""
    shade_questioned(ax, review.record, review.prospect, first_day)
    ax.set_ylim(-0.02 * top, 1.06 * top)
    date_axis(ax)
    legend_above(ax, 4)
