"""Printed numbers beside recomputed ones."""

import html
import math

import pandas as pd

from safetybook._words import counted
from safetybook.present._show import emit, say, table_html

_MARKS = {"agrees": "✓ agrees", "differs": "≠ differs", "cannot be recomputed": "? cannot be recomputed"}


def beside(value: float, places: int) -> str:
    """Write a recomputed value with one more decimal than was printed."""
    return f"{round(value, places + 1) + 0.0:.{places + (not value.is_integer())}f}" if math.isfinite(value) else "–"


def _line(rows: pd.DataFrame) -> dict[str, str]:
    first, odd = rows.iloc[0], rows[rows["verdict"] != "agrees"]
    verdict = _MARKS[odd["verdict"].iloc[0] if len(odd) else "agrees"]
    if first["in_table"]:
        printed, recomputed = counted(len(rows), "cell"), f"{len(rows) - len(odd):,} agree"
    else:
        printed, recomputed = ("; ".join(filter(None, rows[name])) for name in ("printed", "recomputed"))
    return {
        "Quantity": f"{first['what']} ({first['where']})",
        "Printed": printed,
        "Recomputed": recomputed,
        "Verdict": verdict,
    }


def show_entries(entries: pd.DataFrame, every_cell: bool = False) -> None:
    """Show a line for each entry, the reasons as numbered notes, and a table's cells in a fold."""
    reasons = list(dict.fromkeys(filter(None, entries["reason"])))
    notes = entries["reason"].map(lambda reason: str(reasons.index(reason) + 1) if reason else "")
    lines, folds = [], []
    for _, rows in entries.assign(note=notes).groupby("key", sort=False):
        line, marks = _line(rows), ", ".join(dict.fromkeys(filter(None, rows["note"])))
        lines.append(line | {"Verdict": line["Verdict"] + (f" [{marks}]" if marks else "")})
        listed = rows if every_cell else rows[rows["verdict"] != "agrees"]
        if rows["in_table"].iloc[0] and len(listed):
            title = (
                f"{line['Quantity']}: "
                f"{'every cell' if every_cell else 'what differs, in ' + counted(len(listed), 'cell')}"
            )
            cells = listed[["cell", "printed", "recomputed", "verdict", "note"]].rename(columns=str.capitalize)
            folds.append(
                "<details "
                f'class="sb-fold"><summary>{html.escape(title)}</summary>\n'
                f"{table_html(cells, 'Cells by row and column.')}</details>\n"
            )
    why = "".join(f"<li>{html.escape(reason, quote=False)}</li>\n" for reason in reasons)
    table = table_html(pd.DataFrame(lines), "Printed and recomputed.").replace(' class="number"', "")
    emit(
        {
            "text/html": f'<div class="sb-ledger">{table}\n'
            + (f'<ol class="sb-reasons">\n{why}</ol>\n' if why else "")
            + "".join(folds)
            + "</div>"
        }
    )


def show_totals(table: pd.DataFrame, finding: str) -> None:
    agree, differ, cannot = ((table["verdict"] == verdict).sum() for verdict in _MARKS)
    say(
        f"Of the study's **{len(table):,}** printed numbers, **{agree:,}** agree to the printed precision, "
        f"**{differ:,}** differ for a stated reason, and **{cannot:,}** cannot be recomputed."
    )
    say(finding and f"**What matters most.** {finding}")
