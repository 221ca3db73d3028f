"""Several sheets or files, end to end, as one table."""

import re
from collections.abc import Collection, Iterable

import numpy as np

from safetybook import InputError
from safetybook._words import listed, quoted
from safetybook.records import _limits
from safetybook.records._tables.finding.tidy import Doubt, Tidy, TidyRecords, places
from safetybook.records._tables.parts.matching import match_columns
from safetybook.records._tables.parts.overlaps import find_overlaps
from safetybook.records._tables.text.column import Column, column_of, stacked

_LISTS_ROWS = re.compile(r"(Not read as records: [^(]+) \((.+)\)\.")


class Joined:
    """``parts`` holds the tables by what messages call them, such as "sheet '2023'". Columns are read when needed."""

    is_frame = False

    def __init__(self, parts: dict[str, Tidy], name: str, known: Collection[str]) -> None:
        self.name, self._parts = name, parts
        self._names, renamed = match_columns(parts, known)
        self.columns = list(self._names)
        _limits.check(len(self.columns), _limits.COLUMNS, name, "columns")
        self.samples = {
            column: [cell for label, own in names.items() for cell in parts[label].samples[own]]
            for column, names in self._names.items()
        }
        self.size = sum(part.size for part in parts.values())
        self.titles = [title for part in parts.values() for title in part.titles]
        self.units = {column: _one_unit(column, names, parts) for column, names in self._names.items()}
        marks = {part.decimal for part in parts.values()}
        self.decimal = marks.pop() if len(marks) == 1 else None
        self.notes = [f"Read as one record: {listed(parts, 20)}.", *renamed]
        self.notes += _said_once({label: part.notes for label, part in parts.items()})
        self._records: dict[frozenset[str], JoinedRecords] = {}

    def read(self, names: Iterable[str]) -> dict[str, Column]:
        names = list(names)
        for label, part in self._parts.items():
            part.read(self._own(label, names))
        records = next(iter(self._records.values()), None) or self.records(self.columns[:1])
        return {name: records.column(name) for name in names}

    def _own(self, label: str, names: Iterable[str]) -> list[str]:
        return [self._names[name][label] for name in names if label in self._names[name]]

    def records(self, names: Iterable[str]) -> "JoinedRecords":
        key = frozenset(names)
        if key not in self._records:
            records = {label: part.records(self._own(label, key)) for label, part in self._parts.items()}
            self._records[key] = JoinedRecords(records, self._names, self._parts, sorted(key), self.name)
        return self._records[key]


def _one_unit(column: str, names: dict[str, str], parts: dict[str, Tidy]) -> str:
    """Return the unit that the parts give a column. They have been scaled already, but a speed has not."""
    found = {parts[label].units.get(own, "") for label, own in names.items()} - {""}
    if len({"km" in unit.lower() for unit in found}) > 1:
        raise InputError(
            f"{quoted(column)} is in {listed(map(quoted, sorted(found)))} in different parts. Use one unit."
        )
    return min(found, default="")


def about(label: str, note: str) -> str:
    return type(note)(f"In {label}: {note}")


def _said_once(notes: dict[str, list[str]]) -> list[str]:
    """Make one note of those that several parts share, or that differ only in the rows that they list."""
    shared: dict[tuple[type, str], dict[str, str]] = {}
    for label, own in notes.items():
        for note in own:
            found = _LISTS_ROWS.fullmatch(note)
            text, rows = found.groups() if found else (note, "")
            shared.setdefault((type(note), text), {})[label] = rows
    said = []
    for (kind, text), listing in shared.items():
        first, *others = listing.values()
        rows = first if set(others) <= {first} else f"in turn: {'; '.join(listing.values())}"
        said.append(about(listed(listing, len(listing)), kind(f"{text} ({rows})." if rows else text)))
    return said


class JoinedRecords:
    def __init__(
        self,
        records: dict[str, TidyRecords],
        names: dict[str, dict[str, str]],
        parts: dict[str, Tidy],
        loaded: list[str],
        name: str,
    ) -> None:
        self._records, self._names = records, names
        _limits.check(sum(len(own.rows) for own in records.values()), _limits.ROWS, name, "rows")
        self._copies, overlaps = find_overlaps(parts, records, names)
        self.notes = _said_once({label: own.notes for label, own in records.items()}) + overlaps
        for column in loaded:
            if lacking := [label for label in records if label not in names[column]]:
                self.notes.append(
                    Doubt(
                        f"There is no column {quoted(column)} in {listed(lacking)}, so it is blank in those rows. "
                        "If it has another name there, rename it."
                    )
                )
        every = places(f"{row} ({label})" for label, own in records.items() for row in own.rows.tolist())
        self.rows = every[~self._copies]
        self.sizes = {label: len(own.rows) for label, own in records.items()}
        self.misshapen: dict[tuple[str, str], list[int]] = {}
        if any(own.misshapen for own in records.values()):
            by_text = {str(place): place for place in self.rows}
            for label, own in records.items():
                for fault, rows in own.misshapen.items():
                    found = (by_text.get(f"{row} ({label})") for row in rows)
                    self.misshapen.setdefault(fault, []).extend(place for place in found if place is not None)
        self._columns: dict[str, Column] = {}

    def column(self, name: str) -> Column:
        if name not in self._columns:
            own = self._names[name]
            pieces = [
                records.column(own[label]) if label in own else column_of([""] * len(records.rows))
                for label, records in self._records.items()
            ]
            self._columns[name] = stacked(pieces).take(np.flatnonzero(~self._copies))
        return self._columns[name]

    def remarks(self, name: str) -> list[str]:
        own = self._names[name]
        return _said_once({label: self._records[label].remarks(own[label]) for label in own})
