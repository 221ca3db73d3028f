"""Consequence levels I to V, and columns that merely restate them."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

__all__ = ["LEVELS", "consequence_levels"]

LEVELS = ("I", "II", "III", "IV", "V")


def consequence_levels(deaths: ArrayLike, injuries: ArrayLike = 0, loss: ArrayLike = 0) -> pd.Categorical:
    """Return the highest level that an accident's deaths, serious injuries or loss in yuan reach.

    Levels III, IV and V begin at 3, 10 and 30 deaths; at 10, 50 and 100 serious injuries; and at 10, 50
    and 100 million yuan. A value on a boundary takes the higher level. Level II is any lesser casualty, and
    Level I is none. A missing value raises no level.

    >>> consequence_levels([0, 2, 3, 0], [0, 0, 0, 50]).tolist()
    ['I', 'II', 'III', 'IV']
    """
    limits: list[tuple[ArrayLike, list[float]]] = [
        (deaths, [1, 3, 10, 30]),
        (injuries, [1, 10, 50, 100]),
        (loss, [1e7, 1e7, 5e7, 1e8]),
    ]
    reached = [np.digitize(np.nan_to_num(np.asarray(values, float)), steps) for values, steps in limits]
    return pd.Categorical.from_codes(np.max(np.broadcast_arrays(*reached), axis=0), LEVELS, ordered=True)


def restates(column: pd.Series, outcomes: list[np.ndarray]) -> bool:
    """Say whether a column all but gives away one of the yes-or-no outcomes, as "fatality: yes" does."""
    graded = pd.api.types.is_numeric_dtype(column) and column.nunique() > 20
    codes = (
        column.rank(method="dense", na_option="top").to_numpy(int)
        if graded
        else pd.factorize(column, use_na_sentinel=False)[0]
    )
    for outcome in outcomes:
        rarer = min(outcome.sum(), (~outcome).sum())
        yes, no = np.bincount(codes, outcome), np.bincount(codes, ~outcome)
        if graded:  # errors of the best single cut
            below = np.cumsum(yes) + no.sum() - np.cumsum(no)
            errors = min(below.min(), len(column) - below.max())
        else:
            errors = np.minimum(yes, no).sum()
        if rarer >= 3 and errors <= 0.05 * rarer:
            return True
    return False
