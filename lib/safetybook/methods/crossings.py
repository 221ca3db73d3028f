"""The US DOT accident and severity prediction formulas for highway-rail grade crossings (1987).

A table of crossings has the columns ``device`` (passive, lights or gates), ``vehicles``, ``day_trains``,
``night_trains``, ``switch_trains``, ``speed``, ``main_tracks``, ``other_tracks``, ``paved``, ``lanes`` and
``urban``. It may have ``past_accidents`` with ``history_years``, and ``previous_device``.
"""

from collections.abc import Sequence
from functools import reduce

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from safetybook import InputError
from safetybook.methods.shrinkage import updated_rate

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
_NEW_HAMPSHIRE = np.array([1.0, 0.6, 0.1])
# Table 3-1, with a row for each device. The guide prints -0.59666 for paving; FRA computes with -0.5966.
_COEFFICIENTS = np.array(
    [  # K, then the exponents of EI and DT, then the coefficients of speed, main tracks, no paving and lanes
        [0.0006938, 0.37, 0.178, 0.0077, 0, -0.5966, 0],
        [0.0003351, 0.4106, 0.1131, 0, 0.1917, 0, 0.1826],
        [0.0005745, 0.2942, 0.1781, 0, 0.1512, 0, 0.1420],
    ]
)
FACTORS = {"EI": "traffic", "DT": "day_trains", "MS": "speed", "MT": "main_tracks", "HP": "paving", "HL": "lanes"}
LEAST_FOR_CONSTANT = 10


def device_codes(devices: pd.Series) -> np.ndarray:
    """Return 0, 1 and 2 for the devices, and -1 for none."""
    if isinstance(devices.dtype, pd.CategoricalDtype):
        return np.append(pd.Index(DEVICES).get_indexer(devices.cat.categories), -1)[devices.cat.codes]
    return pd.Index(DEVICES).get_indexer(devices)


