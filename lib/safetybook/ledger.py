"""The replication ledger: every number that a study prints, beside the one recomputed here.

The printed values are data, in ``data/STUDY/printed.yaml``. They are only ever compared: a difference
without a stated reason is an error, and so is a reason given for a number that agrees. A match that could
hardly have failed is not counted as an agreement, and has a verdict that says why.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fnmatch import fnmatchcase
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import yaml

from safetybook import _verdicts, data_file
from safetybook._catalog import find_chapter, source_of, tags
from safetybook._rounding import denoised, exceeds, falls_short
from safetybook._verdicts import Verdict
from safetybook.present import _ledger
from safetybook.present._show import silenced

__all__ = ["Ledger", "Spread", "recompute", "show_study", "show_summary"]

# The fields of printed.yaml that give a reason, with their verdicts. Where two name one cell, the earlier holds.
_EXPLAINED = {
    "repeats": _verdicts.REPEAT,
    "copy": _verdicts.OUR_COPY,
    "rounding": _verdicts.ROUNDING,
    "differs": _verdicts.DIFFERS,
    "backwards": _verdicts.BACKWARDS,
    "constant": _verdicts.CONSTANT,
}
_HALF_WAY = 0.5 * (1 + 1e-6)  # of the last printed place; a value that is exactly half way may be printed either way


class Spread(NamedTuple):
    """A simulation's result: a printed value is within chance if it lies from ``low`` to ``high``.

    A list of them is taken as independent runs, whose total must be within chance too.

    Attributes
    ----------
    centre
        The usual result.
    low, high
        The range of results that chance allows.
    """

    centre: float
    low: float
    high: float


@dataclass(frozen=True)
class _Entry:
    where: str
    reasons: dict[Verdict, Any]  # each a sentence for all the entry's numbers, or a list of sentences with their cells
    what: str
    printed: str | list[str] = ""
    table: str = ""
    missing: str = ""

    @classmethod
    def read(cls, where: str, fields: dict[str, Any]) -> "_Entry":
        reasons = {verdict: fields[name] for name, verdict in _EXPLAINED.items() if name in fields}
        return cls(where, reasons, **{name: value for name, value in fields.items() if name not in _EXPLAINED})

    def explained(self, cell: str) -> dict[Verdict, str]:
        """Return the verdicts that are entered for one of the entry's numbers, each with its reason."""
        found = {}
        for verdict, reasons in self.reasons.items():
            if isinstance(reasons, str):
                found[verdict] = reasons
                continue
            for reason in reasons:
                if any(fnmatchcase(cell, pattern) for pattern in reason["cells"]):
                    found.setdefault(verdict, reason["why"])
        return found


class Ledger:
    """The printed numbers of one study, and their verdicts so far.

    Parameters
    ----------
    study
        The study's folder under ``data``.

    Examples
    --------
    >>> Ledger("ri-9088").printed("gaps").shape
    (590, 1)
    """

    def __init__(self, study: str) -> None:
        self.study = study
        self.finding = ""
        text = data_file(f"{study}/printed.yaml").read_text(encoding="utf-8")
        sections = yaml.load(text, getattr(yaml, "CBaseLoader", yaml.BaseLoader))  # all text, so 5.60 keeps its zero
        self._entries = {
            key: _Entry.read(where, entry) for where, entries in sections.items() for key, entry in entries.items()
        }
        self._rows: dict[str, list[dict[str, Any]]] = {}

    def printed(self, key: str) -> Any:
        """Return a printed number, list or table, for where the study's next step starts from it.

        Parameters
        ----------
        key
            Its name in ``printed.yaml``.
        """
        if self._entries[key].table:
            return self._table_as_printed(key).replace("", np.nan).astype(float)
        return np.array(self._entries[key].printed, dtype=float)[()]

    def compare(self, **recomputed: Any) -> None:
        """Give each recomputed value its verdict, and show them.

        Parameters
        ----------
        **recomputed
            By their names in ``printed.yaml``: a number, a `Spread`, or a list or table in its printed order.
        """
        for key, value in recomputed.items():
            assert not self._entries[key].missing, f"{key} is entered as not recomputable"
            cells = [(cell, printed, ours) for cell, printed, ours in self._side_by_side(key, value) if printed]
            total_fits = _total_fits([(printed, ours) for _, printed, ours in cells])
            self._rows[key] = [self._judge(key, cell, printed, ours, total_fits) for cell, printed, ours in cells]
        _ledger.show_entries(self._frame(list(recomputed)))

    def close(self, *finding: str) -> None:
        """Show what cannot be recomputed, the finding that matters most, and the count of each verdict.

        Fails if any printed number has no verdict.

        Parameters
        ----------
        *finding
            Sentences in Markdown.
        """
        self.finding = " ".join(finding)
        absent = [key for key, entry in self._entries.items() if entry.missing]
        for key in absent:
            entry = self._entries[key]
            self._rows[key] = [
                _row(str(place), printed, "", _verdicts.CANNOT, entry.missing)
                for place, printed in enumerate(np.atleast_1d(entry.printed).tolist(), 1)
            ]
        if absent:
            _ledger.show_entries(self._frame(absent))
        _ledger.show_totals(self.table, self.finding)

    @property
    def table(self) -> pd.DataFrame:
        """A row for every printed number, with its verdict. ``in_table`` tells a long table's cells from results."""
        forgotten = [key for key in self._entries if key not in self._rows]
        if forgotten:
            raise AssertionError(f"{self.study}: never compared: {', '.join(forgotten)}")
        return self._frame(list(self._entries))

    def _table_as_printed(self, key: str) -> pd.DataFrame:
        table = pd.read_csv(data_file(f"{self.study}/{self._entries[key].table}"), dtype=str, keep_default_na=False)
        return table.set_index(table.columns[0])

    def _side_by_side(self, key: str, value: Any) -> Iterable[tuple[str, str, Any]]:
        """Return the name, the printed text and the recomputed value of each of an entry's numbers."""
        entry = self._entries[key]
        if entry.table:
            table = self._table_as_printed(key)
            names = list(table.index)
            if table.shape[1] > 1:
                names = [f"{row}, {column}" for row in table.index for column in table]
            return zip(names, table.to_numpy().ravel(), np.ravel(value), strict=True)
        if isinstance(entry.printed, str):
            return [("1", entry.printed, value)]
        return zip(map(str, range(1, len(entry.printed) + 1)), entry.printed, value, strict=True)

    def _judge(self, key: str, cell: str, printed: str, value: Any, total_fits: bool) -> dict[str, str]:
        explained = self._entries[key].explained(cell)
        should_differ = any(verdict in _verdicts.MISMATCHES for verdict in explained)
        matches = total_fits and _matches(printed, value)
        if matches == should_differ:
            problem = "agrees, but a reason for a difference is given" if matches else "differs without a reason"
            if not total_fits:
                problem += " (the total of its row is beyond chance)"
            raise AssertionError(f"{self.study}: {key} [{cell}] {problem}: printed {printed}, recomputed {value}")
        unexplained = _verdicts.WITHIN_CHANCE if isinstance(value, Spread) else _verdicts.AGREES
        verdict, reason = next(iter(explained.items()), (unexplained, ""))
        return _row(cell, printed, _written(value, _places(printed)), verdict, reason)

    def _frame(self, keys: list[str]) -> pd.DataFrame:
        rows = []
        for key in keys:
            entry = self._entries[key]
            about = {"key": key, "where": entry.where, "what": entry.what, "in_table": bool(entry.table)}
            rows += [{"study": self.study, **about, **row} for row in self._rows[key]]
        return pd.DataFrame(rows)


