"""Tables as safety offices lay them out give the record that they hold."""

import calendar
import datetime

import numpy as np
import openpyxl
import pandas as pd
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from safetybook import InputError
from safetybook.records import read_incidents, read_log, read_workforce

MONTHS = list(calendar.month_abbr)[1:]
A, B = [1, 0, 2, 0, 3, 1, 0, 4, 2, 1, 0, 5], [2, 2, 0, 1, 0, 0, 3, 1, 1, 0, 2, 1]  # 19 and 13
HOURS = [9000 + 70 * month for month in range(12)]
DAYS = [datetime.date(2021, 1, 13) + datetime.timedelta(17 * step + step % 3) for step in range(12)]


def lines(*rows):
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


def workbook(path, sheets, merges=(), change=None):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in (sheets if isinstance(sheets, dict) else {"Log": sheets}).items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    for cells in merges:
        sheet.merge_cells(cells)
    if change:
        change(book, sheet)
    book.save(path := path / "book.xlsx")
    return path


def notes(records):
    return " ".join(records.readings[0].notes)


GERMAN = "Jan Feb Mär Apr Mai Jun Jul Aug Sep Okt Nov Dez"
TWO_YEARS = [f"{year}-{month:02}" for year in (2011, 2012) for month in range(1, 13)]
ACROSS = {
    "years down": [["Year", *MONTHS], [2011, *A], [2012, *B]],
    "no corner": [["", *MONTHS], [2011, *A], [2012, *B]],
    "newest first": [["Jahr", *GERMAN.split()], [2012, *B], [2011, *A]],
    "totals": [["Harm"], [], ["Yr", *MONTHS, "Total"], [2011, *A, 19], [2012, *B, 13], ["Total", *np.add(A, B), 32]],
    "months down": [["Month", 2011, 2012, "Average"], *zip(MONTHS, A, B, np.add(A, B) / 2, strict=True)],
    "one row": [TWO_YEARS, A + B],
    "one total": [["", *TWO_YEARS], ["Total accidents", *A, *B]],
    "years above": [["Works", 2011, *[""] * 11, 2012], ["", *MONTHS, *MONTHS], ["Ely", *A, *B]],
    "years alone above": [["", 2011, *[""] * 11, 2012], ["Works", *MONTHS, *MONTHS], ["Ely", *A, *B]],
    "head count": [["Works", "Staff", *TWO_YEARS], ["Ely", 40, *A, *B], ["Rye", 9, *[0] * 24], ["All", 49, *A, *B]],
    "site once": [["Works", "Year", *MONTHS], ["Ely", 2011, *A], ["", 2012, *B]],
    "blocks": [[2011, *MONTHS], ["Ely", *A], [], [2012, *MONTHS], ["Ely", *B]],
    "by number": [["Year", *range(1, 13)], [2011, *A], [2012, *B]],
    "by initial": [["Year", *"JFMAMJJASOND"], [2011, *A], [2012, *B]],
    "pivot": [["Year", *MONTHS], [2011, *(n or "" for n in A)], [2012, *(n or "-" for n in B)]],
    "company": [["Works", *TWO_YEARS], ["Ely", *A, *[0] * 12], ["Events team", *[0] * 12, *B], ["Acme", *A, *B]],
    "unfilled": [["Year", *MONTHS], [2011, *A], [2012, *B], [2013, *[""] * 12]],
}


@pytest.mark.parametrize("layout", ACROSS)
def test_periods_across_the_columns(write, layout):
    log = read_log(write(lines(*ACROSS[layout])))
    assert (str(log.timeline.origin), log.timeline.counts.tolist()) == ("2011-01-01", A + B)
    assert "across the columns" in notes(log)
    assert not log.readings[0].warnings


@pytest.mark.parametrize("label", ["Hours", "Total hours", "Hours (thousands)"])
def test_measures_down_the_side_are_not_added(write, label):
    hours = np.divide(HOURS, 1000) if "thousands" in label else HOURS
    rows = [["", *TWO_YEARS[:12]], ["Accidents", *A], [label, *hours]]
    assert read_log(write(lines(*rows)), exposure=label).matched == (19, sum(HOURS))


def test_sites_in_sections_and_measures_under_years(write):
    rows = [["", *TWO_YEARS[:12]], ["Ely"], ["Accidents", *A], ["Hours", *HOURS]]
    rows += [["Rye"], ["Accidents", *B], ["Hours", *np.multiply(HOURS, 2)]]
    assert read_log(write(lines(*rows)), exposure="Hours").matched == (32, 3 * sum(HOURS))
    rows = [
        ["Site", 2020, "", 2021, ""],
        ["", *["Accidents", "Hours"] * 2],
        ["Ely", 3, 500, 4, 700],
        ["Rye", 1, 9, 0, 8],
    ]
    assert read_log(write(lines(*rows)), exposure="Hours").matched == (8, 1217)


