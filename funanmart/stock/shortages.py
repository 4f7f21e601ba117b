"""Days out of stock, on which sales say little about demand: those that a person marks, and those that
follow from the balance."""

from datetime import date

import numpy as np
from django.db import transaction

from forecasting.arrays import Bools
from funanmart.catalog.models import Product
from funanmart.catalog.product_index import ProductRows
from funanmart.jobs.changes import mark_changed
from funanmart.sales.coverage import span
from funanmart.shops.models import Outlet
from funanmart.stock import balance
from funanmart.stock.ledger import Shelves
from funanmart.stock.models import Shortage

# An empty shelf explains at most this many days without a sale before it was counted.
LOOK_BACK_DAYS = 91


@transaction.atomic
def mark(outlet: Outlet, product: Product, first_day: date, last_day: date) -> None:
    shop = product.shop
    shop.lock()
    _, is_new = shop.shortages.get_or_create(
        outlet=outlet, product=product, first_day=first_day, last_day=last_day
    )
    if is_new:
        mark_changed(shop)


def unmark(shortage: Shortage) -> None:
    shortage.delete()
    mark_changed(shortage.shop)


def out_of_stock(outlet: Outlet, products: ProductRows, first_day: date, last_day: date) -> Bools:
    """Products by days. `last_day` is the last with sales."""
    cells = from_balance(outlet, products, first_day, last_day)
    for pk, *days in outlet.shortages.values_list("product", "first_day", "last_day"):
        if (row := products.locate([pk])[0][0]) >= 0:
            cells[row, span(first_day, *days)] = True
    return cells


def from_balance(outlet: Outlet, products: ProductRows, first_day: date, last_day: date) -> Bools:
    """A day without a sale is out of stock if its balance is exactly 0, or if it leads up to a count of 0.

    A balance below 0 shows only that the records are wrong.
    """
    shelves, origin, size = Shelves(outlet, products), first_day.toordinal(), products.size
    cells = np.zeros((size, (last_day - first_day).days + 1), bool)
    last_stocked = np.zeros(
        shelves.rows.size, np.int64
    )  # the last day with a sale, goods in or a count above 0
    for today in balance.day_by_day(shelves, shelves.all_movements(), last_day, LOOK_BACK_DAYS):
        column, counts = today.day - origin, today.counts
        if 0 <= column < cells.shape[1]:
            cells[:, column] = ((today.closing.units == 0) & (today.sold <= 0))[:size]
        last_stocked[today.sold > 0] = today.day
        for row in counts.shelf[(counts.quantity == 0) & (counts.shelf < size)].tolist():
            empty_since = max(last_stocked[row] + 1, today.day - LOOK_BACK_DAYS)
            cells[row, max(empty_since - origin, 0) : max(column, 0)] = True
        last_stocked[today.received > 0] = today.day
        last_stocked[counts.shelf[counts.quantity > 0]] = today.day
    return cells
