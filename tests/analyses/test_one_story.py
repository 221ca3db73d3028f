"""On any simulated log, the findings, the tables and the results of both chapters agree."""

import re
from unittest.mock import MagicMock

import numpy as np
import pandas as pd
import pytest

from safetybook import crow_amsaa, poisson_indices
from safetybook.present import _blocks, _control_plots, _prospect, _rate_figure, _years, growth, poisson
from safetybook.present._text import unmarked

NUMBER = r"(\d[\d,]*(?:\.\d+)?)"


@pytest.fixture(autouse=True)
def without_figures(monkeypatch):
    """Drawing would take nine tenths of the time, and test_reports.py sees to it."""
    for module in (_control_plots, _prospect, _rate_figure, _years, growth, poisson):
        monkeypatch.setattr(module, "canvas", MagicMock())
        monkeypatch.setattr(module, "picture", MagicMock(return_value=None))
        for name in [name for name in vars(module) if "plot_" in name or name.endswith(("_axis", "_ticks", "_finish"))]:
            monkeypatch.setattr(module, name, MagicMock())


def some_log(seed):
    """A log of any size and length, with a mixture of trend, steps, seasons, scatter and a lull."""
    rng = np.random.default_rng(seed)
    length = rng.choice([5, 14, 36, 60])
    time = np.arange(length) / length
    means = np.full(length, rng.choice([0.1, 0.6, 3, 20, 900]))
    shapes = [
        np.exp(rng.normal(0, 1) * time),
        np.where(time > rng.random(), rng.lognormal(0, 0.8), 1),
        np.where(time > rng.random(), rng.lognormal(0, 0.8), 1),
        1 + 0.5 * np.sin(np.arange(length) * np.pi / 6),
        rng.gamma(5, 1 / 5, length),
        np.abs(time - rng.random()) > 0.06,
    ]
    for shape in shapes:
        means *= shape if rng.random() < 0.3 else 1
    months, counts = pd.period_range("2019-01", periods=length, freq="M"), rng.poisson(means)
    window = {"start": months[0], "end": months[-1]}
    if counts.sum() < 2000 and rng.random() < 0.4:
        days = pd.to_timedelta(rng.integers(0, np.repeat(months.days_in_month, counts)), unit="D")
        return pd.DataFrame({"date": months.to_timestamp().repeat(counts) + days}), window
    table = pd.DataFrame({"month": months, "accidents": counts})
    if rng.random() < 0.4:
        return table.assign(hours=rng.integers(30_000, 50_000, length)), {"exposure": "hours"}
    return table, window


def agrees(printed, value, interval=None):
    """The printed number is the value rounded, and its last digit is not lost in the interval."""
    digits = printed.replace(",", "")
    decimals = len(digits.partition(".")[2])
    unit = 10.0**-decimals if decimals else 10 ** (len(digits) - len(digits.rstrip("0")))
    if interval and len(digits.replace(".", "").strip("0")) > 2:
        assert interval[1] - interval[0] < 80 * unit, f"{printed} has too many digits for {interval}"
    return abs(float(digits) - value) <= unit / 2 * (1 + 1e-9)


def blocks_of(result):
    return [block for name in result._sections() for block in result._section(name)]


def table_of(result, heading):
    tables = [dict(block.columns) for block in blocks_of(result) if isinstance(block, _blocks.Table)]
    return next((table for table in tables if heading in table), None)


def prose_of(result):
    return " ".join(unmarked(block.markdown) for block in blocks_of(result) if hasattr(block, "markdown"))


