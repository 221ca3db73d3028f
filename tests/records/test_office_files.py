"""Kinds of file that offices keep, each once misread. All the rows are invented."""

import datetime

import numpy as np
import pandas as pd
import pytest
import xlwt

import safetybook
from safetybook import InputError
from safetybook.records import read_incidents, read_log
from tests.records.test_columns import COUNTS, DAYS, MONTHS, events, monthly, questions, quietly, warning

FINANCIAL = pd.DataFrame({"Year": ["2020/21", "2021/22", "2022/23"], "Accidents": [9, 4, 7]})


@pytest.mark.parametrize(("carried_over", "total"), [(0, 43), (400, 41)])
def test_a_total_that_never_restarts_is_asked_about(carried_over, total):
    frame = monthly(Bumps=carried_over + COUNTS.cumsum())
    assert questions(read_log, frame) == {"count_column": ("Bumps", "none"), "running_total": ("true", "false")}
    assert list(questions(read_log, frame, count_column="Bumps")) == ["running_total"]
    assert quietly(frame, count_column="Bumps", running_total=True).timeline.events == total
    assert quietly(frame, count_column="Bumps", running_total="false").timeline.events == frame["Bumps"].sum()


def test_a_smooth_curve_under_a_usual_name_is_only_warned_of():
    assert "running_total" in warning(read_log(monthly(Accidents=np.arange(2, 26))))


def test_one_answer_settles_counts_and_hours_to_date():
    frame = monthly(Injuries=COUNTS.cumsum(), Hours=(9000 + 100 * COUNTS).cumsum())
    results = safetybook.poisson_indices(frame, exposure="Hours", running_total="yes").results
    assert (results["events"], results["hours"]) == (43, 24 * 9000 + 4300)
    assert quietly(frame.assign(Hours=9000), exposure="Hours", running_total=True).matched == (43, 24 * 9000)


def test_a_total_from_which_a_case_was_withdrawn():
    frame = monthly(Injuries=COUNTS.cumsum() - (np.arange(24) >= 7))
    assert list(questions(read_log, frame)) == ["running_total"]
    with pytest.raises(InputError, match="but falls"):
        read_log(frame, running_total=True)


def test_counts_that_rise_by_chance_are_not_asked_about():
    rng = np.random.default_rng(0)
    for _ in range(20):
        quietly(monthly(Accidents=rng.poisson(np.linspace(2, 12, 24))))
    assert "often falls" in warning(read_log(monthly(Accidents=COUNTS), running_total=True))


def test_a_rolling_total_is_refused():
    frame = monthly(**{"Injuries (12 mth)": 40 + COUNTS})
    with pytest.raises(InputError, match="rolling total"):
        read_log(frame)
    assert quietly(frame, running_total=False).timeline.events == 1003
    assert quietly(monthly(**{"Struck by moving vehicle": COUNTS}), count_column="Struck by moving vehicle")


def test_financial_years_are_asked_about_before_they_meet_true_dates():
    by_month = pd.DataFrame({"Month": pd.period_range("2020-01", "2023-12", freq="M").astype(str), "Hours": 1000})
    by_year = pd.DataFrame({"Year": FINANCIAL["Year"], "Hours": 12_000})
    assert list(questions(read_log, FINANCIAL, exposure=by_month)) == ["year_starts"]
    assert list(questions(read_log, events(), exposure=by_year)) == ["year_starts"]
    assert read_log(FINANCIAL, exposure=by_year).matched == (20, 36_000)
    assert quietly(FINANCIAL, exposure=by_month, year_starts=4).matched == pytest.approx((20, 36_000))
    with pytest.raises(InputError, match="year_starts"):
        read_log(FINANCIAL).position("2021-07-01")


def old_workbook(path, formula=False, padding=0):
    book = xlwt.Workbook()
    book.add_sheet("About").write(0, 0, "x" * 300)
    for number in range(padding):
        book.get_sheet(0).write(number + 1, 0, f"Note {number}")
    sheet = book.add_sheet("Log")
    for row, (month, count) in enumerate([("Month", "Accidents"), *zip(MONTHS, COUNTS.tolist(), strict=True)]):
        sheet.write(row, 0, month)
        sheet.write(row, 1, xlwt.Formula(f"{count}+0") if formula and row else count)
    sheet.row(3).hidden = sheet.row(4).hidden = True
    book.save(path)
    return path


@pytest.mark.parametrize("padding", [0, 3000])
def test_hidden_rows_and_empty_formulas_in_an_old_workbook(tmp_path, padding):
    log = quietly(old_workbook(tmp_path / "log.xls", padding=padding))
    assert log.timeline.events == 43
    assert any("2 rows are hidden" in note and "4 and 5" in note for note in log.readings[0].notes)
    with pytest.raises(InputError, match="formulas"):
        read_log(old_workbook(tmp_path / "formulas.xls", formula=True, padding=padding), sheet="Log")


