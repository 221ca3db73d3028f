"""Which column of an incident table holds what."""

import re

from safetybook._errors import asking
from safetybook._words import listed, quoted
from safetybook.records._agencies import names
from safetybook.records._tables.counts import ask, named_like_counts, tallies, whole_numbers
from safetybook.records._tables.references import find_reference
from safetybook.records._tables.table import Table
from safetybook.records._tables.text.cells import is_among, is_value, name_key
from safetybook.records.incidents._layouts import Layout, first_present
from safetybook.records.incidents._loss import find_loss

NAMES = {
    "deaths": names("deaths"),
    "injuries": names("injuries"),
    "loss": names("loss_not_in_yuan", "loss"),
    "id": names("log_id", "incident_id"),
    "class": names("hazard_class"),
    "type": names("incident_type"),
    "region": names("region"),
    "count": names("incident_count"),
}
OUTCOMES = ("deaths", "injuries", "loss")
_ROLES = {"id": "incident ID", "class": "hazard class", "type": "type of accident"}
_FREQUENCY_COLUMNS = 3  # at most, in a table of how many incidents had each toll
_HAZARD_CLASSES = re.compile(r"([1-9](\.[1-6][A-Z]?)?\W*)+")
_ONLY_A_HAZARD_CLASS = re.compile(r"\d\.[1-6]|[6-9]|\d\W+\d")  # railroads, roads and places have classes from 1 to 5


def find_columns(
    table: Table, layout: Layout, given: dict[str, str | None], loss_to_yuan: float | None
) -> dict[str, list[str]]:
    """Return the columns of each role that the table has. A ``code`` only looks like an incident ID."""
    found = {role: _find_role(table, layout, role, given[role]) for role in NAMES if role != "loss"}
    found["loss"] = find_loss(table, layout, given["loss"], loss_to_yuan)
    columns = {role: found[role] for role in NAMES if found[role]}
    if "class" in columns and not given["class"] and not _is_hazard_class(table, columns["class"][0]):
        table.note(f"{quoted(columns.pop('class')[0])} was not taken for the hazard class. If it is, set class_column.")
    if not given["count"]:
        _settle_count(table, columns)
    for role, own in columns.items():
        table.use(_ROLES.get(role, role), *own)
    if "id" not in columns and not given["id"] and table.used_as("date") and (reference := find_reference(table, None)):
        columns["id" if reference.basis == "name" else "code"] = [reference.column]
    return columns


def _settle_count(table: Table, columns: dict[str, list[str]]) -> None:
    """Keep a count that was found by its name only in a table of tolls and little else, and question other such."""
    if "count" in columns:
        (count,) = columns["count"]
        if len(table.columns) <= _FREQUENCY_COLUMNS and table.mostly(count, is_value):
            _check_not_totals(table, columns, count)
            return
        del columns["count"]
        table.note_or_warn(
            f"Each row is one incident. If {quoted(count)} says how many it stands for, each with that row's toll, "
            "set count_column. If the tolls are totals, this report is wrong: it needs a row for each incident.",
            serious=_exceeds_one(table, count),
        )
    if "deaths" in columns:
        _check_not_frequencies(table, columns)


def _exceeds_one(table: Table, count: str) -> bool:
    return max(whole_numbers(table.sample(count)), default=0) > 1


def _find_role(table: Table, layout: Layout, role: str, given: str | None) -> list[str]:
    if given and role in ("deaths", "injuries", "id"):
        return table.several(given, f"{role}_column")
    if not given and role in layout.columns:
        own = first_present(table, layout.columns[role])
        if own or not layout.columns[role]:
            return own
    column = table.find(NAMES[role], given, f"{role}_column")
    if column is None or (not given and is_among(column, layout.afterwards)):
        return []
    return [column]


def _is_hazard_class(table: Table, column: str) -> bool:
    """A column that is only called "class" must show by its values that it is the class of dangerous goods."""
    if name_key(column) != "class":
        return True
    cells = [cell.removesuffix(".0") for cell in table.sample(column)]
    return all(map(_HAZARD_CLASSES.fullmatch, cells)) and any(map(_ONLY_A_HAZARD_CLASS.search, cells))


def say_what_a_row_is(table: Table, columns: dict[str, list[str]], incidents: int) -> None:
    role = next(role for role in OUTCOMES if role in columns)
    toll = f"{' + '.join(map(quoted, columns[role]))} gives its {role}"
    if "count" in columns:
        table.each_row_is(f"one size of incident; {toll}, and {columns['count'][0]} is how many there were")
    elif incidents < len(table):
        ids = table.used_as(_ROLES["id"])
        shared = listed([*ids, "date"] if table.used_as("date") else ids)
        merged = f"rows with the same {shared} are one, which leaves {incidents:,}"
        table.each_row_is(f"all or part of an incident; {merged}, and {toll}")
    else:
        table.each_row_is(f"one incident; {toll}")


def _check_not_totals(table: Table, columns: dict[str, list[str]], count: str) -> None:
    """Beside a year or a place that occurs once, a number of accidents and a toll are that year's or place's totals."""
    numbers = [count, *(name for role in OUTCOMES for name in columns.get(role, []))]
    for name in table.columns:
        cells = table.sample(name)
        is_label = table.has_role(name, "date") or not table.mostly(name, is_value)
        is_key = name not in numbers and is_label and len(set(cells)) == len(cells) == len(table.sample(count)) > 1
        if is_key and _exceeds_one(table, count):
            raise asking(
                "count_column",
                [],
                f"{table.name} has one row for each {quoted(name)}, with a number of {quoted(count)}, so its rows seem "
                "to be totals. Totals do not say how many each accident killed: give a row for each incident, or "
                "follow the totals through time with poisson-indices. Set count_column only if each of a row's "
                "accidents had that toll, or to none if each row is one incident.",
            )


def _check_not_frequencies(table: Table, columns: dict[str, list[str]]) -> None:
    """A small table in which every toll occurs once may say how many accidents had it."""
    if len(table.columns) > 4:
        return
    tolls = table.sample(columns["deaths"][0])
    likely = tallies(table, (name for found in columns.values() for name in found))
    if len(table.columns) > 2:
        likely = named_like_counts(likely)
    if likely and len(set(tolls)) == len(tolls) > 2:
        _check_not_totals(table, columns, likely[0])
        raise ask(
            table, "has each toll once, so it may give the numbers of accidents", likely, "each row is one accident"
        )
