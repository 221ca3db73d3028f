import numpy as np
import pandas as pd
import pytest

from safetybook import InputError, data_file
from safetybook.records import read_incidents


def test_the_stand_in_follows_the_published_margins():
    incidents = read_incidents()
    printed = pd.read_csv(data_file("hazmat/table-4-counts.csv"), index_col="deaths")["accidents"]
    assert incidents.table["deaths"].value_counts().to_dict() == printed.to_dict() | {5: 9}
    margins = pd.read_csv(data_file("hazmat/table-2.csv")).query("cases > 0").set_index(["variable", "value"])["cases"]
    assert incidents.cases["hazard class"].value_counts().to_dict() == margins["class"].to_dict()
    assert (
        incidents.table["level"][incidents.cases.index].astype(str).value_counts().to_dict()
        == margins["level"].to_dict()
    )
    assert incidents.simulated


def test_form_5800_counts_an_incident_once(write):
    text = (
        "Report Number,Date Of Incident,Time Of Incident,Incident State,Hazardous Class,Total Hazmat "
        "Fatalities,Non Hazmat Fatalities,Total Hazmat Injuries,Incident State,Multiple Rows Per Incident\n"
        '"<a href=""r?id=1"">I-2020010001</a>",1/13/2020,0900,TX,3,2,1,0,TX,Yes\n'
        "I-2020010001,1/13/2020,0900,TX,5.1,2,1,0,TX,Yes\n"
        "E-2021050002,5/20/2021,2315,OK,8,0,,1,OK,No\n"
    )
    incidents = read_incidents(write(text))
    assert incidents.table[["deaths", "class", "hour", "level"]].to_numpy().tolist() == [
        [3, "3+5", 9, "III"],
        [0, "8", 23, "II"],
    ]


def test_ids_and_outcomes_are_never_predictors(write):
    rng = np.random.default_rng(0)
    deaths = rng.poisson(0.6, 300)
    table = pd.DataFrame(
        {
            "deaths": deaths,
            "road level": rng.choice(["urban", "rural"], 300),
            "speed": rng.normal(60, 9, 300).round(1),
            "operator_id": rng.integers(5, size=300),
            "x1": [f"R{number}" for number in range(300)],
            "x2": rng.permutation(300),
            "x3": np.where(deaths > 0, "Y", "N"),
            "x4": deaths * 1e6 + rng.random(300),
            "injury flag": rng.choice(["Y", "N"], 300),
        }
    )
    path = write(table.to_csv(index=False))
    assert list(read_incidents(path).cases) == ["road level", "speed"]
    assert list(read_incidents(path, predictors="Speed, x3").cases) == ["speed", "x3"]
    with pytest.raises(InputError, match="level is worked out"):
        read_incidents(path, predictors="deaths")


def test_a_frequency_table_is_expanded():
    incidents = read_incidents(data_file("hazmat/table-4-counts.csv"), years=15)
    assert (len(incidents.table), incidents.years) == (370, 15)


def test_a_cost_in_dollars_counts_only_with_a_rate(write):
    path = write("FATAL,TOTAL_COST\n0,2000000\n")
    assert [read_incidents(path, loss_to_yuan=rate).table["level"][0] for rate in (None, 7)] == ["I", "III"]


def test_regions_and_freight_are_joined(write):
    path = write("date,deaths,province\n2020-01-13,1,East\n2020-02-13,2,east\n2020-02-20,1,Atlantis\n")
    regions = write("province,gdp,roads\nEast,5,-1\nWest,6,2\n", "regions.csv")
    freight = write("month,freight\n2019-12,99\n2020-01,10\n2020-02,40\n", "freight.csv")
    incidents = read_incidents(path, regions=regions, freight=freight)
    assert incidents.region_accidents.to_dict() == {"East": 2, "West": 0}
    assert incidents.freight.tolist() == [10, 40] + [0] * 10


def test_own_criterion(write):
    path = write("deaths\n1\n")
    criterion = read_incidents(path, criterion="0.01,2,1e-4").criterion
    assert (criterion.upper, criterion.steepness, criterion.lower) == (0.01, 2, 1e-4)
    with pytest.raises(InputError, match="paper, uk, dutch"):
        read_incidents(path, criterion="french")
