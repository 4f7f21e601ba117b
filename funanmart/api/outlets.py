from typing import Any

from ninja import Query, Router, Schema
from ninja.errors import HttpError
from pydantic import Field

from funanmart.api.access import STAFF, VIEWER, ApiRequest, outlet_named, outlets_for, product_with
from funanmart.api.orders import LineIn, OrderOut, by_product, order_with
from funanmart.api.schemas import Body, Name, OutletName, Page, Paging, ProductQuery
from funanmart.catalog.product_index import ProductIndex
from funanmart.purchasing import orders
from funanmart.purchasing.models import Order
from funanmart.restock import transfers
from funanmart.shops.models import Outlet

router = Router(tags=["outlets"])


class OutletOut(Schema):
    name: str
    is_store_room: bool
    is_closed: bool

    @staticmethod
    def resolve_name(outlet: Outlet) -> str:
        return str(outlet)


class MoveOut(Schema):
    code: str
    name: str
    from_outlet: OutletName
    to_outlet: OutletName
    quantity: float


class TransferIn(Body):
    from_outlet: Name
    to_outlet: Name
    lines: list[LineIn] = Field(min_length=1, max_length=2000)
    sent: bool = Field(False, description="False puts the lines in the draft between these outlets")


@router.get("outlets/", auth=VIEWER, response=Page[OutletOut])
def list_outlets(request: ApiRequest, paging: Query[Paging]) -> dict[str, Any]:
    return paging.page(request.actor.outlets_in(request.shop), list)


@router.get("transfers/", auth=VIEWER, response=Page[MoveOut])
def list_moves(request: ApiRequest, query: Query[ProductQuery]) -> dict[str, Any]:
    """Suggested moves. The restock list's orders take them as made."""
    shop, chosen = request.shop, outlets_for(request, query.outlet)
    only = product_with(ProductIndex(shop), query.code).kept_id if query.code else None
    moves = [
        (pk, {"from_outlet": each.giver, "to_outlet": each.taker, "quantity": quantity})
        for each in transfers.suggested(shop)
        if each.giver in chosen or each.taker in chosen
        for pk, quantity in zip(each.product_ids.tolist(), each.quantities.tolist(), strict=True)
        if only in (None, pk)
    ]

    def describe(shown: list[tuple[int, dict[str, Any]]]) -> list[dict[str, Any]]:
        products = shop.products.in_bulk([pk for pk, _ in shown])
        return [{"code": products[pk].code, "name": products[pk].name, **move} for pk, move in shown]

    return query.page(moves, describe)


@router.post("transfers/", auth=STAFF, response=OrderOut)
def write_transfer(request: ApiRequest, body: TransferIn) -> Order:
    """It is an order of the outlet that gets the goods, and is sent, received and cancelled as one."""
    shop, actor = request.shop, request.actor
    giver, taker = outlet_named(shop, body.from_outlet), outlet_named(shop, body.to_outlet)
    if not (actor.works_at(giver.pk) or (actor.works_at(taker.pk) and not body.sent)):
        raise HttpError(403, "This token is held to other outlets.")
    order = orders.write(taker, None, by_product(shop, body.lines), body.sent, None, giver, actor)
    return order_with(request, order.pk)
