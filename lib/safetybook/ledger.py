"""The replication ledger: every number that a study prints, beside the one recomputed here.

The printed values are data, in ``data/STUDY/printed.yaml``. They are only ever compared: a difference
without a stated reason is an error, and so is a reason given for a number that agrees.
"""

import json
import re
from dataclasses import dataclass
from fnmatch import fnmatchcase
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import yaml

from safetybook import data_file
from safetybook._catalog import find_chapter, tags
from safetybook.present import _ledger
from safetybook.present._show import silenced

__all__ = ["Ledger", "Spread", "recompute", "show_study"]

AGREES, DIFFERS, CANNOT = "agrees", "differs", "cannot be recomputed"


class Spread(NamedTuple):
    """A simulation's result: a printed value agrees if it lies from ``low`` to ``high``."""

    centre: float
    low: float
    high: float


@dataclass(frozen=True)
class _Entry:
    where: str
    what: str
    printed: str | list[str] = ""
    table: str = ""
    differs: Any = ""  # a reason; for a table, a list of reasons, each with its cells
    missing: str = ""


class Ledger:
    """The printed numbers of one study, and their verdicts so far.

    Examples
    --------
    >>> Ledger("ri-9088").printed("gaps").shape
    (590, 1)
    """

    def __init__(self, study: str) -> None:
        self.study, self.finding = study, ""
        text = data_file(f"{study}/printed.yaml").read_text(encoding="utf-8")
        sections = yaml.load(text, getattr(yaml, "CBaseLoader", yaml.BaseLoader))  # all text, so 5.60 keeps its zero
        self._entries = {
            key: _Entry(where, **entry) for where, entries in sections.items() for key, entry in entries.items()
        }
        self._rows: dict[str, list[dict[str, Any]]] = {}

    def _cells(self, key: str) -> pd.DataFrame:
        return pd.read_csv(
            data_file(f"{self.study}/{self._entries[key].table}"), dtype=str, keep_default_na=False
        ).pipe(lambda table: table.set_index(table.columns[0]))

    def printed(self, key: str) -> Any:
        """Return a printed number, list or table, for where the study's next step starts from it."""
        if self._entries[key].table:
            return self._cells(key).replace("", np.nan).astype(float)
        return np.array(self._entries[key].printed, dtype=float)[()]

    def compare(self, **recomputed: Any) -> None:
        """Give each recomputed value its verdict and show them. Lists and tables go in their printed order."""
        for key, value in recomputed.items():
            entry = self._entries[key]
            assert not entry.missing, f"{key} is entered as not recomputable"
            if entry.table:
                cells = self._cells(key)
                names = [row if cells.shape[1] == 1 else f"{row}, {column}" for row in cells.index for column in cells]
                printed, values = cells.to_numpy().ravel().tolist(), list(np.ravel(value))
            else:
                printed, values = (
                    ([entry.printed], [value]) if isinstance(entry.printed, str) else (entry.printed, list(value))
                )
                names = [str(place) for place in range(1, len(printed) + 1)]
            self._rows[key] = [self._judge(key, *cell) for cell in zip(names, printed, values, strict=True) if cell[1]]
        _ledger.show_entries(self._frame(list(recomputed)))

    def _judge(self, key: str, cell: str, printed: str, value: Any) -> dict[str, Any]:
        entry, places = self._entries[key], len(printed.partition(".")[2])
        reason = entry.differs
        if not isinstance(reason, str):
            reason = next((item["why"] for item in reason if any(fnmatchcase(cell, one) for one in item["cells"])), "")
        if isinstance(value, Spread):
            agrees, shown = (
                value.low <= float(printed) <= value.high,
                f"{value.low:.{places}f} to {value.high:.{places}f}",
            )
        else:
            agrees, shown = _agrees(printed, float(value)), _ledger.beside(float(value), places)
        if agrees == bool(reason):
            problem = "agrees, but a reason for a difference is given" if agrees else "differs without a reason"
            raise AssertionError(f"{self.study}: {key} [{cell}] {problem}: printed {printed}, recomputed {value}")
        return {
            "cell": cell,
            "printed": printed,
            "recomputed": shown,
            "verdict": AGREES if agrees else DIFFERS,
            "reason": reason,
        }

    def _frame(self, keys: list[str]) -> pd.DataFrame:
        entries = self._entries
        return pd.DataFrame(
            {
                "study": self.study,
                "key": key,
                "where": entries[key].where,
                "what": entries[key].what,
                "in_table": bool(entries[key].table),
                **row,
            }
            for key in keys
            for row in self._rows[key]
        )

    def close(self, *finding: str) -> None:
        """Show what cannot be recomputed, the totals, and the sentences of the finding that matters most.

        Fails if any printed number has no verdict.
        """
        self.finding = " ".join(finding)
        absent = [key for key, entry in self._entries.items() if entry.missing]
        for key in absent:
            entry = self._entries[key]
            self._rows[key] = [
                {"cell": str(place), "printed": printed, "recomputed": "", "verdict": CANNOT, "reason": entry.missing}
                for place, printed in enumerate(np.atleast_1d(entry.printed).tolist(), 1)
            ]
        if absent:
            _ledger.show_entries(self._frame(absent))
        _ledger.show_totals(self.table, self.finding)

    @property
    def table(self) -> pd.DataFrame:
        """A row for every printed number, with its verdict."""
        if forgotten := [key for key in self._entries if key not in self._rows]:
            raise AssertionError(f"{self.study}: never compared: {', '.join(forgotten)}")
        return self._frame(list(self._entries))


def _agrees(printed: str, value: float) -> bool:
    """Say whether a value rounds to the printed one, or meets a printed bound such as "<5"."""
    if bound := re.fullmatch(r"([<>])(.*)", printed):
        return value < float(bound[2]) if bound[1] == "<" else value > float(bound[2])
    return abs(value - float(printed)) <= 0.5 * 10.0 ** -len(printed.partition(".")[2]) * (1 + 1e-6)


def recompute(chapter: str) -> Ledger:
    """Run the study part of one of the book's chapters without showing it, and return its ledger."""
    namespace: dict[str, Any] = {}
    with silenced():
        for cell in json.loads(find_chapter(chapter).path.read_text(encoding="utf-8"))["cells"]:
            if cell["cell_type"] == "code" and not tags(cell) & {"exercise", "book"}:
                if "ledger" in namespace and "study" not in tags(cell):
                    break
                exec("".join(cell["source"]), namespace)
    return namespace["ledger"]


def show_study(ledger: Ledger) -> None:
    """Show all of a closed ledger, with every cell of its tables."""
    _ledger.show_entries(ledger.table, every_cell=True)
