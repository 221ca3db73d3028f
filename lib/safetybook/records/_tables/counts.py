"""Is a row one event, or does a column say how many it stands for? Getting this wrong is the worst misreading."""

import re
from collections.abc import Iterable
from itertools import pairwise

from safetybook import InputError
from safetybook._errors import asking
from safetybook._words import listed, quoted
from safetybook.records._tables.table import Table
from safetybook.records._tables.text.cells import is_id_name, words_of
from safetybook.records._tables.text.senses import Sense, may_count, sense_of

_WHOLE = re.compile(r"([1-9]\d{0,2}(?:[,.'\s]\d{3}){1,2}|\d{1,9})(?:[.,]0+)? ?(?:[*rpe]+|\[.*\]|\(.*\))?")
_RUNNING_ON = 0.75  # of serial numbers follow the one before, where counts would often fall back to 1
_COUNT_WORD = re.compile(
    r"\b(accidents|incidents|injuries|mishaps|events|failures|crashes|collisions|cases|recordables?|ltis?|count|n)\b"
)


def tallies(table: Table, used: Iterable[str | None]) -> list[str]:
    """Return the other columns that could be counts: whole numbers that are no ID, serial number or year."""
    taken = set(used)
    return [name for name in table.columns if name not in taken and _could_count(name, table.sample(name))]


def whole_numbers(cells: Iterable[str]) -> list[int]:
    """Return the whole numbers among some cells, however they are written.

    >>> whole_numbers(["3", "1.0", "1,146", "2.5", "7*", "none"])
    [3, 1, 1146, 7]
    """
    found = filter(None, map(_WHOLE.fullmatch, cells))
    return [int(re.sub(r"\D", "", match[1])) for match in found]


def _could_count(name: str, cells: list[str]) -> bool:
    numbers = whole_numbers(cells)
    if len(numbers) <= len(cells) / 2:
        return False
    repeats = len(set(numbers)) < len(numbers)
    serial = len(numbers) > 3 and counts_up(numbers)
    if serial and repeats and sense_of(name) is not Sense.RUNNING:
        return False  # the rows are numbered afresh on each sheet
    if sense_of(name) in (Sense.EVENTS, Sense.PEOPLE, Sense.RUNNING):
        return repeats or not is_id_name(name)
    if is_id_name(name):
        return repeats and not serial and words_of(name) in ("no", "num", "number")
    return not serial and not all(1900 <= number <= 2100 for number in numbers)


def counts_up(numbers: list[int]) -> bool:
    """Say whether some numbers run on by one, though they may start again from 1, as on each year's sheet."""
    steps = [later - earlier for earlier, later in pairwise(numbers) if later != 1]
    return len(steps) > _RUNNING_ON * (len(numbers) - 1) and set(steps) == {1}


def named_like_counts(columns: Iterable[str]) -> list[str]:
    return [name for name in columns if _COUNT_WORD.search(words_of(name)) and sense_of(name) is not Sense.TARGET]


def ask(table: Table, doubt: str, columns: list[str], otherwise: str, parameter: str = "count_column") -> InputError:
    """Return the question of which column counts. An age, a cost or a target is never suggested for events."""
    if parameter == "count_column":
        columns = list(filter(may_count, columns))
    likely = f" ({listed(map(quoted, columns), last='or')})" if columns else ""
    text = f"{table.name} {doubt}. Set {parameter} to the column that holds them{likely}, or to none if {otherwise}."
    return asking(parameter, [*columns, "none"] if columns else [], text)
