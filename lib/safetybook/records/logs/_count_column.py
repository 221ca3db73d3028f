"""Whether a log's rows are events or periods, and which column counts, judged by its dates and its numbers."""

import re
from itertools import permutations
from typing import NamedTuple

import numpy as np
import pandas as pd

from safetybook import InputError
from safetybook._errors import asking
from safetybook._words import listed, quoted
from safetybook.records._agencies import names, sets
from safetybook.records._tables.counts import tallies, whole_numbers
from safetybook.records._tables.dating.periods import calendar_unit, year_spans
from safetybook.records._tables.dating.when import read_dates
from safetybook.records._tables.finding.layout import HEAD
from safetybook.records._tables.finding.units import HOURS
from safetybook.records._tables.survey import cells_of, is_narrow, is_small, series_columns, unused_words
from safetybook.records._tables.table import Table
from safetybook.records._tables.text.cells import is_value, words_of
from safetybook.records._tables.text.dates import as_days
from safetybook.records._tables.text.period_names import period_kind
from safetybook.records._tables.text.senses import Sense, are_parts, is_rate, may_be_parts, names_a_count, sense_of
from safetybook.records.logs._exposure_columns import like_exposure, names_exposure
from safetybook.records.logs._registers import day_counter, names_day_counter

_COUNTING = (Sense.EVENTS, Sense.PEOPLE, Sense.RUNNING, Sense.UNKNOWN, Sense.HARMLESS)  # the likeliest first
_PERIOD_WORD = re.compile(r"\b(week|month|quarter|year|period)\b")
_DECIMAL = re.compile(r"\d+[.,]\d+ ?%?")
_DEATHS = re.compile("death|(?<!non)(?<!non )fatal|killed")
_ALSO_COUNTS = re.compile(r"\b(numbers?|counts?|and rates?)\b", re.I)
_VAGUE = re.compile("count|events|incidents")
_CLASS_OF_CASE = re.compile("(is )?(lost time|medical|first aid|restricted work|minor|major|serious|re\\w+able|lti)")
_LARGEST_TALLY = 20  # events on one row of a log
_MANY_ZEROS = 0.2  # of the rows: few accidents in a log hurt nobody
_LARGE_TOLL = 2  # and few hurt so many
_LEAST_EXPOSURE = 100
_FULL_SHARE = 0.7  # of the days have a row in a register; events that dense would often share a day
_BALANCED_SHARE = 0.8  # of a table's periods have the same number of rows; a log's events fall unevenly
_MANY_CODES = 6  # columns of small numbers under unknown names describe an event, and do not count
_LEAST_FALLS = 0.15  # of the steps between counts go down; a target or a running total falls less often
_LONG_REGISTER = 28  # rows
_USUAL_ENTRY = 0.7  # of a register's rows say that all was well, or say nothing
_REGISTER_DAYS = 10  # fewer dates may lie close together by chance


class Rhythm(NamedTuple):
    """How a table's dates fall."""

    period: str | None  # the day, week, month and so on that they seem to stand for
    balanced: bool  # nearly every date has the same number of rows
    one_event: bool  # the rows have times of day or references of their own


def named_count(table: Table) -> list[str]:
    """Return the columns that have one of the usual names of a count."""
    if parts := table.find_set(sets("count")):
        return parts
    column = table.find(names("count"), parameter="count_column")
    return [column] if column and table.mostly(column, is_value) else []


def check_rivals(table: Table, count: str) -> None:
    """Warn if a count that was found by its name stands beside another that may be the one wanted."""
    rivals = [name for name in table.unused() if names_a_count(name)]
    rivals = [name for name in rivals if not _DEATHS.search(words_of(name)) and _numbers(table, name).any()]
    if not _VAGUE.search(words_of(count)):  # accidents are what is wanted, and fewer of anything are part of them
        total = _numbers(table, count).sum() if rivals else 0
        rivals = [name for name in rivals if sense_of(name) is Sense.EVENTS and _numbers(table, name).sum() > total]
    if rivals and not _adds_up(table, count, rivals):
        _warn_of_rivals(table, count, rivals)


