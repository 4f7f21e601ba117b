"""Goods that arrive for an order: movements in the stock ledger, which the order's lines add up."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from datetime import date
from itertools import groupby

from django.db import transaction
from django.db.models import F, Max, QuerySet, Sum

from funanmart import database
from funanmart.purchasing.models import Delivery, Order, OrderState
from funanmart.shops.access import Actor
from funanmart.shops.models import Shop
from funanmart.stock import movements
from funanmart.stock.balance import DECIMALS
from funanmart.stock.models import Movement, MovementKind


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
) -> bool:
    """Units by line id, or else all that is outstanding. False if that added nothing.

    `times_received` is as the form had it, so a second click adds nothing. Goods that `was_counted` were
    on the shelf when it was counted that day.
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
    if not quantities:
        return False
    goods_in = movements.record(shop, MovementKind.RECEIVED, quantities, day, actor, at_opening=was_counted)
    number = (order.deliveries.aggregate(last=Max("number"))["last"] or 0) + 1
    deliveries = [Delivery(shop=shop, order=order, number=number, movement=each) for each in goods_in]
    Delivery.objects.bulk_create(deliveries, database.BATCH_SIZE)
    _add_up(order)
    return True


@transaction.atomic
def take_back(shop: Shop, movement_ids: Collection[int], actor: Actor | None) -> None:
    """Any movements. The goods of those that were deliveries are on order again."""
    shop.lock()
    delivered = _standing(shop.deliveries.filter(movement__in=movement_ids))
    reopened = list(shop.orders.filter(pk__in=delivered.values("order")))
    movements.take_back(shop, movement_ids, actor)
    for order in reopened:
        _add_up(order)


def arrivals(order: Order) -> list[Arrival]:
    """Those that stand, oldest first."""
    deliveries = _standing(order.deliveries.all()).select_related("movement").order_by("number")
    by_van = groupby(deliveries, key=lambda delivery: delivery.number)
    return [Arrival(number, [delivery.movement for delivery in van]) for number, van in by_van]


def is_counted_since_due(order: Order) -> bool:
    """If so, the count may include goods that are still to be recorded."""
    if order.state != OrderState.SENT:
        return False
    awaited = order.lines.filter(quantity__gt=F("received")).values("product")
    return order.shop.movements.filter(
        is_last_count=True, product__in=awaited, day__gte=order.due_on
    ).exists()


def _add_up(order: Order) -> None:
    """Bring the order's lines and state in line with its deliveries."""
    deliveries = _standing(order.deliveries.all())
    received = dict(deliveries.values_list("movement__product").annotate(Sum("movement__quantity")))
    lines = list(order.lines.all())
    for line in lines:
        line.received = round(received.get(line.product_id, 0), DECIMALS)
    database.upsert(lines, ["received"])
    Order.objects.filter(pk=order.pk).update(
        state=OrderState.SENT if any(line.outstanding for line in lines) else OrderState.RECEIVED,
        times_received=deliveries.values("number").distinct().count(),
    )


def _standing(deliveries: QuerySet[Delivery]) -> QuerySet[Delivery]:
    return deliveries.filter(movement__taken_back_at=None)
