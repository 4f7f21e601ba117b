"""Draft orders, which are edited until they are sent."""

import math
from decimal import Decimal

from django.db import transaction
from django.db.models import Max

from forecasting.ordering.packs import DECIMALS
from funanmart.catalog.models import Product
from funanmart.database import known
from funanmart.purchasing import terms
from funanmart.purchasing.models import Order, OrderLine, OrderState, Supplier
from funanmart.shops.models import Outlet
from funanmart.wording import Message, UserError, gettext_noop

SAME_OUTLET = gettext_noop("A transfer goes from one outlet to another.")


@transaction.atomic
def start(outlet: Outlet, supplier: Supplier | None = None, from_outlet: Outlet | None = None) -> Order:
    """The outlet's draft for this supplier, or for a transfer from that outlet. New if there was none."""
    outlet.shop.lock()
    stored = outlet.orders.filter(state=OrderState.DRAFT, supplier=supplier, from_outlet=from_outlet).first()
    return stored or new(outlet, supplier, from_outlet=from_outlet)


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
    """Empty and unsaved, with today's pack and cost. A transfer is in single units, and costs nothing."""
    line = OrderLine(shop=order.shop, order=order, product=product, quantity=0)
    if not order.from_outlet:
        own = terms.load(order.outlet, [product.pk])
        line.pack_size, line.unit_cost = known(own.pack_size[0]), terms.as_money(own.unit_cost[0])
    return line


@transaction.atomic
def move_line(order: Order, product: Product, supplier: Supplier) -> Order | None:
    """To that supplier's draft, in the pack and at the cost of the last order of it there, if there was one.

    None if the line has left the draft by now.
    """
    line = order.lines.filter(product=product).first() if hold(order) else None
    if line is None:
        return None
    earlier = product.order_lines.filter(order__supplier=supplier).order_by("-order__number").first() or line
    target, pack = start(order.outlet, supplier), earlier.pack_size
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
    """How much more the supplier asks for. Zero too while a missing cost leaves that open.

    The drafts of all outlets count, since they can be sent as one.
    """
    if order.supplier is None or not order.supplier.minimum_order:
        return Decimal(0)
    lines = OrderLine.objects.filter(
        order__supplier=order.supplier, order__state=OrderState.DRAFT, quantity__gt=0
    )
    values = [line.value for line in lines]
    if None in values:
        return Decimal(0)
    return max(order.supplier.minimum_order - sum(filter(None, values)), Decimal(0))


def hold(order: Order) -> bool:
    """Lock the shop. False if the order is no draft any more."""
    order.shop.lock()
    return Order.objects.filter(pk=order.pk, state=OrderState.DRAFT).exists()


def new(
    outlet: Outlet,
    supplier: Supplier | None,
    state: OrderState = OrderState.DRAFT,
    from_outlet: Outlet | None = None,
) -> Order:
    """Call it with the shop locked."""
    shop = outlet.shop
    if from_outlet == outlet:
        raise UserError(Message(SAME_OUTLET))
    number = (shop.orders.aggregate(last=Max("number"))["last"] or 0) + 1
    return shop.orders.create(
        outlet=outlet,
        from_outlet=from_outlet,
        number=number,
        state=state,
        supplier=supplier,
        supplier_name=supplier.name if supplier else "",
    )
