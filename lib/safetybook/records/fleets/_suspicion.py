"""A log that is read as one record must not be a fleet's without the report saying so."""

import pandas as pd

from safetybook import InputError
from safetybook._words import counted, listed, quoted
from safetybook.records._tables.dating.when import find_date
from safetybook.records._tables.survey import is_narrow
from safetybook.records._tables.table import Table
from safetybook.records._tables.text.cells import name_key, words_of
from safetybook.records._tables.where import written_condition
from safetybook.records.fleets import _units
from safetybook.records.fleets._layout import Given, find_layout, guess_layout

_ANSWERS = ("y", "yes", "n", "no", "true", "false", "0")  # as under "Company vehicle"
_MOST_ANSWERS = 3
_MOST_UNITS = 0.75  # for each unit and date: where hardly any comes again, there is no unit to follow


def refuse_fleet_without_dates(table: Table) -> None:
    """Say where a fleet on its own meters belongs, in place of asking for dates that it does not have."""
    if table.dated_columns() or find_date(table, None, required=False):
        return
    if (layout := find_layout(table, Given())) and layout.unit:
        raise InputError(
            f"{table.name} has no dates, and looks like a fleet's record, with its units in {quoted(layout.unit)}. "
            "Run crow-amsaa, which follows each unit on its own clock."
        )


def check_dated_log(table: Table, date: list[str], count: list[str], has_exposure: bool, unit: str | None) -> None:
    """Refuse rows that only mark a watch, and question a column of machines. ``unit`` is the user's unit_column."""
    if not is_narrow(table):
        return
    layout = None if count else guess_layout(table, Given(unit, date=",".join(date)))
    if layout and layout.marks and len(marked := table.rows.intersection(layout.marks.rows)):
        column = layout.marks.column
        words = table.text(column)[marked].unique()
        where = written_condition(column, "!=", words)
        raise InputError(
            f"{table.name} looks like a fleet's record: {counted(len(marked), 'row')} with "
            f"{listed(map(quoted, words), last='or')} in {quoted(column)} seem to mark the start or the end of "
            f"watching. Run crow-amsaa, which follows each unit. For one rate on the calendar, add "
            f"{quoted(where, 2000)} to where, and set start and end."
        )
    if not (has_exposure or unit):
        warn_of_units(table)


def warn_of_units(table: Table, clock: pd.Series | None = None) -> None:
    """Say so if an unused column of a log that was read as one record seems to name machines.

    ``clock`` holds the rows' operating hours. Without it the log is dated.
    """
    if not is_narrow(table):
        return
    column = _suspect(table, clock)
    if column is None:
        return
    seen = f"{quoted(column)} has {counted(table.text(column).nunique(), 'value')}"
    examples = listed(map(quoted, table.text(column).unique()[:2]))
    risk = "That is right only if the same ones were at work throughout, and says nothing of how they age"
    if clock is not None:
        risk = "If each has a clock of its own, this report is wrong"
    table.warn(
        f"{seen}, such as {examples}, which may be the units of a fleet. All their rows were read as one record. "
        f"{risk}. To follow each unit, run crow-amsaa with unit_column set to {quoted(column)}."
    )


def _suspect(table: Table, clock: pd.Series | None) -> str | None:
    named = _units.named_like_units(table)
    for name in _units.repeated_labels(table):
        if clock is None:
            likely = _may_name_dated_units(table, name, name in named)
        else:
            likely = (
                name in named or _units.is_numbered_series(table, name) or _units.restarts_clock(table, name, clock)
            )
        if likely and table.text(name).nunique() > 1:
            return name
    return None


def _may_name_dated_units(table: Table, column: str, named_like_units: bool) -> bool:
    """A dated log has no clock to give its units away, so more is asked of a column's name and values."""
    is_numbered = named_like_units and _units.has_numbers(table, column) and words_of(column) != "id"
    if not (is_numbered or _units.names_a_machine(column)):
        return False
    texts = table.text(column).unique()
    is_answer = len(texts) <= _MOST_ANSWERS and any(name_key(text) in _ANSWERS for text in texts)
    occasions = pd.DataFrame({name: table.text(name) for name in [column, *table.used_as("date")]}).drop_duplicates()
    return not is_answer and len(texts) <= _MOST_UNITS * len(occasions if table.used_as("date") else table)
