"""A look at the columns that have no role, at a cost that does not grow with the file."""

import numpy as np
import pandas as pd

from safetybook.records._tables.table import Table
from safetybook.records._tables.text.cells import is_value

_MOST_ROWS = 20_000  # beyond this, the first rows stand for a column
_MOST_COLUMNS = 25  # a wider table is a database's export, with dozens of codes and tolls for each event
_MOST_LABELS = 12  # columns, among which to look for those that name a table's series
_BY_CHANCE = 0.01


def is_narrow(table: Table) -> bool:
    return len(table.columns) <= _MOST_COLUMNS


def is_short(table: Table) -> bool:
    return table.size <= _MOST_ROWS


def is_small(table: Table) -> bool:
    return is_narrow(table) and is_short(table)


def cells_of(table: Table, column: str) -> list[str]:
    """Return a column's filled cells: those of all the rows kept or, in a big table, of its first rows."""
    if is_small(table):
        table.preload(table.columns)
        return list(filter(None, table.text(column).tolist()))
    return table.sample(column)


def unused_words(table: Table) -> list[str]:
    """Return the unused columns that hold words, and not numbers or dates."""
    return [name for name in table.unused() if not table.mostly(name, is_value)]


def series_columns(table: Table, first: pd.Series) -> list[str]:
    """Return the columns of places or kinds that have one row for each period, as single events never would.

    ``first`` holds the first day of each row's period.
    """
    if first.is_unique:
        return []
    placed = table.used_as("site", "group", "severity")
    names = [*placed, *unused_words(table)][:_MOST_LABELS]
    table.preload(names)
    texts = {name: table.text(name).loc[first.index] for name in names}
    labels = pd.DataFrame({name: pd.factorize(own)[0] for name, own in texts.items() if own.all()}, first.index)
    recurring = [name for name in labels if 1 < labels[name].nunique() < len(labels)]
    choices = [[name] for name in recurring] + [recurring[:width] for width in range(2, len(recurring) + 1)]
    return next((names for names in choices if _one_for_each_period(labels[names], first)), [])


def _one_for_each_period(labels: pd.DataFrame, first: pd.Series) -> bool:
    series = labels.groupby(list(labels.columns))
    if pd.DataFrame({"series": series.ngroup(), "first": first}).duplicated().any():
        return False
    # As in the birthday problem: each further event of a series would have to miss the periods of its earlier ones.
    return bool(np.log1p(-series.cumcount() / first.nunique()).sum() < np.log(_BY_CHANCE))
