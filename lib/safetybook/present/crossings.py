"""The report of the chapter on grade crossings."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from safetybook._words import counted, listed
from safetybook.methods.crossings import DEVICES, LEAST_FOR_CONSTANT
from safetybook.methods.upgrades import UPGRADES
from safetybook.present._show import lacks, say, say_findings, show_figure, show_table
from safetybook.present._style import BLUE, GREEN, GREY, ORANGE, canvas, legend_above
from safetybook.present._text import number, percent, plain, shorten
from safetybook.records import Inventory

__all__ = [
    "geojson",
    "show_back_test",
    "show_findings",
    "show_left_out",
    "show_ranking",
    "show_reasons",
    "show_totals",
    "show_upgrades",
    "totals",
]

_REASONS = {
    "traffic": "its traffic",
    "day_trains": "its daytime trains",
    "speed": "its train speed",
    "main_tracks": "its main tracks",
    "paving": "its paved road",
    "lanes": "its lanes",
    "history": "its own accidents",
}
_CONSTANTS = {
    "1987": "those of the 1987 guide",
    "2013": "those of May 2013, which were derived from FRA's own predictions and not taken from a publication",
    "own": "your own",
    "recalibrate": "recalibrated on this inventory",
}


def _times(ratio: float) -> str:
    return "–" if abs(ratio - 1) < 0.005 else f"×{number(ratio)}" if ratio >= 1 else f"×{ratio:.2f}"


def _selected(inventory: Inventory, ranked: pd.DataFrame) -> float | None:
    """Return recorded over expected accidents, if it is so high that the list was likely picked for them."""
    recorded, expected = (
        ranked["past_accidents"].sum(),
        (ranked["accidents"] / ranked["factor_history"]) @ ranked["history_years"],
    )
    struck = (ranked["past_accidents"] > 0).mean()
    return recorded / expected if recorded > 2.5 * expected + 4 * np.sqrt(expected) and struck > 0.3 else None


def show_findings(
    inventory: Inventory,
    ranked: pd.DataFrame,
    reasons: pd.DataFrame,
    shares: pd.DataFrame | None,
    plan: pd.DataFrame | None,
) -> None:
    """Say which crossings come first, and what a budget would buy."""
    first, tenth, total = ranked.iloc[0], max(1, len(ranked) // 10), ranked["accidents"].sum()
    why = reasons.loc[first.name].drop("typical").nlargest(2)
    because = listed(f"{_REASONS[name]} ({_times(ratio)})" for name, ratio in why.items() if ratio > 1.1)
    left_out, joined = inventory.left_out, inventory.joined
    faulty = int(
        (
            ~left_out["reason"].isin(
                ["closed", "not public", "not at grade", "an older row for its crossing", "repeats another row"]
            )
        ).sum()
    )
    ratio = _selected(inventory, ranked)
    say_findings(
        inventory.readings,
        [
            "**These crossings are simulated.** They show the method and describe no real place." * inventory.simulated,
            f"**{counted(len(ranked), 'crossing')}** scored. Together they are predicted to have "
            f"**{number(total)} accidents a year**, "
            f"{number(ranked['casualty_accidents'].sum())} of them with a casualty and "
            f"{number(ranked['fatal_accidents'].sum())} fatal.",
            f"The highest is **{plain(first['crossing_id'])}**, at {number(first['accidents'])} a year, or one "
            f"every {number(1 / first['accidents'], 2)} years."
            + (f" It stands out from others with its kind of device for {because}." if because else ""),
            f"The top tenth ({counted(tenth, 'crossing')}) carries "
            f"{percent(ranked['accidents'].head(tenth).sum() / total)} of the predicted accidents."
            * (len(ranked) >= 20),
            _plan_sentence(inventory, plan, total),
            ""
            if shares is None or inventory.holdout is None
            else f"In a back-test, the formula's top fifth had {percent(shares.iloc[20, 0])} of the "
            f"{inventory.holdout['later'].sum():,.0f} later accidents, against "
            f"{percent(shares.iloc[20, 1])} for past accidents alone and {percent(shares.iloc[20, 2])} for the "
            "New Hampshire index.",
            f"**Not scored: {counted(len(left_out), 'row')}**, {faulty:,} of them for a missing or impossible "
            "input. Each is listed with its reason; none counts as safe." * bool(len(left_out)),
            f"Of the accident file's {joined['accidents_matched'] + joined['accidents_unmatched']:,} accidents in "
            f"{joined['history_years']:.2g} years of history, "
            f"**{joined['accidents_unmatched']:,} match no crossing** in this inventory."
            if joined
            else "",
            "The accident file does not reach the states of "
            f"{counted(joined['crossings_not_covered'], 'crossing')}, so their history is not from it."
            if joined.get("crossings_not_covered")
            else "",
            "**No accident history was given**, so this ranking rests on the inventory alone."
            * (not ranked["history_years"].any()),
            f"These crossings have had {number(ratio, 2)} times the accidents that their features suggest. If "
            "they were picked for having accidents, "
            "the scores still hold, but a back-test or a recalibration on them is misleading."
            if ratio
            else "",
        ],
    )


def _plan_sentence(inventory: Inventory, plan: pd.DataFrame | None, total: float) -> str:
    if plan is None or inventory.budget is None:
        return ""
    costs = " at illustrative costs" * inventory.illustrative_costs
    if (inventory.table["device"] == "gates").all():
        return "Every crossing already has gates, so there is no upgrade to buy."
    if plan.empty:
        return f"A budget of {inventory.budget:,.0f} buys no upgrade{costs}."
    prevented = plan["prevented"].sum()
    return (
        f"A budget of {inventory.budget:,.0f}{costs} is best spent on **{counted(len(plan), 'upgrade')}**, which "
        "would prevent "
        f"**{number(prevented)} accidents a year** ({percent(prevented / total)} of the total)."
    )


def show_left_out(inventory: Inventory) -> None:
    """List the first rows that were not scored, the faulty ones before the closed and private ones."""
    rows = inventory.left_out
    if len(rows):
        rarest = rows.iloc[np.argsort(rows.groupby("reason")["row"].transform("size").to_numpy(), kind="stable")]
        table = rarest.set_axis(["Row", "Crossing", "Reason", "Column", "Value"], axis=1)
        show_table(
            table,
            "Rows that were not scored, the rarest reasons first; left_out.csv lists them all.",
            {"Row": str},
            most=10,
        )


def show_ranking(inventory: Inventory, ranked: pd.DataFrame, fatality_weight: float) -> None:
    """Show the top of the ranking, and where its crossings are."""
    top = ranked.head(20)
    table = pd.DataFrame(
        {
            "Rank": top["rank"],
            "Crossing": top["crossing_id"] + (" " + top["street"].map(shorten) if "street" in top else ""),
            "Device": top["device"].astype(str) + np.where(top["previous_device"].notna(), " (upgraded)", ""),
            "Past accidents": [
                f"{count:.0f} in {years:.2g} y" if years else "–"
                for count, years in zip(top["past_accidents"], top["history_years"], strict=True)
            ],
            "Accidents": top["accidents"],
            "Fatal": top["fatal_accidents"],
            "Casualty": top["casualty_accidents"],
            "CCI": top["cci"],
        }
    )
    show_table(
        table,
        "Simulated data. "
        * inventory.simulated
        + f"The top {len(top)}, with predictions a year; crossings.csv has them all. "
        f"The combined casualty index (CCI) counts a fatal accident as {fatality_weight:g} with injuries.",
    )
    if len(ranked) > len(top):
        shared = len(top.index.intersection(ranked["cci"].nlargest(len(top)).index))
        say(
            f"Ranked by the casualty index instead, {shared} of these {len(top)} would stay in the top "
            f"{len(top)}. The index favours fast lines, where accidents are graver."
        )
    if "latitude" not in ranked or ranked["latitude"].isna().all():
        lacks("There is no map, for want of latitudes and longitudes.")
        return
    places = ranked.dropna(subset="latitude")
    low, high = (places[["longitude", "latitude"]].quantile(share) for share in (0.01, 0.99))
    near = ((places[low.index] - (low + high) / 2).abs() <= 0.75 * (high - low)).all(axis=1) | (
        places["rank"] <= len(top)
    )
    _plot_places(ax := canvas(height=4.2), places[near], len(top))
    show_figure(
        ax,
        "Where the crossings are. crossings.geojson holds the same points for a mapping program."
        + f" Off this map: {counted((~near).sum(), 'crossing')} far from the rest." * (not near.all()),
        f"Crossings by longitude and latitude, with the top {len(top)} marked.",
        inventory.simulated,
    )


def _plot_places(ax: Axes, places: pd.DataFrame, marked: int) -> None:
    top = places[places["rank"] <= marked]
    ax.plot(
        places["longitude"],
        places["latitude"],
        ".",
        color=GREY,
        markersize=3 if len(places) < 5000 else 1,
        alpha=0.6,
        label="Other crossings",
    )
    ax.plot(
        top["longitude"],
        top["latitude"],
        "^",
        color=ORANGE,
        markersize=8,
        markeredgecolor="white",
        label=f"Top {marked}",
    )
    labelled, room = list[complex](), np.ptp(places["longitude"]) / 25
    for row in top.head(5).itertuples():
        if all(abs(complex(row.longitude, row.latitude) - other) > room for other in labelled):
            ax.annotate(str(row.rank), (row.longitude, row.latitude), (5, 4), textcoords="offset points", weight="bold")
            labelled.append(complex(row.longitude, row.latitude))
    ax.set(xlabel="Longitude (degrees)", ylabel="Latitude (degrees)")
    ax.set_aspect(1 / max(np.cos(np.radians(places["latitude"].median())), 0.1), "datalim")
    legend_above(ax)


def show_reasons(inventory: Inventory, ranked: pd.DataFrame, reasons: pd.DataFrame) -> None:
    """Show what makes each of the top crossings score as it does."""
    top = ranked.head(10)
    table = reasons.loc[top.index].rename(columns=lambda name: name.replace("_", " ").capitalize())
    ratios = dict.fromkeys(table.columns[1:], _times)
    table.insert(0, "Crossing", top["crossing_id"])
    show_table(
        table.assign(Accidents=top["accidents"]),
        "Simulated data. "
        * inventory.simulated
        + "Read each row from left to right. It starts from the accidents a year at a typical crossing "
        "here with the same device, and each factor multiplies that up or down. A dash is no effect.",
        ratios,
    )


def totals(ranked: pd.DataFrame, column: str) -> pd.DataFrame:
    sums = {name: (name, "sum") for name in ("accidents", "fatal_accidents", "casualty_accidents")}
    table = ranked.groupby(column, observed=True).agg(crossings=("rank", "size"), **sums, best_rank=("rank", "min"))
    return table.sort_values("accidents", ascending=False).reset_index()


def show_totals(
    inventory: Inventory, ranked: pd.DataFrame, constants: Sequence[float], recalibrated: pd.DataFrame | None
) -> None:
    """Show the predictions by device and by group, and say which constants scaled them."""
    for column in ["device", *["group"] * ("group" in ranked)]:
        table = totals(ranked, column).rename(columns=lambda name: name.replace("_", " ").capitalize())
        show_table(table, "Simulated data. " * inventory.simulated + f"Predictions a year, by {column}.", most=25)
    values = listed(f"{value:.4f} for {device}" for device, value in zip(DEVICES, constants, strict=True))
    say(
        f"The normalizing constants are {_CONSTANTS[inventory.constants_name]}: {values}.",
        "They set the level of the predictions, and how the three devices rank against each other.",
    )
    if recalibrated is not None:
        thin = list(recalibrated.index[recalibrated["constant"].isna()])
        say(
            f"They rest on {listed(recalibrated['accidents'])} later accidents at each device's top fifth.",
            f"That is under {LEAST_FOR_CONSTANT} for {listed(thin)}, where the constant of 2013 was kept." * bool(thin),
        )


def show_back_test(inventory: Inventory, shares: pd.DataFrame | None) -> None:
    """Show how well three rankings, made on the earlier history, caught the later accidents."""
    if shares is None or inventory.holdout is None:
        lacks("A back-test needs accidents year by year, with at least 20 in the last two years.")
        return
    holdout, ax = inventory.holdout, canvas()
    for name, colour, style in zip(shares, (BLUE, ORANGE, GREEN), ("-", "--", "-."), strict=True):
        ax.plot(100 * shares.index, 100 * shares[name], style, color=colour, label=name)
    ax.plot([0, 100], [0, 100], ":", color=GREY, label="Picking at random")
    ax.set(xlabel="Top-ranked share of crossings (%)", ylabel="Share of later accidents (%)")
    ax.legend(loc="lower right")
    later = int(holdout["later"].sum())
    show_figure(
        ax,
        f"{counted(len(holdout), 'crossing')}, ranked on {holdout['earlier_years'].max():.2g} years of history, "
        f"and their {later:,} accidents in the {holdout['later_years'].max():.2g} years that came last. Higher is "
        "better.",
        f"Share of later accidents caught by three rankings. The best at the top fifth is: {shares.iloc[20].idxmax()}.",
        inventory.simulated,
    )
    table = shares.iloc[[5, 10, 20, 50]]
    show_table(
        table.rename_axis("Top").reset_index(),
        "Simulated data. " * inventory.simulated + "Share of the later accidents at the top of each ranking.",
        dict.fromkeys(["Top", *table], percent),
    )
    say(
        f"With {later:,} accidents, each share could be off by as much as {100 / np.sqrt(later):.0f} percentage "
        "points by chance.",
        "The inventory is today's, so a crossing that was changed because of its accidents is ranked as it is now.",
        "These accidents were simulated from the formula itself, so this is no test of it." * inventory.simulated,
    )


def show_upgrades(
    inventory: Inventory, ranked: pd.DataFrame, plan: pd.DataFrame | None, benefits: dict[float, float]
) -> None:
    """Show the best set of upgrades. ``benefits`` maps other budgets to the accidents that they would prevent."""
    if plan is None or inventory.costs is None or inventory.budget is None:
        lacks("Set `budget` and `costs` to get the set of upgrades that prevents most accidents.")
        return
    prices = listed(f"{cost:,.0f} for {name}" for name, cost in zip(UPGRADES, inventory.costs, strict=True))
    say(
        f"The costs are {'**illustrative**, not real prices: ' * inventory.illustrative_costs}{prices}.",
        f"The plan spends {plan['cost'].sum():,.0f}. No other set within the budget prevents more.",
        "It assumes that lights prevent 70% of a passive crossing's accidents, gates 83%, and gates in place of "
        "lights 69%; these were derived from FRA's predictions.",
        f"{(ranked['device'].head(20) == 'gates').sum()} of the top {min(20, len(ranked))} crossings have gates "
        "already, and need other remedies.",
    )
    if len(plan):
        table = plan.assign(cost=plan["cost"].round().astype(int)).join(ranked[["crossing_id", "rank"]])[
            ["crossing_id", "rank", "upgrade", "cost", "prevented"]
        ]
        show_table(
            table.set_axis(["Crossing", "Rank", "Upgrade", "Cost", "Accidents prevented a year"], axis=1),
            "Simulated data. " * inventory.simulated + "The upgrades; upgrades.csv has them all.",
            most=15,
        )
    if any(benefits.values()):
        ax = canvas(height=3.2)
        ax.plot(list(benefits), list(benefits.values()), "o-", label="Best set for each budget")
        ax.plot(inventory.budget, plan["prevented"].sum(), "D", color=ORANGE, markersize=8, label="This budget")
        ax.set(
            xlabel="Budget" + " (illustrative costs)" * inventory.illustrative_costs,
            ylabel="Accidents prevented a year",
            ylim=(0, None),
        )
        ax.xaxis.set_major_formatter(lambda value, _: f"{value / 1e6:,g}M" if max(benefits) >= 2e6 else f"{value:,.0f}")
        legend_above(ax)
        show_figure(
            ax,
            "Benefit against budget. The best upgrades come first, so each further sum buys less.",
            "Accidents prevented rise with the budget, ever more slowly.",
            inventory.simulated,
        )


def geojson(ranked: pd.DataFrame, simulated: bool) -> dict[str, Any] | None:
    """Return the crossings that have coordinates as a GeoJSON feature collection."""
    if "latitude" not in ranked or (places := ranked.dropna(subset="latitude")).empty:
        return None
    names = ["crossing_id", "rank", "device", "accidents", "fatal_accidents", "casualty_accidents", "cci"]
    rows = zip(*(places[name].tolist() for name in ["longitude", "latitude", *names]), strict=True)
    features = [
        {
            "type": "Feature",
            "geometry": {"type": "Point", "coordinates": row[:2]},
            "properties": dict(zip(names, row[2:], strict=True)),
        }
        for row in rows
    ]
    return {"type": "FeatureCollection", "name": "crossings", "simulated": simulated, "features": features}
