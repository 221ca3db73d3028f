"""Invented tables that look like something else: victims like accidents, rates like counts, sums like records."""

import calendar

import numpy as np
import pandas as pd
import pytest
from odf import opendocument, table, text

from safetybook import InputError
from safetybook.records import read_log
from tests.records.test_columns import COUNTS, DAYS, events, monthly, questions, quietly, warning

DATES = DAYS.strftime("%Y-%m-%d").tolist()
LOG = "Date,Site,Type,Days lost\n" + "".join(f"{day},Leeds,Slip,2\n" for day in DATES)
VICTIMS = np.sort(np.r_[np.arange(20), [2, 2, 7, 11, 16]])  # each row's accident


def notes(log):
    return " ".join(log.readings[0].notes)


def victims(**columns):
    return pd.DataFrame({"ID": range(1, 26), "Date": DAYS[VICTIMS], **columns})


def by_state():
    counts = np.random.default_rng(0).poisson(30, 60)
    index = pd.MultiIndex.from_product([["Ash", "Elm", "Fir", "Oak", "Yew", "Box"], range(2010, 2020)])
    return pd.Series(counts, index.set_names(["State", "Year"])).drop(index[[3, 14, 22, 23, 47, 58]])


@pytest.mark.parametrize("others", [0, 30])
def test_victims_share_a_key_that_is_named_after_the_case(others):
    frame = victims(case_id_fkey=7100 + 37 * VICTIMS, **{f"note {n}": "x" for n in range(others)})
    assert quietly(frame).timeline.events == 20


@pytest.mark.parametrize("keys", [7100 + 37 * VICTIMS, [f"{n}f{n}c-0a" for n in VICTIMS]])
def test_victims_share_a_key_of_any_name(keys):
    log = read_log(victims(Vorgang=keys))
    assert log.timeline.events == 20
    assert "'Vorgang'" in warning(log)
    assert quietly(victims(Vorgang=keys), id_column="none").timeline.events == 25


def test_numbers_that_recur_on_other_dates_are_no_key():
    assert quietly(victims(Bay=100 + VICTIMS % 12)).timeline.events == 25


def test_a_table_by_state_and_year_with_gaps_and_ids():
    frame = by_state().reset_index(name="Deaths").assign(ID=range(54), Time=None)
    log = quietly(frame)
    assert log.timeline.events == by_state().sum()
    assert "one year for one State" in log.readings[0].row_meaning
    assert questions(read_log, frame.rename(columns={"Deaths": "OBS_VALUE"}))["count_column"][0] == "OBS_VALUE"
    assert questions(read_log, frame.drop(columns="Deaths")) == {"count_column": ()}


