"""What each supplier asks for a product.

The regular supplier's offer is a part of the product's terms, and every other one is an `Offer`.
"""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from datetime import timedelta
from decimal import Decimal
from typing import Any, ClassVar

from django.db.models import Exists, OuterRef, Q, QuerySet

from funanmart.catalog import change_log
from funanmart.catalog.facts import Facts
from funanmart.catalog.tables import PRODUCTS, Values, narrowed
from funanmart.purchasing.models import Offer, ProductTerms
from funanmart.purchasing.tables import OFFERS, SUPPLIERS, TERMS
from funanmart.shops.models import Outlet, Shop
from funanmart.ui.forms import LARGEST

# What a product keeps from its last supplier, for as long as the new one's is not known.
CARRIED_OVER = ("pack_size", "minimum_quantity", "unit_cost")
OFFER_FIELDS = (*CARRIED_OVER, "cost_on", "price_steps", "lead_days")
MAX_STEPS = 10
CHEAPER_BY = Decimal("0.02")
PRICE_HOLDS_FOR = timedelta(days=180)

PriceSteps = Sequence[Sequence[float]]  # from this quantity on, this cost. Smallest first


@dataclass(frozen=True)
class Conditions:
    """The terms on which one outlet gets a product from one supplier."""

    pack_size: float | None
    minimum_quantity: float | None
    unit_cost: Decimal | None
    price_steps: PriceSteps
    lead_days: int | None

    def cost_for(self, quantity: float) -> Decimal | None:
        step = step_for(self.price_steps, quantity)
        return self.unit_cost if step is None else Decimal(str(self.price_steps[step][1]))


def as_steps(pairs: Iterable[tuple[float, float | Decimal]]) -> PriceSteps | None:
    """As they are stored."""
    costs = {round(least, 3): round(float(cost), 3) for least, cost in pairs}
    return [[least, costs[least]] for least in sorted(costs)][:MAX_STEPS] or None


def step_for(steps: PriceSteps | None, quantity: float) -> int | None:
    """The position of the last step that this quantity reaches."""
    reached = [position for position, (least, _cost) in enumerate(steps or ()) if quantity >= least]
    return reached[-1] if reached else None


def conditions(
    outlet: Outlet, supplier_id: int | None, product_ids: Collection[int]
) -> dict[int, Conditions]:
    """By product. Where a supplier's pack or cost is not known, the regular supplier's stands in."""
    shop = outlet.shop

    def by_product(rows: Any, *more: str) -> dict[int, Values]:
        stored = narrowed(rows, "product", product_ids).values("product", "supplier", *OFFER_FIELDS, *more)
        return {values["product"]: values for values in stored}

    shared = by_product(shop.product_terms.all())
    own = by_product(outlet.product_terms.all())
    offered = by_product(shop.offers.filter(supplier=supplier_id or 0))
    with_units = narrowed(shop.products.exclude(unit_sizes={}), "pk", product_ids).only(
        "unit_name", "unit_sizes"
    )
    smallest_packs = {product.pk: product.units.smallest_pack for product in with_units}

    found = {}
    for pk in product_ids:
        for_all, for_outlet = shared.get(pk, {}), own.get(pk, {})
        is_regular_for_all = for_all.get("supplier") == supplier_id
        known = [for_all] if is_regular_for_all else [offered.get(pk, {})]
        if for_all.get("supplier") is None:  # its terms hold for whoever delivers
            known.append(for_all)
        if (for_outlet.get("supplier") or for_all.get("supplier")) in (supplier_id, None):
            known.insert(0, for_outlet)
        with_cost = next((row for row in known if row.get("unit_cost") is not None), {})
        found[pk] = Conditions(
            pack_size=_first([*known, for_outlet, for_all], "pack_size") or smallest_packs.get(pk),
            minimum_quantity=_first(known, "minimum_quantity"),
            unit_cost=_first([*known, for_outlet, for_all], "unit_cost"),
            price_steps=with_cost.get("price_steps") or (),
            lead_days=_first(known, "lead_days"),
        )
    return found


