"""Results as sentences, tables and figures, in the book's one style.

The names here serve any notebook. The modules beside them hold each chapter's own findings and figures.
"""

from safetybook.present._explore import explore
from safetybook.present._show import say, show_figure, show_reading, show_table
from safetybook.present._style import canvas, log_axis
from safetybook.present._text import number, percent, plain, span

__all__ = [
    "canvas",
    "explore",
    "log_axis",
    "number",
    "percent",
    "plain",
    "say",
    "show_figure",
    "show_reading",
    "show_table",
    "span",
]
