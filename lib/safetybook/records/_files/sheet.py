"""A grid that is held cell by cell, with what its file says about the cells besides their values."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from safetybook.records._files.grid import Cells, Grid, clean, typed_cells


class Merge(NamedTuple):
    """The first and last row and column of a merged cell."""

    top: int
    left: int
    bottom: int
    right: int


@dataclass(frozen=True)
class Marks:
    merges: Sequence[Merge] = ()
    hidden_rows: Sequence[int] = ()
    uncomputed: dict[int, list[int]] = field(default_factory=dict)  # by column, the rows of formulas with no value
    counts_from_1904: bool = False


_NO_MARKS = Marks()


class Sheet:
    ends_mid_line = False

    def __init__(self, rows: list[list], marks: Marks = _NO_MARKS, decimal: str | None = ".") -> None:
        self._rows = rows
        self.marks, self.decimal = marks, decimal

    def __len__(self) -> int:
        return len(self._rows)

    def row(self, index: int) -> list[str]:
        return [clean(_text(cell)) if cell != "" else "" for cell in self._rows[index]]

    def widths(self) -> np.ndarray:
        return np.zeros(len(self), int)  # a sheet's cells cannot slip into the wrong column

    def columns(self, indices: Sequence[int], first_row: int) -> list[Cells]:
        return [typed_cells([row[index] for row in self._rows[first_row:]], _text) for index in indices]


def marks_of(grid: Grid) -> Marks:
    return grid.marks if isinstance(grid, Sheet) else _NO_MARKS


def _text(cell: object) -> str:
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    if isinstance(cell, datetime.date | datetime.time):
        return cell.isoformat()
    return str(cell)
