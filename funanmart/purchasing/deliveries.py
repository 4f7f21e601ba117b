"""Goods that arrive. A delivery is the record: the stock, the order's state, the cost and the bill follow."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime, timedelta
from decimal import Decimal

from django.db import transaction
from django.db.models import Max, Min

from funanmart import database
from funanmart.catalog.models import Product
from funanmart.purchasing import costs, drafts, offers, order_sums, returns, transfers
from funanmart.purchasing.costs import Evidence, Quote
from funanmart.purchasing.models import (
    AWAITED,
    Delivery,
    DeliveryLine,
    Order,
    OrderLine,
    OrderState,
    Supplier,
)
from funanmart.sales.models import Upload
from funanmart.shops.access import Actor
from funanmart.shops.models import Outlet, Shop
from funanmart.stock import movements
from funanmart.stock.balance import DECIMALS
from funanmart.stock.models import Movement, as_moment
from funanmart.wording import Message, UserError, gettext_noop

MORE_THAN_SENT = gettext_noop("That is more than was sent. Ask %(outlet)s to send a transfer for the rest.")
TOO_MANY_FREE = gettext_noop("More of “%(name)s” are free than have arrived.")


@dataclass(frozen=True)
class Goods:
    """One line of a delivery. Quantities and money are per base unit."""

    product: Product
    quantity: float  # with the free ones
    free: float = 0
    unit_cost: Decimal | None = None  # None: as ordered
    expires_on: date | None = None
    evidence: Evidence = Evidence.STATED  # of a cost that is given


@dataclass(frozen=True)
class Paperwork:
    """What the invoice says besides its lines."""

    number: str = ""
    discount: Decimal | None = None
    total: Decimal | None = None
    due_on: date | None = None  # None: after the supplier's days of credit


@dataclass(frozen=True)
class Arrival:
    """A delivery that is about to be stored."""

    order: Order
    day: date
    goods: Sequence[Goods]
    paperwork: Paperwork = field(default_factory=Paperwork)
    was_counted: bool = False  # the goods were on the shelf when it was counted that day
    came_at: datetime | None = None  # None: now, as far as that day's counts go


@dataclass(frozen=True)
class _Entry:
    """One line of an arrival, with the rows that it belongs to."""

    delivery: Delivery
    goods: Goods
    ordered: OrderLine
    line: DeliveryLine


@transaction.atomic
def receive(
    order: Order,
    day: date,
    goods: Sequence[Goods] | None = None,
    actor: Actor | None = None,
    paperwork: Paperwork | None = None,
    was_counted: bool = False,
) -> Delivery | None:
    """These goods, or else all that is outstanding. None if the order is not open, or there are no goods."""
    order.shop.lock()
    movements.check_day(order.shop, day)
    if not Order.objects.filter(pk=order.pk, state=OrderState.SENT).exists():
        return None
    lines = order.lines_by_name()
    if goods is None:
        goods = [Goods(line.product, line.outstanding) for line in lines]
    goods = [each for each in goods if round(each.quantity, DECIMALS) > 0]
    if not goods:
        return None
    if order.from_outlet and actor and not actor.works_at(order.from_outlet_id):
        _require_awaited(order, lines, goods)
    if order.from_outlet:
        goods = _with_the_givers_dates(lines, goods, day)
    return store([Arrival(order, day, goods, paperwork or Paperwork(), was_counted)], actor)[0]


@transaction.atomic
def purchase(
    outlet: Outlet,
    supplier: Supplier | None,
    day: date,
    goods: Sequence[Goods],
    actor: Actor | None = None,
    paperwork: Paperwork | None = None,
    was_counted: bool = False,
) -> Delivery | None:
    """Goods bought without an order. None if there are none."""
    if not any(round(each.quantity, DECIMALS) > 0 for each in goods):
        return None
    outlet.shop.lock()
    order = order_of_nothing(outlet, supplier, day)
    drafts.store_new(outlet.shop, [order])
    return receive(order, day, goods, actor, paperwork, was_counted)


def order_of_nothing(outlet: Outlet, supplier: Supplier | None, day: date) -> Order:
    """What a purchase without an order is stored under. Unsaved."""
    return Order(outlet=outlet, supplier=supplier, state=OrderState.SENT, sent_on=day, due_on=day)


def store(arrivals: Sequence[Arrival], actor: Actor | None, upload: Upload | None = None) -> list[Delivery]:
    """Many at once, for a file. Call it with the shop locked."""
    if not arrivals:
        return []
    shop = arrivals[0].order.shop
    order_lines = _with_unordered(arrivals)
    deliveries = _numbered(arrivals)
    entries = []
    for arrival, delivery in zip(arrivals, deliveries, strict=True):
        for goods in arrival.goods:
            ordered = order_lines[arrival.order.pk, goods.product.pk]
            entries.append(_Entry(delivery, goods, ordered, _line(arrival, goods, ordered, upload)))

    goods_in: dict[Outlet, list[Movement]] = defaultdict(list)
    for entry in entries:
        goods_in[entry.delivery.order.outlet].append(entry.line.movement)
    for outlet, its_goods in goods_in.items():
        movements.record_goods_in(outlet, its_goods, actor)
    quotes = [quote for entry in entries if (quote := _quote(entry))]
    is_for_one_outlet = shop.has_outlets and actor is not None and actor.held_to is not None
    cause = costs.record(shop, quotes, is_for_one_outlet)
    for delivery in deliveries:
        delivery.cause = cause
    database.insert(deliveries)
    for entry in entries:
        entry.line.delivery_id = entry.delivery.pk
        entry.line.movement_id = entry.line.movement.pk
    database.insert([entry.line for entry in entries])
    order_sums.add_up({arrival.order for arrival in arrivals}, actor)
    for outlet, its_goods in goods_in.items():
        returns.after_goods_in(outlet, its_goods)
    return deliveries


def _with_the_givers_dates(lines: list[OrderLine], goods: Sequence[Goods], day: date) -> list[Goods]:
    """A transfer's goods, parted into the lots that they left as. A date that was typed goes before those."""
    on_the_way = {line.product_id: transfers.lots_on_the_way(line) for line in lines}
    parted = []
    for each in goods:
        lots = on_the_way.get(each.product.pk)
        if each.expires_on or not lots:
            parted.append(each)
            continue
        for quantity, expires_on in transfers.take_first(lots, each.quantity):
            expires_on = expires_on and max(expires_on, day - movements.EXPIRED_AT_MOST)
            parted.append(replace(each, quantity=quantity, free=0, expires_on=expires_on))
    return parted


