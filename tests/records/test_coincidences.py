"""Invented logs in which the values, and not the names, show that a row is not what it seems."""

import numpy as np
import pandas as pd
import pytest

from safetybook import InputError
from safetybook.records import read_log

MONTHS = pd.period_range("2022-01", periods=24, freq="M").astype(str)


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def dates(rng, rows, days=1500):
    return pd.Timestamp("2020-01-01") + pd.to_timedelta(np.sort(rng.integers(days, size=rows)), unit="D")


def warnings(frame, **options):
    return " ".join(read_log(frame, **options).readings[0].warnings)


def first_answers(frame):
    with pytest.raises(InputError) as caught:
        read_log(frame)
    return {question.parameter: question.likely[0] for question in caught.value.questions}


def by_month(counts):
    wide = pd.DataFrame(counts, MONTHS).rename_axis(index="month", columns="territory")
    return wide.stack().rename("accidents").reset_index()


@pytest.mark.parametrize("words", [(0, 1), (False, True), ("No", "Yes")])
def test_a_register_counts_the_rows_that_say_yes(rng, words):
    happened = rng.random(200) < 0.1
    frame = pd.DataFrame({"date": pd.date_range("2024-01-01", periods=200, freq="8h"), "Humidity": 50})
    frame["Accident occurred"] = [words[int(answer)] for answer in happened]
    log = read_log(frame, **first_answers(frame))
    assert (log.timeline.events, log.timeline.span) == (happened.sum(), 67)


def test_a_tick_for_one_kind_of_event_is_not_questioned(rng):
    frame = pd.DataFrame({"date": dates(rng, 60), "Fire": rng.choice(["N", "N", "Y"], 60)})
    assert read_log(frame).timeline.events == 60


def test_times_shared_by_chance_are_not_merged_in_silence(rng):
    times = [
        f"{hour}:{minute}0" for hour, minute in zip(rng.integers(7, 19, 900), rng.integers(6, size=900), strict=True)
    ]
    frame = pd.DataFrame({"date": dates(rng, 900, days=60), "time": times})
    assert "by chance" in warnings(frame)
    assert read_log(frame, time_column="none").timeline.events == 900
    sparse = frame.assign(date=dates(rng, 900))
    assert not warnings(pd.concat([sparse, sparse[::8]], ignore_index=True))


def test_victims_who_share_a_date_and_place(rng):
    accidents = pd.DataFrame({"date": dates(rng, 200), "site": [f"Pit {n}" for n in rng.integers(40, size=200)]})
    assert not warnings(accidents)
    victims = pd.concat([accidents, accidents[::5]], ignore_index=True)
    assert "set id_column to 'date,site'" in warnings(victims)
    assert read_log(victims, id_column="date,site").timeline.events == len(accidents.drop_duplicates())


def test_sites_that_were_watched_in_turn_share_dates_by_chance(rng):
    frame = pd.DataFrame({"date": dates(rng, 900), "site": [f"Job {n // 45}" for n in range(900)]})
    assert not warnings(frame)


def test_a_pile_on_one_date(rng):
    frame = pd.DataFrame({"date": [*dates(rng, 200), *[pd.Timestamp("2021-06-06")] * 50]})
    assert "rows are dated 2021-06-06" in warnings(frame)


def test_scattered_early_dates_do_not_set_the_window_in_silence(rng):
    early = pd.to_datetime(["2014-03-02", "2015-01-20", "2016-02-11", "2017-04-09", "2018-05-30", "2019-03-17"])
    frame = pd.DataFrame({"date": [*early, *dates(rng, 400)]})
    assert "starts on 2014-03-02 only because of 6 rows" in warnings(frame)
    assert not warnings(frame, start="2020")


def test_a_country_among_its_regions(rng):
    regions = {name: rng.poisson(4, 24) for name in ("Ash", "Elm", "Yew")}
    total = sum(regions.values())
    frame = by_month(dict(sorted((regions | {"Ruritania": total}).items())))
    assert "set where to 'territory=Ruritania'" in warnings(frame)
    assert read_log(frame, where="territory=Ruritania").timeline.events == total.sum()
    assert not warnings(frame, where="territory!=Ruritania")
    assert not warnings(by_month(regions | {"Head works": rng.poisson(12, 24)}))


def test_a_country_whose_small_regions_are_withheld(rng):
    regions = {f"Shire {letter}": rng.poisson(4, 24) for letter in "ABCDEFGHIJKL"}
    frame = by_month(regions | {"Ruritania": sum(regions.values()) + rng.poisson(4, 24)})
    assert "set where to 'territory=Ruritania'" in warnings(frame)


def test_subtotals_under_an_unknown_word(rng):
    rows = []
    for month in MONTHS:
        for towns in (["Ash", "Elm"], ["Fir", "Yew"]):
            counts = rng.poisson(4, 2)
            rows += zip([month] * 3, [*towns, "Together"], [*counts, counts.sum()], strict=True)
    assert "'Together' in 'town'" in warnings(pd.DataFrame(rows, columns=["month", "town", "accidents"]))


def test_a_well_named_date_that_is_mostly_blank(rng):
    frame = pd.DataFrame({"Date": dates(rng, 30)})
    frame["Date of Incident"] = frame["Date"].where(frame.index % 10 == 3)
    assert read_log(frame, **first_answers(frame)).timeline.events == 30


def test_year_and_month_inside_longer_names(rng):
    days = dates(rng, 300, days=731)
    frame = pd.DataFrame({"EVYEAR": days.year, "EVMONTH": days.month})
    log = read_log(frame, **first_answers(frame))
    assert (log.timeline.events, log.timeline.span) == (300, 731)


def test_codes_under_unknown_names_are_not_the_likeliest_count(rng):
    days = dates(rng, 300, days=731)
    codes = {f"UK{letter}": rng.integers(1, 9, 300) for letter in "ABCDEFG"}
    assert first_answers(pd.DataFrame({"year": days.year, "month": days.month} | codes)) == {"count_column": "none"}


def test_a_row_for_each_month_on_no_fixed_day(rng):
    days = pd.to_datetime(MONTHS) + pd.to_timedelta(rng.integers(20, size=24), unit="D")
    frame = pd.DataFrame({"date": days, "Non-fatal slips": rng.poisson(2, 24)})
    with pytest.raises(InputError, match="'period start'"):
        read_log(frame)
    log = read_log(frame.rename(columns={"date": "period start"}), count_column="Non-fatal slips", end="2023-12-31")
    assert log.timeline.events == frame["Non-fatal slips"].sum()


def test_a_time_with_its_form_in_brackets():
    frame = pd.DataFrame({"date": ["2024-01-05", "2024-01-05", "2024-02-09"], "Time (24hr)": [930, 930, 1715]})
    assert read_log(frame).timeline.events == 2
    assert read_log(frame.rename(columns={"Time (24hr)": "Time (days)"})).timeline.events == 3


def test_victims_at_few_sites(rng):
    accidents = pd.DataFrame({"date": dates(rng, 150), "site": rng.choice(["North", "South", "West"], 150)})
    assert not warnings(accidents)
    assert "far more than chance" in warnings(pd.concat([accidents, accidents[::2]], ignore_index=True))


def test_a_skipped_count_among_sites(rng):
    frame = by_month({name: rng.poisson(4, 24) for name in ("Ash", "Elm", "Yew")})
    frame = frame.rename(columns={"territory": "site"}).astype({"accidents": object})
    frame.loc[7, "accidents"] = "withheld"
    assert read_log(frame, skip_bad_rows=True).timeline.events == frame["accidents"].drop(7).sum()
