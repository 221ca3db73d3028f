"""Which of its three layouts a workforce's table has."""

from typing import NamedTuple

from safetybook import InputError
from safetybook._words import quoted
from safetybook.records._tables.cells import is_date, is_value
from safetybook.records._tables.counts import COUNTS, ask, named_like_counts, tallies
from safetybook.records._tables.table import Table
from safetybook.records._tables.when import find_date
from safetybook.records.workforce._roster import WORKERS

_FREQUENCIES = [
    "workers",
    "number of workers",
    "drivers",
    "number of drivers",
    "engine drivers",
    "number of engine drivers",
    "employees",
    "people",
    "frequency",
    "count",
]
WORKER_COUNTS = ["accidents", "number of accidents", "failures", *COUNTS, "injuries"]
_YEARS = ["years", "years observed", "years watched", "years employed", "years of service", "years worked"]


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
    count = None if date_column and not count_column else table.find(WORKER_COUNTS, count_column, "count_column")
    count = count if count and (count_column or table.mostly(count, is_value)) else None
    worker = table.find([*WORKERS, *["id"] * bool(count)], worker_column, "worker_column")
    if not (count or worker):
        raise InputError(
            f"{table.name} has no column that is known to hold workers or their accidents. Name it with worker_column "
            f"(for a row per accident) or count_column (for a row per worker). {table.describe()}"
        )
    years, spare = table.find(_YEARS), tallies(table, [worker, count, table.find(_YEARS)])
    if count and worker and not count_column and table.find(["injuries", "count"]) == count and _dated(table):
        raise ask(
            table, "has dates, and may also have each worker's accident counts", [count], "each row is one accident"
        )
    if not count:
        date = find_date(table, date_column, required=False)
        spare = [name for name in spare if name not in date]
        likely = named_like_counts(spare) if date else spare
        if likely and not (count_column or date_column) and not _dated(table):
            raise ask(table, "may hold each worker's accident counts", likely, "each row is one accident")
        return Layout(worker, None, None, None, date)
    frequency = None
    if frequency_column or not worker:
        usual = [name for name in _FREQUENCIES if table.find([name]) != count]
        frequency = table.find(usual, frequency_column, "frequency_column")
        tolls = table.sample(count)
        if not frequency_column and not frequency and spare and len(set(tolls)) == len(tolls) > 2:
            raise ask(
                table,
                "may give the numbers of workers with each count",
                spare,
                "each row is one worker",
                "frequency_column",
            )
        if not frequency_column and frequency and not {"0", "1"} & set(tolls):
            raise InputError(
                f"{table.name} seems to hold totals, such as each depot's {quoted(frequency)} and "
                f"{quoted(count)}. This chapter needs each worker's own count. If a row does give the number of "
                "workers with so many accidents each, set frequency_column."
            )
    return Layout(worker, count, frequency, years, [])


def _dated(table: Table) -> bool:
    return any(table.mostly(column, is_date) for column in table.columns)
