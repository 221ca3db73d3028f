"""Rows that mark the start or the end of watching a machine or a person, and are no events.

Words alone do not settle it: "End" may be a part of the shift, and "Retired" a fact about the worker. So a value marks
the end only if it also stands where an end would, after the other rows of its unit.
"""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from safetybook._words import counted, listed, quoted
from safetybook.records._tables.survey import cells_of, is_narrow
from safetybook.records._tables.table import Table
from safetybook.records._tables.text.cells import NO, YES, label_key, name_key, words_of
from safetybook.records._tables.text.senses import any_of

_WATCHING = "(of)?(the)?(obs|observations?|watch|watching|study|test|records?|followup|monitoring|data|history|window)"
_SURE_END = re.compile(
    rf"(right)?censor(ed|ing)?|(end|stop|close){_WATCHING}|{_WATCHING}end(s|ed)?|no(failure|event)s?"
)
_END = re.compile(
    r"e|s|c|eo[st]|end(ed|time|date|age|of(service|life|period))?|stop(ped)?|exit|cens|susp(ended|ension)?|truncat.*"
    r"|retire(d|ment)|sold|scrapped|withdrawn|decommissioned|disposed|removed(fromservice)?|left|(still)?running"
    r"|(still)?inservice|surviv(ed|or)|current(age|hours|reading|mileage)?|(last|latest|final)(reading|seen|observed)"
    r"|now|today|ende|fin|fim|fine|einde|koniec|slut|zensiert|censur[aeo].*|конец|结束|截尾"
)
_START = re.compile(
    rf"s|(start|begin|beginning)(ed|time|date|age|{_WATCHING}|of(service|life|period))?|{_WATCHING}starts?|entry|entered"
    r"|new|install(ed|ation)?|commission(ed|ing)|(put|entered)?in(to)?service|purchased|bought|acquired|delivered|hired"
    r"|joined|(first|initial)reading|beginn|anfang|debut|inicio|inizio|poczatek|начало|开始"
)
_FURTHER_CODES = ["2", "3", "4"]
_SAYS_CENSORED = re.compile(r"(is )?(right )?(c|cens|censor|censored|censoring|suspended|suspension|end|retired)")
_SAYS_EVENT = re.compile(r"(is )?(event|fail|failed|failure|repair|repaired|replaced|replacement|recurrence|delta)")
_SAYS_STATUS = any_of("status, state, event, type, record, indicator, code, flag")
_HOLDS_MARKS = re.compile(r"(event|record|row)( type| kind)?|status|type")  # there "End" can mean nothing else
_NEARLY_ALL = 0.9
_LEAST_UNITS = 3  # in fewer, a word such as "Left" may come last by chance
_MOST_VALUES = 30  # a column with more is searched for known words only
_COINCIDENCE = 0.001  # the chance that an unknown word comes last in every unit by luck must be below this


class WatchMarks(NamedTuple):
    """Which rows mark a start, and which an end. A code for "no event" counts as an end, wherever it stands."""

    column: str
    starts: pd.Series
    ends: pd.Series
    doubtful: bool  # the words are unknown, or few units have them
    coded: bool = False  # a code such as 0, which says only that nothing happened

    @property
    def rows(self) -> pd.Index:
        """The rows that are no events."""
        return self.ends.index[self.starts | self.ends]


def find_watch_marks(table: Table, units: pd.Series, order: pd.Series | None = None) -> WatchMarks | None:
    """Search the unused columns of a loaded table. Nothing is reported or dropped: see `report_watch_marks`.

    ``units`` holds each row's machine or person, and ``order`` its age or date. Without that, the rows are taken to
    be in order of time.
    """
    if not len(table) or not is_narrow(table):
        return None
    order = table.rows.to_series() if order is None else table.kept(order)
    rows = pd.DataFrame({"unit": pd.factorize(table.kept(units))[0], "order": order})
    columns = sorted(table.unused(), key=lambda name: not _SAYS_STATUS.search(words_of(name)))
    for recognise in (_by_words, _by_code, _by_place):
        for column in columns:
            if marks := recognise(table, column, rows):
                return marks
    return None


def has_mark_words(table: Table) -> bool:
    """Say whether any unused column has a word for a start or an end. It costs far less than the search."""
    return any(_has_words(table, column) for column in table.unused())


def report_watch_marks(table: Table, marks: WatchMarks) -> None:
    """Give the column its role, and say which rows are no events."""
    table.use("start or end of watching", marks.column)
    written = table.text(marks.column)
    for side, marked in [("start", marks.starts), ("end", marks.ends)]:
        values = written[table.kept(marked)]
        if values.empty:
            continue
        shown = listed((quoted(value) if value else "nothing" for value in values.unique()), last="or")
        text = (
            f"A row with {shown} in {quoted(marks.column)} was taken to mark the {side} of watching, and is no event: "
            f"{counted(len(values), 'row')}."
        )
        if marks.doubtful:
            text += " Every other row was counted as an event. If that is wrong, correct or delete the column."
        table.note_or_warn(text, serious=marks.doubtful)


def comes_last(rows: pd.DataFrame, order: str) -> pd.Series:
    """Mark the rows that have their ``unit``'s highest value in the column ``order``."""
    return rows[order] == rows.groupby("unit")[order].transform("max")


