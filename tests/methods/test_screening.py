"""The screening of many sites, against scipy and by hand."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from safetybook.methods.screening import screen_groups


def screened(counts, **options):
    """Screen sites of equal exposure, from a row of counts by period for each."""
    group, period = np.nonzero(counts)
    periods = counts.shape[1]
    events = {
        "group": group,
        "count": counts[group, period],
        "lower": period / periods,
        "upper": (period + 1) / periods,
    }
    return screen_groups(pd.DataFrame(events), pd.Series(np.ones(len(counts))), **options).sort_values("group")


@pytest.mark.parametrize("flag_trends", [False, True])
def test_flags_are_benjamini_and_hochbergs(flag_trends):
    totals = np.concatenate([np.full(60, 8), np.arange(14, 34), [0, 2]])
    late = np.minimum(totals, np.concatenate([np.tile([4, 8, 0], 20), np.arange(14, 34) // 2, [0, 1]]))
    table = screened(np.column_stack([totals - late, np.zeros((82, 8), int), late]), flag_trends=flag_trends)
    high_p = stats.binom.sf(totals - 1, totals.sum(), 1 / 82)
    assert table["high_rate_p"].tolist() == pytest.approx(high_p, rel=1e-9)
    family = np.concatenate([high_p, table["trend_p"].dropna()]) if flag_trends else high_p
    found = stats.false_discovery_control(family)[:82] <= 0.05
    assert table["high_rate"].tolist() == found.tolist()
    assert (high_p < 0.05 / len(family)).sum() < found.sum() < (high_p < 0.05).sum()  # the rule matters here
    assert table["trend"][table["group"] < 3].tolist() == ["no clear trend", "worsening", "improving"]


def test_the_trend_is_laplaces_test():
    z = (1 * 0.125 + 2 * 0.375 + 3 * 0.625 + 6 * 0.875 - 12 / 2) / np.sqrt(12 / 12)
    assert screened(np.array([[1, 2, 3, 6]]))["trend_p"].item() == pytest.approx(2 * stats.norm.sf(z))


def test_events_that_always_come_in_fours_count_a_quarter():
    counts = np.zeros((1, 100_000), int)
    counts[0, ::10_000] = 4
    assert screened(counts)["clustering"].item() == pytest.approx(4, abs=0.001)
