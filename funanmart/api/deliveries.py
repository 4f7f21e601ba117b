import datetime
from dataclasses import replace
from typing import Any

from django.db import transaction
from django.shortcuts import get_object_or_404
from ninja import Query, Router, Schema
from ninja.errors import HttpError
from pydantic import Field

from funanmart.api.access import STAFF, VIEWER, ApiRequest, outlets_for, product_with
from funanmart.api.orders import LineIn, OrderOut, order_with
from funanmart.api.schemas import Body, Money, Name, OutletName, Page, Paging, Quantity
from funanmart.catalog.product_index import ProductIndex
from funanmart.purchasing import access, bills, deliveries, delivery_checks, terms
from funanmart.purchasing.costs import Evidence
from funanmart.purchasing.deliveries import Goods, Paperwork
from funanmart.purchasing.models import Delivery, DeliveryLine, Order

router = Router(tags=["deliveries"])


class GoodsIn(LineIn):
    unit_cost: Money | None = Field(None, description="As ordered, if left out")
    free: Quantity = Field(0, description="How many of the quantity were free")
    expires_on: datetime.date | None = None


class DeliveryIn(Body):
    date: datetime.date | None = Field(None, description="Today, if left out")
    lines: list[GoodsIn] | None = Field(
        None, min_length=1, max_length=2000, description="All that is outstanding, if left out"
    )
    invoice_number: Name | None = None
    discount: Money | None = Field(None, description="On the whole invoice")
    invoice_total: Money | None = Field(None, description="It is refused if the lines do not come to this")
    accept_total: bool = Field(False, description="Take the total all the same, as with tax or freight")


class GoodsOut(Schema):
    movement_id: int
    code: str = Field(validation_alias="movement.product.code")
    quantity: float = Field(validation_alias="movement.quantity")
    free: float
    unit_cost: float | None
    expires_on: datetime.date | None = Field(None, validation_alias="movement.expires_on")


class DeliveryOut(Schema):
    id: int = Field(description="Also that of its bill")
    date: datetime.date = Field(validation_alias="day")
    invoice_number: str | None
    discount: float | None
    invoice_total: float | None
    lines: list[GoodsOut]

    @staticmethod
    def resolve_invoice_number(delivery: Delivery) -> str | None:
        return delivery.invoice_number or None

    @staticmethod
    def resolve_lines(delivery: Delivery) -> list[DeliveryLine]:
        return list(delivery.lines.standing().select_related("movement__product").order_by("pk"))


class BillOut(Schema):
    id: int
    supplier: str | None
    amount: float = Field(description="After the discount and returns")
    due_on: datetime.date
    paid_on: datetime.date | None
    date: datetime.date
    order_id: int
    invoice_number: str | None
    returned: float
    lines_without_cost: int
    outlet: OutletName


class BillQuery(Paging):
    paid: bool | None = None
    outlet: Name | None = None


class PaymentIn(Body):
    date: datetime.date | None = Field(None, description="Today, if left out")


@router.post("orders/{int:order_id}/deliveries/", auth=STAFF, response=OrderOut)
@transaction.atomic
def receive_order(request: ApiRequest, order_id: int, body: DeliveryIn) -> Order:
    """Each line becomes a movement, which can be taken back."""
    shop = request.shop
    shop.lock()
    order = access.to_receive(shop, request.actor, order_id)
    goods = _goods(order, body.lines)
    paperwork = Paperwork(
        body.invoice_number or "", terms.as_stored(body.discount), terms.as_stored(body.invoice_total)
    )
    if not deliveries.receive(order, body.date or shop.today(), goods, request.actor, paperwork):
        raise HttpError(409, "Only an order that is sent, and still open, can be received.")
    if not body.accept_total and (doubt := delivery_checks.about_the_total(goods, paperwork, shop.currency)):
        raise HttpError(422, f"{doubt} Send accept_total to take it all the same.")
    return order_with(request, order_id)


def _goods(order: Order, given: list[GoodsIn] | None) -> list[Goods]:
    as_ordered = {
        line.product_id: Goods(
            line.product, line.outstanding, unit_cost=line.unit_cost, evidence=Evidence.AS_ORDERED
        )
        for line in order.lines_by_name()
    }
    if given is None:
        return list(as_ordered.values())
    index, goods = ProductIndex(order.shop), []
    for line in given:
        product = product_with(index, line.code)
        if product.pk not in as_ordered:
            raise HttpError(422, f"lines: “{product.code}” is not in this order.")
        came = replace(
            as_ordered[product.pk], quantity=line.quantity, free=line.free, expires_on=line.expires_on
        )
        if line.unit_cost is not None:
            came = replace(came, unit_cost=terms.as_stored(line.unit_cost), evidence=Evidence.STATED)
        goods.append(came)
    return goods


@router.get("orders/{int:order_id}/deliveries/", auth=VIEWER, response=Page[DeliveryOut])
def list_deliveries(request: ApiRequest, order_id: int, paging: Query[Paging]) -> dict[str, Any]:
    """Oldest first, without what was taken back."""
    order = access.order_of(request.shop, request.actor, order_id)
    return paging.page(order.deliveries.standing().order_by("number"), list)


@router.get("bills/", auth=VIEWER, response=Page[BillOut])
def list_bills(request: ApiRequest, query: Query[BillQuery]) -> dict[str, Any]:
    """A bill for each delivery whose cost is known, the earliest due first."""
    listed = [
        bill
        for bill in bills.account(request.shop, outlets_for(request, query.outlet)).bills
        if bill.is_known
    ]
    if query.paid is not None:
        listed = [bill for bill in listed if bill.is_open != query.paid]
    listed.sort(key=lambda bill: bill.delivery.due_on)
    return query.page(listed, lambda shown: [_described(bill) for bill in shown])


@router.post("bills/{int:bill_id}/payment/", auth=STAFF, response=BillOut)
@transaction.atomic
def pay_bill(request: ApiRequest, bill_id: int, body: PaymentIn) -> dict[str, Any]:
    delivery = get_object_or_404(access.bills_of(request.shop, request.actor), pk=bill_id)
    bills.mark_paid(delivery, body.date or request.shop.today())
    return _bill_of(delivery)


@router.delete("bills/{int:bill_id}/payment/", auth=STAFF, response=BillOut)
@transaction.atomic
def unpay_bill(request: ApiRequest, bill_id: int) -> dict[str, Any]:
    delivery = get_object_or_404(access.bills_of(request.shop, request.actor), pk=bill_id)
    bills.mark_unpaid(delivery)
    return _bill_of(delivery)


def _bill_of(delivery: Delivery) -> dict[str, Any]:
    bill = bills.of_order(delivery.order).get(delivery.pk)
    if bill is None:
        raise HttpError(404, "That delivery has no bill: it was taken back, or its cost is not known.")
    return _described(bill)


def _described(bill: bills.Bill) -> dict[str, Any]:
    delivery, order = bill.delivery, bill.delivery.order
    return {
        "id": delivery.pk,
        "supplier": OrderOut.resolve_supplier(order),
        "amount": bill.amount,
        "due_on": delivery.due_on,
        "paid_on": delivery.paid_on,
        "date": delivery.day,
        "order_id": order.pk,
        "invoice_number": delivery.invoice_number or None,
        "returned": bill.returned,
        "lines_without_cost": bill.without_cost,
        "outlet": order.outlet,
    }
