"""The check on every public function's arguments: a date is no number, and Series must belong together.

numpy turns a date into a count of days or microseconds since 1970 without a word, and pairs two Series by
position whatever their labels say. Either gives a wrong answer that looks right.
"""

import datetime
import inspect
from collections.abc import Callable, Sequence
from dataclasses import is_dataclass
from functools import wraps
from typing import Any, ParamSpec, TypeVar

import numpy as np
import pandas as pd

from safetybook import InputError
from safetybook._words import quoted

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")

_DATES = (datetime.date, datetime.time, np.datetime64, pd.Period)
_DURATIONS = (datetime.timedelta, np.timedelta64, pd.DateOffset)
_COLLECTIONS = (np.ndarray, pd.Series, pd.Index, pd.api.extensions.ExtensionArray, list, tuple)
_SINGLE_NUMBERS = (int, float, int | None, float | None)
_NUMERIC_KINDS = "biuf"  # numpy's letters for booleans, integers and floats


def checked(
    labels: Sequence[str] = (), paired: Sequence[str] = ()
) -> Callable[[Callable[_Arguments, _Result]], Callable[_Arguments, _Result]]:
    """Make a function refuse dates, durations and text for its numbers, and Series whose indexes disagree.

    Parameters
    ----------
    labels
        The arguments that are not numbers, and may hold anything.
    paired
        The arguments that describe the same rows.
    """

    def decorate(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
        parameters = inspect.signature(function).parameters

        @wraps(function)
        def guarded(*args: _Arguments.args, **kwargs: _Arguments.kwargs) -> _Result:
            given = dict(zip(parameters, args, strict=False)) | kwargs
            for name, value in given.items():
                if name in parameters and name not in labels:
                    _check_argument(value, name, parameters[name].annotation)
            require_same_rows({name: given.get(name) for name in paired})
            return function(*args, **kwargs)

        return guarded

    return decorate


def _check_argument(value: Any, name: str, kind: Any) -> None:
    if kind is pd.DataFrame and not isinstance(value, pd.DataFrame):
        raise InputError(f"{name} must be a DataFrame. Give a table with the columns that the function's help lists.")
    if isinstance(kind, type) and is_dataclass(kind) and isinstance(value, (*_COLLECTIONS, pd.DataFrame)):
        raise InputError(f"{name} must be a {kind.__name__}. Make one first: help({kind.__name__}) says how.")
    require_numbers(value, name)
    if isinstance(value, pd.Series) and kind in _SINGLE_NUMBERS:
        raise InputError(f"{name} is a Series. Give a single number.")


def require_numbers(values: Any, name: str) -> None:
    """Refuse a date, a duration or text, alone or in any collection. An array of numbers costs no time."""
    if not isinstance(values, _COLLECTIONS):
        _require_number(values, name)
        return
    if isinstance(values, list | tuple):
        items: Any = values
    elif values.dtype.kind in _NUMERIC_KINDS:
        return
    else:
        items = np.asarray(values).ravel()
    if not set(map(type, items)) <= {int, float, np.float64, np.int64}:
        for item in items:
            require_numbers(item, name)


def _require_number(value: Any, name: str) -> None:
    if isinstance(value, _DURATIONS):
        raise InputError(f"{name} holds a duration. Give a number in your unit, such as {name} / pd.Timedelta(days=1).")
    if isinstance(value, _DATES):
        raise InputError(
            f"{name} holds a date, where a number is needed. For a time, give the days since watching began: "
            "(dates - start) / pd.Timedelta(days=1)."
        )
    if isinstance(value, str):
        try:
            float(value)
        except ValueError:
            raise InputError(
                f"{name} holds the text {quoted(value)}. Give numbers, and for dates the days since watching began."
            ) from None


def require_same_rows(arguments: dict[str, Any]) -> None:
    """Refuse Series or tables whose indexes differ, since it is unclear which of their rows go together."""
    indexed = [name for name, value in arguments.items() if isinstance(value, pd.Series | pd.DataFrame)]
    for name in indexed[1:]:
        first = indexed[0]
        if not arguments[name].index.equals(arguments[first].index):
            raise InputError(
                f"{first} and {name} have different indexes. Match them by label with {name}.reindex({first}.index), "
                "or give both the same index to match them by position."
            )


def require_columns(table: pd.DataFrame, names: Sequence[str], optional: Sequence[str] = ()) -> None:
    """Refuse a table unless it has the named columns, and they and any optional ones hold numbers."""
    for name in names:
        if name not in table:
            raise InputError(f"The table has no column {quoted(name)}. Add it, or rename the column that holds it.")
    for name in (*names, *optional):
        require_numbers(table.get(name), name)


def require_distribution(value: Any, name: str) -> None:
    """Refuse observed gaps, or anything else, in the place of their distribution."""
    if not hasattr(value, "cdf"):
        raise InputError(f"{name} must be a scipy distribution, such as stats.expon(scale=mean_gap).")


def in_order_of(values: Any, names: Sequence[str]) -> np.ndarray:
    """Return a number for each name: by label from a Series that has those labels, and otherwise by position."""
    if isinstance(values, pd.Series) and set(values.index) == set(names):
        values = values[list(names)]
    return np.asarray(values, dtype=float)
