"""Stock that went without being sold: what was thrown away, and what counts found missing."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from forecasting.arrays import Floats
from funanmart.catalog.product_index import ProductRows
from funanmart.sales.coverage import Coverage
from funanmart.shops.models import Outlet
from funanmart.stock import balance
from funanmart.stock.ledger import Shelves
from funanmart.stock.models import MovementKind


@dataclass(frozen=True, eq=False)
class Losses:
    wasted: Floats
    missing: Floats  # less what other counts found too much, and never below zero


def since(outlet: Outlet, products: ProductRows, first_day: date) -> Losses:
    """A count shows a loss only if all sales since the count before it are uploaded."""
    shelves, coverage = Shelves(outlet, products), Coverage(outlet)
    recorded, size = shelves.movements_around(first_day), shelves.rows.size
    waste = recorded[(recorded.kind == MovementKind.WASTE.value) & (recorded.day >= first_day.toordinal())]

    missing, expected = np.zeros(size), np.full(size, np.nan)
    for today in balance.day_by_day(shelves, recorded, balance.sales_known_until(outlet)):
        moved, counts = today.movements, today.counts
        is_out = ~np.isin(moved.kind, (MovementKind.COUNT.value, MovementKind.RECEIVED.value))
        # Records that have gone below zero lack a delivery, and say nothing about losses.
        expected[expected < 0] = np.nan
        expected += today.received - shelves.rows.add_up(moved.shelf, moved.quantity * is_out) - today.sold
        is_unseen = coverage.unseen_share(np.array([today.day]))[0] > 0
        if today.day >= first_day.toordinal():
            rows = counts.shelf[~(is_unseen & counts.after_closing)]
            missing[rows] += np.nan_to_num(expected[rows] - today.closing.units[rows])
        expected[counts.shelf] = today.closing.units[counts.shelf]
        if is_unseen:
            expected[~np.isin(np.arange(size), counts.shelf[counts.after_closing])] = np.nan
    return Losses(
        shelves.by_product(shelves.rows.add_up(waste.shelf, waste.quantity)).round(balance.DECIMALS),
        np.maximum(shelves.by_product(missing), 0).round(balance.DECIMALS),
    )
