"""Which crossings to upgrade within a budget."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from safetybook import InputError
from safetybook._rounding import denoised, exceeds, largest_first, whole_part
from safetybook.methods._inputs import checked, in_order_of
from safetybook.methods.crossings import DEVICES, EFFECTIVENESS, USUAL_ROAD, device_codes, predict

__all__ = ["UPGRADES", "choose_upgrades"]

UPGRADES = ("passive to lights", "passive to gates", "lights to gates")
_CHANGES = ((0, 1), (0, 2), (1, 2))  # the device before and after each
EFFECTS = tuple(EFFECTIVENESS[change] for change in _CHANGES)
# The solver's tolerances are absolute, so the dearest step and the largest gain are scaled to these sizes.
_COST_SCALE = 1000
_GAIN_SCALE = 1e4
_HALVINGS = 40
_MARGIN = 1e-6  # of the largest gain, so that rounding never rules out a best plan
_HAIR = 0.003  # on that scale of costs: a little more than the solver may overshoot a budget by


class Remedy(NamedTuple):
    """What prevents the share ``effect`` of a crossing's accidents, and the ``crossings`` that can have it."""

    name: str
    cost: float
    effect: float
    crossings: pd.Index


class _Ladder(NamedTuple):
    """Crossings with the same choices, the worst first. Each of their remedies is dearer and better than the last."""

    accidents: pd.Series
    remedies: list[Remedy]


@checked(labels=("devices",), paired=("devices", "accidents"))
def choose_upgrades(devices: pd.Series, accidents: pd.Series, costs: Sequence[float], budget: float) -> pd.DataFrame:
    """Find the set of upgrades that prevents most accidents, exactly.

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
    by_position = devices.reset_index(drop=True)
    plan = choose_remedies(accidents.reset_index(drop=True), standard_remedies(by_position, costs), budget)
    return plan.set_axis(devices.index[plan.index])


def standard_remedies(devices: pd.Series, costs: Sequence[float]) -> list[Remedy]:
    """Return the three `UPGRADES` at these costs."""
    prices = in_order_of(costs, UPGRADES)
    if prices.shape != (3,) or not np.all((prices > 0) & np.isfinite(prices)):
        raise InputError("costs must be three amounts above zero.")
    codes = device_codes(devices)
    if ((codes < 0) & devices.notna()).any():
        raise InputError("A crossing's device must be passive, lights or gates.")
    return [
        Remedy(name, price, effect, devices.index[codes == before])
        for name, price, effect, (before, _) in zip(UPGRADES, prices, EFFECTS, _CHANGES, strict=True)
    ]


def choose_remedies(accidents: pd.Series, remedies: Sequence[Remedy], budget: float) -> pd.DataFrame:
    """Give each crossing at most one remedy, so as to prevent most accidents. The result is that of `choose_upgrades`.

    Among crossings with the same choices, the best set gives the better remedy to the worse crossing. That leaves
    one whole number for each remedy, the crossings that get it or a better one, and the integer program stays small.
    """
    if not 0 <= budget < np.inf:
        raise InputError("budget must be an amount of zero or more.")
    ladders = _ladders(accidents, [remedy for remedy in remedies if not exceeds(remedy.cost, budget)], budget)
    parts = [pd.DataFrame({"upgrade": "", "cost": 0.0, "prevented": accidents.iloc[:0]})]
    for ladder, counts in zip(ladders, _best_counts(ladders, denoised(budget)), strict=True):
        for remedy, at_least, better in zip(ladder.remedies, counts, [*counts[1:], 0], strict=True):
            if at_least > better:
                prevented = remedy.effect * ladder.accidents.iloc[better:at_least]
                parts.append(pd.DataFrame({"upgrade": remedy.name, "cost": float(remedy.cost), "prevented": prevented}))
    plan = pd.concat(parts[1:] or parts)
    return plan.iloc[largest_first(plan["prevented"])]


def _ladders(accidents: pd.Series, remedies: Sequence[Remedy], budget: float) -> list[_Ladder]:
    """Group the crossings by their choices, and keep of each group no more than the budget could reach."""
    at_risk = accidents[accidents > 0]
    at_risk = at_risk.iloc[largest_first(at_risk)]
    group = np.zeros(len(at_risk), int)
    choices: list[list[Remedy]] = [[]]
    for remedy in sorted(remedies, key=lambda remedy: (denoised(remedy.cost), -remedy.effect)):
        places = at_risk.index.get_indexer(remedy.crossings)
        places = places[places >= 0]
        for old in np.unique(group[places]):
            if remedy.effect > max((cheaper.effect for cheaper in choices[old]), default=0):
                group[places[group[places] == old]] = len(choices)
                choices.append([*choices[old], remedy])
    return [
        _Ladder(members.iloc[: whole_part(min(budget / choices[number][0].cost, len(members)))], choices[number])
        for number, members in at_risk.groupby(group)
        if number
    ]


def _best_counts(ladders: list[_Ladder], budget: float) -> list[np.ndarray]:
    """Return each ladder's whole numbers. The inputs are free of noise, so equally good plans are settled alike."""
    if not ladders:
        return []
    costs = [denoised([0, *(remedy.cost for remedy in ladder.remedies)]) for ladder in ladders]
    gains = [
        np.outer([0, *(each.effect for each in ladder.remedies)], denoised(ladder.accidents)) for ladder in ladders
    ]
    least, most = _possible_counts(costs, gains, budget)
    step_gains = [step for gain in gains for step in np.diff(gain, axis=0)]
    open_gains = [step[low:high] for step, low, high in zip(step_gains, least, most, strict=True)]
    prices = np.concatenate([np.diff(cost) for cost in costs])
    starts = np.cumsum([len(ladder.remedies) for ladder in ladders])[:-1]
    later_steps = np.setdiff1d(np.arange(1, len(prices)), starts)
    unit = prices.max() / _COST_SCALE
    allowed = (budget - least @ prices) / unit
    while True:
        counts = least + _solve(
            open_gains, prices / unit, later_steps, np.diff(least)[later_steps - 1], max(allowed, 0)
        )
        if not exceeds(counts @ prices, budget):
            return np.split(counts, starts)
        allowed -= _HAIR


