"""A shop's shelves, day by day, under some way of ordering. What they cannot supply is lost."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import NamedTuple, NotRequired, TypedDict

import numpy as np

from forecasting.arrays import Bools, Floats, Ints
from forecasting.ordering.outlook import WEEK
from forecasting.ordering.timetable import Timetable


class Money(TypedDict):
    """For the products that have a cost."""

    margin: float  # on what was sold
    margin_lost: float
    waste: float
    cash: float  # on the shelves, on average


class Score(TypedDict):
    served: float  # the share of the units demanded
    stock: float  # units on the shelves at closing time, on average
    money: NotRequired[Money]


class Goods(NamedTuple):
    """The shop's terms, for each product. NaN is "not known"."""

    pack: Floats
    minimum: Floats
    shelf_life: Floats
    cost: Floats
    price: Floats
    service: Floats
    lead_days: Floats
    order_days: Floats  # its supplier's weekdays, as bits from Monday up

    @staticmethod
    def unknown(size: int) -> "Goods":
        return Goods(*np.full((len(Goods._fields), size), np.nan))


class Shelf(NamedTuple):
    """On the morning of an order. Days are counted from the first of the simulation."""

    day: int
    stock: Floats
    last_delivery: Ints
    open_orders: dict[int, Floats]  # by the day on which they come
    arrives: Ints
    next_arrives: Ints

    @property
    def week(self) -> int:
        return self.day // WEEK


Orderer = Callable[[Shelf], Floats]


@dataclass(frozen=True, eq=False)
class Simulation:
    """The replayed days. A product without order days is ordered on the first, and then weekly."""

    demand: Floats  # products by days
    scored: Bools  # likewise
    goods: Goods
    lead_days: int  # for products without their own
    first_day: int = 1  # an ordinal

    @cached_property
    def calendar(self) -> Ints:
        """By day and product: whether it is ordered, when that order arrives, and when the next one does."""
        own = [np.nan_to_num(self.goods.lead_days, nan=self.lead_days), np.nan_to_num(self.goods.order_days)]
        kinds, kind = np.unique(np.array(own, np.int64), axis=1, return_inverse=True)
        return np.array([self._order_days(*each) for each in kinds.T.tolist()])[kind.ravel()].T

    def _order_days(self, lead_days: int, weekday_bits: int) -> list[tuple[bool, int, int]]:
        first = self.first_day
        weekdays = [day for day in range(WEEK) if weekday_bits >> day & 1] or [
            date.fromordinal(first).weekday()
        ]
        timetable = Timetable(lead_days, WEEK, weekdays)
        # The first order fills the shelves at once.
        days = [(True, 0, timetable.dates(first + 1).arrives - first)]
        for day in range(first + 1, first + self.demand.shape[1]):
            dates = timetable.dates(day)
            days.append((dates.order_on == day, dates.arrives - first, dates.next_arrives - first))
        return days

    def play(self, order: Orderer) -> Score:
        size, n_days = self.demand.shape
        rows, life = np.arange(size), np.nan_to_num(self.goods.shelf_life, nan=n_days).astype(np.int64)
        coming: dict[int, Floats] = {}
        # Running totals. Whatever came `life` days ago and has not gone by now is thrown away.
        came, gone, last_delivery = np.zeros((n_days + 1, size)), np.zeros(size), np.zeros(size, np.int64)
        first_scored = np.where(self.scored.any(axis=1), self.scored.argmax(axis=1), n_days)
        served, held, wasted = np.zeros((3, size))
        for day, (demand, scored) in enumerate(zip(self.demand.T, self.scored.T, strict=True)):
            spoilt = np.maximum(came[np.maximum(day + 1 - life, 0), rows] - gone, 0.0)
            gone += spoilt
            is_due, arrives, next_arrives = self.calendar[:, day]
            if is_due.any():
                shelf = Shelf(day, came[day] - gone, last_delivery, dict(coming), arrives, next_arrives)
                ordered = order(shelf) * is_due
                for due in np.unique(arrives[ordered > 0]).tolist():
                    coming[due] = coming.get(due, 0) + ordered * (arrives == due)
            delivered = coming.pop(day, 0.0)
            came[day + 1], last_delivery = came[day] + delivered, np.where(delivered, day, last_delivery)
            sold = np.minimum(came[day + 1] - gone, demand)
            gone += sold
            served += sold * scored
            held += (came[day + 1] - gone) * scored
            wasted += spoilt * (day >= first_scored)
        return self._score(served, held / max(self.scored.any(axis=0).sum(), 1), wasted)

    def _score(self, served: Floats, stock: Floats, wasted: Floats) -> Score:
        wanted, cost = (self.demand * self.scored).sum(axis=1), self.goods.cost
        share = served.sum() / wanted.sum() if wanted.any() else 1.0
        score = Score(served=float(share), stock=float(stock.sum()))
        if not np.isnan(cost).all():
            margin = np.maximum(self.goods.price - cost, 0)
            amounts = (margin * served, margin * (wanted - served), cost * wasted, cost * stock)
            earned, lost, waste, cash = (float(np.nansum(each)) for each in amounts)
            score["money"] = Money(margin=earned, margin_lost=lost, waste=waste, cash=cash)
        return score
