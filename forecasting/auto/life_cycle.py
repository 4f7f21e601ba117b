"""Products that have just arrived, and products that have stopped selling."""

import numpy as np

from forecasting.arrays import Bools, Floats
from forecasting.averages import ratio
from forecasting.hierarchy import Hierarchy

# A product has stopped when it has sold nothing for this many open days, in which this many sales were due.
STOPPED_DAYS = 14
STOPPED_DUE = 10
NEW_DAYS = 28


def stopped(sales: Floats, exposure: Floats) -> Bools:
    known, sold = exposure > 0, sales > 0
    to_end = np.cumsum(known[:, ::-1], axis=1)
    quiet = (to_end * (np.cumsum(sold[:, ::-1], axis=1) == 0)).max(axis=1)
    before = known[:, ::-1] & (to_end > quiet[:, None]) & (to_end <= quiet[:, None] + 56)
    # The last sale is no evidence of the rate: the stretch was chosen to end on it.
    rate = ratio((sold[:, ::-1] & before).sum(axis=1) - 1.0, before.sum(axis=1) + 1.0)
    return (quiet >= STOPPED_DAYS) & (quiet * rate >= STOPPED_DUE)


def shrinkage_weights(sales: Floats, exposure: Floats, new: Bools) -> Floats:
    """How much of a new product's level comes from its category. A few good days outweigh the category."""
    days = (exposure > 0).sum(axis=1)
    return (new & (days < NEW_DAYS)) / (1 + days + sales.sum(axis=1))


def towards_category(hierarchy: Hierarchy, levels: Floats, shrinkage: Floats) -> Floats:
    """By product, the factor that takes its level that share of the way to the usual one beside it."""
    settled = (shrinkage == 0) & (levels > 0.01)
    if not settled.any():
        return np.ones(len(levels))
    logs = np.log(np.maximum(levels, 1e-9))
    sums, counts = hierarchy.aggregate(logs * settled), hierarchy.aggregate(settled.astype(float))
    above = hierarchy.parents[hierarchy.n_upper :].copy()
    while (empty := counts[above] == 0).any():
        above[empty] = hierarchy.parents[above[empty]]
    return np.exp(shrinkage * (sums[above] / counts[above] - logs))
