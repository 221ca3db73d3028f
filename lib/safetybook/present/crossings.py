"""The sections of the report on grade crossings."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from safetybook._rounding import denoised
from safetybook._words import counted, listed
from safetybook.methods.crossings import DEVICES, LEAST_FOR_CONSTANT
from safetybook.present import _crossing_plots as plots
from safetybook.present._blocks import Blocks, Hint, paragraph, picture, table
from safetybook.present._crossing_findings import (
    TOP_FIFTH,
    against_record,
    findings,
    picked_for_accidents,
    times,
    top_tenth,
)
from safetybook.present._crossing_plan import upgrades
from safetybook.present._released import shown, shown_findings
from safetybook.present._style import canvas
from safetybook.present._text import fixed, level, percent, short_number, shorten
from safetybook.records import Inventory
from safetybook.records.crossings import LEAST_FOR_BACK_TEST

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

_CONSTANTS = {
    "1987": "those of the 1987 guide",
    "2013": "those of May 2013, which were derived from FRA's own predictions and not taken from a publication",
    "own": "your own",
    "recalibrate": "recalibrated on this inventory",
}


def _heading(name: str) -> str:
    return name.replace("_", " ").capitalize()


def left_out(inventory: Inventory) -> Blocks:
    """List the first rows that were not scored, the rarest reasons first, since those are likeliest to be faults."""
    rows = inventory.left_out
    if rows.empty:
        return
    how_common = rows.groupby("reason")["row"].transform("size").to_numpy()
    rarest_first = rows.iloc[np.argsort(how_common, kind="stable")]
    yield table(
        rarest_first.set_axis(["Row", "Crossing", "Reason", "Column", "Value"], axis=1),
        "Rows that were not scored, the rarest reasons first; left_out.csv lists them all. They do not count as safe.",
        {"Row": str},
        most=10,
    )


def ranking(inventory: Inventory, ranked: pd.DataFrame, fatality_weight: float, confidence: float = 0.95) -> Blocks:
    """Show the top of the ranking, and where its crossings are."""
    top = ranked.head(plots.TOP)
    if "accidents_low" in top:
        ax = canvas(height=1.3 + 0.17 * len(top))
        plots.plot_ranking(ax, ranked)
        yield picture(
            ax,
            f"Each bar is a prediction, and its line the {level(confidence)} interval for the crossing's true rate.",
            "Predicted accidents a year at the top of the ranking, with their intervals.",
            inventory.simulated,
        )
    names = top["crossing_id"]
    if "street" in top:
        names = names + " " + top["street"].map(shorten)
    rows = {
        "Rank": top["rank"],
        "Crossing": names,
        "Device": top["device"].astype(str) + np.where(top["previous_device"].notna(), " (upgraded)", ""),
        "Past accidents": list(map(_past_accidents, top["past_accidents"], top["history_years"])),
        "Accidents": top["accidents"],
        "Fatal": top["fatal_accidents"],
        "Casualty": top["casualty_accidents"],
        "CCI": top["cci"],
    }
    which = f"The top {len(top)}" if len(ranked) > len(top) else "The ranking"
    yield table(
        pd.DataFrame(rows),
        f"{which}, with predictions a year; crossings.csv has them all. "
        "A casualty accident hurts or kills someone, so the fatal ones are among them. "
        f"The combined casualty index (CCI) counts a fatal accident as {fatality_weight:g} with injuries.",
        simulated=inventory.simulated,
    )
    if len(ranked) > len(top):
        gravest = pd.Series(denoised(ranked["cci"]), ranked.index).nlargest(len(top))
        yield paragraph(
            top_tenth(ranked),
            f"Ranked by the casualty index instead, {len(top.index.intersection(gravest.index))} of these {len(top)} "
            f"would stay in the top {len(top)}. The index favours fast lines, where accidents are graver.",
        )
    yield from _map(ranked, len(top), inventory.simulated)


def _past_accidents(count: float, years: float) -> str:
    return f"{fixed(count)} in {short_number(years)} y" if years else "–"


def _map(ranked: pd.DataFrame, marked: int, simulated: bool) -> Blocks:
    places = plots.with_coordinates(ranked)
    if places.empty:
        yield Hint("There is no map, for want of latitudes and longitudes.")
        return
    near = plots.on_the_map(places)
    ax = canvas(height=4.2)
    plots.plot_places(ax, near, marked)
    caption = "Where the crossings are. crossings.geojson holds the same points for a mapping program."
    if len(near) < len(places):
        caption += f" Off this map: {counted(len(places) - len(near), 'crossing')} far from the rest."
    yield picture(ax, caption, f"Crossings by longitude and latitude, with the top {marked} marked.", simulated)


def factors(inventory: Inventory, ranked: pd.DataFrame, reasons: pd.DataFrame) -> Blocks:
    """Show what makes each of the top crossings score as it does."""
    top = ranked.head(10)
    rows = reasons.loc[top.index].rename(columns=_heading)
    formats = dict.fromkeys(rows.columns.drop("Typical"), times)
    rows.insert(0, "Crossing", top["crossing_id"])
    yield table(
        rows.assign(Accidents=top["accidents"]),
        "Read each row from left to right. It starts from the accidents a year at a typical crossing here with the "
        "same device, and each factor multiplies that up or down. A dash is no effect.",
        formats,
        simulated=inventory.simulated,
    )


def totals(ranked: pd.DataFrame, column: str) -> pd.DataFrame:
    """Add up the predictions by the values of a column, the most accidents first.

    Parameters
    ----------
    ranked
        The crossings joined to their scores.
    column
        Such as "device" or "group".
    """
    sums = {name: (name, "sum") for name in ("accidents", "fatal_accidents", "casualty_accidents")}
    rows = ranked.groupby(column, observed=True).agg(crossings=("rank", "size"), **sums, best_rank=("rank", "min"))
    return rows.iloc[np.argsort(-denoised(rows["accidents"]), kind="stable")].reset_index()


def sums(
    inventory: Inventory, ranked: pd.DataFrame, constants: Sequence[float], recalibrated: pd.DataFrame | None
) -> Blocks:
    """Show the predictions by device and by group, and say which constants scaled them."""
    for column in ("device", "group"):
        if column in ranked:
            rows = totals(ranked, column).rename(columns=_heading)
            yield table(rows, f"Predictions a year, by {column}.", most=25, simulated=inventory.simulated)
    values = listed(f"{fixed(value, 4)} for {device}" for device, value in zip(DEVICES, constants, strict=True))
    yield paragraph(
        f"The normalizing constants are {_CONSTANTS[inventory.constants_name]}: {values}.",
        "They set the level of the predictions, and how the three devices rank against each other.",
        against_record(ranked),
    )
    if recalibrated is not None:
        basis = f"They rest on {listed(recalibrated['accidents'])} later accidents at each device's top fifth."
        if thin := list(recalibrated.index[recalibrated["constant"].isna()]):
            basis += f" That is under {LEAST_FOR_CONSTANT} for {listed(thin)}, where the constant of 2013 was kept."
        yield paragraph(basis)


def _years(length: float) -> str:
    return "1 year" if short_number(length) == "1" else f"{short_number(length)} years"


def back_test(inventory: Inventory, shares: pd.DataFrame | None, ranked: pd.DataFrame | None = None) -> Blocks:
    """Show how well three rankings, made on the earlier history, caught the later accidents."""
    holdout = inventory.holdout
    if shares is None or holdout is None:
        yield Hint(
            f"A back-test needs accidents year by year, with at least {LEAST_FOR_BACK_TEST} in the last two years."
        )
        return
    later = int(holdout["later"].sum())
    best = shares.iloc[TOP_FIFTH].map(denoised).idxmax()
    ax = canvas()
    plots.plot_back_test(ax, shares)
    yield picture(
        ax,
        f"{counted(len(holdout), 'crossing')}, ranked on {_years(holdout['earlier_years'].max())} of history, and "
        f"their {later:,} accidents in the {_years(holdout['later_years'].max())} that came last. Higher is better.",
        f"Share of later accidents caught by three rankings. The best at the top fifth is: {best}.",
        inventory.simulated,
    )
    rows = shares.iloc[[5, 10, 20, 50]].rename_axis("Top").reset_index()
    caption = "Share of the later accidents at the top of each ranking."
    yield table(rows, caption, dict.fromkeys(rows, percent), simulated=inventory.simulated)
    parts = [
        "The New Hampshire index is vehicles times trains, times 1 for signs, 0.6 for lights or 0.1 for gates.",
        f"With {later:,} accidents, each share could be off by as much as {fixed(100 / np.sqrt(later))} percentage "
        "points by chance.",
        "Each crossing is ranked as the inventory lists it, even if it was changed because of its accidents.",
    ]
    if ranked is not None and picked_for_accidents(ranked):
        parts.append(
            "If these crossings were picked for having accidents, any check on those same years misleads, and so does "
            "a recalibration."
        )
    if inventory.simulated:
        parts.append("These accidents were simulated from the formula itself, so this is no test of it.")
    yield paragraph(*parts)


def geojson(ranked: pd.DataFrame, simulated: bool) -> dict[str, Any] | None:
    """Return the crossings that have coordinates as a GeoJSON feature collection, or None if none has.

    Parameters
    ----------
    ranked
        The crossings joined to their scores.
    simulated
        Whether they are invented, which the collection then says.
    """
    places = plots.with_coordinates(ranked)
    if places.empty:
        return None
    names = ["crossing_id", "rank", "device", "accidents", "fatal_accidents", "casualty_accidents", "cci"]
    points = places[["longitude", "latitude"]].to_numpy().tolist()
    features = [
        {"type": "Feature", "geometry": {"type": "Point", "coordinates": point}, "properties": properties}
        for point, properties in zip(points, places[names].to_dict("records"), strict=True)
    ]
    return {"type": "FeatureCollection", "name": "crossings", "simulated": simulated, "features": features}


show_findings = shown_findings(findings)
show_left_out = shown(left_out)
show_ranking = shown(ranking)
show_reasons = shown(factors, "show_reasons")
show_totals = shown(sums, "show_totals")
show_back_test = shown(back_test)
show_upgrades = shown(upgrades)
