"""A file's records as typed columns. Every reader goes through `Table`."""

import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from safetybook import InputError, data_file
from safetybook._errors import asking
from safetybook._words import listed, quoted
from safetybook.records import _limits
from safetybook.records._tables.finding.ditto import may_be_written_once
from safetybook.records._tables.finding.layout import speaks_of_total
from safetybook.records._tables.finding.tidy import FREIGHT, HOURS_WORKED, Wanted
from safetybook.records._tables.opened import File, open_file
from safetybook.records._tables.reading import Options
from safetybook.records._tables.selection import Selection, in_every_language
from safetybook.records._tables.text.across import unit_of
from safetybook.records._tables.text.cells import is_value, name_key
from safetybook.records._tables.text.dates import Dates, UnclearOrderError, parse_dates, period_ends
from safetybook.records._tables.text.numbers import UnclearMarkError
from safetybook.records._tables.where import COMPARE, Condition, parse_where

_AMOUNTS = {"exposure": HOURS_WORKED, "freight": FREIGHT}
_LARGEST_COUNT = 1e9
_NOT_GIVEN = re.compile(
    "not(applicable|available|known|stated)|unknown|nd|sd|noaplica|sindatos?|naoseaplica|ka|unbekannt|inconnu|nvt"
)
_REMARKED = re.compile(r"\d[\d,.]* ?\(.+\)")


class Moments(NamedTuple):
    days: pd.Series
    seconds: pd.Series  # since midnight, and NaN where no time is given
    unit: str  # the period that a cell names: "day", "week", "month", "quarter" or "year"


class Example(NamedTuple):
    path: str  # among the book's data
    description: str


def _are_months(days: np.ndarray) -> bool:
    """Say whether each of several days is alone in its month, as when a spreadsheet stores months."""
    return 2 < len(days) == len(np.unique(days.astype("datetime64[M]")))