def test_a_count_of_something_unknown_is_not_taken_for_events():
    assert questions(read_log, monthly(**{"Pallet count": COUNTS})) == {"count_column": ("Pallet count", "none")}
    assert "count_column" in questions(read_log, monthly(**{"Tillbud": COUNTS, "Antal anställda": 900 + COUNTS}))
    for name in ("Injury count", "Crash count", "Monthly count", "Lost time count"):
        assert quietly(monthly(**{name: COUNTS})).timeline.events == 43


def test_workers_killed_are_no_head_count():
    parts = {"Fatal_Employees": COUNTS, "Fatal_Others": COUNTS[::-1]}
    log = quietly(monthly(Fatal_Workers=sum(parts.values()), **parts))
    assert (log.timeline.events, log.terms.event) == (86, "death")


def test_a_sum_is_not_offered_for_a_count_and_its_part():
    with pytest.raises(InputError) as error:
        read_log(monthly(**{"Inpatient falls": COUNTS + 2, "Falls with harm": COUNTS // 2}))
    assert "Inpatient falls,Falls with harm" not in str(error.value)


def by_ward(counts):
    return pd.concat(monthly(Ward=name, Incidents=own) for name, own in counts.items())


def test_rows_that_exactly_add_up_the_others_are_left_out():
    wards = {"East": COUNTS + 1, "West": COUNTS[::-1] + 1}
    log = read_log(by_ward(wards | {"Trust-wide": sum(wards.values())}))
    assert log.timeline.events == 134
    assert "left out as totals" in warning(log)
    assert log.readings[0].row_meaning.startswith("Each of the 48 rows")


def test_a_subtotal_that_is_its_regions_only_row_is_not_lost_in_silence():
    places = [("North", "Ash"), ("North", "Elm"), ("North", "Total"), ("Capital", "Total")]
    frame = pd.concat(monthly(Region=region, Town=town, Accidents=COUNTS) for region, town in places)
    assert "Nothing was counted for 'Capital'" in warning(read_log(frame))


def test_a_named_total_of_kinds_that_overlap_is_warned_of():
    frame = by_ward({"Slips": COUNTS, "Night": COUNTS, "Total - any kind": COUNTS + 1})
    assert "'Total - any kind'" in warning(read_log(frame))


@pytest.mark.parametrize(("name", "first"), [("W/E", "2024-01-01"), ("Wk ended", "2024-01-01"), ("W/C", "2024-01-07")])
def test_a_week_is_dated_by_the_end_that_its_heading_names(name, first):
    frame = pd.DataFrame({name: pd.date_range("2024-01-07", periods=24, freq="7D"), "Injuries": COUNTS})
    assert str(quietly(frame).timeline.origin) == first


def test_months_are_found_by_their_values():
    months = pd.PeriodIndex(MONTHS, freq="M")
    for when in ({"YYYYMM": months.strftime("%Y%m")}, {"Year": months.year, "Bulan": months.strftime("%B")}):
        assert quietly(pd.DataFrame(when | {"Accidents": COUNTS})).timeline.counts.tolist() == COUNTS.tolist()


@pytest.mark.parametrize(
    ("encoding", "site"),
    [("cp1254", "Şişli atölyesi"), ("cp1250", "Łódź główna"), ("cp1252", "¿Logroño? 5 m³"), ("cp1252", "Þórshöfn")],
)
def test_encodings_that_look_like_the_western_one(write, encoding, site):
    path = write(events(Site=site).to_csv(index=False).encode(encoding))
    assert set(read_log(path).table["site"]) == {site}


def test_a_date_that_is_often_blank_points_to_one_that_is_not():
    frame = pd.DataFrame({"Occurred": DAYS.where(np.arange(20) % 4 != 3), "Reported": DAYS + datetime.timedelta(2)})
    with pytest.raises(InputError, match="set date_column to 'Reported'"):
        read_log(frame)


def test_an_unused_sheet_of_hours_is_pointed_out(tmp_path):
    with pd.ExcelWriter(path := tmp_path / "book.xlsx") as book:
        events(Site="Quay").to_excel(book, sheet_name="Register", index=False)
        monthly(Hours=9000).to_excel(book, sheet_name="Time", index=False)
    assert "book.xlsx#Time" in warning(read_log(path))
    for exposure in ("none", f"{path}#Time"):
        assert not any("may hold" in note for note in quietly(path, exposure=exposure).readings[0].notes)


def test_an_agencys_codes_have_plain_names():
    frame = events(GXID=[f"{row}A" for row in range(20)], TOTKLD=COUNTS[:20] // 3, TRNSPD=COUNTS[4:] * 10)
    assert read_incidents(frame).plain_names == {"TRNSPD": "train speed (TRNSPD)"}
