"""The table in a grid: its column names, and which of its rows are records. Nothing here knows what they mean."""

from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np

from safetybook._words import counted, listed, quoted
from safetybook.records import _limits
from safetybook.records._files.frame import Frame
from safetybook.records._files.grid import Grid
from safetybook.records._tables import layout
from safetybook.records._tables.column import Column

_TOTALS, _FOOTNOTES, _HEADERS = "of totals", "of notes below the table", "repeating the header"
_EMPTY = "empty"
_ROWS_SHOWN = 3


class ColumnStore:
    """The columns that have been read so far.

    It stands apart from `Source` so that `Records` need not point back at that: such a cycle would keep a large
    file in memory until the next full garbage collection.
    """

    def __init__(self, grid: Grid, names: list[str], first_row: int) -> None:
        self._grid = grid
        self._names = names
        self._first_row = first_row
        self._read: dict[str, Column] = {}

    def read(self, names: Iterable[str]) -> dict[str, Column]:
        """Return columns over all the rows below the header. The new ones are read in one pass over the file."""
        names = list(dict.fromkeys(names))
        new = [name for name in names if name not in self._read]
        if new:
            cells = self._grid.columns([self._names.index(name) for name in new], self._first_row)
            self._read.update(zip(new, map(Column.cleaned, cells), strict=True))
        return {name: self._read[name] for name in names}


class Source:
    """A grid with its header found. It is shared among readers, and only ever gains columns."""

    def __init__(self, grid: Grid, head: list[list[str]], header: int, name: str, notes: list[str]) -> None:
        self.grid, self.name = grid, name
        self.is_frame = isinstance(grid, Frame)
        self.header = head[header]
        _limits.check(len(self.header), _limits.COLUMNS, name, "columns")
        self.columns = _distinct_names(self.header)
        self.notes = notes + self.ignored(
            "above the column names", [i for i in range(header) if layout.filled(head[i])]
        )
        self.first = header + 1  # the first row that may be a record
        if len(head) > self.first and layout.is_units(head[self.first]):
            self.notes += self.ignored("of units", [self.first])
            self.first += 1
        if self.is_frame:
            self.notes.append("Rows are numbered from 0, as iloc counts them.")
        self.samples = {
            column: layout.filled([row[place] for row in head[self.first :] if len(row) > place])
            for place, column in enumerate(self.columns)
        }
        self.store = ColumnStore(grid, self.columns, self.first)
        self._records: dict[frozenset[str], Records] = {}

    def number(self, index: int) -> int:
        """Return a grid row's number as the user would look for it: in a spreadsheet, or with iloc."""
        return index - 1 if self.is_frame else index + 1

    def ignored(self, what: str, indices: Sequence[int]) -> list[str]:
        """Return the note on some rows that are no records, if there are any."""
        if not indices:
            return []
        shown = [
            f"row {self.number(index)}, {quoted(' '.join(layout.filled(self.grid.row(index))), 40)}"
            for index in indices[:_ROWS_SHOWN]
        ]
        if len(indices) > _ROWS_SHOWN:
            shown.append("and others")
        return [f"Not read as records: {counted(len(indices), 'row')} {what} ({'; '.join(shown)})."]

    def records(self, names: Iterable[str]) -> "Records":
        """Return the records, as far as these columns tell them from other rows."""
        key = frozenset(names)
        if key not in self._records:
            self._records[key] = Records(self, self.store.read(sorted(key)))
        return self._records[key]


