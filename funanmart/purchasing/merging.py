"""Merging two products, with the terms on which they are bought. `catalog.editing.unmerge` takes it back."""

from typing import ClassVar

from django.db import transaction

from funanmart.catalog import change_log, editing, parts
from funanmart.catalog.facts import Facts
from funanmart.catalog.models import Status
from funanmart.catalog.tables import PRODUCTS, Subject, Values
from funanmart.jobs.changes import mark_changed
from funanmart.purchasing import leftovers, offers
from funanmart.purchasing.tables import OFFERS, OUTLET_TERMS, TERMS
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
        for subject, values in facts.rows_of(OFFERS):
            if subject.id == self.product_id and values != OFFERS.blank:
                _fill(facts, subject._replace(id=self.target_id), offers.converted(values, self.factor))

    def after_undo(self, shop: Shop) -> None:
        movements.part_listed_counts(shop, self.product_id)
        leftovers.remove(shop)

    def _carry(self, facts: Facts, terms: Values, target: Subject) -> None:
        if all(value is None for value in terms.values()):
            return
        carried = offers.converted(terms, self.factor)
        carried |= {
            name: terms[name] for name in ("supplier_id", "shelf_life_days", "service_percent", "returnable")
        }
        for name in ("keep_at_least", "never_above"):
            carried[name] = terms[name] and terms[name] * self.factor
        if self.factor == 1:  # a carton's price does not tell a piece's
            carried["price"] = terms["price"]
        _fill(facts, target, carried)


def _fill(facts: Facts, target: Subject, values: Values) -> None:
    """Only where the target has none. Price steps and a cost's day mean nothing beside another cost."""
    stored = facts.get(target) or {}
    left_out = ("cost_on", "price_steps") if stored["unit_cost"] is not None else ()
    facts.set(
        target, **{name: values[name] for name in values if stored[name] is None and name not in left_out}
    )
