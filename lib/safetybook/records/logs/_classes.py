"""Classes of injury, and which of them the recordable, DART and lost-time rates count.

A word in a file may stand for several outcomes, as "recordable" does. So a class is the set of outcomes that it
allows. A rate counts the classes that lie wholly inside its own set, and is unsure of those that only overlap it.
"""

import re
from dataclasses import dataclass
from enum import Flag, auto
from typing import NamedTuple

import numpy as np
import pandas as pd

from safetybook import InputError
from safetybook._brief import brief
from safetybook._words import listed, quoted, suggestion
from safetybook.records._agencies import meaning
from safetybook.records._tables.text.cells import label_key


class Outcome(Flag):
    """Columns G to J of OSHA's Form 300, the gravest first, and all that does not belong on it."""

    FATAL = auto()
    DAYS_AWAY = auto()
    RESTRICTED_WORK = auto()
    OTHER_RECORDABLE = auto()
    NOT_RECORDABLE = auto()


ANY = ~Outcome(0)
CLASSES = {
    "fatal": Outcome.FATAL,
    "days away": Outcome.DAYS_AWAY,
    "restricted work": Outcome.RESTRICTED_WORK,
    "other recordable": Outcome.OTHER_RECORDABLE,
    "not recordable": Outcome.NOT_RECORDABLE,
    "recordable": ~Outcome.NOT_RECORDABLE,
    "DART": Outcome.DAYS_AWAY | Outcome.RESTRICTED_WORK,
    "no lost time": ~(Outcome.FATAL | Outcome.DAYS_AWAY),
    "not known": ANY,
}


class Definition(NamedTuple):
    counts: Outcome
    mildest: Outcome  # a file that names no class with this outcome may not hold such cases at all
    milder: Outcome


RATES = {
    "recordable": Definition(CLASSES["recordable"], Outcome.OTHER_RECORDABLE, Outcome.NOT_RECORDABLE),
    "dart": Definition(CLASSES["DART"], Outcome.RESTRICTED_WORK, Outcome.OTHER_RECORDABLE | Outcome.NOT_RECORDABLE),
    "lost_time": Definition(Outcome.DAYS_AWAY, Outcome.DAYS_AWAY, CLASSES["no lost time"]),
}


class Entry(NamedTuple):
    """One of the file's own classes."""

    column: str
    value: str  # "" if the column counts cases
    outcomes: Outcome
    cases: np.ndarray  # in each of the timeline's bins


class Cases(NamedTuple):
    """What one rate counts."""

    sure: np.ndarray  # in each of the timeline's bins
    unsure: int
    entries: list[int]  # the places of those that it counts


@brief
@dataclass(frozen=True)
class Classes:
    """A log's classes of injury, and the cases of each rate that they can give."""

    entries: list[Entry]
    rates: dict[str, Cases]

    @property
    def unnamed(self) -> list[str]:
        """The outcomes that some rate would count, and for which the file has no class."""
        wanted = Outcome(0)
        for rate in self.rates:
            wanted |= RATES[rate].counts & ~Outcome.FATAL
        for entry in self.entries:
            if entry.outcomes in CLASSES["recordable"]:
                wanted &= ~entry.outcomes
        return [name_of(outcome) for outcome in wanted]

    def mapping(self) -> pd.DataFrame:
        """Return each of the file's classes, what it was taken for, and the rates that count it."""
        rows = [
            {"column": entry.column, "value": entry.value, "class": name_of(entry.outcomes), "cases": entry.cases.sum()}
            | {rate: place in cases.entries for rate, cases in self.rates.items()}
            for place, entry in enumerate(self.entries)
        ]
        return pd.DataFrame(rows)


def name_of(outcomes: Outcome) -> str:
    """Name a class.

    >>> name_of(Outcome.DAYS_AWAY), name_of(Outcome.FATAL | Outcome.RESTRICTED_WORK)
    ('days away', 'fatal or restricted work')
    """
    names = {allowed: name for name, allowed in CLASSES.items()}
    return names.get(outcomes) or listed((names[outcome] for outcome in outcomes), last="or")


def gravity(outcomes: Outcome) -> tuple[bool, int, int]:
    """Order classes from the gravest, with the unknown one last."""
    return outcomes == ANY, min(outcome.value for outcome in outcomes), outcomes.value


def class_of(column: str, text: str) -> Outcome:
    """Return what a cell of a column says of an injury, which may be nothing."""
    if name := meaning("injury", column, text) or meaning("injury", "any", text):
        return CLASSES[name]
    return Outcome.NOT_RECORDABLE if meaning("kind", column, text) in ("no injury", "first aid") else ANY


def given_classes(text: str | None) -> dict[str, Outcome]:
    """Read the parameter ``classes``. The keys are the file's words, as `label_key` writes them."""
    pairs = re.findall(r"([^=]+)=([^;,=]*)[;,]?", text or "")
    if text and not pairs:
        raise InputError(f"classes is {quoted(text)}. Give your words and their classes, as in Major=days away.")
    names = {name.casefold(): outcomes for name, outcomes in CLASSES.items()}
    given = {}
    for word, name in ((word.strip(), name.strip()) for word, name in pairs):
        given[label_key(word)] = names.get(name.casefold()) or class_of("any", name)
        if given[label_key(word)] == ANY and name != "not known":
            raise InputError(
                f"classes calls {quoted(word)} {quoted(name)}, which is no class of injury.{suggestion(name, CLASSES)} "
                "Give fatal, days away, restricted work, medical treatment, first aid or no injury."
            )
    return given


def of_rows(entries: list[Entry]) -> Classes:
    """Return the rates of a log in which each case is in exactly one entry."""
    rates = {}
    for rate, definition in RATES.items():
        inside = [place for place, entry in enumerate(entries) if entry.outcomes in definition.counts]
        unsure = [
            entry for entry in entries if entry.outcomes & definition.counts and entry.outcomes & ~definition.counts
        ]
        reaches_further = any(entry.outcomes in definition.milder for entry in entries)
        if _is_named(definition, entries) or (reaches_further and all(entry.outcomes == ANY for entry in unsure)):
            rates[rate] = Cases(_total(entries, inside), sum(int(entry.cases.sum()) for entry in unsure), inside)
    return Classes(entries, rates)


def of_columns(entries: list[Entry]) -> Classes:
    """Return the rates of a table with a column of counts for each class, where one class may hold another."""
    rates = {}
    for rate, definition in RATES.items():
        inside, covered = [], Outcome(0)
        for place in sorted(range(len(entries)), key=lambda place: -len(entries[place].outcomes)):
            outcomes = entries[place].outcomes
            if outcomes in definition.counts and not outcomes & covered:
                inside.append(place)
                covered |= outcomes
        if Outcome.DAYS_AWAY in covered and definition.mildest in covered:
            rates[rate] = Cases(_total(entries, inside), 0, inside)
    return Classes(entries, rates)


def names_a_rate(entries: list[Entry]) -> bool:
    return any(_is_named(definition, entries) for definition in RATES.values())


def _is_named(definition: Definition, entries: list[Entry]) -> bool:
    return any(definition.mildest in entry.outcomes and entry.outcomes in definition.counts for entry in entries)


def _total(entries: list[Entry], places: list[int]) -> np.ndarray:
    return sum((entries[place].cases for place in places), np.zeros_like(entries[0].cases))