def _devices(crossings: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """Return the device whose formula applies, which is the one before an upgrade, and the present one."""
    now = device_codes(crossings["device"])
    if (now < 0).any():
        raise InputError("A crossing's device must be passive, lights or gates.")
    before = device_codes(crossings["previous_device"]) if "previous_device" in crossings else now
    return np.where((before >= 0) & (before < now), before, now), now


def _trains(crossings: pd.DataFrame) -> pd.Series:
    return crossings["day_trains"] + crossings["night_trains"] + crossings["switch_trains"]


def basic_factors(crossings: pd.DataFrame) -> pd.DataFrame:
    """Return the factors K, EI, DT, MS, MT, HP and HL of equation 1, whose product is the basic prediction."""
    constant, *weights = _COEFFICIENTS[_devices(crossings)[0]].T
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
    return pd.DataFrame({"K": constant, **factors}, crossings.index)


def with_history(basic: ArrayLike, accidents: ArrayLike, years: ArrayLike) -> np.ndarray:
    """Equation 2a: blend the basic prediction with N accidents in T years.

    >>> float(with_history(0.05, 4, 5).round(3))
    0.3
    """
    return updated_rate(basic, 1 / np.add(0.05, basic), accidents, years)


def fatal_factors(
    speed: ArrayLike, through_trains: ArrayLike, switch_trains: ArrayLike, urban: ArrayLike
) -> dict[str, np.ndarray]:
    """Return the factors of equation 3 (Table 3-10)."""
    return {
        "KF": np.array(440.9),
        "MS": np.float_power(speed, -0.9981),
        "TT": np.float_power(np.add(through_trains, 1), -0.0872),
        "TS": np.float_power(np.add(switch_trains, 1), 0.0872),
        "UR": np.exp(np.multiply(0.3571, urban)),
    }


def casualty_factors(speed: ArrayLike, tracks: ArrayLike, urban: ArrayLike) -> dict[str, np.ndarray]:
    """Return the factors of equation 4 (Table 3-11)."""
    return {
        "KC": np.array(4.481),
        "MS": np.float_power(speed, -0.343),
        "TK": np.exp(np.multiply(0.1153, tracks)),
        "UR": np.exp(np.multiply(0.296, urban)),
    }


def severity_probability(factors: dict[str, np.ndarray]) -> np.ndarray:
    """Equations 3 and 4: the chance that an accident is fatal, or has a casualty."""
    return 1 / (1 + np.asarray(reduce(np.multiply, factors.values())))


def predict(crossings: pd.DataFrame, constants: Sequence[float], fatality_weight: float = 50) -> pd.DataFrame:
    """Score each crossing, keeping the table's index and order.

    Returns
    -------
    pandas.DataFrame
        ``accidents``, ``fatal_accidents`` and ``casualty_accidents`` a year, the combined casualty index
        ``cci``, and the ``rank`` by accidents. The ``factor_`` columns multiply up to ``accidents``.
    """
    (before, now), factors = _devices(crossings), basic_factors(crossings)
    kept = 1 - EFFECTIVENESS[before, now]
    basic = reduce(np.multiply, (factors[symbol].to_numpy() for symbol in factors), kept)
    blended = with_history(basic, *(np.asarray(crossings.get(name, 0)) for name in ("past_accidents", "history_years")))
    constant = np.asarray(constants, float)[now]
    accidents, speed, urban = (constant * blended, crossings["speed"].to_numpy(), crossings["urban"].to_numpy(float))
    through, tracks = (
        crossings["day_trains"] + crossings["night_trains"],
        crossings["main_tracks"] + crossings["other_tracks"],
    )
    fatal = accidents * severity_probability(fatal_factors(speed, through, crossings["switch_trains"], urban))
    casualty = accidents * severity_probability(casualty_factors(speed, tracks, urban))
    if not np.isfinite(fatal + casualty).all():
        raise InputError(
            "A crossing has a missing or impossible input. read_crossings lists such rows and leaves them out."
        )
    rank = np.empty(len(accidents), int)
    rank[np.argsort(-accidents, kind="stable")] = np.arange(1, len(accidents) + 1)
    scores = {"accidents": accidents, "fatal_accidents": fatal, "casualty_accidents": casualty}
    scores |= {"cci": (fatality_weight - 1) * fatal + casualty, "rank": rank, "basic_prediction": basic}
    scores |= {"factor_device": constant * factors["K"].to_numpy(), "factor_upgrade": kept}
    scores |= {f"factor_{name}": factors[symbol].to_numpy() for symbol, name in FACTORS.items()}
    return pd.DataFrame(scores | {"factor_history": blended / basic}, crossings.index)


def explain(crossings: pd.DataFrame, scores: pd.DataFrame) -> pd.DataFrame:
    """Say why each crossing scores as it does: a ``typical`` prediction times a ratio for each factor.

    Typical is the geometric mean of the table's crossings with the same device, before any history.
    """
    before, now = _devices(crossings)
    logs = np.log(scores[[f"factor_{name}" for name in FACTORS.values()]])
    centre = logs.groupby(3 * before + now).transform("mean")
    typical = np.exp(centre.sum(axis=1)) * scores["factor_device"] * scores["factor_upgrade"]
    ratios = np.exp(logs - centre).rename(columns=lambda name: name.removeprefix("factor_"))
    return pd.concat([typical.rename("typical"), ratios, scores["factor_history"].rename("history")], axis=1)


def _earlier(
    crossings: pd.DataFrame, holdout: pd.DataFrame, constants: Sequence[float]
) -> tuple[pd.DataFrame, np.ndarray]:
    table = crossings.loc[holdout.index].assign(
        past_accidents=holdout["earlier"], history_years=holdout["earlier_years"]
    )
    return table, predict(table, constants)["accidents"].to_numpy()


def recalibrate(crossings: pd.DataFrame, holdout: pd.DataFrame) -> pd.DataFrame:
    """Apply the guide's rule: for each device's top 20%, accidents that occurred over accidents predicted.

    The prediction uses only the ``earlier`` history and is held against the ``later`` accidents, since
    crossings picked for their accidents always beat a prediction for those same years. ``holdout`` has
    both counts, with ``earlier_years`` and ``later_years``.

    Returns
    -------
    pandas.DataFrame
        For each device, the ``accidents`` behind its ``constant``, which is NaN if they are fewer than ten.
    """
    table, blended = _earlier(crossings, holdout, (1, 1, 1))
    rows, now = [], _devices(table)[1]
    for code in range(len(DEVICES)):
        own = np.flatnonzero(now == code)
        top = own[np.argsort(-blended[own], kind="stable")[: -(-len(own) // 5)]]
        happened = int(holdout["later"].iloc[top].sum())
        predicted = blended[top] @ holdout["later_years"].iloc[top]
        rows.append((happened, happened / predicted if happened >= LEAST_FOR_CONSTANT else np.nan))
    return pd.DataFrame(rows, DEVICES, ["accidents", "constant"])


def back_test(crossings: pd.DataFrame, holdout: pd.DataFrame, constants: Sequence[float]) -> pd.DataFrame:
    """Rank on the earlier history, and find the share of later accidents at the top 1% to 100% of each ranking.

    Crossings that a ranking cannot tell apart share their accidents evenly, so file order gives no edge.
    """
    table, predicted = _earlier(crossings, holdout, constants)
    rankings = {
        "DOT formula": predicted,
        "Past accidents alone": holdout["earlier"].to_numpy(),
        "New Hampshire index": (table["vehicles"] * _trains(table) * _NEW_HAMPSHIRE[_devices(table)[1]]).to_numpy(),
    }
    tops, shares = np.arange(101) / 100, {}
    for name, score in rankings.items():
        _, tie, sizes = np.unique(-score, return_inverse=True, return_counts=True)
        caught = np.cumsum([0, *np.bincount(tie, holdout["later"])])
        shares[name] = np.interp(tops, np.cumsum([0, *sizes]) / len(score), caught / caught[-1])
    return pd.DataFrame(shares, tops)
