"""Recording movements, and taking them back."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from datetime import UTC, date, datetime, timedelta
from typing import Any

import numpy as np
from django.db import transaction
from django.db.models import Max, Q, QuerySet, Window
from django.db.models.functions import RowNumber
from django.utils import timezone

from funanmart import database
from funanmart.catalog.models import Product
from funanmart.catalog.product_index import Merge, ProductRows, merges
from funanmart.jobs.changes import mark_changed
from funanmart.reading.limits import MAX_QUANTITY
from funanmart.sales import ledger
from funanmart.sales.models import Upload
from funanmart.shops.access import Actor
from funanmart.shops.models import Outlet, Place, Shop, touch
from funanmart.stock.balance import DECIMALS
from funanmart.stock.ledger import sold_by_day
from funanmart.stock.models import Movement, MovementKind, as_moment
from funanmart.ui.forms import EARLIEST_DAY
from funanmart.wording import Message, UserError, gettext_noop

SHARED_BY_A_COUNT = (
    *("shop_id", "outlet_id", "upload_id", "kind", "day", "moment", "at_opening", "after_closing"),
    *("recorded_by", "recorded_at", "taken_back_by", "taken_back_at"),
)
EXPORTED_TOGETHER = timedelta(hours=1)

BAD_DAY = gettext_noop("Choose a day from %(first)s up to today.")
TOO_LARGE = gettext_noop("That is too large. Was a barcode scanned into the box?")
OF_A_TRANSFER = gettext_noop("These goods went with a transfer. Cancel the transfer to get them back.")
TOO_SMALL = gettext_noop("The quantity must be above 0. Only a count can be 0.")
BAD_EXPIRY = gettext_noop("Check the expiry date: it should be between %(first)s and %(last)s.")
NOTHING_TO_ADD_TO = gettext_noop(
    "There is no count to add to: it has to be from that day, with nothing entered after it. Count it all."
)
# Goods may be found after their date. A date that is further off than this has a slip in its year.
EXPIRED_AT_MOST, KEEPS_AT_MOST = timedelta(days=366), timedelta(days=3660)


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
    true_at: datetime | None = None,
    expires_on: date | None = None,
) -> list[Movement]:
    """A movement for each product id. A count of a merged code is a count of the product that was kept.

    Counts from an `upload` may be below zero, as a till's stock is when deliveries were not entered.
    They were `true_at` an earlier moment, so what has been entered for their day since then comes after them.
    """
    shop, may_be_negative = outlet.shop, upload or kind == MovementKind.TRANSFERRED
    _check(shop, kind, [abs(each) if may_be_negative else each for each in quantities.values()], day)
    _check_expiry(expires_on, day)
    shop.lock()
    redate_future(shop)
    template = {
        "shop_id": shop.pk,
        "outlet_id": outlet.pk,
        "kind": kind,
        "day": day,
        "at_opening": at_opening,
        "expires_on": expires_on,
        "recorded_by": str(actor or ""),
        "upload_id": upload.pk if upload else None,
        "moment": as_moment(true_at) if true_at else _next_moment(outlet, day),
    }
    if kind == MovementKind.COUNT:
        made = _count(outlet, quantities, {**template, "after_closing": after_closing}, merges(shop), upload)
    else:
        made = [
            Movement(product_id=pk, quantity=round(q, DECIMALS), **template) for pk, q in quantities.items()
        ]
        database.insert(made)
    _after_change(outlet, made)
    return made


@transaction.atomic
def record_goods_in(outlet: Outlet, goods: Sequence[Movement], actor: Actor | None) -> None:
    """Store these new movements, which may be of many days. Those whose `moment` is 0 happen now."""
    shop = outlet.shop
    shop.lock()
    redate_future(shop)
    now = {day: _next_moment(outlet, day) for day in {each.day for each in goods if not each.moment}}
    for movement in goods:
        movement.quantity = round(movement.quantity or 0, DECIMALS)
        _check(shop, MovementKind.RECEIVED, [movement.quantity], movement.day)
        _check_expiry(movement.expires_on, movement.day)
        movement.shop_id = shop.pk
        movement.outlet_id = outlet.pk
        movement.kind = MovementKind.RECEIVED
        movement.recorded_by = str(actor or "")
        movement.moment = movement.moment or now[movement.day]
    database.insert(goods)
    _after_change(outlet, list(goods))


def count_to_add_to(outlet: Outlet, product: Product, day: date) -> Movement | None:
    """A person's count on that day, if it is the last thing that happened to the product."""
    last = history(outlet, product).filter(taken_back_at=None).first()
    is_a_count = last is not None and last.kind == MovementKind.COUNT and last.upload_id is None
    return last if last and is_a_count and last.day == day else None


