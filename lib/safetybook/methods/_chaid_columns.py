"""A predictor as small whole numbers, and back into words."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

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
            known = values.dropna().to_numpy(float)
            cuts = np.unique(known)
            if len(cuts) > bins:
                cuts = np.unique(np.quantile(known, np.arange(1, bins + 1) / bins, method="inverted_cdf"))
            column = cls(name, True, cuts=cuts[:-1])
        else:
            codes, found = pd.factorize(np.asarray(values, dtype=object))
            order = np.argsort([str(value) for value in found])  # so that the order of rows does not matter
            return cls(name, False, pd.Index(found[order], dtype=object)), np.append(np.argsort(order), len(found))[
                codes
            ]
        return column, column.encode(values)

    @property
    def size(self) -> int:
        return len(self.cuts) + 1 if self.cuts is not None else len(self.categories)  # type: ignore[arg-type]

    def encode(self, values: pd.Series) -> np.ndarray:
        if self.cuts is not None:
            codes = np.searchsorted(self.cuts, values.to_numpy(float, na_value=np.nan))
        else:
            assert self.categories is not None
            codes = self.categories.get_indexer(values)
        return np.where(values.isna(), self.size, codes)

    def describe(self, codes: list[int]) -> str:
        known, words = sorted(code for code in codes if code != self.size), []
        if self.categories is not None:
            words = [str(self.categories[code]) for code in known]
        elif known and self.cuts is not None:
            over = [f"over {self.cuts[known[0] - 1]:.12g}"] if known[0] else []
            up_to = [f"up to {self.cuts[known[-1]]:.12g}"] if known[-1] < len(self.cuts) else []
            words = [" and ".join(over + up_to) or "any value"]
        return " or ".join(words + ["not given"] * (self.size in codes))