def _first(rows: list[Values], name: str) -> Any:
    return next((row[name] for row in rows if row.get(name) is not None), None)


def others(shop: Shop) -> QuerySet[Offer]:
    """The offers of all but each product's regular supplier."""
    is_regular = ProductTerms.objects.filter(product=OuterRef("product"), supplier=OuterRef("supplier"))
    return shop.offers.exclude(Exists(is_regular))


def cheaper(shop: Shop, supplier_id: int | None, costs: dict[int, Decimal | None]) -> dict[int, Offer]:
    """By product: the cheapest recent offer of another supplier, if it is clearly below this cost."""
    is_recent = Q(cost_on=None) | Q(cost_on__gte=shop.today() - PRICE_HOLDS_FOR)
    recent = others(shop).filter(is_recent, unit_cost__gt=0).exclude(supplier=supplier_id or 0)
    found = {}
    for offer in narrowed(recent, "product", costs).select_related("supplier").order_by("-unit_cost"):
        cost = costs.get(offer.product_id)
        if cost and offer.unit_cost <= cost * (1 - CHEAPER_BY):
            found[offer.product_id] = offer
    return found


class ChooseSupplier(change_log.Step):
    """A person gives these products a regular supplier, or with None takes it away."""

    kind: ClassVar[str] = "supplier"

    product_ids: list[int]
    supplier_id: int | None = None

    def apply(self, facts: Facts) -> None:
        rows = [table.row(pk) for pk in self.product_ids for table in (PRODUCTS, TERMS)]
        facts.load([*rows, *(OFFERS.row(pk, self.supplier_id) for pk in self.product_ids)])
        if self.supplier_id:
            facts.claim(SUPPLIERS.row(self.supplier_id))
        for pk in self.product_ids:
            facts.claim(PRODUCTS.row(pk))
            make_regular(facts, pk, self.supplier_id)
            facts.state(TERMS.row(pk), {"supplier_id": self.supplier_id})


def make_regular(facts: Facts, product_id: int, supplier_id: int | None) -> None:
    """This supplier's offer becomes the product's terms, and the terms so far become an offer."""
    subject = TERMS.row(product_id)
    current = dict(facts.get(subject) or {})
    former_id = current["supplier_id"]
    if former_id == supplier_id:
        return
    offer_row = OFFERS.row(product_id, supplier_id)
    offer = {name: value for name, value in (facts.get(offer_row) or {}).items() if value is not None}
    # A supplier who never gave a price may just have been chosen by mistake, and leaves no offer behind.
    if former_id and (current["cost_on"] or current["price_steps"] or offer):
        facts.set(OFFERS.row(product_id, former_id), **{name: current[name] for name in OFFER_FIELDS})
    dropped = [name for name in OFFER_FIELDS if name not in CARRIED_OVER] if former_id else []
    facts.set(subject, supplier_id=supplier_id, **(dict.fromkeys(dropped) | offer))
    if offer:
        facts.set(offer_row, **dict.fromkeys(OFFER_FIELDS))


def converted(offer: Values, factor: float) -> Values:
    """For a product of which `factor` units make one of the offer's."""
    values = {name: offer[name] for name in ("cost_on", "lead_days")}
    values["minimum_quantity"] = offer["minimum_quantity"] and offer["minimum_quantity"] * factor
    if offer["pack_size"] or factor > 1:  # what was bought by the carton is still bought by the carton
        values["pack_size"] = (offer["pack_size"] or 1) * factor
    values["unit_cost"] = offer["unit_cost"] and cost_per_part(offer["unit_cost"], factor)
    steps = offer["price_steps"]
    values["price_steps"] = steps and [[least * factor, round(cost / factor, 3)] for least, cost in steps]
    return values


def cost_per_part(cost: Decimal, parts: float) -> Decimal:
    """As it can be stored."""
    return round(min(cost / Decimal(str(parts)), Decimal(LARGEST)), 3)