@transaction.atomic
def add_to_count(
    outlet: Outlet,
    product: Product,
    quantity: float,
    day: date,
    actor: Actor | None,
    expires_on: date | None = None,
) -> Movement:
    """For goods that are kept in a second place. Gives the count of both places together."""
    outlet.shop.lock()
    earlier = count_to_add_to(outlet, product, day)
    if earlier is None:
        raise UserError(Message(NOTHING_TO_ADD_TO))
    added = quantity * product.merge_factor if product.merged_into_id else quantity
    [count] = record(
        outlet,
        MovementKind.COUNT,
        {earlier.product_id: (earlier.quantity or 0) + added},
        day,
        actor,
        at_opening=earlier.at_opening,
        after_closing=earlier.after_closing,
        expires_on=expires_on,
    )
    count.adds_to = earlier
    count.sold_before = earlier.sold_before  # what has sold since the first part was counted still comes off
    count.save(update_fields=["adds_to", "sold_before"])
    return count


@transaction.atomic
def redate_future(shop: Shop) -> None:
    """Move to today what was recorded while the computer's clock ran ahead. `recorded_at` keeps that time.

    Otherwise a count from next year would stay the last one, and nothing would change the stock until then.
    """
    today = shop.today()
    ahead = Movement.objects.filter(outlet__shop=shop, kind__in=MovementKind.values, day__gt=today)
    if not ahead.exists():
        return
    # If the shop or its sales are from the future too, then it is the clock of today that is wrong.
    sales_period = ledger.period(shop)
    if timezone.localdate(shop.created_at, shop.zone) > today or (sales_period and sales_period[1] > today):
        return
    shop.lock()
    moved = list(ahead.order_by("pk"))
    for movement in moved:
        # Whatever was entered after it has a higher id, and has to stay after it.
        others = shop.movements.filter(outlet=movement.outlet_id, product=movement.product_id, day__lte=today)
        later = others.filter(pk__gt=movement.pk, upload=None).order_by("pk").first()
        movement.day = later.day if later else today
        movement.moment = later.moment - 1 if later else as_moment()
        if later and later.at_opening:
            movement.at_opening = True
    database.upsert(moved, ["day", "moment", "at_opening"])
    _after_changes(shop, moved)


@transaction.atomic
def take_back(shop: Shop, movement_ids: Collection[int], actor: Actor | None) -> list[Movement]:
    """Gives all that were taken back.

    Pages and the API call `purchasing.deliveries.take_back`, which also reopens a delivery's order.
    """
    shop.lock()
    standing = Movement.objects.filter(shop=shop).standing()
    ids = set(movement_ids)
    # A count that was added to a wrong one has a wrong total, and goods in that were parted are one entry.
    while additions := set(standing.filter(adds_to__in=ids).values_list("pk", flat=True)) - ids:
        ids |= additions
    chosen = standing.filter(Q(pk__in=ids, part_of=None) | Q(part_of__in=ids))
    mistakes = list(chosen)
    if any(each.kind == MovementKind.TRANSFERRED for each in mistakes):
        raise UserError(Message(OF_A_TRANSFER))
    chosen.update(taken_back_at=timezone.now(), taken_back_by=str(actor or ""))
    _after_changes(shop, mistakes)
    return mistakes


def erase(upload: Upload) -> None:
    """Delete the goods in of a purchase file that is undone. A redo imports the file again."""
    erased = list(upload.movements.all())
    upload.movements.all().delete()
    _after_changes(upload.shop, erased)


def take_back_counts_of(upload: Upload, actor: Actor) -> None:
    """For a list that has just been undone. They bear the time of the undo, by which a redo finds them."""
    standing = upload.movements.standing()
    counts = list(standing)
    standing.update(taken_back_at=upload.undone_at, taken_back_by=str(actor))
    _after_changes(upload.shop, counts)


def bring_back_counts_of(upload: Upload) -> int:
    """Those that its undo took back, and not those that a person took back before. Gives their number."""
    taken_back = upload.movements.filter(taken_back_at=upload.undone_at)
    counts = list(taken_back)
    taken_back.update(taken_back_at=None, taken_back_by="")
    _after_changes(upload.shop, counts)
    return len(counts)


def part_listed_counts(shop: Shop, product_id: int) -> None:
    """After this product's merge is taken back, each code gets the stock that lists gave for it.

    A list that says 20 loaves and 5 soaps is stored as a count of 25 while the two are merged.
    """
    parts = shop.movements.filter(product=product_id).exclude(part_of=None).exclude(upload=None)
    remaining = merges(shop)
    for whole in shop.movements.filter(pk__in=list(parts.values_list("part_of", flat=True))):
        group = [whole, *whole.parts.all()]
        listed = {each.product_id: each.listed_quantity for each in group if each.listed_quantity is not None}
        if not listed:  # release 0.2.0 did not keep them
            continue
        codes = {each.product_id for each in group}
        within_group = [merge for merge in remaining if {merge.product, merge.into} <= codes]
        template = {name: getattr(whole, name) for name in SHARED_BY_A_COUNT}
        whole.delete()
        _count(whole.outlet, listed, template, within_group, whole.upload)
        _after_changes(shop, group)


