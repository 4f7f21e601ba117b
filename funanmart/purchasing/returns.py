"""Goods that go back to a supplier: to whom, and at what cost. `bills.py` takes them off the bills."""

from collections.abc import Collection
from decimal import Decimal

from django.db.models import Q, QuerySet

from funanmart import database
from funanmart.catalog.models import Product
from funanmart.purchasing import terms
from funanmart.purchasing.models import Delivery, DeliveryLine, Supplier, SupplierReturn
from funanmart.shops.models import Outlet
from funanmart.stock.models import Movement
from funanmart.ui.forms import LARGEST


def record(movement: Movement, named: Supplier | None) -> None:
    """Unless a supplier is `named`, it goes to whoever delivered it last, or else to the regular one."""
    returned = _priced(movement, named)
    lowers_a_bill = returned.delivery is not None or not returned.is_refunded
    if returned.unit_cost and lowers_a_bill:
        returned.save()


def after_goods_in(outlet: Outlet, goods_in: Collection[Movement]) -> None:
    """Last week's delivery may be entered only after some of its goods have gone back."""
    since = outlet.shop.supplier_returns.filter(
        movement__outlet=outlet, movement__day__gte=min(movement.day for movement in goods_in)
    )
    # A bill that has been paid keeps the return that was taken off it.
    unsettled = since.filter(movement__taken_back_at=None, delivery__marked_paid_at=None)
    delivered = {movement.product.kept_id for movement in goods_in}
    for stored in unsettled.select_related("movement__product"):
        if stored.movement.product.kept_id not in delivered:
            continue
        priced = _priced_again(stored)
        if priced.delivery and priced.delivery.pk != stored.delivery_id:
            priced.save()


def after_taking_back(deliveries: Collection[Delivery]) -> None:
    """A return must not keep the cost or the supplier of a delivery that was a mistake."""
    for batch in database.batches(list(deliveries)):
        for stored in SupplierReturn.objects.filter(delivery__in=batch).select_related("movement__product"):
            if not _deliveries_of(stored.movement).filter(delivery=stored.delivery_id).exists():
                _priced_again(stored).save()


def suppliers_of(outlet: Outlet, product: Product) -> QuerySet[Supplier]:
    """Those who have delivered it to this outlet, and its regular one."""
    delivered = outlet.shop.delivery_lines.standing().filter(
        movement__outlet=outlet, movement__product=product
    )
    regular = terms.load(outlet, [product.kept_id]).supplier.tolist()
    return outlet.shop.suppliers.filter(
        Q(pk__in=delivered.values("delivery__order__supplier")) | Q(pk__in=regular)
    )


def _priced_again(stored: SupplierReturn) -> SupplierReturn:
    priced = _priced(stored.movement, stored.supplier if stored.is_supplier_named else None)
    priced.pk = stored.pk
    return priced


def _priced(movement: Movement, named: Supplier | None) -> SupplierReturn:
    """Unsaved."""
    product = movement.product
    line = _came_with(movement, named)
    if line:
        supplier = line.delivery.order.supplier
        unit_cost = _cost_of(movement, line)
    else:
        regular = terms.load(movement.outlet, [product.kept_id])
        supplier = named or movement.shop.suppliers.filter(pk=regular.supplier[0]).first()
        unit_cost = terms.as_money(regular.unit_cost[0] * product.merge_factor) or Decimal(0)
    gives_credit = supplier is not None and bool(supplier.credit_days)
    is_unpaid = line is not None and line.delivery.paid_on is None
    return SupplierReturn(
        shop_id=movement.shop_id,
        movement=movement,
        supplier=supplier,
        delivery=line.delivery if line else None,
        unit_cost=round(min(unit_cost, Decimal(LARGEST)), 3),
        is_supplier_named=named is not None,
        is_refunded=not (gives_credit or is_unpaid),
    )


def _deliveries_of(returned: Movement) -> QuerySet[DeliveryLine]:
    """The lines with a cost that brought this product to this outlet, up to that day."""
    kept_id = returned.product.kept_id
    lines = DeliveryLine.objects.standing().filter(
        Q(movement__product=kept_id) | Q(movement__product__merged_into=kept_id),
        movement__outlet=returned.outlet_id,
        movement__day__lte=returned.day,
    )
    return lines.exclude(unit_cost=None).order_by("movement__day", "pk")


def _came_with(returned: Movement, named: Supplier | None) -> DeliveryLine | None:
    """A van that came later on the same day counts only if no other has brought the product."""
    lines = _deliveries_of(returned)
    if named:
        lines = lines.filter(delivery__order__supplier=named)
    earlier = lines.filter(Q(movement__day__lt=returned.day) | Q(movement__lt=returned.pk))
    return earlier.last() or lines.first()


def _cost_of(returned: Movement, line: DeliveryLine) -> Decimal:
    """Of one unit. Sending back 24, of which 4 were free, gives only the money for 20."""
    in_line_units = returned.product.merge_factor / line.movement.product.merge_factor
    quantity = Decimal(str((returned.quantity or 0) * in_line_units))
    from_this_line = min(quantity, Decimal(str(line.movement.quantity)))
    unit_cost = line.unit_cost or Decimal(0)
    never_charged = max(from_this_line * unit_cost - _after_discount(line), Decimal(0))
    return (quantity * unit_cost - never_charged) / Decimal(str(returned.quantity))


def _after_discount(line: DeliveryLine) -> Decimal:
    """The line's value, less its share of the discount on the whole invoice."""
    value = line.value or Decimal(0)
    discount = line.delivery.discount
    if not (discount and value):
        return value
    lines = line.delivery.lines.standing().select_related("movement")
    whole = sum(each.value or 0 for each in lines)
    return value * max(1 - discount / whole, Decimal(0))
