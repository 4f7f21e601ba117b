"""An order's way from draft to delivery. Each step does nothing the second time, and then returns False."""

from collections.abc import Mapping
from datetime import date, datetime, time

from django.db import transaction
from django.db.models import F
from django.utils import timezone

from forecasting.ordering import policy
from funanmart.restock import shortages
from funanmart.restock.models import Delivery, Order, OrderLine, OrderSettings, OrderState, Supplier


@transaction.atomic
def send(order: Order) -> bool:
    shop = order.shop
    shop.lock()
    if not order.lines.filter(quantity__gt=0).exists():
        return False
    today = shop.today()
    arrives = OrderSettings.for_shop(shop).timetable(order.supplier, today)[1]
    changes = {"sent_on": today, "due_on": date.fromordinal(arrives)}
    if not _move(order, OrderState.DRAFT, state=OrderState.SENT, **changes):
        return False
    order.lines.filter(quantity=0).delete()
    return True


@transaction.atomic
def receive(
    order: Order,
    times_received: int,
    day: date,
    arrived: Mapping[int, float] | None = None,
    was_counted: bool = False,
) -> bool:
    """Units by line id, or else all that is outstanding. `times_received` is as the form had it."""
    shop = order.shop
    shop.lock()
    if not shop.orders.filter(pk=order.pk, state=OrderState.SENT, times_received=times_received).exists():
        return False
    lines = list(order.lines.all())
    # Within a day, the time tells a delivery that a count included from one that came after it.
    facts = {
        "day": day,
        "created_at": datetime.combine(day, time.min, shop.zone) if was_counted else timezone.now(),
    }
    deliveries, changed = [], []
    for line in lines:
        quantity = line.outstanding if arrived is None else round(arrived.get(line.pk, 0), policy.DECIMALS)
        if quantity > 0:
            line.received = round(line.received + quantity, policy.DECIMALS)
            changed.append(line)
            deliveries.append(
                Delivery(shop=shop, order=order, product_id=line.product_id, quantity=quantity, **facts)
            )
    if not deliveries:
        return False
    Delivery.objects.bulk_create(deliveries, 500)
    OrderLine.objects.bulk_update(changed, ["received"], 500)
    state = OrderState.SENT if any(line.outstanding for line in lines) else OrderState.RECEIVED
    _move(order, OrderState.SENT, state=state, times_received=F("times_received") + 1)
    shortages.update(shop, [line.product_id for line in changed])
    return True


def is_counted_since_due(order: Order) -> bool:
    if order.state != OrderState.SENT:
        return False
    awaited = order.lines.filter(quantity__gt=F("received")).values("product")
    return order.shop.stock_counts.filter(is_latest=True, product__in=awaited, day__gte=order.due_on).exists()


@transaction.atomic
def cancel(order: Order) -> bool:
    """Stop waiting for a sent order. What has arrived of it stays in stock."""
    order.shop.lock()
    state = OrderState.RECEIVED if order.deliveries.exists() else OrderState.CANCELLED
    return _move(order, OrderState.SENT, state=state)


@transaction.atomic
def discard(order: Order) -> bool:
    order.shop.lock()
    return bool(Order.objects.filter(pk=order.pk, state=OrderState.DRAFT).delete()[0])


@transaction.atomic
def remove_supplier(supplier: Supplier) -> None:
    """Its products fall back on the shop's defaults. Orders that were sent keep its name."""
    supplier.shop.lock()
    supplier.orders.filter(state=OrderState.DRAFT).delete()
    supplier.orders.update(supplier_name=supplier.name)
    supplier.delete()


def _move(order: Order, expected: OrderState, **changes: object) -> bool:
    return bool(Order.objects.filter(pk=order.pk, state=expected).update(**changes))