class Table(Selection):
    """One reading of a file. Find its columns, `load` them, and then ask for each as the type that it should have.

    ``known`` holds the column names that help to find the header, and ``parameter`` is the one that named the file.
    A reader of sums over time gives ``amount``, its name for the cells of a table whose periods run across.
    """

    def __init__(
        self,
        data: File,
        options: Options,
        known: Iterable[str | None],
        parameter: str = "data",
        amount: str | None = None,
    ) -> None:
        keys = in_every_language(frozenset(filter(None, known)))
        filtered = frozenset(name_key(condition.column) for condition in parse_where(options.where))
        wanted = Wanted(keys, parameter, amount or _AMOUNTS.get(parameter), options.year_starts, filtered)
        super().__init__(open_file(data, parameter), options, wanted)
        self.main = parameter == "data"
        self.leader: Table | None = None  # the table whose `companion` this is
        self.unplaced_years = ""  # the question to ask, if financial years were put on the calendar's by default

    def companion(self, data: File, known: Iterable[str | None], parameter: str) -> "Table":
        """Open a second file, such as hours worked, with the options that are not about this one alone."""
        table = Table(data, replace(self.options, sheet=None, where=None), known, parameter)
        table.leader = self
        return table

    def select(self, condition: Condition) -> None:
        """Keep the rows that meet a condition, which here may be a comparison."""
        if condition.sign not in COMPARE:
            super().select(condition)
            return
        from safetybook.records._tables.dating.comparisons import compare  # it builds on this class

        self.use("filter", condition.column)
        compare(self, condition)

    @property
    def shared_conditions(self) -> list[Condition]:
        """The conditions to put on a second file. A comparison of dates reaches it through the window."""
        dated = [found.condition for found in self.time_filters if found.condition.sign in COMPARE]
        return [condition for condition in self.conditions if condition not in dated]

    def describes(self, column: str, key: str) -> bool:
        """Say whether a column has one value for each value of another, in the whole file."""
        return self._column(column).describes(self._column(key))

    def fill_down(self, column: str) -> None:
        """Give each blank cell the value above it, as when a year is written once for all its months."""
        written = self._column(column)
        if written.filled_down is not written:
            self._derived[column] = written.filled_down
            self.note(f"A blank in {quoted(column)} was read as the value above it.")

    def combine(self, columns: Sequence[str], join: Callable[..., str]) -> str:
        """Make one column out of several, such as a date from its year, month and day. Return its name."""
        first, *others = map(self._column, columns)
        name = "+".join(columns)
        self._derived[name] = first.joined(tuple(others), join)
        return name

    def distinct(self, column: str) -> list[str]:
        """Return a column's texts in the whole file."""
        return self._column(column).texts.tolist()

    def places(self, column: str, kept: bool = False) -> np.ndarray:
        """Return each row's place among the `distinct` texts: in the whole file, or only for the rows ``kept``."""
        return self._codes(column) if kept else self._column(column).codes

    def labels(self, column: str) -> pd.Series:
        """Return IDs or names as categories. Case, spacing and leading zeros make no difference."""
        if self._column(column).has_variant_spellings:
            self.note(
                f"Spellings in {quoted(column)} that differ only in case, spacing, a full stop or leading zeros "
                "were merged."
            )
        return self._series(column, self._column(column).labels).cat.remove_unused_categories()

    def groups(self, column: str) -> pd.Series:
        """Return the labels in the column that ``by`` names."""
        self.use("group", column)
        labels = self.labels(column)
        _limits.check(len(labels.cat.categories), _limits.GROUPS, f"The column {quoted(column)}", "groups")
        return labels

    def missing(self, column: str) -> pd.Series:
        """Mark the rows that give no number or date."""
        return self._series(column, self._column(column).missing)

    def floats(self, column: str, whole: bool = False) -> pd.Series:
        """Return numbers, with NaN for any other cell. With ``whole``, a doubtful 41.000 is thousands."""
        return self._series(column, self._parse_numbers(column, whole))

    def _parse_numbers(self, column: str, whole: bool) -> np.ndarray:
        if marked := self._column(column).marked_number:
            self.note(f"Footnote marks in {quoted(column)} were ignored, as in {quoted(marked)}.")
        try:
            return self._column(column).numbers(self.options.decimal_mark, self._source.decimal, whole)
        except UnclearMarkError as doubt:
            text = (
                f"The column {quoted(column)} of {self.name} {doubt.cause}: {self._examples(column, doubt.places)}. "
                "Set decimal to point or comma."
            )
            raise asking("decimal", ["point", "comma"], text) from None

    def numbers(self, column: str, optional: bool = False, signed: bool = False) -> pd.Series:
        """Return numbers, and reject other rows. ``optional`` allows a missing one, and ``signed`` a negative."""
        return self._series(column, self._checked(column, whole=False, optional=optional, signed=signed))

    def counts(self, column: str, optional: bool = False) -> pd.Series:
        """Return whole numbers from zero up, and reject other rows."""
        values = self._checked(column, whole=True, optional=optional)
        self._reject_texts(values % 1 > 0, column, "is not a whole number", "Give counts, not rates or averages")
        self._reject_texts(values > _LARGEST_COUNT, column, "is too large to be a count")
        return self._series(column, values)

    def hours(self, column: str) -> pd.Series:
        """Return hours worked, which may be missing. They are never given to three decimals, so 41.000 is thousands."""
        return self._series(column, self._checked(column, whole=True, optional=True))

    def _checked(self, column: str, whole: bool, optional: bool, signed: bool = False) -> np.ndarray:
        """Return the number in each distinct text, and reject the rows that lack a fit one."""
        values = self._parse_numbers(column, whole)
        missing = self._column(column).missing
        if (unread := np.isnan(values) & ~missing).any():
            missing = missing.copy()
            missing[unread] = [
                bool(_NOT_GIVEN.fullmatch(name_key(text))) for text in self._column(column).texts[unread]
            ]
        if not optional:
            self._reject_texts(missing, column, "has no value", "Fill it in (0 if there was none)")
        if (unread := np.isnan(values) & ~missing).any():
            remarked = np.array([bool(_REMARKED.fullmatch(text)) for text in self._column(column).texts])
            remedy = "Keep the one figure in the cell, and move the rest to a column of its own"
            self._reject_texts(unread & remarked, column, "is not a number, but one with a remark", remedy)
            self._reject_texts(unread, column, "is not a number")
        if not signed:
            self._reject_texts(values < 0, column, "is negative")
        return values

    def dates(self, column: str, optional: bool = False, rewritten: list[str] | None = None) -> Moments:
        """Return dates, and reject other rows. ``optional`` allows a missing one.

        ``rewritten`` is read in place of the column's `distinct` texts.
        """
        dates = self._parse_dates(column, rewritten)
        if dates.notes:
            self.note(f"Dates in {quoted(column)} were read {listed(dates.notes)}.")
        missing, undated = self._column(column).missing, np.isnat(dates.days)
        if missing.any() and not optional:
            self._refuse_date_of_row_above(column)
            self._reject_texts(missing, column, "has no date", self._remedy_for_blank_dates(column))
        codes = self._codes(column)
        if len(codes) > 1 and undated[codes].all() and not missing[codes].all():
            raise self._holds_no_dates(column)
        if (undated & ~missing).any() and (dates.unit != "day" or _are_months(dates.days[~undated])):
            self._drop_longer_periods(column, dates)
        self._reject_texts(undated & ~missing, column, "is not a date like the others")
        days = self._series(column, dates.days.astype("datetime64[s]"))
        return Moments(days, self._series(column, dates.seconds), dates.unit)

    def _holds_no_dates(self, column: str) -> InputError:
        row = self.missing(column).idxmin()
        remedy = "Write dates as YYYY-MM-DD"
        if self.main:
            remedy += ", or name another column with date_column"
        return InputError(
            f"The column {quoted(column)} of {self.name} is not a date: row {self.locate(row)} has "
            f"{quoted(self.text(column)[row])}. {remedy}."
        )

    def _remedy_for_blank_dates(self, column: str) -> str:
        """Name the file's other dates that are never blank. They are no suggestion, since they may mean other days."""
        if not self.main or not self.has_role(column, "date"):
            return "Fill it in"
        others = self.written([name for name in self.dated_columns() if name != column])
        full = [quoted(name) for name, cells in others.items() if not cells.missing.any()]
        if not full:
            return "Fill it in"
        return f"Fill it in or, if that date will serve, set date_column to {listed(full, last='or')}"

    def _drop_longer_periods(self, column: str, dates: Dates) -> None:
        """In a table of sums, leave out a quarter's or a year's row that stands among its own months."""
        if not self.holds_sums:
            return
        longer = np.zeros(len(dates.days), bool)
        codes = self._codes(column)
        dated = np.pad(~np.isnat(dates.days)[codes], 1)
        beside_a_date = dated[:-2] | dated[2:]
        for place in np.flatnonzero(np.isnat(dates.days)):
            text = self._column(column).texts[place]
            longer[place] = speaks_of_total(text.rpartition("-")[2])  # after the year, if that has its own column
            if dates.unit in ("day", "month") and unit_of(text) == "Quarter":  # its year is that of its neighbours
                longer[place] = beside_a_date[codes == place].all()
            with suppress(UnclearOrderError):
                own = parse_dates([text])
                longer[place] |= ((dates.days >= own.days) & (dates.days < period_ends(own.days, own.unit))).sum() > 1
        is_longer = longer[codes]
        if len(rows := self.rows[is_longer]):
            self._refuse_periods_of_their_own(column, is_longer)
            self.note(f"Not read as records: the totals of longer periods in {quoted(column)} (row {listed(rows)}).")
            self.drop(rows)

    def _refuse_periods_of_their_own(self, column: str, is_longer: np.ndarray) -> None:
        """Stop at a site that reports only by the year: it has no months, so its rows are no totals."""
        for name in self.columns:
            if self.has_role(name, "date") or (not self.has_role(name, "site") and self.mostly(name, is_value)):
                continue
            labels = self.text(name)
            known = set(labels[~is_longer])
            own = [label for label in set(labels[is_longer]) - known if label and not speaks_of_total(label)]
            if own and "" not in known and len(known) < len(labels) / 2:
                fault = self.fault(labels.index[labels.isin(own)], column, "is a longer period than the others")
                raise InputError(
                    f"{fault} No shorter one has that {quoted(name)}. Give all the rows by the longer period, or "
                    "leave those out with where."
                )

    def _refuse_date_of_row_above(self, column: str) -> None:
        """Do not offer to skip a row whose blank may stand for the date above it: that would lose a good record."""
        rows = self.rows[self._column(column).blank[self._codes(column)]]
        if len(rows) and not self.options.skip_bad_rows and may_be_written_once(self._column(column)):
            raise InputError(f"{self.fault(rows, column, 'has no date')} Fill it in, even if it is the date above.")

    def _parse_dates(self, column: str, rewritten: list[str] | None) -> Dates:
        try:
            if rewritten:
                return parse_dates(rewritten, self.options.date_order, insist=self.main)
            return self._column(column).dates(self.options.date_order, insist=self.main)
        except UnclearOrderError as doubt:
            cause = doubt.cause.format(examples=self._examples(column, doubt.places), order=self.options.date_order)
            text = f"The column {quoted(column)} of {self.name} {cause}."
            orders = re.findall(r"\b(?:dmy|mdy|ymd)\b", doubt.cause)
            raise asking("date_order", orders, text) if orders else InputError(text) from None

    def _examples(self, column: str, places: Iterable[int]) -> str:
        cells = self._column(column)
        rows = {place: self._records.rows[(cells.codes == place).argmax()] for place in places}
        return listed(f"{quoted(cells.texts[place])} in row {self.locate(row)}" for place, row in rows.items())


def table_or_example(
    data: File | None, options: Options, known: Iterable[str | None], example: Example, amount: str | None = None
) -> Table:
    """Open the user's table or, without one, the chapter's example."""
    if data is not None:
        return Table(data, options, known, amount=amount)
    table = Table(data_file(example.path), options, known)
    table.note(f"This is the example: {example.description}.")
    return table
