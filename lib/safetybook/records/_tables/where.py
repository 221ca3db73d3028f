"""The ``where`` parameter: COLUMN=VALUE,VALUE;COLUMN>=VALUE. It is only ever split, never evaluated."""

import csv
import operator
import re
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from safetybook import InputError
from safetybook._words import quoted
from safetybook.records._files.grid import clean

COMPARE = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_COLUMN = r'\s*("(?:[^"]|"")*"|[^=]*[^=!<>])\s*'
# In this order, so that a sign in a column's name or after an equals sign is text: "Age>5=yes", "band=<5".
_FORMS = [re.compile(rf"{_COLUMN}({sign})(?!=)(.*\S.*)", re.S) for sign in ("=", "!=|<=|>=|<>", "<(?!<)|>(?!>)")]


class Condition(NamedTuple):
    column: str
    text: str  # all that follows the sign, which may itself be one value with commas in it
    values: list[str]
    sign: str = "="

    @property
    def written(self) -> str:
        return f"{self.column}{self.sign}{self.text}"


class TimeFilter(NamedTuple):
    """A condition on dates, as the days that it keeps."""

    condition: Condition
    keeps: Callable[[np.ndarray], np.ndarray]
    unit: str  # the period that a cell of its column names
    bounds: tuple[np.datetime64 | None, np.datetime64 | None] = (None, None)  # a comparison's first and last day
    cuts_record: bool = False  # some rows lie beyond those


def parse_where(where: str | None) -> list[Condition]:
    """Split a filter into its conditions, the comparisons last. Double quotes protect a comma, a semicolon or a sign.

    >>> [(c.column, c.sign, c.values) for c in parse_where('Age>=18; State!=TX,OK; Site="Pit 1; north"')]
    [('State', '!=', ['TX', 'OK']), ('Site', '=', ['Pit 1; north']), ('Age', '>=', ['18'])]
    """
    conditions = []
    for part in filter(str.strip, re.findall(r'(?:"[^"]*"|[^;])+', where or "")):
        match = next(filter(None, (form.fullmatch(part) for form in _FORMS)), None)
        if not match:
            raise InputError(
                f"where has {quoted(part.strip())}, which is not COLUMN=VALUE, nor a comparison with !=, <, <=, > or "
                ">=. Put commas between values and semicolons between conditions."
            )
        column = _values(match[1])[0] if match[1].startswith('"') else clean(match[1])
        conditions.append(Condition(column, clean(match[3]), _values(match[3]), match[2].replace("<>", "!=")))
    return sorted(conditions, key=lambda condition: condition.sign in COMPARE)


def equals(column: str, value: str) -> str:
    return written_condition(column, "=", [value])


def written_condition(column: str, sign: str, values: Iterable[str]) -> str:
    """Write a condition that `parse_where` reads back, whatever characters its column and values contain."""
    return f"{_protected(column)}{sign}{','.join(map(_protected, values))}"


def _protected(text: str) -> str:
    return text if re.fullmatch(r"\w([\w .-]*\w)?", text) else '"' + text.replace('"', '""') + '"'


def _values(text: str) -> list[str]:
    return [clean(value) for value in next(csv.reader([" ".join(text.splitlines())], skipinitialspace=True))]
