"""Ordinary registers and returns whose words were once passed over. All the rows are invented."""

import re

import numpy as np
import pandas as pd
import pytest

from safetybook.records import read_incidents, read_log
from tests.records.test_columns import COUNTS, DAYS, events, monthly, questions, quietly, warning
from tests.records.test_parts import warnings

TOWNS = ["Vigo", "Lugo", "Leon", "Soria", "Jaen", "Avila"]


def hinted(frame, parameter="where"):
    value = re.search(rf"set {parameter} to '(.+?)'\.", warnings(read_log(frame)))[1]
    return read_log(frame, **{parameter: value}).timeline.events


def by_town(counts, names=TOWNS):
    years = pd.Index(range(2024 - len(counts), 2024), name="Year")
    labels = pd.Index(names[: counts.shape[1]], name="Toimipaikka")
    return pd.DataFrame(counts, years, labels).stack().rename("Accidents").reset_index()


@pytest.mark.parametrize(
    ("column", "cells"),
    [
        ("isDeleted", [True, False, False, False]),
        ("Void", ["x", "", "", ""]),
        ("Job type", ["PM", "CM", "CM", "EM"]),
        ("Tipo", ["Preventivo", "Correctivo", "Correctivo", "Correctivo"]),
        ("Soort", ["Gevaarlijke situatie", "Ongeval", "Ongeval", "Ongeval"]),
    ],
)
def test_rows_that_are_no_events(column, cells):
    assert hinted(events(**{column: cells * 5})) == 15


def test_an_afternoon_is_no_planned_work_and_a_count_is_no_tick():
    quietly(events(Turn=["AM", "PM"] * 10))
    quietly(monthly(Accidents=COUNTS, Cancelled=COUNTS[::-1]), count_column="Accidents")


def test_a_full_year_among_its_quarters():
    labels = [f"{part} {year}" for year in (2022, 2023) for part in ("Q1", "Q2", "Q3", "Q4", "Full year")]
    frame = pd.DataFrame({"Quarter": labels, "Sharps injuries": [4, 2, 5, 1, 12, 3, 6, 0, 2, 11]})
    assert quietly(frame).timeline.events == 23


@pytest.mark.parametrize("name", ["Acidentes acumulados no ano", "Accidents year to date"])
def test_a_count_whose_name_ends_in_its_period(name):
    assert read_log(monthly(**{name: COUNTS.reshape(2, 12).cumsum(axis=1).ravel()})).timeline.events == 43


def test_words_for_a_missing_toll():
    frame = events(Muertes=["NO APLICA", "1", "NO APLICA", "2"] * 5)
    assert questions(read_incidents, frame) == {"blank_is_zero": ("true",)}
    assert read_incidents(frame, blank_is_zero=True).table["deaths"].sum() == 15


def test_tolls_with_their_unit_in_chinese():
    assert read_incidents(events(**{"死亡（人）": COUNTS[:20]})).table["deaths"].sum() == 38


def test_a_list_of_casualties_with_their_outcomes():
    case = np.repeat(range(10), 3)
    frame = pd.DataFrame({"Case no": 500 + case, "Date": DAYS[case], "Vessel": [f"FV {n}" for n in case]})
    frame["Outcome"] = ["Fatal", "Non-fatal", "Died"] * 10
    assert questions(read_incidents, frame)["deaths_column"] == ("Outcome",)
    alike = frame.assign(Outcome=np.where(case % 2, "Fatal", "Slight"))
    assert "there were 15: set row_tolls to sum" in warnings(read_incidents(alike, deaths_column="Outcome"))
    summed = read_incidents(frame, deaths_column="Outcome")
    assert summed.table["deaths"].tolist() == [2] * 10
    assert "'Non-fatal' as none" in warning(summed)
    assert "fleet" not in warnings(read_log(frame))


def test_where_people_come_from_does_not_part_an_accident():
    case = np.repeat(range(20), 2)
    frame = pd.DataFrame({"Date": DAYS[case], "Location": [f"Peak {n}" for n in case], "Home town": TOWNS[:4] * 10})
    assert hinted(frame, "id_column") == 20


def test_another_large_count_is_not_offered_as_exposure():
    rng = np.random.default_rng(0)
    uneven = rng.integers(1500, 2500, 24)
    quietly(monthly(Accidents=COUNTS, Bumps=rng.poisson(2000, 24)))
    quietly(monthly(Accidents=COUNTS, **{"Stop cards": uneven}))
    assert "exposure" not in warnings(read_log(monthly(Accidents=uneven // 5, Seen=uneven)))
    assert "may be the exposure" in warning(read_log(monthly(Accidents=COUNTS, HHT=20 * uneven)))


def test_unequal_sites_under_an_unknown_heading_are_seldom_questioned():
    rng = np.random.default_rng(0)
    tables = (by_town(rng.poisson(20 * rng.lognormal(0, 0.8, sites), (12, sites))) for sites in [3, 4, 5, 6] * 10)
    assert sum(bool(read_log(frame).readings[0].warnings) for frame in tables) <= 1


def test_a_whole_that_moves_with_its_parts_under_an_unknown_heading():
    rest, one, two = np.random.default_rng(0).poisson([40, 300, 200], (12, 3)).T
    assert hinted(by_town(np.column_stack([rest + one + two, one, two]))) == np.sum([rest, one, two])


def test_wholes_in_a_table_of_two_years():
    parts = np.random.default_rng(0).poisson(9, (2, 12))
    whole = parts.sum(axis=1) + 7
    assert hinted(by_town(np.column_stack([whole, parts]), ["Iberia", *"ABCDEFGHIJKL"])) == whole.sum()
    assert hinted(by_town(np.array([[50, 20, 9], [60, 31, 4]]), ["213XXX", "213111", "212XXX"])) == 123
