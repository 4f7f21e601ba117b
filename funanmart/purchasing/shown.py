"""What the page of an order shows, for its forms to tell whether they are stale."""

from collections.abc import Iterable

from funanmart.purchasing.models import Order, OrderLine
from funanmart.shops.stale import fingerprint


def of(order: Order) -> str:
    return of_lines(order, order.lines.all())


def of_parts(parts: Iterable[Order]) -> str:
    return fingerprint([of(part) for part in parts])


def of_lines(order: Order, lines: Iterable[OrderLine]) -> str:
    """A page passes the very lines that it draws, since the stored ones may have changed again by now.

    Costs are left out: they are not in the message to the supplier, and say nothing about what has arrived.
    """
    numbers = [
        (line.product_id, line.quantity, line.pack_size, line.received)
        for line in sorted(lines, key=lambda line: line.product_id)
        if line.quantity or line.received
    ]
    return fingerprint((order.pk, order.state, order.note, numbers))
