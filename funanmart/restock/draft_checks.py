"""What helps to check a long draft: each line's stock and sales, and whether it is unusual."""

from dataclasses import dataclass
from datetime import timedelta

import numpy as np
from django.utils.translation import gettext as _

from funanmart.catalog.product_index import ProductRows
from funanmart.database import known
from funanmart.purchasing import offers, orders
from funanmart.purchasing.models import Offer, Order, OrderLine, OrderState
from funanmart.restock import estimate
from funanmart.sales import ledger
from funanmart.shops.models import Outlet
from funanmart.stock.ledger import sold_by_day
from funanmart.ui import formats

RECENT_DAYS = 28
MANY_WEEKS, MANY_TIMES = 8, 3


@dataclass(frozen=True)
class Check:
    line: OrderLine
    stock: float | None
    sold: float  # in the last four weeks of sales
    oddity: str
    cheaper: Offer | None  # from another supplier


def checks(order: Order, lines: list[OrderLine], outlet: Outlet) -> list[Check]:
    """By this outlet's stock and sales. Unusual lines first, and then the costliest."""
    shop, ids = order.shop, [line.product.kept_id for line in lines]
    rows, sold = ProductRows.load(shop, ids), np.zeros(len(ids))
    seller = shop if outlet.is_store_room else outlet
    if period := ledger.period(seller):
        for _day, on_day in sold_by_day(seller, rows, period[1] - timedelta(days=RECENT_DAYS - 1)):
            sold += on_day
    earlier = rows.among(
        orders.lines_of(outlet).filter(
            order__from_outlet=order.from_outlet, order__state__in=(OrderState.SENT, OrderState.RECEIVED)
        ),
        "product",
    )
    recent = earlier.filter(quantity__gt=0, order__sent_on__gte=shop.today() - timedelta(weeks=MANY_WEEKS))
    last_ordered = dict(recent.order_by("order__number").values_list("product", "quantity"))
    at_giver = estimate.on_hand(order.from_outlet, ids) if order.from_outlet else np.full(len(ids), np.inf)
    cheaper = offers.cheaper(shop, order.supplier_id, {line.product_id: line.unit_cost for line in lines})
    checked = []
    for line, stock, units, there in zip(
        lines, estimate.on_hand(outlet, ids), sold.tolist(), at_giver, strict=True
    ):
        oddity = _oddity(line, units, last_ordered.get(line.product_id))
        if line.quantity > there:
            oddity = _("More than %(outlet)s has in stock") % {"outlet": order.from_outlet}
        checked.append(Check(line, known(stock), units, oddity, cheaper.get(line.product_id)))
    return sorted(
        checked, key=lambda check: (not check.oddity, -(check.line.value or 0), -check.line.quantity)
    )


def _oddity(line: OrderLine, sold: float, last_ordered: float | None) -> str:
    if not line.quantity:
        return ""
    if sold <= 0:
        return _("Has not sold lately")
    weeks = line.quantity / sold * RECENT_DAYS / 7
    # The smallest order that there is cannot be made smaller.
    is_more_than_one = line.quantity > (line.pack_size or 1)
    if weeks > MANY_WEEKS and (is_more_than_one or line.packs):
        return _("As much as %(weeks)s weeks of recent sales") % {"weeks": formats.number(weeks)}
    if last_ordered and line.quantity >= MANY_TIMES * last_ordered and line.quantity - last_ordered >= 10:
        return _("The last order was for %(units)s") % {"units": formats.number(last_ordered, 3)}
    return ""
