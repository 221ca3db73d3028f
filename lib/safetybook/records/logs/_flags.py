"""A column that says yes or no to whether its row had an event at all, as in a register of shifts."""

import pandas as pd

from safetybook._errors import asking
from safetybook._words import quoted
from safetybook.records._tables.kinds import FILLER
from safetybook.records._tables.survey import cells_of, is_narrow
from safetybook.records._tables.table import Table
from safetybook.records._tables.text.cells import NO, YES, name_key, words_of

_EVENT = {"incident", "accident", "event", "crash", "collision", "fall", "fire", "failure"}
_ANY_EVENT = {"incident", "event", "failure"}
_MANY_NOES = 0.25  # of the rows
_ANSWERS = dict.fromkeys(YES, 1) | dict.fromkeys(NO, 0)


def _answer(cell: str) -> int | None:
    return _ANSWERS.get(name_key(cell.removesuffix(".0")))


def check_flags(table: Table) -> None:
    """Ask if a column says of many rows that nothing happened."""
    if not is_narrow(table):
        return
    for column in table.unused():
        words = words_of(column)
        subject = FILLER.sub("", words).strip()
        # A bare "Fire" or "Accident" may be one of several kinds of event, ticked in a log.
        if subject not in _EVENT or (subject == words and subject not in _ANY_EVENT):
            continue
        answers = [_answer(cell) for cell in cells_of(table, column)]
        if None not in answers and 1 in answers and answers.count(0) > _MANY_NOES * len(answers):
            text = (
                f"{quoted(column)} says no in many rows of {table.name}, so a row may be no event. Set count_column "
                f"to {quoted(column)} to count the rows that say yes, or to none if each row is one event."
            )
            raise asking("count_column", [column, "none"], text)


def yes_as_one(table: Table, column: str) -> pd.Series | None:
    """Return 1 for yes and 0 for no, if a column holds those words."""
    if not table.mostly(column, lambda cell: cell.isalpha() and _answer(cell) is not None):
        return None
    counts = table.mapped(column, _answer, float)
    table.reject(counts.isna(), column, "is neither yes nor no")
    table.note(f"In {quoted(column)}, yes was counted as one event.")
    return counts
