"""What a reader is given: one table with a record in each row, however its files laid it out."""

from collections.abc import Iterable
from typing import NamedTuple, Protocol

import numpy as np

from safetybook.records._tables.finding.layout import HEAD
from safetybook.records._tables.text.column import Column, texts_of

COUNTS, HOURS_WORKED, FREIGHT = "Count", "Hours", "Freight"  # what the cells are called when periods run across
EXPOSURE = "Exposure"  # in place of the hours, if nothing says that they are hours
SHEET = "Sheet"
_LEAST_TELLING_SUM = 15  # a smaller one, or one over fewer than three periods, may agree by chance


class Wanted(NamedTuple):
    """What a reader looks for."""

    known: frozenset[str]  # the keys of the column names that it knows
    parameter: str  # the one that named the file
    amount: str | None  # what it sums over periods. Without one, periods across the columns stay there
    year_starts: int | None = None
    filtered: frozenset[str] = frozenset()  # the keys of the columns that ``where`` names, which must stay


class Doubt(str):
    """A note on something that could make the whole report wrong."""

    __slots__ = ()


class SheetOfHours(str):
    """A note on a sheet of hours worked, which is reported only if no exposure was given."""

    __slots__ = ()


class TidyRecords(Protocol):
    rows: np.ndarray  # each record's number, as the user would look for it
    misshapen: dict[tuple[str, str], list[int]]  # the numbers of the rows with each fault and remedy
    notes: list[str]

    def column(self, name: str) -> Column: ...
    def remarks(self, name: str) -> list[str]:
        """Return the notes that only a reader of this column needs, once `column` has given it."""


class Tidy(Protocol):
    name: str
    columns: list[str]
    samples: dict[str, list[str]]  # the filled cells among each column's first rows
    size: int  # its rows, of which some may be no records
    titles: list[str]
    units: dict[str, str]  # each column's cell in a row of units
    notes: list[str]
    decimal: str | None
    is_frame: bool

    def read(self, names: Iterable[str]) -> dict[str, Column]: ...
    def records(self, names: Iterable[str]) -> TidyRecords: ...


class Place(int):
    """A record's number in a table that was rebuilt. It sorts as that number, and prints as where the record lies.

    >>> f"Row {Place(40, '5 (sheet 2024)')}"
    'Row 5 (sheet 2024)'
    """

    text: str

    def __new__(cls, number: int, text: str = "") -> "Place":
        place = super().__new__(cls, number)
        place.text = text
        return place

    def __str__(self) -> str:
        return self.text

    def __format__(self, _: str) -> str:
        return self.text


def places(texts: Iterable[str]) -> np.ndarray:
    return np.array([Place(number, text) for number, text in enumerate(texts)], object)


def sum_among(rows: np.ndarray) -> int | None:
    """Return the row of numbers that is the sum of two or more others, whatever it is called."""
    rows = np.nan_to_num(rows)
    if rows.any(axis=1).sum() < 3 or np.count_nonzero(rows.sum(axis=0)) < 3 or rows.sum() < 2 * _LEAST_TELLING_SUM:
        return None
    return next((place for place, row in enumerate(rows) if np.allclose(2 * row, rows.sum(axis=0))), None)


class Rebuilt:
    """A table whose columns were all worked out at once from another's. It is its own records.

    ``rows`` says where each of them lies, if they are no longer those of ``records``.
    """

    def __init__(
        self,
        origin: Tidy,
        records: TidyRecords,
        columns: dict[str, Column],
        notes: list[str],
        rows: np.ndarray | None = None,
    ) -> None:
        self.name, self.decimal, self.is_frame = origin.name, origin.decimal, origin.is_frame
        self.columns, self.titles, self.units = list(columns), origin.titles, origin.units
        self.size = len(next(iter(columns.values())).codes)
        self.samples = {name: list(filter(None, texts_of(cells)[:HEAD])) for name, cells in columns.items()}
        self.rows = records.rows if rows is None else rows
        self.misshapen = records.misshapen
        remarks = [remark for name in origin.columns for remark in records.remarks(name)]
        self.notes = list(dict.fromkeys([*origin.notes, *records.notes, *remarks, *notes]))
        self._columns = columns

    def read(self, names: Iterable[str]) -> dict[str, Column]:
        return {name: self._columns[name] for name in names}

    def records(self, names: Iterable[str]) -> "Rebuilt":
        return self

    def column(self, name: str) -> Column:
        return self._columns[name]

    def remarks(self, name: str) -> list[str]:
        return []


def whole(table: Tidy) -> tuple[TidyRecords, dict[str, Column]]:
    """Return a table's records, and all their columns."""
    records = table.records(table.columns)
    return records, {name: records.column(name) for name in table.columns}
