"""Which columns of several sheets or files are the same column."""

from collections.abc import Collection, Sequence

from safetybook import InputError
from safetybook._words import listed, quoted
from safetybook.records._agencies import is_named
from safetybook.records._tables.finding.tidy import Doubt, Tidy
from safetybook.records._tables.text.across import unit_of
from safetybook.records._tables.text.cells import is_date, is_value, mostly, name_key
from safetybook.records._tables.text.senses import is_paperwork

DATE, NUMBER, TEXT = "date", "number", "text"
_SAME_ROLES = [("date", "event_date"), ("count",), ("site",), ("hours_worked",), ("time",), ("severity",), ("log_id",)]


def kind_of(sample: Sequence[str]) -> str | None:
    if not sample:
        return None
    if mostly(sample, lambda cell: is_date(cell) or unit_of(cell)):
        return DATE
    return NUMBER if mostly(sample, is_value) else TEXT


def match_columns(parts: dict[str, Tidy], known: Collection[str]) -> tuple[dict[str, dict[str, str]], list[str]]:
    """Return, for each column of the whole, its own name in each part that has it; and notes on those renamed."""
    columns: list[dict[str, str]] = []
    notes = []
    for label, part in parts.items():
        new = []
        for name in part.columns:
            same = (own for own in columns if label not in own and name_key(name) in map(name_key, own.values()))
            if (column := next(same, None)) is None:
                new.append(name)
            else:
                column[label] = name
        for name in list(new):
            free = [column for column in columns if label not in column]
            if found := _renamed(name, part, new, free, parts):
                column, is_sure = found
                first, old = next(iter(column.items()))
                note = f"{quoted(name)} in {label} was read as the same column as {quoted(old)} in {first}."
                notes.append(note if is_sure else Doubt(f"{note} If they differ, read the two apart."))
                column[label] = name
                new.remove(name)
        columns += [{label: name} for name in new]
    named: dict[str, dict[str, str]] = {}
    for column in columns:
        name = max(column.values(), key=lambda name: name_key(name) in known)
        named[f"{name} ({next(iter(column))})" if name in named else name] = column
    _check_dates(named, parts)
    return named, notes


def _renamed(
    name: str, part: Tidy, new: list[str], free: list[dict[str, str]], parts: dict[str, Tidy]
) -> tuple[dict[str, str], bool] | None:
    """Return the earlier column that this one continues under another name, and whether that is beyond doubt."""
    kind = kind_of(part.samples[name])
    firsts = [(column, *next(iter(column.items()))) for column in free]
    alike = [
        (column, label, old) for column, label, old in firsts if kind and kind_of(parts[label].samples[old]) == kind
    ]
    if kind == DATE:  # a list of days does not continue a table of months
        by_day = _are_days(part.samples[name])
        alike = [(column, label, old) for column, label, old in alike if _are_days(parts[label].samples[old]) == by_day]
    for column, _, old in alike:
        if any(is_named(name, *roles) and is_named(old, *roles) for roles in _SAME_ROLES):
            return column, True
    if len(alike) == 1 and [kind_of(part.samples[other]) for other in new].count(kind) == 1:
        column, label, old = alike[0]
        shares_values = kind == TEXT and bool(set(part.samples[name]) & set(parts[label].samples[old]))
        only_date = kind == DATE and [kind_of(cells) for cells in part.samples.values()].count(DATE) == 1
        return column, shares_values or (only_date and _dates_event(name) == _dates_event(old))
    for column, label, old in alike:
        if parts[label].columns.index(old) == part.columns.index(name):
            return column, False
    return None


def _are_days(sample: Sequence[str]) -> bool:
    return mostly(sample, is_date)


def _dates_event(name: str) -> bool:
    return not (is_paperwork(name) or is_named(name, "joined", "left"))


def date_columns(columns: dict[str, dict[str, str]], parts: dict[str, Tidy]) -> list[str]:
    """Return those of the matched columns that hold dates in any part."""
    return [
        name
        for name, own in columns.items()
        if any(kind_of(parts[label].samples[column]) == DATE for label, column in own.items())
    ]


def _check_dates(columns: dict[str, dict[str, str]], parts: dict[str, Tidy]) -> None:
    dates = date_columns(columns, parts)
    if dates and not any(len(columns[name]) == len(parts) for name in dates):
        lacking = next(label for label in parts if label not in columns[dates[0]])
        raise InputError(
            f"There is no column like {quoted(dates[0])} in {lacking}, which has "
            f"{listed(map(quoted, parts[lacking].columns))}. Give its dates that name, or leave it out."
        )
