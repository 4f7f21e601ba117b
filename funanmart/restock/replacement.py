"""The order for a product whose stock is unknown: as much as sells until the next order."""

from datetime import timedelta

import numpy as np
from django.db.models import Max, Min, Sum

from forecasting.arrays import Floats, Ints
from forecasting.ordering import policy
from forecasting.ordering.outlook import Outlook
from funanmart.catalog.product_index import ProductRows
from funanmart.shops.models import Shop
from funanmart.stock.models import MovementKind

LOOK_BACK = timedelta(weeks=26)


class Replacement:
    def __init__(
        self, shop: Shop, rows: ProductRows, outlook: Outlook, arrives: Ints, next_arrives: Ints
    ) -> None:
        self.shop, self.rows, self.rate = shop, rows, outlook.usual_day
        self.sales = policy.shown(outlook.between(arrives, next_arrives))

    def quantity(self, pack: Floats, minimum: Floats, on_order: Floats) -> Floats:
        """Supplies are held against sales from the shop's first order on."""
        rows, today = self.rows, self.shop.today()
        first_order = self.shop.orders.aggregate(first=Min("sent_on"))["first"] or today
        since = max(first_order, today - LOOK_BACK)
        goods_in = self.shop.movements.filter(kind=MovementKind.RECEIVED, day__gte=since, taken_back_at=None)
        sums = goods_in.values("product").annotate(units=Sum("quantity"), last=Max("day"))
        ids, units, last = rows.fetch(sums, "units", "last")
        last_supply = np.where(on_order > 0, today.toordinal(), 0)
        np.maximum.at(last_supply, rows.locate(ids)[0], last)

        behind = self.rate * (today - since).days - rows.total(ids, units) - on_order
        smallest = policy.in_packs(pack, pack, minimum).quantity
        step = np.where(self.sales < smallest, smallest, pack)
        return policy.replacement(self.sales, self.rate, behind, today.toordinal() - last_supply, step)