def check_what_both_say(result):
    results, findings = result.results, " ".join(result.findings)
    assert not re.search(r"\b(nan|inf|None)\b", findings + prose_of(result))
    assert [f"Check this first. {each}" for each in results["warnings"]] == result.findings[: len(results["warnings"])]
    own = result.findings[len(results["warnings"]) :]
    assert len(own) <= 8
    assert len(" ".join(own).split()) <= 230
    assert ("question" in findings) == bool(results["questioned"])
    low, high = results["forecast_interval"]
    assert f"{high:,}" in findings
    assert f"{high:,} accidents (95% prediction interval)" in prose_of(result)
    if results["events"]:
        told = f"expect about {NUMBER} accidents; anything from (?:{low:,} to )?{high:,} "
        if results["questioned"]:
            told = f"it points to about {NUMBER} accidents \\((?:{low:,} to )?{high:,}\\)"
        expected = re.search(told, findings)[1]
        assert agrees(expected, results["forecast"], (low, high))
    step = re.search(f"(rose|fell) from {NUMBER} to {NUMBER} .*? between (.*?) and (.*?)\\)", findings)
    stretches = table_of(result, "Plausible start")
    questioned = "coincides with the time questioned" in findings
    assert (bool(step) != questioned) == bool(stretches) == bool(results["change_points"])
    if step:
        before, after = (cell.partition(" ")[0] for cell in list(stretches.values())[3][-2:])
        assert (step[2], step[3], f"{step[4]} to {step[5]}") == (before, after, stretches["Plausible start"][-1])
        rise = float(after.replace(",", "")) - float(before.replace(",", ""))
        assert rise >= 0 if step[1] == "rose" else rise <= 0
        assert [str(pd.Timestamp(step[end]).date()) for end in (4, 5)] == results["change_intervals"][-1]
        assert results["change_intervals"][-1][0] < results["change_points"][-1] < results["change_intervals"][-1][1]
    assert not ("fell from" in findings and "worsening" in findings)
    assert not ("rose from" in findings and "improving" in findings)
    if "done badly" in findings:
        trials = result.tables["back_test"]
        assert f"{trials['inside'].sum()} of {len(trials)} held" in findings


def check_indices(result):
    results, findings = result.results, " ".join(result.findings)
    if results["events"]:
        printed = re.search(f"or {NUMBER} a year \\(95% interval {NUMBER} to {NUMBER}", prose_of(result)).groups()
        yearly = 365.25 * np.array([results["rate_per_day"], *results["rate_interval"]])
        assert all(agrees(text, value, tuple(yearly[1:])) for text, value in zip(printed, yearly, strict=True))
    assert agrees(re.search(f"hazard rate now is {NUMBER}", prose_of(result))[1], results["current_rate_per_day"])
    checks = table_of(result, "Answer")
    assert (checks is None) == (results["poisson_holds"] is None)
    if checks:
        failed = {name for name, answer in zip(checks["Check"], checks["Answer"], strict=True) if answer == "yes"}
        assert bool(failed) == (not results["poisson_holds"]) == ("does not describe" in findings)
        assert ("Change" in failed) == bool(results["change_points"])
        assert "Season" in failed or "follows the seasons" not in findings
        assert ("Trend" in failed and "Change" not in failed) == ("with no one date" in findings)
        assert results["poisson_holds"] == ("could have gone unseen" in findings)


def check_trend(result):
    results, findings = result.results, " ".join(result.findings)
    tests = table_of(result, "Finds")
    assert (tests is None) == (results["beta"] is None)
    if tests is None:
        return
    low, high = results["beta_interval"]
    assert (results["trend"] == "no clear trend") == (low <= 1 <= high) == (tests["Finds"][0] == "no clear trend")
    assert all(results["trend"] == word for word in ("improving", "worsening") if word in findings)
    beta = re.search(r"beta is (\S+) \(95% interval ([^)]+)\)", findings)
    assert agrees(beta[1], results["beta"])
    assert f"{beta[1]} ({beta[2]})" == table_of(result, "Beta")["Beta"][0]
    if re.search("window (there|the record) is", findings) and not results["change_points"]:
        assert tests["Finds"][0] == tests["Finds"][1] or "Laplace's test" in findings


@pytest.mark.parametrize("seed", range(60))
def test_findings_tables_and_results_agree(seed):
    table, given = some_log(seed)
    indices, trend = poisson_indices(table, **given), crow_amsaa(table, **given)
    for result in (indices, trend):
        check_what_both_say(result)
    check_indices(indices)
    check_trend(trend)
    for name in (
        "events",
        "forecast",
        "forecast_interval",
        "questioned",
        "forecast_without_questioned",
        "warnings",
        "rate_per_base_interval",
    ):
        assert indices.results[name] == trend.results[name]
    steps = dict(zip(indices.results["change_points"], indices.results["change_intervals"], strict=True))
    for date, interval in zip(trend.results["change_points"], trend.results["change_intervals"], strict=True):
        if any(earliest <= interval[1] and interval[0] <= latest for earliest, latest in steps.values()):
            assert steps.get(date) == interval
    daily = [indices.results["current_rate_per_day"], *indices.results["current_rate_interval"]]
    own = [trend.results["current_rate"], *trend.results["current_rate_interval"]]
    assert daily == pytest.approx(trend.log.pace * np.array(own))
    pd.testing.assert_frame_equal(indices.tables["back_test"], trend.tables["back_test"])
