"""The look of every figure. The colours are Okabe and Ito's, which colour-blind readers can tell apart.

The style is only ever borrowed, inside `house_style`, so matplotlib's own settings stay as the user left them.
"""

from contextlib import AbstractContextManager
from functools import cache
from typing import Any

import matplotlib as mpl
import matplotlib.style
import numpy as np
from matplotlib import dates, font_manager, rcsetup, ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure, FigureBase
from matplotlib.text import Text

BLUE, ORANGE, GREEN, PINK, SKY, AMBER = "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#56B4E9", "#E69F00"
INK, GREY, PALE = "#222222", "#767676", "#d9d9d9"
COLOURS = [BLUE, ORANGE, GREEN, PINK, AMBER, SKY, INK, GREY]
MARKERS = "os^DvPX*"
WIDTH = 6.8  # inches, which fills a page's column
_CJK = ["Noto Sans CJK SC", "Noto Sans CJK JP", "Microsoft YaHei", "PingFang SC", "WenQuanYi Micro Hei"]


@cache
def _settings() -> dict[Any, Any]:
    installed = {font.name for font in font_manager.fontManager.ttflist}
    return {
        "font.family": ["DejaVu Sans", *(name for name in _CJK if name in installed)],
        "font.size": 11,
        "text.parse_math": False,  # labels come from users' files
        "axes.prop_cycle": rcsetup.cycler(color=COLOURS),
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.edgecolor": GREY,
        "axes.grid": True,
        "axes.axisbelow": True,
        "axes.titlesize": 11,
        "axes.titlelocation": "left",
        "axes.formatter.useoffset": False,
        "axes.formatter.limits": (-6, 9),
        "grid.color": "#ececec",
        "legend.frameon": False,
        "legend.fontsize": 10,
        "lines.markersize": 4.5,
        "svg.fonttype": "none",
        "svg.hashsalt": "safetybook",
    }


def house_style(after_reset: bool = True) -> AbstractContextManager[None]:
    """Use the book's settings inside a ``with`` block: alone, or without ``after_reset`` on top of the user's."""
    return mpl.style.context(_settings(), after_reset)


class _BookAxes(Axes):
    """Axes that keep to the style when a notebook draws on them later, outside `house_style`."""

    def plot(self, *arguments: Any, **options: Any) -> Any:
        with mpl.rc_context(_settings()):
            return super().plot(*arguments, **options)

    def legend(self, *arguments: Any, **options: Any) -> Any:
        with mpl.rc_context(_settings()):
            return super().legend(*arguments, **options)

    def set_title(self, *arguments: Any, **options: Any) -> Any:
        with mpl.rc_context(_settings()):
            return super().set_title(*arguments, **options)


def canvas(rows: int = 1, columns: int = 1, height: float = 3.6, **shared: Any) -> Any:
    """Return the axes of a new figure in the book's style: one, or an array of them.

    Parameters
    ----------
    rows, columns
        The grid of panels.
    height
        Of the figure, in inches.
    **shared
        Passed on to matplotlib's ``subplots``, such as ``sharex``.
    """
    shared.setdefault("subplot_kw", {"axes_class": _BookAxes})
    with house_style():
        axes = Figure(figsize=(WIDTH, height), layout="constrained", facecolor="white").subplots(
            rows, columns, **shared
        )
    for ax in np.ravel(axes):  # ticks are made late, from whatever settings hold then
        ax.tick_params(labelsize=_settings()["font.size"], grid_color=_settings()["grid.color"])
    return axes


def window_axes() -> Axes:
    """Return the axes of a new pyplot figure, which a notebook shows by itself and a script with ``plt.show()``."""
    from matplotlib import pyplot

    # The first figure starts the backend, whose own settings must outlive the block below.
    figure = pyplot.figure(figsize=(WIDTH, 4), layout="constrained")
    with house_style(after_reset=False):
        return figure.add_subplot()


def keep_text_literal(drawing: Axes | FigureBase) -> None:
    """Labels come from users' files: a dollar sign is no maths, and Chinese needs its font."""
    for text in drawing.findobj(Text):
        text.set_parse_math(False)
        text.set_fontfamily(_settings()["font.family"])


def log_axis(ax: Axes, which: str) -> None:
    """Make an axis logarithmic, with plain numbers as labels. Call it after plotting.

    Parameters
    ----------
    ax
        The axes to change.
    which
        "x", "y" or "xy".
    """
    for name in which:
        ax.set(**{f"{name}scale": "log"})
        axis = getattr(ax, f"{name}axis")
        low, high = axis.get_view_interval()
        axis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5) if high / low < 400 else (1,)))
        axis.set_major_formatter(_plain_tick)
        axis.set_minor_locator(ticker.NullLocator())


def _plain_tick(value: float, position: int) -> str:
    if value >= 1:
        return f"{round(value):,}"
    return np.format_float_positional(value, 1, fractional=False)


def date_axis(ax: Axes) -> None:
    locator = dates.AutoDateLocator(minticks=3, maxticks=8)
    ax.xaxis.set_major_locator(locator)
    ax.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator))


def whole_ticks(ax: Axes, which: str) -> None:
    getattr(ax, f"{which}axis").set_major_locator(ticker.MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))


def legend_above(ax: Axes, columns: int = 3) -> None:
    """Put the legend where it can cover no data."""
    ax.legend(
        loc="lower left", bbox_to_anchor=(0, 1), ncols=columns, borderaxespad=0.2, columnspacing=1.2, handlelength=1.6
    )