def _possible_counts(costs: list[np.ndarray], gains: list[np.ndarray], budget: float) -> tuple[np.ndarray, np.ndarray]:
    """Return the least and the most that each count can be in a best plan, by Lagrangian relaxation.

    Each ladder's ``gains`` have a row for no remedy and then for each of its own, and a column for each crossing.
    Charge for money at the lowest rate at which the crossings, each choosing for itself, stay within the budget. No
    plan beats theirs by more than the charge on what they leave unspent, so no count can cost more than that.
    """

    def net_gains(rate: float) -> list[np.ndarray]:
        return [gain - rate * cost[:, None] for cost, gain in zip(costs, gains, strict=True)]

    def spent(rate: float) -> float:
        return sum(cost[net.argmax(axis=0)].sum() for cost, net in zip(costs, net_gains(rate), strict=True))

    too_low, rate = 0.0, 2 * max(gain.max() / cost[1] for cost, gain in zip(costs, gains, strict=True))
    for _ in range(_HALVINGS):
        middle = (too_low + rate) / 2
        too_low, rate = (middle, rate) if spent(middle) > budget else (too_low, middle)
    slack = rate * (budget - spent(rate)) + _MARGIN * max(gain.max() for gain in gains)
    ranges = []
    for net in net_gains(rate):
        best = net.max(axis=0)
        for step in range(1, len(net)):
            loss_with, loss_without = best - net[step:].max(axis=0), best - net[:step].max(axis=0)
            losses = loss_without.sum() + np.cumulative_sum(loss_with - loss_without, include_initial=True)
            ranges.append(np.flatnonzero(losses <= slack)[[0, -1]])
    least, most = np.transpose(ranges)
    return least, most


def _solve(
    gains: list[np.ndarray], prices: np.ndarray, later_steps: np.ndarray, lead: np.ndarray, budget: float
) -> np.ndarray:
    """Return what to add to each step's least count.

    The ``later_steps`` are all but each ladder's first. ``lead`` is each one's least count less that of the step before
    it. The variables are those additions, and then how much of each crossing's gain is taken.
    """
    from scipy import optimize, sparse

    sizes = [len(gain) for gain in gains]
    if not any(sizes):
        return np.zeros(len(sizes), int)
    count = sparse.eye_array(len(sizes), format="csr")
    taken = count[:, np.repeat(np.arange(len(sizes)), sizes)]
    # Each count is the number of gains taken, no step has more than the one before it, and the cost is in the budget.
    rows = sparse.block_array(
        [[-count, taken], [count[later_steps] - count[later_steps - 1], None], [prices[None], None]]
    )
    lower = np.repeat([0, -np.inf], [len(sizes), len(later_steps) + 1])
    upper = np.concatenate([np.zeros(len(sizes)), -lead, [budget]])
    objective = np.concatenate([np.zeros(len(sizes)), *gains])
    result = optimize.milp(
        -_GAIN_SCALE * objective / objective.max(),
        constraints=optimize.LinearConstraint(rows, lower, upper),
        integrality=np.arange(len(objective)) < len(sizes),
        bounds=optimize.Bounds(0, np.concatenate([sizes, np.ones(sum(sizes))])),
        options={"mip_rel_gap": 0, "presolve": False},
    )
    if not result.success:
        raise RuntimeError(f"The choice of upgrades was not solved: {result.message}")
    return result.x[: len(sizes)].round().astype(int)


def fall_on_rescoring(crossings: pd.DataFrame, upgrades: pd.Series, constants: Sequence[float]) -> pd.Series:
    """Return how far each crossing's prediction falls once it is scored as upgraded, with no history since.

    It is NaN for a remedy that is not one of `UPGRADES`, as the formula has no device for it.
    """
    now = crossings.loc[upgrades.index]
    after = pd.Series(None, upgrades.index, object)
    for name, (old, new) in zip(UPGRADES, _CHANGES, strict=True):
        after[(upgrades == name) & (now["device"] == DEVICES[old])] = DEVICES[new]
    now = now[after.notna()].fillna(USUAL_ROAD)
    later = now.assign(device=after[now.index], previous_device=now["device"], past_accidents=0, history_years=0)
    return (predict(now, constants)["accidents"] - predict(later, constants)["accidents"]).reindex(upgrades.index)


def falls_without_history(constants: Sequence[float]) -> dict[str, tuple[float, float]]:
    """Return each upgrade's effect, and the share by which rescoring lowers a crossing that has no history."""
    scale = in_order_of(constants, DEVICES)
    return {
        name: (effect, 1 - (1 - effect) * scale[new] / scale[old])
        for name, effect, (old, new) in zip(UPGRADES, EFFECTS, _CHANGES, strict=True)
    }
