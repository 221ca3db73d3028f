"""The accident counts in an inventory itself."""

import re

import numpy as np
import pandas as pd

from safetybook import InputError
from safetybook._words import counted, listed, quoted
from safetybook.records._agencies import names, sets
from safetybook.records._tables.counts import named_like_counts, tallies, whole_numbers
from safetybook.records._tables.survey import cells_of, is_narrow
from safetybook.records._tables.table import Table
from safetybook.records._tables.text.cells import words_of
from safetybook.records._tables.text.senses import may_count

YEARS = 5  # of history, as the guide advises
SINCE_UPGRADE = ["accidents_since", "years_since"]
HOLDOUT = ["earlier", "earlier_years", "later", "later_years"]
_MOST_AT_A_CROSSING = 20  # accidents in a few years
_IMPOSSIBLE = 1000  # accidents at one crossing: more is a code, or another quantity
_LONGEST = 50  # years of history
_YEAR = r"(?:19|20)\d\d"
_ACCIDENTS = "(?:accidents?|crash(?:es)?|collisions?)"
_IN_ONE_YEAR = re.compile(rf"{_ACCIDENTS} ?(?:in )?({_YEAR})|({_YEAR}) ?{_ACCIDENTS}")
_OVER_YEARS = re.compile(rf"{_ACCIDENTS}( (in )?({_YEAR} (to )?\d+|(last |past )?\d+ ?(y|yrs?|years?)))?")


def find_counts(table: Table, given: str | None) -> list[str]:
    """Return the column of past accidents, or one for each of up to five years, the latest first."""
    if not given and (yearly := table.find_set(sets("past_accidents"))):
        return yearly
    yearly = [] if given else _by_calendar_year(table)
    if column := table.find(names("past_accidents"), given, "count_column"):
        if yearly:
            table.warn(
                f"{listed(map(quoted, yearly))} went unused, as {quoted(column)} was taken for the history. To use "
                "the yearly counts, remove that column."
            )
        if column not in table.roles:
            return [column]
        if given:
            raise InputError(f"count_column names {quoted(column)}, which holds the {table.roles[column][0]}.")
    if given or yearly:
        return yearly
    if len(plain := [name for name in table.unused() if _OVER_YEARS.fullmatch(words_of(name))]) == 1:
        return plain
    if unused := _named_like_history(table):
        _warn_unused(table, unused)
    return []


def _by_calendar_year(table: Table) -> list[str]:
    matches = {name: _IN_ONE_YEAR.fullmatch(words_of(name)) for name in table.unused()}
    years = {name: match[1] or match[2] for name, match in matches.items() if match}
    if len(set(years.values())) < len(years):  # two kinds of count for one year
        return []
    return sorted(years, key=years.__getitem__, reverse=True)[:YEARS]


def named_years(counts: list[str]) -> list[int]:
    """Return the calendar years that the names of the counts say that they cover.

    >>> named_years(["Crashes 2019-22"]), named_years(["accidents_2023", "accidents_2021"])
    ([2019, 2020, 2021, 2022], [2021, 2023])
    """
    words = " ".join(map(words_of, counts))
    if len(counts) == 1 and (span := re.search(rf"({_YEAR}) (?:to )?(?:19|20)?(\d\d)\b", words)):
        return list(range(int(span[1]), int(span[1]) + (int(span[2]) - int(span[1])) % 100 + 1))
    if re.search("since|from|after|before|until|to ", words):
        return []
    return sorted(map(int, re.findall(rf"(?<!\d){_YEAR}(?!\d)", words)))


def _named_like_history(table: Table) -> list[str]:
    return named_like_counts(
        name for name in tallies(table, table.roles) if re.search("accident|crash|collision|incident", name.lower())
    )


def _warn_unused(table: Table, columns: list[str]) -> None:
    table.warn(
        f"{listed(map(quoted, columns))} went unused. If that is the accident history, name it with count_column."
    )


def check_no_history(table: Table) -> None:
    """Warn of a column without a role whose values are like accident counts: small, and from 0 or 1 up."""
    if not is_narrow(table):
        return
    values = {name: whole_numbers(cells_of(table, name)) for name in tallies(table, table.roles) if may_count(name)}
    likely = [name for name, own in values.items() if own and min(own) <= 1 and 0 < max(own) <= _MOST_AT_A_CROSSING]
    if likely := [name for name in likely if name not in _named_like_history(table)]:
        _warn_unused(table, likely)


def own_history(table: Table, counts: list[str], years: str | None) -> pd.DataFrame:
    """Return the history that the ``counts`` give. ``years`` is the column with its length, if there is one."""
    columns = ["past_accidents", "history_years", *SINCE_UPGRADE, *HOLDOUT]
    history = pd.DataFrame(np.zeros((len(columns), len(table))).T, table.rows, columns, copy=False)
    if not counts:
        return history
    values = np.array([table.floats(column, whole=True).to_numpy() for column in counts])
    values[(values < 0) | (values % 1 > 0) | (values > _IMPOSSIBLE)] = np.nan
    history["past_accidents"] = values.sum(axis=0)
    if (this_year := pd.Timestamp.today().year) in named_years(counts) and not years:
        table.warn(f"{quoted(counts[0])} reaches into {this_year}, which is not over, but was counted as a whole year.")
    if len(counts) > 1:
        held_out = 2 if len(counts) == YEARS else 1
        history["history_years"] = float(len(counts))
        history["earlier"], history["earlier_years"] = values[held_out:].sum(axis=0), float(len(counts) - held_out)
        history["later"], history["later_years"] = values[:held_out].sum(axis=0), float(held_out)
        table.note(
            f"The inventory's accident counts are {quoted(counts[0])} (the latest year) to {quoted(counts[-1])}."
        )
    else:
        history["history_years"] = _length(table, counts[0], years, history["past_accidents"])
    if longer := int((history["history_years"] > YEARS).sum()):
        table.note(
            f"A history of over {YEARS} years was used whole, at {counted(longer, 'crossing')}. The guide advises the "
            f"latest {YEARS} only, since crossings change."
        )
    return history


def _length(table: Table, count: str, years: str | None, accidents: pd.Series) -> pd.Series | float:
    """Return the years that a single column of counts covers, with NaN for an impossible one."""
    if years:
        span = table.floats(years)
        table.note(f"The inventory's accident count is {quoted(count)}, over the years in {quoted(years)}.")
        return span.where(((span > 0) & (span <= _LONGEST)) | ((span == 0) & (accidents == 0)))
    length = _named_length(count) or YEARS
    table.note(
        f"{quoted(count)} was taken to count {counted(length, 'year')} of accidents. If not, add a column 'years'."
    )
    return float(length)


def _named_length(column: str) -> int:
    """Return the number of years that a column's name gives, or 0."""
    length = re.search(r"(?<!\d)(\d\d?) ?(y|yrs?|years?)\b", words_of(column))
    return int(length[1]) if length else len(named_years([column]))
