"""One order to a supplier for several outlets. Each outlet's part is an Order, which it receives itself."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from django.db.models import Exists, OuterRef, QuerySet

from funanmart.purchasing import access
from funanmart.purchasing.models import Order, OrderLine, OrderState, Supplier
from funanmart.shops.access import Actor
from funanmart.shops.models import Shop


@dataclass(frozen=True)
class JointLine:
    total: OrderLine  # unsaved
    split: list[OrderLine | None]  # by part


def parts_of(order: Order, actor: Actor) -> list[Order]:
    """The orders that were sent with this one, or the drafts that could be. Lowest number first."""
    seen = access.orders_of(order.shop, actor).order_by("number")
    if order.joint_number:
        return list(seen.filter(joint_number=order.joint_number))
    if order.state == OrderState.DRAFT and not order.from_outlet:
        return list(_filled_drafts(seen).filter(supplier=order.supplier))
    return [order]


def to_send_together(shop: Shop, actor: Actor) -> dict[Supplier | None, list[Order]]:
    """The drafts of each supplier for whom several outlets have one."""
    by_supplier = defaultdict(list)
    for draft in _filled_drafts(access.orders_of(shop, actor).order_by("number")):
        by_supplier[draft.supplier].append(draft)
    return {supplier: parts for supplier, parts in by_supplier.items() if len(parts) > 1}


def lines_of(parts: Sequence[Order]) -> list[JointLine]:
    """By the products' names. The total is in packs only if every outlet has the same pack."""
    by_product: dict[int, list[OrderLine | None]] = defaultdict(lambda: [None] * len(parts))
    for position, part in enumerate(parts):
        for line in part.lines_by_name():
            if line.quantity:
                by_product[line.product_id][position] = line
    joint = []
    for split in by_product.values():
        lines = [line for line in split if line]
        packs = {line.pack_size for line in lines}
        total = OrderLine(
            order=lines[0].order,
            product=lines[0].product,
            quantity=round(sum(line.quantity for line in lines), 3),
            pack_size=packs.pop() if len(packs) == 1 else None,
        )
        joint.append(JointLine(total, split))
    return sorted(joint, key=lambda line: line.total.product.name)


def _filled_drafts(orders: QuerySet[Order]) -> QuerySet[Order]:
    has_lines = Exists(OrderLine.objects.filter(order=OuterRef("pk"), quantity__gt=0))
    return orders.filter(has_lines, state=OrderState.DRAFT, from_outlet=None)
