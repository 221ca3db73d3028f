"""Which crossings to upgrade within a budget."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from safetybook import InputError
from safetybook._rounding import denoised, exceeds, largest_first, whole_part
from safetybook.methods._inputs import checked, in_order_of
from safetybook.methods.crossings import EFFECTIVENESS, device_codes

__all__ = ["UPGRADES", "choose_upgrades"]

UPGRADES = ("passive to lights", "passive to gates", "lights to gates")
_EFFECTS = EFFECTIVENESS[[0, 0, 1], [1, 2, 2]]
# The solver's tolerances are absolute, so the dearest step and the largest gain are scaled to these sizes.
_COST_SCALE = 1000
_GAIN_SCALE = 1e4
_HAIR = 0.003  # on that scale of costs: a little more than the solver may overshoot a budget by


@checked(labels=("devices",), paired=("devices", "accidents"))
def choose_upgrades(devices: pd.Series, accidents: pd.Series, costs: Sequence[float], budget: float) -> pd.DataFrame:
    """Find the set of upgrades that prevents most accidents, exactly.

    An upgrade costs the same everywhere, so the best set takes each kind from the top of the ranking
    down. That leaves three whole numbers to choose, and the integer program stays small for any inventory:
    the passive crossings that get lights at least, how many of those get gates, and the lights that do.
    Of crossings with the same prediction, the earlier in the table is upgraded first.

    Parameters
    ----------
    devices, accidents
        Each crossing's present device and its predicted accidents a year.
    costs
        Of the three `UPGRADES`, in that order or in a Series indexed by them.
    budget
        The most to spend, in the same money.

    Returns
    -------
    pandas.DataFrame
        The chosen crossings' ``upgrade``, ``cost`` and accidents ``prevented`` a year, the most first.
    """
    price = in_order_of(costs, UPGRADES)
    if price.shape != (3,) or not np.all((price > 0) & np.isfinite(price)) or not 0 <= budget < np.inf:
        raise InputError("costs must be three amounts above zero, and budget an amount of zero or more.")
    codes = device_codes(devices)
    if ((codes < 0) & devices.notna()).any():
        raise InputError("A crossing's device must be passive, lights or gates.")
    affordable = whole_part(min(budget / price.min(), len(devices)))
    passive, lights = (_worst(accidents[codes == code], affordable) for code in (0, 1))
    lit, gated, lights_gated = _best_counts(denoised(passive), denoised(lights), denoised(price), denoised(budget))
    chosen = [passive.iloc[gated:lit], passive.iloc[:gated], lights.iloc[:lights_gated]]
    plan = pd.concat(
        pd.DataFrame({"upgrade": name, "cost": cost, "prevented": effect * some})
        for name, cost, effect, some in zip(UPGRADES, price, _EFFECTS, chosen, strict=True)
    )
    return plan.iloc[largest_first(plan["prevented"])]


def _worst(accidents: pd.Series, most: int) -> pd.Series:
    known = accidents.dropna()
    return known.iloc[largest_first(known)[:most]]


def _best_counts(passive: np.ndarray, lights: np.ndarray, price: np.ndarray, budget: float) -> np.ndarray:
    """Return the three whole numbers. The inputs are free of noise, so equally good plans are always settled alike."""
    if not (passive.any() or lights.any()):
        return np.zeros(3, int)
    gains = [_EFFECTS[0] * passive, (_EFFECTS[1] - _EFFECTS[0]) * passive, _EFFECTS[2] * lights]
    steps = np.array([price[0], price[1] - price[0], price[2]])
    unit = np.abs(steps).max() / _COST_SCALE
    allowed = budget / unit
    while True:
        counts = _solve(gains, steps / unit, allowed)
        if not exceeds(counts @ steps, budget):
            return counts
        allowed -= _HAIR


def _solve(gains: list[np.ndarray], steps: np.ndarray, budget: float) -> np.ndarray:
    """The variables are the three counts, and then how much of each crossing's gain is taken."""
    from scipy import optimize, sparse

    sizes = [len(gain) for gain in gains]
    taken = sparse.block_diag([np.ones((1, size)) for size in sizes])
    gates_beyond_lights = [-1, 1, 0]
    # Three rows make each count the number of gains taken. Then come the cost, and no gates without lights.
    rows = sparse.block_array([[-np.eye(3), taken], [np.array([steps, gates_beyond_lights]), None]])
    objective = np.concatenate([np.zeros(3), *gains])
    result = optimize.milp(
        -_GAIN_SCALE * objective / objective.max(),
        constraints=optimize.LinearConstraint(rows, [0, 0, 0, -np.inf, -np.inf], [0, 0, 0, budget, 0]),
        integrality=np.arange(len(objective)) < 3,
        bounds=optimize.Bounds(0, np.concatenate([sizes, np.ones(sum(sizes))])),
        options={"mip_rel_gap": 0, "presolve": False},
    )
    if not result.success:
        raise RuntimeError(f"The choice of upgrades was not solved: {result.message}")
    return result.x[:3].round().astype(int)