def check_not_rates(table: Table, count: list[str]) -> None:
    """Warn if the counts' name, or else the table's title, says that they are rates."""
    hazard = "Every interval and test here needs numbers of events, and is wrong for rates."
    if rates := list(filter(is_rate, count)):
        table.warn(f"{quoted(rates[0])} is named like a rate, but was read as a count. {hazard}")
    elif not any(is_rate(name) or HOURS.search(name) for name in table.columns):
        for title in filter(is_rate, table.titles):
            if not _ALSO_COUNTS.search(title):
                table.warn(
                    f"The title {quoted(title)} speaks of a rate, but {quoted(count[0])} was read as a count. {hazard}"
                )


def _warn_of_rivals(table: Table, count: str, rivals: list[str]) -> None:
    table.warn(
        f"Only {quoted(count)} was counted, and not {listed(map(quoted, rivals))}. count_column can name another "
        "column, or several with commas."
    )


def judged_count(table: Table, date: list[str], spoken_for: list[str | None], one_event: bool) -> list[str]:
    """Return the unused column that is plainly the count, or none. Ask or warn if it is not plain."""
    whole = tallies(table, [*table.roles, *spoken_for])
    numeric = whole or [name for name in table.unused() if table.mostly(name, _DECIMAL.fullmatch)]
    numeric = list(dict.fromkeys([*numeric, *filter(names_day_counter, table.unused())]))
    if not numeric:
        return []
    exposure = _plain_exposure(table)
    likely = sorted((name for name in whole if _sense(name) in _COUNTING and name not in exposure), key=_rank)
    if likely and (_PERIOD_WORD.search(words_of(date[-1])) or table.mostly(date[-1], period_kind)):
        table.drop_totals()
    days, rhythm = _dates_and_rhythm(table, date, one_event)
    is_panel = rhythm.period not in (None, "day") and bool(series_columns(table, days))
    if is_panel:
        rhythm = rhythm._replace(balanced=True, one_event=False)
    if rhythm.period == "day" and rhythm.one_event and not any(_is_no_toll(_numbers(table, name)) for name in likely):
        rhythm = rhythm._replace(period=None)
    if rhythm.period and rhythm.balanced and not any(_sense(name) in (Sense.EVENTS, Sense.PEOPLE) for name in likely):
        others = [name for name in numeric if name not in likely]
        if counter := day_counter(table, others, days):
            return [counter]
    if rhythm.period and likely:
        return [_count_of_periods(table, likely, rhythm)]
    if is_panel or (rhythm.period and rhythm.balanced and _is_bare(table, rhythm)):
        _question_periods(table, numeric, str(rhythm.period), is_panel)
    elif is_narrow(table):
        _check_events(table, likely, rhythm)
    return []


def _dates_and_rhythm(table: Table, date: list[str], one_event: bool) -> tuple[pd.Series, Rhythm]:
    if (spans := year_spans(table, date)) is not None:
        return spans["first"], _rhythm(as_days(spans["first"]), "period", one_event)
    days, stamps, unit = read_dates(table, date)
    return table.kept(days), _rhythm(as_days(days), unit, one_event or stamps.nunique() > 1)


def _question_periods(table: Table, numeric: list[str], period: str, is_panel: bool) -> None:
    """The dates fall as periods do, but none of the ``numeric`` columns seems to count. Ask, or at least warn."""
    if is_panel or (period != "day" and len(table) > 3) or any(map(is_rate, numeric)):
        raise no_counts(table, period)
    table.warn(
        f"{table.name} has its rows by {period}, but {listed(map(quoted, numeric))} did not seem to count events, so "
        "each row was taken as one. If that is wrong, set count_column."
    )


