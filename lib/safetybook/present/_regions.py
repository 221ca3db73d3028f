"""Regions in clusters: the choice of features and of k, and who is in each."""

import pandas as pd

from safetybook._rounding import denoised
from safetybook._words import listed
from safetybook.methods.regions import STRONG, Clustering
from safetybook.present._blocks import Blocks, Hint, Paragraph, Picture, Table, paragraph, picture, table
from safetybook.present._style import COLOURS, MARKERS, ORANGE, canvas, legend_above, whole_ticks
from safetybook.present._text import fixed, p_value, plain, shorten, two_places

_WIDEST_TABLE = 7  # features
_MUCH_THE_SAME = 0.8  # a correlation
_CLEAR, _DISTINCT = 0.7, 0.5  # silhouettes


def clusters(
    clustering: Clustering | None,
    regions: pd.DataFrame | None = None,
    accidents: pd.Series | None = None,
    confidence: float = 0.95,
) -> Blocks:
    """Show the correlations, the choice of k, and the clusters."""
    if clustering is None:
        yield Hint("Give `regions`, a table with a row for each region, to cluster them.")
        return
    correlations = clustering.correlations
    if len(correlations) <= _WIDEST_TABLE:
        rows = correlations.rename_axis(" ").reset_index()
        yield table(rows, "Correlations between the regions' features.", dict.fromkeys(correlations, two_places))
    yield _features(clustering, accidents is not None)
    yield _figure(clustering)
    trials = clustering.trials.iloc[1:].reset_index()
    trials.columns = ["k", "Sum of squares", "ANOVA p", "Tukey p, closest pair", "Silhouette"]
    yield table(
        trials, "Each k tried.", {"ANOVA p": p_value, "Tukey p, closest pair": p_value, "Silhouette": two_places}
    )
    yield _choice_of_k(clustering, confidence)
    yield _members(clustering, regions, accidents)


def clusters_finding(clustering: Clustering) -> str:
    features = listed(map(plain, clustering.features))
    meaning = _meaning(denoised(clustering.trials["silhouette"][clustering.k]))
    return f"The {len(clustering.regions)} regions fall into {clustering.k} clusters by {features}. They are {meaning}."


def _features(clustering: Clustering, with_accidents: bool) -> Paragraph:
    first, second = clustering.features
    related = clustering.correlations.loc[first, second]
    parts = [
        f"The regions are clustered on **{plain(first)}** and **{plain(second)}**, standardised (correlation "
        f"{two_places(related)})."
    ]
    measured = len(clustering.correlations) - 1 if with_accidents else len(clustering.correlations)
    if measured > 2 and with_accidents:
        parts.append(
            "The choice favours a weakly related pair, and among such pairs the features that correlate with the "
            f"accidents by more than {STRONG}."
        )
    elif measured > 2:
        parts.append("They are the pair least related to each other.")
    if denoised(abs(related)) > _MUCH_THE_SAME:
        parts.append("These two say much the same, so the clusters are little more than a ranking by size.")
    return paragraph(*parts)


def _figure(clustering: Clustering) -> Picture:
    first, second = clustering.features
    squares = clustering.trials["sse"]
    axes = canvas(1, 2, height=3.8, width_ratios=[2, 3])
    left, right = axes
    left.plot(squares.index, squares, "o-")
    left.plot(clustering.elbow, squares[clustering.elbow], "D", color=ORANGE, markersize=8, label="Elbow")
    left.set(xlabel="Clusters, k", ylabel="Sum of squares", ylim=(0, None))
    whole_ticks(left, "x")
    legend_above(left)
    for (cluster, members), colour, marker in zip(
        clustering.regions.groupby("cluster"), COLOURS, MARKERS, strict=False
    ):
        right.plot(members[first], members[second], marker, color=colour, markersize=6, label=str(cluster))
    right.set(xlabel=shorten(first), ylabel=shorten(second))
    right.locator_params(nbins=4)
    legend_above(right, 5)
    return picture(
        axes,
        "Left: the scatter within clusters, as k grows. Right: the regions by cluster.",
        f"An elbow at k = {clustering.elbow}, and a scatter plot of {clustering.k} clusters.",
    )


def _choice_of_k(clustering: Clustering, confidence: float) -> Paragraph:
    k, silhouettes = clustering.k, clustering.trials["silhouette"].map(denoised)
    choice = f"Tukey's test does not tell these clusters apart, so **k = {k}** rests on the elbow alone."
    if clustering.trials["tukey_p"][k] < 1 - confidence:
        choice = (
            f"The elbow is at {clustering.elbow}. Going no more than one past it, the most clusters that Tukey's test "
            f"tells apart is **k = {k}**."
        )
    return paragraph(
        choice,
        "Such tests are biased toward passing, because the clusters were formed on the very features being tested.",
        "The silhouette is less easily pleased, though shapeless data can reach 0.4 or so.",
        f"It is {two_places(silhouettes[k])} here, which means {_meaning(silhouettes[k])}, and is highest at "
        f"k = {silhouettes.idxmax()}.",
    )


def _meaning(silhouette: float) -> str:
    if silhouette > _CLEAR:
        return "clear groups"
    if silhouette > _DISTINCT:
        return "fairly distinct groups"
    return "weak groups, more a convenience than a discovery"


def _members(clustering: Clustering, regions: pd.DataFrame | None, accidents: pd.Series | None) -> Table:
    cluster = clustering.regions["cluster"]
    members = clustering.regions.groupby("cluster")
    rows = pd.DataFrame({"Mean score": members["score"].mean().map(two_places)})
    if accidents is not None:
        totals = accidents.groupby(cluster).sum()
        rows[accidents.name.capitalize()] = totals.map(fixed)
        if regions is not None and (freight := next((name for name in regions if "freight" in name.lower()), None)):
            rows[f"Per unit of {freight}"] = totals / regions[freight].groupby(cluster).sum()
    rows["Regions"] = members.apply(lambda own: listed(own.index, 14))
    return table(rows.rename_axis("Cluster").reset_index(), "The clusters, from the lowest score up.")
