"""What goes with a worse outcome? A CHAID tree, and how well it does on accidents it has not seen."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse, special

from safetybook.methods._chaid_columns import Column
from safetybook.methods.chaid import ChaidClassifier

__all__ = ["Causes", "find_causes"]

LEAST_ACCIDENTS = 30
_FOLDS = 5
GUESS, TREE, LOGIT = "Always the commonest", "CHAID tree", "Multinomial logit"


@dataclass(frozen=True)
class Causes:
    """A tree fitted to all the cases, and its record in five-fold cross-validation.

    Attributes
    ----------
    scores
        For the tree and its two rivals: ``accuracy``, ``brier`` (the squared error of the probabilities)
        and ``training_accuracy``.
    confusion
        Cases by actual class (rows) and by the tree's cross-validated prediction.
    beats_guess
        The tree is right more often than the commonest class is, by more than chance.
    """

    tree: ChaidClassifier
    scores: pd.DataFrame
    confusion: pd.DataFrame
    beats_guess: bool


def folds_of(accidents: np.ndarray, seed: int) -> np.ndarray:
    """Deal whole accidents into folds, so that no case is predicted from its own twin."""
    codes, distinct = pd.factorize(accidents)
    return (np.random.default_rng(seed).permutation(len(distinct)) % _FOLDS)[codes]


def find_causes(cases: pd.DataFrame, outcome: pd.Series, confidence: float = 0.95, seed: int = 0) -> Causes | None:
    """Fit and cross-validate. The index of ``cases`` says which accident each belongs to.

    None without a predictor, without two classes, or with fewer than 30 accidents.
    """
    from sklearn.linear_model import LogisticRegression

    accidents, labels = cases.index.to_numpy(), np.asarray(outcome)
    if cases.empty or cases.index.nunique() < LEAST_ACCIDENTS or outcome.nunique() < 2:
        return None
    tree = ChaidClassifier(alpha=1 - confidence).fit(cases, labels, accidents)
    truth, fold = labels[:, None] == tree.classes_, folds_of(accidents, seed)
    learnt = [Column.learn(cases[name], tree.bins) for name in cases]
    dummies = sparse.hstack([sparse.eye_array(column.size + 1, format="csr")[codes] for column, codes in learnt], "csr")

    def predictions(train: np.ndarray, test: np.ndarray) -> np.ndarray:
        shares, present = np.zeros((3, test.sum(), truth.shape[1])), truth[train].any(axis=0)
        shares[:] = truth[train].mean(axis=0)
        if present.sum() > 1:
            fitted = (
                tree
                if train.all()
                else ChaidClassifier(alpha=1 - confidence).fit(cases[train], labels[train], accidents[train])
            )
            shares[1][:, present] = fitted.predict_proba(cases[test])
            shares[2][:, present] = (
                LogisticRegression(max_iter=1000).fit(dummies[train], labels[train]).predict_proba(dummies[test])
            )
        return shares

    unseen, everything = np.zeros((3, *truth.shape)), np.ones(len(labels), bool)
    for index in range(_FOLDS):
        unseen[:, fold == index] = predictions(fold != index, fold == index)
    right, right_in_training = (
        shares.argmax(axis=2) == truth.argmax(axis=1) for shares in (unseen, predictions(everything, everything))
    )
    scores = {
        "accuracy": right.mean(axis=1),
        "brier": ((unseen - truth) ** 2).sum(axis=2).mean(axis=1),
        "training_accuracy": right_in_training.mean(axis=1),
    }
    confusion = truth.T.astype(int) @ (unseen[1].argmax(axis=1)[:, None] == np.arange(truth.shape[1]))
    gains = np.bincount(pd.factorize(accidents)[0], right[1].astype(int) - right[0])
    better = gains.sum() > special.ndtri(confidence) * np.sqrt(gains @ gains)
    return Causes(
        tree,
        pd.DataFrame(scores, [GUESS, TREE, LOGIT]),
        pd.DataFrame(confusion, tree.classes_, tree.classes_),
        bool(better),
    )
