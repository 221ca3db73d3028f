"""The readers' arguments, as a program or a command line gives them."""

import datetime
import functools
import math
from collections.abc import Callable, Sequence
from typing import Any, ParamSpec, TypeAlias, TypeVar, cast

import numpy as np
import pandas as pd

from safetybook import InputError
from safetybook._parameters import FILE_PARAMETERS
from safetybook._words import quoted
from safetybook.records._files.frame import as_text
from safetybook.records._tables.opened import apart_from
from safetybook.records._tables.text.cells import name_key

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")
_TEXTS = ("start", "end", "by", "sheet", "predictors")  # and every parameter that names a column

When: TypeAlias = str | float | datetime.date | np.datetime64 | pd.Period


def with_text_arguments(reader: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """Let a reader take dates and column names of any type, by writing them as a command line would.

    An empty text is taken as not given, and a sheet that is given as a second file is not taken for the first.
    """

    @functools.wraps(reader)
    def read(*data: _Arguments.args, **given: _Arguments.kwargs) -> _Result:
        plain = {name: _plain(name, value) for name, value in given.items()}
        files: list[Any] = list(data) or [plain.pop("data", None)]
        for name in FILE_PARAMETERS:
            if name != "data" and files[0] is not None:
                files[0] = apart_from(files[0], plain.get(name))
        return cast(Callable[..., _Result], reader)(*files, **plain)

    return read


def _plain(name: str, value: Any) -> Any:
    if isinstance(value, str) and not value and name != "data":
        return None
    if value is None or not (name in _TEXTS or name.endswith("_column")):
        return value
    if isinstance(value, list):
        return ",".join(map(as_text, value))
    if isinstance(value, tuple):  # a column with a heading of several levels
        return " ".join(map(as_text, value))
    return as_text(value)


def split_list(text: str) -> list[str]:
    """Split at commas, ignoring the brackets and quotes of a list typed as in Python or YAML."""
    return [part.strip(" '\"") for part in str(text).strip("[](){} ").split(",") if part.strip()]


def named_numbers(text: str, parameter: str, names: Sequence[str], example: str) -> tuple[float, ...]:
    """Read positive numbers, given in the order of ``names`` or each as NAME=NUMBER.

    >>> named_numbers("b=2, a=1", "costs", "ab", "1,2")
    (1.0, 2.0)
    """
    parts = [part.replace(":", "=").rpartition("=") for part in split_list(text)]
    keys = [name_key(name).replace("to", "") for name in names]
    given = [name_key(name).replace("to", "") for name, _, _ in parts]
    try:
        values = [float(value) for _, _, value in parts]
        ordered = tuple(values[given.index(key)] for key in keys) if any(given) else tuple(values)
        if len(values) == len(names) and all(0 < value < math.inf for value in ordered):
            return ordered
    except ValueError:
        pass
    raise InputError(f"{parameter} is {quoted(text)}. Give {example}.")