def test_a_financial_year_across(write):
    log = read_log(write(lines(["Year", *MONTHS[3:], *MONTHS[:3]], ["2011/12", *A], ["2012/13", *B])))
    assert (str(log.timeline.origin), log.timeline.counts.tolist()) == ("2011-04-01", A + B)


def test_exposure_across_and_on_a_sheet_for_each_year(tmp_path):
    log = pd.DataFrame({"month": TWO_YEARS, "accidents": A + B})
    wide = pd.DataFrame([HOURS, HOURS], pd.Index([2011, 2012], name="year"), MONTHS)
    assert read_log(log, exposure=wide).matched == (32, 2 * sum(HOURS))
    sheets = {year: [["Month", "Hours"], *zip(MONTHS, HOURS, strict=True)] for year in ("2011", "Hours 2012")}
    assert read_log(log, exposure=f"{workbook(tmp_path, sheets)}#all").matched == (32, 2 * sum(HOURS))


def test_a_bad_cell_across_can_be_found(write):
    with pytest.raises(InputError, match=r"Row 3 \(under 'Feb'\).*'two'"):
        read_log(write(lines(["Year", *MONTHS], [2011, *A], [2012, 2, "two", *B[2:]])))


def test_a_workforce_keeps_its_periods_across(write):
    rows = [["worker", 2020, 2021], *([f"w{n}", A[n], B[n]] for n in range(12))]
    assert read_workforce(write(lines(*rows)), count_column="2020", years=1).table["accidents"].sum() == 19


def test_two_header_rows_split_by_people(write):
    rows = [["Month", "Accidents", ""], ["", "Staff", "Agency"], *zip(TWO_YEARS, A, B, strict=False)]
    assert read_log(write(lines(*rows))).timeline.events == 32
    assert read_log(write(lines(*rows)), count_column="Accidents Agency").timeline.events == 13
    rows = [["Date", "Deaths", ""], ["", "Crew", "Passengers"], *zip(DAYS, A, B, strict=True)]
    assert read_incidents(write(lines(*rows))).table["deaths"].sum() == 32


def test_names_that_run_over_two_rows(write):
    rows = [["Month", "Number of", "Hours"], ["", "accidents", "worked"], *zip(TWO_YEARS, A, HOURS, strict=False)]
    assert read_log(write(lines(*rows)), exposure="Hours worked").matched == (19, sum(HOURS))


def test_a_site_that_stops_early_is_a_warning(write):
    log = read_log(write(lines(["Site", *TWO_YEARS[:12]], ["Ely", *A], ["Rye", *B[:9], "", "", ""])))
    assert log.timeline.events == 29
    assert "Rye" in log.readings[0].warnings[0]


def test_parts_that_may_overlap_are_not_added(write):
    rows = [["Month", "Accidents", ""], ["", "Reported", "Serious"], *zip(TWO_YEARS, np.add(A, B), B, strict=False)]
    assert read_log(write(lines(*rows)), count_column="Accidents Reported").timeline.events == 32
    with pytest.raises(InputError, match="Accidents Serious"):
        read_log(write(lines(*rows)))


def test_a_merged_name_is_repeated_and_a_merged_count_is_not(tmp_path):
    rows = [
        ["Month", "Site", "Accidents"],
        ["2020-01", "Ely", 5],
        [None, "Rye"],
        ["2020-02", "Ely", 1],
        [None, "Rye", 2],
    ]
    log = read_log(workbook(tmp_path, rows, ["A2:A3", "A4:A5", "C2:C3"]))
    assert log.timeline.counts.tolist() == [5, 3]
    assert "read once" in notes(log)


@pytest.mark.parametrize("mark", ["", "〃"])
def test_a_site_and_a_date_written_once(write, mark):
    rows = [["Site", "Date", "What"]]
    for site in ("Ely", "Rye"):
        rows += [[site, DAYS[0], "cut"], [mark, mark, "slip"], [mark, DAYS[3], "burn"], [mark, DAYS[7], "trip"]]
    log = read_log(write(lines(*rows)), where="Site=Rye")
    assert log.table["date"].dt.date.tolist() == [DAYS[0], DAYS[0], DAYS[3], DAYS[7]]


def test_text_that_runs_on_is_no_further_accident(write):
    rows = [row for day in DAYS for row in ([day, "08:15", "fell from"], ["", "", "a ladder"])]
    with pytest.raises(InputError, match="has no date"):
        read_log(write(lines(["Date", "Time", "What"], *rows)))


