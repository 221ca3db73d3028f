"""The groups in a column, for making one report on each."""

from collections.abc import Callable, Mapping
from dataclasses import fields
from typing import Any

from safetybook import InputError
from safetybook.records import crossings, history, incidents, logs, workforce
from safetybook.records._tables.reading import Options
from safetybook.records._tables.text.column import NOT_GIVEN
from safetybook.records._tables.where import equals

_OPENERS: dict[Callable[..., Any], Callable[..., Any]] = {
    logs.read_log: logs._reader.open_table,
    history.read_history: history.open_table,
    crossings.read_crossings: crossings._reader.open_table,
    incidents.read_incidents: incidents._reader.open_table,
    workforce.read_workforce: workforce._reader.open_table,
}


def list_groups(reader: Callable[..., Any], column: str, parameters: Mapping[str, Any]) -> tuple[str, dict[str, str]]:
    """Return a column's own name, and each group in it with the ``where`` that selects that group.

    The table is found as ``reader`` would find it, given the chapter's ``parameters``. Only the rows that their
    ``where`` keeps are listed, and it is part of each group's. Spellings of one label are one group, blanks are
    "(not given)", and numbers sort by value. No other column is parsed, so a bad date fails only its own group.

    Put an `OpenFile` in ``parameters["data"]``, and this and every group's read share one reading of the file.

    >>> import pandas as pd
    >>> log = pd.DataFrame({"date": "2024-01-31", "Mine": [10, 9, 10, None]})
    >>> list_groups(logs.read_log, "mine", {"data": log})
    ('Mine', {'(not given)': 'Mine=""', '9': 'Mine=9', '10': 'Mine=10'})
    """
    options = Options(**{field.name: parameters[field.name] for field in fields(Options) if field.name in parameters})
    named = [value for name, value in parameters.items() if name.endswith("_column")]
    table = _OPENERS[reader](parameters.get("data"), options, named)
    column = table.column(column, "--each")
    table.load(column)
    if not len(table):
        raise InputError(f"{table.name} has no records, so there is no group to report on.")
    filters = {}
    for group in sorted(table.labels(column).cat.categories, key=_natural_order):
        condition = equals(column, "" if group == NOT_GIVEN else group)
        filters[group] = options.where_also(condition)
    return column, filters


def _natural_order(name: str) -> str:
    return name.zfill(20) if name.isdigit() else name.casefold()
