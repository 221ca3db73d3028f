"""What every kind of file becomes: rows and columns of text."""

import math
import unicodedata
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np
import pandas as pd


class Cells(NamedTuple):
    """A column as its distinct texts and each row's place among them, so that each is parsed once."""

    codes: np.ndarray
    texts: np.ndarray
    stored: np.ndarray | None = None  # the value of each text that was stored as a number, and NaN for the others
    plain: np.ndarray | None = None  # each text's value, if all are known to be empty or as bare as -12.5


class Grid(Protocol):
    """Rows are counted from 0, titles and empty rows included."""

    decimal: str | None  # the decimal mark that the file as a whole points to
    ends_mid_line: bool

    def __len__(self) -> int: ...
    def row(self, index: int) -> list[str]: ...
    def widths(self) -> np.ndarray: ...
    def columns(self, indices: Sequence[int], first_row: int) -> list[Cells]: ...


def clean(text: str) -> str:
    text = text.strip()
    if text.isascii():
        return text
    return unicodedata.normalize("NFC", text).strip("\ufeff\u200b")


def typed_cells(values: Sequence[Any], write: Callable[[Any], str]) -> Cells:
    """Write values as text, and keep the numbers among them, so that no decimal mark can change those."""
    codes, texts = pd.factorize(np.array([write(value) for value in values], object))
    is_number = [isinstance(value, float | np.floating) and math.isfinite(value) for value in values]
    places = np.unique(codes[np.array(is_number, bool)])
    stored = np.full(len(texts), np.nan)
    stored[places] = texts[places].astype(float)
    return Cells(codes, texts, stored)
