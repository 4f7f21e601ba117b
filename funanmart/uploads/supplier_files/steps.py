"""What purchase files and price lists say about products and suppliers, as steps in the change log.

The costs on a purchase file's deliveries are a step of their own, as they are when a person types them.
"""

from collections.abc import Iterable
from datetime import date
from typing import ClassVar

from pydantic import BaseModel

from funanmart.catalog import change_log
from funanmart.catalog.facts import Facts
from funanmart.catalog.models import Product, Unit
from funanmart.catalog.tables import PRODUCTS, Values
from funanmart.catalog.units import Units
from funanmart.purchasing import costs, offers
from funanmart.purchasing.costs import Delivered, Quote
from funanmart.purchasing.tables import OFFERS, SUPPLIERS, TERMS
from funanmart.reading import FileKind, FileProduct
from funanmart.reading.values.units import is_measure
from funanmart.uploads import new_products


class NamedProduct(BaseModel):
    id: int
    in_file: FileProduct


def named_products(products: Iterable[tuple[Product, FileProduct]]) -> list[NamedProduct]:
    return [NamedProduct(id=product.pk, in_file=listed) for product, listed in products]


class Habit(BaseModel):
    """How a product has been bought. Each of these counts only where the product has none."""

    product_id: int
    supplier_id: int | None = None
    pack_size: float | None = None


class PurchasesStep(change_log.Step):
    kind: ClassVar[str] = FileKind.PURCHASES.value

    products: list[NamedProduct]
    supplier_ids: list[int] = []
    habits: list[Habit] = []
    order_weekdays: dict[int, list[int]] = {}  # by supplier, for one that has none
    known_costs: Delivered | None = None  # of goods that were entered with another cost, or with none

    def apply(self, facts: Facts) -> None:
        _take_names(facts, self.products, self.supplier_ids)
        for supplier_id, weekdays in self.order_weekdays.items():
            supplier = facts.get(SUPPLIERS.row(supplier_id))
            if supplier and not supplier["order_weekdays"]:
                facts.set(SUPPLIERS.row(supplier_id), order_weekdays=weekdays)
        for habit in self.habits:
            if product := facts.get(PRODUCTS.row(habit.product_id)):
                _fill_in(facts, habit, product)
        if self.known_costs:
            self.known_costs.apply(facts)


def _fill_in(facts: Facts, habit: Habit, product: Values) -> None:
    subject = TERMS.row(habit.product_id)
    terms = facts.get(subject) or {}
    if terms["supplier_id"] is None and habit.supplier_id and facts.get(SUPPLIERS.row(habit.supplier_id)):
        offers.make_regular(facts, habit.product_id, habit.supplier_id)
    is_from_the_regular = terms["supplier_id"] in (None, habit.supplier_id)
    usual_pack = Units("", product["unit_sizes"]).smallest_pack
    if terms["pack_size"] is None and is_from_the_regular and habit.pack_size != usual_pack:
        facts.set(subject, pack_size=habit.pack_size)


class ListedPrice(BaseModel):
    quote: Quote
    terms: Values = {}  # the rest of the offer, as far as the list gives it


class PriceListStep(change_log.Step):
    kind: ClassVar[str] = FileKind.PRICE_LIST.value

    products: list[NamedProduct]
    prices: list[ListedPrice]
    entered_on: date

    def apply(self, facts: Facts) -> None:
        _take_names(facts, self.products, [price.quote.supplier_id or 0 for price in self.prices])
        for price in self.prices:
            quote = price.quote
            terms = facts.get(TERMS.row(quote.product_id)) or {}
            is_regular = terms["supplier_id"] == quote.supplier_id
            subject = (
                TERMS.row(quote.product_id) if is_regular else OFFERS.row(quote.product_id, quote.supplier_id)
            )
            # A cost that was typed for the product says nothing about another supplier's.
            is_outdated = quote.evidence == costs.Evidence.OUTDATED
            if is_outdated and not is_regular:
                quote = quote.model_copy(update={"evidence": costs.Evidence.STATED})
            is_current = not costs.has_newer_cost(facts.get(subject) or {}, quote.day, self.entered_on)
            if is_current and quote.evidence == costs.Evidence.STATED:
                facts.set(subject, **price.terms)
            costs.take_cost(facts, subject, quote, self.entered_on)
            if terms["supplier_id"] is None and terms["unit_cost"] is None:
                costs.take_cost(facts, TERMS.row(quote.product_id), quote, self.entered_on)


def _take_names(facts: Facts, products: list[NamedProduct], supplier_ids: list[int]) -> None:
    """The file has a use for these. A stored product keeps its name, its codes and the units that it has."""
    for supplier_id in set(supplier_ids):
        facts.claim(SUPPLIERS.row(supplier_id))
    for named in products:
        subject = PRODUCTS.row(named.id)
        product = facts.get(subject)
        if product is None:
            continue
        new_products.claim(facts, subject, named.in_file)
        new_products.place_if_unplaced(facts, subject, named.in_file.category)
        units = Units(product["unit_name"] or named.in_file.unit_name, product["unit_sizes"])
        for name, size in named.in_file.units.items():
            if units.size_of(name) is None:
                units = units.with_size(name, size)
        facts.set(subject, unit_name=units.base, unit_sizes=units.sizes)
        if not product["unit"] and is_measure(units.base):
            facts.set(subject, unit=Unit.WEIGHT.value)
