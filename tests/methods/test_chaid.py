import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from sklearn.model_selection import cross_val_score
from sklearn.utils.estimator_checks import parametrize_with_checks

from safetybook.methods._chaid_merging import partitions
from safetybook.methods.causes import GUESS, TREE, find_causes, folds_of
from safetybook.methods.chaid import ChaidClassifier


def branches(tree):
    return [child.conditions[-1][1] for child in tree.root_.children]


# scikit-learn casts an infinite label to a whole number, on its way to refusing it.
@pytest.mark.filterwarnings("ignore:invalid value encountered in cast:RuntimeWarning:sklearn")
@parametrize_with_checks([ChaidClassifier(min_parent=4, min_child=2)])
def test_it_is_a_scikit_learn_estimator(estimator, check):
    check(estimator)


def test_kass_multipliers():
    assert partitions(4, 2, False, False) == 7
    assert partitions(4, 2, True, False) == 3
    assert partitions(4, 2, True, True) == 5  # the floating one alone, or on either side of two cuts


def test_split_is_pearsons_test_on_the_merged_table():
    table = pd.DataFrame({"road": np.repeat(list("abc"), 100)})
    labels = np.concatenate([np.arange(100) < share for share in (20, 50, 22)])
    tree = ChaidClassifier(adjust=False).fit(table, labels)
    theirs = stats.chi2_contingency([[158, 42], [50, 50]], correction=False)
    assert branches(tree) == ["a or c", "b"]
    assert (tree.root_.chi_squared, tree.root_.p_value) == pytest.approx((theirs.statistic, theirs.pvalue))
    assert ChaidClassifier().fit(table, labels).root_.p_value >= 3 * theirs.pvalue


def test_ordinal_categories_merge_only_with_neighbours():
    values = np.repeat(["low", "middle", "high"], 50)
    table = pd.DataFrame({"x": pd.Categorical(values, ["low", "middle", "high"], ordered=True)})
    assert branches(ChaidClassifier().fit(table, values == "middle")) == ["low", "middle", "high"]


def test_numbers_are_binned_and_missing_values_float():
    speed = np.append(np.arange(1.0, 201), [np.nan] * 40)
    tree = ChaidClassifier().fit(pd.DataFrame({"speed": speed}), ~(speed > 120))
    assert branches(tree) == ["up to 120 or not given", "over 120"]
    assert tree.predict(pd.DataFrame({"speed": [-5, 120.5, 1e9, np.nan]})).tolist() == [True, False, False, True]


def test_an_unseen_category_gets_its_nodes_shares():
    table = pd.DataFrame({"road": np.repeat(["a", "b"], [30, 70])})
    tree = ChaidClassifier().fit(table, table["road"])
    assert tree.predict_proba(pd.DataFrame({"road": ["new", None, "a"]})).tolist() == [[0.3, 0.7], [0.3, 0.7], [1, 0]]
    assert cross_val_score(ChaidClassifier(), table, table["road"]).mean() == 1


def test_an_accidents_cases_count_once_and_share_a_fold():
    rng = np.random.default_rng(0)
    table, labels = pd.DataFrame({"x": rng.choice(list("abcd"), 100)}), pd.Series(rng.integers(2, size=100))
    repeated = table.loc[table.index.repeat(20)]
    assert ChaidClassifier().fit(repeated, labels[repeated.index]).splits_ == ["x"]
    causes = find_causes(repeated, labels[repeated.index])
    assert causes.tree.splits_ == []
    assert causes.scores["accuracy"][TREE] == causes.scores["accuracy"][GUESS]
    assert pd.Series(folds_of(repeated.index.to_numpy(), 0)).groupby(repeated.index).nunique().max() == 1


@pytest.mark.slow
@given(st.integers(0, 1000))
def test_the_order_of_rows_does_not_matter_and_leaves_hold_every_row(seed):
    rng = np.random.default_rng(seed)
    table = pd.DataFrame({"a": rng.choice([*"pqrs", None], 300), "b": rng.normal(size=300)})
    labels = np.digitize(table["b"] + (table["a"] == "p") + rng.normal(size=300), [0, 1.5])
    order = rng.permutation(300)
    tree, again = ChaidClassifier().fit(table, labels), ChaidClassifier().fit(table.iloc[order], labels[order])
    assert np.array_equal(tree.predict_proba(table), again.predict_proba(table))
    leaves = [node.counts.sum() for node in tree.root_.walk() if not node.children]
    assert sum(leaves) == 300
    assert min(leaves) >= 10
