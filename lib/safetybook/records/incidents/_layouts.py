"""An agency's incident file, as the ``[[incidents]]`` tables in ``_agencies`` describe it."""

from dataclasses import dataclass, field
from typing import TypeVar

import pandas as pd

from safetybook.records._agencies import whole_layouts
from safetybook.records._tables.table import Table
from safetybook.records._tables.text.cells import is_among, label_key, name_key

_Entry = TypeVar("_Entry")


@dataclass(frozen=True)
class Layout:
    """A plain table has the empty layout. Columns that go together are written with commas.

    Attributes
    ----------
    marks
        The file has this layout if it has any one of these.
    columns
        For each role, the columns to try before the usual names. An empty list means that the file has none.
    meanings
        What a column of casualties counts. Injuries with a meaning are serious ones.
    harm_flags
        Columns that say "no" where nobody was killed or hurt, and so explain a blank.
    shares
        Casualties of which each row of an incident gives only its own share.
    circumstances, afterwards
        The columns that were settled before the accident, and those that were not though their names do not say so.
    coded, labels
        The columns whose numbers are codes, and the words for codes that count from 1.
    plain_names
        What to call the circumstances whose own names are codes.
    """

    name: str = ""
    marks: list[str] = field(default_factory=list)
    columns: dict[str, list[str]] = field(default_factory=dict)
    meanings: dict[str, str] = field(default_factory=dict)
    harm_flags: list[str] = field(default_factory=list)
    shares: list[str] = field(default_factory=list)
    circumstances: list[str] = field(default_factory=list)
    afterwards: list[str] = field(default_factory=list)
    coded: list[str] = field(default_factory=list)
    labels: dict[str, list[str]] = field(default_factory=dict)
    plain_names: dict[str, str] = field(default_factory=dict)

    def plain_name(self, column: str) -> str:
        """Return a column's name as a finding gives it: in words, with the file's own in brackets."""
        text = _entry(self.plain_names, column)
        return f"{text} ({column})" if text else column

    def meaning(self, column: str) -> str:
        return _entry(self.meanings, column) or ""

    def is_coded(self, column: str) -> bool:
        return is_among(column, [*self.coded, *self.labels])

    def in_words(self, table: Table, column: str) -> pd.Series:
        """Return a column's labels, with the codes that the layout knows written out."""
        labels = table.labels(column)
        by_code = {str(code): word for code, word in enumerate(_entry(self.labels, column) or [], 1)}
        if not by_code:
            return labels
        return labels.map(lambda label: by_code.get(label_key(label), label)).astype("category")


def _entry(by_name: dict[str, _Entry], column: str) -> _Entry | None:
    return next((entry for name, entry in by_name.items() if name_key(name) == name_key(column)), None)


def first_present(table: Table, choices: list[str]) -> list[str]:
    """Return the first of some choices whose columns are all there. Of two with one name, the first serves."""
    for choice in choices:
        found = [table.find_all([name]) for name in choice.split(",")]
        if all(found):
            return [columns[0] for columns in found]
    return []


def find_layout(table: Table) -> Layout:
    for layout in (Layout(**fields) for fields in whole_layouts("incidents")):
        if first_present(table, layout.marks):
            table.note(f"The columns are those of {layout.name}.")
            return layout
    return Layout()
