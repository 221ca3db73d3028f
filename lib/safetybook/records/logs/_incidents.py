"""What makes several rows of a log one accident: a shared reference or, failing that, a shared moment and place."""

import re

import numpy as np
import pandas as pd

from safetybook._words import counted, listed, quoted
from safetybook.records._tables.references import (
    ON_ONE_DATE,
    PERSON_OR_THING,
    REVISION,
    Reference,
    holds_codes,
    joined_ids,
    names_place,
    own_key,
)
from safetybook.records._tables.repeats import event_numbers
from safetybook.records._tables.survey import is_narrow, is_short, is_small, unused_words
from safetybook.records._tables.table import Table
from safetybook.records._tables.text.cells import is_id_name, is_value, label_key, words_of
from safetybook.records._tables.text.dates import as_days
from safetybook.records.logs._chance import check_pile, check_shared_places, merged_by_chance, share_dates

_COORDINATE = re.compile(r"(\w+ )?(lat|latitude?|lon|lng|longitude?|easting|northing)( \w+)?")
_ORIGIN = re.compile(r"^home\b|\b(residence|birth|nationality|citizenship)\b")  # a person's place, and not the event's
_SAME_CASE_DAYS = 31  # numbers that start again each year recur later than this; a case's follow-up comes sooner
_MANY_MERGED = 0.3  # of the rows: few accidents hurt more than one person
_SOME_MERGED = 0.1
_FEW_COINCIDE = 0.02  # of the rows: so few hardly move a rate
_STORY = 30  # characters: a longer text tells what happened
_FEWEST_CARRIED_ON = 3  # rows without an ID: fewer may share the date above by chance


def drop_continuations(table: Table, date: str) -> None:
    """Leave out rows that only add words to the entry above: they lack both its date and its number."""
    blank = table.blank(date)
    if blank.sum() < _FEWEST_CARRIED_ON or blank.iloc[0] or not is_small(table):
        return
    cells = {name: table.text(name) for name in table.columns if name != date}
    if any(own[blank].map(is_value).any() for own in cells.values()):
        return
    numbered = (name for name, own in cells.items() if own[~blank].is_unique and (blank == (own == "")).all())
    if key := next((name for name in numbered if is_id_name(name) or holds_codes(table, name)), None):
        table.warn(
            f"Read as part of the entry above, for having neither {quoted(date)} nor {quoted(key)}: "
            f"{counted(blank.sum(), 'row')} ({listed(blank.index[blank])}). If they are accidents, fill in their dates."
        )
        table.drop(blank.index[blank])


def number_accidents(table: Table, frame: pd.DataFrame, reference: Reference | None) -> tuple[pd.Series | None, str]:
    """Return each row's accident, unless every row is one of its own, and what the rows of one accident share."""
    ids = _identifiers(table, frame, reference)
    referenced = pd.Series(False, frame.index) if ids is None else ids != ""
    numbers, shared = _by_moment(table, frame, referenced), []
    if numbers is not None:
        placed = "site" in frame or table.used_as("place")
        shared.append("date, time and place" if placed else "date and time")
    if reference and ids is not None and (by_id := _by_reference(table, frame, ids, reference)) is not None:
        others = np.arange(len(frame)) if numbers is None else numbers
        numbers = by_id.where(referenced, -1 - others)
        shared.insert(0, reference.column)
    return numbers, ", or else the same ".join(shared)


def _identifiers(table: Table, frame: pd.DataFrame, reference: Reference | None) -> pd.Series | None:
    """Return each row's ID, or "". A column that was only guessed at must keep each of its IDs to one date."""
    if reference is None:
        return None
    column = reference.column
    if reference.basis == "given":
        columns = table.several(column, "id_column")
        table.use("incident ID", *columns)
        return joined_ids(table, columns).loc[frame.index]
    ids = _written_once(table, column, table.mapped(column, _numbered).loc[frame.index], frame["first"])
    ids = _without_revisions(table, column, ids, frame["first"])
    repeated = ids.duplicated() & (ids != "")
    if repeated.any() and (reference.basis == "values" or words_of(column) == "id"):
        elsewhere = repeated & ~frame[["first"]].assign(id=ids).duplicated()
        if elsewhere.sum() > repeated.sum() / 2:
            return None
    table.use("incident ID", column)
    return ids


