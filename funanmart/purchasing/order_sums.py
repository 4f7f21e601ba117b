"""What an order keeps about its deliveries, so that lists need not add them up."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from decimal import Decimal

from funanmart import database
from funanmart.purchasing import transfers
from funanmart.purchasing.models import DeliveryLine, Order, OrderLine, OrderState, charge_for
from funanmart.shops.access import Actor
from funanmart.stock.balance import DECIMALS


def add_up(orders: Collection[Order], actor: Actor | None) -> None:
    """Bring these orders' lines and states in line with their deliveries. Call it with the shop locked."""
    for batch in database.batches(list(orders)):
        _add_up([order.pk for order in batch])
        for order in batch:
            transfers.settle(order, actor)
        OrderLine.objects.filter(
            order__in=batch, quantity=0, received=0
        ).delete()  # unordered, and taken back


def _add_up(order_ids: Sequence[int]) -> None:
    quantities: dict[tuple[int, int], float] = defaultdict(float)
    charges: dict[tuple[int, int], list[Decimal | None]] = defaultdict(list)
    vans: dict[int, set[int]] = defaultdict(set)
    delivered = DeliveryLine.objects.standing().filter(delivery__order__in=order_ids)
    columns = ("delivery__order", "delivery", "movement__product", "movement__quantity", "free", "unit_cost")
    for order_id, delivery_id, product_id, quantity, free, unit_cost in delivered.values_list(*columns):
        quantities[order_id, product_id] += quantity
        charges[order_id, product_id].append(charge_for(quantity, free, unit_cost))
        vans[order_id].add(delivery_id)

    lines = list(OrderLine.objects.filter(order__in=order_ids))
    for line in lines:
        key = line.order_id, line.product_id
        line.received = round(quantities[key], DECIMALS)
        is_priced = charges[key] and None not in charges[key]
        line.received_value = sum(filter(None, charges[key]), Decimal(0)) if is_priced else None
    database.upsert(lines, ["received", "received_value"])

    still_open = {line.order_id for line in lines if line.outstanding}
    orders = list(Order.objects.filter(pk__in=order_ids))
    for order in orders:
        order.times_received = len(vans[order.pk])
        if order.pk in still_open:
            order.state = OrderState.SENT
        else:
            order.state = OrderState.RECEIVED if order.times_received else OrderState.CANCELLED
    database.upsert(orders, ["state", "times_received"])
