"""Many sites side by side."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from scipy import special

from safetybook._words import counted, listed
from safetybook.methods.rates import tail
from safetybook.present._blocks import Blocks, Hint, Picture, Table, paragraph, picture, table
from safetybook.present._released import shown
from safetybook.present._style import BLUE, GREY, INK, ORANGE, canvas, legend_above, log_axis
from safetybook.present._text import fixed, level, number, plain, sentences, shorten, span
from safetybook.records import Log

__all__ = ["show_groups"]

_BASE = 200_000  # hours
_DOTS = [(False, BLUE, "o", "Not flagged"), (True, ORANGE, "^", "Flagged")]


def groups_sentence(log: Log, groups: pd.DataFrame | None) -> str:
    if groups is None or log.groups is None:
        return ""
    flagged = [plain(shorten(name)) for name in groups["group"][groups["flagged"]]]
    compared = int(groups["rate"].notna().sum())
    reason = "a rate above the others'"
    if "beta" in groups:
        reason += " or a worsening trend"
    parts = [f"Of {counted(compared, 'group')} compared,"]
    if flagged:
        verb = "is" if len(flagged) == 1 else "are"
        parts.append(f"**{len(flagged):,}** {verb} flagged for {reason}: {listed(flagged, 5)}.")
    else:
        parts.append(f"**none** is flagged for {reason}.")
    if compared < len(groups):
        parts.append(f"For want of hours, {counted(len(groups) - compared, 'other')} could not be compared.")
    if not log.groups.in_hours:
        parts.append("Without hours worked for each, these rates compare size as much as safety.")
    return sentences(*parts)


def screening(log: Log, groups: pd.DataFrame | None, confidence: float) -> Blocks:
    """Show the funnel plot and the ranked table of a screening."""
    if groups is None or log.groups is None:
        yield Hint("Set `by` to a column, such as the site, to compare its groups.")
        return
    rated = groups.dropna(subset="rate")
    in_hours = log.groups.in_hours
    trends = rated["trend"].value_counts()
    parts = [
        "Each group is tested against all the others together.",
        f"The flags allow for the number of groups: on average at most {level(1 - confidence)} of them are false.",
        "The shrunken rate draws a small group toward the average, and is the better guess at its next year.",
        f"Against their own past, {counted(trends.get('worsening', 0), 'group is', 'groups are')} worsening and "
        f"{trends.get('improving', 0):,} improving.",
    ]
    if not in_hours:
        parts.append("A group that grew, shrank, opened or closed shows a trend here too.")
    yield paragraph(*parts)
    if clustered := int((rated["clustering"] > 1).sum()):
        yield paragraph(
            f"In {counted(clustered, 'group')}, far more rows share a day than chance explains, and the tests "
            "allow for that."
        )
    sizes_differ = rated["exposure"].max() > 1.2 * rated["exposure"].min()
    if in_hours and sizes_differ and rated["events_with_hours"].any():
        yield _funnel(rated, confidence)
    else:
        yield _ranking(rated, confidence)
    yield _table(rated, in_hours)


def _table(groups: pd.DataFrame, in_hours: bool) -> Table:
    rows = pd.DataFrame(
        {
            "Group": groups["group"],
            "Accidents": groups["events_with_hours" if in_hours else "events"],
            "Rate": groups["rate"],
            "Interval": list(zip(groups["rate_low"], groups["rate_high"], strict=True)),
            "Shrunken": groups["shrunken_rate"],
            "High rate": groups["high_rate"].astype(bool),
            "Trend": groups["trend"].replace("no clear trend", "–"),
        }
    )
    if in_hours:
        rows.insert(2, "Hours", groups["exposure"])
    caption = f"Groups, flagged ones first, with rates {groups['rate_unit'].iloc[0]}; groups.csv has them all."
    return table(rows, caption, {"Interval": span, "Hours": fixed}, most=25)


def _funnel(groups: pd.DataFrame, confidence: float) -> Picture:
    ax = canvas(height=4)
    average = _BASE * groups["expected"].sum() / groups["exposure"].sum()
    size = 3 if len(groups) > 200 else 6
    for flagged, colour, marker, name in _DOTS:
        some = groups[groups["flagged"] == flagged]
        ax.plot(some["exposure"], some["rate"], marker, color=colour, label=name, markersize=size, alpha=0.8)
    ax.axhline(average, color=INK, linewidth=1, label="Average")
    _plot_limits(ax, np.geomspace(groups["exposure"].min(), groups["exposure"].max(), 300), average, confidence)
    highest = groups["rate"].quantile(0.98 if len(groups) > 100 else 1)
    top = 1.15 * max(highest, 2 * average)
    ax.set(ylim=(-0.02 * top, top), ylabel="Accidents per 200,000 hours", xlabel="Hours worked")
    if above := (groups["rate"] > top).sum():
        ax.set_xlabel(f"Hours worked ({counted(above, 'group')} above {number(top, 2)} not shown)")
    log_axis(ax, "x")
    legend_above(ax, 4)
    return picture(
        ax,
        "Funnel plot. Small groups scatter widely by chance, so the limits narrow as the hours grow.",
        f"Rate against hours worked for {counted(len(groups), 'group')}, {groups['flagged'].sum()} of them flagged.",
    )


def _plot_limits(ax: Axes, hours: np.ndarray, average: float, confidence: float) -> None:
    shape = average * hours / _BASE + 1 / 3  # this gamma's quantiles are a smooth stand-in for the Poisson's
    for share, label in [(tail(confidence), None), (1 - tail(confidence), f"{level(confidence)} limits")]:
        ax.plot(hours, special.gammaincinv(shape, share) / hours * _BASE, color=GREY, linestyle="--", label=label)


def _ranking(groups: pd.DataFrame, confidence: float) -> Picture:
    top = groups.head(20)
    rows = np.arange(len(top))
    ax = canvas(height=1.3 + 0.24 * len(top))
    ax.hlines(rows, top["rate_low"], top["rate_high"], color=GREY)
    for flagged, colour, marker, name in _DOTS:
        some = (top["flagged"] == flagged).to_numpy()
        if some.any():
            ax.plot(top["rate"][some], rows[some], marker, color=colour, markersize=6, label=name)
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


show_groups = shown(screening, "show_groups")
