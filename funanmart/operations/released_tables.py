"""Tables of the shop's download whose models have moved or changed.

Programs may read the download, so such a file keeps its name and the order of its columns. Columns that
are new follow them.
"""

from dataclasses import dataclass, field

from django.db.models import DateField, Expression, F, OuterRef, Q, Subquery, Value
from django.db.models.functions import Cast, Coalesce

from funanmart.shops.models import Outlet

PRODUCT = "product_id product_code product_name"


@dataclass(frozen=True)
class ReleasedTable:
    name: str
    columns: str = ""
    computed: dict[str, F | Expression | Subquery] = field(
        default_factory=dict
    )  # columns that the model lacks
    rows: Q = field(default_factory=Q)
    is_extract: bool = False  # the model also has a file of its own, with all its rows and columns


BY_MODEL = {
    "catalog.product": ReleasedTable(
        "catalog/product",
        "id code code_from_file name till_name category_id category_name category_chosen status "
        "merged_into_id merged_into_code merged_into_name merge_factor",
    ),
    "sales.upload": ReleasedTable(
        "sales/upload",
        "id file_name state options replaces agreed_overlap first_day last_day lines units "
        "uploaded_by_id uploaded_by_username created_at imported_at",
    ),
    "stock.shortage": ReleasedTable(
        "sales/shortage",
        f"id {PRODUCT} first_day last_day counted_on",
        {"counted_on": Cast(Value(None), DateField())},
    ),
    "stock.movement": ReleasedTable(
        "restock/stock-count",
        f"id {PRODUCT} day quantity after_closing sold_before part_of_id is_latest created_at",
        {
            "quantity": Coalesce("quantity", 0.0),
            "is_latest": F("is_last_count"),
            "created_at": F("recorded_at"),
        },
        Q(kind="count", taken_back_at=None),
        is_extract=True,
    ),
    "forecasts.forecastsettings": ReleasedTable(
        "forecasts/forecast-settings",
        "method horizon_weeks closed_weekdays",
        {
            "closed_weekdays": Subquery(
                Outlet.objects.filter(shop=OuterRef("shop")).values("closed_weekdays")[:1]
            )
        },
    ),
    "forecasts.run": ReleasedTable(
        "forecasts/run", "id data_version method first_day horizon settings missing_days fallbacks created_at"
    ),
    "accuracy.evaluation": ReleasedTable("accuracy/evaluation", "id kind data_version result created_at"),
    "restock.budgetplan": ReleasedTable(
        "restock/budget-plan", "id amount with_later basis is_optimal lines created_at"
    ),
    "forecasts.event": ReleasedTable("forecasts/event", "id name first_day last_day uplift_percent"),
    "purchasing.ordersettings": ReleasedTable("restock/order-settings"),
    "purchasing.supplier": ReleasedTable("restock/supplier"),
    "purchasing.productterms": ReleasedTable(
        "restock/product-terms",
        f"{PRODUCT} supplier_id supplier_name pack_size minimum_quantity unit_cost price "
        "shelf_life_days service_percent keep_at_least never_above",
    ),
    "purchasing.outletterms": ReleasedTable(
        "purchasing/outlet-terms",
        "id pack_size minimum_quantity unit_cost price shelf_life_days service_percent keep_at_least "
        f"never_above outlet_id outlet_name {PRODUCT} supplier_id supplier_name skip_until quiet_answered",
    ),
    "purchasing.order": ReleasedTable(
        "restock/order",
        "id number supplier_id supplier_name supplier_name state note "
        "sent_on due_on times_received created_at",
    ),
    "purchasing.orderline": ReleasedTable(
        "restock/order-line", f"id order_id {PRODUCT} quantity received pack_size unit_cost chosen"
    ),
    "purchasing.deliveryline": ReleasedTable(
        "restock/delivery",
        f"id order_id {PRODUCT} day quantity created_at number movement_id",
        {
            "number": F("delivery__number"),
            "order_id": F("delivery__order"),
            "product_id": F("movement__product"),
            "product_code": F("movement__product__code"),
            "product_name": F("movement__product__name"),
            "day": F("movement__day"),
            "quantity": F("movement__quantity"),
            "created_at": F("movement__recorded_at"),
        },
        Q(movement__taken_back_at=None),
    ),
}
