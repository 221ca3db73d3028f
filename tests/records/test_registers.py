"""Tables whose rows or figures are not what they first seem: registers, nested kinds, runs of years, sorted gaps."""

import numpy as np
import pandas as pd
import pytest

from safetybook import InputError
from safetybook.records import read_history, read_log
from tests.records.test_parts import HOURS, MONTHS, A, B, suggested, warnings, window

DAYS = pd.date_range("2023-01-02", periods=90)
ACCIDENTS = [9, 10, 31, 38, 71]  # places among the days
SCATTERED = pd.Timestamp("2023-01-02") + pd.to_timedelta(np.cumsum([3, 11, 6, 19, 2] * 4), "D")


def board(name, days=DAYS):
    since = [day - max(place for place in [-20, *ACCIDENTS] if place <= day) for day in range(len(days))]
    return pd.DataFrame({"Date": days, name: since})


def long_table(column, series):
    rows = [(month, label, own[place]) for label, own in series.items() for place, month in enumerate(MONTHS)]
    return pd.DataFrame(rows, columns=["Month", column, "Count"])


@pytest.mark.parametrize("name", ["Days since last accident", "Safe days", "Day score"])
@pytest.mark.parametrize("days", [DAYS, pd.bdate_range("2023-01-02", periods=90)])
def test_a_board_of_days_without_an_accident_gives_its_restarts(name, days):
    log = read_log(board(name, days).iloc[::-1])
    assert log.table.query("events > 0")["date"].tolist() == days[ACCIDENTS].tolist()
    assert "starts again" in warnings(log)


def test_a_board_under_an_unknown_name_is_asked_about():
    frame = board("Tavla")
    assert read_log(frame, **suggested(frame)).timeline.events == len(ACCIDENTS)


@pytest.mark.parametrize("rows", [np.arange(0, 90, 7), np.repeat(np.arange(90), 2)])
def test_a_board_that_hides_its_restarts_is_refused(rows):
    with pytest.raises(InputError, match="only with one row a day"):
        read_log(board("Days since last accident").iloc[rows].reset_index(drop=True))


def test_a_board_that_never_starts_again_has_no_event():
    assert read_log(pd.DataFrame({"Date": DAYS, "LTI free days": range(200, 290)})).timeline.events == 0


def test_days_since_beside_a_log_of_events_changes_nothing():
    log = read_log(pd.DataFrame({"Date": SCATTERED, "Days since last accident": SCATTERED.diff().days}))
    assert (log.timeline.events, warnings(log)) == (20, "")


def test_a_register_in_words_is_warned_of():
    frame = pd.DataFrame({"Date": DAYS, "Colour": ["Red" if day in ACCIDENTS else "Green" for day in range(90)]})
    assert "If 'Colour' tells which days had one" in warnings(read_log(frame))


def test_a_flag_that_says_no_in_half_the_rows_is_asked_about():
    assert suggested(pd.DataFrame({"Date": SCATTERED, "Failure": [1, 0] * 10})) == {"count_column": "Failure"}


@pytest.mark.parametrize("kinds", [["Breakdown", "Service"], ["DOWN", "UP"]])
def test_rows_beside_those_called_the_event_are_warned_of(kinds):
    frame = pd.DataFrame({"Date": SCATTERED, "Entry": kinds * 10})
    assert f"set where to 'Entry={kinds[0]}'" in warnings(read_log(frame))
    assert not warnings(read_log(frame, where=f"Entry={kinds[0]}"))


def test_kinds_are_named_when_added_and_questioned_when_one_bounds_the_others():
    apart = read_log(long_table("Kind", {"Cuts": A, "Burns": B}))
    assert "added over 'Cuts' and 'Burns'" in apart.readings[0].row_meaning
    assert not warnings(apart)
    nested = {"Seen": np.add(A, B), "Sent home": A}
    assert "set where to 'Kind=Seen'" in warnings(read_log(long_table("Kind", nested)))
    assert not warnings(read_log(long_table("Depot", nested)))


def test_a_total_that_is_one_out_in_thousands_is_left_out():
    whole = np.add(HOURS, HOURS[::-1]) + np.eye(12, dtype=int)[0]
    log = read_log(long_table("Kind", {"Flood": HOURS, "Storm": HOURS[::-1], "Weather": whole}))
    assert log.timeline.events == 2 * sum(HOURS)


@pytest.mark.parametrize(
    ("labels", "last"),
    [
        (["1970-1974", "1975-1979", "1980-1984", "1985-1987"], "1987-12-31"),
        (["1970–79", "1980–89", "1990–04", "2005"], "2005-12-31"),
        (["1970s", "1980s", "1990s", "2000s"], "2009-12-31"),
    ],
)
@pytest.mark.parametrize("names", [("Period", "Accidents"), ("Era", "Injuries")])
def test_runs_of_years(labels, last, names):
    log = read_log(pd.DataFrame(dict(zip(names, [labels, [9, 4, 7, 2]], strict=True))))
    assert (log.timeline.events, window(log)) == (22, ("1970-01-01", last))