def history(place: Place, product: Product | None = None) -> QuerySet[Movement]:
    """Newest first, with those that were taken back. A product's include those of its merged codes."""
    listed = place.movements.all()
    if product:
        codes = product.shop.products.filter(merged_into=product.kept_id).values_list("pk", flat=True)
        listed = listed.filter(product__in=[product.kept_id, *codes])
    return listed.filter(part_of=None).select_related("product").order_by("-day", "-moment", "-pk")


def check_day(shop: Shop, day: date) -> None:
    if not EARLIEST_DAY <= day <= shop.today():
        raise UserError(Message(BAD_DAY, first=EARLIEST_DAY))


def _check(shop: Shop, kind: str, quantities: Collection[float], day: date) -> None:
    check_day(shop, day)
    for quantity in quantities:
        if quantity > MAX_QUANTITY:
            raise UserError(Message(TOO_LARGE))
        if not (round(quantity, DECIMALS) > 0 or (kind == MovementKind.COUNT and quantity >= 0)):
            raise UserError(Message(TOO_SMALL))


def is_likely_expiry(expires_on: date, day: date) -> bool:
    return day - EXPIRED_AT_MOST <= expires_on <= day + KEEPS_AT_MOST


def _check_expiry(expires_on: date | None, day: date) -> None:
    if expires_on and not is_likely_expiry(expires_on, day):
        raise UserError(Message(BAD_EXPIRY, first=day - EXPIRED_AT_MOST, last=day + KEEPS_AT_MOST))


def _next_moment(outlet: Outlet, day: date) -> int:
    """Now, or else just after the day's last movement, since a computer's clock may have been set back."""
    same_day = outlet.movements.filter(kind__in=MovementKind.values, day=day)
    last = same_day.aggregate(last=Max("moment"))["last"] or 0
    return max(as_moment(), last + 1)


def _count(
    outlet: Outlet,
    quantities: Mapping[int, float],
    template: dict[str, Any],
    merged_codes: list[Merge],
    upload: Upload | None,
) -> list[Movement]:
    merged = {merge.product: merge for merge in merged_codes}
    totals: dict[int, float] = defaultdict(float)
    for pk, quantity in quantities.items():
        kept, factor = (merged[pk].into, merged[pk].factor) if pk in merged else (pk, 1)
        totals[kept] += quantity * factor
    rows, day = ProductRows(list(totals), merged_codes), template["day"]

    # What was uploaded of the day's sales when this count was sent was sold before it, and is not taken off.
    # A list that was exported in the morning does not have the sales of a file that was exported at noon.
    sent_at = upload.created_at if upload else timezone.now()
    exported_by = min(
        sent_at, datetime.fromtimestamp(template["moment"] / 1_000_000, UTC) + EXPORTED_TOGETHER
    )
    sold_before = np.zeros(rows.size)
    if day == timezone.localdate(sent_at, outlet.shop.zone) and not template["at_opening"]:
        sold_before = dict(sold_by_day(outlet, rows, day, day, exported_by if upload else sent_at)).get(
            day, sold_before
        )

    counts = {
        pk: Movement(product_id=pk, quantity=round(totals[pk], DECIMALS), sold_before=sold, **template)
        for pk, sold in zip(rows.product_ids, sold_before.tolist(), strict=True)
    }
    parts = [Movement(product_id=each.product, **template) for each in rows.merged]
    if upload:
        for movement in (*parts, *(counts[each.into] for each in rows.merged)):
            movement.listed_quantity = quantities.get(movement.product_id)
    database.insert(list(counts.values()))
    for part, merge in zip(parts, rows.merged, strict=True):
        part.part_of_id = counts[merge.into].pk
    database.insert(parts)
    _find_last_counts(outlet, [*counts, *(part.product_id for part in parts)])
    return list(counts.values())


def _find_last_counts(outlet: Outlet, product_ids: list[int]) -> None:
    """The last count is that of the latest day, and of that day's counts the one with the last moment.

    Not by a subquery for each product: after an item list PostgreSQL plans that badly, and takes minutes.
    """
    newest_first = Window(RowNumber(), partition_by="product", order_by=("-day", "-moment", "-pk"))
    counts = outlet.movements.standing().filter(kind=MovementKind.COUNT).annotate(place=newest_first)
    for ids in database.batches(product_ids):
        outlet.movements.filter(product__in=ids, is_last_count=True).update(is_last_count=False)
        last_ids = list(counts.filter(product__in=ids, place=1).values_list("pk", flat=True))
        Movement.objects.filter(pk__in=last_ids).update(is_last_count=True)


def _after_changes(shop: Shop, changed: list[Movement]) -> None:
    """For movements that were taken back or brought back, in any of the shop's outlets."""
    for outlet in shop.outlets.filter(pk__in={each.outlet_id for each in changed}):
        own = [each for each in changed if each.outlet_id == outlet.pk]
        _find_last_counts(outlet, [each.product_id for each in own if each.kind == MovementKind.COUNT])
        _after_change(outlet, own)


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
