"""What may be wrong with a delivery that a person is entering. Each doubt is asked about once."""

from collections.abc import Sequence
from datetime import date, timedelta
from decimal import Decimal

from funanmart.purchasing.deliveries import Goods, Paperwork
from funanmart.purchasing.models import Order, charge_for
from funanmart.purchasing.open_orders import AwaitedGoods
from funanmart.shops.models import Outlet
from funanmart.stock.balance import DECIMALS
from funanmart.stock.models import MovementKind
from funanmart.ui import formats
from funanmart.wording import Message, Money, gettext_noop

# A till's clerk may enter goods this long before or after the day that somebody else gives them.
SAME_DELIVERY = timedelta(days=3)
# Suppliers number their invoices anew each year or month, so an older one with that number is another.
SAME_INVOICE = timedelta(days=25)
COST_PRECISION = Decimal("0.0005")

OTHER_TOTAL = gettext_noop(
    "The lines come to %(lines)s, and the invoice says %(total)s: %(difference)s apart."
)
LARGE_DISCOUNT = gettext_noop("The discount is more than the lines, which come to %(lines)s.")
KNOWN_INVOICE = gettext_noop("Invoice %(number)s has been entered already, for %(day)s.")
FROM_A_FILE = gettext_noop("%(file)s has already brought this many of “%(name)s”, on %(day)s.")
ON_ORDER = gettext_noop(
    "“%(name)s” is awaited with order %(number)s. If these are its goods, receive that order instead."
)


def doubts(order: Order, day: date, goods: Sequence[Goods], paperwork: Paperwork) -> list[Message]:
    """`order` is unsaved for a purchase. The goods have their costs, also where those are as ordered."""
    if order.from_outlet_id or not goods:
        return []
    found = [
        about_the_total(goods, paperwork, order.shop.currency),
        _about_the_number(order, day, paperwork.number),
        already_from_a_file(order.outlet, day, goods),
        None if order.pk else _about_open_orders(order, day, goods),
    ]
    return [doubt for doubt in found if doubt]


def about_the_total(goods: Sequence[Goods], paperwork: Paperwork, currency: str) -> Message | None:
    """None too if a missing cost may explain the difference."""
    charges = [charge_for(each.quantity, each.free, each.unit_cost) for each in goods]
    is_complete = None not in charges
    before_discount = sum(filter(None, charges), Decimal(0))
    lines = before_discount - (paperwork.discount or 0)
    if lines < 0 and is_complete:
        return Message(LARGE_DISCOUNT, lines=Money(float(before_discount), currency))
    if paperwork.total is None:
        return None
    # Costs are stored to three decimals, and the invoice is rounded to the smallest coin.
    units = Decimal(str(sum(each.quantity for each in goods)))
    rounding = units * COST_PRECISION + Decimal(10) ** -formats.money_decimals(currency)
    difference = paperwork.total - lines
    if abs(difference) <= rounding or (difference > 0 and not is_complete):
        return None
    amounts = {"lines": lines, "total": paperwork.total, "difference": abs(difference)}
    return Message(OTHER_TOTAL, **{name: Money(float(amount), currency) for name, amount in amounts.items()})


def already_from_a_file(outlet: Outlet, day: date, goods: Sequence[Goods]) -> Message | None:
    days = (day - SAME_DELIVERY, day + SAME_DELIVERY)
    imported = (
        outlet.movements.standing().filter(kind=MovementKind.RECEIVED, day__range=days).exclude(upload=None)
    )
    typed = {(each.product.pk, round(each.quantity, DECIMALS)): each.product for each in goods}
    for pk, quantity, came_on, file_name in imported.values_list(
        "product", "quantity", "day", "upload__file_name"
    ):
        if product := typed.get((pk, quantity or 0)):
            return Message(FROM_A_FILE, file=file_name, name=product.name, day=came_on)
    return None


def _about_the_number(order: Order, day: date, number: str) -> Message | None:
    if not number:
        return None
    alike = order.shop.deliveries.standing().filter(
        order__outlet=order.outlet,
        order__supplier=order.supplier,
        invoice_number__iexact=number,
        day__range=(day - SAME_INVOICE, day + SAME_INVOICE),
    )
    earlier = alike.first()
    return Message(KNOWN_INVOICE, number=number, day=earlier.day) if earlier else None


def _about_open_orders(purchase: Order, day: date, goods: Sequence[Goods]) -> Message | None:
    awaited = AwaitedGoods(purchase.outlet, with_transfers=False)
    for each in goods:
        if lines := awaited.fitting(each.product, day, purchase.supplier_id):
            return Message(ON_ORDER, name=each.product.name, number=str(lines[0].order.number))
    return None
