"""The giver's side of a transfer. For the outlet that gets the goods, it is an order like any other.

What has left the giver is always what has arrived plus what is on its way. So a transfer never changes the
stock of the business, whether it arrives short, arrives over, or is cancelled.
"""

from collections.abc import Mapping
from datetime import date

import numpy as np

from funanmart import database
from funanmart.catalog.product_index import ProductRows
from funanmart.purchasing import terms
from funanmart.purchasing.models import DeliveryLine, Order, OrderLine
from funanmart.shops.access import Actor
from funanmart.shops.models import Outlet
from funanmart.stock import balance, lots, movements
from funanmart.stock.balance import DECIMALS
from funanmart.stock.models import MovementKind
from funanmart.wording import Message, UserError, gettext_noop

NOT_THAT_MANY = gettext_noop(
    "By the records, %(outlet)s has too few of “%(name)s” for this. If it has them, count them first."
)

DatedQuantities = dict[date | None, float]  # by expiry date, oldest goods first


def settle(order: Order, actor: Actor | None) -> None:
    """Bring the giver's stock in line with the order. Call it after each change, with the shop locked."""
    if order.from_outlet is None:
        return
    sent_on = Order.objects.values_list("sent_on", flat=True).get(pk=order.pk)
    lines = list(order.lines.select_related("product"))
    changes = {}
    for line in lines:
        due = round(line.received + line.outstanding, DECIMALS)
        changes[line.product_id] = round(due - line.dispatched, DECIMALS)
        line.dispatched = due
    _take_from_stock(order.from_outlet, [line for line in lines if changes[line.product_id] > 0], changes)
    database.upsert(lines, ["dispatched", "lots_sent"])
    # Goods left when the transfer was sent, also those that are only found on arrival. They are back today.
    for sign, day in ((1, sent_on), (-1, order.shop.today())):
        if day and (quantities := {pk: units for pk, units in changes.items() if sign * units > 0}):
            movements.record(order.from_outlet, MovementKind.TRANSFERRED, quantities, day, actor)


def _take_from_stock(giver: Outlet, lines: list[OrderLine], leaving: Mapping[int, float]) -> None:
    """Refuse more than the giver has. The oldest goods go, and each line notes when they expire."""
    if not lines:
        return
    rows = ProductRows.load(giver.shop, list({line.product.kept_id for line in lines}))
    ids = [line.product_id for line in lines]
    wanted = rows.total(ids, np.array([leaving[pk] for pk in ids])).round(DECIMALS)
    stock = balance.current(giver, rows).units
    in_stock = lots.in_stock(giver, rows, stock, terms.load(giver, rows.product_ids).shelf_life_days)
    for line, row in zip(lines, rows.locate(ids)[0].tolist(), strict=True):
        if 0 <= stock[row] < wanted[row]:  # a stock below zero is unknown, like one that was never counted
            raise UserError(Message(NOT_THAT_MANY, outlet=str(giver), name=line.product.name))
    at_the_giver = [_by_date(product_lots) for product_lots in in_stock]
    for line, row in zip(lines, rows.locate(ids)[0].tolist(), strict=True):
        if line.lots_sent is None and any(at_the_giver[row]):
            factor = line.product.merge_factor
            sent = take_first(at_the_giver[row], leaving[line.product_id] * factor)
            line.lots_sent = [[units / factor, day and day.isoformat()] for units, day in sent]


def _by_date(stock_lots: list[lots.StockLot]) -> DatedQuantities:
    quantities: DatedQuantities = {}
    for lot in stock_lots:
        quantities[lot.expires_on] = quantities.get(lot.expires_on, 0) + lot.quantity
    return quantities


def lots_on_the_way(line: OrderLine) -> DatedQuantities:
    """Those that were sent, less what has arrived of each. Empty for goods that do not expire."""
    if not line.lots_sent:
        return {}
    awaited = {date.fromisoformat(day) if day else None: units for units, day in line.lots_sent}
    arrived = DeliveryLine.objects.standing().filter(
        delivery__order=line.order_id, movement__product=line.product_id
    )
    for expires_on, units in arrived.values_list("movement__expires_on", "movement__quantity"):
        if expires_on in awaited:
            awaited[expires_on] -= units
    return awaited


def take_first(available: DatedQuantities, quantity: float) -> list[tuple[float, date | None]]:
    """Take this many out of `available`, oldest first. Any that it lacks get its last date."""
    last_day = list(available)[-1]
    taken = []
    for day, units in available.items():
        part = round(quantity if day == last_day else min(units, quantity), DECIMALS)
        if part > 0:
            taken.append((part, day))
            available[day] -= part
            quantity -= part
    return taken
