"""A grid's columns as they are meant: converted where their unit needs it, and filled where a value stands for more."""

from collections.abc import Iterable

import numpy as np

from safetybook import InputError
from safetybook._words import counted, quoted
from safetybook.records._files.grid import Grid
from safetybook.records._files.sheet import marks_of
from safetybook.records._tables.finding import ditto, layout
from safetybook.records._tables.finding.tidy import Doubt
from safetybook.records._tables.finding.units import Conversion
from safetybook.records._tables.text.column import Column, column_of, from_above, picked, stacked

_COMPARED_ROWS = 20
_USUAL_DITTO = 0.1  # of the rows: fewer blanks than this may be values that were forgotten


class ColumnStore:
    """The columns that have been read so far.

    It stands apart from `Source` so that `Records` need not point back at that: such a cycle would keep a large
    file in memory until the next full garbage collection.
    """

    def __init__(self, grid: Grid, samples: dict[str, list[str]], first_row: int, adds_rows: bool) -> None:
        self._grid, self._samples, self._first_row = grid, samples, first_row
        self._names = list(samples)
        self._adds_rows = adds_rows  # whether the reader only sums amounts, so that a zero changes nothing
        self._read: dict[str, Column] = {}
        self.conversions: dict[str, Conversion] = {}

    def read(self, names: Iterable[str]) -> dict[str, Column]:
        """Return columns over all the rows below the header. The new ones are read in one pass over the file."""
        names = list(dict.fromkeys(names))
        new = [name for name in names if name not in self._read]
        if new:
            cells = self._grid.columns([self._names.index(name) for name in new], self._first_row)
            self._read.update(zip(new, map(Column.cleaned, cells), strict=True))
            for name in self.conversions.keys() & new:
                self._read[name] = self.conversions[name].applied(self._read[name])
        return {name: self._read[name] for name in names}

    def records(self, name: str, places: np.ndarray) -> tuple[Column, list[str]]:
        """Return a column in the rows that are records, and the notes on any cells that were filled."""
        column = self.read([name])[name].take(places)
        notes: list[str] = []
        if merges := marks_of(self._grid).merges:
            rows = ditto.covered(merges, self._names.index(name), self._first_row, len(self._grid))[places]
            column = self._unmerged(name, column, rows, notes)
        if not ditto.DITTO.isdisjoint(self._samples[name]) and not ditto.holds_amounts(name, self._samples[name]):
            column = from_above(column, ditto.ditto_marks(column))
            notes.append(f"A ditto mark in {quoted(name)} was read as the value above it.")
        if column.blank.any() and self._blanks_repeat(name, column, places):
            blank = column.blank_rows
            column = from_above(column, blank)
            note = f"A blank in {quoted(name)} was read as the value above it ({counted(blank.sum(), 'row')})."
            in_one_run = ditto.holds_days(self._samples[name]) and np.count_nonzero(blank[1:] & ~blank[:-1]) == 1
            is_habit = blank.mean() >= _USUAL_DITTO and not in_one_run
            notes.append(note if is_habit else Doubt(f"{note} If it is not, fill it in."))
        return column, notes

    def _unmerged(self, name: str, column: Column, rows: np.ndarray, notes: list[str]) -> Column:
        if not rows.any():
            return column
        if not ditto.holds_amounts(name, self._samples[name]):
            notes.append(f"A merged cell in {quoted(name)} was read in each of its rows.")
            return from_above(column, rows)
        notes.append(f"A merged number in {quoted(name)} was read once, in its first row.")
        if not self._adds_rows:
            return column
        return picked(stacked([column, column_of(["0"])]), np.where(rows, len(rows), np.arange(len(rows))))

    def _blanks_repeat(self, name: str, column: Column, places: np.ndarray) -> bool:
        place = self._names.index(name)
        before = [self._samples[other] for other in self._names[:place]]
        leading = not any(before) or (ditto.holds_days(self._samples[name]) and not any(map(ditto.holds_days, before)))
        if not ditto.blanks_repeat(name, column, self._samples[name], leading):
            return False
        # A row that lacks what every full row has further right may only carry on the text of the row above.
        blank = column.blank_rows
        bare, full = (self._filled_places(places[rows][:_COMPARED_ROWS]) for rows in (blank, ~blank))
        lacking = set.intersection(*full) - set.union(*bare)
        return all(
            other <= place or ditto.is_label(self._names[other]) for other in lacking if other < len(self._names)
        )

    def _filled_places(self, places: np.ndarray) -> list[set[int]]:
        return [set(layout.filled_cells(self._grid, self._first_row + place)) for place in places.tolist()]

    def uncomputed(self, places: np.ndarray) -> list[str]:
        """Return the columns in which a record has a formula without a stored value."""
        return [
            self._names[place]
            for place, rows in marks_of(self._grid).uncomputed.items()
            if place < len(self._names) and np.isin(rows, places + self._first_row).any()
        ]


def no_stored_values(column: str, name: str) -> InputError:
    return InputError(
        f"The formulas in {quoted(column)} of {name} have no stored values. Open the workbook in a spreadsheet "
        "program and save it again."
    )
