"""The deaths and the injuries. Those that are not found, or are left blank, never count as none unasked."""

import re
from collections.abc import Iterable

import pandas as pd

from safetybook import InputError
from safetybook._errors import asking
from safetybook._words import counted, listed, quoted
from safetybook.records._tables.counts import tallies
from safetybook.records._tables.table import Table
from safetybook.records._tables.text.cells import YES, is_value, name_key, words_of
from safetybook.records._tables.text.senses import any_of, may_count
from safetybook.records.incidents._layouts import Layout, first_present
from safetybook.records.logs._classes import Outcome, class_of

OUTCOME_IN_WORDS = "outcome in words"
WORDS = {
    "deaths": re.compile(r"death|fatal|kill|kld\b|\b\w{0,3}fats?\b|\b(dead|died|deceased|drowned|perished|lives)\b"),
    "injuries": re.compile(r"injur|inj\b|\b(hurt|wounded|hospitali[sz]\w+|admitted)\b"),
}
_SERIOUS = any_of(r"serious\w*, sever\w+, major, grave\w*, critical\w*, hosp\w*, admitted")
_SLIGHT = any_of(r"minor, slight\w*, light\w*, first aid, non ?hosp\w*, not")
_DEATH_WORD = re.compile(r"(fatal\w*|deaths?|dead|died|deceased|killed|drowned)( injur\w+| accident)?")
_MOST_OUTCOMES = 12  # a column with more different words tells a story
_NOT_DEATHS = any_of("non ?fatal")
_UNHURT = any_of(r"uninjured, unhurt, evacuated, evacuees, aboard, passengers, crew, occupants, affected")
_TOTAL = any_of("total, tot, all")
_NINES = (99, 999, 9999, 99999)
_FAR_ABOVE = 3  # times the next toll


def casualty_candidates(table: Table) -> dict[str, list[str]]:
    """Return the unused columns of counts whose names speak of deaths, and those that speak of injuries."""
    counts = [name for name in tallies(table, table.roles) if not _UNHURT.fullmatch(words_of(name))]
    counts = [name for name in counts if may_count(name)]
    deaths = [name for name in counts if _speaks_of("deaths", name) and not _NOT_DEATHS.search(words_of(name))]
    injuries = [name for name in counts if _speaks_of("injuries", name) and name not in deaths]
    return {"deaths": deaths, "injuries": [name for name in injuries if not _SLIGHT.search(words_of(name))]}


def _speaks_of(role: str, column: str) -> bool:
    return bool(WORDS[role].search(words_of(column)))


def _says_serious(column: str) -> bool:
    return bool(_SERIOUS.search(words_of(column)))


def check_casualties(
    table: Table,
    layout: Layout,
    columns: dict[str, list[str]],
    given: dict[str, str | None],
    candidates: dict[str, list[str]],
) -> None:
    """Ask for the deaths and injuries that were not found, and question those that another column belies."""
    if "deaths" not in columns and not given["deaths"]:
        raise _ask_for_deaths(table, candidates)
    serious = list(filter(_says_serious, candidates["injuries"]))
    if "injuries" not in columns and not given["injuries"] and candidates["injuries"]:
        raise _which(table, "injuries", _ranked(table, serious or candidates["injuries"]), "the serious injuries")
    if not columns.keys() & {"deaths", "injuries", "loss"}:
        raise asking("deaths_column", [], f"{table.name} needs deaths, injuries or a loss. {table.describe()}")
    if layout.name:
        return
    if "deaths" in columns and not given["deaths"]:
        _check_other_deaths(table, columns["deaths"], candidates["deaths"])
    if serious and "injuries" in columns and not (given["injuries"] or _says_serious(columns["injuries"][0])):
        table.warn(
            f"All of {quoted(columns['injuries'][0])} were taken as serious injuries. If only {quoted(serious[0])} "
            "are, set injuries_column to it."
        )


def _ask_for_deaths(table: Table, candidates: dict[str, list[str]]) -> InputError:
    likely = _ranked(table, candidates["deaths"])
    likely = likely or [name for name in table.columns if _fatal_words(name, table.sample(name))]
    if not likely:
        counts = [name for name in tallies(table, table.roles) if may_count(name)]
        likely = [name for name in counts if not _speaks_of("injuries", name) and not _UNHURT.search(words_of(name))]
    return _which(table, "deaths", likely, "each incident's deaths")


def _fatal_words(column: str, cells: Iterable[str]) -> set[str]:
    """Return the words that say that a row's person died, if a column holds outcomes and no numbers."""
    words = set(cells) - {""}
    if len(words) > _MOST_OUTCOMES or any(map(is_value, words)):
        return set()
    if _DEATH_WORD.fullmatch(words_of(column)):
        return {word for word in words if name_key(word) in YES}
    return {word for word in words if _DEATH_WORD.fullmatch(words_of(word)) or class_of(column, word) is Outcome.FATAL}


