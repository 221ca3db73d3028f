"""The first figure of a report on a log: the rate over time, with its band and the forecast."""

import numpy as np
from matplotlib.axes import Axes

from safetybook.methods._prospect import Prospect
from safetybook.present import logs
from safetybook.present._blocks import Picture, picture
from safetybook.present._log_plots import places, plot_moving_rate, readable_bins, shade_questioned
from safetybook.present._prospect import coming_period
from safetybook.present._style import ORANGE, canvas, legend_above
from safetybook.present._text import level, span
from safetybook.records import Log

_MOST_STRETCH = 2  # of the axis, since one vast forecast must not flatten the record


def label_rate_axis(ax: Axes, log: Log) -> None:
    name = logs.unit_of(log).name
    gap = "\n" if name.startswith("per") else " "
    ax.set_ylabel(f"{log.terms.heading}{gap}{name}")


def plot_rate(ax: Axes, log: Log, prospect: Prospect) -> None:
    """Draw the forecast as the rate that its count would make, and no longer than the record."""
    record, unit = log.basis, logs.unit_of(log)
    plot_moving_rate(ax, record, prospect, unit.per, unit.name, log.terms)
    length = min(prospect.horizon, record.span)
    end = places(record)[-1]
    ahead = [end, end + (length if record.origin is None else int(np.ceil(length)))]
    counts = np.array([prospect.forecast.expected, *prospect.forecast.interval])
    expected, low, high = counts * unit.per / (prospect.horizon * log.pace)
    top = ax.get_ylim()[1]
    ax.fill_between(ahead, low, high, color=ORANGE, alpha=0.15, linewidth=0)
    ax.plot(ahead, [expected, expected], color=ORANGE, linestyle="--", label="Forecast")
    ax.set_ylim(0, np.clip(1.05 * high, top, _MOST_STRETCH * top))
    if record.origin is not None:
        shade_questioned(ax, record, prospect, record.days[0])
    label_rate_axis(ax, log)
    legend_above(ax, 4)


def rate_figure(log: Log, prospect: Prospect) -> Picture:
    _, period = readable_bins(log.basis)
    ax = canvas(height=3.1)
    plot_rate(ax, log, prospect)
    confidence = level(prospect.confidence)
    model = f"the {'power law' if prospect.curve else 'moving rate'} with its {confidence} band"
    if logs.season_sentence(prospect):
        model += ", for an average time of year"
    return picture(
        ax,
        f"The rate over time: each {period} as recorded, and {model}. The orange box is the forecast for "
        f"{coming_period(log, prospect.horizon)} as a whole: {span(prospect.forecast.interval)} {log.terms.events}.",
        f"The rate of {log.terms.events} by {period}. It ends at {logs.unit_of(log).rate(prospect.now)}.",
    )
