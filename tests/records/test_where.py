"""Filters with ``!=`` and comparisons."""

import operator

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import safetybook
from safetybook import InputError
from safetybook.records import read_incidents, read_log, read_workforce

DAYS = pd.date_range("2019-01-10", "2022-12-20", freq="17D")
LOG = pd.DataFrame(
    {
        "Date": DAYS.strftime("%d/%m/%Y"),
        "Year": DAYS.year,
        "Site": [["A", "B", "C", ""][i % 4] for i in range(len(DAYS))],
        "Age": [None if i % 10 == 0 else 9 + 7 * i % 100 for i in range(len(DAYS))],
        "Band": [["<5", ">=5", "a!=b"][i % 3] for i in range(len(DAYS))],
    }
)
MONTHS = pd.period_range("2019-01", "2022-12", freq="M")
SIGNS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}


def read(where, data=LOG, **parameters):
    return read_log(data, where=where, **{"start": 2019, "end": 2022} | parameters)


def said(log):
    return " ".join(log.readings[0].notes)


@pytest.mark.slow
@given(st.sampled_from(list(SIGNS)), st.integers(20, 95))
def test_numbers_compare_as_numbers(sign, limit):
    log = read(f"age {sign} {limit}")
    assert (log.timeline.events, log.timeline.total) == (SIGNS[sign](LOG["Age"], limit).sum(), 1461)
    assert "'Age' is blank: 9 rows" in said(log)


@pytest.mark.slow
@given(st.sampled_from(list(SIGNS)), st.dates(DAYS[3].date(), DAYS[-3].date()))
def test_a_filter_on_the_date_takes_its_days_out_of_the_window(sign, day):
    timeline = read(f"Date{sign}{day}").timeline
    calendar = pd.date_range("2019-01-01", "2022-12-31")
    assert (timeline.events, timeline.total) == tuple(SIGNS[sign](days.date, day).sum() for days in (DAYS, calendar))


@pytest.mark.parametrize(
    ("where", "years"),
    [
        ("Date>2020", [2021, 2022]),
        ("Date<=2020-12", [2019, 2020]),
        ("Year>=2020;Year<2022", [2020, 2021]),
        ("Year!=2020", [2019, 2021, 2022]),
        ("Year=2019,2021", [2019, 2021]),
    ],
)
def test_years_that_are_filtered_away_are_not_time_at_risk(where, years):
    days = sum(365 + (year == 2020) for year in years)
    timeline = read(where).timeline
    assert (timeline.events, timeline.total) == (DAYS.year.isin(years).sum(), days)
    for dates in (MONTHS.astype(str), MONTHS.start_time, MONTHS.end_time.normalize()):
        timeline = read(where, pd.DataFrame({"Date": dates, "Year": MONTHS.year, "count": 2})).timeline
        assert (timeline.events, timeline.total) == (24 * len(years), days)


@pytest.mark.parametrize("dates", [MONTHS.astype(str), MONTHS.start_time])
def test_a_period_that_a_filter_cuts_is_not_counted_as_empty(dates):
    timeline = read("Date>=2022-10-15", pd.DataFrame({"Date": dates, "count": 2})).timeline
    assert (timeline.counts.tolist(), timeline.total) == ([2, 2], 61)


def test_months_and_financial_years():
    table = pd.DataFrame({"Year": MONTHS.year, "Month": MONTHS.strftime("%b"), "count": 1})
    timeline = read("Month!=Aug", table).timeline
    assert (timeline.events, timeline.total) == (44, 1461 - 4 * 31)
    table = pd.DataFrame({"Year": ["2009-10", "2010-11", "2011-12"], "count": [1, 2, 4]})
    log = read_log(table, where="Year>=2010-11", year_starts=4)
    assert (log.timeline.events, str(log.timeline.origin)) == (6, "2010-04-01")


def test_not_equal_keeps_blanks_and_says_so():
    log = read("Site!=a,B")
    assert log.timeline.events == LOG["Site"].isin(["C", ""]).sum()
    assert "'Site' is blank: 21 rows" in said(log)


@pytest.mark.parametrize("value", ["<5", ">=5", "a!=b"])
def test_a_sign_after_the_equals_sign_is_part_of_the_value(value):
    assert read(f"Band={value}").timeline.events == (LOG["Band"] == value).sum()
    assert read(f"Age>5={value}", LOG.rename(columns={"Band": "Age>5"})).timeline.events == (LOG["Band"] == value).sum()


@pytest.mark.parametrize(
    ("where", "message"),
    [
        ("Site!=D", "no row"),
        ("Site>A", "no numbers or dates"),
        ("Age>old", "Give one number"),
        ("Age>1,000", "decimals or thousands"),
        ("Date>5", "holds dates"),
        ("Date>01/02/2020", "two orders"),
        ("Age>500", "matches nothing"),
    ],
)
def test_a_comparison_that_makes_no_sense(where, message):
    with pytest.raises(InputError, match=message):
        read(where)


def test_times_of_day_compare_as_times():
    log = LOG.assign(Time=[["9:30", "14:00"][i % 2] for i in range(len(LOG))])
    assert read("Time>=10:00", log).timeline.events == len(LOG) // 2


def test_filters_reach_the_hours():
    log = LOG[LOG["Site"] != ""]
    hours = pd.concat(
        pd.DataFrame({"Date": MONTHS.start_time, "Site": site, "hours": MONTHS.days_in_month * size})
        for site, size in [("A", 1), ("B", 10), ("C", 100)]
    )
    assert read("Site!=B", log, exposure=hours).matched[1] == 1461 * 101
    assert read("Date>=2022-01-15", log, exposure=hours).matched[1] == (365 - 14) * 111
    assert read("Year!=2020", log, exposure=hours).matched[1] == 3 * 365 * 111


def test_filters_reach_the_roster():
    roster = pd.DataFrame({"worker": list("abcd"), "Age": [20, 30, 40, 50]})
    log = roster.iloc[[0, 1, 1, 3]].assign(date=DAYS[:4])
    assert len(read_workforce(log, workers=roster, where="Age>=30", start=2019, end=2019).table) == 3


def test_other_readers_cut_their_window_or_refuse_a_gap():
    incidents = LOG.assign(deaths=1)
    assert str(read_incidents(incidents, where="Date>=2021", start=2019, end=2022).window.start) == "2021-01-01"
    with pytest.raises(InputError, match="366 days inside the window"):
        read_incidents(incidents, where="Year!=2020")


def test_a_dict_may_end_a_key_with_a_sign():
    result = safetybook.poisson_indices(LOG, where={"Band": "<5", "Age >": 44}, start=2019, end=2022)
    assert result.results["events"] == ((LOG["Band"] == "<5") & (LOG["Age"] > 44)).sum()
