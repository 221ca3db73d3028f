"""One column of a file's records, and what it holds as labels, numbers or dates."""

from collections.abc import Callable, Hashable, Sequence
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

import numpy as np
import pandas as pd

from safetybook.records._files.grid import Cells, clean
from safetybook.records._tables.text.cells import MISSING, label_key
from safetybook.records._tables.text.dates import Dates, parse_dates
from safetybook.records._tables.text.numbers import first_marked, parse_numbers

NOT_GIVEN = "(not given)"
_WITH_SLIPS = 1.02  # values for each key, in a column that is meant to have one
_Result = TypeVar("_Result")


class Keys(NamedTuple):
    """The labels in a column, once spellings that differ in case, spacing or leading zeros are made one."""

    of_text: np.ndarray  # each text's key, as a number
    numbers: dict[str, int]  # each key's number


class Column:
    """Its cells never change, so readers may share it, and whatever is worked out from them is kept.

    Results have one value for each distinct text. ``codes`` gives each record's place among the texts.
    """

    def __init__(
        self, codes: np.ndarray, texts: np.ndarray, stored: np.ndarray | None = None, plain: np.ndarray | None = None
    ) -> None:
        self.codes, self.texts = codes, texts
        self.stored, self.plain = stored, plain
        self._results: dict[Hashable, Any] = {}

    @classmethod
    def cleaned(cls, cells: Cells) -> "Column":
        """Strip the texts, and write every spelling of a missing value as ""."""
        if cells.plain is not None:
            return cls(*cells)
        texts = written = cells.texts.tolist()
        joined = "".join(texts)
        if not joined.isascii() or any(space in joined for space in " \t\r\n"):
            texts = [clean(text) for text in texts]
        if not MISSING.isdisjoint(texts):
            texts = ["" if text in MISSING else text for text in texts]
        if texts is written:
            return cls(*cells)
        return cls(cells.codes, np.array(texts, object), cells.stored)

    def take(self, places: np.ndarray) -> "Column":
        """Keep some rows, and only their texts, so that totals and footnotes cannot sway any parsing."""
        return self if len(places) == len(self.codes) else picked(self, places)

    def _once(self, key: Hashable, work: Callable[[], _Result]) -> _Result:
        if key not in self._results:
            self._results[key] = work()
        return self._results[key]

    @cached_property
    def blank(self) -> np.ndarray:
        return self.texts == ""

    @property
    def blank_rows(self) -> np.ndarray:
        return self.blank[self.codes]

    @cached_property
    def missing(self) -> np.ndarray:
        """Mark the texts that give no number or date. As a label, NA may be a place."""
        return self.blank | (self.texts == "NA")

    @cached_property
    def marked_number(self) -> str | None:
        return first_marked(self.texts.tolist()) if self.plain is None else None

    @cached_property
    def keys(self) -> Keys:
        codes, keys = pd.factorize(np.array([label_key(text) for text in self.texts], object))
        return Keys(codes, {key: number for number, key in enumerate(keys)})

    @cached_property
    def labels(self) -> pd.Categorical:
        """The first spelling of each text's label or, among numbers, the one with most leading zeros."""
        names = [""] * len(self.keys.numbers)
        for number, text in zip(self.keys.of_text.tolist(), self.texts, strict=True):
            if not names[number] or (text.isdigit() and len(text) > len(names[number])):
                names[number] = text
        return pd.Categorical([name or NOT_GIVEN for name in names])[self.keys.of_text]

    @cached_property
    def has_variant_spellings(self) -> bool:
        return len(self.keys.numbers) < len(set(self.texts))

    @cached_property
    def filled_down(self) -> "Column":
        """The column with each blank given the value above it. It is this very column if there is no blank."""
        blank = self.blank_rows
        return Column(self.codes[_unmarked_above(blank)], self.texts, self.stored) if blank.any() else self

    def numbers(self, given: str | None, usual: str | None, whole: bool) -> np.ndarray:
        """Return what `parse_numbers` does. A value that was stored as a number stays that number."""

        def parse() -> np.ndarray:
            if self.plain is not None and (given or usual) == ".":
                return self.plain
            if self.stored is None:
                return parse_numbers(self.texts.tolist(), given, usual, whole)
            written = np.isnan(self.stored)
            parsed = parse_numbers(np.where(written, self.texts, "").tolist(), given, usual, whole)
            return np.where(written, parsed, self.stored)

        return self._once(("numbers", given, usual, whole), parse)

    def dates(self, order: str | None, insist: bool) -> Dates:
        return self._once(("dates", order, insist), lambda: parse_dates(self.texts.tolist(), order, insist))

    def joined(self, others: tuple["Column", ...], join: Callable[..., str]) -> "Column":
        """Make one column out of several. ``join`` takes a text of each, and must be a module's own function."""

        def combine() -> Column:
            parts = [self, *others]
            if not len(self.codes):
                return Column(self.codes, np.zeros(0, object))
            codes, rows = pd.MultiIndex.from_arrays([part.codes for part in parts]).factorize()
            texts = [join(*(part.texts[code] for part, code in zip(parts, row, strict=True))) for row in rows]
            return Column(codes, np.array(texts, object))

        return self._once(("joined", others, join), combine)

    def describes(self, key: "Column") -> bool:
        """Say whether this column has one value for each value of another, but for the odd slip."""

        def compare() -> bool:
            pairs = pd.DataFrame({"key": texts_of(key), "value": texts_of(self)}).drop_duplicates()
            return len(pairs) <= _WITH_SLIPS * pairs["key"].nunique() and len(pairs) < len(self.codes)

        return self._once(("describes", key), compare)


def column_of(texts: Sequence[str] | np.ndarray) -> Column:
    return Column(*pd.factorize(np.array(texts, object)))


def texts_of(column: Column) -> np.ndarray:
    return column.texts[column.codes]


def stacked(columns: Sequence[Column]) -> Column:
    """Put columns end to end."""
    merged, texts = pd.factorize(np.concatenate([column.texts for column in columns]))
    stored = np.full(len(texts), np.nan)
    codes, start = [], 0
    for column in columns:
        own = merged[start : start + len(column.texts)]
        start += len(own)
        codes.append(own[column.codes])
        if column.stored is not None:
            stored[own] = np.fmax(stored[own], column.stored)
    return Column(np.concatenate(codes), texts, stored)


def picked(column: Column, rows: np.ndarray) -> Column:
    """Return the cells in some rows, in any order."""
    used, codes = np.unique(column.codes[rows], return_inverse=True)
    return Column(codes, column.texts[used], None if column.stored is None else column.stored[used])


def from_above(column: Column, marked: np.ndarray) -> Column:
    """Give each marked row the nearest unmarked value above it."""
    return picked(column, _unmarked_above(marked))


def _unmarked_above(marked: np.ndarray) -> np.ndarray:
    return np.maximum.accumulate(np.where(marked, 0, np.arange(len(marked))))
