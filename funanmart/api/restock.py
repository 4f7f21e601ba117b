import datetime
from typing import Any

from ninja import Query, Router, Schema
from pydantic import Field

from funanmart.api.access import VIEWER, ApiRequest, check_outlet, product_with
from funanmart.api.schemas import Page, ProductQuery
from funanmart.catalog.models import Product
from funanmart.catalog.product_index import ProductIndex
from funanmart.forecasts import series_table, storage
from funanmart.forecasts.models import Level
from funanmart.forecasts.periods import Unit
from funanmart.restock import suggestion_rows
from funanmart.restock.plan import Plan
from funanmart.restock.suggestion_rows import SuggestionRow

router = Router(tags=["restock"])


class RestockOut(Schema):
    code: str = Field(validation_alias="product.code")
    name: str = Field(validation_alias="product.name")
    supplier: str | None = Field(None, validation_alias="supplier.name")
    unit_cost: float | None
    stock: float | None
    on_order: float
    expected_demand: float = Field(validation_alias="expected")
    target_stock: float = Field(validation_alias="target")
    order: float | None = Field(description="null while the stock is unknown")
    order_on: datetime.date | None
    without_count: float | None = Field(description="While the stock is unknown: what replaces the sales")
    warnings: list[str]

    @staticmethod
    def resolve_order_on(row: SuggestionRow) -> datetime.date | None:
        return row.order_on if row.to_order else None


class ForecastOut(Schema):
    date: datetime.date = Field(validation_alias="period.start")
    forecast: float = Field(validation_alias="units")
    lower: float
    upper: float


@router.get("restock/", auth=VIEWER, response=Page[RestockOut])
def list_suggestions(request: ApiRequest, query: Query[ProductQuery]) -> dict[str, Any]:
    """The products on sale, most urgent first. Empty until there is a forecast."""
    shop, ids = request.shop, None
    check_outlet(shop, query.outlet)
    if query.code:
        kept = Product.objects.filter(pk=product_with(ProductIndex(shop), query.code).kept_id)
        ids = list(kept.on_sale().values_list("pk", flat=True))
    run = storage.current_run(shop)
    if run is None:
        return query.page([], list)
    plan = Plan(run, ids)
    return query.page(plan.by_urgency().tolist(), lambda rows: suggestion_rows.build(plan, rows))


@router.get("forecasts/", auth=VIEWER, response=Page[ForecastOut])
def list_forecasts(request: ApiRequest, query: Query[ProductQuery]) -> dict[str, Any]:
    """By day, from the day after the last sale. Without a code, for the whole shop."""
    shop = request.shop
    check_outlet(shop, query.outlet)
    level, subject = Level.TOTAL, shop.pk
    if query.code:
        level, subject = Level.PRODUCT, product_with(ProductIndex(shop), query.code).kept_id
    run = storage.current_run(shop)
    series = run and run.series.filter(level=level, subject_id=subject).first()
    return query.page(series_table.build(run, series, Unit.DAY).future if run and series else [], list)
