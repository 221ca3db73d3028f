"""Which of its three layouts a workforce's table has."""

from typing import NamedTuple

from safetybook import InputError
from safetybook._errors import asking
from safetybook._words import quoted
from safetybook.records._agencies import names
from safetybook.records._tables.counts import ask, named_like_counts, tallies, whole_numbers
from safetybook.records._tables.dating.when import find_date
from safetybook.records._tables.table import Table
from safetybook.records._tables.text.cells import is_id_name, is_value, label_key
from safetybook.records._tables.text.senses import Sense, may_count, sense_of
from safetybook.records.workforce._periods import other_periods

WORKER_COUNTS = ["accidents", "number of accidents", "failures", *names("count"), "injuries"]
_ONE_ACCIDENT = "each row is one accident"


class Layout(NamedTuple):
    """With a ``frequency`` a row is a number of workers, with ``accidents`` one worker, and else an accident."""

    worker: str | None
    accidents: list[str]
    frequency: str | None
    years: str | None
    date: list[str]


def find_layout(
    table: Table,
    worker_column: str | None,
    count_column: str | None,
    frequency_column: str | None,
    date_column: str | None,
    spoken_for: list[str],
) -> Layout:
    counts = _find_counts(table, count_column, date_column)
    count = counts[0] if counts else None
    worker = table.find([*names("worker"), "id"] if count else names("worker"), worker_column, "worker_column")
    if not (count or worker):
        raise _unknown_layout(table, count_column)
    if count and not (worker or frequency_column):
        _check_named_once(table)
    years = table.find(names("years_watched"))
    possible = tallies(table, [worker, *counts, years, *spoken_for])
    if not count:
        date = find_date(table, date_column, required=False)
        if not count_column:
            _check_not_counts(table, worker, date, [name for name in possible if name not in date], bool(date_column))
        return Layout(worker, [], None, None, date)
    if worker and not count_column and table.find(["injuries", "count"]) == count and table.dated_columns():
        raise ask(table, "has dates, and may also have each worker's accident counts", [count], _ONE_ACCIDENT)
    frequency = None
    if frequency_column or not worker:
        frequency = _find_frequency(table, counts, frequency_column, possible)
    return Layout(worker, counts, frequency, years, find_date(table, date_column) if date_column else [])


def _find_counts(table: Table, count_column: str | None, date_column: str | None) -> list[str]:
    """Return the columns of each worker's accidents. A user who names only a date has a row for each accident."""
    if count_column:
        counts = table.several(count_column, "count_column")
        if len(set(counts)) < len(counts):
            raise InputError("count_column names one column twice. Name each once.")
        return counts
    usual = None if date_column else table.find(WORKER_COUNTS, None, "count_column")
    return [usual] if usual and table.mostly(usual, is_value) else []


def _check_not_counts(table: Table, worker: str | None, date: list[str], possible: list[str], date_given: bool) -> None:
    """Question the ``possible`` counts of a table that was taken to have a row for each accident."""
    likely = named_like_counts(possible) if date or _has_repeated(table, worker) else possible
    if likely and not date_given and not table.dated_columns():
        raise ask(table, "may hold each worker's accident counts", _with_periods(table, likely), _ONE_ACCIDENT)
    for name in possible:
        if date and sense_of(name) is Sense.EVENTS and set(whole_numbers(table.sample(name))) != {1}:
            table.warn(f"Each row was counted as one accident. If {quoted(name)} says how many, set count_column.")


def find_names(table: Table) -> str | None:
    """Return the first unused column of a loaded table that gives every row a name of its own."""
    unused = table.unused()
    for name in _labels(table):
        if name in unused and not _has_repeated(table, name):
            keys = table.mapped(name, label_key)
            if keys.is_unique and (keys != "").all():
                return name
    return None


def _check_named_once(table: Table) -> None:
    """Ask whose the rows are, if the same labels come back in each year: then a row is not a worker."""
    when = table.find(names("year", "month", "quarter"))
    if not when or len(set(table.sample(when))) < 2:
        return
    pairs = {name: list(zip(table.sample(name), table.sample(when), strict=False)) for name in _labels(table)}
    if likely := [name for name in pairs if _has_repeated(table, name) and len(set(pairs[name])) == len(pairs[name])]:
        text = f"{table.name} seems to have a row for each worker and {quoted(when)}. Say whose with worker_column."
        raise asking("worker_column", likely, text)


def _labels(table: Table) -> list[str]:
    return [
        name for name in table.columns if is_id_name(name) or (table.sample(name) and not table.mostly(name, is_value))
    ]


def _has_repeated(table: Table, column: str | None) -> bool:
    cells = table.sample(column) if column else []
    return len(set(cells)) < len(cells)


def _with_periods(table: Table, counts: list[str]) -> list[str]:
    """Suggest the first of some columns together with its other periods, and then each alone."""
    others = [name for name in other_periods(table, counts[0]) if name in counts[1:]]
    return [",".join([counts[0], *others]), *counts] if others else counts


def _unknown_layout(table: Table, count_column: str | None) -> InputError:
    text = (
        f"{table.name} has no column that is known to hold workers or their accidents. Name it with worker_column "
        f"(for a row per accident) or count_column (for a row per worker). {table.describe()}"
    )
    labels = _labels(table)
    possible = [name for name in tallies(table, []) if may_count(name)]
    counts = named_like_counts(possible) or [name for name in possible if "0" in table.sample(name)]
    if labels and _has_repeated(table, labels[0]) and not counts:
        return asking("worker_column", labels[:1], text)
    if counts and not (count_column or table.dated_columns()):
        return asking("count_column", _with_periods(table, counts), text)
    return InputError(text)


def _find_frequency(table: Table, counts: list[str], given: str | None, possible: list[str]) -> str | None:
    """Return the column that says how many workers had each count, if there is one."""
    count = counts[0]
    usual = [name for name in names("head_count") if table.find([name]) not in counts]
    frequency = table.find(usual, given, "frequency_column")
    if given:
        return frequency
    tolls = table.sample(count)
    if not frequency and possible and len(counts) == 1 and len(set(tolls)) == len(tolls) > 2:
        doubt = "may give the numbers of workers with each count"
        raise ask(table, doubt, possible, "each row is one worker", "frequency_column")
    if frequency and not {"0", "1"} & set(tolls):
        raise InputError(
            f"{table.name} seems to hold totals, such as each depot's {quoted(frequency)} and {quoted(count)}. "
            "This chapter needs each worker's own count. If a row does give the number of workers with so many "
            "accidents each, set frequency_column."
        )
    return frequency
