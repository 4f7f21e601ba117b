"""After an undo: deleting the products, suppliers and categories that nothing uses any more."""

from typing import Any

from django.db.models import Exists, OuterRef, QuerySet

from funanmart import database
from funanmart.catalog.models import TillCategory
from funanmart.sales import ledger
from funanmart.shops.models import Shop
from funanmart.stock.models import Movement


def remove(shop: Shop) -> None:
    """Call it with the shop locked. A leftover stays while a sale, a count, an order or the like names it."""
    products = _unreferenced(shop.products.filter(is_leftover=True, merged_into=None))
    if ids := set(products.values_list("pk", flat=True)):
        unsold = ids - ledger.products_in(shop.sales_days.all())
        for batch in database.batches(list(unsold)):
            shop.products.filter(pk__in=batch).delete()

    _unreferenced(shop.suppliers.filter(is_leftover=True)).delete()

    # From the bottom up, since a category is in use for as long as it has a subcategory.
    while categories := list(_unreferenced(shop.categories.filter(is_leftover=True))[: database.BATCH_SIZE]):
        shop.till_categories.filter(category__in=categories).delete()
        shop.categories.filter(pk__in=[category.pk for category in categories]).delete()


def _unreferenced(rows: QuerySet[Any]) -> QuerySet[Any]:
    for relation in rows.model._meta.get_fields(include_hidden=True):
        if not (relation.auto_created and relation.is_relation) or relation.related_model is TillCategory:
            continue
        referring = relation.related_model._base_manager.filter(**{relation.field.name: OuterRef("pk")})
        if relation.related_model is Movement:  # the counts of an undone list are no use of its products
            referring = referring.filter(upload=None) | referring.filter(taken_back_at=None)
        rows = rows.exclude(Exists(referring))
    return rows
