"""The figures of the Crow-AMSAA chapter."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from safetybook.methods.changes import regimes
from safetybook.methods.growth import Growth
from safetybook.methods.timeline import Timeline
from safetybook.present import logs
from safetybook.present._style import BLUE, GREEN, GREY, ORANGE, legend_above, log_axis, whole_ticks

__all__ = ["plot_log_log"]


def plot_log_log(ax: Axes, timeline: Timeline, growth: Growth, clock_name: str = "time") -> None:
    """Draw the Crow-AMSAA plot: the running count, one power law with its band, and the stretches between cusps."""
    assert growth.fit
    at = np.flatnonzero(timeline.counts)
    x, y = timeline.clock[at + 1], np.cumsum(timeline.counts)[at]
    if timeline.times is not None:
        x, y = (np.interp(np.sort(timeline.times), timeline.edges, timeline.clock), np.arange(1, timeline.events + 1))
    shown = x >= min(timeline.total / 1000, x[len(x) // 10])  # the first hours would take half of the plot
    x, y = x[shown], y[shown]
    apart = np.unique(np.round(120 * np.log(x) / np.log(timeline.total / x[0] + 1)), return_index=True)[1]
    grid = np.geomspace(x[0], timeline.total, 24)
    ax.fill_between(grid, *growth.band(timeline, grid), color=ORANGE, alpha=0.15, linewidth=0)
    ax.plot(x[apart], y[apart], "o", color=BLUE, markersize=3.5, label="Recorded")
    ax.plot(grid, growth.fit.expected(grid), "--", color=ORANGE, label=f"Slope {growth.fit.beta:.2f}")
    if growth.cusps:
        shown = timeline.clock >= x[0]
        ax.plot(timeline.clock[shown], growth.fitted.clock[shown], color=GREEN, label="Between cusps")
        for cusp in growth.cusps:
            ax.axvline(
                timeline.clock[cusp.edge], color=GREY, linestyle=":", label="Cusp" if cusp is growth.cusps[0] else None
            )
    ax.set(ylabel="Accidents so far", xlim=(x[0] / 1.2, timeline.total * 1.2), ylim=(0.7 * y[0], 1.5 * y[-1]))
    log_axis(ax, "xy")
    ax.set_xlabel(
        "Operating hours" if timeline.origin is None else f"Date, spaced by the logarithm of {clock_name} so far"
    )
    if timeline.origin is not None:
        _calendar_ticks(ax, timeline, x[0])
    legend_above(ax, 4)


def _calendar_ticks(ax: Axes, timeline: Timeline, first: float) -> None:
    """Label the starts of years where there is room, then of months, then days."""
    room, ticks = np.log(1.44 * timeline.total / first) / 7.5, dict[float, str]()
    for unit, pattern in [("Y", "%Y"), ("M", "%b\n%Y"), ("D", "%d %b\n%Y")]:
        starts = np.flatnonzero(
            (timeline.days == timeline.days.astype(f"datetime64[{unit}]")) & (timeline.clock >= first)
        )
        places = np.log(timeline.clock[starts])
        while True:
            free = np.all(np.abs(places[:, None] - np.array(list(ticks))) >= room * (1 if unit != "D" else 1.3), axis=1)
            if not free.any():
                break
            pick = np.flatnonzero(free)[-1]
            ticks[places[pick]] = pd.Timestamp(timeline.days[starts[pick]]).strftime(pattern).lstrip("0")
    ax.set_xticks(np.exp(list(ticks)), list(ticks.values()))


def plot_rate_over_time(ax: Axes, timeline: Timeline, growth: Growth, unit: logs.Unit) -> str:
    """Draw the recorded and the fitted rate on ordinary axes. Returns the name of the periods shown."""
    name = logs.plot_rate(ax, timeline, unit)
    top = ax.get_ylim()[1]
    expected = regimes(growth.fitted, growth.cusps)
    for index, (part, fitted) in enumerate(zip(regimes(growth.rhythm.levelled, growth.cusps), expected, strict=True)):
        open_, at = part.exposure > 0, logs.places(part)
        rate = unit.per * fitted.exposure[open_] / part.exposure[open_]
        ax.plot(
            (at[:-1] + np.diff(at) / 2)[open_], rate, color=ORANGE, linewidth=2, label=None if index else "Fitted rate"
        )
    now = growth.current_rate().per(unit.per)
    end = logs.places(timeline)[-1:]
    ax.vlines(end, *now.interval, color=BLUE, linewidth=2)
    ax.plot(end, [now.value], "D", color=BLUE, markersize=6, label="Rate now")
    ax.set_ylim(0, max(top, 1.05 * min(now.interval.high, 3 * top)))
    legend_above(ax)
    return name


def plot_back_test(ax: Axes, timeline: Timeline, trials: pd.DataFrame) -> None:
    at = logs.places(timeline)
    middles = at[trials["first"]] + (at[trials["last"]] - at[trials["first"]]) / 2
    ax.vlines(middles, trials["low"], trials["high"], color=GREY, linewidth=7, alpha=0.4, label="Forecast interval")
    for inside, colour, marker, name in [(True, BLUE, "o", "Actual, inside"), (False, ORANGE, "X", "Actual, outside")]:
        if (some := (trials["inside"] == inside).to_numpy()).any():
            ax.plot(
                middles[some], trials["actual"][some], marker, color=colour, markersize=7, label=name, clip_on=False
            )
    ax.set(
        ylabel="Accidents",
        ylim=(0, 1.08 * max(min(trials["high"].max(), 4 * trials["actual"].max() + 10), trials["actual"].max())),
        xlim=(at[trials["first"].iloc[0]], at[-1]),
    )
    logs.time_axis(ax, timeline)
    whole_ticks(ax, "y")
    legend_above(ax)
