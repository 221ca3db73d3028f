"""The window: the days that were watched, and the cutting of records to them."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from safetybook import InputError
from safetybook._errors import asking
from safetybook._words import counted, listed, quoted
from safetybook.records import _limits
from safetybook.records._tables.dating.filtered_time import days_kept, filters_on_time, refuse_gaps, stated_bounds
from safetybook.records._tables.table import Table
from safetybook.records._tables.text.dates import as_days, parse_bound, period_ends

_LEAST_DATES = 10  # fewer say too little of the usual gap between them
_MANY_DATES = 100  # with fewer, a falling rate may leave an end as thin as stray dates do
_FAR_THINNER = 10  # times the span of the other dates, which even then it does not
_LEAST_GAP = 90  # days: a shutdown or a holiday leaves a shorter one
_CHANCE_GAP = 1e-5  # a steady rate leaves such a gap this rarely, so that a falling rate seldom does
_TELLING_DATES = 20  # among fewer, a date must lie much further out to be a stray
_TWO_YEARS, _TWENTY_YEARS = 730, 7300  # days


@dataclass(frozen=True)
class Window:
    """The days that were watched, both ends included, and whether each end was inferred from the records."""

    start: np.datetime64
    end: np.datetime64
    inferred: tuple[bool, bool]

    def __repr__(self) -> str:
        return f"<Window from {self.start} to {self.end}>"

    @property
    def days(self) -> int:
        return int((self.end - self.start).astype(int)) + 1

    @property
    def is_unknown(self) -> bool:
        """Whether it comes from records that all have one date, and so says nothing of the time watched."""
        return self.days == 1 and any(self.inferred)

    def holds(self, days: pd.Series) -> pd.Series:
        """Mark those of the ``days`` that lie inside."""
        return days.between(self.start, self.end)

    def offsets(self, days: pd.Series) -> np.ndarray:
        """Return how many days after the start each of the ``days`` lies."""
        return (as_days(days) - self.start).astype(int)


def find_window(table: Table, days: pd.Series, start: str | None, end: str | None, unit: str = "day") -> Window:
    """Settle a window of which every day was watched."""
    window = find_window_with_gaps(table, days, start, end, unit)
    refuse_gaps(table, filtered_days(table, window))
    return window


def find_window_with_gaps(
    table: Table, days: pd.Series, start: str | None, end: str | None, unit: str = "day", of_periods: bool = False
) -> Window:
    """Settle the window, within what ``where`` keeps. The caller must leave `filtered_days` out of it.

    With ``of_periods``, the days are those on which longer periods begin.
    """
    table.time_filters = filters_on_time(table, days)
    if not table.time_filters:
        return _window_of_records(table, days, start, end, unit)
    # A date that stands for a period says nothing of the days around it, so there the rows themselves set the ends.
    by_rows = of_periods and any(found.unit == "day" for found in table.time_filters)
    if not by_rows:
        first, last = stated_bounds(table.time_filters)
        start = start or (None if first is None else str(first))
        end = end or (None if last is None else str(last))
    window = _window_of_records(table, days, start, end, unit)
    kept = days_kept(table.time_filters, window.start, window.end)
    if by_rows:
        return _cut_to_rows(window, kept, as_days(table.kept(days)))
    if not len(kept):
        raise InputError(f"where keeps no day from {window.start} to {window.end}. Change it, or start and end.")
    if (kept[0], kept[-1]) != (window.start, window.end) or any(found.cuts_record for found in table.time_filters):
        table.note(f"The window runs from {kept[0]} to {kept[-1]}, as where keeps no day beyond those.")
    return Window(kept[0], kept[-1], window.inferred)


def _cut_to_rows(window: Window, kept: np.ndarray, days: np.ndarray) -> Window:
    """Let the rows set each end of the window that a filter cuts off."""
    cuts_start = window.start not in kept and days.min() >= window.start
    cuts_end = window.end not in kept and days.max() <= window.end
    return Window(
        days.min() if cuts_start else window.start,
        days.max() if cuts_end else window.end,
        (window.inferred[0] or cuts_start, window.inferred[1] or cuts_end),
    )


def filtered_days(table: Table, window: Window) -> np.ndarray:
    """Return the days inside the window that ``where`` leaves out."""
    if not table.time_filters:
        return np.zeros(0, "datetime64[D]")
    days = np.arange(window.start, window.end + 1)
    return np.setdiff1d(days, days_kept(table.time_filters, window.start, window.end))


def _window_of_records(table: Table, days: pd.Series, start: str | None, end: str | None, unit: str) -> Window:
    """Settle the window. A stray date far from the rest is refused before it can stretch one."""
    order = table.options.date_order
    first = None if start is None else parse_bound(start, "start", order)
    last = None if end is None else parse_bound(end, "end", order)
    stretched = []
    if first is None or last is None:
        found = _days_that_set_window(table, days, first, last)
        inferred = [name for name, bound in [("start", first), ("end", last)] if bound is None]
        stretched = [name for name in inferred if _warn_of_outliers(table, found, name)]
        first = found.min() if first is None else first
        last = period_ends(found.max(keepdims=True), unit)[0] - 1 if last is None else last
    if last < first:
        raise InputError(f"end ({last}) is before start ({first}). Swap them, or correct one.")
    window = Window(first, last, (start is None, end is None))
    _limits.check(window.days, _limits.WINDOW_DAYS, f"The window from {first} to {last}", "days")
    if last > np.datetime64("today") + 1 and "end" not in stretched:
        table.warn(f"The window ends in the future, on {last}. Days still to come count as days without an event.")
    return window


def stated_window(table: Table, start: str, end: str) -> Window:
    """Return the window of a table that has no dates."""
    return find_window(table, pd.Series(dtype="datetime64[s]"), start, end)


def _days_that_set_window(
    table: Table, days: pd.Series, first: np.datetime64 | None, last: np.datetime64 | None
) -> np.ndarray:
    values = as_days(days)
    usable = ~np.isnat(values)
    if first is not None:
        usable &= values >= first
    if last is not None:
        usable &= values <= last
    rows, values = days.index[usable], values[usable]
    for bound, name, side in [(first, "start", "before"), (last, "end", "after")]:
        if bound is None and (stray := _strays(values, latest=name == "end")).any():
            _settle_strays(
                table, pd.Series(stray, rows), f"is dated {values[stray][0]}, far {side} the other records", name
            )
            rows, values = rows[~stray], values[~stray]
    if not len(values):
        records = "records" if first is None and last is None else "records in the window"
        raise InputError(
            f"{table.name} has no {records}, so the window cannot be inferred. Give both start and end: the days "
            "on which watching began and ended."
        )
    return values


def _settle_strays(table: Table, stray: pd.Series, reason: str, bound: str) -> None:
    """Never offer to skip them: a mistyped date is most likely that of a true accident."""
    fault = table.fault(stray.index[stray], None, reason)
    dates = listed(map(quoted, table.used_as("date"))) or "the file"
    if not table.options.skip_bad_rows:
        raise asking(
            bound, [], f"{fault} Correct the date in {dates} or, if it is right, give the true window with {bound}."
        )
    table.reject(stray, None, reason)
    table.warn(f"{fault} Such rows were skipped. If the date in {dates} is only mistyped, correct it.")


def _few(dates: int) -> int:
    """Return how many dates may be strays: up to three of a short record, and 2% of a long one."""
    return max(1, min(3, dates // 10), dates // 50)


def _warn_of_outliers(table: Table, days: np.ndarray, name: str) -> bool:
    """Warn if a few dates stretch the window's ``start`` or ``end``, and say whether they do."""
    sign = 1 if name == "end" else -1
    ordered = np.sort(days.astype(int) * sign)
    if len(days) < _LEAST_DATES or not (count := _beyond_a_gap(ordered) or _in_a_thin_end(ordered)):
        return False
    outer, edge = (np.datetime64(int(sign * ordered[place]), "D") for place in (-1, -count - 1))
    table.warn(
        f"The window {name}s on {outer} only because of {counted(count, 'row')}: all the others {name} on {edge}. "
        f"If the time between was not fully watched, set {name}, or correct the date."
    )
    return True


