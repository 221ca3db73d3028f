"""Workbooks and date columns as offices keep them, each once misread or refused. All the rows are invented."""

import datetime

import numpy as np
import pandas as pd
import pytest

from safetybook import InputError
from safetybook.records import read_log
from tests.records.test_columns import COUNTS, DAYS, events, monthly, questions, quietly, warning
from tests.records.test_shapes import notes, workbook

CASES = ["deaths", "cases with days away from work", "cases with job transfer or restriction", "other recordable cases"]
LOG = [["Date", "Days lost"], *([day.date(), 3] for day in DAYS)]


def span(log):
    return str(log.timeline.days[0]), log.timeline.events


def form(year, cases, hours):
    heads = [f"Total number of {name}" for name in CASES]
    return [
        ["OSHA's Form 300A (Rev. 01/2004)", None, None, None, None, "Year", year],
        [*heads, None, "Annual average number of employees", 230],
        [*cases, None, "Total hours worked by all employees last year", hours],
        ["(G)", "(H)", "(I)", "(J)"],
        ["Total number of days away from work"],
        [96],
    ]


def test_near_misses_ticked_with_a_symbol_are_told():
    frame = events(**{"Near miss": ["✓", "", "", ""] * 5})
    where = warning(read_log(frame)).split("set where to ")[1][1:-2]
    assert read_log(frame, where=where).timeline.events == 15


def test_days_without_a_year_above_a_total(tmp_path):
    days = ["4 janvier", "19 mars", "2 mai", "27 juin", "9 juillet", "30 octobre"]
    rows = [["N°", "Jour"], *([number, day] for number, day in enumerate(days, 1)), ["Total", 6]]
    log = quietly(workbook(tmp_path, {"AT 2022": rows, "AT 2023": rows}), sheet="all")
    assert span(log) == ("2022-01-04", 12)
    assert "2023-10-30" in notes(log)


def test_a_head_count_is_not_offered_for_adding_to_hours():
    hours = monthly(Kisi=230 + COUNTS, Saat=40000 + 900 * COUNTS, Gun=19 + COUNTS % 3)
    with pytest.raises(InputError, match="to 'Saat', 'Kisi' or 'Gun'") as error:
        read_log(events(), exposure=hours)
    assert not error.value.questions[0].likely


