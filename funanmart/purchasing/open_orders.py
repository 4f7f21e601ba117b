"""Which open order goods belong to, when they are entered without one: as goods in, or from a file."""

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
        parts: list[tuple[Order, Goods]] = []
        exact = [line for line in lines if _in_units_of(line.product, goods).quantity == line.outstanding]
        for line in exact[:1] or lines:
            goods = _in_units_of(line.product, goods)
            if exact or line is lines[-1] or goods.quantity <= line.outstanding:
                line.received += goods.quantity
                return [*parts, (line.order, goods)]
            rest = round(goods.quantity - line.outstanding, DECIMALS)
            free_in_rest = min(goods.free, rest)
            parts.append(
                (line.order, replace(goods, quantity=line.outstanding, free=goods.free - free_in_rest))
            )
            line.received += line.outstanding
            goods = replace(goods, quantity=rest, free=free_in_rest)
        return []


@transaction.atomic
def goods_in(
    outlet: Outlet, goods: Goods, day: date, actor: Actor | None, may_be_ordered: bool = True
) -> Movement:
    """Goods that are on order are that order's delivery. Gives the movement, or the first of several."""
    outlet.shop.lock()
    parts = AwaitedGoods(outlet, goods.product).allot(goods, day) if may_be_ordered else []
    if not parts or round(goods.quantity, DECIMALS) <= 0:  # `record` refuses a quantity of 0
        quantities = {goods.product.pk: goods.quantity}
        return movements.record(
            outlet, MovementKind.RECEIVED, quantities, day, actor, expires_on=goods.expires_on
        )[0]
    stored = [deliveries.receive(order, day, [part], actor) for order, part in parts]
    return Movement.objects.get(delivery_line__delivery=stored[0])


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