def _tolls(table: Table, role: str, column: str) -> pd.Series:
    """Return a column's numbers or, from a list of casualties and their outcomes, 1 for each death."""
    if role != "deaths" or not (fatal := _fatal_words(column, table.distinct(column))):
        return table.counts(column, optional=True)
    table.use(OUTCOME_IN_WORDS, column)
    texts = table.text(column)
    others = listed(map(quoted, sorted(set(texts) - fatal - {""})), _MOST_OUTCOMES, last="or")
    table.warn(
        f"Each row with {listed(map(quoted, sorted(fatal)), last='or')} in {quoted(column)} was read as one death"
        f"{f', and each with {others} as none' if others else ''}. That is right only if a row is one person."
    )
    return texts.isin(fatal).astype(float).mask(texts == "")


def _which(table: Table, role: str, likely: list[str], what: str) -> InputError:
    text = f"{table.name} has no column that is known to hold {what}. Name it with {role}_column"
    if not likely:
        return asking(f"{role}_column", [], f"{text}, or set that to none if the file has none. {table.describe()}")
    text += f" (perhaps {listed((quoted(name, 200) for name in likely), last='or')}), or set that to none."
    return asking(f"{role}_column", likely, text)


def _ranked(table: Table, columns: list[str]) -> list[str]:
    """Put first the column that holds all the others or, if none does, their sum."""
    if len(columns) < 2:
        return columns
    values = pd.DataFrame({name: table.floats(name, whole=True).fillna(0) for name in columns})
    by_size = sorted(columns, key=lambda name: -values[name].sum())
    largest, *others = by_size
    is_total = _TOTAL.search(words_of(largest)) or values[largest].eq(values[others].sum(axis=1)).all()
    has_flag = any(values[name].eq(values[largest].gt(0)).all() for name in others)
    if is_total or has_flag or any("," in name for name in columns):
        return by_size
    return [",".join(columns), *by_size]


def _check_other_deaths(table: Table, used: list[str], others: list[str]) -> None:
    """Deaths in another column are a part of those that were counted only if they never exceed them."""
    deaths = sum(table.floats(name, whole=True).fillna(0) for name in used)
    beyond = [name for name in others if table.floats(name, whole=True).gt(deaths).any()]
    remedy = "deaths_column can name one column, or several with commas."
    if beyond:
        table.warn(
            f"Not counted as deaths, though larger than {quoted(used[0])} in some rows: "
            f"{listed(map(quoted, beyond))}. {remedy}"
        )
    if parts := [name for name in others if name not in beyond]:
        table.note(f"Taken to be included in {quoted(used[0])}: {listed(map(quoted, parts))}. If not, {remedy}")


def read_casualties(table: Table, layout: Layout, role: str, columns: list[str], blank_is_zero: bool) -> pd.Series:
    """Return the sum of some columns. A row is blank only if it is blank in all of them."""
    parts = [_tolls(table, role, column) for column in columns]
    counts = pd.concat(map(table.kept, parts), axis=1)
    total = counts.sum(axis=1, min_count=1)
    named = " + ".join(map(quoted, columns))
    table.note(f"{role.capitalize()}: {named}{_remark(layout, role, columns)}.")
    _check_not_a_code(table, role, named, total)
    blank = total.isna()
    if partly := int((counts.isna().any(axis=1) & ~blank).sum()):
        table.note(f"In {counted(partly, 'row')}, a blank beside a number in {named} added nothing.")
    if blank.any() and (flag := first_present(table, layout.harm_flags)):
        unharmed = blank & table.text(flag[0]).str.upper().eq("NO")
        if unharmed.any():
            rows = counted(unharmed.sum(), "row")
            table.note(f"A blank in {named} was read as no {role} where {quoted(flag[0])} says no: {rows}.")
            total, blank = total.mask(unharmed, 0), blank & ~unharmed
    if not blank.any():
        return total
    if blank_is_zero:
        table.note(f"A blank in {named} was read as no {role}: {counted(blank.sum(), 'row')}.")
        return total.fillna(0)
    if role == "injuries":
        table.note(f"The injuries of {counted(blank.sum(), 'row')} are not given, and so raise no level.")
        return total
    if not table.options.skip_bad_rows:
        raise asking(
            "blank_is_zero",
            ["true"],
            f"{table.fault(blank.index[blank], columns[0], 'has no value')} If the deaths are unknown, fill them in "
            "or leave those rows out with skip_bad_rows. If a blank means that nobody died, set blank_is_zero to true.",
        )
    table.reject(blank, columns[0], "has no value")
    return total


def _check_not_a_code(table: Table, role: str, named: str, tolls: pd.Series) -> None:
    """Many forms write a row of nines for a number that is not known."""
    largest = tolls.max()
    others = tolls[tolls < largest]
    if largest in _NINES and len(others) and largest > _FAR_ABOVE * others.max():
        table.warn(
            f"{named} is {largest:.0f} in {counted(int(tolls.eq(largest).sum()), 'row')}, and otherwise at most "
            f"{others.max():.0f}. That was counted as {role}. If it is a code for unknown, correct it or leave those "
            "rows out with where."
        )


def _remark(layout: Layout, role: str, columns: list[str]) -> str:
    if meaning := layout.meaning(columns[0]):
        return f", which counts {meaning}"
    if role == "injuries" and not all(map(_says_serious, columns)):
        return ", all taken as serious"
    return ""
