"""Merging two products, with the terms on which they are bought. `catalog.editing.unmerge` takes it back."""

from decimal import Decimal
from typing import ClassVar

from django.db import transaction

from funanmart.catalog import change_log, editing, parts
from funanmart.catalog.facts import Facts
from funanmart.catalog.models import Status
from funanmart.catalog.tables import PRODUCTS, Subject, Values
from funanmart.jobs.changes import mark_changed
from funanmart.purchasing import leftovers
from funanmart.purchasing.tables import OUTLET_TERMS, TERMS
from funanmart.shops.models import Shop, touch
from funanmart.stock import movements
from funanmart.wording import Message, UserError, gettext_noop

SMALLEST_FACTOR, LARGEST_FACTOR = 0.0001, 100_000

GONE = gettext_noop("That product no longer exists: its sales have just been removed.")
WITH_ITSELF = gettext_noop("A product cannot be merged with itself. Choose the other code.")
NOT_ON_SALE = gettext_noop(
    "“%(name)s” is not on sale, so these sales would drop out of the forecast. "
    "Put it on sale first, or merge the other way round."
)


@transaction.atomic
def merge(
    shop: Shop, product_id: int, target_id: int, factor: float = 1, counted_apart: bool = False
) -> None:
    """Count each unit of the product as `factor` units of the target, in past and future sales.

    Two codes for the same unit are taken to be one shelf, unless they were `counted_apart`.
    """
    shop.lock()
    stored = shop.products.in_bulk([product_id, target_id])
    if product_id not in stored or target_id not in stored:
        raise UserError(Message(GONE))
    product, target = stored[product_id], stored[target_id]
    if product == target:
        raise UserError(Message(WITH_ITSELF))
    editing.require_not_merged(product)
    editing.require_not_merged(target)
    if target.status not in (Status.ACTIVE, product.status):
        raise UserError(Message(NOT_ON_SALE, name=target.name))
    same_stock = factor == 1 and not counted_apart
    step = Merge(product_id=product_id, target_id=target_id, factor=factor, same_stock=same_stock)
    change_log.take(shop, step, product_id)
    parts.flattened(shop)  # refuses to merge a hamper with what is in it
    touch(shop)
    mark_changed(shop)


class Merge(change_log.Step):
    """The target keeps its own terms, and gets the product's where it has none."""

    kind: ClassVar[str] = editing.MERGE

    product_id: int
    target_id: int
    factor: float
    same_stock: bool  # the counts of the two were of one shelf. Otherwise their stock adds up

    def apply(self, facts: Facts) -> None:
        # The codes that were merged into the product go along, since a target is never itself merged.
        for subject, values in facts.rows_of(PRODUCTS):
            if values["merged_into_id"] == self.product_id:
                factor = values["merge_factor"] * self.factor
                facts.set(subject, merged_into_id=self.target_id, merge_factor=factor)
            if self.same_stock and self.product_id in (subject.id, values["shares_stock_with_id"]):
                facts.set(subject, shares_stock_with_id=self.target_id)
        facts.set(PRODUCTS.row(self.product_id), merged_into_id=self.target_id, merge_factor=self.factor)

        for table in (TERMS, OUTLET_TERMS):
            for subject, values in facts.rows_of(table):
                if subject.id == self.product_id:
                    self._carry(facts, values, subject._replace(id=self.target_id))

    def after_undo(self, shop: Shop) -> None:
        movements.part_listed_counts(shop, self.product_id)
        leftovers.remove(shop)

    def _carry(self, facts: Facts, terms: Values, target: Subject) -> None:
        if all(value is None for value in terms.values()):
            return
        own = facts.get(target) or {}
        carried = _converted(terms, self.factor)
        facts.set(target, **{name: value for name, value in carried.items() if own[name] is None})


def _converted(terms: Values, factor: float) -> Values:
    """In the target's units."""
    converted = {name: terms[name] for name in ("supplier_id", "shelf_life_days", "service_percent")}
    for name in ("minimum_quantity", "keep_at_least", "never_above"):
        converted[name] = terms[name] and terms[name] * factor
    if terms["pack_size"] or factor > 1:  # what was bought by the carton is still bought by the carton
        converted["pack_size"] = (terms["pack_size"] or 1) * factor
    converted["unit_cost"] = terms["unit_cost"] and round(terms["unit_cost"] / Decimal(str(factor)), 3)
    if factor == 1:  # a carton's price does not tell a piece's
        converted["price"] = terms["price"]
    return converted
