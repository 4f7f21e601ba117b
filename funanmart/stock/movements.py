"""Recording movements, and taking them back."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from datetime import date
from typing import Any

import numpy as np
from django.db import transaction
from django.db.models import Q, QuerySet, Window
from django.db.models.functions import RowNumber
from django.utils import timezone

from funanmart import database
from funanmart.catalog.models import Product
from funanmart.catalog.product_index import ProductRows, merges
from funanmart.jobs.changes import mark_changed
from funanmart.reading.limits import MAX_QUANTITY
from funanmart.sales import ledger
from funanmart.sales.models import Upload
from funanmart.shops.access import Actor
from funanmart.shops.models import Outlet, Place, Shop, touch
from funanmart.stock.balance import DECIMALS
from funanmart.stock.ledger import sold_by_day
from funanmart.stock.models import Movement, MovementKind
from funanmart.ui.forms import EARLIEST_DAY
from funanmart.wording import Message, UserError, gettext_noop

BAD_DAY = gettext_noop("Choose a day from %(first)s up to today.")
TOO_LARGE = gettext_noop("That is too large. Was a barcode scanned into the box?")
OF_A_TRANSFER = gettext_noop("These goods went with a transfer. Cancel the transfer to get them back.")
TOO_SMALL = gettext_noop("The quantity must be above 0. Only a count can be 0.")


@transaction.atomic
def record(
    outlet: Outlet,
    kind: str,
    quantities: Mapping[int, float],
    day: date,
    actor: Actor | None,
    *,
    at_opening: bool = False,
    after_closing: bool = False,
    upload: Upload | None = None,
) -> list[Movement]:
    """A movement for each product id. A count of a merged code is a count of the product that was kept.

    Counts from an `upload` may be below zero, as a till's stock is when deliveries were not entered.
    """
    shop, may_be_negative = outlet.shop, upload or kind == MovementKind.TRANSFERRED
    _check(shop, kind, [abs(each) if may_be_negative else each for each in quantities.values()], day)
    shop.lock()
    template = {
        "shop_id": shop.pk,
        "outlet_id": outlet.pk,
        "kind": kind,
        "day": day,
        "at_opening": at_opening,
        "recorded_by": str(actor or ""),
        "upload_id": upload.pk if upload else None,
    }
    if kind == MovementKind.COUNT:
        made = _count(outlet, quantities, {**template, "after_closing": after_closing})
    else:
        made = [
            Movement(product_id=pk, quantity=round(q, DECIMALS), **template) for pk, q in quantities.items()
        ]
        database.insert(made)
    _after_change(outlet, made)
    return made


@transaction.atomic
def take_back(shop: Shop, movement_ids: Collection[int], actor: Actor | None) -> None:
    """Pages and the API call `purchasing.deliveries.take_back`, which also reopens a delivery's order."""
    shop.lock()
    standing = Movement.objects.filter(shop=shop).standing()
    chosen = standing.filter(Q(pk__in=movement_ids, part_of=None) | Q(part_of__in=movement_ids))
    mistakes = list(chosen)
    if any(each.kind == MovementKind.TRANSFERRED for each in mistakes):
        raise UserError(Message(OF_A_TRANSFER))
    chosen.update(taken_back_at=timezone.now(), taken_back_by=str(actor or ""))
    for outlet in shop.outlets.filter(pk__in={each.outlet_id for each in mistakes}):
        own = [each for each in mistakes if each.outlet_id == outlet.pk]
        _find_last_counts(outlet, [each.product_id for each in own if each.kind == MovementKind.COUNT])
        _after_change(outlet, own)


def history(place: Place, product: Product | None = None) -> QuerySet[Movement]:
    """Newest first, with those that were taken back. A product's include those of its merged codes."""
    listed = place.movements.all()
    if product:
        codes = product.shop.products.filter(merged_into=product.kept_id).values_list("pk", flat=True)
        listed = listed.filter(product__in=[product.kept_id, *codes])
    return listed.filter(part_of=None).select_related("product").order_by("-day", "-pk")


def _check(shop: Shop, kind: str, quantities: Collection[float], day: date) -> None:
    if not EARLIEST_DAY <= day <= shop.today():
        raise UserError(Message(BAD_DAY, first=EARLIEST_DAY))
    for quantity in quantities:
        if quantity > MAX_QUANTITY:
            raise UserError(Message(TOO_LARGE))
        if not (round(quantity, DECIMALS) > 0 or (kind == MovementKind.COUNT and quantity >= 0)):
            raise UserError(Message(TOO_SMALL))


def _count(outlet: Outlet, quantities: Mapping[int, float], template: dict[str, Any]) -> list[Movement]:
    shop = outlet.shop
    merged = {merge.product: merge for merge in merges(shop)}
    totals: dict[int, float] = defaultdict(float)
    for pk, quantity in quantities.items():
        kept, factor = (merged[pk].into, merged[pk].factor) if pk in merged else (pk, 1)
        totals[kept] += quantity * factor
    rows, day = ProductRows(list(totals), merged.values()), template["day"]

    # What is uploaded of today's sales by now was sold before this count, and must not be taken off it.
    sold_before = np.zeros(rows.size)
    if day == shop.today() and not template["at_opening"]:
        sold_before = dict(sold_by_day(outlet, rows, day, day)).get(day, sold_before)

    counts = {
        pk: Movement(product_id=pk, quantity=round(totals[pk], DECIMALS), sold_before=sold, **template)
        for pk, sold in zip(rows.product_ids, sold_before.tolist(), strict=True)
    }
    database.insert(list(counts.values()))
    parts = [Movement(product_id=each.product, part_of=counts[each.into], **template) for each in rows.merged]
    database.insert(parts)
    _find_last_counts(outlet, [*counts, *(part.product_id for part in parts)])
    return list(counts.values())


def _find_last_counts(outlet: Outlet, product_ids: list[int]) -> None:
    """The last count is that of the latest day, and of that day's counts the one recorded last.

    Not by a subquery for each product: after an item list PostgreSQL plans that badly, and takes minutes.
    """
    newest_first = Window(RowNumber(), partition_by="product", order_by=("-day", "-pk"))
    counts = outlet.movements.standing().filter(kind=MovementKind.COUNT).annotate(place=newest_first)
    for ids in database.batches(product_ids):
        outlet.movements.filter(product__in=ids, is_last_count=True).update(is_last_count=False)
        last_ids = list(counts.filter(product__in=ids, place=1).values_list("pk", flat=True))
        Movement.objects.filter(pk__in=last_ids).update(is_last_count=True)


def _after_change(outlet: Outlet, changed: list[Movement]) -> None:
    """Only shortages on days with sales reach a forecast, so today's delivery is no reason for a new one.

    A movement can change them if it is on such a day. After those days only a count of 0 can, since it
    explains the days before it, and so can a count that corrects one.
    """
    touch(outlet)
    period = ledger.period(outlet)
    if period is None or not changed:
        return
    counted = {each.product_id for each in changed if each.kind == MovementKind.COUNT}
    empty = outlet.movements.filter(kind=MovementKind.COUNT, quantity=0, day__gt=period[1])
    if any(each.day <= period[1] for each in changed) or counted & set(
        empty.values_list("product", flat=True)
    ):
        mark_changed(outlet.shop)
