"""Which column of a log holds what."""

import os
from dataclasses import dataclass

from safetybook.records._agencies import names
from safetybook.records._tables.cells import is_value, words_of
from safetybook.records._tables.counts import named_like_counts, tallies
from safetybook.records._tables.opened import File
from safetybook.records._tables.periods import find_end
from safetybook.records._tables.table import Table
from safetybook.records._tables.when import find_date, find_time


@dataclass(frozen=True)
class Columns:
    date: list[str]
    time: list[str]
    ignore_times: bool  # even those in the date column
    count: list[str]  # empty if a row is one event
    possible_counts: list[str] | None  # None once the user has said which column counts, or that none does
    period_end: str | None
    incident: str | None
    site: str | None
    severity: str | None
    group: str | None
    hours: str | None


def find_columns(
    table: Table,
    date_column: str | None,
    time_column: str | None,
    count_column: str | None,
    end_column: str | None,
    severity_column: str | None,
    by: str | None,
    exposure: File | None,
    exposure_column: str | None,
) -> Columns:
    """Find the columns, and load them."""
    date = find_date(table, date_column)
    time = find_time(table, time_column)
    site = table.find([*names("site"), *names("place")])
    severity = table.find([*names("severity"), *names("severity_code")], severity_column, "severity_column")
    group = table.column(by, "by") if by else None
    hours = _find_hours(table, exposure, exposure_column)
    period_end = find_end(table, date, end_column)
    incident = table.find(names("log_id"))
    if count_column:
        possible_counts = None
        count = table.several(count_column, "count_column")
    else:
        possible_counts = tallies(
            table, [*date, *time, site, severity, group, hours, table.find(names("hours_worked"))]
        )
        count = _find_count(table, date, possible_counts)
    for role, column in [("site", site), ("severity", severity), ("hours worked", hours)]:
        table.use(role, column)
    table.use("count", *count)
    table.load(*date, *time, site, severity, group, *count, period_end if count else incident, hours)
    return Columns(
        date,
        time,
        table.declined(time_column),
        count,
        possible_counts,
        period_end,
        incident,
        site,
        severity,
        group,
        hours,
    )


def _find_hours(table: Table, exposure: File | None, given: str | None) -> str | None:
    """Return the log's own column of hours worked, if the user named one."""
    if exposure is None and given:
        return table.column(given, "exposure_column")
    if isinstance(exposure, str) and not os.path.lexists(exposure):
        return table.find([exposure])
    return None


def _find_count(table: Table, date: list[str], possible: list[str]) -> list[str]:
    column = table.find(names("count"), parameter="count_column")
    if column and table.mostly(column, is_value):
        return [column]
    if not {"week", "month", "quarter", "year", "period"} & set(words_of(date[-1]).split()):
        return []
    likely = [name for name in possible if words_of(name) == "total"] or named_like_counts(possible)
    return likely if len(likely) == 1 else []
