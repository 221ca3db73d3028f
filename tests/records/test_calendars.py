"""Financial years, thirteen periods, dates without a year, footnote marks, and column names in other languages."""

import calendar

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from safetybook import InputError
from safetybook.records import read_incidents, read_log
from safetybook.records._tables.text.translation import is_foreign

NAMES = list(calendar.month_abbr)[1:]
FROM_APRIL = NAMES[3:] + NAMES[:3]


def counts(name, labels, **columns):
    return pd.DataFrame({name: labels, **columns, "accidents": [3 + 7 * i % 5 for i in range(len(labels))]})


def span(log):
    last = log.table["last_day" if "last_day" in log.table else "date"].max()
    return f"{log.table['date'].min():%Y-%m-%d} {last:%Y-%m-%d}"


def said(log):
    return " ".join(log.readings[0].notes)


@given(
    st.sampled_from(["{a}/{b:02}", "{a}-{b:02}", "FY{b:02}", "FY {a}-{c}", "FY{c}", "{a}–{b:02}r", "{a}/{c} [note 2]"]),
    st.integers(1995, 2015),
    st.integers(3, 6),
    st.integers(2, 12),
)
def test_financial_years_lie_on_their_true_dates(form, first, size, month):
    frame = counts("Year", [form.format(a=a, b=(a + 1) % 100, c=a + 1) for a in range(first, first + size)])
    start = pd.Timestamp(first, month, 1)
    end = pd.Timestamp(first + size, month, 1) - pd.Timedelta(days=1)
    for log in (read_log(frame, year_starts=month), read_log(frame, start=start.date(), end=end.date())):
        assert span(log) == f"{start:%Y-%m-%d} {end:%Y-%m-%d}"
        assert log.timeline.counts.tolist() == frame["accidents"].tolist()
        assert not log.readings[0].warnings


def test_financial_years_without_their_month_are_warned_of():
    log = read_log(counts("Year", ["2014/15", "2015/16", "2016/17"]))
    assert "year_starts" in log.readings[0].warnings[0]


def test_start_and_end_say_which_year_names_a_financial_year():
    frame = counts("Fiscal year", [2015, 2016, 2017])
    assert span(read_log(frame, year_starts=4)) == "2014-04-01 2017-03-31"
    assert span(read_log(frame, start="2015-04", end="2018-03")) == "2015-04-01 2018-03-31"


@pytest.mark.parametrize(
    "frame",
    [
        counts("Period", ["Q1 2014/15", "Q2 2014/15", "2014/15 Q3", "FY15 Q4"]),
        counts("Year", ["2014/15", "", "", ""], Quarter=[1, 2, 3, 4]),
        counts("FY", ["2014-15"] * 12, Month=sorted(NAMES)),
        counts("Year", ["2014/15"] * 12, Month=[*range(4, 13), 1, 2, 3]),
    ],
)
def test_parts_of_a_financial_year(frame):
    assert span(read_log(frame, year_starts=4)) == "2014-04-01 2015-03-31"


def test_the_order_of_months_gives_the_year_but_quarters_ask():
    assert span(read_log(counts("Year", ["2010/11"] * 12, Month=FROM_APRIL))) == "2010-04-01 2011-03-31"
    log = read_log(counts("Year", [2010] * 12, Month=FROM_APRIL))
    assert (span(log), len(log.readings[0].warnings)) == ("2010-04-01 2011-03-31", 1)
    with pytest.raises(InputError, match="year_starts"):
        read_log(counts("Period", ["Q1 FY15", "Q2 FY15"]))


def test_2010_11_is_read_by_its_neighbours():
    assert span(read_log(counts("Period", ["2010-10", "2010-11", "2010-12"]))) == "2010-10-01 2010-12-31"
    years = counts("Period", ["2009-10", "2010-11", "2011-12"])
    assert span(read_log(years, year_starts=7)) == "2009-07-01 2012-06-30"
    with pytest.raises(InputError, match="a month or a financial year"):
        read_log(counts("Period", ["2010-11"]))
    with pytest.raises(InputError, match="YYYY-MM-DD"):
        read_log(years, start="2010-11")


@pytest.mark.parametrize("form", ["{a}{p:02}", "{a}-P{p}", "{a}/{b} P{p:02}"])
def test_thirteen_periods_are_never_months(form):
    frame = counts("Period", [form.format(a=a, b=a - 1999, p=p) for a in (2018, 2019) for p in range(1, 14)])
    with pytest.raises(InputError, match=r"thirteen periods.*year_starts"):
        read_log(frame, skip_bad_rows=True)
    log = read_log(frame, start="2018-04-01", end="2020-03-31")
    assert log.timeline.counts.tolist() == frame["accidents"].tolist()
    assert log.timeline.exposure.tolist() == [28] * 12 + [29] + [28] * 12 + [30]


@pytest.mark.parametrize(
    ("labels", "parameters", "dates"),
    [
        (NAMES, {"year": 2022}, "2022-01-01 2022-12-31"),
        (range(1, 13), {"start": 2022, "end": 2022}, "2022-01-01 2022-12-31"),
        (FROM_APRIL, {"year": 2022}, "2022-04-01 2023-03-31"),
        (FROM_APRIL[::-1], {"year": 2022}, "2022-04-01 2023-03-31"),
        (sorted(NAMES), {"year": 2022, "year_starts": 7}, "2022-07-01 2023-06-30"),
        (FROM_APRIL * 2, {"start": "2021-04", "end": "2023-03"}, "2021-04-01 2023-03-31"),
        (["Okt", "Nov", "Dez", "Jan"], {"start": "2022-10"}, "2022-10-01 2023-01-31"),
        (["Q1", "Q2", "Q3", "Q4"], {"year": 2022, "year_starts": 4}, "2022-04-01 2023-03-31"),
    ],
)
def test_months_without_a_year(labels, parameters, dates):
    log = read_log(counts("Month", list(labels)), **parameters)
    assert (span(log), len(log.timeline.counts), log.readings[0].warnings) == (dates, len(labels), ())


