"""Numbers, dates and other people's text, written for a sentence."""

import math
import re
from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from safetybook._digits import rounded, to_digits, trusted
from safetybook._words import printable
from safetybook.methods._calendar import YEAR

MONTHS = pd.date_range("2001-01", periods=12, freq="MS").month_name()
_SMALLEST = 1e-9  # anything less is written with an exponent
_SMALLEST_P = 0.001
_MOST_PLACES = 6
_MARKUP = re.compile(
    r"""[\\`*_{}\[\]<>$|~&#!@^]            # special anywhere
    | ^[-+=:%]                             # special at the start of a line
    | :(?=[/:]) | (?<=www)\. | (?<=\w)\.(?=[A-Za-z]{2})  # would be turned into a link
    """,
    re.VERBOSE,
)


def plain(text: object) -> str:
    r"""Escape text from a file, so that Markdown, HTML and maths leave it as it is.

    Parameters
    ----------
    text
        Anything that is to stand in a sentence given to `say`.

    Examples
    --------
    >>> print(plain("<b>$5 *pit*"))
    \<b\>\$5 \*pit\*
    """
    escaped = _MARKUP.sub(r"\\\g<0>", printable(text).strip())
    return re.sub(r"^(\d+)([.)])(?= )", r"\1\\\2", escaped)


def unmarked(markdown: str) -> str:
    r"""Return one of our own sentences without its emphasis, and with what `plain` escaped as it was.

    >>> unmarked(r"**12 accidents** at Pit\_1: set `end`.")
    '12 accidents at Pit_1: set end.'
    """
    return re.sub(r"\\(.)|[*`]", r"\1", markdown)


def sentences(*parts: str) -> str:
    """Join the parts of a paragraph, leaving out the empty ones."""
    return " ".join(filter(None, parts))


def fixed(value: float, places: int = 0) -> str:
    """Write a number with so many decimals.

    >>> fixed(1234.5), fixed(-0.125, 2)
    ('1,235', '−0.13')
    """
    if not math.isfinite(value):
        return "no limit" if value == math.inf else "–"
    return f"{rounded(value, places):,f}".replace("-", "−")


def number(value: float, digits: int = 3) -> str:
    """Write a number without an exponent.

    Parameters
    ----------
    value
        An integer is written whole, and so is the part of any number before its decimal point.
    digits
        The significant digits.

    Examples
    --------
    >>> number(0.173169), number(12345.6), number(7)
    ('0.173', '12,346', '7')
    """
    if isinstance(value, int | np.integer):
        return f"{value:,.0f}"
    if value == 0 or not math.isfinite(value):
        return fixed(value)
    if abs(value) < _SMALLEST:
        return f"{float(to_digits(value, 1)):.0e}"
    places = digits - 1 - to_digits(value, digits).adjusted()
    return fixed(value, max(places, 0))


def percent(share: float) -> str:
    """Write a share as a percentage that is never rounded to a certainty.

    Parameters
    ----------
    share
        A fraction, in which 1 is the whole.

    Examples
    --------
    >>> percent(0.841), percent(0.0123), percent(0.99999), percent(1)
    ('84%', '1.2%', 'over 99.9%', '100%')
    """
    if not math.isfinite(share):
        return "–"
    share = float(trusted(share))
    if share == 0 or share >= 1 or 0.095 <= share < 0.99:
        return f"{fixed(100 * share)}%"
    if share < 0.001:
        return "under 0.1%"
    if share > 0.999:
        return "over 99.9%"
    return fine_percent(share)


def fine_percent(share: float) -> str:
    return f"{fixed(100 * share, 1)}%"


def chance(probability: float) -> str:
    """Write a model's probability, which is never quite 0 or 1 whatever floating point makes of it."""
    return percent(min(max(probability, 1e-9), 1 - 1e-9))


def as_given(value: float) -> str:
    """Write a number that the user gave, with the digits that it has.

    >>> as_given(3.25), as_given(1200.0)
    ('3.25', '1,200')
    """
    return f"{value:,.10g}"


