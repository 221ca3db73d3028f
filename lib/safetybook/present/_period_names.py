"""What the months, quarters and years of a dated record are called."""

import numpy as np
import pandas as pd

from safetybook.methods._calendar import LONGEST_MONTH, months_of
from safetybook.methods._years import SLACK
from safetybook.methods.timeline import Timeline
from safetybook.present import logs
from safetybook.present._text import day

_NOUNS = {1: "month", 3: "quarter", 6: "half-year", 12: "year"}


def noun(periods: Timeline) -> str:
    steps = np.unique(np.diff(months_of(periods.days[:-1])))
    return _NOUNS.get(int(steps[0]), "period") if len(steps) == 1 else "period"


def _first_and_last(stretch: Timeline) -> tuple[pd.Timestamp, pd.Timestamp]:
    return pd.Timestamp(stretch.days[0]), pd.Timestamp(stretch.days[-1] - 1)


def _day_and_month(date: pd.Timestamp) -> str:
    return f"{date.day} {date.month_name()}"


def period_name(periods: Timeline, index: int) -> str:
    """Name a period for a sentence: "March 2024", "1 to 17 March 2024", "January to March 2024", or a year."""
    period = periods.part(index, index + 1)
    first, last = _first_and_last(period)
    whole_months = first.day == 1 and last.is_month_end
    if (first.year, first.month) == (last.year, last.month):
        if whole_months:
            return f"{last.month_name()} {last.year}"
        return day(last) if first == last else f"{first.day} to {day(last)}"
    if whole_months and period.span in (365, 366):
        return year_name(period, first.month)
    if whole_months and first.year == last.year:
        return f"{first.month_name()} to {last.month_name()} {last.year}"
    return logs.extent(period)


def year_name(stretch: Timeline, first_month: int) -> str:
    """Name a year or a part of one: "2024", "2023/24", "2024 up to 30 June"."""
    first, last = _first_and_last(stretch)
    year = first.year if first.month >= first_month else first.year - 1
    opens, closes = (pd.Timestamp(each, first_month, 1) for each in (year, year + 1))
    if (last - closes).days > SLACK:
        return logs.extent(stretch)
    slack = 0 if stretch.daily or (first.day == 1 and last.is_month_end) else SLACK
    name = str(year) if first_month == 1 else f"{year}/{(year + 1) % 100:02d}"
    if (first - opens).days > slack:
        name += f" from {_day_and_month(first)}"
    if (closes - last).days > slack + 1:
        name += f" up to {_day_and_month(last)}"
    return name


def period_codes(periods: Timeline) -> list[str]:
    """Name the periods for a file: 2024-03, 2024Q1 or 2024, or else by the first day."""
    starts = pd.DatetimeIndex(periods.days[:-1].astype("datetime64[s]"))
    kind = noun(periods)
    if kind == "month" or (len(periods) == 1 and periods.span <= LONGEST_MONTH):
        return list(starts.to_period("M").astype(str))
    if kind == "quarter" and starts.is_quarter_start.all():
        return list(starts.to_period("Q").astype(str))
    if kind == "year" and starts.is_year_start.all():
        return list(starts.year.astype(str))
    return list(periods.days[:-1].astype(str))
