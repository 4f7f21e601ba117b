import datetime
from collections import defaultdict
from typing import Annotated, Any

from django.db import transaction
from ninja import Query, Router, Schema
from pydantic import Field

from funanmart import category_paths
from funanmart.api.access import ADMIN, VIEWER, ApiRequest, product_with
from funanmart.api.schemas import (
    Body,
    Code,
    Money,
    Name,
    Page,
    Paging,
    ProductName,
    Quantity,
    text_of_at_most,
)
from funanmart.catalog import editing, parts, search
from funanmart.catalog.models import MAX_SHELF_LENGTH, Product, Status, Unit
from funanmart.catalog.product_index import ProductIndex
from funanmart.catalog.tree import Tree
from funanmart.purchasing import merging, suppliers, terms
from funanmart.purchasing.models import ProductTerms, Supplier
from funanmart.reading.values.units import MAX_UNIT_LENGTH
from funanmart.shops.models import Shop

router = Router(tags=["products"])

UnitName = Annotated[str, text_of_at_most(MAX_UNIT_LENGTH)]
Days = tuple[datetime.date, datetime.date]


class ProductIn(Body):
    """A field that is left out stays as it is. `null` removes a term."""

    code: Code
    name: ProductName | None = None
    unit: Unit | None = None
    status: Status | None = None
    barcodes: list[Code] | None = Field(None, max_length=20)
    supplier: Name | None = None
    pack_size: Quantity | None = None
    minimum_quantity: Quantity | None = None
    unit_cost: Money | None = None
    price: Money | None = None
    shelf_life_days: int | None = None
    service_percent: int | None = None
    keep_at_least: Quantity | None = None
    never_above: Quantity | None = None
    base_unit: UnitName | None = None
    units: dict[UnitName, Quantity] | None = Field(None, max_length=20, description="Base units in each")
    parts: dict[Code, Quantity] | None = Field(None, max_length=200, description="Quantities by code")
    shelf: Annotated[str, text_of_at_most(MAX_SHELF_LENGTH)] | None = None
    lead_days: int | None = Field(None, description="If it differs from its supplier's")
    returnable: bool | None = Field(None, description="The supplier takes it back unsold")


class ProductOut(Schema):
    code: str
    name: str
    category: str | None
    unit: Unit
    status: Status
    barcodes: list[str]
    merged_into: str | None
    supplier: str | None
    pack_size: float | None
    minimum_quantity: float | None
    unit_cost: float | None
    price: float | None
    shelf_life_days: int | None
    service_percent: int | None
    keep_at_least: float | None
    never_above: float | None
    base_unit: str | None
    units: dict[str, float]
    parts: dict[str, float]
    shelf: str | None
    lead_days: int | None
    returnable: bool


class ProductSearch(Paging):
    code: Code | None = None
    q: str = Field("", max_length=200, description="Words from a name, a code or a barcode")


class MergeIn(Body):
    code: Code
    into: Code
    factor: float = Field(
        1,
        ge=merging.SMALLEST_FACTOR,
        le=merging.LARGEST_FACTOR,
        description="Units of `into` in one of `code`",
    )
    counted_apart: bool = Field(False, description="Add up their stock, although the factor is 1")


class UnmergeIn(Body):
    code: Code


class SupplierIn(Body):
    """A field that is left out stays as it is."""

    name: Name
    phone: Name | None = None
    lead_days: int | None = None
    order_weekdays: list[Annotated[int, Field(ge=0, le=6)]] | None = Field(None, description="Monday is 0")
    minimum_order: Money | None = None
    closed_days: list[Days] | None = Field(None, max_length=50, description="Pairs of a first and a last day")
    credit_days: int | None = Field(None, description="None or 0 is cash on delivery")
    pack_name: UnitName | None = Field(None, description="Their word for a pack, such as “dus”")


class SupplierOut(Schema):
    name: str
    phone: str | None
    lead_days: int | None
    order_weekdays: list[int]
    minimum_order: float | None
    closed_days: list[Days]
    credit_days: int | None
    pack_name: str | None

    @staticmethod
    def resolve_pack_name(supplier: Supplier) -> str | None:
        return supplier.pack_name or None

    @staticmethod
    def resolve_phone(supplier: Supplier) -> str | None:
        return supplier.phone or None


