"""Processors disagree about the last bits of a float. No printed number, order or verdict may depend on them."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

#: A float has about 16 digits, and a long sum spoils the last two or three.
TRUSTED_DIGITS = 12


def denoised(values: ArrayLike) -> Any:
    """Round to the trusted digits, so that values which are equal on paper are equal here too.

    Use it before sorting, picking the largest, rounding, or comparing with a limit that can be met exactly.

    >>> bool(denoised(0.1 + 0.2) == 0.3), denoised([97.49999999999999, 0, np.inf]).tolist()
    (True, [97.5, 0.0, inf])
    """
    numbers = np.asarray(values, dtype=float)
    ordinary = (np.abs(numbers) > 1e-280) & (np.abs(numbers) < 1e280)  # no zero, infinity or NaN, and no overflow
    safe = np.where(ordinary, numbers, 1.0)
    places = TRUSTED_DIGITS - 1 - np.floor(np.log10(np.abs(safe)))
    up, down = 10.0 ** np.maximum(places, 0), 10.0 ** np.maximum(-places, 0)
    return np.where(ordinary, np.round(safe * up / down) * down / up, numbers)[()]
