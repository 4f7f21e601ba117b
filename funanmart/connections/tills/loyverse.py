"""Loyverse's API, version 1.0."""

from collections.abc import Iterator
from datetime import UTC, datetime, timedelta

from funanmart.connections.tills.base import Json, Product, Sale, Till, once_each
from funanmart.wording import gettext_noop

PAGE = 250
# Receipts are asked for by when they reached Loyverse. A till that was offline sends them this much later.
LATE = timedelta(days=7)


class Loyverse(Till):
    label = "Loyverse"
    address = "https://api.loyverse.com/v1.0"
    token_help = gettext_noop(
        "In the Loyverse Back Office, open Settings and then Access tokens, and add one."
    )

    def stores(self) -> dict[str, str]:
        return self._names("stores")

    def products(self) -> dict[str, Product]:
        categories, suppliers = self._names("categories"), self._names("suppliers")
        return {
            variant["variant_id"]: _product(item, variant, categories, suppliers)
            for item in self.get("/items", "items", limit=PAGE)
            for variant in item.get("variants") or []
        }

    def sales(self, stores: list[str], start: datetime, end: datetime) -> Iterator[Sale]:
        period = {"created_at_min": _as_text(start), "created_at_max": _as_text(end + LATE)}
        for receipt in once_each(
            self.get("/receipts", "receipts", limit=PAGE, **period), "store_id", "receipt_number"
        ):
            moment = datetime.fromisoformat(receipt.get("receipt_date") or receipt["created_at"])
            # By the kind of receipt, since it is not known which sign a refund's own numbers have.
            sign = 0 if receipt.get("cancelled_at") else -1 if receipt.get("receipt_type") == "REFUND" else 1
            for line in receipt.get("line_items") or []:
                amount = line.get("total_money")
                yield Sale(
                    store=receipt["store_id"],
                    moment=moment,
                    product=line.get("variant_id") or "",
                    name=line.get("item_name") or "",
                    variant=line.get("variant_name") or "",
                    quantity=sign * abs(float(line["quantity"])),
                    amount=None if amount is None else sign * abs(float(amount)),
                    code=line.get("sku") or "",
                )

    def stock(self, stores: list[str]) -> Iterator[tuple[str, str, float]]:
        for level in self.get("/inventory", "inventory_levels", limit=PAGE, store_ids=",".join(stores)):
            yield level["store_id"], level["variant_id"], float(level["in_stock"])

    def _names(self, listed: str) -> dict[str, str]:
        return {each["id"]: each.get("name") or "" for each in self.get(f"/{listed}", listed, limit=PAGE)}


def _product(item: Json, variant: Json, categories: dict[str, str], suppliers: dict[str, str]) -> Product:
    options = (variant.get(f"option{number}_value") for number in (1, 2, 3))
    # What is produced in advance has a stock of its own. Otherwise a sale takes its components.
    components = (
        item.get("components") if item.get("is_composite") and not item.get("use_production") else None
    )
    return Product(
        code=variant.get("sku") or "",
        name=item.get("item_name") or "",
        variant=" / ".join(filter(None, options)),
        category=categories.get(item.get("category_id") or "", ""),
        barcode=variant.get("barcode") or "",
        cost=variant.get("purchase_cost") or variant.get("cost") or None,
        supplier=suppliers.get(item.get("primary_supplier_id") or "", ""),
        is_weighed=bool(item.get("sold_by_weight")),
        has_stock=bool(item.get("track_stock")),
        parts={part["variant_id"]: float(part["quantity"]) for part in components or []},
    )


def _as_text(moment: datetime) -> str:
    return f"{moment.astimezone(UTC):%Y-%m-%dT%H:%M:%S}.000Z"
