"""Which rows tell of one and the same event."""

import numpy as np
import pandas as pd


def group_numbers(keys: pd.DataFrame) -> np.ndarray:
    """Give equal rows one number, from 0 in the order in which they first appear."""
    return keys.groupby(list(keys.columns), sort=False, dropna=False, observed=True).ngroup().to_numpy()


def event_numbers(keys: pd.DataFrame, identified: pd.Series) -> pd.Series:
    """Number the events from 0, in order. Rows with equal keys are one event, but only where ``identified``.

    >>> keys = pd.DataFrame({"id": ["a", "", "a", ""]})
    >>> event_numbers(keys, keys["id"] != "").tolist()
    [0, 1, 0, 2]
    """
    numbers = np.arange(len(keys))
    if identified.any():
        numbers = pd.factorize(np.where(identified, group_numbers(keys), -1 - numbers))[0]
    return pd.Series(numbers, keys.index)


def same_moment(keys: pd.DataFrame) -> pd.Series:
    """Mark the rows that repeat an earlier one's keys. One with no time of day in ``seconds`` never does."""
    return event_numbers(keys, keys["seconds"].notna()).duplicated()
