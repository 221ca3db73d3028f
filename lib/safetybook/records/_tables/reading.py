"""What the user says about a file, and what they are told of how it was read."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from safetybook import InputError
from safetybook._parameters import switch
from safetybook._words import counted, quoted
from safetybook.records._tables.text.dates import ORDERS, parse_bound

UNUSED = "unused"
_DECIMAL_MARKS = {"point": ".", "comma": ","}


@dataclass(frozen=True)
class Options:
    """The parameters about the file itself, which every reader takes as keywords."""

    sheet: str | None = None
    where: str | None = None
    date_order: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    skip_bad_rows: bool = False
    year: int | None = None
    year_starts: int | None = None
    running_total: bool | None = None
    start: str | None = None  # the reader's own, which may say what year a date is in
    end: str | None = None

    def __post_init__(self) -> None:
        if self.date_order not in (None, *ORDERS):
            raise InputError(f"date_order is {quoted(self.date_order)}. Give dmy, mdy or ymd.")
        if self.decimal not in (None, *_DECIMAL_MARKS):
            raise InputError(f"decimal is {quoted(self.decimal)}. Give point or comma.")
        if self.running_total is not None:
            object.__setattr__(self, "running_total", switch("running_total", self.running_total))
        for name, allowed in [("year", range(1800, 2200)), ("year_starts", range(1, 13))]:
            if (value := getattr(self, name)) is None:
                continue
            digits = str(value).removesuffix(".0")
            if not digits.isdecimal() or int(digits) not in allowed:
                raise InputError(f"{name} is {quoted(value)}. Give a whole number from {allowed[0]} to {allowed[-1]}.")
            object.__setattr__(self, name, int(digits))

    @property
    def decimal_mark(self) -> str | None:
        return _DECIMAL_MARKS.get(self.decimal or "")

    def where_also(self, condition: str) -> str:
        """Write the ``where`` that adds a condition to the user's own."""
        return ";".join(filter(None, [self.where, condition]))

    @cached_property
    def first_day(self) -> np.datetime64 | None:
        return parse_bound(str(self.start), "start", self.date_order) if self.start else None

    @cached_property
    def last_day(self) -> np.datetime64 | None:
        return parse_bound(str(self.end), "end", self.date_order) if self.end else None


@dataclass(frozen=True)
class Reading:
    """How one file was read: all that was ignored, judged or skipped on the way to a clean table."""

    name: str
    sha256: str
    rows: int
    notes: tuple[str, ...]
    warnings: tuple[str, ...]  # the notes that belong among a report's findings
    skipped: pd.DataFrame  # row, column, value, reason
    columns: dict[str, str] = field(default_factory=dict)  # every column's role, or "unused"
    row_meaning: str = ""  # what one row was taken to be, in a sentence
    files: tuple[tuple[str, str, int], ...] = ()  # the name, checksum and rows of each, if several were read as one

    @property
    def unused(self) -> list[str]:
        """The columns that have no role."""
        return [column for column, role in self.columns.items() if role == UNUSED]

    def __repr__(self) -> str:
        sizes = {"row": self.rows, "note": len(self.notes), "warning": len(self.warnings)}
        return f"<Reading of {self.name}: {', '.join(counted(size, noun) for noun, size in sizes.items())}>"
