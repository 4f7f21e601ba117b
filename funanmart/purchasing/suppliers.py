"""Adding, changing and removing suppliers."""

from collections.abc import Iterable
from typing import Any

from django.db import transaction

from funanmart.catalog import change_log
from funanmart.purchasing import terms
from funanmart.purchasing.models import OrderState, Supplier
from funanmart.purchasing.tables import SUPPLIERS
from funanmart.shops.models import Place, Shop


@transaction.atomic
def save(shop: Shop, name: str, **changes: Any) -> Supplier:
    """The supplier of that name, which is made if there is none. None empties a field.

    Raises ValidationError.
    """
    shop.lock()
    supplier = Supplier.named(shop, name) or Supplier(shop=shop, name=name)
    for field, value in changes.items():
        setattr(supplier, field, getattr(Supplier(), field) if value is None else terms.as_stored(value))
    supplier.full_clean()
    store(supplier, changes)
    return supplier


@transaction.atomic
def store(supplier: Supplier, fields: Iterable[str]) -> None:
    """Write these fields of a supplier that has been checked. A new one is written whole."""
    supplier.shop.lock()
    if supplier.pk is None:
        supplier.save()
    values = {name: getattr(supplier, name) for name in fields}
    change_log.edit(supplier.shop, {SUPPLIERS.row(supplier.pk): {**values, "is_leftover": False}})


@transaction.atomic
def remove(supplier: Supplier) -> None:
    """Its products fall back on the shop's defaults. Orders that were sent keep its name."""
    supplier.shop.lock()
    supplier.orders.filter(state=OrderState.DRAFT).delete()
    supplier.orders.update(supplier_name=supplier.name)
    places: list[Place] = [supplier.shop, *supplier.shop.outlets.all()]
    for place in places:
        supplied = place.product_terms.filter(supplier=supplier).values_list("product", flat=True)
        terms.change(place, {pk: {"supplier": None} for pk in supplied})
    supplier.delete()
