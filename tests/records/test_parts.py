"""Records that come in parts: a column for each site, several reports of one accident, and half-years."""

import pandas as pd
import pytest

from safetybook import InputError
from safetybook.records import read_log
from tests.records.test_shapes import lines

MONTHS = [f"2020-{month:02}" for month in range(1, 13)]
DAYS = pd.date_range("2020-01-06", periods=8, freq="17D").strftime("%Y-%m-%d").tolist()
A, B, C = (
    [2, 0, 1, 3, 0, 2, 1, 0, 4, 1, 0, 2],
    [1, 3, 0, 0, 2, 1, 0, 2, 1, 3, 1, 0],
    [0, 1, 1, 0, 3, 0, 2, 1, 0, 0, 2, 1],
)
HOURS = [30000 + 700 * (month % 5) for month in range(12)]


def suggested(data, **given):
    with pytest.raises(InputError) as error:
        read_log(data, **given)
    return {question.parameter: next(iter(question.likely), None) for question in error.value.questions}


def warnings(log):
    return " ".join(text for reading in log.readings for text in reading.warnings)


def window(log):
    return str(log.timeline.days[0]), str(log.timeline.days[-1] - 1)


@pytest.mark.parametrize("columns", [{"Line 1": A, "Line 2": B}, {"North injuries": A, "South injuries": B}])
def test_a_column_for_each_site_is_added_up(columns):
    frame = pd.DataFrame({"Month": MONTHS} | columns)
    assert read_log(frame, **suggested(frame)).timeline.events == sum(map(sum, columns.values()))


@pytest.mark.parametrize(
    "columns", [{"Skador": A, "Tillbud": B}, {"Skador": A, "Tillbud": B, "Ronder": [9 + c for c in C]}]
)
def test_columns_that_may_be_different_measures_get_no_guess(columns):
    assert suggested(pd.DataFrame({"Month": MONTHS} | columns)) == {"count_column": None}


def test_the_hours_of_each_site_are_added_up():
    frame = pd.DataFrame({"Month": MONTHS, "Accidents": A, "North hours": HOURS, "South hours": 500})
    assert "Set exposure to 'North hours,South hours'" in warnings(read_log(frame))
    assert read_log(frame, exposure="North hours,South hours").matched == (16, sum(HOURS) + 6000)
    with pytest.raises(InputError, match="cannot be added"):
        read_log(frame.assign(Miles=9), exposure="North hours,Miles")


@pytest.mark.parametrize("total", [False, True])
def test_a_file_of_hours_with_a_column_for_each_site(total):
    hours = pd.DataFrame({"Month": MONTHS, "Oslo": HOURS, "Bergen": HOURS[::-1], "Alta": 9000})
    if total:
        hours["Norge"] = hours[["Oslo", "Bergen", "Alta"]].sum(axis=1)
    given = {"data": pd.DataFrame({"Month": MONTHS, "Accidents": A}), "exposure": hours, "exposure_unit": "hours"}
    assert read_log(**given, **suggested(**given)).matched == (16, 2 * sum(HOURS) + 108_000)


def test_hours_that_were_left_out_are_named():
    hours = pd.DataFrame({"Month": MONTHS, "Employee hours": HOURS, "Contractor hours": 500})
    assert "'Employee hours,Contractor hours'" in warnings(read_log(pd.DataFrame({"Date": DAYS}), exposure=hours))


def test_exposure_is_noticed_by_its_unit_or_its_values(write):
    path = write(lines(["Month", "Accidents", "Input"], ["", "number", "hours"], *zip(MONTHS, A, B, strict=True)))
    assert "'Input' was not used" in warnings(read_log(path))
    assert "'Timer' was not used" in warnings(read_log(pd.DataFrame({"Month": MONTHS, "Accidents": A, "Timer": HOURS})))


def test_a_list_of_indicators_is_not_added_up():
    frame = pd.DataFrame({"Month": MONTHS, "Injuries": A, "Audits done": B}).melt("Month", var_name="Indicator")
    assert read_log(frame, **suggested(frame)).timeline.events == 16


