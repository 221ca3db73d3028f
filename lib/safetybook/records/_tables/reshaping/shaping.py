"""From a sheet's table as it is laid out to one with a record in each row."""

import re

import numpy as np

from safetybook._words import listed, quoted
from safetybook.records._agencies import is_named
from safetybook.records._tables.finding.ditto import holds_periods
from safetybook.records._tables.finding.layout import days_across
from safetybook.records._tables.finding.source import Source
from safetybook.records._tables.finding.tidy import COUNTS, EXPOSURE, HOURS_WORKED, Rebuilt, Tidy, Wanted, whole
from safetybook.records._tables.finding.units import HOURS, as_decimal
from safetybook.records._tables.reshaping.blocks import with_blocks_stacked
from safetybook.records._tables.reshaping.measures import with_measures_spread
from safetybook.records._tables.reshaping.sections import with_sections
from safetybook.records._tables.reshaping.wide import melted, periods_across
from safetybook.records._tables.text.across import (
    DAY_AND_MONTH,
    WITHOUT_YEAR,
    is_day_and_month,
    read_heading,
    unit_of,
    year_in,
)
from safetybook.records._tables.text.cells import is_date, mostly, name_key, words_of
from safetybook.records._tables.text.column import Column, column_of, stacked, texts_of

# Kinds of people who are never counted twice, so that their figures add up to the heading that they share.
_PEOPLE = re.compile(
    r"(own |direct )?(employees?|staff|workers?|crew|personnel)|(sub-?)?contract(ors?|ed)?( staff| workers)?|"
    r"agency( staff| workers)?|temps?|temporary|permanent|(general )?public|visitors?|passengers?|third part(y|ies)|"
    r"others?|males?|females?|men|women|mitarbeiter|fremdfirmen|salariés|intérimaires|sous-traitants|propios|"
    r"empleados|contratistas|员工|承包商",
    re.I,
)

_TIME_WORD = re.compile(r"date|\b(when|occurred|week|month|quarter|year|period)\b")
_SHEET_PERIOD = "Period of the sheet"
LABELLED_YEAR = re.compile(r"\b(?:year|jahr|année|año|ano|anno|jaar)[: ]+((?:19|20)\d\d)(?![-/–\d])", re.I)
_OTHER_YEAR = re.compile(
    r"\b(rev|version|edition|form|print|export|generat|updat|issued|since|from|as (of|at)|act\b|regulation|iso|stand\b)"
    r"|©|\d[-/.,: ]+(\w+,? )?\d{4}",
    re.I,
)
_FINANCIAL = re.compile(r"financial|fiscal|\bfy|\bend(ed|ing)\b", re.I)


def reshaped(source: Source, wanted: Wanted, title: str) -> Tidy:
    """Return the table that a reader wants. ``title`` is the name of its sheet or file, which may give the year."""
    if wanted.amount and (across := periods_across(source)):
        amount = wanted.amount
        if amount == HOURS_WORKED and not any(map(HOURS.search, [title, source.name, *source.titles, *source.columns])):
            amount = EXPOSURE
        return melted(source, across, amount, year_in(title) or year_in(source.title), wanted.year_starts)
    table = with_blocks_stacked(source)
    if table is source:
        table = _with_people_added(source, wanted)
    if table is source and wanted.amount:
        table = _with_days_added(source, wanted, wanted.amount)
    if table is source and wanted.amount:
        table = with_measures_spread(source, wanted)
    if table is source:
        table = with_sections(source)
    if year := year_in(title):
        return _with_year(table, year)
    return table


def year_above(table: Tidy) -> int | None:
    """Return the one calendar year that the titles give, other than that of a form's edition or of its printing."""
    return _year_in_titles(table.titles) if isinstance(table, Source) else None


def _year_in_titles(lines: list[str]) -> int | None:
    titles = " | ".join(lines)
    years = set(LABELLED_YEAR.findall(titles)) or {
        year for title in lines if not _OTHER_YEAR.search(title) and (year := year_in(title))
    }
    if len(years) != 1 or _FINANCIAL.search(titles) or not (only := years.pop()).isdecimal():
        return None
    return int(only)


def with_label(table: Tidy, name: str, text: str, notes: list[str]) -> Tidy:
    """Add a column that has one value."""
    records, columns = whole(table)
    return Rebuilt(table, records, columns | {name: column_of([text] * len(records.rows))}, notes)


def with_period_of_sheet(table: Tidy, title: str) -> Tidy:
    """Give a table that has no dates the period for which its sheet is named. Any other date is preferred to it."""
    heading = read_heading(title)
    if not (heading and _is_undated(table)):
        return table
    period = heading.period
    if heading.unit in WITHOUT_YEAR and (year := _year_in_titles(table.titles)):
        period = f"{period} {year}"
    return with_label(table, _SHEET_PERIOD, period, [])


