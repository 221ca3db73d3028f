"""Numbers, dates and other people's text, written for a sentence."""

import math
import re
from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd


def plain(text: object) -> str:
    r"""Escape text from a file, so that Markdown, HTML and maths leave it as it is.

    >>> print(plain("<b>$5 *pit*"))
    \<b\>\$5 \*pit\*
    """
    flat = "".join(letter if letter.isprintable() else " " for letter in str(text))
    escaped = re.sub(
        r"([\\`*_{}\[\]<>$|~&#!@^]|^[-+=:%]|:(?=[/:])|(?<=www)\.|(?<=\w)\.(?=[A-Za-z]{2}))", r"\\\1", flat.strip()
    )
    return re.sub(r"^(\d+)([.)])(?= )", r"\1\\\2", escaped)


def number(value: float, digits: int = 3) -> str:
    """Write a number to so many significant digits, without an exponent. Whole numbers are not rounded.

    >>> number(0.173169), number(12345.6), number(7)
    ('0.173', '12,346', '7')
    """
    if isinstance(value, int | np.integer) or value == 0:
        return f"{value:,.0f}"
    if not math.isfinite(value):
        return "no limit" if value == math.inf else "–"
    if abs(value) < 1e-9:
        return f"{value:.0e}"
    places = digits - 1 - math.floor(math.log10(abs(float(f"{value:.{digits}g}"))))
    return f"{value:,.{max(places, 0)}f}".replace("-", "−")


def percent(share: float) -> str:
    """Write a share as a percentage that is never rounded to a certainty.

    >>> percent(0.841), percent(0.0123), percent(0.99999), percent(1)
    ('84%', '1.2%', 'over 99.9%', '100%')
    """
    if share in (0, 1) or 0.095 <= share < 0.99 or share > 1:
        return f"{share:.0%}"
    if not math.isfinite(share):
        return "–"
    return "under 0.1%" if share < 0.001 else "over 99.9%" if share > 0.999 else f"{share:.1%}"


def chance(probability: float) -> str:
    """Write a model's probability, which is never quite 0 or 1 whatever floating point makes of it."""
    return percent(min(max(probability, 1e-9), 1 - 1e-9))


def level(confidence: float) -> str:
    return f"{100 * confidence:.10g}%"


def span(interval: Sequence[float], write: Callable[[float], str] = number) -> str:
    """Write an interval, the lower end first.

    >>> span((2, 13)), span((0.5, float("inf")))
    ('2 to 13', '0.500 or more')
    """
    low, high = sorted(interval)
    if high == math.inf:
        return f"{write(low)} or more"
    return write(low) if write(low) == write(high) else f"{write(low)} to {write(high)}"


def with_interval(value: float, interval: Sequence[float], write: Callable[[float], str] = number) -> str:
    """Write an estimate and, unless it would read the same, its interval.

    >>> with_interval(6.42, (2, 13))
    '6.42 (2 to 13)'
    """
    return write(value) if span(interval, write) == write(value) else f"{write(value)} ({span(interval, write)})"


def two_places(value: float) -> str:
    return f"{value:.2f}".replace("-", "−")


def p_value(value: float | None) -> str:
    if value is None or math.isnan(value):
        return "–"
    return "under 0.001" if value < 0.001 else number(value, 2)


def p_phrase(value: float) -> str:
    return "p < 0.001" if value < 0.001 else f"p = {number(value, 2)}"


def day(date: np.datetime64 | pd.Timestamp) -> str:
    stamp = pd.Timestamp(date)
    return f"{stamp.day} {stamp.month_name()} {stamp.year}"


def duration(days: float) -> str:
    """Write a length of time in the unit that suits it."""
    if days == math.inf:
        return "no limit"
    if days >= 730:
        return f"{number(days / 365.25)} years"
    return f"{number(days)} days" if days >= 1 else f"{number(days * 24)} hours"


def shorten(text: object, most: int = 28) -> str:
    """Cut a label down for a figure."""
    flat = " ".join("".join(letter if letter.isprintable() else " " for letter in str(text)).split())
    return flat if len(flat) <= most else flat[: most - 1] + "…"