def check_not_register(table: Table, days: np.ndarray) -> None:
    """Warn if every day has as many rows as the next, and some column of words may say which had an event."""
    if len(days) < _LONG_REGISTER or not is_small(table):
        return
    rhythm = _rhythm(days, "day", one_event=False)
    if rhythm.period != "day" or not rhythm.balanced:
        return
    entries = {name: table.text(name).value_counts(normalize=True) for name in unused_words(table)}
    if marks := [name for name, shares in entries.items() if _USUAL_ENTRY <= shares.iloc[0] < 1]:
        table.warn(
            f"{table.name} has as many rows for one day as for the next, as a register does, yet each was counted as "
            f"an event. If {listed(map(quoted, marks), last='or')} tells which days had one, pick those rows with "
            "where, and set start and end."
        )


def _plain_exposure(table: Table) -> list[str]:
    """Return the columns that are an exposure by both name and size, as "Slips and trips" is not."""
    named = [name for name in like_exposure(table) if names_exposure(table, name)]
    return [name for name in named if np.median(_numbers(table, name)) >= _LEAST_EXPOSURE]


def _is_no_toll(values: np.ndarray) -> bool:
    """Say whether numbers are too often zero, or too large, to be the people hurt in single accidents."""
    return bool(np.mean(values == 0) > _MANY_ZEROS or np.median(values) >= _LARGE_TOLL)


def _sense(name: str) -> Sense:
    if words_of(name) in ("total", "actual", "actuals", "total actual", "number", "no", "num"):
        return Sense.EVENTS
    if words_of(name) in ("value", "obs value", "observation value", "this year", "current year"):  # any figure
        return Sense.UNKNOWN
    return sense_of(name)


def _rank(name: str) -> int:
    return max(_COUNTING.index(_sense(name)), _COUNTING.index(Sense.PEOPLE))


def _rhythm(days: np.ndarray, unit: str, one_event: bool) -> Rhythm:
    distinct, rows = np.unique(days, return_counts=True)
    if not len(distinct):
        return Rhythm(None, False, one_event)
    balanced = bool(np.bincount(rows).max() >= _BALANCED_SHARE * len(distinct))
    steps = np.diff(distinct).astype(int)
    period = None
    if unit != "day":
        period = unit
    elif len(steps) > 1 and (calendar := calendar_unit(distinct)):
        period = calendar[2]
    elif len(steps) > 3 and not (steps % 7).any():
        period = "week"
    elif balanced and _is_daily(distinct):
        period = "day"
    elif (
        balanced and len(steps) >= _REGISTER_DAYS and (np.diff(distinct.astype("datetime64[M]")).astype(int) == 1).all()
    ):
        period = "month"
    return Rhythm(period, balanced, one_event)


def _is_daily(days: np.ndarray) -> bool:
    """Say whether some distinct dates follow each other, but for holidays and the weekdays that are not worked."""
    steps = np.diff(days).astype(int)
    if len(steps) < _REGISTER_DAYS:
        return len(steps) > 2 and bool((steps == 1).all())
    worked = len(np.unique(days.astype(int) % 7)) / 7
    return bool(np.mean(steps == 1) >= _FULL_SHARE or len(steps) >= _FULL_SHARE * worked * steps.sum())


def _is_bare(table: Table, rhythm: Rhythm) -> bool:
    """Say whether nothing tells of single events: no time, no reference, and no words that differ in most rows."""
    if rhythm.one_event or not is_narrow(table):
        return False
    return all(len(set(cells)) <= max(len(cells) / 2, 3) for cells in map(table.sample, unused_words(table)))


