"""Adding, changing and removing suppliers."""

from typing import Any

from django.db import transaction

from funanmart.purchasing import terms
from funanmart.purchasing.models import OrderState, Supplier
from funanmart.shops.models import Shop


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
    supplier.save()
    return supplier


@transaction.atomic
def remove(supplier: Supplier) -> None:
    """Its products fall back on the shop's defaults. Orders that were sent keep its name."""
    supplier.shop.lock()
    supplier.orders.filter(state=OrderState.DRAFT).delete()
    supplier.orders.update(supplier_name=supplier.name)
    supplier.delete()
