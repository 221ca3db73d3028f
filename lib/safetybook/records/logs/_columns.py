"""Which column of a log holds what."""

import os
from dataclasses import dataclass
from typing import NamedTuple

from safetybook.records._agencies import names, sets
from safetybook.records._tables.dating.periods import find_end
from safetybook.records._tables.dating.time_of_day import find_time
from safetybook.records._tables.dating.when import find_date
from safetybook.records._tables.opened import File
from safetybook.records._tables.references import Reference, find_reference
from safetybook.records._tables.table import Table
from safetybook.records.logs._count_column import check_rivals, judged_count, named_count
from safetybook.records.logs._flags import check_flags
from safetybook.records.logs._incidents import drop_continuations
from safetybook.records.logs._naming import exposure_role


class Given(NamedTuple):
    """The columns that the user named."""

    date: str | None
    time: str | None
    counts: str | None
    end: str | None
    severity: str | None
    incident: str | None
    group: str | None
    exposure: str | None


@dataclass(frozen=True)
class Columns:
    date: list[str]
    time: list[str]
    ignore_times: bool  # even those in the date column
    count: list[str]  # empty if a row is one event
    count_given: bool  # the user has said which column counts, or that none does
    period_end: str | None
    reference: Reference | None
    site: str | None
    severity: str | None
    group: str | None
    hours: list[str]  # the exposure, in one column or in parts that are added


def find_columns(table: Table, given: Given, exposure: File | None) -> Columns:
    """Find the columns, and load them."""
    date = find_date(table, given.date)
    time = [name for name in find_time(table, given.time) if given.time or name not in date]
    site = table.find(names("site", "place"))
    severity = table.find(names("severity", "severity_code"), given.severity, "severity_column")
    group = table.column(given.group, "by") if given.group else None
    hours = _find_hours(table, exposure, given.exposure)
    period_end = find_end(table, date, given.end)
    count = table.several(given.counts, "count_column") if given.counts else named_count(table)
    table.use("date", *date)
    table.use("time of day", *time)
    table.use("count", *count)
    table.use("site", site)
    table.use("severity", severity)
    for column in hours:
        table.use(exposure_role(column), column)
    ignore_times = table.declined(given.time)
    reference = None
    if not count and (given.incident or not ignore_times):
        reference = find_reference(table, given.incident)
    incident = table.several(reference.column, "id_column") if reference else []
    table.load(*date, *time, site, severity, group, *count, *([period_end] if count else incident), *hours)
    if not count:
        drop_continuations(table, date[0])
    if not (count or given.counts):
        check_flags(table)
        spoken_for = [group, *incident, table.find(names("hours_worked"))]
        count = judged_count(table, date, spoken_for, one_event=bool(time or reference))
        table.use("count", *count)
        table.require_values(count)
    elif len(count) == 1 and not given.counts:
        check_rivals(table, count[0])
    if count and given.incident and not table.declined(given.incident):
        table.note("id_column was not used, since each row is a period with its count.")
    return Columns(
        date, time, ignore_times, count, bool(given.counts), period_end, reference, site, severity, group, hours
    )


def _find_hours(table: Table, exposure: File | None, given: str | None) -> list[str]:
    """Return the log's own columns of exposure, if the user named one or an agency's layout has one."""
    if exposure is None and given:
        return [table.column(name, "exposure_column") for name in table.split(given)]
    found = []
    if isinstance(exposure, str) and not os.path.lexists(exposure):
        found = [table.find([name, f"{name} actual", f"actual {name}"]) for name in table.split(exposure)]
    elif exposure is None and table.find_set(sets("count")):
        found = [table.find(names("summary_hours"))]
    return list(filter(None, found)) if all(found) else []
