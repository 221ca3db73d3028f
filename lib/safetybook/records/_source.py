"""One file, opened: its column names, and the cells of the rows that are records."""

import hashlib
from collections import Counter
from collections.abc import Callable, Collection, Iterable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np

from safetybook import InputError
from safetybook._words import counted, listed, quoted
from safetybook.records import _files, _grid, _limits
from safetybook.records._cells import MISSING, Cells, clean
from safetybook.records._delimited import Delimited
from safetybook.records._encoding import to_utf8
from safetybook.records._workbook import open_sheet


class Source:
    """Knows nothing of what the columns mean. `load` must be called before `rows` is used."""

    def __init__(self, path: Path, sheet: str | None, encoding: str | None, known: Collection[str]) -> None:
        self.name = path.name
        self.notes: list[str] = []
        self.cells: dict[str, Cells] = {}
        self.rows = np.array([], int)  # each record's row number, as a spreadsheet would show it
        self.misshapen: dict[int, str] = {}  # row number -> what is wrong with its shape
        self.reopen: Callable[[], Source] | None = None
        raw = _files.read_bytes(path)
        with ThreadPoolExecutor(1) as pool:
            checksum = pool.submit(hashlib.sha256, raw)
            self._grid: _grid.Grid = self._open(raw, sheet, encoding, known)
            self.sha256 = checksum.result().hexdigest()
        self.decimal = self._grid.decimal
        self._read_header(known)

    def _open(self, raw: bytes, sheet: str | None, encoding: str | None, known: Collection[str]) -> _grid.Grid:
        data, member = _files.unpack(raw, self.name, sheet)
        if member:
            self.notes.append(f"The table is {quoted(member)} inside the archive.")
            sheet = None if sheet and member.endswith(sheet) else sheet
        if _files.is_workbook(data):
            return open_sheet(data, self.name, sheet, known, self.notes)
        if sheet:
            raise InputError(f"sheet is {quoted(sheet)}, but {self.name} is not a workbook. Leave sheet out.")
        data = to_utf8(data, self.name, encoding, self.notes)
        if not data or data.isspace():
            raise InputError(f"{self.name} is empty. Check that the export finished.")
        return Delimited(data, self.name)

    def _read_header(self, known: Collection[str]) -> None:
        head = [self._grid.row(index) for index in range(min(_grid.HEAD, len(self._grid)))]
        header = _grid.find_header(head, known)
        if header is None:
            raise InputError(
                f"{self.name} has no row of column names in its first {_grid.HEAD} rows. "
                "Add one above the records, such as 'date'."
            )
        _limits.check(len(head[header]), _limits.COLUMNS, self.name, "columns")
        self._header, self._first = head[header], header + 1
        self._note_ignored("above the column names", [i for i in range(header) if _grid.filled(head[i])])
        if len(head) > self._first and _grid.filled(head[self._first]) and _grid.is_units(head[self._first]):
            self._note_ignored("of units", [self._first])
            self._first += 1
        seen: Counter[str] = Counter()
        self.sample = head[self._first :]
        self.columns: list[str] = []
        for place, cell in enumerate(self._header, 1):
            name = " ".join(cell.split()) or f"column {place}"
            seen[name] += 1
            self.columns.append(name if seen[name] == 1 else f"{name} ({seen[name]})")

    def _note_ignored(self, what: str, indices: list[int]) -> None:
        if indices:
            shown = (f"row {i + 1}, {quoted(' '.join(_grid.filled(self._grid.row(i))), 40)}" for i in indices[:3])
            more = "; and others" if len(indices) > 3 else ""
            self.notes.append(f"Not read as records: {counted(len(indices), 'row')} {what} ({'; '.join(shown)}{more}).")

    def load(self, names: Iterable[str]) -> None:
        """Read those of the columns that are not read yet, in one pass over the file."""
        new = [name for name in dict.fromkeys(names) if name not in self.cells]
        if not new:
            return
        if self.reopen:  # a shared copy that lacks a column which only this report needs
            self._grid, self.reopen = self.reopen()._grid, None
        raw = self._grid.columns([self.columns.index(name) for name in new], self._first)
        read = {name: _cleaned(column) for name, column in zip(new, raw, strict=True)}
        if not self.cells:
            self.rows = self._find_records(read) + 1
        places = self.rows - 1 - self._first
        for name, (codes, texts) in read.items():
            if len(places) < len(codes):  # the texts of totals and footnotes must not sway any parsing
                used, codes = np.unique(codes[places], return_inverse=True)
                texts = texts[used]
            self.cells[name] = Cells(codes, texts)

    def _find_records(self, read: dict[str, Cells]) -> np.ndarray:
        """Return the rows that are not empty, totals, footnotes or the header again."""
        grid, width = self._grid, len(_grid.filled(self._header))
        is_record = np.arange(len(grid)) >= self._first
        ignored: dict[str, list[int]] = {"of notes below the table": [], "of totals": [], "repeating the header": []}
        for index in range(len(grid) - 1, self._first - 1, -1):
            row = grid.row(index)
            if _grid.is_total(row):
                ignored["of totals"].insert(0, index)
            elif _grid.is_footnote(row, width):
                ignored["of notes below the table"].insert(0, index)
            elif _grid.filled(row):
                break
            is_record[index] = False
        blank, odd = np.ones(len(grid) - self._first, bool), np.zeros(len(grid) - self._first, bool)
        for name, cells in read.items():
            blank &= (cells.texts == "")[cells.codes]
            odd |= _suspect(cells.texts, self._header[self.columns.index(name)])[cells.codes]
        for index in (np.flatnonzero((blank | odd) & is_record[self._first :]) + self._first).tolist():
            row = grid.row(index)
            if row == self._header or _grid.is_total(row):
                ignored["repeating the header" if row == self._header else "of totals"].append(index)
                is_record[index] = False
            elif not any(row) or (index == self._first and width > 1 and not _grid.filled(row)):
                is_record[index] = False
        for what, indices in ignored.items():
            self._note_ignored(what, sorted(indices))
        records = np.flatnonzero(is_record)
        self._check_shapes(records)
        return records

    def _check_shapes(self, records: np.ndarray) -> None:
        """Find the rows whose cells may have slipped into other columns."""
        widths, full = self._grid.widths()[records], len(self._header)
        named = max(place for place, cell in enumerate(self._header, 1) if cell)
        for index in records[widths > full].tolist():
            if any(self._grid.row(index)[full:]):
                self.misshapen[index + 1] = f"has more cells than the header's {full}"
        short = [i for i in records[(widths > 0) & (widths < named)].tolist() if len(self._grid.row(i)) < named]
        if (
            short
            and short[-1] == len(self._grid) - 1
            and (len(short) == 1 or (self._grid.ends_mid_line and len(short) < len(records) / 20))
        ):
            self.misshapen[short.pop() + 1] = "stops before its last cell, so the file seems cut short"
        if short:
            self.notes.append(
                f"Fewer cells than the header in {counted(len(short), 'row')} ({listed(i + 1 for i in short)}): "
                "the last columns were taken as empty."
            )

    def __getstate__(self) -> dict[str, object]:
        """Pickle the loaded columns without the file's bytes."""
        return {name: value for name, value in vars(self).items() if name != "_grid"}


def _cleaned(cells: Cells) -> Cells:
    texts = cells.texts.tolist()
    if not (joined := "".join(texts)).isascii() or any(space in joined for space in " \t\r\n"):
        texts = [clean(text) for text in texts]
    if not MISSING.isdisjoint(texts):
        texts = ["" if text in MISSING else text for text in texts]
    return Cells(cells.codes, np.array(texts, dtype=object))


def _suspect(texts: np.ndarray, heading: str) -> np.ndarray:
    """Mark the texts that may belong to a row of totals or to a repeated header."""
    joined = "\n".join(texts).lower()
    if heading.lower() not in joined and not any(word in joined for word in ("total", "sum", "gesamt", "计")):
        return np.zeros(len(texts), bool)
    return np.array([text == heading or bool(_grid.TOTAL.fullmatch(text)) for text in texts], bool)
