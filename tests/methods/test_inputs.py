"""Dates and indexes that are understood, and those that would mislead."""

import datetime

import numpy as np
import pandas as pd
import pytest

from safetybook import InputError
from safetybook.methods import crossings as dot
from safetybook.methods.causes import find_causes
from safetybook.methods.chaid import ChaidClassifier
from safetybook.methods.growth import assess_growth
from safetybook.methods.rates import estimate_rate, forecast_count
from safetybook.methods.regions import cluster_regions
from safetybook.methods.renewal import renewal_function, split_gaps
from safetybook.methods.screening import screen_groups
from safetybook.methods.simulation import Crew, simulate_totals
from safetybook.methods.timeline import Timeline
from safetybook.methods.upgrades import UPGRADES, choose_upgrades
from tests.methods.public import calls

MONTHS = pd.period_range("2021-01", periods=5, freq="M")
INDEXES = [
    MONTHS,
    MONTHS.to_timestamp(),
    MONTHS.astype(str),
    pd.CategoricalIndex(MONTHS),
    pd.Index(MONTHS.to_timestamp().date),
    pd.date_range("2021-03-26", periods=5, tz="Europe/London"),
    pd.timedelta_range("1D", periods=5),
    pd.Index(range(2015, 2020), name="year"),
]


@pytest.mark.parametrize("index", INDEXES, ids=lambda index: str(index.dtype))
def test_counts_by_period_must_have_every_period_in_order(index):
    counts = pd.Series([3, 1, 4, 1, 5], index)
    assert Timeline.from_counts(counts).counts.tolist() == [3, 1, 4, 1, 5]
    skipping = counts.iloc[[0, 1, 3, 4]]
    with pytest.raises(InputError, match="skips"):
        Timeline.from_counts(skipping)
    assert Timeline.from_counts(skipping, [0, 1, 3, 4, 5]).total == 5
    with pytest.raises(InputError, match="out of order"):
        Timeline.from_counts(counts.sort_values())


def test_months_are_not_taken_for_days_since_an_origin():
    with pytest.raises(InputError, match="edges"):
        Timeline.from_counts(pd.Series(1, MONTHS), origin="2021-01-01")
    assert Timeline.from_counts(pd.Series(1, pd.date_range("2021", periods=9)), origin="2021-01-01").daily


@pytest.mark.parametrize(
    "origin",
    [
        "2021-03-01",
        "20210301",
        datetime.date(2021, 3, 1),
        np.datetime64("2021-03-01T09:00"),
        pd.Period("2021-03"),
        pd.Timestamp("2021-03-01 01:00", tz="Asia/Tokyo"),
    ],
)
def test_an_origin_is_its_local_day(origin):
    built = Timeline(pd.Series([0, 1]), pd.Series([2]), pd.Series([1.0]), origin)
    for timeline in (Timeline.from_counts([2], origin=origin), built):
        assert timeline.days.astype(str).tolist() == ["2021-03-01", "2021-03-02"]
        assert timeline.weekdays().tolist() == [0]


@pytest.mark.parametrize("origin", [2021, "03/01/2021", pd.NaT, MONTHS])
def test_an_unclear_origin_is_refused(origin):
    with pytest.raises(InputError, match="origin"):
        Timeline.from_counts([2], origin=origin)


def test_constants_and_costs_in_a_series_go_by_their_names():
    table, _ = calls()["crossings.predict"]
    named = pd.Series([3, 2, 1], dot.DEVICES[::-1])
    assert dot.predict(table, named).equals(dot.predict(table, (1, 2, 3)))
    plan = choose_upgrades(table["device"], table["speed"], pd.Series([9, 5, 1], UPGRADES[::-1]), 1)
    assert plan["upgrade"].tolist() == ["passive to lights"]


def test_a_tree_takes_periods_as_categories():
    cases = pd.DataFrame({"month": MONTHS.repeat(20)})
    tree = ChaidClassifier().fit(cases, cases["month"] == MONTHS[2])
    assert tree.root_.children[1].conditions == (("month", "2021-03"),)


def test_an_index_or_a_kind_that_would_mislead_is_refused():
    table, holdout = calls()["crossings.recalibrate"]
    cases, classes = calls()["causes.find_causes"]
    features, accidents = calls()["regions.cluster_regions"]
    events, exposure = calls()["screening.screen_groups"]
    mistakes = {
        "must be a Timeline": lambda: assess_growth(pd.Series([3, 1, 4])),
        "edges holds a date": lambda: Timeline(MONTHS.to_timestamp(), np.ones(4), np.ones(4)),
        "single number": lambda: forecast_count(pd.Series([3, 4]), 1, 1),
        "could mean either": lambda: split_gaps([1, 2], [0.5, 0.5], pd.Series([4, 5, 6], [1, 2, 3])),
        "position in watched": lambda: split_gaps([-1], [0.5], [4, 5]),
        "position in exposure": lambda: screen_groups(events.assign(group=[7, 8]), exposure),
        "name one crossing": lambda: dot.recalibrate(table[1:], holdout),
        "crossings and scores": lambda: dot.explain(table, dot.predict(table, (1, 1, 1))[::-1]),
        "cases and outcome": lambda: find_causes(cases, classes[::-1]),
        "regions' names": lambda: cluster_regions(features, accidents.rename(str)),
        "gap must be a scipy": lambda: renewal_function(pd.Series([1, 2]), 3),
        "gaps must be a scipy": lambda: simulate_totals([Crew(3, pd.Series([1, 2]))], 3),
        "no column 'speed'": lambda: dot.predict(table.drop(columns="speed"), (1, 1, 1)),
    }
    for words, mistake in mistakes.items():
        with pytest.raises(InputError, match=words):
            mistake()


def test_an_interval_of_arrays_prints_their_size():
    assert repr(estimate_rate(np.arange(900), 2).interval) == "Interval(low=<900 values>, high=<900 values>)"
