"""Whether a table's dates are labels of financial periods. One label often cannot say: 2010-11 may be November."""

import re
from typing import NamedTuple

import numpy as np

from safetybook._errors import asking
from safetybook._words import quoted
from safetybook.records._tables.table import Table
from safetybook.records._tables.text.cells import words_of
from safetybook.records._tables.text.month_names import month_or_number, simplified
from safetybook.records._tables.text.period_names import FinancialLabel, financial_label, is_half_year
from safetybook.records._tables.text.spelling import unmarked

_FINANCIAL = re.compile(r"fy|f\.y|fiscal|financial|gj|财年")
_NUMBERED = re.compile(r"((?:19|20)\d\d)[-/. ]*(p|period ?)?(\d\d?)")
_PLAIN = re.compile(r"((?:19|20)\d\d)(?:[- ]*(q[1-4]|h[12]))?")
_MOST_LABELS = 5000  # distinct texts: more are days
_IN_ORDER = 0.9  # of the rows have the month of the row above, or the next


class Labels(NamedTuple):
    column: str
    texts: list[str]  # distinct, and as written
    labels: list[FinancialLabel | None]  # one for each text
    says_financial: bool  # in the column's name or its cells

    @property
    def readable(self) -> list[FinancialLabel]:
        return [label for label in self.labels if label]


def find_labels(table: Table, columns: list[str]) -> Labels | None:
    """Return the labels in the date's one column, or in its year and the columns that divide it."""
    written = table.distinct(columns[0])
    if len(written) > _MOST_LABELS or all(re.match(r"\d{4}-\d\d-\d\d", text) for text in written[:3]):
        return None
    texts = [simplified(unmarked(text)).removesuffix(".0") for text in written]
    named = bool(re.search(r"\b(fy|fiscal|financial)\b", words_of(columns[0])))
    says_financial = named or any(map(_FINANCIAL.search, texts))
    labels = [financial_label(text) for text in texts]
    if not _are_financial(table, columns, texts, labels, says_financial):
        labels = _numbered_periods(_with_year(table, columns, texts)) or _plain_years(table, columns, texts, named)
    if not any(labels):
        return None
    if len(columns) == 1:
        return Labels(columns[0], written, labels, says_financial)
    column = table.combine(columns, _apart)
    years = dict(zip(written, labels, strict=True))
    rows = [text.split("\t") for text in table.distinct(column)]
    letter = _letter(table, columns[1])
    labels = [_with_part(years[year], letter, parts) for year, *parts in rows]
    return Labels(column, [" ".join(row) for row in rows], labels, says_financial)


def _apart(*cells: str) -> str:
    return "\t".join(cell.replace("\t", " ") for cell in cells)


def _letter(table: Table, column: str) -> str:
    """Return what the numbers in a column count: quarters, half-years, weeks, periods or months, by initial."""
    words = words_of(column).split()
    if "quarter" in words or "qtr" in words:
        return "q"
    if is_half_year(column):
        return "h"
    if "week" in words:
        return "w"
    numbers = [text for text in table.distinct(column) if text.isdecimal()]
    if "period" in words or (len(numbers) == 13 == max(map(int, numbers)) and _has_thirteenths(table, column)):
        return "p"
    return "m"


def _has_thirteenths(table: Table, column: str) -> bool:
    """Say whether 13 is about as common as 12, and so no slip."""
    numbers = [int(text) if text.isdecimal() else 0 for text in table.distinct(column)]
    rows = np.bincount(np.array(numbers)[table.places(column)], minlength=14)
    return bool(rows[13] > rows[12] / 2)


def _with_part(year: FinancialLabel | None, letter: str, parts: list[str]) -> FinancialLabel | None:
    part = " ".join(simplified(unmarked(part)).removesuffix(".0") for part in parts)
    if not year or not part or letter == "w":
        return None
    if re.fullmatch(r"\d\d?( \d\d?)?", part):
        part = letter + part
    return year._replace(part=part)


