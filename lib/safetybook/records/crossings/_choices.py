"""The constants, costs and budget that go with an inventory."""

from typing import Any

from safetybook import InputError
from safetybook.methods.crossings import CONSTANTS, DEVICES
from safetybook.records._arguments import named_numbers

_EXAMPLE_COSTS, _EXAMPLE_BUDGET = "150000,300000,200000", 3_000_000
_UPGRADES = ["passive_to_lights", "passive_to_gates", "lights_to_gates"]
_CONSTANTS_WANTED = "1987, 2013, recalibrate, or three numbers for passive, lights and gates"
_COSTS_WANTED = (
    "three amounts without thousands separators, for passive to lights, passive to gates and lights to gates, such as "
    + _EXAMPLE_COSTS
)


def read_choices(
    constants: str | None, costs: str | None, budget: float | None, example: bool, has_remedies: bool
) -> dict[str, Any]:
    """Return the fields of `Inventory` that come from the parameters, and not from the file."""
    name, values = _constants(str(constants or ("1987" if example else "2013")).lower())
    illustrative = example and not costs
    if example:
        costs = costs or _EXAMPLE_COSTS
        budget = _EXAMPLE_BUDGET if budget is None else budget
    if has_remedies and budget is None:
        raise InputError("remedies needs a budget, in the same money as its costs.")
    if not has_remedies and (budget is None) != (costs is None):
        raise InputError(
            f"budget and costs go together. As costs, give {_COSTS_WANTED}. Or give a table of remedies in place of "
            "costs."
        )
    return {
        "constants": values,
        "constants_name": name,
        "costs": named_numbers(costs, "costs", _UPGRADES, _COSTS_WANTED) if costs else None,
        "budget": budget,
        "illustrative_costs": illustrative,
    }


def _constants(text: str) -> tuple[str, tuple[float, ...]]:
    if text.startswith("recalibrat"):
        return "recalibrate", CONSTANTS["2013"]
    if text in CONSTANTS:
        return text, CONSTANTS[text]
    return "own", named_numbers(text, "constants", DEVICES, _CONSTANTS_WANTED)