def _written_once(table: Table, column: str, ids: pd.Series, days: pd.Series) -> pd.Series:
    """Give blank IDs the one above, if every row without one has the date of the row above it."""
    blank = table.blank(column).loc[ids.index]
    if blank.sum() < _FEWEST_CARRIED_ON or (days != days.shift())[blank].any():
        return ids
    table.warn(
        f"A blank in {quoted(column)} was read as the ID above it, since all {blank.sum():,} such rows share that "
        f"row's date. If they are separate accidents, set id_column to {quoted(column)}."
    )
    return ids.mask(blank).ffill()


def _without_revisions(table: Table, column: str, ids: pd.Series, days: pd.Series) -> pd.Series:
    """Cut A100-1 and A100-2 to A100, if such stems keep to one date and are not just that date written as a code."""
    if not is_short(table):
        return ids
    stems = ids.str.replace(REVISION, "", regex=True)
    rows = pd.DataFrame({"id": ids, "stem": stems, "day": days})[ids != ""].drop_duplicates("id")
    revised = rows[rows["stem"].duplicated()]
    if revised.empty or rows.duplicated(["stem", "day"]).sum() < ON_ONE_DATE * len(revised):
        return ids
    if all(_spells_date(stem, day) for stem, day in zip(rows["stem"], rows["day"], strict=True)):
        return ids
    example = table.text(column)[rows.index[rows["stem"] == revised["stem"].iloc[0]][:2]]
    table.warn(
        f"IDs in {quoted(column)} that differ only in their ending, such as {listed(map(quoted, example))}, were taken "
        f"as reports of one accident, and its first row was used. If they are separate accidents, set id_column to "
        f"{quoted(column)}."
    )
    return stems


def _spells_date(stem: str, day: pd.Timestamp) -> bool:
    digits = re.sub(r"\D", "", stem)
    return any(f"{day:{form}}" in digits for form in ("%m%d", "%d%m", "%y%j"))


def check_unmerged(table: Table, frame: pd.DataFrame, date: list[str]) -> None:
    """Question rows that have no ID or time to tell whether those of one date are one accident."""
    days = as_days(frame["first"])
    if not share_dates(days):
        return
    check_pile(table, days)
    if not is_small(table):
        return
    places = [*table.used_as("site"), *_other_places(table)]
    stories = [name for name in unused_words(table) if table.mostly(name, lambda cell: len(cell) > _STORY)]
    for shared in filter(None, [places, stories[:1]]):
        if check_shared_places(table, days, date, {name: table.text(name).loc[frame.index] for name in shared}):
            return


def _numbered(text: str) -> str:
    """Return an ID's key. One without a number, such as "pending", is none."""
    key = label_key(text)
    return key if re.search(r"[1-9]|\D0", key) else ""


def _by_reference(table: Table, frame: pd.DataFrame, ids: pd.Series, reference: Reference) -> pd.Series | None:
    name = quoted(reference.column)
    if "seconds" in frame and frame.filter(["first", "site", "seconds"]).assign(id=ids).pipe(_share_a_moment):
        table.note(
            f"Rows with their own {name} are separate accidents, even at the same time and place. If it numbers the "
            "people hurt, set id_column to none."
        )
    if not ids[ids != ""].duplicated().any():
        return None
    keys = frame.filter(["first", "site"]).assign(id=ids)
    _check_other_dates(table, keys[ids != ""], reference)
    numbers = event_numbers(keys[["id"]] if reference.basis == "given" else keys, ids != "")
    merged = frame.index[numbers.duplicated()]
    if merged.empty:
        return None
    text = (
        f"Rows with the same {name}{'' if reference.basis == 'given' else ' and date'} are one accident, which merged "
        f"{counted(len(merged), 'row')} into others (row {listed(merged)})."
    )
    if is_guess := reference.basis == "values":
        text += " If it is no incident's ID, set id_column to none."
    table.note_or_warn(text, serious=is_guess)
    return numbers


def _share_a_moment(keys: pd.DataFrame) -> bool:
    distinct = keys[keys["seconds"].notna() & (keys["id"] != "")].drop_duplicates()
    return bool(distinct.drop(columns="id").duplicated().any())


