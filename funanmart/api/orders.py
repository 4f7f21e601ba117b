import datetime
from collections import defaultdict
from typing import Any

from django.db.models import Q
from django.shortcuts import get_object_or_404
from ninja import Query, Router, Schema
from ninja.errors import HttpError
from pydantic import Field

from funanmart.api.access import (
    STAFF,
    VIEWER,
    ApiRequest,
    one_outlet,
    outlets_for,
    product_with,
    supplier_named,
)
from funanmart.api.schemas import Body, Code, Name, OutletName, Page, Paging, Quantity
from funanmart.catalog.models import Product
from funanmart.catalog.product_index import ProductIndex
from funanmart.purchasing import access, orders
from funanmart.purchasing.models import Order, OrderLine, OrderState
from funanmart.shops.models import Shop

router = Router(tags=["orders"])


class LineIn(Body):
    code: Code
    quantity: Quantity = Field(ge=0.001)


class OrderIn(Body):
    supplier: Name | None
    lines: list[LineIn] = Field(min_length=1, max_length=2000)
    sent: bool = Field(False, description="False puts the lines in the supplier's draft")
    due_on: datetime.date | None = None
    outlet: Name | None = Field(None, description="Needed if there are several")


class LineOut(Schema):
    code: str = Field(validation_alias="product.code")
    name: str = Field(validation_alias="product.name")
    quantity: float
    received: float
    outstanding: float = Field(description="What has neither come nor been called off")
    unit_cost: float | None = Field(description="As ordered. Each delivery has its own")
    value: float | None = Field(
        description="What came as it was charged, and what is awaited as it was ordered"
    )


class OrderOut(Schema):
    id: int
    number: int
    supplier: str | None
    state: OrderState
    sent_on: datetime.date | None
    due_on: datetime.date | None
    lines: list[LineOut]
    outlet: OutletName
    from_outlet: OutletName | None = Field(description="Of a transfer")
    joint_number: int | None = Field(description="The same for orders that were sent as one")

    @staticmethod
    def resolve_supplier(order: Order) -> str | None:
        return order.supplier.name if order.supplier else order.supplier_name or None

    @staticmethod
    def resolve_lines(order: Order) -> list[OrderLine]:
        lines = [line for line in order.lines.all() if line.quantity or line.received]
        return sorted(lines, key=lambda line: line.pk)


class OrderQuery(Paging):
    state: OrderState | None = None
    outlet: Name | None = None


@router.get("orders/", auth=VIEWER, response=Page[OrderOut])
def list_orders(request: ApiRequest, query: Query[OrderQuery]) -> dict[str, Any]:
    """Newest first."""
    chosen = outlets_for(request, query.outlet)
    listed = access.orders_to_list(request.shop, request.actor).prefetch_related("lines__product")
    listed = listed.filter(Q(outlet__in=chosen) | Q(from_outlet__in=chosen))
    return query.page(listed.filter(state=query.state) if query.state else listed, list)


@router.post("orders/", auth=STAFF, response=OrderOut)
def write_order(request: ApiRequest, body: OrderIn) -> Order:
    shop = request.shop
    supplier = supplier_named(shop, body.supplier) if body.supplier else None
    if body.due_on and not body.sent:
        raise HttpError(422, "due_on: Only an order that is sent has a day.")
    outlet, quantities = one_outlet(request, body.outlet), by_product(shop, body.lines)
    return order_with(request, orders.write(outlet, supplier, quantities, body.sent, body.due_on).pk)


@router.get("orders/{int:order_id}/", auth=VIEWER, response=OrderOut)
def show_order(request: ApiRequest, order_id: int) -> Order:
    return order_with(request, order_id)


@router.post("orders/{int:order_id}/send/", auth=STAFF, response=OrderOut)
def send_order(request: ApiRequest, order_id: int) -> Order:
    """Marks a draft as sent. FunanMart itself sends nothing to the supplier."""
    if not orders.send(access.to_send(request.shop, request.actor, order_id), request.actor):
        raise HttpError(409, "Only a draft with at least one product can be sent.")
    return order_with(request, order_id)


@router.post("orders/{int:order_id}/cancel/", auth=STAFF, response=OrderOut)
def cancel_order(request: ApiRequest, order_id: int) -> Order:
    """Stops waiting for what has not arrived."""
    if not orders.cancel(order_with(request, order_id), request.actor):
        raise HttpError(409, "Only an order that is sent, and still open, can be cancelled.")
    return order_with(request, order_id)


def order_with(request: ApiRequest, order_id: int) -> Order:
    seen = access.orders_of(request.shop, request.actor).prefetch_related("lines__product")
    return get_object_or_404(seen, pk=order_id)


def by_product(shop: Shop, lines: list[LineIn]) -> dict[Product, float]:
    index = ProductIndex(shop)
    quantities: dict[Product, float] = defaultdict(float)
    for line in lines:
        quantities[product_with(index, line.code)] += line.quantity
    return quantities
