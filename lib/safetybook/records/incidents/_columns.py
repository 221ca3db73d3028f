"""Which column of an incident table holds what."""

import re

from safetybook._words import listed, quoted
from safetybook.records._tables.cells import is_value, name_key, words_of
from safetybook.records._tables.counts import ask, named_like_counts, tallies
from safetybook.records._tables.table import Table
from safetybook.records.incidents._companions import REGIONS

NAMES = {
    "deaths": [
        "deaths",
        "fatalities",
        "killed",
        "number of deaths",
        "total deaths",
        "total fatalities",
        "dead",
        "FATAL",
        "FAT",
        "Total Killed Form 57",
        "TOTKLD",
        "Total Hazmat Fatalities",
        "死亡人数",
    ],
    "injuries": [
        "serious injuries",
        "seriously injured",
        "injuries",
        "injured",
        "INJURE",
        "INJ",
        "Total Injured Form 57",
        "TOTINJ",
        "Total Hazmat Injuries",
    ],
    "loss": [
        "loss yuan",
        "loss",
        "economic loss",
        "direct economic loss",
        "direct loss",
        "TOTAL_COST",
        "Total Amount Of Damages",
        "cost",
    ],
    "id": ["Report Number", "RPTID", "incident id", "accident id", "id"],
    "class": ["hazard class", "hazardous class", "hazmat class", "hazard classes", "class of hazmat", "class"],
    "type": ["accident type", "incident type", "type", "MAP_CAUSE", "Failure Cause Description", "cause"],
    "region": REGIONS,
    "count": ["accidents", "number of accidents", "incidents", "count", "frequency", "number of HTAs"],
}


def find_columns(table: Table, given: dict[str, str | None], loss_to_yuan: float | None) -> dict[str, list[str]]:
    columns = {}
    for role, names in NAMES.items():
        if (text := given[role]) and role in ("deaths", "injuries") and not table.declined(text):
            columns[role] = table.several(text, f"{role}_column")
        elif column := table.find(names, text, f"{role}_column"):
            columns[role] = [column]
    keys = {role: name_key(found[0]) for role, found in columns.items() if not given[role]}
    if keys.get("deaths") == "totalhazmatfatalities" and (others := table.find(["Non Hazmat Fatalities"])):
        columns["deaths"].append(others)
    if keys.get("class") == "class" and keys.get("id") == "rptid":  # PHMSA's class of location, and no hazard class
        del columns["class"]
    if "count" in keys and not (len(table.columns) <= 3 and table.mostly(columns["count"][0], is_value)):
        table.note(
            f"Each row is one incident. If {quoted(columns.pop('count')[0])} says how many it stands for, set "
            "count_column."
        )
    if "count" not in columns and not given["count"] and "deaths" in columns:
        _check_not_frequencies(table, columns)
    dollars = "loss" in keys and any(re.search("[$€£]", cell) for cell in table.sample(columns["loss"][0]))
    if (dollars or keys.get("loss") in ("totalcost", "totalamountofdamages", "cost")) and not loss_to_yuan:
        table.note(
            f"{quoted(columns.pop('loss')[0])} does not count toward the level, whose limits are in yuan. To "
            "count it, set loss_to_yuan."
        )
    if not columns.keys() & {"deaths", "injuries", "loss"}:
        table.require(NAMES["deaths"], None, "deaths_column", "each incident's deaths")
    unused = [
        name for name in tallies(table, columns.get("deaths", [])) if re.search(r"death|fatalit|killed", words_of(name))
    ]
    if unused and not given["deaths"]:
        (table.note if "deaths" in columns else table.warn)(
            f"Not counted as deaths: {listed(map(quoted, unused))}. deaths_column can name one column, or several "
            "with commas."
        )
    return columns


def _check_not_frequencies(table: Table, columns: dict[str, list[str]]) -> None:
    """A small table in which every toll occurs once may say how many accidents had it."""
    tolls, spare = (
        table.sample(columns["deaths"][0]),
        tallies(table, (name for found in columns.values() for name in found)),
    )
    likely = spare if len(table.columns) == 2 else named_like_counts(spare) * (len(table.columns) <= 4)
    if likely and len(set(tolls)) == len(tolls) > 2:
        raise ask(
            table, "has each toll once, so it may give the numbers of accidents", likely, "each row is one accident"
        )
