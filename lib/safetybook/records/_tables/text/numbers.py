"""Numbers as people write them. The decimal mark is decided once per column, from all of its values."""

import re
import unicodedata
from collections.abc import Sequence
from contextlib import suppress

import numpy as np
import pyarrow as pa

from safetybook.records._tables.text.spelling import unmarked

_PLAIN_CHARACTERS = b"-+.0123456789eE\n"
_GROUPED = {
    ".": re.compile(r"[-+]?(([1-9]\d{0,2}(,\d{2,3})*,\d{3}|\d+)(\.\d*)?|\.\d+)([eE][-+]?\d+)?", re.A),
    ",": re.compile(r"[-+]?(([1-9]\d{0,2}(\.\d{3})+|\d+)(,\d*)?|,\d+)([eE][-+]?\d+)?", re.A),
}
_NOISE = re.compile(r"^[$€£¥] ?| ?[$€£¥]$|(?<=\d)[ '’](?=\d{3}(?!\d))")


class UnclearMarkError(Exception):
    """The values do not settle whether a comma or a point marks decimals. ``places`` holds those of examples."""

    def __init__(self, cause: str, *places: int) -> None:
        self.cause, self.places = cause, places


def parse_numbers(texts: Sequence[str], given: str | None, usual: str | None, whole: bool = False) -> np.ndarray:
    """Return each text's value, and NaN where it is not a finite number.

    ``given`` is the user's decimal mark, and ``usual`` the one that the rest of the file points to.

    >>> parse_numbers(["1.234,5", "12", "many"], None, None).tolist()
    [1234.5, 12.0, nan]
    """
    if (given or usual) == "." and _all_plain(texts):
        with suppress(pa.ArrowInvalid):
            filled = texts if all(texts) else [text or "nan" for text in texts]
            return _finite(pa.array(filled, pa.string()).cast(pa.float64()).to_numpy())
    tidy = [_NOISE.sub("", unicodedata.normalize("NFKC", unmarked(text)).replace("−", "-")) for text in texts]
    point, comma = (_finite(np.array([_value(text, mark) for text in tidy], float)) for mark in ".,")
    if given:
        return point if given == "." else comma
    only_point, only_comma = np.isnan(comma) & ~np.isnan(point), np.isnan(point) & ~np.isnan(comma)
    if only_point.any() and only_comma.any():
        raise UnclearMarkError(
            "mixes decimal points and decimal commas", int(only_point.argmax()), int(only_comma.argmax())
        )
    if only_point.any() or only_comma.any():
        return point if only_point.any() else comma
    differ = np.abs(point - comma) > 0
    if usual or not differ.any():
        return comma if usual == "," else point
    possible = [values for values in (point, comma) if not (values % 1 > 0).any()]
    if whole and len(possible) == 1:
        return possible[0]
    raise UnclearMarkError("could have decimals or thousands", int(differ.argmax()))


def first_marked(texts: Sequence[str]) -> str | None:
    """Return a number that has a footnote mark, if any has."""
    if _all_plain(texts):
        return None
    return next((text for text in texts if (bare := unmarked(text)) != text and bare[-1].isdigit()), None)


def _all_plain(texts: Sequence[str]) -> bool:
    joined = "".join(texts)
    return joined.isascii() and not joined.encode().translate(None, delete=_PLAIN_CHARACTERS)


def _value(text: str, mark: str) -> float:
    if not _GROUPED[mark].fullmatch(text):
        return np.nan
    return float(text.replace("," if mark == "." else ".", "").replace(",", "."))


def _finite(values: np.ndarray) -> np.ndarray:
    return np.where(np.isfinite(values), values, np.nan)
