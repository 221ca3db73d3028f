"""A log's rows made into accidents."""

import pandas as pd

from safetybook._words import counted, listed, quoted
from safetybook.records._tables.kinds import check_kinds
from safetybook.records._tables.table import Table
from safetybook.records._tables.text.dates import as_days
from safetybook.records.logs._columns import Columns
from safetybook.records.logs._count_column import check_not_register
from safetybook.records.logs._incidents import check_unmerged, number_accidents
from safetybook.records.logs._rows import Rows, has_times
from safetybook.records.logs._terms import Terms


def merge_accidents(
    table: Table, rows: Rows, columns: Columns, terms: Terms
) -> tuple[pd.DataFrame, pd.DataFrame | None]:
    """Make one accident of the rows that tell of the same one. Return their severities too."""
    merged = (rows.frame, _severities(rows.frame, rows)) if columns.count else _merge(table, rows, columns, terms)
    filtered = [condition.column for condition in table.conditions]
    noun = "events" if columns.count else "rows"
    check_kinds(table, rows.frame["events"], noun, columns.severity, columns.group, *filtered)
    return merged


def _merge(table: Table, rows: Rows, columns: Columns, terms: Terms) -> tuple[pd.DataFrame, pd.DataFrame | None]:
    frame = rows.frame
    if not (columns.count_given or columns.reference):
        check_not_register(table, as_days(frame["first"]))
    numbers, shared = number_accidents(table, frame, columns.reference)
    dated = f"dated by {listed(map(quoted, columns.date))}"
    if numbers is None:
        table.each_row_is(f"one {terms.event}, {dated}", len(frame))
        if "seconds" in frame and len(frame) and not has_times(frame):
            table.note(
                "There are no times of day, so each row counts as one accident, even where several share a date."
            )
            if not columns.reference:
                check_unmerged(table, frame, columns.date)
        return frame, _severities(frame, rows)

    frame = frame.assign(accident=numbers)
    when = list(frame.columns.intersection(["first", "after", "seconds"]))
    earliest = frame.sort_values(when, kind="stable").drop_duplicates("accident").sort_index()
    merged = f"rows with the same {shared} are one {terms.event}, which leaves {len(earliest):,}"
    table.each_row_is(f"a report of {terms.an_event}, {dated}; {merged}", len(frame))
    if columns.group:
        _note_shared(table, frame, columns.group)
    frame["first"] = frame.groupby("accident")["first"].transform("min")
    once = frame[~frame.filter(["accident", "severity"]).duplicated()]
    return earliest.drop(columns="accident"), _severities(once, rows)


def _severities(frame: pd.DataFrame, rows: Rows) -> pd.DataFrame | None:
    if "severity" not in frame:
        return None
    positions = rows.window.offsets(frame["first"])
    return frame[["severity", "events"]].assign(position=positions)


def _note_shared(table: Table, frame: pd.DataFrame, column: str) -> None:
    accidents = frame[["accident", "group"]].drop_duplicates()["accident"]
    if shared := accidents[accidents.duplicated()].nunique():
        table.note(
            f"Counted once, in the group of its first row: {counted(shared, 'accident')} whose rows differ in "
            f"{quoted(column)}."
        )