@router.get("products/", auth=VIEWER, response=Page[ProductOut])
def list_products(request: ApiRequest, query: Query[ProductSearch]) -> dict[str, Any]:
    shop = request.shop
    products = search.products(shop, query.q).order_by("pk")
    if query.code:
        products = products.filter(pk=product_with(ProductIndex(shop), query.code).pk)
    return query.page(
        products.select_related("merged_into", "terms__supplier"), lambda shown: _described(shop, shown)
    )


@router.post("products/", auth=ADMIN, response=ProductOut)
@transaction.atomic
def save_product(request: ApiRequest, body: ProductIn) -> dict[str, Any]:
    """Creates or changes the product. A supplier's name that is new adds the supplier."""
    shop = request.shop
    product = editing.add(shop, body.code, body.name or "")
    editing.require_not_merged(product)
    given = body.model_fields_set
    values = body.model_dump(include={"name", "unit", "status", "barcodes"}, exclude_none=True, mode="json")
    if "base_unit" in given:
        values["unit_name"] = body.base_unit or ""
    if "units" in given:
        values["unit_sizes"] = body.units or {}
    if "shelf" in given:
        values["shelf"] = body.shelf or ""
    editing.edit(shop, product, **values)
    if "parts" in given:
        index = ProductIndex(shop)
        recipe = {product_with(index, code).pk: quantity for code, quantity in (body.parts or {}).items()}
        parts.change(shop, {product.pk: recipe})
    changes = body.model_dump(include=set(terms.ALL_FIELDS), exclude_unset=True)
    if body.supplier:
        changes["supplier"] = suppliers.save(shop, body.supplier)
    terms.check_and_change(product, changes)
    return _fresh(shop, product)


@router.post("products/merge/", auth=ADMIN, response=ProductOut)
def merge_products(request: ApiRequest, body: MergeIn) -> dict[str, Any]:
    """Gives the product that is kept. It gets the other's terms where it has none."""
    index = ProductIndex(request.shop)
    product, target = product_with(index, body.code), product_with(index, body.into)
    merging.merge(request.shop, product.pk, target.pk, body.factor, body.counted_apart)
    return _fresh(request.shop, target)


@router.post("products/unmerge/", auth=ADMIN, response=ProductOut)
def unmerge_product(request: ApiRequest, body: UnmergeIn) -> dict[str, Any]:
    product = product_with(ProductIndex(request.shop), body.code)
    [as_merged] = _described(request.shop, [product])
    editing.unmerge(request.shop, product.pk)
    if not request.shop.products.filter(pk=product.pk).exists():  # the upload that brought it is undone
        return as_merged | {"merged_into": None}
    return _fresh(request.shop, product)


@router.get("suppliers/", auth=VIEWER, response=Page[SupplierOut])
def list_suppliers(request: ApiRequest, paging: Query[Paging]) -> dict[str, Any]:
    return paging.page(request.shop.suppliers.all(), list)


@router.post("suppliers/", auth=ADMIN, response=SupplierOut)
def save_supplier(request: ApiRequest, body: SupplierIn) -> Supplier:
    """Creates or changes the supplier of that name."""
    changes = body.model_dump(exclude_unset=True)
    if body.closed_days:
        changes["closed_days"] = [[str(first), str(last)] for first, last in body.closed_days]
    return suppliers.save(request.shop, **changes)


def _fresh(shop: Shop, product: Product) -> dict[str, Any]:
    return _described(shop, [shop.products.get(pk=product.pk)])[0]


def _described(shop: Shop, products: list[Product]) -> list[dict[str, Any]]:
    tree, described = Tree(shop), []
    recipes: dict[int, dict[str, float]] = defaultdict(dict)
    for whole, code, quantity in shop.parts.values_list("whole", "product__code", "quantity"):
        recipes[whole][code] = quantity
    for product in products:
        own = getattr(product, "terms", None) or ProductTerms()
        described.append(
            {
                **{name: getattr(product, name) for name in ("code", "name", "status", "barcodes")},
                **{name: getattr(own, name) for name in terms.ALL_FIELDS},
                "category": category_paths.join(tree.names_down_to(product.category_id)) or None,
                "unit": product.unit or Unit.PIECE,
                "merged_into": product.merged_into and product.merged_into.code,
                "supplier": own.supplier and own.supplier.name,
                "base_unit": product.unit_name or None,
                "units": product.unit_sizes,
                "parts": recipes[product.pk],
                "shelf": product.shelf or None,
                "returnable": bool(own.returnable),
            }
        )
    return described
