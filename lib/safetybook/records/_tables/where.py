"""The ``where`` parameter: COLUMN=VALUE,VALUE;COLUMN=VALUE. It is only ever split, never evaluated."""

import csv
import re
from typing import NamedTuple

from safetybook import InputError
from safetybook._words import quoted
from safetybook.records._files.grid import clean


class Condition(NamedTuple):
    column: str
    text: str  # all that follows the equals sign, which may itself be one value with commas in it
    values: list[str]


def parse_where(where: str | None) -> list[Condition]:
    """Split a filter into its conditions. Double quotes protect a comma, a semicolon or an equals sign.

    >>> [(c.column, c.values) for c in parse_where('State=TX,OK; Site="Pit 1; north"')]
    [('State', ['TX', 'OK']), ('Site', ['Pit 1; north'])]
    """
    conditions = []
    for part in filter(str.strip, re.findall(r'(?:"[^"]*"|[^;])+', where or "")):
        match = re.fullmatch(r'\s*("(?:[^"]|"")*"|[^=]*[^=!<>])\s*=(?!=)(.*\S.*)', part, re.S)
        if not match:
            raise InputError(
                f"where has {quoted(part.strip())}, which is not COLUMN=VALUE. Put commas between values and "
                "semicolons between conditions; for a range of dates, use start and end."
            )
        column = _values(match[1])[0] if match[1].startswith('"') else clean(match[1])
        conditions.append(Condition(column, clean(match[2]), _values(match[2])))
    return conditions


def equals(column: str, value: str) -> str:
    """Write the condition that a column holds one value, whatever characters the two contain."""
    return "=".join(
        text if re.fullmatch(r"\w([\w .-]*\w)?", text) else '"' + text.replace('"', '""') + '"'
        for text in (column, value)
    )


def _values(text: str) -> list[str]:
    return [clean(value) for value in next(csv.reader([" ".join(text.splitlines())], skipinitialspace=True))]
