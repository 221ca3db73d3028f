"""The table in a grid: its column names, and which of its rows are records. Nothing here knows what they mean."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np

from safetybook import InputError
from safetybook._words import counted, listed, quoted
from safetybook.records import _limits
from safetybook.records._files.frame import Frame
from safetybook.records._files.grid import Grid
from safetybook.records._files.sheet import marks_of
from safetybook.records._tables.finding import layout, units
from safetybook.records._tables.finding.ditto import holds_periods
from safetybook.records._tables.finding.header import Header
from safetybook.records._tables.finding.other_rows import TOTALS, of_kind, other_rows
from safetybook.records._tables.finding.stated_total import belied_total
from safetybook.records._tables.finding.store import ColumnStore, no_stored_values
from safetybook.records._tables.finding.tidy import Doubt
from safetybook.records._tables.text.column import Column

_EXAMPLE = re.compile(r"\(?(e\.g\.|example( ?:|\)?$))", re.I)
_ROWS_SHOWN = 3
_MOST_ADDED = 5000  # rows: the total of a longer table was not typed by hand


class Source:
    """A grid with its header found. It is shared among readers, and only ever gains columns."""

    def __init__(self, grid: Grid, head: list[list[str]], header: Header, name: str, adds_rows: bool) -> None:
        self.grid, self.name, self.decimal = grid, name, grid.decimal
        self.is_frame = isinstance(grid, Frame)
        self.header = list(header.names)
        self.header_rows = head[header.top : header.bottom + 1]
        _limits.check(len(self.header), _limits.COLUMNS, name, "columns")
        self.columns = _distinct_names(self.header)
        self.levels = dict(zip(self.columns, header.parts, strict=False))
        above = [index for index in range(header.top) if layout.filled(head[index])]
        self.titles = [" ".join(layout.filled(head[index])) for index in above]
        self.title = self.titles[-1] if above else ""
        self.notes = self.ignored("above the column names", above)
        if self.levels:
            rows = listed(map(self.number, range(header.top, header.bottom + 1)))
            self.notes.append(f"The column names were put together from rows {rows}.")
        self.first = header.bottom + 1  # the first row that may be a record
        unit_row: list[str] = []
        if len(head) > self.first and units.is_units(head[self.first]):
            if not units.is_lettering(head[self.first]):
                unit_row = head[self.first]
            self.notes += self.ignored("of units", [self.first])
            self.first += 1
        self.size = len(grid) - self.first
        if len(head) > self.first and (example := next(filter(_EXAMPLE.match, head[self.first]), None)):
            row = f"Row {self.number(self.first)} of {name} has {quoted(example)}"
            self.notes.append(Doubt(f"{row}, and was read as a record. If it is a template's example, delete it."))
        if self.is_frame:
            self.notes.append("Rows are numbered from 0, as iloc counts them.")
        self.samples = {
            column: layout.filled([row[place] for row in head[self.first :] if len(row) > place])
            for place, column in enumerate(self.columns)
        }
        self.store = ColumnStore(grid, self.samples, self.first, adds_rows)
        self.units = dict(zip(self.columns, unit_row, strict=False))
        self._plan_conversions()
        self._show_formulas()
        self._records: dict[tuple[frozenset[str], bool], Records] = {}

    def _plan_conversions(self) -> None:
        from_1904 = []
        if marks_of(self.grid).counts_from_1904:
            from_1904 = units.day_number_columns(self.samples, any(map(holds_periods, self.samples.values())))
        for name, sample in self.samples.items():
            unit = self.units.get(name, "")
            if self.title and units.HOURS.search(name) and units.states_scale(self.title) and not unit:
                unit = self.title
                self.notes.append(Doubt(f"The title {quoted(unit)} was taken to give the unit of {quoted(name)}."))
            if units.is_unexpected(name, unit):
                self.notes.append(
                    Doubt(f"{quoted(name)} is in {quoted(unit)}, by its row of units, and was not converted.")
                )
            if needed := units.conversion(name, unit, sample, name in from_1904):
                self.store.conversions[name] = needed
                self.notes.append(needed.note)
                if needed.shows_in_samples:
                    self.samples[name] = [needed.rewrite(cell) for cell in sample]

    def _show_formulas(self) -> None:
        """Let a column of formulas without values pass for numbers, so that no other is taken in its place."""
        for place, rows in marks_of(self.grid).uncomputed.items():
            if place < len(self.columns) and not self.samples[self.columns[place]] and len(rows) > 1:
                self.samples[self.columns[place]] = ["0"]

    def read(self, names: Iterable[str]) -> dict[str, Column]:
        return self.store.read(names)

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

    def records(self, names: Iterable[str], with_totals: bool = False) -> "Records":
        """Return the records, as far as these columns tell them from other rows."""
        key = frozenset(names), with_totals
        if key not in self._records:
            self._records[key] = Records(self, self.store.read(sorted(key[0])), with_totals)
        return self._records[key]


class Records:
    """The rows that are not empty, totals, footnotes or the header again.

    ``rows`` holds their numbers, and ``misshapen`` the numbers of those with each fault and remedy.
    """

    def __init__(self, source: Source, columns: dict[str, Column], with_totals: bool) -> None:
        self._store = source.store
        others, self.notes = other_rows(source, columns, with_totals)
        indices = np.delete(np.arange(source.first, len(source.grid)), [index - source.first for index in others])
        self.rows = indices + source.number(0)
        self.misshapen: dict[tuple[str, str], list[int]] = {}
        self._check_long_rows(source, indices)
        self._check_short_rows(source, indices)
        self._places = indices - source.first
        self._columns: dict[str, tuple[Column, list[str]]] = {}
        self._check_formulas(source, columns, with_totals)
        self._note_hidden(source, indices)
        self._check_total(source, indices, of_kind(others, TOTALS))

    def column(self, name: str) -> Column:
        if name not in self._columns:
            self._columns[name] = self._store.records(name, self._places)
        return self._columns[name][0]

    def remarks(self, name: str) -> list[str]:
        return self._columns[name][1] if name in self._columns else []

    def refuse_misshapen(self, name: str) -> None:
        """Stop at a faulty row, where the table is to be rebuilt and the row could no longer be skipped."""
        for (fault, remedy), rows in self.misshapen.items():
            raise InputError(f"Row {rows[0]} of {name} {fault}. {remedy}.")

    def _check_formulas(self, source: Source, loaded: Iterable[str], with_totals: bool) -> None:
        places = self._places
        if with_totals:  # the caller leaves them out, as it does the other columns
            places = places[[not layout.is_total(source.grid.row(source.first + place)) for place in places.tolist()]]
        for name in self._store.uncomputed(places):
            if name in loaded:
                raise no_stored_values(name, source.name)
            if not with_totals:
                self.notes.append(Doubt(no_stored_values(name, source.name)))

    def _check_total(self, source: Source, indices: np.ndarray, totals: list[int]) -> None:
        if len(totals) != 1 or not 0 < len(indices) <= _MOST_ADDED or totals[0] < indices[-1]:
            return
        if stated := belied_total(source.grid.row(totals[0]), list(map(source.grid.row, indices.tolist()))):
            claim = f"Row {source.number(totals[0])} of {source.name} gives a total of {stated:,}"
            fault = f"neither the number of the rows above it ({len(indices):,}) nor the sum of a column"
            self.notes.append(Doubt(f"{claim}, which is {fault}. The rows were used: check that they are complete."))

    def _note_hidden(self, source: Source, indices: np.ndarray) -> None:
        marked = marks_of(source.grid).hidden_rows
        if marked and len(hidden := self.rows[np.isin(indices, marked)]):
            rows = counted(len(hidden), "row is", "rows are")
            self.notes.append(f"{rows} hidden, by a filter or by hand, and counted like the rest ({listed(hidden)}).")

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
