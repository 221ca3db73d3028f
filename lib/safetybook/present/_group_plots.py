"""The pictures of many sites: a funnel plot, or a ranking where their sizes are alike or unknown."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from safetybook._rounding import exceeds
from safetybook._words import counted
from safetybook.methods._site_tails import count_at, share_tail, spread_tail
from safetybook.methods.rates import tail
from safetybook.present._blocks import Picture, picture
from safetybook.present._style import AMBER, BLUE, GREY, INK, ORANGE, PINK, canvas, legend_above, log_axis
from safetybook.present._text import level, number, shorten

_BASE = 200_000  # hours
_CROWD = 100  # groups, past which the dots shrink and the wildest small ones may lie off the plot


def verdicts(groups: pd.DataFrame) -> np.ndarray:
    return np.select([groups["unusual"], groups["high_rate"]], ["unusual", "above average"], "–")


def common_scatter(groups: pd.DataFrame) -> float:
    """Return the scatter that the groups share. An erratic one has more, and none has less."""
    return float(groups["scatter"].min())


def funnel(groups: pd.DataFrame, confidence: float) -> Picture:
    ax = canvas(height=4.2)
    average = _BASE * groups["expected"].sum() / groups["exposure"].sum()
    crowded = len(groups) > _CROWD
    _plot_dots(ax, groups, groups["exposure"], groups["rate"], 3 if crowded else 6)
    ax.axhline(average, color=INK, linewidth=1, label="Average")
    _plot_limits(ax, groups, confidence)
    _ring_erratic(ax, groups)
    in_view = groups["rate"].quantile(0.98 if crowded else 1)
    top = 1.15 * max(in_view, 2 * average, *groups["rate"][groups["unusual"]].nsmallest(1))
    ax.set(ylim=(-0.02 * top, top), ylabel="Accidents per 200,000 hours", xlabel="Hours worked")
    beyond = groups[groups["rate"] > top]
    if len(beyond):
        _plot_dots(ax, beyond, beyond["exposure"], np.full(len(beyond), top), 3, labelled=False)
        ax.set_xlabel(f"Hours worked ({counted(len(beyond), 'group')} above {number(top, 2)} drawn on the top edge)")
    log_axis(ax, "x")
    legend_above(ax)
    caption = (
        "Funnel plot. Small groups scatter widely by chance, so the limits narrow as the hours grow. The dashed ones "
        "are for one group at a time: among many, a few lie outside by chance and are not flagged."
    )
    if groups["spread"].any():
        caption += " The dotted line is about as high as the differences among the groups can carry one."
    return picture(
        ax,
        caption,
        f"Rate against hours worked for {counted(len(groups), 'group')}, {groups['high_rate'].sum()} of them above "
        f"average and {groups['unusual'].sum()} unusual.",
    )


def _plot_dots(
    ax: Axes, groups: pd.DataFrame, x: pd.Series, y: pd.Series | np.ndarray, size: float, labelled: bool = True
) -> None:
    kinds = [
        (~groups["flagged"], "Not flagged", BLUE, "o", size),
        (groups["flagged"] & ~groups["high_rate"], "Worsening", PINK, "s", size),
        (groups["high_rate"] & ~groups["unusual"], "Above average", AMBER, "^", size + 1),
        (groups["unusual"], "Unusual", ORANGE, "D", 7),
    ]
    for chosen, name, colour, marker, points in kinds:
        if chosen.any():
            some = chosen.to_numpy()
            label = name if labelled else None
            ax.plot(x[some], y[some], marker, color=colour, label=label, markersize=points, clip_on=labelled)


def _ring_erratic(ax: Axes, groups: pd.DataFrame) -> None:
    """Mark the groups to which the drawn limits do not apply."""
    erratic = groups[exceeds(groups["scatter"], common_scatter(groups))]
    if len(erratic):
        ring: dict[str, Any] = {"color": INK, "fillstyle": "none", "markersize": 9, "markeredgewidth": 0.6}
        ax.plot(erratic["exposure"], erratic["rate"], "o", label="Bunched: wider limits", **ring)


def _plot_limits(ax: Axes, groups: pd.DataFrame, confidence: float) -> None:
    """Draw where the tests' own tails reach the level: for one true rate, and for true rates that differ."""
    hours = np.geomspace(groups["exposure"].min(), groups["exposure"].max(), 200)
    share, total = hours / groups["exposure"].sum(), groups["expected"].sum()
    scatter, spread = common_scatter(groups), groups["spread"].iloc[0]
    scale = share * total + scatter

    def by_chance(count: np.ndarray) -> np.ndarray:
        return share_tail(count, share, total, scatter)

    def among_unequals(count: np.ndarray) -> np.ndarray:
        return spread_tail(count, groups["usual_rate"].iloc[0] * hours / _BASE, scatter, spread**2)

    high = count_at(by_chance, tail(confidence), scale)
    low = np.maximum(count_at(by_chance, 1 - tail(confidence), scale) - 1, 0)
    ax.plot(hours, high / hours * _BASE, color=GREY, linestyle="--", label=f"{level(confidence)} limits of chance")
    ax.plot(hours, low / hours * _BASE, color=GREY, linestyle="--")
    if spread:
        outer = np.maximum(count_at(among_unequals, (1 - confidence) / len(groups), scale), high)
        ax.plot(hours, outer / hours * _BASE, color=INK, linestyle=":", label="Range of the groups")


def ranking(groups: pd.DataFrame, confidence: float) -> Picture:
    top = groups.head(20)
    rows = np.arange(len(top))
    ax = canvas(height=1.3 + 0.24 * len(top))
    ax.hlines(rows, top["rate_low"], top["rate_high"], color=GREY)
    _plot_dots(ax, top, top["rate"], rows, 6)
    ax.axvline(np.average(groups["rate"], weights=groups["exposure"]), color=INK, linewidth=1, label="Average")
    ax.set_yticks(rows, map(shorten, top["group"]))
    ax.set(xlabel=f"Accidents {top['rate_unit'].iloc[0]}", xlim=(0, None), ylim=(len(top) - 0.4, -0.6))
    legend_above(ax)
    return picture(
        ax,
        f"The {counted(len(top), 'group')} at the top, with {level(confidence)} intervals. A funnel plot "
        "needs hours worked that differ between groups.",
        "Each group's rate and interval, beside the average of all groups.",
    )
