"""Days out of stock: those that a person marks, and those that counts, deliveries and sales reveal."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from datetime import date, datetime, timedelta
from typing import Any, NamedTuple

import numpy as np
from django.db import transaction
from django.db.models import F

from forecasting.arrays import Floats
from forecasting.ordering.policy import DECIMALS
from funanmart.catalog.models import Product
from funanmart.restock.rows import batches
from funanmart.sales import ledger
from funanmart.sales.models import Shortage
from funanmart.shops.models import Shop

DAY = timedelta(days=1)
# An empty shelf explains at most this many days without a sale before it was counted.
LOOK_BACK = timedelta(days=28)

Span = tuple[int, date, date | None, date]  # product, first day, last day, day of the empty shelf


class _Count(NamedTuple):
    day: date
    quantity: float
    created_at: datetime
    after_closing: bool
    sold_before: float


class _Delivery(NamedTuple):
    day: date
    quantity: float
    created_at: datetime


@transaction.atomic
def mark(product: Product, first_day: date, last_day: date) -> None:
    shop = product.shop
    shop.lock()
    _, is_new = shop.shortages.get_or_create(
        product=product, first_day=first_day, last_day=last_day, counted_on=None
    )
    if is_new:
        shop.mark_changed()


def update(shop: Shop, product_ids: Collection[int]) -> None:
    """After a change in these products' counts or deliveries."""
    before, after = _store(shop, list(product_ids))
    if before != after and (period := ledger.period(shop)):
        # Only days with sales reach a forecast, so today's delivery is no reason for a new one.
        def seen(spans: set[Span]) -> set[tuple[int, date, date]]:
            last_day = period[1]
            return {(pk, a, min(b or last_day, last_day)) for pk, a, b, _ in spans if a <= last_day}

        if seen(before) != seen(after):
            shop.mark_changed()


def follow_sales(shop: Shop, wait: timedelta, **kwargs: Any) -> None:
    """Receives `data_changed`. Edits, which ask the forecast to wait, leave the sales as they are."""
    if not wait:
        _store(shop, list(shop.stock_counts.filter(is_latest=True).values_list("product", flat=True)))


def _store(shop: Shop, product_ids: list[int]) -> tuple[set[Span], set[Span]]:
    """These products' revealed shortages as they were, and as they are now."""
    before: set[Any] = set()
    after: set[Span] = set()
    for ids in batches(product_ids):
        stored = shop.shortages.filter(product__in=ids, counted_on__isnull=False)
        old = set(stored.values_list("product", "first_day", "last_day", "counted_on"))
        new = set(_spans(shop, ids))
        if old != new:
            stored.delete()
            Shortage.objects.bulk_create(
                Shortage(shop=shop, product_id=pk, first_day=first, last_day=last, counted_on=empty_on)
                for pk, first, last, empty_on in new
            )
        before, after = before | old, after | new
    return before, after


def _spans(shop: Shop, product_ids: list[int]) -> Iterator[Span]:
    """Around each day of an empty shelf, the days up to the nearest sign of stock."""
    counts, deliveries = _counts(shop, product_ids), _deliveries(shop, product_ids)
    sold_out = _sold_out(shop, counts, deliveries)
    for pk, own in counts.items():
        stocked = [each.day for each in deliveries[pk]] + [each.day for each in own if each.quantity]
        for day in (count.day for count in own if not count.quantity):
            first_day = max([day - LOOK_BACK, *(other + DAY for other in stocked if other < day)])
            last_day = min((other - DAY for other in stocked if other >= day), default=None)
            if last_day is None or first_day <= last_day:
                yield pk, first_day, last_day, day
        for day in sold_out.get(pk, []):
            last_day = min((other - DAY for other in stocked if other > day), default=None)
            if last_day != day:
                yield pk, day + DAY, last_day, day


def _counts(shop: Shop, product_ids: list[int]) -> dict[int, list[_Count]]:
    """Oldest first. A day's last count corrects its others."""
    found: dict[int, dict[date, _Count]] = defaultdict(dict)
    rows = shop.stock_counts.filter(product__in=product_ids, part_of=None).order_by("day", "pk")
    for row in rows.values_list("product", *_Count._fields):
        found[row[0]][row[1]] = _Count(*row[1:])
    return {pk: list(by_day.values()) for pk, by_day in found.items()}


def _deliveries(shop: Shop, product_ids: list[int]) -> dict[int, list[_Delivery]]:
    """With those of the products that are merged into these."""
    found = defaultdict(list)
    own = shop.deliveries.filter(product__in=product_ids).annotate(whose=F("product"), units=F("quantity"))
    merged = shop.deliveries.filter(product__merged_into__in=product_ids).annotate(
        whose=F("product__merged_into"), units=F("quantity") * F("product__merge_factor")
    )
    for rows in (own, merged):
        for pk, day, units, created_at in rows.values_list("whose", "day", "units", "created_at"):
            found[pk].append(_Delivery(day, units, created_at))
    return found


def _sold_out(
    shop: Shop, counts: dict[int, list[_Count]], deliveries: dict[int, list[_Delivery]]
) -> dict[int, list[date]]:
    """The days on which a sale took the last of what was counted and delivered."""
    period = ledger.period(shop)
    whole = shop.products.filter(pk__in=list(counts), merged_into=None).values_list("pk", flat=True)
    ids = [pk for pk in whole if period and counts[pk][0].day <= period[1]]
    if not (period and ids):
        return {}
    first_day = min(counts[pk][0].day for pk in ids)
    units = ledger.read(shop, ids, first_day, period[1]).units
    found = {}
    for pk, sold in zip(ids, units, strict=True):
        # Below zero the records are wrong, and say nothing about the shelf.
        is_empty = _closing_stock(first_day, sold, counts[pk], deliveries[pk]).round(DECIMALS) == 0
        found[pk] = [first_day + DAY * day for day in np.flatnonzero(is_empty & (sold > 0)).tolist()]
    return found


def _closing_stock(
    first_day: date, sold: Floats, counts: Sequence[_Count], deliveries: Sequence[_Delivery]
) -> Floats:
    """For each day of `sold`. NaN before the first count."""
    change, stock = -sold, np.full(len(sold), np.nan)
    arrived = defaultdict(list)
    for delivery in deliveries:
        arrived[delivery.day].append(delivery)
        if 0 <= (day := (delivery.day - first_day).days) < len(sold):
            change[day] += delivery.quantity
    since_start = change.cumsum()
    for count in counts:
        if (day := (count.day - first_day).days) < len(sold):
            later = sum(each.quantity for each in arrived[count.day] if each.created_at > count.created_at)
            taken = 0.0 if count.after_closing else max(sold[day] - count.sold_before, 0.0)
            stock[day:] = count.quantity + later - taken + since_start[day:] - since_start[day]
    return stock
