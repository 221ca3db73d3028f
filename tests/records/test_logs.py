import numpy as np
import pytest

from safetybook import InputError
from safetybook.methods.growth import assess_growth
from safetybook.methods.screening import screen_groups
from safetybook.records import read_history, read_log


def notes(log):
    return " ".join(note for reading in log.readings for note in reading.notes)


def test_the_example_is_the_studys_mine():
    mine = read_log().timeline
    assert (mine.events, mine.span) == (583, 3500)
    assert mine.by_calendar(12).counts.tolist() == [32, 21, 13, 75, 82, 88, 61, 81, 84, 46]


def test_msha_rows_merge_only_with_a_known_time_at_one_mine(write):
    rows = [("0100003", 945), ("100003", "0945"), ("100008", 945), ("100003", 9999), ("100003", 9999), ("100003", 2400)]
    text = "MINE_ID|ACCIDENT_DT|ACCIDENT_TIME|NARRATIVE\n" + "".join(
        f'"{mine}"|03/14/2012|{time}|"a 2" pipe"\n' for mine, time in rows
    )
    log = read_log(write(text), start="2012", end="2012")
    assert log.timeline.events == 5
    assert log.timeline.counts[73] == 5
    assert "merged 1 row" in notes(log)
    assert read_log(write(text), where="mine id=100003", start="2012", end="2012").timeline.events == 4


@pytest.mark.parametrize("time", ["", " 00:00:00", "T12:00:00"])
def test_dates_alone_or_with_a_filler_time_each_count(write, time):
    assert read_log(write("date\n" + f"2024-01-13{time}\n" * 5 + f"2024-03-20{time}\n")).timeline.events == 6


def test_the_window_includes_both_days_and_says_what_it_left_out(write):
    log = read_log(
        write("date\n2023-12-31\n2024-01-01\n2024-01-31 23:59\n2024-02-01\n"), start="2024-01", end="2024-01"
    )
    assert (log.timeline.events, log.timeline.span, log.inferred) == (2, 31, (False, False))
    assert "outside the window from 2024-01-01 to 2024-01-31: 2 rows" in notes(log)


def test_a_date_may_be_split_over_columns(write):
    log = read_log(write("yr,mon,dy\n2024,Feb,29\n2024,3,1\n"), date_column="yr,mon,dy")
    assert log.table["date"].astype(str).tolist() == ["2024-02-29", "2024-03-01"]


def test_a_value_with_commas_can_be_filtered(write):
    path = write('date,kind\n2024-01-13,"STRIP, OPEN PIT"\n2024-01-14,MILL\n2024-01-15,OTHER\n')
    for where, events in [("kind=strip, open pit", 1), ('kind="STRIP, OPEN PIT",MILL', 2)]:
        assert read_log(path, where=where, start="2024", end="2024").timeline.events == events


@pytest.mark.parametrize(
    ("text", "edges", "counts"),
    [
        ("month,count\nJan 2024,3\nApr 2024,1\nFeb 2024,0\n", [0, 31, 60, 91, 121], [3, 0, 0, 1]),
        ("date,count\n2024-01-01,3\n2024-02-01,0\n2024-03-01,1\n", [0, 31, 60, 91], [3, 0, 1]),
        ("date,count\n2024-01-31,3\n2024-02-29,0\n2024-03-31,1\n", [0, 31, 60, 91], [3, 0, 1]),
        ("year,month,injuries\n2024,1,3\n2024,2,4\n", [0, 31, 60], [3, 4]),
        ("year,quarter,accidents\n2024,1,3\n2024,2,4\n", [0, 91, 182], [3, 4]),
        ("year,accidents\n2024,3\n2025,4\n", [0, 366, 731], [3, 4]),
        ("week,count\n2024-01-01,3\n2024-01-08,0\n2024-01-15,1\n", [0, 7, 14, 21], [3, 0, 1]),
        ("start,end,count\n2024-01-01,2024-01-10,3\n2024-01-11,2024-03-31,1\n", [0, 10, 91], [3, 1]),
        ("date,count\n2024-01-01,2\n2024-01-04,1\n", [0, 1, 2, 3, 4], [2, 0, 0, 1]),
    ],
)
def test_counts_per_period(write, text, edges, counts):
    timeline = read_log(write(text)).timeline
    assert (str(timeline.origin), timeline.edges.tolist(), timeline.counts.tolist()) == ("2024-01-01", edges, counts)


def test_a_cut_period_is_left_out_and_a_skipped_one_is_not_a_zero(write):
    path = write("month,count\n2024-01,3\n2024-02,?\n2024-03,5\n2024-04,1\n2024-05,9\n")
    timeline = read_log(path, skip_bad_rows=True, end="2024-05-15").timeline
    assert (timeline.events, timeline.total) == (9, 92)


def test_a_growing_workforce_is_not_worsening_safety(write):
    path = write(
        "month,accidents,hours\n"
        + "".join(f"{2020 + n // 12}-{n % 12 + 1},{n + 2},{(n + 2) * 10_000}\n" for n in range(36))
    )
    plain, hourly = read_history(path), read_history(path, exposure="hours")
    assert "'hours' was not used" in notes(plain)
    assert (assess_growth(plain.basis).trend, assess_growth(hourly.basis).trend) == ("worsening", "no clear trend")
    assert 200_000 * hourly.matched[0] / hourly.matched[1] == pytest.approx(20)


@pytest.fixture
def sites(write):
    log = write(
        "date,MINE_ID,state\n2022-03-13,1,TX\n2023-06-20,1,TX\n2023-07-20,2,OK\n2023-08-20,2,OK\n2023-09-20,9,OK\n"
    )
    return log, write(
        "Year,MSHA ID,Labor Hours\n2022,01,365\n2023,01,700\n2023,01,30\n2023,02,1000\n2023,03,50\n2023,04,-\n",
        "hours.csv",
    )


def test_hours_follow_the_filter_and_the_window(sites):
    log, hours = sites
    for where in ("MINE_ID=1", "state=TX"):
        assert read_log(log, exposure=hours, where=where, start="2022", end="2023").matched == (2, 1095)
    assert read_log(log, exposure=hours, where="MINE_ID=1", start="2022", end="2023-01-10").matched == (1, 385)
    with pytest.raises(InputError, match="no hours"):
        read_log(log, exposure=hours, where="MINE_ID=9", start="2022", end="2023")


def test_groups_without_hours_or_without_accidents_are_all_listed(sites):
    log = read_log(sites[0], exposure=sites[1], by="MINE_ID", start="2022", end="2023")
    table = log.groups.complete(screen_groups(log.groups.events, log.groups.exposure)).set_index("group")
    assert table["events"].to_dict() == {"1": 2, "2": 2, "03": 0, "9": 1}
    assert table["rate"]["2"] == pytest.approx(400)
    assert np.isnan(table["rate"]["9"])
    assert log.worked is None
    assert log.matched == (4, 2145)


def test_operating_hours(write):
    log = read_history(write("hours\n40\n0\n150\n150\n900\n"), end="500")
    assert log.timeline.times.tolist() == [40, 150, 150]
    assert "sets the clock going" in notes(log)
    assert "outside the window" in notes(log)
    grouped = read_history(write("hours,failures\n20,13\n40,16\n60,5\n80,8\n100,7\n"))
    assert assess_growth(grouped.basis).fit.beta == pytest.approx(0.752851, abs=5e-7)
