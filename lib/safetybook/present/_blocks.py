"""What a report is made of: paragraphs, tables and figures, finished but not yet shown anywhere."""

import base64
import html
import io
import re
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.figure import Figure
from PIL import Image

from safetybook._words import counted
from safetybook.present._style import ORANGE, house_style, keep_text_literal
from safetybook.present._text import number, sentences

Formats = Mapping[str, Callable[[Any], str]]

_NUMERIC = re.compile(
    r"(under |over )?[-−+×]?[\d.,]+%?( (to|or) \S.*| \(.*\))?( days| years| hours| minutes| seconds)?|–|no limit|"
)
NO_MATHS = "tex2jax_ignore mathjax_ignore"
_SIMULATED = "Simulated data."
_STAMP: dict[str, Any] = {"size": 9, "weight": "bold", "color": ORANGE}
_DPI = 150
_QUICK_COMPRESSION = 3  # half the time of the usual 6, for a tenth more bytes
_LONGEST_CELL = 2000
_LONG_WORD = re.compile(r"\S{40}")  # left whole, it would push the other columns off a printed page


class Output(NamedTuple):
    """One output of a notebook cell: its forms by media type, and their metadata."""

    data: dict[str, str]
    metadata: dict[str, Any]


@dataclass(frozen=True)
class Paragraph:
    markdown: str

    def outputs(self) -> list[Output]:
        return [Output({"text/markdown": self.markdown}, {})] if self.markdown else []


@dataclass(frozen=True)
class Hint:
    """One line on why there is nothing to show. A report leaves out a section that has nothing else."""

    markdown: str

    def outputs(self) -> list[Output]:
        return Paragraph(f"*{self.markdown}*").outputs()


class Column(NamedTuple):
    """A table's column as every format shows it. Its ``kind`` is "number", "verdict", "unbroken" or nothing."""

    heading: str
    cells: list[str]
    kind: str


@dataclass(frozen=True)
class Table:
    """A table whose cells are written out already. ``columns`` pairs each heading with its cells."""

    columns: list[tuple[str, list[str]]]
    caption: str

    def laid_out(self) -> list[Column]:
        return [Column(name, [_cut(cell) for cell in cells], _kind(name, cells)) for name, cells in self.columns]

    def as_html(self) -> str:
        head, columns = [], []
        for name, cells, kind in self.laid_out():
            marked = f' class="{kind}"' if kind else ""
            head.append(f'<th scope="col"{marked}>{html.escape(name)}</th>')
            columns.append([f"<td{marked}>{html.escape(cell, quote=False)}</td>" for cell in cells])
        body = "".join(f"<tr>{''.join(row)}</tr>\n" for row in zip(*columns, strict=True))
        return (
            f'<div class="sb-table {NO_MATHS}" tabindex="0"><table>\n'
            f"<caption>{html.escape(self.caption, quote=False)}</caption>\n"
            f"<thead><tr>{''.join(head)}</tr></thead>\n<tbody>\n{body}</tbody></table></div>"
        )

    def outputs(self) -> list[Output]:
        return [Output({"text/html": self.as_html()}, {})]


@dataclass(frozen=True)
class Picture:
    """A drawn figure: a PNG in base64, its width in pixels, and a description for those who cannot see it."""

    png: str
    width: int
    caption: str
    alt: str

    def outputs(self) -> list[Output]:
        caption = f'<p class="sb-caption {NO_MATHS}">{html.escape(self.caption, quote=False)}</p>'
        return [
            Output(
                {"image/png": self.png, "text/plain": self.alt}, {"image/png": {"width": self.width, "alt": self.alt}}
            ),
            Output({"text/html": caption}, {}),
        ]


Block = Paragraph | Hint | Table | Picture
Blocks = Iterator[Block]


def paragraph(*parts: str) -> Paragraph:
    """Join sentences of Markdown. Empty ones are left out, and an empty paragraph shows nothing."""
    return Paragraph(sentences(*parts))


def bullets(items: Iterable[str]) -> Paragraph:
    return Paragraph("\n".join(f"- {item}" for item in items if item))


def table(
    frame: pd.DataFrame, caption: str, formats: Formats | None = None, most: int = 40, simulated: bool = False
) -> Table:
    """Write out a frame without its index. Rows past ``most`` are only counted in the caption."""
    if len(frame) > most:
        caption += f" The first {most} of {counted(len(frame), 'row')}."
    writers = formats or {}
    columns = [
        (str(name), [writers.get(name, _cell)(value) for value in values]) for name, values in frame.head(most).items()
    ]
    return Table(columns, _labelled(caption, simulated))


def picture(axes: Any, caption: str, alt: str, simulated: bool = False) -> Picture:
    """Draw the figure that `canvas` made."""
    figure = np.ravel(axes)[0].figure
    if simulated:
        figure.suptitle("SIMULATED DATA", x=0.99, ha="right", **_STAMP)
    return Picture(render(axes, "png"), round(figure.get_figwidth() * 100), _labelled(caption, simulated), alt)


def as_simulated(block: Block) -> Block:
    """Label the caption of a finished table or figure."""
    if isinstance(block, Table | Picture):
        return replace(block, caption=_labelled(block.caption, simulated=True))
    return block


def mark_simulated(ax: Any) -> None:
    """Label one panel of a figure that may be the user's own."""
    ax.text(0.99, 0.02, "SIMULATED DATA", transform=ax.transAxes, ha="right", va="bottom", **_STAMP)


def render(axes: Any, kind: str) -> str:
    """Return the axes' figure as base64 of a "png" or an "svg"."""
    stream = io.BytesIO()
    with house_style(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        _paint(np.ravel(axes)[0].figure, stream, kind)
    return base64.b64encode(stream.getvalue()).decode()


def _paint(figure: Figure, stream: io.BytesIO, kind: str) -> None:
    """Draw once, where ``savefig`` would draw twice. No date is written, so the same figure is the same file."""
    keep_text_literal(figure)
    own_canvas, own_dpi = figure.canvas, figure.dpi
    try:
        if kind == "svg":
            FigureCanvasSVG(figure).print_svg(stream, metadata={"Date": None})
            return
        canvas = FigureCanvasAgg(figure)
        figure.dpi = _DPI
        canvas.draw()
        pixels = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
        pixels.save(stream, "png", dpi=(_DPI, _DPI), compress_level=_QUICK_COMPRESSION)
    finally:
        figure.dpi = own_dpi
        figure.set_canvas(own_canvas)


def _labelled(caption: str, simulated: bool) -> str:
    return f"{_SIMULATED} {caption}" if simulated else caption


def _cell(value: Any) -> str:
    if pd.api.types.is_scalar(value) and pd.isna(value):
        return "–"
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if pd.api.types.is_number(value):
        return number(value)
    return str(value)


def _cut(cell: str) -> str:
    return cell if len(cell) <= _LONGEST_CELL else f"{cell[:_LONGEST_CELL]}… [cut here]"


def _kind(name: str, cells: list[str]) -> str:
    if name == "Verdict":
        return "verdict"
    if all(map(_NUMERIC.fullmatch, cells)):
        return "number"
    if any(map(_LONG_WORD.search, cells)):
        return "unbroken"
    return ""
