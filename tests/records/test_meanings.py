"""Single codes, spellings and boundaries, each of which would change a result in silence if misread."""

import shutil

import numpy as np
import pandas as pd
import pytest

from safetybook import InputError
from safetybook.records import _agencies, read_crossings, read_history, read_incidents, read_log, read_workforce
from safetybook.records._tables.text.clock import parse_time
from safetybook.records._tables.text.dates import parse_dates

CROSSING = {
    "device": "gates", "vehicles": 500, "day_trains": 4, "night_trains": 2, "switch_trains": 1, "speed": 40,
    "main_tracks": 1, "other_tracks": 0, "paved": "yes", "lanes": 2, "urban": "no",
}  # fmt: skip


def inventory(without=(), **columns):
    frame = pd.DataFrame({name: value for name, value in CROSSING.items() if name not in without} | columns)
    return frame.assign(crossing_id=[f"X{place}" for place in frame.index])


@pytest.mark.parametrize(
    ("text", "hours"),
    [
        ("12:00 AM", 0),
        ("12:30 am", 0.5),
        ("1:00 AM", 1),
        ("12:30 PM", 12.5),
        ("1:15 p.m.", 13.25),
        ("11:45 PM", 23.75),
        ("0.75", 18),
        ("2330", 23.5),
        ("8h30", 8.5),
    ],
)
def test_times_of_day(text, hours):
    assert parse_time(text) == 3600 * hours


@pytest.mark.parametrize("text", ["9999", "2460", "1275", "25:00"])
def test_impossible_times_are_unknown(text):
    assert np.isnan(parse_time(text))


def test_form_57_gives_its_time_in_three_columns():
    frame = pd.DataFrame({"date": ["2024-01-05", "2024-01-09"], "TIMEHR": 12, "TIMEMIN": 5, "AMPM": ["AM", "PM"]})
    assert read_log(frame).table["time"].tolist() == ["00:05", "12:05"]


@pytest.mark.parametrize(
    ("text", "day"),
    [
        ("45292", "2024-01-01"),
        ("2024-W05", "2024-01-29"),
        ("Q3 2024", "2024-07-01"),
        ("2024-02-30", "NaT"),
        ("2024-01-03/2024-01-20", "NaT"),
    ],
)
def test_single_dates(text, day):
    assert str(parse_dates([text]).days[0]) == day


def test_every_fra_device_code():
    """Codes 1 to 4 are signs or nothing, 5 to 7 special warnings, signals and flashing lights, 8 and 9 gates."""
    read = read_crossings(inventory(["device"], WdCode=range(11)))
    assert read.table["device"].tolist() == ["passive"] * 4 + ["lights"] * 3 + ["gates"] * 2
    assert read.left_out["value"].tolist() == ["0", "10"]


@pytest.mark.parametrize(
    ("column", "values", "scored"),
    [
        ("TypeXing", [1, 2, 3], ["X2"]),
        ("PosXing", [1, 2, 3], ["X0"]),
        ("public", [1, 0], ["X0"]),
        ("CrossingClosed", [1, 2], ["X1"]),
        ("closed", [True, False], ["X1"]),
        ("open", ["yes", "no"], ["X0"]),
        ("ReasonID", [3, 14, 16], ["X0", "X1"]),
        ("REASON", [1, 3, 16], ["X0", "X2"]),
        ("speed", [0, 1, 220, 221], ["X1", "X2"]),
    ],
)
def test_which_crossings_are_scored(column, values, scored):
    assert read_crossings(inventory(**{column: values})).table["crossing_id"].tolist() == scored


@pytest.mark.parametrize(
    ("role", "column", "values"),
    [("paved", "HwyPved", [1, 2]), ("urban", "HwyClassCD", [1, 0]), ("urban", "HWYCLASS", [11, 1])],
)
def test_fra_yes_and_no(role, column, values):
    assert read_crossings(inventory([role], **{column: values})).table[role].tolist() == [1, 0]


