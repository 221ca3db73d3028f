"""Power laws fitted to counts in bins, for many records at once."""

import numpy as np

from safetybook._rounding import TINY

_MOST_STEPS = 100
_LAST_STEP = 1e-5  # Newton's method leaves an error of about its square
_NO_TIME = 1e-12
_WIDTH_RANGE = (1e-12, 500)  # within it, x / expm1(x) is neither 0 / 0 nor an overflow


def grouped_betas(
    lower: np.ndarray, upper: np.ndarray, counts: np.ndarray, group: np.ndarray, groups: int
) -> tuple[np.ndarray, np.ndarray]:
    """Return each group's beta and information, for events known only to lie between two shares of its clock.

    The likelihood equation is convex in theta = 1 / beta, so Newton's method converges from above. Beta is NaN
    where every event is in the first bin or every one is in the last.
    """
    log_time_left = np.bincount(group, counts * -np.log(upper), groups)
    inner = lower > 0
    group, counts = group[inner], counts[inner]
    log_widths = np.log(upper[inner] / lower[inner])

    def total(values: np.ndarray | float) -> np.ndarray:
        return np.bincount(group, counts * values, groups)

    solvable = (total(1) > 0) & (log_time_left > _NO_TIME)
    theta = np.where(solvable, (log_time_left + total(log_widths / 2)) / np.maximum(total(1), 1), 1)
    for _ in range(_MOST_STEPS):
        widths = np.clip(log_widths / theta[group], *_WIDTH_RANGE)
        sharpness = widths / np.expm1(widths)  # 1 for an exact time, and less the wider its bin
        information = total(sharpness * (sharpness + widths))
        step = (theta * total(sharpness) - log_time_left) / np.maximum(information, TINY)
        theta = np.where(solvable, theta - step, 1)
        if np.all(~solvable | (np.abs(step) < _LAST_STEP * theta)):
            break
    return np.where(solvable, 1 / theta, np.nan), information


def grouped_beta(lower: np.ndarray, upper: np.ndarray, counts: np.ndarray) -> tuple[float, float]:
    """Return `grouped_betas` of a single record."""
    betas, information = grouped_betas(lower, upper, counts, np.zeros(len(counts), int), 1)
    return float(betas[0]), float(information[0])


def refitted_shares(counts: np.ndarray, shares: np.ndarray) -> np.ndarray:
    """Fit a power law to each row of counts, and return the share of its events that it expects by each edge.

    ``shares`` are the bins' parts of the clock. A row that has no slope keeps them.
    """
    clock = np.concatenate([[0], np.cumsum(shares[:-1]), [1]])
    record, place = np.nonzero(counts)
    betas, _ = grouped_betas(clock[place], clock[place + 1], counts[record, place], record, len(counts))
    return np.clip(clock ** np.nan_to_num(betas, nan=1)[:, None], TINY, 1)
