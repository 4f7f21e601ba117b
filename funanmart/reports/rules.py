"""How the overview judges products. Arrays in, arrays out, one entry per product."""

import numpy as np
from numpy.typing import NDArray

from forecasting.arrays import Bools, Floats

A_SHARE, B_SHARE = 0.80, 0.95
LEAST_CHANGE = 0.25
# In standard deviations of counting noise. Of 1,000 steady products, about three pass this by chance.
LEAST_EVIDENCE = 3.0


def abc_classes(value: Floats) -> NDArray[np.str_]:
    """A: the best sellers that bring the first 80% of the value. B: the next 15%. C: the rest."""
    value = np.maximum(value, 0)
    order = np.argsort(-value, kind="stable")
    share_before = np.empty(len(value))
    share_before[order] = (np.cumsum(value[order]) - value[order]) / (value.sum() or 1)
    classes = np.select([share_before < A_SHARE - 1e-9, share_before < B_SHARE - 1e-9], ["A", "B"], "C")
    return np.where(value > 0, classes, "C")


def has_moved(before: Floats, after: Floats) -> Bools:
    """Whether sales in two periods of one length differ by enough to matter, and by more than chance."""
    before, after = np.maximum(before, 0), np.maximum(after, 0)
    change = np.abs(after - before)
    return (
        (change > 0)
        & (change >= LEAST_CHANGE * before)
        & (change >= LEAST_EVIDENCE * np.sqrt(before + after))
    )


def surplus(stock: Floats, enough: Floats) -> Floats:
    """Whole units beyond what is enough. Unknown stock (NaN) has none."""
    return np.floor(np.maximum(np.nan_to_num(stock) - enough, 0))
