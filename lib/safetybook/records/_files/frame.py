"""A pandas DataFrame as a grid, written so that each typed value keeps its meaning."""

import hashlib
import json
import re
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd

from safetybook.records._files.grid import Cells, clean, typed_cells

_CALENDAR_PERIODS = ("M", "Q-DEC", "Y-DEC")  # those whose usual labels say when they begin
_FLOATS = (float, np.floating)
_YEAR = re.compile(r"(19[5-9]|20[0-4])\d([-/]\d\d)?")
_SAYS_WHEN = re.compile(r"date|year", re.I)


class Frame:
    """Row 0 holds the column names. All is copied out at once, so the DataFrame is neither kept nor changed."""

    decimal: str | None = "."
    ends_mid_line = False

    def __init__(self, frame: pd.DataFrame) -> None:
        named = [*_index_columns(frame), *((_heading(name), values) for name, values in frame.items())]
        self._names = [name for name, _ in named]
        self._columns = [_cells(values) for _, values in named]
        self._records = len(frame)

    def __len__(self) -> int:
        return self._records + 1

    def row(self, index: int) -> list[str]:
        if index == 0:
            return [clean(name) for name in self._names]
        return [clean(column.texts[column.codes[index - 1]]) for column in self._columns]

    def widths(self) -> np.ndarray:
        return np.zeros(len(self), int)  # cells cannot slip into the wrong column

    def columns(self, indices: Sequence[int], first_row: int) -> list[Cells]:
        return [self._columns[i]._replace(codes=self._columns[i].codes[first_row - 1 :]) for i in indices]

    def sha256(self) -> str:
        """Return a checksum of the names and the cells, whichever dtypes held them."""
        checksum = hashlib.sha256(json.dumps(self._names).encode())
        for column in self._columns:
            checksum.update(json.dumps(column.texts.tolist()).encode())
            checksum.update(column.codes.astype("<i8").tobytes())
        return checksum.hexdigest()


def as_text(value: Any) -> str:
    """Write a value as a file would hold it.

    >>> as_text(102901.0), as_text(pd.Period("2024-03")), as_text(pd.Period("2024", "Y-MAR"))
    ('102901', '2024-03', '2023-04-01/2024-03-31')
    """
    if isinstance(value, _FLOATS) and float(value).is_integer():
        return str(int(value))
    if isinstance(value, pd.Period) and value.freqstr not in _CALENDAR_PERIODS:
        first, last = value.start_time.date(), value.end_time.date()
        if first < last:
            return f"{first}/{last}"
    return str(value)


def _cell_text(value: Any) -> str:
    if type(value) is str:
        return value
    if pd.api.types.is_scalar(value) and pd.isna(value):
        return ""
    return as_text(value)


def _heading(name: Any) -> str:
    levels = name if isinstance(name, tuple) else [name]
    return " ".join(map(_cell_text, levels))


def _index_columns(frame: pd.DataFrame) -> list[tuple[str, pd.Series]]:
    """Return the levels of the index that have a name or hold dates."""
    if frame.index.name is None and _is_indexed_by_year(frame):
        return [("year", pd.Series(frame.index))]
    if isinstance(frame.index, pd.RangeIndex) and frame.index.name is None:
        return []
    has_date = any(_heading(name).strip().lower() == "date" for name in frame.columns)
    found = []
    for place, name in enumerate(frame.index.names):
        level = frame.index.get_level_values(place)
        if name is not None:
            found.append((_heading(name), pd.Series(level)))
        elif level.inferred_type in ("datetime64", "datetime", "date", "period"):
            found.append(("index" if has_date else "date", pd.Series(level)))
    return found


def _is_indexed_by_year(frame: pd.DataFrame) -> bool:
    """Tell years from the row numbers of a slice, whose rows have dates of their own."""
    if not len(frame) or not all(_YEAR.fullmatch(str(label)) for label in frame.index):
        return False
    if isinstance(frame.index, pd.PeriodIndex):
        return False
    return not any(_SAYS_WHEN.search(_heading(name)) or values.dtype.kind == "M" for name, values in frame.items())


def _cells(column: pd.Series) -> Cells:
    if column.dtype == object:  # not factorized first: 1 equals True, and a list cannot be hashed
        return typed_cells([float(cell) if isinstance(cell, Decimal) else cell for cell in column], _cell_text)
    if isinstance(column.dtype, np.dtype) and column.dtype.kind in "iu":
        codes, integers = pd.factorize(column.to_numpy())
        return Cells(codes, integers.astype(str).astype(object))
    if column.dtype == np.float64 and np.isfinite(column.to_numpy()).all():
        codes, floats = pd.factorize(column.to_numpy() + 0.0)  # adding zero makes -0.0 plain 0
        return Cells(codes, np.array([as_text(value) for value in floats.tolist()], object), floats)
    codes, distinct = pd.factorize(column.array, use_na_sentinel=False)
    if column.dtype.kind == "M":
        distinct = distinct.astype(str)  # which leaves out the times if all are midnight
    written = typed_cells(list(distinct), _cell_text)
    return written._replace(codes=written.codes[codes])
