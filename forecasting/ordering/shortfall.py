"""The demand that stock and open orders will leave unmet, and that a new order could serve.

Demand that finds an empty shelf is lost, so a new order never serves what came before it. Follow the
shelf from any earlier day on, with the goods that are there from then: the demand beyond those goods is
at least the shortfall. For the last day on which the shelf is empty, it is exactly the shortfall. So
each such stretch of days gives an upper limit, and the smallest one is taken. The days to try are today,
each day on which an open order comes, and the new order's own.

A shelf that runs empty is also a sign that the forecast is too low, and then more will be missing later.
So the limits that start from an empty shelf count as `RAN_EMPTY_CAUTION` times as likely to be passed.
That changes little for a steady seller, and keeps most of the order for one whose sales jump about.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from forecasting.arrays import Bools, Floats, Ints
from forecasting.ordering.outlook import Outlook
from forecasting.ordering.packs import shown
from forecasting.uncertainty import demand_over

NEVER = np.iinfo(np.int32).max  # as a day of expiry
RAN_EMPTY_CAUTION = 3.0


class Lot(NamedTuple):
    """Goods that come on one day, with an entry for each product. The stock on hand is a lot too."""

    quantity: Floats
    arrives: Ints
    expires: Ints  # the first day on which they cannot be sold


@dataclass(frozen=True, eq=False)
class Situation:
    """An entry for each product. Days are ordinals, and goods arrive in the morning."""

    outlook: Outlook
    spread: Floats
    stock: Lot  # it "arrives" on the first day whose sales are still to come
    open_orders: list[Lot]  # for each product, earliest first
    arrives: Ints  # the order that is being decided
    next_arrives: Ints
    # Sales that were taken off the stock by forecast. The stock is as uncertain as they are.
    bridged: Floats | float = 0.0
    bridged_days: Ints | int = 0
    sold_in_a_year: Floats | float = np.nan

    @property
    def first_day(self) -> Ints:
        return self.stock.arrives

    @property
    def lots(self) -> list[Lot]:
        return [self.stock, *self.open_orders]

    def usable(self, since: Ints, end: Ints, lots: list[Lot]) -> Floats:
        """The units of these lots that come on these days, less what is expected to expire unsold."""
        lasting, expiring, last_expiry = np.zeros(len(since)), np.zeros(len(since)), since
        for lot in lots:
            quantity = lot.quantity * ((since <= lot.arrives) & (lot.arrives < end))
            expires = (lot.expires < end) & (quantity > 0)
            lasting += quantity * ~expires
            if expires.any():
                expiring += np.minimum(quantity, self.outlook.between(lot.arrives, lot.expires)) * expires
                last_expiry = np.where(expires, np.maximum(last_expiry, lot.expires), last_expiry)
        if expiring.any():
            expiring = np.minimum(expiring, self.outlook.between(since, last_expiry))
        return lasting + expiring

    def left_on(self, day: Ints) -> Floats:
        """The stock on that morning, with its deliveries, if sales are as expected."""
        ends = [np.minimum(lot.arrives, day) for lot in self.lots]
        left = [self.usable(since, day + 1, self.lots) - self.outlook.between(since, day) for since in ends]
        return np.maximum(np.max([*left, self.usable(day, day + 1, self.lots)], axis=0), 0.0)


class Shortfall:
    """Up to the morning of `end`. The arrays have an entry for each stretch of days, of any product."""

    def __init__(self, situation: Situation, end: Ints, lots: list[Lot], where: Bools, keeps: Bools) -> None:
        """`lots` begin with the stock. Only goods that `keeps` marks are ordered with the extra caution."""
        arrives, outlook, stock = situation.arrives, situation.outlook, lots[0]
        starts = [
            (stock.arrives, keeps | ((stock.quantity > 0) & (stock.expires > arrives))),
            (arrives, where),
        ]
        for lot in lots[1:]:
            starts.append(
                (lot.arrives, (lot.quantity > 0) & (lot.arrives <= arrives) & (lot.expires > arrives))
            )
        stretches = []
        for number, (since, chosen) in enumerate(starts):
            if number == 0:  # the stock's own stretch, which begins with the bridged days
                bridged, earlier, caution = situation.bridged, situation.bridged_days, np.ones(len(end))
            else:
                bridged, earlier, caution = 0.0, 0, np.where(keeps, RAN_EMPTY_CAUTION, 1.0)
            supply = situation.usable(since, end, lots[1:] if number else lots) + bridged
            mean = outlook.between(since, end) + bridged
            stretch = (np.arange(len(end)), caution, supply, mean, since - earlier)
            stretches.append([column[chosen & where] for column in stretch])
        self.row, self.caution, self.supply, mean, first_day = map(
            np.concatenate, zip(*stretches, strict=True)
        )
        lead = np.clip(first_day - outlook.first_day, 0, outlook.horizon)
        days = np.maximum(end[self.row] - first_day, 1)
        self.size, self.demand = len(end), demand_over(situation.spread[self.row], mean, days, lead)

    def quantile(self, probability: Floats) -> Floats:
        """The order that is enough with this probability."""
        wanted = 1 - (1 - probability[self.row]) / self.caution
        # A quantile is slow to find, and most products are seen to have enough without it.
        short = ~np.isin(self.row, self.row[self.demand.cdf(self.supply) >= wanted])
        levels = shown(self.demand[short].quantile(wanted[short]))
        return np.maximum(self._least(short, levels - self.supply[short]), 0.0)

    def served(self, low: Floats, high: Floats, where: Bools) -> Floats:
        """How many of an order's units, from the `low`th to the `high`th, are expected to be needed."""
        chosen = where[self.row]
        demand, supply, row = self.demand[chosen], self.supply[chosen], self.row[chosen]
        needed = demand.expected_sales(supply + high[row]) - demand.expected_sales(supply + low[row])
        return self._least(chosen, self.caution[chosen] * needed)

    def _least(self, chosen: Bools, values: Floats) -> Floats:
        """By product. 0 for one without a chosen stretch."""
        least = np.full(self.size, np.inf)
        np.minimum.at(least, self.row[chosen], values)
        return np.where(np.isinf(least), 0.0, least)
