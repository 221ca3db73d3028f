"""Which column of an incident table holds what."""

import re

from safetybook._words import listed, quoted
from safetybook.records._agencies import is_named, names, sets
from safetybook.records._tables.cells import is_value, words_of
from safetybook.records._tables.counts import ask, named_like_counts, tallies, whole_numbers
from safetybook.records._tables.senses import may_count
from safetybook.records._tables.table import Table

NAMES = {
    "deaths": names("deaths"),
    "injuries": names("injuries"),
    "loss": [*names("loss"), *names("loss_not_in_yuan")],
    "id": names("incident_id"),
    "class": names("hazard_class"),
    "type": names("incident_type"),
    "region": names("region"),
    "count": names("incident_count"),
}
_ROLES = {"id": "incident ID", "class": "hazard class", "type": "type of accident"}


def _find_role(table: Table, role: str, given: str | None) -> list[str]:
    if given and role in ("deaths", "injuries"):
        return table.several(given, f"{role}_column")
    column = table.find(NAMES[role], given, f"{role}_column")
    if column is None:
        return []
    if given:
        return [column]
    if role == "class" and column in table.find_set(sets("not_hazard_class")):
        return []
    parts = table.find_set(sets(role))
    return parts if column in parts else [column]


def find_columns(table: Table, given: dict[str, str | None], loss_to_yuan: float | None) -> dict[str, list[str]]:
    columns = {role: found for role in NAMES if (found := _find_role(table, role, given[role]))}
    guessed = [role for role in columns if not given[role]]
    if "count" in guessed and not (len(table.columns) <= 3 and table.mostly(columns["count"][0], is_value)):
        (column,) = columns.pop("count")
        say = table.warn if max(whole_numbers(table.sample(column)), default=0) > 1 else table.note
        say(f"Each row is one incident. If {quoted(column)} says how many it stands for, set count_column.")
    if "count" not in columns and not given["count"] and "deaths" in columns:
        _check_not_frequencies(table, columns)
    if "loss" in guessed and not loss_to_yuan and _in_other_money(table, columns["loss"][0]):
        table.note(
            f"{quoted(columns.pop('loss')[0])} does not count toward the level, whose limits are in yuan. To "
            "count it, set loss_to_yuan."
        )
    if not columns.keys() & {"deaths", "injuries", "loss"}:
        table.require(NAMES["deaths"], None, "deaths_column", "each incident's deaths")
    unused = [
        name for name in tallies(table, columns.get("deaths", [])) if re.search(r"death|fatalit|killed", words_of(name))
    ]
    if unused and not given["deaths"]:
        (table.note if "deaths" in columns else table.warn)(
            f"Not counted as deaths: {listed(map(quoted, unused))}. deaths_column can name one column, or several "
            "with commas."
        )
    elif "deaths" not in columns and not given["deaths"]:
        _check_no_deaths(table, [name for found in columns.values() for name in found])
    if "injuries" not in columns and not given["injuries"]:
        _check_no_injuries(table, [name for found in columns.values() for name in found])
    return columns


def _check_no_deaths(table: Table, used: list[str]) -> None:
    if likely := [name for name in tallies(table, used) if may_count(name)]:
        table.warn(
            f"No column is known to hold deaths, so none count toward the levels. If they are in "
            f"{listed(map(quoted, likely), last='or')}, set deaths_column to it, and otherwise to none."
        )


def _check_no_injuries(table: Table, used: list[str]) -> None:
    named = [name for name in table.columns if re.search(r"\binjur(ed|ies)\b", words_of(name)) and may_count(name)]
    if likely := [name for name in named if name not in used and any(whole_numbers(table.sample(name)))]:
        table.warn(
            f"No injuries count toward the levels, though there is {listed(map(quoted, likely))}. Set injuries_column "
            "to the serious injuries, or to none."
        )


def account_for(table: Table, columns: dict[str, list[str]], predictors: list[str], incidents: int) -> None:
    """Record each column's role, and what a row is."""
    for role, found in columns.items():
        table.use(_ROLES.get(role, role), *found)
    if "count" not in columns:
        table.use("predictor", *predictors)
    role = next(role for role in ("deaths", "injuries", "loss") if role in columns)
    toll = f"{' + '.join(columns[role])} is its {role}"
    if "count" in columns:
        table.each_row_is(f"one size of incident; {toll}, and {columns['count'][0]} is how many there were")
    elif incidents < len(table):
        merged = f"rows with the same {columns['id'][0]} are one, which leaves {incidents:,}"
        table.each_row_is(f"all or part of an incident; {merged}, and {toll}")
    else:
        table.each_row_is(f"one incident; {toll}")


def _in_other_money(table: Table, column: str) -> bool:
    return is_named(column, "loss_not_in_yuan") or any(re.search("[$€£]", cell) for cell in table.sample(column))


def _check_not_frequencies(table: Table, columns: dict[str, list[str]]) -> None:
    """A small table in which every toll occurs once may say how many accidents had it."""
    if len(table.columns) > 4:
        return
    tolls = table.sample(columns["deaths"][0])
    likely = tallies(table, (name for found in columns.values() for name in found))
    if len(table.columns) > 2:
        likely = named_like_counts(likely)
    if likely and len(set(tolls)) == len(tolls) > 2:
        raise ask(
            table, "has each toll once, so it may give the numbers of accidents", likely, "each row is one accident"
        )
