"""What the user says about a file, and what they are told of how it was read."""

from dataclasses import dataclass, field

import pandas as pd

from safetybook import InputError
from safetybook._words import counted, quoted
from safetybook.records._tables.dates import ORDERS

UNUSED = "unused"


@dataclass(frozen=True)
class Options:
    """The parameters about the file itself, which every reader takes as keywords."""

    sheet: str | None = None
    where: str | None = None
    date_order: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    skip_bad_rows: bool = False

    def __post_init__(self) -> None:
        if self.date_order not in (None, *ORDERS):
            raise InputError(f"date_order is {quoted(self.date_order)}. Give dmy, mdy or ymd.")
        if self.decimal not in (None, "point", "comma"):
            raise InputError(f"decimal is {quoted(self.decimal)}. Give point or comma.")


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

    @property
    def unused(self) -> list[str]:
        """The columns that have no role."""
        return [column for column, role in self.columns.items() if role == UNUSED]

    def __repr__(self) -> str:
        sizes = {"row": self.rows, "note": len(self.notes), "warning": len(self.warnings)}
        return f"<Reading of {self.name}: {', '.join(counted(size, noun) for noun, size in sizes.items())}>"
