"""Figures that repeat others, or mean something else than their place suggests. All the rows are simulated."""

import csv
import re

import numpy as np
import pandas as pd
import pytest

from safetybook import InputError
from safetybook.methods.powerlaw import fit_power_law
from safetybook.records import OpenFile, read_history, read_log
from tests.records.test_columns import COUNTS, DAYS, events, monthly, quietly, warning
from tests.records.test_parts import warnings
from tests.records.test_shapes import notes, workbook
from tests.records.test_workbooks import CASES, form

YEARS = list(range(2015, 2023))
SITES = ["Vigo", "Lugo", "Leon", "Soria"]
LAYOUTS = ["rows", "years across", "columns"]


def counts(*means, seed=0):
    return list(np.random.default_rng(seed).poisson(means, (len(YEARS), len(means))).T)


def laid_out(series, layout, heading="Serie"):
    frame = pd.DataFrame(series, pd.Index(YEARS, name="Year")).rename_axis(columns=heading)
    if layout == "columns":
        return frame.reset_index(), {"count_column": ",".join(series)}
    return (frame.stack().rename("Count") if layout == "rows" else frame.T).reset_index(), {}


def after_the_hint(frame, given):
    parameter, value = re.search(r"set (where|count_column) to '(.+)'\.$", warning(read_log(frame, **given))).groups()
    return quietly(frame, **given | {parameter: value}).timeline.events


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("order", [list, sorted])
def test_parents_beside_their_parts(layout, order):
    parts = dict(zip(["Flood", "Storm", "Quake", "Volcano", "Fire"], counts(450, 350, 150, 40, 445), strict=True))
    series = {"Weather": parts["Flood"] + parts["Storm"], **parts, "Ground": parts["Quake"] + parts["Volcano"]}
    frame, given = laid_out({name: series[name] for name in order(series)}, layout)
    assert after_the_hint(frame, given) == np.sum(list(parts.values()))


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_large_whole_beside_some_of_its_parts(layout):
    rest, sent, kept = counts(4000, 900, 100)
    frame, given = laid_out({"Seen": rest + sent + kept, "Sent on": sent + kept, "Kept in": kept}, layout)
    assert after_the_hint(frame, given) == np.sum([rest, sent, kept])


@pytest.mark.parametrize(("whole", "part"), [("Slips", "Slips on ice"), ("Recordable", "Lost time")])
def test_a_part_that_is_named_after_its_whole(whole, part):
    rest, some, other = counts(30, 20, 400)
    frame, given = laid_out({"Bruises": other, whole: rest + some, part: some}, "columns")
    assert f"set count_column to 'Bruises,{whole}'" in warning(read_log(frame, **given))


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("summary", [np.mean, np.median, np.max])
@pytest.mark.parametrize("rounded", [np.round, np.floor])
def test_a_summary_in_whole_numbers_under_any_name(layout, summary, rounded):
    sites = counts(9, 12, 10, 8)
    series = dict(zip(SITES, sites, strict=True)) | {"Snitt": rounded(summary(sites, axis=0)).astype(int)}
    assert after_the_hint(*laid_out(series, layout, "Site")) == np.sum(sites)


def test_an_average_among_the_hours():
    sites = counts(9000, 30000, 14000, 8000)
    hours, _ = laid_out(dict(zip(SITES, sites, strict=True)) | {"Snitt": np.mean(sites, axis=0).round()}, "rows")
    assert "'Snitt' seem to be" in warnings(read_log(events(), exposure=hours.rename(columns={"Count": "Hours"})))


@pytest.mark.parametrize("size", [0.3, 3, 300])
def test_unrelated_sites_and_separate_classes_get_no_warning(size):
    for seed in range(5):
        series = counts(*size * np.array([9, 2, 1, 1]), seed=seed)
        quietly(laid_out(dict(zip(SITES, series, strict=True)), "rows", "Site")[0])
    frame, given = laid_out(dict(zip(["First aid", "Medical", "Lost time", "Fatal"], series, strict=True)), "columns")
    quietly(frame, **given)


def test_the_opening_says_that_a_bare_name_was_taken_for_a_clock():
    gaps = [40, 7, 95, 21, 60, 33]
    (reading,) = read_history(pd.DataFrame({"hours": np.cumsum(gaps[:3])})).readings
    name = re.search(r"running clock\. If those are the times between .+ '(.+)'\.$", reading.row_meaning)[1]
    renamed = read_history(pd.DataFrame({name: gaps}))
    assert (renamed.timeline.total, renamed.terms.units) == (sum(gaps), "hours")


