"""Records that stand in two of the sheets or files that are read as one."""

import re
from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd

from safetybook._words import counted, listed
from safetybook.records._agencies import is_named
from safetybook.records._tables.finding.tidy import SHEET, Doubt, Tidy, TidyRecords, sum_among
from safetybook.records._tables.parts.matching import NUMBER, date_columns, kind_of
from safetybook.records._tables.text.cells import is_id_name, label_key
from safetybook.records._tables.text.column import texts_of
from safetybook.records._tables.text.dates import UnclearOrderError

_TELLING_COLUMNS = 3  # with fewer, two rows are often equal by chance
_MOST_COMPARED = 30  # columns
_NO_SITE = re.compile(
    r"copy|kopie|backup|\(\d\)|\b(old|new|all|final|draft|v\d|log|data|export\w*|(sheet|tabelle|feuil|hoja) ?\d)\b",
    re.I,
)


class _Part(NamedTuple):
    label: str
    table: Tidy
    records: TidyRecords
    names: dict[str, str]  # its own name for each column of the whole
    date: str | None
    days: np.ndarray | None


def find_overlaps(
    tables: dict[str, Tidy], records: dict[str, TidyRecords], names: dict[str, dict[str, str]]
) -> tuple[np.ndarray, list[str]]:
    """Mark the rows that copy one in an earlier part, over all the parts' rows, and say what was found."""
    everywhere = [name for name, own in names.items() if len(own) == len(tables)]
    dates = [name for name in date_columns(names, tables) if name in everywhere]
    dates.sort(key=lambda name: not is_named(name, "event_date", "date", "year"))
    parts = []
    for label, table in tables.items():
        own = {name: by_part[label] for name, by_part in names.items() if label in by_part}
        days = _days(records[label], own[dates[0]]) if dates else None
        parts.append(_Part(label, table, records[label], own, dates[0] if dates else None, days))
    copies = {part.label: np.zeros(len(part.records.rows), bool) for part in parts}
    if total := _sum_of_others(parts, everywhere):
        copies[total.label][:] = True
        return np.concatenate(list(copies.values())), [f"Not read, as it adds up the others: {total.label}."]
    notes = [note for earlier, later in combinations(parts, 2) if (note := _compare(earlier, later, copies))]
    return np.concatenate(list(copies.values())), notes


def _sum_of_others(parts: list[_Part], columns: list[str]) -> _Part | None:
    """Return the part whose amounts are the sums of the others', date by date, as the whole company's are."""
    first = parts[0]
    amounts = [name for name in columns if kind_of(first.table.samples[first.names[name]]) == NUMBER]
    if len(parts) < 3 or not amounts or any(part.days is None for part in parts) or not _within(parts[1], first).any():
        return None
    by_day = [
        pd.to_numeric(_cells(part, amounts[:1])[amounts[0]], errors="coerce").groupby(part.days).sum() for part in parts
    ]
    place = sum_among(pd.concat(by_day, axis=1, sort=True).to_numpy(float).T)
    return None if place is None else parts[place]


def _days(records: TidyRecords, column: str) -> np.ndarray | None:
    cells = records.column(column)
    try:
        days = cells.dates("dmy", insist=False).days[cells.codes]
    except UnclearOrderError:
        return None
    return None if np.isnat(days).all() else days


def _within(part: _Part, other: _Part) -> np.ndarray:
    """Mark the rows of a part that lie between another's first and last date."""
    if part.days is None or other.days is None:
        return np.ones(len(part.records.rows), bool)
    return (part.days >= np.nanmin(other.days)) & (part.days <= np.nanmax(other.days))


def _compare(earlier: _Part, later: _Part, copies: dict[str, np.ndarray]) -> str | None:
    shared = _within(later, earlier) & ~copies[later.label]
    if not shared.any() or not len(earlier.records.rows):
        return None
    columns = [name for name in later.names if name in earlier.names and name != SHEET and not _is_serial(later, name)]
    columns = columns[:_MOST_COMPARED]
    if not columns:
        return None
    ours, theirs = _cells(later, columns), _cells(earlier, columns)
    equal = _numbered(ours).isin(_numbered(theirs)) & shared
    both = f"{earlier.label} and {later.label}"
    found = f"{counted(equal.sum(), 'row')} of {later.label} ({listed(later.records.rows[equal])})"
    compared = min(shared.sum(), _within(earlier, later).sum())
    if equal.any() and equal.sum() >= (compared / 2 if len(columns) >= _TELLING_COLUMNS else compared):
        if _may_be_sites(earlier, later, columns):
            return Doubt(f"{found} are also in {earlier.label}. All were counted; if they are copies, set sheet.")
        copies[later.label] |= equal
        return Doubt(f"There is an overlap of {both}: {found} stand in both, and were counted once.")
    if later.days is None or earlier.days is None or _are_apart(ours, theirs):
        doubt = Doubt(f"There may be an overlap of {both}: {found} stand in both. All were counted.")
        return doubt if equal.any() else None
    span = f"from {later.days[shared].min()} to {later.days[shared].max()}"
    note = f"The dates of {both} overlap, {span}. The rows of both were counted; delete any that are copies."
    named_apart = SHEET in later.names
    return note if named_apart and not (equal.any() and len(columns) >= _TELLING_COLUMNS) else Doubt(note)


def _may_be_sites(earlier: _Part, later: _Part, columns: list[str]) -> bool:
    """Say whether two sheets' names may be all that tells their rows apart."""
    if SHEET not in later.names or _NO_SITE.search(earlier.label) or _NO_SITE.search(later.label):
        return False
    return not any(is_id_name(name) or is_named(name, "site") for name in columns)


def _is_serial(part: _Part, name: str) -> bool:
    """Say whether a column only numbers the rows, as each export does afresh."""
    sample = part.table.samples[part.names[name]]
    return (is_id_name(name) or name == "#") and sample == [str(number + 1) for number in range(len(sample))]


def _cells(part: _Part, columns: list[str]) -> pd.DataFrame:
    part.table.read(part.names[name] for name in columns)
    cells = {}
    for name in columns:
        column = part.records.column(part.names[name])
        cells[name] = np.array([label_key(text) for text in column.texts], object)[column.codes]
    if part.date in cells and part.days is not None:  # two programs write one date in two ways
        column = part.records.column(part.names[str(part.date)])
        seconds = column.dates("dmy", insist=False).seconds[column.codes]
        moments = part.days.astype("datetime64[s]") + np.nan_to_num(seconds).astype(int)
        cells[str(part.date)] = np.where(np.isnat(part.days), texts_of(column), moments.astype(str))
    return pd.DataFrame(cells, dtype=object)


def _numbered(cells: pd.DataFrame) -> pd.Index:
    """Tell equal rows apart by their turn, so that each matches at most one in the other part."""
    hashes = pd.util.hash_pandas_object(cells, index=False)
    return pd.Index(hashes + hashes.groupby(hashes).cumcount().astype("uint64"))


def _are_apart(ours: pd.DataFrame, theirs: pd.DataFrame) -> bool:
    """Say whether the two parts are about different places."""
    sites = [name for name in ours if is_named(str(name), "site", "place", "region")]
    return any(not ours[name].isin(theirs[name]).any() for name in sites)