def _count_of_periods(table: Table, likely: list[str], rhythm: Rhythm) -> str:
    best = [name for name in likely if _rank(name) == _rank(likely[0])]
    best = [name for name in best if "actual" in words_of(name)] or best
    if len(best) > 1 or _sense(best[0]) is Sense.UNKNOWN:
        likely = _totals_first(table, likely)
    total = [name for name in best if words_of(name) == "total" or (len(best) > 2 and _adds_up(table, name, best))]
    column, *rivals = total or best
    is_table = not rhythm.one_event and (rhythm.balanced or _is_bare(table, rhythm))
    if rivals or not is_table or _sense(column) in (Sense.UNKNOWN, Sense.HARMLESS):
        answers = _answers(table, column, likely, rhythm, is_table)
        if rivals and answers[:1] == likely[:1]:
            peers = _peers(table, [name for name in likely if name in best])
            if peers and are_parts(peers) and not any(_may_include(table, *pair) for pair in permutations(peers, 2)):
                raise _ask_about_parts(table, rhythm, peers, likely)
            if len(peers) > 1 or _are_variants(table, best):
                answers = []
        raise _question(table, rhythm, likely, answers)
    unknown = [name for name in likely if _sense(name) is Sense.UNKNOWN and _is_of_a_size(table, name, column)]
    if unknown and not total and not _adds_up(table, column, likely):
        _warn_of_rivals(table, column, unknown)
    return column


def _are_variants(table: Table, columns: list[str]) -> bool:
    """Say whether several counts have one name with other words added, so that none is plainly the one meant."""
    words = [set(words_of(name).split()) for name in columns if not _is_target_or_total(table, name)]
    return len(words) > 1 and bool(set.intersection(*words)) and not all(words[0] <= own for own in words)


def _peers(table: Table, columns: list[str]) -> list[str]:
    """Return the columns that may each count one site's or crew's events, so that the first alone would be too few."""
    if _sense(columns[0]) is not Sense.UNKNOWN and not may_be_parts(columns):
        return []
    return [name for name in columns if not _is_target_or_total(table, name)]


def _is_target_or_total(table: Table, column: str) -> bool:
    """Say whether a column is filled in throughout and never falls, as a count by chance would."""
    values = _numbers(table, column)
    return bool(values.any() and not _falls(table, column) and len(table.sample(column)) > min(len(table), HEAD) / 2)


def _ask_about_parts(table: Table, rhythm: Rhythm, peers: list[str], likely: list[str]) -> InputError:
    """Suggest the sum of columns whose names say that they are parts, and of which none seems to include another."""
    together = ",".join(name for name in table.columns if name in peers)
    text = (
        f"{table.name} has its rows by {rhythm.period}, so it seems to hold counts. Set count_column to "
        f"{quoted(together, 2000)} to add these up, if each is one site or other part of the whole, or to the one "
        f"column that holds them ({listed(map(quoted, likely), last='or')}), or to none if each row is one event."
    )
    return asking("count_column", [together, *likely, "none"], text)


def _may_include(table: Table, column: str, other: str) -> bool:
    whole, part = _numbers(table, column), _numbers(table, other)
    return len(whole) == len(part) and bool(part.any() and (whole >= part).all())


def _numbers(table: Table, column: str) -> np.ndarray:
    return np.array(whole_numbers(cells_of(table, column)) or [0])


def _is_of_a_size(table: Table, column: str, count: str) -> bool:
    """Say whether a column varies, and is small enough beside the count to be one too."""
    values = _numbers(table, column)
    return bool(np.ptp(values) and np.median(values) <= 10 * max(_numbers(table, count).mean(), 1))


def _adds_up(table: Table, column: str, among: list[str]) -> bool:
    """Say whether a column is the sum of the others in every row."""
    total, parts = _numbers(table, column), [_numbers(table, name) for name in among if name != column]
    if len(parts) < 2 or any(len(part) != len(total) for part in parts):
        return False
    return np.array_equal(np.sum(parts, axis=0), total)


def _totals_first(table: Table, likely: list[str]) -> list[str]:
    """Put first a column that adds up the others, and last those like a target, a running total or an exposure."""
    exposure = like_exposure(table)

    def order(name: str) -> tuple[bool, int, bool, bool]:
        return not _adds_up(table, name, likely), _rank(name), _falls(table, name) < _LEAST_FALLS, name in exposure

    return sorted(likely, key=order)


def _falls(table: Table, column: str) -> float:
    values = _numbers(table, column)
    return np.count_nonzero(np.diff(values) < 0) / len(values)


