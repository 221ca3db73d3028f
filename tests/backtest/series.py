"""Real records cut into cases: three years of monthly counts, and the year that followed.

A case enters its set by what its three years hold, never by the count being forecast.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from safetybook.methods.timeline import Timeline

YEARS_KNOWN = 3
TEN_OR_MORE = (10, np.inf)
THREE_TO_NINE = (3, 9)


@dataclass(frozen=True)
class Case:
    past: Timeline
    days: float
    exposure: float
    actual: int


def monthly_counts(dates, places, first_year, last_year):
    """Return a row for each place and a column for each month of those years."""
    dates = pd.to_datetime(dates, format="mixed")
    months = (dates.dt.year - first_year) * 12 + dates.dt.month - 1
    return pd.crosstab(places, months).reindex(columns=range(12 * (last_year - first_year + 1)), fill_value=0)


def make_case(counts, first_year, yearly_hours=None):
    """Split four years of monthly counts. A year's hours are spread evenly over its days."""
    months = np.datetime64(f"{first_year}-01") + np.arange(len(counts) + 1)
    days = months.astype("datetime64[D]")
    whole = Timeline.from_counts(counts, (days - days[0]).astype(float), str(days[0]))
    if yearly_hours is not None:
        lengths = whole.exposure.reshape(-1, 12)
        whole = whole.weighted((lengths / lengths.sum(axis=1, keepdims=True) * yearly_hours[:, None]).ravel())
    coming = whole.part(len(whole) - 12)
    return Case(whole.part(0, len(whole) - 12), coming.span, coming.total, coming.events)


def rolling_cases(dates, places, first_year, last_year, events=TEN_OR_MORE):
    """Forecast every year that has three before it, at every place with that many events in the three."""
    table = monthly_counts(dates, places, first_year, last_year).to_numpy()
    cases = []
    for year in range(last_year - first_year + 1 - YEARS_KNOWN):
        for counts in table[:, 12 * year : 12 * (year + YEARS_KNOWN + 1)]:
            if events[0] <= counts[:-12].sum() <= events[1]:
                cases.append(make_case(counts, first_year + year))
    return cases


def _cases_with_hours(injuries, folder):
    """Take the coal mines that report hours in all four years. The coming year's hours are given, as a plan is."""
    rows = pd.read_csv(folder / "msha/coal_hours_2010_2013.csv").apply(pd.to_numeric, errors="coerce")
    hours = rows.pivot_table(index="MSHA ID", columns="Year", values="Labor Hours", aggfunc="sum")
    hours = hours[(hours > 0).all(axis=1)]
    table = monthly_counts(injuries["ACCIDENT_DT"], injuries["MINE_ID"], 2010, 2013)
    table = table[table.index.isin(hours.index) & (table.iloc[:, :-12].sum(axis=1) >= TEN_OR_MORE[0])]
    return [make_case(counts.to_numpy(), 2010, hours.loc[mine].to_numpy()) for mine, counts in table.iterrows()]


def _mines(folder):
    rows = pd.read_excel(folder / "msha/injuries_2010_2014.xlsx", engine="calamine")
    dates = rows["ACCIDENT_DT"]
    return {
        "MSHA mines": rolling_cases(dates, rows["MINE_ID"], 2010, 2013),
        "MSHA mines with 3 to 9 accidents": rolling_cases(dates, rows["MINE_ID"], 2010, 2013, THREE_TO_NINE),
        "MSHA coal mines with hours": _cases_with_hours(rows, folder),
        "MSHA states": rolling_cases(dates, rows["FIPS_STATE_CD"], 2010, 2013),
    }


def _crossings(folder):
    rows = pd.read_csv(folder / "fra/accidents_six_states_2013_2026.csv", low_memory=False)
    counties = rows["State Name"] + ", " + rows["County Name"]
    return {
        "FRA counties": rolling_cases(rows["Date"], counties, 2013, 2025),
        "FRA states": rolling_cases(rows["Date"], rows["State Name"], 2013, 2025),
    }


def _pipelines(folder):
    """Keep the files apart, as each has its own form, and use only their whole years."""
    early = pd.read_excel(folder / "phmsa/gas_distribution_1986_2004.xlsx", sheet_name=1, engine="calamine")
    middle, late, liquid = (
        pd.read_csv(folder / f"phmsa/{name}.csv", low_memory=False)
        for name in ("gas_distribution_2004_2009", "gas_distribution_2010_2022", "hazardous_liquid_1986_2001")
    )
    return {
        "PHMSA gas distribution by state": [
            *rolling_cases(early["IDATE"], early["ACCST"], 1986, 2003),
            *rolling_cases(middle["IDATE"], middle["ACSTATE"], 2005, 2009),
            *rolling_cases(late["LOCAL_DATETIME"], late["LOCATION_STATE_ABBREVIATION"], 2010, 2021),
        ],
        "PHMSA hazardous liquids by state": rolling_cases(liquid["IDATE"], liquid["ACSTATE"], 1986, 2001),
    }


def _deaths(folder):
    """OSHA's file is whole from 2010 to 2021."""
    deaths = pd.read_csv(folder / "other/osha_fatality_dates.csv")
    disasters = pd.read_csv(folder / "other/us_mine_disasters.csv")
    dates = pd.to_datetime(disasters["Date"], errors="coerce")
    return {
        "OSHA deaths by state": rolling_cases(deaths["incident_date"], deaths["state"], 2010, 2021),
        "US mine disasters by sector": rolling_cases(dates, disasters["Mining Sector"], 1839, 2009),
    }


def real_sets(folder):
    """Return each set's name and its cases."""
    return _mines(folder) | _crossings(folder) | _pipelines(folder) | _deaths(folder)
