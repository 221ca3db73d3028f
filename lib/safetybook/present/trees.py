"""A CHAID tree as a picture, as rules in words, and as a record of right and wrong."""

import textwrap

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes

from safetybook._digits import rounded
from safetybook._rounding import denoised
from safetybook._words import counted, listed
from safetybook.methods.causes import GUESS, LEAST_ACCIDENTS, LOGIT, TREE, Causes
from safetybook.methods.chaid import ChaidClassifier, Node
from safetybook.present._blocks import Blocks, Hint, Picture, paragraph, picture, table
from safetybook.present._released import shown
from safetybook.present._style import GREY, canvas
from safetybook.present._text import fine_percent, fixed, percent, plain, shorten

__all__ = ["rules", "show_causes"]

_MOST_NODES = 28  # what fits on a page
_CLEARLY_BETTER = 0.98  # the logit's error over the tree's
_INDENT, _BAR_START, _BAR_WIDTH = 0.035, 0.62, 0.29  # as shares of the figure's width


def _drawn(tree: ChaidClassifier) -> list[Node]:
    """Return the nodes down to the greatest depth at which they still fit on a page."""
    nodes, depth = list(tree.root_.walk()), tree.max_depth
    while len(nodes) > _MOST_NODES and depth > 1:
        depth -= 1
        nodes = [node for node in nodes if len(node.conditions) <= depth]
    return nodes


def _label(node: Node) -> str:
    if not node.conditions:
        return "All"
    predictor, values = node.conditions[-1]
    text = f"{shorten(predictor, 24)}: {shorten(values, 400)}"
    return "\n".join(textwrap.wrap(text, 44 - 3 * len(node.conditions), max_lines=2, placeholder=" …"))


def _plot_tree(ax: Axes, tree: ChaidClassifier, title: str) -> None:
    """Draw the tree as an outline, with each node's classes as a bar beside it."""
    nodes = _drawn(tree)
    rows = {id(node): row for row, node in enumerate(nodes)}
    for row, node in enumerate(nodes):
        indent = _INDENT * len(node.conditions)
        ax.text(indent, row, _label(node), va="center", size=9.5)
        ax.text(1, row, fixed(node.counts.sum()), va="center", ha="right", size=9.5)
        for below in [rows[id(child)] for child in node.children if id(child) in rows]:
            ax.plot(indent + np.array([0.01, 0.01, 0.028]), [row + 0.42, below, below], color=GREY, linewidth=0.9)
    widths = _BAR_WIDTH * _shares(nodes)
    starts = _BAR_START + widths.cumsum(axis=1) - widths
    colours = colormaps["cividis_r"](np.linspace(0.08, 1, len(tree.classes_)))
    for name, width, start, colour in zip(tree.classes_, widths.T, starts.T, colours, strict=True):
        ax.barh(range(len(nodes)), width, 0.62, start, color=colour, label=f"{title} {name}".strip())
    ax.set(xlim=(0, 1), ylim=(len(nodes) - 0.5, -0.5))
    ax.axis("off")
    ax.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=5, handlelength=1, columnspacing=1, borderaxespad=0.1)


def _shares(nodes: list[Node]) -> np.ndarray:
    return np.array([node.counts / node.counts.sum() for node in nodes])


def _rule(leaf: Node) -> str:
    narrowest = dict(leaf.conditions)  # a later split on the same predictor replaces the earlier
    return "; and ".join(f"{name} is {values}" for name, values in narrowest.items()) or "always"


def rules(tree: ChaidClassifier) -> pd.DataFrame:
    """Return each leaf's rule in words, its number of cases, and its share of each class.

    Parameters
    ----------
    tree
        A fitted tree.
    """
    leaves = [node for node in tree.root_.walk() if not node.children]
    rows = pd.DataFrame(_shares(leaves), columns=[str(name) for name in tree.classes_])
    rows.insert(0, "rule", [_rule(leaf) for leaf in leaves])
    rows.insert(1, "incidents", [int(rounded(leaf.counts.sum(), 0)) for leaf in leaves])
    return rows


def tree_and_rules(causes: Causes | None, simulated: bool = False, title: str = "Level") -> Blocks:
    """Show the tree, its rules, and how it does on cases that it has not seen."""
    if causes is None:
        yield Hint(
            f"A tree needs {LEAST_ACCIDENTS} incidents, more than one level among them, and a column that could "
            "explain it (`predictors`)."
        )
        return
    tree = causes.tree
    yield paragraph(f"The tree was offered {listed(map(plain, tree.feature_names_in_), tree.n_features_in_)}.")
    if not tree.splits_:
        yield paragraph("It found no clear link to the outcome, once its search is allowed for, so it has no branches.")
        yield paragraph("That does not show that there is none. Few cases, or many rare values, can hide a link.")
        return
    if not causes.beats_guess:
        yield paragraph("It does not clearly beat a plain guess, so its splits are leads, not findings.")
    yield _figure(tree, title, simulated)
    rows = rules(tree).rename(columns={"rule": "When", "incidents": "Cases"})
    caption = "The tree's rules. They show what goes with an outcome, which need not be its cause."
    yield table(rows, caption, dict.fromkeys(rows.columns[2:], percent), most=25, simulated=simulated)
    yield from _record(causes, simulated)


def _figure(tree: ChaidClassifier, title: str, simulated: bool) -> Picture:
    drawn = len(_drawn(tree))
    ax = canvas(height=0.6 + 0.42 * drawn)
    _plot_tree(ax, tree, title)
    caption = (
        "The tree. Each indented line splits the one above it; its bar shows the shares, and the number counts its "
        "cases."
    )
    if drawn < len(list(tree.root_.walk())):
        caption += " Deeper splits are in the rules below."
    alt = f"A tree that splits on {listed(tree.splits_)}. The table of rules gives the same in words."
    return picture(ax, caption, alt, simulated)


def _record(causes: Causes, simulated: bool) -> Blocks:
    """Show how the tree and its rivals did in cross-validation."""
    scores = causes.scores[["training_accuracy", "accuracy", "brier"]].reset_index()
    scores.columns = ["Method", "Right on its own data", "Right on unseen cases", "Error of its probabilities"]
    caption = "Five-fold cross-validation. The error is the Brier score, and lower is better."
    yield table(scores, caption, dict.fromkeys(scores.columns[1:3], fine_percent), simulated=simulated)
    confusion = causes.confusion.add_prefix("Predicted ").rename_axis("Actual").reset_index()
    caption = f"The tree's predictions for {counted(causes.confusion.to_numpy().sum(), 'unseen case')}."
    yield table(confusion, caption, simulated=simulated)
    errors = causes.scores["brier"].map(denoised)
    if not causes.beats_guess:
        worth = "do no better than the overall shares either, so its splits may be chance"
        if errors[TREE] < errors[GUESS]:
            worth = "do better than the overall shares, so it can still point to where the risk is higher"
        yield paragraph(f"The tree cannot say how any one case will turn out. Its probabilities {worth}.")
    if errors[LOGIT] < _CLEARLY_BETTER * errors[TREE]:
        yield paragraph(
            "The logit's probabilities are better than the tree's, which suggests many small effects rather than "
            "a few large ones."
        )


show_causes = shown(tree_and_rules, "show_causes")
