"""A run's output, held to what the release wrote for the same parameters."""

import re
from fnmatch import fnmatchcase

import pytest

from tests.commands import strict_json
from tests.compatibility.frozen import stored, summarise_tables

# These follow from the records alone, so their values are promised. All else is an estimate that a better method
# may correct, and only its name and type are promised.
FACTS = """
    chapter format input_sha256 simulated start end days years hours clock events accidents fatal_accidents deaths
    levels deaths_per_year rate_per_day mtba_days rate_per_200000_hours beta beta_unbiased lambda least_squares_slope
    crossings left_out constants predicted_accidents predicted_fatal_accidents predicted_casualty_accidents
    workers active_workers worker_years
""".split()  # noqa: SIM905
FACT_COLUMNS = """
    accidents.csv:* events.csv:* incident_levels.csv:* crossings.* skipped.csv:row skipped.csv:column skipped.csv:value
    *:group *:events *:events_with_hours *:exposure *:rate *:rate_unit *:beta *:accidents *:deaths *:crossings
    *:workers *:worker *:years *:active *:region *:probability *:per_year
""".split()  # noqa: SIM905
PAGES = {"report.html", "report.ipynb"}


def kind(value):
    if isinstance(value, str) and re.fullmatch(r"\d{4}-\d\d-\d\d", value):
        return "date"
    if isinstance(value, int | float) and not isinstance(value, bool):
        return "number"
    return type(value).__name__


def assert_same_type(then, now, where):
    if then is None:  # what could not be said then may have a value now
        return
    assert kind(now) == kind(then), where
    if isinstance(then, dict):
        for key, item in then.items():
            assert key in now, f"{where}: {key} is gone"
            assert_same_type(item, now[key], f"{where}.{key}")
    if isinstance(then, list):
        if where.endswith("interval"):
            assert len(now) == 2, where
        for old, new in zip(then, now, strict=False):
            assert_same_type(old, new, where)


def assert_results_kept(run, folder):
    then, now = stored("runs", run, "results.json"), strict_json(folder / "results.json")
    assert_same_type(then, now, "results")
    for key in then.keys() & FACTS:
        assert now[key] == pytest.approx(then[key]), key
    assert set(then["files"]) - PAGES <= set(now["files"])
    for name, value in then["parameters"].items():
        assert name == "output_dir" or now["parameters"][name] == value, name
    for old, new in zip(then["inputs"], now["inputs"], strict=True):
        assert (new["name"], new["sha256"], new["rows"]) == (old["name"], old["sha256"], old["rows"])


def assert_tables_kept(run, folder):
    today = summarise_tables(folder)
    for column, then in stored("runs", run, "tables.json").items():
        assert column in today
        if any(fnmatchcase(column, pattern) for pattern in FACT_COLUMNS):
            assert today[column] == pytest.approx(then), column
        elif then != ["empty"]:
            assert today[column][0] == then[0], column