def _is_undated(table: Tidy) -> bool:
    named = any(_TIME_WORD.search(words_of(name)) for name in table.columns)
    return not (named or any(map(holds_periods, table.samples.values())))


def _with_year(table: Tidy, year: str) -> Tidy:
    """Give the year to months or days, if no column has one."""
    samples = {name: sample for name, sample in table.samples.items() if sample}
    if any(_has_year(name, cells, year) for name, cells in samples.items()):
        return table
    note = f"The year {year} was taken from the name."
    for name, cells in samples.items():
        if is_named(name, "month", "quarter") or unit_of(cells[0]) in WITHOUT_YEAR:
            return with_label(table, "Year", year, [note])
        if year.isdecimal() and _lacks_only_year(name, cells):
            records, columns = whole(table)
            dated = [_dated(text, year) for text in texts_of(columns[name])]
            return Rebuilt(table, records, columns | {name: column_of(dated)}, [note])
    return table


def _has_year(name: str, cells: list[str], year: str) -> bool:
    if is_named(name, "year") or is_date(cells[0]):
        return True
    if cells[0].isdecimal() or unit_of(cells[0]) in (None, *WITHOUT_YEAR):
        return False
    # Mar 14 may be a day or a month, and is a month where the number is the year's.
    return is_named(name, "month") or not is_day_and_month(cells[0]) or all(year[-2:] in cell for cell in cells[:3])


def _lacks_only_year(name: str, cells: list[str]) -> bool:
    if is_named(name, "date", "event_date"):
        return mostly(cells, DAY_AND_MONTH.fullmatch)
    return mostly(cells, is_day_and_month) and len(set(cells)) > len(cells) / 2


def _dated(text: str, year: str) -> str:
    parts = DAY_AND_MONTH.fullmatch(text)
    return f"{text.rstrip('.')}{parts[1] or ' '}{year}" if parts else text


def _with_people_added(source: Source, wanted: Wanted) -> Tidy:
    """Add up the columns that a header of two rows splits by kind of person, unless the user has named one."""
    sums = _split_by_people(source)
    named = " ".join(wanted.known)
    if not sums or any(name_key(part) in named for parts in sums.values() for part in parts):
        return source
    records, columns = whole(source)
    notes = []
    for name, parts in sums.items():
        if name not in columns and (total := _sum([columns[part] for part in parts], source.decimal)):
            columns = {own: cells for own, cells in columns.items() if own not in parts} | {name: total}
            notes.append(f"{quoted(name)} is the sum of {listed(map(quoted, parts))}. To use one alone, name it.")
    return Rebuilt(source, records, columns, notes)


def _with_days_added(source: Source, wanted: Wanted, amount: str) -> Tidy:
    """Add up a calendar that has a row or a sheet for each month, and its days across the columns."""
    days = days_across(source.columns)
    if not days or amount in source.columns or any(map(str.isdecimal, wanted.known)):
        return source
    records, columns = whole(source)
    if not (total := _sum([columns[day] for day in days], source.decimal)):
        return source
    if amount == COUNTS and _is_undated(source):  # the sheet is one month, so a blank row is no month to come
        total = column_of([text or "0" for text in texts_of(total)])
    columns = {name: cells for name, cells in columns.items() if name not in days} | {amount: total}
    return Rebuilt(source, records, columns, [f"{quoted(amount)} is the sum of each row's days."])


def _split_by_people(source: Source) -> dict[str, list[str]]:
    sums = {}
    for side in (0, 1):
        for shared in dict.fromkeys(levels[side] for levels in source.levels.values()):
            parts = {name: levels[1 - side] for name, levels in source.levels.items() if levels[side] == shared}
            adds_up = shared and not re.search(r"rate|fr\b|trir|%|\bper\b|average|\bage\b", shared, re.I)
            if adds_up and len(parts) > 1 and all(map(_PEOPLE.fullmatch, parts.values())):
                sums[shared] = list(parts)
    return sums


def _sum(parts: list[Column], decimal: str | None) -> Column | None:
    """Add columns up. A cell that is no number stands in place of its row's sum, so that the reader points to it."""
    if decimal is None and not all(re.fullmatch(r"\d*", text) for part in parts for text in part.texts):
        return None
    values = np.array([part.numbers(decimal or ".", None, False)[part.codes] for part in parts])
    totals = np.nansum(values, axis=0).round(6)
    texts = np.array([as_decimal(total) for total in totals], object)
    texts[np.isnan(values).all(axis=0)] = ""
    for part, own in zip(parts, values, strict=True):
        unreadable = (np.isnan(own) & ~part.missing[part.codes]) | (own < 0)
        texts[unreadable], totals[unreadable] = texts_of(part)[unreadable], np.nan
    return stacked([Column(np.arange(len(texts)), texts, np.where(texts == "", np.nan, totals))])
