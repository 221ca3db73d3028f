"""Where the methods meet dates: years and months, a timeline's origin, and the index of a Series of counts."""

import datetime
from typing import Any

import numpy as np
import pandas as pd

from safetybook import InputError
from safetybook._words import quoted

YEAR = 365.25  # days, on average
COMMON_YEAR, LONGEST_MONTH = 365, 31  # days
_DATE_KINDS = ("date", "datetime", "datetime64", "string")  # as pandas infers them


def months_of(days: np.ndarray) -> np.ndarray:
    """Return the months since January 1970."""
    return days.astype("datetime64[M]").astype(int)


def month_of_year(days: np.ndarray) -> np.ndarray:
    """Return each day's month, with January as 0."""
    return months_of(days) % 12


def calendar_day(origin: Any) -> np.datetime64:
    """Return the day of a date, the first day of a period, or the day that ISO text names, by the local clock."""
    if isinstance(origin, pd.Period):
        origin = origin.start_time
    day = pd.NaT
    if isinstance(origin, str | datetime.date | np.datetime64):
        day = pd.to_datetime(origin, format="ISO8601", errors="coerce")
    if pd.isna(day):
        raise InputError(f"origin is {quoted(origin)}. Give one date, such as '2021-01-31'.")
    return np.datetime64(day.date(), "D")


def require_consecutive(index: pd.Index, edges_given: bool, origin: np.datetime64 | None) -> None:
    """Refuse counts whose index shows that they are not one period after another, as `groupby` leaves them."""
    periods = _as_periods(index)
    if periods is None:
        return
    if not (periods.is_monotonic_increasing and periods.is_unique):
        raise InputError("The counts' index is out of order or repeats. Use counts.groupby(level=0).sum().")
    if edges_given:
        return
    if not _evenly_spaced(periods):
        raise InputError(
            "The counts' index skips some periods. Put them in with counts.reindex(all_periods, fill_value=0), "
            "or give the periods' edges."
        )
    if origin is not None and isinstance(periods, pd.DatetimeIndex):
        days = periods.to_numpy().astype("datetime64[D]")
        if not np.array_equal(days, origin + np.arange(len(days))):
            raise InputError("The counts' index is not the days from origin on. Give edges, in days since origin.")


def _as_periods(index: pd.Index) -> pd.Index | None:
    """Return the dates, durations or numbers by which an index names periods, or None if it only labels rows."""
    if isinstance(index, pd.CategoricalIndex):
        index = pd.Index(index.tolist(), name=index.name)
    if isinstance(index, pd.PeriodIndex):
        return index.to_timestamp()
    if index.inferred_type in _DATE_KINDS:
        dates = pd.to_datetime(index, format="ISO8601", errors="coerce", utc=index.inferred_type == "string")
        return None if dates.hasnans else dates.tz_localize(None)
    if isinstance(index, pd.TimedeltaIndex):
        return index
    # Grouping by year gives an index with a name. Picking rows out of a table gives one without.
    if index.name is not None and pd.api.types.is_integer_dtype(index):
        return index
    return None


def _evenly_spaced(periods: pd.Index) -> bool:
    if len(np.unique(np.diff(periods.to_numpy()))) <= 1:
        return True
    return isinstance(periods, pd.DatetimeIndex) and pd.DatetimeIndex(periods, freq="infer").freq is not None
