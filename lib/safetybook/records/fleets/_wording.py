"""The words in which a fleet is reported."""

import pandas as pd

from safetybook._words import counted
from safetybook.records._tables.selection import each_of
from safetybook.records._tables.table import Table
from safetybook.records._tables.text.cells import words_of
from safetybook.records._tables.text.senses import any_of
from safetybook.records.fleets._layout import Layout
from safetybook.records.fleets._rows import holds_gaps
from safetybook.records.fleets._units import names_a_machine
from safetybook.records.logs._naming import clock_terms, counted_terms, dated_terms
from safetybook.records.logs._terms import OPERATING_HOURS, Terms, Wording, measured, named, plural, singular

_EVENT = any_of(
    "failures?, repairs?, replacements?, breakdowns?, faults?, actions?, removals?, leaks?, infections?,"
    "jams?, outages?, stoppages?, defects?, malfunctions?"
)
_COUNTER = any_of("cycle, strokes?, shots?, actuations?, rounds, operations, revolutions")


def fleet_terms(table: Table, layout: Layout, events: pd.Index, exposure: str | None, wording: Wording) -> Terms:
    """Take the unit from the clock's name, and the event's name from the rows' own word for it."""
    if layout.dated and not exposure:
        usual = measured(OPERATING_HOURS, "days")
        terms = counted_terms([layout.count], usual) if layout.count else dated_terms(layout.clock or [""], usual)
    else:
        clock = exposure or [*layout.clock, str(layout.end)][0]
        if (counter := _COUNTER.search(words_of(clock))) and not wording.exposure_unit:
            wording = wording._replace(exposure_unit=plural(singular(counter[0])))
        terms = clock_terms(table, clock, layout.count, wording)
    names = " ".join(map(words_of, [*layout.clock, layout.count or ""]))
    if terms.event == OPERATING_HOURS.event and terms.event not in names:  # nothing says that they are accidents
        terms = named(terms, "failure" if layout.unit is None or names_a_machine(layout.unit) else "event")
    if layout.marks:
        found = {_event_in(text) for text in table.text(layout.marks.column)[events].unique()}
        if len(found) == 1 and (word := found.pop()):
            terms = named(terms, word)
    return wording.over(terms)


def _event_in(text: str) -> str | None:
    found = _EVENT.search(words_of(text))
    return singular(found[0]) if found else None


def row_meaning(layout: Layout, rows: pd.DataFrame, terms: Terms, noun: str, left_out: int) -> str:
    """Say what the rows were taken to be. ``left_out`` counts those with events that the report does not include."""
    meaning = _meaning(layout, rows, terms, f" of the {noun} in {layout.unit}" if layout.unit else "")
    if left_out:
        meaning += f" Left out, as told under how the file was read: {counted(left_out, 'row')}."
    return meaning


def _meaning(layout: Layout, rows: pd.DataFrame, terms: Terms, whose: str) -> str:
    each = each_of(len(rows))
    if rows["is_span"].all() and layout.count:
        return f"{each} is a period{whose}; {layout.count} is its count."
    if rows["is_span"].all():
        ending = f"{terms.an_event}, unless {layout.marks.column} says otherwise" if layout.marks else terms.an_event
        return f"{each} is a stretch{whose}, from {layout.start} to {layout.end}. It ends in {ending}."
    what = f"one or more {terms.events}" if layout.count else terms.an_event
    marks = int((rows["opens"] | rows["closes"] | rows["at"].isna()).sum())
    if not marks:
        return f"{each} is {what}{whose}, {_when(layout)}."
    if marks == len(rows):
        return f"{each} only says when watching began or ended."
    return (
        f"Of the {counted(len(rows), 'row')}, {marks:,} only {'say' if marks > 1 else 'says'} when watching began or "
        f"ended. Each other row is {what}{whose}, {_when(layout)}."
    )


def _when(layout: Layout) -> str:
    clock = ", ".join(layout.clock)
    if layout.dated:
        return f"on the date in {clock}"
    return f"with the time since its last in {clock}" if holds_gaps(clock) else f"at the age in {clock}"
