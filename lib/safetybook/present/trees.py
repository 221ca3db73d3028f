"""A CHAID tree as a picture, as rules in words, and as a record of right and wrong."""

import textwrap

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes

from safetybook._words import counted, listed
from safetybook.methods.causes import GUESS, LEAST_ACCIDENTS, LOGIT, TREE, Causes
from safetybook.methods.chaid import ChaidClassifier, Node
from safetybook.present._show import lacks, say, show_figure, show_table
from safetybook.present._style import GREY, canvas
from safetybook.present._text import percent, plain, shorten

__all__ = ["rules", "show_causes"]

_MOST_NODES = 28


def _one_place(share: float) -> str:
    return f"{share:.1%}"


def causes_sentence(causes: Causes | None) -> str:
    if causes is None:
        return ""
    if not causes.tree.splits_:
        return "**The tree found no column** that tells the graver incidents from the others by more than chance."
    tree, guess = causes.scores["accuracy"][[TREE, GUESS]]
    verdict = "which beats" if causes.beats_guess else "which is no real gain on"
    return (
        f"How grave an incident is goes with {listed(f'**{plain(name)}**' for name in causes.tree.splits_)}. On "
        "incidents that it has not seen, a tree built "
        f"on {'these' if len(causes.tree.splits_) > 1 else 'this'} names the right level {_one_place(tree)} of "
        f"the time, {verdict} always guessing the commonest ({_one_place(guess)})."
    )


def _drawn(tree: ChaidClassifier) -> list[Node]:
    """Return the nodes down to the greatest depth at which they still fit on a page."""
    nodes = list(tree.root_.walk())
    depth = next(
        (
            depth
            for depth in range(tree.max_depth, 1, -1)
            if sum(len(node.conditions) <= depth for node in nodes) <= _MOST_NODES
        ),
        1,
    )
    return [node for node in nodes if len(node.conditions) <= depth]


def plot_tree(ax: Axes, tree: ChaidClassifier, title: str = "Level") -> None:
    """Draw the tree as an outline, with each node's classes as a bar beside it."""
    nodes, left, width = _drawn(tree), 0.62, 0.29
    colours = colormaps["cividis_r"](np.linspace(0.08, 1, len(tree.classes_)))
    rows = {id(node): row for row, node in enumerate(nodes)}
    for row, node in enumerate(nodes):
        indent = 0.035 * len(node.conditions)
        label = (
            "All"
            if not node.conditions
            else f"{shorten(node.conditions[-1][0], 24)}: {shorten(node.conditions[-1][1], 400)}"
        )
        ax.text(
            indent,
            row,
            "\n".join(textwrap.wrap(label, 44 - 3 * len(node.conditions), max_lines=2, placeholder=" …")),
            va="center",
            size=9.5,
        )
        ax.text(1, row, f"{node.counts.sum():,.0f}", va="center", ha="right", size=9.5)
        for child in node.children:
            if id(child) in rows:
                ax.plot(
                    [indent + 0.01, indent + 0.01, indent + 0.028],
                    [row + 0.42, rows[id(child)], rows[id(child)]],
                    color=GREY,
                    linewidth=0.9,
                )
    shares = width * np.array([node.counts / node.counts.sum() for node in nodes])
    for place, (name, colour) in enumerate(zip(tree.classes_, colours, strict=True)):
        ax.barh(
            range(len(nodes)),
            shares[:, place],
            0.62,
            left + shares[:, :place].sum(axis=1),
            color=colour,
            label=f"{title} {name}".strip(),
        )
    ax.set(xlim=(0, 1), ylim=(len(nodes) - 0.5, -0.5))
    ax.axis("off")
    ax.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=5, handlelength=1, columnspacing=1, borderaxespad=0.1)


def rules(tree: ChaidClassifier) -> pd.DataFrame:
    """Return each leaf's rule in words, its number of cases, and its share of each class."""
    leaves = [node for node in tree.root_.walk() if not node.children]
    table = pd.DataFrame(
        [node.counts / node.counts.sum() for node in leaves], columns=[str(name) for name in tree.classes_]
    )
    table.insert(
        0,
        "rule",
        [
            "; and ".join(f"{name} is {values}" for name, values in dict(node.conditions).items()) or "always"
            for node in leaves
        ],
    )
    table.insert(1, "incidents", [round(node.counts.sum()) for node in leaves])
    return table


def show_causes(causes: Causes | None, simulated: bool = False, title: str = "Level") -> None:
    """Show the tree, its rules, and how it does on cases that it has not seen."""
    if causes is None:
        lacks(
            f"A tree needs {LEAST_ACCIDENTS} incidents, more than one level among them, and a column that could "
            "explain it (`predictors`)."
        )
        return
    tree, label = causes.tree, "Simulated data. " * simulated
    say(f"The tree was offered {listed(map(plain, tree.feature_names_in_), 20)}.")
    if not tree.splits_:
        say(
            "None of them shows a clear link to the outcome, once the search among them is allowed for. So the "
            "tree has no branches."
        )
        return
    drawn = len(_drawn(tree))
    plot_tree(ax := canvas(height=0.6 + 0.42 * drawn), tree, title)
    deeper = " Deeper splits are in the rules below." * (drawn < len(list(tree.root_.walk())))
    show_figure(
        ax,
        "The tree. Each indented line splits the one above it; its bar shows the shares, and the number counts "
        f"its cases.{deeper}",
        f"A tree that splits on {listed(tree.splits_)}. The table of rules gives the same in words.",
        simulated,
    )
    table = rules(tree).rename(columns={"rule": "When", "incidents": "Cases"})
    show_table(
        table,
        f"{label}The tree's rules. They show what goes with an outcome, which need not be its cause.",
        dict.fromkeys(table.columns[2:], percent),
        most=25,
    )
    scores = causes.scores[["training_accuracy", "accuracy", "brier"]].rename_axis("Method").reset_index()
    scores.columns = ["Method", "Right on its own data", "Right on unseen cases", "Error of its probabilities"]
    show_table(
        scores,
        f"{label}Five-fold cross-validation. The error is the Brier score, and lower is better.",
        dict.fromkeys(scores.columns[1:3], _one_place),
    )
    confusion = causes.confusion.add_prefix("Predicted ").rename_axis("Actual").reset_index()
    show_table(
        confusion, f"{label}The tree's predictions for {counted(causes.confusion.to_numpy().sum(), 'unseen case')}."
    )
    brier = causes.scores["brier"]
    if not causes.beats_guess:
        say(
            "The tree cannot say how any one case will turn out.",
            "Its probabilities do a little better than the overall shares, so it can still point to where the "
            "risk is higher."
            if brier[TREE] < brier[GUESS]
            else "Its probabilities do no better than the overall shares either, so treat its splits as leads only.",
        )
    if brier[LOGIT] < 0.98 * brier[TREE]:
        say(
            "The logit's probabilities are better than the tree's, which suggests many small effects rather than "
            "a few large ones."
        )
