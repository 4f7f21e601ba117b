"""How much to order: cover demand until the delivery after next, less what is there or on its way."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import date

import numpy as np
from numpy.typing import ArrayLike

from forecasting.arrays import Floats, Ints
from forecasting.ordering.outlook import TOLERANCE, WEEK, Outlook
from forecasting.uncertainty import Demand, demand_over

WEIGHED_STEP = 0.1  # stands in for the pack of goods that are sold by weight and have none
DECIMALS = 3
MAX_EXTRA_DAYS = 56  # of sales, bought only to reach a supplier's minimum
MAX_BLIND_DAYS = 91  # a pack that lasts longer is not ordered without a count


def order_days(today: date, weekdays: Collection[int], days_between: int) -> tuple[int, int]:
    """The next day for ordering and the one after it. No `weekdays` means that any day will do."""
    waits = [wait for wait in range(2 * WEEK) if (today.weekday() + wait) % WEEK in weekdays]
    first, second = waits[:2] or (0, days_between)
    return today.toordinal() + first, today.toordinal() + second


@dataclass(frozen=True, eq=False)
class Cover:
    """The stock that a period needs. Rounded, so that the figures on a page add up as they are shown."""

    expected: Floats
    target: Floats
    bridged: Floats
    demand: Demand  # over the bridged days and the period together

    @property
    def safety(self) -> Floats:
        return (self.target - self.expected).round(DECIMALS)


def cover(
    outlook: Outlook,
    spread: Floats,
    first_day: ArrayLike,
    end: ArrayLike,
    service: ArrayLike,
    bridged_days: ArrayLike = 0,
    bridged: Floats | float = 0.0,
    in_doubt: Floats | float = np.inf,
) -> Cover:
    """`bridged` sales were taken off the stock by forecast, so safety stock allows for their error too.

    That error can take no more than `in_doubt`, the stock that is thought to be left from those days.
    """
    expected = outlook.between(first_day, end)
    days = np.maximum(np.subtract(end, first_day) + bridged_days, 1)
    lead = np.clip(np.subtract(first_day, bridged_days) - outlook.first_day, 0, outlook.horizon)
    demand = demand_over(spread, expected + bridged, days, lead)
    bridged = shown(np.broadcast_to(bridged, expected.shape))
    target = np.where(expected > 0, np.maximum(shown(demand.quantile(service)) - bridged, 0.0), 0.0)
    if ((bridged > 0) & (in_doubt < target)).any():
        alone = cover(outlook, spread, first_day, end, service).target
        target = np.where(bridged > 0, np.fmin(target, alone + in_doubt), target)
    return Cover(shown(expected), target.round(DECIMALS), bridged, demand)


def shown(estimate: Floats) -> Floats:
    """An estimate with no more decimals than mean anything."""
    return np.where(estimate < 1, estimate.round(2), estimate.round(1))


def fresh_limit(
    outlook: Outlook,
    first_day: Ints,
    arrives: Ints,
    shelf_life: Floats,
    stock: Floats,
    on_order: Floats,
    due: Ints,
) -> Floats:
    """The most that a delivery can hold and still sell in time, after the older stock. Infinite if it keeps.

    `on_order` is taken to arrive on `due`. Stock counts only for what it can sell if it is fresh today.
    """
    life = np.nan_to_num(shelf_life).astype(np.int64)
    stock = np.minimum(stock, outlook.between(first_day, first_day + life))
    due = np.clip(due, first_day, np.maximum(arrives, first_day))
    older = np.maximum(stock - outlook.between(first_day, due), 0.0) + on_order
    older = np.maximum(older - outlook.between(due, arrives), 0.0)
    sells = outlook.between(arrives, arrives + life)
    return np.where(np.isnan(shelf_life), np.inf, shown(np.maximum(sells - older, 0.0)))


@dataclass(frozen=True, eq=False)
class Packing:
    """Each step from a need to an order, in packs. NaN where the need is unknown."""

    pack: Floats  # units in a pack
    needed: Floats
    fewest: Floats  # in any order of the product
    most: Floats  # that sell within the shelf life
    packs: Floats

    @property
    def quantity(self) -> Floats:
        return (self.packs * self.pack).round(DECIMALS)


def pack_or_step(pack: Floats, whole: ArrayLike) -> Floats:
    return np.where(np.isnan(pack), np.where(whole, 1.0, WEIGHED_STEP), pack)


def in_packs(
    need: Floats, pack: Floats, minimum: Floats | float = 0.0, limit: Floats | float = np.inf
) -> Packing:
    """Rounded up to packs and to the minimum, then down to the limit. Nothing if the two cannot both hold."""
    needed = np.maximum(np.ceil(need / pack - TOLERANCE), 0.0) + 0.0
    fewest = np.maximum(np.ceil(minimum / pack - TOLERANCE), 1.0)
    most = np.floor(limit / pack + TOLERANCE)
    packs = np.minimum(np.maximum(needed, fewest), most)
    return Packing(pack, needed, fewest, most, np.where((needed == 0) | (most < fewest), 0.0, packs))


def top_up(
    packing: Packing, packs: Floats, surplus: Floats, rate: Floats, cost: Floats, gap: float
) -> Floats:
    """`packs` with those added that will sell soonest, until they cost `gap` more or nothing else fits.

    `surplus` is stock and open orders less the target, `rate` the sales per day, and `cost` per unit.
    """
    packs = packs.copy()
    usable = (rate > 0) & (cost > 0) & ~np.isnan(surplus)
    while gap > TOLERANCE:
        # A large gap is closed in larger steps, so that cheap goods do not take a round for every piece.
        stride = np.floor(gap / 100 / np.where(usable, cost * packing.pack, np.inf))
        larger = np.maximum(np.minimum(packs + np.maximum(stride, 1), packing.most), packing.fewest)
        days = (surplus + larger * packing.pack) / np.where(usable, rate, 1.0)
        fits = usable & (larger > packs) & (larger <= packing.most) & (days <= MAX_EXTRA_DAYS)
        if not fits.any():
            break
        best = int(np.where(fits, days, np.inf).argmin())
        gap -= (larger[best] - packs[best]) * packing.pack[best] * cost[best]
        packs[best] = larger[best]
    return packs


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
