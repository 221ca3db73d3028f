"""A look at the columns that have no role, at a cost that does not grow with the file."""

from safetybook.records._tables.cells import is_value
from safetybook.records._tables.table import Table

_MOST_ROWS = 20_000  # beyond this, the first rows stand for a column
_MOST_COLUMNS = 25  # a wider table is a database's export, with dozens of codes and tolls for each event


def is_narrow(table: Table) -> bool:
    return len(table.columns) <= _MOST_COLUMNS


def is_small(table: Table) -> bool:
    return is_narrow(table) and table.file_rows <= _MOST_ROWS


def cells_of(table: Table, column: str) -> list[str]:
    """Return a column's filled cells: those of all the rows kept or, in a big table, of its first rows."""
    if is_small(table):
        table.preload(table.columns)
        return list(filter(None, table.text(column).tolist()))
    return table.sample(column)


def unused_words(table: Table) -> list[str]:
    """Return the unused columns that hold words, and not numbers or dates."""
    return [name for name in table.unused() if not table.mostly(name, is_value)]
