"""All groups at once give what each gives alone."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from safetybook.methods import workforce
from safetybook.methods.fn import CRITERIA
from safetybook.methods.severity import assess_severity, severity_by_group
from safetybook.methods.workforce import assess_workforce, forecast_by_group

GROUPS = st.sampled_from("dcba")


@settings(max_examples=20)
@given(
    st.lists(st.tuples(GROUPS, st.integers(0, 4) | st.integers(0, 900)), min_size=1, max_size=40),
    st.sampled_from([None, 7.5]),
    st.sampled_from(sorted(CRITERIA)),
    st.sampled_from([None, 2]),
)
def test_severity_of_all_groups_at_once(rows, years, criterion, least):
    table = pd.DataFrame(rows, columns=["group", "deaths"])
    options = years, CRITERIA[criterion], least, 0.9
    summary, curves = severity_by_group(table["deaths"], table["group"], *options)
    assert summary["group"].tolist() == sorted(set(table["group"]))
    for row, (name, own) in zip(summary.itertuples(index=False), table.groupby("group"), strict=True):
        alone = assess_severity(own["deaths"], *options)
        slopes = (alone.tail.slope, *alone.tail.interval) if alone.tail else (np.nan,) * 3
        assert row[1:] == pytest.approx((alone.fatal, alone.deaths, *slopes), rel=1e-10, nan_ok=True)
        assert curves[curves["group"] == name].to_csv(index=False) == alone.curve.assign(group=name).to_csv(index=False)


@settings(max_examples=25)
@given(
    st.lists(
        st.tuples(GROUPS, st.integers(0, 1) | st.integers(0, 30), st.just(8) | st.floats(0.1, 30), st.booleans()),
        min_size=1,
        max_size=30,
    ),
    st.sampled_from([0.5, 8, 0]),
)
def test_forecasts_of_all_groups_at_once(rows, horizon):
    table = pd.DataFrame(rows, columns=["group", "accidents", "years", "active"])
    together = forecast_by_group(table, horizon, 0.9).set_index("group")
    assert together["forecast"].round(9).is_monotonic_decreasing
    for name, own in table.groupby("group"):
        alone = assess_workforce(own, 0.9).forecast(horizon)
        expected = [len(own), own["accidents"].sum(), alone.expected, *alone.interval]
        assert together.loc[name].tolist() == pytest.approx(expected, rel=1e-10)


def test_twin_groups_tie_in_sorted_order_whatever_their_batch(monkeypatch):
    monkeypatch.setattr(workforce, "_GROUPS_AT_ONCE", 3)
    twin = pd.DataFrame({"accidents": [0, 7, 1, 0], "years": [1.1, 2.3, 9, 4]})
    other = pd.DataFrame({"accidents": [1, 0], "years": [0.7, 30], "group": "c"})
    table = pd.concat([other, *(twin.assign(group=name) for name in "gfedba")]).sample(frac=1, random_state=0)
    assert "".join(forecast_by_group(table, 1)["group"]) == "abdefgc"
