"""How a product's cost follows what its suppliers charge.

Each delivery's costs are a step in the change log. So when a delivery is taken back, the cost is again what
it would have been without it, whatever has happened since.
"""

from collections.abc import Iterable, Sequence
from datetime import date, datetime, time
from decimal import Decimal
from enum import StrEnum
from typing import ClassVar

from django.utils import timezone
from pydantic import BaseModel

from funanmart.catalog import change_log
from funanmart.catalog.facts import Facts
from funanmart.catalog.models import Cause
from funanmart.catalog.tables import PRODUCTS, Subject, Values
from funanmart.purchasing import offers
from funanmart.purchasing.models import DeliveryLine
from funanmart.purchasing.tables import OFFERS, OUTLET_TERMS, TERMS
from funanmart.shops.models import Shop, touch


class Evidence(StrEnum):
    """What a cost on a delivery says about the cost to expect."""

    STATED = "stated"  # it was typed, or read from a file
    AS_ORDERED = "as ordered"  # nobody has looked, so it changes no cost
    OUTDATED = "outdated"  # a person or a list has given a cost since, so it only fills in a missing one
    DOUBTFUL = "doubtful"  # it may be a carton's, so it only goes on the bill


class Quote(BaseModel):
    """One supplier's cost for one product on one day."""

    product_id: int
    supplier_id: int | None = None
    day: date
    unit_cost: Decimal
    evidence: Evidence = Evidence.STATED
    quantity: float = 0  # which may reach a price step
    ordered: float = 0  # of which this may be only a part
    outlet_id: int | None = None
    movement_id: int | None = None


class Delivered(change_log.Step):
    """The costs of the deliveries that were entered together."""

    kind: ClassVar[str] = "delivery"

    quotes: list[Quote]
    entered_on: date
    is_for_one_outlet: bool = False  # entered by somebody who may not change the other outlets' terms
    taken_back: list[int] = []  # the ids of movements

    def apply(self, facts: Facts) -> None:
        taken_back = set(self.taken_back)
        quotes = [quote for quote in self.quotes if quote.movement_id not in taken_back]
        facts.load(row for quote in quotes for row in (PRODUCTS.row(quote.product_id), *_rows_of(quote)))
        for quote in sorted(quotes, key=lambda quote: quote.day):
            if product := facts.get(PRODUCTS.row(quote.product_id)):
                self._follow(facts, _for_the_kept_product(quote, product))

    def _follow(self, facts: Facts, quote: Quote) -> None:
        shared_row, outlet_row, offer_row = _rows_of(quote)
        shared = facts.get(shared_row) or {}
        of_outlet = facts.get(outlet_row) or {}
        if quote.supplier_id and quote.supplier_id != shared["supplier_id"]:
            # A cost that was typed for the product says nothing about this supplier's.
            is_outdated = quote.evidence == Evidence.OUTDATED
            offered = quote.model_copy(update={"evidence": Evidence.STATED}) if is_outdated else quote
            take_cost(facts, offer_row, offered, self.entered_on)
        regular_id = of_outlet["supplier_id"] or shared["supplier_id"]
        if regular_id not in (None, quote.supplier_id):
            return
        if of_outlet["unit_cost"] is not None:
            take_cost(facts, outlet_row, quote, self.entered_on)
        elif of_outlet["supplier_id"] is not None or self.is_for_one_outlet:
            self._give_first_cost(facts, outlet_row, shared, quote)
        else:
            take_cost(facts, shared_row, quote, self.entered_on)

    def _give_first_cost(self, facts: Facts, outlet_row: Subject, shared: Values, quote: Quote) -> None:
        """If it differs from the cost for all outlets. The outlet keeps the supplier's price steps."""
        so_far = {"unit_cost": shared["unit_cost"], "price_steps": None, "cost_on": None}
        if shared["supplier_id"] in (None, quote.supplier_id):
            so_far |= {"price_steps": shared["price_steps"], "cost_on": shared["cost_on"]}
        new_values = _new_values(so_far, quote, self.entered_on)
        if "unit_cost" in new_values or "price_steps" in new_values:
            facts.set(outlet_row, **(so_far | new_values))


