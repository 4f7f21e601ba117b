"""Goods that arrive for an order: movements in the stock ledger, which the order's lines add up."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from itertools import groupby
from typing import Any

from django.db import transaction
from django.db.models import F, Max, Min, QuerySet, Sum

from funanmart import database
from funanmart.catalog.models import Product
from funanmart.purchasing import drafts, terms, transfers
from funanmart.purchasing.models import Delivery, Order, OrderState, Supplier
from funanmart.shops.access import Actor
from funanmart.shops.models import Outlet, Shop
from funanmart.stock import movements
from funanmart.stock.balance import DECIMALS
from funanmart.stock.models import Movement, MovementKind
from funanmart.wording import Message, UserError, gettext_noop

MORE_THAN_SENT = gettext_noop("That is more than was sent. Ask %(outlet)s to send a transfer for the rest.")


@dataclass(frozen=True)
class Arrival:
    """All that came with one van."""

    number: int
    movements: list[Movement]


@transaction.atomic
def receive(
    order: Order,
    times_received: int,
    day: date,
    arrived: Mapping[int, float] | None = None,
    was_counted: bool = False,
    actor: Actor | None = None,
    unordered: Mapping[Product, float] | None = None,
    costs: Mapping[int, Decimal] | None = None,
) -> bool:
    """Units by line id, or else all that is outstanding. False if that added nothing.

    `times_received` is as the caller read it: if another delivery has come in between, nothing is added.
    Goods that `was_counted` were on the shelf when it was counted that day. `costs` are per base unit, by
    product id, where they changed.
    """
    shop = order.shop
    shop.lock()
    if not shop.orders.filter(pk=order.pk, state=OrderState.SENT, times_received=times_received).exists():
        return False
    quantities = {
        line.product_id: quantity
        for line in order.lines.all()
        if (quantity := line.outstanding if arrived is None else round(arrived.get(line.pk, 0), DECIMALS)) > 0
    }
    for product, quantity in (unordered or {}).items():
        if quantity > 0:
            if not order.lines.filter(product=product).exists():
                drafts.new_line(order, product).save()
            quantities[product.pk] = quantities.get(product.pk, 0) + quantity
    if not quantities:
        return False
    if order.from_outlet and actor and not actor.works_at(order.from_outlet_id):
        awaited = {line.product_id: line.outstanding for line in order.lines.all()}
        if any(quantity > awaited[pk] for pk, quantity in quantities.items()):
            raise UserError(Message(MORE_THAN_SENT, outlet=str(order.from_outlet)))
    _change_costs(order, {pk: cost for pk, cost in (costs or {}).items() if pk in quantities})
    goods_in = movements.record(
        order.outlet, MovementKind.RECEIVED, quantities, day, actor, at_opening=was_counted
    )
    number = (order.deliveries.aggregate(last=Max("number"))["last"] or 0) + 1
    deliveries = [Delivery(shop=shop, order=order, number=number, movement=each) for each in goods_in]
    Delivery.objects.bulk_create(deliveries, database.BATCH_SIZE)
    _add_up(order, actor)
    return True


@transaction.atomic
def purchase(
    outlet: Outlet,
    supplier: Supplier | None,
    day: date,
    goods: Mapping[Product, float],
    **details: Any,
) -> Order | None:
    """Goods bought without an order, recorded as an order of nothing. `details` are as for `receive`.

    None if there are no goods.
    """
    if not any(goods.values()):
        return None
    outlet.shop.lock()
    order = drafts.new(outlet, supplier, OrderState.SENT)
    order.sent_on = order.due_on = day
    order.save()
    receive(order, 0, day, {}, unordered=goods, **details)
    return order


def _change_costs(order: Order, costs: Mapping[int, Decimal]) -> None:
    """On this order, and for the orders to come: in this outlet alone, if it has terms of its own."""
    if order.from_outlet or not costs:
        return
    lines = [line for line in order.lines.all() if line.product_id in costs]
    for line in lines:
        line.unit_cost = costs[line.product_id]
    database.upsert(lines, ["unit_cost"])
    own_terms = order.outlet.product_terms.exclude(unit_cost=None, supplier=None)
    own = set(own_terms.values_list("product", flat=True))
    terms.change(order.outlet, {pk: {"unit_cost": cost} for pk, cost in costs.items() if pk in own})
    terms.change(order.shop, {pk: {"unit_cost": cost} for pk, cost in costs.items() if pk not in own})


@transaction.atomic
def take_back(shop: Shop, movement_ids: Collection[int], actor: Actor | None) -> None:
    """Any movements. The goods of those that were deliveries are on order again."""
    shop.lock()
    delivered = _standing(shop.deliveries.filter(movement__in=movement_ids))
    reopened = list(shop.orders.filter(pk__in=delivered.values("order")))
    movements.take_back(shop, movement_ids, actor)
    for order in reopened:
        _add_up(order, actor)


def arrivals(order: Order) -> list[Arrival]:
    """Those that stand, oldest first."""
    deliveries = _standing(order.deliveries.all()).select_related("movement").order_by("number")
    by_van = groupby(deliveries, key=lambda delivery: delivery.number)
    return [Arrival(number, [delivery.movement for delivery in van]) for number, van in by_van]


def counted_since_due(order: Order) -> date | None:
    """The first day of such a count of its goods. That count may include what is still to be recorded."""
    if order.state != OrderState.SENT:
        return None
    awaited = order.lines.filter(quantity__gt=F("received")).values("product")
    counts = order.outlet.movements.filter(is_last_count=True, product__in=awaited, day__gte=order.due_on)
    return counts.aggregate(first=Min("day"))["first"]


def _add_up(order: Order, actor: Actor | None) -> None:
    """Bring the order's lines and state in line with its deliveries."""
    deliveries = _standing(order.deliveries.all())
    received = dict(deliveries.values_list("movement__product").annotate(Sum("movement__quantity")))
    lines = list(order.lines.all())
    for line in lines:
        line.received = round(received.get(line.product_id, 0), DECIMALS)
    database.upsert(lines, ["received"])
    state = OrderState.RECEIVED if received else OrderState.CANCELLED
    Order.objects.filter(pk=order.pk).update(
        state=OrderState.SENT if any(line.outstanding for line in lines) else state,
        times_received=deliveries.values("number").distinct().count(),
    )
    transfers.settle(order, actor)
    order.lines.filter(quantity=0, received=0).delete()  # not ordered, and taken back


def _standing(deliveries: QuerySet[Delivery]) -> QuerySet[Delivery]:
    return deliveries.filter(movement__taken_back_at=None)
