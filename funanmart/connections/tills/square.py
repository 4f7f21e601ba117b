"""Square's Connect API. It gives no costs and no suppliers."""

from collections.abc import Iterator
from datetime import datetime

from babel.numbers import get_currency_precision

from funanmart.connections.tills.base import Json, Product, Sale, Till, once_each
from funanmart.wording import gettext_noop

PAGE = 1000
LOCATIONS_AT_ONCE = 10


class Square(Till):
    label = "Square"
    address = "https://connect.squareup.com"
    headers = {"Square-Version": "2025-08-20"}
    token_help = gettext_noop(
        "In Square's Developer Console, make an application, and copy its production access token."
    )

    def stores(self) -> dict[str, str]:
        return {each["id"]: each.get("name") or each["id"] for each in self.get("/v2/locations", "locations")}

    def products(self) -> dict[str, Product]:
        objects = list(self.get("/v2/catalog/list", "objects", types="ITEM,CATEGORY"))
        categories = {
            each["id"]: each["category_data"].get("name", "")
            for each in objects
            if each["type"] == "CATEGORY"
        }
        return {
            variation["id"]: _product(each["item_data"], variation["item_variation_data"], categories)
            for each in objects
            if each["type"] == "ITEM"
            for variation in each["item_data"].get("variations") or []
        }

    def sales(self, stores: list[str], start: datetime, end: datetime) -> Iterator[Sale]:
        # An order that was taken offline has the time of the sale as its `created_at`.
        query = {
            "filter": {
                "state_filter": {"states": ["COMPLETED", "CANCELED"]},
                "date_time_filter": {
                    "created_at": {"start_at": start.isoformat(), "end_at": end.isoformat()}
                },
            },
            "sort": {"sort_field": "CREATED_AT", "sort_order": "ASC"},
        }
        for first in range(0, len(stores), LOCATIONS_AT_ONCE):
            locations = stores[first : first + LOCATIONS_AT_ONCE]
            found = self.search(
                "/v2/orders/search", "orders", location_ids=locations, query=query, limit=PAGE
            )
            for order in once_each(found, "id"):
                counts = order["state"] == "COMPLETED"
                yield from _lines(order, order.get("line_items"), counts)
                for back in order.get("returns") or []:
                    yield from _lines(order, back.get("return_line_items"), -counts)

    def stock(self, stores: list[str]) -> Iterator[tuple[str, str, float]]:
        path = "/v2/inventory/counts/batch-retrieve"
        for count in self.search(path, "counts", location_ids=stores, states=["IN_STOCK"], limit=PAGE):
            yield count["location_id"], count["catalog_object_id"], float(count["quantity"])


def _product(item: Json, variation: Json, categories: dict[str, str]) -> Product:
    category: Json = item.get("reporting_category") or next(iter(item.get("categories") or []), {})
    overrides = variation.get("location_overrides") or []
    return Product(
        code=variation.get("sku") or "",
        name=item.get("name") or "",
        variant=variation.get("name") or "",
        category=categories.get(category.get("id") or item.get("category_id") or "", ""),
        barcode=variation.get("upc") or "",
        is_weighed=bool(variation.get("measurement_unit_id")),
        is_archived=bool(item.get("is_archived")),
        has_stock=any(each.get("track_inventory") for each in (variation, *overrides)),
    )


def _lines(order: Json, lines: list[Json] | None, sign: int) -> Iterator[Sale]:
    """Gift cards and typed-in amounts are no goods."""
    for line in lines or []:
        if line.get("item_type", "ITEM") == "ITEM":
            money = line.get("total_money") or {}
            has_amount = money.get("amount") is not None
            yield Sale(
                store=order["location_id"],
                moment=datetime.fromisoformat(order["created_at"]),
                product=line.get("catalog_object_id") or "",
                name=line.get("name") or "",
                variant=line.get("variation_name") or "",
                quantity=sign * float(line["quantity"]),
                amount=sign * money["amount"] / 10 ** get_currency_precision(money["currency"])
                if has_amount
                else None,
            )
