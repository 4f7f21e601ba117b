"""Draft orders, which are edited until they are sent."""

import math
from collections.abc import Sequence
from decimal import Decimal

from django.db import transaction
from django.db.models import Max

from forecasting.ordering.packs import DECIMALS
from funanmart import database
from funanmart.catalog.models import Product
from funanmart.purchasing import offers
from funanmart.purchasing.models import Order, OrderLine, OrderState, Supplier
from funanmart.shops.models import Outlet, Shop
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
    """A line that is there keeps its pack. Its cost is today's, for the new quantity."""
    priced = new_line(order, product, quantity)
    line = order.lines.filter(product=product).first() or priced
    line.quantity = priced.quantity
    line.unit_cost = priced.unit_cost
    line.chosen = True
    line.save()


def price_anew(order: Order) -> None:
    """A cost may have changed since the line was drafted, and a delivery is billed at the order's."""
    if order.from_outlet_id:
        return
    lines = list(order.lines.all())
    conditions = offers.conditions(order.outlet, order.supplier_id, [line.product_id for line in lines])
    for line in lines:
        line.unit_cost = conditions[line.product_id].cost_for(line.quantity)
    database.upsert(lines, ["unit_cost"])


def new_line(order: Order, product: Product, quantity: float = 0) -> OrderLine:
    """Unsaved, with the pack and the cost of the order's supplier."""
    conditions = offers.conditions(order.outlet, order.supplier_id, [product.pk])[product.pk]
    line = line_on(conditions, order, product.pk, quantity)
    line.product = product
    return line


def line_on(conditions: offers.Conditions, order: Order, product_id: int, quantity: float) -> OrderLine:
    """As `new_line`, for many at once. A transfer is in single units, and costs nothing."""
    line = OrderLine(
        shop_id=order.shop_id, order=order, product_id=product_id, quantity=round(quantity, DECIMALS)
    )
    if not order.from_outlet_id:
        line.pack_size = conditions.pack_size
        line.unit_cost = conditions.cost_for(quantity)
    return line


@transaction.atomic
def move_line(order: Order, product: Product, supplier: Supplier) -> Order | None:
    """To that supplier's draft, in that supplier's pack and at its cost, and at least its minimum.

    None if the line has left the draft by now.
    """
    line = order.lines.filter(product=product).first() if hold(order) else None
    if line is None:
        return None
    target = start(order.outlet, supplier)
    conditions = offers.conditions(order.outlet, supplier.pk, [product.pk])[product.pk]
    pack = conditions.pack_size
    quantity = max(line.quantity, conditions.minimum_quantity or 0) if line.quantity else 0
    if pack:
        quantity = round(math.ceil(round(quantity / pack, DECIMALS)) * pack, DECIMALS)
    target.lines.filter(product=product).delete()
    order.lines.filter(pk=line.pk).update(
        order=target,
        quantity=quantity,
        pack_size=pack,
        unit_cost=conditions.cost_for(quantity),
        chosen=True,
        suggested=None,
    )
    return target


def below_minimum(parts: Sequence[Order]) -> Decimal:
    """How much more the supplier asks for, if these drafts are sent as one order.

    Zero too while a missing cost leaves that open.
    """
    supplier = parts[0].supplier
    if supplier is None or not supplier.minimum_order:
        return Decimal(0)
    values = [line.value for line in OrderLine.objects.filter(order__in=parts, quantity__gt=0)]
    if None in values:
        return Decimal(0)
    return max(supplier.minimum_order - sum(filter(None, values)), Decimal(0))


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
    if from_outlet == outlet:
        raise UserError(Message(SAME_OUTLET))
    order = Order(outlet=outlet, supplier=supplier, state=state, from_outlet=from_outlet)
    store_new(outlet.shop, [order])
    return order


def store_new(shop: Shop, orders: Sequence[Order]) -> None:
    """Give them the shop's next numbers. Call it with the shop locked."""
    last_number = shop.orders.aggregate(last=Max("number"))["last"] or 0
    for number, order in enumerate(orders, last_number + 1):
        order.shop = shop
        order.number = number
        order.supplier_name = order.supplier.name if order.supplier else ""
    database.insert(orders)