def _require_awaited(order: Order, lines: list[OrderLine], goods: Sequence[Goods]) -> None:
    awaited = defaultdict(float, {line.product_id: line.outstanding for line in lines})
    for each in goods:
        awaited[each.product.pk] -= each.quantity
    if round(min(awaited.values()), DECIMALS) < 0:
        raise UserError(Message(MORE_THAN_SENT, outlet=str(order.from_outlet)))


def _with_unordered(arrivals: Sequence[Arrival]) -> dict[tuple[int, int], OrderLine]:
    """The orders' lines by order and product. A product that came unordered gets a line of 0."""
    lines: dict[tuple[int, int], OrderLine] = {}
    for ids in database.batches([arrival.order.pk for arrival in arrivals]):
        lines |= {(line.order_id, line.product_id): line for line in OrderLine.objects.filter(order__in=ids)}
    unordered: dict[tuple[Outlet, int | None], list[tuple[Order, Goods]]] = defaultdict(list)
    for arrival in arrivals:
        order = arrival.order
        for goods in arrival.goods:
            if (order.pk, goods.product.pk) not in lines:
                unordered[order.outlet, order.supplier_id].append((order, goods))
    added: dict[tuple[int, int], OrderLine] = {}
    for (outlet, supplier_id), wanted in unordered.items():
        conditions = offers.conditions(outlet, supplier_id, {goods.product.pk for _, goods in wanted})
        for order, goods in wanted:
            line = drafts.line_on(conditions[goods.product.pk], order, goods.product.pk, goods.quantity)
            line.quantity = 0
            if goods.unit_cost is not None and not order.from_outlet:
                line.unit_cost = goods.unit_cost
            added.setdefault((order.pk, goods.product.pk), line)
    database.insert(list(added.values()))
    return lines | added


