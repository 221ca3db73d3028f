"""The US DOT accident and severity prediction formulas for highway-rail grade crossings (1987).

A table of crossings has the columns ``device`` (passive, lights or gates), ``vehicles``, ``day_trains``,
``night_trains``, ``switch_trains``, ``speed``, ``main_tracks``, ``other_tracks``, ``paved``, ``lanes`` and
``urban``. It may have ``past_accidents`` with ``history_years``, and ``previous_device``.
"""

import math
from collections.abc import Sequence
from functools import reduce

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from safetybook import InputError
from safetybook._rounding import denoised, largest_first
from safetybook.methods._gamma_poisson import updated_rate
from safetybook.methods._inputs import checked, in_order_of, require_columns, require_numbers, require_same_rows

__all__ = [
    "CONSTANTS",
    "DEVICES",
    "back_test",
    "basic_factors",
    "casualty_factors",
    "explain",
    "fatal_factors",
    "predict",
    "recalibrate",
    "severity_probability",
    "with_history",
]

DEVICES = ("passive", "lights", "gates")
#: Normalizing constants for the three devices. Those of 1987 are the guide's. Those of 2013 were derived
#: from FRA's own predictions, and so were the upgrades' effects; no publication of either was seen.
CONSTANTS = {"1987": (0.8644, 0.8887, 0.8131), "2013": (0.5086, 0.3106, 0.4846)}
EFFECTIVENESS = np.array([[0, 0.70, 0.83], [0, 0, 0.69], [0, 0, 0]])  # from the row's device to the column's
#: For a crossing scored with another device than its own, whose formula may need an input that was left blank.
USUAL_ROAD = {"paved": 1, "lanes": 2}
_NEW_HAMPSHIRE = np.array([1.0, 0.6, 0.1])  # that index's weight for each device
# Table 3-1, with a row for each device. The guide prints -0.59666 for paving; FRA computes with -0.5966.
_COEFFICIENTS = np.array(
    [  # K, then the exponents of EI and DT, then the coefficients of speed, main tracks, no paving and lanes
        [0.0006938, 0.37, 0.178, 0.0077, 0, -0.5966, 0],
        [0.0003351, 0.4106, 0.1131, 0, 0.1917, 0, 0.1826],
        [0.0005745, 0.2942, 0.1781, 0, 0.1512, 0, 0.1420],
    ]
)
FACTORS = {"EI": "traffic", "DT": "day_trains", "MS": "speed", "MT": "main_tracks", "HP": "paving", "HL": "lanes"}
LEAST_FOR_CONSTANT = 10  # accidents; they fix a constant to about a third of itself
_TOP_ONE_IN = 5  # the guide recalibrates on the top 20%
_BASIC_INPUTS = ("vehicles", "day_trains", "night_trains", "switch_trains", "speed", "main_tracks", "paved", "lanes")
_SEVERITY_INPUTS = ("other_tracks", "urban")
_HISTORY = ("past_accidents", "history_years")


def device_codes(devices: pd.Series) -> np.ndarray:
    """Return 0, 1 and 2 for the devices, and -1 for none."""
    if isinstance(devices.dtype, pd.CategoricalDtype):
        return np.append(pd.Index(DEVICES).get_indexer(devices.cat.categories), -1)[devices.cat.codes]
    return pd.Index(DEVICES).get_indexer(devices)


