"""Grouping regions by k-means, with k chosen as the hazmat paper does and checked by the silhouette."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd
from scipy import stats

from safetybook import InputError

__all__ = ["Clustering", "cluster_regions"]

LEAST_REGIONS = 6
STRONG = 0.6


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
        Each region's two features, its ``score`` (their mean once standardised) and its ``cluster``,
        numbered from the lowest score up.
    """

    correlations: pd.DataFrame
    features: tuple[str, str]
    trials: pd.DataFrame
    elbow: int
    k: int
    regions: pd.DataFrame


def cluster_regions(
    features: pd.DataFrame, accidents: pd.Series | None = None, confidence: float = 0.95, seed: int = 0
) -> Clustering:
    """Cluster a table with a row for each region and two or more numeric columns."""
    from sklearn.cluster import KMeans
    from sklearn.metrics import silhouette_score

    features = features.loc[:, features.std() > 0]
    if features.shape[1] < 2 or len(features) < LEAST_REGIONS or features.isna().any(axis=None):
        raise InputError(
            f"regions needs at least {LEAST_REGIONS} rows, and two numeric columns that are complete and vary."
        )
    correlations, strong = features.corr(), features.columns[:0]
    if accidents is not None and accidents.std() > 0:
        correlations = pd.concat([features, accidents], axis=1).corr()
        strong = features.columns[correlations.iloc[-1, :-1].abs() > STRONG]

    # Best is a weakly related pair that both go with accidents; next, one with either; last, any.
    def preference(pair: tuple[str, str]) -> tuple[bool, int, float]:
        related = abs(correlations.loc[pair])
        return related > STRONG, -sum(name in strong for name in pair), related

    first, second = min(combinations(features.columns, 2), key=preference)
    points = stats.zscore(features[[first, second]].to_numpy(), ddof=1)
    score = points @ [1, 1 if correlations.loc[first, second] >= 0 else -1] / 2
    most = min(8, len(points) // 2, len(np.unique(points, axis=0)))
    labels, rows = {}, [(1, np.sum(points**2), np.nan, np.nan, np.nan)]
    for k in range(2, most + 1):
        fit = KMeans(k, n_init=10, random_state=seed).fit(points)
        labels[k] = pd.Series(score).groupby(fit.labels_).transform("mean").rank(method="dense").to_numpy(int)
        rows.append((k, fit.inertia_, *_separation(score, fit.labels_), silhouette_score(points, fit.labels_)))
    trials = pd.DataFrame(rows, columns=["k", "sse", "anova_p", "tukey_p", "silhouette"]).set_index("k")
    elbow = max(2, int((np.linspace(trials["sse"][1], trials["sse"][most], most) - trials["sse"]).idxmax()))
    distinct = trials.index[(trials["tukey_p"] < 1 - confidence) & (trials.index <= elbow + 1)]
    k = int(distinct.max()) if len(distinct) else elbow
    regions = features[[first, second]].assign(score=score, cluster=labels[k])
    return Clustering(correlations, (first, second), trials, elbow, k, regions)


def _separation(score: np.ndarray, labels: np.ndarray) -> tuple[float, float]:
    """Return the p-value of the analysis of variance, and Tukey's for the two clusters most alike.

    scipy's own versions refuse a cluster of one region, which is common.
    """
    sizes, k = np.bincount(labels), labels.max() + 1
    means, df = np.bincount(labels, score) / sizes, len(score) - k
    within = max(np.sum((score - means[labels]) ** 2) / df, 1e-300)
    first, second = np.triu_indices(k, 1)
    closest = np.min(
        np.abs(means[first] - means[second]) / np.sqrt(within / 2 * (1 / sizes[first] + 1 / sizes[second]))
    )
    anova = stats.f.sf(sizes @ (means - score.mean()) ** 2 / (k - 1) / within, k - 1, df)
    return float(anova), float(stats.studentized_range.sf(min(closest, 100), k, df))
