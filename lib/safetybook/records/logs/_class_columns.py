"""Where a log keeps its classes of injury: in one column's words, in ticks, or in a count for each."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from safetybook import InputError
from safetybook._words import counted, listed, quoted
from safetybook.methods.timeline import Timeline
from safetybook.records._tables.counts import whole_numbers
from safetybook.records._tables.survey import cells_of
from safetybook.records._tables.table import Table
from safetybook.records._tables.text.cells import NO, TICKS, is_among, is_value, label_key, words_of
from safetybook.records._tables.text.dates import as_days
from safetybook.records._tables.text.senses import may_count
from safetybook.records.logs._classes import (
    ANY,
    CLASSES,
    RATES,
    Classes,
    Entry,
    Outcome,
    class_of,
    given_classes,
    gravity,
    names_a_rate,
    of_columns,
    of_rows,
)
from safetybook.records.logs._columns import Columns
from safetybook.records.logs._running import RUNNING_TOTAL

_ROLE = "class of injury"
_MOST_CLASSES = 30  # a column with more values describes each event, and does not class it
_RUNNING_RISES = 3  # counts that vary by chance seldom rise so often without ever falling
_ANSWERS = dict.fromkeys(TICKS, "yes") | dict.fromkeys([*NO, "-", "☐"], "no")


@dataclass(frozen=True)
class _Search:
    """The rows that the rates cover, and the user's own classes."""

    table: Table
    frame: pd.DataFrame  # each row's ``events``, and its ``bin`` on the timeline
    bins: int
    given: dict[str, Outcome]

    def class_of(self, column: str, text: str) -> Outcome:
        return self.given.get(label_key(text)) or class_of(column, text)

    def numbers(self, column: str) -> pd.Series:
        return self.table.floats(column, whole=True).loc[self.frame.index]

    def by_bin(self, cases: pd.Series) -> np.ndarray:
        return np.bincount(self.frame["bin"], cases.loc[self.frame.index], self.bins).astype(int)


def find_classes(
    table: Table, rows: pd.DataFrame, columns: Columns, basis: Timeline, given: str | None
) -> Classes | None:
    """Return the classes of the rows that have exposure. A row is a person, even where several are one accident."""
    frame = rows[["events"]].assign(bin=np.searchsorted(basis.days, as_days(rows["first"]), "right") - 1).dropna()
    search = _Search(table, frame[basis.exposure[frame["bin"]] > 0], len(basis), given_classes(given))
    found = _in_words(search, columns) or (_in_counts(search, columns) if columns.count else _in_ticks(search))
    _check_given(search, found)
    return found if found and found.rates else None


def _check_given(search: _Search, found: Classes | None) -> None:
    entries = found.entries if found else []
    known = {label_key(word) for entry in entries for word in (entry.column, entry.value)}
    if search.given and not known.intersection(search.given):
        raise InputError(
            f"No class of {search.table.name} is called {listed(map(quoted, search.given), last='or')}, or none is a "
            "recordable one. Check classes, and name their column with severity_column."
        )
    if search.given and entries[0].column in search.table.columns:
        known |= set(map(label_key, search.table.distinct(entries[0].column)))
    if unmet := [word for word in search.given if word not in known]:
        search.table.warn(f"classes names {listed(map(quoted, unmet))}, which no row has. Check the spelling.")


def _free_columns(table: Table) -> list[str]:
    """Return the columns whose roles, if they have any, leave them free to hold classes."""
    return table.used_at_most_as("kind of event", "filter", "group")


def _in_words(search: _Search, columns: Columns) -> Classes | None:
    """Take the column that classes the most rows. Any but the severity has to show two classes to be believed."""
    table = search.table
    likely = [name for name in _free_columns(table) if _shows_classes(search, name)]
    found = [_entries(search, name) for name in dict.fromkeys(filter(None, [columns.severity, *likely]))]
    if not (found := list(filter(names_a_rate, found))):
        return None
    entries = min(found, key=lambda own: sum(entry.cases.sum() for entry in own if entry.outcomes == ANY))
    if entries[0].column != columns.severity:
        table.use(_ROLE, entries[0].column)
    return _without_filtered(search, of_rows(entries))


