"""CSV and its relatives as a grid. pandas reads the columns; this module checks the rows' shape."""

import csv
import io
import re
from collections import Counter
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from safetybook import InputError
from safetybook.records._files.grid import Cells, clean
from safetybook.records._files.scan import scan_lines

_LARGE = 1 << 22  # bytes
_SAMPLE_ROWS = 1000
_WORD = 8  # bytes: cells shorter than this are compared as one number each, which makes no Python strings
_SHORT, _TEXT = f"S{_WORD}", "object"
csv.field_size_limit(max(csv.field_size_limit(), 1 << 24))


class Delimited:
    def __init__(self, data: bytes, name: str) -> None:
        self._name = name
        declared = re.match(rb'"?sep=(.)"?[^\w\n]*\n', data, re.I)
        sample = data[: 1 << 18].decode(errors="ignore")
        if re.match(r"\s*(<(!doctype|html|\?xml|table)|\[?\s*\{\s*\")", sample, re.I):
            raise InputError(f"{name} is a web page, XML or JSON, not a table. Export it as CSV or xlsx.")
        self._separator = declared[1].decode() if declared else _sniff(sample)
        self._data = data
        self.decimal = _decimal_mark(sample, self._separator)
        self.ends_mid_line = not data.endswith(b"\n")
        starts, widths = scan_lines(data, self._separator, name)
        # Walking cell by cell is exact but slow, so a large file is spared when its quotes pair up by line.
        if widths is None or (b'"' in data and len(data) < _LARGE):
            starts, widths = self._walk(starts)
        self._starts, self._widths = starts, widths

    def __len__(self) -> int:
        return len(self._starts) - 1

    def row(self, index: int) -> list[str]:
        text = self._data[self._starts[index] : self._starts[index + 1]].decode()
        return [clean(cell) for cell in next(self._reader([text.rstrip("\r\n")]), [])]

    def widths(self) -> np.ndarray:
        """Return the number of cells in each row."""
        return self._widths

    def columns(self, indices: Sequence[int], first_row: int) -> list[Cells]:
        if first_row >= len(self):
            return [Cells(np.zeros(0, int), np.zeros(0, object)) for _ in indices]
        sample = self._read(dict.fromkeys(indices, _TEXT), first_row, min(first_row + _SAMPLE_ROWS, len(self)))
        if first_row + len(sample) == len(self):
            return [Cells(*pd.factorize(sample[index].to_numpy())) for index in indices]
        return self._long_columns({index: sample[index].tolist() for index in indices}, first_row)

    def _long_columns(self, samples: dict[int, list[str]], first_row: int) -> list[Cells]:
        """Read whole columns on two cores, each in the way that suits its first cells."""
        kinds = {index: _kind_of(sample) for index, sample in samples.items()}
        with ThreadPoolExecutor(2) as pool:
            read = self._read_halves(pool, kinds, first_row)
            if cut := {index: _TEXT for index, column in read.items() if _may_be_cut(column)}:
                read |= self._read_halves(pool, cut, first_row)
            return list(pool.map(_distinct, read.values(), samples.values()))

    def _read_halves(self, pool: ThreadPoolExecutor, kinds: dict[int, str], first: int) -> dict[int, np.ndarray]:
        middle = (first + len(self)) // 2
        halves = list(pool.map(partial(self._read, kinds), (first, middle), (middle, len(self))))
        return {
            index: np.concatenate([half[index].to_numpy() for half in halves]).astype(kind, copy=False)
            for index, kind in kinds.items()
        }

    def _read(self, kinds: dict[int, str], first: int, last: int) -> pd.DataFrame:
        # pandas sizes the table from its first line, so a made-up line of full width goes first.
        heading = self._separator.join(map(str, range(max(kinds) + 1))) + "\n"
        frame = pd.read_csv(
            _Excerpt(heading.encode(), memoryview(self._data)[self._starts[first] : self._starts[last]]),
            sep=self._separator,
            usecols=list(kinds),
            dtype={str(index): kind for index, kind in kinds.items()},
            index_col=False,
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=True,
        )
        if len(frame) != last - first:
            raise InputError(f"The rows of {self._name} cannot be told apart. Check its quotation marks.")
        return frame.rename(columns=int)

    def _reader(self, lines: Sequence[str] | io.TextIOWrapper, strict: bool = False) -> Any:
        return csv.reader(lines, delimiter=self._separator, skipinitialspace=True, strict=strict)

    def _walk(self, starts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return where each record starts, given the lines, and its cells. A quoted cell may span lines."""
        reader = self._reader(io.TextIOWrapper(io.BytesIO(self._data), "utf-8", newline="\n"))
        lines, widths = [0], []
        try:
            for cells in reader:
                if reader.line_num > lines[-1] + 1 or reader.line_num == len(starts) - 1:
                    self._check_closed(self._data[starts[lines[-1]] : starts[reader.line_num]].decode())
                lines.append(reader.line_num)
                widths.append(len(cells))
        except csv.Error:
            raise InputError(
                f"Row {len(lines)} of {self._name} opens a quotation mark that is not closed. "
                "The file may be cut short; if it is whole, remove or close the mark."
            ) from None
        return starts[lines], np.array(widths)

    def _check_closed(self, record: str) -> None:
        """Raise csv.Error if a record ends inside quotes, or has swallowed other lines by a stray one."""
        if "\n" in record.rstrip("\r\n"):
            list(self._reader([record], strict=True))
        elif len(list(self._reader([record, "next"]))) == 1:
            raise csv.Error


class _Excerpt(io.RawIOBase):
    """One line followed by a part of the file, without copying the file."""

    def __init__(self, line: bytes, rest: memoryview) -> None:
        self._line, self._rest = line, rest

    def readable(self) -> bool:
        return True

    def read(self, size: int = -1) -> bytes:
        piece = self._line + self._rest[: size if size >= 0 else None]
        self._line, self._rest = b"", self._rest[len(piece) - len(self._line) :]
        return piece


def _kind_of(sample: list[str]) -> str:
    return _SHORT if max(map(len, sample)) < _WORD else _TEXT


def _may_be_cut(column: np.ndarray) -> bool:
    """Say whether a column that was read as short cells has one that fills its last byte."""
    return column.dtype == _SHORT and bool(column.view(np.uint8)[_WORD - 1 :: _WORD].any())


def _distinct(column: np.ndarray, sample: list[str]) -> Cells:
    if column.dtype == _SHORT:
        codes, words = pd.factorize(column.view(np.uint64), size_hint=len(sample))
        texts = b"\0".join(words.view(_SHORT).tolist()).decode().split("\0")
        return Cells(codes, np.array(texts, object))
    if len(set(sample)) == len(sample):  # among coordinates and the like, a search for repeats costs more than it saves
        return Cells(np.arange(len(column)), column)
    return Cells(*pd.factorize(column))


def _sniff(sample: str) -> str:
    """Choose the separator that splits most of the first rows into the same number of cells."""
    lines = [line for line in sample.split("\n")[:200] if line.strip()]

    def agreement(separator: str) -> float:
        try:
            widths = [len(row) for row in csv.reader(lines, delimiter=separator, skipinitialspace=True)]
        except csv.Error:
            return 0
        split = Counter(width for width in widths if width > 1)
        return split.total() + max(split.values(), default=0)

    # On a tie the rarer mark wins: commas also stand in decimals and in names.
    best = max("\t;|,", key=agreement)
    return best if agreement(best) else ","


def _decimal_mark(sample: str, separator: str) -> str | None:
    if separator == ",":
        return "."
    edge = f'[{re.escape(separator)}"\n\r]'
    marks = set(re.findall(rf"(?<={edge})-?\d+([.,])(?:\d{{1,2}}|\d{{4,}})(?={edge})", sample))
    return marks.pop() if len(marks) == 1 else None