def take_cost(facts: Facts, subject: Subject, quote: Quote, entered_on: date) -> None:
    """For a row of terms or an offer."""
    facts.set(subject, **_new_values(facts.get(subject) or {}, quote, entered_on))


def has_newer_cost(row: Values, day: date, entered_on: date) -> bool:
    """From a later delivery or price list. A day after `entered_on` is from a clock that was wrong."""
    return row["cost_on"] is not None and day < row["cost_on"] <= entered_on


def _new_values(row: Values, quote: Quote, entered_on: date) -> Values:
    if has_newer_cost(row, quote.day, entered_on):
        return {}
    step = _step_charged(row, quote)
    expected = _cost_at(row, step)
    if quote.unit_cost == expected:
        return {"cost_on": quote.day}
    fills_a_gap = quote.evidence == Evidence.OUTDATED and expected is None
    if quote.evidence != Evidence.STATED and not fills_a_gap:
        return {}
    if step is None:
        return {"cost_on": quote.day, "unit_cost": quote.unit_cost}
    steps = [list(each) for each in row["price_steps"]]
    steps[step][1] = float(quote.unit_cost)
    return {"cost_on": quote.day, "price_steps": steps}


def _step_charged(row: Values, quote: Quote) -> int | None:
    """If 60 come of an order for 120, they may have the price for 60 or for 120. Take the nearer one."""
    for_delivered = offers.step_for(row["price_steps"], quote.quantity)
    for_ordered = offers.step_for(row["price_steps"], max(quote.ordered, quote.quantity))
    return min(for_delivered, for_ordered, key=lambda step: abs((_cost_at(row, step) or 0) - quote.unit_cost))


def _cost_at(row: Values, step: int | None) -> Decimal | None:
    return row["unit_cost"] if step is None else Decimal(str(row["price_steps"][step][1]))


def _rows_of(quote: Quote) -> tuple[Subject, Subject, Subject]:
    pk = quote.product_id
    return TERMS.row(pk), OUTLET_TERMS.row(pk, quote.outlet_id), OFFERS.row(pk, quote.supplier_id)


def _for_the_kept_product(quote: Quote, product: Values) -> Quote:
    """A carton at 48,000 that is merged into 24 pieces is 24 pieces at 2,000."""
    if product["merged_into_id"] is None:
        return quote
    factor = product["merge_factor"]
    in_kept_units = {
        "product_id": product["merged_into_id"],
        "unit_cost": offers.cost_per_part(quote.unit_cost, factor),
        "quantity": quote.quantity * factor,
        "ordered": quote.ordered * factor,
    }
    return quote.model_copy(update=in_kept_units)


def record(shop: Shop, quotes: Sequence[Quote], is_for_one_outlet: bool) -> Cause | None:
    """Call it with the shop locked."""
    if not quotes:
        return None
    step = Delivered(quotes=list(quotes), entered_on=shop.today(), is_for_one_outlet=is_for_one_outlet)
    first_movement = quotes[0].movement_id or 0
    # An item list that was exported after these goods came is newer, even if they are entered only now.
    end_of_day = datetime.combine(max(quote.day for quote in quotes), time.max, shop.zone)
    if change_log.take(shop, step, first_movement, as_of=min(end_of_day, timezone.now())):
        touch(shop)
    return change_log.cause_of(shop, step.kind, first_movement)


def drop_taken_back(causes: Iterable[Cause]) -> None:
    """After lines of these causes' deliveries were taken back or deleted."""
    for cause in causes:
        step = change_log.step_of(cause)
        if not isinstance(step, Delivered):  # undone already
            continue
        standing = set(
            DeliveryLine.objects.standing().filter(delivery__cause=cause).values_list("movement", flat=True)
        )
        step.taken_back = [
            quote.movement_id or 0 for quote in step.quotes if quote.movement_id not in standing
        ]
        if len(step.taken_back) == len(step.quotes):
            change_log.undo(cause)
        else:
            change_log.redo(cause, step)
        touch(cause.shop)
