"""Several sheets or files as one record, and the less usual kinds of file."""

import bz2
import datetime
import json
import pickle

import pandas as pd
import pytest

import safetybook
from safetybook import InputError
from safetybook.cli import main
from safetybook.records import OpenFile, _limits, read_log
from tests.records.test_shapes import MONTHS, A, B, lines, notes, workbook

HEADER = ["Date", "Site", "What"]
ROWS = [
    [datetime.date(2021, 1, 13) + datetime.timedelta(29 * n + n % 4), ["Ely", "Rye"][n % 2], f"case {n}"]
    for n in range(24)
]
FIRST, SECOND = ROWS[:13], ROWS[13:]
FRAME = pd.DataFrame(ROWS, columns=HEADER)


@pytest.fixture
def files(tmp_path):
    for name, rows in [("a.csv", FIRST), ("b.csv", SECOND)]:
        (tmp_path / name).write_text(lines(HEADER, *rows))
    return [str(tmp_path / "a.csv"), str(tmp_path / "b.csv")]


def test_sheets_with_moved_and_renamed_columns(tmp_path):
    sheets = {
        "2021": [HEADER, *FIRST],
        "2022": [["Works", "What", "Happened"], *([site, what, day] for day, site, what in SECOND)],
        "Summary": [["Year", "Accidents"], [2021, 13], [2022, 11]],
    }
    path = workbook(tmp_path, sheets)
    with pytest.raises(InputError, match=r"'2021' and '2022'.*all"):
        read_log(path)
    for sheet in ("all", "2021, 2022", [2021, 2022]):
        log = read_log(path, sheet=sheet, where="Site=Ely")
        assert (log.timeline.events, log.readings[0].warnings) == (12, ())
        assert "'Happened'" in notes(log)


def test_a_summary_does_not_displace_the_log(tmp_path):
    sheets = {"Figures": [["Year", "Accidents"], [2021, 1], [2022, 1]], "Cases": [["On", "Site", "What"], *ROWS]}
    with pytest.raises(InputError, match="'Figures' and 'Cases'"):
        read_log(workbook(tmp_path, sheets))
    sheets["Totals"] = sheets.pop("Figures")
    assert read_log(workbook(tmp_path, sheets)).timeline.events == 24


def test_a_log_and_its_hours_in_one_workbook(tmp_path):
    path = workbook(tmp_path, {"A": [["Year", "Hours"], [2021, 800], [2022, 900]], "B": [HEADER, *ROWS]})
    assert read_log(path, exposure=path, start="2021", end="2022").matched == (24, 1700)


@pytest.mark.parametrize("across", [False, True])
def test_only_the_sheets_name_gives_the_year(tmp_path, across):
    def table(counts):
        if across:
            return [["Site", *MONTHS], ["Ely", *counts]]
        return [["Month", "Accidents"], *zip(MONTHS, counts, strict=True)]

    log = read_log(workbook(tmp_path, {"2018": table(A), "Year 2019": table(B)}), sheet="all")
    assert (str(log.timeline.origin), log.timeline.counts.tolist()) == ("2018-01-01", A + B)
    assert not log.readings[0].warnings


def test_the_companys_sheet_is_not_added_to_its_sites(tmp_path):
    counts = {"Ely": A, "Rye": B, "Acme": [a + b for a, b in zip(A, B, strict=True)]}
    months = [f"2020-{month:02}" for month in range(1, 13)]
    sheets = {site: [["Month", "Accidents"], *zip(months, own, strict=True)] for site, own in counts.items()}
    assert read_log(workbook(tmp_path, sheets), sheet="all").timeline.events == 32


def test_days_take_their_year_from_the_sheet(tmp_path):
    rows = [["Date", "What"], ["14 Mar", "cut"], ["2 Jun", "slip"]]
    log = read_log(workbook(tmp_path, {"2018": rows, "2019": rows}), sheet="all")
    assert log.table["date"].astype(str).tolist() == ["2018-03-14", "2018-06-02", "2019-03-14", "2019-06-02"]


def test_rows_in_two_exports_count_once():
    log = read_log([FRAME[:15], FRAME[10:]])
    assert log.timeline.events == 24
    assert "counted once" in log.readings[0].warnings[0]


def test_a_month_in_two_files_is_a_warning():
    months = [f"2020-{month:02}" for month in range(1, 8)]
    earlier, later = (
        pd.DataFrame({"month": months[:4], "accidents": 1}),
        pd.DataFrame({"month": months[3:], "accidents": 2}),
    )
    assert "overlap" in read_log([earlier, later]).readings[0].warnings[0]


