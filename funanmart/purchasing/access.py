"""Who may do what with an order. Both ends of a transfer see it, and each does its own part."""

from django.core.exceptions import PermissionDenied
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.shortcuts import get_object_or_404

from funanmart.purchasing.models import Delivery, Order, OrderLine, OrderState
from funanmart.shops.access import Actor
from funanmart.shops.models import Shop


def orders_of(shop: Shop, actor: Actor) -> QuerySet[Order]:
    seen = actor.sees(shop.orders.all(), "outlet", "from_outlet")
    return seen.select_related("supplier", "outlet__shop", "from_outlet__shop")


def orders_to_list(shop: Shop, actor: Actor) -> QuerySet[Order]:
    """Without the purchases that were taken back, which have no lines left."""
    has_lines = Exists(OrderLine.objects.filter(order=OuterRef("pk")))
    return orders_of(shop, actor).filter(has_lines | ~Q(state=OrderState.CANCELLED))


def order_of(shop: Shop, actor: Actor, order_id: int) -> Order:
    return get_object_or_404(orders_of(shop, actor), pk=order_id)


def bills_of(shop: Shop, actor: Actor) -> QuerySet[Delivery]:
    return actor.sees(shop.deliveries.filter(order__from_outlet=None), "order__outlet")


def may_send(actor: Actor, order: Order) -> bool:
    return actor.works_at(order.from_outlet_id or order.outlet_id)


def may_receive(actor: Actor, order: Order) -> bool:
    return actor.works_at(order.outlet_id)


def to_send(shop: Shop, actor: Actor, order_id: int) -> Order:
    order = order_of(shop, actor, order_id)
    if not may_send(actor, order):
        raise PermissionDenied("Only the outlet that gives the goods can send them.")
    return order


def to_receive(shop: Shop, actor: Actor, order_id: int) -> Order:
    order = order_of(shop, actor, order_id)
    if not may_receive(actor, order):
        raise PermissionDenied("Only the outlet that gets the goods can receive them.")
    return order
