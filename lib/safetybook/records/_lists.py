"""Parameters that hold several values."""

import math
from collections.abc import Sequence

from safetybook import InputError
from safetybook._words import quoted
from safetybook.records._cells import name_key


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
