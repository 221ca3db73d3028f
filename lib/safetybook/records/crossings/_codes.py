"""The roles of an inventory's columns, and what its devices, IDs and dates mean."""

import re

import pandas as pd

from safetybook.methods.crossings import DEVICES
from safetybook.records._agencies import meaning
from safetybook.records._tables.cells import name_key

EXTRAS = (
    *("public", "at_grade", "closed", "status", "reason", "revised", "previous_device", "upgraded"),
    *("history_years", "latitude", "longitude", "street", "state"),
)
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


def device(column: str, text: str) -> int:
    """Return 0 for passive, 1 for lights, 2 for gates, and -1 for anything else.

    >>> [device("", text) for text in ("3", "Flashers", "All other Gates", "Other signs or signals", "no gates")]
    [0, 1, 2, 0, -1]
    """
    if kind := meaning("device", column, text):
        return DEVICES.index(kind)
    if re.search(r"\b(no|not|non|without|w/o)[ -]*(gate|light|flash)|un-?gated|removed|planned|proposed", text.lower()):
        return -1
    kinds = [
        (2, "(?<!farm)(?<!field)(?<!manual)(?<!locked)gate"),
        (1, "(?<!street)light(?!ing|ed)|flash|specialactive|highwaysignal|bell|wigwag"),
        (0, "passive|crossbuck|sign(?!al)|^none$"),
    ]
    return next((code for code, words in kinds if re.search(words, name_key(text))), -1)


def crossing_key(text: str) -> str:
    """FRA's IDs are six digits and a letter. Restore the zeros and capital that a spreadsheet took.

    >>> crossing_key("119w"), crossing_key("1.23E+05"), crossing_key("0042")
    ('000119W', '1.23E+05', '42')
    """
    if match := re.fullmatch(r"(\d{1,6})[- ]?([A-Za-z])", text):
        return match[1].zfill(6) + match[2].upper()
    if text.isdigit():
        return text.lstrip("0") or "0"
    return text.upper()


def crossing_keys(ids: pd.Series) -> pd.Series:
    """Return `crossing_key` of each ID. A file whose IDs are all in FRA's form is spared the loop."""
    return ids if re.fullmatch(r"(?:\d{6}[A-Z]\n)*+", "\n".join([*ids.tolist(), ""])) else ids.map(crossing_key)


def month_installed(text: str) -> str:
    """Rewrite FRA's MMYYYY as YYYY-MM, and its -1 as nothing."""
    match = re.fullmatch(r"(0?[1-9]|1[0-2])((?:19|20)\d\d)(\.0)?", text)
    if match:
        return f"{match[2]}-{int(match[1]):02}"
    return "" if text in ("-1", "-1.0", "0") else text
