import datetime
from typing import Annotated, Any

from django.db import transaction
from ninja import Query, Router, Schema
from pydantic import Field

from funanmart.api.access import ADMIN, VIEWER, ApiRequest, product_with
from funanmart.api.schemas import Body, Code, Money, Name, Page, Paging, Quantity
from funanmart.catalog import editing
from funanmart.catalog.models import Product
from funanmart.catalog.product_index import ProductIndex
from funanmart.purchasing import cost_history, offers, suppliers, terms
from funanmart.purchasing.models import MAX_LEAD_DAYS, Offer, ProductTerms

router = Router(tags=["offers"])

SomeUnits = Annotated[Quantity, Field(ge=0.001)]


class OfferIn(Body):
    """A field that is left out stays as it is. An offer whose fields are all `null` is removed."""

    code: Code
    supplier: Name
    pack_size: SomeUnits | None = None
    minimum_quantity: Quantity | None = None
    unit_cost: Money | None = None
    lead_days: int | None = Field(None, ge=0, le=MAX_LEAD_DAYS)
    price_steps: list[tuple[SomeUnits, Money]] | None = Field(
        None, max_length=offers.MAX_STEPS, description="Pairs: from this quantity on, this cost"
    )


class OfferOut(Schema):
    supplier: str = Field(validation_alias="supplier.name")
    is_regular: bool
    pack_size: float | None
    minimum_quantity: float | None
    unit_cost: float | None
    lead_days: int | None
    price_steps: list[tuple[float, float]] | None

    @staticmethod
    def resolve_is_regular(offer: Offer | ProductTerms) -> bool:
        return isinstance(offer, ProductTerms)


class CostOut(Schema):
    date: datetime.date = Field(validation_alias="day")
    unit_cost: float
    supplier: str | None
    source: str = Field(description="Such as delivery, price_list, items or edit")

    @staticmethod
    def resolve_supplier(cost: cost_history.PastCost) -> str | None:
        return cost.supplier or None


class OneProduct(Paging):
    code: Code


@router.get("offers/", auth=VIEWER, response=Page[OfferOut])
def list_offers(request: ApiRequest, query: Query[OneProduct]) -> dict[str, Any]:
    """The regular supplier's first."""
    return query.page(_offers_of(_kept(request, query.code)), list)


@router.post("offers/", auth=ADMIN, response=Page[OfferOut])
@transaction.atomic
def save_offer(request: ApiRequest, body: OfferIn) -> dict[str, Any]:
    """Gives all of the product's offers. A supplier's name that is new adds the supplier."""
    product = product_with(ProductIndex(request.shop), body.code)
    editing.require_not_merged(product)
    changes = body.model_dump(exclude={"code", "supplier"}, exclude_unset=True)
    if "price_steps" in changes:
        changes["price_steps"] = offers.as_steps(body.price_steps or [])
    terms.change_offer(product, suppliers.save(request.shop, body.supplier), changes)
    listed = _offers_of(product)
    return {"items": listed, "count": len(listed)}


@router.get("costs/", auth=VIEWER, response=Page[CostOut])
def list_costs(request: ApiRequest, query: Query[OneProduct]) -> dict[str, Any]:
    """What the product has cost, newest first."""
    return query.page(cost_history.of(_kept(request, query.code), request.actor), list)


def _kept(request: ApiRequest, code: str) -> Product:
    product = product_with(ProductIndex(request.shop), code)
    return product.merged_into or product


def _offers_of(product: Product) -> list[Offer | ProductTerms]:
    shop = product.shop
    regular = shop.product_terms.filter(product=product).exclude(supplier=None)
    return [*regular, *offers.others(shop).filter(product=product).order_by("supplier__name")]
