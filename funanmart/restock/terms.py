"""The terms of many products at once, as arrays in the order of the ids. NaN is "not given"."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

import numpy as np

from forecasting.arrays import Floats, Ints
from funanmart.restock.models import ProductTerms
from funanmart.restock.rows import Codes
from funanmart.sales import ledger
from funanmart.shops.models import Shop

NO_SUPPLIER = 0
FIELDS = [
    "supplier",
    "pack_size",
    "minimum_quantity",
    "unit_cost",
    "price",
    "shelf_life_days",
    "service_percent",
]
# A product that has not sold within the first of these is priced by the second.
PRICE_WINDOWS = (28, 365)


@dataclass(frozen=True, eq=False)
class Terms:
    supplier: Ints  # an id, or NO_SUPPLIER
    pack_size: Floats
    minimum_quantity: Floats
    unit_cost: Floats
    price: Floats
    shelf_life_days: Floats
    service_percent: Floats


def load(shop: Shop, product_ids: Sequence[int]) -> Terms:
    table = Codes(shop, product_ids).columns(shop.product_terms.all(), *FIELDS)
    supplier, *others = table[:, : len(product_ids)]
    return Terms(np.nan_to_num(supplier, nan=NO_SUPPLIER).astype(np.int64), *others)


def prices(shop: Shop, product_ids: Sequence[int]) -> Floats:
    """The price that was set, or else the recent revenue per unit sold."""
    found, period = load(shop, product_ids).price.copy(), ledger.period(shop)
    for days in PRICE_WINDOWS:
        rows = np.flatnonzero(np.isnan(found))
        if period and len(rows):
            first_day = max(period[0], period[1] - timedelta(days=days - 1))
            sales = ledger.read(shop, [product_ids[row] for row in rows.tolist()], first_day, period[1])
            found[rows] = sales.revenue_per_unit()
    return found


def change(shop: Shop, changes: Mapping[int, Mapping[str, Any]]) -> None:
    """Set terms by product id. Every entry names the same fields, and the other fields stay."""
    fields = list(next(iter(changes.values()), ()))
    if fields:
        rows = [ProductTerms(shop=shop, product_id=pk, **values) for pk, values in changes.items()]
        ProductTerms.objects.bulk_create(
            rows, update_conflicts=True, update_fields=fields, unique_fields=["product"], batch_size=1000
        )
