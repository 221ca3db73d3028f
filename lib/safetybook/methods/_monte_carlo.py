"""P-values by simulation, for statistics whose distribution has no formula."""

from collections.abc import Callable

import numpy as np

from safetybook._rounding import exceeds

_ENOUGH = 40  # draws as extreme as the record, which fix the p-value to about a sixth of itself
_DRAWS_AT_LEVEL = 20  # so many draws are expected beyond a statistic that is just significant
_FEWEST_DRAWS, _MOST_DRAWS = 999, 19_999
_FIRST_BATCH, _LARGEST_BATCH = 100, 1000
_TIE = 1e-9  # a draw this close to the record is the same outcome, added up in another order


def significant(p_value: float, level: float) -> bool:
    """Say whether a test rejects. A simulated p-value is a fraction and can equal the level, which counts."""
    return not exceeds(p_value, level)


def simulated_p(observed: float, simulate: Callable[[int], np.ndarray], level: float = 0.05) -> float:
    """Return the chance of a statistic at least as large as the observed one.

    ``simulate(n)`` draws n statistics under the null hypothesis. Drawing stops once 40 have reached the
    observed one (Besag and Clifford's sequential rule), so dull data cost little and the p-value stays
    valid. There are enough draws to resolve ``level``.
    """
    most = int(np.clip(_DRAWS_AT_LEVEL / level, _FEWEST_DRAWS, _MOST_DRAWS))
    drawn = reached = 0
    while drawn < most:
        batch = simulate(min(max(_FIRST_BATCH, drawn), most - drawn, _LARGEST_BATCH))
        running = reached + np.cumsum(batch >= observed - _TIE)
        if running[-1] >= _ENOUGH:
            return _ENOUGH / (drawn + 1 + int(np.argmax(running >= _ENOUGH)))
        drawn += len(batch)
        reached = int(running[-1])
    return (reached + 1) / (drawn + 1)
