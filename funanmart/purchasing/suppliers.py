"""Adding, changing and removing suppliers."""

from collections.abc import Iterable
from typing import Any, ClassVar

from django.db import transaction

from funanmart.catalog import change_log
from funanmart.catalog.facts import Facts
from funanmart.purchasing import offers, terms
from funanmart.purchasing.models import OrderState, Supplier
from funanmart.purchasing.tables import OUTLET_TERMS, SUPPLIERS, TERMS
from funanmart.shops.models import Shop, touch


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
    change_log.take(supplier.shop, RemoveSupplier(supplier_id=supplier.pk), supplier.pk)
    touch(supplier.shop)
    supplier.delete()


class RemoveSupplier(change_log.Step):
    """It says nothing about the supplier's products, so it does not keep those that an undo would delete."""

    kind: ClassVar[str] = "supplier removed"

    supplier_id: int

    def apply(self, facts: Facts) -> None:
        for subject, values in facts.rows_of(TERMS):
            if values["supplier_id"] == self.supplier_id:
                offers.make_regular(facts, subject.id, None)
        for subject, values in facts.rows_of(OUTLET_TERMS):
            if values["supplier_id"] == self.supplier_id:
                facts.set(subject, supplier_id=None)
