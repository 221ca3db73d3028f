"""The hazmat chapter's findings, and its first stage: what the incidents are like, and where."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from safetybook._words import counted, listed
from safetybook.methods.causes import Causes
from safetybook.methods.regions import Clustering
from safetybook.methods.severity import Severity
from safetybook.present import severity as severity_words
from safetybook.present._show import lacks, say, say_findings, show_figure, show_table
from safetybook.present._style import BLUE, COLOURS, MARKERS, ORANGE, canvas, legend_above, whole_ticks
from safetybook.present._text import day, p_value, percent, plain, shorten
from safetybook.present.trees import causes_sentence
from safetybook.records import Incidents

__all__ = ["show_characteristics", "show_clusters", "show_findings"]

_MEANINGS = [
    "no casualty",
    "any death or serious injury",
    "3 deaths, 10 serious injuries or 10 million yuan",
    "10 deaths, 50 serious injuries or 50 million yuan",
    "30 deaths, 100 serious injuries or 100 million yuan",
]
_MONTHS = pd.date_range("2001-01", periods=12, freq="MS").month_name()


def show_findings(
    incidents: Incidents, severity: Severity | None, causes: Causes | None, clustering: Clustering | None
) -> None:
    """Say how grave the incidents are, what goes with the worst, and how they stand against the criterion."""
    table, window = incidents.table, incidents.window
    headline = f"**{counted(len(table), 'incident')}**" + (
        f" from {day(window.start)} to {day(window.end)}" if window else ""
    )
    if severity and severity.fatal:
        headline += (
            f", of which **{severity.fatal:,} {'was' if severity.fatal == 1 else 'were'} fatal**, with "
            f"{counted(severity.deaths, 'death')}. The "
            f"worst killed {severity.curve['deaths'].max():,}."
        )
    else:
        headline += (
            ". **Nobody was killed**, so there is no F-N curve."
            if severity
            else ". The file gives no deaths, so there is no F-N curve."
        )
    say_findings(
        incidents.readings,
        [
            "**These incidents are simulated.** Only their totals are real, and what follows shows the method."
            * incidents.simulated,
            headline,
            *(severity_words.findings(incidents, severity) if severity else []),
            causes_sentence(causes),
            f"The {len(clustering.regions)} regions fall into {clustering.k} clusters by "
            f"{listed(map(plain, clustering.features))}."
            if clustering
            else "",
        ],
    )


def _bars(ax: Axes, counts: pd.Series, title: str) -> None:
    shown = counts.head(8)
    ax.barh(np.arange(len(shown)), shown.to_numpy(), color=BLUE)
    ax.set_yticks(np.arange(len(shown)), [shorten(name, 32) for name in shown.index], size=10)
    rest = f" (the commonest 8 of {len(counts)})" * (len(counts) > 8)
    ax.set(title=shorten(title, 24) + rest, xlabel="Incidents", ylim=(len(shown) - 0.4, -0.6))
    ax.grid(axis="y", visible=False)
    whole_ticks(ax, "x")


def show_characteristics(incidents: Incidents) -> None:
    """Show the incidents by level, class, type, hour and month, and say what the file lacks for the rest."""
    table, label = incidents.table, "Simulated data. " * incidents.simulated
    if table.empty:
        lacks("There are no incidents to describe.")
        return
    levels = table["level"].value_counts(sort=False)
    used = listed(
        name for role, name in [("deaths", "deaths"), ("injuries", "injuries"), ("loss_yuan", "loss")] if role in table
    )
    show_table(
        pd.DataFrame(
            {
                "Level": levels.index,
                "Begins at": _MEANINGS,
                "Incidents": levels.to_numpy(),
                "Share": levels.to_numpy() / len(table),
            }
        ),
        f"{label}Consequence levels, here from {used}. An incident takes the highest level that it reaches, and a "
        "value on a boundary counts as reaching it.",
        {"Share": percent},
    )
    tallies = {}
    if "class" in table:
        tallies["Hazard class"] = table["class"].str.split("+").explode().replace("", "(not given)").value_counts()
    if "type" in table:
        tallies[incidents.sources["type"]] = table["type"].astype(object).value_counts()
    if tallies:
        heights = [1.1 + 0.24 * min(len(counts), 8) for counts in tallies.values()]
        axes = np.ravel(canvas(len(tallies), height=sum(heights), height_ratios=heights))
        for ax, (title, counts) in zip(axes, tallies.items(), strict=True):
            _bars(ax, counts, title)
        commonest = "; ".join(f"{title}: {counts.index[0]}" for title, counts in tallies.items())
        show_figure(
            axes,
            "Incidents by kind." + " One with several hazard classes counts under each." * ("class" in table),
            f"Bar charts. The commonest are {commonest}.",
            incidents.simulated,
        )
    _show_times(incidents)
    absent = {
        "class": "class (`class_column`)",
        "type": "type (`type_column`)",
        "hour": "hour (`time_column`)",
        "date": "month (`date_column`)",
    }
    if wanting := [text for role, text in absent.items() if role not in table] + ["unit of freight (`freight`)"] * (
        incidents.freight is None
    ):
        lacks(f"Nothing was given for counts by {listed(wanting, last='or')}.")


def _show_times(incidents: Incidents) -> None:
    table, panels = incidents.table, {}
    if "hour" in table:
        panels["Hour of the day"] = np.bincount(table["hour"].dropna().astype(int), minlength=24)
    if "date" in table:
        panels["Month"] = np.bincount(table["date"].dt.month - 1, minlength=12)
    if not panels:
        return
    axes = np.ravel(canvas(1, len(panels), height=2.8))
    for ax, (name, counts) in zip(axes, panels.items(), strict=True):
        ax.bar(np.arange(len(counts)), counts, color=BLUE)
        ax.set(xlabel=name, ylabel="Incidents")
        ax.set_xticks(*((range(12), _MONTHS.str[0]) if name == "Month" else (range(0, 24, 6),)))
        ax.grid(axis="x", visible=False)
        whole_ticks(ax, "y")
    show_figure(
        axes,
        "Incidents by time. A peak may only show when most goods move or most people work.",
        f"Bar charts of incidents by {listed(panels).lower()}.",
        incidents.simulated,
    )
    if incidents.freight is not None and "Month" in panels:
        rates = np.divide(panels["Month"], incidents.freight, out=np.full(12, np.nan), where=incidents.freight > 0)
        unit = 10 ** max(0, int(np.ceil(-np.log10(np.nanmax(rates))))) if np.nansum(rates) else 1
        months = pd.DataFrame(
            {
                "Month": _MONTHS,
                "Incidents": panels["Month"],
                "Freight": incidents.freight,
                f"Incidents per {unit:,} of freight": unit * rates,
            }
        )
        show_table(months, f"Incidents per unit of freight, in the units of '{incidents.sources['freight']}'.")


def show_clusters(
    clustering: Clustering | None,
    regions: pd.DataFrame | None = None,
    accidents: pd.Series | None = None,
    confidence: float = 0.95,
) -> None:
    """Show the correlations, the choice of k, and the clusters."""
    if clustering is None:
        lacks("Give `regions`, a table with a row for each region, to cluster them.")
        return
    (first, second), trials, found = clustering.features, clustering.trials, clustering.regions
    correlations, related = clustering.correlations, clustering.correlations.loc[clustering.features]
    if len(correlations) <= 7:
        show_table(
            correlations.rename_axis(" ").reset_index(),
            "Correlations between the regions' features.",
            dict.fromkeys(correlations, "{:.2f}".format),
        )
    say(
        f"The regions are clustered on **{plain(first)}** and **{plain(second)}**, standardised, as the pair "
        f"least related to each other (correlation {related:.2f}).",
        "Among weakly related pairs, features that correlate with the accidents by more than 0.6 came first."
        * (accidents is not None),
        "Even these two say much the same, so the clusters are little more than a ranking by size."
        * bool(abs(related) > 0.8),
    )
    left, right = axes = canvas(1, 2, height=3.8, width_ratios=[2, 3])
    left.plot(trials.index, trials["sse"], "o-")
    left.plot(clustering.elbow, trials["sse"][clustering.elbow], "D", color=ORANGE, markersize=8, label="Elbow")
    left.set(xlabel="Clusters, k", ylabel="Sum of squares", ylim=(0, None))
    whole_ticks(left, "x")
    legend_above(left)
    for (cluster, members), colour, marker in zip(found.groupby("cluster"), COLOURS, MARKERS, strict=False):
        right.plot(members[first], members[second], marker, color=colour, markersize=6, label=str(cluster))
    right.set(xlabel=shorten(first), ylabel=shorten(second))
    right.locator_params(nbins=4)
    legend_above(right, 5)
    show_figure(
        axes,
        "Left: the scatter within clusters, as k grows. Right: the regions by cluster.",
        f"An elbow at k = {clustering.elbow}, and a scatter plot of {clustering.k} clusters.",
    )
    table = (
        trials.iloc[1:]
        .reset_index()
        .set_axis(["k", "Sum of squares", "ANOVA p", "Tukey p, closest pair", "Silhouette"], axis=1)
    )
    show_table(
        table, "Each k tried.", {"ANOVA p": p_value, "Tukey p, closest pair": p_value, "Silhouette": "{:.2f}".format}
    )
    width = trials["silhouette"][clustering.k]
    reading = (
        "clear groups"
        if width > 0.7
        else "fairly distinct groups"
        if width > 0.5
        else "weak groups, more a convenience than a discovery"
    )
    say(
        f"The elbow and Tukey's test give **k = {clustering.k}**."
        if trials["tukey_p"][clustering.k] < 1 - confidence
        else f"Tukey's test does not tell these clusters apart, so **k = {clustering.k}** rests on the elbow alone.",
        "Such tests are biased toward passing, because the clusters were formed on the very features being tested.",
        f"The silhouette is less easily pleased, though shapeless data can reach 0.4 or so. It is {width:.2f} "
        f"here, which means {reading},",
        f"and is highest at k = {trials['silhouette'].idxmax()}.",
    )
    members = found.groupby("cluster")
    summary = pd.DataFrame(
        {
            "Mean score": members["score"].mean().map("{:.2f}".format),
            "Regions": members.apply(lambda rows: listed(rows.index, 14)),
        }
    )
    if accidents is not None:
        summary.insert(1, accidents.name.capitalize(), accidents.groupby(found["cluster"]).sum().round().astype(int))
        if regions is not None and (name := next((name for name in regions if "freight" in name.lower()), None)):
            per_unit = summary.iloc[:, 1] / regions[name].groupby(found["cluster"]).sum()
            summary.insert(2, f"Per unit of {name}", per_unit)
    show_table(summary.rename_axis("Cluster").reset_index(), "The clusters, from the lowest score up.")
