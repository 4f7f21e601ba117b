"""The products of a sales file: finding them in the catalogue, adding new ones, and following the till."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from typing import ClassVar

from pydantic import BaseModel

from funanmart import database
from funanmart.catalog import change_log
from funanmart.catalog.facts import Facts
from funanmart.catalog.models import Product
from funanmart.catalog.product_index import ProductIndex
from funanmart.catalog.tables import PRODUCTS
from funanmart.reading import FileKind, FileProduct
from funanmart.reading.lines.products import stand_in_code
from funanmart.sales.models import Upload, UploadState
from funanmart.shops.models import Shop
from funanmart.uploads import new_products


class SoldProduct(BaseModel):
    id: int
    in_file: FileProduct
    unit: str = ""  # by the piece or by weight, if its sales show that


class FreedCode(BaseModel):
    """The till has given this product's code to another. It is known by its name from now on."""

    product_id: int
    code: str
    stand_in: str


class SalesStep(change_log.Step):
    """What a person has chosen stays as it is, and a file of older sales brings no old name back."""

    kind: ClassVar[str] = FileKind.SALES.value

    sequence: int  # as the upload's
    last_day: date
    products: list[SoldProduct]
    freed_codes: list[FreedCode] = []

    def apply(self, facts: Facts) -> None:
        for freed in self.freed_codes:
            holder = PRODUCTS.row(freed.product_id)
            if (values := facts.get(holder)) and values["code"] == freed.code:
                facts.set(holder, code=freed.stand_in, code_from_file=False)
        is_newest = _is_newest(facts.shop, self.sequence, self.last_day)
        for sold in self.products:
            _follow_till(facts, sold, is_newest)


def _is_newest(shop: Shop, sequence: int, last_day: date) -> bool:
    earlier = shop.uploads.filter(state=UploadState.IMPORTED, sequence__lt=sequence)
    return not earlier.filter(last_day__gt=last_day).exists()


def _follow_till(facts: Facts, sold: SoldProduct, is_newest: bool) -> None:
    subject, item = PRODUCTS.row(sold.id), sold.in_file
    product = facts.get(subject)
    if product is None:
        return
    new_products.claim(facts, subject, item)
    if item.code_from_file and not product["code_from_file"]:
        facts.set(subject, code=item.code, code_from_file=True)
    facts.set(
        subject,
        barcodes=product["barcodes"] or list(item.barcodes),
        unit=product["unit"] or sold.unit,
        unit_name=product["unit_name"] or item.unit_name,
        unit_sizes=item.units | product["unit_sizes"],
    )

    # A file without names gives the code in their place, which is no reason to forget a real name.
    file_has_name = item.name != item.code
    has_only_a_code = product["code_from_file"] and product["till_name"] == product["code"]
    if file_has_name and (is_newest or has_only_a_code):
        if product["name"] == product["till_name"]:  # nobody has renamed it here
            facts.set(subject, name=item.name)
        facts.set(subject, till_name=item.name)
    new_products.place_if_unplaced(facts, subject, item.category)


def take_in(upload: Upload, listed: Sequence[FileProduct]) -> SalesStep:
    """Adds the products that are missing. Gives the step, with a product for each listed one, in order."""
    assert upload.last_day
    shop = upload.shop
    index = ProductIndex(shop)
    stored_codes = {product.code for product in index.products.values()}
    # Another upload may have settled a reused code since this file was read.
    holders = {item.code: index.under_other_name(item) for item in listed if item.reuses_code}
    listed = [replace(item, reuses_code=bool(holders.get(item.code))) for item in listed]
    matches = index.match(listed)

    # Of two products with one code, the one that sold later keeps it.
    freed_codes = []
    if _is_newest(shop, upload.sequence, upload.last_day):
        # The file may know the older product by its name too, and then that name is its code.
        real_codes = stored_codes | {item.code for item in listed if item.code_from_file}
        for code, holder in holders.items():
            if holder:
                stand_in = stand_in_code(holder.till_name, real_codes)
                freed_codes.append(FreedCode(product_id=holder.pk, code=code, stand_in=stand_in))
    else:
        codes_in_file = {item.code for item in listed}
        listed = [_without_code(item, codes_in_file) if item.reuses_code else item for item in listed]
        matches = index.match(listed)

    taken = stored_codes | {item.code for item in listed}
    products: list[Product] = []
    for item, match in zip(listed, matches, strict=True):
        # A reused code is not free before the step is taken, which then gives it to the new product.
        first_version = _without_code(item, taken) if item.reuses_code and not match else item
        products.append(match or new_products.unsaved(shop, first_version))
    database.insert([product for product in products if product.pk is None])
    sold = [
        SoldProduct.model_construct(id=product.pk, in_file=item)
        for product, item in zip(products, listed, strict=True)
    ]
    return SalesStep.model_construct(
        sequence=upload.sequence, last_day=upload.last_day, products=sold, freed_codes=freed_codes
    )


def _without_code(item: FileProduct, taken: set[str]) -> FileProduct:
    return replace(item, code=stand_in_code(item.name, taken), code_from_file=False, reuses_code=False)


def as_in_file(upload: Upload) -> dict[int, FileProduct]:
    """By the stored product's id. Empty once the upload's step is settled."""
    cause = change_log.cause_of(upload.shop, SalesStep.kind, upload.pk)
    step = change_log.step_of(cause) if cause else None
    return {sold.id: sold.in_file for sold in step.products} if isinstance(step, SalesStep) else {}


def freed_codes(upload: Upload) -> set[str]:
    """The codes that this upload took from other products."""
    cause = change_log.cause_of(upload.shop, SalesStep.kind, upload.pk)
    changes = cause.changes.filter(table=PRODUCTS.name, after__code_from_file=False) if cause else ()
    return {change.before["code"] for change in changes if "code" in change.before}
