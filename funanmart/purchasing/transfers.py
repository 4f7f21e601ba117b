"""The giver's side of a transfer. For the outlet that gets the goods, it is an order like any other.

What has left the giver is always what has arrived plus what is on its way. So a transfer never changes the
stock of the business, whether it arrives short, arrives over, or is cancelled.
"""

from funanmart import database
from funanmart.purchasing.models import Order, OrderState
from funanmart.shops.access import Actor
from funanmart.stock import movements
from funanmart.stock.balance import DECIMALS
from funanmart.stock.models import MovementKind


def settle(order: Order, actor: Actor | None) -> None:
    """Bring the giver's stock in line with the order. Call it after each change, with the shop locked."""
    if order.from_outlet is None:
        return
    state, sent_on = Order.objects.values_list("state", "sent_on").get(pk=order.pk)
    lines, changes = list(order.lines.all()), {}
    for line in lines:
        due = round(line.received + line.outstanding * (state == OrderState.SENT), DECIMALS)
        changes[line.product_id], line.dispatched = round(due - line.dispatched, DECIMALS), due
    database.upsert(lines, ["dispatched"])
    # Goods left when the transfer was sent, also those that are only found on arrival. They are back today.
    for sign, day in ((1, sent_on), (-1, order.shop.today())):
        if day and (quantities := {pk: units for pk, units in changes.items() if sign * units > 0}):
            movements.record(order.from_outlet, MovementKind.TRANSFERRED, quantities, day, actor)
