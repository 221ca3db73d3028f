"""A look at the user's table as a chapter's reader finds it, which must work even when the reading fails."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from safetybook import InputError
from safetybook._catalog import Chapter
from safetybook.records._each import _OPENERS
from safetybook.records._tables.reading import Options
from safetybook.records._tables.table import Table
from safetybook.records._tables.where import equals

ROWS_SHOWN = 5
_MOST_VALUES_OFFERED = 20
_MOST_CELLS_READ = 3_000_000  # to show the unused columns of a larger file would take longer than its report


@dataclass(frozen=True)
class Preview:
    cells: dict[str, list[str]] = field(default_factory=dict)  # the first few of each column, if it was read
    sheets: list[str] = field(default_factory=list)
    companion_columns: list[str] = field(default_factory=list)  # of the file of hours, or the roster
    filters: list[str] = field(default_factory=list)  # a ``where`` for each value of the columns that have few

    @property
    def columns(self) -> list[str]:
        return list(self.cells)


def find_table(chapter: Chapter, parameters: Mapping[str, Any]) -> Table | None:
    with suppress(InputError):
        about_file = {name: parameters.get(name) for name in ("sheet", "encoding", "year_starts")}
        named = [value for name, value in parameters.items() if name.endswith("_column")]
        return _OPENERS[chapter.reader](parameters.get("data"), Options(**about_file, skip_bad_rows=True), named)
    return None


def preview(chapter: Chapter, parameters: Mapping[str, Any], used: list[str]) -> Preview:
    table = find_table(chapter, parameters)
    companions = [parameters[name] for name in ("exposure", "workers") if isinstance(parameters.get(name), list)]
    companion = find_table(chapter, {"data": companions[0]}) if companions else None
    cells = {} if table is None else _first_cells(table, used)
    return Preview(
        cells,
        parameters["data"][0].sheets if "data" in parameters else [],
        [] if companion is None else companion.columns,
        [] if table is None else _filters(table, [column for column in cells if cells[column]]),
    )


def _filters(table: Table, columns: list[str]) -> list[str]:
    values = {column: table.distinct(column) for column in columns}
    few = [column for column in columns if 1 < len(values[column]) <= min(_MOST_VALUES_OFFERED, len(table) / 2)]
    return [equals(column, value) for column in few for value in sorted(values[column]) if value]


def _first_cells(table: Table, used: list[str]) -> dict[str, list[str]]:
    cells: dict[str, list[str]] = {column: [] for column in table.columns}
    is_small = table.size * len(table.columns) <= _MOST_CELLS_READ
    shown = [column for column in table.columns if is_small or column in used]
    with suppress(InputError):
        table.load(*shown)
        cells |= {column: _written_out(table.text(column).head(ROWS_SHOWN).tolist()) for column in shown}
    return cells


def _written_out(cells: list[str]) -> list[str]:
    """Write in full a column that the reader has scaled, since its unit was thousands or millions.

    >>> _written_out(["41.5e3", ""]), _written_out(["12e3", "A7"])
    (['41500', ''], ['12e3', 'A7'])
    """
    if not all(re.fullmatch(r"(\d+\.?\d*e[369])?", cell) for cell in cells):
        return cells
    return [f"{Decimal(cell):f}" if cell else "" for cell in cells]
