import datetime
from typing import Any, Literal

from django.shortcuts import get_object_or_404
from ninja import Query, Router, Schema, Status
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
from funanmart.api.schemas import Body, Code, Name, OutletName, Page, ProductQuery, Quantity
from funanmart.catalog.models import Product
from funanmart.catalog.product_index import ProductIndex, ProductRows
from funanmart.database import known
from funanmart.purchasing import bills, deliveries, open_orders, terms
from funanmart.purchasing.deliveries import Goods
from funanmart.restock import estimate, together
from funanmart.stock import lots, movements
from funanmart.stock.balance import DECIMALS
from funanmart.stock.models import MovementKind

router = Router(tags=["stock"])


class MovementIn(Body):
    code: Code
    kind: Literal["count", "received", "waste", "returned"]
    quantity: Quantity
    date: datetime.date | None = Field(None, description="Today, if left out")
    outlet: Name | None = None
    expires_on: datetime.date | None = Field(None, description="Of a count, or of goods in")
    supplier: Name | None = Field(None, description="Of a return. Whoever delivered last, if left out")
    add: bool = Field(False, description="Of a count: add it to that day's, as for a second place")
    ordered: bool = Field(
        True, description="Of goods in: they are the delivery of an open order that awaits them"
    )


class MovementOut(Schema):
    id: int
    code: str = Field(validation_alias="product.code")
    kind: MovementKind
    quantity: float
    date: datetime.date = Field(validation_alias="day")
    recorded_by: str
    recorded_at: datetime.datetime
    taken_back_at: datetime.datetime | None
    outlet: OutletName
    expires_on: datetime.date | None


class LotOut(Schema):
    code: str
    quantity: float
    arrived_on: datetime.date
    expires_on: datetime.date | None = Field(
        description="The date that was entered, or else by the shelf life"
    )
    outlet: OutletName


class StockOut(Schema):
    code: str
    name: str
    stock: float | None


@router.post("movements/", auth=STAFF, response=MovementOut)
def record_movement(request: ApiRequest, body: MovementIn) -> Any:
    """A count stands for that morning. `returned` goes back to the supplier."""
    shop = request.shop
    outlet = one_outlet(request, body.outlet)
    product = product_with(ProductIndex(shop), body.code)
    day = body.date or shop.today()
    is_count = body.kind == MovementKind.COUNT
    if body.add and not is_count:
        raise HttpError(422, "add: Only a count can be added to.")
    if body.expires_on and body.kind not in (MovementKind.COUNT, MovementKind.RECEIVED):
        raise HttpError(422, "expires_on: Only a count or goods in can have one.")
    if body.supplier and body.kind != MovementKind.RETURNED:
        raise HttpError(422, "supplier: Only a return can have one.")
    if body.add:
        return movements.add_to_count(outlet, product, body.quantity, day, request.actor, body.expires_on)
    if body.kind == MovementKind.RECEIVED:
        goods = Goods(product, body.quantity, expires_on=body.expires_on)
        first = open_orders.goods_in(outlet, goods, day, request.actor, body.ordered)
        # Goods for two orders are two movements. The first stands for both, also when it is taken back.
        first.product = product
        first.quantity = round(body.quantity, DECIMALS)
        return first
    if body.kind == MovementKind.RETURNED:
        supplier = supplier_named(shop, body.supplier) if body.supplier else None
        return bills.send_back(outlet, product, body.quantity, day, request.actor, supplier)
    quantities = {product.pk: body.quantity}
    return movements.record(
        outlet, body.kind, quantities, day, request.actor, at_opening=is_count, expires_on=body.expires_on
    )[0]


@router.get("movements/", auth=VIEWER, response=Page[MovementOut])
def list_movements(request: ApiRequest, query: Query[ProductQuery]) -> dict[str, Any]:
    """Newest first, with those that were taken back."""
    shop = request.shop
    product = product_with(ProductIndex(shop), query.code) if query.code else None
    listed = movements.history(shop, product).filter(outlet__in=outlets_for(request, query.outlet))
    return query.page(listed.select_related("outlet__shop"), list)


@router.delete("movements/{int:movement_id}/", auth=STAFF, response={204: None})
def take_back_movement(request: ApiRequest, movement_id: int) -> Status:
    """The goods of a delivery are then on order again."""
    movement = get_object_or_404(request.actor.sees(request.shop.movements.all()), pk=movement_id)
    deliveries.take_back(request.shop, [movement.pk], request.actor)
    return Status(204, None)


@router.get("stock/", auth=VIEWER, response=Page[StockOut])
def list_stock(request: ApiRequest, query: Query[ProductQuery]) -> dict[str, Any]:
    """Also of products that are no longer on sale, and before there is a forecast.

    Several outlets are added up, without what is on its way between them.
    """
    shop = request.shop
    chosen = outlets_for(request, query.outlet)
    products = shop.products.filter(merged_into=None).order_by("pk")
    if query.code:
        products = products.filter(pk=product_with(ProductIndex(shop), query.code).kept_id)

    def describe(shown: list[Product]) -> list[dict[str, Any]]:
        on_hand = together.stock(
            [estimate.on_hand(outlet, [product.pk for product in shown]) for outlet in chosen]
        )
        return [
            {"code": product.code, "name": product.name, "stock": known(units)}
            for product, units in zip(shown, on_hand, strict=True)
        ]

    return query.page(products, describe)


@router.get("lots/", auth=VIEWER, response=Page[LotOut])
def list_lots(request: ApiRequest, query: Query[ProductQuery]) -> dict[str, Any]:
    """Each product's stock by when it came, oldest first. Unknown stock has no lots."""
    shop = request.shop
    products = shop.products.filter(merged_into=None).order_by("pk")
    if query.code:
        products = products.filter(pk=product_with(ProductIndex(shop), query.code).kept_id)
    codes = dict(products.values_list("pk", "code"))
    rows = ProductRows.load(shop, list(codes))
    listed = []
    for outlet in outlets_for(request, query.outlet):
        shelf_life = terms.load(outlet, rows.product_ids).shelf_life_days
        in_stock = lots.in_stock(outlet, rows, estimate.on_hand(outlet, rows.product_ids), shelf_life)
        for code, product_lots in zip(codes.values(), in_stock, strict=True):
            listed += [{"code": code, "outlet": outlet, **lot._asdict()} for lot in product_lots]
    return query.page(listed, list)
