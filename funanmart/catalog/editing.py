"""Changing products. Each change locks the shop, as an import does."""

from collections.abc import Sequence

from django.db import transaction
from django.db.models import F, Q

from funanmart.catalog import parts
from funanmart.catalog.arranging import locked_tree
from funanmart.catalog.models import Product, ProductQuerySet, Status, Unit
from funanmart.catalog.product_index import ProductIndex
from funanmart.catalog.units import Units
from funanmart.jobs.changes import mark_changed
from funanmart.reading import FileProduct
from funanmart.reading.limits import MAX_CODE_LENGTH, MAX_QUANTITY
from funanmart.reading.values.cells import shortened
from funanmart.reading.values.units import is_measure, unit_key, unit_name
from funanmart.shops.models import Shop, touch
from funanmart.wording import Message, UserError, gettext_noop

GONE = gettext_noop("That product no longer exists: its sales have just been removed.")
BARCODE_TAKEN = gettext_noop("“%(barcode)s” already stands for “%(name)s”.")
ALREADY_THERE = gettext_noop("You already have “%(name)s”, with the code %(code)s.")
UNIT_TWICE = gettext_noop("Each unit needs a name of its own, other than that of the base unit.")
BAD_SIZE = gettext_noop("The size of a unit must be above 0, and at most %(most)s.")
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
        mark_changed(shop)
    return count


@transaction.atomic
def set_status(shop: Shop, products: ProductQuerySet, status: str) -> int:
    shop.lock()
    any_changes = products.exclude(status=status).exists()
    count = products.update(status=status)
    if any_changes:
        mark_changed(shop)
    return count


@transaction.atomic
def add(shop: Shop, code: str, name: str = "") -> Product:
    """The product with this code, which is made if there is none. A given name outlives the till's."""
    shop.lock()
    product = ProductIndex(shop).with_code(code, name)
    if product is None:
        product = shop.products.create(code=code, name=name or code, till_name=code)
        mark_changed(shop)
    return product


@transaction.atomic
def add_new(shop: Shop, name: str, code: str, unit_name: str, category: int | None) -> Product:
    """By hand. Without a code it takes the till's, once a file has a product of its name."""
    shop.lock()
    stand_in = shortened(name, MAX_CODE_LENGTH)
    [namesake] = ProductIndex(shop).match([FileProduct(code or stand_in, name, (), bool(code))])
    if namesake:
        raise UserError(Message(ALREADY_THERE, name=namesake.name, code=namesake.code))
    product = shop.products.create(
        code=code or stand_in, code_from_file=bool(code), name=name, till_name=code or name
    )
    unit = Unit.WEIGHT if is_measure(unit_name) else None
    edit(shop, product, name, category, product.status, unit, units=Units(unit_name))
    mark_changed(shop)
    return product


@transaction.atomic
def edit(
    shop: Shop,
    product: Product,
    name: str,
    category: int | None,
    status: str,
    unit: str | None = None,
    barcodes: Sequence[str] | None = None,
    units: Units | None = None,
    shelf: str | None = None,
) -> None:
    """Writes only what differs from `product`, so a new name does not also pin the category."""
    shop.lock()
    row = Product.objects.filter(shop=shop, pk=product.pk)
    if barcodes is not None and list(barcodes) != product.barcodes:
        _require_unused(shop, product, barcodes)
        row.update(barcodes=list(dict.fromkeys(barcodes)))
    if units and units != product.units:
        checked = _checked(units)
        row.update(unit_name=checked.base, unit_sizes=checked.sizes)
        touch(shop)
    if shelf not in (None, product.shelf):
        row.update(shelf=shelf)
    if name != product.name or unit not in (None, product.unit):
        row.update(name=name, unit=unit or product.unit)
        mark_changed(shop)  # a run has its own copy of both
    if category != product.category_id:
        assign(shop, row, category)
    if status != product.status:
        set_status(shop, row, status)


def _checked(units: Units) -> Units:
    """With the names as they are stored."""
    names = [unit_name(name) for name in (units.base, *units.sizes)]
    if len(set(map(unit_key, names))) < len(names) or not all(names[1:]):
        raise UserError(Message(UNIT_TWICE))
    if not all(0 < size <= MAX_QUANTITY for size in units.sizes.values()):
        raise UserError(Message(BAD_SIZE, most=MAX_QUANTITY))
    return Units(names[0], dict(zip(names[1:], units.sizes.values(), strict=True)))


def _require_unused(shop: Shop, product: Product, barcodes: Sequence[str]) -> None:
    index = ProductIndex(shop)
    for barcode in barcodes:
        owner = index.with_code(barcode)
        if owner and owner != product:
            raise UserError(Message(BARCODE_TAKEN, barcode=barcode, name=owner.name))


@transaction.atomic
def merge(shop: Shop, product_id: int, target_id: int, factor: float, same_stock: bool) -> None:
    """Count each unit of the product as `factor` units of the target, in past and future sales.

    With `same_stock`, the counts of the two were of one shelf. Otherwise their stock adds up.
    `purchasing.merging` does this and also carries the terms over.
    """
    shop.lock()
    stored = shop.products.in_bulk([product_id, target_id])
    if product_id not in stored or target_id not in stored:
        raise UserError(Message(GONE))
    product, target = stored[product_id], stored[target_id]
    if product == target:
        raise UserError(Message(WITH_ITSELF))
    require_not_merged(product)
    require_not_merged(target)
    if target.status not in (Status.ACTIVE, product.status):
        raise UserError(Message(NOT_ON_SALE, name=target.name))
    product.merged.update(merged_into=target, merge_factor=F("merge_factor") * factor)
    shop.products.filter(pk=product_id).update(merged_into=target, merge_factor=factor)
    if same_stock:
        shop.products.filter(Q(pk=product_id) | Q(shares_stock_with=product)).update(shares_stock_with=target)
    parts.flattened(shop)  # refuses to merge a hamper with what is in it
    mark_changed(shop)


@transaction.atomic
def unmerge(shop: Shop, product_id: int) -> None:
    shop.lock()
    if shop.products.filter(pk=product_id).exclude(merged_into=None).update(merged_into=None, merge_factor=1):
        shop.products.filter(Q(pk=product_id) | Q(shares_stock_with=product_id)).update(
            shares_stock_with=None
        )
        parts.flattened(shop)  # its own recipe counts again, and must not close a circle
        mark_changed(shop)


def require_not_merged(product: Product) -> None:
    if product.merged_into:
        raise UserError(Message(ALREADY_MERGED, name=product.name, target=product.merged_into.name))
