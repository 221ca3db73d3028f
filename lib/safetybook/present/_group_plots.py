"""The pictures of many sites: a funnel plot, or a ranking where their sizes are alike or unknown."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from safetybook._rounding import exceeds
from safetybook._words import counted
from safetybook.present._blocks import Picture, picture
from safetybook.present._style import AMBER, BLUE, GREY, INK, ORANGE, PINK, canvas, legend_above, log_axis
from safetybook.present._text import level, number, shorten
from safetybook.records.logs._terms import Terms

_CROWD = 100  # groups, past which the dots shrink and the wildest small ones may lie off the plot
_ENOUGH_FOR_A_RANGE = 10  # groups
_MOST_NAMED = 8
_NAME_ROOM = 0.3, 0.055  # the share of the plot's width and height that a name takes
_LIMITS = {"high_rate_limit": ("Above average from here", GREY, "--"), "unusual_limit": ("Unusual from here", INK, ":")}


def verdicts(groups: pd.DataFrame) -> np.ndarray:
    return np.select([groups["unusual"], groups["high_rate"]], ["unusual", "above average"], "–")


def too_few_to_tell(groups: pd.DataFrame) -> bool:
    """Among few groups, one that stands apart looks like groups that differ anyway."""
    if groups["unusual"].any() or not groups["high_rate"].any():
        return False
    return groups["unusual_p"].count() < _ENOUGH_FOR_A_RANGE


def common_scatter(groups: pd.DataFrame) -> float:
    """Return the scatter that the groups share. An erratic one has more, and none has less."""
    return float(groups["scatter"].min())


def funnel(groups: pd.DataFrame, terms: Terms) -> Picture:
    ax = canvas(height=4.4)
    average = terms.base * groups["expected"].sum() / groups["exposure"].sum()
    crowded = len(groups) > _CROWD
    _plot_dots(ax, groups, groups["exposure"], groups["rate"], 3 if crowded else 6)
    ax.axhline(average, color=INK, linewidth=1, label="Average")
    erratic = exceeds(groups["scatter"], common_scatter(groups))
    plain = groups[~erratic].sort_values("exposure")
    limits = terms.base * plain[list(_LIMITS)].div(plain["exposure"], axis=0)
    in_view = groups["rate"].quantile(0.98 if crowded else 1)
    named = groups["rate"][groups["unusual"]].nsmallest(_MOST_NAMED)
    top = 1.15 * max(in_view, 2 * average, limits["high_rate_limit"].min(), *named)
    if not groups["unusual"].any() and (limits["unusual_limit"] < top).sum() <= 1:  # one point makes no line
        limits = limits.drop(columns="unusual_limit")
    _plot_limits(ax, plain, limits.loc[:, limits.min() < top])
    _ring(ax, groups[erratic])
    ax.set(ylim=(-0.02 * top, top), ylabel=f"{terms.heading} {terms.per_base}", xlabel=terms.exposure_heading)
    beyond = groups[groups["rate"] > top]
    if len(beyond):
        _plot_dots(ax, beyond, beyond["exposure"], np.full(len(beyond), top), 3, labelled=False)
        note = f"{counted(len(beyond), 'group')} above {number(top, 2)} drawn on the top edge"
        ax.set_xlabel(f"{terms.exposure_heading} ({note})")
    log_axis(ax, "x")
    _name(ax, groups[groups["high_rate"]], top)
    legend_above(ax)
    caption = (
        "Funnel plot. Small groups scatter widely by chance, so the limits come down as the groups grow. They are "
        "the limits of the table's verdicts, and allow for the number of groups. Only high rates are flagged."
    )
    if "unusual_limit" not in limits and not too_few_to_tell(groups):
        caption += " The limit for an unusual group lies too high to draw."
    if erratic.any():
        caption += f" A ringed group's {terms.events} come in bunches, so its own limits lie higher; see groups.csv."
    return picture(
        ax,
        caption,
        f"Rate against {terms.exposure} for {counted(len(groups), 'group')}, {groups['high_rate'].sum()} of them "
        f"above average and {groups['unusual'].sum()} unusual.",
    )


def _name(ax: Axes, high: pd.DataFrame, top: float) -> None:
    """Name the unusual groups, and those above average if all can be named. A name moves up until it has room."""
    named = high if len(high) <= _MOST_NAMED else high[high["unusual"]].head(_MOST_NAMED)
    left, right = np.log(ax.get_xlim())
    taken: list[tuple[float, float]] = []
    for row in named.sort_values("rate", kind="stable").itertuples():
        rate = min(row.rate, top)
        x, y = (np.log(row.exposure) - left) / (right - left), min(rate / top + _NAME_ROOM[1], 1)
        while any((np.abs(np.subtract(place, (x, y))) < _NAME_ROOM).all() for place in taken):
            y += _NAME_ROOM[1] / 2
        taken.append((x, y))
        ax.annotate(
            shorten(row.group, 18),
            (row.exposure, rate),
            (x, y),
            textcoords="axes fraction",
            ha="left" if x < 0.5 else "right",
            size=9,
            bbox={"facecolor": "white", "alpha": 0.7, "linewidth": 0, "pad": 1},
            arrowprops={"arrowstyle": "-", "color": GREY, "linewidth": 0.6, "shrinkA": 0, "shrinkB": 3},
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


def _ring(ax: Axes, erratic: pd.DataFrame) -> None:
    """Mark the groups to which the drawn limits do not apply."""
    if len(erratic):
        ring: dict[str, Any] = {"color": INK, "fillstyle": "none", "markersize": 9, "markeredgewidth": 0.6}
        ax.plot(erratic["exposure"], erratic["rate"], "o", label="Bunched: wider limits", **ring)


def _plot_limits(ax: Axes, groups: pd.DataFrame, limits: pd.DataFrame) -> None:
    """Join each group's own limits, in order of size."""
    for column, rates in limits.items():
        label, colour, style = _LIMITS[str(column)]
        ax.plot(groups["exposure"], rates, color=colour, linestyle=style, label=label)


def ranking(groups: pd.DataFrame, terms: Terms, confidence: float) -> Picture:
    top = groups.head(20)
    rows = np.arange(len(top))
    ax = canvas(height=1.3 + 0.24 * len(top))
    ax.hlines(rows, top["rate_low"], top["rate_high"], color=GREY)
    _plot_dots(ax, top, top["rate"], rows, 6)
    ax.axvline(np.average(groups["rate"], weights=groups["exposure"]), color=INK, linewidth=1, label="Average")
    ax.set_yticks(rows, map(shorten, top["group"]))
    ax.set(xlabel=f"{terms.heading} {top['rate_unit'].iloc[0]}", xlim=(0, None), ylim=(len(top) - 0.4, -0.6))
    legend_above(ax)
    return picture(
        ax,
        f"The {counted(len(top), 'group')} at the top, with {level(confidence)} intervals. A funnel plot "
        f"needs {terms.exposure} that differ between groups.",
        "Each group's rate and interval, beside the average of all groups.",
    )
