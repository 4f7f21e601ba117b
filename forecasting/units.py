"""Makes products' quantities comparable, where a till counts a few of them in grams or in money."""

import numpy as np

from forecasting.arrays import Floats
from forecasting.averages import ratio

# A product is outsized if its usual selling day is this many times a good seller's, and this many units.
OUTSIZED_TIMES = 30
OUTSIZED_UNITS = 100
GOOD_SELLER = 0.9  # a quantile of the products
SELLING_DAYS = 3  # with fewer, it may have had a bulk sale


def unit_sizes(units: Floats) -> Floats:
    """By product, how many of its units count as one piece. That is 1 for all but outsized products."""
    n_days = np.count_nonzero(units, axis=1).astype(float)
    if not n_days.any():
        return np.ones(len(units))
    # A geometric mean, which one bulk sale hardly moves.
    selling_day = np.exp(ratio(np.log(units, out=np.zeros(units.shape), where=units > 0).sum(axis=1), n_days))
    good = max(float(np.quantile(selling_day[n_days > 0], GOOD_SELLER, method="lower")), 1.0)
    outsized = (selling_day >= max(OUTSIZED_TIMES * good, OUTSIZED_UNITS)) & (n_days >= SELLING_DAYS)
    return np.where(outsized, selling_day / good, 1.0)
