"""Sending and cancelling orders. Each step does nothing the second time, and then returns False."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
from django.db import transaction
from django.db.models import F, QuerySet

from forecasting.arrays import Bools, Floats, Ints
from forecasting.ordering.packs import DECIMALS
from funanmart.catalog.models import Product
from funanmart.catalog.product_index import ProductRows
from funanmart.purchasing import drafts, terms, transfers
from funanmart.purchasing.models import Order, OrderLine, OrderSettings, OrderState, Supplier
from funanmart.shops.access import Actor
from funanmart.shops.models import Outlet
from funanmart.wording import Message, UserError, gettext_noop

TRANSFER_TAKES = timedelta(days=1)
BAD_DUE_DAY = gettext_noop("Choose a day within a year after the order was sent.")


@transaction.atomic
def send(order: Order, actor: Actor | None = None) -> bool:
    order.shop.lock()
    if not order.lines.filter(quantity__gt=0).exists():
        return False
    if not _move(order, OrderState.DRAFT, state=OrderState.SENT, **_days_if_sent_today(order)):
        return False
    left_out = order.lines.filter(quantity=0)
    if order.from_outlet is None:
        terms.skip(order.outlet, list(left_out.values_list("product", flat=True)), order.supplier)
    left_out.delete()
    transfers.settle(order, actor)
    return True


@transaction.atomic
def send_together(parts: Sequence[Order]) -> list[Order]:
    """Several outlets' drafts for one supplier, as one order. Gives those that were sent."""
    sent = [part for part in parts if send(part)]
    if len(sent) > 1:
        number = min(part.number for part in sent)
        Order.objects.filter(pk__in=[part.pk for part in sent]).update(joint_number=number)
    return sent


@transaction.atomic
def write(
    outlet: Outlet,
    supplier: Supplier | None,
    quantities: Mapping[Product, float],
    sent: bool,
    due_on: date | None,
    from_outlet: Outlet | None = None,
    actor: Actor | None = None,
) -> Order:
    """Put lines in the supplier's draft, or record an order that is `sent` already beside that draft."""
    outlet.shop.lock()
    if sent:
        order = drafts.new(outlet, supplier, OrderState.SENT, from_outlet)
    else:
        order = drafts.start(outlet, supplier, from_outlet)
    for product, quantity in quantities.items():
        drafts.put_line(order, product, quantity)
    if sent:
        _move(order, OrderState.SENT, **_days_if_sent_today(order))
        order.refresh_from_db()
        transfers.settle(order, actor)
    if due_on:
        set_due(order, due_on)
    return order


def set_due(order: Order, due_on: date) -> None:
    if order.sent_on is None or not 0 <= (due_on - order.sent_on).days <= 365:
        raise UserError(Message(BAD_DUE_DAY))
    if _move(order, OrderState.SENT, due_on=due_on):
        order.due_on = due_on


@transaction.atomic
def cancel(order: Order, actor: Actor | None = None) -> bool:
    """Stop waiting for a sent order. What has arrived of it stays, and a transfer's rest goes back."""
    order.shop.lock()
    state = OrderState.RECEIVED if order.lines.filter(received__gt=0).exists() else OrderState.CANCELLED
    if is_cancelled := _move(order, OrderState.SENT, state=state):
        transfers.settle(order, actor)
    return is_cancelled


@transaction.atomic
def discard(order: Order) -> bool:
    order.shop.lock()
    return bool(Order.objects.filter(pk=order.pk, state=OrderState.DRAFT).delete()[0])


def _move(order: Order, expected: OrderState, **changes: object) -> bool:
    return bool(Order.objects.filter(pk=order.pk, state=expected).update(**changes))


def _days_if_sent_today(order: Order) -> dict[str, date]:
    today = order.shop.today()
    if order.from_outlet:
        return {"sent_on": today, "due_on": today + TRANSFER_TAKES}
    arrives = OrderSettings.for_shop(order.shop).timetable(order.supplier).dates(today.toordinal()).arrives
    return {"sent_on": today, "due_on": date.fromordinal(arrives)}


@dataclass(frozen=True, eq=False)
class OpenOrders:
    """What is sent and has not arrived, by product. Days are ordinals."""

    quantity: Floats
    # Each product's first delivery to come, then its second, and so on: the units, and the day.
    deliveries: list[tuple[Floats, Ints]]

    def is_overdue(self, today: date) -> Bools:
        units, day = self.deliveries[0] if self.deliveries else (self.quantity, 0)
        return (units > 0) & (day < today.toordinal())


def lines_of(outlet: Outlet) -> QuerySet[OrderLine]:
    return OrderLine.objects.filter(order__outlet=outlet)


def outstanding(outlet: Outlet, products: ProductRows) -> OpenOrders:
    lines = lines_of(outlet).filter(order__state=OrderState.SENT, quantity__gt=F("received"))
    ids, ordered, received, due = products.fetch(lines, "quantity", "received", "order__due_on")
    rows, factors = products.locate(ids)
    missing, waiting, deliveries = (ordered - received) * factors, np.ones(len(ids), bool), []
    while waiting.any():
        day = np.full(products.size, due.max())
        np.minimum.at(day, rows[waiting], due[waiting])
        is_next = waiting & (due == day[rows])
        deliveries.append((products.add_up(rows, missing * is_next).round(DECIMALS), day))
        waiting &= ~is_next
    return OpenOrders(products.add_up(rows, missing).round(DECIMALS), deliveries)
