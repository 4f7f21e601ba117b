"""Sending and cancelling orders. Each step does nothing the second time, and then returns False."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cache

import numpy as np
from django.db import transaction
from django.db.models import F, QuerySet
from django.db.models.functions import Coalesce

from forecasting.arrays import Bools, Floats, Ints
from forecasting.ordering.packs import DECIMALS
from funanmart import database
from funanmart.catalog.models import Product
from funanmart.catalog.product_index import ProductRows
from funanmart.purchasing import drafts, offers, terms, transfers
from funanmart.purchasing.models import AWAITED, Order, OrderLine, OrderSettings, OrderState, Supplier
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
    if not _move(order, OrderState.DRAFT, state=OrderState.SENT):
        return False
    _set_days(order)
    drafts.price_anew(order)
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
        _set_days(order)
        order.refresh_from_db()
        transfers.settle(order, actor)
    if due_on:
        set_due(order, due_on)
    return order


@transaction.atomic
def set_due(order: Order, due_on: date) -> None:
    if order.sent_on is None or not 0 <= (due_on - order.sent_on).days <= 365:
        raise UserError(Message(BAD_DUE_DAY))
    if _move(order, OrderState.SENT, due_on=due_on):
        order.due_on = due_on
        order.lines.update(due_on=None)


@transaction.atomic
def cancel(order: Order, actor: Actor | None = None) -> bool:
    """Stop waiting for a sent order. What has arrived of it stays, and a transfer's rest goes back."""
    order.shop.lock()
    state = OrderState.RECEIVED if order.lines.filter(received__gt=0).exists() else OrderState.CANCELLED
    if is_cancelled := _move(order, OrderState.SENT, state=state):
        order.lines.filter(AWAITED).update(called_off=F("quantity") - F("received"))
        transfers.settle(order, actor)
    return is_cancelled


@transaction.atomic
def discard(order: Order) -> bool:
    order.shop.lock()
    return bool(Order.objects.filter(pk=order.pk, state=OrderState.DRAFT).delete()[0])


def _move(order: Order, expected: OrderState, **changes: object) -> bool:
    return bool(Order.objects.filter(pk=order.pk, state=expected).update(**changes))


def _set_days(order: Order) -> None:
    """It is sent today, and due when the slowest of its products is."""
    today = order.shop.today()
    due_on = today + TRANSFER_TAKES if order.from_outlet else _set_days_of_lines(order, today)
    Order.objects.filter(pk=order.pk).update(sent_on=today, due_on=due_on)


def _set_days_of_lines(order: Order, today: date) -> date:
    """Gives the latest. The lines get days of their own only if a product has its own time to deliver."""
    settings = OrderSettings.for_shop(order.shop)

    @cache
    def arrives(lead_days: int | None) -> date:
        return date.fromordinal(
            settings.timetable(order.supplier, lead_days).dates(today.toordinal()).arrives
        )

    lines = list(order.lines.filter(quantity__gt=0))
    conditions = offers.conditions(order.outlet, order.supplier_id, [line.product_id for line in lines])
    for line in lines:
        line.due_on = arrives(conditions[line.product_id].lead_days)
    days = {line.due_on or today for line in lines}
    if days - {arrives(None)}:
        database.upsert(lines, ["due_on"])
    return max(days, default=arrives(None))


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
    lines = lines_of(outlet).filter(AWAITED, order__state=OrderState.SENT)
    lines = lines.annotate(awaited=F("quantity") - F("received") - F("called_off"))
    ids, awaited, due = products.fetch(
        lines.annotate(day=Coalesce("due_on", "order__due_on")), "awaited", "day"
    )
    rows, factors = products.locate(ids)
    missing, waiting, deliveries = awaited * factors, np.ones(len(ids), bool), []
    while waiting.any():
        day = np.full(products.size, due.max())
        np.minimum.at(day, rows[waiting], due[waiting])
        is_next = waiting & (due == day[rows])
        deliveries.append((products.add_up(rows, missing * is_next).round(DECIMALS), day))
        waiting &= ~is_next
    return OpenOrders(products.add_up(rows, missing).round(DECIMALS), deliveries)
