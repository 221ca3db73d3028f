"""The roles of an inventory's columns, and what its devices, IDs and dates mean."""

import re
from collections.abc import Mapping

import pandas as pd

from safetybook import InputError
from safetybook._words import quoted
from safetybook.methods.crossings import DEVICES
from safetybook.records._agencies import meaning
from safetybook.records._arguments import split_list
from safetybook.records._tables.text.cells import label_key, name_key, words_of

EXTRAS = (
    *("public", "at_grade", "road", "closed", "status", "reason", "few_trains", "previous_device", "upgraded"),
    *("revised", "edited", "vehicles_year", "history_years", "history_made"),
    *("latitude", "longitude", "street", "state"),
)
TRAIN_PARTS = ("day_trains", "night_trains", "switch_trains")
TRACK_PARTS = ("main_tracks", "other_tracks")
PARTS_OF = {"trains": TRAIN_PARTS, "tracks": TRACK_PARTS}
# The least and the most that each input can be.
RANGES = {
    "vehicles": (1e-9, 1_000_000),
    **dict.fromkeys((*TRAIN_PARTS, "trains", "transit_trains"), (0, 1000)),
    "weekly_trains": (0, 7000),
    "speed": (1, 220),  # mph
    "main_tracks": (0, 30),
    "other_tracks": (0, 99),
    "tracks": (0, 99),
    "lanes": (1, 30),
}
FLAGS = ("paved", "urban")
INPUTS = (*RANGES, *FLAGS)
TO_MPH = {"mph": 1.0, "km/h": 1 / 1.609344}
_DENIAL = re.compile(
    r"\b(no|not|non|without|w/o)[ -]*(gate|light|flash|barrier|boom)|un-?gated|removed|planned|proposed"
)


def named_texts(text: str | None, parameter: str, example: str) -> dict[str, str]:
    """Split NAME=VALUE;NAME=VALUE. A comma after a value serves as a semicolon."""
    pairs = {}
    for part in filter(str.strip, re.sub(r"(=[^=;,]*),(?=[^;]*=)", r"\1;", text or "").split(";")):
        name, _, value = (piece.strip() for piece in part.rpartition("="))
        if not (name and value):
            raise InputError(f"{parameter} has {quoted(part.strip())}, which is not NAME=VALUE. Write it as {example}.")
        pairs[name] = value
    return pairs


def own_devices(text: str | None) -> dict[str, int]:
    """Read the ``devices`` parameter.

    >>> own_devices("FLB=lights; AHB, MCB=Gates")
    {'flb': 1, 'ahb': 2, 'mcb': 2}
    """
    own: dict[str, int] = {}
    for words, kind in named_texts(text, "devices", "FLB=lights;FLBG=gates").items():
        if kind.lower() not in DEVICES:
            raise InputError(f"devices gives {quoted(kind)} for {quoted(words)}. Give passive, lights or gates.")
        own |= {label_key(word): DEVICES.index(kind.lower()) for word in split_list(words)}
    return own


def device(column: str, own: Mapping[str, int], text: str) -> int:
    """Return 0 for passive, 1 for lights, 2 for gates, and -1 for anything else. The user's ``own`` words come first.

    >>> [device("", {}, text) for text in ("3", "Flashers", "All other Gates", "Other signs or signals", "no gates")]
    [0, 1, 2, 0, -1]
    >>> [device("", {"ahb": 2, "3": 2}, text) for text in ("Automatic - AHB", "3", "AHBX", "4")]
    [2, 2, -1, -1]
    """
    key = label_key(text)
    if key in own:
        return own[key]
    if _DENIAL.search(key) or (key.isdigit() and any(map(str.isdigit, own))):
        return -1
    held = [words for words in own if re.search(rf"(?<!\w){re.escape(words)}(?!\w)", key)]
    if held:
        return max(own[words] for words in held if not any(words in other for other in held if other != words))
    kind = meaning("device", column, text) or meaning("described_device", column, text)
    return DEVICES.index(kind) if kind else -1


def is_four_quadrant(text: str) -> bool:
    """Say whether a device or a remedy is gates across the whole road. 9 is FRA's code for them."""
    return bool(re.search("quad|fullbarrier", name_key(text))) or label_key(text) == "9"


def speed_unit_in(text: str) -> str | None:
    """Return the unit of speed that some words name.

    >>> [speed_unit_in(text) for text in ("Line speed (km/h)", "max_kph", "SpeedMPH", "speed")]
    ['km/h', 'km/h', 'mph', None]
    """
    words = words_of(text)
    if re.search(r"(km ?(h|hr|ph|u)|kph)\b|kilomet", words):
        return "km/h"
    return "mph" if re.search(r"mph\b|\bmi h\b|\bmiles\b", words) else None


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
    return ids if re.fullmatch(r"(?:[0-9]{6}[A-Z]\n)*+", "\n".join([*ids.tolist(), ""])) else ids.map(crossing_key)


def month_installed(text: str) -> str:
    """Rewrite FRA's MMYYYY as YYYY-MM, and its -1 as nothing."""
    match = re.fullmatch(r"(0?[1-9]|1[0-2])((?:19|20)\d\d)(\.0)?", text)
    if match:
        return f"{match[2]}-{int(match[1]):02}"
    return "" if text in ("-1", "-1.0", "0") else text
