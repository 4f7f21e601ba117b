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

from forecasting.arrays import Bools, Floats, Ints
from funanmart.catalog.product_index import ProductRows
from funanmart.shops.models import Outlet
from funanmart.stock import balance
from funanmart.stock.balance import DECIMALS
from funanmart.stock.ledger import COUNTS_APART, Movements, Shelves
from funanmart.stock.models import MovementKind, MovementQuerySet
from funanmart.stock.movements import EXPIRED_AT_MOST

# A count that finds less than this share of the last delivery too much is a slip, and no further delivery.
SLIP_SHARE = 0.5
RECENT_PERIODS = (timedelta(weeks=4), timedelta(weeks=13))
# Expired goods that a count missed may turn up this soon after it. If not, they were thrown away.
RECOUNTED_WITHIN = timedelta(days=3)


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
    today = outlet.shop.today()
    found: list[list[StockLot]] = [[] for _ in range(products.size)]
    dated = products.among(dated_movements(outlet), "product")
    is_dated = perishable(outlet, products, np.full(products.size, np.nan))
    first_dated = dated.aggregate(day=Min("day"))["day"] or today
    longest_life = timedelta(days=int(np.nan_to_num(shelf_life).max(initial=0)))
    far_enough = min(today - longest_life, first_dated) - COUNTS_APART

    # Most goods came in the last weeks, so only for the others is it worth reading further back.
    is_open = stock > 0
    for first_day in (*(today - period for period in RECENT_PERIODS), far_enough):
        is_last_try = first_day == far_enough
        rows = np.flatnonzero(is_open & (is_last_try | ~is_dated))
        some = ProductRows([products.product_ids[row] for row in rows], products.merged)
        arrivals = _arrivals(outlet, some, shelf_life[rows], first_day) if len(rows) else []
        for row, (lots, sure_from) in zip(rows.tolist(), arrivals, strict=True):
            if is_last_try or sum(lot.quantity for lot in lots if lot.arrived_on >= sure_from) >= stock[row]:
                found[row] = newest(lots, stock[row].item())
                is_open[row] = False

    # Nothing has happened to these for over a year, so they are as old as their last count.
    if rows_left := [row for row, lots in enumerate(found) if not lots and stock[row] > 0]:
        some = ProductRows([products.product_ids[row] for row in rows_left], products.merged)
        for row, counted_on in zip(rows_left, balance.current(outlet, some).counted_on.tolist(), strict=True):
            history = _ShelfHistory(_whole_days(shelf_life[row]))
            found[row] = [history.new_lot(stock[row].item(), date.fromordinal(int(counted_on)))]
    return found


def _arrivals(
    outlet: Outlet, products: ProductRows, shelf_life: Floats, first_day: date
) -> list[tuple[list[StockLot], date]]:
    """For each product: the goods that came since `first_day`, and the day from which those are sure."""
    shelves = Shelves(outlet, products)
    moved = shelves.movements_from(first_day)
    rows, factors = products.locate(shelves.rows.product_ids)
    histories = [_ShelfHistory(_whole_days(days)) for days in shelf_life[rows].tolist()]
    _follow(shelves, moved, histories)

    lots: list[list[StockLot]] = [[] for _ in range(products.size)]
    for row, factor, history in zip(rows.tolist(), factors.tolist(), histories, strict=True):
        lots[row] += [lot._replace(quantity=lot.quantity * factor) for lot in history.lots]
    sure_from = np.zeros(products.size, np.int64)
    np.maximum.at(sure_from, rows, _sure_from(shelves, moved, first_day))
    return [
        (sorted(own, key=lambda lot: lot.arrived_on), date.fromordinal(day))
        for own, day in zip(lots, sure_from.tolist(), strict=True)
    ]


def _sure_from(shelves: Shelves, moved: Movements, first_day: date) -> Ints:
    """For each shelf: the day from which its lots do not depend on what happened before these movements.

    What its first count means depends on the count before it, and what later ones mean depends on the last
    delivery. So it is the day of the first delivery after that count, unless it never has deliveries.
    """
    never = date.max.toordinal()
    counts = moved[moved.kind == MovementKind.COUNT.value]
    first_count = np.full(shelves.rows.size, never)
    np.minimum.at(first_count, counts.shelf, counts.day)
    later = moved[(moved.kind == MovementKind.RECEIVED.value) & (moved.day > first_count[moved.shelf])]
    sure_from = np.full(shelves.rows.size, never)
    np.minimum.at(sure_from, later.shelf, later.day)
    sure_from[first_count == never] = first_day.toordinal()

    if (sure_from == never).any():
        [ids] = shelves.rows.fetch(shelves.standing.filter(kind=MovementKind.RECEIVED).distinct())
        is_never_delivered = sure_from == never
        is_never_delivered[shelves.rows.locate(ids)[0]] = False
        sure_from[is_never_delivered] = first_count[is_never_delivered] + 1
    return sure_from


