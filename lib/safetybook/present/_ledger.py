"""Printed numbers beside recomputed ones."""

import html
import math

import pandas as pd

from safetybook._digits import rounded, trusted
from safetybook._words import counted
from safetybook.present._blocks import table
from safetybook.present._show import emit, say

_MARKS = {"agrees": "✓ agrees", "differs": "≠ differs", "cannot be recomputed": "? cannot be recomputed"}


def beside(value: float, places: int) -> str:
    """Write a recomputed value with one more decimal than was printed."""
    if not math.isfinite(value):
        return "–"
    whole = float(trusted(value)).is_integer()
    return f"{rounded(value, places if whole else places + 1):f}"


def fold(title: str, rows: pd.DataFrame, caption: str) -> str:
    """Return a whole table as HTML that opens on a click."""
    body = table(rows, caption, most=len(rows)).as_html()
    return f'<details class="sb-fold"><summary>{html.escape(title)}</summary>\n{body}</details>'


def _joined(values: pd.Series, separator: str) -> str:
    return separator.join(filter(None, values))


def _quantity(rows: pd.DataFrame) -> str:
    return f"{rows['what'].iloc[0]} ({rows['where'].iloc[0]})"


def _line(rows: pd.DataFrame) -> dict[str, str]:
    odd = rows[rows["verdict"] != "agrees"]
    verdict = _MARKS[odd["verdict"].iloc[0] if len(odd) else "agrees"]
    if notes := _joined(rows["note"].drop_duplicates(), ", "):
        verdict += f" [{notes}]"
    if rows["in_table"].iloc[0]:
        printed = counted(len(rows), "cell")
        recomputed = f"{len(rows) - len(odd):,} agree"
    else:
        printed = _joined(rows["printed"], "; ")
        recomputed = _joined(rows["recomputed"], "; ")
    return {"Quantity": _quantity(rows), "Printed": printed, "Recomputed": recomputed, "Verdict": verdict}


def _cells(rows: pd.DataFrame, every_cell: bool) -> str:
    """Return the fold with a printed table's cells: all of them, or those that do not agree."""
    subject = "every cell"
    if not every_cell:
        rows = rows[rows["verdict"] != "agrees"]
        subject = f"what differs, in {counted(len(rows), 'cell')}"
    if rows.empty:
        return ""
    cells = rows[["cell", "printed", "recomputed", "verdict", "note"]].rename(columns=str.capitalize)
    return fold(f"{_quantity(rows)}: {subject}", cells, "Cells by row and column.") + "\n"


def show_entries(entries: pd.DataFrame, every_cell: bool = False) -> None:
    """Show a line for each entry, the reasons as numbered notes, and a table's cells in a fold."""
    reasons = list(dict.fromkeys(filter(None, entries["reason"])))
    numbers = {reason: str(place) for place, reason in enumerate(reasons, 1)}
    noted = entries.assign(note=[numbers.get(reason, "") for reason in entries["reason"]])
    quantities = [rows for _, rows in noted.groupby("key", sort=False)]
    lines = table(pd.DataFrame(map(_line, quantities)), "Printed and recomputed.", most=len(quantities))
    parts = [lines.as_html().replace(' class="number"', "") + "\n"]
    if reasons:
        items = "".join(f"<li>{html.escape(reason, quote=False)}</li>\n" for reason in reasons)
        parts.append(f'<ol class="sb-reasons">\n{items}</ol>\n')
    parts += [_cells(rows, every_cell) for rows in quantities if rows["in_table"].iloc[0]]
    emit({"text/html": f'<div class="sb-ledger">{"".join(parts)}</div>'})


def show_totals(entries: pd.DataFrame, finding: str) -> None:
    agree, differ, cannot = ((entries["verdict"] == verdict).sum() for verdict in _MARKS)
    say(
        f"Of the study's **{len(entries):,}** printed numbers, **{agree:,}** agree to the printed precision, "
        f"**{differ:,}** differ for a stated reason, and **{cannot:,}** cannot be recomputed."
    )
    if finding:
        say(f"**What matters most.** {finding}")
