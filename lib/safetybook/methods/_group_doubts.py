"""Two ways in which many sites mislead: one falls silent, or the work moves from some to others."""

import numpy as np
import pandas as pd
from scipy import special

from safetybook._rounding import exceeds, falls_short
from safetybook.methods._spells import QUESTION_MARGIN
from safetybook.methods.rates import tail
from safetybook.methods.timeline import Timeline
from safetybook.methods.trend import laplace_test

_LEAST_SILENT_SHARE = 0.1  # of a group's exposure; any less hardly moves its rate, and may be a quiet season
_TELLING_GAP = 1  # standard deviations between two scores of the same events, which chance leaves nearly equal


def fallen_silent(events: pd.DataFrame, groups: int, scatter: float, confidence: float) -> np.ndarray:
    """Return the groups whose last events came far too early in their exposure. ``events`` is a screening's."""
    each = events.groupby("group").agg(count=("count", "sum"), last=("upper", "max"))
    chance = each["last"].to_numpy() ** (each["count"].to_numpy() / scatter)
    long = exceeds(1 - each["last"].to_numpy(), _LEAST_SILENT_SHARE)
    return each.index.to_numpy()[long & falls_short(chance * groups, (1 - confidence) / QUESTION_MARGIN)]


def trend_is_of_the_mix(events: pd.DataFrame, together: Timeline, scatter: float, confidence: float) -> bool:
    """Say whether the groups have a trend as one record, but none when each is on its own clock."""
    whole = laplace_test(together)
    if whole is None:
        return False
    lateness = events["count"] @ ((events["lower"] + events["upper"] - 1) / 2)
    pooled, within = np.array([whole.statistic, lateness / np.sqrt(together.events / 12)]) / np.sqrt(scatter)
    limit = -special.ndtri(tail(confidence))
    return bool(exceeds(abs(pooled), limit) and exceeds(limit, abs(within)) and abs(pooled - within) > _TELLING_GAP)
