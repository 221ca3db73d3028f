"""What else in a log on a running clock could make its report wrong."""

import numpy as np
import pandas as pd

from safetybook._words import counted, listed, quoted
from safetybook.methods._histories import Histories
from safetybook.records._tables.survey import is_narrow, unused_words
from safetybook.records._tables.table import Table
from safetybook.records._tables.text.cells import label_key, words_of
from safetybook.records._tables.text.senses import any_of
from safetybook.records._tables.where import written_condition
from safetybook.records.fleets._layout import Layout
from safetybook.records.logs._terms import Terms

_PLANNED = any_of(
    "inspections?, inspected, pm, preventive, preventative, planned, scheduled, routine, overhaul, ^service$"
)
_MOST_KINDS = 30
_LEAST_TO_JUDGE = 10  # events
_UNORDERED = (0.25, 0.75)  # the share of steps that go back
_LATE = 0.5  # of a unit's watch
_NEARLY_ALL = 0.95


def keep_one_row_each(table: Table, incident: str, rows: pd.Index) -> pd.Index:
    """Return those of the rows that repeat an earlier one's ID, and say so."""
    ids = table.mapped(incident, label_key)[rows]
    later = ids.index[ids.duplicated() & (ids != "")]
    table.use("incident ID", incident)
    table.note(f"Rows with the same {quoted(incident)} are one event, which merged {counted(len(later), 'row')}.")
    return later


def goes_up_and_down(steps: pd.Series) -> bool:
    """Say whether the steps between rows are unlike those of a running clock, in either direction."""
    return bool(_UNORDERED[0] < (steps < 0).mean() < _UNORDERED[1])


def check_kinds_of_event(table: Table, layout: Layout, counts: pd.Series, terms: Terms) -> None:
    """Warn if planned work was counted among the events."""
    if not is_narrow(table):
        return
    for column in [*([layout.marks.column] if layout.marks else []), *unused_words(table)]:
        totals = counts.groupby(table.text(column)).sum()
        planned = [kind for kind in totals.index[:_MOST_KINDS] if _PLANNED.search(words_of(kind))]
        if len(totals) > _MOST_KINDS or not 0 < len(planned) < len(totals):
            continue
        where = written_condition(column, "!=", planned)
        table.warn(
            f"By {quoted(column)}, {totals[planned].sum():,.0f} of the {terms.count(totals.sum())} look like planned "
            f"work ({listed(map(quoted, planned))}). All were counted. To leave them out, add {quoted(where, 2000)} "
            "to where."
        )
        return


def check_calendar(table: Table, rows: pd.DataFrame, spans: pd.DataFrame, start_given: bool, noun: str) -> None:
    """Warn if the dates of watching had to be assumed for the whole fleet, or lie in the future."""
    first, last = (np.datetime64(int(day), "D") for day in (spans["start"].min(), spans["end"].max() - 1))
    if last > np.datetime64("today") + 1:
        table.warn(f"Watching ends in the future, on {last}. Days still to come count as days without an event.")
    if rows["since"].notna().any():
        return
    if rows["until"].isna().all():
        table.warn(
            f"Every {noun} was taken to be in service from {first} to {last}, and any that has no row is missing. If "
            f"some came or went, or had no events, give each {noun} the columns 'In service' and 'Retired'."
        )
    elif not start_given:
        table.warn(
            f"Nothing says when watching began, so every {noun} was taken to be in service from {first}. If that is "
            "wrong, set start, or add a column 'In service'."
        )


def check_meters(table: Table, layout: Layout, histories: Histories, noun: str) -> None:
    """Warn if the units were taken to be watched from age 0, and the records seem to begin much later."""
    watched, events = histories.watched, histories.events
    if histories.total < _LEAST_TO_JUDGE or watched.start.any() or not histories.exact.any():
        return
    if not layout.dated and (layout.start or (layout.marks and layout.marks.starts.any())):
        return
    shares = events.end / histories.last_ages[events.unit]
    if layout.dated:
        if np.average(shares < _LATE / 2, weights=histories.counts) == 0 and histories.total >= 2 * _LEAST_TO_JUDGE:
            table.warn(
                f"No {noun} has an event in the first quarter of its watch. If the log began later than the units did, "
                "set start to its first day."
            )
    elif np.average(shares > _LATE, weights=histories.counts) > _NEARLY_ALL:
        table.warn(
            f"Each {noun} is taken to be watched from 0, but nearly every event lies in the second half of its watch. "
            f"If the records began later, set start, or add a row for each {noun} with its reading then and 'Start' "
            "in the column that marks its end."
        )
