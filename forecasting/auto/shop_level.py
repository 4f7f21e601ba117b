"""The shop's own level, from trimmed averages: one festive weekend must not set next month's sales."""

import numpy as np

from forecasting.arrays import Floats, Ints
from forecasting.averages import ratio

HALF_LIVES = np.array([1, 3, 7, 14, 30, 90])
# The weight of each half-life, for each stretch of days ahead: the further off, the longer the memory.
BLEND = np.array(
    [
        [0.30, 0.30, 0.20, 0.10, 0.05, 0.05],
        [0.22, 0.30, 0.23, 0.12, 0.07, 0.06],
        [0.15, 0.30, 0.25, 0.15, 0.08, 0.07],
        [0.08, 0.25, 0.27, 0.17, 0.12, 0.11],
        [0.04, 0.15, 0.23, 0.22, 0.18, 0.18],
        [0.02, 0.08, 0.15, 0.20, 0.25, 0.30],
    ]
)
MIDDLE_HALF = np.linspace(0.25, 0.75, 5)


def shop_levels(sales: Floats, exposure: Floats, origins: Ints) -> Floats:
    """Origins by stretches: the level that would have been forecast from each origin."""
    days = np.flatnonzero(exposure > 0)
    pace = ratio(sales, exposure)[days]
    # Where few things sell in a day, the high days are no outliers, and trimming them would bias the level.
    volume = np.median(sales[days]) if len(days) else 0.0
    trimming = volume / (volume + 5)
    levels = np.zeros((len(origins), len(HALF_LIVES)))
    for row, n_known in enumerate(np.searchsorted(days, origins)):
        if n_known:
            order = np.argsort(pace[:n_known])
            weights = 0.5 ** ((n_known - 1 - order) / HALF_LIVES[:, None])
            weights /= weights.sum(axis=1, keepdims=True)
            ranks = np.cumsum(weights, axis=1) - weights / 2
            trimmed = np.array([np.interp(MIDDLE_HALF, rank, pace[order]).mean() for rank in ranks])
            levels[row] = trimming * trimmed + (1 - trimming) * weights @ pace[order]
    return levels @ BLEND.T
