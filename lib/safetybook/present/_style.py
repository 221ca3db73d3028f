"""The look of every figure. The colours are Okabe and Ito's, which colour-blind readers can tell apart."""

from functools import cache
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib import dates, font_manager, rcsetup, ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure

BLUE, ORANGE, GREEN, PINK, SKY, AMBER = "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#56B4E9", "#E69F00"
INK, GREY, PALE = "#222222", "#767676", "#d9d9d9"
COLOURS = [BLUE, ORANGE, GREEN, PINK, AMBER, SKY, INK, GREY]
MARKERS = "os^DvPX*"
_CJK = ["Noto Sans CJK SC", "Noto Sans CJK JP", "Microsoft YaHei", "PingFang SC", "WenQuanYi Micro Hei"]


@cache
def _use_style() -> None:
    installed = {font.name for font in font_manager.fontManager.ttflist}
    settings: dict[Any, Any] = {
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
    mpl.rcParams.update(settings)


def canvas(rows: int = 1, columns: int = 1, height: float = 3.6, **shared: Any) -> Any:
    """Return the axes of a new figure in the book's style: one, or an array of them.

    Further keywords go to matplotlib's ``subplots``.
    """
    _use_style()
    return Figure(figsize=(6.8, height), layout="constrained", facecolor="white").subplots(rows, columns, **shared)


def log_axis(ax: Axes, which: str) -> None:
    """Make "x", "y" or "xy" logarithmic, with plain numbers as labels. Call it after plotting."""
    for name in which:
        ax.set(**{f"{name}scale": "log"})
        axis = getattr(ax, f"{name}axis")
        low, high = axis.get_view_interval()
        axis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5) if high / low < 400 else (1,)))
        axis.set_major_formatter(
            lambda value, _: f"{value:,.0f}" if value >= 1 else np.format_float_positional(value, 1, fractional=False)
        )
        axis.set_minor_locator(ticker.NullLocator())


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