def test_a_unit_under_its_heading(tmp_path):
    header = [["Période", None, "Accidents", "Heures travaillées"], ["Année", "Mois", "avec arrêt", "(en milliers)"]]
    rows = [[2022 + month // 12, month % 12 + 1, int(count), 40] for month, count in enumerate(COUNTS)]
    log = read_log(workbook(tmp_path, header + rows), exposure="Heures travaillées (en milliers)")
    assert log.matched == (43, 24 * 40_000)


def test_quarters_without_a_year_among_their_months(tmp_path):
    rows = [["Monat", "Unfälle"]]
    for month, count in enumerate(COUNTS[:12].tolist(), 1):
        rows.append([datetime.date(2022, month, 1), count])
        if not month % 3:
            rows.append([f"{month // 3}. Quartal", int(COUNTS[month - 3 : month].sum())])
    assert span(quietly(workbook(tmp_path, rows))) == ("2022-01-01", COUNTS[:12].sum())
    with pytest.raises(InputError, match="'Q1' is not a date"):  # these have no months, and so are no totals
        read_log(workbook(tmp_path, [rows[0], ["Q1", 4], ["Q2", 5], ["Q3", 2], *rows[1:]]))


def test_a_row_of_averages_under_any_name(tmp_path):
    rows = [["Centro", 2020, 2021, 2022], ["Vigo", 4, 7, 2], ["Lugo", 3, 1, 6], ["Media", 3.5, 4, 4]]
    assert quietly(workbook(tmp_path, rows)).timeline.events == 23


def test_a_calendar_on_each_months_sheet(tmp_path):
    def sheet(days):
        return [["Accidents in 2023"], ["Area", *range(1, days + 1)], ["Press", 1, None, 2], ["Store"]]

    book = workbook(tmp_path, {"January": sheet(31), "February": sheet(28), "March": sheet(31), "April": sheet(30)})
    assert span(quietly(book, sheet="all")) == ("2023-01-01", 12)


@pytest.mark.parametrize("titles", [["Jan 2021", "Feb 2021", "Mar 2021"], ["2021", "2022", "2023"]])
def test_undated_sheets_take_their_names_and_equal_ones_are_no_copies(tmp_path, titles):
    rows = [["Department", "Injuries", "Hours worked"], ["Press", 2, 9000], ["Store", 0, 4000]]
    log = quietly(workbook(tmp_path, dict.fromkeys(titles, rows)), sheet="all", exposure="Hours worked")
    assert (span(log), log.matched) == (("2021-01-01", 6), (6, 39000))


def test_a_form_300a_on_each_sheet(tmp_path):
    forms = {"First": form(2021, [0, 3, 1, 4], 410_000), "Second": form(2022, [1, 2, 0, 5], 390_000)}
    log = quietly(workbook(tmp_path, forms), sheet="all")
    assert (span(log), log.matched) == (("2021-01-01", 16), (16, 800_000))


def test_a_form_300a_does_not_displace_the_log(tmp_path):
    book = workbook(tmp_path, {"300A": form(2022, [0, 3, 1, 4], 410_000), "300": LOG})
    assert questions(read_log, book) == {"sheet": ()}


@pytest.mark.parametrize("total", [["Total", 14], ["Total: 14"]])
def test_a_total_that_the_rows_belie(tmp_path, total):
    assert "gives a total of 14" in warning(read_log(workbook(tmp_path, [*LOG, total])))


@pytest.mark.parametrize("figure", [20, 60, 0])
def test_a_total_of_the_rows_or_of_a_column_or_never_computed(tmp_path, figure):
    assert quietly(workbook(tmp_path, [*LOG, ["Total", figure]])).timeline.events == 20


def test_a_note_on_every_sheet_is_given_once(tmp_path):
    sheets = {name: [[f"Accident book, {name}"], LOG[0], *rows] for name, rows in [("A", LOG[1:9]), ("B", LOG[9:])]}
    said = notes(read_log(workbook(tmp_path, sheets), sheet="all"))
    assert said.count("above the column names") == 1
    assert "row 1, 'Accident book, A'; row 1, 'Accident book, B'" in said


def test_two_digit_years():
    frame = pd.DataFrame({"Year": [97, 98, 99, 0, 1, 2], "Accidents": [9, 4, 7, 3, 8, 5]})
    assert span(log := read_log(frame)) == ("1997-01-01", 36)
    assert "1997 to 2002" in warning(log)
    with pytest.raises(InputError, match="only a first year"):
        read_log(frame.assign(Year=range(1, 7)))


@pytest.mark.parametrize(("name", "given"), [("Day of year", None), ("DOY", None), ("Day", None), ("T", "Year,T")])
def test_a_year_and_its_day(name, given):
    frame = pd.DataFrame({"Year": DAYS.year, name: DAYS.day_of_year})
    assert np.array_equal(quietly(frame, date_column=given).timeline.days, quietly(events()).timeline.days)
    with pytest.raises(InputError, match="day 366 of 2022"):
        read_log(frame.replace({name: {4: 366}}), date_column=given)


def test_adjusted_figures_at_each_months_end_are_not_one_event_each():
    frame = pd.DataFrame({"Date": pd.date_range("2022-01-31", periods=24, freq="ME"), "Cases": COUNTS + 0.25})
    assert questions(read_log, frame) == {"count_column": ()}


def test_a_toll_is_not_suggested_for_rows_with_their_own_times():
    moments = pd.date_range("2022-01-01", periods=24) + pd.to_timedelta(COUNTS + 8, "h")
    assert questions(read_log, pd.DataFrame({"Date": moments, "Injured": [1, 0, 1] * 8})) == {"count_column": ()}


def test_a_column_that_is_blank_in_its_first_rows():
    days = pd.Timestamp("2020-01-01") + pd.to_timedelta(np.arange(120) ** 1.4 // 1, "D")
    frame = pd.DataFrame({"Date": days, "Sex": [""] * 62 + ["M", "F"] * 29})
    assert read_log(frame).timeline.events == 120
