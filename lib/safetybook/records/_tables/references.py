"""Which column holds the IDs of incidents, as opposed to row numbers or the IDs of people, things and places."""

import re
from typing import NamedTuple

import pandas as pd

from safetybook.records._agencies import is_named, names
from safetybook.records._tables.counts import counts_up, whole_numbers
from safetybook.records._tables.repeats import group_numbers
from safetybook.records._tables.survey import is_narrow, is_short
from safetybook.records._tables.table import Table
from safetybook.records._tables.text.cells import is_compact_date, is_date, is_id_name, label_key, words_of
from safetybook.records._tables.text.column import Column
from safetybook.records._tables.text.senses import Sense, any_of, sense_of

_EVENT_ID = re.compile(
    r"\b(incident|accident|event|case|report|claim|ticket|occurrence|notification|mishap|crash|collision|log|ref)"
    r"(erence)? ?(id|no|nr|num|number|ref|reference|key)( f?key| [fp]k)?$"
)
_ANY_ID = re.compile(r"(our )?(id|uuid|guid|ref|reference)")
_CODE = re.compile(r"[^\W\d]{1,8}[-/# _]?\d[\d/_-]+[A-Za-z]?|\d{2,4}[-/]\d{3,}")
REVISION = re.compile(r"(?<=\d)([-/._ ]+\(?(rev\.? ?|[rv])?\d\d?\)?|[-/._ ]*(rev\.? ?)?[a-z]|(rev|[rv])\d\d?)$", re.I)
_KEY = re.compile(r"(?=.*\d)[\w#/{}-]+")
PERSON_OR_THING = any_of(
    "employee, emp, worker, staff, person, personnel, driver, badge, payroll, patient, operator, contractor, name,"
    "supervisor, vehicle, truck, asset, equipment, machine, part, model, action, age, sex, gender, occupation, job,"
    "injury, injuries, body, nature, severity, treatment"
)
_PLACE = any_of(
    "place, location, where, site, area, zone, department, dept, division, yard, depot, ward, building, plant, factory,"
    "facility, establishment, warehouse, store, branch, station, workshop, project, address, street, city, town,"
    "county, region, country, vessel, rig, line"
)
ON_ONE_DATE = 0.9  # of the rows that repeat an incident's key; the others are slips
_BY_CHANCE = 0.001
_SHORTEST_KEY = 5  # characters: shorter numbers that all differ may as well be amounts


class Reference(NamedTuple):
    column: str  # or several with commas, if the user gave them
    basis: str  # "given" by the user, or found by its "name" or by its "values"


def find_reference(table: Table, given: str | None) -> Reference | None:
    """Return the column of incident IDs. A row number is none, and nor is the ID of a person or a machine."""
    if given:
        columns = table.several(given, "id_column")
        return Reference(",".join(columns), "given") if columns else None
    for name in names("log_id"):
        if named := table.find_all([name]):  # two columns of one name, as on Form 5800.1, need no question
            return Reference(named[0], "name")
    if column := _shared_key(table):
        return Reference(column, "name" if _names_event_id(column) else "values")
    if not is_narrow(table):
        return None
    for column in table.unused():
        if (_names_event_id(column) or _ANY_ID.fullmatch(words_of(column))) and table.sample(column):
            return Reference(column, "name")
    coded = (name for name in table.unused() if holds_codes(table, name) or _holds_revisions(table, name))
    return next((Reference(column, "values") for column in coded), None)


def _names_event_id(column: str) -> bool:
    return bool(_EVENT_ID.search(words_of(column.replace("#", " no"))))


def _holds_revisions(table: Table, column: str) -> bool:
    """Say whether a column has IDs of which some differ only in their ending, as 7001 and 7001 Rev A do."""
    cells = set(table.sample(column))
    if sense_of(column) is not Sense.UNKNOWN or any(re.fullmatch(r"\d+\.\d+", cell) for cell in cells):
        return False
    stems = {REVISION.sub("", cell) for cell in cells}
    return len(cells) / 4 < len(stems) < len(cells) and _holds(table, column, _KEY)


def _holds(table: Table, column: str, form: re.Pattern[str]) -> bool:
    """Say whether a column's first cells have the form of IDs, mostly differ, and name no person, thing or place."""
    cells, words = table.sample(column), words_of(column)
    if len(set(cells)) < max(4, len(cells) / 4) or PERSON_OR_THING.search(words) or _PLACE.search(words):
        return False
    if cells.count("0") > 1 and not (is_id_name(column) or _names_event_id(column)):  # as only an amount has
        return False
    if any(is_date(cell) or is_compact_date(cell) for cell in cells):
        return False
    return all(form.fullmatch(cell) or form.fullmatch(REVISION.sub("", cell)) for cell in cells)


def _shared_key(table: Table) -> str | None:
    """Return a column, of any name, whose values recur only on one date, as an incident's ID does for its victims."""
    keys = [
        name
        for name in table.unused()
        if (_names_event_id(name) or (is_short(table) and (is_id_name(name) or sense_of(name) is Sense.UNKNOWN)))
        and _holds(table, name, _KEY)
    ]
    date = table.used_as("date")
    if not (keys and date):
        return None
    columns = table.written([*date, *keys])
    repeating = [name for name in keys if len(columns[name].texts) < len(columns[name].codes)]
    if not repeating:
        return None
    days = pd.Series(group_numbers(pd.DataFrame({name: columns[name].codes for name in date})))
    repeating.sort(key=lambda name: not _names_event_id(name))
    return next((name for name in repeating if _keeps_to_dates(name, columns[name], days)), None)


def _keeps_to_dates(name: str, ids: Column, days: pd.Series) -> bool:
    pairs = pd.DataFrame({"id": ids.codes, "day": days})[~ids.missing[ids.codes]]
    repeats, on_one_date = pairs["id"].duplicated().sum(), pairs.duplicated().sum()
    if not repeats or on_one_date < ON_ONE_DATE * repeats:
        return False
    if _names_event_id(name):
        return True
    sizes = pairs["id"].value_counts()
    is_named_key = is_id_name(name) or _names_event_id(f"{name} id")
    of_the_date = len(sizes) == days.nunique() and sizes.min() > 1 and not is_named_key  # as a month's hours are
    chance = (days.value_counts(normalize=True) ** 2).sum()
    return not of_the_date and len(sizes) >= len(days) / 4 and bool(chance**on_one_date < _BY_CHANCE)


def own_key(table: Table) -> str | None:
    """Return a column, of any name, that gives each row a key of its own: all of one length, and no row number."""
    if not is_narrow(table):
        return None
    for name in table.unused():
        cells = table.sample(name)
        if sense_of(name) is not Sense.UNKNOWN and not is_id_name(name):
            continue
        if len(lengths := set(map(len, cells))) != 1 or min(lengths) < _SHORTEST_KEY or is_named(name, "victim_id"):
            continue
        if _holds(table, name, _KEY) and not counts_up(whole_numbers(cells)) and table.text(name).is_unique:
            return name
    return None


def names_place(column: str) -> bool:
    if is_named(column, "site", "place"):
        return True
    return bool(_PLACE.search(words_of(column))) and not re.search("injury|body", words_of(column))


def holds_codes(table: Table, column: str) -> bool:
    """Say whether a column's cells are written like INC-0042."""
    return _holds(table, column, _CODE)


def joined_ids(table: Table, columns: list[str]) -> pd.Series:
    """Return the IDs that some columns make together. A row with a blank in any of them has none."""
    ids, *others = (table.mapped(column, label_key) for column in columns)
    for part in others:
        ids = (ids + "\n" + part).where((ids != "") & (part != ""), "")
    return ids
