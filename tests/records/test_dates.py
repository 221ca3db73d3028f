"""Dates and times in words, in many languages."""

import datetime
import subprocess
import sys

import pytest
from babel.dates import format_date
from hypothesis import given
from hypothesis import strategies as st

from safetybook import InputError
from safetybook.records import read_log
from safetybook.records._tables.text import month_names
from safetybook.records._tables.text.cells import is_date
from safetybook.records._tables.text.clock import parse_time
from safetybook.records._tables.text.dates import parse_dates
from safetybook.records._tables.text.period_names import period_kind


@pytest.mark.parametrize("language", [*month_names.LANGUAGES, "de_AT", "pt_PT", "es_MX", "zh"])
@pytest.mark.parametrize("form", ["long", "full", "d MMM y"])
def test_a_year_of_dates_reads_back(language, form):
    days = [datetime.date(2021, month, 2 * month - 1) for month in range(1, 13)]
    texts = [format_date(day, "long" if language == "zh" and " " in form else form, language) for day in days]
    assert parse_dates(texts).days.tolist() == days
    assert all(map(is_date, texts))


@given(
    st.lists(st.dates(datetime.date(1990, 1, 1), datetime.date(2025, 1, 1)), min_size=1, max_size=6),
    st.sampled_from(["de", "fr", "es", "pt", "it", "nl", "sv", "ru", "zh"]),
    st.sampled_from(["long", "full"]),
)
def test_any_few_dates_read_back(days, language, form):
    assert parse_dates([format_date(day, form, language) for day in days]).days.tolist() == days


@pytest.mark.parametrize(
    ("text", "day", "hours"),
    [
        ("1er août 2021 à 14h30", "2021-08-01", 14.5),
        ("3. Mrz. 2021, 14.30 Uhr", "2021-03-03", 14.5),
        ("13.03.2021 14.30", "2021-03-13", 14.5),
        ("Sa, 13.03.2021 um 9 Uhr", "2021-03-13", 9),
        ("mar, 2 mar 2021 a las 2:30 p. m.", "2021-03-02", 14.5),
        ("2021年3月5日 14时30分", "2021-03-05", 14.5),
        ("2021年3月5日下午2点", "2021-03-05", 14),
        ("2021-03-05 03:15:00 PM Mountain", "2021-03-05", 15.25),
        ("2021-03-05 15:15 Central European Summer Time", "2021-03-05", 15.25),
        ("2021-03-05 15:15 (MEZ)", "2021-03-05", 15.25),
        ("2021-03-05T15:15:00+01:00", "2021-03-05", 15.25),
        ("March 5th, 2021 at 3pm ET", "2021-03-05", 15),
    ],
)
def test_a_date_with_its_time(text, day, hours):
    dates = parse_dates([text])
    assert (str(dates.days[0]), dates.seconds[0]) == (day, 3600 * hours)


@pytest.mark.parametrize("text", ["14.00", "14 Uhr", "14.00 Uhr", "14h", "14 h 00", "14u00", "2pm", "1400 hrs", "14时"])
def test_two_in_the_afternoon(text):
    assert parse_time(text) == 14 * 3600


def test_a_name_for_two_months_is_settled_by_its_column_or_refused(write):
    assert str(parse_dates(["5 listopada 2021", "6 grudnia 2021"]).days[0]) == "2021-11-05"
    assert str(parse_dates(["5 listopada 2021", "6 prosinca 2021"]).days[0]) == "2021-10-05"
    with pytest.raises(InputError, match=r"either of two months.*row 2"):
        read_log(write("date\n5 listopada 2021\n9 listopada 2021\n"))


def test_foreign_months_beside_their_year(write):
    log = read_log(write("year,month,count\n2022,Dez,4\n2023,Januar,1\n2023,févr.,2\n"))
    assert (str(log.timeline.origin), log.timeline.counts.tolist()) == ("2022-12-01", [4, 1, 2])


@pytest.mark.parametrize(
    ("kind", "headings"),
    [
        ("year", ["2021", "2021*", "2021年"]),
        ("financial year", ["2014/15", "2014-2015", "FY15", "FY 2014–15 [p]"]),
        ("quarter", ["Q1", "2021 Q1", "1er trimestre 2021", "Q4 FY15", "第一季度"]),
        ("month", ["May", "ene", "Okt 23", "2021年3月", "十一月", "11月", "03/2021", "2021M03", "Apr 2014/15"]),
        (None, ["Total", "12", "2021-03-05", "Marker", "Description", "Accidents 2021", ""]),
    ],
)
def test_headings_that_are_periods(kind, headings):
    assert [period_kind(heading) for heading in headings] == [kind] * len(headings)


def test_the_beginnings_are_those_of_babels_names():
    assert {word[:3] for language in month_names._languages() for word in language.months} <= month_names.BEGINNINGS


@pytest.mark.slow
def test_an_english_file_does_not_load_babel(write):
    path = write("Date,Site,Description\n3 March 2021,A,cut\n9 May 2021,B,fall\n")
    code = f"import sys, safetybook.records as r; r.read_log({str(path)!r}); sys.exit('babel' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
