"""Grouping regions by k-means, with k chosen as the hazmat paper does and checked by the silhouette."""

from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from safetybook import InputError
from safetybook._brief import brief
from safetybook._rounding import TINY, exceeds, first_largest
from safetybook.methods._inputs import checked, require_numbers

__all__ = ["Clustering", "cluster_regions"]

LEAST_REGIONS = 6  # for a choice between two clusters and three
STRONG = 0.6  # a correlation beyond it counts as strong
_MOST_CLUSTERS = 8
_PLACES = 10  # kept of correlations and standardised values, whose noise is no smaller when they are near zero
_LARGEST_RANGE = 100  # Tukey's p-value is as good as zero there, and slow to integrate beyond
_GRID = 2.0**-18  # on multiples of it, sums of squared distances are exact


@brief
@dataclass(frozen=True)
class Clustering:
    """Regions in clusters.

    Attributes
    ----------
    correlations
        Between all the features, and with the accidents where those are known.
    features
        The pair that was clustered: weakly related, and as far as possible correlated with accidents.
    trials
        For each k: the sum of squares ``sse``, ``anova_p``, the largest of Tukey's p-values ``tukey_p``,
        and the ``silhouette``.
    elbow, k
        Where the sum of squares bends, and the k chosen: the largest, up to one past the elbow, whose
        clusters Tukey's test all tells apart.
    regions
        Each region's two features, its ``score`` and its ``cluster``, numbered from the lowest score up. The score
        is their mean once standardised, with the second reversed if they run opposite ways.
    """

    correlations: pd.DataFrame
    features: tuple[str, str]
    trials: pd.DataFrame
    elbow: int
    k: int
    regions: pd.DataFrame


@checked()
def cluster_regions(
    features: pd.DataFrame, accidents: pd.Series | None = None, confidence: float = 0.95, seed: int = 0
) -> Clustering:
    """Cluster regions on the best pair of their features.

    Parameters
    ----------
    features
        A row for each region, and two or more numeric columns.
    accidents
        Each region's accidents, matched to ``features`` by index. They guide the choice of the pair.
    confidence
        Clusters are told apart at 1 - ``confidence``.
    seed
        Of the starting points of k-means.
    """
    for name in features:
        require_numbers(features[name], str(name))
    features = features.loc[:, [_varies(values) for _, values in features.items()]]
    if features.shape[1] < 2 or len(features) < LEAST_REGIONS or features.isna().any(axis=None):
        raise InputError(
            f"regions needs at least {LEAST_REGIONS} rows, and two numeric columns that are complete and vary."
        )
    correlations, strong = _correlations(features, accidents)
    settled = correlations.round(_PLACES)

    # Best is a weakly related pair that both go with accidents; next, one with either; last, any.
    def preference(pair: tuple[str, str]) -> tuple[bool, int, float]:
        related = abs(settled.loc[pair])
        return related > STRONG, -sum(name in strong for name in pair), related

    first, second = min(combinations(features.columns, 2), key=preference)
    pair = features[[first, second]]
    points = ((pair - pair.mean()) / pair.std()).to_numpy()
    direction = 1 if settled.loc[first, second] >= 0 else -1
    score = points @ [1, direction] / 2
    trials, clusters = _try_each_k(points, score, seed)
    elbow, k = _choose_k(trials, confidence)
    return Clustering(correlations, (first, second), trials, elbow, k, pair.assign(score=score, cluster=clusters[k]))


def _varies(values: pd.Series) -> bool:
    numbers = values.astype(float)
    return bool(exceeds(numbers.max(), numbers.min()))


def _correlations(features: pd.DataFrame, accidents: pd.Series | None) -> tuple[pd.DataFrame, list[str]]:
    """Return the table of correlations, and the features that go strongly with accidents."""
    if accidents is None or not _varies(accidents):
        return features.corr(), []
    if features.index.isin(accidents.index).sum() < LEAST_REGIONS:
        raise InputError("accidents and features have different indexes. Index both by the regions' names.")
    correlations = pd.concat([features, accidents], axis=1).corr()
    with_accidents = correlations.iloc[-1, :-1].round(_PLACES)
    return correlations, list(features.columns[with_accidents.abs() > STRONG])


def _try_each_k(points: np.ndarray, score: np.ndarray, seed: int) -> tuple[pd.DataFrame, dict[int, np.ndarray]]:
    """Return the table of trials, and each region's cluster in each."""
    from sklearn.cluster import KMeans
    from sklearn.metrics import silhouette_score

    points = points.round(_PLACES)
    most = min(_MOST_CLUSTERS, len(points) // 2, len(np.unique(points, axis=0)))
    rows = [(1, np.sum(points**2), np.nan, np.nan, np.nan)]
    clusters = {}
    for k in range(2, most + 1):
        fit = KMeans(k, init=_starting_centres, n_init=10, random_state=seed).fit(points)
        clusters[k] = _numbered(fit.labels_, score, points[:, 0])
        rows.append((k, fit.inertia_, *_separation(score, fit.labels_), silhouette_score(points, fit.labels_)))
    return pd.DataFrame(rows, columns=["k", "sse", "anova_p", "tukey_p", "silhouette"]).set_index("k"), clusters


def _starting_centres(points: np.ndarray, k: int, random_state: Any) -> np.ndarray:
    """Run k-means++ in exact arithmetic. Two near neighbours are often equally good starts, and noise would choose."""
    from sklearn.cluster import kmeans_plusplus

    _, chosen = kmeans_plusplus(np.round(points / _GRID) * _GRID, k, random_state=random_state)
    return points[chosen]


def _numbered(labels: np.ndarray, score: np.ndarray, first_feature: np.ndarray) -> np.ndarray:
    """Number the clusters from 1 by their mean score, and by their first feature where those tie."""
    means = pd.DataFrame({"score": score, "first": first_feature}).groupby(labels).mean().round(_PLACES)
    return means.sort_values(["score", "first"]).index.get_indexer(labels) + 1


def _choose_k(trials: pd.DataFrame, confidence: float) -> tuple[int, int]:
    """Return the elbow, where the sum of squares lies furthest below its chord, and the k to use."""
    squares = trials["sse"].to_numpy()
    chord = np.linspace(squares[0], squares[-1], len(squares))
    elbow = max(2, int(trials.index[first_largest(chord - squares)]))
    distinct = trials.index[(trials["tukey_p"] < 1 - confidence) & (trials.index <= elbow + 1)]
    return elbow, int(max(distinct, default=elbow))


def _separation(score: np.ndarray, labels: np.ndarray) -> tuple[float, float]:
    """Return the p-value of the analysis of variance, and Tukey's for the two clusters most alike.

    scipy's own versions refuse a cluster of one region, which is common.
    """
    from scipy import stats

    sizes = np.bincount(labels)
    k = len(sizes)
    df = len(score) - k
    means = np.bincount(labels, score) / sizes
    within = max(np.sum((score - means[labels]) ** 2) / df, TINY)
    between = sizes @ (means - score.mean()) ** 2 / (k - 1)
    first, second = np.triu_indices(k, 1)
    differences = np.abs(means[first] - means[second])
    differences[differences.round(_PLACES) == 0] = 0
    ranges = differences / np.sqrt(within / 2 * (1 / sizes[first] + 1 / sizes[second]))
    tukey = stats.studentized_range.sf(min(ranges.min(), _LARGEST_RANGE), k, df)
    return float(special.fdtrc(k - 1, df, between / within)), float(tukey)
