"""The order for a product whose stock is unknown: as much as sells until the next order."""

from datetime import timedelta

import numpy as np
from django.db.models import Max, Min, Sum

from forecasting.arrays import Floats
from forecasting.ordering import packs
from forecasting.ordering.policy import Policy
from forecasting.ordering.shortfall import Situation
from funanmart.catalog.product_index import ProductRows
from funanmart.shops.models import Outlet
from funanmart.stock.models import MovementKind

LOOK_BACK = timedelta(weeks=26)


def sales_to_replace(situation: Situation) -> Floats:
    return packs.shown(situation.outlook.between(situation.arrives, situation.next_arrives))


def packs_for(outlet: Outlet, rows: ProductRows, policy: Policy, on_order: Floats) -> Floats:
    """Supplies are held against sales from the outlet's first order on."""
    today, rate = outlet.shop.today(), policy.situation.outlook.usual_day
    first_order = outlet.orders.aggregate(first=Min("sent_on"))["first"] or today
    since = max(first_order, today - LOOK_BACK)
    goods_in = outlet.movements.filter(kind=MovementKind.RECEIVED, day__gte=since, taken_back_at=None)
    sums = goods_in.values("product").annotate(units=Sum("quantity"), last=Max("day"))
    ids, units, last = rows.fetch(sums, "units", "last")
    last_supply = np.where(on_order > 0, today.toordinal(), 0)
    np.maximum.at(last_supply, rows.locate(ids)[0], last)

    behind = rate * (today - since).days - rows.total(ids, units) - on_order
    sales, smallest = sales_to_replace(policy.situation), policy.fewest * policy.pack
    step = np.where(sales < smallest, smallest, policy.pack)
    return (
        packs.replacement(sales, rate, behind, today.toordinal() - last_supply, step) / policy.pack
    ).round()
