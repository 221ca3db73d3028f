"""CHAID, Kass's decision tree of chi-squared tests, as a scikit-learn classifier."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_consistent_length, check_is_fitted, column_or_1d, validate_data

from safetybook import InputError
from safetybook._brief import brief
from safetybook._rounding import falls_short, first_largest
from safetybook.methods._chaid_columns import UNSEEN, Column
from safetybook.methods._chaid_merging import Merged, merge_categories
from safetybook.methods._inputs import checked

__all__ = ["ChaidClassifier", "Node"]

MOST_CATEGORIES = 200  # merging takes time in proportion to the cube of their number


@brief
@dataclass
class Node:
    """One node of a fitted tree.

    Attributes
    ----------
    conditions
        The (predictor, values in words) pairs that lead here from the root.
    counts
        Its cases in each class.
    predictor, chi_squared, p_value
        Of its split, if it has one. The p-value is the adjusted one.
    """

    conditions: tuple[tuple[str, str], ...]
    counts: np.ndarray
    predictor: str | None = None
    chi_squared: float = math.nan
    p_value: float = math.nan
    children: list["Node"] = field(default_factory=list)
    _column: int = 0
    _child_of_code: np.ndarray = field(default_factory=lambda: np.zeros(0, int), repr=False)

    def walk(self) -> Iterator["Node"]:
        """Yield this node and all below it, each before its children."""
        yield self
        for child in self.children:
            yield from child.walk()


class ChaidClassifier(ClassifierMixin, BaseEstimator):
    """A tree that splits only where a chi-squared test finds a difference.

    Text and unordered categorical columns are nominal, ordered categorical columns are ordinal, and
    numbers are binned and ordinal. Dates and periods are nominal, like text.
    Missing values form a category that may join any other. A new row
    whose category a split never saw stops at that split, and gets its node's prediction. Merged
    categories are not split again.

    Parameters
    ----------
    alpha
        A node splits if its best adjusted p-value is below this.
    alpha_merge
        Two categories merge while the p-value of their difference is above this.
    max_depth, min_parent, min_child
        The deepest level, the fewest cases to split, and the fewest in a child.
    bins
        Numbers with more distinct values than this are cut at quantiles.
    adjust
        Multiply each p-value by the number of ways to merge the categories (Kass's Bonferroni factor,
        unless the unmerged table's degrees of freedom cost less) and
        by the number of predictors, and test with the smaller of Pearson's and the likelihood-ratio
        statistic. Without it, pure noise is split most of the time.

    Attributes
    ----------
    root_ : Node
        The fitted tree.
    splits_ : list of str
        The predictors that it uses.

    Examples
    --------
    >>> roads = pd.DataFrame({"road": ["rural", "urban", "motorway"] * 20})
    >>> tree = ChaidClassifier().fit(roads, ["grave", "slight", "grave"] * 20)
    >>> [child.conditions for child in tree.root_.children]
    [(('road', 'motorway or rural'),), (('road', 'urban'),)]
    """

    def __init__(
        self,
        alpha: float = 0.05,
        alpha_merge: float = 0.05,
        max_depth: int = 3,
        min_parent: int = 30,
        min_child: int = 10,
        bins: int = 10,
        adjust: bool = True,
    ) -> None:
        self.alpha = alpha
        self.alpha_merge = alpha_merge
        self.max_depth = max_depth
        self.min_parent = min_parent
        self.min_child = min_child
        self.bins = bins
        self.adjust = adjust

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = tags.input_tags.string = True
        return tags

    def _frame(self, X: Any, reset: bool) -> pd.DataFrame:
        if isinstance(X, pd.DataFrame):
            return validate_data(self, X, reset=reset, skip_check_array=True)
        if isinstance(X, pd.Series):
            raise InputError("X is a Series. Give a table with a column for each predictor, such as X.to_frame().")
        if isinstance(X, list):
            X = np.array(X, object)
        values = validate_data(self, X, reset=reset, dtype=None, ensure_all_finite=False)
        return pd.DataFrame(values).infer_objects().add_prefix("x")

    @checked(labels=("X", "y", "groups"), paired=("X", "y", "groups"))
    def fit(self, X: Any, y: ArrayLike, groups: ArrayLike | None = None) -> "ChaidClassifier":
        """Grow the tree.

        Parameters
        ----------
        X
            A row for each case, and a column for each predictor.
        y
            Each case's class.
        groups
            Rows with the same value here are one accident, and share one case's weight.
        """
        frame = self._frame(X, reset=True)
        labels = column_or_1d(y, warn=True)
        check_consistent_length(frame, labels)
        codes, self.classes_ = pd.factorize(labels, sort=True)
        if not len(codes) or codes.min() < 0:
            raise InputError("The tree needs at least one row, and a class for every row.")
        check_classification_targets(self.classes_ if labels.dtype.kind != "f" else labels)
        learnt = [Column.learn(frame.iloc[:, place], self.bins) for place in range(frame.shape[1])]
        self._columns = [column for column, _ in learnt]
        wide = [column.name for column in self._columns if column.size > MOST_CATEGORIES]
        if wide:
            raise InputError(
                f"The predictor {wide[0]!r} has over {MOST_CATEGORIES} categories. Group them, or leave it out."
            )
        weights = np.ones(len(codes))
        if groups is not None:
            accident = pd.factorize(np.asarray(groups))[0]
            weights /= np.bincount(accident)[accident]
        self.root_ = self._grow((), [values for _, values in learnt], codes, weights)
        self.splits_ = list(dict.fromkeys(node.predictor for node in self.root_.walk() if node.predictor))
        return self

    def _grow(
        self, conditions: tuple[tuple[str, str], ...], codes: list[np.ndarray], labels: np.ndarray, weights: np.ndarray
    ) -> Node:
        node = Node(conditions, np.bincount(labels, weights, len(self.classes_)))
        too_small = falls_short(node.counts.sum(), self.min_parent)
        if len(conditions) >= self.max_depth or too_small or np.count_nonzero(node.counts) < 2:
            return node
        best = self._best_split(codes, labels, weights)
        if best is None:
            return node
        place, merged, p_value = best
        column = self._columns[place]
        node.predictor = column.name
        node.chi_squared = merged.chi_squared
        node.p_value = p_value
        node._column = place
        node._child_of_code = _routes(column, merged.groups)
        for index in range(len(merged.groups)):
            rows = np.flatnonzero(node._child_of_code[codes[place]] == index)
            condition = column.name, column.describe(np.flatnonzero(node._child_of_code == index).tolist())
            child = self._grow((*conditions, condition), [own[rows] for own in codes], labels[rows], weights[rows])
            node.children.append(child)
        return node

    def _best_split(
        self, codes: list[np.ndarray], labels: np.ndarray, weights: np.ndarray
    ) -> tuple[int, Merged, float] | None:
        """Return the best predictor's place, groups of codes and p-value, if significant. Of equals, the first."""
        classes = len(self.classes_)
        candidates = []
        tried = 0
        for place, column in enumerate(self._columns):
            cells = np.bincount(codes[place] * classes + labels, weights, (column.size + 1) * classes)
            table = cells.reshape(-1, classes)
            seen = np.flatnonzero(table.any(axis=1))
            if len(seen) < 2:
                continue
            tried += 1
            table = table[seen][:, table.any(axis=0)]
            has_missing = seen[-1] == column.size
            merged = merge_categories(table, column.ordered, has_missing, self.alpha_merge, self.min_child, self.adjust)
            if merged:
                candidates.append((place, merged._replace(groups=[seen[group].tolist() for group in merged.groups])))
        if not candidates:
            return None
        place, merged = candidates[first_largest([-merged.log_p for _, merged in candidates])]
        p_value = math.exp(min(merged.log_p, 0))
        if self.adjust:
            p_value *= tried
        return (place, merged, p_value) if p_value < self.alpha else None

    def predict_proba(self, X: Any) -> np.ndarray:
        """Return each row's class shares in the node where it ends.

        Parameters
        ----------
        X
            Rows with the columns that the tree was fitted to.
        """
        check_is_fitted(self)
        frame = self._frame(X, reset=False)
        codes = [column.encode(frame.iloc[:, place]) for place, column in enumerate(self._columns)]
        shares = np.empty((len(frame), len(self.classes_)))
        pending = [(self.root_, np.arange(len(frame)))]
        while pending:
            node, rows = pending.pop()
            shares[rows] = node.counts / node.counts.sum()
            for index, child in enumerate(node.children):
                goes_there = node._child_of_code[codes[node._column][rows]] == index
                pending.append((child, rows[goes_there]))
        return shares

    def predict(self, X: Any) -> np.ndarray:
        """Return each row's likeliest class, and the first in ``classes_`` if they tie.

        Parameters
        ----------
        X
            Rows with the columns that the tree was fitted to.
        """
        likeliest = first_largest(self.predict_proba(X))
        return self.classes_[likeliest]


def _routes(column: Column, groups: list[list[int]]) -> np.ndarray:
    """Map each code to its child. The extra last place, which the code for "unseen" indexes, leads nowhere."""
    routes = np.full(column.size + 2, UNSEEN)
    for index, group in enumerate(groups):
        routes[group] = index
    seen = np.flatnonzero(routes[: column.size] >= 0)
    if column.ordered and len(seen):  # a value between two goes with the lower
        between = np.arange(seen[0], seen[-1] + 1)
        routes[between] = routes[seen[np.searchsorted(seen, between, "right") - 1]]
    return routes
