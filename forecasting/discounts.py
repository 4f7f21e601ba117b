"""Discounts, as the prices in past sales show them."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from forecasting.arrays import Floats

LEAST_DISCOUNT = 0.1
LONGEST_DAYS = 35  # a price that stays down for longer has changed
SHORTEST_USUAL_DAYS = 5  # a price that is up for less is no usual price
LEAST_SELLING_DAYS = 2  # one cheap day may be one customer's bargain
USUAL_DAYS = 56


class Discount(NamedTuple):
    product: int
    first: int  # the numbers of the first and the last day on which it sold at the lower price
    last: int
    price: float
    usual_price: float


def daily_prices(revenue: Floats, units: Floats) -> Floats:
    """NaN on a day without a priced sale."""
    return np.divide(revenue, units, out=np.full(units.shape, np.nan), where=(units > 0) & (revenue > 0))


def discount_of(prices: Floats, first: int, price: float | None) -> float | None:
    """How far `price` lies below what one product sold for before the day `first`, as a share."""
    end = int(np.clip(first, 0, len(prices)))
    before = prices[max(end - USUAL_DAYS, 0) : end]
    usual = before[~np.isnan(before)]
    return max(1 - price / float(np.median(usual)), 0.0) if price and len(usual) else None


def find_discounts(prices: Floats) -> list[Discount]:
    """The stretches in which a price was lower than both before and after. `prices` is products by days."""
    from scipy import ndimage

    held = pd.DataFrame(prices.T).ffill().bfill().fillna(0).to_numpy().T
    # An opening shaves off short peaks, and a closing fills short valleys. The first and last prices are
    # carried outwards, so a price that has not come back is no valley.
    edge = LONGEST_DAYS + 1
    padded = np.pad(held, ((0, 0), (edge, edge)), mode="edge")
    usual = ndimage.grey_closing(ndimage.grey_opening(padded, (1, SHORTEST_USUAL_DAYS)), (1, edge))[
        :, edge:-edge
    ]
    is_low = (held <= (1 - LEAST_DISCOUNT) * usual + 1e-9) & (held > 0)
    changes = np.diff(is_low.astype(int), prepend=0, append=0)
    found = []
    for (product, start), stop in zip(
        np.argwhere(changes > 0).tolist(), np.nonzero(changes < 0)[1], strict=True
    ):
        days = start + np.flatnonzero(~np.isnan(prices[product, start:stop]))
        if len(days) >= LEAST_SELLING_DAYS:
            price = float(np.sort(prices[product, days])[len(days) // 2])
            found.append(Discount(product, int(days[0]), int(days[-1]), price, float(usual[product, start])))
    return found
