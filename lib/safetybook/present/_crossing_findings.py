"""The findings of the chapter on grade crossings, and the sentences that they share with its sections."""

import numpy as np
import pandas as pd

from safetybook._rounding import denoised, exceeds
from safetybook._words import counted, listed
from safetybook.present._crossing_doubts import Doubts, defaults_finding, how_sure, later_verdict
from safetybook.present._crossing_plan import plan_finding
from safetybook.present._half_page import Aside, fitted
from safetybook.present._text import fixed, number, percent, plain, sentences, two_places
from safetybook.records import Inventory
from safetybook.records.crossings import NO_FAULT, Source, Years

TOP_FIFTH = 20  # its row in a back-test, which has one for each per cent
_TELLING = 10  # accidents: fewer say little of the level
_LEAST_FOR_A_TENTH = 20  # crossings
_WORTH_NAMING = 1.1  # a factor of the highest score
# Crossings look picked for their accidents if those pass a multiple of the formula's count by several standard
# deviations, and a large share of the crossings have had one.
_PICKED_MULTIPLE, _PICKED_DEVIATIONS, _PICKED_SHARE = 2.5, 4, 0.3
_REASONS = {
    "traffic": "its traffic",
    "day_trains": "its daytime trains",
    "speed": "its train speed",
    "main_tracks": "its main tracks",
    "paving": "its paved road",
    "lanes": "its lanes",
    "history": "its own accidents",
}


def findings(
    inventory: Inventory,
    ranked: pd.DataFrame,
    reasons: pd.DataFrame,
    shares: pd.DataFrame | None,
    plan: pd.DataFrame | None,
    doubts: Doubts | None = None,
) -> list[str]:
    """Say which crossings come first, and what a budget would buy."""
    label = "**These crossings are simulated**, and describe no real place." if inventory.simulated else ""
    lines = [
        sentences(label, _total(ranked), _not_scored(inventory.left_out)),
        _highest(ranked, reasons, doubts),
        defaults_finding(inventory, doubts) if doubts else "",
        plan_finding(inventory, ranked, plan),
        _back_test(inventory, ranked, shares, doubts),
        Aside(coverage(inventory, ranked), 5, _coverage_in_brief(inventory, ranked)),
        _origin(ranked),
    ]
    return fitted(lines, inventory.readings)


def _total(ranked: pd.DataFrame) -> str:
    total, casualty, fatal = (
        number(ranked[name].sum()) for name in ("accidents", "casualty_accidents", "fatal_accidents")
    )
    subject = "Together they are" if len(ranked) > 1 else "It is"
    return (
        f"**{counted(len(ranked), 'crossing')}** scored. {subject} predicted to have **{total} accidents a year**, "
        f"{casualty} of them with a casualty and {fatal} fatal."
    )


def times(ratio: float) -> str:
    """Write a factor, or a dash for one that has no effect."""
    if two_places(ratio) == "1.00":
        return "–"
    return f"×{number(ratio) if ratio > 1 else two_places(ratio)}"


def _highest(ranked: pd.DataFrame, reasons: pd.DataFrame, doubts: Doubts | None) -> str | Aside:
    if len(ranked) == 1:
        return ""
    first = ranked.iloc[0]
    noun = "crossing " if first["crossing_id"].isdigit() else ""
    score = f"The highest is {noun}**{plain(first['crossing_id'])}**, at {number(first['accidents'])} a year"
    wait = "" if exceeds(first["accidents"], 1) else f", or one every {number(1 / first['accidents'], 2)} years"
    equals = int((~exceeds(first["accidents"], ranked["accidents"])).sum()) - 1
    tie = f"It shares that score with {counted(equals, 'other')}." if equals else ""
    largest = reasons.loc[first.name].drop("typical").map(denoised).nlargest(2)
    because = listed(f"{_REASONS[name]} ({times(ratio)})" for name, ratio in largest[largest > _WORTH_NAMING].items())
    why = f"It scores above a typical crossing with its device for {because}." if because else ""
    sure = how_sure(ranked) if doubts else ""
    return Aside(sentences(f"{score}{wait}.", tie, why, sure), 2, sentences(f"{score}.", tie, sure))


def top_tenth(ranked: pd.DataFrame) -> str:
    if len(ranked) < _LEAST_FOR_A_TENTH:
        return ""
    tenth = len(ranked) // 10
    share = ranked["accidents"].head(tenth).sum() / ranked["accidents"].sum()
    return f"The top tenth ({counted(tenth, 'crossing')}) carries {percent(share)} of the predicted accidents."


def _back_test(
    inventory: Inventory, ranked: pd.DataFrame, shares: pd.DataFrame | None, doubts: Doubts | None
) -> str | Aside:
    if shares is None or inventory.holdout is None:
        return ""
    formula, history, new_hampshire = shares.iloc[TOP_FIFTH]
    caught = (
        f"In a back-test, the formula's top fifth had {percent(formula)} of the "
        f"{fixed(inventory.holdout['later'].sum())} later accidents"
    )
    rivals = f"{percent(history)} for past accidents alone and {percent(new_hampshire)} for the New Hampshire index"
    best_rival = f"the best simpler ranking's had {percent(max(history, new_hampshire))}"
    verdict = later_verdict(doubts, bool(picked_for_accidents(ranked))) if doubts else ""
    return Aside(sentences(f"{caught}, against {rivals}.", verdict), 3, sentences(f"{caught}; {best_rival}.", verdict))


