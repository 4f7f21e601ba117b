"""What is owed to suppliers. Each delivery is a bill, whose amount follows from its lines and returns."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.db import transaction
from django.db.models import Count, F, FloatField, Q, QuerySet, Sum
from django.utils import timezone

from funanmart.catalog.models import Product
from funanmart.purchasing import returns
from funanmart.purchasing.models import Delivery, Order, Supplier, SupplierReturn, charge_for
from funanmart.shops.access import Actor
from funanmart.shops.models import Outlet, Shop
from funanmart.stock import movements
from funanmart.stock.models import Movement, MovementKind
from funanmart.ui import formats
from funanmart.wording import Message, UserError, gettext_noop

BAD_DAY_OF_PAYMENT = gettext_noop("A bill cannot be paid on a day after today.")


@dataclass
class Bill:
    delivery: Delivery
    charged: Decimal  # before returns
    without_cost: int  # lines that the amount leaves out
    is_known: bool  # False: none of its lines has a cost
    returned: Decimal = Decimal(0)

    @property
    def amount(self) -> Decimal:
        return self.charged - self.returned

    @property
    def is_open(self) -> bool:
        return self.delivery.paid_on is None and (self.amount > 0 or self.without_cost > 0)

    @property
    def is_overdue(self) -> bool:
        return self.is_open and self.delivery.due_on < self.delivery.order.shop.today()


@dataclass(frozen=True)
class Account:
    bills: list[Bill]  # in the order in which they were entered
    unused_returns: list[tuple[SupplierReturn, Decimal]]  # they come off that supplier's next bill


def account(shop: Shop, outlets: Sequence[Outlet]) -> Account:
    """A return lowers only bills of its own outlet, so an outlet's bills are the same in any selection."""
    deliveries = shop.deliveries.filter(order__outlet__in=outlets)
    return _with_returns(deliveries, shop.supplier_returns.filter(movement__outlet__in=outlets))


def _with_returns(deliveries: QuerySet[Delivery], sent_back: QuerySet[SupplierReturn]) -> Account:
    bills = _before_returns(deliveries.filter(order__from_outlet=None))
    by_delivery = {bill.delivery.pk: bill for bill in bills}
    by_supplier = defaultdict(list)
    for bill in bills:
        if bill.delivery.order.supplier_id:
            by_supplier[bill.delivery.order.outlet_id, bill.delivery.order.supplier_id].append(bill)

    unused = []
    standing = sent_back.filter(movement__taken_back_at=None).select_related("movement", "supplier", "shop")
    for returned in standing.order_by("pk"):
        came_with = [by_delivery[returned.delivery_id]] if returned.delivery_id in by_delivery else []
        if returned.is_refunded:
            _lower(came_with, returned)
            continue
        candidates = [*came_with, *by_supplier[returned.movement.outlet_id, returned.supplier_id or 0]]
        if rest := _lower([bill for bill in candidates if _was_owed(bill, returned)], returned):
            unused.append((returned, rest))
    return Account(bills, unused)


def of_order(order: Order) -> dict[int, Bill]:
    """By the id of the delivery. Empty for a transfer."""
    related = order.shop.deliveries.filter(order__outlet=order.outlet_id, order__supplier=order.supplier_id)
    bills = _with_returns(related, order.shop.supplier_returns.filter(movement__outlet=order.outlet_id)).bills
    return {bill.delivery.pk: bill for bill in bills if bill.delivery.order_id == order.pk}


def _before_returns(deliveries: QuerySet[Delivery]) -> list[Bill]:
    """For those of the deliveries that stand, and whose cost is known or still has to be paid."""
    stands = Q(lines__movement__taken_back_at=None)
    charged_units = F("lines__movement__quantity") - F("lines__free")
    value = charged_units * F("lines__unit_cost")
    summed = deliveries.annotate(
        standing_lines=Count("lines", filter=stands),
        without_cost=Count(
            "lines", filter=stands & Q(lines__unit_cost=None, lines__movement__quantity__gt=F("lines__free"))
        ),
        value=Sum(value, filter=stands, default=0, output_field=FloatField()),
        value_taken_back=Sum(value, filter=~stands, default=0, output_field=FloatField()),
    )
    bills = []
    related = ("order__supplier", "order__outlet", "order__shop")
    for delivery in summed.filter(standing_lines__gt=0).prefetch_related(*related).order_by("pk"):
        if delivery.invoice_total is None:
            charged = _money(delivery.value) - (delivery.discount or 0)
            without_cost = delivery.without_cost
        else:
            charged = delivery.invoice_total - _money(delivery.value_taken_back)
            if charged < 0 < delivery.value_taken_back:
                # The line that was taken back had a slip, such as 1,000 for 100, which the total had not.
                charged = min(_money(delivery.value) - (delivery.discount or 0), delivery.invoice_total)
            without_cost = 0
        decimals = formats.money_decimals(delivery.order.shop.currency)
        is_known = delivery.without_cost < delivery.standing_lines or delivery.invoice_total is not None
        if is_known or delivery.paid_on is None:
            bills.append(Bill(delivery, round(max(charged, Decimal(0)), decimals), without_cost, is_known))
    return bills


def _money(amount: float) -> Decimal:
    return Decimal(f"{amount:.3f}")


def _was_owed(bill: Bill, returned: SupplierReturn) -> bool:
    """A bill that had been paid by the time of the return keeps the amount that was paid."""
    delivery = bill.delivery
    if delivery.marked_paid_at:
        return delivery.marked_paid_at >= returned.movement.recorded_at
    return delivery.paid_on is None


def _lower(bills: list[Bill], returned: SupplierReturn) -> Decimal:
    """Each in turn. Gives what is left of the return."""
    value = charge_for(returned.movement.quantity or 0, 0, returned.unit_cost) or Decimal(0)
    rest = round(value, formats.money_decimals(returned.shop.currency))  # as the bills are
    for bill in bills:
        part = min(rest, bill.amount)
        bill.returned += part
        rest -= part
    return rest


def has_credit(shop: Shop) -> bool:
    """A shop that pays everything on delivery is not shown any bills."""
    gives_credit = shop.suppliers.filter(credit_days__gt=0)
    return gives_credit.exists() or shop.deliveries.filter(paid_on=None).standing().exists()


@transaction.atomic
def mark_paid(delivery: Delivery, day: date) -> None:
    """Does nothing if it is paid already."""
    if day > delivery.shop.today():
        raise UserError(Message(BAD_DAY_OF_PAYMENT))
    delivery.shop.lock()
    Delivery.objects.filter(pk=delivery.pk, paid_on=None).update(paid_on=day, marked_paid_at=timezone.now())


@transaction.atomic
def mark_unpaid(delivery: Delivery) -> None:
    delivery.shop.lock()
    Delivery.objects.filter(pk=delivery.pk).update(paid_on=None, marked_paid_at=None)


@transaction.atomic
def send_back(
    outlet: Outlet,
    product: Product,
    quantity: float,
    day: date,
    actor: Actor | None,
    supplier: Supplier | None = None,
) -> Movement:
    """Take the goods out of the stock, and their value off a bill."""
    [movement] = movements.record(outlet, MovementKind.RETURNED, {product.pk: quantity}, day, actor)
    returns.record(movement, supplier)
    return movement
