"""Reports on other data than the examples: thin, odd and hostile."""

import hashlib
import json
import os
import subprocess

import numpy as np
import pandas as pd
import pytest

from safetybook._paths import BOOK
from tests.benchmarks.files import write_inventory
from tests.commands import COMMAND, run, strict_json

pytestmark = pytest.mark.notebook
YEAR = {"start": "2024-01-01", "end": "2024-12-31"}
TEMPLATES = BOOK / "docs" / "templates"


def test_no_accidents_give_an_upper_bound(write, tmp_path):
    results, text = run(tmp_path / "out", "poisson-indices", write("date,severity\n"), **YEAR)
    assert (results["events"], results["mtba_days"], results["poisson_holds"]) == (0, None, None)
    assert results["rate_interval"] == pytest.approx([0, -np.log(0.025) / 366])
    assert "could be as high as 3.7 a year" in text
    assert results["input_sha256"] == hashlib.sha256(b"date,severity\n").hexdigest()


@pytest.mark.parametrize(
    ("chapter", "dates", "words"),
    [
        ("poisson-indices", 2, "nothing can be said about a trend"),
        ("crow-amsaa", 0, "No trend can be judged"),
        ("crow-amsaa", 1, "No trend can be judged"),
        ("crow-amsaa", 3, "beta is"),
    ],
)
def test_a_few_accidents_say_what_cannot_be_said(write, tmp_path, chapter, dates, words):
    log = write("\n".join(["date,site", *["2024-01-01,A", "2024-01-01,A", "2024-09-13,B"][:dates]]))
    results, text = run(tmp_path / "out", chapter, log, **YEAR, **{"by": "site"} if dates else {})
    assert results["events"] == dates
    assert words in text


def test_monthly_counts_with_hours_and_a_named_date(tmp_path):
    results, text = run(
        tmp_path,
        "crow-amsaa",
        TEMPLATES / "crow-amsaa.csv",
        exposure="hours",
        change_date="2024-04-01",
        horizon_days=30,
    )
    assert results["rate_ratio"] == pytest.approx(7 / 135_900 / (5 / 123_700))
    assert "Chance could explain that difference" in text
    assert "per 200,000 hours worked" in text


def test_operating_hours(write, tmp_path):
    results, _ = run(
        tmp_path / "out",
        "crow-amsaa",
        write("hours\n5\n40\n43\n175\n389\n712\n747\n795\n1299\n1478\n"),
        end=1500,
        change_date=700,
    )
    assert (results["beta_unbiased"], results["trend"]) == (pytest.approx(0.483506, abs=1e-6), "improving")


def test_crossings_with_a_budget(tmp_path):
    results, text = run(
        tmp_path, "grade-crossings", TEMPLATES / "grade-crossings.csv", budget=100, costs="60,90,45", by="device"
    )
    assert pd.read_csv(tmp_path / "upgrades.csv")["upgrade"].tolist() == ["passive to gates"]
    assert results["constants"]["passive"] == 0.5086
    assert "illustrative" not in text
    assert "imulated" not in text


def test_the_example_county_is_labelled_and_can_be_recalibrated(tmp_path):
    results, text = run(tmp_path, "grade-crossings", constants="recalibrate")
    assert "These crossings are simulated" in text
    assert "recalibrated on this inventory" in text
    features = strict_json(tmp_path / "crossings.geojson")["features"]
    assert len(features) == results["crossings"]
    assert features[0]["geometry"]["coordinates"][0] < 0 < features[0]["geometry"]["coordinates"][1]


@pytest.mark.skipif(os.name != "posix", reason="measures memory with wait4")
def test_a_national_inventory_gives_an_ordinary_report_in_under_2_gb(tmp_path):
    write_inventory(tmp_path / "national.csv", 440_000)
    process = subprocess.Popen(
        [
            *COMMAND,
            "run",
            "grade-crossings",
            "national.csv",
            "-p",
            "budget",
            "2.5e8",
            "-p",
            "costs",
            "150000,300000,200000",
        ],
        cwd=tmp_path,
    )
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0
    assert strict_json(tmp_path / "report" / "results.json")["crossings"] == 440_000
    assert (tmp_path / "report" / "report.html").stat().st_size < 2_000_000
    assert 300e6 < usage.ru_maxrss * (1 if os.uname().sysname == "Darwin" else 1024) < 2e9