def _numbered(arrivals: Sequence[Arrival]) -> list[Delivery]:
    last_numbers: dict[int, int] = {}
    for ids in database.batches([arrival.order.pk for arrival in arrivals]):
        last_numbers.update(
            Delivery.objects.filter(order__in=ids).values_list("order").annotate(Max("number"))
        )
    deliveries = []
    for arrival in arrivals:
        order, paperwork = arrival.order, arrival.paperwork
        last_numbers[order.pk] = last_numbers.get(order.pk, 0) + 1
        credit = timedelta(days=order.supplier.credit_days or 0) if order.supplier else timedelta(0)
        due_on = max(paperwork.due_on or arrival.day + credit, arrival.day)
        deliveries.append(
            Delivery(
                shop_id=order.shop_id,
                order=order,
                number=last_numbers[order.pk],
                day=arrival.day,
                invoice_number=paperwork.number,
                discount=paperwork.discount,
                invoice_total=paperwork.total,
                due_on=due_on,
                paid_on=arrival.day if due_on == arrival.day else None,
            )
        )
    return deliveries


def _line(arrival: Arrival, goods: Goods, ordered: OrderLine, upload: Upload | None) -> DeliveryLine:
    """Unsaved, as is its movement."""
    if round(goods.free - goods.quantity, DECIMALS) > 0:
        raise UserError(Message(TOO_MANY_FREE, name=goods.product.name))
    movement = Movement(
        product=goods.product,
        quantity=goods.quantity,
        day=arrival.day,
        at_opening=arrival.was_counted,
        moment=as_moment(arrival.came_at) if arrival.came_at else 0,
        expires_on=goods.expires_on,
        upload=upload,
    )
    line = DeliveryLine(shop_id=arrival.order.shop_id, movement=movement)
    if not arrival.order.from_outlet:  # a transfer costs nothing
        line.free = round(goods.free, DECIMALS)
        line.unit_cost = ordered.unit_cost if goods.unit_cost is None else goods.unit_cost
    return line


def _quote(entry: _Entry) -> Quote | None:
    """Goods that were a gift say nothing about the cost."""
    goods = entry.goods
    line = entry.line
    if not line.unit_cost or not line.value:
        return None
    return Quote(
        product_id=goods.product.pk,
        supplier_id=entry.delivery.order.supplier_id,
        day=entry.delivery.day,
        unit_cost=line.unit_cost,
        evidence=Evidence.AS_ORDERED if goods.unit_cost is None else goods.evidence,
        quantity=goods.quantity - goods.free,
        ordered=entry.ordered.quantity,
        outlet_id=entry.delivery.order.outlet_id,
        movement_id=line.movement.pk,
    )


@transaction.atomic
def take_back(shop: Shop, movement_ids: Collection[int], actor: Actor | None) -> list[Delivery]:
    """Any movements. Goods that were delivered are on order again, and their costs are undone.

    Gives the deliveries that have lost a line by it.
    """
    taken_back = movements.take_back(shop, movement_ids, actor)
    lines = shop.delivery_lines.filter(movement__in=taken_back)
    deliveries = list(
        shop.deliveries.filter(pk__in=lines.values("delivery")).select_related("order", "cause")
    )
    follow_up(deliveries, actor)
    return deliveries


def follow_up(deliveries: Iterable[Delivery], actor: Actor | None) -> None:
    """After lines of these deliveries were taken back or deleted."""
    deliveries = list(deliveries)
    costs.drop_taken_back({delivery.cause for delivery in deliveries if delivery.cause})
    order_sums.add_up({delivery.order for delivery in deliveries}, actor)
    returns.after_taking_back(deliveries)


def counted_since_due(order: Order) -> date | None:
    """The first day of such a count of its goods. That count may include what is still to be recorded."""
    if order.state != OrderState.SENT:
        return None
    awaited = order.lines.filter(AWAITED).values("product")
    counts = order.outlet.movements.filter(is_last_count=True, product__in=awaited, day__gte=order.due_on)
    return counts.aggregate(first=Min("day"))["first"]