def test_months_that_start_again_for_each_site_stay_in_one_year():
    frame = counts("Month", FROM_APRIL * 2, Site=["A"] * 12 + ["B"] * 12)
    assert span(read_log(frame, year=2022)) == "2022-04-01 2023-03-31"
    with pytest.raises(InputError, match="no year"):
        read_log(frame, start="2021-04", end="2023-03")


@pytest.mark.parametrize(
    "days", [["1/12", "3/23", "11/5"], ["12.01.", "23.03.", "05.11."], ["12-Jan", "23-Mar", "05-Nov"]]
)
def test_days_without_a_year(days):
    frame = pd.DataFrame({"Date": days})
    for log in (read_log(frame, year=2023), read_log(frame, start=2023, end=2023), read_log(frame.assign(Year=2023))):
        assert span(log) == "2023-01-12 2023-11-05"
    for parameters in ({}, {"start": 2022, "end": 2023} if "-" not in days[0] else {}):
        with pytest.raises(InputError, match=r"'Date'.*no year"):
            read_log(frame, **parameters)


def test_a_month_and_two_digits_are_still_a_month():
    assert span(read_log(counts("Month", ["Nov-22", "Dec-22", "Jan-23"]))) == "2022-11-01 2023-01-31"


def test_footnote_marks_on_numbers_and_years():
    log = read_log(pd.DataFrame({"Year": ["2019¹", "2020", "2021 (p)"], "Accidents": ["12²", "7*", "9 (note 3)"]}))
    assert (span(log), log.timeline.counts.tolist()) == ("2019-01-01 2021-12-31", [12, 7, 9])
    assert "'12²'" in said(log)
    assert "'2019¹'" in said(log)


@pytest.mark.parametrize(
    "heading",
    [
        "Jahr,Monat,Anzahl Unfälle,Arbeitsstunden",
        "ANNEE,MOIS,Nombre d'accidents,Heures travaillées",
        "Año,Mes,Nº de accidentes,Horas trabajadas",
        "Anno,Mese,Infortuni,Ore lavorate",
        "Rok,Miesiąc,Liczba wypadków,Roboczogodziny",
        "年份,月份,事故起数,工时",
    ],
)
def test_column_names_in_other_languages(write, heading):
    path = write(f"{heading}\n2023,1,4,900\n2023,2,0,800\n2023,3,7,700\n")
    log = read_log(path, exposure=path)
    assert (span(log), log.timeline.counts.tolist(), log.matched) == ("2023-01-01 2023-03-31", [4, 0, 7], (11, 2400))


def test_foreign_names_serve_every_reader(write):
    path = write(
        "Meldedatum,Unfalldatum,Uhrzeit,Tote\n2023-02-01,2023-01-05,8.15 Uhr,2\n2023-03-01,2023-02-07,9 Uhr,1\n"
    )
    assert read_log(path).table["time"].tolist() == ["08:15", "09:00"]
    table = read_incidents(path).table
    assert (table["deaths"].tolist(), str(table["date"].min().date())) == ([2, 1], "2023-01-05")


@pytest.mark.parametrize(
    "name", ["Tag", "Data", "Ore", "Ore type", "Data type", "Accident date", "Mine name", "Local time"]
)
def test_english_names_are_not_translated(name):
    assert not is_foreign(name)


@pytest.mark.parametrize("word", ["Totale", "Total général", "Insgesamt", "Razem", "Итого"])
def test_a_total_in_another_language_is_no_record(write, word):
    assert read_log(write(f"Year,Accidents\n2021,3\n2022,5\n{word},8\n")).timeline.events == 8


@pytest.mark.parametrize(
    "labels",
    [
        ["2014/5", "2015/6", "2016/7"],
        [f"Year ending March {year}" for year in (2015, 2016, 2017)],
        [f"Apr {year} to Mar {year + 1}" for year in (2014, 2015, 2016)],
    ],
)
def test_a_window_in_calendar_years_adds_no_empty_piece_of_a_financial_year(labels):
    log = read_log(counts("Year", labels), year_starts=4, start=2014, end=2017)
    assert (str(log.timeline.origin), log.timeline.exposure.tolist()) == ("2014-04-01", [365, 366, 365])


def test_a_start_that_does_not_plainly_open_a_year_asks():
    with pytest.raises(InputError, match="year_starts"):
        read_log(counts("Year", ["2014/15", "2015/16", "2016/17"]), start="2015-06-01", end="2016-12-31")


def test_thirteen_periods_beside_their_year_or_without_it():
    for frame in (counts("Period", range(1, 14)), counts("Month", range(1, 14), Year=2021)):
        assert span(read_log(frame, year=2021, year_starts=4)) == "2021-04-01 2022-03-31"


def test_days_without_a_year_are_found_under_a_long_name():
    frame = pd.DataFrame({"Date it happened (mo./day)": ["1/12", "3/23"], "Wrench": ["3/8", "5/16"]})
    assert span(read_log(frame, year=2023)) == "2023-01-12 2023-03-23"


def test_date_order_also_reads_the_end_of_uneven_periods():
    frame = counts("Period start", ["2021-01-04", "2021-02-15", "2021-03-08", "2021-05-03"])
    assert span(read_log(frame, end="06/07/2021", date_order="dmy")) == "2021-01-04 2021-07-06"