@pytest.mark.parametrize(("unit", "written"), [("'000", 9.5), ("in millions", 0.0095), ("", "9500:00")])
def test_hours_in_other_units(write, unit, written):
    rows = [["Month", "Accidents", "Hours"], ["", "", unit], ["2020-01", 1, written], ["2020-02", 2, written]]
    assert read_log(write(lines(*rows)), exposure="Hours").matched == (3, 19000)


def test_numbered_empty_rows_and_hidden_rows(tmp_path):
    def hide(_, sheet):
        sheet.row_dimensions[3].hidden = True

    rows = [["Ref", "Date"], *([f"A-{n}", DAYS[n] if n < 12 else None] for n in range(20))]
    log = read_log(workbook(tmp_path, rows, change=hide))
    assert log.timeline.events == 12
    assert "8 rows with a serial number" in notes(log)
    assert "1 row is hidden" in notes(log)


def test_formulas_without_values_are_named(tmp_path):
    rows = [["Month", "Injuries", "Accidents"], *([month, 1, "=1+1"] for month in TWO_YEARS)]
    with pytest.raises(InputError, match=r"'Accidents'.*no stored values"):
        read_log(workbook(tmp_path, rows))


def test_day_numbers_from_1904(tmp_path):
    def from_1904(book, _):
        book.epoch = CALENDAR_MAC_1904

    rows = [["Date"], *([(day - datetime.date(1904, 1, 1)).days] for day in DAYS)]
    assert read_log(workbook(tmp_path, rows, change=from_1904)).table["date"].dt.date.tolist() == DAYS


def test_a_far_cell_is_named_unless_it_is_only_formatted(tmp_path):
    def stray(_, sheet):
        sheet["AZ900000"] = "x"

    def formatted(_, sheet):
        sheet["AZ900000"].number_format = "0.0"

    rows = [["Date"], *zip(DAYS)]
    with pytest.raises(InputError, match="AZ900000"):
        read_log(workbook(tmp_path, rows, change=stray))
    assert read_log(workbook(tmp_path, rows, change=formatted)).timeline.events == 12


def test_totals_across_need_no_stored_values(tmp_path):
    rows = [["Year", *MONTHS, "Total"], [2011, *A, "=SUM(B2:M2)"], [2012, *B, "=SUM(B3:M3)"], ["Total", *["=1+1"] * 13]]
    log = read_log(workbook(tmp_path, rows))
    assert (log.timeline.events, log.readings[0].warnings) == (32, ())


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(30))
def test_any_mix_of_these_forms_gives_the_same_counts(tmp_path, seed):
    random = np.random.default_rng(seed)
    has = dict(
        zip(["title", "total row", "total column", "hours", "site once", "sheets"], random.random(6) < 0.5, strict=True)
    )
    sites, years = ["Ely", "Rye", "Usk"][: random.integers(2, 4)], [2016, 2017, 2018]
    counts = random.poisson(random.choice([1, 4, 30]), (len(sites), len(years), 12))
    months = [MONTHS, GERMAN.split(), list(range(1, 13))][random.integers(3)]

    def table(wanted):
        rows = [["Whereabouts", *([] if has["sheets"] else ["Season"]), *(["What"] if has["hours"] else []), *months]]
        side = len(rows[0]) - 12
        for place, site in enumerate(sites):
            first = len(rows)
            hours = [worked + place for worked in HOURS]
            for year in wanted:
                labels = [site] if has["sheets"] else [site, year]
                own = counts[place, years.index(year)].tolist()
                rows += [[*labels, "Accidents", *own], [*labels, "Hours", *hours]] if has["hours"] else [labels + own]
            for row in rows[first + 1 :] if has["site once"] else []:
                row[0] = None
        if has["total row"]:
            rows.append(["Total", *[None] * (side - 1), *np.sum([row[side:] for row in rows[1:]], axis=0).tolist()])
        if has["total column"]:
            rows = [[*rows[0], "Total"], *([*row, sum(row[side:])] for row in rows[1:])]
        return [["Safety figures"], [], *rows] if has["title"] else rows

    sheets = {str(year): table([year]) for year in years} if has["sheets"] else table(years)
    log = read_log(workbook(tmp_path, sheets), sheet="all", exposure="Hours" if has["hours"] else None)
    assert log.timeline.counts.tolist() == counts.sum(axis=0).ravel().tolist()
    assert not log.readings[0].warnings
    if has["hours"]:
        assert log.matched[1] == len(years) * (len(sites) * sum(HOURS) + 12 * sum(range(len(sites))))
