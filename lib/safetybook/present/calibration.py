"""The calibration's results as tables, with a column for each size of record."""

import html

import pandas as pd

from safetybook.present._show import emit, show_table, table_html

__all__ = ["show_cells", "show_rivals", "show_summary"]

_CHAPTERS = {
    "poisson-indices": "Indices",
    "crow-amsaa": "Trends",
    "hazmat-risk": "F-N risk",
    "worker-renewal": "Workforces",
}


def _by_size(cells: pd.DataFrame, rows: list[str], summary: str) -> pd.DataFrame:
    cells = cells.assign(claim=cells["chapter"].map(_CHAPTERS) + ": " + cells["claim"])
    found = cells.groupby([*rows, "events"]).agg(rate=("rate", summary), width=("width", "median"))
    text = found["rate"].map("{:.1%}".format) + found["width"].map(
        lambda width: f" ({width:.2f})" if width >= 0 else ""
    )
    table = text.unstack().rename(columns="{:,} events".format).reset_index()
    return table.rename(
        columns={"claim": "What", "kind": "Measure"}
        | {name: name.capitalize() for name in ("truth", "method", "records")}
    )


def show_summary(cells: pd.DataFrame, summary: str, caption: str, by_truth: bool = False) -> None:
    """Show each claim's "min", "max" or "mean" over the ways of keeping a record."""
    rows = ["claim", *["truth"] * by_truth, *["kind"] * (cells["kind"].nunique() > 1)]
    show_table(_by_size(cells, rows, summary), f"Simulated data. {caption}", most=len(cells))


def show_rivals(cells: pd.DataFrame) -> None:
    """Show every other method beside ours, on the same records."""
    shared = ["chapter", "claim", "kind", "truth", "records", "events"]
    paired = cells.merge(cells.loc[cells["method"] != "ours", shared].drop_duplicates()).assign(width=float("nan"))
    show_table(
        _by_size(paired, ["claim", "kind", "method"], "mean"),
        "Simulated data. Means over the cells that both methods have.",
    )


def show_cells(cells: pd.DataFrame) -> None:
    """Show all the cells, in a fold for each chapter."""
    for chapter, title in _CHAPTERS.items():
        table = _by_size(cells[cells["chapter"] == chapter], ["claim", "kind", "method", "truth", "records"], "mean")
        body = table_html(table, "Simulated data. Widths are in brackets.")
        emit({"text/html": f'<details class="sb-fold"><summary>{html.escape(title)}</summary>\n{body}</details>'})
