"""Kinds of table that statistical offices, programs and safety offices write. All the rows are invented."""

import calendar

import numpy as np
import pandas as pd
import pytest

from safetybook import InputError
from safetybook.records import read_history, read_log
from safetybook.records._tables.text.dates import parse_dates
from tests.records.test_columns import COUNTS, DAYS, MONTHS, events, monthly, questions, quietly, warning


@pytest.mark.parametrize(
    ("texts", "first", "unit"),
    [
        (["2-8 Jan 2023", "Jan 9-15, 2023", "Mon 16th Jan – Sun 22nd Jan 2023"], "2023-01-02", "week"),
        (["26 Dec - 1 Jan 2023", "2 Jan - 6 Jan 2023"], "2022-12-26", "week"),
        (["02/01/2023 - 08/01/2023"], "2023-01-02", "week"),
        (["01/02/2023 to 01/08/2023"], "2023-01-02", "week"),
        (["1 Apr 2022 to 31 Mar 2023"], "2022-04-01", "year"),
        (["w/c 02/01/2023", "Week of 16/01/2023"], "2023-01-02", "week"),
        (["W/E 8 Jan 2023", "Week ending 15 Jan 2023"], "2023-01-02", "week"),
        (["Week 1 2023", "KW 02/2023", "2023 Wk 3"], "2023-01-02", "week"),
        (["1973.083", "1973.167", "1974"], "1973-02-01", "month"),
        (["1973.5", "1973.75"], "1973-07-01", "quarter"),
        (["1973.05", "1973.11"], "1973-05-01", "month"),
        (["2023.50137", "2024.1"], "2023-07-03", "day"),
        (["1072022", "12312022"], "2022-01-07", "day"),
        (["20122021", "1012022"], "2021-12-20", "day"),
        (["Fri Jan 07 10:07:00 UTC 2022", "08-JAN-22 10.07.00.000000 AM"], "2022-01-07", "day"),
    ],
)
def test_forms_of_dates_and_periods(texts, first, unit):
    dates = parse_dates(texts)
    assert (str(dates.days[0]), dates.unit) == (first, unit)
    assert not np.isnat(dates.days).any()


@pytest.mark.parametrize("text", ["2 Jan - 19 Jan 2023", "2 Feb - 8 Jan 2023", "2021.0314", "2021.073"])
def test_a_doubtful_span_or_fraction_is_no_date(text):
    assert np.isnat(parse_dates([text]).days[0])


def test_a_date_named_time_is_no_time_of_day():
    frame = pd.DataFrame({"time": 2021 + np.arange(24) / 12, "value": COUNTS})
    assert questions(read_log, frame, date_column="time") == {"count_column": ("value", "none")}


@pytest.mark.parametrize("names", [("YYYY", "MM", "DD"), ("iyear", "imonth", "iday"), ("ACC_YR", "ACC_MO", "ACC_DY")])
def test_a_date_in_three_columns_of_like_names(names):
    frame = pd.DataFrame(
        {"Season year": DAYS.year + 1} | dict(zip(names, [DAYS.year, DAYS.month, DAYS.day], strict=True))
    )
    assert list(quietly(frame).table["date"]) == list(DAYS)


def test_a_year_beside_numbered_months_or_weeks():
    months = pd.PeriodIndex(MONTHS, freq="M")
    frame = pd.DataFrame({"Year": months.year, "Month": months.strftime("%m - %B"), "Accidents": COUNTS + 1})
    assert quietly(frame).timeline.span == 730
    assert quietly(pd.DataFrame({"Year": 2023, "Wk No": range(1, 25), "Accidents": COUNTS})).timeline.span == 24 * 7


@pytest.mark.parametrize("label", ["2021", "Q1 2021", "Summe"])
def test_subtotals_among_months_are_left_out_whatever_the_count_is_called(label):
    frame = pd.DataFrame({"Site": "A", "Kind": "Cut", "Month": MONTHS, "Injuries": COUNTS})
    frame.loc[2.5] = ["A", "Cut", label, 5]
    assert quietly(frame.sort_index()).timeline.events == 43


