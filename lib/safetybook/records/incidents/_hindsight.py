"""What was not known before the accident, or explains nothing about it: judged by a column's name and its cells."""

import re

from safetybook.records._agencies import is_named, listed_words
from safetybook.records._tables.counts import whole_numbers
from safetybook.records._tables.survey import is_narrow
from safetybook.records._tables.table import Table
from safetybook.records._tables.text.cells import is_among, is_date, is_id_name, is_value, words_of
from safetybook.records._tables.text.senses import any_of
from safetybook.records.incidents._casualties import WORDS
from safetybook.records.incidents._layouts import Layout

OUTCOME = "part of the outcome"
AFTERWARDS = "a consequence, or something done or written afterwards"
_PERSON = "a name or an address"

_HARM = re.compile(
    r"casualt|victim|surviv|hospital|\bhosp\b|nonhosp|evac|consequence|outcome|severity|dmg\b"
    r"|\b(serious|significant|costs?|loss|losses|lost|affected|missing|rescued)\b|^(accident |incident |harm )?level$"
)
_CONSEQUENCE = any_of(
    r"damage[sd]?, destroyed, fire, ignit\w+, explo(de|ded|sion), burn(ed|t|s), spill\w*, leak\w*, released?,"
    r"recovered, derailed, contaminat\w+, pollut\w+, closed, closure, delay\w*, downtime, duration, shut ?down, outage,"
    r"results?"
)
_DONE_AFTERWARDS = any_of(
    r"respon(se|ders?|ded), investigat\w+, report\w*, notifi\w+, clean ?up, remedia\w+, repair(ed|s)?, corrective,"
    r"actions? taken, ^actions?$, follow ?up, recommend\w+, lessons?, fine[sd]?, penalt\w+, prosecut\w+, citations?,"
    r"charged, claims?, compensat\w+, payout, paid, settlement, police, ambulances?, ems, paramedics?, coroner,"
    r"autopsy, funerals?, rescue, arriv\w+, treat(ed|ment), status, (drug|alcohol) tests?, tested, media, inquiry,"
    r"narrative, description, summary, comments?, remarks?, notes?, review\w*, approved, source link, url"
)
#: These turn a consequence's word into a circumstance: previous damage, fire protection, the cause's description.
_BEFOREHAND = any_of(
    r"prior, previous, prev, before, existing, last, nearest, distance, protection, suppression, detection, design,"
    r"causes?, caused, weather"
)
_MATERIAL = any_of("commodity, substance, material, product, chemical, cargo")
_SOMEONE = any_of(
    r"contact (name|person|title), ^contact$, preparer, author, authori[sz]er, \w+ed by, inspector, investigator,"
    r"supervisor, manager, officer, clerk, witness, foreman, signature, (tele)?phone, e ?mail, fax, surname, pname,"
    r"(first|last|full|driver|employee|worker|person|pilot|captain|engineer) name, ^name$,"
    r"^(driver|employee|worker|person|pilot|captain|engineer)$"
)
_GIVEN_NAMES = "|".join(listed_words("given_names"))
_PERSONAL = re.compile(
    rf"(?i:(mr|mrs|ms|miss|dr)\.? \w.*|({_GIVEN_NAMES})( [^\W\d][\w.'-]*){{1,2}}|[^\W\d][\w'-]+, ({_GIVEN_NAMES})\b.*)"
    r"|([A-Z]\. ?){1,2}[A-Z][\w'-]+|[A-Z][\w'-]+, [A-Z]\.?|\S+@\S+\.\w+|\(?\d{3}\)?[-. ]\d{3}[-. ]\d{4}"
)
_PERSONAL_SHARE = 0.3  # of the distinct cells: the list of given names misses many, and few other things match
_MOSTLY, _LARGE = 0.75, 10
_MONEY = re.compile(r"[$€£¥]\s?\d.*|.*\d\s?[€元]")
_CLOCK = re.compile(r"\d\d?:\d\d(:\d\d)?( ?[ap]m)?", re.I)
_YES_OR_NO = frozenset(["y", "n", "yes", "no", "true", "false", "unknown"])


def unfit_at_sight(table: Table, layout: Layout, column: str) -> str | None:
    """Return why a column is no predictor, as far as its name and first rows tell."""
    if is_among(column, layout.circumstances):
        return None
    words = words_of(column)
    if re.search(r" \(\d+\)$", column):
        return "a copy of another column"
    if _HARM.search(words) or any(pattern.search(words) for pattern in WORDS.values()):
        return OUTCOME
    if table.mostly(column, _is_moment) or re.search(r"\b(date|dt|datetime)\b", words) or is_named(column, "year"):
        return "a date or time"
    if is_id_name(column):
        return "an ID"
    if is_among(column, layout.afterwards) or _came_afterwards(table, column):
        return AFTERWARDS
    if _is_personal(table, column):
        return _PERSON
    if layout.name and not is_narrow(table):
        return f"outside the main circumstances of {layout.name}"
    return None


def is_another_toll(table: Table, column: str) -> bool:
    """Recognise a count beside the casualties that is mostly zero and now and then large, as tolls are."""
    if column not in table.columns:
        return False
    place = table.columns.index(column)
    if not any(table.has_role(name, "deaths", "injuries") for name in table.columns[max(place - 1, 0) : place + 2]):
        return False
    cells = table.text(column)
    counts = whole_numbers(cells[cells != ""])
    return len(counts) == (cells != "").sum() and counts.count(0) > _MOSTLY * len(counts) > 0 and max(counts) >= _LARGE


def _is_moment(cell: str) -> bool:
    return is_date(cell) or bool(_CLOCK.fullmatch(cell))


def _holds_words(table: Table, column: str) -> bool:
    return table.mostly(column, lambda cell: not is_value(cell) and cell.lower() not in _YES_OR_NO)


def _came_afterwards(table: Table, column: str) -> bool:
    words = words_of(column)
    if table.mostly(column, _MONEY.fullmatch):
        return True
    if _BEFOREHAND.search(words) or (_MATERIAL.search(words) and _holds_words(table, column)):
        return False
    return bool(_CONSEQUENCE.search(words) or _DONE_AFTERWARDS.search(words))


def _is_personal(table: Table, column: str) -> bool:
    words = words_of(column)
    names_someone = _SOMEONE.search(words) and not _BEFOREHAND.search(words.replace("last name", ""))
    if names_someone and _holds_words(table, column):
        return True
    cells = set(table.sample(column))
    return sum(bool(_PERSONAL.fullmatch(cell)) for cell in cells) > max(1, _PERSONAL_SHARE * len(cells))
