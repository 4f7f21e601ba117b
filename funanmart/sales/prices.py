"""What a product sells for."""

from collections.abc import Sequence
from datetime import timedelta

import numpy as np

from forecasting.arrays import Floats
from funanmart.catalog.product_index import ProductRows
from funanmart.sales import ledger
from funanmart.shops.models import Shop

# Days back from the last sale. A product is priced by the first of these periods in which it sold.
PERIODS = ((0, 28), (28, 84), (84, 365))


def selling_prices(shop: Shop, product_ids: Sequence[int], set_prices: Floats) -> Floats:
    """The price that the owner set, or else the recent revenue per unit. NaN where there is neither."""
    prices, sales_period = set_prices.copy(), ledger.period(shop)
    for newest, oldest in PERIODS:
        unpriced = np.flatnonzero(np.isnan(prices))
        if sales_period is None or not len(unpriced):
            break
        rows = ProductRows.load(shop, [product_ids[row] for row in unpriced.tolist()])
        first_day, last_day = (sales_period[1] - timedelta(days=back) for back in (oldest - 1, newest))
        if days := list(ledger.in_force(shop, first_day, last_day)):
            prices[unpriced] = _revenue_per_unit(rows, days)
    return prices


def _revenue_per_unit(rows: ProductRows, days: list[ledger.StoredDay]) -> Floats:
    row, factor = rows.locate(np.concatenate([day.product_ids for day in days]))
    sold = np.concatenate([day.units for day in days]) * factor
    paid = np.concatenate([day.revenue for day in days])
    counts = (row >= 0) & ~np.isnan(paid)
    units, revenue = rows.add_up(row[counts], sold[counts]), rows.add_up(row[counts], paid[counts])
    return np.divide(revenue, units, out=np.full(rows.size, np.nan), where=(units > 0) & (revenue > 0))
