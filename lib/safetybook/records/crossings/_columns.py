"""Which of an inventory's columns fills each role, and which of the others could change the answer."""

import re
from collections.abc import Collection, Mapping, Sequence
from itertools import combinations
from statistics import median

from safetybook import InputError
from safetybook._words import listed, quoted
from safetybook.records._agencies import meaning, names, sets
from safetybook.records._tables.counts import tallies, whole_numbers
from safetybook.records._tables.survey import cells_of, is_narrow, unused_words
from safetybook.records._tables.table import Table
from safetybook.records._tables.text.cells import is_among, is_value, words_of
from safetybook.records.crossings._codes import EXTRAS, INPUTS, PARTS_OF

Columns = dict[str, list[str]]  # for each role that the file fills, its column or those that add up to it

_REQUIRED = {
    "id": "crossing IDs",
    "device": "warning devices",
    "vehicles": "vehicles a day, and defaults gives none",
    "speed": "train speed, and defaults gives none",
}
# What the name of a column may hold, if it has an input that was not found.
_CLUES = {
    "lanes": r"lanes?\b",
    "paved": r"paved|paving|sealed|road surface",
    "urban": r"urban|rural",
    "switch_trains": r"switch|shunt",
    "day_trains": r"(day ?time|daylight|^day) .*(train|thru|through)",
    "main_tracks": r"\bmain\w* (tracks?|trk|lines?)",
    "tracks": r"^((no|num|number|total|rail|railway|of) )+tracks$|^track count$",
    "other_tracks": r"sidings?|(other|yard|spur) tracks?",
}
_MOST_SIDE_BY_SIDE = 8  # tracks or lanes
_NOT_SCORED = re.compile(r"private|farm|closed|abandoned|pedestrian|foot(path|way)|(over|under)(pass|bridge)", re.I)


def input_names(role: str) -> list[str]:
    return [*names("crossing_id"), "id"] if role == "id" else names(role)


def find_columns(table: Table, given: Mapping[str, str | None], stated: Collection[str]) -> Columns:
    """Find the ID, the device and the formula's inputs. ``stated`` holds those for which the user gave a default."""
    named = {
        role: table.column(name, f"{role}_column") for role, name in given.items() if name and not table.declined(name)
    }
    _check_shared(table, named)
    columns = {role: [column] for role, column in named.items()}
    for role in ("id", "device", *INPUTS):
        if not given.get(role) and (found := _usual(table, role, named.values())):
            columns[role] = found
    _drop_surplus(columns, named)
    for role, found in columns.items():
        table.use("crossing ID" if role == "id" else role.replace("_", " "), *found)
    known = {*columns, *stated}
    for role, what in _REQUIRED.items():
        if role not in known:
            table.require(_free(role, named.values()), given[role], f"{role}_column", what)
    if not (known >= {"day_trains", "night_trains"} or known & {"trains", "weekly_trains"}):
        what = "all trains a day, nor two for the through trains by day and by night"
        table.require(["trains", "train movements"], "none", "trains_column", what)
    return columns


def find_extras(table: Table) -> dict[str, str]:
    """Find the columns beyond the formula's inputs, among those that have no role yet."""
    extras = {}
    for role in EXTRAS:
        column = table.find(names(role))
        if not column or column in table.roles or (role == "edited" and "revised" in extras):
            continue
        cells = table.sample(column)
        if role == "public" and cells and not any(meaning(role, column, cell) for cell in cells):
            table.warn(
                f"{quoted(column)} went unused, as {quoted(cells[0])} says neither public nor private. If it marks "
                "crossings that are not public, leave them out with where."
            )
            continue
        extras[role] = column
        table.use(role.replace("_", " "), column)
    return extras


def _free(role: str, taken: Collection[str]) -> list[str]:
    return [name for name in input_names(role) if not is_among(name, taken)]


def _usual(table: Table, role: str, taken: Collection[str]) -> list[str]:
    """Return the columns with a role's usual names, unless the user has named them for another."""
    if parts := table.find_set(sets(role)):
        return [column for column in parts if column not in taken]
    column = table.find(_free(role, taken), None, f"{role}_column")
    return [column] if column and column not in taken else []


def _check_shared(table: Table, named: Mapping[str, str]) -> None:
    for first, second in combinations(named, 2):
        if named[first] != named[second]:
            continue
        both = f"{first}_column and {second}_column both name {quoted(named[first])}"
        for total, parts in PARTS_OF.items():
            if {first, second} <= {total, *parts}:
                raise InputError(
                    f"{both}, so its {total} would count more than once. If it holds all the {total}, name it with "
                    f"{total}_column alone."
                )
        table.warn(f"{both}, which was read as both. If the file lacks one of them, give that in defaults.")


def _drop_surplus(columns: Columns, named: Mapping[str, str]) -> None:
    """Of a total and all its parts, one is not needed. The user's own choices stay."""
    for total, parts in PARTS_OF.items():
        if not columns.keys() >= {total, *parts}:
            continue
        surplus = [role for role in (total, *reversed(parts)) if role not in named]
        if not surplus:
            raise InputError(f"{total}_column is named, and so is each of its parts. Leave it out.")
        del columns[surplus[0]]
    if "trains" in columns:
        columns.pop("transit_trains", None)  # the total has them


def _like_tracks_or_lanes(values: Sequence[int]) -> bool:
    """Say whether whole numbers are all from 1 up to a few, and mostly 1 or 2."""
    if not values:
        return False
    return min(values) >= 1 and max(values) <= _MOST_SIDE_BY_SIDE and median(values) <= 2


def check_unused(table: Table, assumed: Collection[str]) -> None:
    """Warn of the columns without a role that may hold an ``assumed`` input, more trains, or a reason not to score."""
    warned_of = set()
    for role in assumed:
        clue = _CLUES.get(role)
        if clue and (likely := [name for name in table.unused() if re.search(clue, words_of(name))]):
            warned_of.update(likely)
            table.warn(
                f"{listed(map(quoted, likely))} went unused, and a default was taken instead. If it holds the "
                f"{role.replace('_', ' ')} input, name it with {role}_column."
            )
    if is_narrow(table):
        _check_small_counts(table, assumed, warned_of)
        _check_more_trains(table, warned_of)
        _check_not_scored(table)


def _check_small_counts(table: Table, assumed: Collection[str], warned_of: Collection[str]) -> None:
    if few := [role for role in ("tracks", "lanes") if role in assumed]:
        for name in tallies(table, {*table.roles, *warned_of}):
            if _like_tracks_or_lanes(whole_numbers(cells_of(table, name))):
                table.warn(
                    f"{quoted(name)} went unused. If it counts the {listed(few, last='or')}, name it with "
                    f"{listed((f'{role}_column' for role in few), last='or')}."
                )


def _check_more_trains(table: Table, warned_of: Collection[str]) -> None:
    trains = [name for name in table.unused() if "trains" in words_of(name).split() and table.mostly(name, is_value)]
    trains = [name for name in trains if name not in warned_of and not re.search("total|all|speed", words_of(name))]
    if trains:
        table.warn(
            f"{listed(map(quoted, trains))} went unused. If those trains are not counted in another column, add "
            "them to it."
        )


def _check_not_scored(table: Table) -> None:
    for name in unused_words(table):
        if cell := next(filter(_NOT_SCORED.fullmatch, table.sample(name)), None):
            table.warn(
                f"{quoted(name)} went unused, and has the value {quoted(cell)}. The formula is for open, public road "
                f"crossings at grade; where={quoted(f'{name}!={cell}')} leaves those rows out."
            )