def _devices(crossings: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """Return the device whose formula applies, which is the one before an upgrade, and the present one."""
    if "device" not in crossings:
        raise InputError("The table has no column 'device'. Add it, with passive, lights or gates for each crossing.")
    now = device_codes(crossings["device"])
    if (now < 0).any():
        raise InputError("A crossing's device must be passive, lights or gates.")
    before = device_codes(crossings["previous_device"]) if "previous_device" in crossings else now
    return np.where((before >= 0) & (before < now), before, now), now


def _trains(crossings: pd.DataFrame) -> pd.Series:
    return crossings["day_trains"] + crossings["night_trains"] + crossings["switch_trains"]


@checked()
def basic_factors(crossings: pd.DataFrame) -> pd.DataFrame:
    """Return the factors K, EI, DT, MS, MT, HP and HL of equation 1, whose product is the basic prediction.

    Parameters
    ----------
    crossings
        A row for each crossing, with the columns that this module lists.
    """
    require_columns(crossings, _BASIC_INPUTS)
    before, _ = _devices(crossings)
    constant, *weights = _COEFFICIENTS[before].T
    inputs = [
        np.log((crossings["vehicles"] * _trains(crossings) + 0.2) / 0.2),
        np.log((crossings["day_trains"] + 0.2) / 0.2),
        crossings["speed"],
        crossings["main_tracks"],
        1 - crossings["paved"].astype(float),
        crossings["lanes"] - 1,
    ]
    # An input that a device's formula does not use may be missing.
    factors = {
        name: np.exp(np.where(weight, weight * values, 0))
        for name, weight, values in zip(FACTORS, weights, inputs, strict=True)
    }
    return pd.DataFrame({"K": constant, **factors}, crossings.index, copy=False)


@checked(paired=("basic", "accidents", "years"))
def with_history(basic: ArrayLike, accidents: ArrayLike, years: ArrayLike) -> np.ndarray:
    """Equation 2a: blend the basic prediction with N accidents in T years.

    Parameters
    ----------
    basic
        The accidents a year that equation 1 predicts.
    accidents, years
        N and T.

    Examples
    --------
    >>> float(with_history(0.05, 4, 5).round(3))
    0.3
    """
    return updated_rate(basic, formula_years(basic), accidents, years)


def formula_years(basic: ArrayLike) -> np.ndarray:
    """Return T0, the years of history that the basic prediction is worth."""
    return 1 / np.add(0.05, basic)


@checked(paired=("speed", "through_trains", "switch_trains", "urban"))
def fatal_factors(
    speed: ArrayLike, through_trains: ArrayLike, switch_trains: ArrayLike, urban: ArrayLike
) -> dict[str, np.ndarray]:
    """Return the factors of equation 3 (Table 3-10).

    Parameters
    ----------
    speed
        The highest timetable speed, in miles an hour.
    through_trains, switch_trains
        Trains a day.
    urban
        1 for an urban crossing, and 0 for a rural one.
    """
    return {
        "KF": np.array(440.9),
        "MS": np.float_power(speed, -0.9981),
        "TT": np.float_power(np.add(through_trains, 1), -0.0872),
        "TS": np.float_power(np.add(switch_trains, 1), 0.0872),
        "UR": np.exp(np.multiply(0.3571, urban)),
    }


@checked(paired=("speed", "tracks", "urban"))
def casualty_factors(speed: ArrayLike, tracks: ArrayLike, urban: ArrayLike) -> dict[str, np.ndarray]:
    """Return the factors of equation 4 (Table 3-11).

    Parameters
    ----------
    speed
        The highest timetable speed, in miles an hour.
    tracks
        Main and other tracks together.
    urban
        1 for an urban crossing, and 0 for a rural one.
    """
    return {
        "KC": np.array(4.481),
        "MS": np.float_power(speed, -0.343),
        "TK": np.exp(np.multiply(0.1153, tracks)),
        "UR": np.exp(np.multiply(0.296, urban)),
    }


@checked()
def severity_probability(factors: dict[str, np.ndarray]) -> np.ndarray:
    """Equations 3 and 4: the chance that an accident is fatal, or has a casualty.

    Parameters
    ----------
    factors
        The result of `fatal_factors` or of `casualty_factors`.
    """
    require_same_rows(factors)
    for name, values in factors.items():
        require_numbers(values, name)
    return 1 / (1 + np.asarray(reduce(np.multiply, factors.values())))


@checked()
def predict(crossings: pd.DataFrame, constants: Sequence[float], fatality_weight: float = 50) -> pd.DataFrame:
    """Score each crossing, keeping the table's index and order.

    Parameters
    ----------
    crossings
        A row for each crossing, with the columns that this module lists.
    constants
        The normalizing constants, such as one of `CONSTANTS`: in the order of `DEVICES`, or in a Series
        indexed by them.
    fatality_weight
        How many injury accidents a fatal one counts for in ``cci``.

    Returns
    -------
    pandas.DataFrame
        ``accidents``, ``fatal_accidents`` and ``casualty_accidents`` a year, the combined casualty index
        ``cci``, and the ``rank`` by accidents, with ties in the table's order. The ``factor_`` columns
        multiply up to ``accidents``.
    """
    require_columns(crossings, _SEVERITY_INPUTS, optional=_HISTORY)
    before, now = _devices(crossings)
    factors = {symbol: values.to_numpy() for symbol, values in basic_factors(crossings).items()}
    left_by_upgrade = 1 - EFFECTIVENESS[before, now]
    basic = reduce(np.multiply, factors.values(), left_by_upgrade)
    past, years = (np.asarray(crossings.get(name, 0)) for name in _HISTORY)
    blended = with_history(basic, past, years)
    constant = in_order_of(constants, DEVICES)[now]
    accidents = constant * blended
    fatal, casualty = accidents * _severity_shares(crossings)
    if not np.isfinite(fatal + casualty).all():
        raise InputError(
            "A crossing has a missing or impossible input. read_crossings lists such rows and leaves them out."
        )
    rank = np.empty(len(accidents), int)
    rank[largest_first(accidents)] = np.arange(1, len(accidents) + 1)
    scores = {
        "accidents": accidents,
        "fatal_accidents": fatal,
        "casualty_accidents": casualty,
        "cci": (fatality_weight - 1) * fatal + casualty,
        "rank": rank,
        "basic_prediction": basic,
        "factor_device": constant * factors["K"],
        "factor_upgrade": left_by_upgrade,
        **{f"factor_{name}": factors[symbol] for symbol, name in FACTORS.items()},
        "factor_history": blended / basic,
    }
    return pd.DataFrame(scores, crossings.index, copy=False)


def _severity_shares(crossings: pd.DataFrame) -> np.ndarray:
    """Return two rows: the share of each crossing's accidents that are fatal, and that have a casualty."""
    speed = crossings["speed"].to_numpy()
    urban = crossings["urban"].to_numpy(float)
    through_trains = crossings["day_trains"] + crossings["night_trains"]
    tracks = crossings["main_tracks"] + crossings["other_tracks"]
    fatal = severity_probability(fatal_factors(speed, through_trains, crossings["switch_trains"], urban))
    casualty = severity_probability(casualty_factors(speed, tracks, urban))
    return np.array([fatal, casualty])


@checked(paired=("crossings", "scores"))
def explain(crossings: pd.DataFrame, scores: pd.DataFrame) -> pd.DataFrame:
    """Say why each crossing scores as it does: a ``typical`` prediction times a ratio for each factor.

    Typical is the geometric mean of the table's crossings with the same device, before any history.

    Parameters
    ----------
    crossings
        A row for each crossing, with the columns that this module lists.
    scores
        The result of `predict` for the same rows.
    """
    before, now = _devices(crossings)
    require_columns(scores, [f"factor_{name}" for name in ("device", "upgrade", *FACTORS.values(), "history")])
    logs = np.log(scores[[f"factor_{name}" for name in FACTORS.values()]])
    centre = logs.groupby([before, now]).transform("mean")
    typical = np.exp(centre.sum(axis=1)) * scores["factor_device"] * scores["factor_upgrade"]
    ratios = np.exp(logs - centre).rename(columns=lambda name: name.removeprefix("factor_"))
    return pd.concat([typical.rename("typical"), ratios, scores["factor_history"].rename("history")], axis=1)


def with_earlier_history(crossings: pd.DataFrame, holdout: pd.DataFrame) -> pd.DataFrame:
    """Return the held-out crossings with only their earlier history."""
    require_columns(holdout, ["earlier", "earlier_years", "later"], optional=["later_years"])
    if not (crossings.index.is_unique and holdout.index.isin(crossings.index).all()):
        raise InputError("Each row of holdout must name one crossing. Give both tables the crossings' IDs as index.")
    return crossings.loc[holdout.index].assign(
        past_accidents=holdout["earlier"], history_years=holdout["earlier_years"]
    )


@checked()
def recalibrate(crossings: pd.DataFrame, holdout: pd.DataFrame) -> pd.DataFrame:
    """Apply the guide's rule: for each device's top 20%, accidents that occurred over accidents predicted.

    The prediction uses only the ``earlier`` history and is held against the ``later`` accidents, since
    crossings picked for their accidents always beat a prediction for those same years.

    Parameters
    ----------
    crossings
        A row for each crossing, with the columns that this module lists.
    holdout
        Indexed like ``crossings``, or like some of them: the ``earlier`` and ``later`` accidents, with
        ``earlier_years`` and ``later_years``.

    Returns
    -------
    pandas.DataFrame
        For each device, the ``accidents`` behind its ``constant``, which is NaN if they are fewer than ten.
    """
    table = with_earlier_history(crossings, holdout)
    blended = predict(table, (1, 1, 1))["accidents"].to_numpy()
    _, now = _devices(table)
    rows = []
    for code in range(len(DEVICES)):
        own = np.flatnonzero(now == code)
        top = own[largest_first(blended[own])[: math.ceil(len(own) / _TOP_ONE_IN)]]
        happened = int(holdout["later"].iloc[top].sum())
        predicted = blended[top] @ holdout["later_years"].iloc[top]
        rows.append((happened, happened / predicted if happened >= LEAST_FOR_CONSTANT else np.nan))
    return pd.DataFrame(rows, DEVICES, ["accidents", "constant"])


@checked()
def back_test(crossings: pd.DataFrame, holdout: pd.DataFrame, constants: Sequence[float]) -> pd.DataFrame:
    """Rank on the earlier history, and find the share of later accidents at the top 1% to 100% of each ranking.

    Crossings that a ranking cannot tell apart share their accidents evenly, so file order gives no edge.

    Parameters
    ----------
    crossings
        A row for each crossing, with the columns that this module lists.
    holdout
        Indexed like ``crossings``, or like some of them: the ``earlier`` and ``later`` accidents, with
        ``earlier_years`` and ``later_years``.
    constants
        The normalizing constants, such as one of `CONSTANTS`: in the order of `DEVICES`, or in a Series
        indexed by them.
    """
    table = with_earlier_history(crossings, holdout)
    rankings = {
        "DOT formula": predict(table, constants)["accidents"].to_numpy(),
        "Past accidents alone": holdout["earlier"].to_numpy(),
        "New Hampshire index": (table["vehicles"] * _trains(table) * _NEW_HAMPSHIRE[_devices(table)[1]]).to_numpy(),
    }
    tops = np.arange(101) / 100
    shares = {}
    for name, score in rankings.items():
        _, tie, sizes = np.unique(-denoised(score), return_inverse=True, return_counts=True)
        caught = np.cumsum([0, *np.bincount(tie, holdout["later"])])
        shares[name] = np.interp(tops, np.cumsum([0, *sizes]) / len(score), caught / caught[-1])
    return pd.DataFrame(shares, tops)