@pytest.mark.parametrize(
    ("table", "words"), [("deaths\n0\n0\n", "Nobody was killed"), ("deaths\n2\n2\n0\n", "no slope can be fitted")]
)
def test_incidents_without_a_curve_to_fit(write, tmp_path, table, words):
    results, text = run(tmp_path / "out", "hazmat-risk", write(table), criterion="dutch")
    assert (results["slope"], results["tree_splits"]) == (None, [])
    assert words in text


def test_all_three_hazmat_stages(write, tmp_path):
    freight = write("month,freight\n" + "".join(f"{month},{1000 * month}\n" for month in range(1, 13)), "freight.csv")
    results, text = run(
        tmp_path / "out",
        "hazmat-risk",
        regions=BOOK / "data/us-road-safety/states-1988.csv",
        freight=freight,
        by="road",
        criterion="uk",
    )
    assert results["tree_splits"] == ["cause"]  # the one link that the stand-in has
    assert pd.read_csv(tmp_path / "out" / "fn.csv")["per_year"][0] == pytest.approx(371 / 15, rel=1e-3)
    assert all(words in text for words in ("one site or route", "of freight", "silhouette", "Where bands overlap"))


def test_a_dated_workforce_with_a_roster(write, tmp_path):
    rng = np.random.default_rng(0)
    days = (rng.weibull(3, (60, 8)) * 500).cumsum(axis=1)
    rows = [
        f"W{worker},{np.datetime64('2020-01-01') + int(days[worker, nth])}"
        for worker, nth in zip(*np.nonzero(days < 1826), strict=True)
    ]
    roster = write("worker,depot\n" + "".join(f"W{worker},{'NS'[worker % 2]}\n" for worker in range(60)), "roster.csv")
    results, text = run(
        tmp_path / "out",
        "worker-renewal",
        write("\n".join(["worker,date", *rows])),
        workers=roster,
        start=2020,
        end=2024,
        by="depot",
        future_workers=90,
        rate_reduction=0.5,
    )
    assert (results["proneness"], results["gap_fits"][-1]["name"]) == (False, "exponential")
    assert "more evenly spaced" in text
    assert pd.read_csv(tmp_path / "out" / "groups.csv")["forecast"].sum() == pytest.approx(results["forecast"])
    assert results["what_ifs"][-1]["forecast"] == pytest.approx(0.75 * results["forecast"])


def test_a_workforce_without_accidents(write, tmp_path):
    results, _ = run(tmp_path / "out", "worker-renewal", write("worker,date\n"), workers=20, **YEAR)
    assert (results["proneness"], results["forecast"], results["forecast_interval"][0]) == (None, 0, 0)
    assert results["forecast_interval"][1] > 0


@pytest.mark.parametrize("chapter", ["poisson-indices", "hazmat-risk"])
def test_text_from_a_file_stays_text(write, tmp_path, chapter):
    names = ["<script>alert(1)</script>", "$\\frac{$ **b** [a](b)", "=1+1"]
    column = "<i>site</i> $x$"
    days = pd.date_range("2024-01-01", periods=120, freq="3D")
    table = pd.DataFrame(
        {
            "date": days,
            column: np.repeat(names, [80, 20, 20]),
            "deaths": np.repeat([1, 4, 0], [80, 20, 20]) + (np.arange(120) % 4 == 0) * 3,
        }
    )
    out, data = tmp_path / "out", write(table.to_csv(index=False), "a $b$ & _c_.csv")
    _, text = run(
        out, chapter, data, by=column, **{"predictors" if chapter == "hazmat-risk" else "severity_column": column}
    )
    page = (out / "report.html").read_text()
    assert "<script" not in page
    assert "<i>" not in page
    assert all(name in text for name in [*names, "a $b$ & _c_.csv has 120 rows"])
    for path in out.glob("*.csv"):
        assert not pd.read_csv(path).astype(str).map(lambda cell: str(cell).startswith("=")).any(axis=None)
    outputs = [
        output for cell in json.loads((out / "report.ipynb").read_text())["cells"] for output in cell.get("outputs", [])
    ]
    assert "<script" not in json.dumps([output["data"].get("text/html") for output in outputs])
