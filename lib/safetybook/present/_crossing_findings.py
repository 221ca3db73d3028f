"""The findings of the chapter on grade crossings."""

import numpy as np
import pandas as pd

from safetybook._rounding import denoised
from safetybook._words import counted, listed
from safetybook.present._reading import framed
from safetybook.present._text import fixed, number, percent, plain, short_number, two_places
from safetybook.records import Inventory

TOP_FIFTH = 20  # its row in a back-test, which has one for each per cent
_REASONS = {
    "traffic": "its traffic",
    "day_trains": "its daytime trains",
    "speed": "its train speed",
    "main_tracks": "its main tracks",
    "paving": "its paved road",
    "lanes": "its lanes",
    "history": "its own accidents",
}
_NO_FAULT = ["closed", "not public", "not at grade", "an older row for its crossing", "repeats another row"]


def findings(
    inventory: Inventory,
    ranked: pd.DataFrame,
    reasons: pd.DataFrame,
    shares: pd.DataFrame | None,
    plan: pd.DataFrame | None,
) -> list[str]:
    """Say which crossings come first, and what a budget would buy."""
    lines = []
    if inventory.simulated:
        lines.append("**These crossings are simulated.** They show the method and describe no real place.")
    lines += [
        f"**{counted(len(ranked), 'crossing')}** scored. Together they are predicted to have "
        f"**{number(ranked['accidents'].sum())} accidents a year**, {number(ranked['casualty_accidents'].sum())} of "
        f"them with a casualty and {number(ranked['fatal_accidents'].sum())} fatal.",
        _highest(ranked, reasons),
        _top_tenth(ranked),
        _plan(inventory, ranked, plan),
        _back_test(inventory, shares),
        _not_scored(inventory.left_out),
        *_history(inventory, ranked),
        _picked_for_accidents(ranked),
    ]
    return framed(lines, inventory.readings)


def times(ratio: float) -> str:
    """Write a factor, or a dash for one that has no effect."""
    if two_places(ratio) == "1.00":
        return "–"
    return f"×{number(ratio) if ratio > 1 else two_places(ratio)}"


def _highest(ranked: pd.DataFrame, reasons: pd.DataFrame) -> str:
    first = ranked.iloc[0]
    text = (
        f"The highest is **{plain(first['crossing_id'])}**, at {number(first['accidents'])} a year, or one "
        f"every {number(1 / first['accidents'], 2)} years."
    )
    largest = reasons.loc[first.name].drop("typical").map(denoised).nlargest(2)
    because = listed(f"{_REASONS[name]} ({times(ratio)})" for name, ratio in largest.items() if ratio > 1.1)
    if because:
        text += f" It stands out from others with its kind of device for {because}."
    return text


def _top_tenth(ranked: pd.DataFrame) -> str:
    if len(ranked) < 20:
        return ""
    tenth = len(ranked) // 10
    share = ranked["accidents"].head(tenth).sum() / ranked["accidents"].sum()
    return f"The top tenth ({counted(tenth, 'crossing')}) carries {percent(share)} of the predicted accidents."


def _plan(inventory: Inventory, ranked: pd.DataFrame, plan: pd.DataFrame | None) -> str:
    if plan is None or inventory.budget is None:
        return ""
    if (ranked["device"] == "gates").all():
        return "Every crossing already has gates, so there is no upgrade to buy."
    costs = " at illustrative costs" if inventory.illustrative_costs else ""
    if plan.empty:
        return f"A budget of {fixed(inventory.budget)} buys no upgrade{costs}."
    prevented = plan["prevented"].sum()
    return (
        f"A budget of {fixed(inventory.budget)}{costs} is best spent on **{counted(len(plan), 'upgrade')}**, which "
        f"would prevent **{number(prevented)} accidents a year** ({percent(prevented / ranked['accidents'].sum())} of "
        "the total)."
    )


def _back_test(inventory: Inventory, shares: pd.DataFrame | None) -> str:
    if shares is None or inventory.holdout is None:
        return ""
    formula, history, new_hampshire = map(percent, shares.iloc[TOP_FIFTH])
    return (
        f"In a back-test, the formula's top fifth had {formula} of the {fixed(inventory.holdout['later'].sum())} later "
        f"accidents, against {history} for past accidents alone and {new_hampshire} for the New Hampshire index."
    )


def _not_scored(left_out: pd.DataFrame) -> str:
    if left_out.empty:
        return ""
    faulty = (~left_out["reason"].isin(_NO_FAULT)).sum()
    return (
        f"**Not scored: {counted(len(left_out), 'row')}**, {faulty:,} of them for a missing or impossible input. "
        "Each is listed with its reason; none counts as safe."
    )


def _history(inventory: Inventory, ranked: pd.DataFrame) -> list[str]:
    lines, joined = [], inventory.joined
    if joined:
        unmatched = joined["accidents_unmatched"]
        lines.append(
            f"Of the accident file's {joined['accidents_matched'] + unmatched:,} accidents in "
            f"{short_number(joined['history_years'])} years of history, **{unmatched:,} match no crossing** in this "
            "inventory."
        )
    if joined.get("crossings_not_covered"):
        lines.append(
            f"The accident file does not reach the states of {counted(joined['crossings_not_covered'], 'crossing')}, "
            "so their history is not from it."
        )
    if not ranked["history_years"].any():
        lines.append("**No accident history was given**, so this ranking rests on the inventory alone.")
    return lines


def _picked_for_accidents(ranked: pd.DataFrame) -> str:
    """Speak up when the accidents are far too many, and too widely spread, for an ordinary inventory."""
    recorded = ranked["past_accidents"].sum()
    expected = (ranked["accidents"] / ranked["factor_history"]) @ ranked["history_years"]
    far_too_many = recorded > 2.5 * expected + 4 * np.sqrt(expected)
    if not (far_too_many and (ranked["past_accidents"] > 0).mean() > 0.3):
        return ""
    return (
        f"These crossings have had {number(recorded / expected, 2)} times the accidents that their features suggest. "
        "If they were picked for having accidents, the scores still hold, but a back-test or a recalibration on them "
        "is misleading."
    )
