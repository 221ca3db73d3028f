"""P-values by simulation, for statistics whose distribution has no formula."""

from collections.abc import Callable

import numpy as np

_ENOUGH = 40


def simulated_p(observed: float, simulate: Callable[[int], np.ndarray], level: float = 0.05) -> float:
    """Return the chance of a statistic at least as large as the observed one.

    ``simulate(n)`` draws n statistics under the null hypothesis. Drawing stops once 40 have reached the
    observed one (Besag and Clifford's sequential rule), so dull data cost little and the p-value stays
    valid. There are enough draws to resolve ``level``.
    """
    most = int(np.clip(20 / level, 999, 19_999))
    drawn = reached = 0
    while drawn < most:
        batch = simulate(min(max(100, drawn), most - drawn, 1000))
        running = reached + np.cumsum(batch >= observed - 1e-9)
        if running[-1] >= _ENOUGH:
            return _ENOUGH / (drawn + 1 + int(np.argmax(running >= _ENOUGH)))
        drawn, reached = drawn + len(batch), int(running[-1])
    return (reached + 1) / (drawn + 1)
