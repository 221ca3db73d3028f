"""Is a row one event, or does a column say how many it stands for? Getting this wrong is the worst misreading."""

import re
from collections.abc import Iterable

import pandas as pd

from safetybook import InputError
from safetybook._errors import asking
from safetybook._words import listed, quoted
from safetybook.records._tables.cells import is_id_name, words_of
from safetybook.records._tables.table import Table

_COUNT_WORD = re.compile(
    r"\b(accidents|incidents|injuries|mishaps|events|failures|crashes|collisions|cases|recordables?|ltis?|count|n)\b"
)


def tallies(table: Table, used: Iterable[str | None]) -> list[str]:
    """Return the other columns that could be counts: whole numbers that are no ID, serial number or year."""
    taken = set(used)
    return [
        name
        for name in table.columns
        if name not in taken and not is_id_name(name) and _could_count(table.sample(name))
    ]


def _could_count(cells: list[str]) -> bool:
    numbers = [int(cell) for cell in cells if re.fullmatch(r"\d{1,9}", cell, re.A)]
    serial = len(numbers) > 3 and numbers == list(range(numbers[0], numbers[0] + len(numbers)))
    return len(numbers) > len(cells) / 2 and not serial and not all(1900 <= number <= 2100 for number in numbers)


def named_like_counts(columns: Iterable[str]) -> list[str]:
    return [name for name in columns if _COUNT_WORD.search(words_of(name))]


def added(table: Table, columns: list[str]) -> pd.Series:
    """Return the sum of some columns of counts, over the rows in which all can be read."""
    first, *others = (table.counts(column) for column in columns)
    return table.kept(sum(others, first))


def ask(table: Table, doubt: str, columns: list[str], otherwise: str, parameter: str = "count_column") -> InputError:
    likely = f" ({listed(map(quoted, columns), last='or')})" if columns else ""
    text = f"{table.name} {doubt}. Set {parameter} to the column that holds them{likely}, or to none if {otherwise}."
    return asking(parameter, [*columns, "none"] if columns else [], text)
