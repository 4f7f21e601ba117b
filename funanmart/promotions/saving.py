"""Adding and removing promotions, whether they come from a form, a sheet, the API or the sales."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal

from django.db import transaction

from funanmart import database
from funanmart.catalog.product_index import ProductIndex
from funanmart.catalog.tree import Tree
from funanmart.jobs.changes import mark_changed
from funanmart.promotions.models import Promotion
from funanmart.reading import FileProduct
from funanmart.reading.promotion_lists import ListedPromotion
from funanmart.shops.models import Outlet, Shop
from funanmart.wording import Message, UserError, gettext_noop

SEVERAL_CATEGORIES = gettext_noop("Several categories are called “%(name)s”. Give the whole path.")


@transaction.atomic
def save(shop: Shop, promotions: Sequence[Promotion]) -> list[Promotion]:
    """One for the goods, days and outlet of a stored one changes it. A kind or price that it lacks stays."""
    shop.lock()
    stored = {
        _key(each): each
        for each in shop.promotions.filter(first_day__in={each.first_day for each in promotions})
    }
    given = {_key(each): each for each in promotions}
    for key, promotion in given.items():
        promotion.shop = shop
        if earlier := stored.get(key):
            promotion.pk = earlier.pk
            promotion.name, promotion.price = promotion.name or earlier.name, promotion.price or earlier.price
    database.upsert([each for each in given.values() if each.pk], ["name", "price", "declined"])
    database.insert([each for each in given.values() if not each.pk])
    if any(not each.declined for each in promotions):
        mark_changed(shop)
    return list(given.values())


@transaction.atomic
def remove(shop: Shop, promotion: Promotion) -> None:
    shop.lock()
    promotion.delete()
    mark_changed(shop)


def save_listed(
    shop: Shop, rows: Sequence[ListedPromotion], outlet: Outlet | None = None
) -> tuple[int, list[tuple[int, Message]]]:
    """How many were saved, and the lines that name nothing of this shop's."""
    index, tree, promotions, left_out = ProductIndex(shop), Tree(shop), [], []
    for row in rows:
        try:
            subject = _subject(row, index, tree)
        except UserError as error:
            left_out.append((row.line, error.message))
        else:
            promotions.append(
                dated(row.first_day, row.last_day, row.kind, row.price, outlet=outlet, **subject)
            )
    return len(save(shop, promotions)), left_out


def dated(first_day: date, last_day: date, kind: str, price: float | None, **more: object) -> Promotion:
    amount = None if price is None else round(Decimal(price), 3)
    return Promotion(first_day=first_day, last_day=last_day, name=kind, price=amount, **more)


def record_uplifts(shop: Shop, uplifts: Mapping[int, float]) -> None:
    """By the promotions' ids. Only those that have changed are written."""
    changed = defaultdict(list)
    for pk, stored in shop.promotions.values_list("pk", "uplift"):
        uplift = round(uplifts[pk], 1) if math.isfinite(uplifts.get(pk, math.nan)) else None
        if uplift != stored:
            changed[uplift].append(pk)
    for uplift, ids in changed.items():
        for batch in database.batches(ids):
            Promotion.objects.filter(pk__in=batch).update(uplift=uplift)


def _key(promotion: Promotion) -> tuple[object, ...]:
    return (
        promotion.outlet_id,
        promotion.product_id,
        promotion.category_id,
        promotion.first_day,
        promotion.last_day,
    )


def _subject(row: ListedPromotion, index: ProductIndex, tree: Tree) -> dict[str, int]:
    if row.code or row.name:
        product = index.find(FileProduct(row.code or row.name, row.name or row.code, (), bool(row.code)))
        if product:
            return {"product_id": product.pk}
    elif not row.category:
        return {}
    elif fitting := [pk for pk in tree.names if row.is_in(tree.names_down_to(pk))]:
        whole = [pk for pk in fitting if len(tree.path(pk)) == len(row.category)] or fitting
        if len(whole) > 1:
            raise UserError(Message(SEVERAL_CATEGORIES, name=tree.names[whole[0]]))
        return {"category_id": whole[0]}
    raise UserError(row.unknown)