def test_a_bad_row_is_found_in_its_own_file(files, tmp_path):
    (tmp_path / "b.csv").write_text(lines(HEADER, *SECOND, ["soon", "Ely", "cut"]))
    with pytest.raises(InputError, match=r"Row 13 \(b.csv\)"):
        read_log(files)
    log = read_log(opened := OpenFile(files), skip_bad_rows=True)
    assert log.readings[0].skipped["row"].map(str).tolist() == ["13 (b.csv)"]
    assert read_log(pickle.loads(pickle.dumps(opened)), skip_bad_rows=True).timeline.events == 24


def test_a_report_on_several_files(files, tmp_path, no_pictures):
    result = safetybook.poisson_indices(",".join(files))
    result.save(tmp_path / "out")
    assert result.results["parameters"]["data"] == files
    assert [(source["name"], source["rows"]) for source in result.results["inputs"]] == [("a.csv", 13), ("b.csv", 11)]
    assert '"subject">a.csv and b.csv' in (tmp_path / "out/report.html").read_text(encoding="utf-8")
    (tmp_path / "a.csv").rename(tmp_path / "report.html")
    with pytest.raises(InputError, match="is an input"):
        safetybook.poisson_indices([files[1], tmp_path / "report.html"]).save(tmp_path)


@pytest.mark.slow
def test_each_resumes_on_several_files(files, tmp_path):
    command = ["run", "poisson-indices", files[0], "--out", str(tmp_path / "out"), files[1], "--each", "Site"]
    assert main(command) == 0
    results = sorted(tmp_path.glob("out/*/results.json"))
    written = [path.stat().st_mtime_ns for path in results]
    assert [json.loads(path.read_text())["events"] for path in results] == [12, 12]
    assert main(command) == 0
    assert [path.stat().st_mtime_ns for path in results] == written


TYPED = FRAME.assign(Date=pd.to_datetime(FRAME["Date"]))
RECORDS = FRAME.astype(str).to_dict("records")
KINDS = {
    "records": json.dumps(RECORDS),
    "wrapped": json.dumps({"count": 24, "features": [{"attributes": record} for record in RECORDS]}),
    "lines": "\n".join(map(json.dumps, RECORDS)),
    "milliseconds": json.dumps([row | {"Date": pd.Timestamp(row["Date"]).value // 10**6} for row in RECORDS]),
    "nested": json.dumps({"result": {"fields": [{"id": "Date"}], "records": RECORDS}}),
    "keyed": json.dumps({f"k{place}": record for place, record in enumerate(RECORDS)}),
    "grouped": json.dumps([{"part": part, "log": RECORDS[part::2]} for part in (0, 1)]),
    "columns": FRAME.astype(str).to_json(),
    "lists": json.dumps(FRAME.astype(str).to_dict("list")),
    "split": FRAME.astype(str).to_json(orient="split"),
    "rows": json.dumps([list(RECORDS[0]), *(list(record.values()) for record in RECORDS)]),
    "html": FRAME.to_html(index=False),
    "bz2": bz2.compress(lines(HEADER, *ROWS).encode()),
}


@pytest.mark.parametrize("kind", KINDS)
def test_other_kinds_of_file(write, monkeypatch, kind):
    assert read_log(write(KINDS[kind])).table.equals(read_log(FRAME).table)
    monkeypatch.setattr(_limits, "ROWS", 10)
    with pytest.raises(InputError, match="the limit is 10"):
        read_log(write(KINDS[kind]))


def test_lists_under_several_keys_are_sheets(write):
    path = write(json.dumps({"injuries": RECORDS[:10], "spills": RECORDS[10:]}))
    with pytest.raises(InputError, match="'injuries' and 'spills'"):
        read_log(path)
    assert [read_log(path, sheet=sheet).timeline.events for sheet in ("injuries", "all")] == [10, 24]


def test_cells_that_span_rows_in_a_web_page(write):
    page = "<table><tr><th>Site<th>Date<tr><td rowspan=2>Ely<td>2020-01-13<tr><td>2020-05-14<tr><td>Rye<td>2020-06-20"
    assert read_log(write(page), where="Site=Ely").timeline.events == 2


def test_parquet(tmp_path):
    TYPED.to_parquet(tmp_path / "log.parquet")
    assert read_log(tmp_path / "log.parquet").table.equals(read_log(FRAME).table)


def test_a_damaged_parquet_file_is_refused(write):
    with pytest.raises(InputError, match="damaged or cut short"):
        read_log(write(b"PAR1....PAR1"))