def level(confidence: float) -> str:
    return f"{100 * confidence:.10g}%"


def span(interval: Sequence[float], write: Callable[[float], str] = number) -> str:
    """Write an interval, the lower end first.

    Parameters
    ----------
    interval
        Its two ends, in either order.
    write
        Writes one end.

    Examples
    --------
    >>> span((2, 13)), span((0.5, float("inf")))
    ('2 to 13', '0.500 or more')
    """
    low, high = sorted(interval)
    if high == math.inf:
        return f"{write(low)} or more"
    return write(low) if write(low) == write(high) else f"{write(low)} to {write(high)}"


def estimate(value: float, interval: Sequence[float]) -> str:
    """Write an estimate, or one end of its interval, with no more digits than the interval supports.

    Two digits are always given.

    >>> estimate(0.17317, (0.1525, 0.1959)), estimate(10829.3, (9934, 11752)), estimate(3.04, (0.62, 8.8))
    ('0.173', '10,800', '3.0')
    """
    low, high = sorted(interval)
    if value == 0 or not math.isfinite(value) or abs(value) < _SMALLEST:
        return number(value)
    places = 1 - to_digits(value, 2).adjusted()
    if 0 < high - low < math.inf:
        # The rule of the Particle Data Group: two digits of a half-width that begins with up to 35, and else one.
        places = max(places, -to_digits((high - low) / 2 / 3.55, 3).adjusted())
    return fixed(value, places)


def limits(interval: Sequence[float]) -> str:
    """Write an interval with no more digits than it supports."""
    return span(interval, lambda end: estimate(end, interval))


def with_interval(value: float, interval: Sequence[float], write: Callable[[float], str] | None = None) -> str:
    """Write an estimate and, unless it would read the same, its interval.

    >>> with_interval(60.84, (56.003, 65.99))
    '61 (56 to 66)'
    """
    write = write or (lambda each: estimate(each, interval))
    return write(value) if span(interval, write) == write(value) else f"{write(value)} ({span(interval, write)})"


def beside_one(interval: Sequence[float]) -> str:
    """Write an interval with enough decimals to show on which side of 1 it ends."""

    def write(end: float) -> str:
        if end >= 10:
            return estimate(end, interval)
        places = 2
        while places < _MOST_PLACES and rounded(end, places) == 1:
            places += 1
        return fixed(end, places)

    return span(interval, write)


def two_places(value: float) -> str:
    return fixed(value, 2)


def short_number(value: float) -> str:
    """Write two significant digits and no trailing zero, as suits a rough length of time.

    >>> short_number(4.997), short_number(2.25)
    ('5', '2.3')
    """
    return f"{to_digits(value, 2).normalize():,f}"


def p_value(value: float | None) -> str:
    if value is None or math.isnan(value):
        return "–"
    return f"under {_SMALLEST_P}" if float(trusted(value)) < _SMALLEST_P else number(value, 2)


def p_phrase(value: float) -> str:
    return f"p < {_SMALLEST_P}" if float(trusted(value)) < _SMALLEST_P else f"p = {number(value, 2)}"


def day(date: np.datetime64 | pd.Timestamp) -> str:
    stamp = pd.Timestamp(date)
    return f"{stamp.day} {stamp.month_name()} {stamp.year}"


def duration(days: float) -> str:
    """Write a length of time in the unit that suits it."""
    if days == math.inf:
        return "no limit"
    if trusted(days) >= 730:
        return f"{number(days / YEAR, 2)} years"
    if trusted(days) >= 1:
        return f"{number(days, 2)} days"
    if trusted(days * 24) >= 1:
        return f"{number(days * 24, 2)} hours"
    if trusted(days * 1440) >= 1:
        return f"{number(days * 1440, 2)} minutes"
    return f"{number(days * 86400, 2)} seconds"


def shorten(text: object, most: int = 28) -> str:
    """Cut a label down for a figure."""
    flat = " ".join(printable(text).split())
    return flat if len(flat) <= most else flat[: most - 1] + "…"