def _shows_classes(search: _Search, column: str) -> bool:
    table = search.table
    if table.mostly(column, is_value) and not search.given:
        return False
    seen = set(table.distinct(column) if table.has_role(column, "filter") else cells_of(table, column))
    return len(seen) <= _MOST_CLASSES and len({search.class_of(column, text) for text in seen} - {ANY}) > 1


def _entries(search: _Search, column: str) -> list[Entry]:
    labels = search.table.labels(column).loc[search.frame.index].cat.remove_unused_categories()
    classes = {str(label): search.class_of(column, str(label)) for label in labels.cat.categories}
    if not 0 < len(classes) <= _MOST_CLASSES:
        return []
    cells = labels.cat.codes.to_numpy(int) * search.bins + search.frame["bin"].to_numpy()
    cases = np.bincount(cells, search.frame["events"], len(classes) * search.bins).reshape(-1, search.bins).astype(int)
    entries = [Entry(column, text, outcomes, own) for (text, outcomes), own in zip(classes.items(), cases, strict=True)]
    return sorted(entries, key=lambda entry: gravity(entry.outcomes))


def _without_filtered(search: _Search, classes: Classes) -> Classes:
    """Withhold a rate if ``where`` may have left out some of its cases."""
    table, column = search.table, classes.entries[0].column
    if not table.has_role(column, "filter"):
        return classes
    kept = {label_key(entry.value) for entry in classes.entries}
    absent = [search.class_of(column, text) for text in table.distinct(column) if text and label_key(text) not in kept]
    return _withheld(table, classes, column, absent)


def _withheld(table: Table, classes: Classes, column: str, absent: list[Outcome]) -> Classes:
    rates = {rate: own for rate, own in classes.rates.items() if not any(RATES[rate].counts & each for each in absent)}
    if len(rates) < len(classes.rates):
        table.note(f"No rate is given for a class of injury of which where leaves out a part in {quoted(column)}.")
    return replace(classes, rates=rates)


def _named_columns(search: _Search, among: list[str]) -> dict[str, Outcome]:
    """Return the columns that are named for a class of recordable injury, the gravest first."""
    classes = {name: search.class_of("any", name) for name in among}
    named = [name for name in among if classes[name] in CLASSES["recordable"]]
    return {name: classes[name] for name in sorted(named, key=lambda name: gravity(classes[name]))}


def _in_ticks(search: _Search) -> Classes | None:
    table = search.table
    named = _named_columns(search, _free_columns(table))
    named = {name: outcomes for name, outcomes in named.items() if _holds_ticks(table, name)}
    if not any(Outcome.DAYS_AWAY in outcomes for outcomes in named.values()):
        return None
    if not any(Outcome.RESTRICTED_WORK in outcomes for outcomes in named.values() if outcomes in CLASSES["DART"]):
        treated = Outcome.RESTRICTED_WORK | Outcome.OTHER_RECORDABLE  # nothing says whether work was restricted too
        named = {name: treated if outcomes in treated else outcomes for name, outcomes in named.items()}
    answers = pd.DataFrame({name: _answers(table, name) for name in named}).loc[search.frame.index]
    if len(named) > 1:
        answers.loc[np.all([table.blank(name).loc[answers.index] for name in named], axis=0)] = ""
    cases: dict[tuple[str, str, Outcome], np.ndarray] = {}
    for pattern, rows in answers.groupby(list(named)):
        key = _ticked(named, dict(zip(named, pattern, strict=True)))
        cases[key] = cases.get(key, 0) + search.by_bin(pd.Series(answers.index.isin(rows.index), answers.index))
    table.use(_ROLE, *named)
    entries = [Entry(*key, own) for key, own in cases.items()]
    # A class that no row has is still one that the file knows.
    ticked = {entry.column for entry in entries if entry.value == "yes"}
    none = np.zeros(search.bins, int)
    entries += [Entry(name, "yes", outcomes, none) for name, outcomes in named.items() if name not in ticked]
    classes = of_rows(sorted(entries, key=lambda entry: gravity(entry.outcomes)))
    for name, outcomes in named.items():
        if table.has_role(name, "filter"):  # only the rates inside a class that was kept whole are complete
            kept = outcomes if (answers[name] == "yes").all() else Outcome(0)
            classes = _withheld(table, classes, name, [~kept])
    return classes


