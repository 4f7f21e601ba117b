import datetime
from typing import Any

from django.db.models import Q
from django.shortcuts import get_object_or_404
from ninja import Query, Router, Schema, Status
from pydantic import Field

from funanmart import day_spans
from funanmart.api.access import ADMIN, VIEWER, ApiRequest, one_outlet, outlets_for, product_with
from funanmart.api.schemas import Body, Code, Name, OutletName, Page, ProductQuery
from funanmart.catalog.product_index import ProductIndex
from funanmart.promotions import saving
from funanmart.reading.promotion_lists import MAX_PRICE

router = Router(tags=["promotions"])


class PromotionIn(Body):
    code: Code
    first_day: datetime.date
    last_day: datetime.date
    kind: Name | None = Field(None, description="Promotions of one kind are expected to work alike")
    price: float | None = Field(None, gt=0, lt=MAX_PRICE, description="During the promotion")
    outlet: Name | None = Field(None, description="In all outlets, if left out")


class PromotionOut(Schema):
    id: int
    code: str | None = Field(None, validation_alias="product.code")
    category: str | None = Field(None, validation_alias="category.name")
    first_day: datetime.date
    last_day: datetime.date
    kind: str = Field(validation_alias="name")
    price: float | None
    uplift: float | None = Field(description="Times the usual sales. null until a forecast has seen it")
    outlet: OutletName | None


@router.post("promotions/", auth=ADMIN, response=PromotionOut)
def save_promotion(request: ApiRequest, body: PromotionIn) -> Any:
    """Past or planned. One for the same product and days is changed, and not listed twice."""
    shop = request.shop
    outlet = one_outlet(request, body.outlet) if body.outlet else None
    day_spans.check_first_day(body.first_day, shop.today())
    day_spans.check_last_day(body.first_day, body.last_day)
    product = product_with(ProductIndex(shop), body.code)
    promotion = saving.dated(
        body.first_day,
        body.last_day,
        body.kind or "",
        body.price,
        product=product,
        outlet=outlet if shop.has_outlets else None,
    )
    return saving.save(shop, [promotion])[0]


@router.get("promotions/", auth=VIEWER, response=Page[PromotionOut])
def list_promotions(request: ApiRequest, query: Query[ProductQuery]) -> dict[str, Any]:
    """Newest first. One with neither code nor category is for the whole shop."""
    shop = request.shop
    seen = Q(outlet__in=outlets_for(request, query.outlet)) | Q(outlet=None)
    listed = shop.promotions.listed().filter(seen).select_related("product", "category", "outlet")
    if query.code:
        listed = listed.filter(product=product_with(ProductIndex(shop), query.code))
    return query.page(listed, list)


@router.delete("promotions/{int:promotion_id}/", auth=ADMIN, response={204: None})
def delete_promotion(request: ApiRequest, promotion_id: int) -> Status:
    saving.remove(request.shop, get_object_or_404(request.shop.promotions, pk=promotion_id))
    return Status(204, None)
