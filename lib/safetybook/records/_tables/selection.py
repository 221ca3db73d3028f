"""Which of a table's records one reading keeps, and the account of those that it does not."""

import copy
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import lru_cache
from typing import Any, Self, TypeVar

import numpy as np
import pandas as pd

from safetybook import InputError
from safetybook._errors import asking
from safetybook._words import counted, listed, quoted, suggestion
from safetybook.records._tables.finding.layout import SUMMARY, TOTAL, speaks_of_total
from safetybook.records._tables.finding.source import Source
from safetybook.records._tables.finding.store import no_stored_values
from safetybook.records._tables.finding.tidy import Doubt, SheetOfHours, TidyRecords, Wanted
from safetybook.records._tables.headings import Headings
from safetybook.records._tables.opened import OpenFile
from safetybook.records._tables.reading import UNUSED, Options, Reading
from safetybook.records._tables.text.cells import is_value, label_key, name_key
from safetybook.records._tables.text.column import Column
from safetybook.records._tables.text.translation import spellings
from safetybook.records._tables.where import COMPARE, Condition, TimeFilter, parse_where, written_condition

_WIDEST_SEARCHED = 15  # columns: to look for repeated rows in more would mean reading the whole of an agency's file
_MOST_SKIPPED = 0.1  # of the rows: to lose more is to report on another record
_NONE_SKIPPED = pd.DataFrame(np.zeros((0, 4), object), columns=["row", "column", "value", "reason"])
_ByRow = TypeVar("_ByRow", pd.Series, pd.DataFrame)


@lru_cache(maxsize=64)
def in_every_language(names: frozenset[str]) -> frozenset[str]:
    return frozenset(name_key(word) for name in names for word in [name, *spellings(name)])


def each_of(rows: int) -> str:
    return f"Each of the {rows:,} rows" if rows > 1 else "The only row"


