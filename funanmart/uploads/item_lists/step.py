"""What an item list says about products and suppliers, as a step in the change log."""

from functools import cached_property
from typing import Any, ClassVar

from pydantic import BaseModel

from funanmart.catalog import change_log
from funanmart.catalog.facts import Facts
from funanmart.catalog.models import Status, Unit
from funanmart.catalog.product_index import code_key
from funanmart.catalog.tables import CATEGORIES, PRODUCTS, RECIPES, Subject, Values
from funanmart.catalog.units import Units
from funanmart.purchasing import offers
from funanmart.purchasing.tables import SUPPLIERS, TERMS
from funanmart.reading import FileKind, FileProduct
from funanmart.reading.values.units import is_measure
from funanmart.uploads import new_products

FieldKey = tuple[str, int, str]  # a table, a row's id, and a field


class ListedProduct(BaseModel):
    id: int
    in_file: FileProduct  # its `barcodes` are all of the row's codes that no other product has
    shelf: str = ""
    is_weighed: bool = False
    is_archived: bool = False
    moves_to: int | None = None  # a category's id. Only a list of categories alone moves products
    terms: Values = {}
    recipe: list[tuple[int, float]] = []


class ListStep(change_log.Step):
    kind: ClassVar[str] = FileKind.ITEMS.value

    products: list[ListedProduct]
    suppliers: dict[int, Values] = {}
    left_out: list[FieldKey] = []  # where the stored value stays, since it is newer or the list's is in doubt

    def apply(self, facts: Facts) -> None:
        for pk, values in self.suppliers.items():
            facts.claim(SUPPLIERS.row(pk))
            self._set(facts, SUPPLIERS.row(pk), **SUPPLIERS.decode(values))
        for listed in self.products:
            if product := facts.get(PRODUCTS.row(listed.id)):
                _name_and_codes(facts, listed, product)
                self._describe(facts, listed, product)
                self._place(facts, listed)
                self._terms_and_recipe(facts, listed, product)

    def _describe(self, facts: Facts, listed: ListedProduct, product: Values) -> None:
        subject = PRODUCTS.row(listed.id)
        units = Units(product["unit_name"] or listed.in_file.unit_name, product["unit_sizes"])
        for name, size in listed.in_file.units.items():
            units = units.with_size(name, size)
        self._set(facts, subject, unit_name=units.base, unit_sizes=units.sizes)
        if not product["unit"] and (listed.is_weighed or is_measure(units.base)):
            facts.set(subject, unit=Unit.WEIGHT.value)
        if listed.shelf:
            self._set(facts, subject, shelf=listed.shelf)
        if listed.is_archived and product["status"] == Status.ACTIVE:
            self._set(facts, subject, status=Status.DISCONTINUED.value)

    def _place(self, facts: Facts, listed: ListedProduct) -> None:
        subject = PRODUCTS.row(listed.id)
        if listed.moves_to is None:
            new_products.place_if_unplaced(facts, subject, listed.in_file.category)
            return
        category = CATEGORIES.row(listed.moves_to)
        is_there = (facts.get(subject) or {})["category_id"] == listed.moves_to
        if not is_there and (facts.is_trial or facts.get(category)):
            self._set(facts, subject, category_id=listed.moves_to, category_chosen=True)
        facts.claim(category)

    def _terms_and_recipe(self, facts: Facts, listed: ListedProduct, product: Values) -> None:
        if listed.terms and not product["merged_into_id"]:
            if "supplier_id" in listed.terms and (TERMS.name, listed.id, "supplier_id") not in self._left_out:
                offers.make_regular(facts, listed.id, listed.terms["supplier_id"])
            self._set(facts, TERMS.row(listed.id), **TERMS.decode(listed.terms))
        if listed.recipe:
            subject = RECIPES.row(listed.id)
            stored = (facts.get(subject) or {})["recipe"]
            if dict(stored) != dict(listed.recipe):
                self._set(facts, subject, recipe=[list(part) for part in listed.recipe])

    def _set(self, facts: Facts, subject: Subject, **values: Any) -> None:
        if self._left_out:
            values = {
                name: value for name, value in values.items() if (*subject[:2], name) not in self._left_out
            }
        facts.set(subject, **values)

    @cached_property
    def _left_out(self) -> set[FieldKey]:
        return set(self.left_out)


def _name_and_codes(facts: Facts, listed: ListedProduct, product: Values) -> None:
    """A list renames nothing, since its names are often longer or shorter than those on the receipts."""
    subject, item = PRODUCTS.row(listed.id), listed.in_file
    row_has_name = item.name != item.code or not item.code_from_file
    if row_has_name:
        new_products.claim(facts, subject, item)
    else:
        facts.claim(subject)
    has_only_a_code = product["name"] == product["code"]
    if has_only_a_code and item.name not in (item.code, product["code"]):
        facts.set(subject, name=item.name, till_name=item.name)
    if item.code_from_file and not product["code_from_file"]:
        facts.set(subject, code=item.code, code_from_file=True)
    known = set(map(code_key, (product["code"], *product["barcodes"])))
    if new := [code for code in item.barcodes if code_key(code) not in known]:
        facts.set(subject, barcodes=[*product["barcodes"], *new])