def _check_other_dates(table: Table, keys: pd.DataFrame, reference: Reference) -> None:
    """Warn of IDs whose dates belie the rule: far apart though merged, or close together though kept apart."""
    name, given = quoted(reference.column), reference.basis == "given"
    within = ["id"] if given else [column for column in keys if column != "first"]
    gaps = keys.sort_values("first").groupby(within, observed=True)["first"].diff().dt.days
    if given and len(rows := gaps.index[gaps > _SAME_CASE_DAYS].sort_values()):
        table.warn(
            f"Rows with the same {name} are one accident, though some are months apart (row {listed(rows)}). If its "
            "numbers start again each year or at each site, leave id_column out."
        )
    elif not given and len(rows := gaps.index[gaps.between(1, _SAME_CASE_DAYS)].sort_values()):
        text = (
            f"Counted apart though an earlier date has the same {name}: {counted(len(rows), 'row')} ({listed(rows)}). "
            f"If they are one accident, set id_column to {name}."
        )
        table.note_or_warn(text, serious=len(rows) > _FEW_COINCIDE * len(keys))


def _by_moment(table: Table, frame: pd.DataFrame, referenced: pd.Series) -> pd.Series | None:
    if "seconds" not in frame:
        return None
    timed = frame["seconds"].notna() & ~referenced
    if not timed.any():
        return None
    keys = frame.filter(["first", "site", "seconds"])
    numbers = event_numbers(keys, timed)
    if numbers.is_unique:
        return None
    if places := _other_places(table):
        table.use("place", *places)
        keys = keys.assign(**{f"place {name}": table.labels(name) for name in places})
        numbers = event_numbers(keys, timed)
    if numbers.is_unique:
        return None
    if not referenced.any() and (key := own_key(table)):
        _report_own_key(table, key, numbers.duplicated())
        return None
    by_chance = merged_by_chance(keys[timed], numbers.duplicated())
    _report_moments(table, numbers, "site" in frame or bool(places), by_chance)
    return numbers


def _report_own_key(table: Table, key: str, coinciding: pd.Series) -> None:
    when = table.used_as("date", "time of day", "site", "place")
    table.use("incident ID", key)
    table.note_or_warn(
        f"Counted apart for having their own {quoted(key)}, though an earlier row has the same time and place: "
        f"{counted(coinciding.sum(), 'row')} ({listed(coinciding.index[coinciding])}). If it numbers the people hurt, "
        f"set id_column to {quoted(','.join(when), 2000)}.",
        serious=coinciding.mean() > _FEW_COINCIDE,
    )


def _not_deciding(table: Table) -> list[str]:
    """Return the columns with no part in telling accidents apart. Neither ``by`` nor ``where`` gives them one."""
    return table.used_at_most_as("group", "filter")


def _other_places(table: Table) -> list[str]:
    """Return the columns that say where. In a wide export, many such names describe a person, so only a map's do."""
    return [
        name
        for name in _not_deciding(table)
        if (_COORDINATE.fullmatch(words_of(name)) or (is_narrow(table) and names_place(name)))
        and not _ORIGIN.search(words_of(name))
    ]


def _report_moments(table: Table, numbers: pd.Series, placed: bool, by_chance: bool) -> None:
    merged = numbers.duplicated()
    table.note(
        f"Rows with the same date and time of day{' at one place' if placed else ''} are one accident, which merged "
        f"{counted(merged.sum(), 'row')} into earlier ones (row {listed(numbers.index[merged])})."
    )
    differing = []
    if merged.mean() > _SOME_MERGED and is_small(table):
        differing = [
            name
            for name in _not_deciding(table)
            if (name in unused_words(table) or name in table.roles)
            and not PERSON_OR_THING.search(words_of(name))
            and (table.text(name).groupby(numbers).nunique() > 1).sum() > _SOME_MERGED * merged.sum()
        ]
    if by_chance or merged.mean() > _MANY_MERGED or (differing and merged.sum() > 1):
        when = table.used_as("date", "time of day")
        despite = f", though they differ in {listed(map(quoted, differing))}" if differing else ""
        if by_chance and not differing:
            despite = ", though about as many would share them by chance"
        table.warn(
            f"{merged.mean():.0%} of the rows were merged into others with the same {listed(map(quoted, when))}"
            f"{despite}. If they are separate accidents, set time_column to none, or name their IDs with id_column."
        )
