"""What stands for an input that the inventory lacks, and what else it could have been."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from safetybook import InputError
from safetybook._words import listed, quoted, suggestion
from safetybook.records._agencies import meaning
from safetybook.records._tables.text.cells import name_key
from safetybook.records.crossings._codes import FLAGS, INPUTS, RANGES, TO_MPH, named_texts

Arrays = dict[str, np.ndarray]
Values = Mapping[str, Any]

# Ours, and the other values that the report tries. The guide has none.
_USUAL: dict[str, tuple[Any, ...]] = {
    "switch_trains": (0, 4),
    "main_tracks": (1, 2, 3),
    "other_tracks": (0, 2),
    "lanes": (2, 1, 4),
    "paved": (True, False),
    "urban": (False, True),
    "day_share": (0.5, 0.25, 0.75),
    "weekly_trains": (3.5, 1, 6),
    "speed_unit": ("mph", "km/h"),
}
_MAIN_AMONG_ALL = 2  # of a crossing's tracks, when only their total is known
_LIMITS = {name: limits for name, limits in RANGES.items() if name not in ("tracks", "transit_trains")}
_LIMITS["day_share"] = (0, 1)
EARLIER_DEVICES = ("same", "passive", "lights")
_DAYS_A_WEEK = 7
_NOISE = 1e-9  # trains or tracks


@dataclass(frozen=True)
class Assumption:
    """A value that was not in the file, and the number of scored ``crossings`` that it was used for.

    ``instead`` takes one of the ``alternatives``, and returns the inputs that would then be scored.
    """

    name: str
    value: Any
    crossings: int
    is_stated: bool  # by the user
    alternatives: tuple[Any, ...]
    instead: Callable[[Any], pd.DataFrame]


def stated_defaults(text: str | None) -> dict[str, Any]:
    """Read the ``defaults`` parameter.

    >>> stated_defaults("Lanes=2; paved=yes")
    {'lanes': 2.0, 'paved': True}
    """
    known = {name_key(name): name for name in (*_LIMITS, *FLAGS, "previous_device")}
    stated = {}
    for written, value in named_texts(text, "defaults", "lanes=2;paved=yes").items():
        if name_key(written) not in known:
            raise InputError(
                f"defaults has {quoted(written)}, which is no input.{suggestion(written, known.values())} They are "
                f"{listed(known.values(), len(known))}."
            )
        name = known[name_key(written)]
        stated[name] = _stated_value(name, value)
    return stated


def _stated_value(name: str, text: str) -> Any:
    if name == "previous_device":
        if text.lower() in EARLIER_DEVICES:
            return text.lower()
        wanted = listed(EARLIER_DEVICES, last="or")
    elif name in FLAGS:
        if sense := meaning(name, name, text):
            return sense == "yes"
        wanted = "yes or no"
    else:
        least, most = _LIMITS[name]
        if least <= _number(text) <= most:
            return float(text)
        wanted = f"a number from {math.ceil(least)} to {most:,}"
    raise InputError(f"defaults gives {quoted(text)} for {name}. Give {wanted}.")


def written(value: Any) -> str:
    """Write a default as the user would give it."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    return value if isinstance(value, str) else f"{value:.10g}"


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return math.nan


def all_defaults(given: Arrays, stated: Values) -> dict[str, Any]:
    """Add our defaults to the user's. Ours stand for a whole column that is absent, and never for a blank cell."""
    ours = {name: values[0] for name, values in _USUAL.items() if name not in given}
    # Without a column of weekly trains this is FRA's layout before 2015, whose own predictions took them as none.
    ours["weekly_trains"] = _USUAL["weekly_trains"][0] if "weekly_trains" in given else 0
    if "tracks" in given and "main_tracks" in ours:
        ours["main_tracks"] = _MAIN_AMONG_ALL
    return ours | dict(stated)


