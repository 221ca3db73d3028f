"""Results that print in a few lines, however much they hold."""

from dataclasses import fields, is_dataclass
from typing import Any, TypeVar

import numpy as np
import pandas as pd

_Class = TypeVar("_Class", bound=type)
_MOST_ITEMS = 6
_MOST_LETTERS = 90


def brief(cls: _Class) -> _Class:
    """Make a dataclass or a named tuple print its numbers, and only the size or the kind of whatever else it holds.

    >>> from dataclasses import dataclass
    >>> @brief
    ... @dataclass
    ... class Fit:
    ...     slope: float
    ...     residuals: np.ndarray
    >>> Fit(np.float64(2) / 3, np.zeros(500))
    Fit(slope=0.666667, residuals=<500 values>)
    """
    cls.__repr__ = _summary  # type: ignore[method-assign, assignment]
    return cls


def _summary(result: Any) -> str:
    arguments = ", ".join(f"{name}={_short(getattr(result, name))}" for name in _shown(result))
    return f"{type(result).__name__}({arguments})"


def _shown(result: Any) -> list[str]:
    if isinstance(result, tuple):
        return list(result._fields)  # type: ignore[attr-defined]
    return [field.name for field in fields(result) if field.repr and not field.name.startswith("_")]


def _short(value: Any) -> str:
    text = _written(value)
    return text if len(text) <= _MOST_LETTERS else f"<{type(value).__name__}>"


def _written(value: Any) -> str:
    if isinstance(value, np.ndarray | np.number | np.bool_) and value.size <= _MOST_ITEMS:
        value = value.tolist()
    if isinstance(value, float):
        return f"{value:.6g}"
    if isinstance(value, pd.DataFrame):
        return f"<table of {len(value):,} rows>"
    if isinstance(value, np.ndarray | pd.Series | pd.Index):
        return f"<{value.size:,} values>"
    if is_dataclass(value) or hasattr(value, "_fields"):
        return _summary(value)
    if isinstance(value, list | tuple | dict) and len(value) > _MOST_ITEMS:
        return f"<{len(value):,} values>"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_short, value))}]"
    return repr(value)
