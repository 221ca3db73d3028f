"""A file's records as typed columns. Every chapter's reader goes through `Table`."""

import copy
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from safetybook import InputError
from safetybook._words import counted, listed, quoted, suggestion
from safetybook.records import _limits, _shared
from safetybook.records._cells import Cells, is_value, label_key, name_key
from safetybook.records._dates import ORDERS, UnclearOrderError, parse_dates
from safetybook.records._grid import SUMMARY, filled
from safetybook.records._numbers import UnclearMarkError, parse_numbers
from safetybook.records._source import Source
from safetybook.records._where import Condition, parse_where

NOT_GIVEN = "(not given)"
NONE = "none"  # as a column parameter: the file has no such column, whatever it may seem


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


class Table:
    """Columns come back as Series over the rows still kept, indexed by their row number in the file."""

    def __init__(self, path: str | Path, options: Options, known: Iterable[str | None], main: bool = True) -> None:
        path, sheet = Path(path).expanduser(), options.sheet
        if not main and "#" in path.name and not path.exists():  # book.xlsx#Hours
            name, _, sheet = path.name.rpartition("#")
            path = path.with_name(name)
        keys = {name_key(name) for name in known if name}
        self._source = _shared.source(
            f"{path.absolute()}#{sheet}#{main}", lambda: Source(path, sheet, options.encoding, keys)
        )
        self.options, self.main = options, main
        self.name, self.columns = self._source.name, self._source.columns
        self.notes: list[str] = []
        self._warnings: list[str] = []
        self._keys = [name_key(column) for column in self.columns]
        self._kept: np.ndarray | None = None
        self._skipped: list[pd.DataFrame] = []
        self._also = None
        if opened := _shared.current.get():
            self._also = opened.column and (
                self.column(opened.column, "--each") if main else self.find([opened.column])
            )
            opened.tables += [self] * main
        self.conditions = [c._replace(column=self.column(c.column, "where")) for c in parse_where(options.where)]

    def companion(self, path: str | Path, known: Iterable[str | None]) -> "Table":
        """Open a second file, such as hours worked, with the options that are not about this one alone."""
        return Table(path, replace(self.options, sheet=None, where=None), known, main=False)

    def column(self, given: str, parameter: str) -> str:
        """Return the column that the user named, in whatever case and spacing."""
        if given in self.columns:
            return given
        found = [name for name, key in zip(self.columns, self._keys, strict=True) if key and key == name_key(given)]
        if len(found) != 1:
            raise InputError(
                f"{parameter} names the column {quoted(given)}, which {self.name} does not have."
                f"{suggestion(given, self.columns)} {self.describe()}"
            )
        return found[0]

    def find(self, usual: Sequence[str], given: str | None = None, parameter: str = "") -> str | None:
        """Return the column that the user named, or else the first with one of the usual names."""
        if given:
            return None if given == NONE and given not in self.columns else self.column(given, parameter)
        for name in usual:
            if (key := name_key(name)) in self._keys:
                found = self.columns[self._keys.index(key)]
                self._check_twin(found, parameter)
                return found
        return None

    def require(self, usual: Sequence[str], given: str | None, parameter: str, what: str) -> str:
        if found := self.find(usual, given, parameter):
            return found
        remedy = f"Name it with {parameter}" if parameter else f"Call it {quoted(usual[0])}"
        raise InputError(f"{self.name} has no column that is known to hold {what}. {remedy}. {self.describe()}")

    def _check_twin(self, column: str, parameter: str) -> None:
        if (twin := f"{column} (2)") in self.columns:
            self._source.load([column, twin])
            first, second = (cells.texts[cells.codes] for cells in map(self._source.cells.__getitem__, (column, twin)))
            if (first != second).any():
                raise InputError(
                    f"{self.name} has two different columns called {quoted(column)}. Rename one"
                    + (f", or set {parameter} to {quoted(column)} or {quoted(twin)}." if parameter else ".")
                )

    def sample(self, column: str) -> list[str]:
        """Return the filled cells among a column's first rows. It needs no `load`."""
        place = self.columns.index(column)
        return filled([row[place] for row in self._source.sample if len(row) > place])

    def mostly(self, column: str, test: Callable[[str], bool]) -> bool:
        cells = self.sample(column)
        return sum(map(test, cells)) > len(cells) / 2

    def describes(self, column: str, key: str) -> bool:
        """Say whether a column has one value for each value of another, in the whole file."""
        pairs = pd.DataFrame(
            {
                name: cells.texts[cells.codes]
                for name, cells in [("key", self._cells(key)), ("value", self._cells(column))]
            }
        ).drop_duplicates()
        return len(pairs) <= 1.02 * pairs["key"].nunique() and len(pairs) < len(self._mask)

    def repeats(self) -> pd.Index:
        """Return the rows that equal an earlier one in every column. A wide file is not searched."""
        if len(self.columns) > 15:
            return self.rows[:0]
        self._source.load(self.columns)
        return self.rows[
            pd.DataFrame({name: self._cells(name).codes[self._mask] for name in self.columns}).duplicated()
        ]

    def describe(self) -> str:
        return f"Its columns are {listed(map(quoted, self.columns), 25)}."

    def load(self, *columns: str | None) -> None:
        """Read the columns in one pass and apply ``where``. Call this before asking for any of them."""
        self._source.load([*filter(None, [*columns, self._also]), *(condition.column for condition in self.conditions)])
        if self._kept is not None:
            return
        self._kept = np.ones(len(self._source.rows), bool)
        # Before the filter: a row whose cells have slipped cannot be trusted to say where it belongs.
        for reason in dict.fromkeys(self._source.misshapen.values()):
            rows = [row for row, found in self._source.misshapen.items() if found == reason]
            remedy = "Put quotes around a cell that holds the separator" if "more" in reason else "Export it again"
            self.reject(pd.Series(True, rows), None, reason, remedy)
        for condition in self.conditions:
            self.select(condition)
        if self.conditions:
            self.notes.append(f"The filter {quoted(self.options.where, 200)} kept {counted(len(self), 'row')}.")

    @property
    def loaded(self) -> bool:
        return self._kept is not None

    def unfiltered(self) -> "Table":
        """Return the table with every row that ``where`` selects, whatever a reader made of them."""
        table = copy.copy(self)
        table.load()
        table._kept = np.ones(len(self._source.rows), bool)
        for condition in self.conditions:
            table.select(condition)
        return table

    def __len__(self) -> int:
        return int(np.count_nonzero(self._mask))

    @property
    def _mask(self) -> np.ndarray:
        assert self._kept is not None, "load() comes first"
        return self._kept

    @property
    def rows(self) -> pd.Index:
        return pd.Index(self._source.rows[self._mask], name="row")

    def _cells(self, column: str) -> Cells:
        self._source.load([column])
        return self._source.cells[column]

    def _series(self, column: str, values: Any) -> pd.Series:
        picked = values[self._cells(column).codes[self._mask]]
        return pd.Series(picked, self.rows, dtype=picked.dtype, name=column)

    def select(self, condition: Condition, strict: bool = True) -> None:
        """Keep the rows that meet a condition. With ``strict``, each of its values must occur."""
        cells = self._cells(condition.column)
        keys = [label_key(text) for text in cells.texts]
        values = [condition.text] if label_key(condition.text) in keys else condition.values
        for value in values:
            if strict and label_key(value) not in keys:
                present = list(filter(None, cells.texts[:2000]))
                raise InputError(
                    f"where matches nothing: no row of {self.name} has {quoted(value)} in "
                    f"{quoted(condition.column)}.{suggestion(value, present)} "
                    + (f"Its values include {listed(map(quoted, present[:6]))}." if present else "It is empty.")
                )
        wanted = {label_key(value) for value in values}
        self._kept = self._mask & np.array([key in wanted for key in keys], bool)[cells.codes]
        if strict and not self._kept.any():
            raise InputError(f"where matches nothing: no row of {self.name} meets all its conditions. Drop one.")

    def drop(self, rows: pd.Index) -> None:
        """Leave out rows whose absence the caller reports."""
        self._mask[np.searchsorted(self._source.rows, rows)] = False

    def drop_totals(self) -> None:
        """In a table of sums, leave out the rows that add up others, whichever column says so."""
        labels = [name for name in self.columns if not self.mostly(name, is_value)]
        self._source.load(labels)
        for name in labels:
            totals = self.mapped(name, lambda text: bool(SUMMARY.fullmatch(text)), bool)
            if totals.any() and not totals.all():
                rows = totals.index[totals]
                self.note(
                    f"Not read as records: {counted(len(rows), 'row')} of totals in {quoted(name)} ({listed(rows)})."
                )
                self.drop(rows)

    def fill_down(self, column: str) -> None:
        """Give each blank cell the value above it, as when a year is written once for all its months."""
        cells = self._cells(column)
        if (blank := cells.texts[cells.codes] == "").any():
            above = np.maximum.accumulate(np.where(blank, 0, np.arange(len(blank))))
            self._source.cells[column] = Cells(cells.codes[above], cells.texts)
            self.note(f"A blank in {quoted(column)} was read as the value above it.")

    def reject(self, bad: pd.Series, column: str | None, reason: str, remedy: str = "Correct it") -> None:
        """Stop at the marked rows or, with ``skip_bad_rows``, leave them out and list them."""
        rows = bad.index[bad.to_numpy(bool)].intersection(self.rows) if bad.any() else bad.index[:0]
        if rows.empty:
            return
        values = self.text(column)[rows] if column else pd.Series("", rows)
        if not self.options.skip_bad_rows:
            cell = (
                f", column {quoted(column)}: {quoted(values.iloc[0]) if values.iloc[0] else 'the cell'}"
                if column
                else ""
            )
            others = (
                f" The same goes for {'rows' if len(rows) > 2 else 'row'} {listed(rows[1:], 5)}."
                if len(rows) > 1
                else ""
            )
            raise InputError(
                f"Row {rows[0]} of {self.name}{cell} {reason}.{others} "
                f"{remedy}, or set skip_bad_rows to true to leave such rows out and list them."
            )
        self._skipped.append(
            pd.DataFrame({"row": rows, "column": column or "", "value": values.to_numpy(), "reason": reason})
        )
        self.drop(rows)
        if not len(self):
            raise InputError(f"No row of {self.name} is left after skipping: row {rows[0]} {reason}. {remedy}.")

    def text(self, column: str) -> pd.Series:
        """Return the cells as written, with "" where one is missing."""
        return self._series(column, self._cells(column).texts)

    def mapped(self, column: str, convert: Callable[[str], Any], dtype: type = object) -> pd.Series:
        """Apply a function to each distinct text of a column."""
        return self._series(column, np.array([convert(text) for text in self._cells(column).texts], dtype))

    def labels(self, column: str, limit: bool = False) -> pd.Series:
        """Return IDs or group names as categories. Case, spacing and leading zeros make no difference."""
        texts = self._cells(column).texts
        codes, keys = pd.factorize(np.array([label_key(text) for text in texts], object))
        names = [""] * len(keys)
        for code, text in zip(codes.tolist(), texts, strict=True):
            if not names[code] or (text.isdigit() and len(text) > len(names[code])):
                names[code] = text
        if len(keys) < len(set(texts)):
            self.note(f"Spellings in {quoted(column)} that differ only in case, spacing or leading zeros were merged.")
        distinct = pd.Categorical([name or NOT_GIVEN for name in names])
        series = self._series(column, distinct[codes]).cat.remove_unused_categories()
        if limit:
            _limits.check(len(series.cat.categories), _limits.GROUPS, f"The column {quoted(column)}", "groups")
        return series

    def floats(self, column: str, whole: bool = False) -> pd.Series:
        """Return numbers, with NaN for a cell that is missing or holds something else."""
        given = {"point": ".", "comma": ",", None: None}[self.options.decimal]
        try:
            return self._series(
                column, parse_numbers(self._cells(column).texts.tolist(), given, self._source.decimal, whole)
            )
        except UnclearMarkError as doubt:
            examples = self._examples(column, doubt.args)
            cause = (
                "mixes decimal points and decimal commas" if len(doubt.args) > 1 else "could have decimals or thousands"
            )
            raise InputError(
                f"The column {quoted(column)} of {self.name} {cause}: {examples}. Set decimal to point or comma."
            ) from None

    def numbers(self, column: str, whole: bool = False, optional: bool = False, signed: bool = False) -> pd.Series:
        """Return numbers, and reject other rows. ``optional`` allows a missing one, and ``signed`` a negative."""
        return self._checked(column, self.floats(column, whole), whole, optional, signed)

    def _checked(
        self, column: str, values: pd.Series, whole: bool = False, optional: bool = False, signed: bool = False
    ) -> pd.Series:
        missing = self.text(column).isin(["", "NA"])
        if not optional:
            self.reject(missing, column, "has no value", "Fill it in (0 if there was none)")
        self.reject(values.isna() & ~missing, column, "is not a number")
        self.reject((values < 0) & (not signed), column, "is negative")
        if whole:
            self.reject(values % 1 > 0, column, "is not a whole number")
            self.reject(values > 1e9, column, "is too large to be a count")
        return values[self.rows]

    def hours(self, column: str) -> pd.Series:
        """Return hours worked, which may be missing. They are never given to three decimals, so 41.000 is thousands."""
        return self._checked(column, self.floats(column, whole=True), optional=True)

    def dates(self, column: str, optional: bool = False) -> tuple[pd.Series, pd.Series, str]:
        """Return the days, the seconds since midnight, and the period that a cell names ("day", "month", ...)."""
        try:
            dates = parse_dates(list(self._cells(column).texts), self.options.date_order, self.main)
        except UnclearOrderError as doubt:
            examples = self._examples(column, doubt.args[1:])
            cause = {
                "both": (
                    f"fits more than one order of day, month and year ({examples}). Set date_order to dmy, mdy or ymd"
                ),
                "mixed": f"mixes day-first and month-first dates: {examples}. No date_order fits; write them one way",
                "contradicted": f"does not fit date_order {self.options.date_order}: {examples}. Leave date_order out",
            }[doubt.args[0]]
            raise InputError(f"The column {quoted(column)} of {self.name} {cause}.") from None
        if dates.notes:
            self.note(f"Dates in {quoted(column)} were read {listed(dates.notes)}.")
        days, missing = (self._series(column, dates.days.astype("datetime64[s]")), self.text(column).isin(["", "NA"]))
        if not optional:
            self.reject(missing, column, "has no date", "Fill it in")
        days, missing = days[self.rows], missing[self.rows]
        if len(days) > 1 and days.isna().all() and not missing.all():
            raise InputError(
                f"The column {quoted(column)} of {self.name} is not a date: row {days.index[~missing][0]} has "
                f"{quoted(self.text(column)[~missing].iloc[0])}. Write dates as YYYY-MM-DD"
                + (", or name another column with date_column." if self.main else ".")
            )
        self.reject(days.isna() & ~missing, column, "is not a date like the others")
        return days[self.rows], self._series(column, dates.seconds), dates.unit

    def combine(self, columns: Sequence[str], join: Callable[..., str]) -> str:
        """Make one column out of several, such as a date from its year, month and day. Return its name."""
        parts, name = [self._cells(column) for column in columns], "+".join(columns)
        codes, distinct = (
            pd.MultiIndex.from_arrays([part.codes for part in parts]).factorize()
            if len(self._mask)
            else (parts[0].codes, [])
        )
        texts = [join(*(part.texts[code] for part, code in zip(parts, row, strict=True))) for row in distinct]
        self._source.cells[name] = Cells(codes, np.array(texts, object))
        return name

    def _examples(self, column: str, places: Iterable[int]) -> str:
        cells = self._cells(column)
        return listed(
            f"{quoted(cells.texts[i])} in row {self._source.rows[(cells.codes == i).argmax()]}" for i in places
        )

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def warn(self, text: str) -> None:
        """Note something that could make the whole report wrong."""
        self.note(text)
        self._warnings.append(text)

    @property
    def skipped_any(self) -> bool:
        return bool(self._skipped)

    def reading(self) -> Reading:
        empty = pd.DataFrame(columns=["row", "column", "value", "reason"])
        skipped = pd.concat(self._skipped).sort_values("row", ignore_index=True) if self._skipped else empty
        notes = [*self._source.notes, *self.notes]
        if len(skipped):
            notes.append(f"Skipped as unreadable: {counted(len(skipped), 'row')} ({listed(skipped['row'])}).")
        return Reading(
            self.name, self._source.sha256, len(self._source.rows), tuple(notes), tuple(self._warnings), skipped
        )
