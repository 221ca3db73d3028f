"""The table in a grid: its column names, and which of its rows are records. Nothing here knows what they mean."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import compress

import numpy as np

from safetybook import InputError
from safetybook._words import counted, listed, quoted
from safetybook.records import _limits
from safetybook.records._files.frame import Frame
from safetybook.records._files.grid import Grid
from safetybook.records._files.sheet import marks_of
from safetybook.records._tables import layout, units
from safetybook.records._tables.across import is_year
from safetybook.records._tables.appendix import find_appendix
from safetybook.records._tables.cells import is_compact_date, is_date, is_id_name, is_value, name_key
from safetybook.records._tables.column import Column
from safetybook.records._tables.ditto import holds_days, holds_periods
from safetybook.records._tables.header import Header
from safetybook.records._tables.stated_total import belied_total
from safetybook.records._tables.store import ColumnStore, no_stored_values
from safetybook.records._tables.tidy import Doubt
from safetybook.records._tables.wrapped import wrapped_rows

_TOTALS, _FOOTNOTES, _HEADERS = "of totals", "of notes below the table", "repeating the header"
_NUMBERED = "with a serial number and nothing else of their own"
_WRAPPED = "carrying on the text of the row above"
_APPENDIX = "without dates, in a block below the table"
_SECOND_HEADER, _EMPTY = "second header", "empty"
_GAPS_SEARCHED = 50  # for a second table below them
_EXAMPLE = re.compile(r"\(?(e\.g\.|example( ?:|\)?$))", re.I)
_PRESET = re.compile(r"0([.,]0+)?|no?|false|nein|non|否|#[a-z/0]+[!?]|\W*(please )?(select|choose)\b.*", re.I)
_ROWS_SHOWN = 3
_MOST_ADDED = 5000  # rows: the total of a longer table was not typed by hand
_FEWEST_PREPARED = 5  # undated rows that are alike but for their numbers: fewer may be records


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
        others = _rows_below_table(source)
        end = len(source.grid) - len(others)
        if appendix := find_appendix(source.grid, list(source.samples.values()), source.first, end):
            others |= {index: _APPENDIX if any(source.grid.row(index)) else _EMPTY for index in appendix.rows}
            end = appendix.rows.start
        others |= _rows_inside_table(source, columns, end)
        if with_totals:
            others = {index: kind for index, kind in others.items() if kind not in (_TOTALS, _SECOND_HEADER)}
        if second := [index for index in others if others[index] == _SECOND_HEADER]:
            raise InputError(
                f"Row {source.number(min(second))} of {source.name} begins a second table with other columns. Move "
                "it to a sheet or file of its own or, if it carries on the first, give it the same column names."
            )
        wrapped, self.notes = wrapped_rows(source.grid, source.columns, source.first)
        others |= dict.fromkeys(wrapped, _WRAPPED)
        block = source.ignored(_APPENDIX, sorted(index for index in others if others[index] == _APPENDIX))
        if appendix and appendix.may_hold_records:
            block = [Doubt(f"{note} If any is a record, give it a date.") for note in block]
        self.notes += block
        for kind in (_FOOTNOTES, _TOTALS, _HEADERS, _NUMBERED, _WRAPPED):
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
        self._columns: dict[str, tuple[Column, list[str]]] = {}
        self._check_formulas(source, columns, with_totals)
        self._note_hidden(source, indices)
        self._check_total(source, indices, [index for index in others if others[index] == _TOTALS])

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


def _rows_below_table(source: Source) -> dict[int, str]:
    """Return the kind of each row after the last record."""
    kinds = {}
    width = len(layout.filled(source.header))
    in_table = [
        bool(cell or source.samples[name][1:]) for cell, name in zip(source.header, source.columns, strict=True)
    ]
    presets: set[tuple[int, str]] | None = None
    for index in reversed(range(source.first, len(source.grid))):
        row = source.grid.row(index)
        if not layout.filled(row):
            kinds[index] = _EMPTY
        elif layout.is_total(row):
            kinds[index] = _TOTALS
        elif layout.is_footnote(row, width) or not layout.filled(list(compress(row, in_table))):
            kinds[index] = _FOOTNOTES
        else:
            presets = _presets(source, index) if presets is None else presets
            if not _is_only_numbered(source, row, presets):
                break
            kinds[index] = _NUMBERED
    return kinds


def _presets(source: Source, last: int) -> set[tuple[int, str]]:
    """Return the places and texts that the last rows all share, if they lack their dates: what a form shows unasked."""
    rows = [source.grid.row(index) for index in range(max(source.first, last + 1 - _FEWEST_PREPARED), last + 1)]
    if len(rows) < _FEWEST_PREPARED or any(is_date(cell) or is_compact_date(cell) for row in rows for cell in row):
        return set()
    return set.intersection(*(set(enumerate(row)) for row in rows))


def _is_only_numbered(source: Source, row: list[str], presets: set[tuple[int, str]]) -> bool:
    """Say whether a row of a dated table was numbered in advance, and has at most what its formulas and lists show."""
    cells = set(enumerate(row[: len(source.columns)])) - presets
    written = [place for place, cell in cells if layout.filled([cell]) and not _PRESET.fullmatch(cell)]
    if len(written) != 1 or is_date(row[written[0]]) or not row[written[0]][-1].isdigit():
        return False
    name = source.columns[written[0]]
    numbers = [int(cell) for cell in source.samples[name] if cell.isdecimal() and len(cell) < 10]
    counts_up = len(numbers) > 2 and not is_year(str(numbers[0])) and bool((np.diff(numbers) == 1).all())
    dated = any(holds_days(sample[:1]) for other, sample in source.samples.items() if other != name)
    is_reference = is_id_name(name) or (bool(presets) and written == [0])
    return dated and (counts_up or (is_reference and len(set(source.samples[name])) == len(source.samples[name])))


def _rows_inside_table(source: Source, columns: dict[str, Column], end: int) -> dict[int, str]:
    """Return the kind of each row before ``end`` that is no record. Only rows that look odd are read whole."""
    blank = np.ones(len(source.grid) - source.first, bool)
    odd = ~blank
    for name, column in columns.items():
        if blank.any():
            blank &= column.blank[column.codes]
        heading = source.header[source.columns.index(name)]
        if column.plain is not None and any(map(str.isalpha, heading)):
            continue  # a bare number is neither a total's label nor that heading
        suspect = layout.may_be_no_record(column.texts, heading)
        if suspect.any():
            odd |= suspect[column.codes]
    kinds = {}
    for index in (np.flatnonzero((blank | odd)[: end - source.first]) + source.first).tolist():
        row = source.grid.row(index)
        underlines = index == source.first and len(layout.filled(source.header)) > 1 and not layout.filled(row)
        if _keys(row) in map(_keys, [source.header, *source.header_rows]):
            kinds[index] = _HEADERS
        elif layout.is_total(row):
            kinds[index] = _TOTALS
        elif underlines or not any(row):
            kinds[index] = _EMPTY
        elif _heads_a_table(source, row):
            kinds[index] = _SECOND_HEADER
    gaps = [index for index in kinds if kinds[index] == _EMPTY][:_GAPS_SEARCHED]
    below = {index for gap in gaps for index in (gap + 1, gap + 2) if index < end} - kinds.keys()
    return kinds | {index: _SECOND_HEADER for index in below if _heads_a_table(source, source.grid.row(index))}


def _keys(row: Sequence[str]) -> list[str]:
    return [name_key(cell) for cell in row if cell]


def _heads_a_table(source: Source, row: list[str]) -> bool:
    """Say whether a row has only names: one of the table's own in its place, or several where its values stand."""
    cells = {name: cell for name, cell in zip(source.columns, row, strict=False) if layout.filled([cell])}
    if len(set(cells.values())) < max(2, len(cells)) or any(map(is_value, cells.values())):
        return False
    if any(source.samples[name].count(cell) > 1 and cell != name for name, cell in cells.items()):
        return False
    over_values = [name for name in cells if source.samples[name] and is_value(source.samples[name][0])]
    return len(over_values) > 1 or any(cell == name for name, cell in cells.items())