def _has_words(table: Table, column: str) -> bool:
    # In a long file the marks may all lie below the rows that are sampled.
    texts = table.distinct(column) if _HOLDS_MARKS.fullmatch(words_of(column)) else cells_of(table, column)
    seen = {name_key(text) for text in set(texts) if text and not text[0].isdigit()}
    return any(pattern.fullmatch(word) for word in seen for pattern in (_SURE_END, _END, _START))


def _by_words(table: Table, column: str, rows: pd.DataFrame) -> WatchMarks | None:
    if not _has_words(table, column):
        return None
    named = _SAYS_STATUS.search(words_of(column))
    words = table.mapped(column, name_key)
    known = {word: words == word for word in words.unique() if _START.fullmatch(word) or _END.fullmatch(word)}
    sure = words.isin([word for word in words.unique() if _SURE_END.fullmatch(word)])
    if _HOLDS_MARKS.fullmatch(words_of(column)):
        sure |= words == "end"
    closing = sure | words.isin([word for word in known if _END.fullmatch(word)])
    opening = [word for word in known if _START.fullmatch(word) and _open(known[word], closing & ~known[word], rows)]
    starts = words.isin(opening)
    closing_words = [word for word in known if _END.fullmatch(word) and word not in opening]
    ends = sure | words.isin([word for word in closing_words if _close(known[word], starts, rows)])
    if sure.any():
        return WatchMarks(column, starts, ends, doubtful=False)
    marked = starts | ends
    if not marked.any():
        return None
    if marked.all():  # a roster in which nothing has happened
        return WatchMarks(column, starts, ends, doubtful=False) if "end" in closing_words else None
    covered = max(_share_of_units(side, ~marked, rows) for side in (starts, ends))
    is_plain = named or "end" in closing_words or (starts.any() and ends.any())
    if covered > 1 / 2 and (is_plain or rows["unit"].nunique() >= _LEAST_UNITS):
        return WatchMarks(column, starts, ends, doubtful=False)
    if named and ends.any() and (covered > 0 or "end" in closing_words):
        return WatchMarks(column, starts, ends, doubtful=True)
    return None


def _by_code(table: Table, column: str, rows: pd.DataFrame) -> WatchMarks | None:
    """Read a column of 0 and 1, or of yes and no. Where its name and the places of its codes disagree, trust those."""
    name = words_of(column)
    named = _SAYS_CENSORED.fullmatch(name) or _SAYS_EVENT.fullmatch(name)
    if not (named or _SAYS_STATUS.search(name)):
        return None
    seen = {label_key(text) for text in set(cells_of(table, column))}
    if not seen <= {*YES, *NO, *_FURTHER_CODES}:
        return None
    codes = table.mapped(column, label_key)
    yes, no = codes.isin(YES), codes.isin(NO)
    usual, other = (yes, no) if _SAYS_CENSORED.fullmatch(name) else (no, yes)
    none = pd.Series(False, rows.index)
    further = not seen.isdisjoint(_FURTHER_CODES)  # kinds of event, or other ways to leave
    for ends in (usual, other):
        if ends.any() and _close(ends, none, rows) and _share_of_units(ends, ~ends, rows) > 1 / 2:
            return WatchMarks(column, none, ends, doubtful=further, coded=True)
    if usual.any() and (named or name == "status"):
        doubtful = further or not (named or usual[comes_last(rows, "order")].mean() > 1 / 2)
        return WatchMarks(column, none, usual, doubtful, coded=True)
    return None


def _by_place(table: Table, column: str, rows: pd.DataFrame) -> WatchMarks | None:
    """Find a value, in any language, that each unit has once, in its last row."""
    _, sizes = np.unique(rows["unit"], return_counts=True)
    if len(sizes) < 2 or np.log(sizes).sum() < -np.log(_COINCIDENCE):
        return None
    if len(set(cells_of(table, column))) > _MOST_VALUES:
        return None
    values = table.mapped(column, label_key)
    none = pd.Series(False, rows.index)
    for value in values[comes_last(rows, "order")].value_counts().index[:2]:
        ends = values == value
        if _close(ends, none, rows) and _share_of_units(ends, ~ends, rows) >= _NEARLY_ALL:
            return WatchMarks(column, none, ends, doubtful=True)
    return None


def _close(ends: pd.Series, starts: pd.Series, rows: pd.DataFrame) -> bool:
    """Say whether nearly all these rows come last in their unit, or just before it is started again."""
    unit, end, start = (column.to_numpy() for column in (rows["unit"], ends, starts))
    in_order = np.lexsort((end, rows["order"].to_numpy(), unit))
    unit, end, start = unit[in_order], end[in_order], start[in_order]
    fitting = np.append((unit[:-1] != unit[1:]) | start[1:], True)
    return bool(end.any() and fitting[end].mean() >= _NEARLY_ALL)


def _open(starts: pd.Series, ends: pd.Series, rows: pd.DataFrame) -> bool:
    """Say whether nearly all these rows come first in their unit, or just after an end, and some row follows one."""
    backwards = rows.assign(order=-rows["order"].rank())
    followed = rows["order"] < rows.groupby("unit")["order"].transform("max")
    return _close(starts, ends, backwards) and bool(followed[starts].any())


def _share_of_units(marked: pd.Series, events: pd.Series, rows: pd.DataFrame) -> float:
    """Return the share of the units with events that also have a marked row."""
    with_events = rows["unit"][events].drop_duplicates()
    return float(with_events.isin(rows["unit"][marked]).mean()) if len(with_events) else 0.0
