"""A daily register of the days since the last event, turned into the events."""

import re

import numpy as np
import pandas as pd

from safetybook import InputError
from safetybook._words import listed, quoted
from safetybook.records._tables.counts import whole_numbers
from safetybook.records._tables.table import Table
from safetybook.records._tables.text.cells import words_of
from safetybook.records._tables.text.dates import as_days

DAY_COUNTER = "days since the last event"
_SINCE = re.compile(r"^(\w+ (of )?)?days (worked )?(since|without)\b|\b(free|safe) (working )?days$")
_FEWEST_ROWS = 10
_TICKING = 0.6  # of the steps: a count of events does not rise by one so often
_LONGEST_BREAK = 4  # days between readings, as over a long weekend
_MONTHS_DIFFER = 3  # days


def names_day_counter(column: str) -> bool:
    return bool(_SINCE.search(words_of(column)))


def day_counter(table: Table, columns: list[str], days: pd.Series) -> str | None:
    """Return the column that counts the days since the last event, as a board at the gate does."""
    return next((name for name in columns if names_day_counter(name) or _ticks(table, name, days)), None)


def _ticks(table: Table, column: str, days: pd.Series) -> bool:
    """Say whether a column goes up by one a row, and starts again at uneven times, as no day of the month does."""
    steps = np.abs(np.diff(whole_numbers(table.sample(column))))
    if len(steps) < _FEWEST_ROWS or np.mean(steps == 1) < _TICKING or not days.is_unique:
        return False
    rows = _readings(table, column, days)
    runs = np.diff(as_days(rows["day"][~rows["ticked"]])).astype(int)[1:]
    return bool(rows["ticked"].mean() >= _TICKING and len(runs) > 1 and np.ptp(runs) > _MONTHS_DIFFER)


def _readings(table: Table, column: str, days: pd.Series) -> pd.DataFrame:
    """Return each ``value`` in order of time, the days ``elapsed`` since the last, and whether it ``ticked`` on."""
    values = table.mapped(column, lambda cell: next(iter(whole_numbers([cell])), np.nan), float)
    rows = pd.DataFrame({"day": days, "value": values.reindex(days.index)}).sort_values("day")
    rows["elapsed"] = rows["day"].diff().dt.days
    rise = rows["value"].diff()
    return rows.assign(ticked=(rise == rows["elapsed"]) | (rise == 1))  # some boards count only the days worked


def restarts(table: Table, count: list[str], days: pd.Series) -> dict[str, pd.Series]:
    """Return 1 for each day on which the count starts again, if it is a count of days. Otherwise return nothing."""
    if len(count) > 1 or not (column := day_counter(table, count, days)):
        return {}
    rows = _readings(table, column, days)
    later = rows.iloc[1:]
    is_plain = later["elapsed"].between(1, _LONGEST_BREAK) & (later["ticked"] | (later["value"] <= later["elapsed"]))
    if not is_plain.all():
        raise InputError(
            f"{quoted(column)} of {table.name} seems to count the days since the last event. That shows the events "
            "only with one row a day, each one higher than the last or starting again, which fails in row "
            f"{listed(later.index[~is_plain])}. Correct it, keep one site with where, or list the events' dates. If "
            "each row is one event, set count_column to none."
        )
    events = (~rows["ticked"]).astype(float)
    events.iloc[0] = np.nan if rows["value"].iloc[0] == 0 else 0  # a new board starts at 0 as well
    table.use(DAY_COUNTER, column)
    table.warn(
        f"{quoted(column)} was read as the days since the last event, and one event was counted each time that it "
        "starts again. It cannot show a second event on one day."
    )
    return {column: events.reindex(days.index)}
