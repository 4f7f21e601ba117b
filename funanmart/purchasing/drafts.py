"""Draft orders, which are edited until they are sent."""

import math
from decimal import Decimal

from django.db import transaction
from django.db.models import Max

from forecasting.ordering.packs import DECIMALS
from funanmart.catalog.models import Product
from funanmart.purchasing import terms
from funanmart.purchasing.models import Order, OrderLine, OrderState, ProductTerms, Supplier
from funanmart.shops.models import Shop


@transaction.atomic
def start(shop: Shop, supplier: Supplier | None) -> Order:
    """The supplier's draft, which is new and empty if there was none."""
    shop.lock()
    return shop.orders.filter(state=OrderState.DRAFT, supplier=supplier).first() or new(shop, supplier)


@transaction.atomic
def set_quantity(order: Order, product: Product, quantity: float) -> bool:
    """In units. False if the order is no draft any more."""
    if is_draft := hold(order):
        put_line(order, product, quantity)
    return is_draft


def put_line(order: Order, product: Product, quantity: float) -> None:
    line = order.lines.filter(product=product).first() or new_line(order, product)
    line.quantity, line.chosen = round(quantity, DECIMALS), True
    line.save()


def new_line(order: Order, product: Product) -> OrderLine:
    """Empty and unsaved, with the product's pack and cost as they are today."""
    cost = ProductTerms.objects.filter(product=product).values_list("unit_cost", flat=True).first()
    facts = {"pack_size": terms.pack_of(product), "unit_cost": cost}
    return OrderLine(shop=order.shop, order=order, product=product, quantity=0, **facts)


@transaction.atomic
def move_line(order: Order, product: Product, supplier: Supplier) -> Order | None:
    """To that supplier's draft, in the pack and at the cost of the last order of it there, if there was one.

    None if the line has left the draft by now.
    """
    line = order.lines.filter(product=product).first() if hold(order) else None
    if line is None:
        return None
    earlier = product.order_lines.filter(order__supplier=supplier).order_by("-order__number").first() or line
    target, pack = start(order.shop, supplier), earlier.pack_size
    quantity = math.ceil(round(line.quantity / pack, DECIMALS)) * pack if pack else line.quantity
    target.lines.filter(product=product).delete()
    order.lines.filter(pk=line.pk).update(
        order=target,
        quantity=quantity,
        pack_size=pack,
        unit_cost=earlier.unit_cost,
        chosen=True,
        suggested=None,
    )
    return target


def below_minimum(order: Order) -> Decimal:
    """How much more the supplier asks for. Zero too while a missing cost leaves that open."""
    if order.supplier is None or not order.supplier.minimum_order:
        return Decimal(0)
    values = [line.value for line in order.lines.filter(quantity__gt=0)]
    if None in values:
        return Decimal(0)
    return max(order.supplier.minimum_order - sum(filter(None, values)), Decimal(0))


def hold(order: Order) -> bool:
    """Lock the shop. False if the order is no draft any more."""
    order.shop.lock()
    return Order.objects.filter(pk=order.pk, state=OrderState.DRAFT).exists()


def new(shop: Shop, supplier: Supplier | None, state: OrderState = OrderState.DRAFT) -> Order:
    """Call it with the shop locked."""
    number = (shop.orders.aggregate(last=Max("number"))["last"] or 0) + 1
    return shop.orders.create(
        outlet=shop.outlet,
        number=number,
        state=state,
        supplier=supplier,
        supplier_name=supplier.name if supplier else "",
    )
