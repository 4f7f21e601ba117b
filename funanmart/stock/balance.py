"""The stock according to the records: the last count, plus goods in, less goods out and sales since.

`day_by_day` is the one rule. Today's balance is where it ends, and shortages are read off it on the way.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date

import numpy as np

from forecasting.arrays import Bools, Floats
from funanmart.catalog.product_index import ProductRows
from funanmart.sales import ledger as sales
from funanmart.shops.models import Outlet
from funanmart.stock.ledger import Movements, Shelves, sold_by_day
from funanmart.stock.models import MovementKind

DECIMALS = 3


@dataclass(eq=False)
class Balance:
    """An entry for each product or shelf. `counted` is NaN where there is no count to start from."""

    counted_on: Floats  # an ordinal
    after_closing: Bools
    counted: Floats
    received: Floats
    removed: Floats  # waste, returns to the supplier, and transfers to other outlets
    sold: Floats
    # Goods in less goods out, for each day after the last uploaded sales that has any.
    late_changes: dict[int, Floats] = field(default_factory=dict)

    @property
    def units(self) -> Floats:
        return (self.counted + self.received - self.removed - self.sold).round(DECIMALS) + 0.0


@dataclass(frozen=True, eq=False)
class StockDay:
    day: int  # an ordinal
    closing: Balance  # the same object on every day, so read it before asking for the next one
    sold: Floats
    received: Floats
    counts: Movements  # each shelf's last of the day
    movements: Movements  # all of the day's
    expected: Floats  # for each of `counts`: what the records had just before it. NaN for a first count


def sales_known_until(outlet: Outlet) -> date:
    """Where nothing sells, no day is waiting for an upload."""
    if outlet.is_store_room or outlet.is_closed:
        return outlet.shop.today()
    period = sales.period(outlet)
    return period[1] if period else date.min


def current(outlet: Outlet, products: ProductRows) -> Balance:
    """After everything that is recorded. It estimates nothing for days without uploaded sales."""
    shelves, last_sales_day = Shelves(outlet, products), sales_known_until(outlet)
    shelf = _never_counted(shelves.rows.size)
    for stock_day in day_by_day(shelves, shelves.movements_since_count(last_sales_day), last_sales_day):
        shelf = stock_day.closing
    is_unknown = np.isnan(shelves.by_product(shelf.counted))

    def by_product(by_shelf: Floats) -> Floats:
        return np.where(is_unknown, np.nan, shelves.by_product(by_shelf).round(DECIMALS))

    return Balance(
        counted_on=np.where(is_unknown, np.nan, shelf.counted_on[: products.size]),
        after_closing=shelf.after_closing[: products.size],
        counted=by_product(shelf.counted),
        received=by_product(shelf.received),
        removed=by_product(shelf.removed),
        sold=by_product(shelf.sold),
        late_changes={day: shelves.by_product(change) for day, change in shelf.late_changes.items()},
    )


def day_by_day(
    shelves: Shelves, movements: Movements, last_sales_day: date, days_before: int = 0
) -> Iterator[StockDay]:
    """Each day from the first count, or `days_before` it, up to the last movement or sale."""
    count_days = movements.day[movements.kind == MovementKind.COUNT.value]
    if not len(count_days):
        return
    first_day, last_day = (
        int(count_days[0]) - days_before,
        max(int(movements.day[-1]), last_sales_day.toordinal()),
    )
    balance, nothing = _never_counted(shelves.rows.size), np.zeros(shelves.rows.size)
    days = range(first_day, last_day + 1)
    starts = np.searchsorted(movements.day, [*days, last_day + 1]).tolist()
    daily_sales = _sales_on(shelves, days)
    for day, start, end, sold in zip(days, starts, starts[1:], daily_sales, strict=False):
        if start == end:
            balance.sold += sold
            yield StockDay(day, balance, sold, nothing, movements[0:0], movements[0:0], nothing[0:0])
            continue
        counts, before_counts, received, change = _move(balance, shelves.rows, movements[start:end])
        sold_before = np.where(counts.after_closing, sold[counts.shelf], counts.sold_before)
        if day > last_sales_day.toordinal():
            balance.late_changes[day] = change
        balance.sold += _sold_after(counts, sold, balance)
        yield StockDay(
            day, balance, sold, received, counts, movements[start:end], before_counts - sold_before
        )


def _move(
    balance: Balance, shelves: ProductRows, today: Movements
) -> tuple[Movements, Floats, Floats, Floats]:
    """Apply one day's movements.

    Gives its counts, the balance before each of them, all its goods in, and its net change after the counts.
    """
    is_count = today.kind == MovementKind.COUNT.value
    counts, others = today[is_count][::-1], today[~is_count]
    counts = counts[np.unique(counts.shelf, return_index=True)[1]]  # a later count corrects an earlier one

    # A count includes what came or went before it.
    counted_at = np.full(shelves.size, -1.0)
    counted_at[counts.shelf] = counts.moment
    is_after = others.moment > counted_at[others.shelf]
    is_in = others.kind == MovementKind.RECEIVED.value
    before_counts = counts.quantity
    if len(counts.shelf):
        earlier = shelves.add_up(others.shelf, np.where(is_in, others.quantity, -others.quantity) * ~is_after)
        before_counts = (balance.units + earlier)[counts.shelf]
        _start_again(balance, counts)

    goods_in = shelves.add_up(others.shelf, others.quantity * (is_after & is_in))
    goods_out = shelves.add_up(others.shelf, others.quantity * (is_after & ~is_in))
    balance.received += goods_in
    balance.removed += goods_out
    return counts, before_counts, shelves.add_up(others.shelf, others.quantity * is_in), goods_in - goods_out


def _start_again(balance: Balance, counts: Movements) -> None:
    balance.counted_on[counts.shelf] = counts.day
    balance.after_closing[counts.shelf] = counts.after_closing
    balance.counted[counts.shelf] = counts.quantity
    for since_count in (balance.received, balance.removed, balance.sold, *balance.late_changes.values()):
        since_count[counts.shelf] = 0


def _sold_after(counts: Movements, sold: Floats, balance: Balance) -> Floats:
    """A day's sales, without those that its counts show to have come before them.

    A count may be taken at noon. If that day sold more than was counted, the rest sold before the count.
    """
    since_upload = np.where(counts.after_closing, 0, sold[counts.shelf] - counts.sold_before)
    after = sold.copy()
    after[counts.shelf] = np.clip(since_upload, 0, np.fmax(balance.units[counts.shelf], 0))
    return after


def _sales_on(shelves: Shelves, days: range) -> Iterator[Floats]:
    nothing, next_day = np.zeros(shelves.rows.size), days.start
    for day, units in sold_by_day(shelves.outlet, shelves.rows, date.fromordinal(days.start)):
        yield from [nothing] * (day.toordinal() - next_day)
        yield units
        next_day = day.toordinal() + 1
    yield from [nothing] * (days.stop - next_day)


def _never_counted(size: int) -> Balance:
    counted_on, counted = np.full((2, size), np.nan)
    return Balance(counted_on, np.zeros(size, bool), counted, *np.zeros((3, size)))