def _are_financial(
    table: Table, columns: list[str], texts: list[str], labels: list[FinancialLabel | None], says_financial: bool
) -> bool:
    found = {text: label for text, label in zip(texts, labels, strict=True) if label}
    if len(found) <= len(set(texts) - {""}) / 2:
        return False
    name = words_of(columns[0]).split()
    if says_financial or len(columns) > 1 or ("year" in name and "month" not in name):
        return True
    if all(label.year < 100 for label in found.values()):  # 14/15, but 03/04 and 12/13 are days
        return len(found) > 1 and any(label.year > 12 and not label.part for label in found.values())
    could_be_months = all(re.fullmatch(r"\d{4}[-/](0?[1-9]|1[0-2])", text) for text in found)
    if not could_be_months or len(found) > 2:
        return True
    if "month" in name or len(found) < len(set(texts) - {""}):
        return False
    if len(found) > 1 or table.options.year_starts:
        return True
    raise asking(
        "year_starts",
        [],
        f"{quoted(next(iter(found)))} in {quoted(columns[0])} of {table.name} could be a month or a financial year. "
        "For a financial year, set year_starts to its first month; for a month, call the column 'month'.",
    )


def _with_year(table: Table, columns: list[str], texts: list[str]) -> list[str]:
    """Put ``year`` before periods that have only their number."""
    if not table.options.year or len(columns) > 1 or words_of(columns[0]) != "period":
        return texts
    return [f"{table.options.year} p{text.lstrip('p')}" if re.fullmatch(r"p?\d\d?", text) else text for text in texts]


def _numbered_periods(texts: list[str]) -> list[FinancialLabel | None]:
    """Read 2021 P4, and 202104 where every finished year runs to 13. Otherwise return nothing."""
    if not any(text.endswith("13") or "p" in text for text in texts):
        return []
    found = [_NUMBERED.fullmatch(text) for text in texts]
    periods = {(int(match[1]), int(match[3])) for match in found if match}
    if len(periods) <= len(texts) / 2 or max(number for _, number in periods) > 13:
        return []
    finished = [year for year, number in periods if number == 12 and (year + 1, 1) in periods]
    thirteen = any(number == 13 for _, number in periods) and all((year, 13) in periods for year in finished)
    if not (thirteen or any(match[2] for match in found if match)):
        return []
    return [FinancialLabel(int(match[1]), False, f"p{match[3]}") if match else None for match in found]


def _plain_years(table: Table, columns: list[str], texts: list[str], named: bool) -> list[FinancialLabel | None]:
    """Read 2015 as a financial year if its column's name, ``year_starts`` or the periods beside it say so."""
    found = [_PLAIN.fullmatch(re.sub(r"^([qh]\d)[- ]*(\d{4})$", r"\2 \1", text)) for text in texts]
    if sum(map(bool, found)) <= len(set(texts) - {""}) / 2:
        return []
    in_long_parts = len(columns) == 1 or _letter(table, columns[1]) in "qh"
    told = table.main and table.options.year_starts not in (None, 1) and in_long_parts
    numbered = (
        len(columns) == 2
        and _letter(table, columns[1]) == "p"
        and not table.mostly(columns[1], lambda cell: cell[0] in "Qq")
    )
    if not (named or told or numbered or (len(columns) == 2 and _runs_over_new_year(table, *columns))):
        return []
    return [FinancialLabel(int(match[1]), False, match[2] or "") if match else None for match in found]


def _runs_over_new_year(table: Table, year: str, month: str) -> bool:
    """Say whether December is followed by January under the same year, in years that start with another month."""
    if "month" not in words_of(month).split():
        return False
    numbers = [month_or_number(text) for text in table.distinct(month)]
    months, years = np.array(numbers)[table.places(month)], table.places(year)
    if months[0] <= 1:
        return False
    same_year, before, after = years[1:] == years[:-1], months[:-1], months[1:]
    new_year = (before == 12) & (after == 1)
    in_order = len(after) and np.isin((after - before) % 12, (0, 1)).mean() > _IN_ORDER
    goes_round = (same_year & (after == months[0]) & (before == months[0] - 1)).any() and months[-1] == 12
    return bool(in_order and new_year.any() and same_year[new_year].all() and not goes_round)