def test_a_list_of_disasters_by_year_gets_no_guess():
    frame = pd.DataFrame({"Year": 2000 + VICTIMS // 3, "Name": [f"Pit {n}" for n in range(25)], "Killed": 5 + VICTIMS})
    assert questions(read_log, frame) == {"count_column": ()}


@pytest.mark.parametrize("name", ["Accidents/1000 FTE", "Incidence", "Unfallquote", "Taux de fréquence", "Deaths100k"])
def test_a_rate_is_never_suggested_as_the_count(name):
    frame = monthly(**{name: COUNTS + 10})
    assert questions(read_log, frame) == {"count_column": ()}
    assert "named like a rate" in warning(read_log(frame, count_column=name))


@pytest.mark.parametrize(
    ("head", "unit"),
    [
        ("Injury rate per 100 000 workers\n\nYear,Injuries\n", ""),
        ("Year,Injuries\n,(per 1000)\n", ""),
        ("Year,Injuries,Unit\n", ",per million hours"),
    ],
)
def test_a_rate_that_only_a_title_or_a_unit_betrays(write, head, unit):
    log = read_log(write(head + "".join(f"{year},{300 + year % 7}{unit}\n" for year in range(2010, 2020))))
    assert "per " in warning(log)


def test_rates_in_rows_of_their_own_are_not_added():
    frame = pd.concat([monthly(Unit="Number", Injuries=COUNTS), monthly(Unit="Per 1,000 staff", Injuries=3 * COUNTS)])
    assert questions(read_log, frame) == {"where": ("Unit=Number",)}


def test_a_stray_date_is_never_offered_for_skipping():
    frame = pd.DataFrame({"When": DAYS.append(pd.to_datetime(["2002-05-01", "2002-06-11"]))})
    assert questions(read_log, frame) == {"start": ()}
    assert "'When' is only mistyped" in warning(read_log(frame, skip_bad_rows=True))


def test_one_stray_date_gives_one_warning():
    today = pd.Timestamp.today().normalize()
    days = [today - pd.Timedelta(days=9 * step) for step in range(1, 60)]
    assert "because of 1 row" in warning(read_log(pd.DataFrame({"Date": [*days, today + pd.Timedelta(days=300)]})))


@pytest.mark.parametrize(
    "block",
    [
        ",,,\nSummary,,,\nSlips,12,,\nFalls,8,,\nTotal,20,,\n",
        "\nYear,Count\n2021,12\n2022,8\n",
        ",,,\n,,Lost time cases,12\n,,LTIFR,2.3\nPrepared by,The office,,\n",
        "Number of slips,12,,\nNumber of falls,8,,\n",
    ],
)
def test_a_summary_under_a_log(write, block):
    log = quietly(write(LOG + block))
    assert log.timeline.events == 20
    assert "in a block below the table" in notes(log)


def test_undated_records_under_a_log_are_not_lost_in_silence(write):
    assert "give it a date" in warning(read_log(write(LOG + "\nPending,,,\n,Leeds,Cut,1\n")))
    for row in ["unknown,Leeds,Cut,1", "\n31.02,Leeds,,"]:
        with pytest.raises(InputError, match="is not a date"):
            read_log(write(f"{LOG}{row}\n"))


@pytest.mark.parametrize(
    "written",
    [
        ["平成31年4月30日", "令和元年5月1日(水)", "令和５年３月１４日"],
        ["H31.4.30", "R1.5.1", "R5.3.14"],
        ["108/04/30", "108/05/01", "112/03/14"],
        ["民國108年4月30日", "民國108年5月1日", "民國112年3月14日"],
    ],
)
def test_years_of_an_era(written):
    dates = quietly(pd.DataFrame({"発生日": written})).table["date"]
    assert dates.astype(str).tolist() == ["2019-04-30", "2019-05-01", "2023-03-14"]


def test_a_missing_time_is_shown_as_it_is_written():
    assert "(such as 'n.k.') in 1 row" in notes(read_log(events(Time=["n.k.", *(f"9:{n + 10}" for n in range(19))])))


def open_document(path, count):
    """Write three months, of which the second is hidden. ``count`` makes each one's cell."""
    sheet = table.Table(name="Log")
    for place, label in enumerate(["Month", "2020-01", "2020-02", "2020-03"]):
        row = table.TableRow(visibility="filter" if place == 2 else "visible")
        for word in [label] if place else [label, "Accidents"]:
            row.addElement(cell := table.TableCell(valuetype="string"))
            cell.addElement(text.P(text=word))
        if place:
            row.addElement(table.TableCell(**count))
        sheet.addElement(row)
    book = opendocument.OpenDocumentSpreadsheet()
    book.spreadsheet.addElement(sheet)
    book.save(str(path))
    return path


def test_hidden_rows_and_formulas_in_an_open_document(tmp_path):
    log = read_log(open_document(tmp_path / "a.ods", {"formula": "of:=1+1", "valuetype": "float", "value": 2}))
    assert log.timeline.events == 6
    assert "1 row is hidden, by a filter or by hand, and counted like the rest (3)" in notes(log)
    with pytest.raises(InputError, match=r"'Accidents'.*no stored values"):
        read_log(open_document(tmp_path / "b.ods", {"formula": "of:=1+1"}))


def test_an_undated_first_record_is_no_second_header():
    frame = pd.DataFrame({"Date": ["unknown", *DATES], "Type": "Slip"})
    assert questions(read_log, frame) == {"skip_bad_rows": ("true",)}


def test_a_last_full_stop_makes_no_other_site():
    assert quietly(events(Site=["Acme Ltd", "ACME Ltd."] * 10), where="Site=Acme Ltd").timeline.events == 20


def by_month(header, cells):
    return header + "\n" + "".join(f"2022-{month + 1:02},{cell}\n" for month, cell in enumerate(cells))


@pytest.mark.parametrize("second", ["Month,Hours", "\nHours worked\nPeriod,Total hours"])
def test_a_second_table_is_never_offered_for_skipping(write, second):
    with pytest.raises(InputError, match="begins a second table") as refusal:
        read_log(write(by_month("Month,Accidents", COUNTS[:12]) + by_month(second, [4000] * 12)))
    assert not refusal.value.questions


def test_years_side_by_side(write):
    rows = [f"{month + 1},{COUNTS[month]},,{month + 1},{COUNTS[month + 12]}\n" for month in range(12)]
    log = quietly(write("2022,,,2023,\nMonth,Accidents,,Month,Accidents\n" + "".join(rows)))
    assert (log.timeline.counts.tolist(), str(log.timeline.origin)) == (COUNTS.tolist(), "2022-01-01")


def test_logs_of_unequal_length_side_by_side(write):
    rows = [f"{DATES[row]},Ely,{DATES[row + 12]},Rye\n" for row in range(8)] + [f",,{day},Rye\n" for day in DATES[8:12]]
    assert quietly(write("Date,Site,Date,Site\n" + "".join(rows))).table["date"].astype(str).tolist() == DATES


@pytest.mark.parametrize("label", ["Q1 2022", "Q1 total", "2022 Total"])
def test_a_subtotal_among_its_months(write, label):
    text = by_month("Month,Accidents", COUNTS[:12]).replace("2022-04", f"{label},5\n2022-04")
    assert quietly(write(text)).timeline.events == 24


def test_nil_is_zero():
    assert quietly(monthly(Accidents=[count or "Nil" for count in COUNTS])).timeline.events == 43


def test_numbered_weeks():
    frame = pd.DataFrame({"Week": [f"Wk {week + 1}" for week in range(24)], "Accidents": COUNTS})
    assert questions(read_log, frame) == {"year": ()}
    for log in (quietly(frame, year=2022), quietly(frame.assign(Year=2022))):
        assert (log.timeline.events, str(log.timeline.origin), log.timeline.span) == (43, "2022-01-03", 168)
    with pytest.raises(InputError, match="start again"):
        read_log(pd.concat([frame, frame]), year=2022)


def test_seconds_since_1970_and_buddhist_years():
    for written in ([int(day.timestamp()) for day in DAYS], [f"{day:%d/%m}/{day.year + 543}" for day in DAYS]):
        assert quietly(pd.DataFrame({"Date": written})).table["date"].astype(str).tolist() == DATES


def test_victims_who_share_only_their_story():
    stories = [f"The bus left the road at kilometre {n}" for n in range(20)]
    assert "id_column to 'Date,Account'" in warning(read_log(pd.concat([events(Account=stories)] * 2)))


def test_the_opening_says_how_many_are_not_recordable():
    log = quietly(events(**{"OSHA recordable?": ["Yes", "No", "No", "No"] * 5}))
    assert "15 of the 20 rows are not recordable" in log.readings[0].row_meaning


def test_a_few_late_dates_after_a_short_burst():
    days = pd.Timestamp("1992-04-29") + pd.to_timedelta([*np.arange(60) // 5, 105, 230, 570], "D")
    assert "only because of 3 rows" in warning(read_log(pd.DataFrame({"Date": days})))


def months_of(year):
    return "".join(f"{calendar.month_abbr[month + 1]},{COUNTS[12 * year + month]}\n" for month in range(12))


@pytest.mark.parametrize(
    "form",
    [
        "Accidents 2022\nMonth,Accidents\n{}\nAccidents 2023\nMonth,Accidents\n{}",
        "Month,Accidents\n2022,\n{}2023,\n{}Monthly average,1.8\n",
        "Row Labels,Count of ID\n2022,24\n{}2023,19\n{}Grand Total,43\n",
    ],
)
def test_a_section_for_each_year(write, form):
    log = quietly(write(form.format(months_of(0), months_of(1))))
    assert (log.timeline.counts.tolist(), str(log.timeline.origin)) == (COUNTS.tolist(), "2022-01-01")


def test_titled_sections_of_other_things_are_not_added_in_silence(write):
    assert "where to 'Section=Cuts'" in warning(read_log(write(f"Cuts\n{LOG}\nNear misses\n{LOG}")))
    blocks = by_month("Accidents\nMonth,Number", COUNTS[:12]) + by_month("\nHours\nMonth,Number", [4000] * 12)
    assert questions(read_log, write(blocks)) == {"where": ("Section=Accidents",)}


def test_a_recurring_text_among_stories_is_a_kind():
    stories = ["No incidents" if row % 4 == 0 else f"Slip {row}" for row in range(60)]
    frame = pd.DataFrame({"Date": pd.date_range("2022-01-03", periods=60, freq="9D"), "Story": stories})
    assert "where to 'Story!=No incidents'" in warning(read_log(frame))


def test_a_templates_example_is_warned_of():
    assert "template's example" in warning(read_log(events(Name=["e.g. A. Person", *["Someone"] * 19])))


def test_a_report_number_is_an_incidents_id(real_data):
    reading = read_log(real_data / "phmsa/gas_distribution_2010_2022.csv").readings[0]
    assert reading.columns["REPORT_NUMBER"] == "incident ID"
    assert "9999" not in " ".join(reading.notes)
