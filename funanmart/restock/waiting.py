"""Once an order is sent, its products wait for the supplier's next order day.

Otherwise a number that the owner has cut would be suggested again at once, and without fixed order days
each day would ask for one more day of everything.
"""

from dataclasses import dataclass
from datetime import timedelta

import numpy as np
from django.db.models import Exists, F, OuterRef

from forecasting.arrays import Bools, Ints
from forecasting.ordering.timetable import Timetable
from funanmart.catalog.product_index import ProductRows
from funanmart.purchasing.models import Order, OrderLine, OrderSettings, OrderState
from funanmart.purchasing.terms import NO_SUPPLIER
from funanmart.shops.models import Outlet


@dataclass(frozen=True, eq=False)
class Waiting:
    until: Ints  # the next order day; 0 for a product that does not wait
    is_firm: Bools  # False: it may be ordered sooner, if it is about to run out


def after_orders(outlet: Outlet, settings: OrderSettings, rows: ProductRows, suppliers: Ints) -> Waiting:
    """An order from the suggestions stands for all of its supplier's products, any other for its own."""
    shop = outlet.shop
    today = shop.today().toordinal()
    since = shop.today() - timedelta(days=max(settings.days_between_orders, 7))
    placed = outlet.orders.purchases().placed()
    recent = placed.filter(state__in=(OrderState.SENT, OrderState.RECEIVED), sent_on__gte=since)
    suggested = OrderLine.objects.filter(order=OuterRef("pk"), suggested__isnull=False)
    with_own_day = OrderLine.objects.filter(order=OuterRef("pk"), due_on__isnull=False)
    orders = list(
        recent.select_related("supplier")
        .annotate(is_routine=Exists(suggested), has_own_days=Exists(with_own_day))
        .order_by("sent_on")
    )
    until, is_firm = np.zeros(rows.size, np.int64), np.zeros(rows.size, bool)
    if not orders:
        return Waiting(until, is_firm)
    lines = OrderLine.objects.filter(order__in=orders).annotate(short=F("quantity") - F("received"))
    ids, order_ids, short = rows.fetch(lines, "order", "short")
    line_rows = rows.locate(ids)[0]
    for order in orders:
        timetable = settings.timetable(order.supplier)
        if next_day := _next_order_day(order, order.has_own_days, timetable, today):
            # An order whose supplier has been deleted has only the name left, and was not for "no supplier".
            is_orphaned = order.supplier_id is None and bool(order.supplier_name)
            waits = (suppliers == (order.supplier_id or NO_SUPPLIER)) & (order.is_routine and not is_orphaned)
            waits[line_rows[order_ids == order.pk]] = True
            if order.state == OrderState.RECEIVED:  # what never came is suggested again
                waits[line_rows[(order_ids == order.pk) & (short > 0)]] = False
            until[waits] = next_day
            is_firm[waits] = bool(timetable.weekdays) or order.sent_on == shop.today()
    return Waiting(until, is_firm)


def _next_order_day(order: Order, has_own_days: bool, timetable: Timetable, today: int) -> int:
    """0 if this order does not take the place of the coming one."""
    assert order.sent_on and order.due_on  # noqa: PT018 - it has been sent
    sent_on, due_on = order.sent_on.toordinal(), order.due_on.toordinal()
    placed = timetable.order_day_from(sent_on)
    next_day = timetable.order_day_after(placed)
    if has_own_days:  # a product that takes longer does not make it an order for later
        due_on = timetable.delivery_day(placed)
    is_extra = placed > sent_on and due_on < timetable.delivery_day(placed)  # between two order days
    is_over = timetable.order_day_from(today) >= next_day
    return 0 if is_extra or is_over or due_on >= timetable.delivery_day(next_day) else next_day
