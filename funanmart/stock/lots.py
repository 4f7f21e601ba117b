"""The stock as lots: which of the goods that came are still there, and when they expire.

Nothing about lots is stored. The oldest goods sell first, so whatever is in stock is the newest that came.
With deliveries of 48 and then 24, a stock of 30 is all 24 of the second and 6 of the first.
"""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np
from django.db.models import Min

from forecasting.arrays import Bools, Floats
from funanmart.catalog.product_index import ProductRows
from funanmart.shops.models import Outlet
from funanmart.stock import balance
from funanmart.stock.balance import DECIMALS
from funanmart.stock.ledger import Movements, Shelves
from funanmart.stock.models import MovementKind, MovementQuerySet
from funanmart.stock.movements import EXPIRED_AT_MOST

# A count that finds less than this share of the last delivery too much is a slip, and no further delivery.
SLIP_SHARE = 0.5


class StockLot(NamedTuple):
    quantity: float
    arrived_on: date
    # The last day on which it can be sold: the date on the box, or else by the product's shelf life.
    expires_on: date | None


class DatedPart(NamedTuple):
    """Of a count. In a count of 12 and then 96 more, the second part starts at 12."""

    start: float
    end: float
    expires_on: date


def perishable(outlet: Outlet, products: ProductRows, shelf_life: Floats) -> Bools:
    """The products that have a shelf life, or goods with an expiry date."""
    [ids] = products.fetch(dated_movements(outlet))
    is_dated = np.zeros(products.size, bool)
    is_dated[products.locate(ids)[0]] = True
    return is_dated | ~np.isnan(shelf_life)


def in_stock(
    outlet: Outlet, products: ProductRows, stock: Floats, shelf_life: Floats
) -> list[list[StockLot]]:
    """Each product's lots, oldest first. They add up to its `stock`, unless that is unknown or below zero."""
    if not products.size:
        return []
    today = outlet.shop.today()
    shelves = Shelves(outlet, products)
    rows, factors = products.locate(shelves.rows.product_ids)
    histories = [_ShelfHistory(None if np.isnan(days) else int(days)) for days in shelf_life[rows]]
    _follow(shelves, histories, today - timedelta(days=int(np.nan_to_num(shelf_life).max())))

    arrivals: list[list[StockLot]] = [[] for _ in range(products.size)]
    for row, factor, history in zip(rows.tolist(), factors.tolist(), histories, strict=True):
        arrivals[row] += [lot._replace(quantity=lot.quantity * factor) for lot in history.lots]
    if unexplained := [row for row, lots in enumerate(arrivals) if not lots and stock[row] > 0]:
        # Nothing has happened to these for over a year, so they are as old as their last count.
        counted_on = balance.current(outlet, products).counted_on
        for row in unexplained:
            arrivals[row] = [histories[row].new_lot(stock[row], date.fromordinal(int(counted_on[row])))]
    return [
        newest(sorted(lots, key=lambda lot: lot.arrived_on), units)
        for lots, units in zip(arrivals, stock.tolist(), strict=True)
    ]


def newest(lots: list[StockLot], units: float) -> list[StockLot]:
    """The last `units` of these lots. If they hold fewer, the oldest is taken to have been larger."""
    kept = []
    for position, lot in reversed(list(enumerate(lots))):
        if not round(units, DECIMALS) > 0:
            break
        quantity = min(lot.quantity, units) if position else units
        if quantity > 0:
            kept.append(lot._replace(quantity=round(quantity, DECIMALS)))
        units -= quantity
    return kept[::-1]


def earliest_expiry(lots: list[StockLot], units: float) -> date | None:
    """Among the first `units` of these lots."""
    days = []
    for lot in lots:
        if round(units, DECIMALS) > 0 and lot.expires_on:
            days.append(lot.expires_on)
        units -= lot.quantity
    return min(days, default=None)


def dated_movements(outlet: Outlet) -> MovementQuerySet:
    return outlet.movements.standing().filter(expires_on__gte=outlet.shop.today() - EXPIRED_AT_MOST)


