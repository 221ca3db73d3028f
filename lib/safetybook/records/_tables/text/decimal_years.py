"""Years with a fraction, as statistical programs write a time: 1973.25 is April 1973."""

import re

import numpy as np

_YEAR = re.compile(r"(1[6-9]|2[0-2])\d\d(\.\d+)?")
_NO_MONTH = re.compile(r"\.(75|\d{3,})$")  # 2021.03 and 2021.5 may be March and May
_NO_DAY = re.compile(r"\.\d{5,}$")  # 2021.0314 and 2021.073 may both be 14 March
_ROUNDING = 0.01  # of a month


def without_fractions(texts: list[str]) -> list[str]:
    """Write a column of such years as quarters, months or days. Return any other as it is.

    >>> without_fractions(["1973", "1973.083"]), without_fractions(["1851.20260"])
    (['1973-01', '1973-02'], ['1851-03-15'])
    """
    written = list(filter(None, texts))
    if not all(map(_YEAR.fullmatch, written)) or not any(map(_NO_MONTH.search, written)):
        return texts
    years = np.array(written, float)
    months = np.round(12 * years).astype(int)
    if not np.allclose(12 * years, months, rtol=0, atol=_ROUNDING):
        if not any(map(_NO_DAY.search, written)):
            return texts
        dates = list(map(_day, years))
    elif (months % 3).any():
        dates = [f"{month // 12}-{month % 12 + 1:02}" for month in months]
    else:
        dates = [f"{month // 12}-q{month % 12 // 3 + 1}" for month in months]
    rewritten = dict(zip(written, dates, strict=True))
    return [rewritten.get(text, "") for text in texts]


def _day(year: float) -> str:
    first, after = (np.datetime64(f"{int(year) + later}-01-01") for later in (0, 1))
    return str(first + int(year % 1 * (after - first).astype(int)))
