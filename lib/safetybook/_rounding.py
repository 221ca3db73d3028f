"""Processors disagree about the last bits of a float. No printed number, order or verdict may depend on them."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from safetybook._digits import TRUSTED_DIGITS

TINY = 1e-300  # stands in for zero under a logarithm or in a divisor
LARGEST_EXPONENT = 700  # exp overflows just above it
_NOISE = 10.0**-TRUSTED_DIGITS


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


def exceeds(values: Any, limit: Any) -> Any:
    """Say where values lie above a limit by more than noise.

    >>> 0.1 + 0.2 > 0.3, bool(exceeds(0.1 + 0.2, 0.3))
    (True, False)
    """
    return values > limit * (1 + _NOISE * np.sign(limit))


def falls_short(values: Any, limit: Any) -> Any:
    """Say where values lie below a limit by more than noise."""
    return values < limit * (1 - _NOISE * np.sign(limit))


def first_largest(values: ArrayLike) -> Any:
    """Return the position of the largest value along the last axis, and of the first if several tie.

    >>> int(first_largest([0.3, 0.1 + 0.2]))
    0
    """
    numbers = np.asarray(values, dtype=float)
    return np.argmin(falls_short(numbers, numbers.max(axis=-1, keepdims=True)), axis=-1)


def largest_first(values: ArrayLike) -> np.ndarray:
    """Return the positions of the values from the largest down. Ties keep their order."""
    return np.argsort(-denoised(values), kind="stable")


def nearest_whole(values: ArrayLike) -> Any:
    """Round to integers. What is a half on paper goes to the even one."""
    return np.round(denoised(values)).astype(int)


def whole_part(values: ArrayLike) -> Any:
    """Round amounts of zero or more down to integers. What is whole on paper stays so.

    >>> int(0.3 / 0.1), int(whole_part(0.3 / 0.1))
    (2, 3)
    """
    return np.multiply(values, 1 + _NOISE).astype(int)