def _not_scored(left_out: pd.DataFrame) -> str:
    if left_out.empty:
        return ""
    faulty = (~left_out["reason"].isin(NO_FAULT)).sum()
    subject = f"**Not scored: {counted(len(left_out), 'row')}**"
    if not faulty:
        return f"{subject} ({listed(left_out['reason'].unique())})."
    some = f"{faulty:,} " if faulty < len(left_out) else ""
    return f"{subject}, {some}for a missing or impossible input."


def coverage(inventory: Inventory, ranked: pd.DataFrame) -> str:
    """Say which years the histories and the inventory are of, and which accidents and crossings are without a match."""
    sources, joined = inventory.vintage.histories, inventory.joined
    lines = []
    if sources:
        lines.append(
            f"The accident history is from {'; and from '.join(_source(each, len(ranked)) for each in sources)}."
        )
    if len(sources) > 1:
        lines.append("The accident file has nothing from the states of the latter, so the ranking mixes two histories.")
    if unmatched := joined.get("accidents_unmatched"):
        lines.append(
            f"Of the accident file's {joined['accidents_matched'] + unmatched:,} accidents in that time, "
            f"**{unmatched:,} {'match' if unmatched > 1 else 'matches'} no crossing** in this inventory."
        )
    lines.append(_without_history(inventory, ranked))
    if joined.get("crossings_not_covered") and len(sources) == 1:
        lines.append("The accident file does not reach every state.")
    return sentences(*lines, _vintage(inventory))


def _coverage_in_brief(inventory: Inventory, ranked: pd.DataFrame) -> str:
    sources, lines = inventory.vintage.histories, []
    if len(sources) > 1:
        lines.append("The ranking **mixes two histories**, as the accident file lacks some states.")
    elif sources:
        lines.append(f"Years of history: {sources[0].stretch or 'not dated'}.")
    if unmatched := inventory.joined.get("accidents_unmatched"):
        lines.append(f"**Matching no crossing: {counted(int(unmatched), 'accident')}**.")
    return sentences(*lines, _without_history(inventory, ranked))


def _without_history(inventory: Inventory, ranked: pd.DataFrame) -> str:
    without = int((ranked["history_years"] == 0).sum())
    if not inventory.vintage.histories:
        return "**No accident history was given**, so this ranking rests on the inventory alone."
    return f"**Scored without any history: {counted(without, 'crossing')}**." if without else ""


def _source(source: Source, scored: int) -> str:
    where = f" at {counted(source.crossings, 'crossing')}" if source.crossings < scored else ""
    return f"{plain(source.name)}{where} ({source.stretch or 'not dated'})"


def _vintage(inventory: Inventory) -> str:
    revised, traffic = inventory.vintage.revised, inventory.vintage.traffic
    if inventory.simulated:
        return ""
    return sentences(
        f"The inventory's rows were last revised {_when(revised)}." if revised else "",
        f"Its road traffic was counted {_when(traffic)}." if traffic else "",
        "" if revised or traffic else "No date was found for the inventory itself.",
    )


def _when(years: Years) -> str:
    if years.first == years.last:
        return f"in {years.first}"
    if years.median in (years.first, years.last):
        return f"from {years.first} to {years.last}, at least half in {years.median}"
    return f"from {years.first} to {years.last}, half by {years.median}"


def _origin(ranked: pd.DataFrame) -> Aside:
    """Say where the formula comes from, and whether the crossings' own record bears out its level."""
    fitted_to = "The formula was fitted in the United States, to accidents of 1981 to 1985"
    caution = f"{fitted_to}, and may be off elsewhere or today."
    if picked := picked_for_accidents(ranked):
        return Aside(sentences(caution, picked), 6, sentences("The formula was fitted in the United States.", picked))
    return Aside(sentences(caution, against_record(ranked)), 6, f"{fitted_to}.")


def against_record(ranked: pd.DataFrame) -> str:
    """Hold the level of the predictions against the crossings' own history."""
    watched = ranked[ranked["history_years"] > 0]
    if watched["past_accidents"].sum() < _TELLING:
        return ""
    recorded = (watched["past_accidents"] / watched["history_years"]).sum()
    subject = "These crossings" if len(watched) == len(ranked) else "The crossings with a history"
    return (
        f"{subject} had {number(recorded)} accidents a year, against the {number(watched['accidents'].sum())} "
        "predicted."
    )


def picked_for_accidents(ranked: pd.DataFrame) -> str:
    """Speak up when the accidents are far too many, and too widely spread, for an ordinary inventory."""
    recorded = ranked["past_accidents"].sum()
    expected = (ranked["accidents"] / ranked["factor_history"]) @ ranked["history_years"]
    far_too_many = recorded > _PICKED_MULTIPLE * expected + _PICKED_DEVIATIONS * np.sqrt(expected)
    if not (far_too_many and (ranked["past_accidents"] > 0).mean() > _PICKED_SHARE):
        return ""
    return sentences(
        against_record(ranked) or "These crossings had far more accidents than their features suggest.",
        "Unless they were picked for having accidents, **the predictions are too low**.",
    )
