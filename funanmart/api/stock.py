import datetime
from typing import Any, Literal

from django.shortcuts import get_object_or_404
from ninja import Query, Router, Schema, Status
from pydantic import Field

from funanmart.api.access import STAFF, VIEWER, ApiRequest, one_outlet, outlets_for, product_with
from funanmart.api.schemas import Body, Code, Name, OutletName, Page, ProductQuery, Quantity
from funanmart.catalog.models import Product
from funanmart.catalog.product_index import ProductIndex
from funanmart.database import known
from funanmart.purchasing import deliveries
from funanmart.restock import estimate, together
from funanmart.stock import movements
from funanmart.stock.models import MovementKind

router = Router(tags=["stock"])


class MovementIn(Body):
    code: Code
    kind: Literal["count", "received", "waste", "returned"]
    quantity: Quantity
    date: datetime.date | None = Field(None, description="Today, if left out")
    outlet: Name | None = None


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


class StockOut(Schema):
    code: str
    name: str
    stock: float | None


@router.post("movements/", auth=STAFF, response=MovementOut)
def record_movement(request: ApiRequest, body: MovementIn) -> Any:
    """A count stands for that morning. `returned` goes back to the supplier."""
    shop = request.shop
    outlet = one_outlet(request, body.outlet)
    quantities = {product_with(ProductIndex(shop), body.code).pk: body.quantity}
    is_count = body.kind == MovementKind.COUNT
    return movements.record(
        outlet, body.kind, quantities, body.date or shop.today(), request.actor, at_opening=is_count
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