class Records:
    """The rows that are not empty, totals, footnotes or the header again.

    ``rows`` holds their numbers, and ``misshapen`` the numbers of those with each fault and remedy.
    """

    def __init__(self, source: Source, columns: dict[str, Column]) -> None:
        self._store = source.store
        others = _rows_below_table(source)
        end = len(source.grid) - len(others)
        others |= _rows_inside_table(source, columns, end)
        self.notes = []
        for kind in (_FOOTNOTES, _TOTALS, _HEADERS):
            self.notes += source.ignored(kind, sorted(index for index in others if others[index] == kind))
        empty = sorted(source.number(index) for index in others if others[index] == _EMPTY)
        if empty and source.is_frame:  # in a file it is spacing, but here it may be a record whose values were lost
            self.notes.append(f"Not read as records: {counted(len(empty), 'empty row')} ({listed(empty)}).")
        indices = np.delete(np.arange(source.first, len(source.grid)), [index - source.first for index in others])
        self.rows = indices + source.number(0)
        self.misshapen: dict[tuple[str, str], list[int]] = {}
        self._check_long_rows(source, indices)
        self._check_short_rows(source, indices)
        self._places = indices - source.first
        self._columns: dict[str, Column] = {}

    def column(self, name: str) -> Column:
        if name not in self._columns:
            self._columns[name] = self._store.read([name])[name].take(self._places)
        return self._columns[name]

    def _check_long_rows(self, source: Source, indices: np.ndarray) -> None:
        grid, width = source.grid, len(source.header)
        long = [index for index in indices[grid.widths()[indices] > width].tolist() if any(grid.row(index)[width:])]
        if long:
            fault = f"has more cells than the header's {width}", "Put quotes around a cell that holds the separator"
            self.misshapen[fault] = [source.number(index) for index in long]

    def _check_short_rows(self, source: Source, indices: np.ndarray) -> None:
        grid, number = source.grid, source.number
        named = max((place for place, cell in enumerate(source.header, 1) if cell), default=0)
        widths = grid.widths()[indices]
        short = [index for index in indices[(widths > 0) & (widths < named)].tolist() if len(grid.row(index)) < named]
        # Some programs leave out every row's empty last cells, and then a short last row is no sign of a cut.
        unusual = len(short) == 1 or (grid.ends_mid_line and len(short) < len(indices) / 20)
        if short and short[-1] == len(grid) - 1 and unusual:
            fault = "stops before its last cell, so the file seems cut short", "Export it again"
            self.misshapen[fault] = [number(short.pop())]
        if short:
            self.notes.append(
                f"Fewer cells than the header in {counted(len(short), 'row')} ({listed(map(number, short))}): "
                "the last columns were taken as empty."
            )


def _distinct_names(header: Sequence[str]) -> list[str]:
    seen: Counter[str] = Counter()
    names = []
    for place, cell in enumerate(header, 1):
        name = " ".join(cell.split()) or f"column {place}"
        seen[name] += 1
        names.append(name if seen[name] == 1 else f"{name} ({seen[name]})")
    return names


def _rows_below_table(source: Source) -> dict[int, str]:
    """Return the kind of each row after the last record."""
    kinds = {}
    width = len(layout.filled(source.header))
    for index in reversed(range(source.first, len(source.grid))):
        row = source.grid.row(index)
        if not layout.filled(row):
            kinds[index] = _EMPTY
        elif layout.is_total(row):
            kinds[index] = _TOTALS
        elif layout.is_footnote(row, width):
            kinds[index] = _FOOTNOTES
        else:
            break
    return kinds


def _rows_inside_table(source: Source, columns: dict[str, Column], end: int) -> dict[int, str]:
    """Return the kind of each row before ``end`` that is no record. Only rows that look odd are read whole."""
    blank = np.ones(len(source.grid) - source.first, bool)
    odd = ~blank
    for name, column in columns.items():
        if blank.any():
            blank &= column.blank[column.codes]
        suspect = layout.may_be_no_record(column.texts, source.header[source.columns.index(name)])
        if suspect.any():
            odd |= suspect[column.codes]
    kinds = {}
    for index in (np.flatnonzero((blank | odd)[: end - source.first]) + source.first).tolist():
        row = source.grid.row(index)
        underlines = index == source.first and len(layout.filled(source.header)) > 1 and not layout.filled(row)
        if row == source.header:
            kinds[index] = _HEADERS
        elif layout.is_total(row):
            kinds[index] = _TOTALS
        elif underlines or not any(row):
            kinds[index] = _EMPTY
    return kinds
