"""Changing products. Each change locks the shop, as an import does."""

from django.db import transaction
from django.db.models import F

from funanmart.catalog.arranging import locked_tree
from funanmart.catalog.models import Product, ProductQuerySet, Status
from funanmart.shops.models import Shop
from funanmart.wording import Message, UserError, gettext_noop

GONE = gettext_noop("That product no longer exists: its sales have just been removed.")
WITH_ITSELF = gettext_noop("A product cannot be merged with itself. Choose the other code.")
ALREADY_MERGED = gettext_noop("“%(name)s” is already merged into “%(target)s”.")
NOT_ON_SALE = gettext_noop(
    "“%(name)s” is not on sale, so these sales would drop out of the forecast. "
    "Put it on sale first, or merge the other way round."
)


@transaction.atomic
def assign(shop: Shop, products: ProductQuerySet, category: int | None) -> int:
    """Returns how many products were chosen, whether or not they had to move."""
    locked_tree(shop, category)
    any_moves = products.exclude(category=category).exists()
    count = products.update(category=category, category_chosen=True)
    if any_moves:
        shop.mark_changed()
    return count


@transaction.atomic
def set_status(shop: Shop, products: ProductQuerySet, status: str) -> int:
    shop.lock()
    any_changes = products.exclude(status=status).exists()
    count = products.update(status=status)
    if any_changes:
        shop.mark_changed()
    return count


@transaction.atomic
def edit(shop: Shop, product: Product, name: str, category: int | None, status: str) -> None:
    """Writes only what differs from `product`, so a new name does not also pin the category."""
    shop.lock()
    row = Product.objects.filter(shop=shop, pk=product.pk)
    if name != product.name:
        row.update(name=name)
        shop.mark_changed()  # a run has its own copy of the names
    if category != product.category_id:
        assign(shop, row, category)
    if status != product.status:
        set_status(shop, row, status)


@transaction.atomic
def merge(shop: Shop, product_id: int, target_id: int, factor: float) -> None:
    """Count each unit of the product as `factor` units of the target, in past and future sales."""
    shop.lock()
    found = shop.products.in_bulk([product_id, target_id])
    if product_id not in found or target_id not in found:
        raise UserError(Message(GONE))
    product, target = found[product_id], found[target_id]
    if product == target:
        raise UserError(Message(WITH_ITSELF))
    for one in (product, target):
        if one.merged_into:
            raise UserError(Message(ALREADY_MERGED, name=one.name, target=one.merged_into.name))
    if target.status not in (Status.ACTIVE, product.status):
        raise UserError(Message(NOT_ON_SALE, name=target.name))
    product.merged.update(merged_into=target, merge_factor=F("merge_factor") * factor)
    shop.products.filter(pk=product_id).update(merged_into=target, merge_factor=factor)
    shop.mark_changed()


@transaction.atomic
def unmerge(shop: Shop, product_id: int) -> None:
    shop.lock()
    if shop.products.filter(pk=product_id).exclude(merged_into=None).update(merged_into=None, merge_factor=1):
        shop.mark_changed()
