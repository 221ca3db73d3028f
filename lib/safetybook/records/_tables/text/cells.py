"""What one cell's text is: missing, a number, a name, an ID."""

import re
import unicodedata
from collections.abc import Callable, Collection, Iterable
from functools import lru_cache

from safetybook.records._tables.text.clock import split_clock
from safetybook.records._tables.text.month_names import names_a_month
from safetybook.records._tables.text.spelling import folded, unmarked
from safetybook.records._tables.text.translation import is_foreign, translated

MISSING = frozenset(
    spelling
    for word in ["", "?", "-", "--", "–", "—", "n/a", "n.a.", "#n/a", "NaN", "NaT", "null", "no value found"]
    for spelling in (word, word.lower(), word.upper(), word.title())
)
YES, NO = ("y", "yes", "true", "1"), ("n", "no", "false", "0")
TICKS = (*YES, "x", "✓", "✔", "√", "☒", "☑")
_NUMERIC = re.compile(r"[-+$€£¥(]?\s?\d[\d\s.,:/'eE+TZ%)-]*")
_DATE = re.compile(
    r"\d{1,4}[-/.年]\d{1,2}[-/.月]\d{1,4}(?!\d)|\d{1,2}\w{0,2}[- ][A-Za-z]{3,9}[- ,]+\d{2,4}\b"
    r"|[A-Za-z]{3,9}\.? \d{1,2}\w{0,2},? \d{4}"
)
_DAY_AND_YEAR = re.compile(r"\D{0,25}(\d\d?\D{1,20}\d{4}|\d{4}\D{1,20}\d\d?|\d\d?[-/]\D{3,10}[-/]\d\d)(?!\d)")
_CHINESE_DATE = re.compile(r"[〇零一二三四五六七八九]{4}年\w{1,2}月\w{1,3}[日号]")
_ERA_DATE = re.compile(
    r"(令和|平成|昭和|(中[华華])?民[国國]) ?\w{1,3}年\w{1,2}月\w{1,3}日|[RHS]\d\d?([./])\d\d?\3\d\d?$"
)
_ID = re.compile(
    r"\b(id|ids|uuid|key|no|number|num|ref|reference|serial|record|row|index)$|rptid|gxid|^column \d+$|^unnamed"
)
_COMPACT_DATE = re.compile(r"(19|20)\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])")
_LAST_STOP = re.compile(r"(?<=[^\W\d])\.$")
_ZEROS = re.compile(r"0*(\d+)(?:\.0+)?")


def mostly(cells: Collection[str], test: Callable[[str], object]) -> bool:
    return sum(map(bool, map(test, cells))) > len(cells) / 2


@lru_cache(maxsize=16384)
def is_date(cell: str) -> bool:
    if _DATE.match(cell) or _CHINESE_DATE.match(cell) or _ERA_DATE.match(cell):
        return True
    return bool(_DAY_AND_YEAR.match(cell)) and names_a_month(split_clock(cell)[0])


def is_compact_date(cell: str) -> bool:
    """Recognise 20240131, which only a whole column of its like tells from a number."""
    return bool(_COMPACT_DATE.fullmatch(cell))


def is_day(cell: str) -> bool:
    """Say whether a cell is a date in any form, the compact one included."""
    return is_date(cell) or is_compact_date(cell)


@lru_cache(maxsize=16384)
def is_value(cell: str) -> bool:
    """Say whether a cell holds a number or a date, as no column name does."""
    return bool(_NUMERIC.fullmatch(unmarked(cell))) or is_date(cell)


def is_number(cell: str) -> bool:
    """Say whether a cell holds a value that is no date. A time of day passes."""
    return is_value(cell) and not is_date(cell)


def is_amount(cell: str) -> bool:
    """Say whether a cell holds a value that is neither a date nor a time of day."""
    return is_number(cell) and ":" not in cell


@lru_cache(maxsize=4096)
def name_key(name: str) -> str:
    """Reduce a column name to what stays the same in any case and spacing, with or without accents.

    >>> name_key(" Accident_DT ")
    'accidentdt'
    """
    return "".join(filter(str.isalnum, folded(name)))


def is_among(name: str, names: Iterable[str]) -> bool:
    return name_key(name) in map(name_key, names)


@lru_cache(maxsize=16384)
def label_key(label: str) -> str:
    """Reduce an ID or a group's name, so that its spellings compare equal.

    >>> label_key("0102901") == label_key("102901.0"), label_key("North  Pit.")
    (True, 'north pit')
    """
    label = label if label.isascii() else unicodedata.normalize("NFKC", label)
    number = _ZEROS.fullmatch(label)
    return number[1] if number else _LAST_STOP.sub("", " ".join(label.casefold().split()))


@lru_cache(maxsize=4096)
def words_of(name: str) -> str:
    """Return a column name as lower-case words, in English as far as they are known.

    >>> words_of("MineID_2 (old)")
    'mine id 2 old'
    """
    name = translated(name) if is_foreign(name) else name
    return " ".join(re.findall(r"[a-z0-9]+", folded(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name))))


def is_id_name(name: str) -> bool:
    return bool(_ID.search(words_of(name)))
