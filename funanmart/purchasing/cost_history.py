"""What a product has cost over time: on each delivery, and as lists and people gave it."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.db.models import F, Q
from django.utils import timezone

from funanmart.catalog.models import Product
from funanmart.purchasing import offers
from funanmart.purchasing.costs import Delivered
from funanmart.purchasing.models import Delivery
from funanmart.purchasing.tables import OFFERS, TERMS
from funanmart.shops.access import Actor

DELIVERY = Delivered.kind


@dataclass(frozen=True)
class PastCost:
    day: date
    unit_cost: Decimal
    supplier: str  # empty if it is not known
    source: str  # the kind of its cause in the change log
    delivery: Delivery | None = None


def of(product: Product, actor: Actor) -> list[PastCost]:
    """Newest first."""
    shop = product.shop
    costs: list[tuple[tuple[date, int], PastCost]] = []

    codes = Q(movement__product=product) | Q(movement__product__merged_into=product)
    charged = shop.delivery_lines.standing().filter(codes, unit_cost__gt=0, movement__quantity__gt=F("free"))
    related = ("delivery__order__supplier", "movement__product")
    for line in actor.sees(charged, "movement__outlet").select_related(*related).order_by("pk"):
        delivery, order = line.delivery, line.delivery.order
        cost = offers.cost_per_part(line.unit_cost or Decimal(0), line.movement.product.merge_factor)
        supplier = order.supplier.name if order.supplier else order.supplier_name
        costs.append(
            (
                (delivery.day, delivery.cause_id or 0),
                PastCost(delivery.day, cost, supplier, DELIVERY, delivery),
            )
        )

    names = dict(shop.suppliers.values_list("pk", "name"))
    logged = shop.changes.filter(
        table__in=(TERMS.name, OFFERS.name), row_id=product.pk, after__has_key="unit_cost"
    )
    for change in logged.exclude(cause__kind=DELIVERY).select_related("cause").defer("cause__step"):
        is_a_swap = change.cause.kind == offers.ChooseSupplier.kind and change.table == OFFERS.name
        if change.after["unit_cost"] is not None and not is_a_swap:
            day = timezone.localdate(change.cause.as_of, shop.zone)
            supplier = names.get(change.qualifier_id or change.after.get("supplier_id"), "")
            cost = Decimal(change.after["unit_cost"])
            costs.append(((day, change.cause_id), PastCost(day, cost, supplier, change.cause.kind)))
    costs.sort(key=lambda entry: entry[0])
    return [cost for _order, cost in reversed(costs)]