class Completion:
    """The formula's ``inputs``, from what is ``given`` and the defaults. ``used`` marks each default's rows.

    ``given`` has the file's inputs, with NaN for a blank, and ``formula``, the device whose formula applies.
    """

    def __init__(self, given: Arrays, defaults: Values) -> None:
        self._given, self._defaults = given, defaults
        self.used: Arrays = {}
        self._everywhere = np.ones(len(given["formula"]), bool)
        self.inputs = {
            "vehicles": self._input("vehicles"),
            **self._trains(),
            "speed": self._input("speed") * TO_MPH[self._default("speed_unit", self._everywhere)],
            **self._tracks(),
            "lanes": self._input("lanes", needed=given["formula"] > 0),
            "paved": self._input("paved", needed=given["formula"] == 0),
            "urban": self._input("urban"),
        }

    def _default(self, name: str, rows: np.ndarray) -> Any:
        self.used[name] = rows
        return self._defaults[name]

    def _input(self, name: str, needed: Any = True, most: Any = np.inf) -> np.ndarray:
        values = self._given[name] if name in self._given else np.full(len(self._everywhere), np.nan)
        if name not in self._defaults:
            return values
        blank = np.isnan(values)
        return np.where(blank, np.minimum(self._default(name, blank & needed), most), values)

    def _has(self, name: str) -> bool:
        return name in self._given or (name in self._defaults and name not in _USUAL)

    def _trains(self) -> Arrays:
        """Return the trains by kind. Through trains whose time of day is unknown are shared out."""
        none = np.zeros(len(self._everywhere))
        day, night = (self._input(name) if self._has(name) else None for name in ("day_trains", "night_trains"))
        untimed = self._given.get("transit_trains", none)
        if day is not None and night is not None:
            has_rest = "trains" in self._given
            switch = _remainder(self._input("trains"), day + night) if has_rest else self._input("switch_trains")
        else:
            total = self._input("trains") if self._has("trains") else none
            switch = self._input("switch_trains", most=total)
            through = _remainder(total, switch)
            if day is not None:
                night = _remainder(through, day)
            elif night is not None:
                day = _remainder(through, night)
            else:
                day, night, untimed = none, none, untimed + through
        untimed = untimed + self._weekly(day + night + switch + untimed == 0) / _DAYS_A_WEEK
        share = self._default("day_share", untimed > 0)
        return {
            "day_trains": day + share * untimed,
            "night_trains": night + (1 - share) * untimed,
            "switch_trains": switch,
        }

    def _weekly(self, none_daily: np.ndarray) -> Any:
        """Return the trains a week where the daily counts are all zero."""
        weekly = self._given.get("weekly_trains", 0)
        uncounted = none_daily & self._given.get("few_trains", False) & (weekly == 0)
        return np.where(uncounted, self._default("weekly_trains", uncounted), np.where(none_daily, weekly, 0))

    def _tracks(self) -> Arrays:
        if "tracks" not in self._given:
            return {"main_tracks": self._input("main_tracks"), "other_tracks": self._input("other_tracks")}
        total = self._given["tracks"]
        if "other_tracks" in self._given:
            other = self._input("other_tracks", most=total)
            return {"main_tracks": _remainder(total, other), "other_tracks": other}
        main = self._input("main_tracks", most=total)
        return {"main_tracks": main, "other_tracks": _remainder(total, main)}


def _remainder(total: np.ndarray, part: np.ndarray) -> np.ndarray:
    """Return what a part leaves of its total. It is negative only if the part is really the larger."""
    rest = total - part
    return np.where(np.abs(rest) < _NOISE, 0, rest)


def assumptions(
    given: Arrays, defaults: Values, stated: Values, used: Arrays, kept: np.ndarray, rows: pd.Index
) -> list[Assumption]:
    """Return the defaults that some scored crossing ``used``."""
    found = []
    for name in dict.fromkeys([*INPUTS, *_USUAL]):
        if name in used and (crossings := int(np.sum(used[name] & kept))):
            value = defaults[name]
            others = tuple(other for other in _USUAL.get(name) or (value / 2, value * 2 or 1) if other != value)
            instead = partial(_inputs_with, given, defaults, rows, name)
            found.append(Assumption(name, value, crossings, name in stated, others, instead))
    return found


def _inputs_with(given: Arrays, defaults: Values, rows: pd.Index, name: str, value: Any) -> pd.DataFrame:
    return pd.DataFrame(Completion(given, {**defaults, name: value}).inputs, rows).clip(lower=0)
