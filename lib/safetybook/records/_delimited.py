"""CSV and its relatives as a grid. pandas reads the columns; this module checks the rows' shape."""

import csv
import io
import re
from collections import Counter
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from safetybook import InputError
from safetybook.records import _limits
from safetybook.records._cells import clean

_CHUNK = 1 << 22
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
        self._starts = self._find_records()

    def __len__(self) -> int:
        return len(self._starts) - 1

    def row(self, index: int) -> list[str]:
        text = self._data[self._starts[index] : self._starts[index + 1]].decode()
        return [clean(cell) for cell in next(self._reader([text.rstrip("\r\n")]), [])]

    def widths(self) -> np.ndarray:
        """Return the number of cells in each row."""
        return self._widths

    def columns(self, indices: Sequence[int], first_row: int) -> list[np.ndarray]:
        if first_row >= len(self):
            return [np.array([], dtype=object) for _ in indices]
        width = max(indices) + 1
        # pandas sizes the table from its first line, so a made-up line of full width goes first.
        stream = _Prefixed((self._separator.join("x" * width) + "\n").encode(), self._data, self._starts[first_row])
        with ThreadPoolExecutor(1) as pool:
            pool.submit(self.widths)
            frame = pd.read_csv(
                stream,
                sep=self._separator,
                header=None,
                usecols=list(indices),
                dtype=object,
                na_filter=False,
                skip_blank_lines=False,
                skipinitialspace=True,
            )
        if len(frame) - 1 != len(self) - first_row:
            raise InputError(f"The rows of {self._name} cannot be told apart. Check its quotation marks.")
        return [frame[index].to_numpy()[1:] for index in indices]

    def _reader(self, lines: Sequence[str] | io.TextIOWrapper, strict: bool = False) -> Any:
        return csv.reader(lines, delimiter=self._separator, skipinitialspace=True, strict=strict)

    def _find_records(self) -> np.ndarray:
        """Return where each record starts: at each line, unless a quoted cell runs over a line end."""
        raw = np.frombuffer(self._data, np.uint8)
        ends, lines = [np.zeros(1, int)], 0
        for at in range(0, len(raw), _CHUNK):
            ends.append(np.flatnonzero(raw[at : at + _CHUNK] == 10) + (at + 1))
            lines += len(ends[-1])
            _limits.check(lines, _limits.ROWS, self._name, "rows or more")
        starts = np.concatenate([*ends, np.array([len(raw)] if self.ends_mid_line else [], int)])
        # Walking cell by cell is exact but slow, so a large file is spared when its quotes pair up by line.
        if b'"' in self._data and (len(raw) < _CHUNK or (self._count(b'"', starts) % 2).any()):
            return self._walk(starts)
        return starts

    def _count(self, mark: bytes, starts: np.ndarray, outside_quotes: bool = False) -> np.ndarray:
        """Count a byte in each line, a few thousand lines at a time."""
        others = bytes(set(range(256)) - set(mark + b"\n" + (b'"' if outside_quotes else b"")))
        counts = []
        for first in range(0, len(starts) - 1, 4096):
            block = self._data[starts[first] : starts[min(first + 4096, len(starts) - 1)]]
            marks = block.translate(None, others) + (b"" if block.endswith(b"\n") else b"\n")
            if outside_quotes and b'"' in marks:
                marks = b"".join(marks.replace(b'""', b"").split(b'"')[::2])
            counts.append(np.diff(np.flatnonzero(np.frombuffer(marks, np.uint8) == 10), prepend=-1) - 1)
        return np.concatenate(counts)

    def _walk(self, starts: np.ndarray) -> np.ndarray:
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
        self.__dict__["_widths"] = np.array(widths)
        return starts[lines]

    def _check_closed(self, record: str) -> None:
        """Raise csv.Error if a record ends inside quotes, or has swallowed other lines by a stray one."""
        if "\n" in record.rstrip("\r\n"):
            list(self._reader([record], strict=True))
        elif len(list(self._reader([record, "next"]))) == 1:
            raise csv.Error

    @cached_property
    def _widths(self) -> np.ndarray:
        return self._count(self._separator.encode(), self._starts, outside_quotes=True) + 1


class _Prefixed(io.RawIOBase):
    """One line followed by the rest of the file from an offset, without copying the file."""

    def __init__(self, line: bytes, data: bytes, offset: int) -> None:
        self._parts = [io.BytesIO(line), io.BytesIO(data)]
        self._parts[1].seek(offset)

    def readable(self) -> bool:
        return True

    def read(self, size: int = -1) -> bytes:
        return self._parts[0].read(size) or self._parts[1].read(size)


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
