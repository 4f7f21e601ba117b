import datetime
from typing import Any

from ninja import Query, Router, Schema
from pydantic import Field

from funanmart.api.access import VIEWER, ApiRequest, one_outlet, outlets_for, product_with
from funanmart.api.schemas import Page, ProductQuery
from funanmart.catalog.models import Product
from funanmart.catalog.product_index import ProductIndex
from funanmart.forecasts import series_table, storage
from funanmart.forecasts.models import Level
from funanmart.forecasts.periods import Unit
from funanmart.restock import together, transfers
from funanmart.restock.demand import run_for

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
    def resolve_order_on(row: together.Total) -> datetime.date | None:
        return row.order_on if row.to_order else None


class ForecastOut(Schema):
    date: datetime.date = Field(validation_alias="period.start")
    forecast: float = Field(validation_alias="units")
    lower: float
    upper: float


@router.get("restock/", auth=VIEWER, response=Page[RestockOut])
def list_suggestions(request: ApiRequest, query: Query[ProductQuery]) -> dict[str, Any]:
    """The products on sale, most urgent first. Empty until there is a forecast.

    Several outlets are added up, so name one to see its own order.
    """
    shop, ids, chosen = request.shop, None, outlets_for(request, query.outlet)
    if query.code:
        kept = Product.objects.filter(pk=product_with(ProductIndex(shop), query.code).kept_id)
        ids = list(kept.on_sale().values_list("pk", flat=True))
    elif len(chosen) > 1:
        ids = list(Product.objects.filter(shop=shop).on_sale().order_by("pk").values_list("pk", flat=True))
    plans = [transfers.plan_for(outlet, run, ids) for outlet in chosen if (run := run_for(outlet))]
    return query.page(together.by_urgency(plans) if plans else [], lambda rows: together.build(plans, rows))


@router.get("forecasts/", auth=VIEWER, response=Page[ForecastOut])
def list_forecasts(request: ApiRequest, query: Query[ProductQuery]) -> dict[str, Any]:
    """By day, from the day after the last sale. Without a code or an outlet, for all of them."""
    shop = request.shop
    place = one_outlet(request, query.outlet) if query.outlet or request.actor.held_to is not None else shop
    level, subject = Level.TOTAL, shop.pk
    if query.code:
        level, subject = Level.PRODUCT, product_with(ProductIndex(shop), query.code).kept_id
    run = storage.current_run(place)
    series = run and run.series.filter(level=level, subject_id=subject).first()
    return query.page(series_table.build(run, series, Unit.DAY).future if run and series else [], list)