def _answers(table: Table, column: str, likely: list[str], rhythm: Rhythm, is_table: bool) -> list[str]:
    """Return the answers to suggest, the likeliest first, or none if the first would be a guess."""
    values = _numbers(table, column)
    if _sense(column) is Sense.UNKNOWN and len(likely) >= _MANY_CODES and not rhythm.balanced:
        return ["none", *likely]
    if rhythm.one_event and _sense(column) is Sense.PEOPLE and rhythm.balanced and not _is_mostly_zero(values):
        return []  # rows with their own times may be accidents with their tolls, even if there is one a day
    if is_table or _sense(column) is Sense.EVENTS or (rhythm.balanced and _is_no_toll(values)):
        return [*likely, "none"]
    if np.median(values) >= _LARGE_TOLL:  # a list of disasters looks just like a table of counts with gaps
        return []
    return ["none", *likely]


def _question(table: Table, rhythm: Rhythm, likely: list[str], answers: list[str]) -> InputError:
    holder = f"the column that holds them ({listed(map(quoted, likely), last='or')})"
    if len(likely) > 1:
        holder += ", or to several with commas if no event is in two of them"
    choices = [holder, "none if each row is one event"]
    if answers[:1] == ["none"]:
        choices.reverse()
    verb = "seems to" if answers[:1] == likely[:1] else "may"
    text = f"{table.name} has its rows by {rhythm.period}, so it {verb} hold counts."
    return asking("count_column", answers, f"{text} Set count_column to {', or to '.join(choices)}.")


def no_counts(table: Table, period: str) -> InputError:
    """Return the question about a table by period in which no column seems to count events."""
    text = f"{table.name} has its rows by {period}, so it seems to hold counts."
    if rates := list(filter(is_rate, table.unused())):
        text += f" Rates cannot stand in for them ({listed(map(quoted, rates))}): add the counts if they are missing."
    remedy = "Set count_column to the column that holds them, or to none if each row is one event."
    return asking("count_column", [], f"{text} {remedy}")


def _check_events(table: Table, likely: list[str], rhythm: Rhythm) -> None:
    """The dates fall as events do. Question a column that still looks like the number that each row stands for."""
    bare = _is_bare(table, rhythm)
    tolls = [name for name in likely if _DEATHS.search(words_of(name))]  # of accidents, whatever the values
    if rhythm.one_event:
        tolls += [name for name in likely if _sense(name) is Sense.PEOPLE]
    doubtful = [name for name in likely if name not in tolls and _may_count_rows(name, _numbers(table, name), bare)]
    if not doubtful:
        return
    columns = listed(map(quoted, doubtful), last="or")
    remedy = f"Set count_column to {columns} if that is the number of events, or to none if each row is one."
    if bare and len(likely) == 1 and is_small(table) and _is_mostly_zero(_numbers(table, doubtful[0])):
        text = f"{columns} is 0 in most rows of {table.name}, so a row may be a day and no event. {remedy}"
        if _sense(doubtful[0]) is not Sense.UNKNOWN:
            raise asking("count_column", [*doubtful, "none"], text)
    table.warn(f"Each row was counted as one event, whatever it has in {columns}. {remedy}")


def _is_mostly_zero(values: np.ndarray) -> bool:
    return bool(np.mean(values == 0) > 0.5)


def _may_count_rows(column: str, values: np.ndarray, bare: bool) -> bool:
    sense = _sense(column)
    if (values == 1).all() or sense is Sense.RUNNING:
        return False
    if sense is Sense.PEOPLE:
        return bare or _is_mostly_zero(values)
    if sense is Sense.EVENTS:  # beside one event, "Lost time" is days or a tick, as zeros and ones mostly are
        return not _CLASS_OF_CASE.fullmatch(words_of(column)) and (bare or values.max() > 1)
    if not values.any() or values.max() > _LARGEST_TALLY or values.var() > 2 * values.mean():
        return False  # chance scatters counts less than days or sums of money
    return bare or (values.min() == 1 and values.max() > 2 and np.mean(values == 1) > 0.5)
