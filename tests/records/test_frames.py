"""DataFrames as files, typed dates as parameters, and one file opened for many reads."""

import datetime
import io
import pickle
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

from safetybook import InputError
from safetybook._paths import BOOK, user_path
from safetybook.records import OpenFile, read_crossings, read_history, read_incidents, read_log, read_workforce
from safetybook.records._each import list_groups
from safetybook.records._files import archives

DAYS = pd.to_datetime(["2023-01-05", "2023-02-11", "2023-02-11", "2023-07-30", "2024-03-02"])
READERS = {
    "poisson-indices": read_log,
    "crow-amsaa": read_history,
    "grade-crossings": read_crossings,
    "hazmat-risk": read_incidents,
    "worker-renewal": read_workforce,
}


@pytest.mark.parametrize("chapter", READERS)
@pytest.mark.parametrize("retype", [pd.DataFrame.copy, pd.DataFrame.convert_dtypes, lambda f: f.astype("category")])
def test_a_frame_reads_as_its_csv_does_and_is_left_alone(chapter, retype):
    path = BOOK / "docs" / "templates" / f"{chapter}.csv"
    frame = retype(pd.read_csv(path))
    before = frame.copy()
    pd.testing.assert_frame_equal(
        READERS[chapter](frame).table.reset_index(drop=True), READERS[chapter](path).table.reset_index(drop=True)
    )
    pd.testing.assert_frame_equal(frame, before)


@pytest.mark.parametrize(
    "frame",
    [
        pd.DataFrame({"date": DAYS}),
        pd.DataFrame({"date": DAYS.date}),
        pd.DataFrame({"date": DAYS.to_period("D")}),
        pd.DataFrame({"date": pd.Categorical(DAYS)}),
        pd.DataFrame({"date": (DAYS + pd.to_timedelta(range(19, 24), "h")).tz_localize("America/Denver")}),
        pd.DataFrame({"shift": list("abcde")}, DAYS),
        pd.DataFrame({"shift": list("abcde")}, pd.Index(DAYS.strftime("%d %b %Y"), name="occurred")),
        pd.DataFrame({0: DAYS, 1: list("abcde")}),
        pd.DataFrame({"date": DAYS, "notes": [[1], {}, None, pd.NA, 2.5]}),
    ],
)
def test_typed_dates_keep_their_local_day(frame):
    assert read_log(frame).table["date"].tolist() == DAYS.tolist()


@pytest.mark.parametrize(
    ("first", "frequency"),
    [("2021-01", "M"), ("2021Q1", "Q"), ("2021Q1", "Q-JAN"), ("2015", "Y-MAR"), ("2021", "W-WED")],
)
def test_periods_keep_their_own_days(first, frequency):
    periods = pd.period_range(first, periods=4, freq=frequency)
    table = read_log(pd.DataFrame({"period": periods, "count": pd.array([3, 0, 1, 2], "Int64")})).table
    assert table["date"].tolist() == periods.start_time.tolist()
    assert table["last_day"].tolist() == periods.end_time.normalize().tolist()
    assert table["events"].tolist() == [3, 0, 1, 2]


@pytest.mark.parametrize("decimal", [None, "comma"])
@pytest.mark.parametrize(
    "hours", [[1.234, 2.345], np.array([1.234, 2.345], "float32"), [Decimal("1.234"), 2.345], [1.234, "2,3450"]]
)
def test_stored_numbers_are_never_read_as_thousands(hours, decimal):
    assert read_history(pd.DataFrame({"hours": hours}), decimal=decimal).table["hours"].tolist() == [1.234, 2.345]


def test_float_ids_and_numbered_columns():
    frame = pd.DataFrame({0: DAYS, 1: [102901.0, np.nan, 102901.0, 7.0, 7.0]})
    log = read_log(frame, date_column=0, by=1)
    assert log.table["group"].value_counts().to_dict() == {"102901": 2, "7": 2, "(not given)": 1}


def test_a_bad_row_is_named_by_its_position():
    frame = pd.DataFrame({"date": DAYS.insert(2, pd.NaT), "site": "A"}, range(50, 56))
    with pytest.raises(InputError, match=r"Row 2 \(\.iloc\[2\]\) of DataFrame, column 'date'"):
        read_log(frame)
    assert read_log(frame, skip_bad_rows=True).readings[0].skipped["row"].tolist() == [2]


def test_a_frame_that_pandas_read_with_a_title_for_its_header():
    frame = pd.read_csv(io.StringIO("Accident log,,\ndate,site,shift\n2024-01-05,A,day\n2024-03-09,B,night\n"))
    assert read_log(frame).table["site"].tolist() == ["A", "B"]


def test_the_checksum_follows_the_content():
    frame = pd.DataFrame({"date": DAYS, "site": [1, 2, 2, 1, 1]})
    same = [frame, frame.astype({"site": "category"}), frame.astype({"site": float}).set_axis(range(5, 10))]
    other = [
        frame.assign(site=[1, 2, 1, 2, 1]),
        frame.rename(columns={"site": "mine"}),
        frame.assign(site=[1, 3, 3, 1, 1]),
    ]
    assert len({read_log(one).readings[0].sha256 for one in same}) == 1
    assert len({read_log(one).readings[0].sha256 for one in [frame, *other]}) == 4