def _whole_days(shelf_life: float) -> int | None:
    return None if np.isnan(shelf_life) else int(shelf_life)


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


def dated_movements(outlet: Outlet) -> MovementQuerySet:
    return outlet.movements.standing().filter(expires_on__gte=outlet.shop.today() - EXPIRED_AT_MOST)


@dataclass
class _ShelfHistory:
    """The goods that came to one shelf, oldest first. Those that have sold since may still be among them."""

    shelf_life: int | None
    lots: list[StockLot] = field(default_factory=list)
    last_delivery: float = 0  # its size. 0 if goods have turned up in a count since
    missing: float = 0  # what counts have found too little since then
    slips: float = 0  # and what they have found too much
    missed_on: date = date.min  # the last count that found too little

    def new_lot(self, quantity: float, day: date, expires_on: date | None = None) -> StockLot:
        if expires_on is None and self.shelf_life is not None:
            expires_on = day + timedelta(days=self.shelf_life - 1)
        return StockLot(quantity, day, expires_on)

    def receive(self, quantity: float, day: date, expires_on: date | None) -> None:
        self.lots.append(self.new_lot(quantity, day, expires_on))
        self.last_delivery = quantity
        self.missing = 0
        self.slips = 0

    def discard(self, quantity: float, day: date) -> None:
        """What is thrown away or sent back is from the lot whose date is nearest, and then from the next.

        Only a lot that expires sooner than an older one has to be made smaller. Otherwise the oldest goods
        have gone, as with a sale.
        """
        expiries = [lot.expires_on or date.max for lot in self.lots]
        if expiries == sorted(expiries):
            return
        for position in sorted(range(len(expiries)), key=lambda each: abs(expiries[each] - day)):
            lot = self.lots[position]
            if quantity <= 0 or expiries[position] >= max(expiries[: position + 1]):
                return
            self.lots[position] = lot._replace(quantity=max(lot.quantity - quantity, 0))
            quantity -= lot.quantity

    def count(self, quantity: float, day: date, expected: float) -> None:
        """Only goods that must have come unrecorded get the day of the count. All others keep their age."""
        if np.isnan(expected):
            self._count_for_the_first_time(quantity, day)
            return
        expected = max(expected, 0)
        surplus = round(quantity - expected, DECIMALS)
        if quantity <= 0:
            self.missing = 0
        elif surplus < 0:
            self.missing -= surplus
            self.missed_on = day
        elif self._is_slip(surplus, day, expected):
            if surplus > self.missing:  # it belongs to a lot that is there, and not to one that sold out
                self.lots = newest(newest(self.lots, expected + self.missing), quantity)
                self.slips += surplus - self.missing
            self.missing = max(self.missing - surplus, 0)
        elif surplus > 0:
            self.lots = [*newest(self.lots, expected), self.new_lot(surplus, day)]
            self.last_delivery = 0

    def _is_slip(self, surplus: float, day: date, expected: float) -> bool:
        """Whether these goods were there all along, and were miscounted or rung up as another product."""
        had_goods = expected > 0 or self.missing > 0
        if not (had_goods and self.last_delivery):
            return False
        if all((lot.expires_on or day) < day for lot in self.lots):
            return surplus <= self.missing and day - self.missed_on <= RECOUNTED_WITHIN
        return self.slips + surplus - self.missing < SLIP_SHARE * self.last_delivery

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


def _follow(shelves: Shelves, moved: Movements, histories: list[_ShelfHistory]) -> None:
    """Take each shelf through its movements."""
    dated = shelves.rows.among(dated_movements(shelves.outlet), "product")
    expected = _expected_at_counts(shelves, moved)
    expiries = dict(dated.values_list("pk", "expires_on"))
    earlier_counts = dict(dated.exclude(adds_to=None).values_list("pk", "adds_to"))

    moved = moved[np.lexsort((moved.moment, moved.day))]
    totals: dict[int, float] = {}
    parts: dict[tuple[int, int], list[DatedPart]] = defaultdict(list)  # by shelf and day
    columns = (moved.pk.astype(np.int64), moved.shelf, moved.kind, moved.day, moved.quantity)
    for pk, shelf, kind, day, quantity in zip(*(column.tolist() for column in columns), strict=True):
        history = histories[shelf]
        if kind == MovementKind.RECEIVED:
            history.receive(quantity, date.fromordinal(day), expiries.get(pk))
        elif kind in (MovementKind.WASTE, MovementKind.RETURNED):
            history.discard(quantity, date.fromordinal(day))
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