def test_of_two_rows_for_a_crossing_the_later_is_kept():
    frame = inventory(vehicles=[100, 900], RevisionDate=["2020-01-01", "2010-01-01"]).assign(crossing_id="X")
    assert read_crossings(frame).table["vehicles"].tolist() == [100]


def test_the_latest_two_years_are_held_out():
    years = {f"ACCCNT{year}": [count] for year, count in enumerate([16, 8, 4, 2, 1], 1)}
    assert read_crossings(inventory(**years)).holdout.iloc[0].tolist() == [7, 3, 24, 2]


def test_a_new_layout_is_one_file(tmp_path, monkeypatch):
    folder = shutil.copytree(_agencies._FOLDER, tmp_path / "agencies")
    (folder / "ruritania.toml").write_text(
        'names.device = ["Schutz"]\ncodes.device.Schutz = { gates = ["1"], passive = ["9"] }'
    )
    monkeypatch.setattr(_agencies, "_FOLDER", folder)
    monkeypatch.setattr(_agencies, "_layouts", _agencies._layouts.__wrapped__)
    monkeypatch.setattr(_agencies, "_codes", _agencies._codes.__wrapped__)
    assert read_crossings(inventory(["device"], Schutz=[1, 9])).table["device"].tolist() == ["gates", "passive"]


def test_agencies_fill_only_roles_that_are_read():
    plain, *agencies = _agencies._layouts()
    assert all(agency["names"].keys() <= plain["names"].keys() for agency in agencies)


def test_every_reader_keeps_both_ends_of_the_window_and_no_more():
    frame = pd.DataFrame(
        {
            "date": ["2022-12-31", "2023-01-01", "2023-12-31", "2024-01-01"],
            "worker": list("abcd"),
            "deaths": [1, 2, 4, 8],
        }
    )
    window = {"start": 2023, "end": 2023}
    results = [read_log(frame, **window), read_incidents(frame, **window), read_workforce(frame, workers=9, **window)]
    assert results[0].timeline.events == 2
    assert results[1].table["deaths"].tolist() == [2, 4]
    assert results[2].table["worker"].tolist()[:2] == ["b", "c"]
    assert (results[2].events["age"] * 365.25).tolist() == pytest.approx([0.5, 364.5])
    for result in results:
        assert "Left out as outside the window from 2023-01-01 to 2023-12-31: 2 rows." in result.readings[0].notes
        assert len(repr(result)) < 500


def test_every_reader_merges_only_rows_with_the_same_known_time():
    frame = pd.DataFrame(
        {"date": "2023-05-05", "time": ["8:00", "8:00", "9:00", None, None], "worker": "a", "crossing_id": "X0"}
    )
    window = {"start": 2023, "end": 2023}
    assert read_log(frame, **window).timeline.events == 4
    assert read_workforce(frame, workers=2, **window).table["accidents"].tolist() == [4, 0]
    assert read_crossings(inventory(lanes=[2]), accidents=frame, **window).table["past_accidents"].tolist() == [4]


def test_an_incident_takes_its_largest_toll_and_a_loss_its_rate():
    frame = pd.DataFrame({"id": ["a", "a", None, None], "deaths": [1, 3, 0, 0], "cost": [10, 10, 2, 1]})
    table = read_incidents(frame, loss_to_yuan=7).table
    assert (table["deaths"].tolist(), table["loss_yuan"].tolist()) == ([3, 0, 0], [70, 14, 7])
    assert "loss_yuan" not in read_incidents(frame).table


def test_a_leaving_day_is_worked():
    roster = pd.DataFrame({"worker": ["a", "b"], "joined": ["2023-01-11", None], "left": ["2023-01-20", None]})
    people = read_workforce(
        pd.DataFrame({"worker": ["b"], "accidents": [1]}), workers=roster, start=2023, end=2023
    ).table
    assert (people["years"] * 365.25).tolist() == pytest.approx([10, 365])
    assert people["active"].tolist() == [False, True]


def test_a_week_ending_is_its_last_day():
    frame = pd.DataFrame({"week ending": pd.date_range("2024-01-07", periods=4, freq="7D"), "count": [1, 0, 2, 1]})
    assert read_log(frame).table["date"].iloc[0] == pd.Timestamp("2024-01-01")


