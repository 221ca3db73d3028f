"""Many sites, as the reader of a report meets them."""

from itertools import islice

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import safetybook
from safetybook.present import _group_plots
from safetybook.present.groups import screening

MONTHS = pd.period_range("2021-01", "2023-12", freq="M")
DIFFERING = stats.lognorm(0.3, scale=4).ppf(np.arange(1, 21) / 21)


def monthly(counts, hours):
    names = [f"Site {number}" for number in range(len(counts))]
    return pd.DataFrame(
        {
            "site": np.repeat(names, len(MONTHS)),
            "month": np.tile(MONTHS.astype(str), len(counts)),
            "accidents": counts.ravel(),
            "hours": np.broadcast_to(hours, counts.shape).ravel(),
        }
    )


def sites_with(rates):
    sizes = np.resize([1, 3, 2], len(rates))[:, None]
    counts = np.random.default_rng(0).poisson(np.outer(rates, np.ones(len(MONTHS))) * sizes)
    return monthly(counts, 200_000 * sizes)


def finding(result):
    return next(sentence for sentence in result.findings if "groups compared" in sentence)


@pytest.mark.parametrize("analyse", [safetybook.poisson_indices, safetybook.crow_amsaa])
def test_the_finding_the_table_and_the_file_agree(analyse):
    result = analyse(sites_with([*DIFFERING * 5, 70]), by="site", exposure="hours")
    groups, sentence = result.tables["groups"], finding(result)
    above = groups["group"][groups["high_rate"] & ~groups["unusual"]].tolist()
    assert groups["group"][groups["unusual"]].tolist() == ["Site 20"]
    assert sentence.startswith(
        "Of 21 groups compared, 1 is unusual, with a rate beyond the range of the others: Site 20."
    )
    assert f"Another {len(above)} are above average: {above[0]}" in sentence
    _, spread, _, table = screening(result.log, result.groups, 0.95)
    assert "plainly differ anyway, typically by about 30%" in spread.markdown
    shown = dict(table.columns)
    assert shown["Group"] == groups["group"].tolist()
    assert shown["High rate"] == ["unusual", *["above average"] * len(above), *["–"] * (20 - len(above))]


@pytest.mark.parametrize(
    ("rates", "words"),
    [
        ([4] * 8, "none is flagged"),
        (DIFFERING, "None is far enough above"),
        ([4, 4, 9], "too few to tell"),
        ([3, 4, 5, 7, 9], "too few to tell"),
    ],
)
def test_the_report_says_why_no_site_is_unusual(rates, words):
    result = safetybook.poisson_indices(sites_with(rates), by="site", exposure="hours")
    _, spread = islice(screening(result.log, result.groups, 0.95), 2)
    sentence = f"{finding(result)} {spread.markdown}"
    assert words in sentence
    assert ("plainly differ" in sentence) == (words == "None is far enough above")


@pytest.mark.parametrize("seasonal_hours", [False, True])
def test_common_seasons_are_taken_out_once(seasonal_hours):
    season = 1 + 0.5 * np.sin(2 * np.pi * (MONTHS.month.to_numpy() - 0.5) / 12)
    counts = np.tile(np.round(300 * season).astype(int), (5, 1))
    hours = 1000 * season if seasonal_hours else 1000
    groups = safetybook.poisson_indices(monthly(counts, hours), by="site", exposure="hours").groups
    assert groups["trend_p"].min() > 0.9
    assert groups["scatter"].max() == 1


@pytest.mark.parametrize("unit", ["M", "Q"])
@pytest.mark.parametrize(("growth", "trend"), [(0, "no clear trend"), (0.3, "worsening")])
def test_two_years_tell_common_seasons_from_a_common_trend(unit, growth, trend):
    periods = pd.period_range("2021-01", "2022-12", freq=unit)
    years = (np.arange(len(periods)) + 0.5) * 2 / len(periods)
    counts = np.round(1000 * np.exp(0.4 * np.sin(2 * np.pi * years) + growth * years))
    one = pd.DataFrame({"period": periods.astype(str), "accidents": counts, "hours": 1000})
    frame = pd.concat([one.assign(site=name) for name in "ABC"])
    groups = safetybook.poisson_indices(frame, by="site", exposure="hours").groups
    assert set(groups["trend"]) == {trend}
    assert groups["scatter"].max() < 2


