"""Which crossings to upgrade within a budget."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy import optimize, sparse

from safetybook import InputError
from safetybook.methods.crossings import EFFECTIVENESS, device_codes

__all__ = ["UPGRADES", "choose_upgrades"]

UPGRADES = ("passive to lights", "passive to gates", "lights to gates")
_EFFECTS = EFFECTIVENESS[[0, 0, 1], [1, 2, 2]]


def choose_upgrades(devices: pd.Series, accidents: pd.Series, costs: Sequence[float], budget: float) -> pd.DataFrame:
    """Find the set of upgrades that prevents most accidents, exactly.

    An upgrade costs the same everywhere, so the best set takes each kind from the top of the ranking
    down. That leaves three whole numbers to choose, and the integer program stays small for any inventory:
    the passive crossings that get lights at least, how many of those get gates, and the lights that do.

    Parameters
    ----------
    devices, accidents
        Each crossing's present device and its predicted accidents a year.
    costs
        Of the three `UPGRADES`.

    Returns
    -------
    pandas.DataFrame
        The chosen crossings' ``upgrade``, ``cost`` and accidents ``prevented`` a year, the most first.
    """
    price = np.asarray(costs, dtype=float)
    if price.shape != (3,) or not np.all((price > 0) & np.isfinite(price)) or not 0 <= budget < np.inf:
        raise InputError("costs must be three amounts above zero, and budget an amount of zero or more.")
    codes, affordable = device_codes(devices), int(min(budget // price.min(), len(devices)))
    passive, lights = (accidents[codes == code].nlargest(affordable) for code in (0, 1))
    gains = [_EFFECTS[0] * passive, (_EFFECTS[1] - _EFFECTS[0]) * passive, _EFFECTS[2] * lights]
    steps = np.array([price[0], price[1] - price[0], price[2]])
    counts = (
        _solve([gain.to_numpy() for gain in gains], steps, budget) if len(passive) + len(lights) else np.zeros(3, int)
    )
    chosen = [passive.iloc[counts[1] : counts[0]], passive.iloc[: counts[1]], lights.iloc[: counts[2]]]
    parts = [
        pd.DataFrame({"upgrade": name, "cost": cost, "prevented": effect * some})
        for name, cost, effect, some in zip(UPGRADES, price, _EFFECTS, chosen, strict=True)
    ]
    return pd.concat(parts).sort_values("prevented", ascending=False, kind="stable")


def _solve(gains: list[np.ndarray], steps: np.ndarray, budget: float) -> np.ndarray:
    """The variables are the three counts, and then how much of each crossing's gain is taken."""
    sizes, unit = [len(gain) for gain in gains], np.abs(steps).max() / 1000
    taken = sparse.block_diag([np.ones((1, size)) for size in sizes])
    rows = sparse.block_array([[-np.eye(3), taken], [np.array([steps / unit, [-1, 1, 0]]), None]])
    objective = np.concatenate([np.zeros(3), *gains])
    result = optimize.milp(
        -1e4 * objective / objective.max(),
        constraints=optimize.LinearConstraint(rows, [0, 0, 0, -np.inf, -np.inf], [0, 0, 0, budget / unit, 0]),
        integrality=np.arange(len(objective)) < 3,
        bounds=optimize.Bounds(0, np.concatenate([sizes, np.ones(sum(sizes))])),
        options={"mip_rel_gap": 0, "presolve": False},
    )
    if not result.success:
        raise RuntimeError(f"The choice of upgrades was not solved: {result.message}")
    counts = result.x[:3].round().astype(int)
    # The solver's tolerance can overshoot a budget by a hair. Then ask again with a hair less.
    return counts if counts @ steps <= budget * (1 + 1e-12) else _solve(gains, steps, budget - 0.003 * unit)
