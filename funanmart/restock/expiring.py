"""The lots in stock, held against the forecast: what will not sell before it expires."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from forecasting.arrays import Bools, Floats, Ints
from forecasting.ordering import spoilage
from forecasting.ordering.outlook import Outlook
from forecasting.ordering.shortfall import NEVER, Lot
from funanmart.catalog.models import Product
from funanmart.catalog.product_index import ProductRows
from funanmart.purchasing import terms
from funanmart.shops.models import Outlet
from funanmart.stock import lots
from funanmart.stock.lots import StockLot

# A product that has not sold yet has no forecast to go by. Only a lot that expires this soon is at risk.
SOON_DAYS = 14


@dataclass(frozen=True, eq=False)
class Expiring:
    lots: dict[int, list[StockLot]]  # by row, for the products that can expire
    unsold: list[Floats]  # of each product's oldest lot, of its second, and so on
    stock: Lot  # all of it as one lot, which is what the policy takes

    @property
    def total_unsold(self) -> Floats:
        return np.sum(self.unsold, axis=0)


def load(
    outlet: Outlet,
    rows: ProductRows,
    on_hand: Floats,
    shelf_life: Floats,
    outlook: Outlook,
    first_day: Ints,
    has_sold: Bools,
) -> Expiring:
    perishable = np.flatnonzero(lots.perishable(outlet, rows, shelf_life) & (on_hand > 0))
    products = ProductRows([rows.product_ids[row] for row in perishable], rows.merged)
    found = lots.in_stock(outlet, products, on_hand[perishable], shelf_life[perishable])
    by_row = dict(zip(perishable.tolist(), found, strict=True))

    # A product that keeps is one lot that never expires.
    most_lots = max([1, *map(len, found)])
    quantity = np.zeros((most_lots, rows.size))
    quantity[0] = np.nan_to_num(on_hand)
    expires = np.full((most_lots, rows.size), NEVER, np.int64)
    for row, product_lots in by_row.items():
        for position, lot in enumerate(product_lots):
            quantity[position, row] = lot.quantity
            expires[position, row] = first_unsaleable_day(lot.expires_on)
    expires[(expires > first_day + SOON_DAYS) & ~has_sold] = NEVER
    as_arrays = [Lot(units, first_day, days) for units, days in zip(quantity, expires, strict=True)]
    unsold = spoilage.unsold(outlook, first_day, as_arrays)
    return Expiring(by_row, unsold, spoilage.as_one_lot(first_day, as_arrays, unsold))


def lots_of(outlet: Outlet, product: Product, stock: float) -> list[StockLot]:
    rows = ProductRows.load(outlet.shop, [product.kept_id])
    shelf_life = terms.load(outlet, rows.product_ids).shelf_life_days
    return lots.in_stock(outlet, rows, np.array([stock]), shelf_life)[0]


def is_in_use(outlet: Outlet) -> bool:
    """A shop that gives no dates and no shelf lives is not shown anything about expiry."""
    with_a_life = (holder.product_terms.exclude(shelf_life_days=None) for holder in (outlet.shop, outlet))
    return any(rows.exists() for rows in with_a_life) or lots.dated_movements(outlet).exists()


def first_unsaleable_day(expires_on: date | None) -> int:
    return NEVER if expires_on is None else expires_on.toordinal() + 1
