"""Files that could be read in a way that looks fine and is wrong. Each must be read rightly, refused, or warned of."""

import pandas as pd
import pytest

from safetybook import InputError
from safetybook.records import read_crossings, read_history, read_incidents, read_log, read_workforce

MONTHS = [f"2022-{month:02}" for month in range(1, 13)]
CROSSING = (
    "crossing_id,device,vehicles,day_trains,night_trains,switch_trains,speed,main_tracks,other_tracks,paved,lanes,urban"
)


def table(header, rows):
    return "\n".join([header, *rows, ""])


def warnings(read):
    return " ".join(text for reading in read.readings for text in reading.warnings)


@pytest.mark.parametrize(
    "dates",
    [
        MONTHS,
        [f"{month}-01" for month in MONTHS],
        [str(day.date()) for day in pd.date_range("2022-01-03", periods=12, freq="7D")],
    ],
    ids=["months", "first days", "weeks"],
)
def test_counts_under_an_unknown_name_are_never_read_as_single_events(write, dates):
    path = write(table("date,site,slips", (f"{date},{site},{n % 4}" for n, date in enumerate(dates) for site in "AB")))
    with pytest.raises(InputError, match=r"count_column.*'slips'"):
        read_log(path)
    assert read_log(path, count_column="slips").timeline.events == 36
    assert read_log(path, count_column="none").timeline.events == 24


def test_several_count_columns_are_added_and_totals_are_not(write):
    rows = [f"{month},{site},2,1" for month in MONTHS for site in "AB"] + [f"{month},Total,4,2" for month in MONTHS]
    assert read_log(write(table("month,site,minor,major", rows)), count_column="minor,major").timeline.events == 72


def test_a_year_written_once_serves_all_its_months(write):
    rows = [f"{year if month == 1 else ''},{month},{month % 3}" for year in (2021, 2022) for month in range(1, 13)]
    timeline = read_log(write(table("year,month,accidents", rows))).timeline
    assert (timeline.events, timeline.span) == (24, 730)


def test_iso_weeks_are_periods(write):
    timeline = read_log(write(table("week,accidents", (f"2024-W{week:02},2" for week in range(1, 11))))).timeline
    assert (str(timeline.origin), timeline.span, timeline.events) == ("2024-01-01", 70, 20)


def test_months_not_yet_filled_in_are_not_zeros(write):
    path = write(table("month,accidents", (f"{month},{'2' * (n < 8)}" for n, month in enumerate(MONTHS))))
    with pytest.raises(InputError, match="set end"):
        read_log(path)
    assert read_log(path, end="2022-08").timeline.span == 243


def test_a_months_hours_written_on_each_of_its_rows_count_once(write):
    rows = [f"{month},{kind},1,{1000 + 10 * n}" for n, month in enumerate(MONTHS) for kind in ("cut", "fall", "burn")]
    log = read_log(write(table("month,kind,accidents,hours", rows)), exposure="hours")
    assert log.matched == (36, 12_660)
    assert "counted once" in warnings(log)


def test_hours_under_another_name_or_without_dates(write):
    path = write(table("date,site", ["2022-02-03,A", "2022-05-09,B", "2022-07-21,A"]))
    hours = write("site,paid,planned\nA,1000,5\nB,3000,5\nTotal,4000,10\n", "hours.csv")
    log = read_log(path, exposure=hours, exposure_column="paid", start="2022", end="2022")
    assert log.matched == (3, 4000)
    assert "no dates" in warnings(log)


def test_a_site_that_opened_late_is_measured_over_its_own_months(write):
    rows = [f"{month},A,{n % 2}" for n, month in enumerate(MONTHS)] + [f"{month},B,2" for month in MONTHS[9:]]
    assert read_log(write(table("month,site,accidents", rows)), by="site").groups.exposure.to_dict() == {
        "A": 365,
        "B": 92,
    }


def test_rows_pasted_in_twice_are_warned_of(write):
    log = read_log(write(table("month,accidents", [f"{month},1" for month in MONTHS + MONTHS[:3]])))
    assert log.timeline.events == 15
    assert "3 rows repeat" in warnings(log)


def test_a_shared_incident_id_keeps_simultaneous_accidents_apart(write):
    rows = ["7,2022-03-04,09:00", "7,2022-03-04,09:00", "8,2022-03-04,09:00", "9,2022-06-17,14:30"]
    path = write(table("incident id,date,time", rows))
    assert read_log(path).timeline.events == 3
    assert read_log(path, time_column="none").timeline.events == 4


@pytest.mark.parametrize(
    ("hours", "words"), [([30, 5, 61, 12, 48, 9, 20], "up and down"), (range(9000, 9700, 100), "meter readings")]
)
def test_hours_that_are_no_running_total_from_zero_are_warned_of(write, hours, words):
    assert words in warnings(read_history(write(table("hours", map(str, hours)))))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("employee,slips\nA,0\nB,3\nC,0\nD,1\n", "count_column"),
        ("accidents,shunters\n0,50\n1,43\n2,17\n3,9\n", "frequency_column"),
        ("depot,workers,accidents\nNorth,120,14\nSouth,80,9\n", "totals"),
        ("accidents,workers\n0,50\n1,43\n2,17\n3+,9\n", "exact count"),
        ("worker,accidents,years\nA,0,1800\nB,2,2100\n", "too long"),
    ],
)
def test_a_workforce_in_an_unknown_layout_is_refused(write, text, words):
    with pytest.raises(InputError, match=words):
        read_workforce(write(text), years=5, workers=None if "depot" not in text else 500)


def test_a_roster_with_its_own_names_for_the_dates(write):
    log = write("worker,date,time\nA,2022-03-04,09:15\nA,2022-03-04,09:15\nB,2022-09-20,11:00\n")
    roster = write(
        "worker,Date of hire,Exit date\nA,2020-01-01,\nB,2022-07-02,\nC,2020-01-01,2022-03-31\n", "staff.csv"
    )
    workforce = read_workforce(log, workers=roster, start="2022", end="2022")
    assert (workforce.table["years"] * 365.25).round().tolist() == [365, 183, 90]
    assert workforce.table["accidents"].tolist() == [1, 1, 0]
    assert workforce.timeline.total == pytest.approx(workforce.table["years"].sum())


def test_a_frequency_table_of_tolls_under_an_unknown_name_is_refused(write):
    path = write("deaths,how many\n1,120\n2,31\n3,9\n5,2\n")
    with pytest.raises(InputError, match="count_column"):
        read_incidents(path)
    incidents = read_incidents(path, count_column="how many", start="2011", end="2020")
    assert (len(incidents.table), round(incidents.years)) == (162, 10)


def test_dollars_are_not_taken_for_yuan(write):
    incidents = read_incidents(write('deaths,loss\n0,"$20,000,000"\n0,"$1,000,000"\n1,$5\n'))
    assert "loss_yuan" not in incidents.table


def test_a_crossings_status_and_the_words_for_its_device_are_heeded(write):
    devices = ["Gates,open", "Crossbuck with street light,open", "Gates removed,open", "Gates,Closed"]
    rows = (
        f"{n},{text.split(',')[0]},350,5,5,5,40,2,0,yes,2,no,{text.split(',')[1]},{n % 2}"
        for n, text in enumerate(devices)
    )
    inventory = read_crossings(write(table(f"{CROSSING},status,recent collisions", rows)))
    assert inventory.table["device"].tolist() == ["gates", "passive"]
    assert inventory.left_out["reason"].tolist() == ["warning device missing or unknown", "closed"]
    assert "count_column" in warnings(inventory)
