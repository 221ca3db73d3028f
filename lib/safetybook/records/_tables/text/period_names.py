"""What kind of period a label names, as far as the label alone can say."""

import re
from collections.abc import Collection
from itertools import islice
from typing import NamedTuple

from safetybook.records._tables.text.month_names import month_meanings, simplified
from safetybook.records._tables.text.spelling import unmarked

_YEAR = r"(?:19|20)\d\d"
_FY = r"(?:fy|f\.y\.|fiscal year|financial year|fiscal|gj|财年)"
_LABEL = (
    rf"(?:{_FY} ?)?(?P<first>{_YEAR}|\d\d) ?[-/] ?(?P<second>{_YEAR}|\d\d?)(?: ?{_FY})?"
    rf"|{_FY}[ -]*(?P<named>{_YEAR}|\d\d)|(?P<suffixed>{_YEAR}) ?{_FY}"
)
_PART = r"q[1-4]|h[12]|(?:p|period) ?\d\d?|[^\W\d_]+\.?(?: \d\d?)?|\d\d?月"
_PART_AFTER = re.compile(rf"(?:{_LABEL})(?:[ ,:_-]*(?P<part>{_PART}))?")
_PART_BEFORE = re.compile(rf"(?P<part>q[1-4]|h[12]|(?:p|period) ?\d\d?|[^\W\d_]+\.?)[ ,:_-]*(?:{_LABEL})")
_SPAN = re.compile(r"(?P<first>(1[6-9]|20)\d\d)( ?([-–—]|to) ?(?P<last>\d{4}|\d\d)|(?<=0)(?P<decade>'?s))?")
_FIRST_TEXTS = 30
_LONGEST_SPAN = 50  # years
_LONGEST = 40  # characters


class FinancialLabel(NamedTuple):
    year: int  # the first that is written, which may have two digits
    spans: bool  # 2014/15 names both its years, and FY15 only one
    part: str  # a quarter, month or numbered period in it, or ""


def financial_label(text: str) -> FinancialLabel | None:
    """Read a `simplified` text that could be a financial year, or a part of one.

    >>> financial_label("q2 2014/15"), financial_label("2014/16")
    (FinancialLabel(year=2014, spans=True, part='q2'), None)
    """
    found = _PART_AFTER.fullmatch(text) or _PART_BEFORE.fullmatch(text)
    if not found:
        return None
    part = found["part"] or ""
    if not found["first"]:
        return FinancialLabel(int(found["named"] or found["suffixed"]), False, part)
    first, second = int(found["first"]), int(found["second"])
    if second != (first + 1) % 10 ** len(found["second"]) or (len(found["second"]) == 1 and (first < 100 or part)):
        return None
    return FinancialLabel(first, True, part)


def period_kind(heading: str) -> str | None:
    """Return "year", "financial year", "quarter" or "month" if a heading names one, with or without its year.

    A column of such headings is read by `Table.dates`, which also settles what one heading cannot: 2010-11 is
    called a financial year here, but is November among other months.

    >>> [period_kind(text) for text in ("2021", "2019/20r", "FY15 Q2", "Q3", "Mär", "janv.-23", "2021-03", "Site")]
    ['year', 'financial year', 'quarter', 'quarter', 'month', 'month', 'month', None]
    """
    if len(heading) > _LONGEST:
        return None
    text = simplified(unmarked(heading))
    if re.fullmatch(rf"{_YEAR}(\.0|年)?", text):
        return "year"
    if not re.fullmatch(rf"{_YEAR}[-/][1-9]", text) and (label := financial_label(text)):
        return _kind_of_part(label.part) if label.part else "financial year"
    if re.fullmatch(rf"{_YEAR}[-/.m]?(0[1-9]|1[0-2])|{_YEAR}[-/][1-9]|(0?[1-9]|1[0-2])[-/.]{_YEAR}", text):
        return "month"
    return _kind_of_part(re.sub(rf"^({_YEAR}|\d\d(?![\d月]))[-/.年 ]*|[-/. ]*({_YEAR}|\d\d)$", "", text, count=1))


def span_of_years(text: str) -> tuple[int, int] | None:
    """Return the first and last year of a run of them.

    >>> [span_of_years(text) for text in ("1970-1974", "1995–04", "1950s", "2020", "2020-20")]
    [(1970, 1974), (1995, 2004), (1950, 1959), (2020, 2020), None]
    """
    if not (found := _SPAN.fullmatch(unmarked(text))):
        return None
    first = int(found["first"])
    if not found["last"]:
        return first, first + 9 if found["decade"] else first
    last = int(found["last"]) if len(found["last"]) == 4 else first + (int(found["last"]) - first) % 100
    return (first, last) if first < last <= first + _LONGEST_SPAN else None


def is_half_year(column: str) -> bool:
    """Say whether a column's name is a word for a half-year."""
    return simplified(f"{column} 1") == "h1" and len(column) > 1


def are_spans_of_years(texts: Collection[str]) -> bool:
    """Say whether most texts are runs of years, and one could be no month, single year or financial year."""
    if not any(_SPAN.fullmatch(text) and not period_kind(text) for text in islice(texts, _FIRST_TEXTS)):
        return False
    spans = [span for span in map(span_of_years, texts) if span]
    return sum(last > first + 1 for first, last in spans) > len(texts) / 2


def _kind_of_part(text: str) -> str | None:
    if re.fullmatch(r"q[1-4]", text):
        return "quarter"
    return "month" if month_meanings(text) else None
