"""The hazmat report's first stage: what the incidents are like."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from safetybook._rounding import denoised
from safetybook._words import listed
from safetybook.methods.causes import Causes
from safetybook.methods.regions import Clustering
from safetybook.methods.severity import Severity
from safetybook.present._blocks import Blocks, Hint, Table, picture, table
from safetybook.present._incident_findings import findings
from safetybook.present._regions import clusters
from safetybook.present._released import shown, shown_findings
from safetybook.present._style import BLUE, canvas, whole_ticks
from safetybook.present._text import MONTHS, percent, shorten
from safetybook.records import Incidents

__all__ = ["show_characteristics", "show_clusters", "show_findings"]

#: Where levels II to V begin.
_LIMITS = {
    "deaths": ["any death", "3 deaths", "10 deaths", "30 deaths"],
    "injuries": ["any serious injury", "10 serious injuries", "50 serious injuries", "100 serious injuries"],
    "loss_yuan": ["", "10 million yuan", "50 million yuan", "100 million yuan"],
}
_OUTCOMES = {"deaths": "deaths", "injuries": "injuries", "loss_yuan": "loss"}
_BREAKDOWNS = {
    "class": "class (`class_column`)",
    "type": "type (`type_column`)",
    "hour": "hour (`time_column`)",
    "date": "month (`date_column`)",
}
_MOST_BARS = 8


def characteristics(incidents: Incidents) -> Blocks:
    """Show the incidents by level, class, type, hour and month, and say what the file lacks for the rest."""
    if incidents.table.empty:
        yield Hint("There are no incidents to describe.")
        return
    yield _levels(incidents)
    yield from _kinds(incidents)
    yield from _times(incidents)
    if incidents.freight is not None and "date" in incidents.table:
        yield _per_freight(incidents, incidents.freight)
    absent = [text for role, text in _BREAKDOWNS.items() if role not in incidents.table]
    if incidents.freight is None:
        absent.append("unit of freight (`freight`)")
    if absent:
        yield Hint(f"Nothing was read that gives counts by {listed(absent, last='or')}.")


def plot_levels(ax: Axes, incidents: Incidents) -> None:
    _bars(ax, incidents.table["level"].value_counts(sort=False), "Consequence level")


def _levels(incidents: Incidents) -> Table:
    counts = incidents.table["level"].value_counts(sort=False)
    used = listed(name for role, name in _OUTCOMES.items() if role in incidents.table)
    limits = zip(*(steps for role, steps in _LIMITS.items() if role in incidents.table), strict=True)
    begins = ["anything less", *(listed(filter(None, steps), last="or") or "–" for steps in limits)]
    rows = {"Level": counts.index, "Begins at": begins, "Incidents": counts, "Share": counts / counts.sum()}
    caption = (
        f"Consequence levels, here from {used}. An incident takes the highest level that it reaches, and a value on "
        "a boundary counts as reaching it."
    )
    if unread := [role for role in ("deaths", "injuries") if role not in incidents.table]:
        caption += f" No column was read as {listed(unread, last='or')}, so some levels may be too low."
    return table(pd.DataFrame(rows), caption, {"Share": percent}, simulated=incidents.simulated)


def _kinds(incidents: Incidents) -> Blocks:
    rows, tallies = incidents.table, {}
    caption = "Incidents by kind."
    if "class" in rows:
        tallies["Hazard class"] = rows["class"].str.split("+").explode().replace("", "(not given)").value_counts()
        if rows["class"].str.contains("+", regex=False).any():
            caption += " One with several hazard classes counts under each."
    if "type" in rows:
        tallies[incidents.sources["type"]] = rows["type"].astype(object).value_counts()
    if not tallies:
        return
    heights = [1.1 + 0.24 * min(len(counts), _MOST_BARS) for counts in tallies.values()]
    axes = np.ravel(canvas(len(tallies), height=sum(heights), height_ratios=heights))
    for ax, (title, counts) in zip(axes, tallies.items(), strict=True):
        _bars(ax, counts, title)
    commonest = "; ".join(f"{title}: {counts.index[0]}" for title, counts in tallies.items())
    yield picture(axes, caption, f"Bar charts. The commonest are {commonest}.", incidents.simulated)


def _bars(ax: Axes, counts: pd.Series, title: str) -> None:
    drawn = counts.head(_MOST_BARS)
    title = shorten(title, 24)
    if len(counts) > len(drawn):
        title += f" (the commonest {len(drawn)} of {len(counts)})"
    ax.barh(np.arange(len(drawn)), drawn.to_numpy(), color=BLUE)
    ax.set_yticks(np.arange(len(drawn)), [shorten(name, 32) for name in drawn.index], size=10)
    ax.set(title=title, xlabel="Incidents", ylim=(len(drawn) - 0.4, -0.6))
    ax.grid(axis="y", visible=False)
    whole_ticks(ax, "x")


def _by_month(rows: pd.DataFrame) -> np.ndarray:
    return np.bincount(rows["date"].dt.month - 1, minlength=12)


def _times(incidents: Incidents) -> Blocks:
    rows, panels = incidents.table, {}
    if "hour" in rows:
        panels["Hour of the day"] = np.bincount(rows["hour"].dropna().astype(int), minlength=24)
    if "date" in rows:
        panels["Month"] = _by_month(rows)
    if not panels:
        return
    axes = np.ravel(canvas(1, len(panels), height=2.8))
    for ax, (name, counts) in zip(axes, panels.items(), strict=True):
        ax.bar(np.arange(len(counts)), counts, color=BLUE)
        ax.set(xlabel=name, ylabel="Incidents")
        if name == "Month":
            ax.set_xticks(range(12), MONTHS.str[0])
        else:
            ax.set_xticks(range(0, 24, 6))
        ax.grid(axis="x", visible=False)
        whole_ticks(ax, "y")
    yield picture(
        axes,
        "Incidents by time. A peak may only show when there is most activity, or which months the record covers.",
        f"Bar charts of incidents by {listed(panels).lower()}.",
        incidents.simulated,
    )


def _per_freight(incidents: Incidents, freight: np.ndarray) -> Table:
    counts = _by_month(incidents.table)
    rates = np.divide(counts, freight, out=np.full(12, np.nan), where=freight > 0)
    unit = 1
    while 0 < denoised(unit * np.nanmax(rates, initial=0)) < 1:
        unit *= 10
    rows = {
        "Month": MONTHS,
        "Incidents": counts,
        "Freight": freight,
        f"Incidents per {unit:,} of freight": unit * rates,
    }
    caption = f"Incidents per unit of freight, in the units of '{incidents.sources['freight']}'."
    return table(pd.DataFrame(rows), caption, simulated=incidents.simulated)


def _released_findings(
    incidents: Incidents, severity: Severity | None, causes: Causes | None, clustering: Clustering | None
) -> list[str]:
    """Say how grave the incidents are, what goes with the worst, and how they stand against a chosen criterion."""
    return findings(incidents, severity, causes, clustering, None, [])


show_findings = shown_findings(_released_findings)
show_characteristics = shown(characteristics)
show_clusters = shown(clusters)
