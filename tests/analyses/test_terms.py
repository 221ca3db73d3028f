"""A log is reported in its own words and on its own base. All records here are invented."""

import re

import numpy as np
import pandas as pd
import pytest
from matplotlib.text import Text

from safetybook import InputError, crow_amsaa, poisson_indices
from safetybook.present._text import duration
from safetybook.records import read_log
from safetybook.records.logs._terms import Terms, Wording

both = pytest.mark.parametrize("analysis", [poisson_indices, crow_amsaa])
COUNTS = np.array([8, 3, 12, 7, 6, 9, 5, 10, 7, 8, 6, 9] * 2)  # 180
SIZES = np.tile([1900, 2100], 12)  # 48,000


def monthly(**columns):
    return pd.DataFrame({"month": pd.period_range("2022-01", periods=24, freq="M"), **columns})


@both
def test_falls_are_counted_per_thousand_bed_days(analysis):
    result = analysis(monthly(falls=COUNTS, bed_days=SIZES), exposure="bed_days", count_column="falls")
    results = result.results
    assert (results["rate_per_base"], results["base"], results["exposure_unit"]) == (3.75, 1000, "bed days")
    assert results.get("hours") is results.get("rate_per_200000_hours") is None
    assert (
        "180 falls in 48,000 bed days from 1 January 2022 to 31 December 2023: 3.8 per 1,000 bed" in result.findings[1]
    )