def _answer(column: str, cell: str) -> str:
    """Return "yes", "no", or "" for a cell that says neither. Any number of days is a yes."""
    if answer := _ANSWERS.get(cell.casefold().removesuffix(".0")):
        return answer
    if re.search("days|num", words_of(column)) and (days := whole_numbers([cell])):
        return "yes" if days[0] else "no"
    return ""


def _holds_ticks(table: Table, column: str) -> bool:
    cells = cells_of(table, column)
    return sum(not _answer(column, cell) for cell in cells) <= len(cells) / 10


def _answers(table: Table, column: str) -> pd.Series:
    """A blank is a no, unless the column writes its noes out."""
    answers = table.mapped(column, lambda cell: _answer(column, cell))
    return answers if (answers == "no").any() else answers.mask(table.blank(column), "no")


def _ticked(named: dict[str, Outcome], answers: dict[str, str]) -> tuple[str, str, Outcome]:
    """Return the column that settles a row's class, its answer, and the class. The gravest tick counts."""
    outcomes, settled_by = ANY, ""
    for name in sorted(named, key=lambda name: len(named[name])):
        if answers[name] == "yes" and outcomes & named[name]:
            outcomes, settled_by = outcomes & named[name], settled_by or name
    for name in named:
        if answers[name] == "no":
            outcomes = outcomes & ~named[name] or outcomes
    if Outcome.FATAL not in named.values() and Outcome.DAYS_AWAY not in outcomes:
        outcomes = outcomes & ~Outcome.FATAL or outcomes
    if settled_by:
        return settled_by, "yes", outcomes
    return listed(named, 3), "no" if outcomes != ANY else "", outcomes


def _in_counts(search: _Search, columns: Columns) -> Classes | None:
    table = search.table
    counts = [name for name in table.unused() if may_count(name) or is_among(name, search.given)]
    named = _named_columns(search, [*columns.count, *counts])
    if not set(named.values()) - {Outcome.FATAL}:
        return None
    if fault := _fault_in_counts(search, named, columns.count):
        table.note(f"No rates are given by class of injury, because {fault}.")
        return None
    values = {name: search.numbers(name) for name in named}
    for name, own in values.items():
        if blanks := own.isna().sum():
            text = f"For the rates by class, a blank in {quoted(name)} was read as 0 ({counted(blanks, 'row')})."
            table.note_or_warn(text, serious=(own == 0).any())  # beside written zeros, a blank may mean unknown
    entries = [Entry(name, "", outcomes, search.by_bin(values[name].fillna(0))) for name, outcomes in named.items()]
    classes = of_columns(entries)
    totals = [cases.sure.sum() for cases in classes.rates.values()]
    if totals != sorted(totals, reverse=True):
        table.warn(f"No rates are given by class: {listed(map(quoted, named))} count more in a part than in its whole.")
        return None
    if classes.rates:
        table.use(_ROLE, *named)
    return classes


def _fault_in_counts(search: _Search, named: dict[str, Outcome], count: list[str]) -> str | None:
    table = search.table
    if len(set(named.values())) < len(named):
        return f"two of {listed(map(quoted, named))} are named for one class"
    if any(table.has_role(name, RUNNING_TOTAL) for name in count):
        return "the counts are running totals"
    for name in named:
        values = search.numbers(name)
        if not ((values % 1 == 0) & (values >= 0) | table.blank(name).loc[values.index]).all():
            return f"{quoted(name)} does not hold whole numbers in every row"
        steps = np.diff(search.by_bin(values.fillna(0)))
        if name not in count and (steps >= 0).all() and np.count_nonzero(steps) >= _RUNNING_RISES:
            return f"{quoted(name)} never falls, so it may be a running total"
        counts_all = all(search.class_of("any", column) == ANY for column in count)
        if counts_all and values.sum() > search.frame["events"].sum():
            return f"{quoted(name)} adds up to more than the events, so it may count days"
    return None