def test_a_site_that_reports_by_the_year_is_not_lost_as_a_total():
    yearly = pd.DataFrame({"Month": ["2021", "2022"], "Site": "B", "Accidents": [20, 30]})
    frame = pd.concat([monthly(Site="A", Accidents=COUNTS), yearly])
    with pytest.raises(InputError, match="longer period"):
        read_log(frame)
    assert quietly(frame, where="Site=A").timeline.events == 43


def series(**counts):
    return pd.concat([monthly(Series=name.replace("_", " "), Accidents=own) for name, own in counts.items()])


def test_totals_are_not_given_up_in_silence_for_rows_that_are_not_their_parts():
    frame = series(Total=9 * COUNTS, Night=COUNTS, Wet=2 * COUNTS)
    assert "where to 'Series=Total'" in warning(read_log(frame))
    assert quietly(frame, where="Series=Total").timeline.events == 9 * 43
    assert quietly(series(Total=3 * COUNTS, Night=COUNTS, Day=2 * COUNTS)).timeline.events == 3 * 43


def test_rows_of_which_count_once():
    frame = series(At_work=3 * COUNTS, of_which_serious=COUNTS)
    log = read_log(frame)
    assert (log.timeline.events, "of which serious" in warning(log)) == (3 * 43, True)
    assert read_log(frame, where="Series=of which serious").timeline.events == 43


def test_the_odd_month_with_a_second_row_is_pointed_out():
    frame = monthly(Accidents=COUNTS).replace({"Month": {"2021-05": "2021-04"}})
    assert "mistyped" in warning(read_log(frame))


def test_a_calendar_with_the_days_across():
    days = pd.date_range("2023-01-01", "2023-12-31")
    frame = pd.crosstab(days.month, days.day, days.day == days.month, aggfunc="sum").astype("Int64")
    frame = frame.rename(columns=str).reset_index(drop=True)
    frame.insert(0, "Month", calendar.month_name[1:])
    timeline = quietly(frame, year=2023).timeline
    assert (timeline.events, timeline.span) == (12, 365)


def test_rows_at_other_coordinates_stay_apart_even_in_a_wide_file():
    frame = events(Time=[f"{hour}:30" for hour in range(20)], Latitude=41.5, **{f"Code {n}": "x" for n in range(30)})
    assert read_log(pd.concat([frame, frame[:1]])).timeline.events == 20
    assert read_log(pd.concat([frame, frame[:1].assign(Latitude=41.7)])).timeline.events == 21


def test_machines_that_hardly_recur_are_no_fleet():
    assert quietly(events(Vehicle=[f"V{row % 19}" for row in range(20)])).timeline.events == 20


def test_a_nil_return_is_pointed_out():
    frame = events(Story=["No incidents this month" if row % 4 == 0 else f"Slip {row}" for row in range(20)])
    assert "where to 'Story!=No incidents this month'" in warning(read_log(frame))


def test_the_hours_of_the_month_are_suggested_before_their_running_total():
    hours = 4000 + 100 * COUNTS
    frame = monthly(Accidents=COUNTS, **{"Cumulative hours": hours.cumsum(), "Hours this month": hours})
    assert "Set exposure to 'Hours this month'" in warning(read_log(frame))


def test_times_between_failures_are_added_up():
    frame = pd.DataFrame({"Hours between failures": [50, 10, 80, 20, 40, 30], "Mode": list("aabbab")})
    log = read_history(frame)
    assert (list(log.table["hours"]), log.readings[0].warnings) == ([50, 60, 140, 160, 200, 230], ())
    assert "order of size" in warning(read_history(frame.sort_values("Hours between failures")))
    with pytest.raises(InputError, match="take its time with it"):
        read_history(frame, where="Mode=a")
