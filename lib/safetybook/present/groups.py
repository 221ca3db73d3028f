"""Many sites side by side."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from scipy import stats

from safetybook._words import counted, listed
from safetybook.methods.rates import tail
from safetybook.present._show import lacks, say, show_figure, show_table
from safetybook.present._style import BLUE, GREY, INK, ORANGE, canvas, legend_above, log_axis
from safetybook.present._text import level, number, plain, shorten, span
from safetybook.records import Log

__all__ = ["show_groups"]


def groups_sentence(log: Log, groups: pd.DataFrame | None) -> str:
    if groups is None or log.groups is None:
        return ""
    flagged, rated = groups["group"][groups["flagged"]], int(groups["rate"].notna().sum())
    reason = "a rate above the others'" + " or a worsening trend" * ("beta" in groups)
    text = (
        f"Of {counted(rated, 'group')} compared, **{len(flagged) or 'none':{',' if len(flagged) else ''}}** "
        f"{'are' if len(flagged) > 1 else 'is'} flagged for {reason}"
    )
    text += f": {listed(map(plain, map(shorten, flagged)), 5)}." if len(flagged) else "."
    if rated < len(groups):
        text += f" For want of hours, {counted(len(groups) - rated, 'other')} could not be compared."
    return (
        text
        if log.groups.in_hours
        else f"{text} Without hours worked for each, these rates compare size as much as safety."
    )


def show_groups(log: Log, groups: pd.DataFrame | None, confidence: float) -> None:
    """Show the funnel plot and the ranked table of a screening."""
    if groups is None or log.groups is None:
        lacks("Set `by` to a column, such as the site, to compare its groups.")
        return
    rated = groups.dropna(subset="rate")
    unit, trends = rated["rate_unit"].iloc[0], rated["trend"].value_counts()
    say(
        "Each group is tested against all the others together.",
        f"The flags allow for the number of groups: on average at most {level(1 - confidence)} of them are false.",
        "The shrunken rate draws a small group toward the average, and is the better guess at its next year.",
        f"Against their own past, {counted(trends.get('worsening', 0), 'group is', 'groups are')} worsening and "
        f"{trends.get('improving', 0):,} improving.",
        "" if log.groups.in_hours else "A group that grew, shrank, opened or closed shows a trend here too.",
    )
    if clustered := int((rated["clustering"] > 1).sum()):
        say(
            f"In {counted(clustered, 'group')}, far more rows share a day than chance explains, and the tests "
            "allow for that."
        )
    if (
        log.groups.in_hours
        and rated["exposure"].max() > 1.2 * rated["exposure"].min()
        and rated["events_with_hours"].any()
    ):
        _funnel(ax := canvas(height=4), rated, confidence)
        show_figure(
            ax,
            "Funnel plot. Small groups scatter widely by chance, so the limits narrow as the hours grow.",
            f"Rate against hours worked for {counted(len(rated), 'group')}, {rated['flagged'].sum()} of them flagged.",
        )
    else:
        top = rated.head(20)
        _ranking(
            ax := canvas(height=1.3 + 0.24 * len(top)), top, unit, np.average(rated["rate"], weights=rated["exposure"])
        )
        show_figure(
            ax,
            f"The {counted(len(top), 'group')} at the top, with {level(confidence)} intervals. A funnel plot "
            "needs hours worked that differ between groups.",
            "Each group's rate and interval, beside the average of all groups.",
        )
    intervals = [span(ends) for ends in zip(rated["rate_low"], rated["rate_high"], strict=True)]
    table = pd.DataFrame(
        {
            "Group": rated["group"],
            "Accidents": rated["events_with_hours" if log.groups.in_hours else "events"],
            "Rate": rated["rate"],
            "Interval": intervals,
            "Shrunken": rated["shrunken_rate"],
            "High rate": rated["high_rate"].astype(bool),
            "Trend": rated["trend"].replace("no clear trend", "–"),
        }
    )
    if log.groups.in_hours:
        table.insert(2, "Hours", rated["exposure"].round().astype(int))
    show_table(table, f"Groups, flagged ones first, with rates {unit}; groups.csv has them all.", most=25)


def _funnel(ax: Axes, groups: pd.DataFrame, confidence: float) -> None:
    hours = np.geomspace(groups["exposure"].min(), groups["exposure"].max(), 300)
    average = groups["expected"].sum() / groups["exposure"].sum()
    for flagged, colour, marker, name in [(False, BLUE, "o", "Not flagged"), (True, ORANGE, "^", "Flagged")]:
        some = groups[groups["flagged"] == flagged]
        ax.plot(
            some["exposure"],
            some["rate"],
            marker,
            color=colour,
            label=name,
            markersize=3 if len(groups) > 200 else 6,
            alpha=0.8,
        )
    ax.axhline(average * 200_000, color=INK, linewidth=1, label="Average")
    for share in (tail(confidence), 1 - tail(confidence)):
        limit = (
            stats.gamma.ppf(share, average * hours + 1 / 3) / hours * 200_000
        )  # a smooth stand-in for Poisson quantiles
        ax.plot(hours, limit, color=GREY, linestyle="--", label=f"{level(confidence)} limits" if share > 0.5 else None)
    top = 1.15 * max(groups["rate"].quantile(0.98 if len(groups) > 100 else 1), 2 * average * 200_000)
    above = groups[groups["rate"] > top]
    ax.set(ylim=(-0.02 * top, top), ylabel="Accidents per 200,000 hours", xlabel="Hours worked")
    if len(above):
        ax.set_xlabel(f"Hours worked ({counted(len(above), 'group')} above {number(top, 2)} not shown)")
    log_axis(ax, "x")
    legend_above(ax, 4)


def _ranking(ax: Axes, groups: pd.DataFrame, unit: str, average: float) -> None:
    rows = np.arange(len(groups))
    ax.hlines(rows, groups["rate_low"], groups["rate_high"], color=GREY)
    for flagged, colour, marker, name in [(False, BLUE, "o", "Not flagged"), (True, ORANGE, "^", "Flagged")]:
        if (some := (groups["flagged"] == flagged).to_numpy()).any():
            ax.plot(groups["rate"][some], rows[some], marker, color=colour, markersize=6, label=name)
    ax.axvline(average, color=INK, linewidth=1, label="Average")
    ax.set_yticks(rows, map(shorten, groups["group"]))
    ax.set(xlabel=f"Accidents {unit}", xlim=(0, None), ylim=(len(groups) - 0.4, -0.6))
    legend_above(ax)