@pytest.mark.parametrize("rows", [8, 12, 24])
def test_sorted_hours_are_warned_of_just_when_they_show_an_improvement(rows):
    rng = np.random.default_rng(rows)
    gaps, steady, worsening = rng.exponential(size=(8, rows)), rng.random((3, rows)), rng.random((3, rows)) ** 0.5
    for hours in 100 * np.sort(np.vstack([gaps, steady, worsening])):
        said = warnings(read_history(pd.DataFrame({"hours": hours})))
        assert ("sorted by size" in said) == (fit_power_law(hours).beta_interval().high < 1)


def test_sorted_gaps_longest_first_or_with_their_end():
    gaps = pd.DataFrame({"hours": -100 * np.log1p(-np.arange(12, 0, -1) / 13) * np.geomspace(3, 1, 12)})
    assert "sorted by size" in warnings(read_history(gaps))
    assert "sorted by size" in warnings(read_history(gaps, start=0, end=gaps["hours"].sum() + 5))
    assert not warnings(read_history(gaps, end=gaps["hours"].max() + 5))


@pytest.mark.parametrize("labels", ["above", "beside"])
def test_a_form_300a_saved_as_csv(tmp_path, labels):
    paths = [tmp_path / "first.csv", tmp_path / "second.csv"]
    for path, year in zip(paths, [2021, 2022], strict=True):
        rows = form(year, [1, 3, 0, 4], "410,000")
        if labels == "beside":
            cases = zip("GHIJ", CASES, rows[2], strict=False)
            rows = [rows[0], *([f"({mark}) Total number of {name}", n] for mark, name, n in cases), rows[2][-2:]]
        with path.open("w", newline="") as file:
            csv.writer(file).writerows(rows)
    assert quietly(paths[0]).matched == (8, 410_000)
    assert quietly(paths).matched == (16, 820_000)


@pytest.mark.parametrize("each", [8, 40])
@pytest.mark.parametrize("names", [("Kisi", "Saat", "Misafir"), ("Tesis kisi", "Tesis saat")])
def test_hours_are_never_offered_for_adding_to_a_head_count(each, names):
    people = 1200 + 30 * COUNTS
    hours = monthly(**dict(zip(names, [people, each * people, people - 150], strict=False)))
    with pytest.raises(InputError, match="Set exposure_column to") as error:
        read_log(events(), exposure=hours)
    assert not re.search(r"\w,\w", str(error.value))
    assert not re.search(r"\w,\w", warnings(read_log(hours.assign(Accidents=COUNTS))))


def test_one_persons_hours_beside_a_head_count():
    frame = monthly(Accidents=COUNTS, Employees=230 + COUNTS, **{"Weekly hours": 38 + COUNTS % 3})
    assert "small beside 'Employees'" in warning(read_log(frame, exposure="Weekly hours"))
    quietly(frame.assign(Hours=36_000), exposure="Hours")


@pytest.mark.parametrize("reader", [read_log, read_history])
def test_the_sheet_of_exposure_is_no_rival(tmp_path, reader):
    def sheet(**column):
        return [["Month", *column], *monthly(**column).to_numpy().tolist()]

    book = OpenFile(workbook(tmp_path, {"One": sheet(Miles=900 + COUNTS), "Two": sheet(Accidents=COUNTS)}))
    assert reader(book, exposure=f"{book}#One").matched == (43, 24 * 900 + 43)
    with pytest.raises(InputError, match="several sheets"):
        reader(book)


@pytest.mark.parametrize(
    ("encoding", "sites"),
    [
        ("cp949", ["서울", "부산"]),
        ("cp949", ["울산 제1공장", "창원 조립동", "광양 제철소", "평택 물류센터"]),
        ("gb18030", ["北京", "南京"]),
        ("gb18030", ["车间", "仓库"]),
        ("cp1252", ["Älmhult", "Örebro", "Åre", "Ängelholm"]),
    ],
)
def test_korean_is_told_from_chinese(tmp_path, encoding, sites):
    path = tmp_path / "log.csv"
    events(Site=np.resize(sites, len(DAYS))).to_csv(path, index=False, encoding=encoding)
    log = read_log(path)
    assert set(log.table["site"]) == set(sites)
    assert ("read as cp949" in notes(log)) == (encoding == "cp949")
