"""Recording counts, and the days out of stock that they reveal."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from datetime import date, timedelta
from itertools import groupby

from django.db import transaction

from funanmart.catalog.models import Product
from funanmart.restock.models import OrderSettings, StockCount
from funanmart.restock.rows import MAX_NAMED
from funanmart.sales import ledger
from funanmart.sales.models import Shortage
from funanmart.shops.models import Shop

DAY = timedelta(days=1)
# An empty shelf explains at most this many days without a sale before it was counted.
LOOK_BACK = timedelta(days=28)

Span = tuple[int, date, date | None, date | None]  # product, first day, last day, day of the count


@transaction.atomic
def record(shop: Shop, quantities: Mapping[int, float], day: date | None = None) -> None:
    """Counts by product id, which become those products' latest. Today's unless `day` is given."""
    shop.lock()
    day = day or shop.today()
    after_closing = OrderSettings.of(shop).counts_after_closing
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
    for ids in _batches([*quantities, *members]):
        shop.stock_counts.filter(product__in=ids, is_latest=True).update(is_latest=False)
    made = StockCount.objects.bulk_create([count(*each) for each in quantities.items()], MAX_NAMED)
    wholes = {each.product_id: each for each in made}
    StockCount.objects.bulk_create([count(pk, 0, wholes[target]) for pk, target in members.items()])
    update_shortages(shop, quantities)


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
    update_shortages(shop, products)


@transaction.atomic
def mark_shortage(product: Product, first_day: date, last_day: date) -> None:
    shop = product.shop
    shop.lock()
    if shop.shortages.get_or_create(product=product, first_day=first_day, last_day=last_day, counted_on=None)[
        1
    ]:
        shop.mark_changed()


def update_shortages(shop: Shop, product_ids: Collection[int]) -> None:
    """Bring the shortages that come from counts in line with these products' counts and deliveries."""
    before: set[Span] = set()
    after: set[Span] = set()
    for ids in _batches(list(product_ids)):
        stored = shop.shortages.filter(product__in=ids, counted_on__isnull=False)
        old, new = (
            set(stored.values_list("product", "first_day", "last_day", "counted_on")),
            set(_spans(shop, ids)),
        )
        if old != new:
            stored.delete()
            Shortage.objects.bulk_create(
                Shortage(shop=shop, product_id=pk, first_day=first, last_day=last, counted_on=counted)
                for pk, first, last, counted in new
            )
        before, after = before | old, after | new
    if before != after and (period := ledger.period(shop)):
        # Only days with sales reach a forecast, so today's delivery is no reason for a new one.
        def seen(spans: set[Span]) -> set[tuple[int, date, date]]:
            last_day = period[1]
            return {(pk, a, min(b or last_day, last_day)) for pk, a, b, _ in spans if a <= last_day}

        if seen(before) != seen(after):
            shop.mark_changed()


def _spans(shop: Shop, product_ids: list[int]) -> Iterator[Span]:
    """Around each count of zero, the days up to the nearest sign of stock on either side."""
    counts = shop.stock_counts.filter(product__in=product_ids, part_of=None)
    counts = counts.filter(product__in=counts.filter(quantity=0).values("product")).order_by("product", "pk")
    rows = list(counts.values_list("product", "day", "quantity"))
    delivered = defaultdict(list)
    for pk, day in shop.deliveries.filter(product__in={row[0] for row in rows}).values_list("product", "day"):
        delivered[pk].append(day)
    for pk, own in groupby(rows, key=lambda row: row[0]):
        by_day = {day: quantity for _, day, quantity in own}  # a day's last count corrects its others
        stocked = [*delivered[pk], *(day for day, quantity in by_day.items() if quantity)]
        for day in (day for day, quantity in by_day.items() if not quantity):
            first_day = max([day - LOOK_BACK, *(other + DAY for other in stocked if other < day)])
            last_day = min((other - DAY for other in stocked if other >= day), default=None)
            if last_day is None or first_day <= last_day:
                yield pk, first_day, last_day, day


def _batches(ids: list[int]) -> Iterator[list[int]]:
    return (ids[start : start + MAX_NAMED] for start in range(0, len(ids), MAX_NAMED))