class Selection(Headings):
    """The part of `Table` that holds one reading's own state. All that it takes from the file is shared.

    Call `load` before using the rows. ``rows`` holds the numbers of those still kept, and indexes every Series.
    """

    def __init__(self, file: OpenFile, options: Options, wanted: Wanted) -> None:
        source, self.file_notes = file._source(options.sheet, options.encoding, wanted)
        super().__init__(source)
        self.file, self.options = file, options
        self.conditions = [
            condition._replace(column=self.column(condition.column, "where"))
            for condition in parse_where(options.where)
        ]
        self._records: TidyRecords  # from `load`
        self.row_meaning = ""
        self.time_filters: list[TimeFilter] = []
        self.holds_sums = False  # as `drop_totals` was told
        self.totals: list[tuple[str, pd.Series]] = []  # each column that had totals, and which of its rows they were
        self.notes: list[str] = []
        self._warnings: list[str] = []
        self._skipped: list[pd.DataFrame] = []
        self._derived: dict[str, Column] = {}
        self._consulted: dict[str, None] = {}  # the columns that were looked at, in order

    def load(self, *columns: str | None) -> None:
        """Read the columns in one pass, and apply ``where``."""
        filtered = [condition.column for condition in self.conditions]
        names = [*filter(None, columns), *filtered]
        chosen = [condition.text for condition in self.conditions if condition.sign == "="]
        if isinstance(self._source, Source) and any(map(TOTAL.fullmatch, chosen)):
            self._records = self._source.records(names, with_totals=True)
        else:
            self._records = self._source.records(names)
        self._keep(np.arange(len(self._records.rows)))
        # Before the filter: a row whose cells have slipped cannot be trusted to say where it belongs.
        for (reason, remedy), rows in self._records.misshapen.items():
            self.reject(pd.Series(self.rows.isin(rows), self.rows), None, reason, remedy)
        for condition in self.conditions:
            if condition.sign not in COMPARE:
                self._check_occurs(condition)
            self.select(condition)
            if not len(self):
                raise InputError(f"where matches nothing: no row of {self.name} meets all its conditions. Drop one.")
        if self.conditions:
            self.note(f"The filter {quoted(self.options.where, 200)} kept {counted(len(self), 'row')}.")

    def require_values(self, columns: Iterable[str]) -> None:
        """Refuse columns that were chosen after `load`, as it would have, if their formulas have no values."""
        if isinstance(self._source, Source):
            uncomputed = self._source.store.uncomputed(np.arange(self._source.size))
            if lacking := [name for name in columns if name in uncomputed and self.text(name).isin(["", "0"]).all()]:
                raise no_stored_values(lacking[0], self.name)

    def preload(self, columns: Iterable[str]) -> None:
        """Read further columns in one pass."""
        self._source.read(columns)

    def _keep(self, places: np.ndarray) -> None:
        self._places = places
        self.rows = pd.Index(self._records.rows[places], name="row")

    def __len__(self) -> int:
        return len(self._places)

    def kept(self, values: _ByRow) -> _ByRow:
        """Return the values in the rows that are still kept."""
        if values.index.equals(self.rows):
            return values
        return values.loc[self.rows]

    def _column(self, name: str) -> Column:
        if name in self._derived:
            return self._derived[name]
        self._consulted[name] = None
        return self._records.column(name)

    def _codes(self, column: str) -> np.ndarray:
        codes = self._column(column).codes
        return codes if len(self) == len(codes) else codes[self._places]

    def _series(self, column: str, by_text: Any) -> pd.Series:
        """Spread a value for each distinct text over the rows."""
        values = by_text[self._codes(column)]
        return pd.Series(values, self.rows, dtype=values.dtype, name=column, copy=False)

    def text(self, column: str) -> pd.Series:
        """Return the cells as written, with "" where one is missing."""
        return self._series(column, self._column(column).texts)

    def blank(self, column: str) -> pd.Series:
        return self._series(column, self._column(column).blank)

    def mapped(self, column: str, convert: Callable[[str], Any], dtype: type = object) -> pd.Series:
        """Apply a function to each distinct text in the rows kept."""
        texts = self._column(column).texts
        used = np.flatnonzero(np.bincount(self._codes(column)))
        values: np.ndarray = np.zeros(len(texts), dtype)
        values[used] = [convert(text) for text in texts[used]]
        return self._series(column, values)

    def _wanted(self, condition: Condition) -> list[str]:
        """Return a condition's values. Its commas belong to one value if the column holds that."""
        if label_key(condition.text) in self._column(condition.column).keys.numbers:
            return [condition.text]
        return condition.values

    def _check_occurs(self, condition: Condition) -> None:
        column = self._column(condition.column)
        for value in self._wanted(condition):
            if label_key(value) not in column.keys.numbers:
                present = list(filter(None, column.texts[:2000]))
                examples = f"Its values include {listed(map(quoted, present[:6]))}." if present else "It is empty."
                raise InputError(
                    f"where matches nothing: no row of {self.name} has {quoted(value)} in "
                    f"{quoted(condition.column)}.{suggestion(value, present)} {examples}"
                )

    def select(self, condition: Condition) -> None:
        """Keep the rows that meet a condition."""
        self.use("filter", condition.column)
        self.select_labels(condition.column, self._wanted(condition), invert=condition.sign == "!=")
        if condition.sign == "!=":
            self.note_count(f"Kept by where, though {quoted(condition.column)} is blank", self.blank(condition.column))

    def unfiltered(self) -> Self:
        """Return all the file's records, to look at. Nothing that is said of them is reported."""
        whole = copy.copy(self)
        whole.options = replace(self.options, where=None, skip_bad_rows=True)
        whole.notes, whole._warnings, whole._skipped = [], [], []
        whole.roles = {}
        whole._keep(np.arange(len(self._records.rows)))
        return whole

    def where_for(self, column: str, values: Iterable[str], sign: str = "=") -> str:
        """Write the ``where`` that keeps or drops these values, among the rows that the user's own keeps."""
        return self.options.where_also(written_condition(column, sign, sorted(values)))

    def select_labels(self, column: str, labels: Iterable[str], invert: bool = False) -> None:
        """Keep the rows that have one of the labels, in any spelling. With ``invert``, keep the others."""
        keys = self._column(column).keys
        wanted = np.isin(keys.of_text, [keys.numbers.get(label_key(label), -1) for label in labels], invert=invert)
        self._keep(self._places[wanted[self._codes(column)]])

    def drop(self, rows: pd.Index) -> None:
        """Leave out rows whose absence the caller reports."""
        if len(rows):
            self._keep(self._places[~self.rows.isin(rows)])

    def drop_totals(self) -> None:
        """In a table of sums, leave out the rows that add up others, whichever column says so."""
        self.holds_sums = True
        labels = [name for name in self.columns if not self.mostly(name, is_value)]
        for name in self._source.read(labels):
            if not any(map(SUMMARY.fullmatch, self._column(name).texts)):
                continue
            totals = self.mapped(name, lambda text: bool(SUMMARY.fullmatch(text)), bool)
            if totals.any() and not totals.all():
                rows = totals.index[totals]
                self.note(
                    f"Not read as records: {counted(len(rows), 'row')} of totals in {quoted(name)} ({listed(rows)})."
                )
                self._check_parts_remain(name, totals, labels)
                self.totals.append((name, totals))
                self.drop(rows)

    def _check_parts_remain(self, column: str, totals: pd.Series, labels: list[str]) -> None:
        """Warn of a subtotal that is its group's only row, as that of a region with a single site may be."""
        for other in labels:
            share = totals.groupby(self.text(other)).mean().drop("", errors="ignore")
            alone = [label for label in share.index[share == 1] if not speaks_of_total(label)]
            if alone and share.between(0, 1, inclusive="neither").any() and not self.has_role(other, "date"):
                self.warn(
                    f"Nothing was counted for {listed(map(quoted, alone))} in {quoted(other)}, whose only rows are "
                    f"totals in {quoted(column)}. If those add up no other rows, give them another name there."
                )

    def repeats(self) -> pd.Index:
        """Return the rows that equal an earlier one in every column. A wide file is not searched."""
        if len(self.columns) > _WIDEST_SEARCHED:
            return self.rows[:0]
        codes = {name: self._codes(name) for name in self._source.read(self.columns)}
        if any(np.bincount(column, minlength=1).max() == 1 for column in codes.values()):
            return self.rows[:0]  # one column alone tells all the rows apart
        return self.rows[pd.DataFrame(codes).duplicated()]

    def locate(self, row: int) -> str:
        """Write a row's number so that the user can find it."""
        return f"{row} (.iloc[{row}])" if self._source.is_frame else str(row)

    def reject(self, bad: pd.Series, column: str | None, reason: str, remedy: str = "Correct it") -> None:
        """Stop at the marked rows or, with ``skip_bad_rows``, leave them out and list them."""
        marked = bad.to_numpy(bool)
        if not marked.any():
            return
        rows = bad.index[marked].intersection(self.rows)
        if rows.empty:
            return
        if not self.options.skip_bad_rows:
            raise self._refusal(rows, f"{self.fault(rows, column, reason)} {remedy}")
        if len(rows) > 2 and self._is_much(rows):
            self.warn(
                f"{self.fault(rows, column, reason)} That is {len(rows) / len(self):.0%} of the rows, and all were "
                "skipped, so the figures may be far too low."
            )
        values = self.text(column)[rows].to_numpy() if column else ""
        self._skipped.append(pd.DataFrame({"row": rows, "column": column or "", "value": values, "reason": reason}))
        self.drop(rows)
        if not len(self):
            raise InputError(
                f"No row of {self.name} is left after skipping: row {self.locate(rows[0])} {reason}. {remedy}."
            )

    def _is_much(self, rows: pd.Index) -> bool:
        return len(rows) > max(1, _MOST_SKIPPED * len(self))

    def _refusal(self, rows: pd.Index, text: str) -> InputError:
        """Offer to skip the rows only if they are a few bad records, and no sign of a misread layout."""
        if self._is_much(rows):
            return InputError(f"{text}.")
        if self._may_be_header(rows[0]):
            return InputError(f"{text}. If that row is part of the column names, write them on one row.")
        offer = "or set skip_bad_rows to true to leave such rows out and list them"
        return asking("skip_bad_rows", ["true"], f"{text}, {offer}.")

    def _may_be_header(self, row: int) -> bool:
        """Say whether a row comes first, and has only words that no other row has."""
        source = self._source
        if not isinstance(source, Source) or row != source.number(source.first):
            return False
        cells = {name: cell for name, cell in zip(self.columns, source.grid.row(source.first), strict=False) if cell}
        recurs = any(self.sample(name).count(cell) > 1 for name, cell in cells.items())
        return len(cells) > 1 and not recurs and not any(map(is_value, cells.values()))

    def _reject_texts(self, bad: np.ndarray, column: str, reason: str, remedy: str = "Correct it") -> None:
        """Reject the rows that have one of a column's marked texts."""
        if bad.any():
            self.reject(self._series(column, bad), column, reason, remedy)

    def fault(self, rows: pd.Index, column: str | None, reason: str) -> str:
        """Say what is wrong with some rows."""
        subject = f"Row {self.locate(rows[0])} of {self.name}"
        if column:
            value = self.text(column)[rows[0]]
            subject += f", column {quoted(column)}: {quoted(value) if value else 'the cell'}"
        if len(rows) == 1:
            return f"{subject} {reason}."
        return f"{subject} {reason}. The same goes for {'rows' if len(rows) > 2 else 'row'} {listed(rows[1:], 5)}."

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def note_count(self, text: str, marked: pd.Series | np.ndarray, noun: str = "row") -> None:
        """Note how many of some rows or other things a text is true of, if it is of any."""
        if count := int(marked.sum()):
            self.note(f"{text}: {counted(count, noun)}.")

    def each_row_is(self, meaning: str, rows: int | None = None) -> None:
        """Say what one of so many ``rows``, or of those still kept, was taken to be. The report opens with it."""
        rows = len(self) if rows is None else rows
        if rows:
            self.row_meaning = f"{each_of(rows)} is {meaning}."

    def warn(self, text: str) -> None:
        """Note something that could make the whole report wrong."""
        self.note(text)
        if text not in self._warnings:
            self._warnings.append(text)

    def note_or_warn(self, text: str, serious: bool) -> None:
        if serious:
            self.warn(text)
        else:
            self.note(text)

    @property
    def skipped_any(self) -> bool:
        return bool(self._skipped)

    def reading(self) -> Reading:
        remarks = [remark for name in self._consulted if name in self.roles for remark in self._records.remarks(name)]
        of_book = [note for note in self.file_notes if not isinstance(note, SheetOfHours)]
        of_file = dict.fromkeys([*of_book, *self._source.notes, *self._records.notes, *remarks])
        doubts = [str(note) for note in of_file if isinstance(note, Doubt)]
        notes = [*map(str, of_file), *self.notes]
        if self._skipped:
            skipped = pd.concat(self._skipped).sort_values("row", ignore_index=True)
            notes.append(f"Skipped as unreadable: {counted(len(skipped), 'row')} ({listed(skipped['row'])}).")
        else:
            skipped = _NONE_SKIPPED.copy()
        rows = len(self._records.rows)
        roles = {column: ", ".join(self.roles.get(column, [UNUSED])) for column in self.columns}
        warnings = (*doubts, *self._warnings)
        return Reading(
            self.name,
            self.file.sha256,
            rows,
            tuple(notes),
            warnings,
            skipped,
            roles,
            self.row_meaning,
            self.file._files(self._records),
        )