def _row(cell: str, printed: str, recomputed: str, verdict: Verdict, reason: str) -> dict[str, str]:
    return {"cell": cell, "printed": printed, "recomputed": recomputed, "verdict": verdict.name, "reason": reason}


def _total_fits(pairs: list[tuple[str, Any]]) -> bool:
    """Say whether the total of a row's simulated results is within chance, which a shared lean would spoil.

    The runs are independent, so the margins of their total add in squares.
    """
    runs = [(float(printed), *value) for printed, value in pairs if isinstance(value, Spread)]
    if len(runs) < 2:
        return True
    printed, centre, low, high = np.transpose(runs)
    below, above = np.linalg.norm(centre - low), np.linalg.norm(high - centre)
    return bool(denoised(centre.sum() - below) <= denoised(printed.sum()) <= denoised(centre.sum() + above))


def _places(printed: str) -> int:
    return len(printed.partition(".")[2])


def _matches(printed: str, value: Any) -> bool:
    """Say whether a value rounds to the printed one, spreads over it, or meets a printed bound such as "<5"."""
    if isinstance(value, Spread):
        return bool(denoised(value.low) <= float(printed) <= denoised(value.high))
    if printed.startswith("<"):
        return bool(falls_short(float(value), float(printed[1:])))
    if printed.startswith(">"):
        return bool(exceeds(float(value), float(printed[1:])))
    return abs(float(value) - float(printed)) <= _HALF_WAY * 10.0 ** -_places(printed)


def _written(value: Any, places: int) -> str:
    if isinstance(value, Spread):
        return f"{denoised(value.low):.{places}f} to {denoised(value.high):.{places}f}"
    return _ledger.beside(float(value), places)


def recompute(chapter: str) -> Ledger:
    """Run the study part of one of the book's chapters without showing it, and return its ledger.

    Parameters
    ----------
    chapter
        The chapter's name, such as "crow-amsaa".
    """
    cells = find_chapter(chapter).notebook["cells"]
    code = [cell for cell in cells if cell["cell_type"] == "code" and not tags(cell) & {"exercise", "book"}]
    namespace: dict[str, Any] = {}
    with silenced():
        for cell in code:
            if "ledger" in namespace and "study" not in tags(cell):
                break
            exec(source_of(cell), namespace)
    return namespace["ledger"]


def show_study(ledger: Ledger) -> None:
    """Show all of a ledger, with every cell of its tables.

    Parameters
    ----------
    ledger
        One that has been closed, such as `recompute` returns.
    """
    _ledger.show_entries(ledger.table, every_cell=True)


def show_summary(ledgers: Mapping[str, Ledger]) -> None:
    """Show the count of each verdict over several studies, with results and table cells apart.

    Parameters
    ----------
    ledgers
        Closed ones, by the titles to show.
    """
    _ledger.show_summary({title: ledger.table for title, ledger in ledgers.items()})
