"""Times of day as people write them, alone or after a date."""

import re
from functools import lru_cache

import numpy as np

from safetybook.records._tables.text.spelling import folded

_ZONE = (
    r"z|[a-z]{1,4}t|utc|mes?z|msk|(?:utc|gmt)? ?[-+]\d\d?(?::?\d\d)?(?: \(?[a-z]{2,4}t\)?)?|[a-z]+/[a-z_/]+|北京时间"
    r"|(?:us[ /])?(?:eastern|central|mountain|pacific|atlantic|alaskan?|hawaii|newfoundland|local|zulu|ortszeit)"
    r"|(?:[a-z]+[ -]){1,4}time|(?:heure|hora|ora) locale?|(?:utc|gmt)[-+]\d\d:?\d\d\)? \(?[a-z][^\d]*"
)
_AFTER = rf"\s*(?:(?P<half>[ap])\.? ?m\.?|uhr|uur|h|hrs?\.?|hs|hours|horas)?\s*(?P<zone>\(?(?:{_ZONE})\)?)?$"
_BEFORE = r"(?:^|[ t,:@]+|(?<=[日号]))(?:at |- )?(?P<part>上午|下午|晚上|凌晨|早上|中午)? ?"
_CLOCK = re.compile(rf"{_BEFORE}(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,]\d+)?)?{_AFTER}")
# 14h30, 14时30分, 14.30 Uhr and 2 pm: a word says that it is a time. After a whole date, 14.30 needs none.
_WORDED = re.compile(
    r"(?<![\d./-])(?P<hour>\d\d?)(?: ?(?:[hu时点]|uhr) ?(?:(?P<minute>\d\d?) ?(?:分|min|m)?)?"
    r"(?:(?P<second>\d\d?)[秒s])?"
    r"|(?:\.(?P<dotted>\d\d))?(?= ?(?:uhr|uur|h|[ap]\.? ?m\b)))(?=$|[ (ap])"
    r"|(?:(?<=[-./ ]\d{4} )|(?<=[-./ ]\d{4}, )|(?<=[-./]\d\d[-./]\d\d )|(?<=kl\. ))"
    r"(?P<bare_hour>\d\d?)\.(?P<bare_minute>\d\d)(?![\d.])"
    r"|(?<![\d./-])(?P<dot_hour>\d\d?)\.(?P<dot_minute>\d\d)(?= ?(?:uhr|uur|h))"
)
_MAY_BE_WORDED = re.compile(r"\d ?[hu时点]|\d ?[ap]\.? ?m| \d\d?\.\d\d")
_YEAR_LAST = re.compile(r"( \d\d:\d\d:\d\d(?: [a-z]{3,4}| [-+]\d{4})?) (\d{4})$")  # Jan 7 10:07:00 UTC 2022
_DOTTED = re.compile(r"(?<=\d )(\d\d)\.(\d\d)\.(?=\d\d(?:[.,]\d+)?(?: [ap]m)?$)")  # 07-JAN-22 10.07.00.000 AM
UNIX_TIME = re.compile(r"(1[0-8]\d{8})(?:\d{3}|\.\d+)?")  # in seconds or milliseconds, from 2001 to 2030
_AFTERNOON = {"p": True, "下午": True, "晚上": True, "a": False, "上午": False, "凌晨": False, "早上": False}
_LATEST_AT_MIDDAY = 2  # 中午1点 is 13:00, and 中午11点 is 11:00


def parse_time(text: str) -> float:
    """Return seconds since midnight, or NaN for an unknown time such as MSHA's 9999.

    >>> parse_time("945"), parse_time("02:23 PM"), parse_time("14.30 Uhr"), parse_time("9999")
    (35100.0, 51780.0, 52200.0, nan)
    """
    if digits := re.fullmatch(r"(\d{1,4})(\.0+)?", text):
        if digits[2] == ".00" and len(digits[1]) <= 2:  # 14.00
            return _seconds(int(digits[1]), 0)
        return _seconds(*divmod(int(digits[1]), 100))
    if re.fullmatch(r"0[.,]\d{3,}|0[.,](25|5|75)", text):  # a spreadsheet's fraction of a day
        return float(round(float(text.replace(",", ".")) * 86400))
    if military := re.fullmatch(r"(\d\d)(\d\d) ?(?:h|hrs?|hours)", text, re.I):
        return _seconds(int(military[1]), int(military[2]))
    return split_clock(re.sub(r"^(\d{1,2})[.h](\d\d)\b(?!\.\d{4})", r"\1:\2", text))[1]


@lru_cache(maxsize=1 << 16)
def split_clock(text: str) -> tuple[str, float, bool]:
    """Return the date's text, the time in seconds, and whether a zone was given."""
    text = folded(text[:80])
    timed = text
    if not text[:4].isdecimal():
        timed = _DOTTED.sub(r"\1:\2:", _YEAR_LAST.sub(r" \2\1", text))
    if ":" not in timed and _MAY_BE_WORDED.search(text):
        timed = _WORDED.sub(_with_colons, text, count=1)
    if ":" in timed and (clock := _CLOCK.search(timed)):
        seconds = _seconds(_hour(clock), int(clock["minute"]), int(clock["second"] or 0))
        return timed[: clock.start()], seconds, bool(clock["zone"])
    if serial := re.fullmatch(r"(\d{5}|\d{8}|(?:18|19|20)\d\d(?=\.0+$))[.,](\d+)", text):
        return serial[1], float(min(round(float("0." + serial[2]) * 86400), 86399)), False
    if unix := UNIX_TIME.fullmatch(text):
        days, second = divmod(int(unix[1]), 86400)
        return str(np.datetime64(days, "D")), float(second), False
    if packed := re.fullmatch(r"(\d{8})[t ]?(\d\d)(\d\d)(\d\d)?z?", text):
        return packed[1], _seconds(int(packed[2]), int(packed[3]), int(packed[4] or 0)), False
    return text, np.nan, False


def _with_colons(found: re.Match[str]) -> str:
    hour, *rest = filter(None, found.groups())
    return ":".join([hour, *(part.zfill(2) for part in rest or ["0"])])


def _hour(clock: re.Match[str]) -> int:
    hour, half = int(clock["hour"]), clock["half"] or clock["part"]
    if half == "中午":
        return hour + 12 if hour <= _LATEST_AT_MIDDAY else hour
    if not half or hour > 12:
        return hour
    return hour % 12 + 12 if _AFTERNOON[half] else hour % 12


def _seconds(hour: int, minute: int, second: int = 0) -> float:
    if (hour, minute, second) == (24, 0, 0):
        return 86399.0  # the end of the day that the record names
    return float(3600 * hour + 60 * minute + second) if hour < 24 and minute < 60 and second < 61 else np.nan