@dataclass
class _ShelfHistory:
    """The goods that came to one shelf, oldest first. Those that have sold since may still be among them."""

    shelf_life: int | None
    lots: list[StockLot] = field(default_factory=list)
    last_delivery: float = 0  # its size. 0 if goods have turned up in a count since
    missing: float = 0  # what counts have found too little since then

    def new_lot(self, quantity: float, day: date, expires_on: date | None = None) -> StockLot:
        if expires_on is None and self.shelf_life is not None:
            expires_on = day + timedelta(days=self.shelf_life - 1)
        return StockLot(quantity, day, expires_on)

    def receive(self, quantity: float, day: date, expires_on: date | None) -> None:
        self.lots.append(self.new_lot(quantity, day, expires_on))
        self.last_delivery = quantity
        self.missing = 0

    def discard(self, quantity: float) -> None:
        """What is thrown away or sent back is what expires first, even if older goods keep longer."""
        expiries = [lot.expires_on or date.max for lot in self.lots]
        for position in reversed(range(1, len(self.lots))):
            if expiries[position] < expiries[position - 1]:
                lot = self.lots[position]
                self.lots[position] = lot._replace(quantity=max(lot.quantity - quantity, 0))
                return

    def count(self, quantity: float, day: date, expected: float) -> None:
        """Only goods that must have come unrecorded get the day of the count. All others keep their age."""
        if np.isnan(expected):
            self._count_for_the_first_time(quantity, day)
            return
        surplus = round(quantity - max(expected, 0), DECIMALS)
        had_goods = expected > 0 or self.missing > 0
        is_slip = (
            self.last_delivery > 0 and had_goods and surplus - self.missing < SLIP_SHARE * self.last_delivery
        )
        if surplus <= 0 or is_slip:
            self.missing = max(self.missing - surplus, 0) if quantity > 0 else 0
            return
        self.lots = [*newest(self.lots, expected), self.new_lot(surplus, day)]
        self.last_delivery = 0

    def _count_for_the_first_time(self, quantity: float, day: date) -> None:
        """Deliveries that had expired by then say nothing about these goods."""
        self.lots = [lot for lot in self.lots if (lot.expires_on or day) >= day]
        unexplained = quantity - sum(lot.quantity for lot in self.lots)
        if unexplained > 0:
            self.lots.insert(0, self.new_lot(unexplained, self.lots[0].arrived_on if self.lots else day))

    def set_dates(self, quantity: float, parts: list[DatedPart]) -> None:
        """The counted goods get the dates that were read from their boxes, the earliest for the oldest."""
        undated = newest(self.lots, quantity)
        dated = []
        for part in sorted(parts, key=lambda part: part.expires_on):
            left = sum(lot.quantity for lot in undated)
            size = min(part.end - part.start, left)
            if size > 0:
                dated.append(StockLot(size, undated[0].arrived_on, part.expires_on))
                undated = newest(undated, left - size)
        self.lots = [*dated, *undated]


def _follow(shelves: Shelves, histories: list[_ShelfHistory], first_day: date) -> None:
    """Take each shelf through its movements, from a year before `first_day` or its first dated goods."""
    dated = shelves.rows.among(dated_movements(shelves.outlet), "product")
    first_dated = dated.aggregate(day=Min("day"))["day"]
    moved = shelves.movements_around(min(first_day, first_dated or first_day))
    expected = _expected_at_counts(shelves, moved)
    expiries = dict(dated.values_list("pk", "expires_on"))
    earlier_counts = dict(shelves.standing.exclude(adds_to=None).values_list("pk", "adds_to"))

    moved = moved[np.lexsort((moved.moment, moved.day))]
    totals: dict[int, float] = {}
    parts: dict[tuple[int, int], list[DatedPart]] = defaultdict(list)  # by shelf and day
    columns = (moved.pk.astype(np.int64), moved.shelf, moved.kind, moved.day, moved.quantity)
    for pk, shelf, kind, day, quantity in zip(*(column.tolist() for column in columns), strict=True):
        history = histories[shelf]
        if kind == MovementKind.RECEIVED:
            history.receive(quantity, date.fromordinal(day), expiries.get(pk))
        elif kind in (MovementKind.WASTE, MovementKind.RETURNED):
            history.discard(quantity)
        elif kind == MovementKind.COUNT and not np.isnan(quantity):
            totals[pk] = quantity
            if pk in expiries:
                start = totals.get(earlier_counts.get(pk, 0), 0)
                same_day = [part for part in parts[shelf, day] if part.end <= start]
                parts[shelf, day] = [*same_day, DatedPart(start, quantity, expiries[pk])]
            if pk in expected:  # the day's last count
                history.count(quantity, date.fromordinal(day), expected[pk])
                if (shelf, day) in parts:
                    history.set_dates(quantity, parts[shelf, day])


def _expected_at_counts(shelves: Shelves, moved: Movements) -> dict[int, float]:
    """By the id of each day's last count: what the records had just before it."""
    is_count = moved.kind == MovementKind.COUNT.value
    counts = moved[is_count]
    # Sales matter only between two counts of a shelf, and reading them is the slow part.
    is_recounted = np.bincount(counts.shelf, minlength=shelves.rows.size) > 1
    expected = dict.fromkeys(counts.pk[~is_recounted[counts.shelf]].astype(np.int64).tolist(), np.nan)
    if is_recounted.any():
        last_day = int(counts.day[-1])
        between = moved[is_recounted[moved.shelf] & (moved.day <= last_day)]
        for today in balance.day_by_day(shelves, between, date.fromordinal(last_day)):
            expected.update(
                zip(today.counts.pk.astype(np.int64).tolist(), today.expected.tolist(), strict=True)
            )
    return expected
