"""A product's movements and sales in order, with the balance after each."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from funanmart.catalog.models import Product
from funanmart.catalog.product_index import ProductRows
from funanmart.database import known
from funanmart.shops.models import Outlet
from funanmart.stock import balance, movements
from funanmart.stock.ledger import Shelves
from funanmart.stock.models import Movement, MovementKind


@dataclass
class Entry:
    """A movement, or the sales of the days up to the next one."""

    day: date
    left: float | None  # None before the first count, and for a movement that was taken back
    movement: Movement | None = None
    sold: float = 0
    sold_since: date | None = None


def entries(outlet: Outlet, product: Product) -> list[Entry]:
    """Newest first."""
    shelves = Shelves(outlet, ProductRows.load(outlet.shop, [product.pk]))
    recorded = {movement.pk: movement for movement in movements.history(outlet, product)}
    listed: list[Entry] = []
    running = np.full(shelves.rows.size, np.nan)

    def total() -> float | None:
        return known(shelves.by_product(running).round(balance.DECIMALS)[0])

    for today in balance.day_by_day(shelves, shelves.all_movements(), balance.sales_known_until(outlet)):
        day, moved = date.fromordinal(today.day), today.movements
        for index in np.argsort(moved.moment, kind="stable").tolist():
            shelf, quantity, kind = moved.shelf[index], moved.quantity[index], moved.kind[index]
            if kind == MovementKind.COUNT:
                running[shelf] = quantity
            else:
                running[shelf] += quantity if kind == MovementKind.RECEIVED else -quantity
            if movement := recorded.pop(int(moved.pk[index]), None):
                listed.append(Entry(day, total(), movement))
        # The balance decides how much of a day's sales came after a count.
        before, running = total(), today.closing.units
        if before is not None and (left := total()) is not None and left != before:
            if not listed or listed[-1].movement:
                listed.append(Entry(day, left, sold_since=day))
            listed[-1].day, listed[-1].left = day, left
            listed[-1].sold += before - left
    without_effect = [Entry(movement.day, None, movement) for movement in recorded.values()]
    return sorted([*without_effect, *reversed(listed)], key=lambda entry: entry.day, reverse=True)
