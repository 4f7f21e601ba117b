"""Changing products. Each change locks the shop, as an import does."""

from collections.abc import Sequence
from typing import Any

from django.db import transaction

from funanmart.catalog import change_log, parts
from funanmart.catalog.arranging import locked_tree
from funanmart.catalog.models import Product, ProductQuerySet, Unit
from funanmart.catalog.product_index import ProductIndex
from funanmart.catalog.tables import PRODUCTS, Values
from funanmart.catalog.units import Units
from funanmart.jobs.changes import mark_changed
from funanmart.reading import FileProduct
from funanmart.reading.limits import MAX_CODE_LENGTH, MAX_QUANTITY
from funanmart.reading.values.cells import shortened
from funanmart.reading.values.units import is_measure, unit_key, unit_name
from funanmart.shops.models import Shop, touch
from funanmart.wording import Message, UserError, gettext_noop

MERGE = "merge"  # the kind of its step, which `purchasing.merging` defines since it carries terms over
# A run has its own copy of these, or depends on them.
FORECAST_FIELDS = {f"product.{name}" for name in ("name", "code", "category_id", "status", "unit")}

BARCODE_TAKEN = gettext_noop("“%(barcode)s” already stands for “%(name)s”.")
ALREADY_THERE = gettext_noop("You already have “%(name)s”, with the code %(code)s.")
UNIT_TWICE = gettext_noop("Each unit needs a name of its own, other than that of the base unit.")
BAD_SIZE = gettext_noop("The size of a unit must be above 0, and at most %(most)s.")
ALREADY_MERGED = gettext_noop("“%(name)s” is already merged into “%(target)s”.")
OTHER_BASE_UNIT = gettext_noop(
    "Its sales, stock and cost are in %(old)s, and would not be converted to %(new)s. To count in %(new)s, "
    "add a product in that unit and merge this one into it. If only the unit's name is wrong, "
    "empty the base unit and save that first."
)


@transaction.atomic
def assign(shop: Shop, products: ProductQuerySet, category: int | None) -> int:
    """Returns how many products were chosen, whether or not they had to move."""
    locked_tree(shop, category)
    return _set_for_all(shop, products, {"category_id": category, "category_chosen": True})


@transaction.atomic
def set_status(shop: Shop, products: ProductQuerySet, status: str) -> int:
    shop.lock()
    return _set_for_all(shop, products, {"status": str(status)})


def _set_for_all(shop: Shop, products: ProductQuerySet, values: Values) -> int:
    ids = list(products.values_list("pk", flat=True))
    changed = change_log.edit(shop, {PRODUCTS.row(pk): values for pk in ids})
    if changed & FORECAST_FIELDS:
        mark_changed(shop)
    elif changed:
        touch(shop)
    return len(ids)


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
    values: Values = {"unit_name": unit_name}
    if is_measure(unit_name):
        values["unit"] = Unit.WEIGHT.value
    if category:
        values["category_id"] = category
    edit(shop, product, **values)
    mark_changed(shop)
    return product


@transaction.atomic
def edit(shop: Shop, product: Product, **values: Any) -> None:
    """Set these fields of the product. Give only those that the person has set.

    What is given stays when the upload that it came from is undone, even if its value is the same.
    """
    shop.lock()
    stored = shop.products.filter(pk=product.pk)
    product = stored.first() or product
    if "barcodes" in values:
        _require_unused(shop, product, [code for code in values["barcodes"] if code not in product.barcodes])
        values["barcodes"] = list(dict.fromkeys(values["barcodes"]))
    if values.keys() & {"unit_name", "unit_sizes"}:
        units = Units(
            values.get("unit_name", product.unit_name), values.get("unit_sizes", product.unit_sizes)
        )
        units = _checked(units)
        if not product.units.has_same_base(units):
            raise UserError(Message(OTHER_BASE_UNIT, old=product.unit_name, new=units.base))
        checked = {"unit_name": units.base, "unit_sizes": units.sizes}
        values |= {name: value for name, value in checked.items() if name in values}
    if "category_id" in values:
        locked_tree(shop, values["category_id"])
        values["category_chosen"] = True
    _set_for_all(shop, stored, {**values, "is_leftover": False})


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
def unmerge(shop: Shop, product_id: int) -> None:
    """Everything is as if the product had never been merged."""
    shop.lock()
    if not shop.products.filter(pk=product_id).exclude(merged_into=None).exists():  # a second click
        return
    cause = change_log.cause_of(shop, MERGE, product_id)
    if cause and not cause.is_undone:
        change_log.undo(cause)
    else:
        _unmerge_unlogged(shop, product_id)
    parts.flattened(shop)  # its own recipe counts again, and must not close a circle
    touch(shop)
    mark_changed(shop)


def _unmerge_unlogged(shop: Shop, product_id: int) -> None:
    """Releases up to 0.2.0 did not log merges. The terms that they carried over cannot be told, and stay."""
    statements = {}
    for pk in shop.products.filter(shares_stock_with=product_id).values_list("pk", flat=True):
        statements[PRODUCTS.row(pk)] = {"shares_stock_with_id": None}
    apart: Values = {"merged_into_id": None, "merge_factor": 1.0, "shares_stock_with_id": None}
    change_log.edit(shop, {**statements, PRODUCTS.row(product_id): apart})


def require_not_merged(product: Product) -> None:
    if product.merged_into:
        raise UserError(Message(ALREADY_MERGED, name=product.name, target=product.merged_into.name))
