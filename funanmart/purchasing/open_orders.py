"""Which open order goods belong to, when they are entered without one: as goods in, or from a file."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from django.db import transaction

from funanmart.catalog.models import Product
from funanmart.purchasing import deliveries, offers
from funanmart.purchasing.deliveries import Goods
from funanmart.purchasing.models import AWAITED, Order, OrderLine, OrderState
from funanmart.shops.access import Actor
from funanmart.shops.models import Outlet
from funanmart.stock import movements
from funanmart.stock.balance import DECIMALS
from funanmart.stock.models import Movement, MovementKind


class AwaitedGoods:
    """An outlet's open lines. What has been `allot`ted is not awaited any more, though nothing is stored."""

    def __init__(self, outlet: Outlet, product: Product | None = None, with_transfers: bool = True) -> None:
        lines = OrderLine.objects.filter(AWAITED, order__outlet=outlet, order__state=OrderState.SENT)
        if not with_transfers:
            lines = lines.filter(order__from_outlet=None)
        if product:
            lines = lines.filter(product__in=[product.kept_id, *_merged_codes(product)])
        self.lines: dict[int, list[OrderLine]] = defaultdict(list)  # by kept product, the earliest due first
        for line in lines.select_related("order__supplier", "product").order_by(
            "order__due_on", "order__number"
        ):
            self.lines[line.product.kept_id].append(line)

    def fitting(self, product: Product, day: date, supplier_id: int | None = None) -> list[OrderLine]:
        """Goods cannot come before they were ordered, nor from another supplier than the order's."""
        return [
            line
            for line in self.lines[product.kept_id]
            if line.outstanding
            and (line.order.sent_on or day) <= day
            and _may_be_from(line.order, supplier_id)
        ]

    def allot(self, goods: Goods, day: date, supplier_id: int | None = None) -> list[tuple[Order, Goods]]:
        """An order for just this quantity gets it. Otherwise each is filled in turn.

        The last gets whatever is left. Empty if no order fits.
        """
        lines = self.fitting(goods.product, day, supplier_id)
        exact = [line for line in lines if _awaited_as(goods.product, line) == goods.quantity]
        lines = exact[:1] or lines
        parts: list[tuple[Order, Goods]] = []
        for line in lines:
            room = goods.quantity if line is lines[-1] else _awaited_as(goods.product, line)
            part, goods = _parted(goods, room)
            part = _in_units_of(line.product, part)
            line.received += part.quantity
            parts.append((line.order, part))
            if goods.quantity <= 0:
                break
        return parts


@transaction.atomic
def goods_in(
    outlet: Outlet, goods: Goods, day: date, actor: Actor | None, may_be_ordered: bool = True
) -> Movement:
    """Goods that are on order are that order's delivery.

    Gives the movement. If there are several, it gives the first, and taking that back takes back all.
    """
    outlet.shop.lock()
    parts = AwaitedGoods(outlet, goods.product).allot(goods, day) if may_be_ordered else []
    unordered = goods.quantity
    made: list[Movement] = []
    for order, part in parts:
        quantity = _acceptable(order, part, goods.product, unordered)
        if delivery := deliveries.receive(order, day, [replace(part, quantity=quantity)], actor):
            made += Movement.objects.filter(delivery_line__delivery=delivery).order_by("pk")
            unordered -= quantity * part.product.merge_factor / goods.product.merge_factor
    if round(unordered, DECIMALS) > 0 or not made:  # `record` refuses a quantity of 0
        quantities = {goods.product.pk: unordered}
        made += movements.record(
            outlet, MovementKind.RECEIVED, quantities, day, actor, expires_on=goods.expires_on
        )
    Movement.objects.filter(pk__in=[movement.pk for movement in made[1:]]).update(adds_to=made[0])
    return made[0]


def _acceptable(order: Order, part: Goods, entered_as: Product, entered: float) -> float:
    """How much of this part the order gets. `entered` is what is left to place, as it was typed."""
    if order.from_outlet_id:  # any more would be taken out of the giver's stock
        awaited = order.lines.get(product=part.product).outstanding
        if part.quantity > awaited:
            return awaited
    # 34 pieces would be 1.417 cartons of 24, which are 34.008 pieces. So the order gets 1 carton.
    exact = entered * entered_as.merge_factor / part.product.merge_factor
    is_rounded = 1e-9 < abs(exact - part.quantity) < 10**-DECIMALS
    return math.floor(exact) if is_rounded and part.product != entered_as else part.quantity


def _awaited_as(product: Product, line: OrderLine) -> float:
    """What is outstanding, in the units of this code of the line's product."""
    return round(line.outstanding * line.product.merge_factor / product.merge_factor, DECIMALS)


def _parted(goods: Goods, room: float) -> tuple[Goods, Goods]:
    """What fits into this room, and the rest. The free goods are the last."""
    rest = round(max(goods.quantity - room, 0), DECIMALS)
    free_in_rest = min(goods.free, rest)
    return (
        replace(goods, quantity=min(goods.quantity, room), free=goods.free - free_in_rest),
        replace(goods, quantity=rest, free=free_in_rest),
    )


def _merged_codes(product: Product) -> Sequence[int]:
    return list(Product.objects.filter(merged_into=product.kept_id).values_list("pk", flat=True))


def _may_be_from(order: Order, supplier_id: int | None) -> bool:
    if supplier_id is None:
        return True
    return order.from_outlet_id is None and order.supplier_id in (None, supplier_id)


def _in_units_of(product: Product, goods: Goods) -> Goods:
    """For an order of another code of the same product, such as its cartons."""
    if product == goods.product:
        return goods
    ratio = goods.product.merge_factor / product.merge_factor
    return replace(
        goods,
        product=product,
        quantity=round(goods.quantity * ratio, DECIMALS),
        free=round(goods.free * ratio, DECIMALS),
        unit_cost=goods.unit_cost and offers.cost_per_part(goods.unit_cost, ratio),
    )
