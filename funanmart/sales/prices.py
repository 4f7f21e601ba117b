"""What a product sells for."""

from collections.abc import Sequence
from datetime import date, timedelta

import numpy as np

from forecasting.arrays import Floats
from funanmart.catalog.product_index import ProductRows
from funanmart.sales import ledger
from funanmart.sales.ledger import SalesTable
from funanmart.shops.models import Place, shop_of

# Days back from the last sale. A product is priced by the first of these periods in which it sold.
RECENT_DAYS = 84
PERIODS = ((0, 28), (28, RECENT_DAYS), (RECENT_DAYS, 365))


def selling_prices(
    place: Place, product_ids: Sequence[int], set_prices: Floats, recent: SalesTable | None = None
) -> Floats:
    """The price that the owner set, or else the recent revenue per unit. NaN where there is neither.

    A page that has read these products' last 84 days passes them as `recent`. No more is read then, so
    products that last sold before those days stay without a price.
    """
    prices, sales_period = set_prices.copy(), ledger.period(place)
    for newest, oldest in PERIODS:
        unpriced = np.flatnonzero(np.isnan(prices))
        if sales_period is None or not len(unpriced):
            break
        if recent:
            days = slice(-oldest, -newest or None)
            units, revenue = (
                table[:, days].sum(axis=1)[unpriced] for table in (recent.priced_units, recent.revenue)
            )
        else:
            first_day, last_day = (sales_period[1] - timedelta(days=back) for back in (oldest - 1, newest))
            units, revenue = _sums(
                place, [product_ids[row] for row in unpriced.tolist()], first_day, last_day
            )
        prices[unpriced] = np.divide(revenue, units, out=prices[unpriced], where=(units > 0) & (revenue > 0))
    return prices


def _sums(place: Place, product_ids: list[int], first_day: date, last_day: date) -> tuple[Floats, Floats]:
    """The units that the till gave an amount for, and those amounts."""
    rows = ProductRows.load(shop_of(place), product_ids)
    units, revenue = np.zeros((2, rows.size))
    for stored in ledger.in_force(place, first_day, last_day):
        row, factor = rows.locate(stored.product_ids)
        counts = np.flatnonzero((row >= 0) & ~np.isnan(stored.revenue))
        np.add.at(units, row[counts], stored.units[counts] * factor[counts])
        np.add.at(revenue, row[counts], stored.revenue[counts])
    return units, revenue
