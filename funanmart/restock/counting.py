"""Recording counts, and taking them back."""

from collections import defaultdict
from collections.abc import Mapping
from datetime import date

from django.db import transaction

from funanmart.restock import shortages
from funanmart.restock.models import OrderSettings, StockCount
from funanmart.restock.rows import MAX_NAMED, batches
from funanmart.sales import ledger
from funanmart.shops.models import Shop


@transaction.atomic
def record(shop: Shop, quantities: Mapping[int, float], day: date | None = None) -> None:
    """Counts by product id, which become those products' latest. Today's unless `day` is given."""
    shop.lock()
    day = day or shop.today()
    after_closing = OrderSettings.for_shop(shop).counts_after_closing
    sold: dict[int, float] = defaultdict(float)
    if day == shop.today():  # what has been uploaded already was sold before this moment
        for _, codes, units in ledger.by_code(shop, day, day):
            for pk, amount in zip(codes.tolist(), units.tolist(), strict=True):
                sold[pk] += amount

    def count(pk: int, quantity: float, part_of: StockCount | None = None) -> StockCount:
        facts = {"day": day, "after_closing": after_closing, "sold_before": sold[pk], "part_of": part_of}
        return StockCount(shop=shop, product_id=pk, quantity=round(quantity, 3), **facts)

    merged = shop.products.exclude(merged_into=None).values_list("pk", "merged_into")
    members = {pk: target for pk, target in merged if target in quantities and pk not in quantities}
    for ids in batches([*quantities, *members]):
        shop.stock_counts.filter(product__in=ids, is_latest=True).update(is_latest=False)
    made = StockCount.objects.bulk_create([count(*each) for each in quantities.items()], MAX_NAMED)
    wholes = {each.product_id: each for each in made}
    StockCount.objects.bulk_create([count(pk, 0, wholes[target]) for pk, target in members.items()])
    shortages.update(shop, quantities)


@transaction.atomic
def take_back(shop: Shop, count_id: int) -> None:
    """Delete a count that was a mistake. The one before it holds again."""
    shop.lock()
    count = shop.stock_counts.filter(pk=count_id).first()
    if count is None:  # a second click
        return
    products = [count.product_id, *count.parts.values_list("product", flat=True)]
    count.delete()
    for product in products:
        newest = shop.stock_counts.filter(product=product).order_by("-pk").values_list("pk", flat=True)[:1]
        shop.stock_counts.filter(pk__in=list(newest)).update(is_latest=True)
    shortages.update(shop, products)