def _beyond_a_gap(ordered: np.ndarray) -> int:
    """Count the last few dates, if a gap that chance would not leave comes before them."""
    gaps = np.diff(ordered)
    count = int(gaps[::-1][: _few(len(ordered))].argmax()) + 1
    gap, inner = gaps[-count], gaps[:-count]
    if gap < max(_LEAST_GAP, 0.1 * inner.sum(), 3 * inner.max()) or not inner.any():
        return 0
    return count if (1 + gap / inner.sum()) ** -np.count_nonzero(inner) < _CHANCE_GAP else 0


def _in_a_thin_end(ordered: np.ndarray) -> int:
    """Count the last few dates, if they are scattered over more of the window than all the others."""
    few, gaps = _few(len(ordered)), np.diff(ordered)
    outer, inner = gaps[-few:], gaps[:-few]
    times = 1 if len(ordered) >= _MANY_DATES else _FAR_THINNER
    if not inner.any() or outer.sum() < max(_LEAST_GAP, times * inner.sum()):
        return 0
    return few - int((outer > inner.max()).argmax())


def _strays(days: np.ndarray, latest: bool) -> np.ndarray:
    """Mark a few dates at one end if a gap longer than the whole of the rest sets them apart."""
    values = days.astype(int) * (1 if latest else -1)
    ordered, few = np.sort(values), _few(len(values))
    for count in range(min(few, len(values) - 2), 0, -1):
        rest = ordered[:-count]
        span = rest[-1] - rest[min(few, len(rest) // 10)]
        future = latest and ordered[-count] > np.datetime64("today").astype(int) + 1
        is_telling = len(rest) >= _TELLING_DATES or future
        least_gap = max(span, _TWO_YEARS) if is_telling else max(5 * span, _TWENTY_YEARS)
        if ordered[-count] - rest[-1] > least_gap:
            return values > rest[-1]
    return np.zeros(len(days), bool)


def refuse_one_day(table: Table, window: Window, subject: str) -> None:
    if window.is_unknown:
        raise InputError(
            f"Every record in {table.name} is dated {window.start}, so nothing says how long {subject} watched. "
            "Give start and end."
        )


def note_outside(table: Table, count: int, start: object, end: object) -> None:
    if count:
        table.note(f"Left out as outside the window from {start} to {end}: {counted(count, 'row')}.")


def cut_to_window(table: Table, days: pd.Series, window: Window) -> pd.Series:
    """Drop the rows outside the window, say so and how it was found, and return the days of the others."""
    values = as_days(table.kept(days))
    outside = table.rows[~((values >= window.start) & (values <= window.end))]
    note_outside(table, len(outside), window.start, window.end)
    table.drop(outside)
    ends = [("start", "first", window.start), ("end", "last", window.end)]
    for inferred, (name, which, day) in zip(window.inferred, ends, strict=True):
        if inferred:
            table.note(
                f"No {name} was given, so the window {name}s at the {which} record, on {day}. If watching went "
                f"beyond it, set {name}."
            )
    return table.kept(days)