def funnel_of(result, monkeypatch):
    monkeypatch.setattr(_group_plots, "picture", lambda ax, *words: ax)
    ax = _group_plots.funnel(result.groups, result.log.terms)
    return {line.get_label(): line.get_data() for line in ax.lines}, [text.get_text() for text in ax.texts]


def test_the_funnel_allows_for_scatter_and_for_the_number_of_sites(monkeypatch):
    sizes = np.geomspace(1, 10, 40)[:, None]
    counts = np.random.default_rng(0).negative_binomial(np.broadcast_to(5 * sizes, (40, 36)), 1 / 3)
    result = safetybook.poisson_indices(monthly(counts, 200_000 * sizes), by="site", exposure="hours")
    hours, limit = funnel_of(result, monkeypatch)[0]["Above average from here"]
    groups = result.groups
    expected = groups["expected"].min()
    normal = stats.norm.isf(0.05 / 40) * np.sqrt(groups["scatter"].min() / expected)
    assert groups["scatter"].min() > 2
    assert not groups["high_rate"].any()
    assert min(hours) == groups["exposure"].min()
    assert np.asarray(limit)[0] * min(hours) / 200_000 / expected - 1 == pytest.approx(normal, rel=0.15)  # and skew


@pytest.mark.parametrize("analyse", [safetybook.poisson_indices, safetybook.crow_amsaa])
@pytest.mark.parametrize("seed", range(3))
def test_just_the_flagged_sites_pass_the_funnels_limits_and_the_unusual_are_named(analyse, seed, monkeypatch):
    rng = np.random.default_rng(seed)
    sizes = np.geomspace(0.1, 10, 30)[:, None]
    rates = np.append(rng.lognormal(0, 0.25, 29), 5)[:, None]
    counts = rng.poisson(rates * sizes * np.ones(len(MONTHS)))
    result = analyse(monthly(counts, 200_000 * sizes), by="site", exposure="hours")
    (lines, names), groups = funnel_of(result, monkeypatch), result.groups
    plain = groups[groups["scatter"] == groups["scatter"].min()]
    for label, verdict in [("Above average from here", "high_rate"), ("Unusual from here", "unusual")]:
        line = lines.get(label, ([0], [np.inf]))  # a limit that lies above the plot is not drawn
        assert ((plain["rate"] > np.interp(plain["exposure"], *line)) == plain[verdict]).all()
        assert ((groups["events"] >= groups[f"{verdict}_limit"]) == groups[verdict]).all()
    assert "Site 29" in names


def test_many_coal_mines_are_above_average_and_few_unusual(real_data):
    injuries, hours = real_data / "msha/injuries_2010_2014.xlsx", real_data / "msha/coal_hours_2010_2013.csv"
    groups = safetybook.poisson_indices(injuries, by="MINE_ID", exposure=hours, start=2010, end=2013).groups
    assert groups["high_rate"].sum() > 100
    assert groups["unusual"].sum() < 10
    explosion = groups[groups["group"].astype(int) == 4608436]
    assert not explosion["unusual"].item()
    assert explosion["scatter"].item() > 10 * groups["scatter"].median()


def test_both_log_chapters_give_every_site_the_same_verdicts():
    slopes = np.linspace(0, 0.9, 30)[:, None]  # so that some are borderline
    counts = np.round((4 + 3 * slopes[::-1]) * (1 + slopes * np.linspace(-1, 1, len(MONTHS)))).astype(int)
    indices, trends = (
        analyse(monthly(counts, 200_000), by="site", exposure="hours").tables["groups"].set_index("group").sort_index()
        for analyse in (safetybook.poisson_indices, safetybook.crow_amsaa)
    )
    verdicts = ["high_rate", "unusual", "trend"]
    assert indices["trend"].nunique() == 2
    assert indices[verdicts].equals(trends[verdicts])
