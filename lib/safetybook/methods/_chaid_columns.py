"""A predictor as small whole numbers, and back into words."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from safetybook._rounding import denoised
from safetybook.methods._inputs import require_numbers

UNSEEN = -1


@dataclass(frozen=True)
class Column:
    """Codes run from 0 to ``size`` - 1, and the code ``size`` is a missing value."""

    name: str
    ordered: bool
    categories: pd.Index | None = None
    cuts: np.ndarray | None = None  # of a numeric column: each bin's upper end, which belongs to it

    @classmethod
    def learn(cls, values: pd.Series, bins: int) -> tuple["Column", np.ndarray]:
        """Return the column that describes the values, and their codes."""
        name = str(values.name)
        if isinstance(values.dtype, pd.CategoricalDtype):
            column = cls(name, bool(values.cat.ordered), values.cat.categories)
        elif pd.api.types.is_numeric_dtype(values) and not pd.api.types.is_bool_dtype(values):
            known = denoised(values.dropna().to_numpy(float))
            cuts = np.unique(known)
            if len(cuts) > bins:
                cuts = np.unique(np.quantile(known, np.arange(1, bins + 1) / bins, method="inverted_cdf"))
            column = cls(name, True, cuts=cuts[:-1])
        else:
            codes, found = pd.factorize(np.asarray(values, dtype=object))
            order = np.argsort([str(value) for value in found], kind="stable")  # so that the rows' order is no matter
            sorted_codes = np.append(np.argsort(order), len(found))  # a missing value, at -1, takes the last
            return cls(name, False, pd.Index(found[order], dtype=object)), sorted_codes[codes]
        return column, column.encode(values)

    @property
    def size(self) -> int:
        if self.cuts is not None:
            return len(self.cuts) + 1
        assert self.categories is not None
        return len(self.categories)

    def encode(self, values: pd.Series) -> np.ndarray:
        if self.cuts is not None:
            require_numbers(values, self.name)
            codes = np.searchsorted(self.cuts, denoised(values.to_numpy(float, na_value=np.nan)))
        else:
            assert self.categories is not None
            codes = self.categories.get_indexer(values)
        return np.where(values.isna(), self.size, codes)

    def describe(self, codes: list[int]) -> str:
        known = sorted(code for code in codes if code != self.size)
        words = []
        if self.categories is not None:
            words = [str(self.categories[code]) for code in known]
        elif known:
            words = [self._range(known[0], known[-1])]
        if self.size in codes:
            words.append("not given")
        return " or ".join(words)

    def _range(self, first: int, last: int) -> str:
        assert self.cuts is not None
        ends = []
        if first > 0:
            ends.append(f"over {self.cuts[first - 1]:.12g}")
        if last < len(self.cuts):
            ends.append(f"up to {self.cuts[last]:.12g}")
        return " and ".join(ends) or "any value"