@both
def test_no_word_of_a_report_is_of_accidents_or_hours(analysis, tmp_path, monkeypatch):
    """The wards differ, the rate steps and one month stands out, so that every section has something to say."""
    drawn = []
    monkeypatch.setattr("safetybook.present._blocks._paint", lambda figure, *_: drawn.extend(figure.findobj(Text)))
    counts = np.r_[COUNTS[:12], 3 * COUNTS[12:]]
    counts[4] = 30
    wards = [monthly(ward=size, falls=counts * size // 3, bed_days=SIZES * size) for size in (1, 2, 3)]
    analysis(pd.concat(wards), exposure="bed_days", by="ward", count_column="falls").save(tmp_path)
    page = re.sub(r"<style>.*</style>|<footer>.*", "", (tmp_path / "report.html").read_text(), flags=re.S)
    words = " ".join([page, *(text.get_text() for text in drawn)])
    assert "Falls so far" in words
    assert re.findall(r".{0,40}(?:accident|(?<!\d )hours|200,000).{0,20}", words, re.I) == []


@pytest.mark.parametrize(
    ("column", "unit", "base", "total"),
    [
        ("Manhours", "hours worked", 200_000, 48_000),
        ("Contractor Hrs", "hours worked", 200_000, 48_000),
        ("Arbeitsstunden", "hours worked", 200_000, 48_000),
        ("Flight Hours", "flight hours", 100_000, 48_000),
        ("risk_days", "risk days", 1000, 48_000),
        ("Total PatientDays", "patient days", 1000, 48_000),
        ("OBD", "occupied bed days", 1000, 48_000),
        ("Mileage", "miles", 1e6, 48_000),
        ("Distance (km)", "km", 1e6, 48_000),
        ("train_km_millions", "train km", 1e9, 48e9),
        ("Miles (thousands)", "miles", 1e6, 48e6),
        ("Passenger miles (billions)", "passenger miles", 1e12, 48e12),
        ("No. of flights", "flights", 100_000, 48_000),
        ("Pallets moved", "pallets moved", 1000, 48_000),
        ("Headcount", "employee-months", 1000, 48_000),
    ],
)
def test_the_unit_comes_from_the_name_of_the_column(column, unit, base, total):
    beside = read_log(monthly(count=COUNTS, **{column: SIZES}), exposure=column)
    apart = read_log(monthly(count=COUNTS), exposure=monthly(**{column: SIZES}), exposure_column=column)
    for log in (beside, apart):
        assert (log.terms.exposure, log.terms.base, log.matched) == (unit, base, (180, total))
        assert not any(reading.warnings for reading in log.readings)


def test_a_unit_that_nothing_names_is_asked_for_and_is_not_called_hours():
    frame = monthly(count=COUNTS, exposure=SIZES)
    result = poisson_indices(frame, exposure="exposure")
    assert "Set exposure_unit" in result.findings[0]
    assert "750 per 200,000 units of exposure" in result.findings[2]
    answered = poisson_indices(frame, exposure="exposure", exposure_unit="hours")
    assert "750 per 200,000 hours worked" in answered.findings[1]


def test_a_scaled_column_that_could_be_thousands_is_asked_about(write):
    path = write("month,count,million km\n2022-01,3,1.250\n2022-02,4,1.500\n2022-03,2,1.250\n")
    with pytest.raises(InputError, match="decimals or thousands"):
        read_log(path, exposure="million km")
    assert read_log(path, exposure="million km", decimal="point").matched == (9, 4e6)


@pytest.mark.parametrize("column", ["traffic", "km_millions"])
def test_a_scale_in_the_users_unit_is_applied_once(column):
    frame = monthly(count=COUNTS, **{column: SIZES})
    result = poisson_indices(frame, exposure=column, exposure_unit="million km", per=100)
    assert result.results["rate_per_base"] == pytest.approx(0.375)
    assert re.search("0.38 per 100(,000,000| million) km", result.findings[1])


def test_the_parameters_override_the_names_and_scale_the_groups():
    frame = pd.concat([monthly(site=site, count=COUNTS, hours=SIZES) for site in "AB"])
    result = poisson_indices(frame, exposure="hours", per=1_000_000, event_name="Lost-time injuries", by="site")
    assert "360 Lost-time injuries in 96,000 hours" in result.findings[1]
    assert "per million hours worked" in result.findings[1]
    assert (result.results["rate_per_base"], result.results["rate_per_200000_hours"]) == pytest.approx((3750, 750))
    assert result.tables["groups"]["rate"].tolist() == pytest.approx([3750, 3750])


@pytest.mark.parametrize(
    ("name", "one", "several"),
    [
        ("near miss", "a near miss", "2 near misses"),
        ("injuries", "an injury", "2 injuries"),
        ("LTIs", "an LTI", "2 LTIs"),
        ("fall from height", "a fall from height", "2 falls from height"),
        ("crash", "a crash", "2 crashes"),
        ("unit trip", "a unit trip", "2 unit trips"),
    ],
)
def test_an_event_may_be_named_in_the_singular_or_the_plural(name, one, several):
    terms = Wording(event_name=name).over(Terms())
    assert (terms.an_event, terms.count(2)) == (one, several)


def test_notes_are_reworded_but_what_they_quote_is_not():
    note = "In accidents.csv, rows with the same 'accident no' are one accident. An owner's accidents were kept."
    expected = "In accidents.csv, rows with the same 'accident no' are one fall. An owner's falls were kept."
    assert Terms("fall", "falls").reworded(note) == expected


@pytest.mark.parametrize(
    "given", [{"event_name": "<b>fall"}, {"exposure_unit": "**days"}, {"per": 0}, {"per": "many"}], ids=str
)
def test_bad_terms_are_refused_by_name(given):
    with pytest.raises(InputError, match=f"^{next(iter(given))} is "):
        poisson_indices(monthly(count=COUNTS, hours=SIZES), exposure="hours", **given)


def test_a_base_without_an_exposure_asks_for_one():
    with pytest.raises(InputError, match="exposure='bed_days'"):
        poisson_indices(monthly(falls=COUNTS, bed_days=SIZES), per=1000)


@pytest.mark.parametrize(
    ("column", "asked"),
    [
        *((name, True) for name in ("bed_days", "Hours worked", "Miles driven", "Departures", "exposure")),
        *((name, False) for name in ("Days lost", "Hours lost", "Target hours", "Training hours", "Cost")),
    ],
)
def test_an_unused_column_like_exposure_is_asked_about(column, asked):
    frame = monthly(accidents=COUNTS, **{column: SIZES})
    warnings = read_log(frame).readings[0].warnings
    assert [f"'{column}' was not used" in warning for warning in warnings] == ([True] if asked else [])
    assert read_log(frame, exposure="none").readings[0].warnings == ()


def test_a_file_of_exposure_is_asked_about_only_if_it_has_several_measures():
    log = monthly(crashes=COUNTS)
    assert read_log(log, exposure=monthly(miles=SIZES, cost=5)).terms.per_base == "per million miles"
    with pytest.raises(InputError, match="Set exposure_column to 'miles' or 'trips'"):
        read_log(log, exposure=monthly(miles=SIZES, trips=SIZES // 9))


def test_a_short_time_between_events_is_told_in_minutes_or_seconds():
    assert [duration(hours / 24) for hours in (7.6, 0.81, 0.008)] == ["7.6 hours", "49 minutes", "29 seconds"]


@pytest.mark.parametrize(
    ("column", "given", "units"),
    [
        ("hours", {}, "hours"),
        ("Miles at failure", {}, "miles"),
        ("Age (days)", {}, "days"),
        ("time", {}, "time units"),
        ("time", {"exposure_unit": "cycles"}, "cycles"),
    ],
)
def test_a_running_clock_has_its_own_unit(column, given, units):
    frame = pd.DataFrame({column: [5, 40, 43, 175, 389, 712, 747, 795, 1299, 1478]})
    result = crow_amsaa(frame, hours_column=column, end=1500, event_name="failure", per=100, **given)
    text = " ".join([*result.findings, *result.log.readings[0].notes])
    assert f"10 failures from 0 {units} to 1,500 {units}" in text
    assert ("hours" in text.replace("to 'hours'", "")) == (units == "hours")
    assert (result.results["rate_per_base"], result.results["exposure_unit"]) == (pytest.approx(100 / 150), units)
