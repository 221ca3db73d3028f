"""What makes several rows one accident of one worker: a shared reference or, failing that, a shared moment."""

import pandas as pd

from safetybook._words import counted, listed, quoted
from safetybook.records._tables.references import find_reference, joined_ids
from safetybook.records._tables.repeats import event_numbers, same_moment
from safetybook.records._tables.table import Table

_BEYOND_CHANCE = 5  # times the repeats on one day that chance gives


def merge_repeats(table: Table, keys: pd.DataFrame, id_column: str | None) -> str:
    """Drop the rows that repeat an accident, and return a sentence on them.

    ``keys`` has each row's ``worker`` and, with dates, its ``day`` and ``seconds``. An incident that befell two
    workers is an accident of each.
    """
    column, ids = _references(table, keys, id_column)
    referenced = ids != ""
    scope = ["worker"] if id_column else ["worker", "day"]
    rules = {f"worker and {quoted(column)}": event_numbers(keys.filter(scope).assign(id=ids), referenced).duplicated()}
    if "seconds" in keys and not table.declined(id_column):
        rules["worker, date and time"] = same_moment(keys.assign(seconds=keys["seconds"].mask(referenced)))
    sentences = ""
    for shared, repeated in rules.items():
        if len(rows := keys.index[repeated]):
            table.note(
                f"Counted once because another has the same {shared}: {counted(len(rows), 'row')} ({listed(rows)})."
            )
            table.drop(rows)
            sentences += f" Rows with the same {shared} are one accident, which leaves {len(table):,}."
    has_several = keys["worker"][referenced].groupby(ids).nunique() > 1
    table.note_count("An incident with several workers is an accident of each", has_several, "incident")
    return sentences


def _references(table: Table, keys: pd.DataFrame, given: str | None) -> tuple[str, pd.Series]:
    """Return the column of incident IDs, and each row's ID or "". A worker's own number is none."""
    reference = find_reference(table, given)
    none = "", pd.Series("", keys.index)
    if reference is None:
        return none
    columns = table.several(reference.column, "id_column")
    ids = joined_ids(table, columns).loc[keys.index]
    if not given:
        ids = ids.where(ids.str.contains(r"[1-9]"), "")  # "pending" is no ID
        repeats, by_worker = keys["worker"].duplicated(), keys[["worker"]].assign(id=ids).duplicated()
        named_for_incidents = reference.basis == "name" and len(reference.column) > len("id")
        if repeats.any() and by_worker.equals(repeats) and not named_for_incidents:
            return none
    table.use("incident ID", *columns)
    return reference.column, ids


def check_same_days(table: Table, keys: pd.DataFrame, date: list[str], days_watched: int) -> None:
    """Speak of a worker's rows that share a day, and have no time or ID to show that they are separate accidents."""
    if table.used_as("incident ID"):
        return
    keys = table.kept(keys)
    rows = keys.index[keys.duplicated() & keys["seconds"].isna()]
    if rows.empty:
        return
    text = (
        f"Counted as separate accidents, though another has the same worker and date: {counted(len(rows), 'row')} "
        f"({listed(rows)}). If such rows are one accident, set id_column to {quoted(','.join(date))}."
    )
    each = keys["worker"].value_counts()
    by_chance = (each * (each - 1) / 2).sum() / days_watched
    table.note_or_warn(text, serious=len(rows) > max(1, _BEYOND_CHANCE * by_chance))