@pytest.mark.parametrize(("first", "second"), [("-1", "-2"), ("", " Rev A"), ("a", "b"), ("", "/R1")])
def test_a_revised_report_is_the_same_accident(first, second):
    rows = [(f"A{100 + n}{first}", day) for n, day in enumerate(DAYS)] + [(f"A10{n}{second}", DAYS[n]) for n in (1, 4)]
    frame = pd.DataFrame(rows, columns=["Folio", "Date"])
    log = read_log(frame)
    assert log.timeline.events == 8
    assert "differ only in their ending" in warnings(log)
    assert read_log(frame, id_column="Folio").timeline.events == 10


@pytest.mark.parametrize("form", ["INC-{day:%Y%m%d}-{turn}", "2020-{row}"])
def test_numbers_within_a_day_or_a_year_are_no_revisions(form):
    days = pd.to_datetime(sorted(DAYS + DAYS[:3]))
    ids = [form.format(day=day, turn=1 + days.duplicated()[row], row=row + 1) for row, day in enumerate(days)]
    assert read_log(pd.DataFrame({"Incident ID": ids, "Date": days})).timeline.events == 11


def test_an_id_written_once_serves_the_rows_below():
    frame = pd.DataFrame({"Date": sorted(DAYS + DAYS[:3])})
    frame["Incident ID"] = frame["Date"].map({day: f"E{n + 1}" for n, day in enumerate(DAYS)}).mask(frame.duplicated())
    assert read_log(frame).timeline.events == 8
    assert read_log(frame, id_column="Incident ID").timeline.events == 11


@pytest.mark.parametrize("form", ["H{1} {0}", "{0}-S{1}", "{1}H {0}", "{1}. Halbjahr {0}", "{0}年{2}半年", "{3} {0}"])
def test_half_years(form):
    labels = [form.format(2019 + n // 2, n % 2 + 1, "上下"[n % 2], ["Jan-Jun", "Jul-Dec"][n % 2]) for n in range(5)]
    log = read_log(pd.DataFrame({"Period": labels, "Accidents": A[:5]}))
    assert (log.timeline.counts.tolist(), window(log)) == (A[:5], ("2019-01-01", "2021-06-30"))


@pytest.mark.parametrize(
    ("columns", "given", "expected"),
    [
        ({"Year": [2019, 2019, 2020], "Semester": [1, 2, 1]}, {}, ("2019-01-01", "2020-06-30")),
        ({"Period": ["FY20 H1", "FY20 H2", "FY21 H1"]}, {"year_starts": 4}, ("2019-04-01", "2020-09-30")),
        ({"Year (April to March)": ["2017/18", "2018/19", "2019/20"]}, {}, ("2017-04-01", "2020-03-31")),
        ({"Rail year": "2019/20", "Quarter": ["Q1", "Q2", "Q3"]}, {"year_starts": 4}, ("2019-04-01", "2019-12-31")),
    ],
)
def test_years_and_their_parts_on_their_true_dates(columns, given, expected):
    assert window(read_log(pd.DataFrame(columns | {"Accidents": [4, 2, 5]}), **given)) == expected


def test_rows_that_are_no_records(write):
    numbered = [[n + 1, day, "No"] for n, day in enumerate(DAYS)] + [[n, "", "No"] for n in range(9, 20)]
    assert read_log(write(lines(["Entry", "Date", "Reported"], *numbered))).timeline.events == 8
    summed = [*zip(MONTHS, A, strict=True), ["YTD", 16]]
    assert read_log(write(lines(["Month", "Accidents"], *summed))).timeline.events == 16


def test_a_void_report_with_its_reason_is_noticed():
    frame = pd.DataFrame({"Date": DAYS, "Stage": ["Closed"] * 6 + ["Void - entered twice"] * 2})
    assert "set where to 'Stage=Closed'" in warnings(read_log(frame))


def test_a_time_zone_as_windows_writes_it():
    frame = pd.DataFrame({"Date": [f"{day} 3:15 PM (GMT-05:00) Eastern Time (US & Canada)" for day in DAYS]})
    assert read_log(frame).table["date"].astype(str).tolist() == DAYS


def test_a_count_of_formulas_without_values_says_so(tmp_path):
    rows = [["Month", "Day", "Total injuries"], *([month, 1, "=1+1"] for month in MONTHS)]
    pd.DataFrame(rows).to_excel(tmp_path / "log.xlsx", header=False, index=False)
    with pytest.raises(InputError, match="no stored values"):
        read_log(tmp_path / "log.xlsx", date_column="Month")