def test_every_second_file_may_be_a_frame():
    log = read_log(
        pd.DataFrame({"date": DAYS}),
        exposure=pd.DataFrame({"year": [2023, 2024], "hours": [365.0, 732.0]}),
        start=2023,
        end=2024,
    )
    assert (log.matched, log.readings[1].name) == ((5, 1097), "exposure DataFrame")
    people = read_workforce(
        pd.DataFrame({"worker": ["a"], "accidents": [2]}), workers=pd.DataFrame({"worker": list("ab")}), years=1
    )
    assert people.table["accidents"].tolist() == [2, 0]
    incidents = read_incidents(
        pd.DataFrame({"date": DAYS, "deaths": 1, "region": list("aabab")}),
        regions=pd.DataFrame({"area": [1.5, 2.5]}, pd.Index(list("ab"), name="region")),
        freight=pd.DataFrame({"month": range(1, 13), "freight": 1.125}),
    )
    assert (incidents.region_accidents.tolist(), incidents.freight.sum()) == ([3, 2], 13.5)
    inventory = pd.read_csv(BOOK / "docs/templates/grade-crossings.csv")
    accidents = pd.DataFrame({"crossing_id": inventory.iloc[0, 0], "date": DAYS})
    assert read_crossings(inventory, accidents=accidents).table["past_accidents"].iloc[0] == 5


@pytest.mark.parametrize(
    ("start", "end"),
    [
        (2023, 2023),
        (datetime.date(2023, 1, 1), datetime.datetime(2023, 12, 31, 17)),
        (pd.Timestamp("2023-01-01", tz="Asia/Tokyo"), pd.Timestamp("2023-12-31")),
        (np.datetime64("2023-01-01", "ns"), np.datetime64("2023-12")),
        (pd.Period("2023Q1"), pd.Period("2023", "Y")),
        (pd.Period("2023Q4", "Q-MAR"), pd.Period("2023-12-31", "W")),
    ],
)
def test_typed_bounds(start, end):
    log = read_log(pd.DataFrame({"date": DAYS}), start=start, end=end)
    assert (log.timeline.events, log.timeline.span) == (4, 365)
    assert read_log(pd.DataFrame({"date": DAYS}), start="2022-12-22").position(start) == 10


@pytest.mark.parametrize("data", [list(DAYS), pd.Series(DAYS), io.StringIO("date\n2024-01-01"), 7, {"date": DAYS}])
def test_other_things_are_refused(data):
    for reader in READERS.values():
        with pytest.raises(InputError, match="data must be a path or a DataFrame"):
            reader(data)
    with pytest.raises(InputError, match="exposure must be a path or a DataFrame"):
        read_log(exposure=data)


@pytest.mark.parametrize("frame", [pd.DataFrame(), pd.DataFrame({"date": []})])
def test_an_empty_frame_is_refused(frame):
    for reader in READERS.values():
        with pytest.raises(InputError):
            reader(frame)


COUNTS = "year,month,site,count\n2023,1,A,1\n,2,A,2\n2023,1,B,3\n,2,B,4\n,3,B,5\n"


def test_an_open_file_is_read_once_and_no_read_sways_another(write, monkeypatch):
    path = write(COUNTS)
    requests = [{"where": "site=A"}, {"where": "site=B"}, {"where": "year=2023"}, {"by": "site"}, {"where": "site=A"}]
    fresh = [read_log(path, **request) for request in requests]
    opened = OpenFile(path)
    read_history(opened)
    monkeypatch.delattr(archives, "read_bytes")
    for file in (opened, pickle.loads(pickle.dumps(opened))):
        for request, expected in zip(requests, fresh, strict=True):
            log = read_log(file, **request)
            pd.testing.assert_frame_equal(log.table, expected.table)
            assert log.readings[0].notes == expected.readings[0].notes
            assert log.readings[0].sha256 == file.sha256


def test_groups_are_listed_within_the_filter(write):
    path = write('date,site,kind\n2024-01-01,"A; b",x\nnever,010,x\n2024-01-03,9,x\n2024-01-04,C,y\n2024-01-05,10,x\n')
    column, filters = list_groups(read_log, "SITE", {"data": path, "where": "kind=x", "confidence": 0.9})
    assert (column, list(filters)) == ("site", ["9", "010", "A; b"])
    assert read_log(path, where=filters["A; b"], start=2024, end=2024).timeline.events == 1


def test_names_that_begin_with_a_tilde(write, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write(COUNTS, "~data.csv")
    assert read_log("~data.csv").timeline.events == 15
    for parameter in ("data", "exposure"):
        with pytest.raises(InputError, match="There is no file ~no-such-user"):
            read_log(**{parameter: "~no-such-user/x.csv"})
    with pytest.raises(InputError, match=r"lock file that Excel keeps.* Give .*log\.xlsx instead"):
        read_log(write("owner", "~$log.xlsx"))
    monkeypatch.setenv("HOME", str(tmp_path))
    assert user_path("~/log.csv") == tmp_path / "log.csv"


def test_an_empty_row_of_a_frame_is_reported():
    log = read_log(pd.DataFrame({"date": DAYS.insert(2, pd.NaT)}))
    assert "Not read as records: 1 empty row (2)." in log.readings[0].notes
