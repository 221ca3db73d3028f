"""The three kinds of output. Each works in the book, in JupyterLab and in a report."""

import base64
import html
import io
import re
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
import pandas as pd
from IPython.display import display

from safetybook._words import counted
from safetybook.present._style import ORANGE
from safetybook.present._text import number, plain

_silent: list[bool] = []
_NUMERIC = re.compile(r"(under |over )?[-−+×]?[\d.,]+%?( (to|or) \S.*| \(.*\))?( days| years| hours)?|–|no limit|")


@contextmanager
def silenced() -> Iterator[None]:
    _silent.append(True)
    try:
        yield
    finally:
        _silent.pop()


def emit(bundle: dict[str, str], **metadata: Any) -> None:
    if not _silent:
        display(bundle, metadata=metadata, raw=True)


def say(*sentences: str) -> None:
    """Show a paragraph of Markdown. Pass any text from a file through `plain` first."""
    if text := " ".join(filter(None, sentences)):
        emit({"text/markdown": text})


def say_list(items: Iterable[str]) -> None:
    say("\n".join(f"- {item}" for item in items if item))


def lacks(text: str) -> None:
    """Say in one line why a section has nothing to show."""
    say(f"*{text}*")


def _cell(value: Any, write: Callable[[Any], str] | None) -> str:
    if write is None and not isinstance(value, tuple) and pd.isna(value):
        return "–"
    if write:
        return write(value)
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    return number(value) if pd.api.types.is_number(value) else str(value)


def table_html(table: pd.DataFrame, caption: str, formats: Mapping[str, Callable[[Any], str]] | None = None) -> str:
    columns = [[_cell(value, (formats or {}).get(name)) for value in table[name]] for name in table]
    kinds = [' class="number"' if all(map(_NUMERIC.fullmatch, column)) else "" for column in columns]
    kinds = [' class="verdict"' if name == "Verdict" else kind for name, kind in zip(table, kinds, strict=True)]
    head = "".join(
        f'<th scope="col"{kind}>{html.escape(str(name))}</th>' for name, kind in zip(table, kinds, strict=True)
    )
    rows = (
        "".join(
            f"<td{kind}>{html.escape(cell[:2000], quote=False)}</td>" for cell, kind in zip(row, kinds, strict=True)
        )
        for row in zip(*columns, strict=True)
    )
    body = "".join(f"<tr>{row}</tr>\n" for row in rows)
    return (
        '<div class="sb-table tex2jax_ignore mathjax_ignore" tabindex="0"><table>\n'
        f"<caption>{html.escape(caption, quote=False)}</caption>\n"
        f"<thead><tr>{head}</tr></thead>\n<tbody>\n{body}</tbody></table></div>"
    )


def show_table(
    table: pd.DataFrame, caption: str, formats: Mapping[str, Callable[[Any], str]] | None = None, most: int = 40
) -> None:
    """Show a table without its index. All text is escaped, and numbers get three significant digits.

    ``formats`` gives a column its own way of writing a value. Rows past ``most`` are counted in the caption.
    """
    if len(table) > most:
        caption += f" The first {most} of {counted(len(table), 'row')}."
    emit({"text/html": table_html(table.head(most), caption, formats)})


def render(axes: Any, kind: str, simulated: bool = False) -> str:
    """Return the axes' figure as base64."""
    figure, stream = np.ravel(axes)[0].figure, io.BytesIO()
    if simulated:
        figure.suptitle("SIMULATED DATA", x=0.99, ha="right", size=9, weight="bold", color=ORANGE)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure.savefig(stream, format=kind, dpi=150, metadata={"Software" if kind == "png" else "Date": None})
    return base64.b64encode(stream.getvalue()).decode()


def show_figure(axes: Any, caption: str, alt: str, simulated: bool = False) -> None:
    """Show the figure that `canvas` made, with its caption and a description for those who cannot see it."""
    if _silent:
        return
    caption = "Simulated data. " * simulated + caption
    width = round(np.ravel(axes)[0].figure.get_figwidth() * 100)
    emit(
        {"image/png": render(axes, "png", simulated), "text/plain": alt}, **{"image/png": {"width": width, "alt": alt}}
    )
    emit({"text/html": f'<p class="sb-caption tex2jax_ignore mathjax_ignore">{html.escape(caption, quote=False)}</p>'})


def say_findings(readings: Sequence[Any], findings: Iterable[str]) -> None:
    """List a report's findings, and with them any doubt about the reading and any rows that were skipped."""
    skipped = sum(len(reading.skipped) for reading in readings)
    warning = f"**Skipped as unreadable: {counted(skipped, 'row')}**, listed below. No figure here includes them."
    doubts = [f"**Check this first.** {plain(text)}" for reading in readings for text in reading.warnings]
    say_list([*doubts, *findings, warning * bool(skipped)])


def show_reading(readings: Iterable[Any]) -> None:
    """Say how each file was read, and list any rows that were skipped."""
    for reading in readings:
        say(f"**{plain(reading.name)}** has {counted(reading.rows, 'row')} of records.")
        say_list(map(plain, reading.notes))
        if len(reading.skipped):
            show_table(
                reading.skipped.rename(columns=str.capitalize),
                "Rows that were skipped; skipped.csv lists them all.",
                {"Row": str},
            )