@pytest.mark.parametrize(("count", "fault"), [(-1, "is negative"), (1.5, "not a whole number"), (None, "has no value")])
def test_impossible_counts(count, fault):
    with pytest.raises(InputError, match=fault):
        read_log(pd.DataFrame({"month": ["2024-01", "2024-02", "2024-03"], "count": [1, count, 2]}))


def test_operating_hours_do_not_ignore_exposure_column():
    with pytest.raises(InputError, match="exposure_column needs a log with dates"):
        read_history(pd.DataFrame({"hours": [5, 9, 20], "crew": 4.5}), exposure_column="crew")


def test_midnight_after_a_date_is_no_time():
    frame = pd.DataFrame({"date": ["2024-01-05 00:00", "2024-01-05 00:00", "2024-02-01 08:00"]})
    assert read_log(frame).timeline.events == 3


def test_old_coordinates_have_seven_decimals_and_no_point():
    table = read_crossings(inventory(latitude=[415000000], longitude=[-875000000])).table
    assert table[["latitude", "longitude"]].iloc[0].tolist() == [41.5, -87.5]


def test_lanes_are_needed_only_with_lights_or_gates():
    read = read_crossings(inventory(device=["passive", "lights", "gates"], lanes=np.nan))
    assert read.table["device"].tolist() == ["passive"]


def test_a_count_without_years_covers_five():
    assert read_crossings(inventory(accidents=[2])).table["history_years"].tolist() == [5]


def test_group_rates_are_by_the_julian_year():
    groups = read_log(pd.DataFrame({"date": ["2024-01-05", "2024-03-01"], "site": "A"}), by="site").groups
    daily = pd.DataFrame(1.0, [0], ["rate", "rate_low", "rate_high", "shrunken_rate"])
    assert groups.complete(daily)["rate"].tolist() == [365.25]


def test_coming_days_bring_the_latest_years_hours():
    frame = pd.DataFrame({"year": [2022, 2023], "count": [3, 4], "hours": [365, 3650]})
    assert read_log(frame, exposure="hours").pace == pytest.approx(10)


def test_an_accident_in_a_period_of_no_hours_is_refused():
    with pytest.raises(InputError, match="gives no hours"):
        read_log(pd.DataFrame({"year": [2022, 2023], "count": [3, 4], "hours": [0, 3650]}), exposure="hours")


def test_a_row_at_the_start_of_the_clock_is_no_event():
    assert read_history(pd.DataFrame({"hours": [10, 25, 60]}), start=10).table["hours"].tolist() == [25, 60]


def test_an_incident_lies_at_the_middle_of_its_day_and_in_its_part_of_it():
    times = ["5:59", "6:00", "18:59", "19:00"] * 2
    frame = pd.DataFrame({"date": ["2024-01-01"] * 4 + ["2024-01-02"] * 4, "time": times, "deaths": [0] * 4 + [1] * 4})
    read = read_incidents(frame, start="2024-01-01", end="2024-01-02")
    assert read.elapsed.unique().tolist() == [0.25, 0.75]
    assert [part[:2] for part in read.cases["time of day"][:4]] == ["00", "06", "12", "19"]


def test_a_day_that_ends_one_period_and_begins_the_next_is_in_the_next():
    days = pd.to_datetime(["2024-01-01", "2024-01-11", "2024-01-31", "2024-02-05"])
    log = read_log(pd.DataFrame({"period start": days[:-1], "period end": days[1:], "count": [1, 2, 3]}))
    assert log.timeline.exposure.tolist() == [10, 20, 5]


def test_years_run_from_the_start():
    read = read_workforce(pd.DataFrame({"worker": ["a"], "date": ["2021-05-05"]}), workers=3, start=2020, years=4)
    assert str(read.window.end) == "2023-12-31"


def test_form_5800_adds_its_two_kinds_of_death():
    frame = pd.DataFrame({"Total Hazmat Fatalities": [1, 0], "Non Hazmat Fatalities": [2, None]})
    assert read_incidents(frame).table["deaths"].tolist() == [3, 0]
