"""Which of its three layouts a workforce's table has."""

from typing import NamedTuple

from safetybook import InputError
from safetybook._words import quoted
from safetybook.records._agencies import names
from safetybook.records._tables.cells import is_value
from safetybook.records._tables.counts import ask, named_like_counts, tallies, whole_numbers
from safetybook.records._tables.senses import Sense, sense_of
from safetybook.records._tables.table import Table
from safetybook.records._tables.when import find_date

WORKER_COUNTS = ["accidents", "number of accidents", "failures", *names("count"), "injuries"]


class Layout(NamedTuple):
    """With a ``frequency`` a row is a number of workers, with ``accidents`` one worker, and else an accident."""

    worker: str | None
    accidents: str | None
    frequency: str | None
    years: str | None
    date: list[str]


def find_layout(
    table: Table,
    worker_column: str | None,
    count_column: str | None,
    frequency_column: str | None,
    date_column: str | None,
) -> Layout:
    count = None
    if count_column or not date_column:
        count = table.find(WORKER_COUNTS, count_column, "count_column")
    if count and not count_column and not table.mostly(count, is_value):
        count = None
    worker = table.find([*names("worker"), "id"] if count else names("worker"), worker_column, "worker_column")
    if not (count or worker):
        raise InputError(
            f"{table.name} has no column that is known to hold workers or their accidents. Name it with worker_column "
            f"(for a row per accident) or count_column (for a row per worker). {table.describe()}"
        )
    years = table.find(names("years_watched"))
    possible = tallies(table, [worker, count, years])
    if count and worker and not count_column and table.find(["injuries", "count"]) == count and table.dated_columns():
        raise ask(
            table, "has dates, and may also have each worker's accident counts", [count], "each row is one accident"
        )
    if not count:
        date = find_date(table, date_column, required=False)
        possible = [name for name in possible if name not in date]
        likely = named_like_counts(possible) if date else possible
        if likely and not (count_column or date_column) and not table.dated_columns():
            raise ask(table, "may hold each worker's accident counts", likely, "each row is one accident")
        if date and not count_column:
            _check_one_accident_each(table, possible)
        return Layout(worker, None, None, None, date)
    frequency = None
    if frequency_column or not worker:
        frequency = _find_frequency(table, count, frequency_column, possible)
    return Layout(worker, count, frequency, years, [])


def _check_one_accident_each(table: Table, possible: list[str]) -> None:
    for name in possible:
        if sense_of(name) is Sense.EVENTS and max(whole_numbers(table.sample(name))) > 1:
            table.warn(f"Each row was counted as one accident. If {quoted(name)} says how many, set count_column.")


def _find_frequency(table: Table, count: str, given: str | None, possible: list[str]) -> str | None:
    """Return the column that says how many workers had each count, if there is one."""
    usual = [name for name in names("head_count") if table.find([name]) != count]
    frequency = table.find(usual, given, "frequency_column")
    if given:
        return frequency
    tolls = table.sample(count)
    if not frequency and possible and len(set(tolls)) == len(tolls) > 2:
        doubt = "may give the numbers of workers with each count"
        raise ask(table, doubt, possible, "each row is one worker", "frequency_column")
    if frequency and not {"0", "1"} & set(tolls):
        raise InputError(
            f"{table.name} seems to hold totals, such as each depot's {quoted(frequency)} and {quoted(count)}. "
            "This chapter needs each worker's own count. If a row does give the number of workers with so many "
            "accidents each, set frequency_column."
        )
    return frequency
