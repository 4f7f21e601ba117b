"""Quantities in whole packs."""

import numpy as np
from numpy.typing import ArrayLike

from forecasting.arrays import Floats
from forecasting.ordering.outlook import TOLERANCE

WEIGHED_STEP = 0.1  # stands in for the pack of goods that are sold by weight and have none
DECIMALS = 3
MAX_EXTRA_DAYS = 56  # of sales, bought only to reach a supplier's minimum
MAX_BLIND_DAYS = 91  # a pack that lasts longer is not ordered without a count


def shown(estimate: Floats) -> Floats:
    """An estimate with no more decimals than mean anything."""
    return np.where(estimate < 1, estimate.round(2), estimate.round(1))


def pack_or_step(pack: Floats, whole: ArrayLike) -> Floats:
    return np.where(np.isnan(pack), np.where(whole, 1.0, WEIGHED_STEP), pack)


def at_least(units: Floats, pack: Floats) -> Floats:
    """The fewest packs that hold these units."""
    return np.maximum(np.ceil(units / pack - TOLERANCE), 0.0) + 0.0


def at_most(units: Floats, pack: Floats) -> Floats:
    """The most packs that these units fill."""
    return np.maximum(np.floor(units / pack + TOLERANCE), 0.0)


def replacement(
    cycle: Floats, rate: Floats, behind: Floats, days_since_supply: Floats, step: Floats
) -> Floats:
    """Where the stock is unknown: what sells in one `cycle` between orders, in multiples of `step`.

    It is rounded up or down, whichever keeps supplies closer to sales over the weeks. `behind` is how far
    they lag so far. So a pack that lasts a month comes about once a month.
    """
    steps = cycle / step
    rounded = np.clip(
        np.round(steps + behind / step), np.floor(steps + TOLERANCE), np.ceil(steps - TOLERANCE)
    )
    lasts = step / np.maximum(rate, TOLERANCE)  # days
    is_too_soon = (steps < 1) & ((lasts > MAX_BLIND_DAYS) | (days_since_supply < lasts / 2))
    return np.where(is_too_soon, 0.0, rounded * step) + 0.0


def top_up(
    packs: Floats,
    pack: Floats,
    fewest: Floats,
    most: Floats,
    surplus: Floats,
    rate: Floats,
    cost: Floats,
    gap: float,
) -> Floats:
    """`packs` with those added that will sell soonest, until they cost `gap` more or nothing else fits.

    `surplus` is stock and open orders less the target, `rate` the sales per day, and `cost` per unit.
    """
    packs = packs.copy()
    usable = (rate > 0) & (cost > 0) & ~np.isnan(surplus)
    while gap > TOLERANCE:
        # A large gap is closed in larger steps, so that cheap goods do not take a round for every piece.
        stride = np.floor(gap / 100 / np.where(usable, cost * pack, np.inf))
        larger = np.maximum(np.minimum(packs + np.maximum(stride, 1), most), fewest)
        days = (surplus + larger * pack) / np.where(usable, rate, 1.0)
        fits = usable & (larger > packs) & (larger <= most) & (days <= MAX_EXTRA_DAYS)
        if not fits.any():
            break
        best = int(np.where(fits, days, np.inf).argmin())
        gap -= (larger[best] - packs[best]) * pack[best] * cost[best]
        packs[best] = larger[best]
    return packs
