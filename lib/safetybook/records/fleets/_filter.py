"""``where`` on a fleet. It picks units, or kinds of event, but never takes away the rows that bound a unit's watch."""

import pandas as pd

from safetybook import InputError
from safetybook._words import counted, quoted
from safetybook.records._agencies import is_named
from safetybook.records._tables.table import Table
from safetybook.records.fleets._layout import Layout

_PERIODS = ("year", "quarter", "month", "period")


def apply_where(table: Table, filtered: Table, layout: Layout, units: pd.Series) -> pd.Index:
    """Drop the units that the filter of ``filtered`` leaves out. Return the rows of the others that it passes over."""
    filtered.load(layout.unit)
    for condition in filtered.conditions:
        column = condition.column
        is_period = layout.dated and (column in table.dated_columns() or is_named(column, *_PERIODS))
        written = table.text(column)[~table.blank(column)]
        is_constant = (written.groupby(units, observed=True).nunique() <= 1).all()
        of_units = is_constant and not _is_of_events(table, layout, column)
        if not of_units and (column in layout.clock or is_period):
            raise InputError(f"where cannot cut a fleet's watch by {quoted(column)}. Set start and end instead.")
        if of_units:
            passing = table.unfiltered()
            passing.select(condition)
            chosen = units[passing.rows.intersection(written.index)] if len(written) else units[:0]
            unstated = units[~units.isin(units[written.index])]
            kept = units.isin(chosen) | (units.index.isin(passing.rows) & units.index.isin(unstated.index))
            table.drop(units.index[~kept])
        table.use("filter", column)
    table.note(
        f"The filter {quoted(filtered.options.where, 200)} kept {counted(len(filtered), 'row')}. The time watched "
        "still comes from all the rows of the units that it kept."
    )
    return table.rows.difference(filtered.rows)


def _is_of_events(table: Table, layout: Layout, column: str) -> bool:
    """Say whether a column is the one with the marks, or is left blank beside them."""
    if layout.marks is None or column == layout.unit:
        return False
    marked = table.rows.intersection(layout.marks.rows)
    return column == layout.marks.column or bool(table.blank(column)[marked].all())
