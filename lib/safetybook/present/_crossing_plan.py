"""What a budget buys at the crossings."""

from collections.abc import Sequence

import pandas as pd

from safetybook._words import counted, listed
from safetybook.methods.upgrades import EFFECTS, UPGRADES, Remedy, falls_without_history
from safetybook.present import _crossing_plots as plots
from safetybook.present._blocks import Blocks, Hint, paragraph, picture, table
from safetybook.present._half_page import Aside
from safetybook.present._style import canvas
from safetybook.present._text import fixed, number, percent, plain, sentences
from safetybook.records import Inventory


def _money(amount: float) -> str:
    """Write an amount whole or, as when it is in millions, with its decimals."""
    if 0 < amount < 1:
        return number(amount, 2)
    return fixed(amount, 2).rstrip("0").removesuffix(".")


def plan_finding(inventory: Inventory, ranked: pd.DataFrame, plan: pd.DataFrame | None) -> str | Aside:
    if plan is None or inventory.budget is None:
        return ""
    if not inventory.remedies and (ranked["device"] == "gates").all():
        return "Every crossing already has gates, so there is no upgrade to buy. Give a table of further `remedies`."
    budget = f"A budget of {_money(inventory.budget)}"
    costs = " at illustrative costs" if inventory.illustrative_costs else ""
    if plan.empty:
        return f"{budget} buys no upgrade{costs}."
    prevented = plan["prevented"].sum()
    spent = (
        f"{budget}{costs} is best spent on **{counted(len(plan), 'upgrade')}**, which would prevent "
        f"**{number(prevented)} accidents a year** ({percent(prevented / ranked['accidents'].sum())} of the total)."
    )
    return Aside(
        sentences(spent, _kinds(plan) if inventory.remedies else "", _without_remedy(inventory, ranked)), 0, spent
    )


def _kinds(plan: pd.DataFrame) -> str:
    counts = plan["upgrade"].value_counts(sort=False).sort_values(ascending=False, kind="stable")
    return f"By kind, they are {listed(f'{plain(name)} ({count:,})' for name, count in counts.items())}."


def _without_remedy(inventory: Inventory, ranked: pd.DataFrame) -> str:
    """Say how many of the worst crossings the plan had nothing to offer."""
    top = ranked.head(plots.TOP)
    offered = (top["device"] != "gates") & bool(inventory.costs)
    for remedy in inventory.remedies:
        offered |= top.index.isin(remedy.crossings)
    if offered.all():
        return ""
    those = f"{(~offered).sum()} of the {'top ' if len(top) < len(ranked) else ''}{len(top)}"
    if inventory.remedies:
        return f"None of the remedies is for {those} crossings."
    return f"Gates already stand at {those} crossings. To plan other measures for them, give a table of `remedies`."


def upgrades(
    inventory: Inventory, ranked: pd.DataFrame, plan: pd.DataFrame | None, benefits: dict[float, float]
) -> Blocks:
    """Show the best set of upgrades, and what other budgets would buy."""
    if plan is None or inventory.budget is None:
        yield Hint("Set `budget`, with `costs` or `remedies`, to get the set of upgrades that prevents most accidents.")
        return
    yield paragraph(
        _standard(inventory),
        f"The plan spends {_money(plan['cost'].sum())}, with at most one upgrade at a crossing. No other such set "
        "within the budget prevents more of the predicted accidents.",
        _without_remedy(inventory, ranked),
    )
    if inventory.remedies:
        yield from _remedies(inventory.remedies, plan)
    if len(plan):
        rows = upgrade_table(ranked, plan)[["crossing_id", "rank", "upgrade", "cost", "prevented"]]
        rows.columns = ["Crossing", "Rank", "Upgrade", "Cost", "Accidents prevented a year"]
        caption = "The upgrades; upgrades.csv has them all."
        yield table(rows, caption, {"Cost": _money}, most=15, simulated=inventory.simulated)
    if any(benefits.values()):
        ax = canvas(height=3.2)
        plots.plot_benefits(ax, benefits, inventory.budget, plan["prevented"].sum())
        if inventory.illustrative_costs:
            ax.set_xlabel("Budget (illustrative costs)")
        yield picture(
            ax,
            "Benefit against budget, with the best set chosen afresh for each.",
            "Accidents prevented a year, for budgets from nothing to twice this one.",
            inventory.simulated,
        )


def _standard(inventory: Inventory) -> str:
    if inventory.costs is None:
        return "Only your own remedies are considered. Set `costs` to add the upgrades to lights and gates."
    prices = listed(f"{_money(cost)} for {name}" for name, cost in zip(UPGRADES, inventory.costs, strict=True))
    if inventory.illustrative_costs:
        prices = f"**illustrative**, not real prices: {prices}"
    lights, gates, gates_for_lights = map(percent, EFFECTS)
    return (
        f"The costs are {prices}. Lights are taken to prevent {lights} of a passive crossing's accidents, gates "
        f"{gates}, and gates in place of lights {gates_for_lights}; these were derived from FRA's predictions."
    )


def _remedies(remedies: Sequence[Remedy], plan: pd.DataFrame) -> Blocks:
    rows = []
    for remedy in remedies:
        chosen = plan[(plan["upgrade"] == remedy.name) & (plan["cost"] == remedy.cost)]
        chosen_at = chosen.index.isin(remedy.crossings).sum()
        rows.append((remedy.name, remedy.cost, remedy.effect, len(remedy.crossings), chosen_at))
    yield table(
        pd.DataFrame(rows, columns=["Remedy", "Cost", "Prevents", "Open to", "Chosen at"]),
        "Your own remedies, with the costs and effects that you gave, and their numbers of crossings.",
        {"Cost": _money, "Prevents": percent},
    )
    closes = any(remedy.effect == 1 for remedy in remedies)
    yield paragraph(
        "Check on site that a crossing can take its remedy, and does not have it already.",
        "Closing a crossing sends its traffic to others, whose added accidents are not counted here." if closes else "",
    )


def rescoring(ranked: pd.DataFrame, plan: pd.DataFrame | None, constants: Sequence[float]) -> Blocks:
    """Say why the score of an upgraded crossing does not fall by the upgrade's effect."""
    rescored = pd.DataFrame() if plan is None else plan.dropna(subset="fall_on_rescoring")
    if rescored.empty and ranked["previous_device"].isna().all():
        return
    if not rescored.empty:
        fall = rescored["fall_on_rescoring"].sum()
        yield paragraph(
            f"Scored again with its new lights and gates, the plan would {'lower' if fall >= 0 else 'raise'} the "
            f"predictions by {number(abs(fall))} accidents a year. It counts {number(rescored['prevented'].sum())} as "
            "prevented by them."
        )
    rows = [(name, *shares) for name, shares in falls_without_history(constants).items()]
    headings = ["Upgrade", "Prevents, in a budget plan", "Lowers the score by"]
    yield paragraph(
        "A budget plan and a rescoring can differ, for two reasons. A plan takes the upgrade's effect off today's",
        "prediction. Rescoring follows FRA's rule, which also swaps in the new device's normalizing constant, and",
        "drops the history from before the upgrade. Neither change is an effect of the upgrade, so judge one by the",
        "plan's figure.",
    )
    yield table(
        pd.DataFrame(rows, columns=headings),
        "What the change of constant alone does, at a crossing with no history.",
        dict.fromkeys(headings[1:], lambda share: f"{fixed(100 * share)}%"),
    )


def upgrade_table(ranked: pd.DataFrame, plan: pd.DataFrame) -> pd.DataFrame:
    return ranked.loc[plan.index, ["crossing_id", "rank"]].join(plan)
