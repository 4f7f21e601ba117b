"""Merging two products, with the terms on which they are bought."""

from decimal import Decimal
from typing import Any

from django.db import transaction

from funanmart.catalog import editing
from funanmart.purchasing import terms
from funanmart.purchasing.models import OutletTerms, ProductTerms
from funanmart.shops.models import Place, Shop

SMALLEST_FACTOR, LARGEST_FACTOR = 0.0001, 100_000


@transaction.atomic
def merge(
    shop: Shop, product_id: int, target_id: int, factor: float = 1, counted_apart: bool = False
) -> None:
    """The target keeps its own terms, and gets the product's where it has none.

    Two codes for the same unit are taken to be one shelf, unless they were `counted_apart`.
    """
    editing.merge(shop, product_id, target_id, factor, same_stock=factor == 1 and not counted_apart)
    places: list[Place] = [shop, *shop.outlets.all()]
    for place in places:
        both = place.product_terms.filter(product__in=[product_id, target_id])
        stored: dict[int, Any] = {each.product_id: each for each in both}
        if product_id in stored:
            own, carried = stored.get(target_id, ProductTerms()), _converted(stored[product_id], factor)
            lacking = {name: value for name, value in carried.items() if getattr(own, name) is None}
            terms.change(place, {target_id: lacking})


def _converted(old: ProductTerms | OutletTerms, factor: float) -> dict[str, Any]:
    """In the target's units."""
    return {
        "supplier": old.supplier,
        # What was bought by the carton is still bought by the carton.
        "pack_size": (old.pack_size or 1) * factor if old.pack_size or factor > 1 else None,
        "minimum_quantity": old.minimum_quantity and old.minimum_quantity * factor,
        "unit_cost": old.unit_cost and round(old.unit_cost / Decimal(str(factor)), 3),
        "price": old.price if factor == 1 else None,  # a carton's price does not tell a piece's
        "shelf_life_days": old.shelf_life_days,
        "service_percent": old.service_percent,
        "keep_at_least": old.keep_at_least and old.keep_at_least * factor,
        "never_above": old.never_above and old.never_above * factor,
    }