def test_runs_of_years_that_overlap_are_refused():
    with pytest.raises(InputError, match="overlaps another"):
        read_log(pd.DataFrame({"Period": ["1970-1975", "1975-1980", "1980-1985"], "Accidents": [9, 4, 7]}))


@pytest.mark.parametrize("remarked", [1, 12])
@pytest.mark.parametrize("name", ["Injuries", "Accidents"])
def test_a_count_with_a_remark_is_refused(remarked, name):
    cells = [f"{count + 2} (2 LTI)" for count in A[:remarked]] + A[remarked:]
    with pytest.raises(InputError, match=r"'4 \(2 LTI\)' is not a number, but one with a remark"):
        read_log(pd.DataFrame({"Month": MONTHS, name: cells}))


def test_a_year_under_any_name_serves_the_quarters_beside_it():
    frame = pd.DataFrame({"Fiscal Yr": np.repeat([2021, 2022, 2023], 4), "Qtr": [1, 2, 3, 4] * 3, "Injuries": A})
    for form in (frame, frame.sort_values("Qtr"), frame.replace({2021: "FY21", 2022: "FY22", 2023: "FY23"})):
        assert window(read_log(form, year_starts=10)) == ("2020-10-01", "2023-09-30")


def test_a_date_that_all_rows_share_is_no_rival():
    assert read_log(pd.DataFrame({"Valued on": "2024-06-30", "Date of loss": SCATTERED})).timeline.events == 20


@pytest.mark.parametrize(("name", "events"), [("Nyckel", 20), ("Employee", 19), ("DOCUMENT_NO", 19)])
def test_rows_with_their_own_key_stay_apart(name, events):
    frame = pd.DataFrame({name: 2_100_000 + 37 * np.arange(20), "Date": SCATTERED, "Time": np.arange(20) + 1010})
    frame.loc[5, ["Date", "Time"]] = frame.loc[4, ["Date", "Time"]]
    assert read_log(frame).timeline.events == events
    assert read_log(frame, id_column="Date,Time").timeline.events == 19


def test_rows_that_carry_on_an_entry_are_part_of_it():
    rows = []
    for number, day in enumerate(SCATTERED, 1):
        rows.append({"No": number, "Date": day, "What": f"Fell at door {number}", "Action": "Brief the crew"})
        if number % 3 == 0:
            rows.append({"Action": "Mend the rail"})
    assert read_log(pd.DataFrame(rows)).timeline.events == 20


def test_an_unrelated_column_is_not_offered_as_the_exposure():
    frame = pd.DataFrame({"Month": MONTHS, "Accidents": np.add(A, 900), "Tid": HOURS, "income": HOURS[::-1]})
    assert "'income'" not in warnings(read_log(frame))
    assert "'Tid' was not used" in warnings(read_log(frame))
    assert not warnings(read_log(frame.assign(Tid=[20_000, 40_000] * 6)))


def test_the_events_of_all_against_the_hours_of_some():
    counts = {"Employee injuries": A, "Contractor injuries": B}
    frame = pd.DataFrame({"Month": MONTHS, "Employee hours": HOURS, "Contractor hours": 9000} | counts)
    log = read_log(frame, count_column=",".join(counts), exposure="Employee hours")
    assert "set exposure to 'Employee hours,Contractor hours'" in warnings(log)


def test_sorted_gaps_are_told_from_a_clock():
    gaps = -100 * np.log1p(-np.arange(1, 25) / 25)  # the quantiles of an exponential law
    assert "sorted by size" in warnings(read_history(pd.DataFrame({"hours": gaps})))
    assert not warnings(read_history(pd.DataFrame({"cumulative hours": gaps})))
    for beta in (0.8, 1, 2):
        assert not warnings(read_history(pd.DataFrame({"hours": np.arange(1, 25) ** (1 / beta)})))


def test_a_table_of_hours_is_not_counted_in_silence():
    frame = pd.DataFrame({"Year": np.repeat([2020, 2021, 2022], 4), "ID": range(501, 513), "Labor Hours": HOURS})
    assert "give it as exposure" in warnings(read_log(frame))


def test_files_whose_dates_mean_different_things_are_not_stacked_in_silence(tmp_path):
    log, roster, monthly = (tmp_path / f"{name}.csv" for name in ("log", "roster", "monthly"))
    pd.DataFrame({"worker id": range(20), "date": SCATTERED}).to_csv(log, index=False)
    pd.DataFrame({"worker id": range(20), "joined": SCATTERED - pd.Timedelta(days=200)}).to_csv(roster, index=False)
    pd.DataFrame({"Rpt per": MONTHS, "Hurt": A}).to_csv(monthly, index=False)
    assert "If they differ, read the two apart" in warnings(read_log([log, roster]))
    with pytest.raises(InputError, match="There is no column like 'date'"):
        read_log([log, monthly])
