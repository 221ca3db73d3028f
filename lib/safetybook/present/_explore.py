"""A figure with a slider. Every frame is drawn here; the site's script only chooses which one is seen."""

import html
from collections.abc import Callable, Sequence
from typing import Any

from safetybook.present._blocks import NO_MATHS, render
from safetybook.present._show import emit
from safetybook.present._style import canvas, house_style


def explore(draw: Callable[[Any, Any], str], values: Sequence[Any], label: str, caption: str, first: int = 0) -> None:
    """Show one figure for each value, with a slider to move between them on the website.

    Parameters
    ----------
    draw
        ``draw(ax, value)`` draws a frame and returns a sentence about it, which is also its alt text.
    values
        The slider's stops.
    label, caption
        The slider's name, and the line below the figure.
    first
        The position of the frame that is seen at first, and the only one seen away from the website.
    """
    frames = []
    for index, value in enumerate(values):
        ax = canvas()
        with house_style():
            sentence = html.escape(draw(ax, value))
        hidden = "" if index == first else " hidden"
        frames.append(
            f'<div class="sb-frame" data-value="{html.escape(str(value))}"{hidden}>'
            f'<img src="data:image/svg+xml;base64,{render(ax, "svg")}" alt="{sentence}"><p>{sentence}</p></div>'
        )
    slider = f'<input type="range" min="0" max="{len(values) - 1}" value="{first}" aria-label="{html.escape(label)}">'
    emit(
        {
            "text/html": f'<div class="sb-explore {NO_MATHS}"><div class="sb-control" hidden>'
            f"<span>{html.escape(label)}: <output></output></span>{slider}</div>{''.join(frames)}"
            f'<p class="sb-caption">{html.escape(caption)}</p></div>'
        }
    )
