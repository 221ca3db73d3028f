"""What the formula's inputs are called, and how they are coded, in a plain table and in FRA's three layouts."""

import re

import numpy as np
import pandas as pd

from safetybook.records._tables.cells import name_key

# Each role's names. FRA's come in the order: before 2015, GCIS, open-data portal.
NAMES = {
    "id": ["crossing_id", "Grade Crossing ID", "CROSSING", "GXID", "crossing number", "DOT number", "id"],
    "device": ["device", "warning device", "WDCODE", "Warning Device Code", "protection"],
    "vehicles": ["vehicles", "vehicles per day", "AADT", "annualaveragedailytrafficcount", "traffic"],
    "day_trains": ["day_trains", "day through trains", "day thru trains", "DAYTHRU", "totaldaylightthrutrains"],
    "night_trains": [
        "night_trains",
        "night through trains",
        "night thru trains",
        "NGHTTHRU",
        "totalnighttimethrutrains",
    ],
    "switch_trains": ["switch_trains", "switching trains", "TotalSwt", "totalswitchingtrains"],
    "speed": ["speed", "speed mph", "train speed", "max speed", "max train speed", "MAXTTSPD", "maximumtimetablespeed"],
    "main_tracks": ["main_tracks", "MAINTRK", "numberofmaintracks"],
    "other_tracks": ["other_tracks", "OTHRTRK"],
    "paved": ["paved", "HWYPVED", "highwaypaved"],
    "lanes": ["lanes", "highway lanes", "TRAFICLN", "trafficlane", "traffic lanes"],
    "urban": ["urban", "HwyClassCD", "roadatcrossingcode", "HWYCLASS", "Road At Crossing", "urban or rural"],
}
# Roles that some layouts give as a sum.
PARTS = {
    "switch_trains": [["DAYSWT", "NGHTSWT"]],
    "other_tracks": [
        ["SidingTrk", "YardTrk", "TransitTrk", "IndustryTrk"],
        [f"numberof{kind}tracks" for kind in ("siding", "yard", "transit", "industry")],
    ],
}
EXTRAS = {
    "type": ["TYPEXING", "crossingtypecode", "crossing type", "public"],
    "position": ["POSXING", "crossingpositioncode", "crossing position", "at grade"],
    "closed": ["CrossingClosed", "closed"],
    "status": ["status", "crossing status", "open"],
    "reason": ["ReasonID", "reasoncode", "REASON"],
    "revised": ["RevisionDate"],
    "previous_device": ["previous_device", "upgraded from", "earlier device"],
    "upgraded": [
        "upgrade date",
        "upgraded on",
        "AwdIDate",
        "installationdateactivewa",
        "Installation Date Active Warning Devices",
    ],
    "years": ["history_years", "years", "years of history"],
    "latitude": ["latitude", "lat"],
    "longitude": ["longitude", "LONGITUD", "lon", "lng"],
    "street": ["street", "road"],
    "state": ["statecode", "StateCD", "STATE"],
}
COUNTS = ["past_accidents", "accidents", "accident count", "accidents 5 years", "crashes"]
YEARLY = [[f"{stem}{year}" for year in range(1, 6)] for stem in ("ACCCNT", "accidents_")]  # the latest year first
# The least and the most that each input can be. Fewer than one train a day is recorded as none.
RANGES = {
    "vehicles": (1e-9, 1_000_000),
    "day_trains": (0, 1000),
    "night_trains": (0, 1000),
    "switch_trains": (0, 1000),
    "speed": (1, 220),  # mph
    "main_tracks": (0, 30),
    "other_tracks": (0, 99),
    "lanes": (1, 30),
}


def _code(text: str) -> str:
    return name_key(re.sub(r"^0*(\d+)(\.0+)?$", r"\1", text))


def device(text: str) -> int:
    """Return 0 for passive, 1 for lights, 2 for gates, and -1 for anything else.

    >>> [device(text) for text in ("3", "Flashing lights", "All other Gates", "Other signs or signals", "no gates")]
    [0, 1, 2, 0, -1]
    """
    key = _code(text)
    if key.isdecimal():
        return {1: 0, 2: 0, 3: 0, 4: 0, 5: 1, 6: 1, 7: 1, 8: 2, 9: 2}.get(int(key), -1)
    if re.search(r"\b(no|not|non|without|w/o)[ -]*(gate|light|flash)|un-?gated|removed|planned|proposed", text.lower()):
        return -1
    kinds = [
        (2, "(?<!farm)(?<!field)(?<!manual)(?<!locked)gate"),
        (1, "(?<!street)light(?!ing|ed)|flash|specialactive|highwaysignal|bell|wigwag"),
        (0, "passive|crossbuck|sign(?!al)|^none$"),
    ]
    return next((code for code, words in kinds if re.search(words, key)), -1)


def coded(yes: str, no: str, text: str) -> float:
    """Return 1 or 0 for a cell that matches one of the patterns, and NaN for another."""
    key = _code(text)
    return 1.0 if re.fullmatch(f"y|yes|true|{yes}", key) else 0.0 if re.fullmatch(f"n|no|false|{no}", key) else np.nan


def crossing_key(text: str) -> str:
    """FRA's IDs are six digits and a letter. Restore the zeros and capital that a spreadsheet took.

    >>> crossing_key("119w"), crossing_key("1.23E+05"), crossing_key("0042")
    ('000119W', '1.23E+05', '42')
    """
    match = re.fullmatch(r"(\d{1,6})[- ]?([A-Za-z])", text)
    return (
        match[1].zfill(6) + match[2].upper() if match else (text.lstrip("0") or "0") if text.isdigit() else text.upper()
    )


def crossing_keys(ids: pd.Series) -> pd.Series:
    """Return `crossing_key` of each ID. A file whose IDs are all in FRA's form is spared the loop."""
    return ids if re.fullmatch(r"(?:\d{6}[A-Z]\n)*+", "\n".join([*ids.tolist(), ""])) else ids.map(crossing_key)


def month_installed(text: str) -> str:
    """Rewrite FRA's MMYYYY as YYYY-MM, and its -1 as nothing."""
    match = re.fullmatch(r"(0?[1-9]|1[0-2])((?:19|20)\d\d)(\.0)?", text)
    return f"{match[2]}-{int(match[1]):02}" if match else "" if text in ("-1", "-1.0", "0") else text
