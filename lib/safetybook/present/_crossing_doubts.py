"""How sure a ranking of crossings is: by chance, and by what was assumed."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from safetybook._rounding import denoised, falls_short, first_largest
from safetybook._words import counted, listed
from safetybook.methods._crossing_doubt import LaterCheck, leaders
from safetybook.present._blocks import Blocks, Hint, paragraph, table
from safetybook.present._crossing_plots import TOP
from safetybook.present._half_page import Aside
from safetybook.present._text import chance, fixed, level, number, percent, sentences, span
from safetybook.records import Inventory
from safetybook.records.crossings import Assumption, written

_NEXT_TO_NONE = 0.001  # accidents a year
_WORTH_SAYING = 0.05  # of a total
_MANY = 10  # crossings, of which an expected number is given whole
_IN_WORDS = {
    "day_share": "{} of through trains by day",
    "weekly_trains": "{} trains a week where under one a day is marked",
    "speed_unit": "speeds in {}",
    "speed": "a speed of {}",
}
_WHOLE_PHRASES = {
    ("switch_trains", "0"): "no switching trains",
    ("other_tracks", "0"): "no other tracks",
    ("weekly_trains", "0"): "no trains where under one a day is marked",
    ("weekly_trains", "1"): "1 train a week where under one a day is marked",
    ("paved", "yes"): "a paved road",
    ("paved", "no"): "an unpaved road",
    ("urban", "yes"): "an urban setting",
    ("urban", "no"): "a rural setting",
    ("previous_device", "same"): "no upgrade behind a recent installation date",
    ("previous_device", "passive"): "signs alone before a recent installation date",
    ("previous_device", "lights"): "lights before a recent installation date",
}


class Doubts(NamedTuple):
    """``defaults`` has a row for each other value of each default, with what it does to the ranking."""

    confidence: float
    later: LaterCheck | None
    defaults: pd.DataFrame


def expected_to_belong(ranked: pd.DataFrame) -> float:
    """Return how many of the crossings at the top are expected to be truly among that many worst."""
    return float(ranked["chance_of_top"].head(leaders(len(ranked))).sum())


def _whole_range(low: int, high: int) -> str:
    return span((int(low), int(high)))


def how_sure(ranked: pd.DataFrame) -> str:
    top = leaders(len(ranked))
    if top == 1:
        return f"Its chance of being truly the worst is {chance(ranked['chance_of_top'].iloc[0])}."
    expected = expected_to_belong(ranked)
    about = fixed(expected) if top >= _MANY else fixed(expected, 1)
    return f"Expect about **{about}** of the top {top} to be truly among the worst {top}."


def _bands_outside(later: LaterCheck) -> pd.DataFrame:
    bands = later.bands
    return bands[~bands["happened"].between(bands["low"], bands["high"])]


def later_verdict(doubts: Doubts, may_be_picked: bool) -> str:
    """Speak up if the later accidents did not fall where the ranking expected them."""
    later = doubts.later
    if later is None or _bands_outside(later).empty:
        return ""
    if may_be_picked or not later.top_misses:
        return f"Of {len(later.bands)} bands of the ranking, {len(_bands_outside(later))} missed the expected range."
    top = next(later.bands.itertuples())
    subject = f"The top {top.last}" if top.last > 1 else "The top crossing"
    fact = f"{subject} had {top.happened:,}, where {_whole_range(top.low, top.high)} were expected"
    if top.happened < top.low:
        return f"{fact}, so **the places may be less sure than stated**."
    return f"{fact}, so the top stands out more than the formula allows."


def _rates(low: float, high: float) -> str:
    return f"{'0' if low < _NEXT_TO_NONE else number(low, 2)} to {number(high, 2)}"


def places(inventory: Inventory, ranked: pd.DataFrame, doubts: Doubts) -> Blocks:
    """Show how far the true rate and place of each top crossing may lie from those given, and test that."""
    if len(ranked) == 1:
        yield Hint("One crossing has no place to be unsure of.")
        return
    top, leading = ranked.head(TOP), leaders(len(ranked))
    rows = {
        "Rank": top["rank"],
        "Crossing": top["crossing_id"],
        "Accidents": top["accidents"],
        "True rate": list(map(_rates, top["accidents_low"], top["accidents_high"])),
        "True place": list(map(_whole_range, top["rank_low"], top["rank_high"])),
        f"Chance of top {leading}" if leading > 1 else "Chance of first": top["chance_of_top"].map(chance),
    }
    yield paragraph(
        "Crossings that look alike differ in ways that no inventory records. The formula's blend with history says by",
        "how much, and these ranges follow from it. They do not allow for errors in the formula or in the inventory.",
    )
    caption = f"Accidents a year and places, with {level(doubts.confidence)} intervals; crossings.csv has them all."
    yield table(pd.DataFrame(rows), caption, simulated=inventory.simulated)
    if doubts.later is not None:
        yield from _later(doubts.later, doubts.confidence, inventory.simulated)


def _later(later: LaterCheck, confidence: float, simulated: bool) -> Blocks:
    bands = later.bands
    rows = {
        "Earlier rank": list(map(_whole_range, bands["first"], bands["last"])),
        "Expected": bands["expected"].map(fixed),
        f"{level(confidence)} range": list(map(_whole_range, bands["low"], bands["high"])),
        "Happened": bands["happened"],
    }
    happened = bands["happened"].sum()
    yield table(
        pd.DataFrame(rows),
        f"A check on the last years' {happened:,} accidents: where a ranking made without those years expected them, "
        "and where they fell.",
        simulated=simulated,
    )
    outside = _bands_outside(later)
    missed = listed(map(_whole_range, outside["first"], outside["last"]))
    yield paragraph(
        f"The count is outside its range at ranks {missed}." if missed else "Every count is within its range.",
        "The expected counts are scaled to add up to what happened, so the table tests the order alone. For those "
        f"years the formula predicted {number(later.predicted, 2)} accidents in all, and {happened:,} happened.",
    )


def _in_words(name: str, value: str, inventory: Inventory) -> str:
    if (name, value) in _WHOLE_PHRASES:
        return _WHOLE_PHRASES[name, value]
    if name in _IN_WORDS:
        return _IN_WORDS[name].format(percent(float(value)) if name == "day_share" else value)
    noun = name.replace("_", " ").replace("switch", "switching")
    text = f"{value} {noun.removesuffix('s') if value == '1' else noun}"
    if name.endswith(("trains", "vehicles")):
        return f"{text} a day"
    has_total = "tracks" in inventory.readings[0].columns.values()
    return f"up to {text}" if name == "main_tracks" and has_total else text


def _assumed(assumption: Assumption, inventory: Inventory) -> str:
    text = _in_words(assumption.name, written(assumption.value), inventory)
    if assumption.crossings == len(inventory.table):
        return text
    return f"{text} ({counted(assumption.crossings, 'crossing')})"


def _change(ratio: float) -> str:
    text = fixed(100 * (denoised(ratio) - 1), 1)
    if text == "0.0":
        return "0%"
    return f"+{text}%" if ratio > 1 else f"{text}%"


def defaults_finding(inventory: Inventory, doubts: Doubts) -> str | Aside:
    """Name the defaults, and the other values that matter most to the top of the ranking and to the totals."""
    if not inventory.assumptions:
        return ""
    count, rows, top = len(inventory.assumptions), doubts.defaults, leaders(len(inventory.table))
    assumed = listed((_assumed(each, inventory) for each in inventory.assumptions), count)
    order = rows.iloc[rows["top_that_stay"].argmin()]
    if lost := top - order["top_that_stay"]:
        replaced = f"{lost} of the top {top}" if top > 1 else "the top crossing"
        instead = _in_words(order["input"], order["instead"], inventory)
        effect = f"Of the other values tried, {instead} would matter most, replacing {replaced}."
        brief = f"Other values replace up to {replaced}." if top > 1 else f"Another value replaces {replaced}."
    elif len(inventory.table) > 1:
        unchanged = f"the top {top}" if top > 1 else "which comes first"
        effect = brief = f"No other value tried changes {unchanged}."
    else:
        effect = brief = ""
    return Aside(
        sentences(f"**Assumed:** {assumed}.", effect, _largest_change(rows, inventory)),
        1,
        sentences(f"**{counted(count, 'input')} assumed.**", brief),
    )


def _largest_change(rows: pd.DataFrame, inventory: Inventory) -> str:
    """Name the other value that moves a total most. Speed and setting bear on deaths more than on accidents."""
    totals = {"accidents_ratio": "the total", "fatal_accidents_ratio": "the fatal accidents"}
    ratios = rows[list(totals)].to_numpy()
    row, column = np.unravel_index(first_largest(np.abs(ratios - 1).ravel()), ratios.shape)
    if falls_short(abs(ratios[row, column] - 1), _WORTH_SAYING):
        return ""
    instead = _in_words(rows["input"].iloc[row], rows["instead"].iloc[row], inventory)
    return f"With {instead}, {list(totals.values())[column]} would change by {_change(ratios[row, column])}."


def defaults(inventory: Inventory, doubts: Doubts) -> Blocks:
    """Show what other values for the absent inputs would do."""
    if not inventory.assumptions:
        yield Hint("No default was needed.")
        return
    top = leaders(len(inventory.table))
    stay = f"Of the top {top}, still there" if top > 1 else "Same one first"
    headings = ["Input", "Taken as", "Crossings", "If instead", stay, "Accidents", "Fatal accidents"]
    rows = doubts.defaults.set_axis(headings, axis=1)
    for column in ("Taken as", "If instead"):
        rows[column] = [_in_words(*pair, inventory) for pair in zip(rows["Input"], rows[column], strict=True)]
    if top == 1:
        rows[stay] = np.where(rows[stay], "yes", "no")
    yield table(
        rows,
        "The inventory scored again with one default changed at a time, at all the crossings that use it.",
        {"Accidents": _change, "Fatal accidents": _change},
        simulated=inventory.simulated,
    )
    yield paragraph(
        "Set `speed_unit` to settle the unit." if "speed_unit" in set(rows["Input"]) else "",
        "Set `defaults` to give your own values, as in `lanes=2;paved=yes`. If the true values differ from crossing to",
        "crossing, the order may change more than this.",
    )
